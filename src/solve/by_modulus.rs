//! QR's job: all the eigenpairs of a tridiagonal matrix, by decreasing modulus.

use super::{ScaledTridiagonal, merge_room, with_precision};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::vector::copy_eigenvector;
use crate::kernel::{Simd, vectorized};
use crate::runtime::{Context, tuning};
use crate::scale::Scale;
use crate::tridiagonal::{self, Spectrum};
use crate::view::MatMut;
use std::hint::select_unpredictable as select;

/// Returns the eigenvalues. The first row of `vectors` is not negative.
#[inline]
pub fn by_modulus<'w, R: Float>(
    cx: &Context<'w>,
    input: ScaledTridiagonal,
    vectors: MatMut<R>,
) -> Result<&'w [R]> {
    with_precision!(cx, R, vectors.rows(), |simd| run(cx, simd, input, vectors))
}

fn run<'w, S: Simd, R: Float>(
    cx: &Context<'w>,
    simd: S,
    input: ScaledTridiagonal,
    mut vectors: MatMut<R>,
) -> Result<&'w [R]> {
    let ScaledTridiagonal { matrix, scale } = input;
    let (order, is_symmetric) = (matrix.order(), matrix.has_zero_diagonal());
    let room = merge_room(order, cx.team.threads());
    if let Some(mut vectors) = vectors.as_type().filter(|_| order > tuning::QR_UP_TO) {
        cx.workspace.expect::<S::Real>(room);
        let spectrum = tridiagonal::eigenpairs_in(cx, simd, matrix, vectors.reborrow())?;
        let (values, columns) = arrange(cx, spectrum, scale, is_symmetric)?;
        permute(simd, vectors, columns, cx.workspace.zeros(order)?);
        return Ok(values);
    }
    cx.workspace.expect::<S::Real>(room + order * order);
    let pairs = tridiagonal::eigenpairs(cx, simd, matrix, 0..order)?;
    let (values, columns) = arrange(cx, pairs.spectrum, scale, is_symmetric)?;
    vectorized!(simd, {
        for (k, &column) in columns.iter().enumerate() {
            copy_eigenvector(simd, vectors.column_mut(k), pairs.vectors.column(column as usize));
        }
    });
    Ok(values)
}

/// The eigenvalues as the caller gets them, and the column of each one's vector.
#[inline(always)]
fn arrange<'w, R: Float>(
    cx: &Context<'w>,
    spectrum: Spectrum,
    scale: Scale,
    is_symmetric: bool,
) -> Result<(&'w [R], &'w mut [u32])> {
    let (order, Spectrum { values: computed, columns: computed_columns }) =
        (spectrum.values.len(), spectrum);
    if is_symmetric {
        // Make the ties exact, so that rounding does not decide which sign comes first.
        for k in 0..order.div_ceil(2) {
            let modulus = (computed[order - 1 - k] - computed[k]) / 2.0;
            (computed[k], computed[order - 1 - k]) = (-modulus, modulus);
        }
    }
    let (ascending, values) = cx.workspace.zeros::<R>(2 * order)?.split_at_mut(order);
    let columns = cx.workspace.zeros(order)?;
    scale.restore(order, computed, ascending)?;
    // The largest modulus is always at one end of what is left.
    let mut low = 0;
    for k in 0..order {
        let high = low + (order - 1 - k);
        let is_low = -ascending[low] > ascending[high];
        let taken = select(is_low, low, high);
        (values[k], columns[k]) = (ascending[taken], computed_columns[taken]);
        low += usize::from(is_low);
    }
    Ok((values, columns))
}

/// Moves column `sources[k]` to `k`, signed by its first element, by following the cycles.
fn permute<S: Simd>(
    simd: S,
    mut vectors: MatMut<S::Real>,
    sources: &mut [u32],
    spare: &mut [S::Real],
) {
    const DONE: u32 = u32::MAX;
    vectorized!(simd, {
        for start in 0..sources.len() {
            if sources[start] == DONE {
                continue;
            }
            spare.copy_from_slice(vectors.column_mut(start));
            let mut k = start;
            loop {
                let source = std::mem::replace(&mut sources[k], DONE) as usize;
                let (target, vector) = if source == start {
                    (vectors.column_mut(k), &mut *spare)
                } else {
                    vectors.two_columns_mut(k, source)
                };
                copy_eigenvector(simd, target, vector);
                if source == start {
                    break;
                }
                k = source;
            }
        }
    })
}
