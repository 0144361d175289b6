//! Cuppen's divide and conquer.
//!
//! Subtracting `|e|` from the two diagonal elements next to an off-diagonal element `e` (a *tear*) gives
//! `T = diag(T1, T2) + |e| v v'`. The halves are solved recursively in the diagonal blocks of the eigenvector matrix,
//! with QR iteration at the leaves, and `merge` joins them. Columns are never sorted: an index list gives their
//! ascending order of eigenvalue.
//!
//! The secular equation needs only the first and last rows of each half's vectors. If only eigenvalues are wanted,
//! no other rows are kept.
//!
//! The source is Cuppen (1981), and LAPACK's counterpart is DSTEDC. Each merge has a backward error of a few
//! `eps * norm(T)`, and its vectors are orthogonal by construction: see `secular`.

pub mod deflation;
pub mod graded;
pub mod merge;
pub mod roots;
pub mod secular;
pub mod subproblem;

use super::matrix::{Spectrum, Tridiagonal, copy_vectors};
use super::qr;
use crate::error::Result;
use crate::float::Float;
use crate::kernel::Simd;
use crate::runtime::tuning::QR_UP_TO;
use crate::runtime::{Context, Method, Team, bytes};
use crate::view::MatMut;
use graded::Leaf;
use merge::Merger;
use subproblem::Subproblem;

/// What one thread needs to solve a block by itself.
struct Recursion<'w, S: Simd> {
    simd: S,
    largest: f64,
    leaf_buffer: &'w mut [f64],
    merger: Merger<'w, S>,
}

impl<'w, S: Simd> Recursion<'w, S> {
    fn new(
        cx: &Context<'w>,
        simd: S,
        block: &Subproblem<S::Real>,
        largest: f64,
        team: &Team,
    ) -> Result<Self> {
        let leaf_buffer =
            cx.workspace.zeros(qr::vectors_length::<S::F64>(block.matrix.order().min(QR_UP_TO)))?;
        Ok(Self {
            simd,
            largest,
            leaf_buffer,
            merger: Merger::new(cx.workspace, simd, block, largest, team)?,
        })
    }

    fn solve(&mut self, mut block: Subproblem<S::Real>) -> Result<()> {
        if block.is_leaf() {
            let Subproblem { matrix, sizes, ascending, mut vectors, has_only_ends, .. } = block;
            let (simd, last, buffer) =
                (self.simd.in_f64(), matrix.order() - 1, &mut *self.leaf_buffer);
            buffer[..qr::vectors_length::<S::F64>(matrix.order())].fill(0.0);
            let own = match sizes {
                Some(sizes) => Leaf::new(matrix.as_ref(), sizes).eigenpairs(
                    simd,
                    matrix.diagonal,
                    ascending,
                    buffer,
                ),
                None => qr::solve_block(simd, matrix, self.largest, ascending, buffer),
            };
            let own = own?.into_ref();
            if has_only_ends {
                let ends = |j: usize| [0, last].map(|i| S::Real::of(own.column(j)[i]));
                (0..=last).for_each(|j| vectors.column_mut(j).copy_from_slice(&ends(j)));
            } else {
                copy_vectors(simd, vectors, own);
            }
            return Ok(());
        }
        block.tear();
        for half in block.reborrow().halves() {
            self.solve(half)?;
        }
        self.merger.merge(&Team::solo(), block)
    }

    /// Merges the `depth` levels above the blocks that [`tear_into`] gave out.
    fn merge_levels(
        &mut self,
        team: &Team,
        mut block: Subproblem<S::Real>,
        depth: u32,
    ) -> Result<()> {
        if depth == 0 {
            return Ok(());
        }
        for half in block.reborrow().halves() {
            self.merge_levels(team, half, depth - 1)?;
        }
        self.merger.merge(team, block)
    }
}

/// Tears the block `depth` levels deep, and passes on the pieces from top to bottom.
fn tear_into<'a, T: Float>(
    mut block: Subproblem<'a, T>,
    depth: u32,
    take: &mut impl FnMut(Subproblem<'a, T>) -> Result<()>,
) -> Result<()> {
    if depth == 0 {
        return take(block);
    }
    block.tear();
    block.halves().into_iter().try_for_each(|half| tear_into(half, depth - 1, take))
}

/// The depth at which subtrees are handed to threads. The tree itself is the same for any number of threads.
/// If that number is not a power of two, each thread takes several smaller subtrees, to balance the load.
fn shared_depth(order: usize, threads: usize) -> u32 {
    let wanted = if threads.is_power_of_two() { threads } else { 4 * threads };
    wanted.min(order.div_ceil(2 * QR_UP_TO)).ilog2()
}

/// The bytes of workspace, excluding the vectors and the copy of the matrix that [`eigenvalues`] makes.
pub fn workspace<S: Simd>(order: usize, threads: usize, with_vectors: bool) -> usize {
    let recursion = |order: usize, threads| {
        let leaf = bytes::<f64>(qr::vectors_length::<S::F64>(order.min(QR_UP_TO)));
        leaf + Merger::<S>::workspace(order, threads, !with_vectors)
    };
    let depth = shared_depth(order, threads);
    // `upper_order` tears near the middle, so a subtree's order exceeds `order >> depth` by at most 8.
    let subtree = recursion((order >> depth) + 8, 1)
        + bytes::<(Recursion<S>, Subproblem<S::Real>, Result<()>)>(1);
    let subtrees = if depth == 0 { 0 } else { subtree << depth };
    3 * bytes::<f64>(order) + bytes::<u32>(order) + recursion(order, threads) + subtrees
}

/// All the eigenvalues, ascending. A graded matrix comes with the `sizes` of its rows.
pub fn eigenvalues<'w, S: Simd<Real = f64>>(
    cx: &Context<'w>,
    simd: S,
    matrix: &Tridiagonal,
    sizes: Option<&[f64]>,
) -> Result<&'w mut [f64]> {
    let ends = MatMut::new(cx.workspace.zeros(2 * matrix.order())?, 2, matrix.order(), 2);
    Ok(solve(cx, simd, matrix.as_ref().copy(cx.workspace)?, sizes, ends)?.values)
}

/// All the pairs. The matrix is destroyed.
pub fn solve<'w, S: Simd>(
    cx: &Context<'w>,
    simd: S,
    matrix: Tridiagonal,
    sizes: Option<&[f64]>,
    vectors: MatMut<S::Real>,
) -> Result<Spectrum<'w>> {
    cx.record(Method::DivideAndConquer);
    let (order, largest, threads) = (matrix.order(), matrix.as_ref().largest(), cx.team.threads());
    let (values, columns) = (cx.workspace.zeros(order)?, cx.workspace.zeros(order)?);
    let (ascending, has_only_ends) = (&mut *columns, vectors.rows() < order);
    let mut whole =
        Subproblem { matrix, sizes, ascending, vectors, has_only_ends, has_parent: false };
    let mut recursion = Recursion::new(cx, simd, &whole, largest, cx.team)?;

    let depth = shared_depth(order, threads);
    if depth == 0 {
        recursion.solve(whole.reborrow())?;
    } else {
        let subtrees = cx.workspace.zeros(1 << depth)?;
        let mut slots = subtrees.iter_mut();
        tear_into(whole.reborrow(), depth, &mut |block| {
            let recursion = Recursion::new(cx, simd, &block, largest, &Team::solo())?;
            *slots.next().expect("a slot for each subtree") = Some((recursion, block, Ok(())));
            Ok(())
        })?;
        cx.team.drain(subtrees.iter_mut().flatten(), |(recursion, block, outcome)| {
            *outcome = recursion.solve(block.reborrow());
        });
        subtrees.iter().flatten().try_for_each(|(.., outcome)| *outcome)?;
        recursion.merge_levels(cx.team, whole.reborrow(), depth)?;
    }
    for (value, &column) in values.iter_mut().zip(&*whole.ascending) {
        *value = whole.matrix.diagonal[column as usize];
    }
    Ok(Spectrum { values, columns })
}
