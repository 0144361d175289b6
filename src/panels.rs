//! The library's own storage for a symmetric matrix.
//!
//! The order is padded with zeros to a multiple of `S::LANES`, and the columns are grouped `S::LANES` at a time. Each
//! such *panel* is column-major from the top of its square diagonal tile down:
//!
//! ```text
//!     0 6 . . . .      order 6, two lanes: the position of each stored element
//!     1 7 . . . .
//!     2 8 12 16 . .
//!     3 9 13 17 . .
//!     4 10 14 18 20 22
//!     5 11 15 19 21 23
//! ```
//!
//! So every load is whole and aligned, and the triangle takes half the space of the square.
#![forbid(unsafe_code)]

use crate::error::Result;
use crate::float::Float;
use crate::kernel::vector::copy_scaled;
use crate::kernel::{Simd, vectorized};
use crate::runtime::{Context, bytes, tuning};
use crate::view::{Layout, LowerMut, LowerRef, Symmetric};
use std::ops::Range;

pub struct Panels<'w, S: Simd> {
    data: &'w mut [S::Real],
    order: usize,
}

impl<'w, S: Simd> Panels<'w, S> {
    #[inline(always)]
    fn length(order: usize) -> usize {
        let height = order.next_multiple_of(S::LANES);
        height.saturating_mul(height + S::LANES) / 2
    }

    pub fn workspace(order: usize) -> usize {
        bytes::<S::Real>(Self::length(order))
    }

    #[inline]
    pub fn zeros(cx: &Context<'w>, order: usize) -> Result<Self> {
        Ok(Self { data: cx.workspace.shared_zeros(cx.team, Self::length(order))?, order })
    }

    /// A copy of `factor * matrix`. An upper triangle is copied with its rows and columns in reverse order, which
    /// makes it a lower triangle.
    #[inline(never)]
    pub fn copy_of<R: Float>(
        cx: &Context<'w>,
        simd: S,
        matrix: Symmetric<R>,
        factor: f64,
    ) -> Result<Self> {
        let (order, factor) = (matrix.order(), S::Real::of(factor));
        let mut panels = Self::zeros(cx, order)?;
        let copy = |mut lower: LowerMut<S::Real>| {
            vectorized!(simd, {
                for j in lower.column_range() {
                    let column = lower.column_mut(j);
                    if matrix.is_upper() {
                        for (target, source) in
                            column.iter_mut().zip(matrix.stored_column(order - 1 - j).iter().rev())
                        {
                            *target = S::Real::of(source.to_f64()) * factor;
                        }
                    } else {
                        copy_scaled(simd, column, factor, matrix.stored_column(j));
                    }
                }
            })
        };
        if order < tuning::THREADED_COPY_FROM {
            copy(panels.lower_mut());
        } else {
            cx.team.drain(panels.lower_mut().column_blocks(0, tuning::COPY_BLOCK), copy);
        }
        Ok(panels)
    }

    #[inline(always)]
    pub fn order(&self) -> usize {
        self.order
    }

    #[inline(always)]
    pub fn padded_order(&self) -> usize {
        self.order.next_multiple_of(S::LANES)
    }

    #[inline(always)]
    fn layout(&self) -> Layout {
        Layout::Panels { shift: S::LANES.ilog2(), height: self.padded_order() }
    }

    #[inline(always)]
    pub fn lower(&self) -> LowerRef<'_, S::Real> {
        LowerRef::new(self.data, self.order, self.layout())
    }

    #[inline(always)]
    pub fn into_lower(self) -> LowerRef<'w, S::Real> {
        let layout = self.layout();
        LowerRef::new(self.data, self.order, layout)
    }

    #[inline(always)]
    pub fn lower_mut(&mut self) -> LowerMut<'_, S::Real> {
        let layout = self.layout();
        LowerMut::new(self.data, self.order, layout)
    }

    /// Column `j`, from the top of its panel to the padded end.
    #[inline(always)]
    pub fn padded_column_mut(&mut self, j: usize) -> &mut [S::Real] {
        let (above, padded_order) = (j % S::LANES, self.padded_order());
        let start = self.layout().diagonal(j) - above;
        &mut self.data[start..][..padded_order - j + above]
    }

    /// The number of elements in the panels of these columns. Both ends of the range are multiples of `S::LANES`.
    #[inline(always)]
    pub fn elements_in(padded_order: usize, columns: Range<usize>) -> usize {
        columns.len() * (2 * padded_order + S::LANES - columns.start - columns.end) / 2
    }

    /// The panels from column `first`, a multiple of `S::LANES`, to the end.
    #[inline(always)]
    pub fn panels_from(&mut self, first: usize) -> &mut [S::Real] {
        let start = self.layout().diagonal(first);
        &mut self.data[start..]
    }

    /// Copies the lower triangle of each diagonal tile to its upper triangle, from column `first` on.
    #[inline(always)]
    pub fn mirror_diagonal_tiles(&mut self, first: usize) {
        let (order, padded_order) = (self.order, self.padded_order());
        for top in (first..order).step_by(S::LANES) {
            let (panel, height) = (self.panels_from(top), padded_order - top);
            for j in 1..S::LANES.min(order - top) {
                for i in 0..j {
                    panel[j * height + i] = panel[i * height + j];
                }
            }
        }
    }
}

/// A packed copy in `f32`, padded with the identity to this order. Elements under `least` become zero.
#[inline(never)]
pub fn rounded_triangle<'w>(
    cx: &Context<'w>,
    source: LowerRef<f64>,
    order: usize,
    least: f64,
) -> Result<LowerRef<'w, f32>> {
    let (data, layout) =
        (cx.workspace.shared_zeros(cx.team, order * (order + 1) / 2)?, Layout::packed(order));
    cx.team.drain(
        LowerMut::new(data, order, layout).column_blocks(0, tuning::COPY_BLOCK),
        |mut block| {
            for (j, column) in block.column_range().zip(block.columns_mut()) {
                let elements = if j < source.order() { source.column(j) } else { &[1.0] };
                for (to, &x) in column.iter_mut().zip(elements) {
                    *to = if x.abs() < least { 0.0 } else { x as f32 };
                }
            }
        },
    );
    Ok(LowerRef::new(data, order, layout))
}
