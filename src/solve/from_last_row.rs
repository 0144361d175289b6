//! The routine TRED2: `A = Q T Q'`, reduced from the last row upwards, with `Q` formed explicitly. This is TRIDMX's
//! reduction of `J A J`, where `J` reverses the indices.

use super::transform::transform;
use super::tridiagonalize::tridiagonalize;
use crate::error::{Fault, Result};
use crate::float::Float;
use crate::problem::Problem;
use crate::runtime::Context;
use crate::view::{Layout, LowerMut, MatMut};

/// Returns the diagonal, and the off-diagonal after a leading zero. `orthogonal` is written last,
/// so it may be where `matrix` is.
pub fn from_last_row<'w, R: Float>(
    cx: &Context<'w>,
    matrix: Problem<R>,
    mut orthogonal: MatMut<R>,
) -> Result<(&'w [R], &'w [R])> {
    let matrix = matrix.dense(cx.workspace)?;
    let (order, last) = (matrix.order(), matrix.order() - 1);
    let packed = cx.workspace.zeros(order * (order + 1) / 2)?;
    let mut reversed = LowerMut::new(packed, order, Layout::packed(order));
    for (j, column) in reversed.columns_mut().enumerate() {
        (j..).zip(column).for_each(|(i, target)| *target = matrix.element(last - j, last - i));
    }
    let (diagonal, off_diagonal) = cx.workspace.zeros::<R>(2 * order)?.split_at_mut(order);
    cx.scope(|cx| {
        let t = tridiagonalize(cx, reversed.as_type().expect("the same type"))?;
        diagonal.copy_from_slice(t.0);
        off_diagonal.copy_from_slice(t.1);
        Ok(())
    })
    .map_err(|fault| match fault {
        Fault::NotFinite { .. } => Fault::first_not_finite(matrix.entries()),
        other => other,
    })?;
    diagonal.reverse();
    off_diagonal[1..].reverse();

    // `Q = J H J`, where `H` is the product of the reflectors. Form `H J`, and then reverse its rows.
    let mut product = cx.workspace.shared_matrix(cx.team, order, order)?;
    (0..order).for_each(|j| product.column_mut(j)[last - j] = R::ONE);
    transform(cx, reversed.as_ref(), product.reborrow())?;
    for j in 0..order {
        orthogonal.column_mut(j).copy_from_slice(product.as_ref().column(j));
        orthogonal.column_mut(j).reverse();
    }
    Ok((diagonal, off_diagonal))
}
