//! Error tolerances for the eigenvalues, and the test for those that a norm-wise method may not meet.
//!
//! The *own scale* of an eigenvalue with unit vector `x` is `s = |x|' |A| |x|`. Relative changes of `eps` in the
//! elements move the eigenvalue by up to `eps * s`. A norm-wise method errs by `eps * norm(A)`, which may be far more.
//! Since `s >= |eigenvalue|` and `s >= min |a[i][i]|`, an eigenvalue needs checking only if both it and some diagonal
//! element are below [`Tolerance::small_value_fraction`] times the largest element.
#![forbid(unsafe_code)]

use crate::float::{Float, larger};

/// The error of a norm-wise method in precision `T`, as a fraction of the tridiagonal matrix's largest element.
/// The `f64` figure is larger because QR iteration, the least accurate method, always runs in `f64`.
pub const fn normwise_error<T: Float>() -> f64 {
    T::ULP * if T::BITS == 64 { 8.0 } else { 4.0 }
}

/// The largest condition number, once the diagonal is scaled to 1, for which a relative error is promised.
pub const CONDITION: f64 = 1e5;

/// The correct digits, relative to an eigenvalue's own scale, that suffice for a caller in precision `R`.
pub const fn enough_digits<R: Float>() -> f64 {
    if R::BITS == 64 { 12.0 } else { 5.0 }
}

/// If `min |a[i][i]| / max |a[i][j]|` is at most this, the error relative to each eigenvalue is bounded too.
/// That is promised from a ratio of 1e-10 (`f64`) or 1e-4 (`f32`). The margin keeps rounding errors from deciding
/// the case of a matrix at exactly that ratio.
const fn large_span<R: Float>() -> f64 {
    if R::BITS == 64 { 2e-10 } else { 1.1e-4 }
}

/// Bounds on the errors. Each is 0.4 of the promised bound, because it is compared with an estimate of the error.
#[derive(Clone, Copy)]
pub struct Tolerance {
    /// The bound on `error / own scale`.
    pub scaled: f64,
    /// The bound on `error / |eigenvalue|`, and on a vector's error times its relative gap. It may be infinite.
    pub relative: f64,
    /// An own scale below this is taken to equal it. If it is infinite, norm-wise accuracy suffices.
    pub floor: f64,
    /// Whether the tolerance is applied to `Q' A Q`, the reduced matrix, whose own scales may exceed those of `A`.
    pub is_after_reduction: bool,
}

impl Tolerance {
    /// Accepts errors of order `eps * norm(A)`.
    pub const NORMWISE: Self = Self {
        scaled: 1.0,
        relative: f64::INFINITY,
        floor: f64::INFINITY,
        is_after_reduction: false,
    };

    /// Bounds only `error / max(own scale, floor)`, for a caller in precision `R`.
    #[inline(always)]
    pub const fn above<R: Float>(floor: f64) -> Self {
        Self { scaled: if R::BITS == 64 { 4e-13 } else { 4e-6 }, floor, ..Self::NORMWISE }
    }

    /// For a caller in precision `R`, with `least = min |a[i][i]|` and `largest = max |a[i][j]|`.
    #[inline(always)]
    pub fn new<R: Float>(least: f64, largest: f64) -> Self {
        if least > large_span::<R>() * largest {
            return Self::above::<R>(least);
        }
        Self { relative: if R::BITS == 64 { 4e-10 } else { 4e-6 }, ..Self::above::<R>(0.0) }
    }

    #[inline(always)]
    pub fn if_kept(self, keeps_digits: bool) -> Self {
        if keeps_digits { self } else { Self::NORMWISE }
    }

    /// The tolerance for `factor * A`.
    #[inline(always)]
    pub fn times(self, factor: f64) -> Self {
        Self { floor: self.floor * factor, ..self }
    }

    #[inline(always)]
    pub fn is_relative(self) -> bool {
        self.relative < f64::INFINITY
    }

    /// A backward error, relative to the sizes of its row and column, that is negligible at this tolerance.
    pub fn rounding(self) -> f64 {
        larger(self.scaled / (4.0 * CONDITION), f64::EPSILON)
    }

    /// Below this fraction of the largest element, an eigenvalue from a norm-wise method in `T` may miss the tolerance.
    #[inline(always)]
    pub fn small_value_fraction<T: Float>(self) -> f64 {
        normwise_error::<T>() / self.scaled
    }

    /// The magnitude below which an eigenvalue from a norm-wise method in `T` may have too few digits.
    /// `None` if `floor` rules that out.
    #[inline(always)]
    pub fn small_value_bound<T: Float>(self, largest: f64) -> Option<f64> {
        Some(self.small_value_fraction::<T>() * largest).filter(|&level| self.floor < level)
    }

    /// The error that an eigenvalue may have, given a lower bound on its own scale.
    #[inline]
    pub fn allowed(self, value: f64, own_scale: f64) -> f64 {
        let own_scale = larger(larger(value.abs(), own_scale), self.floor);
        (self.scaled * own_scale).min(self.relative * Self::relative_unit(value, own_scale))
    }

    /// The eigenvalue of a pencil to return with a vector that was found for the `given` one. `None` if neither will do.
    ///
    /// The `refined` value has a rounding error of `eps * own_scale`. For a long vector that is far above the `noise` of
    /// the solve, and a change of `d` adds `d B x` to the residual. So a larger change is not made unless it is needed.
    pub fn choose(self, [given, refined]: [f64; 2], noise: f64, own_scale: f64) -> Option<f64> {
        let change = (refined - given).abs();
        if change <= noise {
            return Some(refined);
        }
        (change <= Self { floor: 0.0, ..self }.allowed(refined, own_scale) / 2.0).then_some(given)
    }

    /// The denominator of a relative error: `max(|value|, own_scale / CONDITION)`. It is infinite, so that no
    /// relative error is required, if `own_scale / |value| > 100 * CONDITION`.
    #[inline]
    pub fn relative_unit(value: f64, own_scale: f64) -> f64 {
        let size = value.abs();
        if size * (100.0 * CONDITION) < own_scale {
            f64::INFINITY
        } else {
            larger(size, own_scale / CONDITION)
        }
    }
}

/// An eigenvalue from a norm-wise method in `T` meets every tolerance of a caller in `R`, unless it is below this
/// fraction of the norm. If `T` is the wider, a margin costs nothing.
#[inline(always)]
pub fn small_value_fraction<R: Float, T: Float>() -> f64 {
    Tolerance::above::<R>(0.0).small_value_fraction::<T>()
        * if R::BITS == T::BITS { 1.0 } else { 8.0 }
}

/// A row is small if it is below this fraction of the largest element. `R` is the caller's precision, and `T`
/// the working precision.
#[inline(always)]
pub fn small_row_fraction<R: Float, T: Float>() -> f64 {
    larger(Tolerance::above::<R>(0.0).small_value_fraction::<T>(), large_span::<R>())
}
