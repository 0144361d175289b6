//! Subtracts a symmetric product of low rank from a symmetric matrix's lower triangle.
#![forbid(unsafe_code)]

use super::product::{Row, STRIP_REGISTERS, Tile, store_row, strip_width};
use super::vector::add_multiple;
use super::{MAX_GROUP, MAX_LANES, Simd, unroll, vectorized};
use crate::float::Float;
use crate::view::LowerMut;

const MAX_WIDTH: usize = STRIP_REGISTERS * MAX_LANES;

#[derive(Clone, Copy, PartialEq)]
pub enum Update {
    /// `U W' + W U'`
    Crossed,
    /// `U U' + W W'`
    Square,
}

/// One tile of the update. Its rows are those that the strip `rows` covers, and its columns are the `S::GROUP` from
/// `first` among those that the strip `columns` covers.
#[inline(always)]
fn product<S: Simd>(
    simd: S,
    update: Update,
    rows: &[S::Real],
    columns: &[S::Real],
    first: usize,
) -> [Row<S, STRIP_REGISTERS>; MAX_GROUP] {
    let (u, w) = rows.split_at(rows.len() / 2);
    let (first_half, second_half) = columns.split_at(u.len());
    let (for_u, for_w) = match update {
        Update::Crossed => (second_half, first_half),
        Update::Square => (first_half, second_half),
    };
    let mut tile = Tile::zero(simd, S::GROUP);
    tile.add_packed_product(u, for_u, strip_width::<S>(), first);
    tile.add_packed_product(w, for_w, strip_width::<S>(), first);
    tile.rows
}

/// Updates a block of columns that is at most one strip wide.
///
/// `strips` holds `U` and `W` from the block's first row down. Each of its strips covers the next
/// `strip_width` rows of the matrix: first `rank` columns of `U`, then as many of `W`.
pub fn update_block<S: Simd>(
    simd: S,
    update: Update,
    block: LowerMut<S::Real>,
    strips: &[S::Real],
    rank: usize,
) {
    update_block_by(simd, update, block, strips, &strips[..2 * rank * strip_width::<S>()]);
}

/// As [`update_block`], but the transposed factors `U'` and `W'` come from `own` instead of from the first strip.
#[inline(never)]
pub fn update_block_by<S: Simd>(
    simd: S,
    update: Update,
    mut block: LowerMut<S::Real>,
    strips: &[S::Real],
    own: &[S::Real],
) {
    vectorized!(simd, {
        let width = strip_width::<S>();
        let height = (block.order() - block.column_range().start).saturating_sub(width);
        let (first_strip, strips) = strips.split_at(own.len());
        // A partial tile, on the diagonal or at the bottom, is stored here before it is subtracted.
        let mut spilled = [[S::Real::ZERO; MAX_WIDTH]; MAX_GROUP];

        let mut under: [&mut [S::Real]; MAX_WIDTH] = std::array::from_fn(|_| Default::default());
        for (j, column) in block.columns_mut().enumerate() {
            if j % S::GROUP == 0 {
                let tile = product(simd, update, first_strip, own, j);
                unroll!(S::GROUP, |g| store_row(simd, &mut spilled[g], tile[g]));
            }
            let head;
            (head, under[j]) = column.split_at_mut(column.len() - height);
            add_multiple(simd, head, -S::Real::ONE, &spilled[j % S::GROUP][j..]);
        }

        for (top, strip) in (0..height).step_by(width).zip(strips.chunks_exact(own.len())) {
            for (group, columns) in under[..width].chunks_exact_mut(S::GROUP).enumerate() {
                if top + width <= height {
                    let tile = product(simd, update, strip, own, group * S::GROUP);
                    unroll!(S::GROUP, |g| {
                        let column = &mut columns[g][top..][..width];
                        for (r, stored) in column.chunks_exact_mut(S::LANES).enumerate() {
                            simd.store(stored, simd.load(stored) - tile[g][r]);
                            simd.prefetch(stored, width + S::LANES - 1);
                        }
                    });
                } else {
                    let tile = product(simd, update, strip, own, group * S::GROUP);
                    unroll!(S::GROUP, |g| store_row(simd, &mut spilled[g], tile[g]));
                    for (column, part) in columns.iter_mut().zip(&spilled) {
                        add_multiple(simd, &mut column[top..], -S::Real::ONE, part);
                    }
                }
            }
        }
    })
}
