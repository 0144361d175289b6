//! Tests whether a matrix is graded, and so needs the solver in `relative`. For most matrices the largest element and
//! the diagonal decide.
//!
//! If no row is small, then either each eigenvalue's own scale `|x|' |A| |x|` is comparable to the norm, or no
//! reduction would achieve errors below `eps * norm(A)` anyway.

use super::low_rank::is_of_low_rank;
use super::matching::has_small_combination;
use crate::float::{Float, larger};
use crate::kernel::inlined;
use crate::runtime::Context;
use crate::scalar::Scalar;
use crate::tolerance::{Tolerance, small_row_fraction, small_value_fraction};
use crate::view::Symmetric;

#[derive(Clone, Copy, PartialEq)]
pub enum Grading {
    None,
    Graded,
    /// The matrix has small rows, but they add only zero eigenvalues.
    LowRank,
}

/// Rows whose sizes differ by at most this factor count as equal in size, whatever the norm.
pub const MILD_SPAN: f64 = 8.0;

/// The smallest row of a matrix that is mildly graded for a solve in `T`, as a fraction of the norm.
pub const fn least_mild_row<T: Float>() -> f64 {
    if T::BITS == 64 { 1e-6 } else { 3e-4 }
}

/// In [`falls_steadily`], no diagonal element may exceed an earlier row's size by more than this factor.
const MOST_RISE: f64 = 100.0;

impl Grading {
    /// For a caller in `R`, and a finite matrix with this largest element that is solved in `T`.
    #[inline(always)]
    pub fn of<R: Float, T: Float>(
        cx: &Context,
        matrix: Symmetric<impl Scalar>,
        largest: f64,
    ) -> Self {
        let element = inlined!(|i: usize, j: usize| matrix.magnitude(i, j));
        let small = cx
            .settings
            .keeps_graded
            .then(|| small_rows::<R, T>(cx, matrix.order(), &element, largest));
        match small.flatten() {
            None => Self::None,
            Some(small)
                if !has_large_span::<f64>(matrix, largest) && is_of_low_rank(cx, matrix, small) =>
            {
                Self::LowRank
            }
            Some(_) => Self::Graded,
        }
    }
}

/// A sufficient test that a matrix of order `N` in registers is not graded. It is straight-line code, and decides
/// nearly every case. `element` gives the magnitudes of the lower triangle.
#[inline(always)]
pub fn is_plainly_ungraded<R: Float, const N: usize>(
    element: impl Fn(usize, usize) -> f64,
    largest: f64,
) -> bool {
    let fraction = N as f64 * small_row_fraction::<R, f64>();
    let is_large_or_empty = |i: usize| {
        let most = (0..N).fold(0.0, |most, j| larger(most, element(i.max(j), i.min(j))));
        most >= fraction.sqrt() * largest || element(i, i) >= fraction * largest || most == 0.0
    };
    let least = (0..N).fold(f64::MAX, |least, i| -larger(-least, -element(i, i)));
    let is_small = |&i: &usize| 0.0 < element(i, i) && element(i, i) < fraction * largest;
    // One small diagonal element is allowed, if its row has a large element.
    least >= fraction * largest
        || (0..N).filter(is_small).count() < 2 && (0..N).all(is_large_or_empty)
}

/// The threshold below which a row counts as small, or `None` if no row is below it. `element` gives magnitudes.
#[inline(always)]
pub fn small_rows<R: Float, T: Float>(
    cx: &Context,
    order: usize,
    element: &impl Fn(usize, usize) -> f64,
    largest: f64,
) -> Option<f64> {
    let beside = |norm: f64| {
        let small = Tolerance::above::<R>(0.0).small_value_fraction::<T>() * norm;
        larger(small.min(largest / MILD_SPAN), small_row_fraction::<R, T>() * largest)
    };
    let bound = beside(order as f64 * largest);
    if (0..order).all(|i| element(i, i) >= bound)
        || !has_row_under(cx, order, element, largest, bound)
    {
        return None;
    }
    let small = beside(estimate_norm(order, element));
    (small == bound || has_row_under(cx, order, element, largest, small)).then_some(small)
}

/// Whether a graded matrix is best solved in `T` as it stands, by `relative::unsorted`. No row may be so small that its
/// eigenvalue needs more than one Rayleigh-Ritz step, or any if `T` is wider than `R`. At `most` so many eigenvalues
/// should be small, and there are usually about as many as small diagonal elements. The norm is at least `largest`.
#[inline(never)]
pub fn is_mild<R: Float, T: Float>(
    cx: &Context,
    order: usize,
    element: &dyn Fn(usize, usize) -> f64,
    largest: f64,
    most: usize,
) -> bool {
    let norm = larger(largest, estimate_norm(order, element));
    let level = small_value_fraction::<R, T>() * norm;
    (0..order).filter(|&i| element(i, i) < level).nth(most).is_none()
        && !has_row_under(cx, order, element, largest, level.min(least_mild_row::<T>() * norm))
}

/// Estimates the norm by `Σ_j |a[i][j]|`, for the row `i` that has the largest diagonal element. In a large matrix a
/// few other rows are tried too, since that one may lie outside a dense block of much larger norm.
#[inline(never)]
fn estimate_norm(order: usize, element: &dyn Fn(usize, usize) -> f64) -> f64 {
    // Non-negative floats are ordered as their bit patterns are.
    let row = (0..order).max_by_key(|&i| element(i, i).to_bits()).unwrap_or(0);
    let rows = (32..order).step_by(64.max(order / 8)).filter(|_| order >= 64).chain([row]);
    rows.map(|i| (0..order).map(|j| element(i, j)).sum()).fold(0.0, larger)
}

/// Whether a nonzero row is smaller than `small`. A row with `|a[i][i]| < small` is excused if some
/// `|a[i][j]|² / largest >= small`, since eliminating row `j` would add that much to `a[i][i]`. But if several excused
/// rows have their large elements in the same few columns, a combination of them is small.
#[inline(never)]
pub fn has_row_under(
    cx: &Context,
    order: usize,
    element: &dyn Fn(usize, usize) -> f64,
    largest: f64,
    small: f64,
) -> bool {
    let (strong, mut excused, mut last_strong) = (small.sqrt() * largest.sqrt(), 0, 0);
    'rows: for i in (0..order).filter(|&i| element(i, i) < small) {
        let mut most = 0.0;
        // Try the column that excused the last row, as in an arrow. Then try `j > i` upwards and `j <= i` downwards, so
        // that in a band matrix the first usually decides.
        for step in 0..=order {
            let j = match step {
                0 => last_strong,
                _ if i + step < order => i + step,
                _ => order - step,
            };
            most = larger(most, element(i, j));
            if most >= strong {
                (excused, last_strong) = (excused + 1, j);
                continue 'rows;
            }
        }
        if most > 0.0 {
            return true;
        }
    }
    excused > 1 && has_small_combination(cx, order, element, small)
}

/// The least nonzero magnitude on the diagonal, or infinity if there is none.
#[inline(always)]
pub fn least_diagonal(matrix: Symmetric<impl Scalar>) -> f64 {
    let sizes = (0..matrix.order()).map(|i| matrix.diagonal(i).abs());
    sizes.fold(f64::INFINITY, |least, size| if 0.0 < size && size < least { size } else { least })
}

/// `min |a[i][i]|`, which is a lower bound on every eigenvalue's own scale.
#[inline(always)]
pub fn own_scale_floor(matrix: Symmetric<impl Scalar>) -> f64 {
    (0..matrix.order()).fold(f64::MAX, |least, i| -larger(-least, -matrix.diagonal(i).abs()))
}

/// The tolerance that a caller in `R` is promised for a graded matrix with this largest element.
pub fn tolerance<R: Float, E: Scalar>(matrix: Symmetric<E>, largest: f64) -> Tolerance {
    let tolerance = Tolerance::new::<R>(least_diagonal(matrix), largest);
    Tolerance { floor: tolerance.floor.min(own_scale_floor(matrix)), ..tolerance }
}

/// Whether the diagonal spans so much that a norm-wise method in `T` would leave few digits in small eigenvalues.
pub fn has_large_span<T: Float>(matrix: Symmetric<impl Scalar>, largest: f64) -> bool {
    Tolerance::new::<T>(least_diagonal(matrix), largest).is_relative()
}

/// Whether the nonzero `|a[i][i]|` decrease overall, with no rise above [`MOST_RISE`]. A row's size is the larger of
/// two neighbouring diagonal elements, so that an isolated small element does not count.
pub fn falls_steadily(matrix: Symmetric<impl Scalar>) -> bool {
    let mut sizes =
        (0..matrix.order()).map(|i| matrix.diagonal(i).abs()).filter(|&size| size > 0.0);
    let first = sizes.next().unwrap_or_default();
    let (mut last, mut least) = (first, first);
    let is_steady = sizes.all(|size| {
        least = least.min(larger(size, std::mem::replace(&mut last, size)));
        size / MOST_RISE <= least
    });
    is_steady && last < first / MILD_SPAN.sqrt()
}
