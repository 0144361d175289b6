//! Copies between a triangle and strips (see `kernel::product`), and the update of the trailing matrix from strips.
//!
//! A matrix is stored as `P` real triangles, its *parts*. A real matrix has one. A complex `A` has two, the real and
//! imaginary parts of `conj(A)`, and each complex row of a strip is stored as two real rows.

use crate::float::Float;
use crate::kernel::product::strip_width;
use crate::kernel::transpose::columns_to_strip;
use crate::kernel::update::{Update, update_block_by};
use crate::kernel::vector::copy_scaled;
use crate::kernel::{Simd, vectorized};
use crate::runtime::Team;
use crate::view::{LowerMut, LowerRef, Symmetric};
use std::ops::Range;

/// Fills a strip with these columns of a symmetric matrix, from row `top` down, padded with zeros. The strip's rows
/// must include the columns' diagonal block.
#[inline(never)]
pub fn load<S: Simd, R: Float>(
    simd: S,
    matrix: Symmetric<R>,
    columns: Range<usize>,
    top: usize,
    strip: &mut [S::Real],
) {
    let (Range { start, end }, width) = (columns, strip_width::<S>());
    let bottom = matrix.order().min(top + strip.len() / width);
    strip[if end - start < width { 0 } else { (bottom - top) * width }..].fill(S::Real::ZERO);
    // By symmetry, on one side of the diagonal each row of the strip is contiguous in a stored column.
    let (as_rows, as_columns) =
        if matrix.is_upper() { (start..bottom, top..start) } else { (top..end, end..bottom) };
    if !as_columns.is_empty() {
        let target = &mut strip[(as_columns.start - top) * width..];
        columns_to_strip(simd, target, width, end - start, |lane| {
            let skipped = if matrix.is_upper() { 0 } else { start + lane };
            let column = &matrix.stored_column(start + lane)[as_columns.start - skipped..];
            (&column[..as_columns.len()], S::Real::ONE)
        });
    }
    vectorized!(simd, {
        for i in as_rows {
            let (row, column) = (&mut strip[(i - top) * width..], matrix.stored_column(i));
            if matrix.is_upper() {
                copy_scaled(
                    simd,
                    &mut row[..end.min(i + 1) - start],
                    S::Real::ONE,
                    &column[start..],
                );
            } else {
                let from = start.max(i);
                let row = &mut row[from - start..end - start];
                copy_scaled(simd, row, S::Real::ONE, &column[from - i..]);
            }
        }
        let diagonal_block = &mut strip[(start - top) * width..];
        for i in 1..end - start {
            for j in 0..i {
                let (below, above) = (i * width + j, j * width + i);
                let (to, from) = if matrix.is_upper() { (above, below) } else { (below, above) };
                diagonal_block[to] = diagonal_block[from];
            }
        }
    })
}

/// Fills a strip with the transpose of a block of `matrix`: up to `strip_width` of the `rows`, padded with zeros, in
/// the columns from `first`. Row `k` of the strip comes from column `first + k / P` of part `k % P`.
#[inline(always)]
pub fn load_rows<S: Simd, const P: usize>(
    simd: S,
    matrix: [LowerRef<S::Real>; P],
    rows: Range<usize>,
    first: usize,
    strip: &mut [S::Real],
) {
    for (k, row) in strip.chunks_exact_mut(strip_width::<S>()).enumerate() {
        let (row, padding) = row.split_at_mut(rows.len().min(strip_width::<S>()));
        let j = first + k / P;
        copy_scaled(simd, row, S::Real::ONE, &matrix[k % P].column(j)[rows.start - j..]);
        padding.fill(S::Real::ZERO);
    }
}

/// Inverse of [`load_rows`] for one `part`: copies strips to the rows of `block` below its diagonal block.
#[inline(never)]
fn store_below_diagonal_block<S: Simd, const P: usize>(
    simd: S,
    block: &mut LowerMut<S::Real>,
    strips: &[S::Real],
    part: usize,
) {
    vectorized!(simd, {
        let (size, width) = (block.column_range().len(), strip_width::<S>());
        for (l, column) in block.columns_mut().enumerate() {
            for (piece, strip) in
                column[size - l..].chunks_mut(width).zip(strips.chunks_exact(P * size * width))
            {
                copy_scaled(simd, piece, S::Real::ONE, &strip[(P * l + part) * width..]);
            }
        }
    })
}

/// Copies `results` to `columns`, below their diagonal block, and subtracts from the trailing matrix the `update`
/// whose factors are in `updates`. A complex matrix needs a strip of `scratch` for each thread.
pub fn update_later<S: Simd, const P: usize>(
    team: &Team,
    simd: S,
    matrix: &mut [LowerMut<S::Real>; P],
    columns: Range<usize>,
    update: Update,
    [updates, results]: [&[S::Real]; 2],
    scratch: &mut [S::Real],
) {
    let width = strip_width::<S>();
    let length = P * columns.len() * width * if update == Update::Crossed { 2 } else { 1 };
    for (part, matrix) in matrix.iter_mut().enumerate() {
        let (own, later) = matrix.split_columns(columns.clone(), width);
        team.drain_with(std::iter::once(own).chain(later), scratch, |mut block, times_i| {
            let Some(offset) = block.column_range().start.checked_sub(columns.end) else {
                return store_below_diagonal_block::<S, P>(simd, &mut block, results, part);
            };
            let strips = &updates[offset / width * length..];
            if part == 0 {
                return update_block_by(simd, update, block, strips, &strips[..length]);
            }
            // The imaginary part of `u w'` is the real part of `u (i w)'`.
            for (to, from) in
                times_i[..length].chunks_exact_mut(2 * width).zip(strips.chunks_exact(2 * width))
            {
                (0..width).for_each(|i| (to[i], to[width + i]) = (-from[width + i], from[i]));
            }
            update_block_by(simd, update, block, strips, &times_i[..length]);
        });
    }
}
