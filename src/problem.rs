//! The request, the matrices and the outputs of a problem that is solved in one call.
#![forbid(unsafe_code)]

use crate::error::{Fault, Result};
use crate::float::{Float, power_of_two};
use crate::pencil::Form;
use crate::runtime::Workspace;
use crate::scalar::Scalar;
use crate::scale::Scale;
use crate::view::{LowerRef, MatMut, Symmetric, TriangleMut};
use std::ops::Range;

/// A matrix as the caller stores it.
#[derive(Clone, Copy)]
pub enum Problem<'a, E: Scalar> {
    Dense(Symmetric<'a, E>),
    Tridiagonal { diagonal: &'a [E::Real], off_diagonal: &'a [E::Real] },
}

impl<'a, E: Scalar> Problem<'a, E> {
    #[inline]
    pub fn order(&self) -> usize {
        match self {
            Self::Dense(matrix) => matrix.order(),
            Self::Tridiagonal { diagonal, .. } => diagonal.len(),
        }
    }

    /// Fills `packed` with the same triangle as `matrix` has, and `convert`s each element.
    #[inline(always)]
    pub fn packed_from<F: Scalar>(
        matrix: Symmetric<F>,
        packed: &'a mut [E],
        convert: impl Fn(F) -> E,
    ) -> Self {
        let mut rest = &mut *packed;
        for column in (0..matrix.order()).map(|j| matrix.stored_column(j)) {
            let target = rest.split_off_mut(..column.len()).expect("a whole triangle");
            target.iter_mut().zip(column).for_each(|(to, &x)| *to = convert(x));
        }
        Self::Dense(Symmetric::packed(matrix.order(), packed, matrix.is_upper()))
    }

    /// A copy that outlives whatever is written over the caller's array.
    pub fn copy<'w>(self, workspace: &'w Workspace) -> Result<Problem<'w, E>> {
        Ok(match self {
            Self::Dense(matrix) => {
                let order = matrix.order();
                Problem::packed_from(matrix, workspace.zeros(order * (order + 1) / 2)?, |x| x)
            }
            Self::Tridiagonal { diagonal, off_diagonal } => Problem::Tridiagonal {
                diagonal: workspace.copy(diagonal)?,
                off_diagonal: workspace.copy(off_diagonal)?,
            },
        })
    }

    /// The matrix as a whole triangle.
    pub fn dense(self, workspace: &'a Workspace) -> Result<Symmetric<'a, E>> {
        match self {
            Self::Dense(matrix) => Ok(matrix),
            Self::Tridiagonal { diagonal, off_diagonal } => {
                let order = diagonal.len();
                let packed = workspace.zeros(order * (order + 1) / 2)?;
                let (place, element) =
                    (|j: usize| j * (j + 3) / 2, |x: E::Real| E::from_double(x.to_f64().into()));
                (0..order).for_each(|j| packed[place(j)] = element(diagonal[j]));
                (1..order).for_each(|j| packed[place(j) - 1] = element(off_diagonal[j - 1]));
                Ok(Symmetric::packed(order, packed, true))
            }
        }
    }
}

/// The `B` of a generalised problem, and the kind of that problem.
pub struct PencilB<'a, E: Scalar> {
    pub matrix: Problem<'a, E>,
    pub form: Form,
    /// The array for the Cholesky factor, if that is wanted. It may be the storage of `matrix`.
    pub factor: Option<TriangleMut<'a, E>>,
}

#[derive(Clone)]
pub enum Wanted {
    Indices(Range<usize>),
    Interval { above: f64, up_to: f64 },
}

impl Wanted {
    /// An upper bound on the number of eigenvalues selected from a matrix of this order.
    #[inline]
    pub fn most(&self, order: usize) -> usize {
        if let Self::Indices(indices) = self { indices.len() } else { order }
    }

    /// The selection that gives the same eigenpairs of `factor * A`.
    pub fn times(&self, factor: f64) -> Self {
        match *self {
            Self::Interval { above, up_to } => {
                Self::Interval { above: above * factor, up_to: up_to * factor }
            }
            Self::Indices(_) => self.clone(),
        }
    }

    /// The indices that are wanted, given all the eigenvalues, ascending and in the unit of `scale`.
    #[inline(always)]
    pub fn among(&self, values: &[f64], scale: Scale) -> Range<usize> {
        let count_up_to =
            |bound: f64| values.partition_point(|&value| value <= bound * scale.inward);
        match *self {
            Self::Indices(ref indices) => indices.clone(),
            Self::Interval { above, up_to } => count_up_to(above)..count_up_to(up_to),
        }
    }
}

#[derive(Clone)]
pub struct Request {
    pub order: usize,
    pub wanted: Wanted,
    pub with_vectors: bool,
    /// LAPACK's ABSTOL, or 0.
    pub abstol: f64,
    /// Whether the results will be rounded to `f32`, even if the matrix being solved is a copy in `f64`.
    pub ends_in_f32: bool,
}

impl Request {
    #[inline]
    pub fn new<E: Scalar>(problem: Problem<E>, wanted: Wanted, with_vectors: bool) -> Self {
        Self {
            order: problem.order(),
            wanted,
            with_vectors,
            abstol: 0.0,
            ends_in_f32: E::Real::BITS == 32,
        }
    }
}

pub enum Vectors<'a, E> {
    Columns(MatMut<'a, E>),
    Rows(MatMut<'a, E>),
}

impl<'a, E: Scalar> Vectors<'a, E> {
    #[inline(always)]
    pub fn count(&self) -> usize {
        match self {
            Self::Columns(matrix) => matrix.columns(),
            Self::Rows(matrix) => matrix.rows(),
        }
    }

    /// Views a complex column as a real one of twice the length. Complex vectors must be stored as columns.
    #[inline(always)]
    pub fn into_reals(self) -> Vectors<'a, E::Real> {
        match self {
            Self::Columns(matrix) => Vectors::Columns(matrix.into_reals()),
            Self::Rows(matrix) if E::PARTS == 1 => Vectors::Rows(matrix.into_reals()),
            Self::Rows(_) => unreachable!("only `householder` takes rows"),
        }
    }

    /// The vectors, `size` at a time.
    #[inline(always)]
    pub fn blocks(self, size: usize) -> impl Iterator<Item = Self> {
        let (columns, rows) = match self {
            Self::Columns(matrix) => (Some(matrix.column_blocks(size).map(Self::Columns)), None),
            Self::Rows(matrix) => (None, Some(matrix.row_blocks(size).map(Self::Rows))),
        };
        columns.into_iter().flatten().chain(rows.into_iter().flatten())
    }
}

/// The arrays for some eigenvalues, and for their vectors if those are wanted.
pub type Room<'a, E> = (&'a mut [<E as Scalar>::Real], Option<Vectors<'a, E>>);

/// Where the results go, which may depend on how many there are.
pub trait Destination<E: Scalar> {
    /// Room for exactly `count` eigenvalues, and for their vectors if they were requested.
    fn arrays(&mut self, count: usize) -> Result<Room<'_, E>>;
}

/// Arrays with as many columns as values.
pub struct Arrays<'a, E: Scalar> {
    pub values: &'a mut [E::Real],
    pub vectors: Option<MatMut<'a, E>>,
}

impl<'a, E: Scalar> Arrays<'a, E> {
    pub fn for_request(workspace: &'a Workspace, request: &Request) -> Result<Self> {
        let most = request.wanted.most(request.order);
        let vectors =
            request.with_vectors.then(|| workspace.matrix(request.order, most)).transpose()?;
        Ok(Self { values: workspace.zeros(most)?, vectors })
    }
}

impl<E: Scalar> Destination<E> for Arrays<'_, E> {
    fn arrays(&mut self, count: usize) -> Result<Room<'_, E>> {
        if count > self.values.len() {
            return Err(Fault::NoRoom { needed: count });
        }
        let vectors = self.vectors.as_mut().map(|all| all.reborrow().split_columns(count).0);
        Ok((&mut self.values[..count], vectors.map(Vectors::Columns)))
    }
}

/// The arrays of one call. The vectors may overwrite `A`, and the factor `B`. A view of a dense matrix therefore
/// borrows the whole struct, so the compiler ensures that no such view is alive while a result is written.
pub struct Operands<'a, E: Scalar> {
    a: Problem<'a, E>,
    pencil_b: Option<PencilB<'a, E>>,
    destination: &'a mut dyn Destination<E>,
}

impl<'a, E: Scalar> Operands<'a, E> {
    #[inline(always)]
    pub fn new(
        a: Problem<'a, E>,
        pencil_b: Option<PencilB<'a, E>>,
        destination: &'a mut dyn Destination<E>,
    ) -> Self {
        Self { a, pencil_b, destination }
    }

    #[inline(always)]
    pub fn a(&self) -> Problem<'_, E> {
        self.a
    }

    #[inline(always)]
    pub fn b(&self) -> Option<(Problem<'_, E>, Form)> {
        self.pencil_b.as_ref().map(|pencil_b| (pencil_b.matrix, pencil_b.form))
    }

    /// `A`, if it is given as two diagonals. They are shared slices, so no output can overlap them.
    #[inline(always)]
    pub fn diagonals(&self) -> Option<[&'a [E::Real]; 2]> {
        let Problem::Tridiagonal { diagonal, off_diagonal } = self.a else { return None };
        Some([diagonal, off_diagonal])
    }

    /// The array for the Cholesky factor, if that is wanted.
    #[inline(always)]
    pub fn factor(&mut self) -> Option<TriangleMut<'_, E>> {
        self.pencil_b.as_mut()?.factor.as_mut().map(TriangleMut::reborrow)
    }

    /// Writes the factor, if it is wanted.
    pub fn leave_factor<T: Float>(&mut self, factor: LowerRef<T>) {
        self.factor().into_iter().for_each(|mut target| target.copy_from(factor));
    }

    #[inline(always)]
    pub fn are_dense(&self) -> bool {
        let is_dense = |matrix: &Problem<E>| matches!(matrix, Problem::Dense(_));
        is_dense(&self.a) && self.pencil_b.as_ref().is_none_or(|b| is_dense(&b.matrix))
    }

    /// A view of these operands in which each tridiagonal matrix is expanded to a whole triangle.
    #[inline(always)]
    pub fn densified<'b>(&'b mut self, workspace: &'b Workspace) -> Result<Operands<'b, E>> {
        let dense = |matrix: Problem<'b, E>| matrix.dense(workspace).map(Problem::Dense);
        let pencil_b = self.pencil_b.as_mut().map(|PencilB { matrix, form, factor }| {
            let factor = factor.as_mut().map(TriangleMut::reborrow);
            Ok(PencilB { matrix: dense(*matrix)?, form: *form, factor })
        });
        Ok(Operands::new(dense(self.a)?, pencil_b.transpose()?, self.destination))
    }

    /// `A`, which is dense.
    #[inline(always)]
    pub fn dense(&self) -> Symmetric<'_, E> {
        let Problem::Dense(a) = self.a else { unreachable!("it is dense") };
        a
    }

    /// `B`, which is dense, if there is one.
    #[inline(always)]
    pub fn dense_b(&self) -> Option<(Symmetric<'_, E>, Form)> {
        self.b().map(|(b, form)| match b {
            Problem::Dense(b) => (b, form),
            Problem::Tridiagonal { .. } => unreachable!("it is dense"),
        })
    }

    /// `A` and `B`, which are dense.
    #[inline(always)]
    pub fn dense_pencil(&self) -> ([Symmetric<'_, E>; 2], Form) {
        let (b, form) = self.dense_b().expect("it is a pencil");
        ([self.dense(), b], form)
    }
}

impl<E: Scalar> Destination<E> for Operands<'_, E> {
    #[inline(always)]
    fn arrays(&mut self, count: usize) -> Result<Room<'_, E>> {
        self.destination.arrays(count)
    }
}

pub struct Solution {
    /// The indices of the eigenvalues that were delivered.
    pub indices: Range<usize>,
    /// [`Self::NORM_UNIT`] times the infinity norm of `T`. Jacobi's method and decoupling, which have no `T`, give the
    /// largest `|λ|` instead, and `solve::small` gives 0.
    pub norm: f64,
}

impl Solution {
    /// Scales [`Self::norm`], which might otherwise overflow.
    pub const NORM_UNIT: f64 = power_of_two(-20);

    /// `factor` times the unscaled norm. `factor` must be small enough for that not to overflow.
    pub fn norm_times(&self, factor: f64) -> f64 {
        factor / Self::NORM_UNIT * self.norm
    }
}
