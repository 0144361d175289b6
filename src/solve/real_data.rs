//! Complex problems that the real solver can take, with a quarter of the arithmetic.

use super::{execute, execute_derived};
use crate::classify::largest_element;
use crate::error::{Fault, Result};
use crate::float::Float;
use crate::problem::{Arrays, Operands, Problem, Request, Solution};
use crate::runtime::Context;
use crate::scalar::{Field, Scalar};
use crate::scale::Scale;
use crate::store::{ByComponent, store};
use crate::view::{Layout, LowerRef, Symmetric};

/// For matrices with no imaginary parts. Writes nothing and returns `None` if they are refused.
#[inline(never)]
pub fn solve<E: Scalar>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Option<Solution>> {
    let (order, wants_factor) = (request.order, operands.factor().is_some());
    let factor = cx.workspace.zeros(if wants_factor { order * (order + 1) / 2 } else { 0 })?;
    let mut arrays = Arrays::<E::Real>::for_request(cx.workspace, request)?;
    let solution = cx.scope(|cx| {
        execute_derived(cx, request, operands, |matrix| real_part(cx, matrix), &mut arrays, factor)
    })?;
    let Some(solution) = solution else { return Ok(None) };
    store_with_phases(cx, order, &solution, arrays, |_| 1.0.into(), operands)?;
    if let Some(mut target) = operands.factor() {
        let factor = LowerRef::new(factor, order, Layout::packed(order));
        target.fill_with(|i, j| factor.column(j)[i - j].to_f64().into());
    }
    Ok(Some(solution))
}

/// Solves a Hermitian tridiagonal `A = D T D'`, where `T` is real with `t[i+1][i] = |a[i+1][i]|`, and `D` is a unitary
/// diagonal matrix. If `T z = λ z`, then `x = D z`.
#[inline(never)]
pub fn solve_tridiagonal<E: Scalar>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Solution> {
    let (order, a) = (request.order, operands.dense());
    let (diagonal, off_diagonal) = cx.workspace.zeros(2 * order - 1)?.split_at_mut(order);
    let phases = cx.workspace.zeros::<E::Double>(order)?;
    (0..order).for_each(|i| diagonal[i] = E::Real::of(a.diagonal(i)));
    // As in LAPACK, a vector's last component is real if the upper triangle is given, and otherwise its first.
    let mut row = if a.is_upper() { order - 1 } else { 0 };
    phases[row] = 1.0.into();
    for _ in 1..order {
        let next = if a.is_upper() { row - 1 } else { row + 1 };
        let (modulus, phase) = a.get(next, row).polar();
        // `d[next] = d[row] a / |a|`, restarting after `a = 0`. One Newton step keeps `|d[next]| = 1`.
        let phase = if modulus == 0.0 { phase } else { phase * phases[row] };
        (off_diagonal[row.min(next)], phases[next]) =
            (E::Real::of(modulus), phase * (1.5 - 0.5 * phase.norm_sqr()));
        row = next;
    }
    let mut arrays = Arrays::<E::Real>::for_request(cx.workspace, request)?;
    let real = Problem::Tridiagonal { diagonal, off_diagonal };
    let solution =
        execute(cx, request, &mut Operands::new(real, None, &mut arrays)).map_err(|fault| {
            match fault {
                // Either an element is not finite, or its modulus has overflowed.
                Fault::NotFinite { .. } => {
                    largest_element(cx, a).err().unwrap_or(Fault::OUT_OF_RANGE)
                }
                other => other,
            }
        })?;
    store_with_phases(cx, order, &solution, arrays, |i| phases[i], operands)?;
    Ok(solution)
}

fn real_part<'w, E: Scalar>(
    cx: &Context<'w>,
    matrix: Symmetric<E>,
) -> Result<Problem<'w, E::Real>> {
    let order = matrix.order();
    let packed = cx.workspace.shared_zeros(cx.team, order * (order + 1) / 2)?;
    Ok(Problem::packed_from(matrix, packed, |x| E::Real::of(x.to_double().re())))
}

/// Stores the real problem's results, with row `i` of the vectors multiplied by `phase(i)`.
#[inline(always)]
fn store_with_phases<E: Scalar>(
    cx: &Context,
    order: usize,
    solution: &Solution,
    real: Arrays<E::Real>,
    phase: impl Fn(usize) -> E::Double + Copy + Sync,
    operands: &mut Operands<E>,
) -> Result<()> {
    let values = cx.workspace.zeros(solution.indices.len())?;
    values.iter_mut().zip(real.values).for_each(|(to, value)| *to = value.to_f64());
    let vectors = real.vectors.map(|vectors| {
        let vectors = vectors.into_ref();
        let vector = move |k: usize| {
            let vector = vectors.column(k);
            // Adding zero changes -0 to +0.
            move |i: usize| phase(i) * vector[i].to_f64() + 0.0.into()
        };
        ByComponent::<_, true> { order, vector }
    });
    store(cx, order, (values, Scale::ONE), vectors, operands)
}
