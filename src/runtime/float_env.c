/* Swaps the caller's floating-point environment for the default one, and back. */

#if defined(__x86_64__) || defined(_M_X64)

/* The library uses no x87 instruction, so MXCSR is all there is to save. That is several times
   cheaper than fegetenv, which shows at small orders. */
#include <xmmintrin.h>

enum { DEFAULT_CONTROL = 0x1f80, RAISED_FLAGS = 0x3f };

void mathpack_enter_float_env(void *saved) {
    unsigned callers = _mm_getcsr();
    *(unsigned *)saved = callers;
    if ((callers & ~(unsigned)RAISED_FLAGS) != DEFAULT_CONTROL) _mm_setcsr(DEFAULT_CONTROL);
}

void mathpack_leave_float_env(const void *saved) { _mm_setcsr(*(const unsigned *)saved); }

#else

#include <fenv.h>

/* The room that float_env.rs provides. */
typedef char fenv_fits[sizeof(fenv_t) <= 64 ? 1 : -1];

void mathpack_enter_float_env(void *saved) {
    fegetenv((fenv_t *)saved);
    fesetenv(FE_DFL_ENV);
}

void mathpack_leave_float_env(const void *saved) { fesetenv((const fenv_t *)saved); }

#endif
