//! An `f64` with 4-byte alignment, through which a caller's 8-byte reals are accessed.
//!
//! Old programs carve DOUBLE PRECISION arrays out of REAL or INTEGER ones, so they may lie on any 4-byte boundary. A
//! misaligned `&f64` is undefined behaviour, but an `&Unaligned` there is valid.

use crate::float::Float;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
#[repr(C, packed(4))]
pub struct Unaligned(f64);

// SAFETY: it is an `f64` with no padding.
unsafe impl bytemuck::Zeroable for Unaligned {}
// SAFETY: as above.
unsafe impl bytemuck::Pod for Unaligned {}

/// A real type of the public interfaces: `f32` or `f64`.
pub trait Storable: Float {
    /// The type with the same representation and 4-byte alignment.
    type Stored: Float;
}

impl Storable for f32 {
    type Stored = f32;
}

impl Storable for f64 {
    type Stored = Unaligned;
}

macro_rules! impl_operator {
    ($trait:ident, $method:ident $(, $assigning:ident, $assign:ident)?) => {
        impl $trait for Unaligned {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
        $(impl $assigning for Unaligned {
            #[inline(always)]
            fn $assign(&mut self, other: Self) {
                *self = self.$method(other);
            }
        })?
    };
}

impl_operator!(Add, add, AddAssign, add_assign);
impl_operator!(Sub, sub, SubAssign, sub_assign);
impl_operator!(Mul, mul, MulAssign, mul_assign);
impl_operator!(Div, div);

impl Neg for Unaligned {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl fmt::LowerExp for Unaligned {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.to_f64().fmt(formatter)
    }
}

impl Float for Unaligned {
    const ZERO: Self = Self(0.0);
    const ONE: Self = Self(1.0);
    const ULP: f64 = f64::ULP;
    const SMALLEST_NORMAL: f64 = f64::SMALLEST_NORMAL;
    const LARGEST: f64 = f64::LARGEST;

    #[inline(always)]
    fn of(value: f64) -> Self {
        Self(value)
    }
    #[inline(always)]
    fn to_f64(self) -> f64 {
        self.0
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }
    #[inline(always)]
    fn copysign(self, sign: Self) -> Self {
        Self(self.0.copysign(sign.0))
    }
    #[inline(always)]
    fn next_up(self) -> Self {
        Self(self.0.next_up())
    }
    #[inline(always)]
    fn fused_mul_add(self, factor: Self, addend: Self) -> Self {
        Self(self.0.mul_add(factor.0, addend.0))
    }
}
