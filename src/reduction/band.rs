//! The first of two stages: from dense to banded (Bischof, Lang and Sun, 2000).
//!
//! A reflector that starts `width` rows below the diagonal leaves the rest of its block of columns unchanged when
//! applied from the right. So a whole block of Householder vectors `U` is known before any product with `A` is
//! needed, and `Y = A U` is a matrix multiplication. The product of the reflectors is `I - U T U'`, where `T` is
//! upper triangular (the compact WY form). The two-sided update is `A -= U W' + W U'`, where
//! `W = Y T - U (T' U' Y T) / 2`.
//!
//! LAPACK's counterpart is DSYTRD_SY2SB.

use super::bandwidth::{registers, width};
use super::bulge::Band;
use super::parts::Product;
use super::reflector::{Negligible, replace_by_reflector};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::product::{
    STRIP_REGISTERS, Tile, add_row, load_row, store_row, strip_width, with_registers,
};
use crate::kernel::symmetric::multiply_strip;
use crate::kernel::transpose::{columns_to_strip, transpose_strip};
use crate::kernel::update::{Update, update_block};
use crate::kernel::vector::{add_multiple, copy_scaled, dot};
use crate::kernel::{Simd, inlined, unroll, vectorized};
use crate::runtime::tuning;
use crate::runtime::{Context, Method, Team, bytes, matrix_bytes};
use crate::view::{LowerMut, MatMut};

pub fn workspace<S: Simd>(order: usize) -> usize {
    let change = Change::<S>::lengths(order).map(bytes::<S::Real>).iter().sum::<usize>();
    2 * matrix_bytes::<S::Real>(order, width::<S>())
        + bytes::<S::Real>(Product::<S>::length(order, width::<S>()))
        + change
}

/// Fills `band`, and leaves each reflector in its column of `matrix`, from the band's edge down.
pub fn reduce<S: Simd>(
    cx: &Context,
    simd: S,
    mut matrix: LowerMut<S::Real>,
    negligible: Negligible,
    band: &mut Band<S>,
) -> Result<()> {
    cx.record(Method::TwoStageReduction);
    let (order, width) = (matrix.order(), width::<S>());
    let mut block = Reflectors {
        simd,
        negligible,
        columns: cx.workspace.matrix(order, width)?,
        rows: cx.workspace.zeros(order * width)?,
        are_any: false,
    };
    let mut change = Change::new(cx, simd, order)?;
    block.clear(&mut matrix, 0, band);
    for top in (width..order).step_by(width) {
        if !block.are_any {
            block.clear(&mut matrix, top, band);
            continue;
        }
        with_registers!(const { registers::<S>() }, |W| {
            change.multiply::<W>(cx.team, &matrix, &block, top);
            change.find_factors::<W>(order - top);
        });
        let strips = change.complete(cx.team, order - top);
        // Look-ahead: the thread that updates the first columns also computes their reflectors, while the other
        // threads update the rest.
        let mut next = Some((&mut block, &mut *band));
        let tasks = matrix.column_blocks(top, strip_width::<S>()).enumerate();
        cx.team.drain(tasks.map(|task| (task, next.take())), |((index, mut columns), next)| {
            let strips = &strips[index * Change::<S>::STRIP..];
            update_block(simd, Update::Crossed, columns.reborrow(), strips, width);
            if let Some((block, band)) = next {
                block.clear(&mut columns, top, band);
            }
        });
    }
    Ok(())
}

/// One block's Householder vectors `U`, with a row for each row of the matrix. Columns that need no reflector are
/// skipped, and `U` is padded with zero columns.
struct Reflectors<'w, S: Simd> {
    simd: S,
    negligible: Negligible,
    columns: MatMut<'w, S::Real>,
    /// `U` again, stored by rows as a strip.
    rows: &'w mut [S::Real],
    are_any: bool,
}

impl<S: Simd> Reflectors<'_, S> {
    /// Annihilates the `width` columns from `first` below the band, and copies their part of the band to `band`.
    #[inline(never)]
    fn clear(&mut self, matrix: &mut LowerMut<S::Real>, first: usize, band: &mut Band<S>) {
        let (simd, order, width) = (self.simd, matrix.order(), width::<S>());
        let (top, mut count) = (first + width, 0);
        vectorized!(simd, {
            for j in first..order.min(top) {
                let column = matrix.column_mut(j);
                self.negligible.observe(column[0].to_f64());
                for l in 0..count {
                    let reflector = &self.columns.as_ref().column(l)[top..];
                    let rows = &mut column[top - j..];
                    let along_reflector = dot(simd, reflector, rows);
                    add_multiple(simd, rows, S::Real::of(-2.0) * along_reflector, reflector);
                }
                let (within, below) = column.split_at_mut(width.min(order - j));
                band.column_mut(j)[..within.len()].copy_from_slice(within);
                if !below.is_empty() {
                    let (image, is_reflected) =
                        replace_by_reflector(simd, below, self.negligible.length_squared());
                    band.column_mut(j)[width] = image;
                    if is_reflected {
                        let reflector = self.columns.column_mut(count);
                        reflector[top..j + width].fill(S::Real::ZERO);
                        reflector[j + width..].copy_from_slice(below);
                        count += 1;
                    }
                }
            }
            self.are_any = count > 0;
            if self.are_any {
                (count..width).for_each(|l| self.columns.column_mut(l)[top..].fill(S::Real::ZERO));
                columns_to_strip(simd, &mut self.rows[top * width..], width, width, |l| {
                    (&self.columns.as_ref().column(l)[top..], S::Real::ONE)
                });
            }
        })
    }
}

/// The update `A -= U W' + W U'` of the trailing matrix by one block of reflectors.
struct Change<'w, S: Simd> {
    simd: S,
    product: Product<'w, S>,
    /// `U` and `Y`, packed for `update_block`. [`Self::complete`] overwrites `Y` with `W`.
    strips: &'w mut [S::Real],
    /// Each task's partial sums of `U' Y` and `U' U`, over its own rows of `U`.
    inner: &'w mut [S::Real],
    /// `-(T' U' Y T) / 2` and then `T`, by rows, so that `W = [U, Y] * factors`.
    factors: &'w mut [S::Real],
}

impl<'w, S: Simd> Change<'w, S> {
    const WIDTH: usize = width::<S>();
    const SQUARE: usize = Self::WIDTH * Self::WIDTH;
    const STRIP: usize = 2 * Self::WIDTH * strip_width::<S>();
    const TASK_ROWS: usize = tuning::BAND_STRIPS * strip_width::<S>();

    fn lengths(order: usize) -> [usize; 3] {
        let inner = order.div_ceil(Self::TASK_ROWS) * 2 * Self::SQUARE;
        [order.div_ceil(strip_width::<S>()) * Self::STRIP, inner, 2 * Self::SQUARE]
    }

    fn new(cx: &Context<'w>, simd: S, order: usize) -> Result<Self> {
        let product = Product::new(cx, simd, order, Self::WIDTH)?;
        let [strips, inner, factors] =
            Self::lengths(order).map(|length| cx.workspace.zeros(length));
        Ok(Self { simd, product, strips: strips?, inner: inner?, factors: factors? })
    }

    /// Computes `Y = A U` from row `top` down, and fills `strips` and `inner`.
    fn multiply<const W: usize>(
        &mut self,
        team: &Team,
        matrix: &LowerMut<S::Real>,
        block: &Reflectors<S>,
        top: usize,
    ) {
        let (simd, width, order) = (self.simd, Self::WIDTH, matrix.order());
        let (stored, u_rows, u_columns) = (matrix.as_ref(), &*block.rows, block.columns.as_ref());
        let tree = self.product.compute(
            team,
            top,
            |_| &mut [],
            |part| {
                for steps in part.steps(S::GROUP) {
                    multiply_strip::<S, W>(simd, stored, steps, u_rows, part.sums);
                }
            },
        );
        let tasks = self
            .product
            .blocks(&tree, top..order, Self::TASK_ROWS)
            .zip(self.strips.chunks_mut(tuning::BAND_STRIPS * Self::STRIP))
            .zip(self.inner.chunks_mut(2 * Self::SQUARE));
        team.drain(tasks, |((mut block, strips), inner)| {
            vectorized!(simd, {
                let (first, y) = (block.first, &*block.complete());
                let u = &u_rows[first * width..][..y.len()];
                for (right, inner) in [y, u].into_iter().zip(inner.chunks_mut(Self::SQUARE)) {
                    for l in (0..width).step_by(S::GROUP) {
                        let mut tile = Tile::<S, W>::zero(simd, S::GROUP);
                        tile.add_packed_product(right, u, width, l);
                        unroll!(S::GROUP, |g| store_row(
                            simd,
                            &mut inner[(l + g) * width..],
                            tile.rows[g]
                        ));
                    }
                }
                let length = strip_width::<S>();
                let strips = y.chunks(length * width).zip(strips.chunks_mut(Self::STRIP));
                for (first, (y, strip)) in (first..).step_by(length).zip(strips) {
                    let height = y.len() / width;
                    if height < length {
                        strip.fill(S::Real::ZERO);
                    }
                    let (for_u, for_y) = strip.split_at_mut(Self::STRIP / 2);
                    for (l, row) in for_u.chunks_exact_mut(length).enumerate() {
                        let source = &u_columns.column(l)[first..];
                        copy_scaled(simd, &mut row[..height], S::Real::ONE, source);
                    }
                    let store = inlined!(|l: usize, i: usize, vector| {
                        simd.store(&mut for_y[l * length + i..], vector)
                    });
                    transpose_strip(simd, y, width, [height, width], S::Real::ONE, store);
                }
            })
        });
    }

    /// Fills `factors`, using `inv(T) = I / 2 + (the strictly upper triangle of U' U)`.
    fn find_factors<const W: usize>(&mut self, height: usize) {
        let (simd, width) = (self.simd, Self::WIDTH);
        vectorized!(simd, {
            let (sums, others) = self.inner.split_at_mut(2 * Self::SQUARE);
            for other in others.chunks(sums.len()).take((height - 1) / Self::TASK_ROWS) {
                add_multiple(simd, sums, S::Real::ONE, other);
            }
            let (uy, uu) = sums.split_at_mut(Self::SQUARE);
            let (for_u, t) = self.factors.split_at_mut(Self::SQUARE);
            // `by * sum over l of factors[l * step] * (row l of rows)`
            let combine =
                inlined!(|rows: &[S::Real], factors: &[S::Real], step: usize, by: f64| {
                    let mut sum = [simd.zero(); W];
                    for (l, row) in rows.chunks_exact(width).enumerate() {
                        let factor = S::Real::of(by) * factors[l * step];
                        add_row(simd, &mut sum, factor, load_row::<S, W>(simd, row));
                    }
                    sum
                });
            for i in (0..width).rev() {
                let row = combine(&t[(i + 1) * width..], &uu[i * width + i + 1..], 1, -2.0);
                store_row(simd, &mut t[i * width..], row);
                t[i * width + i] = S::Real::of(2.0);
            }
            let uyt = uu;
            for i in 0..width {
                store_row(simd, &mut uyt[i * width..], combine(t, &uy[i * width..], 1, 1.0));
            }
            for i in 0..width {
                store_row(simd, &mut for_u[i * width..], combine(uyt, &t[i..], width, -0.5));
            }
        })
    }

    /// Overwrites `Y` with `W = [U, Y] * factors`, and returns the strips.
    fn complete(&mut self, team: &Team, height: usize) -> &[S::Real] {
        let (simd, width, length) = (self.simd, Self::WIDTH, strip_width::<S>());
        let strips = &mut self.strips[..height.div_ceil(length) * Self::STRIP];
        let factors = &*self.factors;
        team.drain(strips.chunks_mut(tuning::BAND_STRIPS * Self::STRIP), |strips| {
            vectorized!(simd, {
                for strip in strips.chunks_exact_mut(Self::STRIP) {
                    // `T` is upper triangular, so column `l` of `W` needs only columns `0..=l` of `Y`. Going
                    // backwards therefore works in place.
                    for l in (0..width).step_by(S::GROUP).rev() {
                        let mut tile = Tile::<S, STRIP_REGISTERS>::zero(simd, S::GROUP);
                        let needed = &strip[..(width + l + S::GROUP) * length];
                        tile.add_packed_product(needed, factors, width, l);
                        unroll!(S::GROUP, |g| store_row(
                            simd,
                            &mut strip[(width + l + g) * length..],
                            tile.rows[g]
                        ));
                    }
                }
            })
        });
        strips
    }
}
