//! Eigenvalues by index, each as accurate as the matrix elements determine it, however small it is.
//!
//! Sturm counts shrink a bracket for each eigenvalue, so none can be missed. Once a bracket holds just one,
//! Ostrowski's square-root iteration steps by `(sum of (eigenvalue - shift)^-2)^(-1/2)`. That is a lower bound on the
//! distance to the spectrum, so a step never passes an eigenvalue. Convergence is cubic.
//!
//! LAPACK's counterpart is DSTEBZ (Barth, Martin and Wilkinson, 1967), which only bisects. The error is that
//! of the counts: see `sturm`.

pub mod confirm;
pub mod sturm;

use super::matrix::TridiagonalRef;
use crate::error::Result;
use crate::float::{larger, power_of_two};
use crate::kernel::with_simd;
use crate::runtime::tuning;
use crate::runtime::{Context, Method};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use sturm::{Evaluation, SHIFTS, ordinal_cut};

/// An eigenvalue of at most this magnitude is returned as zero. The bound is far enough above `PIVOT_FLOOR` for
/// `twisted` to separate such eigenvalues.
pub const RESOLUTION: f64 = power_of_two(-860);

/// If a step shrinks the distance to the spectrum by this factor, no other eigenvalue is within the step's length.
const CLEAR_CONTRACTION: f64 = 1.0 / 16.0;

/// A step `h` is the last if `h <= LAST_STEP[0] * |shift|` and `h < LAST_STEP[1] * gap`, with `gap` the distance to
/// the other eigenvalues. The remaining error, `h * (h / gap)^2`, is then below `eps * |shift|`.
const LAST_STEP: [f64; 2] = [power_of_two(-20), power_of_two(-17)];

/// The eigenvalues with these indices, ascending.
pub fn eigenvalues<'w>(
    cx: &Context<'w>,
    matrix: TridiagonalRef,
    wanted: Range<usize>,
) -> Result<&'w mut [f64]> {
    let values = cx.workspace.zeros(wanted.len())?;
    find_some(cx, matrix, wanted.start, values, &|_, _| [true; SHIFTS]);
    Ok(values)
}

/// Fills `values`, the eigenvalues from index `first`, from `estimates` with errors of order `eps * norm(T)`. A batch
/// is recomputed by bisection if an estimate in it is close to another or to zero, since `twisted` must separate them.
pub fn sharpen(
    cx: &Context,
    matrix: TridiagonalRef,
    first: usize,
    estimates: &[f64],
    values: &mut [f64],
) {
    const CLOSE: f64 = power_of_two(-26);
    let is_due = |k: usize| {
        let others = [estimates.get(k.wrapping_sub(1)), estimates.get(k + 1), Some(&0.0)];
        others.into_iter().flatten().any(|other| (other - estimates[k]).abs() < CLOSE)
    };
    values.copy_from_slice(estimates);
    if (0..values.len()).any(is_due) {
        let are_due = |k: usize, batch: &[f64]| [(k..k + batch.len()).any(is_due); SHIFTS];
        find_some(cx, matrix, first, values, &are_due);
    }
}

/// Computes some of `values`, the eigenvalues from index `first`. For the batch that starts at `values[k]`,
/// `are_due(k, batch)` says which to compute.
pub fn find_some(
    cx: &Context,
    matrix: TridiagonalRef,
    first: usize,
    values: &mut [f64],
    are_due: &(dyn Fn(usize, &[f64]) -> [bool; SHIFTS] + Sync),
) {
    let (kernel, is_used) = (cx.settings.kernel, AtomicBool::new(false));
    cx.team.drain(values.chunks_mut(SHIFTS).zip((0..).step_by(SHIFTS)), |(values, k)| {
        let are_due = &are_due(k, values)[..values.len()];
        if are_due.contains(&true) {
            is_used.store(true, Relaxed);
            find_batch(
                &|shifts| with_simd!(kernel, f64, |simd| sturm::evaluate(simd, matrix, shifts)),
                whole(matrix),
                first + k,
                are_due,
                values,
            );
        }
    });
    if is_used.into_inner() {
        cx.record(Method::Bisection);
        // Equal eigenvalues from different batches may differ in the last place.
        values.sort_unstable_by(f64::total_cmp);
    }
}

/// A bracket of the whole spectrum, from Gershgorin's theorem.
fn whole(matrix: TridiagonalRef) -> Bracket {
    let (low, high) = matrix.discs().fold((f64::MAX, f64::MIN), |(low, high), (centre, radius)| {
        (-larger(-low, radius - centre), larger(high, centre + radius))
    });
    Bracket {
        low: Evaluation { shift: low, count: 0, distance: f64::NAN },
        high: Evaluation { shift: high, count: matrix.order(), distance: f64::NAN },
        ..Bracket::default()
    }
}

/// An interval that contains eigenvalue `index`, and the state of the iteration for it.
#[derive(Clone, Copy, Default)]
struct Bracket {
    index: usize,
    low: Evaluation,
    high: Evaluation,
    /// The next shift of the iteration, and the length of the step to it.
    step: Option<(f64, f64)>,
    /// A lower bound on the distance to the other eigenvalues.
    clearance: f64,
    /// Whether the last pass did not halve the bracket.
    is_stalled: bool,
}

/// Computes eigenvalue `first + i` wherever `are_due[i]`. The shifts of a pass are divided evenly among the
/// unconverged brackets, and every count updates all of them.
fn find_batch(
    evaluate: &dyn Fn(&[f64; SHIFTS]) -> [Evaluation; SHIFTS],
    whole: Bracket,
    first: usize,
    are_due: &[bool],
    values: &mut [f64],
) {
    let (mut brackets, mut open, mut pass) = ([whole; SHIFTS], 0, 0);
    for i in (0..values.len()).filter(|&i| are_due[i]) {
        (brackets[open].index, open) = (first + i, open + 1);
    }
    while open > 0 {
        let share = SHIFTS / open;
        let evaluations =
            evaluate(&choose_shifts(&brackets[..open], share, pass < tuning::EVEN_PASSES));
        let (evaluations, mut kept) = (&evaluations[..open * share], 0);
        for i in 0..open {
            let mut bracket = brackets[i];
            match bracket.advance(evaluations, i * share) {
                Some(value) if value.abs() <= RESOLUTION => values[bracket.index - first] = 0.0,
                Some(value) => values[bracket.index - first] = value,
                None => (brackets[kept], kept) = (bracket, kept + 1),
            }
        }
        (open, pass) = (kept, pass + 1);
    }
}

/// The shifts of the next pass, `share` for each bracket. Identical brackets pool theirs to subdivide the interval.
/// A pending Ostrowski step takes its bracket's first shift.
fn choose_shifts(brackets: &[Bracket], share: usize, is_even: bool) -> [f64; SHIFTS] {
    let mut shifts = [brackets[0].high.shift; SHIFTS];
    let mut rest = &mut shifts[..];
    for group in
        brackets.chunk_by(|a, b| (a.low.shift, a.high.shift) == (b.low.shift, b.high.shift))
    {
        let bracket = &group[0];
        let mut cuts = rest.split_off_mut(..group.len() * share).expect("a share for each");
        let (mut low, mut high) = (bracket.low.shift, bracket.high.shift);
        if let Some((shift, _)) = bracket.step {
            *cuts.split_off_first_mut().expect("a share is not empty") = shift;
        } else if let Some(window) = bracket.cluster().filter(|_| cuts.len() >= 2) {
            [low, high] = window;
            cuts.split_off_mut(..2).expect("two cuts").copy_from_slice(&window);
        }
        let spacing = 1.0 / (cuts.len() + 1) as f64;
        for (i, cut) in (1..).zip(cuts) {
            let fraction = f64::from(i) * spacing;
            *cut = if is_even {
                low + (high - low) * fraction
            } else {
                ordinal_cut(low, high, fraction)
            };
        }
    }
    shifts
}

impl Bracket {
    /// Updates the bracket from a pass, in which `evaluations[own]` is at this bracket's Ostrowski step if it made one.
    /// Returns the eigenvalue once it has converged.
    fn advance(&mut self, evaluations: &[Evaluation], own: usize) -> Option<f64> {
        let last_step = self.step.take().filter(|&(shift, _)| shift == evaluations[own].shift);
        let mut start = None;
        let last_ends = [self.low.shift, self.high.shift];
        for (i, evaluation) in evaluations.iter().enumerate() {
            if self.low.shift < evaluation.shift && evaluation.shift < self.high.shift {
                *(if evaluation.count > self.index { &mut self.high } else { &mut self.low }) =
                    *evaluation;
                // A step that converges slowly is followed by subdivision, so that the bracket keeps shrinking.
                if last_step.is_none() || i != own {
                    start = Some(evaluation);
                }
            }
        }
        if let Some((_, length)) = last_step {
            let Evaluation { shift, distance, .. } = evaluations[own];
            // A step that was clamped to an end of the bracket says nothing about the rate of convergence.
            if distance <= CLEAR_CONTRACTION * length
                && shift != last_ends[0]
                && shift != last_ends[1]
            {
                self.clearance = larger(self.clearance, length);
            }
            if distance <= LAST_STEP[0] * shift.abs() && distance < LAST_STEP[1] * self.clearance {
                return Some(self.stepped(&evaluations[own]));
            }
            if distance < length / 2.0 {
                start = Some(&evaluations[own]);
            }
        }
        let (low, high) = (self.low.shift, self.high.shift);
        if high - low <= f64::EPSILON * larger(-low, high) + RESOLUTION {
            return Some(low.midpoint(high));
        }
        self.is_stalled = 2.0 * (high - low) > last_ends[1] - last_ends[0];
        let is_isolated = self.high.count - self.low.count == 1;
        self.step = start
            .filter(|start| is_isolated && start.distance > 0.0)
            .map(|start| (self.stepped(start), start.distance));
        None
    }

    /// A much smaller interval, if the `m` eigenvalues in the bracket seem to be a tight cluster. From either end, the
    /// step for a root of multiplicity `m`, `sqrt(m) * distance`, does not pass their mean.
    fn cluster(&self) -> Option<[f64; 2]> {
        let (low, high, root) =
            (self.low, self.high, ((self.high.count - self.low.count) as f64).sqrt());
        let (up, down) = (low.shift + root * low.distance, high.shift - root * high.distance);
        let (middle, width) = (up.midpoint(down), high.shift - low.shift);
        let radius = (down - up).abs() / 2.0 + f64::EPSILON * (middle.abs() + 64.0 * width);
        (!self.is_stalled && 16.0 * radius < width).then_some([middle - radius, middle + radius])
    }

    /// The shift after an Ostrowski step from this evaluation, clamped to the bracket.
    fn stepped(&self, from: &Evaluation) -> f64 {
        let step = if from.count > self.index { -from.distance } else { from.distance };
        (from.shift + step).clamp(self.low.shift, self.high.shift)
    }
}
