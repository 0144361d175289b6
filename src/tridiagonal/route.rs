//! The choice of method for one block, which has no negligible off-diagonal element.

use super::form::{Pairs, Rows, Spectrum, Tridiagonal, copy_vectors};
use super::{bisection, divide, qr, twisted};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::Simd;
use crate::runtime::{Context, tuning};
use crate::view::MatMut;
use std::ops::Range;

/// What is asked of a block.
#[derive(Clone)]
pub struct Task {
    pub wanted: Range<usize>,
    /// Whether each pair is found by itself, and not selected from all. A graded block's always are.
    pub is_one_by_one: bool,
}

impl Task {
    /// Whether the method needs no more columns than are wanted, and any storage for them will do.
    #[inline]
    pub fn works_in_place(&self, order: usize) -> bool {
        self.is_one_by_one || self.wanted.len() == order && order > tuning::QR_UP_TO
    }
}

/// Whether so few pairs are cheaper found one by one, whatever the spectrum.
#[inline]
pub fn are_few(count: usize, order: usize) -> bool {
    let share = tuning::TWISTED_SHARE * if order < tuning::PROBE_FROM { 1 } else { 2 };
    order >= tuning::TWISTED_FROM && count * share <= order
}

/// Whether so many pairs are cheaper found one by one.
///
/// That costs in proportion to the count times the order. Divide and conquer costs the order times
/// the square of the number of vectors that do not deflate, which may be none or all.
#[inline]
pub fn gains_one_by_one<S: Simd>(
    cx: &Context,
    simd: S,
    matrix: Rows,
    count: usize,
) -> Result<bool> {
    let order = matrix.order();
    let wins = |Sample { wide, clustered }| {
        let one_by_one =
            (count * tuning::TWISTED_COST) as f64 * (1.0 + CLUSTER_SURCHARGE * clustered);
        let merges = (wide * order as f64).powi(2) * (S::Real::BITS as f64 / 64.0);
        one_by_one <= merges.max((order * tuning::DEFLATED_COST) as f64)
    };
    Ok(are_few(count, order)
        || order >= tuning::PROBE_FROM
            && wins(Sample { wide: 1.0, clustered: 0.0 })
            && wins(cx.aside(|cx| sample(cx, simd, matrix))?))
}

/// A pair in a cluster takes this many times as long again to find by itself. That allows, too, for
/// the equal eigenvalues that divide and conquer would deflate.
const CLUSTER_SURCHARGE: f64 = 5.0;

/// Shares of the pairs of a piece of the matrix.
struct Sample {
    /// Their vectors reach from end to end. The others would deflate.
    wide: f64,
    clustered: f64,
}

fn sample<S: Simd>(cx: &Context, simd: S, matrix: Rows) -> Result<Sample> {
    const LONGEST_PIECE: usize = 1000;
    const CLUSTER_GAP: f64 = 1e-7;
    let order = (matrix.order() / 8).min(LONGEST_PIECE);
    let middle = matrix.block((matrix.order() - order) / 2..(matrix.order() + order) / 2);
    let mut piece = Tridiagonal::zeros(cx.workspace, order)?;
    piece.diagonal.copy_from_slice(middle.diagonal);
    piece.off_diagonal[..order - 1].copy_from_slice(&middle.off_diagonal[..order - 1]);
    piece.normalize();
    let pairs = all_pairs(cx, simd, piece)?;
    let is_wide = |&j: &usize| {
        [0, order - 1]
            .iter()
            .all(|&i| pairs.vectors.as_ref().column(j)[i].abs().wide() > S::Real::ULP)
    };
    let is_close = |values: &&[f64]| values[1] - values[0] < CLUSTER_GAP;
    Ok(Sample {
        wide: (0..order).filter(is_wide).count() as f64 / order as f64,
        clustered: pairs.values().windows(2).filter(is_close).count() as f64 / order as f64,
    })
}

/// An upper estimate of the workspace for so many pairs, beside their vectors, in `S::Real`s.
#[inline]
pub fn room_for_pairs<S: Simd>(count: usize, order: usize, threads: usize) -> usize {
    if are_few(count, order) {
        room_for_twisted::<S>(count, order, threads)
    } else {
        room_for_merges(order, threads)
    }
}

fn room_for_twisted<S: Simd>(count: usize, order: usize, threads: usize) -> usize {
    let numbers = twisted::room::<S::Wide>(count, order, threads) + 16 * count + 64;
    numbers * (size_of::<f64>() / size_of::<S::Real>())
}

/// Half a matrix for the last merge, at most half that for the threads' subtrees, and arrays.
fn room_for_merges(order: usize, threads: usize) -> usize {
    let quarters = if threads > 1 { 3 } else { 2 };
    quarters * order.div_ceil(2).pow(2) + (96 + (threads + 1) * tuning::MERGE_BLOCK) * order
}

/// Says that the vectors of divide and conquer will be in the workspace too.
#[inline]
pub fn expect_all_pairs<S: Simd>(cx: &Context, order: usize) {
    cx.workspace.expect::<S::Real>((order + 8) * order + room_for_merges(order, cx.team.threads()));
}

/// The wanted eigenvalues, ascending.
#[inline]
pub fn eigenvalues<'w, S: Simd<Real = f64>>(
    cx: &Context<'w>,
    simd: S,
    matrix: &Tridiagonal,
    Task { wanted, is_one_by_one }: Task,
) -> Result<&'w mut [f64]> {
    let order = matrix.order();
    let are_few =
        order >= tuning::BISECTION_FROM && wanted.len() * tuning::BISECTION_SHARE <= order;
    if is_one_by_one || are_few {
        bisection::eigenvalues(cx, simd, matrix.rows(), wanted)
    } else if order >= tuning::DIVIDE_VALUES_FROM {
        Ok(&mut divide::eigenvalues(cx, simd, matrix)?[wanted])
    } else {
        Ok(&mut qr::eigenvalues(cx, simd, matrix)?[wanted])
    }
}

/// The wanted pairs, with the vectors in the columns given. The matrix is destroyed.
pub fn eigenpairs_in<'w, S: Simd>(
    cx: &Context<'w>,
    simd: S,
    matrix: Tridiagonal,
    task: Task,
    mut vectors: MatMut<S::Real>,
) -> Result<Spectrum<'w>> {
    let (order, count, threads) = (matrix.order(), task.wanted.len(), cx.team.threads());
    if task.is_one_by_one {
        cx.workspace.expect::<S::Real>(room_for_twisted::<S>(count, order, threads));
        let (matrix, first) = (matrix.rows(), task.wanted.start);
        let values = bisection::eigenvalues(cx, simd.wide(), matrix, task.wanted)?;
        twisted::eigenvectors(cx, simd, matrix, first, values, vectors)?;
        return Spectrum::in_order(cx.workspace, values);
    }
    if task.works_in_place(order) {
        cx.workspace.expect::<S::Real>(room_for_merges(order, threads));
        return divide::solve(cx, simd, matrix, vectors);
    }
    let all = all_pairs(cx, simd, matrix)?;
    for (j, &column) in all.spectrum.columns[task.wanted.clone()].iter().enumerate() {
        vectors.column_mut(j).copy_from_slice(all.vectors.as_ref().column(column as usize));
    }
    Spectrum::in_order(cx.workspace, &mut all.spectrum.values[task.wanted])
}

/// All the pairs of a block that is not graded, in the workspace. The matrix is destroyed.
#[inline]
pub fn all_pairs<'w, S: Simd>(
    cx: &Context<'w>,
    simd: S,
    matrix: Tridiagonal,
) -> Result<Pairs<'w, S::Real>> {
    let order = matrix.order();
    if order > tuning::QR_UP_TO {
        expect_all_pairs::<S>(cx, order);
        let mut vectors = cx.workspace.shared_matrix(cx.team, order, order)?;
        return Ok(Pairs::new(divide::solve(cx, simd, matrix, vectors.reborrow())?, vectors));
    }
    let (spectrum, vectors) = qr::eigenpairs(cx, simd.wide(), matrix)?;
    let vectors = match vectors.into_type() {
        Ok(same) => same,
        Err(wide) => {
            let mut narrow = cx.workspace.matrix(order, order)?;
            copy_vectors(simd.wide(), narrow.reborrow(), wide.into_ref());
            narrow
        }
    };
    Ok(Pairs::new(spectrum, vectors))
}
