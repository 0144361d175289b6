//! Computes `C = inv(L) A inv(L)'` a block of columns at a time, as LAPACK's DSYGST does.
//!
//! If `B` is nearly singular, two triangular solves leave large errors that cancel only in the symmetric part of the
//! result. So each diagonal block is symmetrised, `C11 := (C11 + C11') / 2`, and the trailing matrix takes a
//! symmetric rank-2k update.

use super::strips::{load, load_rows, update_later};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::product::{STRIP_REGISTERS, Tile, add_row, load_row, store_row, strip_width};
use crate::kernel::transpose::{columns_to_strip, strip_to_columns, transpose_strip};
use crate::kernel::triangular::{self, Operator};
use crate::kernel::update::Update;
use crate::kernel::vector::copy_scaled;
use crate::kernel::{MAX_LANES, Simd, inlined, unroll, vectorized};
use crate::runtime::{Context, bytes, tuning};
use crate::view::{LowerMut, LowerRef, MatMut, Symmetric};

/// The block size: a multiple of the strip width. `parts` is 1 for a real matrix and 2 for a complex one.
pub const fn block<S: Simd>(parts: usize) -> usize {
    (tuning::CONGRUENCE_BLOCK / parts).next_multiple_of(strip_width::<S>())
}

/// The workspace of [`transform`], in bytes.
pub fn workspace<S: Simd>(order: usize, parts: usize, threads: usize) -> usize {
    let (side, width) = (parts * block::<S>(parts), strip_width::<S>());
    let strips = threads * width * (parts * order + S::GROUP + 2 * side);
    [side * (2 * side + width), 3 * side * (order + width), strips]
        .map(bytes::<S::Real>)
        .iter()
        .sum()
}

/// [`transform`] for a real matrix.
#[inline(never)]
pub fn transform_real<S: Simd>(
    cx: &Context,
    simd: S,
    factor: LowerRef<S::Real>,
    matrix: LowerMut<S::Real>,
) -> Result<()> {
    transform(cx, simd, (factor, [factor]), [matrix], |[matrix], first, square, spare| {
        transform_diagonal_block(simd, factor, matrix, first, square, spare)
    })
}

/// `A := inv(L) A inv(L)'`. `factor` is `L` as a real triangle (see `Factor::lower`), and `of_factor` is `L` split
/// into parts like `matrix` (see `strips`). The closure is the real or complex [`transform_diagonal_block`].
pub fn transform<S: Simd, const P: usize>(
    cx: &Context,
    simd: S,
    (factor, of_factor): (LowerRef<S::Real>, [LowerRef<S::Real>; P]),
    mut matrix: [LowerMut<S::Real>; P],
    transform_diagonal_block: impl Fn(
        &mut [LowerMut<S::Real>; P],
        usize,
        &mut [S::Real],
        &mut [S::Real],
    ),
) -> Result<()> {
    let (order, size, width) = (matrix[0].order(), block::<S>(P), strip_width::<S>());
    let side = (P * size).min(factor.order());
    let (square, spare) = cx.workspace.zeros(side * (2 * side + width))?.split_at_mut(side * side);
    if order <= size {
        transform_diagonal_block(&mut matrix, 0, square, spare);
        return Ok(());
    }
    // Each strip holds the transpose of some rows below the diagonal block.
    let length = (order - size).next_multiple_of(width) * side;
    let (updates, results) = cx.workspace.zeros(3 * length)?.split_at_mut(2 * length);
    let scratch = cx.workspace.zeros(cx.team.threads() * factor.order().max(2 * side) * width)?;
    for first in (0..order).step_by(size) {
        transform_diagonal_block(&mut matrix, first, square, spare);
        let (end, stored, square) =
            (first + size, matrix.each_ref().map(LowerMut::as_ref), &*square);
        if end >= order {
            break;
        }
        let strips =
            updates.chunks_exact_mut(2 * side * width).zip(results.chunks_exact_mut(side * width));
        cx.team.drain((end..order).step_by(width).zip(strips), |(top, (update, result))| {
            transform_rows(
                simd,
                factor,
                [stored, of_factor],
                [top, first],
                square,
                [update, result],
            );
        });
        update_later(
            cx.team,
            simd,
            &mut matrix,
            first..end,
            Update::Crossed,
            [updates, results],
            scratch,
        );
    }

    // Finish the columns below each diagonal block: `A21 := inv(L22) A21`.
    let mut parts = matrix.each_mut().map(|part| part.column_blocks(0, width));
    let blocks = (0..(order - 1) / size * size / width)
        .map(|_| parts.each_mut().map(|part| part.next().expect("a whole block")));
    cx.team.drain_with(blocks, scratch, |blocks, strip| {
        solve_below_diagonal_block(simd, factor, blocks, strip)
    });
    Ok(())
}

fn solve_below_diagonal_block<S: Simd, const P: usize>(
    simd: S,
    factor: LowerRef<S::Real>,
    mut blocks: [LowerMut<S::Real>; P],
    strip: &mut [S::Real],
) {
    let (order, width) = (blocks[0].order(), strip_width::<S>());
    let end = (blocks[0].column_range().start + 1).next_multiple_of(block::<S>(P));
    let mut columns = blocks.each_mut().map(|block| {
        let mut columns: [&mut [S::Real]; STRIP_REGISTERS * MAX_LANES] =
            std::array::from_fn(|_| Default::default());
        for (under, column) in columns.iter_mut().zip(block.columns_mut()) {
            *under = column.split_at_mut(column.len() - (order - end)).1;
        }
        columns
    });
    let (strip, signs) =
        (&mut strip[..(factor.order() - P * end) * width], [S::Real::ONE, -S::Real::ONE]);
    strip[P * (order - end) * width..].fill(S::Real::ZERO);
    columns_to_strip(simd, strip, P * width, P * width, |k| {
        (&*columns[k / width][k % width], signs[k / width])
    });
    triangular::apply(simd, Operator::Inverse, factor, P * end, strip);
    for (part, columns) in columns.iter_mut().enumerate() {
        let store = inlined!(
            |j: usize, top: usize, vector| simd.store_some(&mut columns[j][top..], vector)
        );
        transpose_strip(
            simd,
            &strip[part * width..],
            P * width,
            [order - end, width],
            signs[part],
            store,
        );
    }
}

/// `A11 := inv(L11) A11 inv(L11)'` for the diagonal block at `first`. Also stores both its triangles in `square`.
fn transform_diagonal_block<S: Simd>(
    simd: S,
    factor: LowerRef<S::Real>,
    matrix: &mut LowerMut<S::Real>,
    first: usize,
    square: &mut [S::Real],
    spare: &mut [S::Real],
) {
    let [size, side] = [matrix.order(), factor.order()].map(|end| block::<S>(1).min(end - first));
    let width = strip_width::<S>();
    let (half, strip) = spare[..side * (side + width)].split_at_mut(side * side);
    for start in (0..size).step_by(width) {
        let end = size.min(start + width);
        load(simd, Symmetric::Lower(matrix.as_ref()), first + start..first + end, first, strip);
        triangular::apply(simd, Operator::Inverse, factor, first, strip);
        strip_to_columns(
            simd,
            MatMut::new(&mut half[start * side..], size, end - start, side),
            S::Real::ONE,
            strip,
            width,
        );
    }
    vectorized!(simd, {
        for start in (0..size).step_by(width) {
            let rows = start..size.min(start + width);
            for (row, column) in
                strip.chunks_exact_mut(width).zip(half.chunks_exact(side)).take(size)
            {
                copy_scaled(simd, &mut row[..rows.len()], S::Real::ONE, &column[start..]);
            }
            triangular::apply(simd, Operator::Inverse, factor, first, strip);
            for (row, column) in strip.chunks_exact(width).zip(square.chunks_exact_mut(side)) {
                copy_scaled(simd, &mut column[rows.clone()], S::Real::of(0.5), row);
            }
        }
        for j in 0..size {
            for (i, mean) in (j..size).zip(matrix.column_mut(first + j)) {
                *mean = square[j * side + i] + square[i * side + j];
                (square[j * side + i], square[i * side + j]) = (*mean, *mean);
            }
        }
    })
}

/// Processes one strip of rows, from `top`, below the transformed diagonal block `C11` at `first`. With
/// `M = A21 inv(L11)'`, fills `update` with `M - L21 C11 / 2` followed by `L21`, and `result` with `M - L21 C11`.
#[inline(never)]
fn transform_rows<S: Simd, const P: usize>(
    simd: S,
    factor: LowerRef<S::Real>,
    [matrix, parts_of_factor]: [[LowerRef<S::Real>; P]; 2],
    [top, first]: [usize; 2],
    diagonal_block: &[S::Real],
    [update, result]: [&mut [S::Real]; 2],
) {
    vectorized!(simd, {
        let (size, width, half) = (P * block::<S>(P), strip_width::<S>(), S::Real::of(-0.5));
        let (own, of_factor) = update.split_at_mut(size * width);
        load_rows(simd, matrix, top..matrix[0].order(), first, own);
        load_rows(simd, parts_of_factor, top..matrix[0].order(), first, of_factor);
        triangular::apply(simd, Operator::Inverse, factor, P * first, own);
        for l in (0..size).step_by(S::GROUP) {
            let mut tile = Tile::<S, STRIP_REGISTERS>::zero(simd, S::GROUP);
            tile.add_packed_product(of_factor, diagonal_block, size, l);
            unroll!(S::GROUP, |g| {
                let at = (l + g) * width;
                let mut row = load_row(simd, &own[at..]);
                add_row(simd, &mut row, half, tile.rows[g]);
                store_row(simd, &mut own[at..], row);
                add_row(simd, &mut row, half, tile.rows[g]);
                store_row(simd, &mut result[at..], row);
            });
        }
    })
}
