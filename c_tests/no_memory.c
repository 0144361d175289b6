/* Under `ulimit -v`, a call either succeeds or is refused with its inputs intact. The limit is
   raised in small steps, so that each allocation in turn is the one that fails. */
#define _GNU_SOURCE
#include "address_space.h"
#include <sys/wait.h>

static int n, refusals_reported;
static double *t, *x, *a, *b, *e, *inputs;
static size_t square;

static void count_refusal(int status, const char *message) {
    refusals_reported += status == MATHPACK_NO_MEMORY && strstr(message, "cannot allocate");
}

enum { TRIDMX, QR, TRANSF, VALUES, FEW_VALUES, FEW, ALL, JOBS };

static void call(int job) {
    int first = job == FEW_VALUES || job == FEW ? n - 9 : 1;
    double eps1 = job == VALUES || job == FEW_VALUES ? -1 : 0;
    if (job == TRIDMX) dtridmx_(&n, &n, t, a, b);
    else if (job == QR) dqr_(&n, a, b, e, x, 0, 0, 0, &n);
    else if (job == TRANSF) dtransf_(&n, t, x, 0, &n);
    else householder(&n, &first, &n, t, e, x, &eps1);
}

static int is_unchanged(const double *array, size_t count) {
    return memcmp(array, inputs + (array - t), count * sizeof(double)) == 0;
}

static int status_with(size_t spare_bytes, int job) {
    int status;
    if (fork() == 0) {
        limit_address_space(spare_bytes);
        call(job);
        if (mathpack_last_status() != MATHPACK_OK) {
            CHECK(refusals_reported == 1 && is_unchanged(t, square));
            CHECK(job == TRIDMX ? isnan(a[0]) && isnan(b[n - 1]) : is_unchanged(a, 2 * (size_t)n));
            CHECK(job == TRIDMX || job == TRANSF ? is_unchanged(x, square) : isnan(e[0]));
        }
        _exit(100 + mathpack_last_status());
    }
    CHECK(wait(&status) > 0 && WIFEXITED(status));
    return WEXITSTATUS(status) - 100;
}

static void try(int order) {
    n = order, square = (size_t)n * (size_t)n;
    size_t length = 2 * square + 5 * (size_t)n, needed[JOBS];
    t = allocate(2 * length, sizeof(double)), inputs = t + length;
    a = t + square, b = a + n, e = b + n, x = e + n;
    for (int job = 0; job < JOBS; job++) {
        for (size_t at = 0; at < length; at++) t[at] = scrambled((int)at % n, (int)at / n);
        /* Reflectors, made here so that this process's heap has no freed workspace to offer. */
        if (job == TRANSF)
            for (size_t at = 0; at < square; at++) t[at] = at % (size_t)(n + 1) == 1;
        memcpy(inputs, t, length * sizeof(double));
        size_t spare = 0;
        int status = status_with(spare, job);
        CHECK(status == MATHPACK_NO_MEMORY);
        while (status == MATHPACK_NO_MEMORY) status = status_with(spare += spare / 8 + 50000, job);
        CHECK(status == MATHPACK_OK);
        needed[job] = spare;
    }
    CHECK(needed[FEW_VALUES] <= needed[VALUES]);
}

int main(void) {
    grow_stack();
    mathpack_set_error_handler(count_refusal);
    mathpack_set_num_threads(2);
    try(700);
    try(1300);
    return 0;
}
