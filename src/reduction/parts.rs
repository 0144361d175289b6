//! Cuts a product with a symmetric matrix into parts that threads can take.
//!
//! Each part is a range of columns and sums into an array of its own. The cuts depend on the
//! order alone and the sums are added in a fixed order, so the thread count cannot show.

use crate::error::Result;
use crate::float::Float;
use crate::kernel::{Simd, vector, vectorized};
use crate::runtime::tuning::{COLUMN_COST, MAX_PARTS, SPLIT_PRODUCT_FROM};
use crate::runtime::{Context, Team};
use std::ops::Range;

/// A power of two. Longer rows mean more work for each element, and so are cut sooner. Their
/// sums are large, and so are not cut finer in the end.
#[inline(always)]
pub fn count(order: usize, row_length: usize) -> usize {
    let doubling_from = |from: usize| match order / from {
        0 => 1,
        doubled => (2 << doubled.ilog2()).min(MAX_PARTS),
    };
    let sooner = if row_length > 1 { doubling_from(SPLIT_PRODUCT_FROM / 4) } else { 1 };
    doubling_from(SPLIT_PRODUCT_FROM).max(sooner.min(MAX_PARTS / 2))
}

/// The first column of part `p`, if the columns from `first` on are cut into equal shares of work.
#[inline(always)]
fn edge<S: Simd>(first: usize, padded_order: usize, p: usize, count: usize) -> usize {
    let height = padded_order - first;
    let (whole, start) = ((height + COLUMN_COST) as f64, COLUMN_COST as f64);
    let share = (count - p) as f64 / count as f64;
    let remaining = (share * (whole * whole - start * start) + start * start).sqrt() - start;
    padded_order - (remaining as usize + S::LANES / 2) / S::LANES * S::LANES
}

/// One part's columns, and its sums: `row_length` of them for each row of the matrix.
#[derive(Default)]
pub struct Part<'a, T> {
    /// The parts whose sums this one holds, from its own number on.
    holds: Range<usize>,
    pub columns: Range<usize>,
    pub sums: &'a mut [T],
    /// The storage of the columns, for a pass that also writes them.
    pub storage: &'a mut [T],
}

pub struct Product<'w, S: Simd> {
    simd: S,
    sums: &'w mut [S::Real],
    padded_order: usize,
    row_length: usize,
    /// Passes alternate in direction, so that each starts on what the last left in cache.
    is_backward: bool,
}

impl<'w, S: Simd> Product<'w, S> {
    #[inline]
    pub fn new(cx: &Context<'w>, simd: S, order: usize, row_length: usize) -> Result<Self> {
        let padded_order = order.next_multiple_of(S::LANES);
        let sums = cx
            .workspace
            .shared_zeros(cx.team, count(padded_order, row_length) * padded_order * row_length)?;
        Ok(Self { simd, sums, padded_order, row_length, is_backward: false })
    }

    /// The product with a vector, which has an element for each row of the padded matrix.
    #[inline(always)]
    pub fn result(&mut self) -> &mut [S::Real] {
        &mut self.sums[..self.padded_order]
    }

    /// Forms the rows of [`Self::result`] from `first` on, which is a multiple of `S::LANES`.
    /// Longer rows are left in [`Self::parts`], for the threads to add.
    ///
    /// `work(part, [j, next])` adds to `part.sums` what the group of columns from `j` contributes.
    /// The next step starts at `next`, or would if the part went on.
    #[inline(always)]
    #[cfg_attr(mathpack_timeline, track_caller)]
    pub fn form(
        &mut self,
        team: &Team,
        first: usize,
        work: impl Fn(&mut Part<S::Real>, [usize; 2]) + Sync,
    ) {
        self.form_in_storage(team, first, S::GROUP, |_| &mut [], work);
    }

    /// As [`Self::form`], for `work` that takes `step` columns at a time and also writes them.
    /// `storage_of(columns)` is asked, from left to right, for each part's `storage`.
    #[inline(always)]
    #[cfg_attr(mathpack_timeline, track_caller)]
    pub fn form_in_storage<'a>(
        &'a mut self,
        team: &Team,
        first: usize,
        step: usize,
        mut storage_of: impl FnMut(Range<usize>) -> &'a mut [S::Real],
        work: impl Fn(&mut Part<S::Real>, [usize; 2]) + Sync,
    ) {
        let Self { simd, padded_order, row_length, .. } = *self;
        let (height, is_backward) = (padded_order - first, self.is_backward);
        self.is_backward = !is_backward;

        let count = count(height, row_length);
        let edge = |p| edge::<S>(first, padded_order, p, count);
        let mut parts: [Part<S::Real>; MAX_PARTS] = Default::default();
        for (p, sums) in
            self.sums.chunks_exact_mut(padded_order * row_length).take(count).enumerate()
        {
            let columns = edge(p)..edge(p + 1);
            parts[p] =
                Part { holds: p..p + 1, storage: storage_of(columns.clone()), columns, sums };
        }

        let work = &work;
        let run = |parts: &mut [Part<S::Real>]| {
            vectorized!(simd, {
                let along = |i: usize, count: usize| if is_backward { count - 1 - i } else { i };
                for p in 0..parts.len() {
                    let part = &mut parts[along(p, parts.len())];
                    part.sums[part.columns.start * row_length..].fill(S::Real::ZERO);
                    let steps = part.columns.len() / step;
                    for i in 0..steps {
                        let j = part.columns.start + along(i, steps) * step;
                        let next = if is_backward { j.saturating_sub(step) } else { j + step };
                        work(part, [j, next]);
                    }
                }
                add_up(simd, parts);
            })
        };
        // A product with a vector gains most from each thread's cache, and a wider one from balance.
        if row_length == 1 {
            team.split(&mut parts[..count], run);
            add_up(simd, &mut parts[..count]);
        } else {
            team.drain(parts[..count].chunks_mut(1), run);
        }
    }

    /// After [`Self::form`] with longer rows: the first part's sums, and those to be added to them.
    pub fn parts(&mut self, first: usize) -> (&mut [S::Real], Addends<'_, S::Real>) {
        let Self { padded_order, row_length, .. } = *self;
        let (own, others) = self.sums.split_at_mut(padded_order * row_length);
        let mut starts = [padded_order; MAX_PARTS];
        let count = count(padded_order - first, row_length);
        for p in 1..count {
            starts[p - 1] = edge::<S>(first, padded_order, p, count);
        }
        (own, Addends { sums: others, starts, padded_order, row_length })
    }
}

/// The sums of all the parts but the first, each from the row where it starts.
pub struct Addends<'a, T> {
    sums: &'a [T],
    starts: [usize; MAX_PARTS],
    padded_order: usize,
    row_length: usize,
}

impl<T: Float> Addends<'_, T> {
    /// Completes some rows of the product, from number `first`.
    #[inline(always)]
    pub fn add_to<S: Simd<Real = T>>(&self, simd: S, rows: &mut [T], first: usize) {
        let parts = self.sums.chunks_exact(self.padded_order * self.row_length).zip(self.starts);
        for (sums, start) in parts {
            let skipped = rows.len().min(start.saturating_sub(first) * self.row_length);
            let addend = &sums[first * self.row_length + skipped..];
            vector::add_multiple(simd, &mut rows[skipped..], T::ONE, addend);
        }
    }
}

/// Makes the additions of the tree that lie within these parts, and are not made yet.
#[inline(always)]
fn add_up<S: Simd>(simd: S, parts: &mut [Part<S::Real>]) {
    let mut span = 1;
    while span < parts.len() {
        let first = parts[0].holds.start.wrapping_neg() % (2 * span);
        for at in (first..parts.len() - span).step_by(2 * span) {
            let [total, .., next] = &mut parts[at..=at + span] else { unreachable!() };
            if total.holds.len() == span && next.holds.len() == span {
                let rows = next.columns.start..;
                let sums = &mut total.sums[rows.clone()];
                vector::add_multiple(simd, sums, S::Real::ONE, &next.sums[rows]);
                total.holds.end = next.holds.end;
            }
        }
        span *= 2;
    }
}
