//! The reduction for a matrix that does not fit in cache. Each step only reads the triangle; the
//! updates of a block of steps are made together.

use super::delayed::Delayed;
use super::parts::Product;
use super::reflector::{Negligible, replace_by_reflector};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::symmetric::multiply_vector;
use crate::kernel::{Simd, vectorized};
use crate::runtime::tuning::REDUCTION_BLOCK;
use crate::runtime::{Context, Method};
use crate::tridiagonal::Tridiagonal;
use crate::view::LowerMut;

pub struct Blocked<'w, S: Simd> {
    simd: S,
    delayed: Delayed<'w, S>,
    product: Product<'w, S>,
}

impl<'w, S: Simd> Blocked<'w, S> {
    pub fn new(cx: &Context<'w>, simd: S, order: usize) -> Result<Self> {
        cx.record(Method::BlockedReduction);
        let delayed = Delayed::new(cx.workspace, simd, order)?;
        Ok(Self { simd, delayed, product: Product::new(cx, simd, order, 1)? })
    }

    /// Reduces the first `columns` columns, a whole number of blocks, and updates the rest.
    pub fn reduce(
        self,
        cx: &Context,
        mut matrix: LowerMut<S::Real>,
        columns: usize,
        negligible: &mut Negligible,
        result: &mut Tridiagonal,
    ) {
        let Self { simd, mut delayed, mut product } = self;
        vectorized!(simd, {
            let order = matrix.order();
            for k in 0..columns {
                let column = matrix.column_mut(k);
                delayed.update_column(column, k);
                result.diagonal[k] = column[0].wide();
                negligible.observe(column[0].wide());
                let (image, is_reflected) =
                    replace_by_reflector(simd, &mut column[1..], negligible.length_squared());
                result.off_diagonal[k] = image.wide();

                if is_reflected {
                    // Starting on a register's edge takes in finished columns, which meet zeros.
                    let (top, rank) = ((k + 1) / S::LANES * S::LANES, delayed.rank());
                    let reflector = delayed.u.column_mut(rank);
                    reflector[top..k + 1].fill(S::Real::ZERO);
                    reflector[k + 1..].copy_from_slice(&column[1..]);
                    let (stored, reflector) = (matrix.as_ref(), &*reflector);
                    product.form(cx.team, top, |part, steps| {
                        multiply_vector(simd, stored, steps, reflector, part.sums)
                    });
                    delayed.w.column_mut(rank)[top..]
                        .copy_from_slice(&product.result()[top..order]);
                    delayed.push(top);
                }
                if (k + 1) % REDUCTION_BLOCK == 0 {
                    delayed.apply(cx.team, &mut matrix, k + 1);
                }
            }
        })
    }
}
