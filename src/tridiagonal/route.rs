//! Solves one block, which has no negligible off-diagonal element, and estimates the workspace for that.

use super::form::{Pairs, Spectrum, Tridiagonal, copy_vectors};
use super::way::{Way, are_bisected, are_few, is_borne_out};
use super::{bisection, divide, qr, twisted};
use crate::error::Result;
use crate::kernel::{MAX_LANES, Simd};
use crate::runtime::{Context, tuning};
use crate::view::MatMut;
use std::ops::Range;

/// What is asked of a block.
#[derive(Clone)]
pub struct Task {
    pub wanted: Range<usize>,
    pub way: Way,
    /// Whether the vectors end in `f32`.
    pub are_rounded: bool,
}

impl Task {
    /// Whether the method needs no more columns than are wanted, and any storage for them will do.
    #[inline]
    pub fn works_in_place(&self, order: usize) -> bool {
        self.way != Way::Together || self.wanted.len() == order && order > tuning::QR_UP_TO
    }

    /// An upper estimate of the workspace beside the vectors, in `S::Real`s.
    #[inline]
    fn room<S: Simd>(&self, order: usize, threads: usize) -> usize {
        match self.way {
            Way::Together => room_for_merges(order, threads),
            _ => room_for_twisted::<S>(self.wanted.len(), order, threads),
        }
    }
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
    let numbers = twisted::room::<S::Wide>(count, order, threads)
        + 16 * count
        + 64
        + if are_few(count, order) { 0 } else { 64 * order };
    numbers * (size_of::<f64>() / size_of::<S::Real>())
}

/// Half a matrix for the last merge, at most half that for the threads' subtrees, and arrays.
fn room_for_merges(order: usize, threads: usize) -> usize {
    let quarters = if threads > 1 { 3 } else { 2 };
    quarters * order.div_ceil(2).pow(2) + (96 + (threads + 1) * tuning::MERGE_BLOCK) * order
}

/// Room in the workspace for the wanted vectors, with the rest of the task's in the same heap block.
#[inline]
pub fn new_vectors<'w, S: Simd>(
    cx: &Context<'w>,
    order: usize,
    task: &Task,
) -> Result<MatMut<'w, S::Real>> {
    let (count, threads) = (task.wanted.len(), cx.team.threads());
    cx.workspace.expect::<S::Real>((order + MAX_LANES) * count + task.room::<S>(order, threads));
    cx.workspace.shared_matrix(cx.team, order, count)
}

/// The wanted eigenvalues, ascending.
#[inline]
pub fn eigenvalues<'w, S: Simd<Real = f64>>(
    cx: &Context<'w>,
    simd: S,
    matrix: &Tridiagonal,
    Task { wanted, way, .. }: Task,
) -> Result<&'w mut [f64]> {
    let order = matrix.order();
    if way == Way::Graded || order >= tuning::BISECTION_FROM && are_bisected(wanted.len(), order) {
        bisection::eigenvalues(cx, simd, matrix.rows(), wanted)
    } else if order >= tuning::DIVIDE_VALUES_FROM {
        Ok(&mut divide::eigenvalues(cx, simd, matrix)?[wanted])
    } else {
        Ok(&mut qr::eigenvalues(cx, simd, matrix)?[wanted])
    }
}

/// The same for pairs that are to be found one by one, unless they prove too close for that.
fn shifts<'w, S: Simd<Real = f64>>(
    cx: &Context<'w>,
    simd: S,
    matrix: &Tridiagonal,
    Task { wanted, way, are_rounded }: Task,
) -> Result<Option<&'w mut [f64]>> {
    let are_usable = |values: &[f64]| is_borne_out(way, values, matrix.order());
    if way == Way::Graded || are_bisected(wanted.len(), matrix.order()) {
        let values = bisection::eigenvalues(cx, simd, matrix.rows(), wanted)?;
        return Ok(are_usable(values).then_some(values));
    }
    let values = cx.workspace.zeros(wanted.len())?;
    let go_on = cx.scope(|cx| {
        // Root-free QR is the less accurate, which only `f32` hides.
        let all = if are_rounded && matrix.order() < tuning::DIVIDE_VALUES_FROM {
            qr::eigenvalues(cx, simd, matrix)?
        } else {
            divide::eigenvalues(cx, simd, matrix)?
        };
        let (first, estimates) = (wanted.start, &all[wanted]);
        let go_on = are_usable(estimates);
        if go_on {
            bisection::sharpen(cx, simd, matrix.rows(), first, estimates, values);
        }
        Ok(go_on)
    })?;
    Ok(go_on.then_some(values))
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
    if task.way != Way::Together {
        cx.workspace.expect::<S::Real>(task.room::<S>(order, threads));
        if let Some(values) = shifts(cx, simd.wide(), &matrix, task.clone())? {
            let (matrix, first) = (matrix.rows(), task.wanted.start);
            twisted::eigenvectors(cx, simd, matrix, first, values, task.are_rounded, vectors)?;
            return Spectrum::in_order(cx.workspace, values);
        }
    }
    if count == order && order > tuning::QR_UP_TO {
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
        let task = Task { wanted: 0..order, way: Way::Together, are_rounded: false };
        let mut vectors = new_vectors::<S>(cx, order, &task)?;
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
