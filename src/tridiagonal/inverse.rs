//! Eigenvectors for known eigenvalues, by inverse iteration.
//!
//! Each vector is made orthogonal to all the earlier ones, not only those of its cluster, and is
//! accepted on its true residual. So a result is right whatever the spectrum; the iteration can
//! only fail to find one, and then says so.

use super::Tridiagonal;
use crate::error::Result;
use crate::kernel::vector::{add_multiple, dot, scale};
use crate::kernel::{Simd, vectorized};
use crate::runtime::{Context, Method};
use crate::view::MatRef;
use std::hint::select_unpredictable as select;

/// The first solve leaves too much of the random start, and the second is nearly always enough.
const SOLVES: std::ops::RangeInclusive<usize> = 2..=8;

/// Shifts are at least this many roundings of the norm apart. A shift that is much closer to an
/// eigenvalue already found than to a new one would bring back the vector already found.
const SHIFT_SPACING: f64 = 2.0;

/// A residual of this many roundings of the norm, times the square root of the order, keeps the
/// 1-norm ratio within the same number.
const RESIDUAL: f64 = 4.0;

/// One step of Gaussian elimination with row exchanges on `T - shift I`.
#[derive(Clone, Copy, Default)]
struct Step {
    is_exchanged: bool,
    multiplier: f64,
    inverse_pivot: f64,
    /// The rest of the pivot's row, divided by the pivot.
    row: [f64; 2],
}

#[inline(always)]
fn factor(matrix: &Tridiagonal, shift: f64, pivot_floor: f64, steps: &mut [Step]) {
    let order = matrix.order();
    let mut upper = [matrix.diagonal[0] - shift, matrix.off_diagonal[0]];
    for (i, step) in steps.iter_mut().enumerate() {
        let lower = if i + 1 < order {
            [matrix.off_diagonal[i], matrix.diagonal[i + 1] - shift, matrix.off_diagonal[i + 1]]
        } else {
            [0.0; 3]
        };
        // A pivot below the floor is raised to it, which moves `T` by one rounding of its norm.
        upper[0] = select(upper[0].abs() < pivot_floor, pivot_floor, upper[0]);
        let is_exchanged = lower[0].abs() > upper[0].abs();
        let pick = |first: f64, second: f64| {
            (select(is_exchanged, second, first), select(is_exchanged, first, second))
        };
        let ((pivot, below), (beside, next), (beyond, next_beside)) =
            (pick(upper[0], lower[0]), pick(upper[1], lower[1]), pick(0.0, lower[2]));
        let inverse_pivot = 1.0 / pivot;
        let row = [beside * inverse_pivot, beyond * inverse_pivot];
        *step = Step { is_exchanged, multiplier: below * inverse_pivot, inverse_pivot, row };
        upper = [next - below * row[0], next_beside - below * row[1]];
    }
}

#[inline(always)]
fn solve<S: Simd>(simd: S, steps: &[Step], x: &mut [f64]) {
    let mut carried = x[0];
    for (i, step) in steps.iter().enumerate() {
        let (next, is_exchanged) = (x.get(i + 1).copied().unwrap_or(0.0), step.is_exchanged);
        let (kept, other) =
            (select(is_exchanged, next, carried), select(is_exchanged, carried, next));
        x[i] = kept * step.inverse_pivot;
        carried = simd.mul_add(-step.multiplier, kept, other);
    }
    let mut later = [0.0; 2];
    for (x, step) in x.iter_mut().zip(steps).rev() {
        *x = simd.mul_add(-step.row[0], later[0], simd.mul_add(-step.row[1], later[1], *x));
        later = [*x, later[0]];
    }
}

/// Makes `x` a unit vector orthogonal to the columns of `earlier`.
#[inline(always)]
fn orthonormalize<S: Simd<Real = f64>>(simd: S, x: &mut [f64], earlier: &[f64], stride: usize) {
    // Where a pass cancels much, its rounding errors are not orthogonal. A second is enough.
    for _ in 0..2 {
        let mut removed = 0.0;
        for vector in earlier.chunks_exact(stride) {
            let along = dot(simd, x, vector);
            add_multiple(simd, x, -along, vector);
            removed += along * along;
        }
        let left = dot(simd, x, x);
        scale(simd, x, 1.0 / left.sqrt());
        if removed <= left {
            break;
        }
    }
}

/// `|T x - value x|`, or NaN if `x` overflowed.
#[inline(always)]
fn residual<S: Simd<Real = f64>>(
    simd: S,
    matrix: &Tridiagonal,
    value: f64,
    x: &[f64],
    room: &mut [f64],
) -> f64 {
    let order = matrix.order();
    let (diagonal, off_diagonal, x, room) =
        (&matrix.diagonal[..order], &matrix.off_diagonal[..order], &x[..order], &mut room[..order]);
    for i in 0..order {
        room[i] = (diagonal[i] - value) * x[i];
    }
    for i in 1..order {
        room[i] += off_diagonal[i - 1] * x[i - 1];
    }
    for i in 1..order {
        room[i - 1] += off_diagonal[i - 1] * x[i];
    }
    if dot(simd, x, x) > 0.5 { dot(simd, room, room).sqrt() } else { f64::NAN }
}

/// The vectors of these ascending eigenvalues, or `None` if one of them could not be found.
pub fn eigenvectors<'w, S: Simd<Real = f64>>(
    cx: &Context<'w>,
    simd: S,
    matrix: &Tridiagonal,
    values: &[f64],
) -> Result<Option<MatRef<'w, f64>>> {
    cx.record(Method::InverseIteration);
    let (order, stride) = (matrix.order(), matrix.order().next_multiple_of(S::LANES));
    let vectors = cx.workspace.zeros::<f64>(stride * values.len())?;
    let (steps, room) = (cx.workspace.zeros::<Step>(order)?, cx.workspace.zeros(order)?);
    // Any vector suits a zero matrix, but its pivots still need a floor.
    let rounding = f64::EPSILON * super::larger(matrix.largest(), f64::EPSILON);
    let tolerance = RESIDUAL * (order as f64).sqrt() * rounding;
    vectorized!(simd, {
        let (mut shift, mut random) = (f64::MIN, 1_u64);
        for (j, &value) in values.iter().enumerate() {
            shift = value.max(shift + SHIFT_SPACING * rounding);
            factor(matrix, shift, rounding / 2.0, steps);
            let (earlier, rest) = vectors.split_at_mut(j * stride);
            let x = &mut rest[..stride];
            for x in &mut x[..order] {
                // Knuth's linear congruential generator: the same start in every run.
                random = random
                    .wrapping_mul(6_364_136_223_846_793_005)
                    .wrapping_add(1_442_695_040_888_963_407);
                *x = (random as i64 >> 32) as f64;
            }
            for solves in 1.. {
                solve(simd, steps, &mut x[..order]);
                orthonormalize(simd, x, earlier, stride);
                if solves >= *SOLVES.start() && residual(simd, matrix, value, x, room) <= tolerance
                {
                    break;
                }
                if solves == *SOLVES.end() {
                    return Ok(None);
                }
            }
        }
        Ok(Some(MatRef::new(vectors, order, values.len(), stride)))
    })
}
