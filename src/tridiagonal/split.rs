//! A tridiagonal matrix cut into independent blocks, and each block's part of a selection.

use super::form::{Rows, Tridiagonal};
use super::route::Task;
use super::sturm::{Counter, SHIFTS, count_scaled_under, count_under, ordinal_cut};
use super::way::{self, Way};
use crate::error::Result;
use crate::float::{Float, larger};
use crate::grading::{endangered_fraction, small_fraction};
use crate::kernel::{Simd, vectorized};
use crate::runtime::{Context, Method, Workspace};
use crate::scale::Scale;
use std::ops::Range;

#[derive(Clone, Copy, Default)]
pub(super) struct Block {
    rows: [u32; 2],
    wanted: [u32; 2],
    way: Way,
    are_rounded: bool,
    /// From the unit of the whole to the block's own.
    pub scale: Scale,
}

impl Block {
    #[inline(always)]
    pub fn rows(&self) -> Range<usize> {
        self.rows[0] as usize..self.rows[1] as usize
    }

    #[inline(always)]
    pub fn task(&self) -> Task {
        Task {
            wanted: self.wanted[0] as usize..self.wanted[1] as usize,
            way: self.way,
            are_rounded: self.are_rounded,
        }
    }
}

pub struct Split<'w> {
    /// Each block at its own scale, with zeros between them.
    pub(super) matrix: Tridiagonal<'w>,
    pub(super) blocks: &'w mut [Block],
    /// The unit of the eigenvalues that come out.
    pub scale: Scale,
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
    pub fn whole(workspace: &'w Workspace, matrix: Tridiagonal<'w>, scale: Scale) -> Result<Self> {
        let blocks = workspace.zeros::<Block>(1)?;
        blocks[0].rows[1] = matrix.order() as u32;
        Ok(Self { matrix, blocks, scale })
    }

    /// Cuts up any finite matrix. A block keeps the digits of its small eigenvalues if it is graded
    /// for a caller in `R`, and would lose them in `S::Real`.
    pub fn new<S: Simd, R: Float>(
        cx: &Context<'w>,
        simd: S,
        matrix: Tridiagonal<'w>,
    ) -> Result<Self> {
        for (element, rows) in matrix.off_diagonal.iter_mut().zip(matrix.diagonal.windows(2)) {
            if is_negligible(*element, rows[0], rows[1]) {
                *element = 0.0;
            }
        }
        let mut split = Self::whole(cx.workspace, matrix, Scale::ONE)?;
        split.cut_at_zeros(cx.workspace)?;
        for block in &mut *split.blocks {
            block.scale = split.matrix.block(block.rows()).normalize();
            let own = split.matrix.rows().block(block.rows());
            if cx.settings.keeps_graded && own.order() > 1 && has_digits_to_keep::<S, R>(simd, own)
            {
                cx.record(Method::Graded);
                block.way = Way::Graded;
            }
        }
        if let [block] = split.blocks {
            split.scale = std::mem::take(&mut block.scale);
        }
        split.drop_roundings(cx.workspace, f64::EPSILON)?;
        Ok(split)
    }

    /// Cuts each block that is not graded wherever an element is at most `ulp` times its largest.
    pub fn drop_roundings(&mut self, workspace: &'w Workspace, ulp: f64) -> Result<()> {
        let mut is_cut = false;
        for block in self.blocks.iter().filter(|block| block.way != Way::Graded) {
            let mut own = self.matrix.block(block.rows());
            let noise = ulp * own.rows().largest();
            if own.off_diagonal[..own.order() - 1].iter().any(|x| x.abs() <= noise) {
                own.clear_under(ulp);
                is_cut = true;
            }
        }
        if is_cut { self.cut_at_zeros(workspace) } else { Ok(()) }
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

    /// Chooses the method for each block's pairs, once they are selected, for a caller in `R`.
    #[inline]
    pub fn choose_methods<S: Simd, R: Float>(&mut self, cx: &Context, simd: S) -> Result<()> {
        for block in self.blocks.iter_mut().filter(|block| block.way != Way::Graded) {
            block.are_rounded = R::BITS == 32;
            let matrix = self.matrix.rows().block(block.rows());
            block.way =
                way::choose(cx, simd, matrix, block.task().wanted.len(), block.are_rounded)?;
        }
        Ok(())
    }

    #[inline]
    pub fn order(&self) -> usize {
        self.matrix.order()
    }

    /// A small multiple of the infinity norm, which by itself might overflow.
    #[inline]
    pub fn infinity_norm_times(&self, factor: f64) -> f64 {
        let norms = self.blocks.iter().map(|block| {
            self.matrix.rows().block(block.rows()).infinity_norm() * factor * block.scale.outward
        });
        norms.fold(0.0, larger) * self.scale.outward
    }

    /// Asks for the eigenvalues in `(above, up_to]`, in the caller's unit. Returns their indices.
    pub fn select_interval<S: Simd<Real = f64>>(
        &mut self,
        simd: S,
        bounds: [f64; 2],
    ) -> Range<usize> {
        let (shifts, mut indices) =
            (std::array::from_fn(|i| bounds[i % 2] * self.scale.inward), 0..0);
        for block in &mut *self.blocks {
            let counts = count_blocks(simd, self.matrix.rows(), &[*block], &shifts);
            block.wanted = [counts[0] as u32, counts[1].max(counts[0]) as u32];
            indices =
                indices.start + block.wanted[0] as usize..indices.end + block.wanted[1] as usize;
        }
        indices
    }

    /// Asks for the eigenvalues with these indices.
    #[inline]
    pub fn select_indices<S: Simd<Real = f64>>(&mut self, simd: S, indices: Range<usize>) {
        if let [block] = self.blocks {
            block.wanted = [indices.start as u32, indices.end as u32];
        } else if indices.len() == self.order() {
            self.blocks.iter_mut().for_each(|block| block.wanted = [0, block.rows().len() as u32]);
        } else {
            self.share_indices(simd, [indices.start, indices.end]);
        }
    }

    /// For each end of the range, finds a shift with just so many eigenvalues below it, and asks each
    /// block for its count there. Eigenvalues that no shift parts are dealt out in the blocks' order.
    fn share_indices<S: Simd<Real = f64>>(&mut self, simd: S, ends: [usize; 2]) {
        const CUTS: usize = SHIFTS / 2;
        let (matrix, order) = (self.matrix.rows(), self.order());
        let mut brackets = [[(f64::NEG_INFINITY, 0), (f64::INFINITY, order)]; 2];
        let is_open = |[(low, below), (high, up_to)]: [(f64, usize); 2], end: usize| {
            below < end && end < up_to && low.next_up() < high
        };
        // The first shifts part the eigenvalues that are zero, which are the commonest tie.
        let mut shifts = std::array::from_fn(|i| [0.0_f64.next_down(), 0.0][i % 2]);
        loop {
            let totals =
                count_blocks(simd, matrix, self.blocks, &shifts).map(|total| total as usize);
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
            let counts = count_blocks(simd, matrix, &[*block], &shifts);
            for end in 0..2 {
                let dealt = lacking[end].min((counts[2 * end + 1] - counts[2 * end]) as u32);
                block.wanted[end] = counts[2 * end] as u32 + dealt;
                lacking[end] -= dealt;
            }
        }
    }
}

/// The counts of some blocks together.
fn count_blocks<S: Simd<Real = f64>>(
    simd: S,
    matrix: Rows,
    blocks: &[Block],
    shifts: &[f64; SHIFTS],
) -> [f64; SHIFTS] {
    vectorized!(simd, {
        let mut counter = Counter::new(simd, *shifts);
        for block in blocks {
            counter.include(matrix.block(block.rows()), block.scale.inward);
        }
        counter.counts()
    })
}

/// Whether a block has small rows, and eigenvalues that need the graded route.
fn has_digits_to_keep<S: Simd, R: Float>(simd: S, matrix: Rows) -> bool {
    /// Scaled to a diagonal of signs, a matrix with an eigenvalue this small is outside the
    /// promise, and a rounding in `f32` leaves that eigenvalue hardly two digits.
    const SINGULAR: f64 = 5e-6;
    if !matrix.has_small_rows(matrix.largest() * small_fraction::<R>()) {
        return false;
    }
    let fractions = [endangered_fraction::<R, S::Real>(), SINGULAR * small_fraction::<R>()];
    let [endangered, tiny] = count_under(simd.wide(), matrix, fractions);
    // Rows are small in `f32` so easily that the form of a nearly singular matrix often has some.
    // There the grading must account for more tiny eigenvalues than cancellation does.
    let cancelled = if S::Real::BITS == 32 { count_scaled_under(matrix, SINGULAR) } else { 0 };
    endangered > 0 && (cancelled == 0 || tiny > cancelled)
}
