//! The choice of methods. [`Plan::new`] makes it from numbers alone, by the crossovers in `runtime::tuning`.
//!
//! A matrix gets a plan before it is reduced. Once its form is split and counted, each unreduced block
//! gets one of its own, which knows more.

use super::request::{Request, Wanted};
use super::shape::Shape;
use crate::float::Float;
use crate::kernel::Simd;
use crate::kernel::product::strip_width;
use crate::reduction::{BlockReflectors, Reduced, Stages};
use crate::runtime::{Context, bytes, matrix_bytes, tuning};
use crate::tridiagonal::sample::Sample;
use crate::tridiagonal::{divide, twisted};

#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// The tridiagonal form, with one reflector per column.
    Form,
    Values,
    Pairs,
}

/// All that a plan depends on. The number of threads is not here, and so cannot change a result.
#[derive(Clone, Copy)]
pub struct Task {
    pub order: usize,
    pub shape: Shape,
    pub goal: Goal,
    /// The eigenvalues that are wanted, or 0 for an interval that has not been counted.
    pub count: usize,
    /// The size of the reals that are computed in, and how many fill a register.
    pub bits: usize,
    pub lanes: usize,
    /// Whether the vectors end in `f32`.
    pub ends_in_f32: bool,
    /// These two are optimistic until `Unreduced::for_pairs` has measured them.
    pub is_well_coupled: bool,
    pub sample: Sample,
}

impl Task {
    /// For a dense matrix that needs no special care, and a caller in `R`.
    #[inline(always)]
    pub fn new<S: Simd, R: Float>(order: usize, goal: Goal, count: usize) -> Self {
        let (shape, bits, lanes, sample) = (Shape::Plain, S::Real::BITS, S::LANES, Sample::BEST);
        let (ends_in_f32, is_well_coupled) = (R::BITS == 32, true);
        Self { order, shape, goal, count, bits, lanes, ends_in_f32, is_well_coupled, sample }
    }

    #[inline(always)]
    fn suits_bisection(&self) -> bool {
        self.count * tuning::BISECTION_SHARE <= self.order
    }

    #[inline(always)]
    pub fn of<S: Simd, R: Float>(request: &Request) -> Self {
        let count = if let Wanted::Indices(indices) = &request.wanted { indices.len() } else { 0 };
        let goal = if request.with_vectors { Goal::Pairs } else { Goal::Values };
        Self { ends_in_f32: request.ends_in_f32, ..Self::new::<S, R>(request.order, goal, count) }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Reduction {
    /// The matrix is tridiagonal already.
    None,
    /// Straight-line code, which also tells the matrix's shape.
    Unrolled,
    /// The steps in `solve::graded`, or for a form alone those in `reduction::graded`.
    Graded,
    Householder(Stages),
}

/// What finds the eigenvalues of the form, and their vectors too unless those are [`Twisted`].
#[derive(Clone, Copy, PartialEq)]
pub enum Solver {
    Qr,
    DivideAndConquer,
    Bisection,
}

/// Each vector comes from a twisted factorisation, at a cost that is linear in the order.
#[derive(Clone, Copy, PartialEq)]
pub enum Twisted {
    /// They are so few that no spectrum makes that the slower way.
    Always,
    /// Divide and conquer takes over if the eigenvalues prove to be too close for the cheap pass in plain `f64`,
    IfSeparated,
    /// or if clusters would add more than this fraction to the time.
    WithinSurcharge(f64),
}

#[derive(Clone, Copy)]
pub struct Plan {
    pub task: Task,
    pub reduction: Reduction,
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
        let reduction = match shape {
            Shape::Tridiagonal | Shape::GradedTridiagonal => Reduction::None,
            Shape::Graded => Reduction::Graded,
            _ if task.bits == 64 && order <= tuning::UNROLLED_UP_TO => Reduction::Unrolled,
            _ if order >= two_stage_from && suits_two_stages => {
                Reduction::Householder(Stages::Two { with_vectors })
            }
            _ => Reduction::Householder(Stages::One { blocked_columns: blocked_columns(order) }),
        };

        let twisted = if with_vectors { twisted_if_cheaper(task) } else { None };
        let is_bisected = task.suits_bisection();
        let is_small = order < tuning::DIVIDE_VALUES_FROM;
        let solver = match twisted {
            Some(_) if is_bisected || is_graded => Solver::Bisection,
            // Root-free QR is the less accurate, which only `f32` hides.
            Some(_) if is_small && task.ends_in_f32 => Solver::Qr,
            None if !with_vectors && is_bisected && order >= tuning::BISECTION_FROM => {
                Solver::Bisection
            }
            None if !with_vectors && is_small && !is_graded => Solver::Qr,
            None if order <= tuning::QR_UP_TO && !is_graded => Solver::Qr,
            _ => Solver::DivideAndConquer,
        };
        Self { task, reduction, solver, twisted }
    }

    /// Whether a look at the block may yet change the plan to divide and conquer.
    #[inline(always)]
    pub fn is_provisional(&self) -> bool {
        self.twisted.is_some_and(|twisted| twisted != Twisted::Always)
    }

    /// The same task by divide and conquer.
    #[inline]
    pub fn fallback(&self) -> Self {
        Self { solver: Solver::DivideAndConquer, twisted: None, ..*self }
    }

    /// Logs the plan, and has one heap block hold its workspace and `more` bytes. A problem that does not
    /// fit is then refused before its reduction, not after. An interval's vectors are not yet counted in.
    #[inline(always)]
    pub fn begin<S: Simd>(&self, cx: &Context, more: impl FnOnce() -> usize) {
        // The workspace of a smaller order is on the stack.
        if self.task.order > tuning::QR_UP_TO || cx.settings.verbose {
            let total = self.workspace::<S>(cx.team.threads()) + more();
            cx.record_plan(self.names(), total);
            cx.workspace.reserve(total);
        }
    }

    /// The bytes that the steps take. A block's are without the vectors, which may be the caller's.
    pub fn workspace<S: Simd>(&self, threads: usize) -> usize {
        let Task { order, goal, count, .. } = self.task;
        let reduction = match self.reduction {
            Reduction::None => return self.solver_workspace::<S>(threads),
            Reduction::Unrolled | Reduction::Graded => return 0,
            Reduction::Householder(stages) => Reduced::<S>::workspace(order, stages),
        };
        let with_vectors = |plan: &Self| {
            let columns = if plan.twisted.is_some() { count } else { order };
            matrix_bytes::<S::Real>(order, columns) + plan.solver_workspace::<S>(threads)
        };
        reduction
            + match goal {
                Goal::Form => 0,
                Goal::Values => self.solver_workspace::<S>(threads),
                Goal::Pairs => {
                    let fallback =
                        if self.is_provisional() { with_vectors(&self.fallback()) } else { 0 };
                    let strips = bytes::<S::Real>(threads * order * strip_width::<S>());
                    with_vectors(self).max(fallback)
                        + BlockReflectors::<S>::workspace(order)
                        + strips
                }
            }
    }

    fn solver_workspace<S: Simd>(&self, threads: usize) -> usize {
        let Task { order, shape, goal, count, .. } = self.task;
        let has_vectors = goal == Goal::Pairs && self.twisted.is_none();
        let solver = match self.solver {
            Solver::Qr | Solver::Bisection => 0,
            _ if has_vectors && shape != Shape::GradedTridiagonal => {
                divide::workspace::<S>(order, threads, true)
            }
            _ => divide::workspace::<S::Wide>(order, threads, has_vectors),
        };
        let twisted =
            self.twisted.map_or(0, |_| twisted::workspace::<S::Wide>(order, count, threads));
        // A copy of the block, the sizes of its rows, and the eigenvalues with their columns.
        solver + twisted + 3 * bytes::<f64>(order) + bytes::<f64>(count) + bytes::<u32>(count)
    }

    pub fn names(&self) -> [&'static str; 3] {
        let reduction = match self.reduction {
            Reduction::None => "",
            Reduction::Unrolled => "unrolled",
            Reduction::Graded => return ["graded", "", ""],
            Reduction::Householder(Stages::One { blocked_columns: 0 }) => "fused",
            Reduction::Householder(Stages::One { .. }) => "blocked",
            Reduction::Householder(Stages::Two { .. }) => "two-stage",
        };
        let solver = match self.solver {
            _ if self.task.goal == Goal::Form => "",
            Solver::Qr => "qr",
            Solver::DivideAndConquer => "divide-and-conquer",
            Solver::Bisection => "bisection",
        };
        [reduction, solver, self.twisted.map_or("", |_| "twisted")]
    }
}

/// Whether a pencil or a complex matrix is first offered to `solve::small`, which computes in `f64`.
#[inline(always)]
pub fn suits_columns<R: Float>(cx: &Context, order: usize, cost: usize) -> bool {
    order <= tuning::COLUMNS_UP_TO && (R::BITS == 64 || order * cost <= cx.settings.widen_up_to)
}

/// The leading columns that a reduction in one stage takes in blocks, until the rest fits in cache.
#[inline(always)]
pub fn blocked_columns(order: usize) -> usize {
    order.saturating_sub(tuning::FUSED_UP_TO).next_multiple_of(tuning::REDUCTION_BLOCK)
}

/// Twisted factorisations cost in proportion to the count times the order. Divide and conquer costs the
/// order times the square of the number of vectors that do not deflate, which may be none or all.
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
    let merges = (sample.wide * order as f64).powi(2);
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

/// Evaluates `$body` with the `Simd` in which a problem of this order in `$real` is computed.
macro_rules! with_precision {
    ($cx:expr, $real:ty, $order:expr, |$simd:ident| $body:expr) => {
        if const { <$real>::BITS == 64 } || $order <= $cx.settings.widen_up_to {
            $crate::kernel::with_simd!($cx.settings.kernel, f64, |$simd| $body)
        } else if const { <$real>::BITS == 32 } {
            $crate::kernel::with_simd!($cx.settings.kernel, f32, |$simd| $body)
        } else {
            unreachable!()
        }
    };
}
pub(super) use with_precision;

#[cfg(test)]
mod tests {
    use super::{Goal::*, *};
    use crate::kernel::Portable;

    #[test]
    fn each_side_of_each_crossover() {
        let dense = |order, goal, count| Task {
            lanes: 4,
            ..Task::new::<Portable<f64>, f64>(order, goal, count)
        };
        let block =
            |order, goal, count| Task { shape: Shape::Tridiagonal, ..dense(order, goal, count) };
        let graded = |order, goal, count| Task {
            shape: Shape::GradedTridiagonal,
            ..dense(order, goal, count)
        };
        let rounded = |order| Task { ends_in_f32: true, ..block(order, Pairs, order) };
        let sampled = |wide, clustered| Task {
            sample: Sample { wide, clustered },
            ..block(1000, Pairs, 1000)
        };
        let on_avx512 = |order| Task { lanes: 8, ..dense(order, Values, 1) };
        #[rustfmt::skip]
        let table = [
            (dense(8, Form, 0), "unrolled", dense(9, Form, 0), "fused"),
            (dense(8, Form, 0), "unrolled", Task { bits: 32, ..dense(8, Form, 0) }, "fused"),
            (dense(9, Pairs, 9), "fused qr", Task { shape: Shape::Graded, ..dense(9, Pairs, 9) }, "graded"),
            (dense(1200, Form, 0), "fused", dense(1201, Form, 0), "blocked"),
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
