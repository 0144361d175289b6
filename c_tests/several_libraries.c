/* A program with three of our libraries, and no LAPACK, has one status, one handler and one pool. */
#include "tasks.h"

void dsyev_(), rs_();

enum { N = 200 };
static double a[N * N], w[N], e[N];
static char heard[200];

static void remember(int status, const char *message) { snprintf(heard, sizeof heard, "%d %s", status, message); }

static void fill(void) {
    for (int k = 0; k < N * N; k++) a[k] = scrambled(k % N, k / N);
}

int main(void) {
    int n = N, lwork = 3 * N, zero = 0, info;
    mathpack_set_error_handler(remember);
    dsyev_("N", "L", &n, a, &zero, w, e, &lwork, &info);
    CHECK(info == -5 && !strcmp(heard, "2 mathpack: DSYEV: LDA has an illegal value"));
    rs_(&zero, &n, a, w, &zero, a, e, e, &info);
    CHECK(info == 10 * N && mathpack_last_status() == MATHPACK_BAD_DIMENSION);

    mathpack_set_num_threads(3);
    fill();
    dsyev_("V", "L", &n, a, &n, w, e, &lwork, &info);
    CHECK(mathpack_last_status() == 0 && is_scrambled_spectrum(N, w, DBL_EPSILON));
    const int threads = thread_count();
    fill();
    rs_(&n, &n, a, w, &n, a, e, e, &info);
    CHECK(info == 0 && is_scrambled_spectrum(N, w, DBL_EPSILON));
    fill();
    dtridmx_(&n, &n, a, w, e);
    CHECK(threads > 1 && thread_count() == threads);
    return 0;
}
