//! The test for grading in a generalised problem. It is applied to the scaled `A`: `D A D`, where `D` holds the
//! [`row_factor`]s that go with scaling `B` to a unit diagonal.

use super::grading::{self, MILD_SPAN, has_row_under, small_rows};
use super::size::largest_element;
use crate::error::{Fault, Result};
use crate::float::{Float, larger};
use crate::pencil::Form;
use crate::runtime::{Context, Underflow};
use crate::scalar::{Field, Scalar};
use crate::tolerance::small_row_fraction;
use crate::view::Symmetric;

/// The factor that row and column `i` of `A` take when `B` is scaled to a unit diagonal.
#[inline(always)]
pub fn row_factor<E: Scalar>(b: Symmetric<E>, form: Form, i: usize) -> f64 {
    if form == Form::AxBx { b.diagonal(i).sqrt().recip() } else { b.diagonal(i).sqrt() }
}

/// Estimates the 2-norm of `B`, scaled to a unit diagonal, by the sum of the squares in its middle row. A pencil's own
/// scales may be smaller than the diagonal elements of the scaled `A` by this factor.
#[inline(always)]
pub fn scaled_norm<E: Scalar>(b: Symmetric<E>) -> f64 {
    let (k, unit) = (b.order() / 2, |i: usize| row_factor(b, Form::AxBx, i));
    (0..b.order()).map(|j| (b.get(j, k) * unit(j) * unit(k)).norm_sqr()).sum()
}

/// What is known of a pencil whose `B` is finite.
pub struct PencilProfile<'w> {
    /// The fault for an `A` that is not finite. As in LAPACK, it is reported only after `B` has been factorised.
    pub fault: Option<Fault>,
    /// A lower bound on the sizes of `A`, `B` and the standard matrix, and an upper bound on those of `A` and `B`.
    sizes: [f64; 2],
    /// Each row's [`row_factor`], and a lower bound on the largest element of the scaled `A`. `None` if the test for
    /// grading is not made.
    scaling: Option<(&'w [f64], f64)>,
    /// [`scaled_norm`] for `A x = λ B x`, and otherwise 1.
    b_norm: f64,
}

impl<'w> PencilProfile<'w> {
    pub fn new<E: Scalar>(cx: &Context<'w>, [a, b]: [Symmetric<E>; 2], form: Form) -> Result<Self> {
        let b_largest = largest_element(cx, b).map_err(Fault::in_b)?;
        let (a_largest, fault) =
            largest_element(cx, a).map_or_else(|fault| (0.0, Some(fault)), |x| (x, None));
        let factors = cx.workspace.zeros(a.order())?;
        let (mut b_least, mut least_factor, mut largest) = (b_largest, f64::MAX, 0.0);
        for (i, factor) in factors.iter_mut().enumerate() {
            *factor = row_factor(b, form, i);
            (b_least, least_factor) = (b_least.min(b.diagonal(i)), least_factor.min(*factor));
            largest = larger(largest, a.diagonal(i).abs() * *factor * *factor);
        }
        let largest = larger(largest, a_largest * least_factor * least_factor);
        let is_screened = cx.settings.keeps_graded && fault.is_none() && b_least > 0.0;
        let standard = if form == Form::AxBx { a_largest / b_largest } else { a_largest * b_least };
        Ok(Self {
            fault,
            sizes: [a_largest.min(b_least).min(standard), larger(a_largest, b_largest)],
            scaling: is_screened.then_some((factors, largest)),
            b_norm: if is_screened && form == Form::AxBx { scaled_norm(b) } else { 1.0 },
        })
    }

    /// Whether subnormals of `T` are flushed to zero. They are slow, and the inverse of a banded factor decays through
    /// them. The congruence is not scaled, so they may be flushed only if `A`, `B` and the standard matrix are far
    /// above them.
    pub fn underflow<T: Float>(&self) -> Underflow {
        let is_far_above = self.sizes[0] > T::SMALLEST_NORMAL.sqrt().sqrt();
        if is_far_above { Underflow::Flush } else { Underflow::Gradual }
    }

    /// [`grading::is_mild`] for the scaled `A`, beside a standard matrix of at least this `size`. Both matrices must be
    /// far from the ends of the range.
    pub fn is_mild<E: Scalar>(
        &self,
        cx: &Context,
        a: Symmetric<E>,
        size: f64,
        most: usize,
    ) -> bool {
        let is_moderate = self.sizes.iter().all(|size| (1e-70..1e70).contains(size));
        self.scaling.filter(|_| is_moderate).is_some_and(|(factors, largest)| {
            let largest = larger(largest, size);
            grading::is_mild::<E::Real, f64>(cx, a.order(), &scaled(a, factors), largest, most)
        })
    }

    /// Whether the scaled `A` has small rows.
    pub fn is_graded<E: Scalar, T: Float>(&self, cx: &Context, a: Symmetric<E>) -> bool {
        self.scaling.is_some_and(|(factors, largest)| {
            small_rows::<E::Real, T>(cx, a.order(), &scaled(a, factors), largest).is_some()
        })
    }

    /// Whether the scaled `A` has rows that are small beside the `standard` matrix. An ill-conditioned `B` makes the
    /// standard matrix, and so its rounding errors, much larger than `A`.
    pub fn is_graded_beside<E: Scalar, T: Float>(
        &self,
        cx: &Context,
        a: Symmetric<E>,
        standard: Symmetric<impl Scalar>,
    ) -> bool {
        self.scaling.is_some_and(|(factors, largest)| {
            let grown =
                self.b_norm * (0..a.order()).map(|i| standard.diagonal(i).abs()).fold(0.0, larger);
            let small = grown * small_row_fraction::<E::Real, T>().min(1.0 / MILD_SPAN);
            grown > 2.0 * largest
                && has_row_under(cx, a.order(), &scaled(a, factors), largest, small)
        })
    }
}

/// Whether the residual of a few vectors of `A x = λ B x` may be too large, after a norm-wise solve of a standard
/// matrix of this `size`. That leaves a residual of up to `eps size norm(B) |x|`, and `n eps norm(A) |x|` is allowed.
pub fn may_swamp_residual<E: Scalar>([a, b]: [Symmetric<E>; 2], size: f64) -> bool {
    let largest = |x: Symmetric<E>| (0..x.order()).map(|i| x.diagonal(i).abs()).fold(0.0, larger);
    size * largest(b) > 2.0 * a.order() as f64 * largest(a)
}

/// The magnitudes of the scaled `A`.
#[inline(always)]
pub(super) fn scaled<E: Scalar>(a: Symmetric<E>, factors: &[f64]) -> impl Fn(usize, usize) -> f64 {
    move |i: usize, j: usize| a.magnitude(i, j) * factors[i] * factors[j]
}
