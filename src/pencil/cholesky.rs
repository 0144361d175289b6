//! Cholesky's factorisation, a block of columns at a time, each of which updates all the later ones.
//!
//! LAPACK's counterpart is DPOTRF. The factor is exact for a matrix whose elements are changed by roundings
//! of the roots of their two diagonal elements' product, so a scaling of the rows does no harm.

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
    /// Padded with the identity to whole groups of columns. Each element `a + ib` of a complex one is the real
    /// block `[a, -b; b, a]`.
    pub lower: LowerRef<'w, T>,
    /// A complex `L` also as two packed parts, until the standard matrix takes their place.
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
        factorize_corner(simd, &mut matrix, first, end)?;
        if end < order {
            eliminate(cx, simd, &mut [matrix.reborrow()], None, first..end, strips, &mut []);
        }
    }
    Ok(())
}

/// The strips that [`eliminate`] needs for blocks of so many columns.
pub fn strips_length<S: Simd>(order: usize, block: usize) -> usize {
    order.saturating_sub(block).next_multiple_of(strip_width::<S>()) * CHOLESKY_BLOCK
}

/// Finishes a block of columns whose corner has been factorised, and updates the later ones. A complex
/// corner is also in the real triangle `embedded`.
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
    let (order, corner) = (stored[0].order(), embedded.unwrap_or(stored[0]));
    // Each strip holds some rows under the corner, transposed.
    let tops = (columns.end..order).step_by(width);
    cx.team.drain(tops.zip(strips.chunks_exact_mut(CHOLESKY_BLOCK * width)), |(top, strip)| {
        vectorized!(simd, {
            load_rows(simd, stored, top..order, first, strip);
            triangular::apply(simd, Operator::Inverse, corner, P * first, strip);
        })
    });
    update_later(cx.team, simd, matrix, columns, Update::Square, [strips, strips], scratch);
}

/// Factorises the diagonal block of the rows and columns `first..end`.
fn factorize_corner<S: Simd>(
    simd: S,
    matrix: &mut LowerMut<S::Real>,
    first: usize,
    end: usize,
) -> Result<()> {
    vectorized!(simd, {
        let mut finished = [S::Real::ZERO; CHOLESKY_BLOCK];
        for j in first..end {
            let column = &mut matrix.column_mut(j)[..end - j];
            // An overflow on the way here leaves a NaN, which is not above zero either.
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
