//! A borrowed matrix, and the check of its dimensions.

use crate::error::{Fault, Result};
use crate::solve::Problem;
use crate::view::{LowerRef, MatRef, Storable, Symmetric};
use bytemuck::cast_slice;

/// The triangle of a symmetric matrix that is given. The other is not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Triangle {
    /// The diagonal and what is below it.
    Lower,
    /// The diagonal and what is above it.
    Upper,
}

/// A borrowed real symmetric matrix. Its dimensions are checked when it is solved.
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
        /// One element shorter than the diagonal.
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
    pub(super) fn checked(self) -> Result<Problem<'a, T::Stored>>
    where
        T: Storable,
    {
        let wrong_length = |name, slice: &[T]| Err(Fault::Length { name, length: slice.len() });
        match self {
            Self::Dense { order, leading_dimension, .. } if leading_dimension < order => {
                Err(Fault::LeadingDimension { value: leading_dimension as i64, order })
            }
            Self::Dense { order, data, leading_dimension, .. }
                if !MatRef::<T>::fits(data.len(), order, order, leading_dimension) =>
            {
                wrong_length("data", data)
            }
            Self::Dense { order, data, leading_dimension, triangle } => {
                Ok(Problem::Dense(match triangle {
                    Triangle::Lower => Symmetric::Lower(LowerRef::strided(
                        cast_slice(data),
                        order,
                        leading_dimension,
                    )),
                    Triangle::Upper => Symmetric::Upper(MatRef::new(
                        cast_slice(data),
                        order,
                        order,
                        leading_dimension,
                    )),
                }))
            }
            Self::Packed { order, data, .. } if data.len() != order * (order + 1) / 2 => {
                wrong_length("data", data)
            }
            Self::Packed { order, data, triangle: Triangle::Lower } => {
                Ok(Problem::Dense(Symmetric::PackedLower { order, data: cast_slice(data) }))
            }
            Self::Packed { order, data, triangle: Triangle::Upper } => {
                Ok(Problem::Dense(Symmetric::PackedUpper { order, data: cast_slice(data) }))
            }
            Self::Tridiagonal { diagonal, off_diagonal }
                if off_diagonal.len() + 1 != diagonal.len() =>
            {
                wrong_length("off_diagonal", off_diagonal)
            }
            Self::Tridiagonal { diagonal, off_diagonal } => Ok(Problem::Tridiagonal {
                diagonal: cast_slice(diagonal),
                off_diagonal: cast_slice(off_diagonal),
            }),
        }
    }
}
