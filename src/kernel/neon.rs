//! NEON as an implementation of [`Simd`].
//!
//! A vector is a pair of 128-bit registers. A product's tile of four rows by three vectors then takes 24 of the 32
//! registers, and a row of its strip six more. That keeps four floating-point pipelines busy.

use super::{MAX_GROUP, Simd, Vector};
use crate::float::Float;
use bytemuck::{cast, cast_slice, pod_read_unaligned};
use std::arch::aarch64::*;
use std::arch::asm;
use std::array::from_fn;
use std::marker::PhantomData;
use std::ops::{Add, Div, Mul, Sub};

#[derive(Clone, Copy)]
pub struct Neon<T>(PhantomData<T>);

impl<T> Neon<T> {
    pub fn new() -> Self {
        Self(PhantomData)
    }
}

/// Evaluates arithmetic intrinsics.
macro_rules! neon {
    ($intrinsics:expr) => {
        // SAFETY: they touch no memory, and Rust's aarch64 targets with `std` all have NEON.
        unsafe { $intrinsics }
    };
}

/// Applies an expression to each half of the named pairs.
macro_rules! by_halves {
    (|$($pair:ident),+| $half:expr) => {
        Self([
            { $(let $pair = $pair.0[0];)+ neon!($half) },
            { $(let $pair = $pair.0[1];)+ neon!($half) },
        ])
    };
}

macro_rules! impl_operator {
    ($name:ident, $trait:ident, $method:ident, $intrinsic:ident) => {
        impl $trait for $name {
            type Output = Self;
            #[inline(always)]
            fn $method(self, b: Self) -> Self {
                let a = self;
                by_halves!(|a, b| $intrinsic(a, b))
            }
        }
    };
}

/// Defines a vector type and its [`Simd`], from the intrinsics of one precision.
macro_rules! precision {
    (
        $name:ident([$register:ty; 2]) of $lanes:literal $real:ty:
        $splat:ident $add:ident $sub:ident $mul:ident $div:ident $plus:ident $minus:ident $sqrt:ident
        $abs:ident $below:ident $select:ident $even:ident $odd:ident $sum:ident
    ) => {
        #[derive(Clone, Copy)]
        pub struct $name([$register; 2]);

        impl_operator!($name, Add, add, $add);
        impl_operator!($name, Sub, sub, $sub);
        impl_operator!($name, Mul, mul, $mul);
        impl_operator!($name, Div, div, $div);

        impl Vector<$real> for $name {
            #[inline(always)]
            fn plus_product(self, a: Self, b: Self) -> Self {
                let c = self;
                by_halves!(|a, b, c| $plus(c, a, b))
            }
            #[inline(always)]
            fn minus_product(self, a: Self, b: Self) -> Self {
                let c = self;
                by_halves!(|a, b, c| $minus(c, a, b))
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                let a = self;
                by_halves!(|a| $sqrt(a))
            }
            #[inline(always)]
            fn abs(self) -> Self {
                let a = self;
                by_halves!(|a| $abs(a))
            }
            #[inline(always)]
            fn max(self, other: Self) -> Self {
                other.if_below(self, self, other)
            }
            #[inline(always)]
            fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
                let a = self;
                by_halves!(|a, bound, then, otherwise| $select($below(a, bound), then, otherwise))
            }
            #[inline(always)]
            fn any_below(self, bound: Self) -> bool {
                let mask = |half: usize| cast(neon!($below(self.0[half], bound.0[half])));
                neon!(vmaxvq_u32(vorrq_u32(mask(0), mask(1))) != 0)
            }
            #[inline(always)]
            fn deinterleave(self, next: Self) -> (Self, Self) {
                let ([a, b], [c, d]) = (self.0, next.0);
                neon!((Self([$even(a, b), $even(c, d)]), Self([$odd(a, b), $odd(c, d)])))
            }
            #[inline(always)]
            fn sum(self) -> $real {
                neon!($sum($add(self.0[0], self.0[1])))
            }
        }

        impl Simd for Neon<$real> {
            type Real = $real;
            type Vector = $name;
            type F64 = Neon<f64>;
            const LANES: usize = $lanes;
            const GROUP: usize = 4;
            const FUSED: bool = true;

            fn in_f64(self) -> Self::F64 {
                Neon::new()
            }
            #[inline]
            fn vectorize<R>(self, body: impl FnOnce() -> R) -> R {
                body()
            }
            #[inline(always)]
            fn splat(self, value: $real) -> $name {
                $name([neon!($splat(value)); 2])
            }
            /// A NEON multiplication can take a factor from any lane, so several of the numbers share one register.
            #[inline(always)]
            fn splat_each(self, source: &[$real]) -> [$name; MAX_GROUP] {
                let (source, mut splats) = (&source[..Self::GROUP], [self.zero(); MAX_GROUP]);
                for (first, part) in (0..).step_by($lanes / 2).zip(source.as_chunks().0) {
                    let mut register: $register = cast::<[$real; $lanes / 2], _>(*part);
                    // SAFETY: there is no instruction. The `asm!` only stops the compiler from loading each lane
                    // separately.
                    unsafe { asm!("/* {:v} */", inout(vreg) register, options(pure, nomem, nostack, preserves_flags)) };
                    for lane in 0..$lanes / 2 {
                        splats[first + lane] = self.splat(cast::<_, [$real; $lanes / 2]>(register)[lane]);
                    }
                }
                splats
            }
            #[inline(always)]
            fn load(self, source: &[$real]) -> $name {
                $name(cast(*source.first_chunk::<$lanes>().expect("a whole vector")))
            }
            #[inline(always)]
            fn store(self, target: &mut [$real], vector: $name) {
                *target.first_chunk_mut::<$lanes>().expect("a whole vector") = cast(vector.0);
            }
            #[inline(always)]
            fn load_some<R: Float>(self, source: &[R]) -> $name {
                let convert = |x: &R| Float::of(x.to_f64());
                if size_of::<R>() == size_of::<$real>() && let Some(whole) = source.get(..$lanes) {
                    return $name(pod_read_unaligned(cast_slice(whole)));
                }
                self.load(&match source.first_chunk::<$lanes>() {
                    Some(whole) => from_fn(|i| convert(&whole[i])),
                    None => from_fn::<_, $lanes, _>(|i| source.get(i).map_or(0.0, convert)),
                })
            }
            #[inline(always)]
            fn store_some<R: Float>(self, target: &mut [R], vector: $name) {
                let lanes = cast::<_, [$real; $lanes]>(vector.0).map(|x| R::of(x.to_f64()));
                match target.first_chunk_mut() {
                    Some(whole) => *whole = lanes,
                    None => {
                        for lane in 0..$lanes - 1 {
                            if let Some(target) = target.get_mut(lane) {
                                *target = lanes[lane];
                            }
                        }
                    }
                }
            }
            #[inline(always)]
            fn prefetch<R>(self, data: &[R], ahead: usize) {
                let address = data.as_ptr().wrapping_add(ahead);
                // SAFETY: a prefetch cannot fault.
                unsafe { asm!("prfm pldl1keep, [{}]", in(reg) address, options(readonly, nostack, preserves_flags)) }
            }
        }
    };
}

precision! {
    F64x4([float64x2_t; 2]) of 4 f64:
    vdupq_n_f64 vaddq_f64 vsubq_f64 vmulq_f64 vdivq_f64 vfmaq_f64 vfmsq_f64 vsqrtq_f64
    vabsq_f64 vcltq_f64 vbslq_f64 vuzp1q_f64 vuzp2q_f64 vaddvq_f64
}

precision! {
    F32x8([float32x4_t; 2]) of 8 f32:
    vdupq_n_f32 vaddq_f32 vsubq_f32 vmulq_f32 vdivq_f32 vfmaq_f32 vfmsq_f32 vsqrtq_f32
    vabsq_f32 vcltq_f32 vbslq_f32 vuzp1q_f32 vuzp2q_f32 vaddvq_f32
}
