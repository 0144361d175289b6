//! The generalised problem in one call.

use super::graded::solve_pencil;
use super::input::measure;
use super::plan::{Plan, Task, suits_columns, with_precision};
use super::request::{Arrays, Destination, Metric, Problem, Request, Solution, Vectors};
use super::shape::{MILD_SPAN, has_row_under, is_diagonal, overlap, small_rows};
use super::small;
use super::standard::standard;
use crate::error::{Fault, Result};
use crate::float::{Float, larger};
use crate::kernel::{Simd, inlined};
use crate::pencil::{self, Factor, Form};
use crate::runtime::{Context, Underflow, float_env};
use crate::scale::Scale;
use crate::tolerance::small_fraction;
use crate::view::{MatRef, Symmetric, Unaligned};

pub fn generalized<R: Float>(
    cx: &Context,
    request: &Request<R>,
    metric: &mut Metric<R>,
    destination: &mut dyn Destination<R>,
) -> Result<Solution> {
    let pencil = [request.problem.dense(cx.workspace)?, metric.matrix.dense(cx.workspace)?];
    if suits_columns::<R>(cx, request.problem.order(), 1) {
        let [a, b] = pencil.map(Problem::Dense);
        if let Some(solution) =
            cx.scope(|cx| small::solve::<R, 1>(cx, a, Some((b, metric)), request, destination))?
        {
            return Ok(solution);
        }
    }
    let solution = cx.scope(|cx| {
        with_precision!(cx, R, request.problem.order(), |simd| {
            by_cholesky(cx, simd, pencil, request, metric, destination)
        })
    })?;
    match solution {
        Some(solution) => Ok(solution),
        None => solve_pencil(cx, pencil, metric.form, metric.factor.as_mut(), request, destination),
    }
}

/// Like the next, it writes nothing and returns `None` for a pencil that is graded.
fn by_cholesky<S: Simd, R: Float>(
    cx: &Context,
    simd: S,
    pencil: [Symmetric<R>; 2],
    request: &Request<R>,
    metric: &mut Metric<R>,
    destination: &mut dyn Destination<R>,
) -> Result<Option<Solution>> {
    if const { S::Real::BITS == R::BITS } {
        let solved = solve_standard(cx, simd, pencil, request, metric, destination)?;
        let Some((pencil, solution)) = solved else { return Ok(None) };
        pencil.finish::<R, R>(cx, simd, None, destination.arrays(solution.indices.len())?.1)?;
        Ok(Some(solution))
    } else {
        // A 32-bit problem whose every step is in `f64`.
        let mut wide = Arrays::<Unaligned>::for_request(cx.workspace, request)?;
        let solved = solve_standard(cx, simd, pencil, request, metric, &mut wide)?;
        let Some((pencil, solution)) = solved else { return Ok(None) };
        let (values, vectors) = destination.arrays(solution.indices.len())?;
        Scale::ONE.restore(request.problem.order(), bytemuck::cast_slice(wide.values), values)?;
        pencil.finish(cx, simd, wide.vectors.map(|own| own.into_ref()), vectors)?;
        Ok(Some(solution))
    }
}

/// What takes the standard problem's vectors back.
struct Pencil<'w, S: Simd> {
    form: Form,
    factor: Factor<'w, S>,
    strips: &'w mut [S::Real],
    underflow: Underflow,
}

fn solve_standard<'w, S: Simd, R: Float, T: Float>(
    cx: &Context<'w>,
    simd: S,
    [a, b]: [Symmetric<R>; 2],
    request: &Request<R>,
    metric: &mut Metric<R>,
    destination: &mut dyn Destination<T>,
) -> Result<Option<(Pencil<'w, S>, Solution)>> {
    let (order, form) = (request.problem.order(), metric.form);
    let b_largest = measure(cx, simd, b).map_err(Fault::in_metric)?.largest;
    // B is factorised, or refused, whatever A holds.
    let a_largest = measure(cx, simd, a).map(|size| size.largest);

    // The screen looks at A as it is once B is scaled to a unit diagonal.
    let units = cx.workspace.zeros(order)?;
    let mut is_screened = cx.settings.keeps_graded && a_largest.is_ok();
    let (mut least_unit, mut largest) = (f64::MAX, 0.0);
    for (i, unit) in units.iter_mut().enumerate() {
        let root = b.element(i, i).wide().sqrt();
        *unit = if form == Form::AxBx { 1.0 / root } else { root };
        is_screened &= root > 0.0;
        least_unit = -larger(-least_unit, -*unit);
        largest = larger(largest, a.element(i, i).wide().abs() * *unit * *unit);
    }
    let largest = larger(largest, a_largest.unwrap_or(0.0) * least_unit * least_unit);
    let scaled = inlined!(|i: usize, j: usize| a.element(i.max(j), i.min(j)).wide().abs()
        * units[i]
        * units[j]);
    is_screened &= !(is_diagonal(a) && is_diagonal(b));
    if is_screened && small_rows::<R, S::Real>(cx, order, &scaled, largest).is_some() {
        return Ok(None);
    }

    let (task, with_vectors) = (Task::of::<S, R>(request), request.with_vectors);
    Plan::new(task).begin::<S>(cx, || pencil::workspace::<S>(order, cx.team.threads()));
    let b_least = (0..order).map(|i| b.element(i, i).wide()).fold(b_largest, f64::min);
    let underflow =
        choose_underflow::<S::Real>(form, a_largest.unwrap_or(0.0), [b_least, b_largest]);
    let factor = float_env::with(underflow, || Factor::new(cx, simd, b))?;
    let mut leave_factor =
        || metric.factor.iter_mut().for_each(|target| target.copy_from(factor.lower()));
    a_largest.inspect_err(|_| leave_factor())?;
    let matrix: Symmetric<T> =
        float_env::with(underflow, || pencil::standard_matrix(cx, simd, form, &factor, a))?;
    // An ill-conditioned B makes the standard matrix, and so its errors, larger than A.
    let grown = (0..order).map(|i| matrix.element(i, i).wide().abs()).fold(0.0, larger);
    let grown = grown * if form == Form::AxBx { overlap(b, |i| units[i]) } else { 1.0 };
    let small = grown * small_fraction::<R, S::Real>().min(1.0 / MILD_SPAN);
    if is_screened && grown > 2.0 * largest && has_row_under(cx, order, &scaled, largest, small) {
        return Ok(None);
    }
    let request = Request {
        abstol: request.abstol,
        ends_in_f32: R::BITS == 32,
        ..Request::new(Problem::Dense(matrix), request.wanted.clone(), with_vectors)
    };
    let strips = if with_vectors { pencil::strips_for_vectors(cx, &factor)? } else { &mut [] };
    let solution = standard(cx, &request, destination).map_err(|fault| match fault {
        Fault::NotFinite { .. } => Fault::OUT_OF_RANGE,
        other => other,
    })?;
    leave_factor();
    Ok(Some((Pencil { form, factor, strips, underflow }, solution)))
}

/// The inverse of a banded factor decays through the subnormal numbers. Nothing is scaled here, so
/// those may be flushed only if every matrix on the way is far above them.
pub fn choose_underflow<T: Float>(
    form: Form,
    a_largest: f64,
    [b_least, b_largest]: [f64; 2],
) -> Underflow {
    let standard = if form == Form::AxBx { a_largest / b_largest } else { a_largest * b_least };
    let is_far_above = a_largest.min(b_least).min(standard) > T::SMALLEST_NORMAL.sqrt().sqrt();
    if is_far_above { Underflow::Flush } else { Underflow::Gradual }
}

impl<S: Simd> Pencil<'_, S> {
    fn finish<R: Float, T: Float>(
        self,
        cx: &Context,
        simd: S,
        source: Option<MatRef<T>>,
        vectors: Option<Vectors<R>>,
    ) -> Result<()> {
        match vectors {
            Some(Vectors::Columns(target)) if target.columns() > 0 => {
                float_env::with(self.underflow, || {
                    pencil::transform_back(
                        cx,
                        simd,
                        self.form,
                        &self.factor,
                        self.strips,
                        source,
                        target,
                    )
                })
            }
            Some(Vectors::Rows(_)) => unreachable!("no generalised routine takes rows"),
            _ => Ok(()),
        }
    }
}
