//! How large a matrix is. Looking for its largest element also finds any that is not finite.

use crate::error::{Fault, Result};
use crate::float::Float;
use crate::kernel::vector::Largest;
use crate::kernel::{inlined, vectorized, with_simd};
use crate::reduction::Negligible;
use crate::runtime::{Context, tuning};
use crate::scalar::Scalar;
use crate::scale::Scale;
use crate::view::Symmetric;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The largest element's magnitude, and what a reduction derives from it.
#[derive(Clone, Copy)]
pub struct Size {
    pub largest: f64,
    pub scale: Scale,
    pub negligible: Negligible,
}

impl Size {
    /// For a matrix that is reduced in `T`.
    #[inline(always)]
    pub fn of<T: Float>(largest: f64) -> Self {
        let scale = Scale::normalizing::<T>(largest);
        Self { largest, scale, negligible: Negligible::beside(largest * scale.inward) }
    }
}

/// The largest magnitude of a real or an imaginary part. A matrix that is not finite is refused.
pub fn largest_element<E: Scalar>(cx: &Context, matrix: Symmetric<E>) -> Result<f64> {
    let order = matrix.order();
    let (count, whole) = match matrix {
        Symmetric::PackedLower { data, .. } | Symmetric::PackedUpper { data, .. }
            if E::PARTS == 1 && order < tuning::THREADED_COPY_FROM =>
        {
            (1, Some(data))
        }
        _ => (order, None),
    };
    // The imaginary parts of the diagonal may hold anything.
    let column = inlined!(|j| {
        let column =
            || if E::PARTS == 1 { matrix.stored_column(j) } else { matrix.off_diagonal(j) };
        bytemuck::cast_slice::<E, E::Real>(whole.unwrap_or_else(column))
    });
    let mut largest = largest_in_columns(cx, count, column);
    if E::PARTS == 2 {
        largest = largest
            .and_then(|rest| largest_of_few((0..order).map(|i| matrix.diagonal(i)).chain([rest])));
    }
    largest.ok_or_else(|| Fault::first_not_finite(matrix.entries()))
}

/// The largest magnitude in `count` columns, or `None` if an element is not finite.
#[inline(always)]
pub fn largest_in_columns<'a, R: Float>(
    cx: &Context,
    count: usize,
    column: impl Fn(usize) -> &'a [R] + Sync,
) -> Option<f64> {
    let (kernel, column) = (cx.settings.kernel, &column);
    macro_rules! scan {
        ($real:ty, $columns:expr) => {
            with_simd!(kernel, $real, |simd| vectorized!(simd, {
                let mut largest = Largest::new(simd);
                for j in $columns {
                    largest.include(column(j));
                }
                largest.finite()
            }))
        };
    }
    let largest_in = |columns: Range<usize>| {
        if const { R::BITS == 32 } { scan!(f32, columns) } else { scan!(f64, columns) }
    };
    if cx.team.threads() == 1 || count < tuning::THREADED_COPY_FROM {
        return largest_in(0..count);
    }
    // Non-negative floats are ordered as their bit patterns are.
    let most = AtomicU64::new(0);
    cx.team.drain((0..count).step_by(tuning::COPY_BLOCK), |first| {
        let largest = largest_in(first..count.min(first + tuning::COPY_BLOCK));
        most.fetch_max(largest.unwrap_or(f64::INFINITY).to_bits(), Relaxed);
    });
    Some(f64::from_bits(most.into_inner())).filter(|largest| largest.is_finite())
}

/// The largest magnitude, unless a value is not finite. For too few values to repay a SIMD loop.
#[inline(always)]
pub fn largest_of_few<R: Float>(values: impl IntoIterator<Item = R>) -> Option<f64> {
    // Non-negative floats are ordered as their bit patterns are, with infinity and NaN above the rest.
    let bits = values.into_iter().fold(0, |largest, x| x.to_f64().abs().to_bits().max(largest));
    Some(f64::from_bits(bits)).filter(|largest| largest.is_finite())
}
