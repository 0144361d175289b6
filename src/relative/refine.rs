//! Refines small eigenpairs whose errors are of order `eps * norm(A)`, using the original elements of `A`.
//!
//! For orthonormal `X`, element `(j, k)` of `X' A X` is computed with an error of about `eps * sqrt(s_j s_k)`, where
//! `s` are the own scales. The diagonal holds the Rayleigh quotients, which become the eigenvalues, and the
//! off-diagonal bounds their errors. A pair that still misses the tolerance is *open*. Its coupling to distant pairs is
//! removed by a first-order rotation, as in Ogita and Aishima's refinement (2018). With the near pairs it goes through
//! a Rayleigh-Ritz step, whose matrix has a far smaller norm than `A` and is solved norm-wise. Each round gains about
//! ten digits.
//!
//! No step can spoil the residual `R = A X - X Λ`:
//!
//! - The first-order step is `X := X (I + K)`, with `K` skew-Hermitian and `K Λ - Λ K = E`, a part of `X' R`. It
//!   subtracts `X E` from `R`, which cannot increase the norm, and changes `X'X` by `K'K`, a rounding error.
//! - Ritz vectors are orthonormal, and have the least residual of any orthonormal basis of their span.
//! - A correction from outside the span of `X` is accepted by its true residual.

use super::products::{
    Column, Left, Step, Strips, add_product, add_projection, infinity_norm, list, map_columns,
    map_rows, matrix, zeros,
};
use super::sorted::as_stored;
use crate::classify::{Grading, Profile, Size, largest_element};
use crate::error::Result;
use crate::float::larger;
use crate::normwise::plan::{Goal, Task};
use crate::normwise::{self, gather};
use crate::reduction::Stages;
use crate::runtime::{Context, Method};
use crate::scalar::Field;
use crate::tolerance::Tolerance;
use crate::tridiagonal::{Pairs, Split, Tridiagonal};
use crate::view::{LowerRef, MatMut};

/// Element `(j, k)` of `X' A X` is only rounding error if it is below `NOISE * sqrt(s_j s_k)`, for own scales `s`.
const NOISE: f64 = 8.0 * f64::EPSILON;

/// A rotation by a smaller angle is applied to first order: even `1000 * SMALL_ANGLE²` is about `eps`.
const SMALL_ANGLE: f64 = 5e-10;

/// At about ten digits a round, this covers the exponent range of `f64`.
const MAX_ROUNDS: usize = 100;

#[derive(Clone, Copy, Default)]
struct Pair {
    /// The column of its vector.
    column: u32,
    value: f64,
    /// Whether the pair may still miss the tolerance, and so is measured in this round.
    is_open: bool,
    /// The square root of a lower bound on the own scale.
    root: f64,
    /// The denominator of a relative error. See [`Tolerance::relative_unit`].
    unit: f64,
    /// An estimate of the error in `value`.
    error: f64,
    /// `(error in the vector * relative gap)²`
    vector_error: f64,
    /// The index of the pair that represents its group. Each group shares one Rayleigh-Ritz step.
    group: u32,
}

/// `Σ |a[i][i]| |x[i]|²`, a lower bound on the own scale of `x`.
pub fn least_own_scale<C: Field>(a: LowerRef<C>, x: &[C]) -> f64 {
    (0..a.order()).map(|i| a.column(i)[0].re().abs() * x[i].norm_sqr()).sum()
}

/// Refines the pairs with `|λ| < level`. `values[j]` belongs to column `j` of `vectors`.
///
/// `others` multiplies the `y` of strips by an approximate inverse of `a`. If it is `None`, the components along
/// eigenvectors outside `vectors` must be negligible. Rows of `vectors` beyond the order of `a` do not enter `X' A X`,
/// but undergo the same column operations.
pub fn refine<C: Field>(
    cx: &Context,
    a: LowerRef<C>,
    mut vectors: MatMut<C>,
    values: &mut [f64],
    level: f64,
    tolerance: Tolerance,
    others: Option<Step>,
) -> Result<()> {
    cx.record(Method::Refinement);
    // Each vector gives a better bound on its own scale than `floor`, which may also be in another unit.
    let tolerance = Tolerance { floor: 0.0, ..tolerance };
    let pairs = cx.workspace.zeros::<Pair>(values.len())?;
    for (column, (pair, &value)) in (0..).zip(pairs.iter_mut().zip(&*values)) {
        *pair = Pair { column, value, is_open: value.abs() < level, ..*pair };
    }
    let mut last_log_error = f64::INFINITY;
    for _ in 0..MAX_ROUNDS {
        pairs.sort_unstable_by(|p, q| {
            p.is_open
                .cmp(&q.is_open)
                .then(q.value.abs().total_cmp(&p.value.abs()))
                .then(p.column.cmp(&q.column))
        });
        let goes_on = cx.scope(|cx| {
            let x = arranged(cx, vectors.reborrow(), pairs)?;
            pairs.iter_mut().for_each(|pair| (pair.error, pair.vector_error) = (0.0, 0.0));
            if let Some(inverse) = others {
                remove_others(cx, a, x, pairs, inverse)?;
            }
            let first = pairs.partition_point(|pair| !pair.is_open);
            let couplings = zeros(cx, first + 1..pairs.len() + 1)?;
            add_projection(cx, couplings, x, a, &x[first..])?;
            let log_error = measure(cx, a, x, couplings, pairs, tolerance)?;
            // Stop when the errors no longer fall: they are then rounding errors, which the lower bounds on the own
            // scales underestimate.
            let goes_on = log_error > 0.0
                && log_error < std::mem::replace(&mut last_log_error, log_error) - 1.0;
            if goes_on {
                first_order_step(cx, x, couplings, pairs)?;
            }
            Ok(goes_on)
        })?;
        if !goes_on {
            break;
        }
        pairs.sort_unstable_by(|p, q| {
            p.group
                .cmp(&q.group)
                .then(q.value.abs().total_cmp(&p.value.abs()))
                .then(p.column.cmp(&q.column))
        });
        cx.scope(|cx| {
            let mut x = arranged(cx, vectors.reborrow(), pairs)?;
            for group in pairs.chunk_by_mut(|p, q| p.group == q.group) {
                let y = x.split_off_mut(..group.len()).expect("a vector for each");
                if group.len() > 1 {
                    cx.scope(|cx| rayleigh_ritz(cx, a, y, group))?;
                }
            }
            Ok(())
        })?;
    }
    pairs.iter().for_each(|pair| values[pair.column as usize] = pair.value);
    Ok(())
}

/// The vectors in the order of the pairs.
fn arranged<'w, 'a, C: Field>(
    cx: &Context<'w>,
    vectors: MatMut<'a, C>,
    pairs: &[Pair],
) -> Result<&'w mut [Column<'a, C>]>
where
    'a: 'w,
{
    let all = list(cx, pairs.len(), vectors.into_columns())?;
    list(cx, pairs.len(), pairs.iter().map(|pair| std::mem::take(&mut all[pair.column as usize])))
}

/// Removes from each open vector `v` its component along the eigenvectors outside `X`, which have large eigenvalues:
/// `v -= d`, with `d = P inv(A) P A v` and `P = I - X X'`. The remaining error in the eigenvalue is estimated by
/// `norm(A) * norm(d)²`.
fn remove_others<C: Field>(
    cx: &Context,
    a: LowerRef<C>,
    x: &mut [Column<C>],
    pairs: &mut [Pair],
    inverse: Step,
) -> Result<()> {
    let (order, first) = (a.order(), pairs.partition_point(|pair| !pair.is_open));
    let project = |Strips { kernel, x: spare, y, width, .. }: &mut Strips| {
        spare.fill(0.0);
        Left::Adjoint(x).apply(*kernel, y, spare, *width);
        spare.iter_mut().for_each(|along| *along = -*along);
        Left::Plain(x).apply(*kernel, spare, y, *width);
    };
    let parts = matrix::<C>(cx, order, pairs.len() - first)?;
    map_columns(cx, Some((1.0, &x[first..])), parts, order + 1, &|strips| {
        strips.add(Left::Hermitian(a));
        project(strips);
        inverse(strips);
        project(strips);
    })?;
    let corrected = matrix::<C>(cx, order, parts.len())?;
    for ((to, vector), part) in corrected.iter_mut().zip(&x[first..]).zip(&*parts) {
        (0..order).for_each(|i| to[i] = vector[i] - part[i]);
    }
    let images = matrix::<C>(cx, order, parts.len())?;
    add_product(cx, images, 1.0, Left::Hermitian(a), corrected)?;
    let norm = infinity_norm(cx, a)?;
    let largest = (0..order).map(|i| a.column(i)[0].re().abs()).fold(0.0, larger);
    for (k, (vector, pair)) in x[first..].iter_mut().zip(&mut pairs[first..]).enumerate() {
        let residual =
            images[k].iter().zip(&*corrected[k]).map(|(y, x)| (*y - *x * pair.value) / norm);
        let square: f64 = parts[k].iter().map(|x| x.norm_sqr()).sum();
        // The residual ratio is then at most 4, and `X'X` changes by a rounding. A NaN fails both tests.
        let limit = 16.0 * order as f64 * f64::EPSILON.powi(2);
        if residual.map(|x| x.norm_sqr()).sum::<f64>() <= limit && square <= f64::EPSILON {
            vector.copy_from_slice(corrected[k]);
            pair.error = parts[k].iter().map(|x| largest * x.norm_sqr()).sum();
        }
    }
    Ok(())
}

/// Calls `visit(pairs, j, k, element)` for each element of `X' A X` with `j < k` that exceeds its rounding error.
/// `couplings` holds the last columns of the upper triangle, those of the open pairs.
#[inline(always)]
fn each_coupling<C: Field>(
    couplings: &[Column<C>],
    pairs: &mut [Pair],
    mut visit: impl FnMut(&mut [Pair], usize, usize, C),
) {
    for column in couplings {
        let k = column.len() - 1;
        let noise = NOISE * pairs[k].root;
        for (j, &element) in column[..k].iter().enumerate() {
            if element.l1_norm() > noise * pairs[j].root {
                visit(pairs, j, k, element);
            }
        }
    }
}

/// Takes the Rayleigh quotients as the values, and closes the pairs that meet the tolerance. A coupling `e` adds
/// `|e|² / max(gap, |e|)` to a value's error. Returns a measure of progress: the sum, over the pairs still open, of 1
/// plus the biased exponent of the error. It is 0 only if all are closed.
fn measure<C: Field>(
    cx: &Context,
    a: LowerRef<C>,
    x: &[Column<C>],
    couplings: &[Column<C>],
    pairs: &mut [Pair],
    tolerance: Tolerance,
) -> Result<f64> {
    let diagonal = cx.workspace.zeros(a.order())?;
    diagonal.iter_mut().enumerate().for_each(|(i, on)| *on = a.column(i)[0].re().abs());
    couplings
        .iter()
        .for_each(|column| pairs[column.len() - 1].value = column[column.len() - 1].re());
    for (pair, x) in pairs.iter_mut().zip(x) {
        let weighted = || diagonal.iter().zip(&**x).map(|(on, x)| on * x.norm_sqr()).sum();
        let own_scale =
            larger(pair.value.abs(), if pair.is_open { weighted() } else { pair.root.powi(2) });
        (pair.root, pair.unit) =
            (own_scale.sqrt(), Tolerance::relative_unit(pair.value, own_scale));
    }
    each_coupling(couplings, pairs, |pairs, j, k, element| {
        let (size, gap) = (element.l1_norm(), (pairs[j].value - pairs[k].value).abs());
        let error = size * (size / larger(gap, size));
        let vector_error = (size / larger(pairs[j].unit, pairs[k].unit)).powi(2);
        for i in [j, k] {
            pairs[i].error += error;
            pairs[i].vector_error += vector_error;
        }
    });
    let mut log_error = 0.0;
    for pair in pairs {
        pair.is_open &= pair.error > tolerance.allowed(pair.value, pair.root.powi(2))
            || pair.vector_error > tolerance.relative.powi(2);
        if pair.is_open {
            log_error += 1.0 + (pair.error.to_bits() >> 52) as f64;
        }
    }
    Ok(log_error)
}

/// Union-find: the representative of the group of pair `k`, with path halving.
fn find(pairs: &mut [Pair], mut k: usize) -> usize {
    while pairs[k].group as usize != k {
        pairs[k].group = pairs[pairs[k].group as usize].group;
        k = pairs[k].group as usize;
    }
    k
}

/// Groups each open pair with those for which `|coupling| > SMALL_ANGLE * gap`, and removes its couplings to other
/// groups by `X := X (I + K)`.
fn first_order_step<C: Field>(
    cx: &Context,
    x: &mut [Column<C>],
    couplings: &[Column<C>],
    pairs: &mut [Pair],
) -> Result<()> {
    let count = pairs.len();
    (0..).zip(&mut *pairs).for_each(|(k, pair)| pair.group = k);
    each_coupling(couplings, pairs, |pairs, j, k, element| {
        let is_near = element.l1_norm() > SMALL_ANGLE * (pairs[j].value - pairs[k].value).abs();
        if is_near && (pairs[j].is_open || pairs[k].is_open) {
            let [j, k] = [j, k].map(|i| find(pairs, i));
            pairs[j.max(k)].group = j.min(k) as u32;
        }
    });
    (0..count).for_each(|k| pairs[k].group = find(pairs, k) as u32);

    // The open vectors go last. The closed ones change too, since `K` is skew-Hermitian.
    let closed = pairs.iter().filter(|pair| !pair.is_open).count();
    let (places, mut next) = (cx.workspace.zeros::<usize>(count)?, [0, closed]);
    let sorted = cx.workspace.zeros::<Column<C>>(count)?;
    for ((place, pair), vector) in places.iter_mut().zip(&*pairs).zip(x) {
        *place = next[usize::from(pair.is_open)];
        (sorted[*place], next[usize::from(pair.is_open)]) = (vector, *place + 1);
    }
    // `k_open` holds the columns of `K` for the open vectors, and `k_closed` the open rows of its other columns. A column
    // of `k_open` is as long as a vector, because `X` times that column overwrites it.
    let (order, open) = (sorted[0].len(), count - closed);
    let (k_open, k_closed) = (matrix(cx, order, open)?, matrix(cx, open, closed)?);
    each_coupling(couplings, pairs, |pairs, j, k, element| {
        if pairs[j].group != pairs[k].group && (pairs[j].is_open || pairs[k].is_open) {
            // `x_to += x_from (x_from' A x_to) / (λ_to - λ_from)`
            for (to, from, element) in [(j, k, element.conj()), (k, j, element)] {
                let angle = element / (pairs[to].value - pairs[from].value);
                match places[to].checked_sub(closed) {
                    Some(open) => k_open[open][places[from]] = angle,
                    None => k_closed[places[to]][places[from] - closed] = angle,
                }
            }
        }
    });
    map_columns(cx, None, k_open, order, &|strips| strips.add(Left::Plain(sorted)))?;
    let (others, open) = sorted.split_at_mut(closed);
    add_product(cx, others, 1.0, Left::Plain(open), k_closed)?;
    for (vector, change) in open.iter_mut().zip(k_open) {
        vector.iter_mut().zip(&**change).for_each(|(x, change)| *x += *change);
    }
    Ok(())
}

/// The Rayleigh-Ritz step for a group: `Y' A Y = Q Z Λ Z' Q'` by the norm-wise solver, and `Y := Y Q Z`. `Y` is
/// multiplied by `Q` before `Z` is computed, so that the two need not be in memory together.
fn rayleigh_ritz<C: Field>(
    cx: &Context,
    a: LowerRef<C>,
    y: &mut [Column<C>],
    group: &mut [Pair],
) -> Result<()> {
    let (count, t) = (y.len(), Tridiagonal::zeros(cx.workspace, y.len())?);
    let scale = cx.scope(|cx| {
        let packed = cx.workspace.shared_zeros(cx.team, count * (count + 1) / 2)?;
        let mut rest = &mut *packed;
        let columns =
            list(cx, count, (1..=count).map_while(|length| rest.split_off_mut(..length)))?;
        add_projection(cx, columns, y, a, y)?;
        let projection = as_stored(packed, true);
        let size = Size::of::<f64>(largest_element(cx, projection)?);
        let profile = Profile { size, grading: Grading::None, tolerance: Tolerance::NORMWISE };
        let blocked_columns =
            Task::dense::<C, f64>(cx, count, Goal::Pairs, count).blocked_columns();
        let (split, q) = normwise::reduce::<_, f64>(
            cx,
            projection,
            &profile,
            true,
            Stages::One { blocked_columns },
            true,
        )?;
        t.diagonal.copy_from_slice(split.matrix.diagonal);
        t.off_diagonal.copy_from_slice(split.matrix.off_diagonal);
        let q = q.expect("it was asked for");
        map_rows(cx, y, &|strips| {
            strips.y.copy_from_slice(strips.x);
            q.apply_adjoint(strips.y, strips.width);
        })?;
        Ok(size.scale)
    })?;

    let mut split = Split::new::<f64, f64>(cx, t, Tolerance::NORMWISE)?;
    split.select_indices(0..count);
    let Pairs { spectrum, vectors, .. } =
        gather::Planned::new::<f64>(cx, &split, false)?.eigenpairs::<f64>(cx, &mut split)?;
    for (value, &column) in spectrum.values.iter().zip(&*spectrum.columns) {
        let pair = &mut group[column as usize];
        (pair.value, pair.is_open) = (value * split.scale.outward * scale.outward, true);
    }
    // `Z` is real, and so multiplies the real and the imaginary parts alike.
    let (z, parts) = (
        list(cx, count, vectors.into_columns())?,
        y.iter_mut().map(|y| bytemuck::cast_slice_mut::<C, f64>(y)),
    );
    map_rows(cx, list(cx, count, parts)?, &|strips| strips.add(Left::Adjoint(z)))
}
