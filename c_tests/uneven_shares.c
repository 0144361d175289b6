/* A QR whose first half deflates gives the worker far the longer share. That is no stall, so the worker
   still helps with the next TRANSF. This counts each thread's own time, not the time that passes. */
#define _GNU_SOURCE
#include "support.h"
#include <sched.h>
#include <time.h>

static double seconds(clockid_t clock) {
    struct timespec time;
    clock_gettime(clock, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(void) {
    const int n = 2000;
    size_t square = (size_t)n * (size_t)n;
    double *t = allocate(2 * square + 2 * (size_t)n, sizeof *t), *x = t + square, *a = x + square, *b = a + n;
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) == 0 && CPU_COUNT(&cores) < 2) return 0;
    mathpack_set_num_threads(2);
    for (int j = 0; j < n - 2; j++)
        for (int i = j + 1; i < n; i++) t[i + j * n] = 1 / sqrt(n - 1 - j);

    /* The machine may really be busy once or twice. */
    double share = 0;
    for (int attempt = 0; attempt < 5 && share < 0.25; attempt++) {
        for (int i = 0; i < n; i++) a[i] = i < n / 2 + 200 ? 3 + i : scrambled(i, 0) / 100, b[i] = 1;
        dqr_(&n, a, b, a, x, NULL, NULL, NULL, &n);
        double all = -seconds(CLOCK_PROCESS_CPUTIME_ID), own = -seconds(CLOCK_THREAD_CPUTIME_ID);
        dtransf_(&n, t, x, NULL, &n);
        own += seconds(CLOCK_THREAD_CPUTIME_ID), all += seconds(CLOCK_PROCESS_CPUTIME_ID);
        CHECK(mathpack_last_status() == MATHPACK_OK);
        share = 1 - own / all;
    }
    CHECK(share >= 0.25);
    return 0;
}
