//! A generalised problem whose `A` is graded once `B` is scaled to a unit diagonal, or whose standard
//! matrix is much larger than that `A`.
//!
//! `inv(L) A inv(L)'` adds multiples of each row to later rows, and `L' A L` to earlier ones. The rows are sorted so
//! that small rows are added to large ones. The standard matrix is then graded like `A`, and is solved as a graded
//! matrix. If it is still much larger than `A`, then `B` is ill conditioned, and the small pairs are refined with `A`
//! itself: the vectors `Z = inv(L)' Y`, or `Z = L Y` where the standard matrix is `L' A L`, must make `Z' A Z`
//! diagonal.

use super::found::{Found, Phase};
use super::output::Output;
use super::products::multiply_by_factor;
use super::refine::{least_own_scale, refine};
use super::selection::accept_or_correct;
use super::sorted::{MAX_EXPONENT, Sorted, as_stored, permute};
use crate::classify::grading::tolerance;
use crate::classify::{largest_element, scaled_norm};
use crate::error::{Fault, Result};
use crate::float::{Float, larger};
use crate::pencil::{Factor, Form};
use crate::problem::{Request, Solution, Wanted};
use crate::runtime::{Context, Method, tuning};
use crate::scalar::{Field, Scalar};
use crate::scale::Scale;
use crate::steps::Steps;
use crate::tolerance::{Tolerance, normwise_error};
use crate::view::{Layout, LowerRef, MatMut, Symmetric};

/// If the condition number of `B` is under this, the eigenvectors' 2-norms differ by a factor of 10 at most.
const WELL_CONDITIONED: f64 = 100.0;

/// Both matrices are finite, and the diagonal of `b` is positive.
pub fn solve_pencil<'w, E: Scalar>(
    cx: &Context<'w>,
    matrices: [Symmetric<E>; 2],
    form: Form,
    request: &Request,
) -> Result<Found<'w, E::Double>> {
    cx.record(Method::Graded);
    cx.record_plan(["graded", "", ""], 0);
    let (mut found, condition) =
        solve_sorted(cx, matrices, form, &request.wanted, request.with_vectors)?;
    let is_selection = (1..request.order).contains(&found.solution.indices.len());
    // The errors that `selection` corrects are rounding errors of `f64`, too small to show in `f32` results.
    if const { E::Real::BITS == 64 }
        && request.with_vectors
        && is_selection
        && condition > WELL_CONDITIONED
    {
        let all_pairs =
            || Ok(solve_sorted(cx, matrices, form, &Wanted::Indices(0..request.order), true)?.0);
        accept_or_correct(cx, matrices, form, &mut found, all_pairs)?;
    }
    Ok(found)
}

/// Scales, sorts and solves the pencil. Also returns an estimate of the condition number of `B`: its largest diagonal
/// element over its least Cholesky pivot.
fn solve_sorted<'w, E: Scalar>(
    cx: &Context<'w>,
    [a, b]: [Symmetric<E>; 2],
    form: Form,
    wanted: &Wanted,
    with_vectors: bool,
) -> Result<(Found<'w, E::Double>, f64)> {
    // Powers of 2 take the diagonal of `B` near 1.
    let order = a.order();
    let (for_b, for_a) = cx.workspace.zeros(2 * order)?.split_at_mut(order);
    for i in 0..order {
        let root = Scale::normalizing::<f64>(b.diagonal(i).sqrt());
        (for_b[i], for_a[i]) =
            (root.inward, if form == Form::AxBx { root.inward } else { root.outward });
    }
    let mut output = Output::new(cx, order, wanted, with_vectors)?;
    let mut least_pivot = 0.0;
    let outer = cx;
    let mut solve_in_order = |cx: &Context, rows: &[u32]| {
        let packed = cx.workspace.shared_zeros(cx.team, order * (order + 1) / 2)?;
        permute(cx, b, rows, &|j| for_b[j], Some(for_b), packed)?;
        let b = as_stored(packed, false);
        let (factor, b_norm) = (Steps::<f64>::new(cx).cholesky(cx, b)?, scaled_norm(b));
        let root = |i: usize| factor.lower.column(E::PARTS * i)[0] / for_b[rows[i] as usize];
        least_pivot = (0..order).map(root).fold(f64::MAX, f64::min).powi(2);
        permute(cx, a, rows, &|j| for_a[j], Some(for_a), packed)?;
        let pencil = Scaled { a: packed, factor, b_norm, form };
        solve_scaled(outer, cx, pencil, wanted, tolerance::<E::Real, _>, output.reborrow())
    };
    let rows = by_size(cx, a, for_a, form)?;
    let progress = match cx.scope(|cx| solve_in_order(cx, rows)) {
        // For a nearly singular `B`, Cholesky's factorisation may fail only in the sorted order. Retry in the given
        // one.
        Err(Fault::NotDefinite { .. }) => {
            (0..).zip(&mut *rows).for_each(|(i, row)| *row = i);
            cx.scope(|cx| solve_in_order(cx, rows))
        }
        progress => progress,
    }?;
    let solution = match progress {
        Progress::Solved(solution) => solution,
        Progress::Sorted(standard, tolerance) => {
            super::solve_sorted(cx, standard, wanted, tolerance, output.reborrow())?
        }
    };
    output.restore(cx, solution.indices.len(), Scale::ONE, rows)?;
    let row_factors = Some(if form == Form::BAx { &*for_a } else { &*for_b });
    let condition = (0..order).map(|i| b.diagonal(i)).fold(0.0, larger) / least_pivot;
    Ok((
        Found { order, solution, output, row_factors, phase: Phase::Component(order - 1) },
        condition,
    ))
}

/// The order of the rows in which the congruence adds small ones to large.
fn by_size<'w>(
    cx: &Context<'w>,
    a: Symmetric<impl Scalar>,
    factors: &[f64],
    form: Form,
) -> Result<&'w mut [u32]> {
    let (keys, sign) =
        (cx.workspace.zeros(a.order())?, if form == Form::AxBx { 1.0 } else { -1.0 });
    keys.iter_mut()
        .enumerate()
        .for_each(|(i, key)| *key = sign * a.diagonal(i).abs() * factors[i] * factors[i]);
    cx.workspace.ascending(keys)
}

/// A pencil whose `B` has a diagonal near 1.
struct Scaled<'w, C> {
    /// The lower triangle, by columns.
    a: &'w mut [C],
    factor: Factor<'w, f64>,
    /// See [`scaled_norm`].
    b_norm: f64,
    form: Form,
}

enum Progress<'w, C> {
    Solved(Solution),
    /// Only the standard matrix's values remain to be found, so the pencil's memory can be released first.
    Sorted(Sorted<'w, C>, Tolerance),
}

/// Forms and solves the standard matrix, and back-transforms. `tolerance` maps the standard matrix and its largest
/// element to the tolerance. A result that holds a matrix has it in the `outer` workspace.
fn solve_scaled<'w, 'o, C: Field>(
    outer: &Context<'o>,
    cx: &Context<'w>,
    Scaled { a, mut factor, b_norm, form }: Scaled<'w, C>,
    wanted: &Wanted,
    tolerance: fn(Symmetric<C::Stored>, f64) -> Tolerance,
    mut output: Output<C>,
) -> Result<Progress<'o, C>> {
    let given = as_stored(a, false);
    let packed: &[C] =
        bytemuck::cast_slice(Steps::new(cx).standard_matrix(cx, form, &mut factor, given)?);
    let (order, standard) = (given.order(), as_stored(packed, false));
    let largest = largest_element(cx, standard).map_err(|_| Fault::OUT_OF_RANGE)?;
    let tolerance = tolerance(standard, largest);
    let back = |form: Form, vectors: MatMut<C>| {
        multiply_by_factor(cx, factor.lower, form, vectors)?
            .then_some(())
            .ok_or(Fault::OUT_OF_RANGE)
    };
    let finish = |mut output: Output<C>, count: usize| {
        output.vectors(count).map_or(Ok(()), |vectors| back(form, vectors))
    };

    // The standard matrix `C` has errors of order `eps * |c[i][i]|`. Where those are too large beside `|a[i][i]|`, the
    // eigenvalues under `level` must be refined.
    let fraction = tolerance.small_value_fraction::<f64>();
    let sizes = (0..order).map(|i| given.diagonal(i).abs());
    let grown = (0..order).map(|i| fraction * standard.diagonal(i).abs()).zip(sizes);
    let level = grown
        .filter(|(size, given)| size * b_norm > *given)
        .fold(0.0, |level, (size, _)| larger(level, size));
    if level == 0.0 && output.vectors.is_none() && order > tuning::JACOBI_UP_TO {
        return Ok(Progress::Sorted(Sorted::new(outer, standard)?, tolerance));
    } else if level == 0.0 {
        let solution = super::solve_part(cx, packed, wanted, tolerance, output.reborrow())?;
        return finish(output, solution.indices.len()).map(|()| Progress::Solved(solution));
    }

    let (all, scale) = (Wanted::Indices(0..order), Scale::raising::<f64>(largest, MAX_EXPONENT));
    // `Y` cannot be recovered accurately from `Z = L Y`, so it is stored under `Z` and undergoes the same column
    // operations.
    let top = if form == Form::AxBx || output.vectors.is_none() { 0 } else { order };
    let (mut vectors, values) =
        (cx.workspace.shared_matrix(cx.team, top + order, order)?, cx.workspace.zeros(order)?);
    let mut own = Output {
        vectors: Some(vectors.reborrow().block(top..top + order, 0..order)),
        ..Output::<C>::new(cx, order, &all, false)?
    };
    let norm = cx.scope(|cx| super::solve_part(cx, packed, &all, tolerance, own.reborrow()))?.norm;
    own.values
        .iter()
        .zip(&*own.columns)
        .for_each(|(value, &j)| values[j as usize] = value * scale.inward);
    let ascending = cx.workspace.zeros(order)?;
    vectors.reborrow().into_columns().for_each(|column| column.copy_within(top.., 0));
    let to_z = if form == Form::AxBx { form } else { Form::BAx };
    back(to_z, vectors.reborrow().block(0..order, 0..order))?;
    a.iter_mut().for_each(|x| *x = *x * scale.inward);
    let a = LowerRef::new(a, order, Layout::packed(order));
    let given = cx.workspace.copy(values)?;
    refine(cx, a, vectors.reborrow(), values, level * scale.inward, tolerance, None)?;
    let noise = normwise_error::<f64>() * largest * scale.inward;
    for (j, value) in values.iter_mut().enumerate().filter(|_| form == Form::AxBx) {
        let own_scale = least_own_scale(a, vectors.column_mut(j));
        *value = tolerance.choose([given[j], *value], noise, own_scale).unwrap_or(*value);
    }

    ascending.copy_from_slice(values);
    ascending.sort_unstable_by(f64::total_cmp);
    let indices = wanted.among(ascending, scale);
    output.take(
        cx,
        &indices,
        0,
        values,
        Some(vectors.block(top..top + order, 0..order).into_ref()),
    )?;
    scale.restore(order, &ascending[indices.clone()], output.values)?;
    if form != Form::AxBx {
        finish(output, indices.len())?;
    }
    Ok(Progress::Solved(Solution { indices, norm }))
}
