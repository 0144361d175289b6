//! A tridiagonal matrix cut into independent blocks, and each block's part of a selection.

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
    /// Whether a method must go by the sizes of its rows.
    pub is_graded: bool,
    /// From the unit of the whole to the block's own.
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
    /// The unit of the eigenvalues that come out.
    pub scale: Scale,
    /// In that unit.
    pub tolerance: Tolerance,
    kernel: Kernel,
}

/// Whether dropping an off-diagonal element changes neither of its rows by more than a rounding of
/// their own size. That keeps the digits of small eigenvalues.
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

    /// Cuts up any finite matrix, for a caller in `R` whose vectors are computed in `T`.
    pub fn new<R: Float, T: Float>(
        cx: &Context<'w>,
        matrix: Tridiagonal<'w>,
        tolerance: Tolerance,
    ) -> Result<Self> {
        let keeps_digits = tolerance.floor < f64::INFINITY;
        let has_small_rows = |rows: TridiagonalRef| {
            rows.has_small_rows(rows.largest() * small_row_fraction::<R, f64>())
        };
        // A penalty splits off, and the vectors of the rest are still promised more than `f32` has.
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
            // Rows may be small where no eigenvalue is. A small block is solved as quickly either way.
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

    /// Cuts a whole matrix wherever an element is at most `ulp` times the largest.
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

    /// The block, if it is the whole matrix and has its unit.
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

    /// A small multiple of the infinity norm, which by itself might overflow.
    #[inline]
    pub fn infinity_norm_times(&self, factor: f64) -> f64 {
        let norms = self.blocks.iter().map(|block| {
            self.matrix.as_ref().block(block.rows()).infinity_norm() * factor * block.scale.outward
        });
        norms.fold(0.0, larger) * self.scale.outward
    }

    /// Asks for the eigenvalues in `(above, up_to]`, in the caller's unit. Returns their indices.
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

    /// Whether another reduction in `T` might put an eigenvalue on the other side of `bound`.
    pub fn has_value_near<T: Float>(&mut self, bound: f64) -> bool {
        let error = self.infinity_norm_times(self.order() as f64 * T::ULP);
        !self.select_interval([bound - error, bound + error]).is_empty()
    }

    /// Asks for the eigenvalues with these indices.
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

    /// For each end of the range, finds a shift with just so many eigenvalues below it, and asks each
    /// block for its count there. Eigenvalues that no shift parts are dealt out in the blocks' order.
    fn share_indices(&mut self, ends: [usize; 2]) {
        const CUTS: usize = SHIFTS / 2;
        let (matrix, order) = (self.matrix.as_ref(), self.order());
        let mut brackets = [[(f64::NEG_INFINITY, 0), (f64::INFINITY, order)]; 2];
        let is_open = |[(low, below), (high, up_to)]: [(f64, usize); 2], end: usize| {
            below < end && end < up_to && low.next_up() < high
        };
        // The first shifts part the eigenvalues that are zero, which are the commonest tie.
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

/// The counts of some blocks together.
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

/// Rows are small in `f32` so easily that the form of a nearly singular matrix often has some. This
/// tells whether cancellation, and not a grading, accounts for a block's tiny eigenvalues.
fn is_nearly_singular(kernel: Kernel, matrix: TridiagonalRef) -> bool {
    /// Scaled to a diagonal of signs, a matrix with an eigenvalue this small is promised no relative error.
    const SINGULAR: f64 = 5e-6;
    let cancelled = count_scaled_under(matrix, SINGULAR);
    cancelled > 0
        && count_under(kernel, matrix, SINGULAR * small_row_fraction::<f32, f64>()) <= cancelled
}
