//! Multiplies a full strip (see `product`) by a lower triangle `L`, by its transpose, or by the
//! inverse of either. `L` streams past unpacked, a group of columns at a time.
#![forbid(unsafe_code)]

use super::product::{Columns, STRIP_REGISTERS, Tile, add_row, load_row, store_row, strip_width};
use super::{Simd, unroll, vectorized};
use crate::view::LowerRef;

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Plain,
    Transpose,
    Inverse,
    InverseTranspose,
}

/// `strip := operator(L) strip`, where `L` is the diagonal block of `triangle` that starts at `first` and has as many
/// rows as the strip. That number must be a multiple of `S::GROUP`.
#[inline(never)]
pub fn apply<S: Simd>(
    simd: S,
    operator: Operator,
    triangle: LowerRef<S::Real>,
    first: usize,
    strip: &mut [S::Real],
) {
    vectorized!(simd, {
        let width = strip_width::<S>();
        let groups = strip.len() / (S::GROUP * width);
        // To work in place, `L' X` and `inv(L) X` go from the top down, and `L X` and `inv(L)' X` from the bottom up.
        let goes_down = matches!(operator, Operator::Transpose | Operator::Inverse);
        for step in 0..groups {
            let top = if goes_down { step } else { groups - 1 - step } * S::GROUP;
            let (own, rows_under) = strip[top * width..].split_at_mut(S::GROUP * width);
            let mut group = Group { simd, corner: Default::default(), under: Default::default() };
            for g in 0..S::GROUP {
                (group.corner[g], group.under[g]) =
                    triangle.column(first + top + g).split_at(S::GROUP - g);
            }
            match operator {
                Operator::Plain | Operator::Inverse => group.scatter(operator, own, rows_under),
                _ => group.gather(operator, own, rows_under),
            }
        }
    })
}

/// `S::GROUP` columns of `L`: their diagonal block `L11`, and the block `L21` below it.
struct Group<'a, S: Simd> {
    simd: S,
    corner: Columns<'a, S::Real>,
    under: Columns<'a, S::Real>,
}

const W: usize = STRIP_REGISTERS;

impl<S: Simd> Group<'_, S> {
    /// With `X1 = own` and `X2 = rows_under`. `Plain`: `X2 += L21 X1`, then `X1 := L11 X1`. `Inverse`:
    /// `X1 := inv(L11) X1`, then `X2 -= L21 X1`.
    #[inline(always)]
    fn scatter(&self, operator: Operator, own: &mut [S::Real], rows_under: &mut [S::Real]) {
        let (simd, corner, width) = (self.simd, &self.corner, strip_width::<S>());
        let mut tile = Tile::<S, W>::zero(simd, S::GROUP);
        unroll!(S::GROUP, |i| {
            let mut row = if operator == Operator::Inverse {
                load_row(simd, &own[i * width..])
            } else {
                tile.rows[i]
            };
            for g in 0..i {
                add_row(simd, &mut row, corner[g][i - g], tile.rows[g]);
            }
            if operator == Operator::Inverse {
                for r in 0..W {
                    row[r] = row[r] / simd.splat(corner[i][0]);
                    tile.rows[i][r] = simd.zero() - row[r];
                }
            } else {
                tile.rows[i] = load_row(simd, &own[i * width..]);
                add_row(simd, &mut row, corner[i][0], tile.rows[i]);
            }
            store_row(simd, &mut own[i * width..], row);
        });
        tile.scatter(&self.under, rows_under);
    }

    /// With `X1 = own` and `X2 = rows_under`. `Transpose`: `X1 := L11' X1 + L21' X2`. `InverseTranspose`:
    /// `X1 := inv(L11)' (X1 - L21' X2)`.
    #[inline(always)]
    fn gather(&self, operator: Operator, own: &mut [S::Real], rows_under: &[S::Real]) {
        let (simd, corner, width) = (self.simd, &self.corner, strip_width::<S>());
        let mut tile = Tile::<S, W>::zero(simd, S::GROUP);
        tile.gather(&self.under, rows_under);
        unroll!(S::GROUP, |done| {
            let i = S::GROUP - 1 - done;
            let mut row = load_row::<S, W>(simd, &own[i * width..]);
            if operator == Operator::InverseTranspose {
                for r in 0..W {
                    row[r] = (row[r] - tile.rows[i][r]) / simd.splat(corner[i][0]);
                }
                tile.rows[i] = row;
            } else {
                add_row(simd, &mut tile.rows[i], corner[i][0], row);
            }
            store_row(simd, &mut own[i * width..], tile.rows[i]);
            for g in 0..i {
                add_row(simd, &mut tile.rows[g], corner[g][i - g], row);
            }
        });
    }
}
