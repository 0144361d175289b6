//! Accumulates a block of two-sided reflections as the delayed update `A -= U W' + W U'`, and then applies it by
//! matrix multiplication (Dongarra, Hammarling and Sorensen, 1989).

use super::parts::Product;
use crate::error::Result;
use crate::float::Float;
use crate::kernel::product::strip_width;
use crate::kernel::symmetric::multiply_vector;
use crate::kernel::update::{Update, update_block};
use crate::kernel::vector::{add_multiple, copy_scaled, dot};
use crate::kernel::{MAX_LANES, Simd, vectorized};
use crate::runtime::tuning;
use crate::runtime::tuning::REDUCTION_BLOCK;
use crate::runtime::{Context, Team, bytes, matrix_bytes};
use crate::view::{LowerMut, LowerRef, MatMut};

pub struct Delayed<'w, S: Simd> {
    simd: S,
    /// The unit Householder vectors, each with a row for every row of the matrix.
    u: MatMut<'w, S::Real>,
    w: MatMut<'w, S::Real>,
    /// The number of columns of `u` and `w` that are complete.
    rank: usize,
    /// The column of `U W' + W U'` that the next step needs, summed over the first `rank_ahead` reflections only.
    ahead: &'w mut [S::Real],
    rank_ahead: usize,
    product: Product<'w, S>,
    strips: &'w mut [S::Real],
}

impl<'w, S: Simd> Delayed<'w, S> {
    pub fn workspace(order: usize) -> usize {
        bytes::<S::Real>(2 * REDUCTION_BLOCK * order.next_multiple_of(strip_width::<S>()))
            + matrix_bytes::<S::Real>(order, 2 * REDUCTION_BLOCK + 1)
            + bytes::<S::Real>(Product::<S>::length(order, 1))
    }

    pub fn new(cx: &Context<'w>, simd: S, order: usize) -> Result<Self> {
        let strips =
            cx.workspace.zeros(2 * REDUCTION_BLOCK * order.next_multiple_of(strip_width::<S>()))?;
        Ok(Self {
            simd,
            u: cx.workspace.matrix(order, REDUCTION_BLOCK)?,
            w: cx.workspace.matrix(order, REDUCTION_BLOCK)?,
            rank: 0,
            ahead: cx.workspace.zeros(order)?,
            rank_ahead: 0,
            product: Product::new(cx, simd, order, 1)?,
            strips,
        })
    }

    /// Applies the delayed update to rows `j..` of column `j`. Must be called for consecutive `j`.
    #[inline(always)]
    pub fn update_column(&mut self, column: &mut [S::Real], j: usize) {
        if self.rank_ahead > 0 {
            add_multiple(self.simd, column, -S::Real::ONE, &self.ahead[j..]);
        }
        for l in std::mem::take(&mut self.rank_ahead)..self.rank {
            let (u, w) = (&self.u.as_ref().column(l)[j..], &self.w.as_ref().column(l)[j..]);
            add_multiple(self.simd, column, -w[0], u);
            add_multiple(self.simd, column, -u[0], w);
        }
    }

    /// Appends to `U` the unit vector `u` stored below the diagonal of column `k`, and to `W` the vector
    /// `w = 2 (y - (u' y) u)`, where `y = (A - U W' - W U') u`.
    #[inline(always)]
    pub fn push(&mut self, team: &Team, stored: LowerRef<S::Real>, k: usize) {
        // `top` is rounded down to a whole register. That includes finished columns, but `u` is zero in their rows.
        let (simd, top, rank) = (self.simd, (k + 1) / S::LANES * S::LANES, self.rank);
        self.u.column_mut(rank)[top..k + 1].fill(S::Real::ZERO);
        self.u.column_mut(rank)[k + 1..].copy_from_slice(&stored.column(k)[1..]);
        self.multiply(team, stored, top, k + 1);

        let reflector = &self.u.as_ref().column(rank)[top..];
        let product = &mut self.product.result()[top..stored.order()];
        let along_reflector = dot(simd, product, reflector);
        add_multiple(simd, product, -along_reflector, reflector);
        copy_scaled(simd, &mut self.w.column_mut(rank)[top..], S::Real::of(2.0), product);
        (self.rank, self.rank_ahead) = (rank + 1, rank);
    }

    /// Computes `y = (A - U W' - W U') u` from row `top` down, for the newest Householder vector `u`. Also fills
    /// `ahead` for column `next`, while `U` and `W` are in cache.
    #[inline(always)]
    fn multiply(&mut self, team: &Team, stored: LowerRef<S::Real>, top: usize, next: usize) {
        let (simd, order, rank) = (self.simd, stored.order(), self.rank);
        let (u, w) = (self.u.as_ref(), self.w.as_ref());
        // Term `i` of the update is `term(i) term(i ^ 1)'`.
        let term = |i: usize| [u, w][i % 2].column(i / 2);
        let reflector = u.column(rank);

        let mut inner = [S::Real::ZERO; 2 * REDUCTION_BLOCK];
        let mut unshared = &mut inner[..];
        let tree = self.product.compute(
            team,
            top,
            |part| unshared.split_off_mut(..part.share_of(2 * rank).len()).expect("a block"),
            #[inline(always)]
            |part| {
                for steps in part.steps(S::GROUP) {
                    multiply_vector(simd, stored, steps, reflector, part.sums);
                }
                for (i, inner) in part.share_of(2 * rank).zip(&mut *part.storage) {
                    *inner = dot(simd, &term(i)[top..], &reflector[top..]);
                }
            },
        );

        // The rows are independent, so this split may depend on the thread count without changing the result.
        let tasks = (order - top).div_ceil(tuning::CORRECTED_ROWS).next_multiple_of(team.threads());
        let height = (order - top).div_ceil(tasks).next_multiple_of(MAX_LANES);
        let blocks = self.product.blocks(&tree, top..order, height);
        team.drain(blocks.zip(self.ahead[top..].chunks_mut(height)), |(mut block, ahead)| {
            vectorized!(simd, {
                let (first, product) = (block.first, block.complete());
                ahead.fill(S::Real::ZERO);
                for i in 0..2 * rank {
                    add_multiple(simd, product, -inner[i ^ 1], &term(i)[first..]);
                    add_multiple(simd, ahead, term(i ^ 1)[next], &term(i)[first..]);
                }
            })
        });
    }

    /// Applies the update to the columns from `first` on, and starts a new block.
    pub fn apply(&mut self, team: &Team, matrix: &mut LowerMut<S::Real>, first: usize) {
        let (simd, rank, width) = (self.simd, std::mem::take(&mut self.rank), strip_width::<S>());
        self.rank_ahead = 0;
        if rank == 0 {
            return;
        }
        let (u, w, order) = (self.u.as_ref(), self.w.as_ref(), matrix.order());
        let tasks = self.strips.chunks_mut(tuning::PACKED_STRIPS * 2 * rank * width);
        team.drain(
            (first..order).step_by(tuning::PACKED_STRIPS * width).zip(tasks),
            |(first, strips)| {
                vectorized!(simd, {
                    let strips = strips.chunks_exact_mut(2 * rank * width);
                    for (top, strip) in (first..order).step_by(width).zip(strips) {
                        let rows = top..order.min(top + width);
                        for (l, row) in strip.chunks_exact_mut(width).enumerate() {
                            let source = if l < rank { u.column(l) } else { w.column(l - rank) };
                            copy_scaled(
                                simd,
                                &mut row[..rows.len()],
                                S::Real::ONE,
                                &source[rows.clone()],
                            );
                        }
                    }
                })
            },
        );
        let strips = &*self.strips;
        team.drain(matrix.column_blocks(first, width).enumerate(), |(index, block)| {
            update_block(simd, Update::Crossed, block, &strips[index * 2 * rank * width..], rank);
        });
    }
}
