//! A copy of a matrix in `f64`, with its rows in order of size.

use crate::error::Result;
use crate::float::{Float, larger};
use crate::runtime::{Context, tuning};
use crate::scale::Scale;
use crate::view::{Layout, LowerMut, LowerRef, Symmetric};

/// The largest element is near 2 to this power. No element is squared, so that leaves the most room
/// for small ones.
pub const HEIGHT: i64 = 900;

pub struct Sorted<'w> {
    /// The lower triangle, by columns.
    pub packed: &'w mut [f64],
    /// Falling.
    pub sizes: &'w [f64],
    /// The row of the original that each one was.
    pub rows: &'w [u32],
    pub scale: Scale,
}

impl<'w> Sorted<'w> {
    /// For a finite matrix.
    pub fn new<R: Float>(cx: &Context<'w>, matrix: Symmetric<R>) -> Result<Self> {
        let (sizes, largest) = row_sizes(cx, matrix)?;
        let (scale, rows) = (Scale::raising::<f64>(largest, HEIGHT), by_falling_size(cx, sizes)?);
        let packed = cx.workspace.shared_zeros(cx.team, rows.len() * (rows.len() + 1) / 2)?;
        permute(cx, matrix, rows, &|_| scale.inward, None, packed)?;
        let sorted = cx.workspace.zeros(rows.len())?;
        sorted
            .iter_mut()
            .zip(&*rows)
            .for_each(|(size, &row)| *size = sizes[row as usize] * scale.inward);
        Ok(Self { packed, sizes: sorted, rows, scale })
    }

    pub fn order(&self) -> usize {
        self.rows.len()
    }

    /// The least magnitude on the diagonal, in the rows that are not zero.
    pub fn least_diagonal(&self) -> f64 {
        let rows = 0..self.sizes.partition_point(|&size| size > 0.0);
        rows.map(|i| self.lower().column(i)[0].abs()).fold(f64::MAX, f64::min)
    }

    pub fn lower(&self) -> LowerRef<'_, f64> {
        LowerRef::new(self.packed, self.order(), Layout::packed(self.order()))
    }
}

/// Each row's size, and the largest element. The size is the diagonal element's, unless that is small by
/// accident: less than what eliminating the largest row could add to it.
fn row_sizes<'w, R: Float>(cx: &Context<'w>, matrix: Symmetric<R>) -> Result<(&'w mut [f64], f64)> {
    let sizes = cx.workspace.zeros::<f64>(matrix.order())?;
    for j in 0..matrix.order() {
        let (top, mut most) = (if matrix.is_upper() { 0 } else { j }, 0.0);
        for (size, x) in sizes[top..].iter_mut().zip(matrix.stored_column(j)) {
            (*size, most) = (larger(*size, x.wide().abs()), larger(most, x.wide().abs()));
        }
        sizes[j] = larger(sizes[j], most);
    }
    let largest = sizes.iter().copied().fold(f64::MIN_POSITIVE, larger);
    for (i, size) in sizes.iter_mut().enumerate() {
        // Only a row of zeros has no size.
        let added = larger(*size / largest * *size, size.min(f64::MIN_POSITIVE));
        *size = larger(added, matrix.element(i, i).wide().abs());
    }
    Ok((sizes, largest))
}

pub fn by_falling_size<'w>(cx: &Context<'w>, sizes: &[f64]) -> Result<&'w mut [u32]> {
    let rows = cx.workspace.indices(sizes.len())?;
    rows.sort_unstable_by(|&i, &j| sizes[j as usize].total_cmp(&sizes[i as usize]).then(i.cmp(&j)));
    Ok(rows)
}

/// Fills `packed` with the lower triangle, by columns, of the matrix with its rows in this order. Each column
/// is multiplied by its `factor`, and each row by its element of `units`. Those go by the original's rows.
pub fn permute<R: Float>(
    cx: &Context,
    matrix: Symmetric<R>,
    rows: &[u32],
    factor: &(dyn Fn(usize) -> f64 + Sync),
    units: Option<&[f64]>,
    packed: &mut [f64],
) -> Result<()> {
    let (order, is_upper) = (rows.len(), matrix.is_upper());
    let stored = cx.workspace.zeros::<&[R]>(order)?;
    stored.iter_mut().enumerate().for_each(|(j, column)| *column = matrix.stored_column(j));
    let (mut target, stored) = (LowerMut::new(packed, order, Layout::packed(order)), &*stored);
    cx.team.drain(target.column_blocks(0, tuning::COPY_BLOCK), |mut block| {
        for (j, column) in block.column_range().zip(block.columns_mut()) {
            let (q, factor) = (rows[j] as usize, factor(rows[j] as usize));
            for (x, p) in column.iter_mut().zip(rows[j..].iter().map(|&p| p as usize)) {
                let (low, high) = (p.min(q), p.max(q));
                let element = if is_upper { stored[high][low] } else { stored[low][high - low] };
                *x = element.wide() * factor * units.map_or(1.0, |units| units[p]);
            }
        }
    });
    Ok(())
}
