//! Scaling by a power of two, which is exact, and keeps every square within range.
#![forbid(unsafe_code)]

use crate::error::{Fault, Result};
use crate::float::{Float, power_of_two};

#[derive(Clone, Copy)]
pub struct Scale {
    /// Multiplies the caller's data to give the scaled problem.
    pub inward: f64,
    /// `1 / inward`: multiplies the scaled results to give the caller's.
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

    /// As [`Self::normalizing`], but into `[1, 2) * 2^max_exponent`, which keeps small elements further from underflow.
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

    /// Sets `restored = values * outward`, rounded to `R`. A value that overflows by a factor of at most
    /// `1 + 2 * order * ulp`, which may be rounding error, becomes the largest finite number. More is an error.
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
