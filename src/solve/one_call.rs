//! A whole problem in one call, standard or generalised.

use super::generalized::generalized;
use super::hermitian;
use super::request::{Operands, Request, Solution, Wanted};
use super::standard::standard;
use crate::error::Result;
use crate::float::Float;
use crate::runtime::Context;

/// Solves a real problem of order at least 1. The eigenvalues ascend, and those of an interval lie in it,
/// whatever their rounding errors.
#[inline]
pub fn one_call<R: Float>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<R>,
) -> Result<Solution> {
    within_bounds(request, operands, |request, operands| match operands.b() {
        Some(_) => generalized(cx, request, operands),
        None => standard(cx, request, operands),
    })
}

/// The same for a complex one. The two are apart so that a linker can leave this one out.
pub fn complex_call<R: Float>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<R>,
) -> Result<Solution> {
    within_bounds(request, operands, |request, operands| hermitian::solve(cx, request, operands))
}

#[inline(always)]
fn within_bounds<R: Float>(
    request: &Request,
    operands: &mut Operands<R>,
    solve: impl FnOnce(&Request, &mut Operands<R>) -> Result<Solution>,
) -> Result<Solution> {
    let Wanted::Interval { above, up_to } = request.wanted else {
        return solve(request, operands);
    };
    // Rounded down, the bounds hold the same numbers of the caller's type.
    let [above, up_to] = [above, up_to].map(|bound| {
        let near = R::of(bound);
        if near.to_f64() > bound { -(-near).next_up() } else { near }
    });
    let wanted = Wanted::Interval { above: above.to_f64(), up_to: up_to.to_f64() };
    let solution = solve(&Request { wanted, ..*request }, operands)?;
    for value in operands.results(solution.indices.len())?.0 {
        *value = R::of(value.to_f64().clamp(above.next_up().to_f64(), up_to.to_f64()));
    }
    Ok(solution)
}
