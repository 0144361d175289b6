/* When a caller's array is too short, the program's own handler runs, on whichever thread meets the end. */
#define _GNU_SOURCE
#include "solve.h"
#include "tasks.h"
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { HANDLED = 42 };

static void handle(int signal) { _exit(signal == SIGSEGV ? HANDLED : 1); }

static void overrun(int columns) {
    const int n = 512, first = 1;
    size_t column = (size_t)n * sizeof(double);
    double *a = allocate((size_t)n * (size_t)n, sizeof *a), *values = allocate((size_t)n, sizeof *values), eps1 = 0;
    char *x = mmap(NULL, column * (size_t)(n + 2), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(x != MAP_FAILED && mprotect(x, column * (size_t)columns, PROT_READ | PROT_WRITE) == 0);
    for (int at = 0; at < n * (n + 1) / 2; at++) a[at] = scrambled(at % n, at / n);
    signal(SIGSEGV, handle);
    householder(&n, &first, &n, a, values, (double *)(void *)x, &eps1);
    _exit(2);
}

static int blocks(int thread, int signal) {
    char line[256];
    unsigned long long mask = 0;
    snprintf(line, sizeof line, "/proc/self/task/%d/status", thread);
    FILE *file = fopen(line, "r");
    CHECK(file);
    while (fgets(line, sizeof line, file) && sscanf(line, "SigBlk: %llx", &mask) != 1) {}
    fclose(file);
    return mask >> (signal - 1) & 1;
}

int main(void) {
    mathpack_set_num_threads(4);
    for (int columns = 0, status; columns < 512; columns += 32) {
        if (fork() == 0) overrun(columns);
        CHECK(wait(&status) > 0 && WIFEXITED(status) && WEXITSTATUS(status) == HANDLED);
    }

    int ids[MOST_THREADS];
    free(reference(300));
    CHECK(list_threads(ids) == 4);
    for (int i = 0; i < 4; i++) {
        CHECK(!blocks(ids[i], SIGSEGV) && !blocks(ids[i], SIGBUS) && !blocks(ids[i], SIGFPE) && !blocks(ids[i], SIGILL));
        CHECK(blocks(ids[i], SIGTERM) == (ids[i] != getpid()));
    }
    return 0;
}
