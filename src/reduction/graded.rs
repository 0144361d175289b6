//! The reduction of a graded matrix, with one reflector per column.
//!
//! Nothing small is dropped, and rows are exchanged so that no reflection mixes a large row into a
//! small one. The caller is owed reflectors with no exchanges. The first row stays where it is, so
//! the same `Q` is a product of those too, which its own QR factorisation finds.

use super::block_reflectors::BlockReflectors;
use super::fused::Fused;
use super::reflector::{Negligible, replace_by_reflector};
use crate::error::Result;
use crate::float::power_of_two;
use crate::kernel::product::strip_width;
use crate::kernel::vector::{add_multiple, dot};
use crate::kernel::{Simd, vectorized};
use crate::panels::Panels;
use crate::runtime::{Context, Underflow, float_env};
use crate::tridiagonal::Tridiagonal;
use crate::view::{LowerMut, LowerRef, MatMut};

/// The matrix arrives scaled so that its largest element is near 2 to this power. Products of three
/// elements are formed, and that leaves the most room for small ones.
pub const MAX_EXPONENT: i64 = 300;

/// The part of a column that is dropped, since its square would be out of range.
pub const NEGLIGIBLE: f64 = power_of_two(-350);

/// Leaves the reflectors in `matrix`.
pub fn reduce<'w, S: Simd<Real = f64>>(
    cx: &Context<'w>,
    simd: S,
    matrix: &mut Panels<S>,
) -> Result<Tridiagonal<'w>> {
    let order = matrix.order();
    let (mut result, places) =
        (Tridiagonal::zeros(cx.workspace, order)?, cx.workspace.indices(order)?);
    float_env::with(Underflow::Flush, || {
        let negligible = Negligible::under(NEGLIGIBLE);
        Fused::new(cx, simd, order)?.reduce(
            cx,
            matrix,
            0,
            negligible,
            result.tail(0),
            Some(places),
        );
        if !places.is_sorted() {
            cx.aside(|cx| {
                let q = multiply_out(cx, simd, matrix.lower(), places)?;
                factor(cx, simd, q, matrix.lower_mut(), result.off_diagonal);
                Ok(())
            })?;
        }
        Ok(result)
    })
}

/// The product of the reflectors, with its rows put back in their places.
fn multiply_out<'w, S: Simd<Real = f64>>(
    cx: &Context<'w>,
    simd: S,
    reflectors: LowerRef<f64>,
    places: &[u32],
) -> Result<MatMut<'w, f64>> {
    let (order, width) = (places.len(), strip_width::<S>());
    let mut q = cx.workspace.matrix(order, order)?;
    let strips = cx.workspace.zeros(cx.team.threads() * order * width)?;
    let block_reflectors = BlockReflectors::new(cx, simd, reflectors, 1)?;
    cx.team.drain_with(
        q.reborrow().column_blocks(width).enumerate(),
        strips,
        |(index, mut block), strip| {
            strip.fill(0.0);
            (0..block.columns()).for_each(|j| strip[(index * width + j) * width + j] = 1.0);
            block_reflectors.apply(strip, width);
            for j in 0..block.columns() {
                let column = block.column_mut(j);
                places
                    .iter()
                    .enumerate()
                    .for_each(|(i, &place)| column[place as usize] = strip[i * width + j]);
            }
        },
    );
    Ok(q)
}

/// Finds the reflectors whose product is `q` but for its columns' signs, which go to the off-diagonal.
fn factor<S: Simd<Real = f64>>(
    cx: &Context,
    simd: S,
    q: MatMut<f64>,
    mut reflectors: LowerMut<f64>,
    off_diagonal: &mut [f64],
) {
    let (order, width) = (q.rows(), strip_width::<S>());
    let reflect = |reflectors: LowerRef<f64>, block: &mut MatMut<f64>, first: usize, r: usize| {
        let (w, mut block) = (&reflectors.column(r - 1)[1..], block.reborrow());
        vectorized!(simd, {
            for j in first..block.columns() {
                let x = &mut block.column_mut(j)[r..];
                add_multiple(simd, x, -2.0 * dot(simd, w, x), w);
            }
        })
    };
    let (mut rest, mut top) = (q.block(0..order, 1..order), 1);
    while top < order {
        let (mut panel, others) = rest.split_columns(width.min(order - top));
        let rows = top..top + panel.columns();
        for (j, r) in rows.clone().enumerate() {
            let w = &mut reflectors.column_mut(r - 1)[1..];
            w.copy_from_slice(&panel.column_mut(j)[r..]);
            let (image, _) = vectorized!(simd, replace_by_reflector(simd, w, NEGLIGIBLE));
            off_diagonal[r - 1] *= image.signum();
            off_diagonal[r] *= image.signum();
            reflect(reflectors.as_ref(), &mut panel, j + 1, r);
        }
        (rest, top) = (others, rows.end);
        let reflectors = reflectors.as_ref();
        cx.team.drain(rest.reborrow().column_blocks(width), |mut block| {
            rows.clone().for_each(|r| reflect(reflectors, &mut block, 0, r));
        });
    }
}
