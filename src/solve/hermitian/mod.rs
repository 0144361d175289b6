//! A complex Hermitian problem, standard or generalised. Its tridiagonal form is real, and is solved as
//! a caller's would be.
//!
//! | step | what it does |
//! |---|---|
//! | `ordinary` | reduces, solves and transforms back, unless the rows differ much in size |
//! | `graded` | then sorts the rows, solves in `f64`, and mends the small pairs by the matrix's own elements |
//! | `dense` | has the whole matrices and products for that |

mod dense;
mod graded;
mod ordinary;

use super::plan::{suits_columns, with_precision};
use super::request::{Operands, Request, Solution};
use super::small;
use crate::error::Result;
use crate::float::Float;
use crate::runtime::tuning::COMPLEX_COST;
use crate::runtime::{Context, Method};

/// Each vector has two rows for each component.
#[inline(never)]
pub fn solve<R: Float>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<R>,
) -> Result<Solution> {
    cx.record(Method::Complex);
    if suits_columns::<R>(cx, request.order, COMPLEX_COST)
        && let Some(solution) = cx.scope(|cx| small::solve::<R, 2>(cx, request, operands))?
    {
        return Ok(solution);
    }
    let solution = cx.scope(|cx| {
        with_precision!(cx, R, request.order * COMPLEX_COST, |simd| {
            ordinary::solve(cx, simd, cx.settings.keeps_graded, request, operands)
        })
    })?;
    solution.map_or_else(|| graded::solve(cx, request, operands), Ok)
}
