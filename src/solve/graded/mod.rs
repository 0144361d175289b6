//! A dense matrix whose rows differ much in size, so that a rounding of its norm may be every digit
//! of a small eigenvalue. It is solved in `f64` by the ordinary methods, and the result is checked.
//!
//! | step | what it does |
//! |---|---|
//! | `sorted` | puts the rows in order of size |
//! | `decouple` | at a wide gap in the sizes, splits the matrix in two, and each part starts again |
//! | `reduction` | reduces it from its large end, and measures the error of that beside each row's size |
//! | `reduced` | solves the form, and if that error is too large, finds the vectors that are in doubt |
//! | `refine` | mends those pairs by the matrix's own elements |
//! | `jacobi` | takes the place of all that at the smallest orders |
//! | `pencil` | does the same for a generalised problem |

mod decouple;
mod jacobi;
mod output;
mod pencil;
pub mod products;
mod reduced;
mod reduction;
mod refine;
mod sorted;

pub use pencil::solve_pencil;
pub use sorted::HEIGHT;

use super::request::{Operands, Request, Solution, Wanted};
use super::shape::{MILD_SPAN, tolerance};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::{Simd, with_simd};
use crate::runtime::{Context, Method};
use crate::tolerance::Tolerance;
use crate::view::Symmetric;
use decouple::Decoupled;
use output::Output;
use sorted::Sorted;

/// For a finite matrix.
#[inline(never)]
pub fn solve<R: Float>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<R>,
) -> Result<Solution> {
    cx.record(Method::Graded);
    let (matrix, order, wanted) = (operands.dense(), request.order, &request.wanted);
    let mut output = Output::new(cx, order, wanted, request.with_vectors)?;
    let solution = match jacobi::solve(cx, matrix, wanted, output.reborrow())? {
        Some(solution) => solution,
        None => {
            let sorted = Sorted::new(cx, matrix)?;
            let tolerance = tolerance::<R, R>(matrix, sorted.sizes[0] * sorted.scale.outward);
            with_simd!(cx.settings.kernel, f64, |simd| solve_sorted(
                cx,
                simd,
                sorted,
                wanted,
                tolerance,
                output.reborrow()
            ))?
        }
    };
    let signed = if matrix.is_upper() { order - 1 } else { 0 };
    output.deliver(cx, solution.indices.len(), signed, None, operands)?;
    Ok(solution)
}

/// `wanted`, `tolerance` and the results are in the unit of the matrix that was sorted, and the vectors
/// have its order of rows.
fn solve_sorted<S: Simd<Real = f64>>(
    cx: &Context,
    simd: S,
    mut sorted: Sorted,
    wanted: &Wanted,
    tolerance: Tolerance,
    mut output: Output,
) -> Result<Solution> {
    let scale = sorted.scale;
    let (wanted, tolerance) = (&wanted.times(scale.inward), tolerance.times(scale.inward));
    let solve_part = |cx: &Context, part: Symmetric<f64>, wanted: &Wanted, output: Output| {
        cx.scope(|cx| solve_part(cx, simd, part, wanted, tolerance, output))
    };
    let solution =
        cx.scope(|cx| match Decoupled::new(cx, simd, &mut sorted, &solve_part, tolerance)? {
            Some(parts) => parts.solve(cx, simd, &solve_part, wanted, output.reborrow()),
            None => reduced::solve(cx, simd, &sorted, wanted, tolerance, output.reborrow()),
        })?;
    output.restore(cx, solution.indices.len(), scale, sorted.rows)?;
    Ok(Solution { norm: solution.norm * scale.outward, ..solution })
}

/// A part may be graded in its turn.
fn solve_part<S: Simd<Real = f64>>(
    cx: &Context,
    simd: S,
    part: Symmetric<f64>,
    wanted: &Wanted,
    tolerance: Tolerance,
    mut output: Output,
) -> Result<Solution> {
    let sizes = || (0..part.order()).map(|i| part.element(i, i).abs());
    if sizes().fold(0.0, f64::max) <= MILD_SPAN * sizes().fold(f64::MAX, f64::min) {
        return output.solve_ordinary(cx, part, wanted);
    }
    if let Some(solution) = jacobi::solve(cx, part, wanted, output.reborrow())? {
        return Ok(solution);
    }
    solve_sorted(cx, simd, Sorted::new(cx, part)?, wanted, tolerance, output)
}
