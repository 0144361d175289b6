//! Cuts a product with a symmetric matrix into parts that threads can take.
//!
//! Each part is a range of columns and sums into an array of its own. The cuts depend on the
//! order alone and the sums are added up a fixed tree, so the thread count cannot show.

use crate::error::Result;
use crate::float::Float;
use crate::kernel::{Simd, vector, vectorized};
use crate::runtime::tuning::{COLUMN_COST, MAX_PARTS, SPLIT_PRODUCT_FROM};
use crate::runtime::{Context, Team};
use crate::view::MatMut;
use std::ops::Range;

/// A power of two. Longer rows mean more work for each element, and so are cut sooner. Their
/// sums are large, and so are not cut finer in the end.
#[inline(always)]
pub fn count(order: usize, row_length: usize) -> usize {
    let count_at = |order| 1 << SPLIT_PRODUCT_FROM.iter().filter(|&&from| order >= from).count();
    let sooner = if row_length > 1 { count_at(2 * order) } else { 1 };
    count_at(order).max(sooner.min(MAX_PARTS / 2))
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

/// The tree's additions, in order. Each adds the sums of the part in the middle of a range of parts
/// to those of the first.
#[inline(always)]
fn additions(count: usize) -> impl Iterator<Item = Range<usize>> {
    (1..=count.ilog2()).flat_map(move |level| {
        (0..count >> level).map(move |node| node << level..(node + 1) << level)
    })
}

/// One part's columns, and its sums: `row_length` of them for each row of the matrix.
#[derive(Default)]
pub struct Part<'a, T> {
    number: usize,
    count: usize,
    is_backward: bool,
    /// The first of the parts that one thread took with this, and has added up as far as it could.
    run: usize,
    pub columns: Range<usize>,
    pub sums: &'a mut [T],
    /// Whatever else it may write.
    pub storage: &'a mut [T],
}

impl<T> Part<'_, T> {
    /// The first column of each group of `step`, and of the next that is taken or would be.
    #[inline(always)]
    pub fn steps(&self, step: usize) -> impl Iterator<Item = [usize; 2]> + use<T> {
        let (Range { start, end }, is_backward) = (self.columns.clone(), self.is_backward);
        (0..(end - start) / step).map(move |i| {
            if is_backward {
                [end - (i + 1) * step, end.saturating_sub((i + 2) * step)]
            } else {
                [start + i * step, start + (i + 1) * step]
            }
        })
    }

    /// Its share of so many other tasks.
    #[inline(always)]
    pub fn share_of(&self, tasks: usize) -> Range<usize> {
        self.number * tasks / self.count..(self.number + 1) * tasks / self.count
    }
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
    #[inline(always)]
    pub fn length(order: usize, row_length: usize) -> usize {
        let padded_order = order.next_multiple_of(S::LANES);
        count(padded_order, row_length) * padded_order * row_length
    }

    #[inline]
    pub fn new(cx: &Context<'w>, simd: S, order: usize, row_length: usize) -> Result<Self> {
        let sums = cx.workspace.shared_zeros(cx.team, Self::length(order, row_length))?;
        let padded_order = order.next_multiple_of(S::LANES);
        Ok(Self { simd, sums, padded_order, row_length, is_backward: false })
    }

    /// The product with a vector, once it is complete, for each row of the padded matrix.
    #[inline(always)]
    pub fn result(&mut self) -> &mut [S::Real] {
        &mut self.sums[..self.padded_order * self.row_length]
    }

    /// Forms the parts of the product's rows from `first` on, which is a multiple of `S::LANES`.
    ///
    /// `storage_of` is asked, from left to right, for each part's `storage`. `work` adds to a part's
    /// sums what its columns contribute.
    #[inline(always)]
    #[cfg_attr(mathpack_timeline, track_caller)]
    pub fn compute<'a>(
        &'a mut self,
        team: &Team,
        first: usize,
        mut storage_of: impl FnMut(&Part<S::Real>) -> &'a mut [S::Real],
        work: impl Fn(&mut Part<S::Real>) + Sync,
    ) -> Tree {
        let Self { simd, row_length, is_backward, .. } = *self;
        let mut parts: [Part<S::Real>; MAX_PARTS] = Default::default();
        let parts = self.cut(first, &mut parts, &mut storage_of);
        let count = parts.len();
        let run = move |parts: &mut [Part<S::Real>]| {
            let (run, own, work) = (parts[0].number, &mut *parts, &work);
            vectorized!(simd, {
                for p in 0..own.len() {
                    let part = &mut own[if is_backward { own.len() - 1 - p } else { p }];
                    part.run = run;
                    part.sums[part.columns.start * row_length..].fill(S::Real::ZERO);
                    work(part);
                }
            });
            add_within_run(simd, parts, count, row_length);
        };
        // A product with a vector, real or complex, gains most from each thread's cache, and a wider one from balance.
        if row_length <= 2 {
            team.split(parts, run);
        } else {
            let length = count.div_ceil(2 * team.threads().next_power_of_two());
            team.drain(parts.chunks_mut(length), run);
        }
        Tree::of(parts)
    }

    /// Cuts the columns from `first` on into parts, and reverses the direction for the next product.
    #[inline(never)]
    fn cut<'a, 'p>(
        &'a mut self,
        first: usize,
        parts: &'p mut [Part<'a, S::Real>],
        storage_of: &mut StorageOf<'_, 'a, S::Real>,
    ) -> &'p mut [Part<'a, S::Real>] {
        let Self { padded_order, row_length, is_backward, .. } = *self;
        self.is_backward = !is_backward;
        let (count, mut start) = (count(padded_order - first, row_length), first);
        let (parts, sums) = (&mut parts[..count], self.sums.chunks_mut(padded_order * row_length));
        for (number, (part, sums)) in parts.iter_mut().zip(sums).enumerate() {
            let columns = start..edge::<S>(first, padded_order, number + 1, count);
            start = columns.end;
            *part = Part { number, count, is_backward, columns, sums, ..Part::default() };
            part.storage = storage_of(part);
        }
        parts
    }

    /// These rows of the parts, in blocks of `height`, for threads to complete.
    #[inline(always)]
    pub fn blocks<'a>(
        &'a mut self,
        tree: &'a Tree,
        rows: Range<usize>,
        height: usize,
    ) -> impl Iterator<Item = PartialSums<'a, S>> + Send {
        let Self { simd, padded_order, row_length, .. } = *self;
        let length = padded_order * row_length;
        MatMut::new(self.sums, length, tree.count, length)
            .block(rows.start * row_length..rows.end * row_length, 0..tree.count)
            .row_blocks(height * row_length)
            .zip(rows.step_by(height))
            .map(move |(sums, first)| PartialSums { simd, tree, sums, first, row_length })
    }
}

/// What is left to add once the parts are formed.
pub struct Tree {
    count: usize,
    runs: [u8; MAX_PARTS],
    /// The row from which each part has sums.
    starts: [u32; MAX_PARTS],
}

/// Some rows of every part's sums.
pub struct PartialSums<'a, S: Simd> {
    simd: S,
    tree: &'a Tree,
    sums: MatMut<'a, S::Real>,
    pub first: usize,
    row_length: usize,
}

impl<S: Simd> PartialSums<'_, S> {
    /// Those rows of the product.
    #[inline(always)]
    pub fn complete(&mut self) -> &mut [S::Real] {
        let Tree { count, runs, starts } = self.tree;
        for node in additions(*count) {
            let middle = node.start + node.len() / 2;
            let skipped = (starts[middle] as usize).saturating_sub(self.first) * self.row_length;
            if runs[node.start] != runs[node.end - 1] && skipped < self.sums.rows() {
                let (total, next) = self.sums.two_columns_mut(node.start, middle);
                vector::add_multiple(
                    self.simd,
                    &mut total[skipped..],
                    S::Real::ONE,
                    &next[skipped..],
                );
            }
        }
        self.sums.column_mut(0)
    }
}

/// Gives a part its columns of the matrix.
type StorageOf<'f, 'a, T> = dyn FnMut(&Part<T>) -> &'a mut [T] + 'f;

impl Tree {
    #[inline(never)]
    fn of<T>(parts: &[Part<T>]) -> Self {
        let mut tree = Self { count: parts.len(), runs: [0; MAX_PARTS], starts: [0; MAX_PARTS] };
        for (p, part) in parts.iter().enumerate() {
            (tree.runs[p], tree.starts[p]) = (part.run as u8, part.columns.start as u32);
        }
        tree
    }
}

/// Makes those additions, in the tree of `count` parts, whose terms are all among one thread's `parts`.
#[inline(never)]
fn add_within_run<S: Simd>(simd: S, parts: &mut [Part<S::Real>], count: usize, row_length: usize) {
    let own = parts[0].number..parts[0].number + parts.len();
    vectorized!(simd, {
        for node in additions(count) {
            if own.start <= node.start && node.end <= own.end {
                let node = &mut parts[node.start - own.start..][..=node.len() / 2];
                let [total, .., next] = node else { unreachable!() };
                let rows = next.columns.start * row_length..;
                let sums = &mut total.sums[rows.clone()];
                vector::add_multiple(simd, sums, S::Real::ONE, &next.sums[rows]);
            }
        }
    })
}
