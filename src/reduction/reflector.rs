//! The Householder reflector `H` that maps a vector `x = (head, tail)` to a multiple of `e_1`.
//!
//! As in LAPACK's DLARFG, `H x = -sign(head) norm(x) e_1`, so that forming the Householder vector cancels nothing.

use crate::float::Float;
use crate::kernel::{Simd, vector};

/// The threshold below which a column's tail is set to zero instead of being reflected.
///
/// Dropping such a tail perturbs `A` by at most `eps norm(A) / 2`. This makes a matrix of low rank, or one that is
/// already tridiagonal, cheap to reduce, and keeps squares clear of underflow.
#[derive(Clone, Copy)]
pub struct Negligible {
    /// The threshold is `eps sqrt(norm_squared) / 2`. With `follows_norm`, this is a lower bound on `norm(A)^2`.
    norm_squared: f64,
    /// Whether [`Self::observe`] may raise `norm_squared`.
    follows_norm: bool,
}

impl Negligible {
    /// For a matrix whose largest element has this magnitude.
    #[inline]
    pub fn beside(largest: f64) -> Self {
        Self { norm_squared: largest * largest, follows_norm: true }
    }

    /// A fixed threshold of `eps size / 2`, whatever `norm(A)` is.
    pub fn beside_row(size: f64) -> Self {
        Self { norm_squared: size * size, follows_norm: false }
    }

    /// A fixed threshold of `length`, whatever `norm(A)` is. For work in `f64`.
    pub fn under(length: f64) -> Self {
        Self { norm_squared: (2.0 * length / f64::EPSILON).powi(2), follows_norm: false }
    }

    /// Raises the bound on the norm: `|element| <= norm(A)` for any element of a matrix orthogonally similar to `A`.
    #[inline(always)]
    pub(super) fn observe(&mut self, element: f64) {
        if element * element > self.norm_squared && self.follows_norm {
            self.norm_squared = element * element;
        }
    }

    /// The square of the threshold, for work in the precision `T`.
    #[inline(always)]
    pub(super) fn length_squared<T: Float>(self) -> T {
        T::of(self.norm_squared * (T::ULP * T::ULP / 4.0))
    }
}

/// `I - 2 weight v v'`, with `v = (self.head, tail)`, which maps the vector `(head, tail)` to `(image, 0)`.
pub(super) struct Reflector<T> {
    pub image: T,
    pub head: T,
    /// `1 / (v' v)`
    pub weight: T,
}

impl<T: Float> Reflector<T> {
    /// `None` if the tail's squared length is no more than `negligible`.
    #[inline(always)]
    pub fn new(head: T, tail_squared: T, negligible: T) -> Option<Self> {
        if tail_squared <= negligible {
            return None;
        }
        // `length` takes the sign of `head`, so `head + length` cannot cancel.
        let length = (head * head + tail_squared).sqrt().copysign(head);
        Some(Self {
            image: -length,
            head: head + length,
            weight: T::of(0.5) / (length * (head + length)),
        })
    }
}

/// The factor `-2 / (w' w)` in the reflector `I + factor w w'`, or 0 if `w` is zero. Dividing by the actual `w' w`,
/// rather than by 1, keeps the reflector orthogonal when `w` has been rounded to `f32`.
#[inline(always)]
pub fn reflector_factor<T: Float>(squared_length: T) -> T {
    if squared_length > T::of(0.5) { T::of(-2.0) / squared_length } else { T::ZERO }
}

/// Overwrites `column` with its unit Householder vector, or with zeros if its tail's squared norm is at most
/// `negligible`. Returns the first element of the reflected column, and whether there is a reflector.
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
