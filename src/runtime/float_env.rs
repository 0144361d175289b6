//! Keeps the caller's floating-point environment and ours apart.
//!
//! The algorithms need rounding to nearest, gradual underflow and no traps. The caller may have
//! set any of these otherwise, and must not see the flags that we raise.

use std::ffi::c_void;
use std::mem::MaybeUninit;

unsafe extern "C" {
    fn mathpack_enter_float_env(saved: *mut c_void, flush: bool);
    safe fn mathpack_is_flushing_float_env() -> bool;
    fn mathpack_leave_float_env(saved: *const c_void);
}

/// What becomes of a result that is too small to be a normal number.
#[derive(Clone, Copy, PartialEq)]
pub enum Underflow {
    Gradual,
    /// The result may be flushed to zero. This is for data scaled to a norm near 1, where a subnormal result is far
    /// below a rounding error, and costs some CPUs a hundred cycles or more.
    Flush,
}

impl Underflow {
    /// This thread's current mode, for a worker to adopt.
    pub fn current() -> Self {
        if mathpack_is_flushing_float_env() { Self::Flush } else { Self::Gradual }
    }
}

/// Room for any platform's `fenv_t`.
#[repr(align(16))]
struct Saved(MaybeUninit<[u8; 64]>);

impl Drop for Saved {
    fn drop(&mut self) {
        // SAFETY: `with` filled the buffer before anything could drop it.
        unsafe { mathpack_leave_float_env(self.0.as_ptr().cast()) }
    }
}

/// Runs `body` in our environment, then restores the caller's, flags included.
#[inline]
pub fn with<T>(underflow: Underflow, body: impl FnOnce() -> T) -> T {
    /// Not inlined, so that the compiler cannot move arithmetic across the two switches of environment.
    #[inline(never)]
    fn isolated<T>(body: impl FnOnce() -> T) -> T {
        body()
    }
    let mut saved = Saved(MaybeUninit::uninit());
    // SAFETY: the C file asserts that the buffer is large enough.
    unsafe { mathpack_enter_float_env(saved.0.as_mut_ptr().cast(), underflow == Underflow::Flush) };
    isolated(body)
}
