//! The standard matrix `M A M'`, and the way back for its vectors.
//!
//! One pass multiplies `A` by `M`, and a second the transpose of that. `M` is triangular, so one
//! triangle of the result needs only one triangle of the first product, and no square is stored.

use super::{Factor, Form};
use crate::error::{Fault, Result};
use crate::float::Float;
use crate::kernel::product::strip_width;
use crate::kernel::transpose::{columns_to_strip, strip_to_columns, transpose_strip};
use crate::kernel::triangular::{self, Operator};
use crate::kernel::vector::{Largest, copy_scaled};
use crate::kernel::{MAX_LANES, Simd, inlined, product, vectorized};
use crate::runtime::Context;
use crate::view::{MatMut, MatRef, Symmetric};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The standard matrix, as a packed triangle of `T`s, which are as wide as `S::Real`.
pub fn standard_matrix<'w, S: Simd, R: Float, T: Float>(
    cx: &Context<'w>,
    simd: S,
    form: Form,
    factor: &Factor<S>,
    matrix: Symmetric<R>,
) -> Result<Symmetric<'w, T>> {
    let (order, height) = (matrix.order(), factor.lower().order());
    let operator = if form == Form::AxBx { Operator::Inverse } else { Operator::Transpose };
    let is_upper = operator == Operator::Inverse;
    let result = cx.workspace.zeros::<T>(order * (order + 1) / 2)?;
    cx.workspace.scope(|workspace| {
        let half = workspace.zeros::<T>(result.len())?;
        let strips = workspace.zeros(cx.team.threads() * height * strip_width::<S>())?;
        cx.team.drain_with(blocks::<S, T>(half, order, !is_upper), strips, |block, strip| {
            load(simd, matrix, block.columns.clone(), 0, strip);
            triangular::apply(simd, operator, factor.lower(), 0, strip);
            block.store(simd, 0, strip);
        });
        let half = Symmetric::packed(order, half, !is_upper);
        cx.team.drain_with(blocks::<S, T>(result, order, is_upper), strips, |block, strip| {
            let Range { start, end } = block.columns;
            let rows = if is_upper { 0..end.next_multiple_of(S::GROUP) } else { start..height };
            let strip = &mut strip[..rows.len() * strip_width::<S>()];
            load(simd, half, start..end, rows.start, strip);
            triangular::apply(simd, operator, factor.lower(), rows.start, strip);
            block.store(simd, rows.start, strip);
        });
        Ok(())
    })?;
    Ok(Symmetric::packed(order, result, is_upper))
}

/// Fills a strip with these columns of a symmetric matrix, from row `top` on, and then with zeros.
/// Its rows take in the columns' diagonal block.
fn load<S: Simd, R: Float>(
    simd: S,
    matrix: Symmetric<R>,
    columns: Range<usize>,
    top: usize,
    strip: &mut [S::Real],
) {
    let (Range { start, end }, width) = (columns, strip_width::<S>());
    let bottom = matrix.order().min(top + strip.len() / width);
    strip[if end - start < width { 0 } else { (bottom - top) * width }..].fill(S::Real::ZERO);
    // On one side of the diagonal, the strip's rows are stored as pieces of columns.
    let (as_rows, as_columns) =
        if matrix.is_upper() { (start..bottom, top..start) } else { (top..end, end..bottom) };
    if !as_columns.is_empty() {
        let target = &mut strip[(as_columns.start - top) * width..];
        columns_to_strip(simd, target, width, end - start, |lane| {
            let skipped = if matrix.is_upper() { 0 } else { start + lane };
            let column = &matrix.stored_column(start + lane)[as_columns.start - skipped..];
            (&column[..as_columns.len()], S::Real::ONE)
        });
    }
    vectorized!(simd, {
        for i in as_rows {
            let (row, column) = (&mut strip[(i - top) * width..], matrix.stored_column(i));
            if matrix.is_upper() {
                copy_scaled(
                    simd,
                    &mut row[..end.min(i + 1) - start],
                    S::Real::ONE,
                    &column[start..],
                );
            } else {
                let from = start.max(i);
                let row = &mut row[from - start..end - start];
                copy_scaled(simd, row, S::Real::ONE, &column[from - i..]);
            }
        }
        let corner = &mut strip[(start - top) * width..];
        for i in 1..end - start {
            for j in 0..i {
                let (below, above) = (i * width + j, j * width + i);
                let (to, from) = if matrix.is_upper() { (above, below) } else { (below, above) };
                corner[to] = corner[from];
            }
        }
    })
}

/// At most a strip's width of the columns of a packed triangle.
struct Block<'a, T> {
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
) -> impl Iterator<Item = Block<'_, T>> {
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
        Block { data: own.expect("a whole triangle"), columns, order, is_upper }
    })
}

impl<T: Float> Block<'_, T> {
    /// Takes the triangle's part of a strip whose first row is number `top`.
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
                    column.iter_mut().zip(kept).for_each(|(to, from)| *to = T::of(from.wide()));
                }
            }
        });
        transpose_strip(simd, strip, width, [rows.len(), end - start], S::Real::ONE, store);
    }
}

/// Fills `target` with the generalised problem's vectors. The standard problem's are in `source`,
/// or else in `target` itself.
pub fn transform_back<S: Simd, R: Float, T: Float>(
    cx: &Context,
    simd: S,
    form: Form,
    factor: &Factor<S>,
    source: Option<MatRef<T>>,
    target: MatMut<R>,
) -> Result<()> {
    let operator = if form == Form::BAx { Operator::Plain } else { Operator::InverseTranspose };
    let (order, width) = (target.rows(), strip_width::<S>());
    let threads = cx.team.threads().min(target.columns().div_ceil(width));
    let strips = cx.workspace.zeros(threads * factor.lower().order() * width)?;
    let has_overflowed = AtomicBool::new(false);
    let blocks = (0..).step_by(width).zip(target.column_blocks(width));
    cx.team.drain_among(threads, blocks, strips, |(first, block), strip| {
        let (count, one) = (block.columns(), S::Real::ONE);
        match source {
            Some(own) => {
                columns_to_strip(simd, strip, width, count, |j| (own.column(first + j), one))
            }
            None => {
                columns_to_strip(simd, strip, width, count, |j| (block.as_ref().column(j), one))
            }
        }
        triangular::apply(simd, operator, factor.lower(), 0, strip);
        let strip = &strip[..order * width];
        let largest = vectorized!(simd, {
            let mut largest = Largest::new(simd);
            largest.include(strip);
            largest.finite()
        });
        if largest.is_none_or(|largest| largest > R::LARGEST) {
            has_overflowed.store(true, Relaxed);
        }
        strip_to_columns(simd, block, one, strip, width);
    });
    if has_overflowed.into_inner() { Err(Fault::OUT_OF_RANGE) } else { Ok(()) }
}
