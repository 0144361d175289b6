//! The digits of a call's worst eigenvalue, relative to its own scale, and whether they are too few.

use super::ratios::worst;
use super::spectrum::{Eigenvalue, Spectrum};
use crate::error::Result;
use crate::float::Float;
use crate::pencil::Form;
use crate::problem::{Arrays, Operands, PencilB, Problem, Request, Wanted};
use crate::runtime::Context;
use crate::solve;
use crate::tolerance::enough_digits;
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Digits {
    pub count: f64,
    /// Whether a promise is broken, or the caller could have had more.
    pub are_too_few: bool,
}

/// `values` ascend from index `first`. `is_curable` says that they were found without the care for small
/// eigenvalues, so that a call with it may do better.
pub fn of_values<R: Float>(
    cx: &Context,
    a: Problem<R>,
    b: Option<(Problem<R>, Form)>,
    (first, values): (usize, &[R]),
    is_curable: bool,
) -> Result<Digits> {
    let indices = first..first + values.len();
    let spectrum = Spectrum::of(cx, a, b, indices.clone())?;
    let count = count_digits(cx, &spectrum, first, values)?;
    let are_too_few = count < enough_digits::<R>()
        && (spectrum.has_promise
            || is_curable
                && count_digits(cx, &spectrum, first, with_care(cx, a, b, indices)?)?
                    > count + 1.0);
    Ok(Digits { count, are_too_few })
}

/// The digits that a tridiagonal form has kept of its matrix's eigenvalues.
pub fn of_form<R: Float>(cx: &Context, matrix: Problem<R>, form: Problem<R>) -> Result<Digits> {
    of_values(cx, matrix, None, (0, with_care(cx, form, None, 0..form.order())?), true)
}

/// The eigenvalues that one call gives by default.
fn with_care<'w, R: Float>(
    cx: &Context<'w>,
    a: Problem<R>,
    b: Option<(Problem<R>, Form)>,
    indices: Range<usize>,
) -> Result<&'w [R]> {
    let request = Request::new(a, Wanted::Indices(indices), false);
    let pencil_b = b.map(|(matrix, form)| PencilB { matrix, form, factor: None });
    let mut arrays = Arrays::<R>::for_request(cx.workspace, &request)?;
    cx.keeping_digits(true, |cx| {
        cx.scope(|cx| solve::one_call(cx, &request, &mut Operands::new(a, pencil_b, &mut arrays)))
    })?;
    Ok(arrays.values)
}

fn count_digits<R: Float>(
    cx: &Context,
    spectrum: &Spectrum,
    first: usize,
    values: &[R],
) -> Result<f64> {
    let values = values.iter().map(|value| value.to_f64() * spectrum.scale.inward);
    let errors = (values.clone().zip(&spectrum.eigenvalues[first - spectrum.first..]))
        .map(|(value, truth)| ((value - truth.value).abs() + truth.error_bound) / truth.own_scale);
    let (error, enough) = (worst(errors.chain([R::ULP / 2.0])).min(1.0), enough_digits::<R>());
    let allowed = 10_f64.powf(-enough);
    if error > allowed && can_match(cx, spectrum, first, values, allowed)? {
        return Ok(enough);
    }
    Ok(-error.log10() + 0.0)
}

/// An eigenvalue with a large own scale may pass its neighbours and still have its digits. So this says whether
/// the values can be those from index `first`, once each eigenvalue has moved by `error` times its own scale.
fn can_match(
    cx: &Context,
    spectrum: &Spectrum,
    first: usize,
    values: impl Iterator<Item = f64>,
    error: f64,
) -> Result<bool> {
    let range = |truth: &Eigenvalue| {
        let radius = error * truth.own_scale - truth.error_bound;
        [truth.value - radius, truth.value + radius]
    };
    let ranges = cx.workspace.zeros::<[f64; 2]>(spectrum.eigenvalues.len())?;
    ranges.iter_mut().zip(&*spectrum.eigenvalues).for_each(|(to, truth)| *to = range(truth));
    let (by_start, is_taken) =
        (cx.workspace.copy(ranges)?, cx.workspace.zeros::<bool>(ranges.len())?);
    by_start.sort_unstable_by(|x, y| x[0].total_cmp(&y[0]));
    ranges.sort_unstable_by(|x, y| x[1].total_cmp(&y[1]));
    // The k-th value lies between the k-th start and the k-th end. It takes the free range that ends soonest.
    Ok((first - spectrum.first..).zip(values).all(|(k, value)| {
        let holds = |j: &usize| !is_taken[*j] && (ranges[*j][0]..=ranges[*j][1]).contains(&value);
        let own = (0..ranges.len()).find(holds).map(|own| is_taken[own] = true);
        own.is_some() && (by_start[k][0]..=ranges[k][1]).contains(&value)
    }))
}
