//! Eigenvalues by index, from Sturm counts at many shifts at once.

use super::Tridiagonal;
use crate::error::Result;
use crate::kernel::{Simd, Vector, vectorized};
use crate::runtime::{Context, Method};
use std::ops::Range;

/// The shifts of one pass: enough to keep the divider busy.
const SHIFTS: usize = 16;

/// No squared element divided by this can overflow.
const PIVOT_FLOOR: f64 = 1e-280;

/// The number of eigenvalues up to each shift: the negative pivots of `T - shift I = L D L'`.
///
/// A pivot too small to divide by is replaced by `-PIVOT_FLOOR`. That moves `T` by far less than
/// its rounding error, and counts an eigenvalue that equals the shift.
fn counts<S: Simd<Real = f64>>(
    simd: S,
    matrix: &Tridiagonal,
    shifts: &[f64; SHIFTS],
) -> [f64; SHIFTS] {
    vectorized!(simd, {
        let (zero, one, floor) = (simd.zero(), simd.splat(1.0), simd.splat(PIVOT_FLOOR));
        let (mut pivots, mut negatives) = ([one; SHIFTS], [zero; SHIFTS]);
        let mut square = zero;
        for (&diagonal, &off_diagonal) in matrix.diagonal.iter().zip(&*matrix.off_diagonal) {
            for r in 0..SHIFTS / S::LANES {
                let pivot = (simd.splat(diagonal) - simd.load(&shifts[r * S::LANES..]))
                    - square / pivots[r];
                pivots[r] = pivot.abs().if_below(floor, zero - floor, pivot);
                negatives[r] = negatives[r] + pivot.if_below(floor, one, zero);
            }
            square = simd.splat(off_diagonal * off_diagonal);
        }
        let mut counts = [0.0; SHIFTS];
        for r in 0..SHIFTS / S::LANES {
            simd.store(&mut counts[r * S::LANES..], negatives[r]);
        }
        counts
    })
}

/// The number of eigenvalues that are at most each bound. A bound may be infinite.
pub fn count_up_to<S: Simd<Real = f64>>(
    simd: S,
    matrix: &Tridiagonal,
    bounds: [f64; 2],
) -> [usize; 2] {
    let counts = counts(simd, matrix, &std::array::from_fn(|i| bounds[i % 2]));
    [counts[0] as usize, counts[1] as usize]
}

/// The eigenvalues with these indices, ascending.
pub fn bisect<'w, S: Simd<Real = f64>>(
    cx: &Context<'w>,
    simd: S,
    matrix: &Tridiagonal,
    wanted: Range<usize>,
) -> Result<&'w mut [f64]> {
    cx.record(Method::Bisection);
    let values = cx.workspace.zeros(wanted.len())?;
    // Gershgorin's discs hold the spectrum.
    let bounds = matrix.discs().fold((f64::MAX, f64::MIN), |(low, high), (centre, radius)| {
        (low.min(centre - radius), high.max(centre + radius))
    });
    let tolerance = matrix.largest() * f64::EPSILON / 2.0;
    let batches = values.chunks_mut(SHIFTS).zip(wanted.step_by(SHIFTS));
    cx.team
        .drain(batches, |(values, first)| narrow(simd, matrix, bounds, tolerance, first, values));
    // Equal eigenvalues from different batches may differ in the last place.
    values.sort_unstable_by(f64::total_cmp);
    Ok(values)
}

/// Finds a batch of eigenvalues from index `first`. Each keeps an interval of its own, so none can
/// be lost, and the shifts of a pass are shared evenly among them.
fn narrow<S: Simd<Real = f64>>(
    simd: S,
    matrix: &Tridiagonal,
    bounds: (f64, f64),
    tolerance: f64,
    first: usize,
    values: &mut [f64],
) {
    let cuts = SHIFTS / values.len();
    let mut intervals = [bounds; SHIFTS];
    let mut width = bounds.1 - bounds.0;
    while width > tolerance {
        let shifts = std::array::from_fn(|i| {
            let (low, high) = intervals[i / cuts];
            low + (high - low) * ((i % cuts + 1) as f64 / (cuts + 1) as f64)
        });
        let counts = counts(simd, matrix, &shifts);
        for i in 0..cuts * values.len() {
            let (low, high) = &mut intervals[i / cuts];
            if counts[i] as usize > first + i / cuts {
                *high = high.min(shifts[i]);
            } else {
                *low = shifts[i].min(*high);
            }
        }
        width /= (cuts + 1) as f64;
    }
    for (value, (low, high)) in values.iter_mut().zip(intervals) {
        *value = low.midpoint(high);
    }
}
