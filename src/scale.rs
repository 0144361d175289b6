//! Scaling by a power of two, which is exact, and keeps every square within range.
#![forbid(unsafe_code)]

use crate::error::{Fault, Result};
use crate::float::{Float, power_of_two};

#[derive(Clone, Copy)]
pub struct Scale {
    /// Takes the caller's numbers to ours.
    pub inward: f64,
    /// Takes ours back.
    pub outward: f64,
}

impl Default for Scale {
    fn default() -> Self {
        Self::ONE
    }
}

impl Scale {
    pub const ONE: Self = Self::power_of_two(0);

    /// The scale whose `outward` is `2^exponent`.
    #[inline]
    pub const fn power_of_two(exponent: i64) -> Self {
        Self { inward: power_of_two(-exponent), outward: power_of_two(exponent) }
    }

    /// The scale that brings `largest` into `[1, 2)`, or as near as normal factors in `T` can.
    #[inline]
    pub fn normalizing<T: Float>(largest: f64) -> Self {
        Self::raising::<T>(largest, 0)
    }

    /// As [`Self::normalizing`], but to `2^max_exponent` times that range, which leaves more room below.
    #[inline]
    pub fn raising<T: Float>(largest: f64, max_exponent: i64) -> Self {
        let exponent = |x: f64| (x.to_bits() >> 52) as i64 - 1023;
        let limit = -exponent(T::SMALLEST_NORMAL);
        if largest == 0.0 {
            Self::ONE
        } else {
            Self::power_of_two((exponent(largest) - max_exponent).clamp(-limit, limit))
        }
    }

    /// Takes results of a problem of this order back to the caller's scale, and rounds them.
    /// One that overflows by no more than its rounding errors becomes the largest number.
    #[inline(always)]
    pub fn restore<R: Float>(self, order: usize, values: &[f64], restored: &mut [R]) -> Result<()> {
        let limit = R::LARGEST * self.inward;
        for (restored, &value) in restored.iter_mut().zip(values) {
            *restored = R::of(value * self.outward);
            if value.abs() > limit {
                let excess = value.abs() / limit;
                if excess > 1.0 + 2.0 * order as f64 * R::ULP {
                    return Err(Fault::Overflow { excess });
                }
                *restored = R::of(R::LARGEST.copysign(value));
            }
        }
        Ok(())
    }
}
