//! A whole column of a small matrix in registers. It has `H` rows, the last of which may be zeros for
//! padding, and `P` parts: one if it is real, and two if it is complex.
#![forbid(unsafe_code)]

use super::{Simd, Vector};
use num_complex::Complex64;

/// A column in memory: its real parts, and then any imaginary ones.
pub type Stored<const H: usize, const P: usize> = [[f64; H]; P];

#[inline(always)]
pub fn get<const H: usize, const P: usize>(column: &Stored<H, P>, i: usize) -> Complex64 {
    Complex64::new(column[0][i], if P == 2 { column[P - 1][i] } else { 0.0 })
}

#[inline(always)]
pub fn set<const H: usize, const P: usize>(column: &mut Stored<H, P>, i: usize, value: Complex64) {
    (0..P).for_each(|part| column[part][i] = [value.re, value.im][part]);
}

/// Of each array, the first `H / S::LANES` registers are used.
#[derive(Clone, Copy)]
pub struct Column<S: Simd, const H: usize, const P: usize>(S, [[S::Vector; H]; P]);

impl<S: Simd<Real = f64>, const H: usize, const P: usize> Column<S, H, P> {
    /// `register(part, r)` gives register `r` of the real (0) or imaginary (1) part.
    #[inline(always)]
    fn from_fn(simd: S, register: impl Fn(usize, usize) -> S::Vector) -> Self {
        let mut parts = [[simd.zero(); H]; P];
        for part in 0..P {
            for r in 0..H / S::LANES {
                parts[part][r] = register(part, r);
            }
        }
        Self(simd, parts)
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self(simd, [[simd.zero(); H]; P])
    }

    #[inline(always)]
    pub fn load(simd: S, source: &Stored<H, P>) -> Self {
        Self::from_fn(
            simd,
            #[inline(always)]
            |part, r| simd.load(&source[part][r * S::LANES..]),
        )
    }

    #[inline(always)]
    pub fn store(self, target: &mut Stored<H, P>) {
        for part in 0..P {
            for r in 0..H / S::LANES {
                self.0.store(&mut target[part][r * S::LANES..], self.1[part][r]);
            }
        }
    }

    #[inline(always)]
    pub fn times(self, factor: f64) -> Self {
        Self::from_fn(
            self.0,
            #[inline(always)]
            |part, r| self.1[part][r] * self.0.splat(factor),
        )
    }

    /// `self + factor x`
    #[inline(always)]
    pub fn plus(self, factor: Complex64, x: Self) -> Self {
        let (re, im) = (self.0.splat(factor.re), self.0.splat(factor.im));
        Self::from_fn(
            self.0,
            #[inline(always)]
            |part, r| {
                let sum = self.1[part][r].plus_product(re, x.1[part][r]);
                match (P, part) {
                    (1, _) => sum,
                    (_, 0) => sum.minus_product(im, x.1[P - 1][r]),
                    _ => sum.plus_product(im, x.1[0][r]),
                }
            },
        )
    }

    /// A copy with `head` in row `row`, zeros above, and the rows below unchanged.
    #[inline(always)]
    pub fn starting_with(self, row: usize, head: Complex64) -> Self {
        let (simd, row) = (self.0, self.0.constant(row as i32 as f64));
        Self::from_fn(
            simd,
            #[inline(always)]
            |part, r| {
                let (rows, head) =
                    (simd.indices(r * S::LANES), simd.splat([head.re, head.im][part]));
                rows.if_below(row, simd.zero(), row.if_below(rows, self.1[part][r], head))
            },
        )
    }

    /// The real part of `self' x`.
    #[inline(always)]
    pub fn dot(self, x: Self) -> f64 {
        let mut sums = [self.0.zero(); P];
        for part in 0..P {
            for r in 0..H / S::LANES {
                sums[part] = sums[part].plus_product(self.1[part][r], x.1[part][r]);
            }
        }
        if P == 2 { sums[0] + sums[P - 1] } else { sums[0] }.sum()
    }
}
