//! A block of two-sided reflections, held back as `A -= U W' + W U'` and then applied by matrix
//! multiplication (Dongarra, Hammarling and Sorensen, 1989).

use crate::error::Result;
use crate::float::Float;
use crate::kernel::product::strip_width;
use crate::kernel::update::{Update, update_block};
use crate::kernel::vector::{add_multiple, copy_scaled, dot, scale};
use crate::kernel::{Simd, vectorized};
use crate::runtime::tuning::REDUCTION_BLOCK;
use crate::runtime::{Team, Workspace};
use crate::view::{LowerMut, MatMut};

pub struct Delayed<'w, S: Simd> {
    simd: S,
    /// The unit reflectors, each with a row for every row of the matrix.
    pub u: MatMut<'w, S::Real>,
    pub w: MatMut<'w, S::Real>,
    /// The columns of `u` and `w` that are complete.
    rank: usize,
    strips: &'w mut [S::Real],
}

impl<'w, S: Simd> Delayed<'w, S> {
    pub fn new(workspace: &'w Workspace, simd: S, order: usize) -> Result<Self> {
        let strips =
            workspace.zeros(2 * REDUCTION_BLOCK * order.next_multiple_of(strip_width::<S>()))?;
        Ok(Self {
            simd,
            u: workspace.matrix(order, REDUCTION_BLOCK)?,
            w: workspace.matrix(order, REDUCTION_BLOCK)?,
            rank: 0,
            strips,
        })
    }

    pub fn rank(&self) -> usize {
        self.rank
    }

    /// Brings rows `j..` of column `j` up to date.
    #[inline(always)]
    pub fn update_column(&self, column: &mut [S::Real], j: usize) {
        for l in 0..self.rank {
            let (u, w) = (&self.u.as_ref().column(l)[j..], &self.w.as_ref().column(l)[j..]);
            add_multiple(self.simd, column, -w[0], u);
            add_multiple(self.simd, column, -u[0], w);
        }
    }

    /// Adds a reflection. From row `top` down, the next column of `u` holds its unit vector, and
    /// the next column of `w` the product of that with the matrix as it is stored.
    #[inline(always)]
    pub fn push(&mut self, top: usize) {
        let simd = self.simd;
        let reflector = &self.u.as_ref().column(self.rank)[top..];
        for l in 0..self.rank {
            let (product, w) = self.w.two_columns_mut(self.rank, l);
            let (u, w) = (&self.u.as_ref().column(l)[top..], &w[top..]);
            add_multiple(simd, &mut product[top..], -dot(simd, w, reflector), u);
            add_multiple(simd, &mut product[top..], -dot(simd, u, reflector), w);
        }
        let product = &mut self.w.column_mut(self.rank)[top..];
        let along_reflector = dot(simd, product, reflector);
        add_multiple(simd, product, -along_reflector, reflector);
        scale(simd, product, S::Real::of(2.0));
        self.rank += 1;
    }

    /// Applies the update to the columns from `first` on, and starts a new block.
    pub fn apply(&mut self, team: &Team, matrix: &mut LowerMut<S::Real>, first: usize) {
        let (simd, rank, width) = (self.simd, std::mem::take(&mut self.rank), strip_width::<S>());
        if rank == 0 {
            return;
        }
        let (u, w, order) = (self.u.as_ref(), self.w.as_ref(), matrix.order());
        let strips = self.strips.chunks_exact_mut(2 * rank * width);
        vectorized!(simd, {
            for (top, strip) in (first..order).step_by(width).zip(strips) {
                let rows = top..order.min(top + width);
                for (l, row) in strip.chunks_exact_mut(width).enumerate() {
                    let source = if l < rank { u.column(l) } else { w.column(l - rank) };
                    copy_scaled(simd, &mut row[..rows.len()], S::Real::ONE, &source[rows.clone()]);
                }
            }
        });
        let strips = &*self.strips;
        team.drain(matrix.column_blocks(first, width).enumerate(), |(index, block)| {
            update_block(simd, Update::Crossed, block, &strips[index * 2 * rank * width..], rank);
        });
    }
}
