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
    if const { E::PARTS == 1 }
        && request.order <= tuning::UNROLLED_UP_TO
        && is_in_f64::<E>(cx, request.order)
    {
        // Smaller matrices are tridiagonal.
        return match with_constant!(
            request.order,
            [3, 4, 5, 6, 7, 8],
            |N| unrolled::solve::<E, N>(cx, request, operands)
        )? {
            Some(solution) => Ok(solution),
            None => relative::solve(cx, operands.dense(), request)?.store(cx, operands),
        };
    }
    with_precision!(cx, E, request.order, |T| solve_in::<E, T>(cx, request, operands))
}

fn solve_in<E: Scalar, T: Working>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Solution> {
    let a = operands.dense();
    let profile = Profile::of::<E::Real, T>(cx, a)?;
    let mut is_graded = profile.grading == Grading::Graded;
    if const { E::PARTS == 2 && T::BITS == 64 }
        && !is_graded
        && let Some(all) =
            small::solve(cx, a, None, Some(profile.size.largest), request.with_vectors)?
    {
        let ends = [all.values[0], all.values[request.order - 1]];
        profile.clear_zero_eigenvalues::<f64>(request.order, || ends[1].max(-ends[0]), all.values);
        if profile.grading == Grading::LowRank
            || !classify::may_lack_digits(cx, a, None, all.values, all.scale.outward)
        {
            return all.store(cx, &request.wanted, operands);
        }
        // At these orders the care costs less than a second norm-wise solve that confirms its values.
        is_graded = request.order <= tuning::JACOBI_UP_TO;
    }
    if is_graded {
        relative::solve(cx, a, request)?.store(cx, operands)
    } else {
        normwise::solve::<E, T>(cx, a, &profile, a.is_upper(), request)?.store(cx, operands)
    }
}
