//! Matrix multiplication, one register tile at a time.
//!
//! One operand is a *strip*: a row-major matrix whose rows are `W` registers long. The other is read a number at a
//! time and broadcast, so it needs no packing or alignment. A [`Tile`] is up to `S::GROUP` rows of the third operand,
//! held in registers during the product.
#![forbid(unsafe_code)]

use super::{MAX_GROUP, Simd, Vector, longest_sum, unroll};
use crate::float::Float;

/// Registers in a row of a full strip.
pub const STRIP_REGISTERS: usize = 3;

/// Numbers in a row of a full strip.
pub const fn strip_width<S: Simd>() -> usize {
    STRIP_REGISTERS * S::LANES
}

/// Evaluates `$body` with the constant `$name` equal to `$registers`, from 1 to 3.
macro_rules! with_registers {
    ($registers:expr, |$name:ident| $body:expr) => {
        $crate::kernel::with_constant!($registers, [1, 2, 3], |$name| $body)
    };
}
pub(crate) use with_registers;

/// A row of a strip, in registers.
pub type Row<S, const W: usize> = [<S as Simd>::Vector; W];

/// Equally long columns, one for each row of a tile.
pub type Columns<'a, T> = [&'a [T]; MAX_GROUP];

#[inline(always)]
pub fn load_row<S: Simd, const W: usize>(simd: S, source: &[S::Real]) -> Row<S, W> {
    let source = &source[..W * S::LANES];
    let mut row = [simd.zero(); W];
    for r in 0..W {
        row[r] = simd.load(&source[r * S::LANES..]);
    }
    row
}

#[inline(always)]
pub fn store_row<S: Simd, const W: usize>(simd: S, target: &mut [S::Real], row: Row<S, W>) {
    let target = &mut target[..W * S::LANES];
    for r in 0..W {
        simd.store(&mut target[r * S::LANES..], row[r]);
    }
}

/// `sum += factor * row`
#[inline(always)]
pub fn add_row<S: Simd, const W: usize>(
    simd: S,
    sum: &mut Row<S, W>,
    factor: S::Real,
    row: Row<S, W>,
) {
    let factor = simd.splat(factor);
    for r in 0..W {
        sum[r] = sum[r].plus_product(factor, row[r]).settled();
    }
}

/// Lanes that sum to `x' y`.
#[inline(always)]
pub fn row_products<S: Simd, const W: usize>(x: Row<S, W>, y: Row<S, W>) -> S::Vector {
    let mut sum = x[0] * y[0];
    for r in 1..W {
        sum = sum.plus_product(x[r], y[r]);
    }
    sum
}

/// Up to [`Simd::GROUP`] rows in registers. `count` must be a constant wherever it is passed, so
/// that the loops unroll.
pub struct Tile<S: Simd, const W: usize> {
    simd: S,
    count: usize,
    pub rows: [Row<S, W>; MAX_GROUP],
}

impl<S: Simd, const W: usize> Tile<S, W> {
    #[inline(always)]
    pub fn zero(simd: S, count: usize) -> Self {
        Self { simd, count, rows: [[simd.zero(); W]; MAX_GROUP] }
    }

    /// `rows[g] += sum over i of factors[i * stride + first + g] * strip[i]`
    #[inline(always)]
    pub fn add_packed_product(
        &mut self,
        strip: &[S::Real],
        factors: &[S::Real],
        stride: usize,
        first: usize,
    ) {
        assert!(first <= stride - self.count);
        for (row, factors) in strip.chunks_exact(W * S::LANES).zip(factors.chunks_exact(stride)) {
            let row = load_row::<S, W>(self.simd, row);
            let factors = &factors[first..][..self.count];
            for g in 0..self.count {
                add_row(self.simd, &mut self.rows[g], factors[g], row);
            }
        }
    }

    /// `rows[g] += sum over i of columns[g][i] * strip[i]`
    #[inline(always)]
    pub fn gather(&mut self, columns: &Columns<S::Real>, strip: &[S::Real]) {
        let mut runs = strip.chunks(longest_sum::<S>() * W * S::LANES);
        self.gather_run(columns, 0, runs.next().unwrap_or_default());
        for (index, run) in runs.enumerate() {
            let mut part = Self::zero(self.simd, self.count);
            part.gather_run(columns, (index + 1) * longest_sum::<S>(), run);
            unroll!(self.count, |g| add_row(
                self.simd,
                &mut self.rows[g],
                S::Real::ONE,
                part.rows[g]
            ));
        }
    }

    /// As [`Self::gather`], for the columns from row `top` down.
    #[inline(always)]
    fn gather_run(&mut self, columns: &Columns<S::Real>, top: usize, strip: &[S::Real]) {
        let strip = strip.chunks_exact(W * S::LANES);
        let columns = self.cut(columns, top, strip.len());
        for (i, row) in (0..strip.len()).zip(strip) {
            let row = load_row::<S, W>(self.simd, row);
            for g in 0..self.count {
                add_row(self.simd, &mut self.rows[g], columns[g][i], row);
            }
        }
    }

    /// `strip[i] += sum over g of columns[g][i] * rows[g]`
    #[inline(always)]
    pub fn scatter(&self, columns: &Columns<S::Real>, strip: &mut [S::Real]) {
        let strip = strip.chunks_exact_mut(W * S::LANES);
        let columns = self.cut(columns, 0, strip.len());
        for (i, target) in (0..strip.len()).zip(strip) {
            let mut row = load_row::<S, W>(self.simd, target);
            for g in 0..self.count {
                add_row(self.simd, &mut row, columns[g][i], self.rows[g]);
            }
            store_row(self.simd, target, row);
        }
    }

    /// Slices every column to `top..top + length`. With their lengths visibly equal, the compiler drops bounds
    /// checks.
    #[inline(always)]
    fn cut<'a>(
        &self,
        columns: &Columns<'a, S::Real>,
        top: usize,
        length: usize,
    ) -> Columns<'a, S::Real> {
        let mut columns = *columns;
        for g in 0..self.count {
            columns[g] = &columns[g][top..][..length];
        }
        columns
    }
}
