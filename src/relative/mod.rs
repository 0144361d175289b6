//! The solver for a graded dense matrix: its rows differ so much in size that an error of `eps * norm(A)` may leave no
//! correct digit in a small eigenvalue. It is solved in `f64` by the norm-wise methods. The errors are then measured
//! against each eigenvalue's own scale `|x|' |A| |x|` (see `tolerance`), and refined if too large.
//!
//! | step | what it does |
//! |---|---|
//! | `sorted` | permutes the rows and columns into decreasing order of size |
//! | `decouple` | block-diagonalises the matrix at a large gap in the sizes; each block is solved recursively |
//! | `reduction` | computes `A = Q T Q'` from the large end, and estimates the scaled backward error |
//! | `reduced` | solves `T`, and if that error is too large, finds the vectors of the small eigenvalues |
//! | `refine` | refines those pairs by `X' A X`, computed from the original elements |
//! | `jacobi` | replaces all these steps at the smallest orders |
//! | `pencil` | reduces a graded pencil to such a matrix; `selection` checks the residual of a subset of its vectors |
//!
//! A matrix that is only mildly graded skips those steps. It is solved as it stands, and then its small eigenvalues are
//! corrected: by `unsorted`, or at the small orders by `quotients`.
//!
//! `C` is `f64` or `Complex64` throughout, and `'` is the conjugate transpose. LAPACK has no counterpart.
#![forbid(unsafe_code)]

mod decouple;
mod found;
mod jacobi;
mod output;
mod pencil;
mod products;
mod quotients;
mod reduced;
mod reduction;
mod refine;
mod selection;
mod sorted;
pub mod unsorted;

pub use pencil::solve_pencil;
pub use quotients::{Digits, Quotients};

use crate::classify::grading::{MILD_SPAN, tolerance};
use crate::classify::{Grading, Profile};
use crate::error::Result;
use crate::normwise;
use crate::problem::{Arrays, Problem, Request, Solution, Wanted};
use crate::runtime::{Context, Method, tuning};
use crate::scalar::{Field, Scalar};
use crate::tolerance::Tolerance;
use crate::view::Symmetric;
use decouple::Decoupled;
use found::{Found, Phase};
use output::Output;
use sorted::Sorted;
use std::ops::Range;

/// Solves a finite matrix. When stored, each vector's last component is real and not negative if `a` is an upper
/// triangle. Otherwise its first is.
#[inline(never)]
pub fn solve<'w, E: Scalar>(
    cx: &Context<'w>,
    a: Symmetric<E>,
    request: &Request,
) -> Result<Found<'w, E::Double>> {
    cx.record(Method::Graded);
    cx.record_plan(["graded", "", ""], 0);
    let (order, wanted) = (request.order, &request.wanted);
    let mut output = Output::new(cx, order, wanted, request.with_vectors)?;
    let solution = match jacobi::solve(cx, a, wanted, output.reborrow())? {
        Some(solution) => solution,
        None => cx.scope(|cx| {
            let sorted = Sorted::new(cx, a)?;
            let tolerance = tolerance::<E::Real, E>(a, sorted.sizes[0] * sorted.scale.outward);
            solve_sorted(cx, sorted, wanted, tolerance, output.reborrow())
        })?,
    };
    let phase = Phase::Component(if a.is_upper() { order - 1 } else { 0 });
    Ok(Found { order, solution, output, row_factors: None, phase })
}

/// `wanted`, `tolerance` and the results refer to the matrix as it was before `sorted` scaled and permuted it.
fn solve_sorted<C: Field>(
    cx: &Context,
    mut sorted: Sorted<C>,
    wanted: &Wanted,
    tolerance: Tolerance,
    mut output: Output<C>,
) -> Result<Solution> {
    let scale = sorted.scale;
    let (wanted, tolerance) = (&wanted.times(scale.inward), tolerance.times(scale.inward));
    let solve_part = |cx: &Context, packed: &[C], wanted: &Wanted, output: Output<C>| {
        cx.scope(|cx| solve_part(cx, packed, wanted, tolerance, output))
    };
    let solution =
        cx.scope(|cx| match Decoupled::new(cx, &mut sorted, &solve_part, tolerance)? {
            Some(parts) => parts.solve(cx, &solve_part, wanted, output.reborrow()),
            None => reduced::solve(cx, &mut sorted, wanted, tolerance, output.reborrow()),
        })?;
    output.restore(cx, solution.indices.len(), scale, sorted.rows)?;
    Ok(Solution { norm: solution.norm * scale.outward, ..solution })
}

/// Solves a block from `decouple`, or a pencil's standard matrix, given as a packed lower triangle. It may or may not
/// be graded.
fn solve_part<C: Field>(
    cx: &Context,
    packed: &[C],
    wanted: &Wanted,
    tolerance: Tolerance,
    mut output: Output<C>,
) -> Result<Solution> {
    let part = sorted::as_stored(packed, false);
    let sizes = || (0..part.order()).map(|i| part.diagonal(i).abs());
    let is_even = sizes().fold(0.0, f64::max) <= MILD_SPAN * sizes().fold(f64::MAX, f64::min);
    if is_even && part.order() > tuning::TINY_UP_TO {
        let profile = Profile::of::<f64, f64>(cx, part)?;
        if profile.grading != Grading::Graded {
            let request =
                Request::new(Problem::Dense(part), wanted.clone(), output.vectors.is_some());
            let solved = normwise::solve::<_, f64>(cx, part, &profile, false, &request)?;
            (0..).zip(&mut *output.columns).for_each(|(j, column)| *column = j);
            let vectors =
                output.vectors.as_mut().map(|vectors| vectors.as_type().expect("less aligned"));
            return solved.store::<C::Stored>(
                cx,
                &mut Arrays { values: bytemuck::cast_slice_mut(output.values), vectors },
            );
        }
    }
    if let Some(solution) = jacobi::solve(cx, part, wanted, output.reborrow())? {
        return Ok(solution);
    }
    solve_sorted(cx, Sorted::new(cx, part)?, wanted, tolerance, output)
}

fn overlap(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    a.start.max(b.start)..a.end.min(b.end)
}

/// The least range that holds both.
fn hull(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    match (a.is_empty(), b.is_empty()) {
        (true, _) => b.clone(),
        (_, true) => a.clone(),
        _ => a.start.min(b.start)..a.end.max(b.end),
    }
}
