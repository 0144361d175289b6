//! Jacobi's method, for a dense graded matrix. A reduction mixes large rows with small ones, and so
//! loses the small eigenvalues. This keeps their digits, in any order of the rows.
//!
//! `factor` writes the matrix as `G J G'`, with `J` a diagonal of signs and each column of `G` at
//! its own scale. `sweep` makes the columns orthogonal by rotations that keep `J`. They are then the
//! eigenvectors, each times the root of its eigenvalue. Every error is small relative to the column
//! that it is in (Demmel and Veselić, 1992; Slapničar, 2003).
#![forbid(unsafe_code)]

mod columns;
mod factor;
mod sweep;

use crate::error::Result;
use crate::kernel::vector::{dot, scale};
use crate::kernel::{Simd, vectorized};
use crate::panels::Panels;
use crate::runtime::{Context, Method};
use crate::tridiagonal::{Pairs, Spectrum};
use columns::Columns;

/// The matrix arrives scaled so that its largest element is near 2 to this power. Nothing is
/// squared, so that leaves the most room for small eigenvalues.
pub const HEIGHT: i64 = 900;

/// All the eigenpairs.
pub fn eigenpairs<'w, S: Simd<Real = f64>>(
    cx: &Context<'w>,
    simd: S,
    mut matrix: Panels<S>,
) -> Result<Pairs<'w, f64>> {
    cx.record(Method::Jacobi);
    let order = matrix.order();
    let mut columns = Columns::<S>::zeros(cx.workspace, order)?;
    let (by_column, values) = cx.workspace.zeros::<f64>(2 * order)?.split_at_mut(order);
    let mut spectrum = Spectrum::in_order(cx.workspace, values)?;
    factor::run(cx.workspace, simd, matrix.lower_mut(), &mut columns)?;
    sweep::orthogonalize(cx.team, simd, &mut columns)?;
    for (value, column) in by_column.iter_mut().zip(columns.iter_mut()) {
        vectorized!(simd, {
            let squared_length = dot(simd, column.elements, column.elements);
            scale(simd, column.elements, 1.0 / squared_length.sqrt());
            let is_zero = squared_length <= 2.0 * factor::LEAST_PIVOT;
            *value = if is_zero { 0.0 } else { squared_length.copysign(*column.value) };
        })
    }
    spectrum.sort(by_column);
    Ok(Pairs::new(spectrum, columns.into_matrix()))
}
