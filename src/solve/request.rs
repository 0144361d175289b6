//! What a one-call solve is asked, and where its answer goes.

use crate::error::Result;
use crate::float::{Float, power_of_two};
use crate::scale::Scale;
use crate::view::{MatMut, Symmetric};
use std::ops::Range;

#[derive(Clone, Copy)]
pub enum Problem<'a, R> {
    Dense(Symmetric<'a, R>),
    Tridiagonal { diagonal: &'a [R], off_diagonal: &'a [R] },
}

impl<R: Float> Problem<'_, R> {
    #[inline]
    pub fn order(&self) -> usize {
        match self {
            Self::Dense(matrix) => matrix.order(),
            Self::Tridiagonal { diagonal, .. } => diagonal.len(),
        }
    }
}

#[derive(Clone)]
pub enum Wanted {
    Indices(Range<usize>),
    Interval { above: f64, up_to: f64 },
}

impl Wanted {
    /// The indices that are wanted, given all the eigenvalues, ascending and in the unit of `scale`.
    #[inline(always)]
    pub(super) fn among(&self, values: &[f64], scale: Scale) -> Range<usize> {
        let count_up_to =
            |bound: f64| values.partition_point(|&value| value <= bound * scale.inward);
        match *self {
            Self::Indices(ref indices) => indices.clone(),
            Self::Interval { above, up_to } => count_up_to(above)..count_up_to(up_to),
        }
    }
}

pub struct Request<'a, R> {
    pub problem: Problem<'a, R>,
    pub wanted: Wanted,
    pub with_vectors: bool,
}

pub enum Vectors<'a, R> {
    Columns(MatMut<'a, R>),
    Rows(MatMut<'a, R>),
}

/// Where the results go, which may depend on how many there are.
pub trait Destination<R> {
    /// Room for exactly `count` eigenvalues, and for their vectors if they were requested.
    fn room(&mut self, count: usize) -> Result<(&mut [R], Option<Vectors<'_, R>>)>;
}

pub struct Solution {
    /// The indices of the eigenvalues that were delivered.
    pub indices: Range<usize>,
    /// [`Self::NORM_UNIT`] times the infinity norm of the tridiagonal form.
    pub(super) norm: f64,
}

impl Solution {
    /// The norm by itself might overflow.
    pub(super) const NORM_UNIT: f64 = power_of_two(-20);

    /// A small multiple of the norm.
    pub fn norm_times(&self, factor: f64) -> f64 {
        factor / Self::NORM_UNIT * self.norm
    }
}
