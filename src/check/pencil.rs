//! The residual and orthogonality ratios of a generalised problem. Each error is divided by the norms of its terms.
//!
//! | form | residual | orthogonality |
//! |---|---|---|
//! | `A x = λ B x` | `A X - B X Λ` | `X' B X - I` |
//! | `A B x = λ x` | `A B X - X Λ` | `X' B X - I` |
//! | `B A x = λ x` | `B A X - X Λ` | `X' A X - Λ` |

use super::ratios::{Dense, Ratios, component, element, one_norm, scale_of, worst};
use crate::error::Result;
use crate::float::Float;
use crate::pencil::Form;
use crate::problem::{PencilB, Problem, Vectors};
use crate::scale::Scale;
use crate::view::MatRef;

/// A matrix that has been scaled so that no product overflows.
struct Scaled<'w> {
    matrix: MatRef<'w, f64>,
    norm: f64,
    scale: Scale,
}

impl<'w> Scaled<'w> {
    fn new(
        dense: &Dense<'w>,
        [rows, columns]: [usize; 2],
        element: &dyn Fn(usize, usize) -> f64,
    ) -> Result<Self> {
        let scale = scale_of(rows, columns, element);
        let matrix = dense.build(rows, columns, |i, j| element(i, j) * scale.inward)?.into_ref();
        Ok(Self { matrix, norm: one_norm(rows, columns, |i, j| matrix.column(j)[i]), scale })
    }
}

pub fn ratios<R: Float>(
    dense: &Dense,
    problem: Problem<R>,
    pencil_b: &PencilB<R>,
    values: &[R],
    vectors: &Vectors<R>,
) -> Result<Ratios> {
    let (order, count, form) = (problem.order(), values.len(), pencil_b.form);
    let a = Scaled::new(dense, [order; 2], &|i, j| element(problem, i, j))?;
    let b = Scaled::new(dense, [order; 2], &|i, j| element(pencil_b.matrix, i, j))?;
    let x = Scaled::new(dense, [order, count], &|i, j| component(vectors, i, j))?;
    let b_factor = if form == Form::AxBx { b.scale.outward } else { b.scale.inward };
    let value = |j: usize| values[j].to_f64() * a.scale.inward * b_factor;
    let ratio =
        |error: f64, size: f64| error / size.max(f64::MIN_POSITIVE) / (order as f64 * R::ULP);

    let (inner, outer) = if form == Form::BAx { (&a, &b) } else { (&b, &a) };
    let image = dense.inner_products(inner.matrix, x.matrix)?;
    let (left, right, size) = if form == Form::AxBx {
        let largest = worst((0..count).map(|j| value(j).abs()));
        (dense.inner_products(a.matrix, x.matrix)?, image, a.norm + largest * b.norm)
    } else {
        (dense.inner_products(outer.matrix, image)?, x.matrix, a.norm * b.norm)
    };
    let residual = one_norm(order, count, |i, j| left.column(j)[i] - right.column(j)[i] * value(j));

    // `norm(x)` is about `sqrt(norm(B))` or its reciprocal, so multiply in one scale at a time to stay in range.
    let gram = dense.inner_products(x.matrix, image)?;
    let unit = if form == Form::BAx { b.scale.outward } else { b.scale.inward };
    let unit = unit * x.scale.inward * x.scale.inward;
    let diagonal = |j: usize| if form == Form::BAx { value(j) * unit } else { unit };
    let departure =
        one_norm(count, count, |i, j| gram.column(j)[i] - f64::from(i == j) * diagonal(j));
    let squares = worst((0..count).map(|j| x.matrix.column(j).iter().map(|x| x * x).sum()));
    let gram_size = if form == Form::BAx { size * unit } else { b.norm * squares };
    Ok(Ratios {
        residual: ratio(residual, size * x.norm),
        orthogonality: ratio(departure, gram_size),
    })
}
