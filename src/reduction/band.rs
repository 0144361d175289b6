//! The first of two stages: from dense to banded (Bischof, Lang and Sun, 2000).
//!
//! A reflector that starts a band's width below the diagonal does not touch the next columns from
//! the right. So a whole block of reflectors is known before any product with the matrix is
//! needed, and that product is a matrix multiplication.

use super::bandwidth::{registers, width};
use super::bulge::Band;
use super::delayed::Delayed;
use super::parts::Product;
use super::reflector::{Negligible, replace_by_reflector};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::product::with_registers;
use crate::kernel::symmetric::multiply_strip;
use crate::kernel::transpose::{columns_to_strip, strip_to_columns};
use crate::kernel::vector::{add_multiple, dot};
use crate::kernel::{Simd, vectorized};
use crate::runtime::{Context, Method};
use crate::view::LowerMut;

/// Fills `band`, and leaves each reflector in its column of `matrix`, from the band's edge down.
pub fn reduce<S: Simd>(
    cx: &Context,
    simd: S,
    mut matrix: LowerMut<S::Real>,
    mut negligible: Negligible,
    band: &mut Band<S>,
) -> Result<()> {
    cx.record(Method::TwoStageReduction);
    let (order, width) = (matrix.order(), width::<S>());
    let mut delayed = Delayed::new(cx.workspace, simd, order, width)?;
    let mut product = Product::new(cx.workspace, simd, order, width)?;
    let strip = cx.workspace.zeros::<S::Real>(order * width)?;
    vectorized!(simd, {
        for first in (0..order).step_by(width) {
            let top = first + width;
            let count = clear_block(simd, &mut matrix, first, &mut negligible, band, &mut delayed);
            if count == 0 {
                continue;
            }
            let (stored, reflectors) = (matrix.as_ref(), delayed.u.as_ref());
            columns_to_strip(simd, &mut strip[top * width..], width, count, |l| {
                (&reflectors.column(l)[top..], S::Real::ONE)
            });
            let strip = &*strip;
            product.form(cx.team, top, |part, steps| {
                with_registers!(const { registers::<S>() }, |W| multiply_strip::<S, W>(
                    simd, stored, steps, strip, part.sums
                ));
            });
            let products = delayed.w.reborrow().block(top..order, 0..count);
            strip_to_columns(simd, products, S::Real::ONE, &product.result()[top * width..], width);
            for _ in 0..count {
                delayed.push(top);
            }
            delayed.apply(cx.team, &mut matrix, top);
        }
    });
    Ok(())
}

/// Clears the block of columns from `first` below the band, and copies what is left to `band`.
/// Returns how many reflectors that took; they are the leading columns of `delayed.u`.
#[inline(always)]
fn clear_block<S: Simd>(
    simd: S,
    matrix: &mut LowerMut<S::Real>,
    first: usize,
    negligible: &mut Negligible,
    band: &mut Band<S>,
    delayed: &mut Delayed<S>,
) -> usize {
    let (order, width) = (matrix.order(), width::<S>());
    let (top, mut count) = (first + width, 0);
    for j in first..order.min(top) {
        let column = matrix.column_mut(j);
        negligible.observe(column[0].wide());
        for l in 0..count {
            let (reflector, rows) = (&delayed.u.as_ref().column(l)[top..], &mut column[top - j..]);
            let along_reflector = dot(simd, reflector, rows);
            add_multiple(simd, rows, S::Real::of(-2.0) * along_reflector, reflector);
        }
        let (within, below) = column.split_at_mut(width.min(order - j));
        band.column_mut(j)[..within.len()].copy_from_slice(within);
        if !below.is_empty() {
            let (image, is_reflected) =
                replace_by_reflector(simd, below, negligible.length_squared());
            band.column_mut(j)[width] = image;
            if is_reflected {
                let reflector = delayed.u.column_mut(count);
                reflector[top..j + width].fill(S::Real::ZERO);
                reflector[j + width..].copy_from_slice(below);
                count += 1;
            }
        }
    }
    count
}
