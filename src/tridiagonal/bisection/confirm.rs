//! Checks that a block's small eigenvalues are within their tolerance, whichever method computed them.
//!
//! Sturm counts at `value - tolerance` and `value + tolerance` decide this, because a count is exact for a matrix
//! with relative changes of order `eps` in its elements. Values that fail are recomputed by bisection.

use super::sturm::{SHIFTS, count_up_to};
use super::{RESOLUTION, find_some};
use crate::float::Float;
use crate::runtime::Context;
use crate::tolerance::Tolerance;
use crate::tridiagonal::matrix::{Pairs, TridiagonalRef};
use std::ops::Range;

/// The check of those eigenvalues of a block that may have too few digits after a norm-wise method.
#[derive(Clone, Copy)]
pub struct SturmCheck {
    /// Eigenvalues of smaller magnitude than this are checked.
    level: f64,
    tolerance: Tolerance,
}

impl SturmCheck {
    /// The check for a method in precision `T`, or `None` if no eigenvalue can need it.
    #[inline(always)]
    pub fn new<T: Float>(matrix: TridiagonalRef, tolerance: Tolerance) -> Option<Self> {
        let level = (tolerance.floor < f64::INFINITY)
            .then(|| tolerance.small_value_bound::<T>(matrix.largest()))??;
        let has_small_element =
            || matrix.diagonal.iter().any(|on| on.abs() < level) && matrix.least_diagonal() < level;
        (tolerance.is_relative() || tolerance.is_after_reduction || has_small_element())
            .then_some(Self { level, tolerance })
    }

    /// The positions of the eigenvalues to check in `values`, which ascend.
    #[inline]
    pub fn among(self, values: &[f64]) -> Range<usize> {
        let count_under = |bound: f64| values.partition_point(|&value| value < bound);
        count_under(-self.level)..count_under(self.level)
    }

    /// Checks and corrects `values`, the eigenvalues from index `first`.
    #[inline]
    pub fn confirm(self, cx: &Context, matrix: TridiagonalRef, first: usize, values: &mut [f64]) {
        let small = self.among(values);
        if !small.is_empty() {
            self.confirm_or_bisect(cx, matrix, (first, values), small, &|_| 0.0);
        }
    }

    /// Checks and corrects the wanted eigenvalues. Each vector gives the lower bound `sum |d[i]| x[i]^2` on the own
    /// scale, and a larger own scale allows a larger error.
    #[inline]
    pub fn confirm_pairs<T: Float>(
        self,
        cx: &Context,
        matrix: TridiagonalRef,
        pairs: &mut Pairs<T>,
    ) {
        let (small, first) = (self.among(pairs.values()), pairs.wanted.start);
        let (vectors, columns) = (pairs.vectors.as_ref(), &pairs.spectrum.columns[first..]);
        let own_scale = |k: usize| {
            let terms = matrix.diagonal.iter().zip(vectors.column(columns[k] as usize));
            terms.map(|(on, x)| on.abs() * x.to_f64().powi(2)).sum()
        };
        if !small.is_empty() {
            let values = &mut pairs.spectrum.values[pairs.wanted.clone()];
            self.confirm_or_bisect(cx, matrix, (first, values), small, &own_scale);
        }
    }

    /// `own_scale(k)` is a lower bound on the own scale of `values[k]`.
    fn confirm_or_bisect(
        self,
        cx: &Context,
        matrix: TridiagonalRef,
        (first, values): (usize, &mut [f64]),
        small: Range<usize>,
        own_scale: &(dyn Fn(usize) -> f64 + Sync),
    ) {
        let (start, first) = (small.start, first + small.start);
        if small.len() == 1
            && 2 * first + 1 == matrix.order()
            && matrix.diagonal.iter().all(|&on| on == 0.0)
        {
            // With a zero diagonal the spectrum is symmetric about 0, so at an odd order the middle eigenvalue is 0.
            return values[start] = 0.0;
        }
        let kernel = cx.settings.kernel;
        let are_due = |k: usize, batch: &[f64]| {
            let (mut bounds, mut groups, mut count) = ([[0.0; 2]; SHIFTS], [0; SHIFTS], 0);
            for (i, &value) in batch.iter().enumerate() {
                // Equal values, as zeros often are, share their counts.
                if i == 0 || value != batch[i - 1] {
                    let own_scale = if value == 0.0 || self.tolerance.is_after_reduction {
                        0.0
                    } else {
                        own_scale(start + k + i)
                    };
                    let margin = self.tolerance.allowed(value, own_scale) + RESOLUTION;
                    (bounds[count], count) = ([value - margin, value + margin], count + 1);
                }
                groups[i] = count - 1;
            }
            for shifts in bounds
                .as_flattened_mut()
                .as_chunks_mut()
                .0
                .iter_mut()
                .take(count.div_ceil(SHIFTS / 2))
            {
                *shifts = count_up_to(kernel, matrix, *shifts);
            }
            std::array::from_fn(|i| {
                let [below, up_to] = bounds[groups[i]];
                !(below as usize..up_to as usize).contains(&(first + k + i))
            })
        };
        find_some(cx, matrix, first, &mut values[small], &are_due);
        if !values.is_sorted() {
            values.sort_unstable_by(f64::total_cmp);
        }
    }
}
