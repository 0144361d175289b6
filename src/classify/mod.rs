//! Examines the caller's matrices, to choose among the solvers and to refuse elements that are not finite.
//!
//! | question | answer | for most matrices, from |
//! |---|---|---|
//! | Can the problem be made simpler or smaller? | [`Structure`] | the first column |
//! | How large are the elements, and do the rows differ much in size? | [`Profile`], [`PencilProfile`] | one pass, and the diagonal |
#![forbid(unsafe_code)]

pub mod grading;
mod low_rank;
mod matching;
mod pattern;
mod pencil;
mod size;
mod tridiagonal;

pub use grading::Grading;
pub use pattern::{Blocks, is_tridiagonal};
pub use pencil::{PencilProfile, may_swamp_residual, row_factor, scaled_norm};
pub use size::{Size, largest_element, largest_in_columns, largest_of_few};
pub use tridiagonal::FiniteTridiagonal;

use crate::error::Result;
use crate::float::Float;
use crate::pencil::Form;
use crate::reduction::Unrolled;
use crate::runtime::{Context, tuning};
use crate::scalar::Scalar;
use crate::tolerance::{Tolerance, small_row_fraction, small_value_fraction};
use crate::view::Symmetric;
use pattern::{has_zero_subdiagonal, is_plainly_connected, is_real};

pub enum Structure<'w> {
    /// This and the next are for a standard problem only.
    Diagonal,
    Tridiagonal,
    /// Complex data with no imaginary parts.
    Real,
    Uncoupled(Blocks<'w>),
    Full,
}

impl<'w> Structure<'w> {
    #[inline(always)]
    pub fn of<E: Scalar>(
        cx: &Context<'w>,
        a: Symmetric<E>,
        b: Option<Symmetric<E>>,
    ) -> Result<Self> {
        Ok(if b.is_none() && is_tridiagonal(a) {
            if has_zero_subdiagonal(a) { Self::Diagonal } else { Self::Tridiagonal }
        } else if E::PARTS == 2 && is_real(a) && b.is_none_or(is_real) {
            Self::Real
        } else if is_plainly_connected(a) || b.is_some_and(is_plainly_connected) {
            Self::Full
        } else {
            Blocks::find(cx, a, b)?.map_or(Self::Full, Self::Uncoupled)
        })
    }
}

/// What is known of a dense matrix that is finite.
#[derive(Clone, Copy)]
pub struct Profile {
    pub size: Size,
    pub grading: Grading,
    /// The tolerance to which a norm-wise solve must confirm the eigenvalues of the tridiagonal matrix.
    pub tolerance: Tolerance,
}

impl Profile {
    /// For a caller whose reals are `R`, and a matrix that is to be solved in `T`.
    #[inline]
    pub fn of<R: Float, T: Float>(cx: &Context, a: Symmetric<impl Scalar>) -> Result<Self> {
        let largest = largest_element(cx, a)?;
        let grading = Grading::of::<R, T>(cx, a, largest);
        let tolerance = Tolerance {
            is_after_reduction: true,
            ..Tolerance::above::<R>(grading::own_scale_floor(a))
        };
        let tolerance = tolerance.if_kept(cx.settings.keeps_graded && grading == Grading::None);
        Ok(Self { size: Size::of::<T>(largest), grading, tolerance })
    }

    /// As [`Self::of`], for a small real matrix with a `copy` in registers. The copy alone decides nearly every case.
    #[inline(always)]
    pub fn of_unrolled<R: Float, const N: usize>(
        cx: &Context,
        a: Symmetric<R>,
        copy: &Unrolled<N>,
    ) -> Result<Self> {
        let magnitude = |i: usize, j: usize| copy.element(i, j).abs();
        match largest_of_few(copy.elements().iter().copied()) {
            Some(largest) if N < 3 || grading::is_plainly_ungraded::<R, N>(magnitude, largest) => {
                Ok(Self {
                    size: Size::of::<f64>(largest),
                    grading: Grading::None,
                    tolerance: Tolerance::NORMWISE,
                })
            }
            _ => Self::of_any(cx, a),
        }
    }

    #[inline(never)]
    fn of_any<R: Float>(cx: &Context, a: Symmetric<R>) -> Result<Self> {
        Self::of::<R, f64>(cx, a)
    }

    /// For a matrix of low rank, sets to zero each eigenvalue with `|λ| <= min(n, 8) ulp norm`, a rounding error in
    /// `T`. The own scale of a zero eigenvalue may be far below the norm. That of a nonzero one is not, so a change of
    /// this size is within its tolerance.
    #[inline(always)]
    pub fn clear_zero_eigenvalues<T: Float>(
        &self,
        order: usize,
        norm: impl FnOnce() -> f64,
        values: &mut [f64],
    ) {
        if self.grading == Grading::LowRank {
            // This adds at most about 2 to the residual ratio.
            let noise = order.min(8) as f64 * T::ULP * norm();
            values.iter_mut().filter(|value| value.abs() <= noise).for_each(|value| *value = 0.0);
        }
    }
}

/// Whether a small problem that was solved norm-wise may have an eigenvalue with too few digits. That requires both a
/// small eigenvalue, and a small element or row to give it a small own scale. `values` ascend, and `values * unit` are
/// in the caller's scale.
#[inline(always)]
pub fn may_lack_digits<E: Scalar>(
    cx: &Context,
    a: Symmetric<E>,
    b: Option<(Symmetric<E>, Form)>,
    values: &[f64],
    unit: f64,
) -> bool {
    let norm = values[0].abs().max(values[values.len() - 1].abs());
    let small = small_row_fraction::<E::Real, f64>() * norm;
    cx.settings.keeps_graded
        && values.iter().any(|value| value.abs() < small_value_fraction::<E::Real, f64>() * norm)
        && has_small_elements(cx, a, b, [norm * unit, small * unit])
}

#[cold]
#[inline(never)]
fn has_small_elements<E: Scalar>(
    cx: &Context,
    a: Symmetric<E>,
    b: Option<(Symmetric<E>, Form)>,
    [norm, small]: [f64; 2],
) -> bool {
    let (order, mut factors) = (a.order(), [1.0; tuning::COLUMNS_UP_TO]);
    match b {
        Some((b, form)) => (0..order).for_each(|i| factors[i] = pencil::row_factor(b, form, i)),
        None if grading::own_scale_floor(a) >= small => return false,
        None => {}
    }
    let size = pencil::scaled(a, &factors);
    let is_small = |size: f64| 0.0 < size && size < small;
    (0..order).any(|j| (j..order).any(|i| is_small(size(i, j))))
        || grading::has_row_under(cx, order, &size, norm, small)
}
