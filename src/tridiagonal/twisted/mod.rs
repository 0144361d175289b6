//! Eigenvectors for known eigenvalues by twisted factorisation, one to a SIMD lane, in O(n) operations each.
//!
//! `T - shift I` is factored from the top and from the bottom. The *twist* is the row where the two factorisations
//! meet with the smallest pivot. The vector is 1 there, and its other components are products of the multipliers
//! (Fernando, 1997; Parlett and Dhillon, 1997). The Rayleigh quotient improves the shift.
//!
//! The error of such a vector is about `unit roundoff * norm(T) / gap`. So the factorisations use double-double
//! arithmetic, and the diagonal gets a random relative perturbation below `eps` (the *jitter*), which separates even
//! equal eigenvalues by about `eps`. The vectors are then orthogonal, except for a few close neighbours, which are
//! orthogonalised by Gram-Schmidt.
//!
//! LAPACK's counterpart is DLAR1V, under DSTEMR, which instead resolves a cluster by a tree of shifted factorisations.
//! The error is small because each pivot is exact after relative changes of order `eps^2` to the elements, and each
//! component is a product of ratios, with no subtraction.

pub mod rayleigh;
pub mod separated;

use super::bisection::RESOLUTION;
use super::bisection::sturm::PIVOT_FLOOR;
use super::matrix::TridiagonalRef;
use crate::error::{Fault, Result};
use crate::float::{Float, larger};
use crate::kernel::double::Double;
use crate::kernel::transpose::strip_to_columns;
use crate::kernel::vector::{add_multiple, dot, scale, without_tails};
use crate::kernel::{MAX_LANES, Simd, Vector, longest_sum, vectorized, with_constant};
use crate::random::Random;
use crate::runtime::tuning;
use crate::runtime::{Context, Method, bytes};
use crate::view::MatMut;
use rayleigh::{Search, Twist};
use std::sync::OnceLock;

const EPSILON: f64 = f64::EPSILON;

/// One or two passes are usual, and about ten in a tight cluster.
const MAX_PASSES: usize = 400;

/// Bisection's error and the jitter together change a gap by less than this many times `eps * norm(T)`.
const BISECTION_ERROR: f64 = 32.0;

/// The number of lanes in a batch, and the number of threads that get a batch.
fn layout<S: Simd>(count: usize, threads: usize) -> (usize, usize) {
    let width = count.next_multiple_of(S::LANES).min(tuning::TWISTED_REGISTERS * S::LANES);
    (width, threads.min(count.div_ceil(width)))
}

pub fn workspace<S: Simd>(order: usize, count: usize, threads: usize) -> usize {
    let (width, threads) = layout::<S>(count.max(1), threads);
    bytes::<f64>(order) + bytes::<Search>(count) + bytes::<f64>(threads * 2 * width * order)
}

/// The vectors of `values`, which are the eigenvalues from index `first`. If `are_rounded`, the vectors will be
/// rounded to `f32`, and well-separated eigenvalues take the cheaper pass in `separated`.
pub fn eigenvectors<S: Simd>(
    cx: &Context,
    simd: S,
    matrix: TridiagonalRef,
    first: usize,
    values: &[f64],
    are_rounded: bool,
    mut vectors: MatMut<S::Real>,
) -> Result<()> {
    cx.record(Method::Twisted);
    let (order, lanes) = (matrix.order(), S::F64::LANES);
    let jitter = cx.workspace.zeros::<f64>(order)?;
    let mut random = Random::default();
    jitter.fill_with(|| random.uniform() * (EPSILON / 2.0));
    let uncertainty = BISECTION_ERROR * EPSILON * matrix.largest();
    let searches = cx.workspace.zeros::<Search>(values.len())?;
    for (k, search) in searches.iter_mut().enumerate() {
        let neighbours = [values.get(k.wrapping_sub(1)), values.get(k + 1)].into_iter().flatten();
        let gap = neighbours.fold(values[k].abs(), |gap, other| gap.min((other - values[k]).abs()));
        *search = Search::new(first + k, values[k], gap - uncertainty);
    }

    let (width, threads) = layout::<S::F64>(values.len(), cx.team.threads());
    let buffer = cx.workspace.shared_zeros(cx.team, threads * 2 * width * order)?;
    let factorization = Factorization {
        simd: simd.in_f64(),
        matrix,
        jitter,
        overlap: allowed_overlap::<S::Real>(order),
    };
    let batches = searches.chunks_mut(width).zip(vectors.reborrow().column_blocks(width));
    let failure = OnceLock::new();
    cx.team.drain_among(threads, batches, buffer, |(searches, target), buffer| {
        let registers = searches.len().div_ceil(lanes);
        let width = registers * lanes;
        let (strip, spare) = buffer[..2 * width * order].split_at_mut(width * order);
        let outcome = with_constant!(registers, [1, 2], |W| {
            let plain =
                || separated::solve::<_, W>(factorization.simd, matrix, searches, strip, spare);
            let factors = are_rounded.then(plain).flatten();
            factors.map_or_else(|| factorization.solve::<W>(searches, strip, spare), Ok)
        });
        match outcome {
            Ok(factors) => {
                factorization.normalize::<S::Real>(strip, &factors[..width]);
                strip_to_columns(factorization.simd, target, 1.0, strip, width);
            }
            Err(fault) => drop(failure.set(fault)),
        }
    });
    failure.into_inner().map_or(Ok(()), Err)?;
    orthogonalize_neighbours(simd, searches, vectors)
}

/// The allowed 2-norm of a vector's error, `sqrt(n) * ulp / 2`. The magnitudes of its inner products with all the
/// other vectors then sum to at most `n * ulp / 2`.
fn allowed_overlap<T: Float>(order: usize) -> f64 {
    T::ULP * (order as f64).sqrt() / 2.0
}

#[derive(Clone, Copy)]
struct Factorization<'a, S> {
    simd: S,
    matrix: TridiagonalRef<'a>,
    /// `d[i]` is perturbed by `jitter[i] * (|d[i]| + |shift|)`.
    jitter: &'a [f64],
    overlap: f64,
}

/// A register of shifts.
struct Shifts<S: Simd> {
    high: S::Vector,
    low: S::Vector,
    /// `|shift|` in the jitter, plus a tiny constant so that zero eigenvalues are separated too.
    size: S::Vector,
}

impl<S: Simd<Real = f64>> Factorization<'_, S> {
    /// Leaves a vector for each search in `strip`, whose rows are `W` registers long, and returns `1 / norm(x)` for
    /// each.
    fn solve<const W: usize>(
        &self,
        searches: &mut [Search],
        strip: &mut [f64],
        spare: &mut [f64],
    ) -> Result<[f64; MAX_LANES]> {
        for _ in 0..MAX_PASSES {
            let twists = self.pass::<W>(searches, strip, spare);
            let twists = &twists[..searches.len()];
            for (search, own) in
                searches.iter_mut().zip(twists).filter(|(search, _)| search.residual.is_none())
            {
                twists.iter().for_each(|twist| search.observe(twist));
                search.advance(own, self.overlap);
            }
            if searches.iter().all(|search| search.residual.is_some()) {
                return Ok(std::array::from_fn(|lane| {
                    twists.get(lane).map_or(0.0, |twist| 1.0 / twist.squared_length.sqrt())
                }));
            }
        }
        Err(Fault::NoConvergence)
    }

    fn pass<const W: usize>(
        &self,
        searches: &[Search],
        strip: &mut [f64],
        spare: &mut [f64],
    ) -> [Twist; MAX_LANES] {
        let simd = self.simd;
        vectorized!(simd, {
            // A lane with no search of its own repeats the last.
            let search = |lane: usize| &searches[lane.min(searches.len() - 1)];
            let highs: [f64; MAX_LANES] = std::array::from_fn(|lane| search(lane).shift.high);
            let lows: [f64; MAX_LANES] = std::array::from_fn(|lane| search(lane).shift.low);
            let shifts: [Shifts<S>; W] = std::array::from_fn(
                #[inline(always)]
                |r| {
                    let high = simd.load(&highs[r * S::LANES..]);
                    let size = high.abs() + simd.splat(RESOLUTION / EPSILON);
                    Shifts { high, low: simd.load(&lows[r * S::LANES..]), size }
                },
            );
            let negatives = self.factor_downwards(&shifts, strip, spare);
            let [pivots, rows, indices] = self.factor_upwards(&shifts, negatives, strip, spare);
            let [squares, weights] = self.multiply_out(rows, strip, spare);

            let mut lanes = [[1.0; MAX_LANES]; 4];
            for r in 0..W {
                let sensitivities = weights[r] / squares[r] + shifts[r].size;
                for (lanes, register) in
                    lanes.iter_mut().zip([pivots[r], indices[r], squares[r], sensitivities])
                {
                    simd.store(&mut lanes[r * S::LANES..], register);
                }
            }
            std::array::from_fn(|lane| Twist {
                shift: search(lane).shift,
                pivot: lanes[0][lane],
                index: lanes[1][lane] as u32 as usize,
                squared_length: lanes[2][lane],
                sensitivity: lanes[3][lane],
            })
        })
    }

    /// The pivot `d[i] - shift - update`, with `d[i]` jittered. `update` is `e^2` divided by the previous pivot.
    #[inline(always)]
    fn pivot(&self, i: usize, shifts: &Shifts<S>, update: Double<S>) -> Double<S> {
        let (simd, element) = (self.simd, self.matrix.diagonal[i]);
        let mut shifted = Double::<S>::difference(simd.splat(element), shifts.high);
        let size = simd.splat(element.abs()) + shifts.size;
        shifted.low = (shifted.low - shifts.low).plus_product(simd.splat(self.jitter[i]), size);
        let Double { high, low } = shifted.minus(update);
        let floor = simd.splat(PIVOT_FLOOR);
        Double { high: high.abs().if_below(floor, floor, high), low }
    }

    /// Factors from the top. Stores the high and low parts of each pivot, and returns the number of negative pivots.
    #[inline(always)]
    fn factor_downwards<const W: usize>(
        &self,
        shifts: &[Shifts<S>; W],
        highs: &mut [f64],
        lows: &mut [f64],
    ) -> [S::Vector; W] {
        let (simd, width) = (self.simd, W * S::LANES);
        let (mut updates, mut negatives) = ([Double::zero(simd); W], [simd.zero(); W]);
        for (i, (highs, lows)) in
            highs.chunks_exact_mut(width).zip(lows.chunks_exact_mut(width)).enumerate()
        {
            let below = simd.splat(self.matrix.off_diagonal[i]);
            for r in 0..W {
                let pivot = self.pivot(i, &shifts[r], updates[r]);
                simd.store(&mut highs[r * S::LANES..], pivot.high);
                simd.store(&mut lows[r * S::LANES..], pivot.low);
                negatives[r] =
                    pivot.high.if_below(simd.zero(), negatives[r] + simd.splat(1.0), negatives[r]);
                updates[r] = pivot.dividing(simd, below).1;
            }
        }
        negatives
    }

    /// Factors from the bottom, and replaces `highs` by the ratios `x[i] / x[i+1]` and `lows` by `x[i] / x[i-1]`.
    /// Returns the twist's pivot `gamma`, its row, and the number of other negative pivots in that factorisation.
    #[inline(always)]
    fn factor_upwards<const W: usize>(
        &self,
        shifts: &[Shifts<S>; W],
        mut negatives: [S::Vector; W],
        highs: &mut [f64],
        lows: &mut [f64],
    ) -> [[S::Vector; W]; 3] {
        let (simd, width) = (self.simd, W * S::LANES);
        let (zero, one) = (simd.zero(), simd.splat(1.0));
        let mut updates = [Double::<S>::zero(simd); W];
        let [mut least, mut best, mut rows, mut indices] = [[simd.splat(f64::MAX); W]; 4];
        for (i, (highs, lows)) in
            highs.chunks_exact_mut(width).zip(lows.chunks_exact_mut(width)).enumerate().rev()
        {
            let beside = |i: usize| -self.matrix.off_diagonal.get(i).unwrap_or(&0.0);
            let (above, below) = (simd.splat(beside(i.wrapping_sub(1))), simd.splat(beside(i)));
            let row = simd.splat(i as i64 as f64);
            for r in 0..W {
                let (high, low) = (&mut highs[r * S::LANES..], &mut lows[r * S::LANES..]);
                let from_top = simd.load(high);
                let twist = (from_top - updates[r].high) + (simd.load(low) - updates[r].low);
                let others = from_top.if_below(zero, negatives[r] - one, negatives[r]);
                // Where the vector is tiny the terms are huge and may cancel by chance, so add their rounding error.
                let size = twist.abs().plus_product(simd.splat(EPSILON * EPSILON), from_top.abs());
                best[r] = size.if_below(least[r], twist, best[r]);
                rows[r] = size.if_below(least[r], row, rows[r]);
                indices[r] = size.if_below(least[r], others, indices[r]);
                least[r] = size.if_below(least[r], size, least[r]);

                let pivot = self.pivot(i, &shifts[r], updates[r]);
                negatives[r] = pivot.high.if_below(zero, others + one, others);
                let ratio;
                (ratio, updates[r]) = pivot.dividing(simd, above);
                simd.store(high, below / from_top);
                simd.store(low, ratio);
            }
        }
        [best, rows, indices]
    }

    /// Replaces `upwards` by the vectors that are 1 in the rows of their twists. Returns `x'x` and
    /// `|x|' |T| |x|`.
    #[inline(always)]
    fn multiply_out<const W: usize>(
        &self,
        twists: [S::Vector; W],
        upwards: &mut [f64],
        downwards: &[f64],
    ) -> [[S::Vector; W]; 2] {
        let (simd, width, zero) = (self.simd, W * S::LANES, self.simd.zero());
        let mut last = [zero; W];
        for (i, ratios) in upwards.chunks_exact_mut(width).enumerate().rev() {
            let row = simd.splat(i as i64 as f64);
            for r in 0..W {
                let stored = &mut ratios[r * S::LANES..];
                let next = self.next_component(simd.load(stored), last[r]);
                last[r] = row.if_below(twists[r], next, simd.splat(1.0));
                simd.store(stored, last[r]);
            }
        }
        let [mut squares, mut run, mut weights] = [[zero; W]; 3];
        let mut above = 0.0;
        let rows = upwards.chunks_exact_mut(width).zip(downwards.chunks_exact(width));
        for (i, ((components, ratios), (diagonal, below))) in
            rows.zip(self.matrix.iter()).enumerate()
        {
            let row = simd.splat(i as i64 as f64);
            let (on, beside) = (simd.splat(diagonal.abs()), simd.splat(2.0 * above));
            above = below.abs();
            for r in 0..W {
                let stored = &mut components[r * S::LANES..];
                let next = self.next_component(simd.load(&ratios[r * S::LANES..]), last[r]);
                let x = twists[r].if_below(row, next, simd.load(stored));
                simd.store(stored, x);
                run[r] = run[r].plus_product(x, x);
                weights[r] = weights[r]
                    .plus_product(x.abs(), (on * x.abs()).plus_product(beside, last[r].abs()));
                last[r] = x;
                if i % longest_sum::<S>() == 0 {
                    (squares[r], run[r]) = (squares[r] + run[r], zero);
                }
            }
        }
        for r in 0..W {
            squares[r] = squares[r] + run[r];
        }
        [squares, weights]
    }

    /// `ratio * last`, or zero if both it and `last` are tiny. One tiny component may be a node of the vector, but two
    /// in succession are a decaying tail, which is cut off before it underflows.
    #[inline(always)]
    fn next_component(&self, ratio: S::Vector, last: S::Vector) -> S::Vector {
        let (next, tiny) = (ratio * last, self.simd.splat(f64::MIN_POSITIVE.sqrt()));
        next.abs().max(last.abs()).if_below(tiny, self.simd.zero(), next)
    }

    /// Multiplies each column of the strip by its factor, for storage in `T`.
    fn normalize<T: Float>(&self, strip: &mut [f64], factors: &[f64]) {
        let simd = self.simd;
        vectorized!(simd, {
            for row in strip.chunks_exact_mut(factors.len()) {
                for (x, factors) in
                    row.chunks_exact_mut(S::LANES).zip(factors.chunks_exact(S::LANES))
                {
                    simd.store(x, without_tails::<S, T>(simd, simd.load(x) * simd.load(factors)));
                }
            }
        })
    }
}

/// Gram-Schmidt for close eigenvalues. With residual norms `r`, `|x[i]' x[k]| <= (r[i] + r[k]) / |λ[i] - λ[k]|`.
/// Where that bound is too large, the later vector is orthogonalised against the earlier.
fn orthogonalize_neighbours<S: Simd>(
    simd: S,
    searches: &[Search],
    mut vectors: MatMut<S::Real>,
) -> Result<()> {
    /// If `x'x` falls below this in orthogonalisation, the vector was nearly a combination of its neighbours.
    const LEAST_LEFT: f64 = 0.01;
    // Only a few inner products per vector can come near this limit, so it may exceed `allowed_overlap`.
    let overlap = larger(
        2.0 * allowed_overlap::<S::Real>(vectors.rows()),
        vectors.rows() as f64 * S::Real::ULP / 8.0,
    );
    let radius = |search: &Search| search.residual.unwrap_or_default() / overlap;
    vectorized!(simd, {
        // The largest `shift + margin` so far. A vector with `shift - margin` above it needs no orthogonalisation.
        let mut frontier = f64::MIN;
        for (k, own) in searches.iter().enumerate() {
            let margin = radius(own) + 2.0 * EPSILON * own.shift.high.abs();
            let is_clear = own.shift.high - margin > frontier;
            frontier = larger(frontier, own.shift.high + margin);
            if is_clear {
                continue;
            }
            // After heavy cancellation, one pass of Gram-Schmidt leaves the vector not quite orthogonal. Twice is
            // enough.
            for _ in 0..2 {
                let mut removed = 0.0;
                for (i, other) in searches[..k].iter().enumerate() {
                    if own.shift.minus(other.shift).abs() < radius(own) + radius(other) {
                        let (x, earlier) = vectors.two_columns_mut(k, i);
                        let along = dot(simd, x, earlier);
                        add_multiple(simd, x, -along, earlier);
                        removed += along.to_f64().powi(2);
                    }
                }
                if removed <= S::Real::ULP / 2.0 {
                    break;
                }
                let x = vectors.column_mut(k);
                let left = dot(simd, x, x).to_f64();
                if left < LEAST_LEFT {
                    return Err(Fault::NoConvergence);
                }
                scale(simd, x, S::Real::of(1.0 / left.sqrt()));
            }
        }
        Ok(())
    })
}
