//! A dense matrix that is diagonal, as one of order 1 always is. Its eigenvectors are columns of the identity, and equal
//! eigenvalues keep their order.

use crate::classify::largest_of_few;
use crate::error::{Fault, Result};
use crate::problem::{Operands, Request, Solution};
use crate::runtime::Context;
use crate::scalar::Scalar;
use crate::scale::Scale;
use crate::store::{ByComponent, store};

#[inline(never)]
pub fn solve<E: Scalar>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Solution> {
    let (order, a) = (request.order, operands.dense());
    let (diagonal, values) = cx.workspace.zeros(2 * order)?.split_at_mut(order);
    (0..order).for_each(|i| diagonal[i] = a.diagonal(i));
    let largest = largest_of_few(diagonal.iter().copied())
        .ok_or_else(|| Fault::first_not_finite(a.entries()))?;
    let rows = &*cx.workspace.ascending(diagonal)?;
    values.iter_mut().zip(rows).for_each(|(value, &row)| *value = diagonal[row as usize]);
    let indices = request.wanted.among(values, Scale::ONE);
    let rows = &rows[indices.clone()];
    let vector = |k: usize| move |i: usize| f64::from(i == rows[k] as usize).into();
    let vectors = Some(ByComponent::<_, false> { order, vector });
    store(cx, order, (&values[indices.clone()], Scale::ONE), vectors, operands)?;
    Ok(Solution { indices, norm: largest * Solution::NORM_UNIT })
}
