//! A mildly graded problem: solve it norm-wise as it stands, and then refine only the wanted eigenvalues that are small.
//!
//! With a backward error of `e = O(eps) norm(T)`, an eigenvalue that is not small has enough digits already. The others
//! are replaced by Ritz values of the original `A`, on the span of their own vectors and those of their neighbours
//! within a [`radius`]. That leaves an error of `e² / radius`, which is negligible beside any own scale that
//! `classify::grading::is_mild` admits. The vectors stay as they are, since no value moves by more than `e`.

use super::refine::{least_own_scale, refine};
use super::sorted::permute;
use super::{hull, overlap};
use crate::classify::grading::{
    has_large_span, is_mild, least_diagonal, least_mild_row, own_scale_floor,
};
use crate::classify::{Profile, row_factor};
use crate::error::Result;
use crate::float::{Float, larger};
use crate::kernel::Working;
use crate::normwise::plan::{Plan, Task};
use crate::normwise::{self, Solved, gather};
use crate::pencil::Form;
use crate::problem::{Request, Vectors, Wanted};
use crate::runtime::{Context, tuning};
use crate::scalar::{Field, Scalar};
use crate::store::{Eigenvectors, Transformed, Triangular};
use crate::tolerance::{CONDITION, Tolerance, normwise_error, small_value_fraction};
use crate::tridiagonal::Split;
use crate::view::{Layout, LowerRef, Symmetric};

/// The distance within which eigenvalues are refined together after a solve in `T`. Both it and `floor`, a lower bound on
/// the own scales, are fractions of the largest element of the tridiagonal matrix.
fn radius<T: Float>(order: usize, floor: f64) -> f64 {
    // A vector's whole residual may lie along a cluster just beyond the radius, and its length grows as `sqrt(n)`.
    let squared_error = normwise_error::<T>().powi(2) * order as f64 / 4.0;
    let allowed = Tolerance::above::<T>(0.0).scaled * larger(floor, least_mild_row::<T>());
    // In `f64` the least radius leaves a wide margin, for the larger backward error of a pencil.
    larger(squared_error / allowed, 1e-5)
}

/// The most eigenvalues that may be small, if [`solve`] in `T` is to beat the next solver. `None` if it cannot.
pub fn most_small<T: Float>(request: &Request, is_pencil: bool) -> Option<usize> {
    // An interval is left to the sorted solver, so that all the intervals of a matrix are counted from one `T`.
    let Wanted::Indices(indices) = &request.wanted else { return None };
    let share = if T::BITS == 32 || request.with_vectors || is_pencil {
        tuning::UNSORTED_SHARE
    } else {
        tuning::UNSORTED_VALUES_SHARE
    };
    let most = request.order / share;
    // In `f32` most eigenvalues are small, whatever the diagonal.
    if indices.len() <= most { Some(request.order) } else { (T::BITS == 64).then_some(most) }
}

/// Whether the wanted eigenvalues are likely to be so large that their own scales are those of a mild matrix, whatever
/// its small rows are. As a guess, each is taken to be the diagonal element of the same rank.
pub fn wants_only_large<T: Float>(
    a: Symmetric<impl Scalar>,
    largest: f64,
    wanted: &Wanted,
) -> bool {
    let Wanted::Indices(indices) = wanted else { return false };
    let (order, bound) = (a.order(), 30.0 * least_mild_row::<T>() * largest);
    let count = |sign: f64| (0..order).filter(|&i| sign * a.diagonal(i) >= bound).count();
    indices.end <= count(-1.0) || indices.start + count(1.0) >= order
}

/// The problem as the caller gave it. For `A x = λ B x`, it has `B` and the Cholesky factor of that.
#[derive(Clone, Copy)]
pub struct Original<'a, 'w, E, T> {
    pub a: Symmetric<'a, E>,
    pub b: Option<(Symmetric<'a, E>, Triangular<'w, T>)>,
}

/// As [`normwise::solve`] for the `standard` matrix, which is `A` itself unless there is a `B`. Returns `None` if the
/// next solver must take over, or would be faster. `request` is for a range of indices.
pub fn solve<'w, E: Scalar, M: Scalar, T: Working>(
    cx: &Context<'w>,
    original: Original<'_, 'w, E, T>,
    standard: Symmetric<M>,
    profile: &Profile,
    from_last_row: bool,
    request: &Request,
) -> Result<Option<Solved<'w, T>>> {
    let plan = Plan::new(Task::of::<M, T>(cx, request));
    plan.begin::<T>(cx, || [0; 2]);
    let stages = plan.stages.expect("a dense matrix is reduced");
    let keeps_q = request.with_vectors || E::Real::BITS == T::BITS;
    let (mut split, q) =
        normwise::reduce::<M, T>(cx, standard, profile, from_last_row, stages, keeps_q)?;
    let largest = split.matrix.as_ref().largest() * split.scale.outward;
    let level = small_value_fraction::<E::Real, T>() * largest;
    let floor = own_scale_floor(standard);
    let wanted = normwise::select(&mut split, &request.wanted).indices;
    let all_small = split.select_interval([-level, level]);
    let has_large_scales = E::Real::BITS == T::BITS && original.b.is_none() && floor >= level;
    let small = if has_large_scales { 0..0 } else { overlap(&all_small, &wanted) };
    // Where the request cuts the small values short, only those near the cut are needed.
    let mut bounds = [-level, level];
    let is_refined = E::Real::BITS == T::BITS && !small.is_empty();
    for (end, is_cut) in
        [small.start > all_small.start, small.end < all_small.end].into_iter().enumerate()
    {
        if is_refined && is_cut {
            let index = [small.start, small.end - 1][end];
            split.select_indices(index..index + 1);
            bounds[end] = gather::eigenvalues(cx, &mut split)?[0] * split.scale.outward;
        }
    }
    // An own scale is at least its eigenvalue. If that says too little, the matrix must be mild beside its true norm.
    let floor = larger(floor, larger(bounds[0], -bounds[1])) / largest;
    let element = &|i, j| standard.magnitude(i, j);
    if !small.is_empty()
        && (original.b.is_some() || floor < least_mild_row::<T>())
        && !is_mild::<E::Real, T>(cx, request.order, element, largest, request.order)
    {
        return Ok(None);
    }

    if !is_refined {
        // Every own scale is large enough for a caller in `f32`, who lacks only a small value's relative error.
        if !small.is_empty()
            && has_large_span::<E::Real>(standard, profile.size.largest)
            && !is_singular(&mut split, least_diagonal(standard))
        {
            return Ok(None);
        }
        return normwise::solve_reduced(cx, split, q, profile, request).map(Some);
    }
    // Ritz values do not correct the vectors, which a large span requires.
    if has_large_span::<T>(standard, profile.size.largest) {
        return Ok(None);
    }
    let radius = radius::<T>(request.order, floor) * largest;
    let near = hull(&split.select_interval([bounds[0] - radius, bounds[1] + radius]), &small);
    // So many vectors, which the caller does not want, would cost more than a second reduction.
    let extra =
        if request.with_vectors { near.len() - overlap(&near, &wanted).len() } else { near.len() };
    if original.b.is_none() && 2 * extra > request.order {
        return Ok(None);
    }
    let paired = if request.with_vectors { hull(&near, &wanted) } else { near.clone() };
    let values_alone = (!request.with_vectors)
        .then(|| normwise::solve_reduced(cx, split.copy(cx.workspace)?, q, profile, request));
    let with_near =
        Request { wanted: Wanted::Indices(paired.clone()), with_vectors: true, ..*request };
    let pairs = normwise::solve_reduced(cx, split, q, profile, &with_near)?;
    let kept = near.start - paired.start..near.end - paired.start;
    let (values, vectors) = (cx.workspace.copy(&pairs.values[kept.clone()])?, pairs.vectors);
    let vectors = vectors.map(|all| Transformed { columns: &all.columns[kept], ..all });
    let (vectors, factor) = (vectors.expect("they were asked for"), pairs.scale.inward);
    let noise = normwise_error::<T>() * largest * factor;
    if !cx.scope(|cx| original.take_ritz_values(cx, vectors, factor, noise, values))? {
        return Ok(None);
    }

    let solved = values_alone.transpose()?.unwrap_or_else(|| pairs.narrowed(wanted.clone()));
    solved.values[small.start - wanted.start..][..small.len()]
        .copy_from_slice(&values[small.start - near.start..][..small.len()]);
    if !solved.values.is_sorted() {
        solved.values.sort_unstable_by(f64::total_cmp);
    }
    Ok(Some(solved))
}

/// Whether the matrix, scaled to a unit diagonal, is too ill conditioned to be promised a relative error. By
/// Ostrowski's theorem, it is if an eigenvalue is far below every diagonal element.
fn is_singular(split: &mut Split, least_diagonal: f64) -> bool {
    let bound = least_diagonal / (10.0 * CONDITION);
    !split.select_interval([-bound, bound]).is_empty()
}

impl<E: Scalar, T: Working> Original<'_, '_, E, T> {
    /// Replaces `values` by the Ritz values of `factor * A` on the span of their vectors, ascending. Returns whether they
    /// still suit those vectors, after a solve whose backward error was `noise`.
    fn take_ritz_values(
        self,
        cx: &Context,
        vectors: Transformed<T>,
        factor: f64,
        noise: f64,
        values: &mut [f64],
    ) -> Result<bool> {
        let (order, count) = (self.a.order(), vectors.columns.len());
        let mut x = cx.workspace.shared_matrix::<E::Double>(cx.team, order, count)?;
        let vectors = Transformed { factor: self.b.map(|(_, factor)| factor), ..vectors };
        cx.scope(|cx| {
            if const { T::BITS == 64 } {
                let target = x.as_type::<<E::Double as Field>::Stored>().expect("less aligned");
                return vectors.write(cx, Vectors::Columns(target));
            }
            let mut narrow = cx.workspace.matrix::<E>(order, count)?;
            vectors.write(cx, Vectors::Columns(narrow.reborrow()))?;
            for (to, from) in x.reborrow().into_columns().zip(narrow.into_columns()) {
                to.iter_mut().zip(from).for_each(|(to, x)| *to = x.to_double());
            }
            Ok(())
        })?;

        // The rows are scaled so that `B` has a unit diagonal, which keeps the products in range.
        let units = cx.workspace.zeros(order)?;
        for (i, unit) in units.iter_mut().enumerate() {
            *unit = self.b.map_or(1.0, |(b, _)| row_factor(b, Form::AxBx, i));
        }
        for vector in x.reborrow().into_columns().filter(|_| self.b.is_some()) {
            vector.iter_mut().zip(&*units).for_each(|(x, &unit)| *x = *x / unit);
        }
        let packed = cx.workspace.shared_zeros(cx.team, order * (order + 1) / 2)?;
        let (rows, units) = (cx.workspace.indices(order)?, &*units);
        permute(cx, self.a, rows, &|j| units[j] * factor, self.b.map(|_| units), packed)?;

        let (a, tolerance) =
            (LowerRef::new(packed, order, Layout::packed(order)), Tolerance::above::<T>(0.0));
        let given = cx.workspace.copy(values)?;
        refine(cx, a, x.reborrow(), values, f64::INFINITY, tolerance, None)?;
        for (j, value) in values.iter_mut().enumerate().filter(|_| self.b.is_some()) {
            let own_scale = least_own_scale(a, x.column_mut(j));
            let Some(chosen) = tolerance.choose([given[j], *value], noise, own_scale) else {
                return Ok(false);
            };
            *value = chosen;
        }
        values.sort_unstable_by(f64::total_cmp);
        Ok(true)
    }
}
