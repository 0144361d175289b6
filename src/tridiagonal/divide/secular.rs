//! The secular equation `1 + sum of weight[i] / (pole[i] - x) = 0`, one root to a SIMD lane.
//!
//! Root `j` lies between poles `j` and `j + 1`. It is held as the nearer of the two, its *origin*,
//! plus an *offset*, so that its distance from every pole is known to full relative accuracy.
//!
//! Each step solves a rational model. The origin's term is exact, and the other terms are replaced by a constant and
//! one pole that match their sum and its first two derivatives. No other pole is nearer than the origin, so a step
//! that changes the offset by the fraction `u` leaves a relative error of about `u^3`. A step that leaves the root's
//! bracket is replaced by bisection.
//!
//! The equation is Bunch, Nielsen and Sorensen's (1978), and LAPACK solves it in DLAED4. A root is accepted when the
//! residual is of order `eps * sum of |terms|`. The roots are then exact for slightly changed weights, and the vectors
//! are computed from those weights.

use crate::error::{Fault, Result};
use crate::float::Float;
use crate::kernel::{MAX_LANES, Simd, Vector, vectorized};
use std::ops::Range;

/// Three or four steps are usual.
const MAX_STEPS: usize = 200;
/// From this step on, alternate steps bisect, which ensures convergence within `MAX_STEPS`.
const BISECT_FROM_STEP: usize = 12;
/// A residual below `RESIDUAL * ulp * sum of |terms|` cannot be told from zero.
const RESIDUAL: f64 = 2.0;

/// A step that changes the offset by less than this fraction is the last, since the fraction's cube is below one ulp.
const fn last_change<T: Float>() -> f64 {
    if T::BITS == 64 { 4e-6 } else { 3e-3 }
}

/// The number of extra entries at the end of each array of poles or roots, for SIMD loads and stores.
pub const PADDING: usize = MAX_LANES + 2;

/// Ascending poles and their positive weights, followed by [`PADDING`] distant poles of zero weight.
#[derive(Clone, Copy)]
pub struct Equation<'a, T> {
    pub count: usize,
    pub poles: &'a [T],
    pub weights: &'a [T],
    /// The sum of the weights, which bounds the distance from the last pole to the last root.
    pub total_weight: T,
}

/// A register of roots, or of trial values for them.
#[derive(Clone, Copy)]
struct Lanes<V> {
    origin: V,
    offset: V,
}

impl<V> Lanes<V> {
    /// `offset / (pole - root)` for two poles, at the cost of one division. Neither exceeds 1.
    #[inline(always)]
    fn ratios<T: Float, S: Simd<Real = T, Vector = V>>(self, simd: S, poles: &[T]) -> [V; 2]
    where
        V: Vector<T>,
    {
        let first = (simd.splat(poles[0]) - self.origin) - self.offset;
        let second = (simd.splat(poles[1]) - self.origin) - self.offset;
        let common = self.offset / (first * second);
        [common * second, common * first]
    }
}

/// The sums of `weight * ratio^p` for `p` = 1, 2 and 3, where `ratio = offset / (pole - root)`.
struct Moments<S: Simd>([S::Vector; 3]);

impl<S: Simd> Moments<S> {
    /// Adds one pole, and returns its term of the first sum.
    #[inline(always)]
    fn add(&mut self, weight: S::Vector, ratio: S::Vector) -> S::Vector {
        let (term, [first, second, third]) = (weight * ratio, self.0);
        let slope = term * ratio;
        self.0 = [first + term, second + slope, third.plus_product(slope, ratio)];
        term
    }
}

impl<T: Float> Equation<'_, T> {
    /// The moments of the poles, and the sum of the terms' magnitudes, for the roots from `first`.
    /// Each lane leaves out the two poles beside its root.
    #[inline(always)]
    fn evaluate<S: Simd<Real = T>>(
        &self,
        simd: S,
        first: usize,
        trial: Lanes<S::Vector>,
    ) -> (Moments<S>, S::Vector) {
        let end = self.count.next_multiple_of(2);
        let near = first..end.min(first + S::LANES + 2);
        let pairs = |range: Range<usize>| {
            self.poles[range.clone()].chunks_exact(2).zip(self.weights[range].chunks_exact(2))
        };
        let mut moments = Moments::<S>([simd.zero(); 3]);
        let (mut total, mut magnitude) = (simd.zero(), simd.zero());
        // The terms on one side of the roots have the same sign, so `|sum|` is the sum of their magnitudes.
        for side in [0..near.start, near.end..end] {
            for (poles, weights) in pairs(side) {
                let ratios = trial.ratios(simd, poles);
                moments.add(simd.splat(weights[0]), ratios[0]);
                moments.add(simd.splat(weights[1]), ratios[1]);
            }
            let sum = std::mem::replace(&mut moments.0[0], simd.zero());
            (total, magnitude) = (total + sum, magnitude + sum.abs());
        }
        moments.0[0] = total;
        // `j + 1/2 - i` for root `j` and pole `i`. Its magnitude is below 1 only for the two poles next to the root.
        let (mut distance, one) = (simd.indices(0) + simd.constant(0.5), simd.constant(1.0));
        for (poles, weights) in pairs(near) {
            let ratios = trial.ratios(simd, poles);
            for i in 0..2 {
                let weight = distance.abs().if_below(one, simd.zero(), simd.splat(weights[i]));
                magnitude = magnitude + moments.add(weight, ratios[i]).abs();
                distance = distance - one;
            }
        }
        (moments, magnitude)
    }

    /// Finds one register of roots, from index `first`. A lane past the last root returns a padding pole and offset 0.
    pub fn solve<S: Simd<Real = T>>(
        &self,
        simd: S,
        first: usize,
        origins: &mut [T],
        offsets: &mut [T],
    ) -> Result<()> {
        vectorized!(simd, {
            let (zero, one) = (simd.zero(), simd.constant(1.0));
            let (left, right) =
                (simd.load(&self.poles[first..]), simd.load(&self.poles[first + 1..]));
            let (left_weight, right_weight) =
                (simd.load(&self.weights[first..]), simd.load(&self.weights[first + 1..]));

            // The sign of the secular function at the interval's midpoint tells which pole is nearer the root.
            let half_width = zero.if_below(
                right_weight,
                (right - left) * simd.constant(0.5),
                simd.splat(self.total_weight),
            );
            let (mut moments, mut magnitude) =
                self.evaluate(simd, first, Lanes { origin: left, offset: half_width });
            let halfway = zero.if_below(
                right_weight,
                half_width + moments.0[0] - left_weight + right_weight,
                zero,
            );
            let direction = halfway.if_below(zero, zero - one, one);
            let (origin, other) =
                (halfway.if_below(zero, right, left), halfway.if_below(zero, left, right));
            let (weight, other_weight) = (
                halfway.if_below(zero, right_weight, left_weight),
                halfway.if_below(zero, left_weight, right_weight),
            );
            moments.0 = [moments.0[0] * direction, moments.0[1], moments.0[2] * direction];

            // `size` is `|offset|`, bracketed by `low` and `high`. `is_open` is 1 in the lanes that have not converged.
            let (mut size, mut low, mut high) = (half_width, zero, half_width);
            let mut is_open = zero.if_below(left_weight, one, zero);
            for step in 0..MAX_STEPS {
                let offset = size * direction;
                magnitude = magnitude
                    + moments.add(other_weight, offset / ((other - origin) - offset)).abs();
                // `offset` times the secular function is `rest - weight`, which is positive if `size` is too large.
                let rest = offset + moments.0[0];
                let residual = rest - weight;
                (low, high) =
                    (residual.if_below(zero, size, low), residual.if_below(zero, high, size));
                let noise = (magnitude + size + weight) * simd.constant(RESIDUAL * T::ULP);
                is_open = residual.abs().if_below(noise, zero, is_open);

                let factor = model_root(simd, rest, weight, &moments);
                let proposal = size * factor;
                let middle =
                    zero.if_below(low, low.sqrt() * high.sqrt(), high * simd.constant(1.0 / 256.0));
                let safe = if step >= BISECT_FROM_STEP && step % 2 == 0 {
                    middle
                } else {
                    low.if_below(proposal, proposal.if_below(high, proposal, middle), middle)
                };
                let (change, last_change) =
                    ((factor - one).abs(), simd.constant(last_change::<T>()));
                size = zero.if_below(is_open, change.if_below(last_change, proposal, safe), size);
                is_open = change.if_below(last_change, zero, is_open);

                if !zero.any_below(is_open) {
                    simd.store(origins, origin);
                    simd.store(offsets, zero.if_below(left_weight, size * direction, zero));
                    return Ok(());
                }
                (moments, magnitude) =
                    self.evaluate(simd, first, Lanes { origin, offset: size * direction });
            }
            Err(Fault::NoConvergence)
        })
    }

    /// The weights, from number `first`, for which the computed roots are exact. Vectors made from
    /// these are orthogonal however close the roots are (Gu and Eisenstat, 1994).
    pub fn exact_weights<S: Simd<Real = T>>(
        &self,
        simd: S,
        first: usize,
        origins: &[T],
        offsets: &[T],
        weights: &mut [T],
    ) {
        vectorized!(simd, {
            let (own, one) = (simd.load(&self.poles[first..]), simd.constant(1.0));
            let mut product = one;
            let roots = origins.chunks_exact(2).zip(offsets.chunks_exact(2));
            for (poles, (origins, offsets)) in
                self.poles[..self.count.next_multiple_of(2)].chunks_exact(2).zip(roots)
            {
                let (mut to_roots, mut to_poles) = ([one; 2], [one; 2]);
                for i in 0..2 {
                    to_roots[i] = (simd.splat(origins[i]) - own) + simd.splat(offsets[i]);
                    let to_pole = simd.splat(poles[i]) - own;
                    to_poles[i] = simd.zero().if_below(to_pole.abs(), to_pole, one);
                }
                product = product * ((to_roots[0] * to_roots[1]) / (to_poles[0] * to_poles[1]));
            }
            simd.store(weights, product);
        })
    }
}

/// The ratio `t` of the model's root to the trial offset, both measured from the origin. It is NaN or negative if the
/// model has no root on this side of the origin.
///
/// With `g` the second moment and `k` the third divided by the second, the model is
/// `rest + g (t - 1) / (1 - k (t - 1)) = weight / t`: a quadratic in `t`, solved without cancellation.
#[inline(always)]
fn model_root<S: Simd>(
    simd: S,
    rest: S::Vector,
    weight: S::Vector,
    moments: &Moments<S>,
) -> S::Vector {
    let [_, g, third] = moments.0;
    let k = third / g.max(simd.constant(S::Real::SMALLEST_NORMAL));
    let quadratic = g.minus_product(rest, k);
    let linear = (rest - quadratic).plus_product(weight, k);
    let constant = weight.plus_product(weight, k);
    let two = simd.constant(2.0);
    let sum = linear.abs() + (linear * linear).plus_product(two * quadratic, two * constant).sqrt();
    simd.zero().if_below(linear, two * constant, sum)
        / simd.zero().if_below(linear, sum, two * quadratic)
}

/// The eigenvectors `u[i] = z[i] * offset / (pole[i] - root)` for one register of roots. The number of poles must be
/// even. Calls `take(i, rows)` with rows `i` and `i + 1`, and returns `1 / norm(u)`.
#[inline(always)]
pub fn eigenvectors<S: Simd>(
    simd: S,
    [poles, z]: [&[S::Real]; 2],
    [origins, offsets]: [&[S::Real]; 2],
    mut take: impl FnMut(usize, [S::Vector; 2]),
) -> S::Vector {
    let roots = Lanes { origin: simd.load(origins), offset: simd.load(offsets) };
    let mut squares = [simd.zero(); 2];
    for (pair, (poles, z)) in poles.chunks_exact(2).zip(z.chunks_exact(2)).enumerate() {
        let mut rows = roots.ratios(simd, poles);
        for i in 0..2 {
            rows[i] = simd.splat(z[i]) * rows[i];
            squares[i] = squares[i].plus_product(rows[i], rows[i]);
        }
        take(2 * pair, rows);
    }
    simd.constant(1.0) / (squares[0] + squares[1]).sqrt()
}
