/* A program's own TRANSF, from the formula. It is linked with vandergraft.c. */
#include "support.h"

static int calls;

static void check_that_it_was_called(void) {
    if (calls != 3) _Exit(1);
}

__attribute__((constructor)) static void watch(void) { atexit(check_that_it_was_called); }

void transf_(const int *n, const mathpack_real *t, mathpack_real *x, mathpack_real *w, const int *m) {
    double *column = allocate((size_t)*n, sizeof(double));
    (void)w;
    calls++;
    for (int k = 0; k < *n; k++) {
        for (int i = 0; i < *n; i++) column[i] = x[i + k * *m];
        for (int r = *n - 2; r >= 1; r--) {
            const mathpack_real *reflector = t + (r - 1) * *m;
            double along = 0;
            for (int i = r; i < *n; i++) along += reflector[i] * column[i];
            for (int i = r; i < *n; i++) column[i] -= 2 * along * reflector[i];
        }
        for (int i = 0; i < *n; i++) x[i + k * *m] = (mathpack_real)column[i];
    }
    free(column);
}
