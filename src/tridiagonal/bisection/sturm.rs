//! Sturm counts at many shifts at once: the negative pivots of `T - shift I = L D L'`.
//!
//! A computed count is exact after small relative changes to the elements of `T - shift I`. So it locates even the
//! smallest eigenvalue as accurately as the elements determine it (Barlow and Demmel, 1990).
//! No element is squared, so none is lost to underflow.
//!
//! LAPACK's counterpart is DLAEBZ.

use crate::cpu::Kernel;
use crate::float::power_of_two;
use crate::kernel::{Simd, Vector, vectorized, with_simd};
use crate::tridiagonal::matrix::TridiagonalRef;

/// The number of shifts in one pass: enough to keep the CPU's divider busy.
pub const SHIFTS: usize = 16;

/// The least magnitude of a pivot. `e^2 / PIVOT_FLOOR` does not overflow, even when split for double-double arithmetic.
pub const PIVOT_FLOOR: f64 = power_of_two(-950);

/// `sum of (eigenvalue - shift)^-2` has too few digits if it cancels to below this fraction of the largest `(d'/d)^2`.
const MOST_CANCELLATION: f64 = power_of_two(-20);

/// Counts the eigenvalues `<= shift` for each of several shifts, over any number of blocks. A shift may be infinite.
pub struct Counter<S: Simd> {
    simd: S,
    shifts: [f64; SHIFTS],
    negatives: [S::Vector; SHIFTS],
}

impl<S: Simd<Real = f64>> Counter<S> {
    #[inline(always)]
    pub fn new(simd: S, shifts: [f64; SHIFTS]) -> Self {
        Self { simd, shifts, negatives: [simd.zero(); SHIFTS] }
    }

    /// Adds the counts of `block` at `shift * unit`.
    ///
    /// A pivot too small to divide by is replaced by `±PIVOT_FLOOR` with its own sign, which keeps the count monotone
    /// in the shift. A zero pivot is taken as negative, so an eigenvalue equal to the shift is counted.
    #[inline(always)]
    pub fn include(&mut self, block: TridiagonalRef, unit: f64) {
        let Self { simd, shifts, negatives } = self;
        let (zero, one, unit) = (simd.zero(), simd.splat(1.0), simd.splat(unit));
        let (floor, ceiling) = (simd.splat(PIVOT_FLOOR), simd.splat(-PIVOT_FLOOR));
        let mut updates = [zero; SHIFTS];
        for (diagonal, beside) in block.iter() {
            let (diagonal, beside) = (simd.splat(diagonal), simd.splat(beside));
            for r in 0..SHIFTS / S::LANES {
                let pivot = (diagonal - simd.load(&shifts[r * S::LANES..]) * unit) - updates[r];
                negatives[r] = zero.if_below(pivot, negatives[r], negatives[r] + one);
                let pivot =
                    pivot.abs().if_below(floor, zero.if_below(pivot, floor, ceiling), pivot);
                updates[r] = beside * (beside / pivot);
            }
        }
    }

    #[inline(always)]
    pub fn counts(self) -> [f64; SHIFTS] {
        spill(self.simd, self.negatives)
    }
}

/// The number of eigenvalues `<= shift`, for each shift.
pub fn count_up_to(kernel: Kernel, matrix: TridiagonalRef, shifts: [f64; SHIFTS]) -> [f64; SHIFTS] {
    with_simd!(kernel, f64, |simd| vectorized!(simd, {
        let mut counter = Counter::new(simd, shifts);
        counter.include(matrix, 1.0);
        counter.counts()
    }))
}

/// The number of eigenvalues of magnitude below `fraction` times the largest element.
pub fn count_under(kernel: Kernel, matrix: TridiagonalRef, fraction: f64) -> usize {
    let bound = fraction * matrix.largest();
    let [below, up_to, ..] =
        count_up_to(kernel, matrix, std::array::from_fn(|i| [-bound, bound][i % 2]));
    (up_to - below) as usize
}

/// The number of eigenvalues of `|D|^(-1/2) T |D|^(-1/2)` of magnitude below `bound`, where `D = diag(T)`.
pub fn count_scaled_under(matrix: TridiagonalRef, bound: f64) -> usize {
    let (mut updates, mut negatives) = ([0.0; 2], [0_usize; 2]);
    for (diagonal, beside) in matrix.iter() {
        for (side, shift) in [-bound, bound].into_iter().enumerate() {
            let pivot = (diagonal - shift * diagonal.abs()) - updates[side];
            let pivot = if pivot.abs() < PIVOT_FLOOR { -PIVOT_FLOOR } else { pivot };
            negatives[side] += usize::from(pivot < 0.0);
            updates[side] = beside * (beside / pivot);
        }
    }
    negatives[1].saturating_sub(negatives[0])
}

/// `strip := inv(T - shift I) strip`, where `strip` is stored by rows of length `width`. There is no pivoting, so the
/// result may be inaccurate, which only slows the caller's iteration. `ratios` is scratch of length n.
pub fn solve_shifted(
    matrix: TridiagonalRef,
    shift: f64,
    strip: &mut [f64],
    width: usize,
    ratios: &mut [f64],
) {
    let (mut above, mut ratio) = (0.0, 0.0);
    for (i, (on, below)) in matrix.iter().enumerate() {
        let pivot = (on - shift) - above * ratio;
        let pivot = if pivot == 0.0 { f64::EPSILON * (on - shift) } else { pivot };
        for at in i * width..(i + 1) * width {
            let earlier = if i > 0 { strip[at - width] } else { 0.0 };
            strip[at] = (strip[at] - above * earlier) / pivot;
        }
        (above, ratio, ratios[i]) = (below, below / pivot, below / pivot);
    }
    for at in (0..(matrix.order() - 1) * width).rev() {
        strip[at] -= ratios[at / width] * strip[at + width];
    }
}

/// The Sturm count and the Ostrowski step at one shift.
#[derive(Clone, Copy, Default)]
pub struct Evaluation {
    pub shift: f64,
    /// The number of eigenvalues up to the shift.
    pub count: usize,
    /// `(sum of (eigenvalue - shift)^-2)^(-1/2)`, or NaN if cancellation spoilt it. This is a lower bound on the
    /// distance to the spectrum, and is sharp if one eigenvalue is much nearer than the rest.
    pub distance: f64,
}

/// At each shift, the Sturm count and `sum of (eigenvalue - shift)^-2 = -(log |det(T - shift I)|)''`.
pub fn evaluate<S: Simd<Real = f64>>(
    simd: S,
    matrix: TridiagonalRef,
    shifts: &[f64; SHIFTS],
) -> [Evaluation; SHIFTS] {
    vectorized!(simd, {
        let (zero, one) = (simd.zero(), simd.splat(1.0));
        // Derivatives are with respect to the shift, in units of `|shift|`, which keeps their squares within range.
        let units = shifts.map(f64::abs);
        let floors = units.map(|unit| unit * (f64::EPSILON / 8.0) + PIVOT_FLOOR);
        let [mut updates, mut negatives] = [[zero; SHIFTS]; 2];
        // For the last pivot `d`: `-d'/d`, and `2 (d'/d)^2 - d''/d`.
        let [mut slopes, mut bends] = [[zero; SHIFTS]; 2];
        let [mut sums, mut magnitudes] = [[zero; SHIFTS]; 2];
        for (diagonal, beside) in matrix.iter() {
            let (diagonal, beside) = (simd.splat(diagonal), simd.splat(beside));
            for r in 0..SHIFTS / S::LANES {
                let at = r * S::LANES;
                let floor = simd.load(&floors[at..]);
                let pivot = (diagonal - simd.load(&shifts[at..])) - updates[r];
                negatives[r] = pivot.if_below(floor, negatives[r] + one, negatives[r]);
                let inverse = one / pivot.abs().if_below(floor, zero - floor, pivot);
                let carried = updates[r] * inverse;
                updates[r] = beside * (beside * inverse);

                slopes[r] = (simd.load(&units[at..]) * inverse).plus_product(carried, slopes[r]);
                let square = slopes[r] * slopes[r];
                let term = square.plus_product(carried, bends[r]);
                (bends[r], sums[r]) = (term + square, sums[r] + term);
                magnitudes[r] = magnitudes[r].max(square);
            }
        }
        let mut distances = [zero; SHIFTS];
        for r in 0..SHIFTS / S::LANES {
            let distance = simd.load(&units[r * S::LANES..]) / sums[r].sqrt();
            let noise = magnitudes[r] * simd.splat(MOST_CANCELLATION);
            distances[r] = noise.if_below(sums[r], distance, simd.splat(f64::NAN));
        }
        let (counts, distances) = (spill(simd, negatives), spill(simd, distances));
        std::array::from_fn(|i| Evaluation {
            shift: shifts[i],
            count: counts[i] as u32 as usize,
            distance: distances[i],
        })
    })
}

#[inline(always)]
fn spill<S: Simd<Real = f64>>(simd: S, registers: [S::Vector; SHIFTS]) -> [f64; SHIFTS] {
    let mut lanes = [0.0; SHIFTS];
    for r in 0..SHIFTS / S::LANES {
        simd.store(&mut lanes[r * S::LANES..], registers[r]);
    }
    lanes
}

/// The number that lies `fraction` of the way from `low` to `high` in the sequence of floating-point numbers.
/// Bisecting there gains one bit of the representation per step, in the exponent as well as the mantissa.
#[inline]
pub fn ordinal_cut(low: f64, high: f64, fraction: f64) -> f64 {
    // Maps sign-and-magnitude bits to integers in the same order as the numbers. The map is its own inverse.
    let ordinal = |bits: i64| bits ^ ((bits >> 63) as u64 >> 1) as i64;
    let (low, high) = (ordinal(low.to_bits() as i64), ordinal(high.to_bits() as i64));
    let offset = (high.abs_diff(low) as f64 * fraction) as u64;
    f64::from_bits(ordinal(low.wrapping_add_unsigned(offset)) as u64)
}
