//! The errors that a caller's eigenvalues may have.
//!
//! An eigenvalue's *own scale* is `|x|' |A| |x|`: one rounding of each element can move it by a
//! rounding of that. The ordinary methods err by roundings of the norm, which may be far more. An own
//! scale is at least the eigenvalue's size, and at least the smallest diagonal element's. So only an
//! eigenvalue under [`Tolerance::small_value_fraction`] of the norm, in a matrix with as small a diagonal
//! element, needs a second look.
#![forbid(unsafe_code)]

use crate::float::{Float, larger};

/// An ordinary method in `T` errs by about this fraction of the largest element of the tridiagonal form.
/// QR iteration errs most, and is always in `f64`.
pub const fn normwise_error<T: Float>() -> f64 {
    T::ULP * if T::BITS == 64 { 8.0 } else { 4.0 }
}

/// The largest condition number, once the diagonal is scaled to 1, for which a relative error is promised.
pub const CONDITION: f64 = 1e5;

/// The digits, relative to each own scale, that are enough for a caller whose reals are `R`.
pub const fn enough_digits<R: Float>() -> f64 {
    if R::BITS == 64 { 12.0 } else { 5.0 }
}

/// Where a diagonal element is under this fraction of the largest, errors are also small relative to
/// the eigenvalues themselves. The promise is for a span of 1e10 or 1e4, and the margin keeps a matrix
/// at that edge from depending on its roundings.
const fn large_span<R: Float>() -> f64 {
    if R::BITS == 64 { 2e-10 } else { 1.1e-4 }
}

/// Each is 0.4 of what is promised, since the errors that they are held against are estimates.
#[derive(Clone, Copy)]
pub struct Tolerance {
    /// The error over the own scale.
    pub scaled: f64,
    /// The error over the eigenvalue, and a vector's error times its relative gap. It may be infinite.
    pub relative: f64,
    /// No own scale needs to count as less than this. If it is infinite, nothing is in doubt.
    pub floor: f64,
    /// Whether it is applied to the tridiagonal form of the caller's matrix, whose own scales may be larger.
    pub is_after_reduction: bool,
}

impl Tolerance {
    /// Roundings of the norm are good enough.
    pub const NORMWISE: Self = Self {
        scaled: 1.0,
        relative: f64::INFINITY,
        floor: f64::INFINITY,
        is_after_reduction: false,
    };

    /// For a caller in `R` who is promised no relative error.
    #[inline(always)]
    pub const fn above<R: Float>(floor: f64) -> Self {
        Self { scaled: if R::BITS == 64 { 4e-13 } else { 4e-6 }, floor, ..Self::NORMWISE }
    }

    /// For a caller in `R`, whose matrix has this least diagonal element and this largest element.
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

    /// For the same matrix times `factor`.
    #[inline(always)]
    pub fn times(self, factor: f64) -> Self {
        Self { floor: self.floor * factor, ..self }
    }

    #[inline(always)]
    pub fn is_relative(self) -> bool {
        self.relative < f64::INFINITY
    }

    /// A backward error that costs nothing, beside the rows that it is in.
    pub fn rounding(self) -> f64 {
        larger(self.scaled / (4.0 * CONDITION), f64::EPSILON)
    }

    /// The fraction of the largest element under which an ordinary method in `T` may err too much.
    #[inline(always)]
    pub fn small_value_fraction<T: Float>(self) -> f64 {
        normwise_error::<T>() / self.scaled
    }

    /// The size under which eigenvalues from an ordinary method in `T` are in doubt, if any can be.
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

    /// What a relative error is taken over, or infinity if the matrix is too near singular for one.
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

/// A row counts as small under this fraction of the largest element, for a caller in `R` whose matrix
/// is solved in `T`.
#[inline(always)]
pub fn small_row_fraction<R: Float, T: Float>() -> f64 {
    larger(Tolerance::above::<R>(0.0).small_value_fraction::<T>(), large_span::<R>())
}
