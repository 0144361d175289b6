//! Splits a tridiagonal matrix into independent blocks, and distributes a selection of eigenvalues among them.

use super::bisection::sturm::{Counter, SHIFTS, count_scaled_under, count_under, ordinal_cut};
use super::matrix::{Tridiagonal, TridiagonalRef};
use crate::cpu::Kernel;
use crate::error::Result;
use crate::float::{Float, larger};
use crate::kernel::{vectorized, with_simd};
use crate::runtime::{Context, Method, Workspace, tuning};
use crate::scale::Scale;
use crate::tolerance::{Tolerance, small_row_fraction};
use std::ops::Range;

#[derive(Clone, Copy, Default)]
pub struct Block {
    rows: [u32; 2],
    wanted: [u32; 2],
    /// Whether errors must be small relative to each row's size, and not only to the block's norm.
    pub is_graded: bool,
    /// `inward` converts from the unit of `Split::scale` to the block's own.
    pub scale: Scale,
}

impl Block {
    #[inline(always)]
    pub fn rows(&self) -> Range<usize> {
        self.rows[0] as usize..self.rows[1] as usize
    }

    #[inline(always)]
    pub fn wanted(&self) -> Range<usize> {
        self.wanted[0] as usize..self.wanted[1] as usize
    }
}

pub struct Split<'w> {
    /// Each block at its own scale, with zeros between them.
    pub matrix: Tridiagonal<'w>,
    pub blocks: &'w mut [Block],
    /// `outward` converts the computed eigenvalues to the caller's unit.
    pub scale: Scale,
    /// The tolerance for the matrix multiplied by `scale.inward`.
    pub tolerance: Tolerance,
    kernel: Kernel,
}

/// Whether `|element| <= (eps / 2) * sqrt(|above * below|)`, where those are the adjacent diagonal elements.
/// Dropping such an element keeps the relative accuracy of small eigenvalues.
#[inline(always)]
fn is_negligible(element: f64, above: f64, below: f64) -> bool {
    let (element, above, below) = (element.abs() / (f64::EPSILON / 2.0), above.abs(), below.abs());
    element <= larger(above, below) && element <= above.sqrt() * below.sqrt()
}

impl<'w> Split<'w> {
    /// One block, for a matrix that is not graded and is scaled already.
    #[inline]
    pub fn whole(
        cx: &Context<'w>,
        matrix: Tridiagonal<'w>,
        scale: Scale,
        tolerance: Tolerance,
    ) -> Result<Self> {
        let blocks = cx.workspace.zeros::<Block>(1)?;
        blocks[0].rows[1] = matrix.order() as u32;
        Ok(Self { matrix, blocks, scale, tolerance, kernel: cx.settings.kernel })
    }

    /// Splits any finite matrix and scales each block. `R` is the caller's precision, and `T` that of the vectors.
    pub fn new<R: Float, T: Float>(
        cx: &Context<'w>,
        matrix: Tridiagonal<'w>,
        tolerance: Tolerance,
    ) -> Result<Self> {
        let keeps_digits = tolerance.floor < f64::INFINITY;
        let has_small_rows = |rows: TridiagonalRef| {
            rows.has_small_rows(rows.largest() * small_row_fraction::<R, f64>())
        };
        // Test before splitting: a huge diagonal element (a penalty) splits off, but the vectors of the other rows
        // are still promised more accuracy than `f32` arithmetic gives.
        let needs_f64 = T::BITS == 32 && keeps_digits && has_small_rows(matrix.as_ref());
        for (element, rows) in matrix.off_diagonal.iter_mut().zip(matrix.diagonal.windows(2)) {
            if is_negligible(*element, rows[0], rows[1]) {
                *element = 0.0;
            }
        }
        let mut split = Self::whole(cx, matrix, Scale::ONE, tolerance)?;
        split.cut_at_zeros(cx.workspace)?;
        for block in &mut *split.blocks {
            block.scale = split.matrix.block(block.rows()).normalize();
            let own = split.matrix.as_ref().block(block.rows());
            let is_graded = || match T::BITS {
                32 => needs_f64 && !is_nearly_singular(cx.settings.kernel, own),
                _ => keeps_digits && has_small_rows(own),
            };
            // Small rows need not mean a small eigenvalue. At a small order, counting would save no time.
            let has_small_value = || {
                let fraction =
                    tolerance.small_value_fraction::<T>().max(small_row_fraction::<R, f64>());
                own.order() <= tuning::QR_UP_TO
                    || count_under(cx.settings.kernel, own, fraction) > 0
            };
            if own.order() > 1 && is_graded() && has_small_value() {
                cx.record(Method::Graded);
                block.is_graded = true;
            }
        }
        if let [block] = split.blocks {
            split.scale = std::mem::take(&mut block.scale);
            split.tolerance = tolerance.times(split.scale.inward);
        }
        Ok(split)
    }

    /// Splits a matrix from [`Self::whole`] wherever an off-diagonal element is at most `ulp` times the largest
    /// element. If it does split, diagonal elements that small are zeroed too.
    pub fn drop_roundings(&mut self, workspace: &'w Workspace, ulp: f64) -> Result<()> {
        let noise = ulp * self.matrix.as_ref().largest();
        if self.matrix.off_diagonal[..self.order() - 1].iter().all(|x| x.abs() > noise) {
            return Ok(());
        }
        self.matrix.clear_under(ulp);
        self.cut_at_zeros(workspace)
    }

    fn cut_at_zeros(&mut self, workspace: &'w Workspace) -> Result<()> {
        let off_diagonal = &*self.matrix.off_diagonal;
        let pieces = workspace.zeros(off_diagonal.iter().filter(|&&x| x == 0.0).count())?;
        let mut slots = pieces.iter_mut();
        for block in &*self.blocks {
            let mut start = block.rows[0];
            for (piece, slot) in
                off_diagonal[block.rows()].split_inclusive(|&x| x == 0.0).zip(&mut slots)
            {
                *slot = Block { rows: [start, start + piece.len() as u32], ..*block };
                start = slot.rows[1];
            }
        }
        self.blocks = pieces;
        Ok(())
    }

    pub fn copy(&self, workspace: &'w Workspace) -> Result<Self> {
        let (matrix, blocks) =
            (self.matrix.as_ref().copy(workspace)?, workspace.copy(self.blocks)?);
        Ok(Self { matrix, blocks, ..*self })
    }

    /// The single block, if the matrix has not split and the block has no scale of its own.
    #[inline(always)]
    pub fn only_block(&self) -> Option<&Block> {
        self.blocks.first().filter(|block| self.blocks.len() == 1 && block.scale.outward == 1.0)
    }

    /// The number of eigenvalues that are selected.
    pub fn count(&self) -> usize {
        self.blocks.iter().map(|block| block.wanted().len()).sum()
    }

    #[inline]
    pub fn order(&self) -> usize {
        self.matrix.order()
    }

    /// `factor * norm(T, inf)` in the caller's unit. `factor` is small: the norm alone might overflow.
    #[inline]
    pub fn infinity_norm_times(&self, factor: f64) -> f64 {
        let norms = self.blocks.iter().map(|block| {
            self.matrix.as_ref().block(block.rows()).infinity_norm() * factor * block.scale.outward
        });
        norms.fold(0.0, larger) * self.scale.outward
    }

    /// Selects the eigenvalues in `(bounds[0], bounds[1]]`, in the caller's unit. Returns their indices.
    pub fn select_interval(&mut self, bounds: [f64; 2]) -> Range<usize> {
        let (shifts, mut indices) =
            (std::array::from_fn(|i| bounds[i % 2] * self.scale.inward), 0..0);
        for block in &mut *self.blocks {
            let counts = count_blocks(self.kernel, self.matrix.as_ref(), &[*block], &shifts);
            block.wanted = [counts[0] as u32, counts[1].max(counts[0]) as u32];
            indices =
                indices.start + block.wanted[0] as usize..indices.end + block.wanted[1] as usize;
        }
        indices
    }

    /// Whether an eigenvalue is within `n * ulp * norm` of `bound`, so that another reduction in `T` might put it on
    /// the other side. Overwrites the selection.
    pub fn has_value_near<T: Float>(&mut self, bound: f64) -> bool {
        let error = self.infinity_norm_times(self.order() as f64 * T::ULP);
        !self.select_interval([bound - error, bound + error]).is_empty()
    }

    /// Selects the eigenvalues with these indices.
    #[inline]
    pub fn select_indices(&mut self, indices: Range<usize>) {
        if let [block] = self.blocks {
            block.wanted = [indices.start as u32, indices.end as u32];
        } else if indices.len() == self.order() {
            self.blocks.iter_mut().for_each(|block| block.wanted = [0, block.rows().len() as u32]);
        } else {
            self.share_indices([indices.start, indices.end]);
        }
    }

    /// For each index in `ends`, bisects for a shift with exactly that many eigenvalues below it, and takes each
    /// block's Sturm count at that shift. Eigenvalues that no shift separates are assigned to the blocks in order.
    fn share_indices(&mut self, ends: [usize; 2]) {
        const CUTS: usize = SHIFTS / 2;
        let (matrix, order) = (self.matrix.as_ref(), self.order());
        let mut brackets = [[(f64::NEG_INFINITY, 0), (f64::INFINITY, order)]; 2];
        let is_open = |[(low, below), (high, up_to)]: [(f64, usize); 2], end: usize| {
            below < end && end < up_to && low.next_up() < high
        };
        // The first shifts bracket zero, the commonest multiple eigenvalue.
        let mut shifts = std::array::from_fn(|i| [0.0_f64.next_down(), 0.0][i % 2]);
        loop {
            let totals =
                count_blocks(self.kernel, matrix, self.blocks, &shifts).map(|total| total as usize);
            for (i, (shift, total)) in shifts.into_iter().zip(totals).enumerate() {
                let bracket = &mut brackets[i / CUTS];
                if bracket[0].0 < shift && shift < bracket[1].0 {
                    bracket[usize::from(total > ends[i / CUTS])] = (shift, total);
                }
            }
            if !is_open(brackets[0], ends[0]) && !is_open(brackets[1], ends[1]) {
                break;
            }
            shifts = std::array::from_fn(|i| {
                let [(low, _), (high, _)] = brackets[i / CUTS];
                ordinal_cut(low, high, (i % CUTS + 1) as f64 / (CUTS + 1) as f64)
            });
        }
        let shifts = std::array::from_fn(|i| brackets[i / 2 % 2][i % 2].0);
        let mut lacking = [0, 1].map(|end| (ends[end] - brackets[end][0].1) as u32);
        for block in &mut *self.blocks {
            let counts = count_blocks(self.kernel, matrix, &[*block], &shifts);
            for end in 0..2 {
                let dealt = lacking[end].min((counts[2 * end + 1] - counts[2 * end]) as u32);
                block.wanted[end] = counts[2 * end] as u32 + dealt;
                lacking[end] -= dealt;
            }
        }
    }
}

/// The Sturm count at each shift, summed over the blocks.
fn count_blocks(
    kernel: Kernel,
    matrix: TridiagonalRef,
    blocks: &[Block],
    shifts: &[f64; SHIFTS],
) -> [f64; SHIFTS] {
    with_simd!(kernel, f64, |simd| vectorized!(simd, {
        let mut counter = Counter::new(simd, *shifts);
        for block in blocks {
            counter.include(matrix.block(block.rows()), block.scale.inward);
        }
        counter.counts()
    }))
}

/// Whether a block's tiny eigenvalues are due to cancellation rather than grading. The threshold for a small row is
/// so high in `f32` that the reduction of a nearly singular matrix often gives such rows.
fn is_nearly_singular(kernel: Kernel, matrix: TridiagonalRef) -> bool {
    /// No relative error is promised if the matrix, scaled to a diagonal of ±1, has an eigenvalue this small.
    const SINGULAR: f64 = 5e-6;
    let cancelled = count_scaled_under(matrix, SINGULAR);
    cancelled > 0
        && count_under(kernel, matrix, SINGULAR * small_row_fraction::<f32, f64>()) <= cancelled
}
