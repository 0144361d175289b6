//! Double-double arithmetic: a number is the unevaluated sum `high + low` of two `f64`s (Dekker, 1971).
//!
//! The error of each operation is about `2^-104` relative to its operands, not to its result.
#![forbid(unsafe_code)]

use super::{Simd, Vector};

pub struct Double<S: Simd> {
    pub high: S::Vector,
    pub low: S::Vector,
}

impl<S: Simd> Copy for Double<S> {}

impl<S: Simd> Clone for Double<S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S: Simd<Real = f64>> Double<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self { high: simd.zero(), low: simd.zero() }
    }

    /// `a - b`, exactly.
    #[inline(always)]
    pub fn difference(a: S::Vector, b: S::Vector) -> Self {
        let high = a - b;
        let taken = a - high;
        Self { high, low: (a - (high + taken)) + (taken - b) }
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        let highs = Self::difference(self.high, other.high);
        let rest = highs.low + (self.low - other.low);
        let high = highs.high + rest;
        Self { high, low: rest - (high - highs.high) }
    }

    /// `self + a b`, where `low` gathers the rounding errors (Ogita, Rump and Oishi, 2005).
    #[inline(always)]
    fn plus_product(self, simd: S, a: S::Vector, b: S::Vector) -> Self {
        let product = a * b;
        let sum = Self::difference(self.high, simd.zero() - product);
        Self { high: sum.high, low: self.low + (sum.low - remainder(simd, product, a, b)) }
    }

    /// Returns `b / self` in `f64`, and `b^2 / self` in double-double. `b^2` is never formed, so it cannot underflow.
    #[inline(always)]
    pub fn dividing(self, simd: S, b: S::Vector) -> (S::Vector, Self) {
        let inverse = simd.splat(1.0) / self.high;
        let ratio = b * inverse;
        let ratio_low =
            remainder(simd, b, ratio, self.high).minus_product(ratio, self.low) * inverse;
        let high = b * ratio;
        (ratio + ratio_low, Self { high, low: b * ratio_low - remainder(simd, high, b, ratio) })
    }
}

/// `x' y`, as if it were computed in twice the precision and then rounded.
#[inline(always)]
pub fn dot<S: Simd<Real = f64>>(simd: S, x: &[f64], y: &[f64]) -> f64 {
    let mut sums = Double::zero(simd);
    for (x, y) in x.chunks(S::LANES).zip(y.chunks(S::LANES)) {
        sums = sums.plus_product(simd, simd.load_some(x), simd.load_some(y));
    }
    let (mut high, mut low) = (0.0, sums.low.sum());
    for &lane in &simd.lanes(sums.high)[..x.len().min(S::LANES)] {
        let (before, sum) = (high, high + lane);
        let taken = sum - before;
        (high, low) = (sum, low + ((before - (sum - taken)) + (lane - taken)));
    }
    high + low
}

/// `near - a b` without rounding the product, for `near` close to `a b`.
#[inline(always)]
fn remainder<S: Simd<Real = f64>>(
    simd: S,
    near: S::Vector,
    a: S::Vector,
    b: S::Vector,
) -> S::Vector {
    if S::FUSED {
        return near.minus_product(a, b);
    }
    let ([a_head, a_tail], [b_head, b_tail]) = (halves(simd, a), halves(simd, b));
    ((near - a_head * b_head) - (a_head * b_tail + a_tail * b_head)) - a_tail * b_tail
}

/// Two numbers of 26 bits whose sum is `x`, so that their products are exact (Veltkamp).
#[inline(always)]
fn halves<S: Simd<Real = f64>>(simd: S, x: S::Vector) -> [S::Vector; 2] {
    let spread = x * simd.splat(f64::from((1 << 27) + 1));
    let head = spread - (spread - x);
    [head, x - head]
}
