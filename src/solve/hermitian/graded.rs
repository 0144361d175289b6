//! A Hermitian problem whose rows differ much in size: the twin of `solve::graded::refine`.
//!
//! All the pairs are found in `f64`, with the rows in order of size. Each element of `X' A X` then errs by a
//! rounding of its two vectors' own scales. Its diagonal gives the better values, and the rest bounds their
//! errors. A vector that is still in doubt is turned away from the distant ones to first order, and is solved
//! again with the near ones, in a matrix whose norm is far less. LAPACK has no counterpart, and `refine`
//! says why no step can spoil the residual.
//!
//! With `B = L L'`, the standard matrix's vectors `Y` give `W = inv(L)' Y` and `Z = L Y`. It is `W' A W` that must
//! be diagonal for `A x = λ B x`, and `Z' A Z` for the other forms. No product of `A` and `B` is refined against.

use super::dense::Dense;
use super::ordinary::{self, Pencil};
use crate::error::{Fault, Result};
use crate::float::{Float, larger};
use crate::kernel::{Simd, with_simd};
use crate::pencil::hermitian::{Parts, identity};
use crate::pencil::{self, Form};
use crate::reduction::hermitian::polar;
use crate::runtime::{Context, Method};
use crate::scale::Scale;
use crate::solve::graded::HEIGHT;
use crate::solve::request::{Arrays, Operands, Problem, Request, Solution, Vectors, Wanted};
use crate::tolerance::Tolerance;
use crate::view::{Hermitian, MatMut, MatRef, Unaligned};
use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex64;

/// Each round gains at least six powers of ten, and most gain ten.
const MAX_ROUNDS: usize = 50;

/// Two vectors that should turn by more than this are solved together. Its square is lost in rounding.
const SMALL_ANGLE: f64 = 1e-9;

/// The error of a vector times its relative gap.
const VECTOR_ERROR: f64 = 4e-10;

pub fn solve<R: Float>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<R>,
) -> Result<Solution> {
    cx.record(Method::Graded);
    with_simd!(cx.settings.kernel, f64, |simd| {
        // The caller is owed the factor, or the failing minor, of the rows in their own order.
        let factor =
            Pencil::of(operands).b.map(|(b, _)| ordinary::factor_of(cx, simd, b)).transpose()?;
        let solution = solve_sorted(cx, simd, request, operands)?;
        factor.into_iter().for_each(|factor| operands.leave_factor(factor.lower()));
        Ok(solution)
    })
}

fn solve_sorted<S: Simd<Real = f64>, R: Float>(
    cx: &Context,
    simd: S,
    request: &Request,
    operands: &mut Operands<R>,
) -> Result<Solution> {
    let pencil @ Pencil { a, b } = Pencil::of(operands);
    let (order, is_upper, form) = (a.order(), a.is_upper, b.map(|(_, form)| form));
    // Powers of 2 take B to a diagonal near 1, and then A to a size at which no sum overflows.
    let (units, sizes) = (cx.workspace.copy(pencil.units(cx)?)?, cx.workspace.zeros(order)?);
    units.iter_mut().for_each(|unit| *unit = Scale::normalizing::<f64>(*unit).outward);
    let for_b = |i: usize| if form == Some(Form::AxBx) { units[i] } else { units[i].recip() };
    let scaled = |i: usize, j: usize| a.element(i, j) * units[i] * units[j];
    for (i, size) in sizes.iter_mut().enumerate() {
        let row = (0..order).map(|j| scaled(j, i));
        *size = row.fold(0.0, |most, z| larger(most, larger(z.re.abs(), z.im.abs())));
    }
    let largest = Some(sizes.iter().copied().fold(0.0, larger)).filter(|x| x.is_finite());
    let scale = Scale::raising::<f64>(largest.ok_or(Fault::OUT_OF_RANGE)?, HEIGHT);
    // The reduction starts from the last row, and the congruence must add small rows to large ones.
    let rows = sorted(cx, sizes)?;
    if form.is_some_and(|form| form != Form::AxBx) {
        rows.reverse();
    }
    let solve = |rows: &[u32]| {
        let permuted = |element: &dyn Fn(usize, usize) -> Complex64| {
            Dense::new(cx, order, order, |i, j| element(rows[i] as usize, rows[j] as usize))
        };
        let a = permuted(&|i, j| scaled(i, j) * scale.inward)?;
        let Some((b, form)) = b else {
            let (values, mut x) = all_pairs(cx, upper(&a))?;
            return refine(cx, &a, values, &mut x, None).map(|()| (values, x, None));
        };
        let b = permuted(&|i, j| b.element(i, j) * for_b(i) * for_b(j))?;
        let (values, mut x, mut other) = pencil_pairs(cx, simd, &a, &b, form)?;
        if request.with_vectors {
            let (columns, ascending) = (sorted(cx, values)?, cx.workspace.copy(values)?);
            ascending.sort_unstable_by(f64::total_cmp);
            let chosen = &columns[request.wanted.among(ascending, scale)];
            cx.scope(|cx| newton_step(cx, [&a, &b], form, values, chosen, &mut x, &mut other))?;
        }
        Ok((values, x, Some(other)))
    };
    let (values, x, other) = match solve(rows) {
        // A B that is singular to rounding may fail in another order than its own.
        Err(Fault::NotDefinite { .. }) => {
            rows.sort_unstable();
            solve(rows)
        }
        pairs => pairs,
    }?;

    let columns = sorted(cx, values)?;
    values.sort_unstable_by(f64::total_cmp);
    let indices = request.wanted.among(values, scale);
    let (found, vectors) = operands.results(indices.len())?;
    scale.restore(order, &values[indices.clone()], found)?;
    if let Some(Vectors::Columns(target)) = vectors {
        // LAPACK makes `Y` real in its last row if the upper triangle is given, and otherwise in its first. That
        // is the last row of `W`, or the first of `Z`.
        let edge = if is_upper { order - 1 } else { 0 };
        let edge = rows.iter().position(|&row| row as usize == edge).expect("it is a row");
        let other = other.filter(|_| is_upper == (form == Some(Form::BAx)));
        for (target, &column) in target.into_columns().zip(&columns[indices.clone()]) {
            let (size, phase) = polar(other.as_ref().unwrap_or(&x).column(column as usize)[edge]);
            for (i, (&row, component)) in rows.iter().zip(x.column(column as usize)).enumerate() {
                let is_real = i == edge && other.is_none();
                let row = row as usize;
                let unit = if form == Some(Form::BAx) { units[row] } else { for_b(row) };
                let z = unit * if is_real { size.into() } else { component * phase.conj() };
                Scale::ONE.restore(order, &[z.re, z.im], &mut target[2 * row..])?;
            }
        }
    }
    Ok(Solution { indices, norm: 0.0 })
}

/// The eigenvalues, the vectors, and whichever of `W` and `Z` those are not.
fn pencil_pairs<'w, S: Simd<Real = f64>>(
    cx: &Context<'w>,
    simd: S,
    a: &Dense,
    b: &Dense,
    form: Form,
) -> Result<(&'w mut [f64], Dense<'w>, Dense<'w>)> {
    let (order, mut factor) = (a.rows, identity(cx, a.rows)?);
    let parts = Parts::factorize(cx, simd, upper(b), &mut factor)?;
    let standard = parts.standard_matrix(cx, simd, (form, &factor), upper(a))?;
    ordinary::largest_part(cx, simd, standard).map_err(|_| Fault::OUT_OF_RANGE)?;
    let standard = Dense::new(cx, order, order, |i, j| standard.element(i, j))?;
    // The reduction starts from the large end, which is the first row of `L' A L`.
    let (values, mut y) = all_pairs(cx, triangle(&standard, form == Form::AxBx))?;
    let strips = pencil::strips_for_vectors(cx, &factor)?;
    let mut back = |form: Form, y: &Dense| {
        let x = Dense { data: cx.workspace.copy(y.data)?, rows: order };
        let target = MatMut::<Unaligned>::new(cast_slice_mut(x.data), 2 * order, order, 2 * order);
        pencil::transform_back::<S, _, Unaligned>(cx, simd, form, &factor, strips, None, target)?;
        Ok(x)
    };
    let mut refined = back(if form == Form::AxBx { form } else { Form::BAx }, &y)?;
    refine(cx, a, values, &mut refined, Some(&mut y))?;
    Ok(match form {
        Form::AxBx => (values, refined, back(Form::BAx, &y)?),
        Form::ABx => (values, back(form, &y)?, refined),
        Form::BAx => (values, refined, back(Form::ABx, &y)?),
    })
}

/// A rounding's worth of a long vector is a large error in a short one, and a selection's residual is judged by
/// its own vectors' lengths. So each chosen `x` with the true residual `r` becomes `x - Σ x_i (u_i' r) / (λ_i - λ)`,
/// summed over the pairs that are not chosen, where `u_i` is the left eigenvector.
fn newton_step<'w>(
    cx: &Context,
    [a, b]: [&Dense; 2],
    form: Form,
    values: &[f64],
    chosen: &[u32],
    x: &mut Dense<'w>,
    other: &mut Dense<'w>,
) -> Result<()> {
    let (order, count) = (x.rows, chosen.len());
    if count == 0 || count == order {
        return Ok(());
    }
    let y = Dense::new(cx, order, count, |i, k| x.column(chosen[k] as usize)[i])?;
    let (left, right) = match form {
        Form::AxBx => (a.times(cx, &y)?, b.times(cx, &y)?),
        Form::ABx => (a.times(cx, &b.times(cx, &y)?)?, y),
        Form::BAx => (b.times(cx, &a.times(cx, &y)?)?, y),
    };
    let value = |k: usize| values[chosen[k] as usize];
    let residuals =
        Dense::new(cx, order, count, |i, k| left.column(k)[i] - value(k) * right.column(k)[i])?;
    let along = if form == Form::AxBx { &*x } else { &*other }.adjoint_times(cx, &residuals)?;
    let is_chosen = cx.workspace.zeros::<bool>(order)?;
    chosen.iter().for_each(|&j| is_chosen[j as usize] = true);
    let angles = Dense::new(cx, order, count, |i, k| {
        let angle = along.column(k)[i] / (values[i] - value(k));
        if !is_chosen[i] && angle.l1_norm() <= 10.0 * SMALL_ANGLE { angle } else { Complex64::ZERO }
    })?;
    for x in [x, other] {
        let changes = x.times(cx, &angles)?;
        for (k, &j) in chosen.iter().enumerate() {
            let vector = &mut x.data[j as usize * order..][..order];
            vector.iter_mut().zip(changes.column(k)).for_each(|(x, change)| *x -= change);
        }
    }
    Ok(())
}

/// The positions of `keys` in ascending order.
fn sorted<'w>(cx: &Context<'w>, keys: &[f64]) -> Result<&'w mut [u32]> {
    let positions = cx.workspace.indices(keys.len())?;
    positions
        .sort_unstable_by(|&i, &j| keys[i as usize].total_cmp(&keys[j as usize]).then(i.cmp(&j)));
    Ok(positions)
}

fn triangle<'a>(matrix: &'a Dense, is_upper: bool) -> Hermitian<'a, Unaligned> {
    let order = matrix.rows;
    Hermitian::dense(MatRef::new(cast_slice(matrix.data), 2 * order, order, 2 * order), is_upper)
}

fn upper<'a>(matrix: &'a Dense) -> Hermitian<'a, Unaligned> {
    triangle(matrix, true)
}

fn all_pairs<'w>(cx: &Context<'w>, a: Hermitian<Unaligned>) -> Result<(&'w mut [f64], Dense<'w>)> {
    let (order, problem) = (a.order(), Problem::Hermitian(a));
    let (values, data) = (cx.workspace.zeros::<f64>(order)?, cx.workspace.zeros(order * order)?);
    let request = Request::new(problem, Wanted::Indices(0..order), true);
    let vectors = Some(MatMut::new(cast_slice_mut(data), 2 * order, order, 2 * order));
    let arrays = &mut Arrays { values: cast_slice_mut(values), vectors };
    cx.scope(|cx| {
        with_simd!(cx.settings.kernel, f64, |simd| ordinary::solve(
            cx,
            simd,
            false,
            &request,
            &mut Operands::new(problem, None, arrays)
        ))
    })?;
    Ok((values, Dense { data, rows: order }))
}

/// The columns of `companion` are combined as those of `x` are.
fn refine(
    cx: &Context,
    a: &Dense,
    values: &mut [f64],
    x: &mut Dense,
    mut companion: Option<&mut Dense>,
) -> Result<()> {
    cx.record(Method::Refinement);
    let (sizes, is_open) = (a.sizes(cx)?, cx.workspace.zeros::<bool>(values.len())?);
    let mut largest = values.iter().fold(0.0, |largest, value| larger(largest, value.abs()));
    let level = 2.0 * largest * Tolerance::above::<f64>(0.0).doubtful_fraction::<f64>();
    is_open.iter_mut().zip(&*values).for_each(|(is_open, value)| *is_open = value.abs() < level);
    for round in 0..MAX_ROUNDS {
        cx.scope(|cx| judge(cx, a, &sizes, values, x, is_open))?;
        let open = || values.iter().zip(&*is_open).filter(|(_, is_open)| **is_open);
        let next = open().fold(0.0, |largest, (value, _)| larger(largest, value.abs()));
        // A matrix that is no smaller than the last would be solved no better.
        if open().next().is_none() || round > 0 && 2.0 * next >= largest {
            break;
        }
        largest = next;
        cx.scope(|cx| solve_again(cx, a, values, x, companion.as_deref_mut(), is_open))?;
    }
    Ok(())
}

/// The open columns' numbers, and a copy of them.
fn open_columns<'w>(
    cx: &Context<'w>,
    x: &Dense,
    is_open: &[bool],
) -> Result<(&'w [usize], Dense<'w>)> {
    let open = cx.workspace.zeros(is_open.iter().filter(|&&is_open| is_open).count())?;
    open.iter_mut()
        .zip((0..).zip(is_open).filter(|(_, is_open)| **is_open))
        .for_each(|(to, (j, _))| *to = j);
    let copy = Dense::new(cx, x.rows, open.len(), |i, k| x.column(open[k])[i])?;
    Ok((open, copy))
}

/// Gives the open pairs their Rayleigh quotients. Those that are still in doubt, and those near them, are left open.
fn judge(
    cx: &Context,
    a: &Dense,
    sizes: &Dense,
    values: &mut [f64],
    x: &Dense,
    is_open: &mut [bool],
) -> Result<()> {
    let (open, y) = open_columns(cx, x, is_open)?;
    if open.is_empty() {
        return Ok(());
    }
    let (couplings, y_sizes) = (x.adjoint_times(cx, &a.times(cx, &y)?)?, y.sizes(cx)?);
    let scales = sizes.times(cx, &y_sizes)?;
    open.iter().enumerate().for_each(|(k, &j)| values[j] = couplings.column(k)[j].re);
    is_open.fill(false);
    for (k, &j) in open.iter().enumerate() {
        let own_scale = y_sizes.dot(&scales, k);
        let others = || {
            (0..values.len())
                .filter(|&i| i != j)
                .map(|i| (i, couplings.column(k)[i].l1_norm(), (values[i] - values[j]).abs()))
        };
        let error: f64 =
            others().map(|(_, coupling, gap)| coupling * (coupling / gap).min(1.0)).sum();
        let is_askew = others().any(|(i, coupling, _)| {
            coupling > VECTOR_ERROR * larger(values[i].abs(), 1e-3 * own_scale)
        });
        if is_askew || error > Tolerance::above::<f64>(0.0).scaled / 2.0 * own_scale {
            is_open[j] = true;
            others().for_each(|(i, coupling, gap)| is_open[i] |= coupling > SMALL_ANGLE * gap);
        }
    }
    Ok(())
}

/// Turns the open vectors away from the others, and then diagonalises `A` in their span.
fn solve_again(
    cx: &Context,
    a: &Dense,
    values: &mut [f64],
    x: &mut Dense,
    companion: Option<&mut Dense>,
    is_open: &[bool],
) -> Result<()> {
    let ((open, y), order) = (open_columns(cx, x, is_open)?, x.rows);
    let couplings = x.adjoint_times(cx, &a.times(cx, &y)?)?;
    let angles = Dense::new(cx, order, open.len(), |i, k| {
        let angle = couplings.column(k)[i] / (values[i] - values[open[k]]);
        if !is_open[i] && angle.l1_norm() <= 10.0 * SMALL_ANGLE { angle } else { Complex64::ZERO }
    })?;
    let adjoint = Dense::new(cx, open.len(), order, |k, i| angles.column(k)[i].conj())?;
    let sizes = cx.workspace.zeros(open.len())?;
    sizes.iter_mut().zip(open).for_each(|(size, &j)| *size = values[j].abs());
    let by_size = sorted(cx, sizes)?;
    // The first-order step, after which it returns the open columns in order of size.
    let first_order = |x: &mut Dense, y: &Dense| {
        let (losses, gains) = (x.times(cx, &angles)?, y.times(cx, &adjoint)?);
        x.data.iter_mut().zip(gains.data).for_each(|(x, gain)| *x += *gain);
        Dense::new(cx, order, open.len(), |i, k| {
            y.column(by_size[k] as usize)[i] - losses.column(by_size[k] as usize)[i]
        })
    };
    let y = first_order(x, &y)?;
    let (found, turn) = all_pairs(cx, upper(&y.adjoint_times(cx, &a.times(cx, &y)?)?))?;
    open.iter().zip(found).for_each(|(&j, value)| values[j] = *value);
    let store = |x: &mut Dense, y: Dense| {
        let y = y.times(cx, &turn)?;
        for (k, &j) in open.iter().enumerate() {
            x.data[j * order..][..order].copy_from_slice(y.column(k));
        }
        Ok(())
    };
    store(x, y)?;
    companion.map_or(Ok(()), |x| {
        let y = first_order(x, &open_columns(cx, x, is_open)?.1)?;
        store(x, y)
    })
}
