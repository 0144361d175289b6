//! Solves into `Vec`s.

use super::matrix::{Element, Matrix, to_problem};
use super::selection::{Selection, solve_selection};
use crate::call::Call;
use crate::error::{Fault, MAX_ORDER, MAX_TRIDIAGONAL_ORDER, Result};
use crate::pencil::Form;
use crate::problem::{Destination, PencilB, Vectors};
use crate::view::{MatMut, Storable};
use bytemuck::{Pod, cast_slice_mut};

/// Eigenvalues of type `T`, and eigenvectors with components of type `V`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Eigenpairs<T, V = T> {
    /// The eigenvalues, ascending.
    pub values: Vec<T>,
    /// The eigenvectors, as the columns of a column-major matrix with no padding. They are orthonormal, or for a
    /// generalised problem normalised as its [`Form`] specifies.
    pub vectors: Vec<V>,
}

impl<T, V> Eigenpairs<T, V> {
    /// The eigenvector of `values[k]`.
    ///
    /// # Panics
    /// If there is no `values[k]`.
    pub fn vector(&self, k: usize) -> &[V] {
        let order = self.vectors.len() / self.values.len();
        &self.vectors[k * order..][..order]
    }
}

/// A destination whose `Vec`s are allocated once the number of eigenvalues is known.
struct Owned<T, V> {
    /// The length of an eigenvector, or 0 for eigenvalues only.
    height: usize,
    pairs: Eigenpairs<T, V>,
}

fn grow<T: Pod>(array: &mut Vec<T>, length: usize) -> Result<()> {
    let no_memory = |_| Fault::NoMemory { bytes: length * size_of::<T>() };
    array.try_reserve_exact(length - array.len()).map_err(no_memory)?;
    array.resize(length, T::zeroed());
    Ok(())
}

impl<T: Storable, V: Element<T>> Destination<V::Stored> for Owned<T, V> {
    fn arrays(
        &mut self,
        count: usize,
    ) -> Result<(&mut [T::Stored], Option<Vectors<'_, V::Stored>>)> {
        let Eigenpairs { values, vectors } = &mut self.pairs;
        grow(values, count)?;
        grow(vectors, count * self.height)?;
        let height = self.height;
        let columns =
            (height > 0).then(|| MatMut::new(cast_slice_mut(vectors), height, count, height));
        Ok((cast_slice_mut(values), columns.map(Vectors::Columns)))
    }
}

/// Solves with elements of type `V::Stored`, as the C interface does, so both share one compiled copy of the solver.
pub fn solve_to_vecs<T: Storable, V: Element<T>>(
    matrix: Matrix<V>,
    pencil_b: Option<(Matrix<V>, Form)>,
    selection: Selection,
    with_vectors: bool,
) -> Result<Eigenpairs<T, V>> {
    let routine = V::ROUTINES[usize::from(pencil_b.is_some())][usize::from(with_vectors)];
    let mut results = Owned {
        height: if with_vectors { matrix.order() } else { 0 },
        pairs: Eigenpairs { values: Vec::new(), vectors: Vec::new() },
    };
    let max_order = match (matrix, pencil_b) {
        (Matrix::Tridiagonal { .. }, None) if size_of::<V>() == size_of::<T>() => {
            MAX_TRIDIAGONAL_ORDER
        }
        _ => MAX_ORDER,
    };
    if let Some((b, _)) = pencil_b
        && b.order() != matrix.order()
    {
        return Err(Fault::BOrder { value: b.order(), order: matrix.order() });
    }
    let order = matrix.order().try_into().unwrap_or(i64::MAX);
    Call { routine, bits: T::BITS, order, max_order }.run(|cx, _| {
        let problem = to_problem::<V, V::Stored>(matrix.checked()?, cx.workspace)?;
        let pencil_b = pencil_b.map(|(b, form)| {
            Ok(PencilB {
                matrix: to_problem::<V, V::Stored>(b.checked()?, cx.workspace)?,
                form,
                factor: None,
            })
        });
        let pencil_b = pencil_b.transpose()?;
        solve_selection(cx, routine, problem, pencil_b, selection, with_vectors, &mut results)
            .map(drop)
    })?;
    Ok(results.pairs)
}
