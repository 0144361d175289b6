//! The handshake by which one worker is given a share of a job.
//!
//! A reduction hands out a job every few microseconds, so a handshake moves one cache line each way and no thread
//! sleeps between jobs. The sender *offers* a task (an [`Errand`]), does its own work, and then takes the task back
//! if no worker has begun it. So a worker that is late or asleep delays nothing.

use super::threads::Service;
use super::tuning;
use std::cell::UnsafeCell;
use std::sync::atomic::Ordering::{Acquire, Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU8};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// How long a thread polls before it sleeps.
const PATIENCE: Duration = Duration::from_micros(500);
/// A worker that has slept this long exits ("retires"), so that it cannot keep a process alive.
const RETIREMENT: Duration = Duration::from_secs(1);

/// A task for a worker. It must be small enough to share a cache line with the mailbox's state.
pub trait Errand: Send + 'static {
    /// Runs the task and returns whether it succeeded. Must not unwind.
    fn run(self) -> bool;
}

// The states of a mailbox.
const CLOSED: u8 = 0;
const EMPTY: u8 = 1;
const OFFERED: u8 = 2;
const TAKEN: u8 = 3;

/// Polls for a short while, and says whether the condition became true.
fn poll(condition: impl Fn() -> bool) -> bool {
    let mut since = None;
    while since.is_none_or(|since: Instant| since.elapsed() < PATIENCE) {
        for _ in 0..tuning::POLLS_PER_YIELD {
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

    /// Sleeps for at most [`RETIREMENT`], and returns whether the condition became true. The condition's loads, and
    /// the stores that make it true, must be `SeqCst`.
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

/// On cache lines of its own. Every method but `serve` is for the one thread that is using its worker.
#[repr(C, align(128))]
pub struct Mailbox<E> {
    state: AtomicU8,
    has_failed: AtomicBool,
    /// Written before an offer, and read by the worker that takes it.
    errand: UnsafeCell<Option<E>>,
    offered: Bell,
    finished: Bell,
}

// SAFETY: `state` gives `errand` to one thread at a time.
unsafe impl<E: Errand> Sync for Mailbox<E> {}

impl<E: Errand> Mailbox<E> {
    pub const fn new() -> Self {
        Self {
            state: AtomicU8::new(CLOSED),
            has_failed: AtomicBool::new(false),
            errand: UnsafeCell::new(None),
            offered: Bell::new(),
            finished: Bell::new(),
        }
    }

    fn change(&self, from: u8, to: u8) -> bool {
        self.state.compare_exchange(from, to, SeqCst, Relaxed).is_ok()
    }

    /// Whether the worker has exited, or is about to.
    pub fn is_closed(&self) -> bool {
        self.state.load(Acquire) == CLOSED
    }

    pub fn is_asleep(&self) -> bool {
        self.offered.has_sleeper.load(Relaxed)
    }

    /// Runs `body` unless the worker has retired, and keeps it from retiring meanwhile.
    pub fn while_open<T>(&self, body: impl FnOnce() -> T) -> Option<T> {
        let _guard = self.offered.lock.lock();
        (!self.is_closed()).then(body)
    }

    /// Opens the mailbox for a worker that is about to start.
    pub fn open(&self) {
        self.state.store(EMPTY, SeqCst);
    }

    /// Tells the worker to exit. No errand may be on offer.
    pub fn close(&self) {
        self.state.store(CLOSED, SeqCst);
        self.offered.ring();
    }

    /// Offers an errand, unless the worker has just retired. [`Self::take_back`] then returns it.
    ///
    /// # Safety
    /// No other errand is on offer or running in this mailbox.
    pub unsafe fn offer(&self, errand: E) {
        // SAFETY: nobody reads the errand until it is offered.
        unsafe { *self.errand.get() = Some(errand) };
        if self.change(EMPTY, OFFERED) {
            self.offered.ring();
        }
    }

    /// Withdraws the errand if the worker has not begun it. Returns true if the sender must now run it.
    pub fn take_back(&self) -> bool {
        // SAFETY: the worker is done with the errand once the state is `CLOSED`, and removed any that it ran.
        let is_unread = || unsafe { (*self.errand.get()).is_some() };
        match self.state.load(Acquire) {
            OFFERED => self.change(OFFERED, EMPTY),
            CLOSED => is_unread(),
            _ => false,
        }
    }

    /// Whether the worker finishes its errand within a short while.
    pub fn finishes_soon(&self) -> bool {
        poll(|| self.state.load(SeqCst) != TAKEN)
    }

    pub fn sleep_until_finished(&self) {
        while !self.finished.sleep_until(|| self.state.load(SeqCst) != TAKEN) {}
    }

    /// Whether the finished errand failed.
    pub fn has_failed(&self) -> bool {
        self.has_failed.load(Relaxed) && self.has_failed.swap(false, Relaxed)
    }
}

impl<E: Errand> Service for Mailbox<E> {
    fn serve(&self) {
        let has_news = || self.state.load(SeqCst) != EMPTY;
        let retires = || self.while_open(|| self.change(EMPTY, CLOSED)) == Some(true);
        while !self.is_closed() {
            if !poll(has_news) && !self.offered.sleep_until(has_news) && retires() {
                return;
            }
            if self.change(OFFERED, TAKEN) {
                // SAFETY: while the state is `TAKEN` the sender does not touch the errand.
                if !unsafe { (*self.errand.get()).take() }.is_some_and(E::run) {
                    self.has_failed.store(true, Relaxed);
                }
                self.state.store(EMPTY, SeqCst);
                self.finished.ring();
            }
        }
    }
}
