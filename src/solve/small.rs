//! A small pencil or a small complex matrix, with each column in registers. At these orders the general steps
//! would spend most of their time on copies.
//!
//! It takes only what needs no care. Anything else is declined, before a result is written, and for a
//! reason that does not depend on what is wanted. So an interval's count does not either.

use super::input::{Size, largest_of_few};
use super::request::{Operands, Problem, Request, Solution, Vectors};
use super::shape::has_row_under;
use crate::error::Result;
use crate::float::{Float, larger};
use crate::kernel::column::{Stored, get};
use crate::kernel::{Simd, vectorized, with_constant, with_simd};
use crate::pencil::{Form, SmallFactor};
use crate::reduction::SmallReduced;
use crate::runtime::{Context, Method, tuning};
use crate::scale::Scale;
use crate::tolerance::small_fraction;
use crate::tridiagonal::{FixedOrderQr, Pairs, Tridiagonal, qr};
use std::ops::Range;

/// Nothing can overflow or underflow if B's diagonal and the standard matrix's size are in this range.
const MODERATE: Range<f64> = 1e-20..1e20;

/// The problem, with both triangles of each matrix, in columns of `height` rows for each part.
struct Matrices<'w> {
    order: usize,
    height: usize,
    a: &'w mut [f64],
    /// It ends as its factor.
    b: &'w mut [f64],
    form: Option<Form>,
    /// Whether the reduction starts from the last row, which it leaves real. LAPACK's does for an upper triangle.
    is_reversed: bool,
}

/// All the eigenvalues, and the components of their vectors, laid out as the matrices' columns are.
struct Found<'w> {
    values: &'w [f64],
    scale: Scale,
    rows: &'w [f64],
}

/// The matrices have `P` parts, and are not in tridiagonal storage.
#[inline(never)]
pub fn solve<R: Float, const P: usize>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<R>,
) -> Result<Option<Solution>> {
    const { assert!(tuning::COLUMNS_UP_TO == 32) };
    let (a, order) = (operands.a(), request.order);
    let height = with_simd!(cx.settings.kernel, f64, |simd| padded_height(simd, order, P));
    let Some(height) = height else { return Ok(None) };
    let (b, form) = operands.b().unzip();
    // With nothing to reflect, a diagonal problem keeps its ties in their order.
    let is_diagonal =
        |matrix: Problem<R>| matches!(matrix, Problem::Hermitian(x) if x.is_banded(0));
    let is_reversed = matches!(a, Problem::Hermitian(a) if a.is_upper)
        && !(is_diagonal(a) && b.is_none_or(is_diagonal));
    let length = order * P * height;
    let (for_a, for_b) = cx.workspace.zeros(length + b.map_or(0, |_| length))?.split_at_mut(length);
    read::<R, P>(a, height, for_a);
    b.into_iter().for_each(|b| read::<R, P>(b, height, for_b));
    let mut matrices = Matrices { order, height, a: for_a, b: for_b, form, is_reversed };
    let with_vectors = request.with_vectors;
    let found = with_simd!(cx.settings.kernel, f64, |simd| with_constant!(
        height,
        [4, 8, 12, 16, 20, 24, 28, 32],
        |H| all_pairs::<_, H, P>(cx, simd, &mut matrices, with_vectors)
    ))?;
    let Some(Found { values, scale, rows }) =
        found.filter(|_| order > 2 || request.abstol <= 0.0 || b.is_some())
    else {
        return Ok(None);
    };
    let norm = larger(values[0].abs(), values[order - 1].abs());
    if cx.settings.keeps_graded
        && values.iter().any(|value| value.abs() < small_fraction::<R, f64>() * norm)
        && may_be_graded::<R, P>(cx, a, b.zip(form), norm * scale.outward)
    {
        return Ok(None);
    }

    cx.record_plan(["columns", "qr", ""], 0);
    let indices = request.wanted.among(values, scale);
    let (found, vectors) = operands.results(indices.len())?;
    scale.restore(order, &values[indices.clone()], found)?;
    if let Some(Vectors::Columns(target)) = vectors {
        for (k, vector) in indices.clone().zip(target.into_columns()) {
            for (i, component) in vector.as_chunks_mut::<P>().0.iter_mut().enumerate() {
                *component = std::array::from_fn(|part| R::of(rows[(i * P + part) * height + k]));
            }
        }
    }
    if let Some(mut target) = operands.factor() {
        target.fill_with(|i, j, part| matrices.b[(j * P + part) * height + i]);
    }
    Ok(Some(Solution { indices, norm: 0.0 }))
}

#[inline(always)]
fn padded_height<S: Simd>(_: S, order: usize, parts: usize) -> Option<usize> {
    Some(order.next_multiple_of(S::LANES.max(4))).filter(|&height| fits::<S>(height, parts))
}

/// Whether such a column fills whole registers, and leaves enough for the rest.
const fn fits<S: Simd>(height: usize, parts: usize) -> bool {
    height.is_multiple_of(S::LANES)
        && (parts == 1 || S::LANES == 8 || height <= tuning::COMPLEX_COLUMNS_UP_TO)
}

/// The first row of what is stored of column `j`, and its elements.
#[inline(always)]
fn stored_column<R: Float, const P: usize>(matrix: Problem<'_, R>, j: usize) -> (usize, &[[R; P]]) {
    let (is_upper, column) = match matrix {
        Problem::Dense(matrix) if P == 1 => (matrix.is_upper(), matrix.stored_column(j)),
        Problem::Hermitian(matrix) if P == 2 => (matrix.is_upper, matrix.stored_column(j)),
        _ => unreachable!("it is dense, and has so many parts"),
    };
    (if is_upper { 0 } else { j }, column.as_chunks().0)
}

#[inline(always)]
fn read<R: Float, const P: usize>(matrix: Problem<R>, height: usize, target: &mut [f64]) {
    for j in 0..matrix.order() {
        let (top, column) = stored_column::<R, P>(matrix, j);
        for (i, element) in (top..).zip(column) {
            (target[j * P * height + i], target[i * P * height + j]) =
                (element[0].wide(), element[0].wide());
            if P == 2 && i != j {
                let im = element[P - 1].wide();
                (target[(j * P + 1) * height + i], target[(i * P + 1) * height + j]) = (im, -im);
            }
        }
    }
}

/// Whether an own scale may be small beside the norm, once `b` is scaled to a unit diagonal. That takes a small
/// element, or a weak row with a zero on the diagonal.
#[cold]
fn may_be_graded<R: Float, const P: usize>(
    cx: &Context,
    a: Problem<R>,
    b: Option<(Problem<R>, Form)>,
    norm: f64,
) -> bool {
    let small = small_fraction::<R, f64>() * norm;
    let mut units = [1.0; tuning::COLUMNS_UP_TO];
    for (j, (b, form)) in (0..a.order()).zip(b.into_iter().cycle()) {
        let (top, column) = stored_column::<R, P>(b, j);
        let root = column[j - top][0].wide().sqrt();
        units[j] = if form == Form::AxBx { root.recip() } else { root };
    }
    let is_upper = stored_column::<R, P>(a, a.order() - 1).0 == 0;
    let size = |i: usize, j: usize| {
        let (i, j) = if is_upper { (i.min(j), i.max(j)) } else { (i.max(j), i.min(j)) };
        let (top, column) = stored_column::<R, P>(a, j);
        let parts = &column[i - top][..if i == j { 1 } else { P }];
        parts.iter().map(|x| x.wide().abs()).sum::<f64>() * units[i] * units[j]
    };
    let is_small = |size: f64| 0.0 < size && size < small;
    (0..a.order()).any(|j| (j..a.order()).any(|i| is_small(size(i, j))))
        || has_row_under(cx, a.order(), &size, norm, small)
}

#[inline(always)]
fn columns<const H: usize, const P: usize>(data: &mut [f64]) -> &mut [Stored<H, P>] {
    data.as_chunks_mut().0.as_chunks_mut().0
}

/// Whether it is tridiagonal and not diagonal. Such a matrix is promised the digits of small components.
#[inline(always)]
fn is_tridiagonal<const H: usize, const P: usize>(a: &[Stored<H, P>]) -> bool {
    let is_zero = |offset: usize| (offset..a.len()).all(|i| get(&a[i - offset], i) == 0.0.into());
    a.len() > 2 && (2..a.len()).rev().all(is_zero) && !is_zero(1)
}

fn all_pairs<'w, S: Simd<Real = f64>, const H: usize, const P: usize>(
    cx: &Context<'w>,
    simd: S,
    matrices: &mut Matrices,
    with_vectors: bool,
) -> Result<Option<Found<'w>>> {
    let (order, form) = (matrices.order, matrices.form);
    assert!(const { fits::<S>(H, P) } && order <= H && matrices.height == H);
    vectorized!(simd, {
        let (a, b) = (&mut columns::<H, P>(matrices.a)[..order], columns::<H, P>(matrices.b));
        let mut factor = None;
        if let Some(form) = form {
            // An element that is not finite spoils a pivot.
            let b = &mut b[..order];
            if !(0..order).all(|j| MODERATE.contains(&b[j][0][j])) {
                return Ok(None);
            }
            let Some(own) = SmallFactor::new(simd, b) else { return Ok(None) };
            own.transform(simd, form, a);
            factor = Some((own, form));
        }
        let largest = largest_of_few(a.as_flattened().as_flattened());
        let Some(largest) =
            largest.filter(|largest| MODERATE.contains(largest) && !is_tridiagonal(a))
        else {
            return Ok(None);
        };
        factor.iter().for_each(|_| cx.record(Method::Cholesky));
        cx.record(Method::ColumnReduction);
        let Size { scale, negligible, .. } = Size::of::<f64>(largest);
        a.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|x| *x *= scale.inward);
        let is_reversed = P == 2 && matrices.is_reversed;
        if is_reversed {
            a.reverse();
            a.as_flattened_mut().iter_mut().for_each(|part| part[..order].reverse());
        }
        let mut matrix = Tridiagonal::zeros(cx.workspace, order)?;
        let reduced = SmallReduced::new(simd, a, negligible, &mut matrix);
        if !with_vectors {
            cx.record(Method::RootFreeQr);
            let size = matrix.as_ref().size_for_qr();
            return Ok(Some(Found {
                values: qr::eigenvalues_in(simd, matrix, size)?,
                scale,
                rows: &[],
            }));
        }

        let (values, rows) = (cx.workspace.zeros(order)?, cx.workspace.zeros(order * P * H)?);
        let components = &mut columns::<H, P>(rows)[..order];
        with_pairs(cx, simd, matrix, &mut |Pairs { spectrum, vectors, .. }| {
            for (k, &column) in spectrum.columns.iter().enumerate() {
                let vector = vectors.as_ref().column(column as usize);
                let sign = 1.0_f64.copysign(vector[0]);
                components.iter_mut().zip(vector).for_each(|(row, x)| row[0][k] = sign * x);
                values[k] = spectrum.values[k];
            }
        })?;
        cx.record(Method::BackTransformation);
        reduced.transform_back(simd, components);
        if is_reversed {
            components.reverse();
        }
        if let Some((factor, form)) = &factor {
            factor.transform_back(simd, *form, components);
        }
        Ok(Some(Found { values, scale, rows }))
    })
}

/// Gives `body` all the pairs of the real form.
#[inline(never)]
fn with_pairs<S: Simd<Real = f64>>(
    cx: &Context,
    simd: S,
    matrix: Tridiagonal,
    body: &mut dyn FnMut(Pairs<f64>),
) -> Result<()> {
    if (2..=tuning::TINY_UP_TO).contains(&matrix.order()) {
        return with_constant!(matrix.order(), [2, 3, 4], |N| {
            let parts = [matrix.diagonal, matrix.off_diagonal]
                .map(|part| part.first_chunk_mut().expect("it has that order"));
            let mut tiny = FixedOrderQr::<N>::EMPTY;
            tiny.eigenpairs(cx, parts).map(body)
        });
    }
    qr::eigenpairs(cx, simd, matrix).map(|(spectrum, vectors)| body(Pairs::new(spectrum, vectors)))
}
