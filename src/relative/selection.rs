//! Checks a subset of a pencil's eigenvectors by their true residual, and corrects them if it is too large.
//!
//! If `B` is ill conditioned, the eigenvectors differ greatly in length. A component of `eps` along a long one is then
//! a large error in a short one, and the residual of a subset is measured against the norm of that subset alone. One
//! step of Newton's method removes the error. With the residual `r` of `(λ, x)`, and the left eigenvectors `u`:
//!
//! ```text
//!     x := x - Σ x_i (u_i' r) / (λ_i - λ)          summed over the pairs that are not chosen
//! ```

use super::found::Found;
use super::products::{Column, Left, add_product, infinity_norm, matrix};
use super::sorted::permute;
use crate::classify::largest_element;
use crate::error::Result;
use crate::float::{Float, larger};
use crate::pencil::Form;
use crate::runtime::Context;
use crate::scalar::{Field, Scalar};
use crate::scale::Scale;
use crate::view::{Layout, LowerRef, Symmetric};

/// Vectors whose residual ratio is at most this are not corrected.
const ACCEPTED_RATIO: f64 = 4.0;

/// The step changes `X' B X` by the squares of its coefficients, so it leaves out any that is larger than this.
const LARGEST_STEP: f64 = 1e-8;

/// A copy of the pencil with elements near 1, so that no product overflows.
struct Normalized<'w, C> {
    a: LowerRef<'w, C>,
    b: LowerRef<'w, C>,
    form: Form,
    /// The square roots of the scales of `A` and `B`.
    scales: [Scale; 2],
}

impl<'w, C: Field> Normalized<'w, C> {
    fn new<E: Scalar<Double = C>>(
        cx: &Context<'w>,
        [a, b]: [Symmetric<E>; 2],
        form: Form,
    ) -> Result<Self> {
        let (order, rows) = (a.order(), &*cx.workspace.indices(a.order())?);
        let copy = |source: Symmetric<E>| {
            // The exponent is even, so that the root of B's scale is a power of 2 as well.
            let root = Scale::normalizing::<f64>(largest_element(cx, source)?.sqrt());
            let packed = cx.workspace.shared_zeros(cx.team, order * (order + 1) / 2)?;
            permute(cx, source, rows, &|_| root.inward * root.inward, None, packed)?;
            Ok((LowerRef::new(packed, order, Layout::packed(order)), root))
        };
        let ((a, of_a), (b, of_b)) = (copy(a)?, copy(b)?);
        Ok(Self { a, b, form, scales: [of_a, of_b] })
    }

    /// The factor that converts an eigenvector of the caller's pencil to one of the scaled pencil.
    fn vector_factor(&self) -> f64 {
        if self.form == Form::BAx { self.scales[1].inward } else { self.scales[1].outward }
    }

    /// Converts the eigenpairs in `found` to those of the scaled pencil.
    fn pairs<'a>(
        &self,
        cx: &Context<'a>,
        found: &Found<C>,
    ) -> Result<(&'a [f64], &'a mut [Column<'a, C>])> {
        let (count, [of_a, of_b]) = (found.solution.indices.len(), self.scales);
        let root = of_a.inward * if self.form == Form::AxBx { of_b.outward } else { of_b.inward };
        let (values, x) =
            (cx.workspace.copy(&found.output.values[..count])?, matrix(cx, found.order, count)?);
        values.iter_mut().for_each(|value| *value = *value * root * root);
        for (k, x) in x.iter_mut().enumerate() {
            (0..found.order).for_each(|i| {
                x[i] = found.vector(k)[i] * (found.row_factor(i) * self.vector_factor())
            });
        }
        Ok((values, x))
    }

    fn times<'a>(
        cx: &Context<'a>,
        left: LowerRef<C>,
        x: &[Column<C>],
    ) -> Result<&'a mut [Column<'a, C>]> {
        let product = matrix(cx, left.order(), x.len())?;
        add_product(cx, product, 1.0, Left::Hermitian(left), x).map(|()| product)
    }

    /// The residuals `R`, and `|R| / (n * norm * |X|)` in the 1-norm, which is `ulp` times the residual ratio. `norm`
    /// is `|A| + max |λ| |B|` for `A x = λ B x`, and otherwise `|A| |B|`.
    fn residuals<'a>(
        &self,
        cx: &Context<'a>,
        values: &[f64],
        x: &[Column<C>],
    ) -> Result<(&'a mut [Column<'a, C>], f64)> {
        let (a_norm, b_norm) = (infinity_norm(cx, self.a)?, infinity_norm(cx, self.b)?);
        let largest = values.iter().fold(0.0, |most, value| larger(most, value.abs()));
        let (residuals, right, norm) = match self.form {
            Form::AxBx => (
                Self::times(cx, self.a, x)?,
                Some(Self::times(cx, self.b, x)?),
                a_norm + b_norm * largest,
            ),
            Form::ABx => {
                (Self::times(cx, self.a, Self::times(cx, self.b, x)?)?, None, a_norm * b_norm)
            }
            Form::BAx => {
                (Self::times(cx, self.b, Self::times(cx, self.a, x)?)?, None, a_norm * b_norm)
            }
        };
        for (k, residual) in residuals.iter_mut().enumerate() {
            let right = right.as_ref().map_or(&*x[k], |right| &*right[k]);
            residual.iter_mut().zip(right).for_each(|(r, &y)| *r -= y * values[k]);
        }
        let one_norm = |matrix: &[Column<C>]| {
            matrix.iter().map(|column| column.iter().map(|z| z.l1_norm()).sum()).fold(0.0, larger)
        };
        let ratio = one_norm(residuals) / (norm * one_norm(x) * self.a.order() as f64);
        Ok((residuals, ratio))
    }
}

/// Applies the Newton step to the vectors in `found` if their residual is too large, and keeps the result if it is
/// smaller. `all_pairs` solves the whole pencil, and is called only if the step is needed.
pub fn accept_or_correct<'w, E: Scalar>(
    cx: &Context<'w>,
    matrices: [Symmetric<E>; 2],
    form: Form,
    found: &mut Found<E::Double>,
    all_pairs: impl FnOnce() -> Result<Found<'w, E::Double>>,
) -> Result<()> {
    let pencil = Normalized::new(cx, matrices, form)?;
    let (values, x) = pencil.pairs(cx, found)?;
    let (residuals, ratio) = pencil.residuals(cx, values, x)?;
    if ratio <= ACCEPTED_RATIO * E::Real::ULP {
        return Ok(());
    }
    let (all_values, all) = pencil.pairs(cx, &all_pairs()?)?;
    // The left eigenvectors are `x`, `B x` and `A x / λ` in the three forms.
    let weighted = match form {
        Form::AxBx => residuals,
        Form::ABx => Normalized::times(cx, pencil.b, residuals)?,
        Form::BAx => Normalized::times(cx, pencil.a, residuals)?,
    };
    let steps = matrix(cx, all.len(), x.len())?;
    add_product(cx, steps, 1.0, Left::Adjoint(all), weighted)?;
    for (column, value) in steps.iter_mut().zip(values) {
        for (i, step) in column.iter_mut().enumerate() {
            *step = *step
                / (all_values[i] - value)
                / if form == Form::BAx { all_values[i] } else { 1.0 };
            let is_taken = !found.solution.indices.contains(&i) && step.l1_norm() <= LARGEST_STEP;
            *step = if is_taken { *step } else { 0.0.into() };
        }
    }
    add_product(cx, x, -1.0, Left::Plain(all), steps)?;
    // A NaN fails this test, and leaves the vectors as they were.
    if pencil.residuals(cx, values, x)?.1 < ratio {
        for (k, x) in x.iter().enumerate() {
            for i in 0..found.order {
                found.vector_mut(k)[i] = x[i] / (found.row_factor(i) * pencil.vector_factor());
            }
        }
    }
    Ok(())
}
