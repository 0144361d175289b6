//! The threads of one call, and the two ways of dividing work among them.
//!
//! Any partition that affects the arithmetic depends on the problem's size alone, so no result depends on the number of
//! threads, or on which thread takes an item.

use super::pool::Lease;
use super::settings::Settings;
use super::tuning;
use std::sync::{Mutex, PoisonError};

pub struct Team {
    lease: Option<Lease>,
    threads: usize,
}

impl Team {
    /// The calling thread by itself.
    pub const fn solo() -> Self {
        Self { lease: None, threads: 1 }
    }

    fn leasing(workers: usize) -> Self {
        let lease = (workers > 0).then(|| Lease::take(workers)).flatten();
        Self { threads: 1 + lease.as_ref().map_or(0, Lease::workers), lease }
    }

    /// As many threads as are allowed, free, and of use at this order.
    #[inline]
    pub fn for_order(order: usize, settings: &Settings) -> Self {
        if order < tuning::THREADS_FROM {
            return Self::solo();
        }
        let useful =
            1 + order * usize::from(settings.crossover_divisor.get()) / tuning::THREADS_FROM;
        #[cfg(mathpack_timeline)]
        if let Some(threads) = super::timeline::threads() {
            return Self { lease: None, threads: threads.min(useful) };
        }
        Self::leasing(settings.threads().min(useful) - 1)
    }

    #[inline]
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Gives each thread one run of neighbouring items. A thread gets the same run each time, and
    /// so finds its data in its own cache.
    #[cfg_attr(mathpack_timeline, track_caller)]
    pub fn split<I: Send>(&self, items: &mut [I], work: impl Fn(&mut [I]) + Sync) {
        self.split_by_reference(items, &work)
    }

    #[inline(never)]
    #[cfg_attr(mathpack_timeline, track_caller)]
    fn split_by_reference<I: Send>(&self, items: &mut [I], work: &(dyn Fn(&mut [I]) + Sync)) {
        struct Start<I>(*mut I);
        // SAFETY: threads use the pointer only for disjoint runs of items that are `Send`.
        unsafe impl<I: Send> Sync for Start<I> {}

        let (count, shares) = (items.len(), self.threads().min(items.len()));
        #[cfg(mathpack_timeline)]
        if self.lease.is_none() && shares > 1 {
            let run =
                |share| work(&mut items[share * count / shares..(share + 1) * count / shares]);
            return super::timeline::job(shares, 0..shares, run);
        }
        let Some(lease) = self.lease.as_ref().filter(|_| shares > 1) else { return work(items) };
        let start = Start(items.as_mut_ptr());
        lease.run(shares, &move |share, shares| {
            let (start, first, end) =
                (&start, share * count / shares, (share + 1) * count / shares);
            // SAFETY: each share is run once, and the runs are disjoint parts of `items`.
            work(unsafe { std::slice::from_raw_parts_mut(start.0.add(first), end - first) });
        });
    }

    /// Has each thread take the next item until none is left.
    #[inline]
    #[cfg_attr(mathpack_timeline, track_caller)]
    pub fn drain<I>(&self, items: impl Iterator<Item = I> + Send, work: impl Fn(I) + Sync) {
        self.drain_with(items, &mut [(); 0], |item, _| work(item));
    }

    /// As [`Self::drain`], with `scratch` cut into one equal piece for each thread.
    #[inline]
    #[cfg_attr(mathpack_timeline, track_caller)]
    pub fn drain_with<I, T: Send>(
        &self,
        items: impl Iterator<Item = I> + Send,
        scratch: &mut [T],
        work: impl Fn(I, &mut [T]) + Sync,
    ) {
        self.drain_among(self.threads(), items, scratch, work);
    }

    /// As [`Self::drain_with`], on at most `threads` threads.
    #[inline]
    #[cfg_attr(mathpack_timeline, track_caller)]
    pub fn drain_among<I, T: Send>(
        &self,
        threads: usize,
        items: impl Iterator<Item = I> + Send,
        scratch: &mut [T],
        work: impl Fn(I, &mut [T]) + Sync,
    ) {
        // Passing `dyn` references compiles the closure and the iterator once, and lets callers share `hand_out`.
        let (useful, mut items) =
            (items.size_hint().1.map_or(threads, |most| most.min(threads)), items);
        self.hand_out([threads, useful], &mut items, scratch, &work);
    }

    #[inline(never)]
    #[cfg_attr(mathpack_timeline, track_caller)]
    fn hand_out<I, T: Send>(
        &self,
        [threads, useful]: [usize; 2],
        items: &mut (dyn Iterator<Item = I> + Send),
        scratch: &mut [T],
        work: &(dyn Fn(I, &mut [T]) + Sync),
    ) {
        if useful <= 1 {
            return items.for_each(|item| work(item, scratch));
        }
        let mut pieces = scratch.chunks_exact_mut((scratch.len() / threads).max(1));
        let mut pieces: [&mut [T]; tuning::MAX_THREADS] =
            std::array::from_fn(|_| pieces.next().unwrap_or_default());
        #[cfg(mathpack_timeline)]
        if self.lease.is_none() {
            return super::timeline::job(useful, items, |item| work(item, pieces[0]));
        }
        let items = Mutex::new(items);
        let next = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
        self.with_pieces(&mut pieces[..useful], &|own| {
            while let Some(item) = next() {
                work(item, own);
            }
        });
    }

    /// Runs `work` once on each piece, each on a thread of its own.
    #[inline(never)]
    fn with_pieces<T: Send>(&self, pieces: &mut [&mut [T]], work: &(dyn Fn(&mut [T]) + Sync)) {
        self.split(pieces, |own| work(own[0]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::call::contain_panic;
    use crate::error::Fault;

    #[test]
    fn a_panic_on_any_thread_becomes_a_fault_and_leaves_the_pool_usable() {
        const THREADS: usize = 7;
        let team = Team::leasing(THREADS - 1);
        assert_eq!(team.threads(), THREADS);
        for culprit in 0..=THREADS {
            let mut runs: [_; THREADS] = std::array::from_fn(|share| (share, 0));
            let outcome = contain_panic(|| {
                team.split(&mut runs, |own| {
                    // Long enough for the workers to take their shares.
                    std::thread::sleep(std::time::Duration::from_millis(20));
                    own.iter_mut().for_each(|(_, count)| *count += 1);
                    assert!(own.iter().all(|&(share, _)| share != culprit));
                });
                Ok(())
            });
            assert_eq!(outcome, if culprit < THREADS { Err(Fault::Panic) } else { Ok(()) });
            assert_eq!(runs.map(|(_, count)| count), [1; THREADS]);
        }
    }
}
