//! Counts the correct digits of a call's least accurate eigenvalue: `-log10(error / own_scale)`, where the own scale
//! is `|x|' |A| |x|` (see [`Eigenvalue`]).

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
    /// Whether `count` is below `enough_digits`, and either that many are promised for this matrix or the method for
    /// graded matrices gains more than one digit.
    pub are_too_few: bool,
}

/// The digits of `values`, which ascend from eigenvalue number `first`. `may_improve` says that they were computed
/// without the method for graded matrices, which may do better.
pub fn of_values<R: Float>(
    cx: &Context,
    a: Problem<R>,
    b: Option<(Problem<R>, Form)>,
    (first, values): (usize, &[R]),
    may_improve: bool,
) -> Result<Digits> {
    let indices = first..first + values.len();
    let spectrum = Spectrum::of(cx, a, b, indices.clone())?;
    let count = count_digits(cx, &spectrum, first, values)?;
    let are_too_few = count < enough_digits::<R>()
        && (spectrum.has_promise
            || may_improve
                && count_digits(cx, &spectrum, first, graded_eigenvalues(cx, a, b, indices)?)?
                    > count + 1.0);
    Ok(Digits { count, are_too_few })
}

/// The digits to which the eigenvalues of the tridiagonal `t` match those of `matrix`, from which it was reduced.
pub fn of_tridiagonal<R: Float>(cx: &Context, matrix: Problem<R>, t: Problem<R>) -> Result<Digits> {
    of_values(cx, matrix, None, (0, graded_eigenvalues(cx, t, None, 0..t.order())?), true)
}

/// The eigenvalues as the solver computes them with `MATHPACK_ACCURACY=graded`, the default.
fn graded_eigenvalues<'w, R: Float>(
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

/// Whether `values` can be the sorted eigenvalues from index `first`, after each eigenvalue has moved by at most
/// `error * own_scale`. Comparing index by index is too strict: an eigenvalue with a large own scale may move past
/// its neighbours and still have its digits.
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
    // The k-th value must lie between the k-th smallest start and the k-th smallest end of the ranges. Match each
    // value to the unused range that contains it and ends first.
    Ok((first - spectrum.first..).zip(values).all(|(k, value)| {
        let holds = |j: &usize| !is_taken[*j] && (ranges[*j][0]..=ranges[*j][1]).contains(&value);
        let own = (0..ranges.len()).find(holds).map(|own| is_taken[own] = true);
        own.is_some() && (by_start[k][0]..=ranges[k][1]).contains(&value)
    }))
}
