//! The reflector that takes a vector to a multiple of its first coordinate.
//!
//! As in LAPACK's DLARFG, the image has the other sign than the head, so that nothing cancels.

use crate::float::Float;
use crate::kernel::{Simd, vector};

/// Decides which part of a column is too small to be worth a reflection.
///
/// Dropping it moves the matrix by less than one rounding of its norm. That makes a matrix of low
/// rank, or one that is already tridiagonal, cheap, and keeps squares clear of underflow.
#[derive(Clone, Copy)]
pub struct Negligible {
    /// A lower bound on the square of the matrix's 2-norm.
    norm_squared: f64,
    /// Whether that bound follows the elements that are met.
    follows_norm: bool,
}

impl Negligible {
    /// For a matrix whose largest element has this magnitude.
    #[inline]
    pub fn beside(largest: f64) -> Self {
        Self { norm_squared: largest * largest, follows_norm: true }
    }

    /// Only a rounding of a row of this size, however large the matrix.
    pub fn beside_row(size: f64) -> Self {
        Self { norm_squared: size * size, follows_norm: false }
    }

    /// Only what is shorter than this, in `f64`, however large the matrix.
    pub fn under(length: f64) -> Self {
        Self { norm_squared: (2.0 * length / f64::EPSILON).powi(2), follows_norm: false }
    }

    /// Any element of a similar matrix bounds the norm too.
    #[inline(always)]
    pub(super) fn observe(&mut self, element: f64) {
        if element * element > self.norm_squared && self.follows_norm {
            self.norm_squared = element * element;
        }
    }

    #[inline(always)]
    pub(super) fn length_squared<T: Float>(self) -> T {
        T::of(self.norm_squared * (T::ULP * T::ULP / 4.0))
    }
}

/// For a vector `(head, tail)`: the reflector along `(self.head, tail)` takes it to `(image, 0)`.
pub(super) struct Reflector<T> {
    pub image: T,
    pub head: T,
    /// One over the squared length of `(self.head, tail)`.
    pub weight: T,
}

impl<T: Float> Reflector<T> {
    /// `None` if the tail's squared length is no more than `negligible`.
    #[inline(always)]
    pub fn new(head: T, tail_squared: T, negligible: T) -> Option<Self> {
        if tail_squared <= negligible {
            return None;
        }
        // With the sign of `head`, the sum of the two cannot cancel.
        let length = (head * head + tail_squared).sqrt().copysign(head);
        Some(Self {
            image: -length,
            head: head + length,
            weight: T::of(0.5) / (length * (head + length)),
        })
    }
}

/// The multiple of `w w'` in the reflector of a stored `w`, or 0 for one that is zero. Dividing by
/// the true length keeps the reflector orthogonal when `w` has been rounded to 32 bits.
#[inline(always)]
pub fn reflector_factor<T: Float>(squared_length: T) -> T {
    if squared_length > T::of(0.5) { T::of(-2.0) / squared_length } else { T::ZERO }
}

/// Replaces `column` by the unit vector of its reflector, or by zeros if it needs none.
/// Returns the first element of its image, and whether it did need one.
#[inline(always)]
pub(super) fn replace_by_reflector<S: Simd>(
    simd: S,
    column: &mut [S::Real],
    negligible: S::Real,
) -> (S::Real, bool) {
    let head = column[0];
    let Some(reflector) =
        Reflector::new(head, vector::dot(simd, &column[1..], &column[1..]), negligible)
    else {
        column.fill(S::Real::ZERO);
        return (head, false);
    };
    column[0] = reflector.head;
    vector::scale(simd, column, reflector.weight.sqrt());
    (reflector.image, true)
}
