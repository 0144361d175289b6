//! `A x = λ x` for a full matrix, real or complex: LAPACK's DSYEV and ZHEEV, and their kin.

use super::precision::is_in_f64;
use super::{small, unrolled};
use crate::classify::{Grading, Profile, grading, largest_element};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::Working;
use crate::normwise::Solved;
use crate::problem::{Operands, Request, Solution};
use crate::relative::unsorted::{self, Original};
use crate::runtime::{Context, Method, Underflow, tuning};
use crate::scalar::Scalar;
use crate::view::Symmetric;
use crate::{normwise, relative};

#[inline]
pub fn solve<E: Scalar>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Solution> {
    let order = request.order;
    if is_in_f64::<E>(cx, order) {
        if const { E::PARTS == 1 } && order <= tuning::UNROLLED_UP_TO {
            // Orders 1 and 2 are tridiagonal, so `execute` does not send them here.
            let solution = unrolled::solve(cx, request, operands)?;
            return solution.map_or_else(|| solve_sorted(cx, request, operands), Ok);
        } else if const { E::PARTS == 2 } {
            if let Some(solution) = cx.scope(|cx| small::solve(cx, request, operands))? {
                return Ok(solution);
            }
            // Jacobi's method costs less than a second norm-wise solve that confirms its values.
            if order <= tuning::JACOBI_UP_TO && cx.settings.keeps_graded {
                largest_element(cx, operands.dense())?;
                return solve_sorted(cx, request, operands);
            }
        }
    }
    solve_general(cx, request, operands)
}

/// The general path. It tries the cheapest solver that may keep the digits, and goes on to the next if that declines.
#[inline(never)]
fn solve_general<E: Scalar>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Solution> {
    let is_large_f32 = !is_in_f64::<E>(cx, request.order);
    if const { E::Real::BITS == 32 } && is_large_f32 {
        let solution = cx.scope(|cx| {
            let solved = solve_as_given::<E, f32>(cx, operands.dense(), request)?;
            solved.map(|solved| solved.store(cx, operands)).transpose()
        })?;
        if let Some(solution) = solution {
            return Ok(solution);
        }
    }
    let solution = cx.scope(|cx| {
        let solved = solve_as_given::<E, f64>(cx, operands.dense(), request)?;
        cx.record(Method::InF64);
        let store = |solved: Solved<f64>| match is_large_f32 {
            true => solved.store_rounded(cx, Underflow::Gradual, operands),
            false => solved.store(cx, operands),
        };
        solved.map(store).transpose()
    })?;
    solution.map_or_else(|| solve_sorted(cx, request, operands), Ok)
}

/// Solves in `T`, with the rows in their given order. Returns `None` if the matrix is more than mildly graded.
fn solve_as_given<'w, E: Scalar, T: Working>(
    cx: &Context<'w>,
    a: Symmetric<E>,
    request: &Request,
) -> Result<Option<Solved<'w, T>>> {
    let (order, profile) = (request.order, Profile::of::<E::Real, T>(cx, a)?);
    if profile.grading != Grading::Graded {
        return normwise::solve::<E, T>(cx, a, &profile, a.is_upper(), request).map(Some);
    }
    let (element, largest) = (&|i, j| a.magnitude(i, j), profile.size.largest);
    let is_mild = |most: usize| {
        if T::BITS == 32 && unsorted::wants_only_large::<T>(a, largest, &request.wanted) {
            return !grading::has_large_span::<f64>(a, largest);
        }
        !grading::has_large_span::<T>(a, largest)
            && grading::is_mild::<E::Real, T>(cx, order, element, largest, most)
    };
    if order <= tuning::JACOBI_UP_TO
        || !unsorted::most_small::<T>(request, false).is_some_and(is_mild)
    {
        return Ok(None);
    }
    unsorted::solve(cx, Original { a, b: None }, a, &profile, a.is_upper(), request)
}

#[inline(never)]
fn solve_sorted<E: Scalar>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Solution> {
    relative::solve(cx, operands.dense(), request)?.store(cx, operands)
}
