//! Splits a product `y = A x`, with `A` symmetric, into parts for threads. `x` is a vector or has a few columns.
//!
//! Each part is a range of columns of `A`, and accumulates its own partial `y`. The split depends only on the
//! dimensions, and the partial sums are added in a fixed binary tree, so `y` is the same for any number of threads.

use crate::error::Result;
use crate::float::Float;
use crate::kernel::{Simd, vector, vectorized};
use crate::runtime::tuning::{COLUMN_COST, MAX_PARTS, SPLIT_PRODUCT_FROM};
use crate::runtime::{Context, Team};
use crate::view::MatMut;
use std::ops::Range;

/// The number of parts: a power of two. With `row_length > 1` there is more work per element of `A`, so splitting
/// starts at half the order. The partial sums are then large, so the maximum count is not raised.
#[inline(always)]
pub fn count(order: usize, row_length: usize) -> usize {
    let count_at = |order| 1 << SPLIT_PRODUCT_FROM.iter().filter(|&&from| order >= from).count();
    let sooner = if row_length > 1 { count_at(2 * order) } else { 1 };
    count_at(order).max(sooner.min(MAX_PARTS / 2))
}

/// The first column of part `p`, when the columns from `first` on are split into `count` parts of equal work. The
/// work in the last `r` columns is proportional to `(r + COLUMN_COST)^2 - COLUMN_COST^2`.
#[inline(always)]
fn edge<S: Simd>(first: usize, padded_order: usize, p: usize, count: usize) -> usize {
    let height = padded_order - first;
    let (whole, start) = ((height + COLUMN_COST) as f64, COLUMN_COST as f64);
    let share = (count - p) as f64 / count as f64;
    let remaining = (share * (whole * whole - start * start) + start * start).sqrt() - start;
    padded_order - (remaining as usize + S::LANES / 2) / S::LANES * S::LANES
}

/// The nodes of the summation tree, leaves first, each as a range of parts. A node stands for
/// `sums[start] += sums[middle]`.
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
    /// The first of the consecutive parts that this part's thread took. The thread adds the tree's nodes among them.
    run: usize,
    pub columns: Range<usize>,
    pub sums: &'a mut [T],
    /// Other memory that this part alone may write, such as its panels of `A`.
    pub storage: &'a mut [T],
}

impl<T> Part<'_, T> {
    /// For each group of `step` columns, in the order of this pass: its first column, and that of the next group,
    /// which may lie outside this part.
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

    /// This part's share of the indices `0..tasks`, for other work that is done in the same pass.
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
    /// Passes alternate in direction, so that each starts on the columns that the previous one left in cache.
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

    /// `y`, with a row for each row of the padded matrix. Valid once all the partial sums have been added.
    #[inline(always)]
    pub fn result(&mut self) -> &mut [S::Real] {
        &mut self.sums[..self.padded_order * self.row_length]
    }

    /// Computes the partial sums of `y` for the trailing matrix from row `first`, a multiple of `S::LANES`.
    ///
    /// `storage_of` is called on each part, from left to right, to supply its `storage`. `work` adds the contribution
    /// of a part's columns to its `sums`.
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
        #[cfg(mathpack_timeline)]
        crate::runtime::timeline::streams(
            (self.padded_order - first).pow(2) / 2 * size_of::<S::Real>(),
        );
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
        // For a real or complex vector, a fixed split keeps each thread's columns in its cache. For more columns of
        // `x`, load balance matters more.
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

    /// Splits these rows of the partial sums into blocks of `height` rows, which threads can complete independently.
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

/// Records which additions of the summation tree remain after [`Product::compute`].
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
    /// Performs the remaining additions, and returns this block's rows of `y`.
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
