//! Rayleigh quotients for the small eigenvalues of a small problem, whose pairs have all been found norm-wise.
//!
//! `x' A x` is computed from the original elements, so its rounding error is `eps` times the own scale. The error in
//! `x` adds `Σ e² / gap` over the other pairs, where `e` is the backward error of the solve (Kato and Temple; Parlett,
//! chapter 11). The quotient is accepted if that bound meets the tolerance.

use crate::classify::grading::tolerance;
use crate::classify::{may_lack_digits, may_swamp_residual};
use crate::float::{Float, larger};
use crate::pencil::Form;
use crate::runtime::{Context, Method, tuning::COLUMNS_UP_TO};
use crate::scalar::{Field, Scalar};
use crate::scale::Scale;
use crate::tolerance::{Tolerance, normwise_error, small_value_fraction};
use crate::view::Symmetric;

/// Eigenvalues that are closer than this many backward errors may have mixed vectors, which hide their own scales.
const LEAST_GAP: f64 = 1000.0;

/// What the eigenvalues of a norm-wise solve in `f64` have.
#[derive(Clone, Copy, PartialEq)]
pub enum Digits {
    Enough,
    /// [`Quotients::correct`] is likely to give them enough.
    Correctable,
    TooFew,
}

/// A standard problem or a pencil.
#[derive(Clone, Copy)]
pub struct Quotients<'a, E> {
    pub a: Symmetric<'a, E>,
    pub b: Option<(Symmetric<'a, E>, Form)>,
}

fn norm(values: &[f64]) -> f64 {
    larger(-values[0], values[values.len() - 1])
}

impl<E: Scalar> Quotients<'_, E> {
    /// `values` are all the eigenvalues, ascending and in the unit of `scale`.
    #[inline(always)]
    pub fn assess(self, cx: &Context, values: &[f64], scale: Scale) -> Digits {
        if !may_lack_digits(cx, self.a, self.b, values, scale.outward) {
            Digits::Enough
        } else if const { E::Real::BITS == 64 } && self.are_correctable(values, scale) {
            Digits::Correctable
        } else {
            Digits::TooFew
        }
    }

    /// A quotient does not correct the vector, which a large span of the diagonal or a large residual would require.
    #[inline(never)]
    fn are_correctable(self, values: &[f64], scale: Scale) -> bool {
        let (norm, order) = (norm(values), values.len());
        let is_apart = |pair: &[f64]| {
            pair[1] - pair[0] > LEAST_GAP * normwise_error::<f64>() * norm
                || pair[0].abs() > small_value_fraction::<f64, f64>() * norm
        };
        let has_large_span = |b: Symmetric<E>| {
            let sizes = (0..order).map(|i| self.a.diagonal(i).abs() / b.diagonal(i));
            let least = sizes.filter(|&size| size > 0.0).fold(f64::INFINITY, f64::min);
            Tolerance::new::<f64>(least * scale.inward, norm).is_relative()
        };
        values.windows(2).all(is_apart)
            && match self.b {
                None => !tolerance::<f64, E>(self.a, norm * scale.outward).is_relative(),
                Some((b, form)) => {
                    form == Form::AxBx
                        && !has_large_span(b)
                        && !may_swamp_residual([self.a, b], norm * scale.outward)
                }
            }
    }

    /// Replaces the small `values` by their quotients, and returns whether those have enough digits. `vector(k, x)`
    /// fills `x` with vector `k`.
    #[inline(never)]
    pub fn correct(
        self,
        cx: &Context,
        values: &mut [f64],
        scale: Scale,
        vector: &dyn Fn(usize, &mut [E::Double]),
    ) -> bool {
        let (order, norm) = (values.len(), norm(values));
        let x = &mut [E::Double::default(); COLUMNS_UP_TO][..order];
        // A pencil's backward error between two vectors grows with their lengths, once `B` has a unit diagonal.
        let squared_lengths = &mut [1.0; COLUMNS_UP_TO][..order];
        for (k, square) in squared_lengths.iter_mut().enumerate() {
            if let Some((b, _)) = self.b {
                vector(k, x);
                *square = larger(1.0, (0..order).map(|i| b.diagonal(i) * x[i].norm_sqr()).sum());
            }
        }
        let (noise, level) =
            (normwise_error::<f64>() * norm, small_value_fraction::<f64, f64>() * norm);
        for k in 0..order {
            if values[k].abs() >= level {
                continue;
            }
            vector(k, x);
            let (quotient, own_scale) = self.quotient(scale.inward, x);
            let others = (0..order).filter(|&j| j != k);
            let sum: f64 = others.map(|j| squared_lengths[j] / (values[j] - values[k]).abs()).sum();
            let error = noise * noise * squared_lengths[k] * sum;
            let (tolerance, both) = (Tolerance::above::<f64>(0.0), [values[k], quotient]);
            let chosen =
                self.b.map_or(Some(quotient), |_| tolerance.choose(both, noise, own_scale));
            match chosen {
                Some(value) if error <= tolerance.allowed(quotient, own_scale) => values[k] = value,
                _ => return false,
            }
        }
        cx.record(Method::Refinement);
        values.is_sorted()
    }

    /// `x' A x`, and the lower bound `Σ |a[i][i]| |x[i]|²` on its own scale, both times `factor`.
    fn quotient(self, factor: f64, x: &[E::Double]) -> (f64, f64) {
        let (a, mut quotient, mut own_scale) = (self.a, 0.0, 0.0);
        for j in 0..x.len() {
            let others = if a.is_upper() { &x[..j] } else { &x[j + 1..] };
            let terms = a.off_diagonal(j).iter().zip(others);
            let sum = terms.fold(E::Double::default(), |sum, (element, x)| {
                sum + x.conj() * (element.to_double() * factor)
            });
            let on = a.diagonal(j) * factor * x[j].norm_sqr();
            (quotient, own_scale) = (quotient + on + 2.0 * (sum * x[j]).re(), own_scale + on.abs());
        }
        (quotient, own_scale)
    }
}
