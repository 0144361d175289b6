//! What the pool needs from the operating system.

/// Kernels keep no arrays on the stack. The rest is room for the program's thread-local data.
const STACK_BYTES: usize = 1 << 20;

/// The body of a thread that never ends.
pub trait Daemon: Sync + 'static {
    fn serve(&self) -> !;
}

/// Starts a thread, and says whether that worked.
///
/// The thread blocks all signals, which belong to the program. It is not a `std::thread`, whose
/// start-up allocates: that would reserve a `malloc` arena, or abort if memory is short.
#[cfg(unix)]
pub fn start<D: Daemon>(daemon: &'static D) -> bool {
    use std::mem::MaybeUninit;

    extern "C" fn enter<D: Daemon>(daemon: *mut libc::c_void) -> *mut libc::c_void {
        // SAFETY: `start` passed a `&'static D`.
        unsafe { &*daemon.cast::<D>() }.serve()
    }

    let (mut attributes, mut thread) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    let (mut all_signals, mut callers_signals) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: each object is initialised by the first call that is given it.
    unsafe {
        if libc::pthread_attr_init(attributes.as_mut_ptr()) != 0 {
            return false;
        }
        libc::pthread_attr_setstacksize(attributes.as_mut_ptr(), STACK_BYTES);
        libc::pthread_attr_setdetachstate(attributes.as_mut_ptr(), libc::PTHREAD_CREATE_DETACHED);
        libc::sigfillset(all_signals.as_mut_ptr());
        libc::pthread_sigmask(
            libc::SIG_SETMASK,
            all_signals.as_ptr(),
            callers_signals.as_mut_ptr(),
        );
        let argument = std::ptr::from_ref(daemon).cast_mut().cast();
        let error =
            libc::pthread_create(thread.as_mut_ptr(), attributes.as_ptr(), enter::<D>, argument);
        libc::pthread_sigmask(libc::SIG_SETMASK, callers_signals.as_ptr(), std::ptr::null_mut());
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        error == 0
    }
}

/// Starts a thread, and says whether that worked.
#[cfg(not(unix))]
pub fn start<D: Daemon>(daemon: &'static D) -> bool {
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| -> () { daemon.serve() }).is_ok()
}

/// Has `handler` run in the child of every later `fork`, and says whether it will.
#[cfg(unix)]
pub fn after_fork(handler: extern "C" fn()) -> bool {
    // SAFETY: the handler is a plain function, and stays mapped because the library does.
    unsafe { libc::pthread_atfork(None, None, Some(handler)) == 0 }
}

/// There is no `fork` here.
#[cfg(not(unix))]
pub fn after_fork(_: extern "C" fn()) -> bool {
    true
}
