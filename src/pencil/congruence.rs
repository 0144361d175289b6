//! The standard matrix of a real problem. LAPACK's counterpart is DSYGST.
//!
//! `L' A L` takes two passes: `H = L' A`, and then `L' H'`. The lower triangle of the result needs only the upper
//! triangle of `H`, so no full square is stored.

use super::strips::load;
use super::{Form, inverse};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::product::strip_width;
use crate::kernel::transpose::transpose_strip;
use crate::kernel::triangular::{self, Operator};
use crate::kernel::{MAX_LANES, Simd, inlined, product};
use crate::panels::Panels;
use crate::runtime::{Context, bytes};
use crate::view::{Layout, LowerMut, LowerRef, Symmetric};
use std::ops::Range;

/// Bytes for `L` and the standard matrix. Scratch is not counted: it is released before the eigensolver runs, and
/// shares the eigensolver's workspace.
pub fn workspace<S: Simd>(order: usize) -> usize {
    Panels::<S>::workspace(order.next_multiple_of(S::GROUP))
        + bytes::<S::Real>(order * (order + 1) / 2)
}

/// The standard matrix, as a packed lower triangle.
#[inline(never)]
pub fn standard_matrix<'w, S: Simd, R: Float>(
    cx: &Context<'w>,
    simd: S,
    form: Form,
    factor: LowerRef<S::Real>,
    matrix: Symmetric<R>,
) -> Result<&'w mut [S::Real]> {
    let (order, height) = (matrix.order(), factor.order());
    let result = cx.workspace.zeros(order * (order + 1) / 2)?;
    cx.scope(|cx| {
        if form == Form::AxBx {
            let mut lower = LowerMut::new(result, order, Layout::packed(order));
            matrix.copy_to(&mut lower);
            return inverse::transform_real(cx, simd, factor, lower);
        }
        let half = cx.workspace.zeros::<S::Real>(result.len())?;
        let strips = cx.workspace.zeros(cx.team.threads() * height * strip_width::<S>())?;
        cx.team.drain_with(blocks::<S, _>(half, order, true), strips, |block, strip| {
            load(simd, matrix, block.columns.clone(), 0, strip);
            triangular::apply(simd, Operator::Transpose, factor, 0, strip);
            block.store(simd, 0, strip);
        });
        let half = Symmetric::packed(order, half, true);
        cx.team.drain_with(blocks::<S, _>(result, order, false), strips, |block, strip| {
            let top = block.columns.start;
            let strip = &mut strip[..(height - top) * strip_width::<S>()];
            load(simd, half, block.columns.clone(), top, strip);
            triangular::apply(simd, Operator::Transpose, factor, top, strip);
            block.store(simd, top, strip);
        });
        Ok(())
    })?;
    Ok(result)
}

/// A block of consecutive columns of a packed triangle, at most one strip wide.
struct PackedColumns<'a, T> {
    data: &'a mut [T],
    columns: Range<usize>,
    order: usize,
    is_upper: bool,
}

/// The blocks of a packed triangle, the longest first, so that threads finish together.
fn blocks<S: Simd, T: Float>(
    mut data: &mut [T],
    order: usize,
    is_upper: bool,
) -> impl Iterator<Item = PackedColumns<'_, T>> {
    let (width, count) = (strip_width::<S>(), order.div_ceil(strip_width::<S>()));
    (0..count).map(move |step| {
        let start = if is_upper { count - 1 - step } else { step } * width;
        let columns = start..order.min(start + width);
        let length: usize = columns.clone().map(|j| if is_upper { j + 1 } else { order - j }).sum();
        let own = if is_upper {
            data.split_off_mut(data.len() - length..)
        } else {
            data.split_off_mut(..length)
        };
        PackedColumns { data: own.expect("a whole triangle"), columns, order, is_upper }
    })
}

impl<T: Float> PackedColumns<'_, T> {
    /// Fills these columns from a strip whose first row is row `top` of the matrix. Elements outside the triangle are
    /// skipped.
    fn store<S: Simd>(self, simd: S, top: usize, strip: &[S::Real]) {
        let Self { mut data, columns: Range { start, end }, order, is_upper } = self;
        let mut columns: [&mut [T]; product::STRIP_REGISTERS * MAX_LANES] =
            std::array::from_fn(|_| Default::default());
        for (j, column) in (start..end).zip(&mut columns) {
            let length = if is_upper { j + 1 } else { order - j };
            *column = data.split_off_mut(..length).expect("a whole block");
        }
        let (rows, width) = (if is_upper { 0..end } else { start..order }, strip_width::<S>());
        let strip = &strip[(rows.start - top) * width..];
        let store = inlined!(|lane: usize, row: usize, vector: S::Vector| {
            let (column, first_row) = (&mut *columns[lane], if is_upper { 0 } else { lane });
            match row.checked_sub(first_row) {
                Some(at) => simd.store_some(column.get_mut(at..).unwrap_or_default(), vector),
                None => {
                    let lanes = simd.lanes(vector);
                    let kept = lanes[..S::LANES].iter().skip(first_row - row);
                    column.iter_mut().zip(kept).for_each(|(to, from)| *to = T::of(from.to_f64()));
                }
            }
        });
        transpose_strip(simd, strip, width, [rows.len(), end - start], S::Real::ONE, store);
    }
}
