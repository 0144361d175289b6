//! The kernel for any CPU: 16-byte arrays in plain Rust, which compilers map to SSE2 or similar instructions.
#![forbid(unsafe_code)]

use super::{Simd, Vector};
use crate::float::Float;
use std::array::from_fn;
use std::marker::PhantomData;
use std::ops::{Add, Div, Mul, Sub};

const FUSED: bool = cfg!(any(target_arch = "aarch64", target_feature = "fma"));

#[derive(Clone, Copy)]
pub struct Portable<T>(PhantomData<T>);

impl<T> Portable<T> {
    pub fn new() -> Self {
        Self(PhantomData)
    }
}

#[derive(Clone, Copy)]
pub struct Lanes<T, const N: usize>([T; N]);

macro_rules! impl_operator {
    ($trait:ident, $method:ident) => {
        impl<T: Float, const N: usize> $trait for Lanes<T, N> {
            type Output = Self;
            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for i in 0..N {
                    self.0[i] = self.0[i].$method(other.0[i]);
                }
                self
            }
        }
    };
}

impl_operator!(Add, add);
impl_operator!(Sub, sub);
impl_operator!(Mul, mul);
impl_operator!(Div, div);

impl<T: Float, const N: usize> Vector<T> for Lanes<T, N> {
    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        if FUSED {
            Self(from_fn(|i| a.0[i].fused_mul_add(b.0[i], self.0[i])))
        } else {
            self + a * b
        }
    }
    #[inline(always)]
    fn minus_product(self, a: Self, b: Self) -> Self {
        if FUSED { self.plus_product(Self(a.0.map(T::neg)), b) } else { self - a * b }
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.map(T::sqrt))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.map(T::abs))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        other.if_below(self, self, other)
    }
    #[inline(always)]
    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        Self(from_fn(|i| if self.0[i] < bound.0[i] { then.0[i] } else { otherwise.0[i] }))
    }
    #[inline(always)]
    fn any_below(self, bound: Self) -> bool {
        (0..N).any(|i| self.0[i] < bound.0[i])
    }
    #[inline(always)]
    fn deinterleave(self, next: Self) -> (Self, Self) {
        let lane = |i: usize| if i < N { self.0[i] } else { next.0[i - N] };
        (Self(from_fn(|i| lane(2 * i))), Self(from_fn(|i| lane(2 * i + 1))))
    }
    #[inline(always)]
    fn sum(self) -> T {
        self.0[1..].iter().fold(self.0[0], |sum, &lane| sum + lane)
    }
}

macro_rules! impl_simd {
    ($real:ty, $lanes:literal) => {
        impl Simd for Portable<$real> {
            type Real = $real;
            type Vector = Lanes<$real, $lanes>;
            type F64 = Portable<f64>;
            const LANES: usize = $lanes;
            const GROUP: usize = $lanes;
            const FUSED: bool = FUSED;

            fn in_f64(self) -> Self::F64 {
                Portable::new()
            }
            #[inline]
            fn vectorize<R>(self, body: impl FnOnce() -> R) -> R {
                body()
            }
            #[inline(always)]
            fn splat(self, value: $real) -> Self::Vector {
                Lanes([value; $lanes])
            }
            #[inline(always)]
            fn load(self, source: &[$real]) -> Self::Vector {
                Lanes(*source.first_chunk().expect("a whole register"))
            }
            #[inline(always)]
            fn store(self, target: &mut [$real], vector: Self::Vector) {
                *target.first_chunk_mut().expect("a whole register") = vector.0;
            }
            #[inline(always)]
            fn load_some<R: Float>(self, source: &[R]) -> Self::Vector {
                Lanes(from_fn(|i| source.get(i).map_or(0.0, |x| Float::of(x.to_f64()))))
            }
            #[inline(always)]
            fn store_some<R: Float>(self, target: &mut [R], vector: Self::Vector) {
                for lane in 0..$lanes {
                    if let Some(target) = target.get_mut(lane) {
                        *target = R::of(vector.0[lane].to_f64());
                    }
                }
            }
            #[inline(always)]
            fn prefetch<R>(self, _: &[R], _: usize) {}
        }
    };
}

impl_simd!(f32, 4);
impl_simd!(f64, 2);
