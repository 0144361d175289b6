//! When a matrix counts as graded, and what is then promised.
//!
//! A graded matrix is `D H D`, with `D` diagonal and widely spread, and `H` definite or dominated by
//! its diagonal. Its elements fix its small eigenvalues far better than a rounding of its norm does.
#![forbid(unsafe_code)]

use crate::float::{Float, larger};

/// The relative error that is promised for each eigenvalue, to a caller whose reals are `R`.
pub const fn promised_error<R: Float>() -> f64 {
    if R::BITS == 64 { 1e-9 } else { 1e-5 }
}

/// A row is small under this fraction of the largest element. The promise is for a span of 1e10 or
/// 1e4, and the margin keeps a matrix at that edge from depending on its roundings.
pub const fn small_fraction<R: Float>() -> f64 {
    if R::BITS == 64 { 2e-10 } else { 1.1e-4 }
}

/// The fraction of the norm under which an eigenvalue computed in `T` may miss the promise for `R`.
pub const fn endangered_fraction<R: Float, T: Float>() -> f64 {
    16.0 * T::ULP / promised_error::<R>()
}

/// Whether an element is as small as it would be in a graded matrix, where it joins a row of size
/// `small` to one with this diagonal element. If not, the first row's diagonal is small by accident.
#[inline(always)]
pub fn is_weak_coupling(element: f64, small: f64, other_diagonal: f64) -> bool {
    element.abs() / small * element.abs() <= larger(other_diagonal.abs(), small)
}
