/* The caller's rounding mode, flush-to-zero and flags neither reach the library nor are changed. */
#define _GNU_SOURCE
#include "solve.h"
#include <fenv.h>
#ifdef __x86_64__
#include <xmmintrin.h>
enum { FLUSH_TO_ZERO = 0x8040 };
#endif

/* A tridiagonal matrix with subnormal elements, which flushing would turn into a diagonal one. */
static void solve_subnormal(double values[2]) {
    double b[] = {0, DBL_MIN / 4}, x[4];
    int n = 2;
    values[0] = values[1] = DBL_MIN;
    dqr_(&n, values, b, values, x, 0, 0, 0, &n);
}

static void try(int n) {
    const int modes[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    double *expected;
    /* The pool's threads are started under an unusual mode, which they inherit. */
    fesetround(FE_UPWARD);
    expected = solve(n, 1);
    fesetround(FE_TONEAREST);
    CHECK(is_scrambled_spectrum(n, expected, DBL_EPSILON));

    /* All the arithmetic of `solve` itself is exact. */
    feclearexcept(FE_ALL_EXCEPT);
    check_same_bits(n, expected);
    free(solve(n, ldexp(1, -1000)));
    free(solve(n, ldexp(1, 1000)));
    CHECK(fetestexcept(FE_ALL_EXCEPT) == 0);
    feraiseexcept(FE_INVALID);
    for (int i = 0; i < COUNT(modes); i++) {
        fesetround(modes[i]);
        check_same_bits(n, expected);
        CHECK(fegetround() == modes[i] && fetestexcept(FE_ALL_EXCEPT) == FE_INVALID);
#ifdef __x86_64__
        unsigned control = _mm_getcsr() | FLUSH_TO_ZERO;
        double values[2];
        _mm_setcsr(control);
        check_same_bits(n, expected);
        solve_subnormal(values);
        CHECK(_mm_getcsr() == control);
        _mm_setcsr(control & ~(unsigned)FLUSH_TO_ZERO);
        CHECK(values[0] == 1.25 * DBL_MIN && values[1] == 0.75 * DBL_MIN);
#endif
    }
    free(expected);
}

int main(void) {
    mathpack_set_num_threads(2);
    try(400);
    try(5);
    try(60);
    return 0;
}
