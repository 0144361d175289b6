/* A few pairs of a large matrix whose vectors are sines and whose eigenvalues are k / n, with the same
   bits from any team. */
#include "support.h"

enum { WANTED = 5 };

int main(void) {
    static const int teams[] = {1, 2, 7};
    const int n = 1300;
    const size_t order = (size_t)n, length = WANTED * (order + 1);
    const double angle = acos(-1.0) / (n + 1);
    double *a = allocate(order * order, sizeof(double)), *sums = allocate(2 * order + 1, sizeof(double));
    double *found = allocate(2 * length, sizeof(double));

    /* A product of two sines is a difference of cosines. */
    for (int d = 0; d <= 2 * n; d++)
        for (int k = 1; k <= n; k++) sums[d] += (double)k / n * cos(angle * (k * d % (2 * n + 2))) / (n + 1);
    for (int j = 0; j < n; j++)
        for (int i = j; i < n; i++) a[i + j * n] = sums[i - j] - sums[i + j + 2];

    const struct mathpack_selection lowest = {.kind = MATHPACK_INDICES, .begin = 0, .end = WANTED};
    for (int t = 0; t < COUNT(teams); t++) {
        double *values = found + (t > 0) * length;
        mathpack_set_num_threads(teams[t]);
        CHECK(mathpack_dense_f64(order, a, order, MATHPACK_LOWER, &lowest, WANTED, NULL, values, values + WANTED, order) == MATHPACK_OK);
        CHECK(memcmp(values, found, length * sizeof(double)) == 0);
    }
    for (int k = 1; k <= WANTED; k++) {
        CHECK(fabs(found[k - 1] - (double)k / n) <= 8 * DBL_EPSILON);
        for (int i = 0; i < n; i++) {
            const double component = sqrt(2.0 / (n + 1)) * sin(angle * (k * (i + 1) % (2 * n + 2)));
            CHECK(fabs(found[WANTED + (k - 1) * n + i] - component) <= DBL_EPSILON * n);
        }
    }
    return 0;
}
