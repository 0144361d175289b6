/* A child that is forked while another thread is inside the process's first call can still solve. */
#define _GNU_SOURCE
#include "solve.h"
#include <pthread.h>
#include <semaphore.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;
static sem_t inside, forked;
static volatile int holds_the_door;

/* This takes the place of the C library's, and can hold a call while it reads its settings. */
char *getenv(const char *name) {
    if (holds_the_door && strncmp(name, "MATHPACK", 8) == 0) {
        holds_the_door = 0;
        sem_post(&inside);
        sem_wait(&forked);
    }
    size_t length = strlen(name);
    for (char **entry = environ; *entry; entry++)
        if (strncmp(*entry, name, length) == 0 && (*entry)[length] == '=') return *entry + length + 1;
    return NULL;
}

static void *first_call(void *unused) {
    static double matrix[100 * 100], a[100], b[100];
    const int n = 100;
    dtridmx_(&n, &n, matrix, a, b);
    return unused;
}

/* With a negative delay the fork is certain to come during the settings. The others sweep the rest. */
static void race(int delay) {
    pthread_t thread;
    int status;
    sem_init(&inside, 0, 0), sem_init(&forked, 0, 0);
    holds_the_door = 1;
    if (delay >= 0) sem_post(&forked);
    CHECK(pthread_create(&thread, NULL, first_call, NULL) == 0);
    while (sem_trywait(&inside) != 0) {}
    for (volatile int i = 0; i < delay; i++) {}
    if (fork() == 0) {
        alarm(20);
        free(reference(100));
        _exit(0);
    }
    sem_post(&forked);
    CHECK(wait(&status) > 0 && status == 0);
    exit(0);
}

int main(void) {
    for (int delay = -1, status; delay < 300000; delay += 1 + delay / 8 + 100) {
        if (fork() == 0) race(delay);
        CHECK(wait(&status) > 0 && status == 0);
    }
    return 0;
}
