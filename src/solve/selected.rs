//! The whole problem in one call: chosen eigenvalues, ascending, and their vectors if wanted.

use super::input::{measure, to_panels};
use super::{ScaledTridiagonal, merge_room, smallest, with_precision};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::product::strip_width;
use crate::kernel::transpose::{columns_to_strip, strip_to_columns};
use crate::kernel::vector::copy_scaled;
use crate::kernel::{Simd, vectorized};
use crate::reduction::{
    Reduced, Transformation, VectorsWanted, gains_from_two_stages, is_unrolled, with_order,
};
use crate::runtime::{Context, tuning};
use crate::tridiagonal::{self, Pairs};
use crate::view::{MatMut, Symmetric};
use std::ops::Range;

#[derive(Clone, Copy)]
pub enum Problem<'a, R> {
    Dense(Symmetric<'a, R>),
    Tridiagonal { diagonal: &'a [R], off_diagonal: &'a [R] },
}

impl<R: Float> Problem<'_, R> {
    #[inline]
    pub fn order(&self) -> usize {
        match self {
            Self::Dense(matrix) => matrix.order(),
            Self::Tridiagonal { diagonal, .. } => diagonal.len(),
        }
    }
}

#[derive(Clone)]
pub enum Wanted {
    Indices(Range<usize>),
    Interval { above: f64, up_to: f64 },
}

pub struct Request<'a, R> {
    pub problem: Problem<'a, R>,
    pub wanted: Wanted,
    pub with_vectors: bool,
}

pub enum Vectors<'a, R> {
    Columns(MatMut<'a, R>),
    Rows(MatMut<'a, R>),
}

/// Where the results go, which may depend on how many there are.
pub trait Destination<R> {
    /// Room for exactly `count` eigenvalues, and for their vectors if they were requested.
    fn room(&mut self, count: usize) -> Result<(&mut [R], Option<Vectors<'_, R>>)>;
}

pub struct Solution {
    /// The indices of the eigenvalues that were delivered.
    pub indices: Range<usize>,
    /// The infinity norm of the tridiagonal form, as a number and a power of two.
    pub(super) norm: (f64, f64),
}

impl Solution {
    /// A small multiple of the norm, which by itself might overflow.
    pub fn norm_times(&self, factor: f64) -> f64 {
        factor * self.norm.0 * self.norm.1
    }
}

/// Solves a problem of order at least 1. Each vector's last component is not negative if the
/// matrix is stored as an upper triangle; otherwise its first is not.
#[inline]
pub fn selected<R: Float>(
    cx: &Context,
    request: &Request<R>,
    destination: &mut dyn Destination<R>,
) -> Result<Solution> {
    with_precision!(cx, R, request.problem.order(), |simd| run(cx, simd, request, destination))
}

fn run<S: Simd, R: Float>(
    cx: &Context,
    simd: S,
    request: &Request<R>,
    destination: &mut dyn Destination<R>,
) -> Result<Solution> {
    let order = request.problem.order();
    if let (Problem::Dense(matrix), Wanted::Indices(indices)) = (request.problem, &request.wanted)
        && is_unrolled::<S>(order)
        && !indices.is_empty()
    {
        return with_order!(order, |N| smallest::run::<_, R, N>(
            cx,
            simd.wide(),
            matrix,
            indices.clone(),
            destination
        ));
    }
    let vectors_wanted = match &request.wanted {
        _ if !request.with_vectors => VectorsWanted::None,
        Wanted::Indices(indices) if tridiagonal::are_few(indices.len(), order) => {
            VectorsWanted::Few
        }
        _ => VectorsWanted::Many,
    };
    cx.workspace.expect::<S::Real>(room::<S, R>(request, vectors_wanted, cx.team.threads()));

    let (reduced, ScaledTridiagonal { matrix, scale }) = match request.problem {
        Problem::Tridiagonal { diagonal, off_diagonal } => {
            (None, ScaledTridiagonal::read(cx, diagonal, off_diagonal)?)
        }
        Problem::Dense(matrix) => {
            let size = measure(simd, matrix)?;
            let panels = to_panels(cx.workspace, simd, matrix, size.scale.inward)?;
            let (reduced, matrix) =
                Reduced::new(cx, simd, panels, size.negligible, vectors_wanted)?;
            (Some(reduced), ScaledTridiagonal { matrix, scale: size.scale })
        }
    };
    let indices = match request.wanted.clone() {
        Wanted::Indices(indices) => indices,
        Wanted::Interval { above, up_to } => {
            let [start, end] = tridiagonal::count_up_to(
                simd.wide(),
                &matrix,
                [above * scale.inward, up_to * scale.inward],
            );
            start..end.max(start)
        }
    };
    let solution =
        Solution { indices: indices.clone(), norm: (matrix.infinity_norm(), scale.outward) };

    match destination.room(indices.len())? {
        ([], _) => {}
        (values, None) => scale.restore(
            order,
            tridiagonal::eigenvalues(cx, simd.wide(), &matrix, indices)?,
            values,
        )?,
        (values, Some(vectors)) => {
            let pairs = tridiagonal::eigenpairs(cx, simd, matrix, indices)?;
            scale.restore(order, pairs.spectrum.values, values)?;
            let transformation =
                reduced.as_ref().map(|reduced| reduced.transformation(cx, simd)).transpose()?;
            let is_reversed =
                matches!(request.problem, Problem::Dense(matrix) if matrix.is_upper());
            deliver(cx, simd, &pairs, transformation.as_ref(), is_reversed, vectors)?;
        }
    }
    Ok(solution)
}

/// An upper estimate of the workspace. Asking for it all at once refuses a problem that does not
/// fit before its reduction, not after.
#[inline]
fn room<S: Simd, R: Float>(
    request: &Request<R>,
    vectors_wanted: VectorsWanted,
    threads: usize,
) -> usize {
    let order = request.problem.order();
    let triangle =
        if let Problem::Dense(_) = request.problem { (order / 2 + 16) * order } else { 0 };
    let is_blocked = gains_from_two_stages::<S>(order) || order > tuning::FUSED_UP_TO;
    let arrays =
        (if is_blocked { 36 * S::LANES } else { 0 } + 48 + threads * strip_width::<S>()) * order;
    let for_vectors = match (vectors_wanted, &request.wanted) {
        (VectorsWanted::None, _) => 0,
        (VectorsWanted::Few, Wanted::Indices(indices)) => {
            let copies = if S::Real::BITS == 64 { 1 } else { 3 };
            copies * indices.len() * order + if is_blocked { triangle } else { 0 }
        }
        // An interval may hold few eigenvalues, and cost far less.
        (_, Wanted::Interval { .. }) => 0,
        _ => order * order + merge_room(order, threads),
    };
    triangle + arrays + for_vectors
}

/// Transforms the vectors of the tridiagonal form, a strip at a time, into the caller's array.
fn deliver<S: Simd, R: Float>(
    cx: &Context,
    simd: S,
    pairs: &Pairs<S::Real>,
    transformation: Option<&Transformation<S>>,
    is_reversed: bool,
    vectors: Vectors<R>,
) -> Result<()> {
    let (order, columns, full_width) =
        (pairs.vectors.rows(), pairs.spectrum.columns, strip_width::<S>());
    let strips = cx.workspace.zeros(
        cx.team.threads() * order * columns.len().next_multiple_of(S::LANES).min(full_width),
    )?;
    let transformed = |columns: &[u32], strip: &mut [S::Real]| {
        let width = columns.len().next_multiple_of(S::LANES);
        // No reflector touches the first component, so its sign can be fixed now.
        columns_to_strip(simd, strip, width, columns.len(), |j| {
            let vector = pairs.vectors.column(columns[j] as usize);
            (vector, S::Real::ONE.copysign(vector[0]))
        });
        if let Some(transformation) = transformation {
            transformation.apply(strip, width);
        }
        width
    };
    match vectors {
        Vectors::Columns(target) => cx.team.drain_with(
            target.column_blocks(full_width).zip(columns.chunks(full_width)),
            strips,
            |(mut block, columns), strip| {
                let width = transformed(columns, strip);
                strip_to_columns(simd, block.reborrow(), S::Real::ONE, strip, width);
                if is_reversed {
                    (0..block.columns()).for_each(|j| block.column_mut(j).reverse());
                }
            },
        ),
        Vectors::Rows(target) => cx.team.drain_with(
            target.row_blocks(full_width).zip(columns.chunks(full_width)),
            strips,
            |(mut block, columns), strip| {
                let width = transformed(columns, strip);
                vectorized!(simd, {
                    for (i, row) in strip.chunks_exact(width).take(order).enumerate() {
                        copy_scaled(
                            simd,
                            block.column_mut(if is_reversed { order - 1 - i } else { i }),
                            S::Real::ONE,
                            row,
                        );
                    }
                })
            },
        ),
    }
    Ok(())
}
