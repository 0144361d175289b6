//! The arithmetic that `f32` and `f64` share, so that each algorithm is written once.
#![forbid(unsafe_code)]

use std::fmt::{Debug, LowerExp};
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

/// An IEEE binary floating-point type.
pub trait Float:
    bytemuck::Pod
    + Send
    + Sync
    + Debug
    + Default
    + LowerExp
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
{
    const ZERO: Self;
    const ONE: Self;
    const BITS: usize = 8 * size_of::<Self>();
    /// The distance from 1 to the next number.
    const ULP: f64;
    const SMALLEST_NORMAL: f64;
    const LARGEST: f64;

    /// The nearest number to `value`.
    fn of(value: f64) -> Self;
    fn to_f64(self) -> f64;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    fn copysign(self, sign: Self) -> Self;
    fn next_up(self) -> Self;
    fn fused_mul_add(self, factor: Self, addend: Self) -> Self;
}

macro_rules! impl_float {
    ($type:ty) => {
        impl Float for $type {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const ULP: f64 = <$type>::EPSILON as f64;
            const SMALLEST_NORMAL: f64 = <$type>::MIN_POSITIVE as f64;
            const LARGEST: f64 = <$type>::MAX as f64;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }
            #[inline(always)]
            fn to_f64(self) -> f64 {
                self as f64
            }
            #[inline(always)]
            fn abs(self) -> Self {
                self.abs()
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                self.sqrt()
            }
            #[inline(always)]
            fn copysign(self, sign: Self) -> Self {
                self.copysign(sign)
            }
            #[inline(always)]
            fn next_up(self) -> Self {
                self.next_up()
            }
            #[inline(always)]
            fn fused_mul_add(self, factor: Self, addend: Self) -> Self {
                self.mul_add(factor, addend)
            }
        }
    };
}

impl_float!(f32);
impl_float!(f64);

/// `2^exponent`, for a normal number.
#[inline(always)]
pub const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// `f64::max` without its handling of NaN, which would lengthen a dependency chain. If either is NaN, this returns `b`.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// Whether `value` is finite. It makes no floating-point comparison, which might trap in a caller's environment.
#[inline(always)]
pub fn has_finite_bits<R: Float>(value: R) -> bool {
    let (bits, exponent) = match R::BITS {
        32 => (bytemuck::cast::<R, u32>(value).into(), f32::INFINITY.to_bits().into()),
        _ => (bytemuck::cast::<R, u64>(value), f64::INFINITY.to_bits()),
    };
    std::hint::black_box(bits) & exponent != exponent
}

/// Sorts indices into `keys` by ascending key. Ties, including -0 with +0, are ordered by index.
#[inline(never)]
pub fn sort_positions(positions: &mut [u32], keys: &[f64]) {
    let key = |&position: &u32| keys[position as usize] + 0.0;
    positions.sort_unstable_by(|i, j| key(i).total_cmp(&key(j)).then(i.cmp(j)));
}
