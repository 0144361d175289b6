/* What the C tests share. Nothing here calls the library. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <mathpack.h>

#define CHECK(condition)                                                    \
    do {                                                                    \
        if (!(condition)) {                                                 \
            printf("%s:%d: failed: %s\n", __FILE__, __LINE__, #condition);  \
            exit(1);                                                        \
        }                                                                   \
    } while (0)

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* The larger of the two, or NaN if either is. */
static inline double worse(double a, double b) { return a > b || a != a ? a : b; }

static inline void *allocate(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    CHECK(memory);
    return memory;
}

/* Element (i, j), counting from 0, of a dense symmetric matrix that is exact in a float. */
static inline double scrambled(int i, int j) {
    unsigned low = (unsigned)(i < j ? i : j), high = (unsigned)(i < j ? j : i);
    unsigned bits = (low * 40503u + high + 1u) * 2654435761u;
    return (double)((bits ^ bits >> 15) * 2246822519u >> 16) / 32768.0 - 1.0;
}

/* Type I of the RC 4000 report, and its eigenvalue number k from the smallest, counting from 0. */
static inline double frank(int n, int i, int j) { return n - (i > j ? i : j); }

static inline double frank_eigenvalue(int n, int k) {
    double half_angle = (2 * (n - k) - 1) * acos(-1.0) / (4 * n + 2);
    return 0.25 / (sin(half_angle) * sin(half_angle));
}

/* Whether the n eigenvalues, in any order, have the trace and the norm of `scrambled`. */
static inline int is_scrambled_spectrum(int n, const double *values, double ulp) {
    double trace = 0, squares = 0;
    for (int j = 0; j < n; j++) {
        trace += scrambled(j, j) - values[j];
        squares -= values[j] * values[j];
        for (int i = 0; i < n; i++) squares += scrambled(i, j) * scrambled(i, j);
    }
    return fabs(trace) <= 10 * ulp * n * n && fabs(squares) <= 10 * ulp * n * n * n;
}

#endif
