//! One worker's end of the handshake that lends it a share of a job.
//!
//! A reduction hands out a job every few microseconds, so a handshake is one cache line each way
//! and nobody sleeps between jobs. The caller *offers* a share, does its own, and then takes the
//! share back if it is still on offer: a worker that is late or asleep delays nothing.

use super::threads::Service;
use super::{Underflow, float_env};
use std::cell::UnsafeCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::{Acquire, Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU8};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Polls between two offers of the core to another thread.
const POLLS_PER_YIELD: usize = 256;
/// How long a thread polls before it sleeps.
const PATIENCE: Duration = Duration::from_micros(500);
/// A worker that has slept this long ends, so that it cannot keep a process alive.
const RETIREMENT: Duration = Duration::from_secs(1);

/// Runs a share, given its number and how many there are.
pub type Job<'a> = &'a (dyn Fn(usize, usize) + Sync);

// The states of a mailbox.
const CLOSED: u8 = 0;
const EMPTY: u8 = 1;
const OFFERED: u8 = 2;
const TAKEN: u8 = 3;

/// Polls for a short while, and says whether the condition became true.
fn poll(condition: impl Fn() -> bool) -> bool {
    let mut since = None;
    while since.is_none_or(|since: Instant| since.elapsed() < PATIENCE) {
        for _ in 0..POLLS_PER_YIELD {
            if condition() {
                return true;
            }
            std::hint::spin_loop();
        }
        since.get_or_insert_with(Instant::now);
        std::thread::yield_now();
    }
    false
}

/// Lets one thread sleep until another has made a condition true.
struct Bell {
    has_sleeper: AtomicBool,
    lock: Mutex<()>,
    signal: Condvar,
}

impl Bell {
    const fn new() -> Self {
        Self { has_sleeper: AtomicBool::new(false), lock: Mutex::new(()), signal: Condvar::new() }
    }

    /// Says whether the condition became true within [`RETIREMENT`]. It must use `SeqCst`, as must
    /// whatever makes it true.
    fn sleep_until(&self, condition: impl Fn() -> bool) -> bool {
        let guard = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
        self.has_sleeper.store(true, SeqCst);
        drop(self.signal.wait_timeout_while(guard, RETIREMENT, |()| !condition()));
        self.has_sleeper.store(false, SeqCst);
        condition()
    }

    fn ring(&self) {
        if self.has_sleeper.load(SeqCst) {
            drop(self.lock.lock());
            self.signal.notify_one();
        }
    }
}

/// On cache lines of its own. Every method but `serve` is for the holder of the pool's lease.
#[repr(C, align(128))]
pub struct Mailbox {
    state: AtomicU8,
    has_panicked: AtomicBool,
    /// Written by the caller before an offer, and read by the worker that takes it.
    job: UnsafeCell<Option<(Job<'static>, [usize; 2], Underflow)>>,
    offered: Bell,
    finished: Bell,
}

// SAFETY: `state` gives `job` to one thread at a time.
unsafe impl Sync for Mailbox {}

impl Mailbox {
    pub const fn new() -> Self {
        Self {
            state: AtomicU8::new(CLOSED),
            has_panicked: AtomicBool::new(false),
            job: UnsafeCell::new(None),
            offered: Bell::new(),
            finished: Bell::new(),
        }
    }

    fn change(&self, from: u8, to: u8) -> bool {
        self.state.compare_exchange(from, to, SeqCst, Relaxed).is_ok()
    }

    /// Whether its worker has ended, or is about to.
    pub fn is_closed(&self) -> bool {
        self.state.load(Acquire) == CLOSED
    }

    /// For a worker that is about to start.
    pub fn open(&self) {
        self.state.store(EMPTY, SeqCst);
    }

    /// Tells the worker to end. Nothing is on offer.
    pub fn close(&self) {
        self.state.store(CLOSED, SeqCst);
        self.offered.ring();
    }

    /// Offers a share, unless the worker has just retired. [`Self::take_back`] then returns it.
    ///
    /// # Safety
    /// No share is outstanding, and `job` lives until this one is taken back or has finished.
    pub unsafe fn offer(&self, job: Job, share: [usize; 2]) {
        // SAFETY: nobody reads the job until it is offered, and the caller vouches for its lifetime.
        unsafe {
            *self.job.get() =
                Some((std::mem::transmute::<Job, Job<'static>>(job), share, Underflow::current()))
        };
        if self.change(EMPTY, OFFERED) {
            self.offered.ring();
        }
    }

    /// Whether the share is the caller's again, because no worker began it.
    pub fn take_back(&self) -> bool {
        // SAFETY: the worker is done with the job once the state is `CLOSED`, and removed any that it ran.
        let is_unread = || unsafe { (*self.job.get()).is_some() };
        match self.state.load(Acquire) {
            OFFERED => self.change(OFFERED, EMPTY),
            CLOSED => is_unread(),
            _ => false,
        }
    }

    /// Whether the worker finishes its share within a short while.
    pub fn finishes_soon(&self) -> bool {
        poll(|| self.state.load(SeqCst) != TAKEN)
    }

    pub fn sleep_until_finished(&self) {
        while !self.finished.sleep_until(|| self.state.load(SeqCst) != TAKEN) {}
    }

    /// Whether the finished share panicked.
    pub fn has_panicked(&self) -> bool {
        self.has_panicked.load(Relaxed) && self.has_panicked.swap(false, Relaxed)
    }
}

impl Service for Mailbox {
    fn serve(&self) {
        let has_news = || self.state.load(SeqCst) != EMPTY;
        while !self.is_closed() {
            if !poll(has_news) && !self.offered.sleep_until(has_news) && self.change(EMPTY, CLOSED)
            {
                return;
            }
            if self.change(OFFERED, TAKEN) {
                // SAFETY: while the state is `TAKEN` the caller neither touches the job nor returns.
                let job = unsafe { (*self.job.get()).take() };
                let work = || {
                    job.map(|(job, [share, shares], underflow)| {
                        float_env::with(underflow, || job(share, shares))
                    })
                };
                if catch_unwind(AssertUnwindSafe(work)).is_err() {
                    self.has_panicked.store(true, Relaxed);
                }
                self.state.store(EMPTY, SeqCst);
                self.finished.ring();
            }
        }
    }
}
