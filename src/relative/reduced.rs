//! Solves a sorted matrix by `A = Q T Q'`. If the reduction's backward error is too large for the small eigenvalues,
//! the wanted ones are refined, which needs their vectors and those of their neighbours.

use super::output::Output;
use super::products::Strips;
use super::reduction::BorderedReduction;
use super::refine::refine;
use super::sorted::Sorted;
use super::{hull, overlap};
use crate::classify::grading::least_mild_row;
use crate::error::Result;
use crate::float::larger;
use crate::normwise::gather::{self, Planned};
use crate::problem::{Solution, Wanted};
use crate::runtime::{Context, tuning};
use crate::scalar::Field;
use crate::tolerance::{Tolerance, normwise_error};
use crate::tridiagonal::Split;
use crate::view::MatMut;
use std::ops::Range;

/// The eigenvalues to which the reduction may have left too few digits.
struct SmallValues {
    /// They have `|λ| < level`, and these `indices`.
    level: f64,
    indices: Range<usize>,
    /// An estimate of `norm(A - Q T Q')`.
    noise: f64,
}

/// The pairs that are refined together.
#[derive(Default)]
struct ToRefine {
    indices: Range<usize>,
    /// Whether their vectors' components along all the other eigenvectors are too large, and must be removed.
    needs_others: bool,
}

/// An end of the wanted range.
#[derive(Clone, Copy)]
enum End {
    Index(usize),
    /// A bound too near an eigenvalue for `T` to place it.
    Bound(f64),
}

/// Inverse iteration with `T` is shifted by this share of the small eigenvalues' `level`. That is negligible beside the
/// eigenvalues above the level, and keeps the solve with a nearly singular `T` from overflowing.
const SHIFT_SHARE: f64 = 1e-11;

impl SmallValues {
    /// The number of eigenvalues up to `bound`. `None` if `bound` is small and within `4 * noise` of an eigenvalue of
    /// `T`.
    fn count(&self, split: &mut Split, bound: f64) -> Option<usize> {
        let margin = if bound.abs() < self.level { 4.0 * self.noise } else { 0.0 };
        let near = split.select_interval([bound - margin, bound + margin]);
        near.is_empty().then_some(near.start)
    }

    /// The pairs that must be refined for the `wanted` ones to meet the tolerance. Leaving out a pair at a distance
    /// `gap` leaves an error of `noise² / gap` in a value, and of `noise / gap` in a vector.
    fn neighbours<C: Field>(
        &self,
        cx: &Context,
        split: &mut Split,
        wanted: &Range<usize>,
        sorted: &Sorted<C>,
        tolerance: Tolerance,
    ) -> Result<ToRefine> {
        let wanted = overlap(wanted, &self.indices);
        if wanted.is_empty() {
            return Ok(ToRefine::default());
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
            split.select_indices(wanted.clone());
            let values = gather::eigenvalues(cx, split)?;
            let [first, last] =
                [values[0], values[values.len() - 1]].map(|x| x * split.scale.outward);
            let radius = radius(larger(0.0, larger(first, -last)));
            let near = split.select_interval([first - radius, last + radius]);
            (hull(&overlap(&near, &self.indices), &wanted), radius)
        };
        Ok(match radius > self.level {
            true if tuning::REFINED_ALONE_SHARE * indices.len() > sorted.order() => {
                ToRefine { indices: 0..sorted.order(), needs_others: false }
            }
            needs_others => ToRefine { indices, needs_others },
        })
    }
}

/// The results of the norm-wise solve, and what remains to be refined.
struct Unrefined<'w, C> {
    ends: [End; 2],
    /// The pairs whose vectors were computed. Those are in `own` if it exists, and otherwise in the output.
    paired: Range<usize>,
    own: Option<MatMut<'w, C>>,
    /// Eigenvalues with `|λ| < level` have yet to be refined. `None` if none has.
    level: Option<f64>,
    norm: f64,
}

/// The arguments and the results refer to the scaled and permuted matrix in `sorted`.
pub fn solve<C: Field>(
    cx: &Context,
    sorted: &mut Sorted<C>,
    wanted: &Wanted,
    tolerance: Tolerance,
    mut output: Output<C>,
) -> Result<Solution> {
    let values = cx.workspace.zeros(sorted.order())?;
    // The scope frees the reflectors before the refinement of many pairs needs the memory.
    let Unrefined { ends, paired, mut own, level, norm } = cx.scope(|inner| {
        solve_normwise(cx, inner, sorted, wanted, tolerance, values, output.reborrow())
    })?;
    let values = &mut values[..paired.len()];
    if let Some(level) = level {
        let vectors = own.as_mut().map(MatMut::reborrow).or_else(|| output.vectors(paired.len()));
        refine(
            cx,
            sorted.lower(),
            vectors.expect("they are in one place"),
            values,
            level,
            tolerance,
            None,
        )?;
    }
    let [start, end] = ends.map(|end| match end {
        End::Index(index) => index,
        End::Bound(bound) => values.iter().filter(|&&value| value <= bound).count(),
    });
    let indices = start..end.max(start);
    output.take(cx, &indices, paired.start, values, own.map(MatMut::into_ref))?;
    Ok(Solution { indices, norm })
}

/// Reduces the matrix and solves `T`. `values[j]` receives the eigenvalue of computed vector `j`, and `output` the
/// wanted eigenvalues that have no vector. Vectors that do not go to `output` are allocated in the `outer` workspace.
fn solve_normwise<'w, C: Field>(
    outer: &Context<'w>,
    cx: &Context,
    sorted: &mut Sorted<C>,
    wanted: &Wanted,
    tolerance: Tolerance,
    values: &mut [f64],
    mut output: Output<C>,
) -> Result<Unrefined<'w, C>> {
    let (order, reduction) = (sorted.order(), BorderedReduction::new(cx, sorted)?);
    let t = reduction.t;
    let level = tolerance.small_value_bound::<f64>(t.largest());
    let certified =
        if level.is_some() { reduction.certify(cx, sorted, tolerance)? } else { Some(tolerance) };
    let level = level.filter(|_| certified.is_none());
    // Values that will be refined need no Sturm check.
    let for_t = certified.unwrap_or(Tolerance { scaled: f64::INFINITY, ..tolerance });
    let mut split = Split::new::<f64, f64>(cx, t.copy(cx.workspace)?, for_t)?;
    // Root-free QR is faster than the graded method, and at a mild span nearly all its values pass the Sturm check.
    let is_mild = certified.is_some() && tolerance.floor >= least_mild_row::<f64>() * t.largest();
    if output.vectors.is_none() && is_mild && order < tuning::DIVIDE_VALUES_FROM {
        split.blocks.iter_mut().for_each(|block| block.is_graded = false);
    }
    let norm = split.infinity_norm_times(Solution::NORM_UNIT);
    let small = SmallValues {
        indices: level.map_or(0..0, |level| split.select_interval([-level, level])),
        level: level.unwrap_or(0.0),
        noise: normwise_error::<f64>() * t.largest(),
    };

    // If `T` cannot give the count at a bound, all the pairs are refined. Calls with and without vectors then do the
    // same arithmetic, and find the same count.
    let ends = match *wanted {
        Wanted::Indices(ref indices) => [indices.start, indices.end].map(End::Index),
        Wanted::Interval { above, up_to } => [above, up_to]
            .map(|bound| small.count(&mut split, bound).map_or(End::Bound(bound), End::Index)),
    };
    let (known, to_refine) = match ends {
        [End::Index(start), End::Index(end)] => {
            let known = start..end.max(start);
            (known.clone(), small.neighbours(cx, &mut split, &known, sorted, tolerance)?)
        }
        _ => (0..0, ToRefine { indices: 0..order, needs_others: false }),
    };
    let paired = if output.vectors.is_some() {
        hull(&to_refine.indices, &known)
    } else {
        to_refine.indices.clone()
    };
    if !known.is_empty() && overlap(&known, &paired) != known {
        split.select_indices(known.clone());
        let values = gather::eigenvalues(cx, &mut split)?;
        output.values.iter_mut().zip(values).for_each(|(to, x)| *to = *x * split.scale.outward);
    }
    if paired.is_empty() {
        return Ok(Unrefined { ends, paired, own: None, level: None, norm });
    }

    // Divide and conquer finds every vector. If none is for the caller, it works in `own`, which saves a second array.
    split.select_indices(paired.clone());
    let solves_all = output.vectors.is_none()
        && paired.len() < order
        && order > tuning::QR_UP_TO
        && Planned::new::<f64>(cx, &split, false)?.finds_all_vectors();
    let solved = if solves_all { 0..order } else { paired.clone() };
    if solves_all {
        split.select_indices(0..order);
    }
    let (mut own, values) = (None, &mut values[..paired.len()]);
    let mut vectors = match output.vectors(known.len()) {
        Some(given) if paired == known => given,
        _ => own.insert(outer.workspace.shared_matrix(cx.team, order, solved.len())?).reborrow(),
    };
    let kept = paired.start - solved.start..paired.end - solved.start;
    cx.scope(|cx| reduction.pairs(cx, split, kept, values, vectors.reborrow()))?;
    let vectors = vectors.block(0..order, 0..paired.len());
    let mut level = (!to_refine.indices.is_empty()).then_some(small.level);
    if let Some(level) = level.take_if(|_| to_refine.needs_others && paired.len() < order) {
        let inverse = &|strips: &mut Strips| reduction.solve(SHIFT_SHARE * level, strips);
        refine(cx, sorted.lower(), vectors, values, level, tolerance, Some(inverse))?;
    }
    let own = own.map(|own| own.block(0..order, 0..paired.len()));
    Ok(Unrefined { ends, paired, own, level, norm })
}
