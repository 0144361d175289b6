//! Tells the dense matrices that must not be reduced in the usual way. For most, that takes a look
//! at one element and at the diagonal. Nothing here minds an element that is not finite.

use crate::float::{Float, larger};
use crate::grading::{is_weak_coupling, small_fraction};
use crate::reduction::Unrolled;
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

    /// The same for `matrix` once it is in registers, which settle nearly every case.
    #[inline(always)]
    pub fn of_unrolled<R: Float, const N: usize>(
        cx: &Context,
        matrix: Symmetric<R>,
        copy: &Unrolled<N>,
    ) -> Self {
        let (least, most) = extremes(N, |i| copy.element(i, i));
        let small = small_fraction::<R>() * most;
        let is_large_or_empty = |j: usize| {
            copy.element(j, j).abs() > small || (j..N).all(|i| copy.element(i, j) == 0.0)
        };
        match N {
            0..3 => Self::Tridiagonal,
            _ if copy.element(N - 1, 0) != 0.0
                && (least >= small || (0..N).all(is_large_or_empty)) =>
            {
                Self::Plain
            }
            _ => Self::of_any(cx, matrix),
        }
    }

    #[inline(never)]
    fn of_any<R: Float>(cx: &Context, matrix: Symmetric<R>) -> Self {
        Self::of(cx, matrix)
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
        is_zero(beyond)
    })
}

/// Whether a row that is not zero is no larger than this fraction of the largest diagonal element.
#[inline(always)]
pub fn has_small_row<R: Float>(matrix: Symmetric<R>, fraction: f64) -> bool {
    let (least, most) = extremes(matrix.order(), |i| matrix.element(i, i).wide());
    least < fraction * most && is_some_row_small(matrix, fraction * most)
}

/// The least and the greatest magnitude.
#[inline(always)]
fn extremes(count: usize, element: impl Fn(usize) -> f64) -> (f64, f64) {
    (0..count).map(|i| element(i).abs()).fold((f64::MAX, 0.0), |(least, most), size| {
        (if size < least { size } else { least }, larger(size, most))
    })
}

fn is_some_row_small<R: Float>(matrix: Symmetric<R>, small: f64) -> bool {
    let size = |i: usize| matrix.element(i, i).wide().abs();
    // If a row's stored column is zero, whatever else it holds is in the columns of other rows.
    (0..matrix.order()).filter(|&i| size(i) <= small && !is_zero(matrix.stored_column(i))).any(
        |i| {
            (0..matrix.order()).all(|j| {
                j == i
                    || is_weak_coupling(matrix.element(i.max(j), i.min(j)).wide(), small, size(j))
            })
        },
    )
}

#[inline(always)]
fn is_zero<R: Float>(elements: &[R]) -> bool {
    elements.iter().fold(true, |all, &x| all & (x == R::ZERO))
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
