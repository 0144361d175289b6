//! Householder tridiagonalisation `A = Q T Q'` of a dense symmetric matrix, and the back-transformation by `Q`.
//!
//! A reflector is `I - 2 w w'`, where `w` is a unit vector or zero. As in TRIDMX, the `w` of step `j` is stored below
//! the diagonal of column `j`. The matrix arrives scaled so that its largest element is near 1, and nothing can
//! overflow. The fill-in of a sparse matrix decays through the subnormal numbers, so subnormals are flushed to zero.
//!
//! LAPACK's counterparts are DSYTRD and DORMTR. Every step is a reflection, so `T` is orthogonally similar to
//! `A + E`, with `norm(E) = O(eps) norm(A)` (Wilkinson, 1965). `tests.rs` has the textbook version, to read first.
#![forbid(unsafe_code)]

mod band;
mod bandwidth;
mod block_reflectors;
mod blocked;
mod bulge;
mod delayed;
mod fused;
pub mod graded;
pub mod hermitian;
mod hermitian_delayed;
mod lanczos;
mod orthogonal;
mod parts;
mod reflector;
mod small;
mod square;
mod sweeps;
mod unrolled;

pub use block_reflectors::BlockReflectors;
pub use lanczos::estimate_count;
pub use orthogonal::Orthogonal;
pub use reflector::{Negligible, reflector_factor};
pub use small::SmallReduced;
pub use unrolled::Unrolled;
pub(crate) use unrolled::with_order;

use crate::error::Result;
use crate::kernel::{Simd, vector, vectorized};
use crate::panels::Panels;
use crate::runtime::{Context, Underflow, bytes, float_env};
use crate::tridiagonal::Tridiagonal;
use crate::view::LowerMut;
use blocked::Blocked;
use delayed::Delayed;
use fused::Fused;
use orthogonal::Reflections;
use sweeps::Sweeps;

/// Reduces the matrix with one reflector per column: the columns before `first` by `Blocked`, the rest by `Fused`.
pub fn one_stage<'w, S: Simd>(
    cx: &Context<'w>,
    simd: S,
    matrix: &mut Panels<S>,
    first: usize,
    mut negligible: Negligible,
) -> Result<Tridiagonal<'w>> {
    let mut result = Tridiagonal::zeros(cx.workspace, matrix.order())?;
    float_env::with(Underflow::Flush, || {
        if first > 0 {
            let blocked = Blocked::new(cx, simd, matrix.order())?;
            blocked.reduce(cx, matrix.lower_mut(), first, &mut negligible, &mut result);
        }
        let fused = Fused::new(cx, simd, matrix.order())?;
        fused.reduce(cx, matrix, first, negligible, result.tail(0), None);
        Ok(())
    })?;
    Ok(result)
}

/// As [`one_stage`], on `factor * matrix` in the caller's storage. Only the trailing matrix from column `first` is
/// copied. On failure the matrix is unchanged.
pub fn one_stage_in_place<'w, S: Simd>(
    cx: &Context<'w>,
    simd: S,
    mut matrix: LowerMut<S::Real>,
    factor: S::Real,
    first: usize,
    mut negligible: Negligible,
) -> Result<Tridiagonal<'w>> {
    let order = matrix.order();
    let mut result = Tridiagonal::zeros(cx.workspace, order)?;
    let mut tail = Panels::<S>::zeros(cx, order - first)?;
    let (blocked, fused) = (Blocked::new(cx, simd, order)?, Fused::new(cx, simd, order - first)?);
    float_env::with(Underflow::Flush, || {
        vectorized!(simd, {
            for j in 0..order {
                vector::scale(simd, matrix.column_mut(j), factor);
            }
            let whole = matrix.as_type().expect("the same type");
            blocked.reduce(cx, whole, first, &mut negligible, &mut result);
            for j in first..order {
                tail.lower_mut().column_mut(j - first).copy_from_slice(matrix.column_mut(j));
            }
            fused.reduce(cx, &mut tail, 0, negligible, result.tail(first), None);
            for j in first..order {
                matrix.column_mut(j).copy_from_slice(tail.lower().column(j - first));
            }
            Ok(result)
        })
    })
}

#[derive(Clone, Copy, PartialEq)]
pub enum Stages {
    One {
        blocked_columns: usize,
    },
    /// Dense to banded, then banded to tridiagonal. For real matrices only.
    Two,
}

/// How a matrix is to be reduced.
#[derive(Clone, Copy)]
pub struct Options {
    /// The matrix that is reduced is `factor * A`.
    pub factor: f64,
    pub negligible: Negligible,
    pub stages: Stages,
    /// Whether to reduce from the last row upwards, so that the reflectors fix `e_n` instead of `e_1`.
    pub from_last_row: bool,
    pub keeps_q: bool,
}

/// `A = Q T Q'`, with `Q` only if it was asked for.
pub type Reduced<'w, T> = (Tridiagonal<'w>, Option<&'w dyn Orthogonal<T>>);

/// The workspace of [`reduce`], in bytes.
pub fn workspace<S: Simd>(order: usize, stages: Stages, keeps_q: bool) -> usize {
    let steps = match stages {
        Stages::One { blocked_columns: 0 } => Fused::<S>::workspace(order),
        Stages::One { .. } => Fused::<S>::workspace(order) + Delayed::<S>::workspace(order),
        // The second stage's reflectors reuse the first stage's scratch memory.
        Stages::Two => {
            let sweeps = bytes::<S::Real>(Sweeps::<S>::length(order, keeps_q));
            bulge::Band::<S>::workspace(order) + band::workspace::<S>(order).max(sweeps)
        }
    };
    let q = if keeps_q { Reflections::<S>::workspace(order) } else { 0 };
    Panels::<S>::workspace(order) + bytes::<f64>(2 * order) + steps + q
}

/// Reduces a real matrix. The caller has applied `options.factor` and `options.from_last_row` in copying it.
#[inline(never)]
pub fn reduce<'w, S: Simd>(
    cx: &Context<'w>,
    simd: S,
    mut matrix: Panels<'w, S>,
    options: Options,
) -> Result<Reduced<'w, S::Real>> {
    let (order, Options { negligible, keeps_q, .. }) = (matrix.order(), options);
    let (t, sweeps) = match options.stages {
        Stages::One { blocked_columns } => {
            (one_stage(cx, simd, &mut matrix, blocked_columns, negligible)?, None)
        }
        Stages::Two => {
            let mut band = bulge::Band::zeros(cx, simd, order)?;
            let mut t = Tridiagonal::zeros(cx.workspace, order)?;
            let sweeps = float_env::with(Underflow::Flush, || {
                cx.scope(|cx| band::reduce(cx, simd, matrix.lower_mut(), negligible, &mut band))?;
                let mut sweeps = Sweeps::new(cx, simd, order, keeps_q)?;
                band.chase(cx, &mut sweeps, &mut t).map(|()| sweeps)
            })?;
            (t, Some(sweeps))
        }
    };
    let q = keeps_q.then(|| {
        Reflections::place(cx, simd, matrix.into_lower(), sweeps, &[], options.from_last_row)
    });
    Ok((t, q.transpose()?))
}

#[cfg(test)]
mod tests;
