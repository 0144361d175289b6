//! The reduction for a matrix that does not fit in cache. Each step only reads the trailing matrix; the rank-2
//! updates of a block of steps are applied together.
//!
//! LAPACK's counterpart is DLATRD. This module also lets TRIDMX work in the caller's array, with no copy.

use super::delayed::Delayed;
use super::reflector::{Negligible, replace_by_reflector};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::{Simd, vectorized};
use crate::runtime::tuning::REDUCTION_BLOCK;
use crate::runtime::{Context, Method};
use crate::tridiagonal::Tridiagonal;
use crate::view::LowerMut;

pub struct Blocked<'w, S: Simd> {
    simd: S,
    delayed: Delayed<'w, S>,
}

impl<'w, S: Simd> Blocked<'w, S> {
    pub fn new(cx: &Context<'w>, simd: S, order: usize) -> Result<Self> {
        cx.record(Method::BlockedReduction);
        Ok(Self { simd, delayed: Delayed::new(cx, simd, order)? })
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
        let Self { simd, mut delayed } = self;
        vectorized!(simd, {
            for k in 0..columns {
                let column = matrix.column_mut(k);
                delayed.update_column(column, k);
                result.diagonal[k] = column[0].to_f64();
                negligible.observe(column[0].to_f64());
                let (image, is_reflected) =
                    replace_by_reflector(simd, &mut column[1..], negligible.length_squared());
                result.off_diagonal[k] = image.to_f64();

                if is_reflected {
                    delayed.push(cx.team, matrix.as_ref(), k);
                }
                if (k + 1) % REDUCTION_BLOCK == 0 {
                    delayed.apply(cx.team, &mut matrix, k + 1);
                }
            }
        })
    }
}
