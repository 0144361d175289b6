//! Eigenvalues and eigenvectors of a symmetric tridiagonal matrix, and the choice of method.
//!
//! The matrix is always `f64`, since one number at a time costs the same in either precision.
//! It arrives scaled to a norm not far from 1. Every tolerance is relative to that norm.
#![forbid(unsafe_code)]

mod deflation;
mod divide;
mod inverse;
mod merge;
mod qr;
mod secular;
mod sturm;

pub use sturm::count_up_to;

use crate::error::Result;
use crate::float::Float;
use crate::kernel::{Simd, vector, vectorized};
use crate::runtime::{Context, Method, Workspace, tuning};
use crate::view::{MatMut, MatRef};
use std::ops::Range;

pub struct Tridiagonal<'w> {
    pub diagonal: &'w mut [f64],
    /// Element `i` is beside diagonal elements `i` and `i + 1`. The last is zero.
    pub off_diagonal: &'w mut [f64],
}

impl<'w> Tridiagonal<'w> {
    #[inline]
    pub fn zeros(workspace: &'w Workspace, order: usize) -> Result<Self> {
        let (diagonal, off_diagonal) = workspace.zeros(2 * order)?.split_at_mut(order);
        Ok(Self { diagonal, off_diagonal })
    }

    #[inline]
    pub fn order(&self) -> usize {
        self.diagonal.len()
    }

    /// The trailing block from row and column `first`.
    #[inline]
    pub fn tail(&mut self, first: usize) -> Tridiagonal<'_> {
        Tridiagonal {
            diagonal: &mut self.diagonal[first..],
            off_diagonal: &mut self.off_diagonal[first..],
        }
    }

    /// Each row's diagonal element, and the sum of the magnitudes beside it.
    #[inline]
    fn discs(&self) -> impl Iterator<Item = (f64, f64)> {
        let mut above = 0.0;
        self.diagonal.iter().zip(&*self.off_diagonal).map(move |(&centre, below)| {
            (centre, std::mem::replace(&mut above, below.abs()) + below.abs())
        })
    }

    #[inline]
    pub fn infinity_norm(&self) -> f64 {
        self.discs().fold(0.0, |norm, (centre, radius)| larger(norm, centre.abs() + radius))
    }

    /// The largest magnitude of an element: between a third of the 2-norm and all of it.
    #[inline]
    fn largest(&self) -> f64 {
        self.diagonal
            .iter()
            .zip(&*self.off_diagonal)
            .fold(0.0, |largest, (a, b)| larger(largest, larger(a.abs(), b.abs())))
    }

    /// With a zero diagonal, the spectrum is symmetric about zero.
    #[inline]
    pub fn has_zero_diagonal(&self) -> bool {
        self.diagonal.iter().all(|&element| element == 0.0)
    }
}

/// `f64::max` without its care for NaN, which would lengthen a chain.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// Eigenvalues in ascending order, and the column that holds the vector of each.
pub struct Spectrum<'w> {
    pub values: &'w mut [f64],
    pub columns: &'w [u32],
}

pub struct Pairs<'w, T> {
    pub spectrum: Spectrum<'w>,
    pub vectors: MatRef<'w, T>,
}

/// The eigenvalues with these indices, ascending.
#[inline]
pub fn eigenvalues<'w, S: Simd<Real = f64>>(
    cx: &Context<'w>,
    simd: S,
    matrix: &Tridiagonal,
    wanted: Range<usize>,
) -> Result<&'w mut [f64]> {
    let order = matrix.order();
    if order >= tuning::BISECTION_FROM && wanted.len() * tuning::BISECTION_SHARE <= order {
        sturm::bisect(cx, simd, matrix, wanted)
    } else {
        Ok(&mut qr::eigenvalues(cx, simd, matrix)?[wanted])
    }
}

/// Whether so few pairs are cheaper found one by one than selected from all.
#[inline]
pub fn are_few(count: usize, order: usize) -> bool {
    count * tuning::INVERSE_ITERATION_SHARE <= order
}

/// The eigenpairs with these indices. The matrix is destroyed.
#[inline]
pub fn eigenpairs<'w, S: Simd>(
    cx: &Context<'w>,
    simd: S,
    matrix: Tridiagonal,
    wanted: Range<usize>,
) -> Result<Pairs<'w, S::Real>> {
    let order = matrix.order();
    if are_few(wanted.len(), order) {
        let values = eigenvalues(cx, simd.wide(), &matrix, wanted.clone())?;
        // Inverse iteration checks its own result, and gives up on a cluster that defeats it.
        if let Some(vectors) = inverse::eigenvectors(cx, simd.wide(), &matrix, values)? {
            let columns = cx.workspace.zeros(values.len())?;
            (0..).zip(&mut *columns).for_each(|(j, column)| *column = j);
            return Ok(Pairs {
                spectrum: Spectrum { values, columns },
                vectors: narrowed(cx, simd, vectors)?,
            });
        }
    }
    let (Spectrum { values, columns }, vectors) = if order <= tuning::QR_UP_TO {
        let (spectrum, vectors) = qr::eigenpairs(cx, simd.wide(), matrix)?;
        (spectrum, narrowed(cx, simd, vectors)?)
    } else {
        let mut vectors = cx.workspace.matrix(order, order)?;
        (eigenpairs_in(cx, simd, matrix, vectors.reborrow())?, vectors.into_ref())
    };
    Ok(Pairs {
        spectrum: Spectrum { values: &mut values[wanted.clone()], columns: &columns[wanted] },
        vectors,
    })
}

/// All the eigenpairs, with the vectors in storage that the caller provides.
pub fn eigenpairs_in<'w, S: Simd>(
    cx: &Context<'w>,
    simd: S,
    matrix: Tridiagonal,
    vectors: MatMut<S::Real>,
) -> Result<Spectrum<'w>> {
    cx.record(Method::DivideAndConquer);
    divide::solve(cx, simd, matrix, vectors)
}

/// The vectors in the precision of `S`.
#[inline]
fn narrowed<'w, S: Simd>(
    cx: &Context<'w>,
    simd: S,
    vectors: MatRef<'w, f64>,
) -> Result<MatRef<'w, S::Real>> {
    if let Some(same) = vectors.as_type() {
        return Ok(same);
    }
    let mut narrow = cx.workspace.matrix(vectors.rows(), vectors.columns())?;
    copy_vectors(simd.wide(), narrow.reborrow(), vectors);
    Ok(narrow.into_ref())
}

fn copy_vectors<S: Simd<Real = f64>, T: Float>(
    simd: S,
    mut target: MatMut<T>,
    source: MatRef<f64>,
) {
    vectorized!(simd, {
        for j in 0..target.columns() {
            vector::copy_scaled(simd, target.column_mut(j), 1.0, source.column(j));
        }
    })
}
