//! Reduces a generalised problem to a standard one, by the Cholesky factorisation `B = L L'` (Martin and Wilkinson,
//! 1968).
//!
//! | form | the standard matrix | its vector `y` gives |
//! |---|---|---|
//! | `A x = λ B x` | `inv(L) A inv(L)'` | `x = inv(L)' y` |
//! | `A B x = λ x` | `L' A L` | `x = inv(L)' y` |
//! | `B A x = λ x` | `L' A L` | `x = L y` |
//!
//! Each step works on strips of columns, which are independent of each other.
#![forbid(unsafe_code)]

mod cholesky;
pub mod complex;
mod congruence;
mod inverse;
mod small;
mod strips;

pub use cholesky::{Factor, cholesky};
pub use congruence::{standard_matrix, workspace};
pub use small::SmallFactor;

/// A generalised problem, in which `B` is positive definite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `A x = λ B x`, with `X' B X = I`.
    AxBx,
    /// `A B x = λ x`, with `X' B X = I`.
    ABx,
    /// `B A x = λ x`, with `X' inv(B) X = I`.
    BAx,
}

#[cfg(test)]
mod tests;
