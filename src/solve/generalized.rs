//! A generalised problem with full matrices, real or complex: LAPACK's DSYGV and ZHEGV, and their kin.
//!
//! The Cholesky factorisation `B = L L'` reduces it to a standard problem `C y = λ y`, and then `x = inv(L)' y` or
//! `x = L y` (see `pencil`).

use super::precision::is_in_f64;
use super::small;
use crate::classify::{Grading, PencilProfile, Profile, grading, may_swamp_residual};
use crate::error::{Fault, Result};
use crate::float::Float;
use crate::kernel::Working;
use crate::normwise::Solved;
use crate::normwise::plan::{Plan, Task};
use crate::pencil::Form;
use crate::problem::{Operands, Request, Solution};
use crate::relative::unsorted::{self, Original};
use crate::runtime::{Context, Method, float_env};
use crate::scalar::{Scalar, StoredDouble};
use crate::steps::Steps;
use crate::store::Triangular;
use crate::view::Symmetric;
use crate::{normwise, relative};

pub fn solve<E: Scalar>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Solution> {
    if is_in_f64::<E>(cx, request.order)
        && let Some(solution) = cx.scope(|cx| small::solve(cx, request, operands))?
    {
        return Ok(solution);
    }
    solve_general(cx, request, operands)
}

/// Tries the cheapest solver that may keep the digits, and goes on to the next if it declines.
#[inline(never)]
fn solve_general<E: Scalar>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Solution> {
    let (matrices, form) = operands.dense_pencil();
    let pencil = &PencilProfile::new(cx, matrices, form)?;
    if const { E::Real::BITS == 32 }
        && !is_in_f64::<E>(cx, request.order)
        && let Some(solution) = cx.scope(|cx| solve_in_f32(cx, pencil, request, operands))?
    {
        return Ok(solution);
    }
    cx.record(Method::InF64);
    let solution = cx.scope(|cx| solve_in_f64(cx, pencil, request, operands))?;
    solution.map_or_else(|| solve_graded(cx, request, operands), Ok)
}

/// The standard matrix `C`, whose elements are `M`s, and the way back from its vectors.
struct Standard<'w, M, T> {
    matrix: Symmetric<'w, M>,
    profile: Profile,
    factor: Triangular<'w, T>,
    /// LAPACK reduces an upper triangle from its last row, so the last component of each `y` is real. We match that.
    from_last_row: bool,
}

impl<'w, M: Scalar, T: Working> Standard<'w, M, T> {
    fn new<E: Scalar>(
        cx: &Context<'w>,
        pencil: &PencilProfile,
        request: &Request,
        operands: &mut Operands<E>,
    ) -> Result<Self> {
        let (order, steps, ([a, b], form)) =
            (request.order, Steps::<T>::new(cx), operands.dense_pencil());
        let workspace = || steps.pencil_workspace(E::PARTS == 2, order, form, cx.team.threads());
        Plan::new(Task::of::<E, T>(cx, request)).begin::<T>(cx, workspace);

        let underflow = pencil.underflow::<T>();
        let mut factor = float_env::with(underflow, || steps.cholesky(cx, b))?;
        if let Some(fault) = pencil.fault {
            operands.leave_factor(factor.lower);
            return Err(fault);
        }
        let packed =
            float_env::with(underflow, || steps.standard_matrix(cx, form, &mut factor, a))?;
        let matrix = Symmetric::<M>::packed(order, bytemuck::cast_slice(packed), false);
        Ok(Self {
            matrix,
            profile: Profile::of::<E::Real, T>(cx, matrix).map_err(|_| Fault::OUT_OF_RANGE)?,
            factor: (factor.lower, form, underflow),
            from_last_row: E::PARTS == 2 && a.is_upper(),
        })
    }

    /// Whether `C` is graded, or so much larger than `A` that its rounding errors would swamp rows of `A`.
    fn is_graded<E: Scalar>(&self, cx: &Context, pencil: &PencilProfile, a: Symmetric<E>) -> bool {
        self.profile.grading == Grading::Graded
            || pencil.is_graded_beside::<E, T>(cx, a, self.matrix)
    }

    fn solve(&self, cx: &Context<'w>, request: &Request) -> Result<Solved<'w, T>> {
        normwise::solve::<M, T>(cx, self.matrix, &self.profile, self.from_last_row, request)
    }

    /// Has `store` write the results, with the vectors of the pencil, and then writes the factor.
    fn finish<E: Scalar>(
        &self,
        mut solved: Solved<'w, T>,
        operands: &mut Operands<E>,
        store: impl FnOnce(Solved<'w, T>, &mut Operands<E>) -> Result<Solution>,
    ) -> Result<Option<Solution>> {
        solved.vectors.iter_mut().for_each(|vectors| vectors.factor = Some(self.factor));
        let solution = store(solved, operands)?;
        operands.leave_factor(self.factor.0);
        Ok(Some(solution))
    }
}

/// Writes nothing and returns `None` if the pencil is graded.
fn solve_in_f32<E: Scalar>(
    cx: &Context,
    pencil: &PencilProfile,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Option<Solution>> {
    if pencil.is_graded::<E, f32>(cx, operands.dense()) {
        return Ok(None);
    }
    let standard = Standard::<E, f32>::new(cx, pencil, request, operands)?;
    if standard.is_graded(cx, pencil, operands.dense()) {
        return Ok(None);
    }
    standard.finish(standard.solve(cx, request)?, operands, |solved, to| solved.store(cx, to))
}

/// Writes nothing and returns `None` if the pencil is more than mildly graded.
fn solve_in_f64<E: Scalar>(
    cx: &Context,
    pencil: &PencilProfile,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Option<Solution>> {
    let (order, ([a, _], form)) = (request.order, operands.dense_pencil());
    let most_small = unsorted::most_small::<f64>(request, true).filter(|_| form == Form::AxBx);
    let may_be_mild = most_small.is_some();
    let is_graded = pencil.is_graded::<E, f64>(cx, a);
    if is_graded && !most_small.is_some_and(|most| pencil.is_mild(cx, a, 0.0, most)) {
        return Ok(None);
    }
    let standard = Standard::<StoredDouble<E>, f64>::new(cx, pencil, request, operands)?;
    let (Standard { matrix, profile, factor, from_last_row }, ([a, b], _)) =
        (&standard, operands.dense_pencil());
    let largest = profile.size.largest;
    // The sorted solver checks the residual of such vectors, and `f32` has no digits to spare for them.
    let is_delicate = request.with_vectors
        && (request.wanted.most(order) < order || !may_be_mild)
        && (form != Form::AxBx || may_swamp_residual([a, b], largest));
    // Now that `C` is formed, no number of small eigenvalues makes the sorted solver the faster.
    let solved = if !is_graded && !standard.is_graded(cx, pencil, a) {
        Some(standard.solve(cx, request)?)
    } else if may_be_mild
        && !(is_delicate && E::Real::BITS == 64)
        && !grading::has_large_span::<f64>(*matrix, largest)
        && pencil.is_mild(cx, a, largest, order)
        && grading::is_mild::<E::Real, f64>(
            cx,
            order,
            &|i, j| matrix.magnitude(i, j),
            largest,
            order,
        )
    {
        let original = Original { a, b: Some((b, *factor)) };
        unsorted::solve(cx, original, *matrix, profile, *from_last_row, request)?
    } else {
        None
    };
    let Some(solved) = solved else { return Ok(None) };
    standard.finish(solved, operands, |solved, to| match is_delicate || is_in_f64::<E>(cx, order) {
        true => solved.store(cx, to),
        false => solved.store_rounded(cx, pencil.underflow::<f32>(), to),
    })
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
