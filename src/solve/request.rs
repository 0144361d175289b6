//! What a one-call solve is asked, and where its answer goes.

use crate::error::{Fault, Result};
use crate::float::{Float, power_of_two};
use crate::pencil::Form;
use crate::runtime::Workspace;
use crate::scale::Scale;
use crate::view::{Hermitian, LowerRef, MatMut, Symmetric, TriangleMut};
use std::iter::once;
use std::ops::Range;

#[derive(Clone, Copy)]
pub enum Problem<'a, R> {
    Dense(Symmetric<'a, R>),
    Hermitian(Hermitian<'a, R>),
    Tridiagonal { diagonal: &'a [R], off_diagonal: &'a [R] },
}

impl<'a, R: Float> Problem<'a, R> {
    #[inline]
    pub fn order(&self) -> usize {
        match self {
            Self::Dense(matrix) => matrix.order(),
            Self::Hermitian(matrix) => matrix.order(),
            Self::Tridiagonal { diagonal, .. } => diagonal.len(),
        }
    }

    /// The reals in a vector.
    #[inline]
    pub fn height(&self) -> usize {
        if let Self::Hermitian(matrix) = self { 2 * matrix.order() } else { self.order() }
    }

    /// A copy that outlives whatever is written over the caller's array.
    pub fn copy<'w, T: Float>(self, workspace: &'w Workspace) -> Result<Problem<'w, T>> {
        let copy = |count: usize, parts: &mut dyn Iterator<Item = &[R]>| {
            let copy = workspace.zeros(count)?;
            copy.iter_mut()
                .zip(parts.flatten())
                .for_each(|(copy, element)| *copy = T::of(element.wide()));
            Ok(&*copy)
        };
        Ok(match self {
            Self::Dense(matrix) => {
                let order = matrix.order();
                let packed = copy(
                    order * (order + 1) / 2,
                    &mut (0..order).map(|j| matrix.stored_column(j)),
                )?;
                Problem::Dense(Symmetric::packed(order, packed, matrix.is_upper()))
            }
            Self::Hermitian(matrix) => {
                let order = matrix.order();
                let packed =
                    copy(order * (order + 1), &mut (0..order).map(|j| matrix.stored_column(j)))?;
                Problem::Hermitian(Hermitian::packed(order, packed, matrix.is_upper))
            }
            Self::Tridiagonal { diagonal, off_diagonal } => Problem::Tridiagonal {
                diagonal: copy(diagonal.len(), &mut once(diagonal))?,
                off_diagonal: copy(off_diagonal.len(), &mut once(off_diagonal))?,
            },
        })
    }

    /// A real matrix as a whole triangle.
    pub fn dense(self, workspace: &'a Workspace) -> Result<Symmetric<'a, R>> {
        match self {
            Self::Dense(matrix) => Ok(matrix),
            Self::Hermitian(_) => unreachable!("a complex matrix has its own steps"),
            Self::Tridiagonal { diagonal, off_diagonal } => {
                let order = diagonal.len();
                let packed = workspace.zeros(order * (order + 1) / 2)?;
                let place = |j: usize| j * (j + 3) / 2;
                (0..order).for_each(|j| packed[place(j)] = diagonal[j]);
                (1..order).for_each(|j| packed[place(j) - 1] = off_diagonal[j - 1]);
                Ok(Symmetric::packed(order, packed, true))
            }
        }
    }
}

/// The `B` of a generalised problem, and its part in that.
pub struct Metric<'a, R> {
    pub matrix: Problem<'a, R>,
    pub form: Form,
    /// Where Cholesky's factor is wanted, which may be where `matrix` is.
    pub factor: Option<TriangleMut<'a, R>>,
}

#[derive(Clone)]
pub enum Wanted {
    Indices(Range<usize>),
    Interval { above: f64, up_to: f64 },
}

impl Wanted {
    /// The most eigenvalues that it may ask of a matrix of this order.
    #[inline]
    pub fn most(&self, order: usize) -> usize {
        if let Self::Indices(indices) = self { indices.len() } else { order }
    }

    /// For the same matrix times `factor`.
    pub(super) fn times(&self, factor: f64) -> Self {
        match *self {
            Self::Interval { above, up_to } => {
                Self::Interval { above: above * factor, up_to: up_to * factor }
            }
            Self::Indices(_) => self.clone(),
        }
    }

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

pub struct Request {
    pub order: usize,
    /// The reals in a vector.
    pub height: usize,
    pub wanted: Wanted,
    pub with_vectors: bool,
    /// LAPACK's ABSTOL, or 0.
    pub abstol: f64,
    /// Whether all the pairs of a tridiagonal matrix come by decreasing modulus, instead of ascending.
    pub is_by_modulus: bool,
    /// Whether the results will be rounded to `f32`, as those of a part may be even if `R` is wider.
    pub ends_in_f32: bool,
}

impl Request {
    #[inline]
    pub fn new<R: Float>(problem: Problem<R>, wanted: Wanted, with_vectors: bool) -> Self {
        Self {
            order: problem.order(),
            height: problem.height(),
            wanted,
            with_vectors,
            abstol: 0.0,
            is_by_modulus: false,
            ends_in_f32: R::BITS == 32,
        }
    }
}

pub enum Vectors<'a, R> {
    Columns(MatMut<'a, R>),
    Rows(MatMut<'a, R>),
}

/// Where the results go, which may depend on how many there are.
pub trait Destination<R> {
    /// Room for exactly `count` eigenvalues, and for their vectors if they were requested.
    fn arrays(&mut self, count: usize) -> Result<(&mut [R], Option<Vectors<'_, R>>)>;
}

/// Arrays with as many columns as values.
pub struct Arrays<'a, R> {
    pub values: &'a mut [R],
    pub vectors: Option<MatMut<'a, R>>,
}

impl<'a, R: Float> Arrays<'a, R> {
    pub fn for_request(workspace: &'a Workspace, request: &Request) -> Result<Self> {
        let most = request.wanted.most(request.order);
        let vectors =
            request.with_vectors.then(|| workspace.matrix(request.height, most)).transpose()?;
        Ok(Self { values: workspace.zeros(most)?, vectors })
    }
}

impl<R: Float> Destination<R> for Arrays<'_, R> {
    fn arrays(&mut self, count: usize) -> Result<(&mut [R], Option<Vectors<'_, R>>)> {
        if count > self.values.len() {
            return Err(Fault::NoRoom { needed: count });
        }
        let vectors = self.vectors.as_mut().map(|all| all.reborrow().split_columns(count).0);
        Ok((&mut self.values[..count], vectors.map(Vectors::Columns)))
    }
}

/// The arrays of one call. The vectors may go where `A` is, and the factor where `B` is. So a view of a matrix
/// borrows all of this, and the compiler sees to it that none is in use when a result is written.
pub struct Operands<'a, R> {
    a: Problem<'a, R>,
    metric: Option<Metric<'a, R>>,
    destination: &'a mut dyn Destination<R>,
}

impl<'a, R: Float> Operands<'a, R> {
    #[inline(always)]
    pub fn new(
        a: Problem<'a, R>,
        metric: Option<Metric<'a, R>>,
        destination: &'a mut dyn Destination<R>,
    ) -> Self {
        Self { a, metric, destination }
    }

    #[inline(always)]
    pub fn a(&self) -> Problem<'_, R> {
        self.a
    }

    #[inline(always)]
    pub fn b(&self) -> Option<(Problem<'_, R>, Form)> {
        self.metric.as_ref().map(|metric| (metric.matrix, metric.form))
    }

    /// `A`, if it is given as two diagonals. Those are references, so no result can be where they are.
    #[inline(always)]
    pub fn diagonals(&self) -> Option<[&'a [R]; 2]> {
        let Problem::Tridiagonal { diagonal, off_diagonal } = self.a else { return None };
        Some([diagonal, off_diagonal])
    }

    /// See [`Destination::arrays`].
    #[inline(always)]
    pub fn results(&mut self, count: usize) -> Result<(&mut [R], Option<Vectors<'_, R>>)> {
        self.destination.arrays(count)
    }

    /// Where Cholesky's factor is wanted.
    #[inline(always)]
    pub fn factor(&mut self) -> Option<TriangleMut<'_, R>> {
        self.metric.as_mut()?.factor.as_mut().map(TriangleMut::reborrow)
    }

    /// Writes the factor, if it is wanted.
    pub fn leave_factor<T: Float>(&mut self, factor: LowerRef<T>) {
        self.factor().into_iter().for_each(|mut target| target.copy_from(factor));
    }

    /// A standard problem whose results go to the same place.
    #[inline(always)]
    pub fn with_matrix<'b>(&'b mut self, a: Problem<'b, R>) -> Operands<'b, R> {
        Operands::new(a, None, self.destination)
    }

    /// The same real problem, with each matrix as a whole triangle.
    #[inline(always)]
    pub fn densified<'b>(&'b mut self, workspace: &'b Workspace) -> Result<Operands<'b, R>> {
        let dense = |matrix: Problem<'b, R>| matrix.dense(workspace).map(Problem::Dense);
        let metric = self.metric.as_mut().map(|Metric { matrix, form, factor }| {
            let factor = factor.as_mut().map(TriangleMut::reborrow);
            Ok(Metric { matrix: dense(*matrix)?, form: *form, factor })
        });
        Ok(Operands::new(dense(self.a)?, metric.transpose()?, self.destination))
    }

    /// `A`, which is real and dense.
    #[inline(always)]
    pub fn dense(&self) -> Symmetric<'_, R> {
        let Problem::Dense(a) = self.a else { unreachable!("it is real and dense") };
        a
    }

    /// `A` and `B`, which are real and dense.
    #[inline(always)]
    pub fn dense_pencil(&self) -> ([Symmetric<'_, R>; 2], Form) {
        let Some((Problem::Dense(b), form)) = self.b() else {
            unreachable!("it is real and dense")
        };
        ([self.dense(), b], form)
    }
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
