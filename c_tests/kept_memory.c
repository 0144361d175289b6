/* The workspace that is kept between calls. A loop of calls allocates nothing after its first turn, whatever else
   the program allocates, and no more than 32 MB is ever kept. */
#define _GNU_SOURCE
#include "support.h"
#include <malloc.h>
#include <pthread.h>
#include <stdatomic.h>

void *__libc_malloc(size_t), __libc_free(void *);

enum { LARGE = 64 << 10, CALLERS = 6, MARGIN = 1 << 16 };
static atomic_long held, allocations;
static pthread_barrier_t start;

/* These count the large blocks. The test's own arrays come from __libc_malloc. */
void *malloc(size_t bytes) {
    void *memory = __libc_malloc(bytes);
    if (memory && malloc_usable_size(memory) >= LARGE) {
        held += malloc_usable_size(memory);
        allocations++;
    }
    return memory;
}

void free(void *memory) {
    if (memory && malloc_usable_size(memory) >= LARGE) held -= malloc_usable_size(memory);
    __libc_free(memory);
}

/* The sum of the eigenvalues must be the trace. */
static void solve(int n) {
    double *a = __libc_malloc(sizeof(double) * n * (2 * n + 3)), *x = a + n * n, *values = x + n * (n + 2), eps = 0, trace = 0;
    int one = 1;
    for (int i = 0, at = 0; i < n; i++)
        for (int j = 0; j <= i; j++) a[at++] = scrambled(i, j), trace += i == j ? scrambled(i, j) : 0;
    householder_(&n, &one, &n, a, values, x, &eps);
    for (int k = 0; k < n; k++) trace -= values[k];
    CHECK(mathpack_last_status() == MATHPACK_OK && fabs(trace) < 1e-9);
    __libc_free(a);
}

static void *solve_together(void *unused) {
    pthread_barrier_wait(&start);
    solve(750);
    return unused;
}

int main(void) {
    pthread_t threads[CALLERS];
    solve(250);
    const long before = allocations;
    for (int turn = 0; turn < 10; turn++) solve(250 - 20 * (turn % 3));
    CHECK(before > 0 && allocations == before);

    /* Each of these needs over 7 MB. */
    CHECK(pthread_barrier_init(&start, NULL, CALLERS) == 0);
    for (int i = 0; i < CALLERS; i++) CHECK(pthread_create(&threads[i], NULL, solve_together, NULL) == 0);
    for (int i = 0; i < CALLERS; i++) CHECK(pthread_join(threads[i], NULL) == 0);
    CHECK(held > 7 << 20 && held < (32 << 20) + MARGIN);
    solve(1700);
    CHECK(held < (32 << 20) + MARGIN);
    return 0;
}
