/* Solves `scrambled` by every old routine, for tests that compare one run's bits with another's. */
#ifndef SOLVE_H
#define SOLVE_H

#include "support.h"

/* Eigenvalues and vectors from the three calls in each precision, and from householder. */
static inline size_t answer_length(int n) { return 3 * (size_t)n * (size_t)(n + 3); }

/* The matrix is scaled by `factor`, a power of two. The caller frees the result. */
static inline double *solve(int n, double factor) {
    size_t square = (size_t)n * (size_t)n, part = answer_length(n) / 3;
    double *answer = allocate(3 * part, sizeof(double)), *t = allocate(square, sizeof(double));
    double *b = allocate((size_t)n, sizeof(double)), eps1 = 0;
    float *single = allocate(2 * square + 2 * (size_t)n, sizeof(float));
    float *st = single, *sx = st + square, *sa = sx + square, *sb = sa + n;
    int first = 1;

    for (size_t at = 0; at < square; at++) st[at] = (float)scrambled((int)at % n, (int)at / n);
    for (size_t at = 0; at < square; at++) t[at] = st[at] * factor;
    dtridmx_(&n, &n, t, answer, b);
    dqr_(&n, answer, b, answer, answer + n, NULL, NULL, NULL, &n);
    dtransf_(&n, t, answer + n, NULL, &n);
    CHECK(mathpack_last_status() == MATHPACK_OK);

    for (int i = 0, at = 0; i < n; i++)
        for (int j = 0; j <= i; j++) t[at++] = scrambled(i, j) * factor;
    householder(&n, &first, &n, t, answer + part, answer + part + n, &eps1);
    CHECK(mathpack_last_status() == MATHPACK_OK);

    tridmx_(&n, &n, st, sa, sb);
    qr_(&n, sa, sb, sa, sx, NULL, NULL, NULL, &n);
    transf_(&n, st, sx, NULL, &n);
    CHECK(mathpack_last_status() == MATHPACK_OK);
    memcpy(answer + 2 * part, sx, (square + (size_t)n) * sizeof(float));

    free(t), free(b), free(single);
    return answer;
}

/* The same, once it is seen to be right. */
static inline double *reference(int n) {
    double *answer = solve(n, 1);
    CHECK(is_scrambled_spectrum(n, answer, DBL_EPSILON));
    CHECK(is_scrambled_spectrum(n, answer + answer_length(n) / 3, DBL_EPSILON));
    return answer;
}

static inline void check_same_bits(int n, const double *expected) {
    double *answer = solve(n, 1);
    CHECK(memcmp(answer, expected, answer_length(n) * sizeof(double)) == 0);
    free(answer);
}

#endif
