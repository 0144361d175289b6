//! `A x = λ x` for a full matrix, real or complex: LAPACK's DSYEV and ZHEEV, and their kin.

use super::precision::{is_in_f64, with_precision};
use super::{small, unrolled};
use crate::classify::{self, Grading, Profile};
use crate::error::Result;
use crate::kernel::{Working, with_constant};
use crate::problem::{Operands, Request, Solution};
use crate::runtime::{Context, tuning};
use crate::scalar::Scalar;
use crate::{normwise, relative};

#[inline]
pub fn solve<E: Scalar>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Solution> {
    let (order, mut is_graded) = (request.order, false);
    if is_in_f64::<E>(cx, order) {
        if const { E::PARTS == 1 } && order <= tuning::UNROLLED_UP_TO {
            // Orders 1 and 2 are tridiagonal, so `execute` does not send them here.
            match with_constant!(order, [3, 4, 5, 6, 7, 8], |N| unrolled::solve::<E, N>(
                cx, request, operands
            ))? {
                Some(solution) => return Ok(solution),
                None => is_graded = true,
            }
        } else if const { E::PARTS == 2 }
            && let Some(all) = small::solve(cx, operands.dense(), None, request.with_vectors)?
        {
            if !classify::may_lack_digits(cx, operands.dense(), None, all.values, all.scale.outward)
            {
                return all.store(cx, &request.wanted, operands);
            }
            // Jacobi's method costs less than a second norm-wise solve that confirms its values.
            is_graded = order <= tuning::JACOBI_UP_TO;
        }
    }
    if is_graded {
        return relative::solve(cx, operands.dense(), request)?.store(cx, operands);
    }
    with_precision!(cx, E, order, |T| solve_in::<E, T>(cx, request, operands))
}

/// The general path, which computes in `T` unless the matrix is graded.
#[inline(never)]
fn solve_in<E: Scalar, T: Working>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Solution> {
    let a = operands.dense();
    let profile = Profile::of::<E::Real, T>(cx, a)?;
    if profile.grading == Grading::Graded {
        relative::solve(cx, a, request)?.store(cx, operands)
    } else {
        normwise::solve::<E, T>(cx, a, &profile, a.is_upper(), request)?.store(cx, operands)
    }
}
