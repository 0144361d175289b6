//! Sturm counts at many shifts at once: the negative pivots of `T - shift I = L D L'`.
//!
//! The rounding errors of a count are small relative changes to the elements of `T - shift I`, so it
//! places even the smallest eigenvalue as well as those elements do (Barlow and Demmel, 1990).
//! No element is squared, so none is lost to underflow.
//!
//! LAPACK's counterpart is DLAEBZ.

use crate::cpu::Kernel;
use crate::float::power_of_two;
use crate::kernel::{Simd, Vector, vectorized, with_simd};
use crate::tridiagonal::matrix::TridiagonalRef;

/// The shifts of one pass: enough to keep the divider busy.
pub const SHIFTS: usize = 16;

/// No product of two elements overflows when it is divided by this, or is then split in halves.
pub const PIVOT_FLOOR: f64 = power_of_two(-950);

/// A sum of squared slopes that cancels to less than this fraction has too few digits left.
const MOST_CANCELLATION: f64 = power_of_two(-20);

/// Counts the eigenvalues up to each of some shifts, which may be infinite, in any number of blocks.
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

    /// Adds a block, for which the shifts are multiplied by `unit`.
    ///
    /// A pivot too small to divide by is moved out to the floor on its own side, which keeps the count
    /// monotone in the shift. Zero counts as negative, and so an eigenvalue that equals the shift counts.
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

/// The counts of one block.
pub fn count_up_to(kernel: Kernel, matrix: TridiagonalRef, shifts: [f64; SHIFTS]) -> [f64; SHIFTS] {
    with_simd!(kernel, f64, |simd| vectorized!(simd, {
        let mut counter = Counter::new(simd, shifts);
        counter.include(matrix, 1.0);
        counter.counts()
    }))
}

/// The number of eigenvalues that are smaller in size than this fraction of the largest element.
pub fn count_under(kernel: Kernel, matrix: TridiagonalRef, fraction: f64) -> usize {
    let bound = fraction * matrix.largest();
    let [below, up_to, ..] =
        count_up_to(kernel, matrix, std::array::from_fn(|i| [-bound, bound][i % 2]));
    (up_to - below) as usize
}

/// The number of eigenvalues that are smaller in size than `bound`, once the matrix is scaled from
/// both sides to a diagonal of signs.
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

/// Multiplies a strip, whose rows are `width` long, by the inverse of `T - shift I`. With no pivoting that
/// may be inaccurate, which only slows an iteration. `ratios` is scratch, with a number for each row.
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

/// What one shift shows of the spectrum.
#[derive(Clone, Copy, Default)]
pub struct Evaluation {
    pub shift: f64,
    /// The number of eigenvalues up to the shift.
    pub count: usize,
    /// The sum of `(eigenvalue - shift)^-2`, to the power of minus a half; or NaN. No eigenvalue is
    /// nearer, and one that is much the nearest is hardly farther.
    pub distance: f64,
}

/// Counts, and differentiates the logarithm of the determinant twice.
pub fn evaluate<S: Simd<Real = f64>>(
    simd: S,
    matrix: TridiagonalRef,
    shifts: &[f64; SHIFTS],
) -> [Evaluation; SHIFTS] {
    vectorized!(simd, {
        let (zero, one) = (simd.zero(), simd.splat(1.0));
        // Each derivative is taken in units of its shift, which keeps its square within range.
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

/// The number that has this fraction of the floating-point numbers from `low` to `high` below it.
/// Cutting there finds an exponent as quickly as a mantissa.
#[inline]
pub fn ordinal_cut(low: f64, high: f64, fraction: f64) -> f64 {
    // Negative numbers are stored as magnitudes, and this map is its own inverse.
    let ordinal = |bits: i64| bits ^ ((bits >> 63) as u64 >> 1) as i64;
    let (low, high) = (ordinal(low.to_bits() as i64), ordinal(high.to_bits() as i64));
    let offset = (high.abs_diff(low) as f64 * fraction) as u64;
    f64::from_bits(ordinal(low.wrapping_add_unsigned(offset)) as u64)
}
