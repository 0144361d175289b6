//! The steps of a standard problem, from the caller's matrix to its tridiagonal form and back.

use super::deliver::{Orientation, by_modulus, copy_columns, deliver, permute};
use super::gather;
use super::input::{Dense, FiniteTridiagonal, to_panels};
use super::plan::{Goal, Plan, Reduction, Task};
use super::request::{Problem, Request, Solution, Vectors, Wanted};
use super::shape::{Shape, own_scale_floor};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::Simd;
use crate::panels::Panels;
use crate::reduction::{Reduced, Stages, estimate_count};
use crate::runtime::{Context, tuning};
use crate::tolerance::Tolerance;
use crate::tridiagonal::{Pairs, Split, Tridiagonal, restore_first_components};

pub struct TridiagonalForm<'w, S: Simd, R> {
    split: Split<'w>,
    wanted: Wanted,
    origin: Origin<'w, S, R>,
    /// Whether the caller's storage is.
    is_dense: bool,
    orientation: Orientation,
}

enum Origin<'w, S: Simd, R> {
    /// The caller's diagonal and off-diagonal.
    Given([&'w [R]; 2]),
    Reduced(Reduced<'w, S>),
}

impl<'w, S: Simd, R: Float> TridiagonalForm<'w, S, R> {
    #[inline(always)]
    pub fn given(
        cx: &Context<'w>,
        simd: S,
        matrix: FiniteTridiagonal<'w, R>,
        storage: Problem<R>,
        request: &Request,
    ) -> Result<Self> {
        let mut copy = Tridiagonal::zeros(cx.workspace, matrix.parts[0].len())?;
        // In blocks of order 1, a diagonal matrix keeps its ties in their order.
        let is_plain = |_: &_| !matrix.asks_for_bisection(request.abstol) && !matrix.is_diagonal();
        let split = match matrix.copy_if_small(&mut copy).filter(is_plain) {
            Some(scale) => {
                let tolerance = Tolerance::above::<R>(0.0).if_kept(cx.settings.keeps_graded);
                Split::whole(cx.workspace, copy, scale, tolerance)
            }
            None => matrix.split(cx, simd, copy, request.abstol),
        }?;
        let is_upper = matches!(storage, Problem::Dense(dense) if dense.is_upper());
        let orientation = if is_upper { Orientation::Last } else { Orientation::First };
        Ok(Self {
            split,
            wanted: request.wanted.clone(),
            origin: Origin::Given(matrix.parts),
            is_dense: matches!(storage, Problem::Dense(_)),
            orientation,
        })
    }

    #[inline(always)]
    pub fn by_reduction(
        cx: &Context<'w>,
        simd: S,
        dense: Dense<R>,
        plan: Plan,
        wanted: &Wanted,
    ) -> Result<Self> {
        let stages = |task| match Plan::new(task).reduction {
            Reduction::Householder(stages) => stages,
            _ => unreachable!("the others have their own steps"),
        };
        let (mut task, mut wanted, inward) = (plan.task, wanted.clone(), dense.size.scale.inward);
        let panels = to_panels(cx, simd, dense.matrix, inward)?;
        if let Wanted::Interval { above, up_to } = wanted
            && stages(task) == (Stages::Two { with_vectors: true })
        {
            let bounds = [above * inward, up_to * inward];
            task.count =
                cx.workspace.scope(|own| estimate_count(own, simd, panels.lower(), bounds))?;
        }
        let (reduced, mut split) = reduce(cx, simd, dense, panels, stages(task))?;
        // Near a bound the roundings decide the count, so it must come from the form that values alone get.
        if let Wanted::Interval { above, up_to } = wanted
            && stages(task) != stages(plan.task)
            && [above, up_to].iter().any(|&bound| split.has_value_near(simd, bound))
        {
            wanted = cx.scope(|cx| {
                let panels = to_panels(cx, simd, dense.matrix, inward)?;
                let for_values = stages(Task { goal: Goal::Values, ..task });
                let (_, mut split) = reduce(cx, simd, dense, panels, for_values)?;
                Ok(Wanted::Indices(split.select_interval(simd.wide(), [above, up_to])))
            })?;
        }
        let orientation =
            if dense.matrix.is_upper() { Orientation::Reversed } else { Orientation::First };
        Ok(Self { split, wanted, origin: Origin::Reduced(reduced), is_dense: true, orientation })
    }

    /// Tells each block which of its eigenvalues are wanted.
    #[inline(always)]
    pub fn select(&mut self, simd: S) -> Solution {
        let indices = match self.wanted.clone() {
            Wanted::Indices(indices) => {
                self.split.select_indices(simd.wide(), indices.clone());
                indices
            }
            Wanted::Interval { above, up_to } => {
                self.split.select_interval(simd.wide(), [above, up_to])
            }
        };
        Solution { indices, norm: self.split.infinity_norm_times(Solution::NORM_UNIT) }
    }

    #[inline(always)]
    pub fn eigenvalues(&mut self, cx: &Context, simd: S, values: &mut [R]) -> Result<()> {
        let found = gather::eigenvalues(cx, simd.wide(), &mut self.split)?;
        self.split.scale.restore(self.split.order(), found, values)
    }

    #[inline(always)]
    pub fn eigenpairs(
        &mut self,
        cx: &Context,
        simd: S,
        request: &Request,
        values: &mut [R],
        mut vectors: Vectors<R>,
    ) -> Result<()> {
        let (blocks, orientation) =
            (gather::Planned::new(cx, simd, &self.split, request.ends_in_f32)?, self.orientation);
        // Only for tridiagonal input: otherwise the vectors may go where A is, which must survive a lack of memory.
        if let (Vectors::Columns(target), false) = (&mut vectors, self.is_dense)
            && let Some(target) = target.as_type().filter(|_| blocks.works_in_place())
        {
            let mut pairs = blocks.eigenpairs_in(cx, simd, &mut self.split, target)?;
            self.put_in_order(cx, simd, request, &mut pairs, values)?;
            return permute(cx, simd, pairs.vectors, &pairs.supports, pairs.spectrum.columns);
        }
        let mut pairs = blocks.eigenpairs(cx, simd, &mut self.split)?;
        self.put_in_order(cx, simd, request, &mut pairs, values)?;
        let (source, columns) = (pairs.vectors.as_ref(), pairs.columns());
        match (&self.origin, vectors) {
            (Origin::Given(_), Vectors::Columns(target)) if orientation == Orientation::First => {
                copy_columns(simd, target, source, columns);
                Ok(())
            }
            (Origin::Given(_), vectors) => {
                deliver(cx, simd, source, columns, None, orientation, vectors)
            }
            (Origin::Reduced(reduced), vectors) => {
                let transformation = reduced.transformation(cx, simd)?;
                deliver(cx, simd, source, columns, Some(&transformation), orientation, vectors)
            }
        }
    }

    /// Writes the caller's eigenvalues, and leaves the column of each one's vector in `pairs`.
    #[inline(always)]
    fn put_in_order<'p>(
        &self,
        cx: &Context<'p>,
        simd: S,
        request: &Request,
        pairs: &mut Pairs<'p, S::Real>,
        values: &mut [R],
    ) -> Result<()> {
        let (order, scale) = (self.split.order(), self.split.scale);
        if let Origin::Given(matrix) = self.origin {
            restore_first_components(simd, matrix, scale, pairs);
            if request.is_by_modulus {
                let (ascending, columns) = (cx.workspace.zeros(order)?, cx.workspace.zeros(order)?);
                by_modulus(&mut pairs.spectrum, scale, matrix[0], ascending, values, columns)?;
                pairs.spectrum.columns = columns;
                return Ok(());
            }
        }
        scale.restore(order, pairs.values(), values)
    }
}

/// The reflectors and the tridiagonal form of a matrix, of which `panels` is a scaled copy.
#[inline(always)]
fn reduce<'w, S: Simd, R: Float>(
    cx: &Context<'w>,
    simd: S,
    Dense { matrix, size, shape }: Dense<R>,
    panels: Panels<'w, S>,
    stages: Stages,
) -> Result<(Reduced<'w, S>, Split<'w>)> {
    let (reduced, mut form) = Reduced::new(cx, simd, panels, size.negligible, stages)?;
    if shape == Shape::LowRank {
        form.clear_noise::<S::Real>();
    }
    let floor = own_scale_floor(matrix) * size.scale.inward;
    let tolerance = Tolerance { is_for_form: true, ..Tolerance::above::<R>(floor) };
    let tolerance = tolerance.if_kept(cx.settings.keeps_graded && shape == Shape::Plain);
    let mut split = Split::whole(cx.workspace, form, size.scale, tolerance)?;
    if matrix.order() > tuning::QR_UP_TO {
        split.drop_roundings(cx.workspace, S::Real::ULP / 2.0)?;
    }
    Ok((reduced, split))
}
