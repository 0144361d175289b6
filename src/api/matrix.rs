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
    /// The diagonal and the elements below it.
    Lower,
    /// The diagonal and the elements above it.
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
        /// The diagonal, whose length is the order.
        diagonal: &'a [T],
        /// The subdiagonal, one element shorter than `diagonal`.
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

    /// Checks the slice lengths and the leading dimension. The order must already be known to be valid and not 0.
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

/// A matrix element: `T` or `Complex<T>`.
pub trait Element<T: Storable>: Pod {
    /// The type, with the same layout, in which the solver reads these elements.
    type Stored: Scalar<Real = T::Stored>;
    /// The routine's name for the log, indexed by `[is_generalized][with_vectors]`.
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

/// Converts a checked matrix to the solver's view. `E` must have the layout of `V`. A complex tridiagonal matrix is
/// copied to packed storage.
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
