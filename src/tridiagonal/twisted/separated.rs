//! Eigenvectors that will be rounded to `f32`, for eigenvalues that are well apart.
//!
//! A twisted factorisation (see `twisted`) gives a vector with an error of at most `residual / gap`. Unless the gap
//! is small, one pass in plain `f64` leaves an error below the rounding to `f32`. The factorisation also gives the
//! residual, so this is checked for every vector.

use super::rayleigh::Search;
use crate::float::power_of_two;
use crate::kernel::product::{Row, load_row, store_row};
use crate::kernel::{MAX_LANES, Simd, Vector, vectorized};
use crate::runtime::{Underflow, float_env};
use crate::tridiagonal::matrix::TridiagonalRef;

/// The allowed 2-norm of a vector's error: an eighth of the unit roundoff of `f32`.
const OVERLAP: f64 = power_of_two(-27);

/// With the norm near 1, the least gap for which one pass is likely to be accurate enough.
pub const LEAST_GAP: f64 = power_of_two(-19);

/// A pivot of smaller magnitude is replaced by this, which is far below `eps * norm(T)`.
const PIVOT_FLOOR: f64 = power_of_two(-100);

/// The contribution of a pass's rounding errors to the residual.
const NOISE: f64 = 8.0 * f64::EPSILON;

/// `x` is 1 at the twist, which is about its largest component. So `x'x` above this means that the pass has failed.
const LONGEST: f64 = power_of_two(40);

/// Leaves a vector for each search in `strip`, whose rows are `W` registers long, and returns `1 / norm(x)` for each.
/// If any vector is not accurate enough, returns `None` and leaves the searches unchanged.
pub fn solve<S: Simd<Real = f64>, const W: usize>(
    simd: S,
    matrix: TridiagonalRef,
    searches: &mut [Search],
    strip: &mut [f64],
    spare: &mut [f64],
) -> Option<[f64; MAX_LANES]> {
    if searches.iter().any(|search| search.gap < LEAST_GAP) {
        return None;
    }
    // A lane with no search of its own repeats the last.
    let lanes: [_; MAX_LANES] = std::array::from_fn(|i| &searches[i.min(searches.len() - 1)]);
    let (values, gaps) = (lanes.map(|search| search.shift.high), lanes.map(|search| search.gap));
    // The vectors' tails decay through the subnormal numbers.
    let factors = float_env::with(Underflow::Flush, || {
        pass::<S, W>(simd, matrix, [&values, &gaps], strip, spare)
    })?;
    searches.iter_mut().for_each(|search| search.residual = Some(0.0));
    Some(factors)
}

fn pass<S: Simd<Real = f64>, const W: usize>(
    simd: S,
    matrix: TridiagonalRef,
    [values, gaps]: [&[f64; MAX_LANES]; 2],
    strip: &mut [f64],
    spare: &mut [f64],
) -> Option<[f64; MAX_LANES]> {
    vectorized!(simd, {
        let shifts = load_row::<S, W>(simd, values);
        factor(simd, matrix, shifts, strip, spare);
        let [pivots, twists] = find_twists(simd, matrix, shifts, strip, spare);
        let squares = multiply_out::<S, W>(simd, twists, strip, spare);

        let (gaps, mut factors) = (load_row::<S, W>(simd, gaps), [0.0; MAX_LANES]);
        for r in 0..W {
            let factor = simd.splat(1.0) / squares[r].sqrt();
            let residual = simd.splat(NOISE).plus_product(pivots[r], factor);
            let residual = squares[r].if_below(simd.splat(LONGEST), residual, simd.splat(1.0));
            if (gaps[r] * simd.splat(OVERLAP)).any_below(residual) {
                return None;
            }
            simd.store(&mut factors[r * S::LANES..], factor);
        }
        Some(factors)
    })
}

/// Stores the ratios `x[i] / x[i+1]` in `upwards` and `x[i] / x[i-1]` in `downwards`. The factorisations from the top
/// and the bottom are interleaved, since each waits for a division at every row.
#[inline(always)]
fn factor<S: Simd<Real = f64>, const W: usize>(
    simd: S,
    matrix: TridiagonalRef,
    shifts: Row<S, W>,
    upwards: &mut [f64],
    downwards: &mut [f64],
) {
    let (width, floor) = (W * S::LANES, simd.splat(PIVOT_FLOOR));
    // Each pivot is negated, so that `e / pivot` is a ratio of components.
    let (mut ratios, mut earlier) = ([[simd.zero(); W]; 2], [simd.zero(); 2]);
    let rows = upwards.chunks_exact_mut(width).zip(downwards.chunks_exact_mut(width).rev());
    for (top, (upwards, downwards)) in rows.enumerate() {
        let bottom = matrix.order() - 1 - top;
        let above = matrix.off_diagonal.get(bottom.wrapping_sub(1)).unwrap_or(&0.0);
        let on = [simd.splat(matrix.diagonal[top]), simd.splat(matrix.diagonal[bottom])];
        let beside = [simd.splat(matrix.off_diagonal[top]), simd.splat(*above)];
        for side in 0..2 {
            for r in 0..W {
                let pivot = (shifts[r] - on[side]).minus_product(earlier[side], ratios[side][r]);
                ratios[side][r] = beside[side] / pivot.abs().if_below(floor, floor, pivot);
            }
        }
        store_row(simd, upwards, ratios[0]);
        store_row(simd, downwards, ratios[1]);
        earlier = beside;
    }
}

/// The least `|gamma[i]|`, where `gamma[i]` is the pivot of the factorisation twisted at row `i`, and its row.
#[inline(always)]
fn find_twists<S: Simd<Real = f64>, const W: usize>(
    simd: S,
    matrix: TridiagonalRef,
    shifts: Row<S, W>,
    upwards: &[f64],
    downwards: &[f64],
) -> [Row<S, W>; 2] {
    let (width, zero) = (W * S::LANES, simd.zero());
    let (mut least, mut twists) = ([simd.splat(f64::MAX); W], [zero; W]);
    let (mut row, mut from_above) = (zero, [zero; W]);
    for (i, (on, below)) in matrix.iter().enumerate() {
        let (on, below) = (simd.splat(on), simd.splat(below));
        let next = (i + 1).min(matrix.order() - 1);
        let own = load_row::<S, W>(simd, &upwards[i * width..]);
        let next = load_row::<S, W>(simd, &downwards[next * width..]);
        for r in 0..W {
            let terms = ((shifts[r] - on) - from_above[r]).minus_product(below, next[r]);
            // Where the vector is tiny the terms are huge and may cancel by chance, so add their rounding error.
            let size = terms.abs().plus_product(simd.splat(f64::EPSILON), from_above[r].abs());
            twists[r] = size.if_below(least[r], row, twists[r]);
            least[r] = size.if_below(least[r], size, least[r]);
            from_above[r] = below * own[r];
        }
        row = row + simd.splat(1.0);
    }
    [least, twists]
}

/// Replaces `upwards` by the vectors that are 1 in the rows of their twists, and returns `x'x`.
#[inline(always)]
fn multiply_out<S: Simd<Real = f64>, const W: usize>(
    simd: S,
    twists: Row<S, W>,
    upwards: &mut [f64],
    downwards: &[f64],
) -> Row<S, W> {
    let (width, one) = (W * S::LANES, simd.splat(1.0));
    let (mut row, mut last) = (simd.splat((upwards.len() / width) as f64), [simd.zero(); W]);
    for stored in upwards.chunks_exact_mut(width).rev() {
        row = row - one;
        let ratios = load_row::<S, W>(simd, stored);
        for r in 0..W {
            last[r] = row.if_below(twists[r], ratios[r] * last[r], one);
        }
        store_row(simd, stored, last);
    }
    let mut squares = [simd.zero(); W];
    for (stored, ratios) in upwards.chunks_exact_mut(width).zip(downwards.chunks_exact(width)) {
        let (above, ratios) = (load_row::<S, W>(simd, stored), load_row::<S, W>(simd, ratios));
        for r in 0..W {
            last[r] = twists[r].if_below(row, ratios[r] * last[r], above[r]);
            squares[r] = squares[r].plus_product(last[r], last[r]);
        }
        store_row(simd, stored, last);
        row = row + one;
    }
    squares
}
