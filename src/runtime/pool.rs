//! The private worker threads, which one call at a time may lease.
//!
//! Workers start when they are first needed, and end when they have been idle for long or when the
//! library is unloaded. A forked child starts its own.

use super::float_env::{self, Underflow};
use super::mailbox::{Errand, Mailbox};
use super::stalls::Stalls;
use super::threads::{self, Thread};
use super::tuning::MAX_THREADS;
use std::cell::{Cell, RefCell, UnsafeCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::time::Instant;

/// Runs one share of a job, given the share's index and the number of shares.
type Job<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// Only the mailbox is shared. The other fields belong to the holder of the lease, or during a job to the thread that
/// sends this worker its branch.
struct Worker {
    mailbox: Mailbox<Branch>,
    thread: RefCell<Option<Thread>>,
    stalls: Cell<Stalls>,
    /// The caller's core, if it has been removed from the worker's affinity for this call.
    barred_core: Cell<Option<usize>>,
}

impl Worker {
    const fn new() -> Self {
        Self {
            mailbox: Mailbox::new(),
            thread: RefCell::new(None),
            stalls: Cell::new(Stalls::NONE),
            barred_core: Cell::new(None),
        }
    }

    fn stop(&self) {
        self.mailbox.close();
        self.barred_core.take();
        if let Some(thread) = self.thread.take() {
            thread.join();
        }
    }

    /// Starts the thread if it is not running. Returns false if it could not be started.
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

    /// As [`Self::is_running`], at the start of a call that uses `workers` workers. Also keeps a worker that was idle
    /// off the caller's core.
    ///
    /// If no core is idle, Linux wakes a thread on the waker's core. The idle threads of the program's BLAS spin for
    /// a while after each BLAS call, and would leave our worker sharing one core with the caller.
    fn begin_call(&'static self, workers: usize) -> bool {
        let was_idle = self.mailbox.is_closed() || self.mailbox.is_asleep();
        let is_running = self.is_running();
        if was_idle {
            self.barred_core
                .set(self.with_thread(|thread| thread.keep_off_this_core(workers)).flatten());
        }
        is_running
    }

    fn end_call(&self) {
        if let Some(core) = self.barred_core.take() {
            self.with_thread(|thread| thread.allow_core(core));
        }
    }

    /// Runs `body` if the thread is alive, and keeps it alive meanwhile. An ended thread's id is 0, which Linux takes
    /// to mean the calling thread.
    fn with_thread<T>(&self, body: impl FnOnce(&Thread) -> T) -> Option<T> {
        self.mailbox.while_open(|| self.thread.borrow().as_ref().map(body)).flatten()
    }

    fn is_resting(&self) -> bool {
        let mut stalls = self.stalls.get();
        stalls != Stalls::NONE && {
            let is_resting = stalls.are_excessive(Instant::now);
            self.stalls.set(stalls);
            is_resting
        }
    }

    /// Waits for the worker's branch, and returns whether it succeeded. Stalls are recorded only for a leaf (a branch
    /// of one share), since any other worker may be idle because it is waiting for its own sub-branches.
    fn finish(&self, is_leaf: bool) -> bool {
        if !self.mailbox.finishes_soon() {
            let running_time = || self.thread.borrow().as_ref().filter(|_| is_leaf)?.running_time();
            let (started, before) = (Instant::now(), running_time());
            self.mailbox.sleep_until_finished();
            if let Some((before, after)) = before.zip(running_time()) {
                let (mut stalls, now) = (self.stalls.get(), Instant::now());
                stalls.record(now, (now - started).saturating_sub(after.saturating_sub(before)));
                self.stalls.set(stalls);
            }
        }
        !self.mailbox.has_failed()
    }
}

/// A range of a job's shares. Its thread passes the upper half on, then half of the rest, and so on, and runs the
/// first share itself. So the longest chain of handshakes is about log2(threads).
#[derive(Clone, Copy)]
struct Branch {
    job: Job<'static>,
    workers: *const Worker,
    /// A bit for each worker that has a share. In bit order, those workers take shares 1, 2, and so on.
    chosen: u64,
    first: u8,
    end: u8,
    underflow: Underflow,
}

// SAFETY: the job is `Sync`, and each worker is in one branch at a time.
unsafe impl Send for Branch {}

impl Branch {
    /// The branches to pass on, each with the worker of its first share.
    fn halves(self) -> impl Iterator<Item = (Self, &'static Worker)> {
        let mut end = self.end;
        std::iter::from_fn(move || {
            let first = end - (end - self.first) / 2;
            let half = Self { first, end: std::mem::replace(&mut end, first), ..self };
            (half.first < half.end).then(|| {
                let later = (1..first).fold(self.chosen, |bits, _| bits & (bits - 1));
                // SAFETY: each bit is that of a leased worker.
                (half, unsafe { &*self.workers.add(later.trailing_zeros() as usize) })
            })
        })
    }

    /// Runs the branch. Returns when all its shares have finished, and says whether they succeeded.
    fn lead(self) -> bool {
        for (half, worker) in self.halves() {
            // SAFETY: the worker is in no other branch, and its previous branch has finished.
            unsafe { worker.mailbox.offer(half) };
        }
        let own = || (self.job)(self.first.into(), 1 + self.chosen.count_ones() as usize);
        let mut succeeded = catch_unwind(AssertUnwindSafe(own)).is_ok();
        for (half, _) in self.halves().filter(|(_, worker)| worker.mailbox.take_back()) {
            succeeded &= half.lead();
        }
        for (half, worker) in self.halves() {
            succeeded &= worker.finish(half.end - half.first == 1);
        }
        succeeded
    }
}

impl Errand for Branch {
    fn run(self) -> bool {
        float_env::with(self.underflow, || self.lead())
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

/// Resets the pool in a forked child, which has none of its parent's threads.
extern "C" fn forget_workers() {
    for i in 0..MAX_THREADS - 1 {
        // SAFETY: the child's one thread is in `fork`, and so not in the pool.
        unsafe { POOL.workers.get().cast::<Worker>().add(i).write(Worker::new()) };
    }
    POOL.is_leased.store(false, Release);
}

/// Stops the workers at unload or exit. The lease is never returned, so any later call runs on one thread. If another
/// thread holds the lease, the process is exiting in the middle of a call and no code will be unmapped, so the
/// workers can keep running.
extern "C" fn stop_workers() {
    if let Some(workers) = Lease::take_all() {
        workers.iter().for_each(Worker::stop);
    }
}

/// Exclusive use of some of the pool's workers.
pub struct Lease {
    workers: &'static [Worker],
}

impl Lease {
    fn take_all() -> Option<&'static [Worker]> {
        // SAFETY: the workers are replaced only in a forked child.
        (!POOL.is_leased.swap(true, Acquire)).then(|| &unsafe { &*POOL.workers.get() }[..])
    }

    /// Leases up to `count` workers, as many as can be started. Returns `None` if another call has the pool.
    pub fn take(count: usize) -> Option<Self> {
        static HAS_HOOKS: AtomicBool = AtomicBool::new(false);
        if !HAS_HOOKS.load(Acquire) {
            threads::on_unload(threads::Cleanup::Workers, stop_workers);
            threads::after_fork(forget_workers).then_some(())?;
            HAS_HOOKS.store(true, Release);
        }
        let workers = &Self::take_all()?[..count];
        Some(Self {
            workers: &workers
                [..workers.iter().take_while(|worker| worker.begin_call(count)).count()],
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
        let whole = Branch {
            // SAFETY: `lead` neither returns nor unwinds until every share has finished.
            job: unsafe { std::mem::transmute::<Job, Job<'static>>(job) },
            workers: self.workers.as_ptr(),
            chosen,
            first: 0,
            end: 1 + chosen.count_ones() as u8,
            underflow: Underflow::current(),
        };
        if !whole.lead() {
            resume_unwind(Box::new(()));
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.workers.iter().for_each(Worker::end_call);
        POOL.is_leased.store(false, Release);
    }
}
