//! Jacobi's method, for the smallest orders, where it takes less time than sorting and checking would.
//!
//! A rotation is skipped only if `|a(p, q)| <= eps * sqrt(|a(p, p) a(q, q)|)`. Each error is then small beside the
//! sizes of its row and column (Demmel and Veselić, 1992), provided that no rotation adds much of a large row to a
//! small one. In an indefinite matrix a rotation may do so, and the method then gives up.

use super::output::Output;
use crate::error::Result;
use crate::float::larger;
use crate::problem::{Solution, Wanted};
use crate::runtime::tuning::JACOBI_UP_TO;
use crate::runtime::{Context, Method};
use crate::scalar::{Field, Scalar};
use crate::scale::Scale;
use crate::view::Symmetric;

/// Three to five are usual.
const MAX_SWEEPS: usize = 12;

/// Give up if a rotation would add more than this multiple of a row's original size to its diagonal element.
const MOST_GROWTH: f64 = 16.0;

/// The least `|a(i, i)|` of a nonzero row, with the largest element near 1, for which no square underflows.
const LEAST_SIZE: f64 = 1e-120;

/// By columns.
type Square<C> = [[C; JACOBI_UP_TO]; JACOBI_UP_TO];

/// Writes nothing and returns `None` if the order is too large, or if [`diagonalize`] gives up.
pub fn solve<E: Scalar>(
    cx: &Context,
    matrix: Symmetric<E>,
    wanted: &Wanted,
    output: Output<E::Double>,
) -> Result<Option<Solution>> {
    let order = matrix.order();
    if order > JACOBI_UP_TO {
        return Ok(None);
    }
    let (mut a, mut vectors, mut largest) =
        (Square::<E::Double>::default(), Square::<E::Double>::default(), 0.0);
    for j in 0..order {
        for (i, x) in (matrix.top(j)..).zip(matrix.stored_column(j)) {
            let x = if i == j { x.to_double().re().into() } else { x.to_double() };
            (a[j][i], a[i][j], largest) = (x, x.conj(), larger(largest, x.max_norm()));
        }
        vectors[j][j] = 1.0.into();
    }
    let scale = Scale::normalizing::<f64>(largest);
    a[..order].as_flattened_mut().iter_mut().for_each(|x| *x = *x * scale.inward);
    let rotated = output.vectors.as_ref().map(|_| &mut vectors);
    let Some(diagonal) = diagonalize(order, &mut a, rotated) else { return Ok(None) };
    cx.record(Method::Jacobi);

    let (mut values, mut columns) = ([0.0; JACOBI_UP_TO], [0; JACOBI_UP_TO]);
    for (j, &value) in diagonal[..order].iter().enumerate() {
        let is_before = |&i: &usize| (diagonal[i] < value) | (diagonal[i] == value) & (i < j);
        let rank = (0..order).filter(is_before).count();
        (values[rank], columns[rank]) = (value, j);
    }
    let indices = wanted.among(&values[..order], scale);
    scale.restore(order, &values[indices.clone()], output.values)?;
    if let Some(mut target) = output.vectors {
        for (k, &j) in columns[indices.clone()].iter().enumerate() {
            target.column_mut(k).iter_mut().zip(vectors[j]).for_each(|(to, x)| *to = x);
            output.columns[k] = k as u32;
        }
    }
    let norm = larger(-values[0], values[order - 1]) * Solution::NORM_UNIT * scale.outward;
    Ok(Some(Solution { indices, norm }))
}

/// Returns the eigenvalue of each column of `vectors`. Gives up if a limit is passed: [`LEAST_SIZE`], [`MOST_GROWTH`]
/// or [`MAX_SWEEPS`].
fn diagonalize<C: Field>(
    order: usize,
    a: &mut Square<C>,
    mut vectors: Option<&mut Square<C>>,
) -> Option<[f64; JACOBI_UP_TO]> {
    let mut diagonal: [f64; JACOBI_UP_TO] = std::array::from_fn(|i| a[i][i].re());
    let sizes = diagonal.map(f64::abs);
    let is_empty = |i: usize| a[i].iter().all(|&x| x == C::default());
    if !(0..order).all(|i| sizes[i] >= LEAST_SIZE || is_empty(i)) {
        return None;
    }
    for _ in 0..MAX_SWEEPS {
        let mut is_diagonal = true;
        // Pairs `(p, q)` with equal `p + q` share no row, so the processor can overlap the computation of their angles.
        for sum in 1..(2 * order).saturating_sub(2) {
            for p in sum.saturating_sub(order - 1)..sum.div_ceil(2) {
                // The pair's block is `[a b; b' c]`, and the rotation `[cos sin; -sin' cos]`, where `sin` has the phase of `b`.
                let (q, b) = (sum - p, a[sum - p][p]);
                if b.norm_sqr() <= f64::EPSILON.powi(2) * (sizes[p] * sizes[q]) {
                    continue;
                }
                let half_gap = 0.5 * (diagonal[q] - diagonal[p]);
                let root = (half_gap * half_gap + b.norm_sqr()).sqrt().copysign(half_gap);
                let (tangent, cosine) =
                    (b / (half_gap + root), (0.5 + 0.5 * half_gap / root).sqrt());
                let (sine, change) = (tangent * cosine, (tangent * b.conj()).re());
                if larger(change.abs(), sine.norm_sqr() * larger(sizes[p], sizes[q]))
                    > MOST_GROWTH * sizes[p].min(sizes[q])
                {
                    return None;
                }
                (diagonal[p], diagonal[q], is_diagonal) =
                    (diagonal[p] - change, diagonal[q] + change, false);
                let rotated = |x: C, y: C| (x * cosine - y * sine.conj(), x * sine + y * cosine);
                for i in 0..order {
                    (a[p][i], a[q][i]) = rotated(a[i][p].conj(), a[i][q].conj());
                    (a[i][p], a[i][q]) = (a[p][i].conj(), a[q][i].conj());
                }
                (a[p][q], a[q][p]) = (C::default(), C::default());
                if let Some(vectors) = &mut vectors {
                    (0..order).for_each(|i| {
                        (vectors[p][i], vectors[q][i]) = rotated(vectors[p][i], vectors[q][i])
                    });
                }
            }
        }
        if is_diagonal {
            return Some(diagonal);
        }
    }
    None
}
