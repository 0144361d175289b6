//! A generalised problem with full matrices, real or complex: LAPACK's DSYGV and ZHEGV, and their kin.
//!
//! The Cholesky factorisation `B = L L'` reduces it to a standard problem `C y = λ y`, and then `x = inv(L)' y` or
//! `x = L y` (see `pencil`).

use super::precision::is_in_f64;
use super::small;
use crate::classify::{self, Grading, PencilProfile, Profile};
use crate::error::{Fault, Result};
use crate::float::Float;
use crate::kernel::Working;
use crate::normwise::plan::{Plan, Task};
use crate::problem::{Operands, Request, Solution};
use crate::runtime::{Context, float_env};
use crate::scalar::{Scalar, StoredDouble};
use crate::steps::Steps;
use crate::view::Symmetric;
use crate::{normwise, relative};

pub fn solve<E: Scalar>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Solution> {
    let mut solution = None;
    if is_in_f64::<E>(cx, request.order) {
        solution = cx.scope(|cx| solve_small(cx, request, operands))?;
        if solution.is_none() {
            solution =
                cx.scope(|cx| solve_normwise::<E, f64, StoredDouble<E>>(cx, request, operands))?;
        }
    } else if const { E::Real::BITS == 32 } {
        solution = cx.scope(|cx| solve_normwise::<E, f32, E>(cx, request, operands))?;
    }
    solution.map_or_else(|| solve_graded(cx, request, operands), Ok)
}

/// Writes nothing and returns `None` if `small::solve` declines the pencil, or an eigenvalue may have too few digits.
#[inline(always)]
fn solve_small<E: Scalar>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Option<Solution>> {
    let (a, b) = (operands.dense(), operands.dense_b());
    match small::solve(cx, a, b, request.with_vectors)? {
        Some(all) if !classify::may_lack_digits(cx, a, b, all.values, all.scale.outward) => {
            all.store(cx, &request.wanted, operands).map(Some)
        }
        _ => Ok(None),
    }
}

/// Computes in `T`. `M` is the element type of the standard matrix `C`. Writes nothing and returns `None` if the pencil
/// or `C` is graded, or if `C` is so much larger than `A` that its rounding errors would swamp rows of `A`.
fn solve_normwise<E: Scalar, T: Working, M: Scalar>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Option<Solution>> {
    let (order, steps, ([a, b], form)) =
        (request.order, Steps::<T>::new(cx), operands.dense_pencil());
    let pencil = PencilProfile::new::<E, T>(cx, [a, b], form)?;
    if pencil.is_graded::<E, T>(cx, a) {
        return Ok(None);
    }
    let workspace = || steps.pencil_workspace(E::PARTS == 2, order, form, cx.team.threads());
    Plan::new(Task::of::<E, T>(cx, request)).begin::<T>(cx, workspace);

    let mut factor = float_env::with(pencil.underflow, || steps.cholesky(cx, b))?;
    if let Some(fault) = pencil.fault {
        operands.leave_factor(factor.lower);
        return Err(fault);
    }
    let packed =
        float_env::with(pencil.underflow, || steps.standard_matrix(cx, form, &mut factor, a))?;
    let standard = Symmetric::<M>::packed(order, bytemuck::cast_slice(packed), false);
    let profile = Profile::of::<E::Real, T>(cx, standard).map_err(|_| Fault::OUT_OF_RANGE)?;
    if profile.grading == Grading::Graded || pencil.is_graded_beside::<E, T>(cx, a, standard) {
        return Ok(None);
    }

    // LAPACK reduces an upper triangle from its last row, so the last component of each `y` is real. Match that phase.
    let from_last_row = E::PARTS == 2 && a.is_upper();
    let mut solved = normwise::solve::<M, T>(cx, standard, &profile, from_last_row, request)?;
    if let Some(vectors) = &mut solved.vectors {
        vectors.factor = Some((factor.lower, form, pencil.underflow));
    }
    let solution = solved.store(cx, operands)?;
    operands.leave_factor(factor.lower);
    Ok(Some(solution))
}

#[inline(never)]
fn solve_graded<E: Scalar>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Solution> {
    let wants_factor = operands.factor().is_some();
    let ([a, b], form) = operands.dense_pencil();
    let mut found = relative::solve_pencil(cx, [a, b], form, request)?;
    // `solve_pencil` factorises a permuted `B`. The factor that the caller gets must be that of `B` as given.
    let factor = wants_factor.then(|| Steps::<f64>::new(cx).cholesky(cx, b)).transpose()?;
    if let Some(factor) = factor.as_ref().filter(|_| E::PARTS == 2 && request.with_vectors) {
        found.take_phases_from(cx, factor.lower, form, a.is_upper())?;
    }
    let solution = found.store(cx, operands)?;
    factor.into_iter().for_each(|factor| operands.leave_factor(factor.lower));
    Ok(solution)
}
