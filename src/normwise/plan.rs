//! The choice of methods. [`Plan::new`] makes it from numbers alone, by the crossovers in `runtime::tuning`.
//!
//! A dense matrix is planned before its reduction. Once `T` is split and the wanted eigenvalues are counted, each
//! unreduced block gets its own plan, from its order, count and grading.

use crate::kernel::{Simd, Working, with_simd};
use crate::problem::{Request, Wanted};
use crate::reduction::Stages;
use crate::runtime::{Context, bytes, matrix_bytes, tuning};
use crate::scalar::Scalar;
use crate::steps::{Bytes, Steps};
use crate::tridiagonal::sample::Sample;
use crate::tridiagonal::{divide, twisted};

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Real,
    Complex,
    Tridiagonal,
    GradedTridiagonal,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// `T` alone, with one reflector per column.
    Tridiagonal,
    Values,
    Pairs,
}

/// All that a plan depends on. The number of threads is not here, and so cannot change a result.
#[derive(Clone, Copy)]
pub struct Task {
    pub order: usize,
    pub shape: Shape,
    pub goal: Goal,
    /// The number of eigenvalues wanted, or 0 for an interval that has not been counted.
    pub count: usize,
    /// The bits in a real of the working precision, and the number of such reals in a register.
    pub bits: usize,
    pub lanes: usize,
    /// See `Settings::crossover_divisor`.
    pub divisor: usize,
    /// Whether the vectors will be rounded to `f32`.
    pub ends_in_f32: bool,
    /// This and `sample` have the values that most favour twisted factorisations, until `Unreduced::for_pairs` measures
    /// them.
    pub is_well_coupled: bool,
    pub sample: Sample,
}

impl Task {
    /// For a matrix that is solved in `T`, and results that are not rounded to `f32`.
    #[inline(always)]
    pub fn new<T: Working>(
        cx: &Context,
        shape: Shape,
        order: usize,
        goal: Goal,
        count: usize,
    ) -> Self {
        let (bits, lanes) = (T::BITS, Steps::<T>::new(cx).lanes());
        let divisor = usize::from(cx.settings.crossover_divisor.get());
        let (ends_in_f32, is_well_coupled, sample) = (false, true, Sample::BEST);
        Self {
            order,
            shape,
            goal,
            count,
            bits,
            lanes,
            divisor,
            ends_in_f32,
            is_well_coupled,
            sample,
        }
    }

    /// As [`Self::new`], for a dense matrix of `E`s.
    #[inline(always)]
    pub fn dense<E: Scalar, T: Working>(
        cx: &Context,
        order: usize,
        goal: Goal,
        count: usize,
    ) -> Self {
        Self::new::<T>(
            cx,
            if E::PARTS == 1 { Shape::Real } else { Shape::Complex },
            order,
            goal,
            count,
        )
    }

    #[inline(always)]
    pub fn of<E: Scalar, T: Working>(cx: &Context, request: &Request) -> Self {
        let count = if let Wanted::Indices(indices) = &request.wanted { indices.len() } else { 0 };
        let goal = if request.with_vectors { Goal::Pairs } else { Goal::Values };
        Self {
            ends_in_f32: request.ends_in_f32,
            ..Self::dense::<E, T>(cx, request.order, goal, count)
        }
    }

    #[inline(always)]
    fn suits_bisection(&self) -> bool {
        self.count * tuning::BISECTION_SHARE <= self.order
    }

    /// The number of leading columns that a one-stage reduction takes with delayed updates, until the rest fits in
    /// cache.
    #[inline(always)]
    pub fn blocked_columns(&self) -> usize {
        if self.order * self.divisor <= tuning::FUSED_UP_TO {
            return 0;
        }
        (self.order - tuning::FUSED_UP_TO / self.divisor).next_multiple_of(tuning::REDUCTION_BLOCK)
    }
}

/// The method for the eigenvalues of `T`, and for its vectors too unless those are [`Twisted`].
#[derive(Clone, Copy, PartialEq)]
pub enum Solver {
    Qr,
    DivideAndConquer,
    Bisection,
}

/// The condition on which each vector comes from a twisted factorisation, at a cost of O(n).
#[derive(Clone, Copy, PartialEq)]
pub enum Twisted {
    /// So few vectors are wanted that this method is the faster for any spectrum.
    Always,
    /// Divide and conquer takes over if the eigenvalues prove too close for the single pass in plain `f64`.
    IfSeparated,
    /// Divide and conquer takes over if clusters would add more than this fraction to the time.
    WithinSurcharge(f64),
}

#[derive(Clone, Copy)]
pub struct Plan {
    pub task: Task,
    /// `None` for a matrix that is tridiagonal already.
    pub stages: Option<Stages>,
    pub solver: Solver,
    pub twisted: Option<Twisted>,
}

impl Plan {
    #[inline(always)]
    pub fn new(task: Task) -> Self {
        let Task { order, shape, goal, count, .. } = task;
        let (with_vectors, is_graded) = (goal == Goal::Pairs, shape == Shape::GradedTridiagonal);

        // Two stages read the matrix far less often than one, but double the work for each vector.
        let two_stage_from = match (task.bits, task.lanes) {
            (64, 8) => tuning::TWO_STAGE_ON_AVX512_FROM,
            _ => tuning::TWO_STAGE_FROM,
        };
        let suits_two_stages =
            goal == Goal::Values || with_vectors && count * tuning::TWO_STAGE_SHARE <= order;
        let stages = match shape {
            Shape::Tridiagonal | Shape::GradedTridiagonal => None,
            Shape::Real if order * task.divisor >= two_stage_from && suits_two_stages => {
                Some(Stages::Two)
            }
            _ => Some(Stages::One { blocked_columns: task.blocked_columns() }),
        };

        let twisted = if with_vectors { twisted_if_cheaper(task) } else { None };
        let is_bisected = task.suits_bisection();
        let is_small = order * task.divisor < tuning::DIVIDE_VALUES_FROM;
        let solver = match twisted {
            Some(_) if is_bisected || is_graded => Solver::Bisection,
            // Root-free QR is less accurate than divide and conquer, so it gives the shifts only for `f32` results.
            Some(_) if is_small && task.ends_in_f32 => Solver::Qr,
            None if !with_vectors && is_bisected && order >= tuning::BISECTION_FROM => {
                Solver::Bisection
            }
            None if !with_vectors && is_small && !is_graded => Solver::Qr,
            None if order <= tuning::QR_UP_TO && !is_graded => Solver::Qr,
            _ => Solver::DivideAndConquer,
        };
        Self { task, stages, solver, twisted }
    }

    /// Whether the block's elements or eigenvalues may yet change the plan to divide and conquer.
    #[inline(always)]
    pub fn is_provisional(&self) -> bool {
        self.twisted.is_some_and(|twisted| twisted != Twisted::Always)
    }

    /// This plan, with divide and conquer in place of twisted factorisations.
    #[inline]
    pub fn fallback(&self) -> Self {
        Self { solver: Solver::DivideAndConquer, twisted: None, ..*self }
    }

    /// Logs the plan, and reserves one heap block for its workspace and that of an `earlier` step. A problem that does
    /// not fit is then refused before its reduction. An interval's vectors are left out: their number is unknown.
    #[inline(always)]
    pub fn begin<T: Working>(&self, cx: &Context, earlier: impl FnOnce() -> Bytes) {
        // The workspace of a smaller order is on the stack.
        if self.task.order > tuning::QR_UP_TO || cx.settings.verbose {
            let [kept, given_back] = earlier();
            let total = kept + given_back.max(self.workspace::<T>(cx));
            cx.record_plan(self.names(), total);
            cx.workspace.reserve(total);
        }
    }

    /// The workspace in bytes. For a tridiagonal block this excludes the vectors, which may be in the caller's array.
    #[inline(never)]
    fn workspace<T: Working>(&self, cx: &Context) -> usize {
        let (Task { order, shape, goal, count, .. }, threads) = (self.task, cx.team.threads());
        let solver = |plan: &Self| {
            with_simd!(cx.settings.kernel, T, |simd| plan.solver_workspace(simd, threads))
        };
        let Some(stages) = self.stages else { return solver(self) };
        let (steps, is_complex) = (Steps::<T>::new(cx), shape == Shape::Complex);
        let [kept, given_back] =
            steps.reduction_workspace(is_complex, order, stages, goal == Goal::Pairs);
        let with_vectors = |plan: &Self| {
            let columns = if plan.twisted.is_some() { count } else { order };
            matrix_bytes::<T>(order, columns) + solver(plan)
        };
        let later = match goal {
            Goal::Tridiagonal => 0,
            Goal::Values => solver(self),
            Goal::Pairs => {
                let fallback =
                    if self.is_provisional() { with_vectors(&self.fallback()) } else { 0 };
                // A pencil's strips are padded to whole registers.
                let height = (order << usize::from(is_complex)) + steps.lanes();
                with_vectors(self).max(fallback)
                    + bytes::<T>(threads * height * steps.strip_width())
            }
        };
        kept + given_back.max(later)
    }

    fn solver_workspace<S: Simd>(&self, _: S, threads: usize) -> usize {
        let Task { order, shape, goal, count, .. } = self.task;
        let has_vectors = goal == Goal::Pairs && self.twisted.is_none();
        let solver = match self.solver {
            Solver::Qr | Solver::Bisection => 0,
            _ if has_vectors && shape != Shape::GradedTridiagonal => {
                divide::workspace::<S>(order, threads, true)
            }
            _ => divide::workspace::<S::F64>(order, threads, has_vectors),
        };
        let twisted =
            self.twisted.map_or(0, |_| twisted::workspace::<S::F64>(order, count, threads));
        // A copy of the block, the sizes of its rows, and the eigenvalues with their columns.
        solver + twisted + 3 * bytes::<f64>(order) + bytes::<f64>(count) + bytes::<u32>(count)
    }

    pub fn names(&self) -> [&'static str; 3] {
        let reduction = match self.stages {
            None => "",
            Some(Stages::One { blocked_columns: 0 }) => "fused",
            Some(Stages::One { .. }) => "blocked",
            Some(Stages::Two) => "two-stage",
        };
        let solver = match self.solver {
            _ if self.task.goal == Goal::Tridiagonal => "",
            Solver::Qr => "qr",
            Solver::DivideAndConquer => "divide-and-conquer",
            Solver::Bisection => "bisection",
        };
        [reduction, solver, self.twisted.map_or("", |_| "twisted")]
    }
}

/// For k of n pairs, twisted factorisations cost O(k n). Divide and conquer costs O(n m²), where the number m of
/// vectors that do not deflate may be anything from 0 to n.
#[inline(always)]
fn twisted_if_cheaper(task: Task) -> Option<Twisted> {
    let Task { order, count, sample, .. } = task;
    let is_graded = task.shape == Shape::GradedTridiagonal;
    let share = tuning::TWISTED_SHARE * if order < tuning::SAMPLE_FROM { 1 } else { 2 };
    if order >= tuning::TWISTED_FROM && count * share <= order {
        return Some(Twisted::Always);
    }
    let may_be_separated = task.ends_in_f32 && task.is_well_coupled && order > tuning::QR_UP_TO;
    if order < tuning::SAMPLE_FROM {
        return may_be_separated.then_some(Twisted::IfSeparated);
    }
    let merges = (sample.extended * order as f64).powi(2);
    if is_graded {
        let wins = (count * tuning::GRADED_TWISTED_COST) as f64 <= merges;
        return wins.then_some(Twisted::WithinSurcharge(f64::INFINITY));
    }
    let merges = (merges * (task.bits as f64 / 64.0)).max((order * tuning::DEFLATED_COST) as f64);
    let is_bisected = task.suits_bisection();
    let wins = |cost: usize| {
        let cost = count * (cost + if is_bisected { tuning::BISECTION_COST } else { 0 });
        cost as f64 * (1.0 + tuning::CLUSTER_SURCHARGE * sample.clustered) <= merges
    };
    if wins(tuning::TWISTED_COST) {
        let margin = (order as f64).powi(2) / (count * tuning::TWISTED_COST) as f64 - 1.0;
        Some(Twisted::WithinSurcharge(if is_bisected { f64::INFINITY } else { margin }))
    } else {
        (may_be_separated && wins(tuning::SEPARATED_COST)).then_some(Twisted::IfSeparated)
    }
}

#[cfg(test)]
mod tests {
    use super::{Goal::*, *};

    #[test]
    fn each_side_of_each_crossover() {
        let dense = |order, goal, count| {
            let (shape, sample) = (Shape::Real, Sample::BEST);
            Task {
                order,
                shape,
                goal,
                count,
                bits: 64,
                lanes: 4,
                divisor: 1,
                ends_in_f32: false,
                is_well_coupled: true,
                sample,
            }
        };
        let block =
            |order, goal, count| Task { shape: Shape::Tridiagonal, ..dense(order, goal, count) };
        let graded = |order, goal, count| Task {
            shape: Shape::GradedTridiagonal,
            ..dense(order, goal, count)
        };
        let rounded = |order| Task { ends_in_f32: true, ..block(order, Pairs, order) };
        let sampled = |extended, clustered| Task {
            sample: Sample { extended, clustered },
            ..block(1000, Pairs, 1000)
        };
        let on_avx512 = |order| Task { lanes: 8, ..dense(order, Values, 1) };
        #[rustfmt::skip]
        let table = [
            (dense(1201, Values, 1), "two-stage bisection", Task { shape: Shape::Complex, ..dense(1201, Values, 1) }, "blocked bisection"),
            (Task { divisor: 8, ..dense(150, Tridiagonal, 0) }, "fused", Task { divisor: 8, ..dense(151, Tridiagonal, 0) }, "blocked"),
            (dense(1200, Tridiagonal, 0), "fused", dense(1201, Tridiagonal, 0), "blocked"),
            (dense(1200, Values, 1), "fused bisection", dense(1201, Values, 1), "two-stage bisection"),
            (on_avx512(849), "fused bisection", on_avx512(850), "two-stage bisection"),
            (dense(1800, Pairs, 300), "two-stage bisection twisted", dense(1800, Pairs, 301), "blocked bisection twisted"),
            (block(24, Values, 1), "qr", block(25, Values, 1), "bisection"),
            (block(100, Values, 25), "bisection", block(100, Values, 26), "qr"),
            (block(639, Values, 639), "qr", block(640, Values, 640), "divide-and-conquer"),
            (block(24, Pairs, 24), "qr", block(25, Pairs, 25), "divide-and-conquer"),
            (block(15, Pairs, 1), "qr", block(16, Pairs, 1), "bisection twisted"),
            (block(120, Pairs, 20), "bisection twisted", block(120, Pairs, 21), "divide-and-conquer"),
            (block(255, Pairs, 60), "divide-and-conquer", block(256, Pairs, 60), "bisection twisted"),
            (block(499, Pairs, 499), "divide-and-conquer", block(500, Pairs, 500), "divide-and-conquer twisted"),
            (sampled(0.70, 0.0), "divide-and-conquer", sampled(0.71, 0.0), "divide-and-conquer twisted"),
            (sampled(1.0, 0.19), "divide-and-conquer twisted", sampled(1.0, 0.21), "divide-and-conquer"),
            (rounded(24), "qr", rounded(25), "qr twisted"),
            (rounded(100), "qr twisted", Task { is_well_coupled: false, ..rounded(100) }, "divide-and-conquer"),
            (rounded(639), "qr twisted", rounded(640), "divide-and-conquer twisted"),
            (graded(24, Values, 1), "divide-and-conquer", graded(25, Values, 1), "bisection"),
            (graded(2499, Pairs, 2499), "divide-and-conquer", graded(2500, Pairs, 2500), "bisection twisted"),
        ];
        let steps = |task| Plan::new(task).names().join(" ").trim().to_owned();
        for (row, (near, before, far, after)) in table.into_iter().enumerate() {
            assert_eq!([steps(near), steps(far)], [before, after], "row {row}");
        }
    }
}
