//! QR's job: all the eigenpairs of a tridiagonal matrix, by decreasing modulus.

use super::deliver::{copy_columns, permute};
use super::input::Given;
use super::with_precision;
use crate::error::Result;
use crate::float::Float;
use crate::kernel::Simd;
use crate::runtime::Context;
use crate::scale::Scale;
use crate::tridiagonal::{Pairs, Spectrum, qr, restore_first_components};
use crate::view::MatMut;
use std::hint::select_unpredictable as select;

/// Takes the diagonal and the off-diagonal, which is one shorter, and returns the eigenvalues.
/// The first row of `vectors` is not negative.
#[inline]
pub fn by_modulus<'w, R: Float>(
    cx: &Context<'w>,
    matrix: [&[R]; 2],
    vectors: MatMut<R>,
) -> Result<&'w [R]> {
    with_precision!(cx, R, vectors.rows(), |simd| run(cx, simd, matrix, vectors))
}

fn run<'w, S: Simd, R: Float>(
    cx: &Context<'w>,
    simd: S,
    matrix: [&[R]; 2],
    vectors: MatMut<R>,
) -> Result<&'w [R]> {
    let given = Given::new(matrix)?;
    let Some((small, scale)) = given.small(cx.workspace)? else {
        return in_blocks(cx, simd, given, vectors);
    };
    let (spectrum, computed) = qr::eigenpairs(cx, simd.wide(), small)?;
    copy_out(cx, simd.wide(), matrix, scale, Pairs::new(spectrum, computed), vectors)
}

#[inline(never)]
fn in_blocks<'w, S: Simd, R: Float>(
    cx: &Context<'w>,
    simd: S,
    given: Given<R>,
    mut vectors: MatMut<R>,
) -> Result<&'w [R]> {
    let mut split = given.split(cx, simd)?;
    split.select_indices(simd.wide(), 0..split.order());
    split.choose_methods(cx, simd)?;
    let Some(same) = vectors.as_type().filter(|_| split.works_in_place()) else {
        return copy_out(cx, simd, given.parts, split.scale, split.eigenpairs(cx, simd)?, vectors);
    };
    let mut pairs = split.eigenpairs_in(cx, simd, same)?;
    restore_first_components(simd, given.parts, split.scale, &mut pairs);
    let (values, columns) = arrange(cx, pairs.spectrum, split.scale, given.parts[0])?;
    permute(cx, simd, pairs.vectors, &pairs.supports, columns)?;
    Ok(values)
}

/// Finishes pairs that are in the workspace.
#[inline(always)]
fn copy_out<'w, S: Simd, R: Float>(
    cx: &Context<'w>,
    simd: S,
    matrix: [&[R]; 2],
    scale: Scale,
    mut pairs: Pairs<S::Real>,
    vectors: MatMut<R>,
) -> Result<&'w [R]> {
    restore_first_components(simd, matrix, scale, &mut pairs);
    let (values, columns) = arrange(cx, pairs.spectrum, scale, matrix[0])?;
    copy_columns(simd, vectors, pairs.vectors.into_ref(), columns);
    Ok(values)
}

/// The eigenvalues as the caller gets them, and the column of each one's vector.
#[inline(always)]
fn arrange<'w, R: Float>(
    cx: &Context<'w>,
    spectrum: Spectrum,
    scale: Scale,
    diagonal: &[R],
) -> Result<(&'w [R], &'w mut [u32])> {
    let (order, Spectrum { values: computed, columns: computed_columns }) =
        (spectrum.values.len(), spectrum);
    if diagonal.iter().all(|&element| element == R::ZERO) {
        // The spectrum is symmetric. Exact ties keep rounding from deciding which sign comes first.
        for k in 0..order.div_ceil(2) {
            let modulus = computed[order - 1 - k].midpoint(-computed[k]);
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
