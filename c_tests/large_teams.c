/* The same bits from teams of up to 64, by the routes that only large orders take. With MATHPACK_TEST_DIVISOR=4,
   a call has a thread for each 24 rows. From order 2560 a product has its most parts. */
#include "support.h"

enum { FEW = 10 };

/* The largest pairs of the report's type I, which is reduced in two stages. */
static void few_pairs(int n, double *answer) {
    double *packed = allocate((size_t)n * (size_t)(n + 1) / 2, sizeof(double)), eps1 = 0;
    int first = n - FEW + 1;
    for (int i = 0, at = 0; i < n; i++)
        for (int j = 0; j <= i; j++) packed[at++] = frank(n, i, j);
    householder(&n, &first, &n, packed, answer, answer + FEW, &eps1);
    for (int k = 0; k < FEW; k++)
        CHECK(fabs(answer[k] - frank_eigenvalue(n, n - FEW + k)) <= n * DBL_EPSILON * answer[FEW - 1]);
    free(packed);
}

/* All the eigenvalues of the second differences. */
static void all_values(int n, double *answer) {
    double *band = allocate(2 * (size_t)n, sizeof(double));
    for (int i = 0; i < n; i++) band[i] = 2, band[n + i] = -1;
    CHECK(mathpack_tridiagonal_f64((size_t)n, band, band + n, NULL, (size_t)n, NULL, answer, NULL, 0) == MATHPACK_OK);
    for (int k = 0; k < n; k++)
        CHECK(fabs(answer[k] - (2 - 2 * cos((k + 1) * acos(-1.0) / (n + 1)))) <= 40 * DBL_EPSILON);
    free(band);
}

/* The last rows of all the vectors of a matrix whose merges deflate. Each row has length 1. */
static void all_pairs(int n, double *answer) {
    double *a = allocate((size_t)n * (size_t)(n + 2), sizeof(double)), *b = a + n, *x = b + n, squares = 0;
    for (int i = 0; i < n; i++) a[i] = scrambled(i, i), b[i] = 4 + scrambled(i, 0);
    dqr_(&n, a, b, a, x, NULL, NULL, NULL, &n);
    for (int k = 0; k < n; k++)
        memcpy(answer + k * FEW, x + (size_t)(k + 1) * (size_t)n - FEW, FEW * sizeof(double));
    for (int k = 0; k < n; k++) squares += answer[k * FEW] * answer[k * FEW];
    CHECK(fabs(squares - 1) <= n * DBL_EPSILON);
    free(a);
}

static void compare(int threads, int n, void (*job)(int, double *)) {
    size_t length = FEW * (size_t)(n + 3);
    double *answers = allocate(2 * length, sizeof(double));
    mathpack_set_num_threads(2);
    job(n, answers);
    mathpack_set_num_threads(threads);
    job(n, answers + length);
    CHECK(memcmp(answers, answers + length, length * sizeof(double)) == 0);
    free(answers);
}

int main(void) {
    static const int teams[] = {3, 5, 16, 64};
    for (int i = 0; i < COUNT(teams); i++) {
        int n = (teams[i] < 16 ? 520 : teams[i] < 64 ? 800 : 2600) + i;
        compare(teams[i], n, few_pairs);
        compare(teams[i], n, all_values);
        compare(teams[i], n, all_pairs);
    }
    return 0;
}
