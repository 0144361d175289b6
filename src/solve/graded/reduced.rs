//! Solves a sorted matrix by its reduction. If that is in doubt, it finds the vectors of the small
//! eigenvalues that are wanted, and of as few others as `refine` needs to mend them.

use super::output::Output;
use super::products::Strips;
use super::reduction::{Reduction, reduce};
use super::refine::{Inverse, refine};
use super::sorted::Sorted;
use crate::error::Result;
use crate::float::larger;
use crate::kernel::Simd;
use crate::reduction::Stages;
use crate::runtime::Context;
use crate::runtime::tuning;
use crate::solve::gather;
use crate::solve::plan::{self, Goal, Plan, Task};
use crate::solve::request::{Solution, Wanted};
use crate::tolerance::{Tolerance, ordinary_error};
use crate::tridiagonal::Split;
use std::ops::Range;

/// The eigenvalues that the reduction may have spoilt.
struct DoubtfulValues {
    /// They are smaller than this, and have these indices.
    level: f64,
    indices: Range<usize>,
    /// The backward error's norm.
    noise: f64,
}

/// The pairs that are mended together.
#[derive(Default)]
struct Mended {
    indices: Range<usize>,
    /// Whether the other eigenvectors leave too large an error in them, unless they are removed.
    needs_others: bool,
}

fn overlap(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    a.start.max(b.start)..a.end.min(b.end)
}

/// The least range that holds both.
fn hull(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    match (a.is_empty(), b.is_empty()) {
        (true, _) => b.clone(),
        (_, true) => a.clone(),
        _ => a.start.min(b.start)..a.end.max(b.end),
    }
}

impl DoubtfulValues {
    /// The number of eigenvalues up to `bound`, if the form can tell.
    fn count<S: Simd<Real = f64>>(&self, simd: S, split: &mut Split, bound: f64) -> Option<usize> {
        let margin = if bound.abs() < self.level { 4.0 * self.noise } else { 0.0 };
        let near = split.select_interval(simd, [bound - margin, bound + margin]);
        near.is_empty().then_some(near.start)
    }

    /// What must be mended for the sake of `wanted`. A pair that is left out leaves an error of `noise^2`
    /// over its distance in a value, and of `noise` over that in a vector.
    fn neighbours<S: Simd<Real = f64>>(
        &self,
        cx: &Context,
        simd: S,
        split: &mut Split,
        wanted: &Range<usize>,
        sorted: &Sorted,
        tolerance: Tolerance,
    ) -> Result<Mended> {
        let wanted = overlap(wanted, &self.indices);
        if wanted.is_empty() {
            return Ok(Mended::default());
        }
        let radius = |value: f64| {
            let own_scale = larger(sorted.least_diagonal(), value - self.noise);
            let for_vectors =
                Some(self.noise / tolerance.relative).filter(|&radius| value < radius);
            larger(
                self.noise / own_scale * self.noise / tolerance.scaled,
                for_vectors.unwrap_or(0.0),
            )
        };
        let (indices, radius) = if 4 * wanted.len() > self.indices.len() {
            (self.indices.clone(), radius(0.0))
        } else {
            split.select_indices(simd, wanted.clone());
            let values = gather::eigenvalues(cx, simd, split)?;
            let [first, last] =
                [values[0], values[values.len() - 1]].map(|x| x * split.scale.outward);
            let radius = radius(larger(0.0, larger(first, -last)));
            let near = split.select_interval(simd, [first - radius, last + radius]);
            (hull(&overlap(&near, &self.indices), &wanted), radius)
        };
        Ok(match radius > self.level {
            true if tuning::REFINED_ALONE_SHARE * indices.len() > sorted.order() => {
                Mended { indices: 0..sorted.order(), needs_others: false }
            }
            needs_others => Mended { indices, needs_others },
        })
    }
}

/// Everything is in the unit of `sorted`, and the vectors have its order of rows.
pub fn solve<S: Simd<Real = f64>>(
    cx: &Context,
    simd: S,
    sorted: &Sorted,
    wanted: &Wanted,
    tolerance: Tolerance,
    mut output: Output,
) -> Result<Solution> {
    let order = sorted.order();
    // With one more row, and with as many vectors as count as few.
    let task = Task::new::<S, f64>(order + 1, Goal::Pairs, order / tuning::REFINED_ALONE_SHARE);
    let reduction = plan::Reduction::Householder(Stages::One {
        blocked_columns: plan::blocked_columns(order + 1),
    });
    Plan { reduction, ..Plan::new(task) }.begin::<S>(cx, || 0);
    let (reflectors, t) = reduce(cx, simd, sorted)?;
    let reduction = Reduction::new(cx, simd, &reflectors, t)?;
    let level = tolerance.doubtful_under::<f64>(t.largest());
    let certified =
        if level.is_some() { reduction.certify(cx, sorted, tolerance)? } else { Some(tolerance) };
    let level = level.filter(|_| certified.is_none());
    // Values that will be replaced need no confirming.
    let for_form = certified.unwrap_or(Tolerance { scaled: f64::INFINITY, ..tolerance });
    let mut split = Split::new::<S, f64>(cx, simd, t.copy(cx.workspace)?, for_form)?;
    let norm = split.infinity_norm_times(Solution::NORM_UNIT);
    let doubt = DoubtfulValues {
        indices: level.map_or(0..0, |level| split.select_interval(simd, [-level, level])),
        level: level.unwrap_or(0.0),
        noise: ordinary_error::<f64>() * t.largest(),
    };

    // Each end is an index, or a bound that the form cannot place. Then every call mends all the pairs in
    // the same way, and so finds the same count.
    let ends = match *wanted {
        Wanted::Indices(ref indices) => [Ok(indices.start), Ok(indices.end)],
        Wanted::Interval { above, up_to } => {
            [above, up_to].map(|bound| doubt.count(simd, &mut split, bound).ok_or(bound))
        }
    };
    let (known, mended) = match ends {
        [Ok(start), Ok(end)] => {
            let known = start..end.max(start);
            (known.clone(), doubt.neighbours(cx, simd, &mut split, &known, sorted, tolerance)?)
        }
        _ => (0..0, Mended { indices: 0..order, needs_others: false }),
    };
    let paired = if output.vectors.is_some() {
        hull(&mended.indices, &known)
    } else {
        mended.indices.clone()
    };
    if !known.is_empty() && overlap(&known, &paired) != known {
        split.select_indices(simd, known.clone());
        let values = gather::eigenvalues(cx, simd, &mut split)?;
        output.values.iter_mut().zip(values).for_each(|(to, x)| *to = *x * split.scale.outward);
    }
    if paired.is_empty() {
        return Ok(Solution { indices: known, norm });
    }

    let mut own = None;
    let mut vectors = match output.vectors(known.len()) {
        Some(given) if paired == known => given,
        _ => own.insert(cx.workspace.shared_matrix(cx.team, order, paired.len())?).reborrow(),
    };
    split.select_indices(simd, paired.clone());
    let values = reduction.pairs(cx, split, vectors.reborrow())?;
    if !mended.indices.is_empty() {
        // The shift is far below the other eigenvalues, and keeps the solution within range.
        let inverse: Inverse = &|strips: &mut Strips| reduction.solve(1e-11 * doubt.level, strips);
        let others = (mended.needs_others && paired.len() < order).then_some(inverse);
        refine(cx, simd, sorted.lower(), vectors, values, doubt.level, tolerance, others)?;
    }
    let count_up_to = |bound: f64| values.iter().filter(|&&value| value <= bound).count();
    let [start, end] = ends.map(|end| end.unwrap_or_else(count_up_to));
    let indices = start..end.max(start);
    output.take(cx, &indices, paired.start, values, own.map(|own| own.into_ref()))?;
    Ok(Solution { indices, norm })
}
