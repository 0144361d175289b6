//! Carries out the plan for a standard problem: chosen eigenvalues, and their vectors if they are wanted.

use super::form::TridiagonalForm;
use super::input::Input;
use super::plan::{Plan, Reduction, Task, with_precision};
use super::request::{Operands, Problem, Request, Solution};
use super::{graded, unrolled};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::Simd;
use crate::reduction::with_order;
use crate::runtime::Context;

/// For an order of at least 1. Each vector's last component is not negative if the matrix is stored as an
/// upper triangle; otherwise its first is not.
pub fn standard<R: Float>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<R>,
) -> Result<Solution> {
    with_precision!(cx, R, request.order, |simd| execute(cx, simd, request, operands))
}

fn execute<S: Simd, R: Float>(
    cx: &Context,
    simd: S,
    request: &Request,
    operands: &mut Operands<R>,
) -> Result<Solution> {
    let task = Task::of::<S, R>(request);
    if let Problem::Dense(_) = operands.a()
        && Plan::new(task).reduction == Reduction::Unrolled
    {
        Plan::new(task).begin::<S>(cx, || 0);
        let solution = with_order!(task.order, |N| unrolled::solve::<R, N>(cx, request, operands)?);
        if let Some(solution) = solution {
            return Ok(solution);
        }
    }

    let mut form = match Input::examine(cx, simd, operands)? {
        Input::Tridiagonal(matrix) => {
            TridiagonalForm::given(cx, simd, matrix, operands.a(), request)?
        }
        Input::Dense(dense) => {
            let plan = Plan::new(Task { shape: dense.shape, ..task });
            plan.begin::<S>(cx, || 0);
            if plan.reduction == Reduction::Graded {
                return graded::solve(cx, request, operands);
            }
            TridiagonalForm::by_reduction(cx, simd, dense, plan, &request.wanted)?
        }
    };
    let solution = form.select(simd);
    match operands.results(solution.indices.len())? {
        ([], _) => {}
        (values, None) => form.eigenvalues(cx, simd, values)?,
        (values, Some(vectors)) => form.eigenpairs(cx, simd, request, values, vectors)?,
    }
    Ok(solution)
}
