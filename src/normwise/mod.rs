//! The norm-wise solver: reduce `A = Q T Q'`, solve `T = Z Λ Z'`, and form `X = Q Z`, as LAPACK's DSYEVX and ZHEEVX do.
//! The results are those of `A + E`, with `norm(E) = O(eps) norm(A)`.
//!
//! | file | job |
//! |---|---|
//! | `plan` | chooses the methods from the order and the number of pairs |
//! | `gather` | solves a tridiagonal matrix block by block, and merges the results |
//! | `unreduced` | solves one block |
#![forbid(unsafe_code)]

pub mod gather;
pub mod plan;
mod unreduced;

use crate::classify::{Grading, Profile};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::Working;
use crate::problem::{Destination, Request, Solution, Wanted};
use crate::reduction::{Options, Orthogonal, Stages};
use crate::runtime::{Context, Underflow, tuning};
use crate::scalar::Scalar;
use crate::scale::Scale;
use crate::steps::Steps;
use crate::store::{Transformed, store};
use crate::tridiagonal::{Pairs, Split};
use crate::view::Symmetric;
use plan::{Goal, Plan, Task};
use std::ops::Range;

/// The wanted eigenvalues, and their vectors before the back-transformation.
pub struct Solved<'w, T> {
    pub solution: Solution,
    order: usize,
    /// They ascend, and are in the unit of `scale`.
    pub values: &'w mut [f64],
    pub scale: Scale,
    pub vectors: Option<Transformed<'w, T>>,
}

impl<T: Working> Solved<'_, T> {
    /// Only the pairs with these indices in the whole spectrum.
    pub fn narrowed(self, indices: Range<usize>) -> Self {
        let first = self.solution.indices.start;
        let kept = indices.start - first..indices.end - first;
        Self {
            solution: Solution { indices, ..self.solution },
            vectors: self
                .vectors
                .map(|all| Transformed { columns: &all.columns[kept.clone()], ..all }),
            values: &mut self.values[kept],
            ..self
        }
    }

    #[inline(always)]
    pub fn store<E: Scalar>(
        self,
        cx: &Context,
        destination: &mut dyn Destination<E>,
    ) -> Result<Solution> {
        store(cx, self.order, (self.values, self.scale), self.vectors, destination)?;
        Ok(self.solution)
    }
}

impl Solved<'_, f64> {
    /// As [`Self::store`]. For a caller in `f32`, many vectors are back-transformed in `f32`, at twice the speed. That
    /// adds a few roundings of `f32` to each, and nothing to the values.
    pub fn store_rounded<E: Scalar>(
        self,
        cx: &Context,
        underflow: Underflow,
        destination: &mut dyn Destination<E>,
    ) -> Result<Solution> {
        if const { E::Real::BITS == 32 }
            && self.values.len() * tuning::ROUNDED_SHARE >= self.order
            && let Some(vectors) = &self.vectors
            && let Some(rounded) = vectors.rounded(cx, underflow)?
        {
            store(cx, self.order, (self.values, self.scale), Some(rounded), destination)?;
            return Ok(self.solution);
        }
        self.store(cx, destination)
    }
}

/// Solves a dense matrix in `T`. Each vector's first component is real and not negative, or its last if the
/// reduction starts `from_last_row`.
pub fn solve<'w, E: Scalar, T: Working>(
    cx: &Context<'w>,
    a: Symmetric<E>,
    profile: &Profile,
    from_last_row: bool,
    request: &Request,
) -> Result<Solved<'w, T>> {
    let task = Task::of::<E, T>(cx, request);
    let plan = Plan::new(task);
    plan.begin::<T>(cx, || [0; 2]);
    let stages_for = |task| Plan::new(task).stages.expect("a dense matrix is reduced");
    let (mut stages, mut wanted) = (stages_for(task), request.wanted.clone());
    if const { E::PARTS == 1 }
        && let Wanted::Interval { above, up_to } = wanted
        && request.with_vectors
        && stages == Stages::Two
    {
        // Two stages pay only for a few vectors, so the interval's count is estimated first.
        let (inward, real) = (profile.size.scale.inward, a.cast::<E::Real>());
        let count = Steps::<T>::new(cx).estimate_count(
            cx,
            real,
            inward,
            [above * inward, up_to * inward],
        )?;
        stages = stages_for(Task { count, ..task });
    }
    let (mut split, q) =
        reduce::<E, T>(cx, a, profile, from_last_row, stages, request.with_vectors)?;
    // Rounding errors decide whether an eigenvalue near a bound is counted. Take the count from the reduction that a
    // call without vectors would use, so that the two calls agree.
    if let Wanted::Interval { above, up_to } = wanted
        && Some(stages) != plan.stages
        && [above, up_to].iter().any(|&bound| split.has_value_near::<T>(bound))
    {
        wanted = cx.scope(|cx| {
            let for_values = stages_for(Task { goal: Goal::Values, ..task });
            let (mut split, _) = reduce::<E, T>(cx, a, profile, from_last_row, for_values, false)?;
            Ok(Wanted::Indices(split.select_interval([above, up_to])))
        })?;
    }
    solve_reduced(cx, split, q, profile, &Request { wanted, ..*request })
}

/// The rest of [`solve`], after [`reduce`].
pub fn solve_reduced<'w, T: Working>(
    cx: &Context<'w>,
    mut split: Split<'w>,
    q: Option<&'w dyn Orthogonal<T>>,
    profile: &Profile,
    request: &Request,
) -> Result<Solved<'w, T>> {
    let (order, solution) = (request.order, select(&mut split, &request.wanted));
    let (values, vectors): (&mut [f64], _) = if solution.indices.is_empty() {
        (&mut [], None)
    } else if request.with_vectors {
        let planned = gather::Planned::new::<T>(cx, &split, request.ends_in_f32)?;
        let Pairs { spectrum, vectors, wanted, .. } = planned.eigenpairs::<T>(cx, &mut split)?;
        let (z, columns) = (vectors.into_ref(), &spectrum.columns[wanted.clone()]);
        (
            &mut spectrum.values[wanted],
            Some(Transformed { z, columns, positive_row: 0, q, factor: None }),
        )
    } else {
        (gather::eigenvalues(cx, &mut split)?, None)
    };
    let norm = || solution.norm * split.scale.inward / Solution::NORM_UNIT;
    profile.clear_zero_eigenvalues::<T>(order, norm, values);
    Ok(Solved { solution, order, values, scale: split.scale, vectors })
}

/// `A = Q T Q'`, with `T` cut into blocks where its off-diagonal is a rounding error.
pub fn reduce<'w, E: Scalar, T: Working>(
    cx: &Context<'w>,
    a: Symmetric<E>,
    &Profile { size, grading, tolerance }: &Profile,
    from_last_row: bool,
    stages: Stages,
    keeps_q: bool,
) -> Result<(Split<'w>, Option<&'w dyn Orthogonal<T>>)> {
    let (factor, negligible) = (size.scale.inward, size.negligible);
    let options = Options { factor, negligible, stages, from_last_row, keeps_q };
    let (mut t, q) = Steps::<T>::new(cx).tridiagonalize(cx, a, options)?;
    if grading == Grading::LowRank {
        t.clear_noise::<T>();
    }
    let mut split = Split::whole(cx, t, size.scale, tolerance.times(factor))?;
    if a.order() > tuning::QR_UP_TO {
        split.drop_roundings(cx.workspace, T::ULP / 2.0)?;
    }
    Ok((split, q))
}

/// Marks the wanted eigenvalues in each block of `split`. Returns their indices in the whole spectrum, and the norm.
#[inline(always)]
pub fn select(split: &mut Split, wanted: &Wanted) -> Solution {
    let indices = match *wanted {
        Wanted::Indices(ref indices) => {
            split.select_indices(indices.clone());
            indices.clone()
        }
        Wanted::Interval { above, up_to } => split.select_interval([above, up_to]),
    };
    Solution { indices, norm: split.infinity_norm_times(Solution::NORM_UNIT) }
}
