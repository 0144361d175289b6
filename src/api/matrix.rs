//! A borrowed matrix, and the check of its dimensions.

use crate::error::{Fault, Result};
use crate::problem::Problem;
use crate::runtime::Workspace;
use crate::scalar::Scalar;
use crate::view::{LowerRef, MatRef, Storable, Symmetric};
use bytemuck::{Pod, cast_slice};
use num_complex::Complex;

/// The triangle of a symmetric matrix that is given. The other is not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Triangle {
    /// The diagonal and what is below it.
    Lower,
    /// The diagonal and what is above it.
    Upper,
}

/// A borrowed real symmetric or complex Hermitian matrix. Its dimensions are checked when it is solved.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Matrix<'a, T> {
    /// One triangle of a column-major array. For a row-major array, name the other triangle.
    Dense {
        /// The number of rows and of columns.
        order: usize,
        /// Element `(i, j)` is `data[i + j * leading_dimension]`.
        data: &'a [T],
        /// At least `order`.
        leading_dimension: usize,
        /// The triangle to read.
        triangle: Triangle,
    },
    /// One triangle, column after column, as LAPACK packs it.
    Packed {
        /// The number of rows and of columns.
        order: usize,
        /// Exactly `order * (order + 1) / 2` elements.
        data: &'a [T],
        /// The triangle that `data` holds.
        triangle: Triangle,
    },
    /// A tridiagonal matrix.
    Tridiagonal {
        /// Its length is the order.
        diagonal: &'a [T],
        /// What is under the diagonal, and one element shorter.
        off_diagonal: &'a [T],
    },
}

impl<'a, T> Matrix<'a, T> {
    pub(super) fn order(&self) -> usize {
        match *self {
            Self::Dense { order, .. } | Self::Packed { order, .. } => order,
            Self::Tridiagonal { diagonal, .. } => diagonal.len(),
        }
    }

    /// The order is from 1 to the largest allowed.
    pub(super) fn checked(self) -> Result<Self> {
        let wrong_length = |name, slice: &[T]| Err(Fault::Length { name, length: slice.len() });
        match self {
            Self::Dense { order, leading_dimension, .. } if leading_dimension < order => {
                Err(Fault::LeadingDimension { value: leading_dimension as i64, order })
            }
            Self::Dense { order, data, leading_dimension, .. }
                if !MatRef::<f64>::fits(data.len(), order, order, leading_dimension) =>
            {
                wrong_length("data", data)
            }
            Self::Packed { order, data, .. } if data.len() != order * (order + 1) / 2 => {
                wrong_length("data", data)
            }
            Self::Tridiagonal { diagonal, off_diagonal }
                if off_diagonal.len() + 1 != diagonal.len() =>
            {
                wrong_length("off_diagonal", off_diagonal)
            }
            _ => Ok(self),
        }
    }
}

/// A `T`, or a complex number of them.
pub trait Element<T: Storable>: Pod {
    /// The same numbers as the solver takes them.
    type Stored: Scalar<Real = T::Stored>;
    /// For the log: standard and generalised, each without vectors and with them.
    const ROUTINES: [[&'static str; 2]; 2];
}

impl<T: Storable> Element<T> for T {
    type Stored = T::Stored;
    const ROUTINES: [[&'static str; 2]; 2] =
        [["eigenvalues", "eigenpairs"], ["generalized_eigenvalues", "generalized_eigenpairs"]];
}

impl<T: Storable> Element<T> for Complex<T> {
    type Stored = Complex<T::Stored>;
    const ROUTINES: [[&'static str; 2]; 2] = [
        ["hermitian_eigenvalues", "hermitian_eigenpairs"],
        ["hermitian_generalized_eigenvalues", "hermitian_generalized_eigenpairs"],
    ];
}

/// The matrix has been checked, and `E` has the layout of `V`.
pub fn to_problem<'a, V: Pod, E: Scalar>(
    matrix: Matrix<'a, V>,
    workspace: &'a Workspace,
) -> Result<Problem<'a, E>> {
    Ok(match matrix {
        Matrix::Dense { order, data, leading_dimension: stride, triangle } => {
            Problem::Dense(match triangle {
                Triangle::Lower => {
                    Symmetric::Lower(LowerRef::strided(cast_slice(data), order, stride))
                }
                Triangle::Upper => {
                    Symmetric::Upper(MatRef::new(cast_slice(data), order, order, stride))
                }
            })
        }
        Matrix::Packed { order, data, triangle } => {
            Problem::Dense(Symmetric::packed(order, cast_slice(data), triangle == Triangle::Upper))
        }
        Matrix::Tridiagonal { diagonal, off_diagonal } if E::PARTS == 1 => Problem::Tridiagonal {
            diagonal: cast_slice(diagonal),
            off_diagonal: cast_slice(off_diagonal),
        },
        Matrix::Tridiagonal { diagonal, off_diagonal } => {
            let order = diagonal.len();
            let packed = workspace.zeros::<E>(order * (order + 1) / 2)?;
            let start = |j: usize| j * (2 * order + 1 - j) / 2;
            (0..).zip(cast_slice(diagonal)).for_each(|(j, &x)| packed[start(j)] = x);
            (0..).zip(cast_slice(off_diagonal)).for_each(|(j, &x)| packed[start(j) + 1] = x);
            Problem::Dense(Symmetric::packed(order, packed, false))
        }
    })
}
