//! Cuts a product with a symmetric matrix into parts that threads can take.
//!
//! Each part is a range of columns and sums into an array of its own. The cuts depend on the
//! order alone and the sums are added in a fixed tree, so the thread count cannot show.

use crate::error::Result;
use crate::float::Float;
use crate::kernel::{Simd, vector, vectorized};
use crate::runtime::tuning::{COLUMN_COST, MAX_PARTS, SPLIT_PRODUCT_FROM};
use crate::runtime::{Team, Workspace};
use std::ops::Range;

/// A power of two. Wider rows of sums cost more to add, and so get half as many parts.
#[inline(always)]
pub fn count(order: usize, row_length: usize) -> usize {
    match order / SPLIT_PRODUCT_FROM {
        0 => 1,
        doubled => (2 << doubled.ilog2().saturating_sub((row_length > 1).into())).min(MAX_PARTS),
    }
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
    pub fn new(workspace: &'w Workspace, simd: S, order: usize, row_length: usize) -> Result<Self> {
        let padded_order = order.next_multiple_of(S::LANES);
        let sums = workspace.zeros(count(padded_order, row_length) * padded_order * row_length)?;
        Ok(Self { simd, sums, padded_order, row_length, is_backward: false })
    }

    /// The product, with a row for each row of the padded matrix.
    #[inline(always)]
    pub fn result(&mut self) -> &mut [S::Real] {
        &mut self.sums[..self.padded_order * self.row_length]
    }

    /// Forms the rows of [`Self::result`] from `first` on, which is a multiple of `S::LANES`.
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
        // The columns from `edge(p)` on are `count - p` equal shares of the work.
        let edge = |p: usize| {
            let (whole, start) = ((height + COLUMN_COST) as f64, COLUMN_COST as f64);
            let share = (count - p) as f64 / count as f64;
            let remaining =
                (share * (whole * whole - start * start) + start * start).sqrt() - start;
            padded_order - (remaining as usize + S::LANES / 2) / S::LANES * S::LANES
        };
        let mut parts: [Part<S::Real>; MAX_PARTS] = Default::default();
        for (p, sums) in
            self.sums.chunks_exact_mut(padded_order * row_length).take(count).enumerate()
        {
            let columns = edge(p)..edge(p + 1);
            parts[p] =
                Part { holds: p..p + 1, storage: storage_of(columns.clone()), columns, sums };
        }

        let work = &work;
        team.split(&mut parts[..count], |parts| {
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
                add_up(simd, parts, row_length);
            })
        });
        add_up(simd, &mut parts[..count], row_length);
    }
}

/// Makes the additions of the tree that lie within these parts, and are not made yet.
#[inline(always)]
fn add_up<S: Simd>(simd: S, parts: &mut [Part<S::Real>], row_length: usize) {
    let mut span = 1;
    while span < parts.len() {
        let first = parts[0].holds.start.wrapping_neg() % (2 * span);
        for at in (first..parts.len() - span).step_by(2 * span) {
            let [total, .., next] = &mut parts[at..=at + span] else { unreachable!() };
            if total.holds.len() == span && next.holds.len() == span {
                let rows = next.columns.start * row_length..;
                let sums = &mut total.sums[rows.clone()];
                vector::add_multiple(simd, sums, S::Real::ONE, &next.sums[rows]);
                total.holds.end = next.holds.end;
            }
        }
        span *= 2;
    }
}
