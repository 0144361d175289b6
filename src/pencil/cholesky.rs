//! Blocked right-looking Cholesky factorisation, `B = L L'`.
//!
//! LAPACK's counterpart is DPOTRF. The computed factor satisfies `L L' = B + E`, with
//! `|E(i, j)| <= O(n eps) sqrt(B(i, i) B(j, j))`, so a diagonal scaling of `B` does no harm.

use super::strips::{load_rows, update_later};
use crate::error::{Fault, Result};
use crate::float::Float;
use crate::kernel::product::strip_width;
use crate::kernel::triangular::{self, Operator};
use crate::kernel::update::Update;
use crate::kernel::vector::add_multiple;
use crate::kernel::{Simd, vectorized};
use crate::panels::Panels;
use crate::runtime::tuning::CHOLESKY_BLOCK;
use crate::runtime::{Context, Method};
use crate::view::{LowerMut, LowerRef, Symmetric};
use std::ops::Range;

/// The `L` of `B = L L'`.
pub struct Factor<'w, T> {
    /// `L`, padded with the identity to an order that is a multiple of `S::GROUP`. A complex `L` is stored as its
    /// real embedding, in which `a + ib` is the block `[a, -b; b, a]`.
    pub lower: LowerRef<'w, T>,
    /// A second copy of a complex `L`, as two packed parts (see `strips`). The standard matrix later overwrites it.
    pub(super) parts: &'w mut [T],
}

#[inline(never)]
pub fn cholesky<'w, S: Simd, R: Float>(
    cx: &Context<'w>,
    simd: S,
    b: Symmetric<R>,
) -> Result<Factor<'w, S::Real>> {
    cx.record(Method::Cholesky);
    let (order, padded_order) = (b.order(), b.order().next_multiple_of(S::GROUP));
    let mut panels = Panels::<S>::zeros(cx, padded_order)?;
    let mut lower = panels.lower_mut();
    b.copy_to(&mut lower);
    (order..padded_order).for_each(|j| lower.column_mut(j)[0] = S::Real::ONE);
    cx.scope(|cx| factorize(cx, simd, lower))?;
    Ok(Factor { lower: panels.into_lower(), parts: &mut [] })
}

#[inline(never)]
fn factorize<S: Simd>(cx: &Context, simd: S, mut matrix: LowerMut<S::Real>) -> Result<()> {
    let order = matrix.order();
    let strips = cx.workspace.zeros(strips_length::<S>(order, CHOLESKY_BLOCK))?;
    for first in (0..order).step_by(CHOLESKY_BLOCK) {
        let end = order.min(first + CHOLESKY_BLOCK);
        factorize_diagonal_block(simd, &mut matrix, first, end)?;
        if end < order {
            eliminate(cx, simd, &mut [matrix.reborrow()], None, first..end, strips, &mut []);
        }
    }
    Ok(())
}

/// The length of the `strips` that [`eliminate`] needs for blocks of `block` columns.
pub fn strips_length<S: Simd>(order: usize, block: usize) -> usize {
    order.saturating_sub(block).next_multiple_of(strip_width::<S>()) * CHOLESKY_BLOCK
}

/// `L21 := B21 inv(L11)'` and `B22 -= L21 L21'`, where the diagonal block `L11` of these `columns` is already
/// factorised. For a complex matrix, `embedded` holds the real embedding of `L11`.
pub fn eliminate<S: Simd, const P: usize>(
    cx: &Context,
    simd: S,
    matrix: &mut [LowerMut<S::Real>; P],
    embedded: Option<LowerRef<S::Real>>,
    columns: Range<usize>,
    strips: &mut [S::Real],
    scratch: &mut [S::Real],
) {
    let (stored, width, first) =
        (matrix.each_ref().map(LowerMut::as_ref), strip_width::<S>(), columns.start);
    let (order, diagonal_block) = (stored[0].order(), embedded.unwrap_or(stored[0]));
    // Each strip holds the transpose of some rows below the diagonal block.
    let tops = (columns.end..order).step_by(width);
    cx.team.drain(tops.zip(strips.chunks_exact_mut(CHOLESKY_BLOCK * width)), |(top, strip)| {
        vectorized!(simd, {
            load_rows(simd, stored, top..order, first, strip);
            triangular::apply(simd, Operator::Inverse, diagonal_block, P * first, strip);
        })
    });
    update_later(cx.team, simd, matrix, columns, Update::Square, [strips, strips], scratch);
}

/// Factorises the diagonal block of the rows and columns `first..end`.
fn factorize_diagonal_block<S: Simd>(
    simd: S,
    matrix: &mut LowerMut<S::Real>,
    first: usize,
    end: usize,
) -> Result<()> {
    vectorized!(simd, {
        let mut finished = [S::Real::ZERO; CHOLESKY_BLOCK];
        for j in first..end {
            let column = &mut matrix.column_mut(j)[..end - j];
            // An earlier overflow leaves a NaN or minus infinity, which fails this test too.
            let root = (column[0] > S::Real::ZERO).then(|| column[0].sqrt());
            let root = root.ok_or(Fault::NotDefinite { minor: j + 1 })?;
            for (part, copy) in column.chunks_mut(S::LANES).zip(finished.chunks_mut(S::LANES)) {
                let quotient = simd.load_some(part) / simd.splat(root);
                simd.store_some(part, quotient);
                simd.store(copy, quotient);
            }
            column[0] = root;
            for k in 1..end - j {
                let later = &mut matrix.column_mut(j + k)[..end - j - k];
                add_multiple(simd, later, -finished[k], &finished[k..]);
            }
        }
        Ok(())
    })
}
