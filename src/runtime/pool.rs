//! The private worker threads, which one call at a time may lease.
//!
//! Workers start when they are first needed, and end when they have been idle for long or when the
//! library is unloaded. A forked child starts its own.

use super::mailbox::{Job, Mailbox};
use super::stalls::Stalls;
use super::threads::{self, Thread};
use super::tuning::MAX_THREADS;
use std::cell::{Cell, RefCell, UnsafeCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::time::Instant;

/// Only the mailbox is shared. The rest is for the holder of the lease.
struct Worker {
    mailbox: Mailbox,
    thread: RefCell<Option<Thread>>,
    stalls: Cell<Stalls>,
}

impl Worker {
    const fn new() -> Self {
        Self {
            mailbox: Mailbox::new(),
            thread: RefCell::new(None),
            stalls: Cell::new(Stalls::NONE),
        }
    }

    fn stop(&self) {
        self.mailbox.close();
        if let Some(thread) = self.thread.take() {
            thread.join();
        }
    }

    /// Starts the thread if it is not running, and says whether it is now.
    fn is_running(&'static self) -> bool {
        if !self.mailbox.is_closed() {
            return true;
        }
        self.stop();
        self.mailbox.open();
        let thread = Thread::start(&self.mailbox);
        if thread.is_none() {
            self.mailbox.close();
        }
        self.thread.replace(thread);
        self.thread.borrow().is_some()
    }

    fn is_resting(&self) -> bool {
        let mut stalls = self.stalls.get();
        let is_resting = stalls.are_excessive(Instant::now);
        self.stalls.set(stalls);
        is_resting
    }

    /// Waits for the worker's share, and says whether that succeeded.
    fn finish(&self) -> bool {
        if !self.mailbox.finishes_soon() {
            let running_time = || self.thread.borrow().as_ref()?.running_time();
            let (started, before) = (Instant::now(), running_time());
            self.mailbox.sleep_until_finished();
            if let Some((before, after)) = before.zip(running_time()) {
                let (mut stalls, now) = (self.stalls.get(), Instant::now());
                stalls.record(now, (now - started).saturating_sub(after.saturating_sub(before)));
                self.stalls.set(stalls);
            }
        }
        !self.mailbox.has_panicked()
    }
}

struct Pool {
    workers: UnsafeCell<[Worker; MAX_THREADS - 1]>,
    is_leased: AtomicBool,
}

// SAFETY: the lease gives all but the mailboxes to one thread at a time.
unsafe impl Sync for Pool {}

static POOL: Pool = Pool {
    workers: UnsafeCell::new([const { Worker::new() }; MAX_THREADS - 1]),
    is_leased: AtomicBool::new(false),
};

/// A child has none of its parent's threads, whatever they were doing.
extern "C" fn forget_workers() {
    for i in 0..MAX_THREADS - 1 {
        // SAFETY: the child's one thread is in `fork`, and so not in the pool.
        unsafe { POOL.workers.get().cast::<Worker>().add(i).write(Worker::new()) };
    }
    POOL.is_leased.store(false, Release);
}

/// The lease is never returned, so any later call runs on one thread. If another thread holds it,
/// the process is exiting in the middle of a call, and nothing will be unmapped.
extern "C" fn stop_workers() {
    if let Some(workers) = Lease::take_all() {
        workers.iter().for_each(Worker::stop);
    }
}

/// The sole use of some of the pool's workers.
pub struct Lease {
    workers: &'static [Worker],
}

impl Lease {
    fn take_all() -> Option<&'static [Worker]> {
        // SAFETY: the workers are replaced only in a forked child.
        (!POOL.is_leased.swap(true, Acquire)).then(|| &unsafe { &*POOL.workers.get() }[..])
    }

    /// Up to `count` workers: as many as can be started, and none if another call has the pool.
    pub fn take(count: usize) -> Option<Self> {
        static HAS_HOOKS: AtomicBool = AtomicBool::new(false);
        if !HAS_HOOKS.load(Acquire) {
            threads::on_unload(stop_workers);
            threads::after_fork(forget_workers).then_some(())?;
            HAS_HOOKS.store(true, Release);
        }
        let workers = &Self::take_all()?[..count];
        Some(Self {
            workers: &workers[..workers.iter().take_while(|worker| worker.is_running()).count()],
        })
    }

    pub fn workers(&self) -> usize {
        self.workers.len()
    }

    /// Cuts a job into at most `most` shares, runs each once, and returns when all have finished.
    /// The job must not call this again.
    pub fn run(&self, most: usize, job: Job) {
        const { assert!(MAX_THREADS <= 64) };
        let ready = (0..)
            .zip(self.workers)
            .filter(|(_, worker)| !worker.is_resting() && worker.is_running());
        let chosen = ready.take(most - 1).fold(0_u64, |chosen, (i, _)| chosen | 1 << i);
        let helpers = || {
            (0..)
                .zip(self.workers)
                .filter(|(i, _)| chosen >> i & 1 == 1)
                .map(|(_, worker)| worker)
                .zip(1..)
        };
        let shares = 1 + chosen.count_ones() as usize;
        for (worker, share) in helpers() {
            // SAFETY: this function neither returns nor unwinds until every share has finished.
            unsafe { worker.mailbox.offer(job, [share, shares]) };
        }
        let attempt = |share| catch_unwind(AssertUnwindSafe(|| job(share, shares))).is_ok();
        let mut succeeded = attempt(0);
        for (_, share) in helpers().filter(|(worker, _)| worker.mailbox.take_back()) {
            succeeded &= attempt(share);
        }
        helpers().for_each(|(worker, _)| succeeded &= worker.finish());
        if !succeeded {
            resume_unwind(Box::new(()));
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        POOL.is_leased.store(false, Release);
    }
}
