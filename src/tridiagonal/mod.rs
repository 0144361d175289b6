//! Eigenvalues and eigenvectors of a symmetric tridiagonal matrix.
//!
//! The matrix is always `f64`, since one number at a time costs the same in either precision.
//! [`Split`] cuts it into blocks, each scaled to a norm near 1. Each method has a folder:
//!
//! | folder | finds | error is `eps` times | in LAPACK |
//! |---|---|---|---|
//! | `qr` | all values, or all pairs | the block's norm | DSTERF, DSTEQR |
//! | `divide` | all values, or all pairs | the block's norm, or each row's size if graded | DSTEDC |
//! | `bisection` | selected values; also checks small ones from other methods | each element | DSTEBZ |
//! | `twisted` | a vector for each given value | each element | DLAR1V in DSTEMR |
#![forbid(unsafe_code)]

pub mod bisection;
pub mod divide;
mod gauss_weights;
mod matrix;
pub mod qr;
pub mod sample;
mod split;
pub mod twisted;

pub use bisection::confirm::SturmCheck;
pub use bisection::sturm::{count_scaled_under, solve_shifted};
pub use gauss_weights::restore_first_components;
pub use matrix::{Pairs, Spectrum, Supports, Tridiagonal, TridiagonalRef, copy_vectors};
pub use qr::fixed_order::FixedOrderQr;
pub use split::{Block, Split};

#[cfg(test)]
mod tests;
