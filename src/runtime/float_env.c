/* Swaps the caller's floating-point environment for ours, and back. */

#include <stdbool.h>

#if defined(__x86_64__) || defined(_M_X64)

/* The library uses no x87 instruction, so only MXCSR need be saved. That is several times cheaper than fegetenv,
   which matters at small orders. */
#include <xmmintrin.h>

enum { DEFAULT_CONTROL = 0x1f80, FLUSH_TO_ZERO = 0x8000, RAISED_FLAGS = 0x3f };

void mathpack_enter_float_env(void *saved, bool flush) {
    unsigned callers = _mm_getcsr(), ours = DEFAULT_CONTROL | (flush ? FLUSH_TO_ZERO : 0);
    *(unsigned *)saved = callers;
    if ((callers & ~(unsigned)RAISED_FLAGS) != ours) _mm_setcsr(ours | (callers & RAISED_FLAGS));
}

bool mathpack_is_flushing_float_env(void) { return _mm_getcsr() & FLUSH_TO_ZERO; }

void mathpack_leave_float_env(const void *saved) { _mm_setcsr(*(const unsigned *)saved); }

#elif defined(__aarch64__) && defined(__GNUC__)

#include <stdint.h>

/* FPCR holds the modes, and zero selects those that we need. FPSR holds the flags. Writing either may stall the core,
   so each is written only if its value would change. */
struct registers {
    uint64_t fpcr, fpsr;
};

#define READ(name, value) __asm__ volatile("mrs %0, " #name : "=r"(value))
#define WRITE(name, value) __asm__ volatile("msr " #name ", %0" : : "r"((uint64_t)(value)))

/* Never flush on AArch64: subnormal numbers are not slow, and its flush mode would also zero subnormal inputs. */
bool mathpack_is_flushing_float_env(void) { return false; }

void mathpack_enter_float_env(void *saved, bool flush) {
    struct registers *callers = saved;
    (void)flush;
    READ(fpcr, callers->fpcr);
    READ(fpsr, callers->fpsr);
    if (callers->fpcr) WRITE(fpcr, 0);
}

void mathpack_leave_float_env(const void *saved) {
    const struct registers *callers = saved;
    uint64_t fpsr;
    READ(fpsr, fpsr);
    if (fpsr != callers->fpsr) WRITE(fpsr, callers->fpsr);
    if (callers->fpcr) WRITE(fpcr, callers->fpcr);
}

#else

#include <fenv.h>

/* Asserts that fenv_t fits the buffer that float_env.rs provides. */
typedef char fenv_fits[sizeof(fenv_t) <= 64 ? 1 : -1];

/* Standard C has no flush-to-zero mode. Flushing is only an optimisation. */
bool mathpack_is_flushing_float_env(void) { return false; }

void mathpack_enter_float_env(void *saved, bool flush) {
    (void)flush;
    fegetenv((fenv_t *)saved);
    fesetenv(FE_DFL_ENV);
}

void mathpack_leave_float_env(const void *saved) { fesetenv((const fenv_t *)saved); }

#endif
