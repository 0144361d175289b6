//! The reduction of a graded matrix, with one reflector per column.
//!
//! Small elements are kept, and symmetric pivoting stops a reflection from mixing a large row into a small one. The
//! caller expects `Q` as a product of reflectors with no permutation. Since `Q e_1 = e_1`, such a product exists, and
//! the QR factorisation of `Q` finds it.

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

/// The matrix arrives scaled so that its largest element is near `2^MAX_EXPONENT`. Products of three elements, such
/// as `v' A v`, then stay finite, and small elements are as far from underflow as possible.
pub const MAX_EXPONENT: i64 = 300;

/// A column's tail is dropped if its norm is at most this, since a product of three such elements would underflow.
pub const NEGLIGIBLE: f64 = power_of_two(-350);

/// Returns `T`, and overwrites `matrix` with the reflectors.
pub fn reduce<'w, S: Simd<Real = f64>>(
    cx: &Context<'w>,
    simd: S,
    matrix: &mut Panels<S>,
) -> Result<Tridiagonal<'w>> {
    let order = matrix.order();
    let (mut result, permutation) =
        (Tridiagonal::zeros(cx.workspace, order)?, cx.workspace.indices(order)?);
    float_env::with(Underflow::Flush, || {
        let negligible = Negligible::under(NEGLIGIBLE);
        Fused::new(cx, simd, order)?.reduce(
            cx,
            matrix,
            0,
            negligible,
            result.tail(0),
            Some(permutation),
        );
        if !permutation.is_sorted() {
            cx.aside(|cx| {
                let q = multiply_out(cx, simd, matrix.lower(), permutation)?;
                factor(cx, simd, q, matrix.lower_mut(), result.off_diagonal);
                Ok(())
            })?;
        }
        Ok(result)
    })
}

/// Forms `Q` explicitly: row `i` of the product of the reflectors becomes row `permutation[i]` of `Q`.
fn multiply_out<'w, S: Simd<Real = f64>>(
    cx: &Context<'w>,
    simd: S,
    reflectors: LowerRef<f64>,
    permutation: &[u32],
) -> Result<MatMut<'w, f64>> {
    let (order, width) = (permutation.len(), strip_width::<S>());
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
                permutation
                    .iter()
                    .enumerate()
                    .for_each(|(i, &row)| column[row as usize] = strip[i * width + j]);
            }
        },
    );
    Ok(q)
}

/// Householder QR of the orthogonal `q`: `q = H D`, with `D` a diagonal matrix of signs. Stores the reflectors of
/// `H`, and sets `T := D T D`, which changes only signs in `off_diagonal`.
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
            let (image, _) =
                vectorized!(simd, replace_by_reflector(simd, w, NEGLIGIBLE * NEGLIGIBLE));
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
