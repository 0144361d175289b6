//! A scaled copy of a matrix in `f64`, symmetrically permuted so that its rows decrease in size.

use crate::error::Result;
use crate::float::larger;
use crate::kernel::{inlined, vectorized, with_simd};
use crate::runtime::{Context, tuning};
use crate::scalar::{Field, Scalar};
use crate::scale::Scale;
use crate::view::{Layout, LowerMut, LowerRef, Symmetric};
use std::hint::select_unpredictable as select;

/// The largest element is scaled to about `2^MAX_EXPONENT`, which keeps small ones far from underflow. No element is
/// squared at this scale.
pub const MAX_EXPONENT: i64 = 900;

pub struct Sorted<'w, C> {
    /// The packed lower triangle of order n + 1. Its first column is reserved for the starting vector of the reduction.
    pub bordered: &'w mut [C],
    /// The scaled sizes of the rows, decreasing. See [`row_sizes`].
    pub sizes: &'w [f64],
    /// Row `i` is row `rows[i]` of the original matrix.
    pub rows: &'w [u32],
    pub scale: Scale,
}

impl<'w, C: Field> Sorted<'w, C> {
    /// For a finite matrix.
    pub fn new<E: Scalar<Double = C>>(cx: &Context<'w>, matrix: Symmetric<E>) -> Result<Self> {
        let (sizes, largest) = row_sizes(cx, matrix)?;
        let (order, scale) = (matrix.order(), Scale::raising::<f64>(largest, MAX_EXPONENT));
        let sorted = cx.workspace.zeros(order)?;
        sorted.iter_mut().zip(&*sizes).for_each(|(key, size)| *key = -size);
        let rows = cx.workspace.ascending(sorted)?;
        sorted
            .iter_mut()
            .zip(&*rows)
            .for_each(|(size, &row)| *size = sizes[row as usize] * scale.inward);
        let bordered = cx.workspace.shared_zeros(cx.team, (order + 1) * (order + 2) / 2)?;
        permute(cx, matrix, rows, &|_| scale.inward, None, &mut bordered[order + 1..])?;
        Ok(Self { bordered, sizes: sorted, rows, scale })
    }

    /// The lower triangle, by columns.
    pub fn packed(&mut self) -> &mut [C] {
        &mut self.bordered[self.rows.len() + 1..]
    }

    pub fn order(&self) -> usize {
        self.rows.len()
    }

    /// The least magnitude on the diagonal, in the rows that are not zero.
    pub fn least_diagonal(&self) -> f64 {
        let rows = 0..self.sizes.partition_point(|&size| size > 0.0);
        rows.map(|i| self.lower().column(i)[0].re().abs()).fold(f64::MAX, f64::min)
    }

    pub fn lower(&self) -> LowerRef<'_, C> {
        LowerRef::new(
            &self.bordered[self.order() + 1..],
            self.order(),
            Layout::packed(self.order()),
        )
    }
}

/// Each row's size, and the largest element. The size of row `i` is `max(|a[i][i]|, max_j |a[i][j]|² / largest)`. The
/// second term is what eliminating row `j` could add to a diagonal element that happens to be small.
fn row_sizes<'w, E: Scalar>(
    cx: &Context<'w>,
    matrix: Symmetric<E>,
) -> Result<(&'w mut [f64], f64)> {
    let sizes = cx.workspace.zeros::<f64>(matrix.order())?;
    // Non-negative floats are ordered as their bit patterns are, and a maximum of integers can be vectorised.
    let bits: &mut [i64] = bytemuck::cast_slice_mut(sizes);
    with_simd!(cx.settings.kernel, f64, |simd| vectorized!(simd, {
        for j in 0..matrix.order() {
            let top = if matrix.is_upper() { 0 } else { j + 1 };
            let mut most = matrix.diagonal(j).abs().to_bits() as i64;
            for (size, x) in bits[top..].iter_mut().zip(matrix.off_diagonal(j)) {
                let x = x.to_double().max_norm().to_bits() as i64;
                (*size, most) = (x.max(*size), x.max(most));
            }
            bits[j] = most.max(bits[j]);
        }
    }));
    let largest = sizes.iter().copied().fold(f64::MIN_POSITIVE, larger);
    for (i, size) in sizes.iter_mut().enumerate() {
        // Even if the square underflows, only a row of zeros gets size 0.
        let added = larger(*size / largest * *size, size.min(f64::MIN_POSITIVE));
        *size = larger(added, matrix.diagonal(i).abs());
    }
    Ok((sizes, largest))
}

/// Views an internal packed triangle with the element type of a caller's matrix. See [`Field::Stored`].
pub fn as_stored<C: Field>(packed: &[C], is_upper: bool) -> Symmetric<'_, C::Stored> {
    Symmetric::packed((2 * packed.len()).isqrt(), bytemuck::cast_slice(packed), is_upper)
}

/// Fills the packed lower triangle with `packed(i, j) = matrix(p, q) * factor(q) * units[p]`, where `p = rows[i]` and
/// `q = rows[j]`. `units` defaults to ones.
pub fn permute<E: Scalar>(
    cx: &Context,
    matrix: Symmetric<E>,
    rows: &[u32],
    factor: &(dyn Fn(usize) -> f64 + Sync),
    units: Option<&[f64]>,
    packed: &mut [E::Double],
) -> Result<()> {
    let (order, is_upper) = (rows.len(), matrix.is_upper());
    let stored = cx.workspace.zeros::<&[E]>(order)?;
    stored.iter_mut().enumerate().for_each(|(j, column)| *column = matrix.stored_column(j));
    let (mut target, stored) = (LowerMut::new(packed, order, Layout::packed(order)), &*stored);
    cx.team.drain(target.column_blocks(0, tuning::COPY_BLOCK), |mut block| {
        for (j, column) in block.column_range().zip(block.columns_mut()) {
            let (q, factor) = (rows[j] as usize, factor(rows[j] as usize));
            // Which triangle an element is in cannot be predicted, so nothing branches on that.
            let mut gather = inlined!(|is_upper: bool| {
                for (x, p) in column.iter_mut().zip(rows[j..].iter().map(|&p| p as usize)) {
                    let (low, high) = select(p < q, (p, q), (q, p));
                    let z = if is_upper { stored[high][low] } else { stored[low][high - low] };
                    let (z, sign) = (z.to_double(), [-1.0, 1.0][usize::from((p < q) == is_upper)]);
                    *x = E::Double::from_parts(z.re() * factor, z.im() * (factor * sign));
                }
            });
            if is_upper {
                gather(true)
            } else {
                gather(false)
            }
            if let Some(units) = units {
                column.iter_mut().zip(&rows[j..]).for_each(|(x, &p)| *x = *x * units[p as usize]);
            }
            column[0] = column[0].re().into();
        }
    });
    Ok(())
}
