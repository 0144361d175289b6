/* A call takes under 64 KiB of the caller's stack, on every route. An ordinary one takes its workspace in
   one piece, which shows that each step of its plan stated enough. With MATHPACK_TEST_DIVISOR=2, the last
   order is beyond every crossover. */
#define _GNU_SOURCE
#include "support.h"
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

void dsyevx_(), ssyevx_(), dsygv_(), zheevx_(), zhegv_(), *__libc_malloc(size_t), __libc_free(void *);

enum { MOST = 625, STACK = 1 << 20, PAINT = 0xA5 };
enum { VALUES, FEW, ALL, SINGLE, PENCIL, COMPLEX, COMPLEX_PENCIL, THREE_CALLS, JOBS };
enum { PLAIN, GRADED, PENALTIES, BAND, KINDS };
static const int orders[] = {2, 4, 8, 9, 24, 25, 32, 60, 130, 300, 350, MOST};
static double a[2 * MOST * MOST], b[2 * MOST * MOST], z[2 * MOST * MOST], w[MOST], e[MOST];
static unsigned char stack[STACK] __attribute__((aligned(4096))), *top;
static void *block;
static int has_second_block;

void *malloc(size_t bytes) {
    void *memory = __libc_malloc(bytes);
    if (bytes >= 64 << 10) has_second_block |= block != NULL, block = memory;
    return memory;
}

void free(void *memory) {
    if (memory == block) block = NULL;
    __libc_free(memory);
}

static void try(int n, int job, int kind) {
    int one = 1, last = job == FEW || job == COMPLEX ? (n + 19) / 20 : n, size = 1 << 30, m, info = 0, *integers = (int *)e;
    const int is_complex = job == COMPLEX || job == COMPLEX_PENCIL;
    double zero = 0, work[2];
    if (job == COMPLEX_PENCIL && n > 300) return;
    for (int j = 0; j < n; j++)
        for (int i = j; i < n; i++) {
            const int at = i + j * n;
            double x = kind == BAND && i > j + 1 ? 0 : scrambled(i, j) + (i == j) * 2 * sqrt(n);
            if (kind == PENALTIES) x += i == j && i % 40 == 1 ? 1e15 : 0;
            else if (kind != PLAIN) x *= pow(1e-7, (i * 7 % n + j * 7 % n) / (double)n);
            if (job == SINGLE) ((float *)a)[i + j * n] = (float)x;
            else if (is_complex) a[2 * at] = x, a[2 * at + 1] = x / 2, b[2 * at] = i == j, b[2 * at + 1] = 0;
            else a[i + j * n] = x, b[i + j * n] = i == j;
        }
#define ARGUMENTS "I", "L", &n, a, &n, &zero, &zero, &one, &last, &zero, &m, w, z, &n, work, &size, integers, integers, &info
    if (job <= ALL) dsyevx_(job == VALUES ? "N" : "V", ARGUMENTS);
    if (job == SINGLE) ssyevx_("V", ARGUMENTS);
    if (job == PENCIL) dsygv_(&one, "V", "L", &n, a, &n, b, &n, w, work, &size, &info);
    if (job == COMPLEX) zheevx_("V", "I", "L", &n, a, &n, &zero, &zero, &one, &last, &zero, &m, w, z, &n, work, &size, e, e, e, &info);
    if (job == COMPLEX_PENCIL) zhegv_(&one, "V", "L", &n, a, &n, b, &n, w, work, &size, e, &info);
    if (job == THREE_CALLS) dtridmx_(&n, &n, a, w, e), dqr_(&n, w, e, w, z, 0, 0, 0, &n), dtransf_(&n, a, z, 0, &n);
    CHECK(info == 0 && mathpack_last_status() == MATHPACK_OK);
}

/* In a new process, where no block that an earlier call has kept can hide a second one. */
static void count_blocks(int n, int job) {
    int status;
    if (fork() == 0) try(n, job, PLAIN), _exit(has_second_block);
    CHECK(wait(&status) > 0);
    if (status != 0) printf("order %d, job %d: two blocks\n", n, job), exit(1);
}

static void *try_all(void *unused) {
    top = __builtin_frame_address(0);
    for (int i = 0; i < COUNT(orders); i++)
        for (int k = 0; k < JOBS * (orders[i] > 300 ? 1 : KINDS); k++) try(orders[i], k % JOBS, k / JOBS);
    return unused;
}

int main(void) {
    pthread_attr_t attributes;
    pthread_t thread;
    for (int i = 0; i < COUNT(orders); i++)
        for (int job = 0; job < THREE_CALLS; job++) count_blocks(orders[i], job);
    memset(stack, PAINT, STACK);
    CHECK(pthread_attr_init(&attributes) == 0 && pthread_attr_setstack(&attributes, stack, STACK) == 0);
    CHECK(pthread_create(&thread, &attributes, try_all, NULL) == 0 && pthread_join(thread, NULL) == 0);
    unsigned char *deepest = stack;
    while (*deepest == PAINT) deepest++;
    printf("%d bytes of stack\n", (int)(top - deepest));
    CHECK(top - deepest < 64 << 10);
    return 0;
}
