//! The type that a call computes in.

use crate::float::Float;
use crate::runtime::{Context, tuning};
use crate::scalar::Scalar;

/// Whether a problem of this order is computed in `f64`. Small `f32` problems are too, so that their results are
/// rounded only once.
#[inline(always)]
pub fn is_in_f64<E: Scalar>(cx: &Context, order: usize) -> bool {
    let cost = if E::PARTS == 1 { 1 } else { tuning::COMPLEX_COST };
    E::Real::BITS == 64 || order * cost <= cx.settings.widen_up_to
}

/// Evaluates `$body` with `$working` as the type in which a problem of `$scalar`s of this order is computed.
macro_rules! with_precision {
    ($cx:expr, $scalar:ty, $order:expr, |$working:ident| $body:expr) => {
        if $crate::solve::precision::is_in_f64::<$scalar>($cx, $order) {
            type $working = f64;
            $body
        } else if const { size_of::<<$scalar as $crate::scalar::Scalar>::Real>() == 4 } {
            type $working = f32;
            $body
        } else {
            unreachable!()
        }
    };
}
pub(super) use with_precision;
