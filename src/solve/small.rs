//! The shortcut for a small pencil or complex matrix: the norm-wise method for all the pairs, with each column held in
//! registers. The general steps would spend most of their time on copies.
//!
//! Nearly singular or badly scaled input takes the general path. The choice of path does not depend on which pairs are
//! wanted, so neither does the number of eigenvalues found in an interval.

use crate::classify::{Size, largest_of_few};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::column::Stored;
use crate::kernel::{Simd, vectorized, with_constant, with_simd};
use crate::pencil::{Form, SmallFactor};
use crate::problem::{Operands, Request, Solution};
use crate::reduction::SmallReduced;
use crate::relative::{Digits, Quotients};
use crate::runtime::{Context, Method, tuning};
use crate::scalar::{Field, Scalar};
use crate::scale::Scale;
use crate::store::{ByComponent, store};
use crate::tridiagonal::{FixedOrderQr, Pairs, Tridiagonal, qr};
use crate::view::Symmetric;
use std::cell::Cell;
use std::ops::Range;

/// Nothing can overflow or underflow if B's diagonal and the standard matrix's size are in this range.
const MODERATE: Range<f64> = 1e-20..1e20;

/// Both triangles of each matrix, by columns. A column is `height` real parts, followed for complex data by `height`
/// imaginary parts.
struct Matrices<'w> {
    order: usize,
    height: usize,
    a: &'w mut [f64],
    /// `B`, which is overwritten by its Cholesky factor. Empty for a standard problem.
    b: &'w mut [f64],
    form: Option<Form>,
    /// Whether the reduction starts from the last row, as LAPACK's does for a complex upper triangle. The last
    /// component of each vector of the standard matrix is then real.
    is_reversed: bool,
}

/// Says whether these eigenvalues, in the unit of the scale, need their vectors. `None` if they are known to.
type NeedsVectors<'a> = Option<&'a dyn Fn(&[f64], Scale) -> bool>;

/// All the eigenpairs.
struct AllPairs<'w> {
    /// They ascend, and are in the unit of `scale`.
    values: &'w mut [f64],
    scale: Scale,
    /// Row `i` holds component `i` of every vector. Each row, and each column of the Cholesky `factor`, is laid out
    /// like a column of [`Matrices`].
    rows: &'w [f64],
    factor: &'w [f64],
    height: usize,
}

/// Element `i` of column `j`, in the layout of [`Matrices`].
#[inline(always)]
fn element<C: Field>(data: &[f64], height: usize, i: usize, j: usize) -> C {
    let at = j * C::PARTS * height + i;
    C::from_parts(data[at], data[at + (C::PARTS - 1) * height])
}

/// Writes nothing and returns `None` if the order is too large for the registers, the input needs the general path, or
/// an eigenvalue may have too few digits.
#[inline(always)]
pub fn solve<E: Scalar>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Option<Solution>> {
    let (quotients, digits) =
        (Quotients { a: operands.dense(), b: operands.dense_b() }, Cell::new(None));
    let assess = |values: &[f64], scale| {
        digits.set(Some(digits.get().unwrap_or_else(|| quotients.assess(cx, values, scale))));
        digits.get() == Some(Digits::Correctable)
    };
    let needs_vectors = (!request.with_vectors).then_some(&assess as _);
    let Some(AllPairs { values, scale, rows, factor, height }) =
        find_pairs(cx, quotients.a, quotients.b, needs_vectors)?
    else {
        return Ok(None);
    };
    let vector = |k: usize, x: &mut [E::Double]| {
        x.iter_mut().enumerate().for_each(|(i, x)| *x = element(rows, height, k, i))
    };
    let is_corrected = assess(values, scale)
        && const { E::Real::BITS == 64 }
        && quotients.correct(cx, values, scale, &vector);
    if !is_corrected && digits.get() != Some(Digits::Enough) {
        return Ok(None);
    }

    let (order, indices) = (request.order, request.wanted.among(values, scale));
    let vector = |k: usize| move |i: usize| element(rows, height, indices.start + k, i);
    let vectors = Some(ByComponent::<_, false> { order, vector });
    store(cx, order, (&values[indices.clone()], scale), vectors, operands)?;
    if let Some(mut target) = operands.factor() {
        target.fill_with(|i, j| element(factor, height, i, j));
    }
    cx.record_plan(["columns", "qr", ""], 0);
    // Only `householder` asks for the norm, and its problems do not come here.
    Ok(Some(Solution { indices, norm: 0.0 }))
}

#[inline(always)]
fn find_pairs<'w, E: Scalar>(
    cx: &Context<'w>,
    a: Symmetric<E>,
    b: Option<(Symmetric<E>, Form)>,
    needs_vectors: NeedsVectors,
) -> Result<Option<AllPairs<'w>>> {
    let (order, (b, form)) = (a.order(), b.unzip());
    let height = with_simd!(cx.settings.kernel, f64, |simd| padded_height(simd, order, E::PARTS));
    let Some(height) = height.filter(|_| order <= tuning::COLUMNS_UP_TO) else { return Ok(None) };
    let is_reversed = a.is_upper() && E::PARTS == 2;
    let length = order * E::PARTS * height;
    let (for_a, for_b) = cx.workspace.zeros(length + b.map_or(0, |_| length))?.split_at_mut(length);
    // A standard problem is reversed as it is read, and a pencil once it has been transformed.
    read(a, height, is_reversed && b.is_none(), for_a);
    b.into_iter().for_each(|b| read(b, height, false, for_b));
    let matrices = Matrices { order, height, a: for_a, b: for_b, form, is_reversed };
    if const { E::PARTS == 1 } {
        dispatch::<1>(cx, matrices, needs_vectors)
    } else {
        dispatch::<2>(cx, matrices, needs_vectors)
    }
}

#[inline(always)]
fn dispatch<'w, const P: usize>(
    cx: &Context<'w>,
    matrices: Matrices<'w>,
    needs_vectors: NeedsVectors,
) -> Result<Option<AllPairs<'w>>> {
    const { assert!(tuning::COLUMNS_UP_TO == 32) };
    with_simd!(cx.settings.kernel, f64, |simd| with_constant!(
        matrices.height,
        [4, 8, 12, 16, 20, 24, 28, 32],
        |H| all_pairs::<_, H, P>(cx, simd, matrices, needs_vectors)
    ))
}

#[inline(always)]
fn padded_height<S: Simd>(_: S, order: usize, parts: usize) -> Option<usize> {
    Some(order.next_multiple_of(S::LANES.max(4))).filter(|&height| fits::<S>(height, parts))
}

/// Whether a column of this height fills whole registers, and leaves enough registers free for the arithmetic.
const fn fits<S: Simd>(height: usize, parts: usize) -> bool {
    height.is_multiple_of(S::LANES)
        && (S::FUSED || height <= tuning::PORTABLE_COLUMNS_UP_TO)
        && (parts == 1 || S::LANES == 8 || height <= tuning::COMPLEX_COLUMNS_UP_TO)
}

/// Fills `target` with both triangles.
#[inline(always)]
fn read<E: Scalar>(matrix: Symmetric<E>, height: usize, is_reversed: bool, target: &mut [f64]) {
    let (order, parts) = (matrix.order(), E::PARTS);
    let index = |i: usize| if is_reversed { order - 1 - i } else { i };
    for column in 0..order {
        for (row, element) in (matrix.top(column)..).zip(matrix.stored_column(column)) {
            let (i, j, element) = (index(row), index(column), element.to_double());
            (target[j * parts * height + i], target[i * parts * height + j]) =
                (element.re(), element.re());
            if parts == 2 && i != j {
                (target[(2 * j + 1) * height + i], target[(2 * i + 1) * height + j]) =
                    (element.im(), -element.im());
            }
        }
    }
}

#[inline(always)]
fn columns<const H: usize, const P: usize>(data: &mut [f64]) -> &mut [Stored<H, P>] {
    data.as_chunks_mut().0.as_chunks_mut().0
}

/// A tridiagonal standard matrix takes the general path: its elements may determine its small eigenvalues to high
/// relative accuracy, and that path confirms them by Sturm counts.
#[inline(always)]
fn is_tridiagonal(a: &[f64], order: usize, height: usize) -> bool {
    #[inline(never)]
    fn is_zero_beyond_the_band(a: &[f64], order: usize, height: usize) -> bool {
        let parts = a.len() / (order * height);
        (0..)
            .zip(a.chunks_exact(height))
            .all(|(k, part)| part.iter().skip(k / parts + 2).all(|&x| x == 0.0))
    }
    order > 2 && a[order - 1] == 0.0 && is_zero_beyond_the_band(a, order, height)
}

#[inline(never)]
fn all_pairs<'w, S: Simd<Real = f64>, const H: usize, const P: usize>(
    cx: &Context<'w>,
    simd: S,
    matrices: Matrices<'w>,
    needs_vectors: NeedsVectors,
) -> Result<Option<AllPairs<'w>>> {
    let (order, form) = (matrices.order, matrices.form);
    assert!(const { fits::<S>(H, P) } && order <= H && matrices.height == H);
    vectorized!(simd, {
        let (a, b) = (&mut columns::<H, P>(matrices.a)[..order], columns::<H, P>(matrices.b));
        let mut factor = None;
        if let Some(form) = form {
            // Only the diagonal is tested here: any other element that is not finite makes a pivot fail.
            let b = &mut b[..order];
            if !(0..order).all(|j| MODERATE.contains(&b[j][0][j])) {
                return Ok(None);
            }
            let Some(own) = SmallFactor::new(simd, b) else { return Ok(None) };
            own.transform(simd, form, a);
            factor = Some((own, form));
        }
        let elements = a.as_flattened().as_flattened();
        let largest = largest_of_few(elements.iter().copied())
            .filter(|largest| MODERATE.contains(largest) && !is_tridiagonal(elements, order, H));
        let Some(largest) = largest else { return Ok(None) };
        factor.iter().for_each(|_| cx.record(Method::Cholesky));
        cx.record(Method::ColumnReduction);
        let Size { scale, negligible, .. } = Size::of::<f64>(largest);
        a.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|x| *x *= scale.inward);
        if P == 2 && matrices.is_reversed && form.is_some() {
            reverse_indices(a.as_flattened_mut().as_flattened_mut(), order, H);
        }
        let mut t = Tridiagonal::zeros(cx.workspace, order)?;
        let reduced = SmallReduced::new(simd, a, negligible, &mut t);
        let (values, rows) = solve_tridiagonal(cx, t, scale, needs_vectors, P * H)?;
        if !rows.is_empty() {
            cx.record(Method::BackTransformation);
            let components = &mut columns::<H, P>(rows)[..order];
            reduced.transform_back(simd, components);
            if P == 2 && matrices.is_reversed {
                reverse(components.as_flattened_mut().as_flattened_mut(), P * H);
            }
            if let Some((factor, form)) = &factor {
                factor.transform_back(simd, *form, components);
            }
        }
        Ok(Some(AllPairs { values, scale, rows, factor: matrices.b, height: H }))
    })
}

/// Reverses the rows and the columns of a complex matrix.
#[inline(never)]
fn reverse_indices(a: &mut [f64], order: usize, height: usize) {
    reverse(a, 2 * height);
    a.chunks_exact_mut(height).for_each(|part| part[..order].reverse());
}

/// Reverses the order of the chunks of `length` elements.
#[inline(never)]
fn reverse(data: &mut [f64], length: usize) {
    let mut pieces = data.chunks_exact_mut(length);
    while let (Some(first), Some(last)) = (pieces.next(), pieces.next_back()) {
        first.swap_with_slice(last);
    }
}

/// Returns the eigenvalues of `t`, and its eigenvector matrix by rows, each padded to `length`. That is empty if
/// no vectors are needed.
#[inline(never)]
fn solve_tridiagonal<'w>(
    cx: &Context<'w>,
    t: Tridiagonal<'w>,
    scale: Scale,
    needs_vectors: NeedsVectors,
    length: usize,
) -> Result<(&'w mut [f64], &'w mut [f64])> {
    let order = t.order();
    if let Some(needs_vectors) = needs_vectors {
        let values = qr::eigenvalues(cx, &t)?;
        if !needs_vectors(values, scale) {
            return Ok((values, &mut []));
        }
    }
    let (values, rows) = (cx.workspace.zeros(order)?, cx.workspace.zeros(order * length)?);
    let mut take = |Pairs { spectrum, vectors, .. }: Pairs<f64>| {
        for (k, &column) in spectrum.columns.iter().enumerate() {
            let vector = vectors.as_ref().column(column as usize);
            let sign = 1.0_f64.copysign(vector[0]);
            (0..order).for_each(|i| rows[i * length + k] = sign * vector[i]);
            values[k] = spectrum.values[k];
        }
    };
    if (2..=tuning::TINY_UP_TO).contains(&order) {
        with_constant!(order, [2, 3, 4], |N| {
            let parts = [t.diagonal, t.off_diagonal]
                .map(|part| part.first_chunk_mut().expect("it has that order"));
            let mut tiny = FixedOrderQr::<N>::EMPTY;
            take(tiny.eigenpairs(cx, parts)?)
        });
    } else {
        let (spectrum, vectors) = qr::eigenpairs(cx, t)?;
        take(Pairs::new(spectrum, vectors));
    }
    Ok((values, rows))
}
