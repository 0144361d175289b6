/* The interface for new C code. */
#include "support.h"

enum { N = 7, LD = 9 };

/* Checks `count` eigenpairs of type I from number `first`. */
#define CHECK_PAIRS(first, ulp)                                                                  \
    for (int k = 0; k < (int)count; k++) {                                                       \
        CHECK(fabs(values[k] - frank_eigenvalue(N, first + k)) < 100 * ulp);                     \
        double length = 0;                                                                       \
        for (int i = 0; i < N; i++) {                                                            \
            double sum = -(double)values[k] * vectors[i + k * LD];                               \
            for (int j = 0; j < N; j++) sum += frank(N, i, j) * vectors[j + k * LD];             \
            CHECK(fabs(sum) < 100 * ulp);                                                        \
            length += (double)vectors[i + k * LD] * vectors[i + k * LD];                         \
        }                                                                                        \
        CHECK(fabs(length - 1) < 10 * ulp);                                                      \
    }

#define DEFINE_TRIAL(name, real, ulp, dense, packed, tridiagonal)                                \
    static void name(int triangle) {                                                             \
        const mathpack_selection top = {.kind = MATHPACK_INDICES, .begin = N - 2, .end = N};     \
        const mathpack_selection small = {.kind = MATHPACK_INTERVAL, .above = 0.3, .up_to = 1.5}; \
        real a[N * LD], copy[N * LD], columns[N * (N + 1) / 2], values[N], vectors[N * LD];      \
        size_t count = 0;                                                                        \
        for (int at = 0; at < N * LD; at++) {                                                    \
            int i = at % LD, j = at / LD;                                                        \
            int is_given = i < N && (triangle == MATHPACK_LOWER ? i >= j : i <= j);              \
            a[at] = copy[at] = is_given ? (real)frank(N, i, j) : NAN;                            \
            if (is_given) columns[count++] = a[at];                                              \
        }                                                                                        \
        CHECK(dense(N, a, LD, triangle, NULL, N, &count, values, vectors, LD) == 0 && count == N); \
        CHECK_PAIRS(0, ulp)                                                                      \
        CHECK(packed(N, columns, triangle, &top, 2, &count, values, vectors, LD) == 0 && count == 2); \
        CHECK_PAIRS(N - 2, ulp)                                                                  \
        CHECK(dense(N, a, LD, triangle, &small, 0, &count, NULL, NULL, 0) == MATHPACK_NO_ROOM && count == 3); \
        CHECK(dense(N, a, LD, triangle, &small, count, &count, values, vectors, LD) == 0 && count == 3); \
        CHECK_PAIRS(2, ulp)                                                                      \
        CHECK(memcmp(a, copy, sizeof a) == 0);                                                   \
                                                                                                 \
        const real diagonal[] = {2, 2, 2}, off_diagonal[] = {-1, -1};                            \
        CHECK(tridiagonal(3, diagonal, off_diagonal, NULL, N, NULL, values, NULL, 0) == 0);      \
        for (int k = 0; k < 3; k++) CHECK(fabs(values[k] - (2 + (k - 1) * sqrt(2))) < 10 * ulp); \
        CHECK(tridiagonal(1, diagonal, NULL, NULL, 1, NULL, values, vectors, 1) == 0);           \
        CHECK(values[0] == 2 && vectors[0] == 1);                                                \
    }

DEFINE_TRIAL(try_single, float, FLT_EPSILON, mathpack_dense_f32, mathpack_packed_f32, mathpack_tridiagonal_f32)
DEFINE_TRIAL(try_double, double, DBL_EPSILON, mathpack_dense_f64, mathpack_packed_f64, mathpack_tridiagonal_f64)

static void refusals(void) {
    const double a[] = {1, 2, NAN, 1};
    const mathpack_selection unknown = {.kind = 9}, beyond = {.kind = MATHPACK_INDICES, .end = 3};
    const int lower = MATHPACK_LOWER;
    double e[2], x[4];
    size_t count = 5;
    CHECK(mathpack_dense_f64(0, NULL, 0, lower, NULL, 0, &count, NULL, NULL, 0) == MATHPACK_OK && count == 0);
    CHECK(mathpack_dense_f64(2, NULL, 2, lower, NULL, 2, NULL, e, x, 2) == MATHPACK_NULL_POINTER);
    CHECK(mathpack_dense_f64(2, a, 2, lower, NULL, 2, NULL, NULL, x, 2) == MATHPACK_NULL_POINTER);
    CHECK(mathpack_dense_f64((size_t)-2, a, 2, lower, NULL, 2, NULL, e, x, 2) == MATHPACK_BAD_DIMENSION);
    CHECK(mathpack_dense_f64(2, a, 1, lower, NULL, 2, NULL, e, x, 2) == MATHPACK_BAD_DIMENSION);
    CHECK(mathpack_dense_f64(2, a, 2, lower, NULL, 2, NULL, e, x, 1) == MATHPACK_BAD_DIMENSION);
    CHECK(mathpack_dense_f64(2, a, 2, 'L', NULL, 2, NULL, e, x, 2) == MATHPACK_BAD_CONSTANT);
    CHECK(mathpack_dense_f64(2, a, 2, lower, &unknown, 2, NULL, e, x, 2) == MATHPACK_BAD_CONSTANT);
    CHECK(mathpack_dense_f64(2, a, 2, lower, &beyond, 2, NULL, e, x, 2) == MATHPACK_BAD_SELECTION);
    CHECK(mathpack_dense_f64(2, a, 2, lower, NULL, 1, &count, e, x, 2) == MATHPACK_NO_ROOM && count == 2);
    CHECK(mathpack_dense_f64(2, a, 2, MATHPACK_UPPER, NULL, 2, &count, e, x, 2) == MATHPACK_NOT_FINITE);
    CHECK(count == 0 && mathpack_last_status() == MATHPACK_NOT_FINITE);
}

/* Seven pairs of second differences at an order where one square matrix would take 137 GB. */
static void large_tridiagonal(void) {
    enum { ORDER = 131072, PAIRS = 7 };
    const mathpack_selection lowest = {.kind = MATHPACK_INDICES, .end = PAIRS};
    const double angle = acos(-1.0) / (ORDER + 1);
    double *d = allocate(ORDER, sizeof *d), *e = allocate(ORDER, sizeof *e), values[PAIRS];
    double *x = allocate(ORDER * PAIRS, sizeof *x);
    for (int i = 0; i < ORDER; i++) d[i] = 2, e[i] = -1;
    CHECK(mathpack_tridiagonal_f64(ORDER, d, e, &lowest, PAIRS, NULL, values, x, ORDER) == MATHPACK_OK);
    for (int k = 0; k < PAIRS; k++) {
        CHECK(fabs(values[k] - pow(2 * sin((k + 1) * angle / 2), 2)) < 4 * DBL_EPSILON);
        for (int i = 0; i < ORDER; i++)
            CHECK(fabs(x[i + k * ORDER] - sqrt(2.0 / (ORDER + 1)) * sin((i + 1) * (k + 1) * angle)) < 1e-10);
    }
    CHECK(mathpack_tridiagonal_f64(10000001, d, e, &lowest, PAIRS, NULL, values, NULL, 0) == MATHPACK_BAD_DIMENSION);
    CHECK(mathpack_dense_f64(100001, d, 100001, MATHPACK_LOWER, &lowest, PAIRS, NULL, values, NULL, 0) == MATHPACK_BAD_DIMENSION);
}

int main(void) {
    large_tridiagonal();
    for (int triangle = MATHPACK_LOWER; triangle <= MATHPACK_UPPER; triangle++) try_single(triangle), try_double(triangle);
    refusals();
    return 0;
}
