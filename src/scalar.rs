//! A matrix's elements, real or complex, so that each driver is written once for both.
//!
//! A complex array is a real one of twice the length, with the real and imaginary parts interleaved.
#![forbid(unsafe_code)]

use crate::float::{Float, larger};
use crate::unaligned::Unaligned;
use num_complex::{Complex, Complex64};
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

/// An element as it is stored: a [`Float`], or a complex number of two.
pub trait Scalar: bytemuck::Pod + Send + Sync + Default + PartialEq {
    type Real: Float;
    /// `f64` or `Complex64`, in which a driver does its own arithmetic.
    type Double: Field;
    /// The number of reals in an element.
    const PARTS: usize;

    fn to_double(self) -> Self::Double;
    /// The nearest number to `value`.
    fn from_double(value: Self::Double) -> Self;
}

impl<R: Float> Scalar for R {
    type Real = R;
    type Double = f64;
    const PARTS: usize = 1;

    #[inline(always)]
    fn to_double(self) -> f64 {
        self.to_f64()
    }
    #[inline(always)]
    fn from_double(value: f64) -> Self {
        R::of(value)
    }
}

impl<R: Float> Scalar for Complex<R> {
    type Real = R;
    type Double = Complex64;
    const PARTS: usize = 2;

    #[inline(always)]
    fn to_double(self) -> Complex64 {
        Complex::new(self.re.to_f64(), self.im.to_f64())
    }
    #[inline(always)]
    fn from_double(value: Complex64) -> Self {
        Complex::new(R::of(value.re), R::of(value.im))
    }
}

/// The arithmetic of `f64` and `Complex64`.
pub trait Field:
    Scalar<Real = f64, Double = Self>
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
{
    /// This number type as a caller's `f64` arrays hold it, possibly misaligned. Internal matrices are passed on as
    /// this type too, so that the code which reads them is compiled only once.
    type Stored: Scalar<Real = Unaligned, Double = Self>;

    /// `re + i im`. A real type ignores `im`.
    fn from_parts(re: f64, im: f64) -> Self;
    fn re(self) -> f64;
    fn im(self) -> f64;
    fn conj(self) -> Self;
    /// `|z|²`
    fn norm_sqr(self) -> f64;
    /// `max(|re|, |im|)`, which is between `|z| / √2` and `|z|`, and cannot overflow.
    fn max_norm(self) -> f64;
    /// `|re| + |im|`, which is between `|z|` and `√2 |z|`.
    fn l1_norm(self) -> f64;
    /// `|z|` and the phase `z / |z|`, which for a real number is its sign. The phase of zero is ±1.
    fn polar(self) -> (f64, Self);
}

impl Field for f64 {
    type Stored = Unaligned;

    #[inline(always)]
    fn from_parts(re: f64, _: f64) -> Self {
        re
    }
    #[inline(always)]
    fn re(self) -> f64 {
        self
    }
    #[inline(always)]
    fn im(self) -> f64 {
        0.0
    }
    #[inline(always)]
    fn conj(self) -> Self {
        self
    }
    #[inline(always)]
    fn norm_sqr(self) -> f64 {
        self * self
    }
    #[inline(always)]
    fn max_norm(self) -> f64 {
        self.abs()
    }
    #[inline(always)]
    fn l1_norm(self) -> f64 {
        self.abs()
    }
    #[inline(always)]
    fn polar(self) -> (f64, Self) {
        (self.abs(), 1.0_f64.copysign(self))
    }
}

impl Field for Complex64 {
    type Stored = Complex<Unaligned>;

    #[inline(always)]
    fn from_parts(re: f64, im: f64) -> Self {
        Self::new(re, im)
    }
    #[inline(always)]
    fn re(self) -> f64 {
        self.re
    }
    #[inline(always)]
    fn im(self) -> f64 {
        self.im
    }
    #[inline(always)]
    fn conj(self) -> Self {
        // Unlike `-im`, `0 - im` is never -0.
        Self::new(self.re, 0.0 - self.im)
    }
    #[inline(always)]
    fn norm_sqr(self) -> f64 {
        self.re * self.re + self.im * self.im
    }
    #[inline(always)]
    fn max_norm(self) -> f64 {
        larger(self.re.abs(), self.im.abs())
    }
    #[inline(always)]
    fn l1_norm(self) -> f64 {
        self.re.abs() + self.im.abs()
    }
    #[inline(always)]
    fn polar(self) -> (f64, Self) {
        let squared = self.norm_sqr();
        if squared.is_normal() && squared > f64::MIN_POSITIVE / f64::EPSILON {
            return (squared.sqrt(), self / squared.sqrt());
        }
        if self == Self::ZERO {
            return (0.0, Self::ONE);
        }
        // The square is out of range, so the number is scaled first. A part that is not finite gives NaN.
        let size = self.max_norm();
        let length = (self / size).norm_sqr().sqrt();
        (size * length, self / size / length)
    }
}

/// The element type of an internal matrix in `f64`: real or complex, as `E` is.
pub type StoredDouble<E> = <<E as Scalar>::Double as Field>::Stored;
