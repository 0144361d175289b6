//! AVX2 and AVX-512 as implementations of [`Simd`].
//!
//! Every register carries pulp's zero-sized proof that the CPU has its instructions, which makes
//! the arithmetic safe. What is left for `unsafe` is mostly masked loads and stores.

use super::{Simd, Vector};
use crate::float::Float;
use bytemuck::{cast, cast_slice, cast_slice_mut, pod_read_unaligned};
use pulp::x86::{V3, V4};
use std::arch::asm;
use std::arch::x86_64::*;
use std::marker::PhantomData;
use std::ops::{Add, Div, Mul, Sub};

#[derive(Clone, Copy)]
pub struct Avx2<T>(V3, PhantomData<T>);

#[derive(Clone, Copy)]
pub struct Avx512<T>(V4, PhantomData<T>);

impl<T> Avx2<T> {
    pub fn new(proof: V3) -> Self {
        Self(proof, PhantomData)
    }
}

impl<T> Avx512<T> {
    pub fn new(proof: V4) -> Self {
        Self(proof, PhantomData)
    }
}

/// Defines a register type and its [`Simd`] from the intrinsic for each operation. `$cpu` names pulp's proof that the
/// CPU has the instruction set.
macro_rules! instruction_set {
    (
        $simd:ident<$real:ty>: $name:ident($proof:ty, $register:ty),
        in $class:ident of $feature:literal, $lanes:literal lanes, groups of $group:literal;
        |$cpu:ident, $a:ident, $b:ident, $c:ident, $d:ident, $slice:ident|
        splat: $splat:expr, add: $add:expr, sub: $sub:expr, mul: $mul:expr, div: $div:expr,
        plus_product: $plus:expr, minus_product: $minus:expr, sqrt: $sqrt:expr, abs: $abs:expr,
        max: $max:expr, if_below: $if_below:expr, any_below: $any_below:expr,
        deinterleave: $deinterleave:expr, sum: $sum:expr,
        load_some: $load:expr, store_some: $store:expr,
    ) => {
        #[derive(Clone, Copy)]
        pub struct $name($proof, $register);

        instruction_set!(@operator $name, Add, add, |$cpu, $a, $b| $add);
        instruction_set!(@operator $name, Sub, sub, |$cpu, $a, $b| $sub);
        instruction_set!(@operator $name, Mul, mul, |$cpu, $a, $b| $mul);
        instruction_set!(@operator $name, Div, div, |$cpu, $a, $b| $div);

        impl Vector<$real> for $name {
            #[inline(always)]
            fn plus_product(self, Self(_, $a): Self, Self(_, $b): Self) -> Self {
                let Self($cpu, $c) = self;
                Self($cpu, $plus)
            }
            #[inline(always)]
            fn minus_product(self, Self(_, $a): Self, Self(_, $b): Self) -> Self {
                let Self($cpu, $c) = self;
                Self($cpu, $minus)
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                let Self($cpu, $a) = self;
                Self($cpu, $sqrt)
            }
            #[inline(always)]
            fn abs(self) -> Self {
                let Self($cpu, $a) = self;
                Self($cpu, $abs)
            }
            #[inline(always)]
            fn max(self, Self(_, $b): Self) -> Self {
                let Self($cpu, $a) = self;
                Self($cpu, $max)
            }
            #[inline(always)]
            fn if_below(self, Self(_, $b): Self, Self(_, $c): Self, Self(_, $d): Self) -> Self {
                let Self($cpu, $a) = self;
                Self($cpu, $if_below)
            }
            #[inline(always)]
            fn any_below(self, Self(_, $b): Self) -> bool {
                let Self($cpu, $a) = self;
                $any_below
            }
            #[inline(always)]
            fn deinterleave(self, Self(_, $b): Self) -> (Self, Self) {
                let Self($cpu, $a) = self;
                let (even, odd) = $deinterleave;
                (Self($cpu, even), Self($cpu, odd))
            }
            #[inline(always)]
            fn sum(self) -> $real {
                let Self($cpu, $a) = self;
                $sum
            }
            #[inline(always)]
            fn settled(self) -> Self {
                #[inline]
                #[target_feature(enable = $feature)]
                fn through_register(mut value: $register) -> $register {
                    // SAFETY: there is no instruction.
                    unsafe { asm!("/* {} */", inout($class) value, options(nomem, nostack, preserves_flags)) };
                    value
                }
                // SAFETY: `self.0` proves the feature.
                Self(self.0, unsafe { through_register(self.1) })
            }
        }

        impl Simd for $simd<$real> {
            type Real = $real;
            type Vector = $name;
            type F64 = $simd<f64>;
            const LANES: usize = $lanes;
            const GROUP: usize = $group;
            const FUSED: bool = true;

            fn in_f64(self) -> Self::F64 {
                $simd::new(self.0)
            }
            #[inline(always)]
            fn vectorize<R>(self, body: impl FnOnce() -> R) -> R {
                self.0.vectorize(body)
            }
            #[inline(always)]
            fn splat(self, $a: $real) -> $name {
                let $cpu = self.0;
                $name($cpu, $splat)
            }
            #[inline(always)]
            fn load(self, source: &[$real]) -> $name {
                $name(self.0, pod_read_unaligned(cast_slice(&source[..$lanes])))
            }
            #[inline(always)]
            fn store(self, target: &mut [$real], vector: $name) {
                target[..$lanes].copy_from_slice(&cast::<_, [$real; $lanes]>(vector.1));
            }
            #[inline(always)]
            fn load_some<R: Float>(self, $slice: &[R]) -> $name {
                let $cpu = self.0;
                $name($cpu, $load)
            }
            #[inline(always)]
            fn store_some<R: Float>(self, $slice: &mut [R], $name($cpu, $a): $name) {
                $store
            }
            #[inline(always)]
            fn prefetch<R>(self, data: &[R], ahead: usize) {
                // SAFETY: a prefetch reads nothing and cannot fault, and x86-64 always has it.
                unsafe { _mm_prefetch::<_MM_HINT_T0>(data.as_ptr().wrapping_add(ahead).cast()) }
            }
        }
    };
    (@operator $name:ident, $trait:ident, $method:ident, |$cpu:ident, $a:ident, $b:ident| $body:expr) => {
        impl $trait for $name {
            type Output = Self;
            #[inline(always)]
            fn $method(self, Self(_, $b): Self) -> Self {
                let Self($cpu, $a) = self;
                Self($cpu, $body)
            }
        }
    };
}

instruction_set! {
    Avx512<f64>: F64x8(V4, __m512d), in zmm_reg of "avx512f", 8 lanes, groups of 8;
    |cpu, a, b, c, d, slice|
    splat: cpu.avx512f._mm512_set1_pd(a),
    add: cpu.avx512f._mm512_add_pd(a, b),
    sub: cpu.avx512f._mm512_sub_pd(a, b),
    mul: cpu.avx512f._mm512_mul_pd(a, b),
    div: cpu.avx512f._mm512_div_pd(a, b),
    plus_product: cpu.avx512f._mm512_fmadd_pd(a, b, c),
    minus_product: cpu.avx512f._mm512_fnmadd_pd(a, b, c),
    sqrt: cpu.avx512f._mm512_sqrt_pd(a),
    abs: cpu.avx512f._mm512_abs_pd(a),
    max: cpu.avx512f._mm512_max_pd(a, b),
    if_below: cpu.avx512f._mm512_mask_blend_pd(cpu.avx512f._mm512_cmp_pd_mask::<_CMP_LT_OQ>(a, b), d, c),
    any_below: cpu.avx512f._mm512_cmp_pd_mask::<_CMP_LT_OQ>(a, b) != 0,
    deinterleave: (
        cpu.avx512f._mm512_permutex2var_pd(a, cast([0_i64, 2, 4, 6, 8, 10, 12, 14]), b),
        cpu.avx512f._mm512_permutex2var_pd(a, cast([1_i64, 3, 5, 7, 9, 11, 13, 15]), b),
    ),
    sum: cpu.avx512f._mm512_reduce_add_pd(a),
    load_some: if R::BITS == 64 {
        cast(load_64_bytes(cpu, cast_slice(slice)))
    } else {
        cpu.avx512f._mm512_cvtps_pd(load_32_bytes(*cpu, cast_slice(slice)))
    },
    store_some: if R::BITS == 64 {
        store_64_bytes(cpu, cast_slice_mut(slice), cast(a))
    } else {
        store_32_bytes(*cpu, cast_slice_mut(slice), cpu.avx512f._mm512_cvtpd_ps(a))
    },
}

instruction_set! {
    Avx512<f32>: F32x16(V4, __m512), in zmm_reg of "avx512f", 16 lanes, groups of 8;
    |cpu, a, b, c, d, slice|
    splat: cpu.avx512f._mm512_set1_ps(a),
    add: cpu.avx512f._mm512_add_ps(a, b),
    sub: cpu.avx512f._mm512_sub_ps(a, b),
    mul: cpu.avx512f._mm512_mul_ps(a, b),
    div: cpu.avx512f._mm512_div_ps(a, b),
    plus_product: cpu.avx512f._mm512_fmadd_ps(a, b, c),
    minus_product: cpu.avx512f._mm512_fnmadd_ps(a, b, c),
    sqrt: cpu.avx512f._mm512_sqrt_ps(a),
    abs: cpu.avx512f._mm512_abs_ps(a),
    max: cpu.avx512f._mm512_max_ps(a, b),
    if_below: cpu.avx512f._mm512_mask_blend_ps(cpu.avx512f._mm512_cmp_ps_mask::<_CMP_LT_OQ>(a, b), d, c),
    any_below: cpu.avx512f._mm512_cmp_ps_mask::<_CMP_LT_OQ>(a, b) != 0,
    deinterleave: (
        cpu.avx512f._mm512_permutex2var_ps(a, cast([0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30]), b),
        cpu.avx512f._mm512_permutex2var_ps(a, cast([1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31]), b),
    ),
    sum: cpu.avx512f._mm512_reduce_add_ps(a),
    load_some: load_64_bytes(cpu, cast_slice(slice)),
    store_some: store_64_bytes(cpu, cast_slice_mut(slice), a),
}

instruction_set! {
    Avx2<f64>: F64x4(V3, __m256d), in ymm_reg of "avx", 4 lanes, groups of 4;
    |cpu, a, b, c, d, slice|
    splat: cpu.avx._mm256_set1_pd(a),
    add: cpu.avx._mm256_add_pd(a, b),
    sub: cpu.avx._mm256_sub_pd(a, b),
    mul: cpu.avx._mm256_mul_pd(a, b),
    div: cpu.avx._mm256_div_pd(a, b),
    plus_product: cpu.fma._mm256_fmadd_pd(a, b, c),
    minus_product: cpu.fma._mm256_fnmadd_pd(a, b, c),
    sqrt: cpu.avx._mm256_sqrt_pd(a),
    abs: cpu.avx._mm256_andnot_pd(cast([-0.0_f64; 4]), a),
    max: cpu.avx._mm256_max_pd(a, b),
    if_below: cpu.avx._mm256_blendv_pd(d, c, cpu.avx._mm256_cmp_pd::<_CMP_LT_OQ>(a, b)),
    any_below: cpu.avx._mm256_movemask_pd(cpu.avx._mm256_cmp_pd::<_CMP_LT_OQ>(a, b)) != 0,
    deinterleave: (
        swap_middle_quarters(cpu, cpu.avx._mm256_unpacklo_pd(a, b)),
        swap_middle_quarters(cpu, cpu.avx._mm256_unpackhi_pd(a, b)),
    ),
    sum: pulp::Simd::reduce_sum_f64s(cpu, cast(a)),
    load_some: if R::BITS == 64 {
        cast(load_32_bytes(cpu, cast_slice(slice)))
    } else {
        let source = cast_slice(slice);
        cpu.avx._mm256_cvtps_pd(match source.first_chunk::<4>() {
            Some(whole) => cast(*whole),
            None => cpu.avx._mm256_castps256_ps128(load_32_bytes(cpu, source)),
        })
    },
    store_some: if R::BITS == 64 {
        store_32_bytes(cpu, cast_slice_mut(slice), cast(a))
    } else {
        store_16_bytes(cast_slice_mut(slice), cpu.avx._mm256_cvtpd_ps(a))
    },
}

instruction_set! {
    Avx2<f32>: F32x8(V3, __m256), in ymm_reg of "avx", 8 lanes, groups of 4;
    |cpu, a, b, c, d, slice|
    splat: cpu.avx._mm256_set1_ps(a),
    add: cpu.avx._mm256_add_ps(a, b),
    sub: cpu.avx._mm256_sub_ps(a, b),
    mul: cpu.avx._mm256_mul_ps(a, b),
    div: cpu.avx._mm256_div_ps(a, b),
    plus_product: cpu.fma._mm256_fmadd_ps(a, b, c),
    minus_product: cpu.fma._mm256_fnmadd_ps(a, b, c),
    sqrt: cpu.avx._mm256_sqrt_ps(a),
    abs: cpu.avx._mm256_andnot_ps(cast([-0.0_f32; 8]), a),
    max: cpu.avx._mm256_max_ps(a, b),
    if_below: cpu.avx._mm256_blendv_ps(d, c, cpu.avx._mm256_cmp_ps::<_CMP_LT_OQ>(a, b)),
    any_below: cpu.avx._mm256_movemask_ps(cpu.avx._mm256_cmp_ps::<_CMP_LT_OQ>(a, b)) != 0,
    deinterleave: (
        cast(swap_middle_quarters(cpu, cast(cpu.avx._mm256_shuffle_ps::<0b10_00_10_00>(a, b)))),
        cast(swap_middle_quarters(cpu, cast(cpu.avx._mm256_shuffle_ps::<0b11_01_11_01>(a, b)))),
    ),
    sum: pulp::Simd::reduce_sum_f32s(cpu, cast(a)),
    load_some: load_32_bytes(cpu, cast_slice(slice)),
    store_some: store_32_bytes(cpu, cast_slice_mut(slice), a),
}

#[inline(always)]
fn swap_middle_quarters(cpu: V3, register: __m256d) -> __m256d {
    cpu.avx2._mm256_permute4x64_pd::<0b11_01_10_00>(register)
}

/// The mask of the first `count` of eight 32-bit lanes.
#[inline(always)]
fn first_lanes(cpu: V3, count: usize) -> __m256i {
    let count = cpu.avx._mm256_set1_epi32(count as i32);
    cpu.avx2._mm256_cmpgt_epi32(count, cast([0, 1, 2, 3, 4, 5, 6, 7]))
}

#[inline(always)]
fn load_32_bytes(cpu: V3, source: &[f32]) -> __m256 {
    match source.first_chunk::<8>() {
        Some(whole) => cast(*whole),
        // SAFETY: `cpu` proves AVX, and the mask selects only elements of `source`.
        None => unsafe { _mm256_maskload_ps(source.as_ptr(), first_lanes(cpu, source.len())) },
    }
}

/// Stores in halves, since AMD's masked store takes dozens of micro-operations.
#[inline(always)]
fn store_32_bytes(_proof: V3, target: &mut [f32], register: __m256) {
    let [low, high] = cast(register);
    if let Some(whole) = target.first_chunk_mut::<8>() {
        *whole = cast(register);
    } else if let Some((half, rest)) = target.split_first_chunk_mut::<4>() {
        *half = cast(low);
        store_16_bytes(rest, high);
    } else {
        store_16_bytes(target, low);
    }
}

#[inline(always)]
fn store_16_bytes(target: &mut [f32], register: __m128) {
    let lanes: [f32; 4] = cast(register);
    match target {
        [] => {}
        [first] => *first = lanes[0],
        [_, _] => target.copy_from_slice(&lanes[..2]),
        [_, _, _] => target.copy_from_slice(&lanes[..3]),
        _ => target[..4].copy_from_slice(&lanes),
    }
}

#[inline(always)]
fn load_64_bytes(_proof: V4, source: &[f32]) -> __m512 {
    match source.first_chunk::<16>() {
        Some(whole) => cast(*whole),
        // SAFETY: the CPU has AVX-512, and the mask selects only elements of `source`.
        None => unsafe { _mm512_maskz_loadu_ps((1 << source.len()) - 1, source.as_ptr()) },
    }
}

#[inline(always)]
fn store_64_bytes(_proof: V4, target: &mut [f32], register: __m512) {
    match target.first_chunk_mut::<16>() {
        Some(whole) => *whole = cast(register),
        // SAFETY: the CPU has AVX-512, and the mask selects only elements of `target`.
        None => unsafe {
            _mm512_mask_storeu_ps(target.as_mut_ptr(), (1 << target.len()) - 1, register)
        },
    }
}
