//! Eigenvalues and eigenvectors of real symmetric and complex Hermitian matrices.
//!
//! This crate is the core of a C library that replaces `TRIDMX`, `QR`, `TRANSF` and `householder`
//! in old programs. Rust code gets the same solver through [`eigenvalues`] and [`eigenpairs`],
//! and for `A x = λ B x` through [`generalized_eigenvalues`] and [`generalized_eigenpairs`].
//! Each has a complex twin, such as [`hermitian_eigenpairs`].
//! They leave the matrix alone, print nothing, and give the same bits on any number of threads.
//!
//! ```
//! use mathpack::{Matrix, Selection, Triangle};
//!
//! let data = [2.0_f64, 1.0, 1.0, 2.0];
//! let matrix = Matrix::Dense { order: 2, data: &data, leading_dimension: 2, triangle: Triangle::Lower };
//!
//! let largest = mathpack::eigenpairs(matrix, Selection::Indices(1..2))?;
//! assert!((largest.values[0] - 3.0).abs() < 1e-15);
//! assert!((largest.vector(0)[0] - largest.vector(0)[1]).abs() < 1e-15);
//!
//! let small = mathpack::eigenvalues(matrix, Selection::Interval { above: 0.0, up_to: 2.0 })?;
//! assert_eq!(small.len(), 1);
//! # Ok::<(), mathpack::Error>(())
//! ```
//!
//! Large problems use a private pool of threads, which `MATHPACK_NUM_THREADS` limits.

// Calls go down this list, never up.
mod ffi;

mod api;

mod checked;

mod call;
mod check;

mod solve;

mod relative;

mod normwise;

mod classify;
mod store;

mod steps;

mod problem;

mod pencil;
mod reduction;

mod tridiagonal;

mod panels;

mod kernel;
mod runtime;

mod view;

mod scalar;
mod scale;
mod status;
mod tolerance;
mod unaligned;

mod cpu;
mod error;
mod float;
mod random;

pub use api::{
    Eigenpairs, Error, ErrorKind, Form, Matrix, Real, Selection, Triangle, eigenpairs, eigenvalues,
    generalized_eigenpairs, generalized_eigenvalues, hermitian_eigenpairs, hermitian_eigenvalues,
    hermitian_generalized_eigenpairs, hermitian_generalized_eigenvalues,
};
pub use num_complex::Complex;
