//! Estimates, before a reduction, how many eigenvalues an interval holds.
//!
//! A few steps of Lanczos's method from a random vector give a Gauss rule for the density of the
//! spectrum. The weights of the nodes in the interval sum to about its share of the eigenvalues.
//!
//! See Golub and Meurant (2010). LAPACK has no counterpart. A wrong estimate costs only time.

use crate::error::Result;
use crate::float::Float;
use crate::kernel::symmetric::multiply_vector;
use crate::kernel::vector::{add_multiple, dot, scale};
use crate::kernel::{Simd, vectorized};
use crate::random::Random;
use crate::runtime::Workspace;
use crate::runtime::tuning;
use crate::tridiagonal::{Tridiagonal, qr};
use crate::view::LowerRef;

/// About how many eigenvalues are in `(above, up_to]`.
#[inline(never)]
pub fn estimate_count<S: Simd>(
    workspace: &Workspace,
    simd: S,
    matrix: LowerRef<S::Real>,
    [above, up_to]: [f64; 2],
) -> Result<usize> {
    let (order, mut random) = (matrix.order(), Random::default());
    let (mut current, mut next) = workspace.zeros::<S::Real>(2 * order)?.split_at_mut(order);
    current.fill_with(|| S::Real::of((1.0 / order as f64).sqrt().copysign(random.uniform())));
    let (mut rule, mut steps) = (Tridiagonal::zeros(workspace, tuning::LANCZOS_STEPS)?, 0);
    while steps < tuning::LANCZOS_STEPS {
        let (this, that) = (&mut *current, &mut *next);
        let (on, beside) = vectorized!(simd, step(simd, matrix, this, that));
        (rule.diagonal[steps], rule.off_diagonal[steps], steps) = (on, beside, steps + 1);
        if beside <= S::Real::ULP {
            break;
        }
        std::mem::swap(&mut current, &mut next);
    }
    let mut ascending = [0; tuning::LANCZOS_STEPS];
    let buffer = workspace.zeros(qr::vectors_length::<S::F64>(tuning::LANCZOS_STEPS))?;
    let largest = rule.as_ref().largest();
    let vectors =
        qr::solve_block(simd.in_f64(), rule.block(0..steps), largest, &mut ascending, buffer)?
            .into_ref();
    let inside = (0..steps).filter(|&j| above < rule.diagonal[j] && rule.diagonal[j] <= up_to);
    Ok((inside.map(|j| vectors.column(j)[0].powi(2)).sum::<f64>() * order as f64) as usize)
}

/// One Lanczos step: `β_k q_(k+1) = A q_k - α_k q_k - β_(k-1) q_(k-1)`. Returns `(α_k, β_k)`. On entry `current = q_k`
/// and `next = -β_(k-1) q_(k-1)`. On exit `current = -β_k q_k` and `next = q_(k+1)`.
#[inline(always)]
fn step<S: Simd>(
    simd: S,
    matrix: LowerRef<S::Real>,
    current: &mut [S::Real],
    next: &mut [S::Real],
) -> (f64, f64) {
    for j in (0..matrix.order()).step_by(S::GROUP) {
        multiply_vector(simd, matrix, [j, j + S::GROUP], current, next);
    }
    let on = dot(simd, current, next);
    add_multiple(simd, next, -on, current);
    let beside = dot(simd, next, next).sqrt();
    scale(simd, next, S::Real::ONE / beside);
    scale(simd, current, -beside);
    (on.to_f64(), beside.to_f64())
}
