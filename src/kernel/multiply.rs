//! Products of a strip (see `product`) with a matrix that is given column by column, in `f64`.
//!
//! A complex column is passed as a real one of twice the length, with `step = 2`. Column `j` then pairs with row
//! `2 j` of a strip, and two calls make one complex product: see `relative::products`.
#![forbid(unsafe_code)]

use super::product::{Columns, Tile, add_row, load_row, store_row, with_registers};
use super::{Simd, unroll, vectorized};

/// A matrix `M` of `count` columns. Column `j` goes with row `step * j` of a strip.
#[derive(Clone, Copy)]
pub struct ByColumn<'a> {
    pub column: &'a dyn Fn(usize) -> &'a [f64],
    pub count: usize,
    pub step: usize,
}

impl<'a> ByColumn<'a> {
    /// The `S::GROUP` columns from `first`. Past the end of `M`, its last column is repeated.
    #[inline(always)]
    fn group<S: Simd>(self, first: usize) -> Columns<'a, f64> {
        let mut group: Columns<f64> = Default::default();
        (0..S::GROUP).for_each(|g| group[g] = (self.column)((first + g).min(self.count - 1)));
        group
    }

    /// The rows of `strip` that pair with the `S::GROUP` columns from `first`, and zeros past the end of `M`.
    #[inline(always)]
    fn load<S: Simd<Real = f64>, const W: usize>(
        self,
        simd: S,
        first: usize,
        strip: &[f64],
    ) -> Tile<S, W> {
        let mut tile = Tile::zero(simd, S::GROUP);
        unroll!(S::GROUP, |g| if first + g < self.count {
            tile.rows[g] = load_row(simd, &strip[self.step * (first + g) * W * S::LANES..]);
        });
        tile
    }

    #[inline(always)]
    fn store<S: Simd<Real = f64>, const W: usize>(
        self,
        simd: S,
        first: usize,
        strip: &mut [f64],
        tile: &Tile<S, W>,
    ) {
        unroll!(S::GROUP, |g| if first + g < self.count {
            store_row(simd, &mut strip[self.step * (first + g) * W * S::LANES..], tile.rows[g]);
        });
    }

    /// `y += M x`, for strips whose rows are `width` long.
    #[inline(never)]
    pub fn multiply<S: Simd<Real = f64>>(self, simd: S, x: &[f64], y: &mut [f64], width: usize) {
        with_registers!(width / S::LANES, |W| vectorized!(simd, {
            for first in (0..self.count).step_by(S::GROUP) {
                let columns = self.group::<S>(first);
                self.load::<S, W>(simd, first, x)
                    .scatter(&columns, &mut y[..columns[0].len() * width]);
            }
        }))
    }

    /// `y += M' x`
    #[inline(never)]
    pub fn multiply_transposed<S: Simd<Real = f64>>(
        self,
        simd: S,
        x: &[f64],
        y: &mut [f64],
        width: usize,
    ) {
        with_registers!(width / S::LANES, |W| vectorized!(simd, {
            for first in (0..self.count).step_by(S::GROUP) {
                let (columns, mut tile) =
                    (self.group::<S>(first), self.load::<S, W>(simd, first, y));
                tile.gather(&columns, &x[..columns[0].len() * width]);
                self.store(simd, first, y, &tile);
            }
        }))
    }

    /// `y += (D + L + L') x`, with `D` diagonal and `L` strictly lower triangular. Each column holds the elements of
    /// `D + L` from the diagonal down.
    #[inline(never)]
    pub fn multiply_symmetric<S: Simd<Real = f64>>(
        self,
        simd: S,
        x: &[f64],
        y: &mut [f64],
        width: usize,
    ) {
        with_registers!(width / S::LANES, |W| vectorized!(simd, {
            for first in (0..self.count).step_by(S::GROUP) {
                let (mut columns, end) = (self.group::<S>(first), self.count.min(first + S::GROUP));
                // The group's diagonal block is applied one element at a time.
                for j in first..end {
                    let (top, corner);
                    top = self.step * j;
                    (corner, columns[j - first]) =
                        columns[j - first].split_at(self.step * end - top);
                    let (own, mut sum) = (
                        load_row::<S, W>(simd, &x[top * width..]),
                        load_row::<S, W>(simd, &y[top * width..]),
                    );
                    add_row(simd, &mut sum, corner[0], own);
                    for (i, &element) in (top..).zip(corner).skip(self.step) {
                        let mut row = load_row::<S, W>(simd, &y[i * width..]);
                        add_row(simd, &mut row, element, own);
                        store_row(simd, &mut y[i * width..], row);
                        add_row(simd, &mut sum, element, load_row(simd, &x[i * width..]));
                    }
                    store_row(simd, &mut y[top * width..], sum);
                }
                if end < self.count {
                    let under = self.step * end * width..self.step * self.count * width;
                    let mut tile = self.load::<S, W>(simd, first, y);
                    tile.gather(&columns, &x[under.clone()]);
                    self.store(simd, first, y, &tile);
                    self.load::<S, W>(simd, first, x).scatter(&columns, &mut y[under]);
                }
            }
        }))
    }
}
