//! The private worker threads, and the handshake that lends them a share of a job.
//!
//! A reduction hands out a job every few microseconds, so a handshake is one cache line each way
//! and nobody sleeps between jobs. The caller *offers* each worker a share, does its own, and then
//! takes back any share that is still on offer: a worker that is late or asleep delays nothing.

use super::tuning::MAX_THREADS;
use super::{Underflow, float_env, threads};
use std::alloc::{Layout, alloc};
use std::cell::{Cell, UnsafeCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr::null_mut;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU8, AtomicUsize};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Polls between two offers of the core to another thread.
const POLLS_PER_YIELD: usize = 256;
/// How long a thread polls before it sleeps.
const PATIENCE: Duration = Duration::from_micros(500);
/// A wait this long means that the worker lost its core in the middle of a share.
const STALL: Duration = Duration::from_millis(1);
/// After a stall the caller works alone for this many times as long, which bounds the time that
/// a busy machine can make it lose.
const REST_AFTER_STALL: u32 = 16;

type Job<'a> = &'a (dyn Fn(usize) + Sync);

// The states of a mailbox.
const EMPTY: u8 = 0;
const OFFERED: u8 = 1;
const TAKEN: u8 = 2;
const PANICKED: u8 = 3;

/// Lets one thread sleep until another has made a condition true.
#[derive(Default)]
struct Bell {
    has_sleeper: AtomicBool,
    lock: Mutex<()>,
    signal: Condvar,
}

impl Bell {
    /// Polls, then sleeps. The condition must use `SeqCst`, as must whatever makes it true.
    fn wait_until(&self, condition: impl Fn() -> bool) {
        let mut since = None;
        while since.is_none_or(|since: Instant| since.elapsed() < PATIENCE) {
            for _ in 0..POLLS_PER_YIELD {
                if condition() {
                    return;
                }
                std::hint::spin_loop();
            }
            since.get_or_insert_with(Instant::now);
            std::thread::yield_now();
        }
        let guard = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
        self.has_sleeper.store(true, SeqCst);
        drop(self.signal.wait_while(guard, |()| !condition()));
        self.has_sleeper.store(false, SeqCst);
    }

    fn ring(&self) {
        if self.has_sleeper.load(SeqCst) {
            drop(self.lock.lock());
            self.signal.notify_one();
        }
    }
}

/// One worker's end of the handshake, on cache lines of its own.
#[derive(Default)]
#[repr(C, align(128))]
struct Mailbox {
    state: AtomicU8,
    /// Written by the caller before an offer, and read by whoever takes it.
    job: UnsafeCell<Option<(Job<'static>, usize, Underflow)>>,
    offered: Bell,
    finished: Bell,
}

// SAFETY: `state` gives `job` to one thread at a time.
unsafe impl Sync for Mailbox {}

impl Mailbox {
    fn claim(&self, next_state: u8) -> bool {
        self.state.load(Relaxed) == OFFERED
            && self.state.compare_exchange(OFFERED, next_state, Acquire, Relaxed).is_ok()
    }
}

impl threads::Daemon for Mailbox {
    fn serve(&self) -> ! {
        loop {
            self.offered.wait_until(|| self.state.load(SeqCst) == OFFERED);
            if self.claim(TAKEN) {
                // SAFETY: while the state is `TAKEN` the caller neither writes the job nor returns.
                let job = unsafe { *self.job.get() };
                let work =
                    || job.map(|(job, share, underflow)| float_env::with(underflow, || job(share)));
                let outcome = catch_unwind(AssertUnwindSafe(work));
                self.state.store(if outcome.is_ok() { EMPTY } else { PANICKED }, SeqCst);
                self.finished.ring();
            }
        }
    }
}

struct Pool {
    mailboxes: [Mailbox; MAX_THREADS - 1],
    is_leased: AtomicBool,
    started: AtomicUsize,
    /// Used by the holder of the lease alone.
    resting_until: Cell<Option<Instant>>,
}

/// Null, or a pool that is never freed.
static POOL: AtomicPtr<Pool> = AtomicPtr::new(null_mut());

impl Pool {
    fn get() -> Option<&'static Self> {
        /// A child has none of its parent's workers, so it starts a pool of its own.
        extern "C" fn forget_pool() {
            POOL.store(null_mut(), Relaxed);
        }
        static IS_FORK_SAFE: AtomicBool = AtomicBool::new(false);

        if POOL.load(Acquire).is_null() {
            if !IS_FORK_SAFE.load(Acquire) && !threads::after_fork(forget_pool) {
                return None;
            }
            IS_FORK_SAFE.store(true, Release);
            // SAFETY: this is `Box::new`, but with no abort if memory is short.
            let pool = unsafe {
                let room = std::ptr::NonNull::new(alloc(Layout::new::<Self>()))?.cast();
                room.write(Self {
                    mailboxes: std::array::from_fn(|_| Mailbox::default()),
                    is_leased: AtomicBool::new(false),
                    started: AtomicUsize::new(0),
                    resting_until: Cell::new(None),
                });
                room.as_ptr()
            };
            if POOL.compare_exchange(null_mut(), pool, AcqRel, Acquire).is_err() {
                // SAFETY: another thread's pool won, and nobody else has seen this one.
                drop(unsafe { Box::from_raw(pool) });
            }
        }
        // SAFETY: a published pool lives for ever.
        unsafe { POOL.load(Acquire).as_ref() }
    }
}

/// The sole use of some of the pool's workers.
pub struct Lease {
    pool: &'static Pool,
    workers: usize,
}

impl Lease {
    /// Up to `workers` workers: as many as can be started, and none if another call has the pool.
    pub fn take(workers: usize) -> Option<Self> {
        let pool = Pool::get().filter(|pool| !pool.is_leased.swap(true, Acquire))?;
        let mut started = pool.started.load(Relaxed);
        while started < workers && threads::start(&pool.mailboxes[started]) {
            started += 1;
        }
        pool.started.store(started, Relaxed);
        Some(Self { pool, workers: workers.min(started) })
    }

    pub fn workers(&self) -> usize {
        self.workers
    }

    /// Runs `job(0)` to `job(shares - 1)`, once each, and returns when all have.
    /// The job must not call this again.
    pub fn run(&self, shares: usize, job: Job) {
        let started = Instant::now();
        if self.pool.resting_until.get().is_some_and(|until| started < until) {
            return (0..shares).for_each(job);
        }
        let mailboxes = &self.pool.mailboxes[..self.workers][..shares - 1];
        for (mailbox, share) in mailboxes.iter().zip(1..) {
            // SAFETY: the mailbox is empty, so nobody reads the job. Its lifetime is erased, but
            // this function neither returns nor unwinds while the mailbox is offered or taken.
            unsafe {
                *mailbox.job.get() = Some((
                    std::mem::transmute::<Job, Job<'static>>(job),
                    share,
                    Underflow::current(),
                ))
            };
            mailbox.state.store(OFFERED, SeqCst);
            mailbox.offered.ring();
        }
        let attempt = |share| catch_unwind(AssertUnwindSafe(|| job(share))).is_ok();
        let mut succeeded = attempt(0);
        for (mailbox, share) in mailboxes.iter().zip(1..) {
            if mailbox.claim(EMPTY) {
                succeeded &= attempt(share);
            }
        }
        let own_work_done = Instant::now();
        for mailbox in mailboxes {
            mailbox.finished.wait_until(|| mailbox.state.load(SeqCst) != TAKEN);
            succeeded &= mailbox.state.load(Relaxed) != PANICKED;
        }
        let waited = own_work_done.elapsed();
        if waited > STALL.max(own_work_done - started) {
            self.pool.resting_until.set(Some(own_work_done + waited * REST_AFTER_STALL));
        }
        if !succeeded {
            resume_unwind(Box::new(()));
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.pool.is_leased.store(false, Release);
    }
}
