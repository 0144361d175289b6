//! The generalised problem in one call.

use super::graded::solve_pencil;
use super::input::measure;
use super::plan::{Plan, Task, suits_columns, with_precision};
use super::request::{Arrays, Operands, Problem, Request, Solution, Vectors};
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
    request: &Request,
    operands: &mut Operands<R>,
) -> Result<Solution> {
    let operands = &mut operands.densified(cx.workspace)?;
    if suits_columns::<R>(cx, request.order, 1)
        && let Some(solution) = cx.scope(|cx| small::solve::<R, 1>(cx, request, operands))?
    {
        return Ok(solution);
    }
    let solution = cx.scope(|cx| {
        with_precision!(cx, R, request.order, |simd| by_cholesky(cx, simd, request, operands))
    })?;
    solution.map_or_else(|| solve_pencil(cx, request, operands), Ok)
}

/// Like the next, it writes nothing and returns `None` for a pencil that is graded.
fn by_cholesky<S: Simd, R: Float>(
    cx: &Context,
    simd: S,
    request: &Request,
    operands: &mut Operands<R>,
) -> Result<Option<Solution>> {
    let out_of_range = |fault| match fault {
        Fault::NotFinite { .. } => Fault::OUT_OF_RANGE,
        other => other,
    };
    if const { S::Real::BITS == R::BITS } {
        let Some((pencil, matrix)) = to_standard(cx, simd, request, operands)? else {
            return Ok(None);
        };
        let solution =
            standard(cx, request, &mut operands.with_matrix(matrix)).map_err(out_of_range)?;
        operands.leave_factor(pencil.factor.lower());
        pencil.finish::<R, R>(cx, simd, None, operands.results(solution.indices.len())?.1)?;
        Ok(Some(solution))
    } else {
        // A 32-bit problem whose every step is in `f64`.
        let mut wide = Arrays::<Unaligned>::for_request(cx.workspace, request)?;
        let Some((pencil, matrix)) = to_standard(cx, simd, request, operands)? else {
            return Ok(None);
        };
        let solution = standard(cx, request, &mut Operands::new(matrix, None, &mut wide))
            .map_err(out_of_range)?;
        operands.leave_factor(pencil.factor.lower());
        let (values, vectors) = operands.results(solution.indices.len())?;
        Scale::ONE.restore(request.order, bytemuck::cast_slice(wide.values), values)?;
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

fn to_standard<'w, S: Simd, R: Float, T: Float>(
    cx: &Context<'w>,
    simd: S,
    request: &Request,
    operands: &mut Operands<R>,
) -> Result<Option<(Pencil<'w, S>, Problem<'w, T>)>> {
    let (order, ([a, b], form)) = (request.order, operands.dense_pencil());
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
    if let Err(fault) = a_largest {
        operands.leave_factor(factor.lower());
        return Err(fault);
    }
    let matrix: Symmetric<T> =
        float_env::with(underflow, || pencil::standard_matrix(cx, simd, form, &factor, a))?;
    // An ill-conditioned B makes the standard matrix, and so its errors, larger than A.
    let grown = (0..order).map(|i| matrix.element(i, i).wide().abs()).fold(0.0, larger);
    let grown = grown * if form == Form::AxBx { overlap(b, |i| units[i]) } else { 1.0 };
    let small = grown * small_fraction::<R, S::Real>().min(1.0 / MILD_SPAN);
    if is_screened && grown > 2.0 * largest && has_row_under(cx, order, &scaled, largest, small) {
        return Ok(None);
    }
    let strips = if with_vectors { pencil::strips_for_vectors(cx, &factor)? } else { &mut [] };
    Ok(Some((Pencil { form, factor, strips, underflow }, Problem::Dense(matrix))))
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
