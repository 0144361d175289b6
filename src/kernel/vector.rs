//! Loops over one or two vectors. Each is inlined into a caller that is already `vectorized!`.
#![forbid(unsafe_code)]

use super::{Simd, Vector, inlined, longest_sum};
use crate::float::Float;
use crate::runtime::tuning;

#[inline(always)]
pub fn dot<S: Simd>(simd: S, x: &[S::Real], y: &[S::Real]) -> S::Real {
    let run = 2 * longest_sum::<S>() * S::LANES;
    let (first, rest) = x.split_at(x.len().min(run));
    let mut sum = dot_of_run(simd, first, y);
    for (index, x) in rest.chunks(run).enumerate() {
        sum += dot_of_run(simd, x, &y[(index + 1) * run..]);
    }
    sum
}

#[inline(always)]
fn dot_of_run<S: Simd>(simd: S, x: &[S::Real], y: &[S::Real]) -> S::Real {
    let mut x = x.chunks_exact(tuning::SUM_CHAINS * S::LANES);
    let mut y = y[..x.len() * tuning::SUM_CHAINS * S::LANES + x.remainder().len()]
        .chunks_exact(tuning::SUM_CHAINS * S::LANES);
    let mut sums = [simd.zero(); tuning::SUM_CHAINS];
    for (x, y) in (&mut x).zip(&mut y) {
        for chain in 0..tuning::SUM_CHAINS {
            let at = chain * S::LANES;
            sums[chain] = sums[chain].plus_product(simd.load(&x[at..]), simd.load(&y[at..]));
        }
    }
    for (x, y) in x.remainder().chunks(S::LANES).zip(y.remainder().chunks(S::LANES)) {
        sums[0] = sums[0].plus_product(simd.load_some(x), simd.load_some(y));
    }
    const { assert!(tuning::SUM_CHAINS == 4) };
    ((sums[0] + sums[1]) + (sums[2] + sums[3])).sum()
}

/// An inner product, accumulated a register at a time in runs shorter than [`longest_sum`], for a smaller error.
///
/// Used for `v' v` and `v' A v` in a Householder step. A relative error in either perturbs `A` in proportion to
/// `norm(A)`, and the sums often have one large term followed by equal small ones, which all round the same way.
pub struct CarefulSum<S: Simd> {
    simd: S,
    run: S::Vector,
    total: S::Vector,
    left_in_run: usize,
}

impl<S: Simd> CarefulSum<S> {
    const RUN: usize = 6 * S::LANES;

    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { simd, run: simd.zero(), total: simd.zero(), left_in_run: Self::RUN }
    }

    #[inline(always)]
    pub fn add_product(&mut self, x: S::Vector, y: S::Vector) {
        if self.left_in_run == 0 {
            (self.total, self.run, self.left_in_run) =
                (self.total + self.run, self.simd.zero(), Self::RUN);
        }
        self.run = self.run.plus_product(x, y);
        self.left_in_run -= 1;
    }

    #[inline(always)]
    pub fn sum(self) -> S::Real {
        (self.total + self.run).sum()
    }
}

/// `y += factor * x`
#[inline(always)]
pub fn add_multiple<S: Simd>(simd: S, y: &mut [S::Real], factor: S::Real, x: &[S::Real]) {
    let factor = simd.splat(factor);
    let (x, x_rest) = x[..y.len()].split_at(y.len() - y.len() % S::LANES);
    let (y, y_rest) = y.split_at_mut(x.len());
    for (y, x) in y.chunks_exact_mut(S::LANES).zip(x.chunks_exact(S::LANES)) {
        simd.store(y, simd.load(y).plus_product(factor, simd.load(x)));
    }
    if !y_rest.is_empty() {
        simd.store_some(
            y_rest,
            simd.load_some(y_rest).plus_product(factor, simd.load_some(x_rest)),
        );
    }
}

/// `x *= factor`
#[inline(always)]
pub fn scale<S: Simd>(simd: S, x: &mut [S::Real], factor: S::Real) {
    for x in x.chunks_mut(S::LANES) {
        simd.store_some(x, simd.load_some(x) * simd.splat(factor));
    }
}

/// `target = map(source)`, converting the precision on the way.
#[inline(always)]
fn copy_mapped<S: Simd, A: Float, B: Float>(
    simd: S,
    target: &mut [A],
    source: &[B],
    map: impl Fn(S::Vector) -> S::Vector,
) {
    let (source, source_rest) =
        source[..target.len()].split_at(target.len() - target.len() % S::LANES);
    let (target, target_rest) = target.split_at_mut(source.len());
    for (target, source) in target.chunks_exact_mut(S::LANES).zip(source.chunks_exact(S::LANES)) {
        simd.store_some(target, map(simd.load_some(source)));
    }
    if !target_rest.is_empty() {
        simd.store_some(target_rest, map(simd.load_some(source_rest)));
    }
}

/// `target = factor * source`, converting the precision on the way.
#[inline(always)]
pub fn copy_scaled<S: Simd, A: Float, B: Float>(
    simd: S,
    target: &mut [A],
    factor: S::Real,
    source: &[B],
) {
    copy_mapped(simd, target, source, inlined!(|x: S::Vector| x * simd.splat(factor)));
}

/// Sets to zero the components of a unit vector whose squares would underflow in `R`.
///
/// The components of a tridiagonal matrix's eigenvectors can decay exponentially. Such tiny components would raise
/// underflow flags in the caller's own arithmetic, and are slow to multiply on some CPUs.
#[inline(always)]
pub fn without_tails<S: Simd, R: Float>(simd: S, components: S::Vector) -> S::Vector {
    components.abs().if_below(simd.constant(R::SMALLEST_NORMAL.sqrt()), simd.zero(), components)
}

/// `target = sign(first) * source` for part of a unit vector, with tiny components set to zero by [`without_tails`].
#[inline(always)]
pub fn copy_eigenvector<S: Simd, R: Float>(
    simd: S,
    target: &mut [R],
    source: &[S::Real],
    first: S::Real,
) {
    let sign = simd.splat(S::Real::ONE.copysign(first));
    copy_mapped(simd, target, source, inlined!(|x| without_tails::<S, R>(simd, sign * x)));
}

/// `(x, y) = (cosine x + sine y, cosine y - sine x)`
#[inline(always)]
pub fn rotate<S: Simd>(
    simd: S,
    x: &mut [S::Real],
    y: &mut [S::Real],
    cosine: S::Real,
    sine: S::Real,
) {
    let (cosine, sine) = (simd.splat(cosine), simd.splat(sine));
    for (x, y) in x.chunks_mut(S::LANES).zip(y.chunks_mut(S::LANES)) {
        let (old_x, old_y) = (simd.load_some(x), simd.load_some(y));
        simd.store_some(x, (sine * old_y).plus_product(cosine, old_x));
        simd.store_some(y, (cosine * old_y).minus_product(sine, old_x));
    }
}

/// The largest magnitude in any number of slices.
pub struct Largest<S: Simd> {
    simd: S,
    magnitudes: S::Vector,
    /// The sum of `0 * value`: zero if all values are finite, and otherwise NaN. A maximum alone could lose a NaN.
    poison: S::Vector,
}

impl<S: Simd> Largest<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { simd, magnitudes: simd.zero(), poison: simd.zero() }
    }

    #[inline(always)]
    pub fn include<R: Float>(&mut self, values: &[R]) {
        let chunks = values.chunks_exact(S::LANES);
        let rest = self.simd.load_some(chunks.remainder());
        // Local accumulators let the work on one slice overlap that on the previous slice.
        let (mut magnitudes, mut poison) = (rest.abs(), rest * self.simd.zero());
        for chunk in chunks {
            let values = self.simd.load_some(chunk);
            magnitudes = magnitudes.max(values.abs());
            poison = poison + values * self.simd.zero();
        }
        self.magnitudes = self.magnitudes.max(magnitudes);
        self.poison = self.poison + poison;
    }

    /// The largest magnitude, unless a value was not finite.
    #[inline(always)]
    pub fn finite(self) -> Option<f64> {
        let mut magnitudes = self.magnitudes;
        for _ in 0..S::LANES.ilog2() {
            let (even, odd) = magnitudes.deinterleave(magnitudes);
            magnitudes = even.max(odd);
        }
        (self.poison.sum() == S::Real::ZERO).then_some(self.simd.lanes(magnitudes)[0].to_f64())
    }
}
