//! The safe Rust interface.
#![forbid(unsafe_code)]

use crate::call::Call;
use crate::check;
use crate::error::{Fault, MAX_ORDER, MAX_TRIDIAGONAL_ORDER, Result};
use crate::float::Float;
use crate::runtime::Context;
use crate::solve::{self, Destination, Problem, Request, Vectors, Wanted};
use crate::view::{LowerRef, MatMut, MatRef, Storable, Symmetric};
use bytemuck::{cast_slice, cast_slice_mut};
use std::fmt;
use std::ops::Range;

/// `f32` or `f64`.
pub trait Real: sealed::Solve {}
impl Real for f32 {}
impl Real for f64 {}

mod sealed {
    use super::{Eigenpairs, Error, Matrix, Selection, solve_to_vecs};

    /// Being concrete, the implementations are compiled here and not again in each user's crate.
    pub trait Solve: Copy {
        fn solve(
            _: Matrix<Self>,
            _: Selection,
            with_vectors: bool,
        ) -> Result<Eigenpairs<Self>, Error>;
    }

    macro_rules! impl_solve {
        ($($real:ty),+) => {$(
            impl Solve for $real {
                #[inline(never)]
                fn solve(
                    matrix: Matrix<Self>,
                    selection: Selection,
                    with_vectors: bool,
                ) -> Result<Eigenpairs<Self>, Error> {
                    solve_to_vecs(matrix, selection, with_vectors)
                }
            }
        )+};
    }
    impl_solve!(f32, f64);
}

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

/// Which eigenvalues are wanted.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Selection {
    /// Every eigenvalue.
    All,
    /// Those with these indices, counting from 0 at the smallest.
    Indices(Range<usize>),
    /// Those with `above < value <= up_to`. An eigenvalue within rounding error of a bound may
    /// fall on either side of it.
    Interval {
        /// The lower bound, which may be negative infinity.
        above: f64,
        /// The upper bound, which may be infinity.
        up_to: f64,
    },
}

/// Eigenvalues with their vectors.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Eigenpairs<T> {
    /// The eigenvalues, ascending.
    pub values: Vec<T>,
    /// The orthonormal eigenvectors, as the columns of a column-major matrix with no padding.
    pub vectors: Vec<T>,
}

impl<T> Eigenpairs<T> {
    /// The eigenvector of `values[k]`.
    ///
    /// # Panics
    /// If there is no `values[k]`.
    pub fn vector(&self, k: usize) -> &[T] {
        let order = self.vectors.len() / self.values.len();
        &self.vectors[k * order..][..order]
    }
}

/// Why a problem was refused. Its `Display` names the element or the argument.
#[derive(Clone, Debug, PartialEq)]
pub struct Error(Fault);

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The order is above 100000, or 10000000 for a tridiagonal matrix; or a slice or a leading
    /// dimension does not suit it.
    BadDimension,
    /// The indices exceed the order, or a range or an interval runs backwards.
    BadSelection,
    /// The matrix holds a NaN or an infinity.
    NotFinite,
    /// An eigenvalue is too large for the type.
    Overflow,
    /// Memory could not be allocated.
    NoMemory,
    /// An iteration reached its cap.
    NoConvergence,
    /// The library has a defect.
    Internal,
}

impl Error {
    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        match self.0 {
            Fault::Order { .. } | Fault::LeadingDimension { .. } | Fault::Length { .. } => {
                ErrorKind::BadDimension
            }
            Fault::Indices { .. } | Fault::Interval { .. } => ErrorKind::BadSelection,
            Fault::NotFinite { .. } => ErrorKind::NotFinite,
            Fault::Overflow { .. } => ErrorKind::Overflow,
            Fault::NoMemory { .. } => ErrorKind::NoMemory,
            Fault::NoConvergence => ErrorKind::NoConvergence,
            _ => ErrorKind::Internal,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl std::error::Error for Error {}

/// The selected eigenvalues, ascending.
///
/// # Errors
/// See [`ErrorKind`].
pub fn eigenvalues<T: Real>(
    matrix: Matrix<T>,
    selection: Selection,
) -> std::result::Result<Vec<T>, Error> {
    Ok(T::solve(matrix, selection, false)?.values)
}

/// The selected eigenvalues, ascending, and their vectors.
///
/// # Errors
/// See [`ErrorKind`].
pub fn eigenpairs<T: Real>(
    matrix: Matrix<T>,
    selection: Selection,
) -> std::result::Result<Eigenpairs<T>, Error> {
    T::solve(matrix, selection, true)
}

impl<'a, T> Matrix<'a, T> {
    fn order(&self) -> usize {
        match *self {
            Self::Dense { order, .. } | Self::Packed { order, .. } => order,
            Self::Tridiagonal { diagonal, .. } => diagonal.len(),
        }
    }

    /// The order is from 1 to the largest allowed.
    fn checked(self) -> Result<Problem<'a, T::Stored>>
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

/// Results in vectors that are allocated once their length is known.
struct Owned<T> {
    /// The length of an eigenvector, or 0 for eigenvalues only.
    height: usize,
    pairs: Eigenpairs<T>,
}

impl<T: Storable> Destination<T::Stored> for Owned<T> {
    fn room(&mut self, count: usize) -> Result<(&mut [T::Stored], Option<Vectors<'_, T::Stored>>)> {
        let (height, Eigenpairs { values, vectors }) = (self.height, &mut self.pairs);
        for (array, length) in [(&mut *values, count), (&mut *vectors, count * height)] {
            array
                .try_reserve_exact(length - array.len())
                .map_err(|_| Fault::NoMemory { bytes: length * size_of::<T>() })?;
            array.resize(length, T::ZERO);
        }
        Ok((
            cast_slice_mut(values),
            (height > 0).then(|| {
                Vectors::Columns(MatMut::new(cast_slice_mut(vectors), height, count, height))
            }),
        ))
    }
}

/// The solver is compiled for the type that the C interface needs, and for no second one.
fn solve_to_vecs<T: Storable>(
    matrix: Matrix<T>,
    selection: Selection,
    with_vectors: bool,
) -> std::result::Result<Eigenpairs<T>, Error> {
    let routine = if with_vectors { "eigenpairs" } else { "eigenvalues" };
    let mut results = Owned {
        height: if with_vectors { matrix.order() } else { 0 },
        pairs: Eigenpairs { values: Vec::new(), vectors: Vec::new() },
    };
    let max_order =
        if let Matrix::Tridiagonal { .. } = matrix { MAX_TRIDIAGONAL_ORDER } else { MAX_ORDER };
    let order = matrix.order().try_into().unwrap_or(i64::MAX);
    let call = Call { routine, bits: T::BITS, order, max_order };
    call.run(|cx, _| {
        solve_selection(cx, routine, matrix.checked()?, selection, with_vectors, &mut results)
            .map(drop)
    })
    .map_err(Error)?;
    Ok(results.pairs)
}

/// What the modern interfaces of all three languages share. Returns the number of eigenvalues.
pub(crate) fn solve_selection<T: Float>(
    cx: &Context,
    routine: &'static str,
    problem: Problem<T>,
    selection: Selection,
    with_vectors: bool,
    destination: &mut dyn Destination<T>,
) -> Result<usize> {
    let order = problem.order();
    let wanted = match selection {
        Selection::All => Wanted::Indices(0..order),
        Selection::Indices(indices) if indices.start <= indices.end && indices.end <= order => {
            Wanted::Indices(indices)
        }
        Selection::Indices(indices) => {
            return Err(Fault::Indices {
                from: indices.start as i64,
                to: indices.end as i64,
                order,
            });
        }
        Selection::Interval { above, up_to } if above <= up_to => Wanted::Interval { above, up_to },
        Selection::Interval { above, up_to } => return Err(Fault::Interval { above, up_to }),
    };
    if let Wanted::Indices(indices) = &wanted {
        // A lack of room is known already, and should not cost a reduction.
        destination.room(indices.len())?;
    }
    let indices =
        solve::selected(cx, &Request { problem, wanted, with_vectors }, destination)?.indices;
    if cx.settings.check {
        check::solution(cx, routine, problem, indices.clone(), destination);
    }
    Ok(indices.len())
}
