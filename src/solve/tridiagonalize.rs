//! TRIDMX's job: the tridiagonal form, with the reflectors left in the caller's triangle.

use super::input::{Size, largest_of_few, measure, to_panels};
use super::with_precision;
use crate::error::{Fault, Result};
use crate::float::Float;
use crate::kernel::{Simd, vector, vectorized};
use crate::reduction::{self, Unrolled, with_order};
use crate::runtime::{Context, Method};
use crate::scale::Scale;
use crate::tridiagonal::Tridiagonal;
use crate::view::{LowerMut, Symmetric};

/// Returns the diagonal, and the off-diagonal after a leading zero.
#[inline]
pub fn tridiagonalize<'w, R: Float>(
    cx: &Context<'w>,
    matrix: LowerMut<R>,
) -> Result<(&'w [R], &'w [R])> {
    with_precision!(cx, R, matrix.order(), |simd| run(cx, simd, matrix))
}

fn run<'w, S: Simd, R: Float>(
    cx: &Context<'w>,
    simd: S,
    mut matrix: LowerMut<R>,
) -> Result<(&'w [R], &'w [R])> {
    let order = matrix.order();
    let (diagonal, off_diagonal) = cx.workspace.zeros(2 * order)?.split_at_mut(order);
    if reduction::is_unrolled::<S>(order) {
        cx.record(Method::UnrolledReduction);
        with_order!(order, |N| run_unrolled::<R, N>(matrix, diagonal, off_diagonal))?;
        return Ok((diagonal, off_diagonal));
    }
    let size = measure(simd, Symmetric::Lower(matrix.as_ref()))?;
    let mut restore = |result: Tridiagonal, scale: Scale| {
        scale.restore(order, result.diagonal, diagonal)?;
        scale.restore(order, result.off_diagonal, &mut off_diagonal[1..])
    };

    // A result that may overflow must be seen before the input is given up.
    let cannot_overflow = size.largest < R::LARGEST / (2 * order) as f64;
    match matrix.as_type().filter(|_| reduction::blocked_columns(order) > 0 && cannot_overflow) {
        Some(matrix) => {
            let factor = S::Real::of(size.scale.inward);
            restore(
                reduction::one_stage_in_place(cx, simd, matrix, factor, size.negligible)?,
                size.scale,
            )?;
        }
        None => {
            cx.workspace.expect::<S::Real>((order / 2 + 48) * order);
            let mut panels = to_panels(
                cx.workspace,
                simd,
                Symmetric::Lower(matrix.as_ref()),
                size.scale.inward,
            )?;
            restore(reduction::one_stage(cx, simd, &mut panels, size.negligible)?, size.scale)?;
            vectorized!(simd, {
                let reflectors = panels.lower();
                for j in 0..order {
                    vector::copy_scaled(
                        simd,
                        matrix.column_mut(j),
                        S::Real::ONE,
                        reflectors.column(j),
                    );
                }
            });
        }
    }
    Ok((diagonal, off_diagonal))
}

fn run_unrolled<R: Float, const N: usize>(
    matrix: LowerMut<R>,
    diagonal: &mut [R],
    off_diagonal: &mut [R],
) -> Result<()> {
    let source = matrix.as_ref();
    let largest = largest_of_few(Unrolled::<N>::read(source, 1.0).elements())
        .ok_or_else(|| Fault::first_not_finite(Symmetric::Lower(source).entries()))?;
    let Size { scale, negligible, .. } = Size::of::<f64>(largest);
    let mut triangle = Unrolled::<N>::read(source, scale.inward);
    let result = triangle.reduce(negligible);
    scale.restore(N, &result[0], &mut diagonal[..N])?;
    scale.restore(N, &result[1], &mut off_diagonal[1..N])?;
    triangle.write(matrix);
    Ok(())
}
