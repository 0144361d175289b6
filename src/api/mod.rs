//! The safe Rust interface.
#![forbid(unsafe_code)]

mod error;
mod matrix;
mod owned;
mod selection;

pub use crate::pencil::Form;
pub use error::{Error, ErrorKind};
pub use matrix::{Matrix, Triangle};
pub use owned::Eigenpairs;
pub use selection::{Selection, solve_selection};

use num_complex::Complex;

/// `f32` or `f64`.
pub trait Real: sealed::Solve {}
impl Real for f32 {}
impl Real for f64 {}

mod sealed {
    use super::{Complex, Eigenpairs, Error, Form, Matrix, Selection, owned::solve_to_vecs};

    /// The implementations are not generic, so they are compiled once here and not again in each user's crate.
    pub trait Solve: Copy {
        fn solve(
            _: Matrix<Self>,
            _: Option<(Matrix<Self>, Form)>,
            _: Selection,
            with_vectors: bool,
        ) -> Result<Eigenpairs<Self>, Error>;

        fn solve_hermitian(
            _: Matrix<Complex<Self>>,
            _: Option<(Matrix<Complex<Self>>, Form)>,
            _: Selection,
            with_vectors: bool,
        ) -> Result<Eigenpairs<Self, Complex<Self>>, Error>;
    }

    macro_rules! impl_solve {
        ($($real:ty),+) => {$(
            impl Solve for $real {
                #[inline(never)]
                fn solve(
                    matrix: Matrix<Self>,
                    pencil_b: Option<(Matrix<Self>, Form)>,
                    selection: Selection,
                    with_vectors: bool,
                ) -> Result<Eigenpairs<Self>, Error> {
                    solve_to_vecs(matrix, pencil_b, selection, with_vectors).map_err(Error)
                }

                #[inline(never)]
                fn solve_hermitian(
                    matrix: Matrix<Complex<Self>>,
                    pencil_b: Option<(Matrix<Complex<Self>>, Form)>,
                    selection: Selection,
                    with_vectors: bool,
                ) -> Result<Eigenpairs<Self, Complex<Self>>, Error> {
                    solve_to_vecs(matrix, pencil_b, selection, with_vectors).map_err(Error)
                }
            }
        )+};
    }
    impl_solve!(f32, f64);
}

/// The selected eigenvalues, ascending.
///
/// # Errors
/// See [`ErrorKind`].
pub fn eigenvalues<T: Real>(matrix: Matrix<T>, selection: Selection) -> Result<Vec<T>, Error> {
    Ok(T::solve(matrix, None, selection, false)?.values)
}

/// The selected eigenvalues, ascending, and their vectors.
///
/// # Errors
/// See [`ErrorKind`].
pub fn eigenpairs<T: Real>(
    matrix: Matrix<T>,
    selection: Selection,
) -> Result<Eigenpairs<T>, Error> {
    T::solve(matrix, None, selection, true)
}

/// The selected eigenvalues of a generalised problem, ascending. `b` is positive definite. The two
/// matrices may be stored in different ways, and are both solved as dense ones.
///
/// # Errors
/// See [`ErrorKind`].
pub fn generalized_eigenvalues<T: Real>(
    a: Matrix<T>,
    b: Matrix<T>,
    form: Form,
    selection: Selection,
) -> Result<Vec<T>, Error> {
    Ok(T::solve(a, Some((b, form)), selection, false)?.values)
}

/// As [`generalized_eigenvalues`], with their vectors.
///
/// ```
/// use mathpack::{Form, Matrix, Selection};
///
/// let stiffness = Matrix::Tridiagonal { diagonal: &[2.0_f64, 2.0], off_diagonal: &[-1.0] };
/// let mass = Matrix::Tridiagonal { diagonal: &[4.0, 4.0], off_diagonal: &[1.0] };
/// let modes = mathpack::generalized_eigenpairs(stiffness, mass, Form::AxBx, Selection::All)?;
/// assert!((modes.values[0] - 0.2).abs() < 1e-15);
/// # Ok::<(), mathpack::Error>(())
/// ```
///
/// # Errors
/// See [`ErrorKind`].
pub fn generalized_eigenpairs<T: Real>(
    a: Matrix<T>,
    b: Matrix<T>,
    form: Form,
    selection: Selection,
) -> Result<Eigenpairs<T>, Error> {
    T::solve(a, Some((b, form)), selection, true)
}

/// [`eigenvalues`] of a complex Hermitian matrix. The diagonal's imaginary parts are not read, and a
/// tridiagonal matrix is stored as a dense one.
///
/// # Errors
/// See [`ErrorKind`].
pub fn hermitian_eigenvalues<T: Real>(
    matrix: Matrix<Complex<T>>,
    selection: Selection,
) -> Result<Vec<T>, Error> {
    Ok(T::solve_hermitian(matrix, None, selection, false)?.values)
}

/// As [`hermitian_eigenvalues`], with their vectors.
///
/// ```
/// use mathpack::{Complex, Matrix, Selection, Triangle};
///
/// let data = [Complex::new(0.0_f64, 0.0), Complex::new(0.0, 1.0), Complex::new(0.0, 0.0)];
/// let spin = Matrix::Packed { order: 2, data: &data, triangle: Triangle::Lower };
/// let states = mathpack::hermitian_eigenpairs(spin, Selection::All)?;
/// assert!((states.values[1] - 1.0).abs() < 1e-15);
/// assert!((states.vector(1)[1] / states.vector(1)[0] - Complex::I).norm() < 1e-15);
/// # Ok::<(), mathpack::Error>(())
/// ```
///
/// # Errors
/// See [`ErrorKind`].
pub fn hermitian_eigenpairs<T: Real>(
    matrix: Matrix<Complex<T>>,
    selection: Selection,
) -> Result<Eigenpairs<T, Complex<T>>, Error> {
    T::solve_hermitian(matrix, None, selection, true)
}

/// [`generalized_eigenvalues`] of two complex Hermitian matrices.
///
/// # Errors
/// See [`ErrorKind`].
pub fn hermitian_generalized_eigenvalues<T: Real>(
    a: Matrix<Complex<T>>,
    b: Matrix<Complex<T>>,
    form: Form,
    selection: Selection,
) -> Result<Vec<T>, Error> {
    Ok(T::solve_hermitian(a, Some((b, form)), selection, false)?.values)
}

/// As [`hermitian_generalized_eigenvalues`], with their vectors.
///
/// # Errors
/// See [`ErrorKind`].
pub fn hermitian_generalized_eigenpairs<T: Real>(
    a: Matrix<Complex<T>>,
    b: Matrix<Complex<T>>,
    form: Form,
    selection: Selection,
) -> Result<Eigenpairs<T, Complex<T>>, Error> {
    T::solve_hermitian(a, Some((b, form)), selection, true)
}
