/* The caller's rounding mode, flush-to-zero and flags neither reach the library nor are changed. */
#define _GNU_SOURCE
#include "solve.h"
#include <fenv.h>
#ifdef __x86_64__
#include <xmmintrin.h>
enum { FLUSH_TO_ZERO = 0x8040 };
#define get_control _mm_getcsr
#define set_control _mm_setcsr
#else
enum { FLUSH_TO_ZERO = 1 << 24 };
#define get_control __builtin_aarch64_get_fpcr
#define set_control __builtin_aarch64_set_fpcr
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
        unsigned control = get_control() | FLUSH_TO_ZERO;
        double values[2];
        set_control(control);
        check_same_bits(n, expected);
        solve_subnormal(values);
        CHECK(get_control() == control);
        set_control(control & ~(unsigned)FLUSH_TO_ZERO);
        /* Comparing a subnormal number would raise a flag that MinGW reports. */
        CHECK(memcmp(values, (double[]){1.25 * DBL_MIN, 0.75 * DBL_MIN}, sizeof values) == 0);
    }
    free(expected);
}

/* The argument, if any, replaces the largest order. */
int main(int count, char **arguments) {
    mathpack_set_num_threads(2);
    try(count > 1 ? atoi(arguments[1]) : 400);
    try(5);
    try(60);
    return 0;
}
