//! Embeds a complex problem in a real one of twice the order: each element `a + ib` becomes `[a, -b; b, a]`.
//!
//! Each eigenvalue then occurs twice, with the vectors `z` and `i z`.

use crate::error::Result;
use crate::float::Float;
use crate::problem::{Arrays, Problem, Vectors};
use crate::runtime::Workspace;
use crate::scalar::{Field, Scalar};
use crate::view::Symmetric;

/// The real embedding of a complex matrix. A real matrix is returned unchanged.
pub fn matrix<'w, E: Scalar>(
    workspace: &'w Workspace,
    matrix: Problem<'w, E>,
) -> Result<Problem<'w, E::Real>> {
    let matrix = match matrix {
        Problem::Tridiagonal { diagonal, off_diagonal } => {
            return Ok(Problem::Tridiagonal { diagonal, off_diagonal });
        }
        Problem::Dense(matrix) if E::PARTS == 1 => return Ok(Problem::Dense(matrix.cast())),
        Problem::Dense(matrix) => matrix,
    };
    let order = 2 * matrix.order();
    let packed = workspace.zeros(order * (order + 1) / 2)?;
    let places = (0..order).flat_map(|j| (j..order).map(move |i| (i, j)));
    for (target, (i, j)) in packed.iter_mut().zip(places) {
        let z = matrix.get(i / 2, j / 2);
        *target = E::Real::of([[z.re(), -z.im()], [z.im(), z.re()]][i % 2][j % 2]);
    }
    Ok(Problem::Dense(Symmetric::packed(order, packed, false)))
}

/// The eigenpairs of the embedding. Each column of `vectors` interleaves the real and imaginary parts of a vector.
pub fn pairs<'w, R: Float>(
    workspace: &'w Workspace,
    values: &[R],
    vectors: Option<Vectors<R>>,
) -> Result<Arrays<'w, R>> {
    let doubled = workspace.zeros(2 * values.len())?;
    doubled.iter_mut().enumerate().for_each(|(k, value)| *value = values[k / 2]);
    let Some(Vectors::Columns(given)) = vectors else {
        return Ok(Arrays { values: doubled, vectors: None });
    };
    let mut both = workspace.matrix(given.rows(), doubled.len())?;
    for (k, z) in given.into_columns().enumerate() {
        both.column_mut(2 * k).copy_from_slice(z);
        for (times_i, z) in both.column_mut(2 * k + 1).chunks_exact_mut(2).zip(z.chunks_exact(2)) {
            times_i.copy_from_slice(&[-z[1], z[0]]);
        }
    }
    Ok(Arrays { values: doubled, vectors: Some(both) })
}
