//! The shortcut for the smallest real standard problems, by the straight-line reduction that TRIDMX also uses. Up to
//! order 5 the loops of `small` would take about 1.5 times as long.

use super::precision::is_in_f64;
use crate::classify::{Grading, Profile, Size, largest_of_few};
use crate::error::{Fault, Result};
use crate::float::{Float, larger};
use crate::kernel::with_constant;
use crate::problem::{Operands, Request, Solution, Wanted};
use crate::reduction::{Unrolled, reflector_factor};
use crate::relative::{Digits, Quotients};
use crate::runtime::{Context, Method, tuning};
use crate::scalar::Scalar;
use crate::store::{ByComponent, store};
use crate::tolerance::{Tolerance, small_value_fraction};
use crate::tridiagonal::{FixedOrderQr, Pairs, Tridiagonal, qr};
use crate::view::Symmetric;

/// For a full matrix of order 3 to `UNROLLED_UP_TO`. `E` is real. Writes nothing and returns `None` if an eigenvalue may
/// have too few digits.
#[inline(always)]
pub fn solve<E: Scalar>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Option<Solution>> {
    with_constant!(request.order, [3, 4, 5, 6, 7, 8], |N| solve_order::<E, N>(
        cx, request, operands, false
    ))
}

/// For a matrix that is tridiagonal or in blocks, where the drivers for those would only take longer. At order 2, one
/// rotation gives both pairs to full accuracy. Up to `TINY_UP_TO`, the structure does nothing for values that are not
/// small. Writes nothing and returns `None` in every other case, or if ABSTOL may ask for bisection.
#[inline(always)]
pub fn solve_despite_structure<E: Scalar>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Option<Solution>> {
    // An interval must have the same count with vectors as without.
    let is_for_values = !request.with_vectors && matches!(request.wanted, Wanted::Indices(_));
    let highest = if is_for_values { tuning::TINY_UP_TO } else { 2 };
    if request.order > highest || request.abstol > 0.0 || !is_in_f64::<E>(cx, request.order) {
        return Ok(None);
    }
    with_constant!(request.order, [2, 3, 4], |N| solve_order::<E, N>(cx, request, operands, N > 2))
}

/// If it `declines_small` eigenvalues, then any that is not the zero of an empty row gives `None`.
#[inline(never)]
fn solve_order<E: Scalar, const N: usize>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
    declines_small: bool,
) -> Result<Option<Solution>> {
    let a = operands.dense().cast::<E::Real>();
    let (mut triangle, is_upper) = (Unrolled::<N>::read(a), a.is_upper());
    let largest = largest_of_few(triangle.elements().iter().copied())
        .ok_or_else(|| Fault::first_not_finite(a.entries()))?;
    // With so large a span the solve would nearly always be in vain.
    let is_tiny = |on: f64| match declines_small {
        true => on != 0.0 && on.abs() < small_value_fraction::<E::Real, f64>() * largest,
        false => on != 0.0 && Tolerance::new::<f64>(on.abs(), largest).is_relative(),
    };
    if N > 2 && cx.settings.keeps_graded && (0..N).any(|i| is_tiny(triangle.element(i, i))) {
        return Ok(None);
    }
    let Size { scale, negligible, .. } = Size::of::<f64>(largest);
    let [diagonal, off_diagonal] = &mut triangle.reduce(scale.inward, negligible);
    let t = Tridiagonal { diagonal, off_diagonal };
    let norm = t.as_ref().infinity_norm() * Solution::NORM_UNIT * scale.outward;

    let (quotients, mut tiny) = (Quotients { a, b: None }, FixedOrderQr::<N>::EMPTY);
    let (mut values, mut digits, mut vectors): (&mut [f64], _, _) = (&mut [], None, None);
    if !request.with_vectors {
        values = qr::eigenvalues(cx, &t)?;
        digits = Some(match declines_small {
            true if clear_empty_rows::<E::Real, N>(a, &mut values[..N]) => Digits::Enough,
            true => return Ok(None),
            false => quotients.assess(cx, &values[..N], scale),
        });
    }
    if digits.is_none_or(|digits| digits == Digits::Correctable) {
        let Pairs { spectrum, vectors: z, .. } = if const { N <= tuning::TINY_UP_TO } {
            tiny.eigenpairs(cx, [diagonal, off_diagonal])?
        } else {
            let (spectrum, z) = qr::eigenpairs(cx, t)?;
            Pairs::new(spectrum, z)
        };
        cx.record(Method::BackTransformation);
        let (z, columns, triangle) = (z.into_ref(), &*spectrum.columns, &triangle);
        let factors = triangle.squared_lengths().map(reflector_factor);
        values = spectrum.values;
        vectors = Some(move |k: usize| {
            let z = &z.column(columns[k] as usize)[..N];
            let mut x =
                triangle.apply(&factors, std::array::from_fn(|i| 1.0_f64.copysign(z[0]) * z[i]));
            if is_upper {
                x.reverse();
            }
            x
        });
    }
    let values = &mut values[..N];
    let has_digits = match (digits.unwrap_or_else(|| quotients.assess(cx, values, scale)), vectors)
    {
        (Digits::Enough, _) => true,
        (Digits::Correctable, Some(vector)) if const { E::Real::BITS == 64 && N > 2 } => {
            quotients.correct(cx, values, scale, &move |k, x| x.copy_from_slice(&vector(k)))
        }
        _ => clear_if_of_low_rank(cx, a, values)?,
    };
    if !has_digits {
        return Ok(None);
    }

    cx.record(Method::UnrolledReduction);
    cx.record_plan(["unrolled", "qr", ""], 0);
    let indices = request.wanted.among(values, scale);
    let (first, wanted) = (indices.start, &values[indices.clone()]);
    let vectors = vectors.map(|vector| {
        let vector = move |k: usize| {
            let x = vector(first + k);
            move |i: usize| x[i].into()
        };
        ByComponent::<_, false> { order: N, vector }
    });
    store(cx, N, (wanted, scale), vectors, operands)?;
    Ok(Some(Solution { indices, norm }))
}

/// Returns whether the small `values` are as many as the empty rows. They are then set to zero.
#[inline(always)]
fn clear_empty_rows<R: Float, const N: usize>(a: Symmetric<R>, values: &mut [f64]) -> bool {
    let level = small_value_fraction::<R, f64>() * larger(-values[0], values[N - 1]);
    let mut small = 0;
    for value in values.iter_mut().filter(|value| value.abs() < level) {
        (*value, small) = (0.0, small + 1);
    }
    let is_empty = |&i: &usize| (0..N).all(|j| a.magnitude(i, j) == 0.0);
    small == 0 || small == (0..N).filter(is_empty).count()
}

/// Returns whether the matrix has low rank. Its small `values` are then set to zero.
#[inline(never)]
fn clear_if_of_low_rank<R: Float>(
    cx: &Context,
    a: Symmetric<R>,
    values: &mut [f64],
) -> Result<bool> {
    let (profile, norm) =
        (Profile::of::<R, f64>(cx, a)?, larger(-values[0], values[values.len() - 1]));
    profile.clear_zero_eigenvalues::<f64>(values.len(), || norm, values);
    Ok(profile.grading == Grading::LowRank)
}
