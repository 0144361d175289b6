//! The Cholesky factor and the standard matrix of a complex problem: LAPACK's ZPOTRF and ZHEGST.
//!
//! Each element `a + ib` of `L` is stored as the real block `[a, -b; b, a]`. The diagonal of `L` is real, so this
//! embedding is a real lower triangle. The real kernels apply it to complex columns, with no more operations than
//! complex kernels would need. Only the diagonal blocks need complex code.

use super::cholesky::{Factor, eliminate, strips_length};
use super::{Form, inverse};
use crate::error::{Fault, Result};
use crate::float::Float;
use crate::kernel::Simd;
use crate::kernel::product::strip_width;
use crate::kernel::transpose::strip_to_columns;
use crate::kernel::triangular::{self, Operator};
use crate::panels::Panels;
use crate::runtime::tuning::{CHOLESKY_BLOCK, TRANSPOSED_COLUMNS};
use crate::runtime::{Context, Method, bytes};
use crate::scalar::{Field, Scalar};
use crate::view::{Layout, LowerMut, LowerRef, MatMut, Symmetric};
use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex;
use std::ops::Range;

/// The padded order of the real embedding of `L`, which is also the height of a strip that it multiplies.
fn padded_height<S: Simd>(order: usize) -> usize {
    (2 * order).next_multiple_of(S::GROUP)
}

/// The workspace of [`cholesky`] and [`standard_matrix`], in bytes: what their results occupy, and the scratch that
/// they release.
pub fn workspace<S: Simd>(order: usize, form: Form, threads: usize) -> [usize; 2] {
    let triangle = bytes::<S::Real>(order * (order + 1));
    // With the order raised by one block, the congruence's scratch also covers the Cholesky factorisation's.
    let strips = inverse::workspace::<S>(order + CHOLESKY_BLOCK, 2, threads);
    let borrowed = (triangle + strips) * if form == Form::AxBx { 1 } else { 2 };
    [Panels::<S>::workspace(padded_height::<S>(order)) + triangle, borrowed]
}

#[inline(never)]
pub fn cholesky<'w, S: Simd, E: Scalar>(
    cx: &Context<'w>,
    simd: S,
    b: Symmetric<E>,
) -> Result<Factor<'w, S::Real>> {
    cx.record(Method::Cholesky);
    let mut embedded = Panels::<S>::zeros(cx, padded_height::<S>(b.order()))?;
    embedded.lower_mut().columns_mut().for_each(|column| column[0] = S::Real::ONE);
    let mut parts = Parts::new(cx, b)?;
    cx.scope(|cx| factorize(cx, simd, parts.lower_mut(), embedded.lower_mut()))?;
    Ok(Factor { lower: embedded.into_lower(), parts: parts.data })
}

/// The standard matrix, as a packed lower triangle.
#[inline(never)]
pub fn standard_matrix<'w, S: Simd, E: Scalar>(
    cx: &Context,
    simd: S,
    form: Form,
    factor: &mut Factor<'w, S::Real>,
    a: Symmetric<E>,
) -> Result<&'w mut [S::Real]> {
    let mut parts = Parts { data: std::mem::take(&mut factor.parts), order: a.order() };
    cx.scope(|cx| match form {
        Form::AxBx => inverse_congruence(cx, simd, factor.lower, Parts::new(cx, a)?, &mut parts),
        _ => congruence(cx, simd, factor.lower, a, parts.data),
    })?;
    Ok(parts.data)
}

/// The lower triangle of a complex `A`, as two packed real triangles: the real and imaginary parts of `conj(A)`.
struct Parts<'w, T> {
    data: &'w mut [T],
    order: usize,
}

impl<'w, T: Float> Parts<'w, T> {
    fn new<E: Scalar>(cx: &Context<'w>, source: Symmetric<E>) -> Result<Self> {
        let (order, layout) = (source.order(), Layout::packed(source.order()));
        let data = cx.workspace.shared_zeros(cx.team, order * (order + 1))?;
        let (re, im) = data.split_at_mut(data.len() / 2);
        let mut set = |at: usize, z: &E, sign: f64| {
            (re[at], im[at]) = (T::of(z.to_double().re()), T::of(sign * z.to_double().im()))
        };
        if source.is_upper() {
            for first in (0..order).step_by(TRANSPOSED_COLUMNS) {
                for i in first..order {
                    let row = source.stored_column(i)[first..].iter().take(TRANSPOSED_COLUMNS);
                    (first..).zip(row).for_each(|(j, z)| set(layout.diagonal(j) + i - j, z, 1.0));
                }
            }
        } else {
            for j in 0..order {
                (layout.diagonal(j)..)
                    .zip(source.stored_column(j))
                    .for_each(|(at, z)| set(at, z, -1.0));
            }
        }
        (0..order).for_each(|j| im[layout.diagonal(j)] = T::ZERO);
        Ok(Self { data, order })
    }

    fn lower_mut(&mut self) -> [LowerMut<'_, T>; 2] {
        let (re, im) = self.data.split_at_mut(self.data.len() / 2);
        [re, im].map(|part| LowerMut::new(part, self.order, Layout::packed(self.order)))
    }
}

/// Overwrites `matrix` with its Cholesky factor `L`, and stores the real embedding of `L` in `embedded`.
#[inline(never)]
fn factorize<S: Simd>(
    cx: &Context,
    simd: S,
    mut matrix: [LowerMut<S::Real>; 2],
    mut embedded: LowerMut<S::Real>,
) -> Result<()> {
    const BLOCK: usize = CHOLESKY_BLOCK / 2;
    let order = matrix[0].order();
    let strips = cx.workspace.zeros(strips_length::<S>(order, BLOCK))?;
    let threads = if order > BLOCK { cx.team.threads() } else { 0 };
    let scratch = cx.workspace.zeros(threads * CHOLESKY_BLOCK * strip_width::<S>())?;
    for first in (0..order).step_by(BLOCK) {
        let columns = first..order.min(first + BLOCK);
        factorize_diagonal_block(&mut matrix, columns.clone())?;
        if columns.end < order {
            embed(&matrix, columns.clone(), columns.end, &mut embedded);
            eliminate(
                cx,
                simd,
                &mut matrix,
                Some(embedded.as_ref()),
                columns.clone(),
                strips,
                scratch,
            );
        }
        embed(&matrix, columns, order, &mut embedded);
    }
    Ok(())
}

/// Overwrites `parts`, which holds `L` on entry, with the packed lower triangle of `inv(L) A inv(L)'`.
#[inline(never)]
fn inverse_congruence<S: Simd>(
    cx: &Context,
    simd: S,
    factor: LowerRef<S::Real>,
    mut a: Parts<S::Real>,
    parts: &mut Parts<S::Real>,
) -> Result<()> {
    let of_factor = parts.lower_mut();
    let factors = (factor, of_factor.each_ref().map(LowerMut::as_ref));
    inverse::transform(cx, simd, factors, a.lower_mut(), |matrix, first, square, spare| {
        transform_diagonal_block(simd, factor, matrix, first, square, spare)
    })?;
    let (re, im) = a.data.split_at(a.data.len() / 2);
    for (z, (&re, &im)) in parts.data.as_chunks_mut().0.iter_mut().zip(re.iter().zip(im)) {
        *z = [re, -im];
    }
    Ok(())
}

/// Fills `packed` with `L' A L`, which is `L' H'` for `H = L' A`.
fn congruence<S: Simd, E: Scalar>(
    cx: &Context,
    simd: S,
    factor: LowerRef<S::Real>,
    a: Symmetric<E>,
    packed: &mut [S::Real],
) -> Result<()> {
    let (order, width) = (a.order(), strip_width::<S>());
    let half = cx.workspace.zeros(order * order)?;
    let scratch = cx.workspace.zeros(cx.team.threads() * 2 * factor.order() * width)?;
    let blocks = (0..).step_by(width).zip(half.chunks_mut(order * width));
    cx.team.drain_with(blocks, scratch, |(start, block), strip| {
        let element = |i, j| [a.get(i, start + j).re(), a.get(i, start + j).im()].map(S::Real::of);
        multiply(simd, Operator::Transpose, (factor, 0), order, element, block, strip);
    });
    let mut result =
        LowerMut::<Complex<S::Real>>::new(cast_slice_mut(packed), order, Layout::packed(order));
    cx.team.drain_with(result.column_blocks(0, width), scratch, |mut target, scratch| {
        let (columns, (strip, block)) =
            (target.column_range(), scratch.split_at_mut(factor.order() * width));
        let block = &mut block.as_chunks_mut().0[..order * columns.len()];
        let element = |i: usize, j: usize| conjugate(half[columns.start + j + i * order]);
        multiply(simd, Operator::Transpose, (factor, 0), order, element, block, strip);
        for (column, whole) in target.columns_mut().zip(block.chunks_exact(order)) {
            column.copy_from_slice(cast_slice(&whole[order - column.len()..]));
        }
    });
    Ok(())
}

fn conjugate<T: Float>([re, im]: [T; 2]) -> [T; 2] {
    [re, -im]
}

/// Copies these columns of `L`, above row `end`, to the real embedding `target`.
fn embed<T: Float>(
    [re, im]: &[LowerMut<T>; 2],
    columns: Range<usize>,
    end: usize,
    target: &mut LowerMut<T>,
) {
    for j in columns {
        let under = || re.as_ref().column(j)[1..end - j].iter().zip(&im.as_ref().column(j)[1..]);
        for part in 0..2 {
            let column = target.column_mut(2 * j + part);
            column[0] = re.as_ref().column(j)[0];
            for (z, (&re, &im)) in column[2 - part..].as_chunks_mut().0.iter_mut().zip(under()) {
                *z = if part == 0 { [re, -im] } else { [im, re] };
            }
        }
    }
}

/// Factorises the diagonal block of these rows and columns.
fn factorize_diagonal_block<T: Float>(
    [re, im]: &mut [LowerMut<T>; 2],
    columns: Range<usize>,
) -> Result<()> {
    let mut finished = Complex::new([T::ZERO; CHOLESKY_BLOCK / 2], [T::ZERO; CHOLESKY_BLOCK / 2]);
    for j in columns.clone() {
        let (pivot, length) = (re.column_mut(j)[0], columns.end - j);
        let root =
            (pivot > T::ZERO).then(|| pivot.sqrt()).ok_or(Fault::NotDefinite { minor: j + 1 })?;
        for (part, copy) in [(&mut *re, &mut finished.re), (&mut *im, &mut finished.im)] {
            for (x, copy) in part.column_mut(j)[..length].iter_mut().zip(copy) {
                *x = *x / root;
                *copy = *x;
            }
        }
        (re.column_mut(j)[0], im.column_mut(j)[0]) = (root, T::ZERO);
        for k in 1..length {
            let (c, s) = (finished.re[k], finished.im[k]);
            let later = re.column_mut(j + k).iter_mut().zip(im.column_mut(j + k));
            for ((re, im), (&x, &y)) in
                later.zip(finished.re[k..length].iter().zip(&finished.im[k..]))
            {
                (*re, *im) = (*re - x * c - y * s, *im - y * c + x * s);
            }
        }
    }
    Ok(())
}

/// `block := operator(L11) X`, where `L11` is the diagonal block of `L` of this `order` at row `first`, and
/// `X(i, j) = element(i, j)`. `X` is at most one strip wide.
fn multiply<S: Simd>(
    simd: S,
    operator: Operator,
    (factor, first): (LowerRef<S::Real>, usize),
    order: usize,
    element: impl Fn(usize, usize) -> [S::Real; 2],
    block: &mut [[S::Real; 2]],
    strip: &mut [S::Real],
) {
    let (width, count) = (strip_width::<S>(), block.len() / order);
    let strip = &mut strip[..padded_height::<S>(order) * width];
    strip.fill(S::Real::ZERO);
    for (i, row) in strip.chunks_exact_mut(2 * width).take(order).enumerate() {
        (0..count).for_each(|j| [row[j], row[width + j]] = element(i, j));
    }
    triangular::apply(simd, operator, factor, 2 * first, strip);
    let target = MatMut::new(cast_slice_mut::<_, S::Real>(block), 2 * order, count, 2 * order);
    strip_to_columns(simd, target, S::Real::ONE, strip, width);
}

/// The complex version of `inverse::transform_diagonal_block`. `square` receives the real embedding of the result.
fn transform_diagonal_block<S: Simd>(
    simd: S,
    factor: LowerRef<S::Real>,
    [re, im]: &mut [LowerMut<S::Real>; 2],
    first: usize,
    square: &mut [S::Real],
    spare: &mut [S::Real],
) {
    let (size, width) = (inverse::block::<S>(2).min(re.order() - first), strip_width::<S>());
    let (both, strip) = spare.split_at_mut(4 * size * size);
    let (half, whole) = both.as_chunks_mut().0.split_at_mut(size * size);
    for j in 0..size {
        let column = re.as_ref().column(first + j).iter().zip(im.as_ref().column(first + j));
        for (i, (&re, &im)) in (j..size).zip(column) {
            let im = if i == j { S::Real::ZERO } else { im };
            (whole[j + i * size], whole[i + j * size]) = ([re, im], [re, -im]);
        }
    }
    let mut solve_adjoint = |source: &[[S::Real; 2]], target: &mut [[S::Real; 2]]| {
        for (start, block) in (0..).step_by(width).zip(target.chunks_mut(size * width)) {
            let element = |i: usize, j: usize| conjugate(source[start + j + i * size]);
            multiply(simd, Operator::Inverse, (factor, first), size, element, block, strip);
        }
    };
    solve_adjoint(whole, half);
    solve_adjoint(half, whole);
    let (columns, scale) = (square.as_chunks_mut().0, S::Real::of(0.5));
    for j in 0..size {
        let column = re.column_mut(first + j).iter_mut().zip(im.column_mut(first + j));
        for (i, (re, im)) in (j..size).zip(column) {
            let ([a, b], [c, d]) = (whole[i + j * size], whole[j + i * size]);
            (*re, *im) = (scale * a + scale * c, scale * d - scale * b);
            (columns[2 * j * size + i], columns[(2 * j + 1) * size + i]) =
                ([*re, -*im], [*im, *re]);
            (columns[2 * i * size + j], columns[(2 * i + 1) * size + j]) =
                ([*re, *im], [-*im, *re]);
        }
    }
}
