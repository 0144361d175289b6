//! Tells the dense matrices that must not be reduced in the usual way. For most, that takes a look
//! at one element and at the diagonal. Nothing here minds an element that is not finite.

use crate::float::{Float, larger};
use crate::grading::{is_weak_coupling, small_fraction};
use crate::runtime::Context;
use crate::view::Symmetric;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Plain,
    Tridiagonal,
    Graded,
}

/// In a steady fall no diagonal element is more than this times the ones before it.
const MOST_RISE: f64 = 100.0;

impl Shape {
    #[inline(always)]
    pub fn of<R: Float>(cx: &Context, matrix: Symmetric<R>) -> Self {
        if is_tridiagonal(matrix) {
            Self::Tridiagonal
        } else if cx.settings.keeps_graded && has_small_row(matrix, small_fraction::<R>()) {
            Self::Graded
        } else {
            Self::Plain
        }
    }
}

#[inline(always)]
fn is_tridiagonal<R: Float>(matrix: Symmetric<R>) -> bool {
    let order = matrix.order();
    if order < 3 || matrix.element(order - 1, 0) != R::ZERO {
        return order < 3;
    }
    (2..order).all(|k| {
        let beyond = if matrix.is_upper() {
            &matrix.stored_column(k)[..k - 1]
        } else {
            &matrix.stored_column(k - 2)[2..]
        };
        beyond.iter().fold(true, |all, &x| all & (x == R::ZERO))
    })
}

/// Whether a row that is not zero is no larger than this fraction of the largest diagonal element.
#[inline(always)]
pub fn has_small_row<R: Float>(matrix: Symmetric<R>, fraction: f64) -> bool {
    // With the storage known, each loop is a plain walk.
    let order = matrix.order();
    match matrix {
        Symmetric::Lower(lower) => {
            has_small_row_in(order, fraction, |i, j| lower.column(j)[i - j].wide())
        }
        Symmetric::PackedUpper { data, .. } => {
            has_small_row_in(order, fraction, |i, j| data[i * (i + 1) / 2 + j].wide())
        }
        _ => has_small_row_in(order, fraction, |i, j| matrix.element(i, j).wide()),
    }
}

/// As [`has_small_row`]. `element(i, j)` is asked for `i >= j` only.
#[inline(always)]
pub fn has_small_row_in(
    order: usize,
    fraction: f64,
    element: impl Fn(usize, usize) -> f64,
) -> bool {
    let size = |i: usize| element(i, i).abs();
    let (least, most) = (0..order).fold((f64::MAX, 0.0), |(least, most), i| {
        (if size(i) < least { size(i) } else { least }, larger(size(i), most))
    });
    let small = fraction * most;
    least < small && is_some_row_small(order, small, element)
}

#[inline(never)]
fn is_some_row_small(order: usize, small: f64, element: impl Fn(usize, usize) -> f64) -> bool {
    let size = |i: usize| element(i, i).abs();
    (0..order).filter(|&i| size(i) <= small).any(|i| {
        let mut is_zero = true;
        (0..order).all(|j| {
            let x = element(i.max(j), i.min(j));
            is_zero &= x == 0.0;
            x == 0.0 || j == i || is_weak_coupling(x, small, size(j))
        }) && !is_zero
    })
}

/// Whether the rows' sizes fall from the first, give or take. A row counts as large as the next, so
/// that one diagonal element may be small by accident.
pub fn falls_steadily<R: Float>(matrix: Symmetric<R>) -> bool {
    let mut sizes =
        (0..matrix.order()).map(|i| matrix.element(i, i).wide().abs()).filter(|&size| size > 0.0);
    let (mut last, mut least) = (sizes.next().unwrap_or_default(), f64::MAX);
    least = least.min(last);
    sizes.all(|size| {
        least = least.min(larger(size, std::mem::replace(&mut last, size)));
        size / MOST_RISE <= least
    })
}
