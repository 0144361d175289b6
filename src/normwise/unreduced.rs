//! Carries out the plan for one unreduced block: a tridiagonal matrix with no negligible off-diagonal element.

use super::plan::{Goal, Plan, Shape, Solver, Task, Twisted};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::vector::copy_eigenvector;
use crate::kernel::{Working, vectorized, with_simd};
use crate::runtime::{Context, Method, matrix_bytes, tuning};
use crate::tolerance::Tolerance;
use crate::tridiagonal::divide::graded::{self, Leaf};
use crate::tridiagonal::sample::{self, Sample};
use crate::tridiagonal::{
    Block, Pairs, Spectrum, SturmCheck, Tridiagonal, TridiagonalRef, bisection, copy_vectors,
    divide, qr, twisted,
};
use crate::view::MatMut;
use std::ops::Range;

#[derive(Clone)]
pub struct Unreduced {
    plan: Plan,
    wanted: Range<usize>,
    /// Scaled as the block is.
    tolerance: Tolerance,
}

impl Unreduced {
    #[inline(always)]
    fn task<T: Working>(cx: &Context, block: &Block, goal: Goal, ends_in_f32: bool) -> Task {
        let shape = if block.is_graded { Shape::GradedTridiagonal } else { Shape::Tridiagonal };
        let task = Task::new::<T>(cx, shape, block.rows().len(), goal, block.wanted().len());
        Task { ends_in_f32: ends_in_f32 && !block.is_graded, ..task }
    }

    #[inline(always)]
    fn new(plan: Plan, block: &Block, tolerance: Tolerance) -> Self {
        Self { plan, wanted: block.wanted(), tolerance: tolerance.times(block.scale.inward) }
    }

    /// Plans the block's eigenvalues. `tolerance` is in the unit of the whole matrix.
    #[inline(always)]
    pub fn for_values(cx: &Context, block: &Block, tolerance: Tolerance) -> Self {
        Self::new(Plan::new(Self::task::<f64>(cx, block, Goal::Values, false)), block, tolerance)
    }

    /// As [`Self::for_values`], for eigenpairs. The couplings are examined, and a sample is solved, only if the result
    /// may change the plan.
    #[inline(always)]
    pub fn for_pairs<T: Working>(
        cx: &Context,
        matrix: TridiagonalRef,
        block: &Block,
        tolerance: Tolerance,
        ends_in_f32: bool,
    ) -> Result<Self> {
        let mut plan = Plan::new(Self::task::<T>(cx, block, Goal::Pairs, ends_in_f32));
        if plan.is_provisional() && plan.task.ends_in_f32 {
            plan =
                Plan::new(Task { is_well_coupled: sample::is_well_coupled(matrix), ..plan.task });
        }
        if plan.is_provisional() && matrix.order() >= tuning::SAMPLE_FROM {
            plan = Plan::new(Task {
                sample: cx.aside(|cx| {
                    with_simd!(cx.settings.kernel, T, |simd| Sample::of(cx, simd, matrix))
                })?,
                ..plan.task
            });
        }
        Ok(Self::new(plan, block, tolerance))
    }

    /// Whether the method can compute the wanted vectors in any given array that has one column for each.
    #[inline(always)]
    pub fn works_in_place(&self) -> bool {
        let Plan { task, solver, twisted, .. } = self.plan;
        twisted.is_some() || self.is_graded() || solver != Solver::Qr && task.count == task.order
    }

    /// Whether the method computes every vector, however few are wanted.
    pub fn finds_all_vectors(&self) -> bool {
        self.plan.twisted.is_none()
    }

    #[inline(always)]
    fn is_graded(&self) -> bool {
        self.plan.task.shape == Shape::GradedTridiagonal
    }

    /// Allocates `count` columns for vectors, and reserves the rest of the plan's workspace in the same heap block.
    #[inline(always)]
    pub fn new_vectors<'w, T: Working>(
        &self,
        cx: &Context<'w>,
        count: usize,
    ) -> Result<MatMut<'w, T>> {
        let order = self.plan.task.order;
        self.plan.begin::<T>(cx, || [matrix_bytes::<T>(order, count), 0]);
        cx.workspace.shared_matrix(cx.team, order, count)
    }

    /// The sizes of a graded block's rows, unless they span too much for divide and conquer.
    fn sizes<'w>(cx: &Context<'w>, matrix: TridiagonalRef) -> Result<Option<&'w [f64]>> {
        let sizes = cx.workspace.zeros(matrix.order())?;
        graded::measure(matrix, sizes);
        Ok((graded::least(sizes) >= graded::LEAST_SIZE).then_some(sizes))
    }

    /// The Sturm check for eigenvalues to which a method in precision `T` may give too few digits. `None` if there can
    /// be none, as when the graded method ran on the caller's own matrix, with row `sizes` not far above the diagonal.
    #[inline(always)]
    fn sturm_check<T: Float>(
        &self,
        matrix: TridiagonalRef,
        sizes: Option<&[f64]>,
    ) -> Option<SturmCheck> {
        let is_sure = sizes.is_some_and(|sizes| {
            self.tolerance.small_value_fraction::<f64>() < 1.0
                && !self.tolerance.is_after_reduction
                && graded::are_diagonal(matrix, sizes)
        });
        if is_sure { None } else { SturmCheck::new::<T>(matrix, self.tolerance) }
    }

    /// The wanted eigenvalues, ascending.
    #[inline]
    pub fn eigenvalues<'w>(&self, cx: &Context<'w>, matrix: &Tridiagonal) -> Result<&'w mut [f64]> {
        self.plan.begin::<f64>(cx, || [0; 2]);
        let (order, solver) = (matrix.order(), self.plan.solver);
        let needs_sizes = self.is_graded() && solver == Solver::DivideAndConquer;
        let sizes = if needs_sizes { Self::sizes(cx, matrix.as_ref())? } else { None };
        let all = match (solver, sizes) {
            (Solver::Qr, _) => qr::eigenvalues(cx, matrix)?,
            (_, Some(sizes)) if order <= tuning::QR_UP_TO && graded::is_leaf(sizes) => {
                cx.record(Method::RootFreeQr);
                let all = cx.workspace.zeros(order)?;
                let leaf = Leaf::new(matrix.as_ref(), sizes);
                with_simd!(cx.settings.kernel, f64, |simd| leaf.eigenvalues(simd, all))?;
                all
            }
            (Solver::DivideAndConquer, _) if needs_sizes == sizes.is_some() => {
                with_simd!(cx.settings.kernel, f64, |simd| divide::eigenvalues(
                    cx, simd, matrix, sizes
                ))?
            }
            // Also for a graded block that spans too much for divide and conquer.
            _ => return bisection::eigenvalues(cx, matrix.as_ref(), self.wanted.clone()),
        };
        let values = &mut all[self.wanted.clone()];
        if let Some(sturm_check) = self.sturm_check::<f64>(matrix.as_ref(), sizes) {
            sturm_check.confirm(cx, matrix.as_ref(), self.wanted.start, values);
        }
        Ok(values)
    }

    /// The wanted pairs, with the vectors in the columns given. The matrix is destroyed.
    pub fn eigenpairs_in<'w, T: Working>(
        &self,
        cx: &Context<'w>,
        matrix: Tridiagonal,
        mut vectors: MatMut<T>,
    ) -> Result<Spectrum<'w>> {
        let (ends_in_f32, first) = (self.plan.task.ends_in_f32, self.wanted.start);
        let replanned = |plan| Self { plan, ..self.clone() };
        if let Some(twisted) = self.plan.twisted {
            self.plan.begin::<T>(cx, || [0; 2]);
            let Some(values) = self.shifts(cx, &matrix, twisted)? else {
                return replanned(self.plan.fallback()).eigenpairs_in(cx, matrix, vectors);
            };
            with_simd!(cx.settings.kernel, T, |simd| twisted::eigenvectors(
                cx,
                simd,
                matrix.as_ref(),
                first,
                values,
                ends_in_f32,
                vectors
            ))?;
            if self.plan.solver != Solver::Bisection
                && let Some(sturm_check) = self.sturm_check::<f64>(matrix.as_ref(), None)
            {
                sturm_check.confirm(cx, matrix.as_ref(), first, values);
            }
            return Spectrum::in_order(cx.workspace, values);
        }
        if self.is_graded() {
            let Some(sizes) = Self::sizes(cx, matrix.as_ref())? else {
                let plan =
                    Plan { solver: Solver::Bisection, twisted: Some(Twisted::Always), ..self.plan };
                return replanned(plan).eigenpairs_in(cx, matrix, vectors);
            };
            return self.graded_pairs_in(cx, matrix, sizes, vectors);
        }
        if self.works_in_place() {
            self.plan.begin::<T>(cx, || [0; 2]);
            return self.divide(cx, matrix, None, vectors);
        }
        let all = self.all_pairs::<T>(cx, matrix)?;
        for (j, &column) in all.columns().iter().enumerate() {
            vectors.column_mut(j).copy_from_slice(all.vectors.as_ref().column(column as usize));
        }
        Spectrum::in_order(cx.workspace, &mut all.spectrum.values[self.wanted.clone()])
    }

    /// The wanted eigenvalues, as shifts for twisted factorisations. `None` if they are so close together that divide
    /// and conquer would be faster.
    fn shifts<'w>(
        &self,
        cx: &Context<'w>,
        matrix: &Tridiagonal,
        twisted: Twisted,
    ) -> Result<Option<&'w mut [f64]>> {
        let will_pay = |values: &[f64]| {
            let share_under = |gap| sample::share_of_batches_with_gap_under(values, gap);
            let surcharge = || tuning::CLUSTER_SURCHARGE * share_under(tuning::TIGHT_GAP);
            match twisted {
                Twisted::Always => true,
                Twisted::IfSeparated => {
                    share_under(twisted::separated::LEAST_GAP) + surcharge()
                        <= tuning::MOST_UNSEPARATED
                }
                Twisted::WithinSurcharge(most) => surcharge() <= most,
            }
        };
        if self.plan.solver == Solver::Bisection {
            let values = bisection::eigenvalues(cx, matrix.as_ref(), self.wanted.clone())?;
            return Ok(will_pay(values).then_some(values));
        }
        let values = cx.workspace.zeros(self.wanted.len())?;
        let pays = cx.scope(|cx| {
            let all = match self.plan.solver {
                Solver::Qr => qr::eigenvalues(cx, matrix)?,
                _ => with_simd!(cx.settings.kernel, f64, |simd| divide::eigenvalues(
                    cx, simd, matrix, None
                ))?,
            };
            let estimates = &all[self.wanted.clone()];
            let pays = will_pay(estimates);
            if pays {
                bisection::sharpen(cx, matrix.as_ref(), self.wanted.start, estimates, values);
            }
            Ok(pays)
        })?;
        Ok(pays.then_some(values))
    }

    /// All the pairs of a block that is not graded, in the workspace. The matrix is destroyed.
    #[inline(always)]
    pub fn all_pairs<'w, T: Working>(
        &self,
        cx: &Context<'w>,
        matrix: Tridiagonal,
    ) -> Result<Pairs<'w, T>> {
        let order = matrix.order();
        let (spectrum, vectors) = if self.plan.solver == Solver::Qr {
            self.plan.begin::<T>(cx, || [0; 2]);
            self.confirmed(cx, matrix, None, |matrix| {
                let (spectrum, vectors) = qr::eigenpairs(cx, matrix)?;
                let vectors = vectors.into_type().or_else(|double| {
                    let mut rounded = cx.workspace.matrix(order, order)?;
                    with_simd!(cx.settings.kernel, f64, |simd| copy_vectors(
                        simd,
                        rounded.reborrow(),
                        double.into_ref()
                    ));
                    Ok(rounded)
                });
                Ok((spectrum, vectors?))
            })?
        } else {
            let mut vectors = self.new_vectors::<T>(cx, order)?;
            (self.divide(cx, matrix, None, vectors.reborrow())?, vectors)
        };
        Ok(Pairs { wanted: self.wanted.clone(), ..Pairs::new(spectrum, vectors) })
    }

    /// [`Self::eigenpairs_in`] by divide and conquer in `f64`, for rows of these sizes.
    fn graded_pairs_in<'w, T: Float>(
        &self,
        cx: &Context<'w>,
        matrix: Tridiagonal,
        sizes: &[f64],
        mut vectors: MatMut<T>,
    ) -> Result<Spectrum<'w>> {
        let order = matrix.order();
        if let Some(same) = vectors.as_type().filter(|same| same.columns() == order) {
            self.plan.begin::<f64>(cx, || [0; 2]);
            return self.divide::<f64>(cx, matrix, Some(sizes), same);
        }
        let values = cx.workspace.zeros(self.wanted.len())?;
        cx.scope(|cx| {
            let mut all = self.new_vectors::<f64>(cx, order)?;
            let spectrum = self.divide(cx, matrix, Some(sizes), all.reborrow())?;
            values.copy_from_slice(&spectrum.values[self.wanted.clone()]);
            with_simd!(cx.settings.kernel, f64, |simd| vectorized!(simd, {
                for (j, &column) in spectrum.columns[self.wanted.clone()].iter().enumerate() {
                    let vector = all.as_ref().column(column as usize);
                    copy_eigenvector(simd, vectors.column_mut(j), vector, 1.0);
                }
            }));
            Ok(())
        })?;
        Spectrum::in_order(cx.workspace, values)
    }

    fn divide<'w, T: Working>(
        &self,
        cx: &Context<'w>,
        matrix: Tridiagonal,
        sizes: Option<&[f64]>,
        mut vectors: MatMut<T>,
    ) -> Result<Spectrum<'w>> {
        let solve = |matrix: Tridiagonal| {
            let spectrum = with_simd!(cx.settings.kernel, T, |simd| divide::solve(
                cx,
                simd,
                matrix,
                sizes,
                vectors.reborrow()
            ))?;
            Ok((spectrum, vectors))
        };
        Ok(self.confirmed(cx, matrix, sizes, solve)?.0)
    }

    /// Finds all the pairs by `solve`, then checks and corrects the wanted eigenvalues that may have too few digits.
    #[inline(always)]
    fn confirmed<'w, 'v, T: Working>(
        &self,
        cx: &Context<'w>,
        matrix: Tridiagonal,
        sizes: Option<&[f64]>,
        solve: impl FnOnce(Tridiagonal) -> Result<(Spectrum<'w>, MatMut<'v, T>)>,
    ) -> Result<(Spectrum<'w>, MatMut<'v, T>)> {
        let sturm_check = self.sturm_check::<T>(matrix.as_ref(), sizes);
        let copy = sturm_check.map(|_| matrix.as_ref().copy(cx.workspace)).transpose()?;
        let (Spectrum { values, columns }, mut vectors) = solve(matrix)?;
        match sturm_check.zip(copy) {
            Some((sturm_check, copy)) if T::BITS == 64 => {
                let mut pairs = Pairs::new(Spectrum { values, columns }, vectors.reborrow());
                pairs.wanted = self.wanted.clone();
                sturm_check.confirm_pairs(cx, copy.as_ref(), &mut pairs);
            }
            // Small values from `f32` would nearly all fail a Sturm check, so they are recomputed in `f64`.
            Some((sturm_check, copy)) => {
                let (small, first) =
                    (sturm_check.among(&values[self.wanted.clone()]), self.wanted.start);
                let wanted = first + small.start..first + small.end;
                if !wanted.is_empty() {
                    let plan = Plan::new(Task {
                        goal: Goal::Values,
                        count: wanted.len(),
                        ..self.plan.task
                    });
                    let (small, again) =
                        (&mut values[wanted.clone()], Self { plan, wanted, ..*self });
                    cx.scope(|cx| {
                        again.eigenvalues(cx, &copy).map(|found| small.copy_from_slice(found))
                    })?;
                    values[self.wanted.clone()].sort_unstable_by(f64::total_cmp);
                }
            }
            None => {}
        }
        Ok((Spectrum { values, columns }, vectors))
    }
}
