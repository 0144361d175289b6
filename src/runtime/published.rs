//! A lazily initialised value for which no thread ever blocks.
//!
//! A child that is forked while another thread is inside a `OnceLock` would wait on it for ever.

use std::cell::UnsafeCell;
use std::mem::MaybeUninit;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// The state once the value is written. No process has this id.
const READY: u32 = u32::MAX;

pub struct Published<T> {
    /// Zero, or the id of the process in which a thread is writing the value, or [`READY`].
    state: AtomicU32,
    value: UnsafeCell<MaybeUninit<T>>,
}

// SAFETY: one thread of a process writes the value, and the others copy it only once it is ready.
unsafe impl<T: Copy + Send> Sync for Published<T> {}

impl<T: Copy> Published<T> {
    pub const fn new() -> Self {
        Self { state: AtomicU32::new(0), value: UnsafeCell::new(MaybeUninit::uninit()) }
    }

    /// Returns the value. Until it is ready, each thread computes its own copy with `make`, whose argument says
    /// whether that copy is the one that will be stored.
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
