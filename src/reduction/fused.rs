//! The reduction for a matrix that fits in cache: one pass over the triangle per column.
//!
//! A step computes `y = A v` and then the update `A -= v w' + w v'`. The update is applied at once only to the column
//! that gives the next `v`. The rest is delayed, and applied in the pass that computes the next `y`. All the vectors
//! are zero in the finished rows, so a pass may run over finished columns of a panel without changing the reflectors
//! stored in them.
//!
//! This is LAPACK's DSYTD2 with its two passes, DSYMV and DSYR2, fused into one (Van Zee and others, 2012).

use super::parts::{self, Product};
use super::reflector::{Negligible, Reflector};
use super::square::{self, Square};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::symmetric::{Pass, update_and_multiply};
use crate::kernel::vector::CarefulSum;
use crate::kernel::{Simd, Vector, vectorized};
use crate::panels::Panels;
use crate::runtime::{Context, Method, Team, bytes};
use crate::tridiagonal::Tridiagonal;
use std::ops::Range;

pub struct Fused<'w, S: Simd> {
    simd: S,
    /// The pending update is `A -= u w' + w u'`.
    u: &'w mut [S::Real],
    w: &'w mut [S::Real],
    /// This step's Householder vector. It is not normalised, which keeps a square root and a division off the
    /// critical path from one step to the next.
    v: &'w mut [S::Real],
    product: Product<'w, S>,
    square: &'w mut [S::Real],
}

impl<'w, S: Simd> Fused<'w, S> {
    pub fn workspace(order: usize) -> usize {
        bytes::<S::Real>(3 * order.next_multiple_of(S::LANES) + square::height::<S>(order).pow(2))
            + bytes::<S::Real>(Product::<S>::length(order, 1))
    }

    #[inline]
    pub fn new(cx: &Context<'w>, simd: S, order: usize) -> Result<Self> {
        cx.record(Method::FusedReduction);
        let padded_order = order.next_multiple_of(S::LANES);
        let buffer = cx.workspace.zeros(3 * padded_order + square::height::<S>(order).pow(2))?;
        let (u, rest) = buffer.split_at_mut(padded_order);
        let (w, rest) = rest.split_at_mut(padded_order);
        let (v, square) = rest.split_at_mut(padded_order);
        Ok(Self { simd, u, w, v, product: Product::new(cx, simd, order, 1)?, square })
    }

    /// Reduces the columns from `first`, which starts a panel, to the end. Given a `permutation`, it may interchange
    /// two rows and columns before a step (see [`Self::pivot`]), and swaps the same two entries of `permutation`.
    #[inline]
    pub fn reduce(
        mut self,
        cx: &Context,
        matrix: &mut Panels<S>,
        first: usize,
        mut negligible: Negligible,
        mut result: Tridiagonal,
        permutation: Option<&mut [u32]>,
    ) {
        let order = matrix.order();
        if permutation.is_some() {
            self.steps(cx, matrix, first..order - 1, &mut negligible, &mut result, permutation);
            // The last step needs no reflector, so no update is pending.
            result.diagonal[order - 1] = matrix.lower().column(order - 1)[0].to_f64();
            return;
        }
        let end = matrix.padded_order() - square::height::<S>(order - first);
        if first < end {
            self.steps(cx, matrix, first..end, &mut negligible, &mut result, None);
        }
        let Self { simd, u, w, v, square: elements, .. } = self;
        let square = Square { simd, elements, u: &mut u[end..], w: &mut w[end..], v };
        square.reduce(matrix, negligible, result.tail(end));
    }

    fn steps(
        &mut self,
        cx: &Context,
        matrix: &mut Panels<S>,
        columns: Range<usize>,
        negligible: &mut Negligible,
        result: &mut Tridiagonal,
        mut permutation: Option<&mut [u32]>,
    ) {
        vectorized!(self.simd, {
            matrix.mirror_diagonal_tiles(columns.start);
            let mut is_update_due = false;
            for k in columns {
                let mut tail_squared = self.take_column(matrix.padded_column_mut(k), k);
                if let Some(permutation) = &mut permutation
                    && let Some(pivot) = self.pivot(matrix, k)
                {
                    permutation.swap(k + 1, pivot);
                    tail_squared = self.take_column(matrix.padded_column_mut(k), k);
                }
                let (diagonal, head) = (self.v[k], self.v[k + 1]);
                result.diagonal[k] = diagonal.to_f64();
                negligible.observe(diagonal.to_f64());
                let reflector = Reflector::new(head, tail_squared, negligible.length_squared());
                result.off_diagonal[k] =
                    reflector.as_ref().map_or(head, |reflector| reflector.image).to_f64();

                if reflector.is_none() && !is_update_due {
                    matrix.padded_column_mut(k).fill(S::Real::ZERO);
                    continue;
                }
                self.complete_direction(k, reflector.as_ref());
                self.pass(cx.team, matrix, k + 1);
                is_update_due = reflector.is_some();
                self.hold_back_update(
                    matrix.padded_column_mut(k),
                    k,
                    reflector.map_or(S::Real::ZERO, |reflector| reflector.weight),
                );
            }
        })
    }

    /// `v :=` column `k` of `A - u w' - w u'`. Returns the squared norm of `v[k + 2..]`.
    #[inline(always)]
    fn take_column(&mut self, column: &[S::Real], k: usize) -> S::Real {
        let (simd, top) = (self.simd, k - k % S::LANES);
        let (u_k, w_k) = (simd.splat(self.u[k]), simd.splat(self.w[k]));
        let (mut rows, tail_start) = (simd.indices(top), simd.constant((k + 2) as i64 as f64));
        let mut squares = CarefulSum::new(simd);
        let update = self.u[top..].chunks_exact(S::LANES).zip(self.w[top..].chunks_exact(S::LANES));
        for ((v, a), (u, w)) in
            self.v[top..].chunks_exact_mut(S::LANES).zip(column.chunks_exact(S::LANES)).zip(update)
        {
            let a = simd.load(a).minus_product(simd.load(u), w_k).minus_product(simd.load(w), u_k);
            simd.store(v, a);
            let tail = rows.if_below(tail_start, simd.zero(), a);
            squares.add_product(tail, tail);
            rows = rows + simd.constant(S::LANES as f64);
        }
        squares.sum()
    }

    /// Symmetric pivoting. Let `v[p]` be the largest element of column `k` below the diagonal. The reflection nearly
    /// interchanges rows `k + 1` and `p`, and if they differ much in size, the rounding errors of the larger swamp
    /// the smaller. So if their diagonal elements differ by a factor above `MAX_DIAGONAL_RATIO`, this interchanges
    /// the two rows and columns exactly, and returns `p`.
    #[cold]
    fn pivot(&mut self, matrix: &mut Panels<S>, k: usize) -> Option<usize> {
        const MAX_DIAGONAL_RATIO: f64 = 16.0;
        let (head, magnitude) = (k + 1, |i: usize| self.v[i].abs());
        let pivot = (head..matrix.order())
            .fold(head, |best, i| if magnitude(i) > magnitude(best) { i } else { best });
        let [a, b] = [head, pivot].map(|i| {
            (matrix.lower().column(i)[0].to_f64() - 2.0 * (self.u[i] * self.w[i]).to_f64()).abs()
        });
        if a.max(b) <= MAX_DIAGONAL_RATIO * a.min(b) {
            return None;
        }
        matrix.lower_mut().exchange(0, head, pivot);
        matrix.mirror_diagonal_tiles(k - k % S::LANES);
        self.u.swap(head, pivot);
        self.w.swap(head, pivot);
        Some(pivot)
    }

    /// Overwrites the column in `v` with its Householder vector, or with zeros if there is no reflector.
    #[inline(always)]
    fn complete_direction(&mut self, k: usize, reflector: Option<&Reflector<S::Real>>) {
        let (simd, top) = (self.simd, k - k % S::LANES);
        let Some(reflector) = reflector else { return self.v[top..].fill(S::Real::ZERO) };
        let head_row = simd.constant((k + 1) as i64 as f64);
        // Whole registers are stored, since the CPU cannot forward a partial store to a later whole load.
        for top in (top..=k + 1).step_by(S::LANES) {
            let (rows, v) = (simd.indices(top), &mut self.v[top..]);
            let head_and_tail = head_row.if_below(rows, simd.load(v), simd.splat(reflector.head));
            simd.store(v, rows.if_below(head_row, simd.zero(), head_and_tail));
        }
    }

    /// `A -= u w' + w u'` and then `y = A v`, in one pass over the panels from the one that contains column `k`.
    #[inline(always)]
    fn pass(&mut self, team: &Team, matrix: &mut Panels<S>, k: usize) {
        let (simd, first, end) = (self.simd, k - k % S::LANES, matrix.padded_order());
        let pass = Pass { u: &*self.u, w: &*self.w, v: &*self.v };
        let elements_in = Panels::<S>::elements_in;
        let mut panels = matrix.panels_from(first);
        if parts::count(end - first, 1) == 1 {
            let y = self.product.result();
            y[first..].fill(S::Real::ZERO);
            for top in (first..end).step_by(S::LANES) {
                let panel;
                (panel, panels) = panels.split_at_mut(S::LANES * (end - top));
                update_and_multiply(simd, panel, top, pass, y);
            }
            return;
        }
        let tree = self.product.compute(
            team,
            first,
            |part| {
                let length = elements_in(end, part.columns.clone());
                panels.split_off_mut(..length).expect("the parts tile the triangle")
            },
            #[inline(always)]
            move |part| {
                for [top, _] in part.steps(S::LANES) {
                    let panel = &mut part.storage[elements_in(end, part.columns.start..top)..];
                    update_and_multiply(simd, panel, top, pass, part.sums);
                }
            },
        );
        for mut block in self.product.blocks(&tree, first..end, end) {
            block.complete();
        }
    }

    /// Given `y = A v`, sets the pending update to `u := v`, `w := 2 weight (y - weight (v' y) v)`, and stores
    /// `v / norm(v)` in `column`. `weight` is `1 / (v' v)`, or zero for no reflection.
    #[inline(always)]
    fn hold_back_update(&mut self, column: &mut [S::Real], k: usize, weight: S::Real) {
        let (simd, top) = (self.simd, k - k % S::LANES);
        let (v, y) = (
            self.v[top..].chunks_exact(S::LANES),
            self.product.result()[top..].chunks_exact(S::LANES),
        );
        let mut products = CarefulSum::new(simd);
        for (v, y) in v.clone().zip(y.clone()) {
            products.add_product(simd.load(v), simd.load(y));
        }
        let along_v = simd.splat(products.sum() * weight);
        let (twice_weight, to_unit) = (simd.splat(weight + weight), simd.splat(weight.sqrt()));
        let (mut rows, head_row) = (simd.indices(top), simd.constant((k + 1) as i64 as f64));
        for ((w, column), (v, y)) in self.w[top..]
            .chunks_exact_mut(S::LANES)
            .zip(column.chunks_exact_mut(S::LANES))
            .zip(v.zip(y))
        {
            let v = simd.load(v);
            simd.store(
                w,
                rows.if_below(
                    head_row,
                    simd.zero(),
                    simd.load(y).minus_product(along_v, v) * twice_weight,
                ),
            );
            simd.store(column, v * to_unit);
            rows = rows + simd.constant(S::LANES as f64);
        }
        std::mem::swap(&mut self.u, &mut self.v);
    }
}
