//! A value that is worked out once and for which no thread ever waits.
//!
//! A child that is forked while another thread is inside a `OnceLock` would wait on it for ever.

use std::cell::UnsafeCell;
use std::mem::MaybeUninit;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// No process has this number.
const READY: u32 = u32::MAX;

pub struct Published<T> {
    /// Zero, or the process in which a thread is writing the value, or [`READY`].
    state: AtomicU32,
    value: UnsafeCell<MaybeUninit<T>>,
}

// SAFETY: one thread of a process writes the value, and the others copy it only once it is ready.
unsafe impl<T: Copy + Send> Sync for Published<T> {}

impl<T: Copy> Published<T> {
    pub const fn new() -> Self {
        Self { state: AtomicU32::new(0), value: UnsafeCell::new(MaybeUninit::uninit()) }
    }

    /// Until the value is ready each thread makes its own. `make` is told whether that is the one
    /// which will be kept.
    #[inline]
    pub fn get(&self, make: fn(bool) -> T) -> T {
        match self.state.load(Acquire) {
            // SAFETY: the value was written before the state.
            READY => unsafe { (*self.value.get()).assume_init() },
            writer => self.publish(writer, make),
        }
    }

    #[cold]
    fn publish(&self, writer: u32, make: fn(bool) -> T) -> T {
        let process = std::process::id();
        let is_kept = writer != process
            && self.state.compare_exchange(writer, process, Relaxed, Relaxed).is_ok();
        let value = make(is_kept);
        if is_kept {
            // SAFETY: no other thread of this process can claim the value, or reads it yet.
            unsafe { (*self.value.get()).write(value) };
            self.state.store(READY, Release);
        }
        value
    }
}
