//! SIMD loops, written once against [`Simd`] and compiled for each instruction set.
//!
//! No loop peels iterations to reach an aligned address, so results do not depend on how an array is aligned.

pub mod column;
pub mod double;
pub mod multiply;
#[cfg(target_arch = "aarch64")]
mod neon;
pub mod planar;
mod portable;
pub mod product;
mod simd;
pub mod symmetric;
pub mod transpose;
pub mod triangular;
pub mod update;
pub mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use portable::Portable;
pub use simd::{MAX_GROUP, MAX_LANES, Simd, Vector};

use crate::float::Float;

/// The most terms that are added sequentially; a longer sum is split into *runs* of this length. Equal terms all
/// round the same way, so the error of a single run would grow linearly with its length. Runs are shorter with fewer
/// lanes: ending a run then costs less, and each lane sums more terms of a column.
pub const fn longest_sum<S: Simd>() -> usize {
    16 * S::LANES
}

/// A type that kernels compute in, `f32` or `f64`, with its [`Simd`] for each instruction set.
pub trait Working: Float {
    fn portable() -> impl Simd<Real = Self>;
    #[cfg(target_arch = "x86_64")]
    fn avx2(proof: pulp::x86::V3) -> impl Simd<Real = Self>;
    #[cfg(target_arch = "x86_64")]
    fn avx512(proof: pulp::x86::V4) -> impl Simd<Real = Self>;
    #[cfg(target_arch = "aarch64")]
    fn neon() -> impl Simd<Real = Self>;
}

macro_rules! impl_working {
    ($($real:ty),+) => {$(
        impl Working for $real {
            #[inline(always)]
            fn portable() -> impl Simd<Real = Self> {
                Portable::<$real>::new()
            }
            #[cfg(target_arch = "x86_64")]
            #[inline(always)]
            fn avx2(proof: pulp::x86::V3) -> impl Simd<Real = Self> {
                x86::Avx2::<$real>::new(proof)
            }
            #[cfg(target_arch = "x86_64")]
            #[inline(always)]
            fn avx512(proof: pulp::x86::V4) -> impl Simd<Real = Self> {
                x86::Avx512::<$real>::new(proof)
            }
            #[cfg(target_arch = "aarch64")]
            #[inline(always)]
            fn neon() -> impl Simd<Real = Self> {
                neon::Neon::<$real>::new()
            }
        }
    )+};
}
impl_working!(f32, f64);

/// Evaluates `$body` with `$simd` bound to the [`Simd`] for `$kernel` and the type `$real`.
macro_rules! with_simd {
    ($kernel:expr, $real:ty, |$simd:ident| $body:expr) => {
        match $kernel {
            $crate::cpu::Kernel::Scalar if const { $crate::cpu::is_built("scalar") } => {
                let $simd = <$real as $crate::kernel::Working>::portable();
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::cpu::Kernel::Avx2(proof) if const { $crate::cpu::is_built("avx2") } => {
                let $simd = <$real as $crate::kernel::Working>::avx2(proof);
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::cpu::Kernel::Avx512(proof) if const { $crate::cpu::is_built("avx512") } => {
                let $simd = <$real as $crate::kernel::Working>::avx512(proof);
                $body
            }
            #[cfg(target_arch = "aarch64")]
            $crate::cpu::Kernel::Neon if const { $crate::cpu::is_built("neon") } => {
                let $simd = <$real as $crate::kernel::Working>::neon();
                $body
            }
            _ => unreachable!("this build lacks the kernel"),
        }
    };
}

/// Compiles `$body` for the instruction set of `$simd`.
///
/// Only what is inlined gets those instructions, so a helper or closure that handles vectors is
/// either `#[inline(always)]` or wraps its own body in this macro.
macro_rules! vectorized {
    ($simd:expr, $body:expr) => {
        $crate::kernel::Simd::vectorize(
            $simd,
            #[inline(always)]
            move || $body,
        )
    };
}

/// `for $index in 0..$count { $body }` as straight-line code, for a count of at most 8. The compiler would not unroll
/// a loop that contains loops, and would then keep the arrays that it indexes in memory, not in registers.
macro_rules! unroll {
    ($count:expr, |$index:ident| $body:expr) => {
        $crate::kernel::each_below(
            $count,
            #[inline(always)]
            |$index| $body,
        )
    };
}

/// Calls `step(0)` to `step(count - 1)`, for `unroll!`.
#[inline(always)]
pub fn each_below(count: usize, mut step: impl FnMut(usize)) {
    macro_rules! steps {
        ($($index:literal)+) => { $(if $index < count { step($index) })+ };
    }
    assert!(count <= 8);
    steps!(0 1 2 3 4 5 6 7);
}

/// Marks a closure `#[inline(always)]`, which stable Rust allows only on an argument.
macro_rules! inlined {
    ($closure:expr) => {
        std::convert::identity(
            #[inline(always)]
            $closure,
        )
    };
}

/// Evaluates `$body` with the constant `$name` equal to `$value`, which is one of those listed.
macro_rules! with_constant {
    ($value:expr, [$($case:literal),+], |$name:ident| $body:expr) => {
        match $value {
            $($case => {
                const $name: usize = $case;
                $body
            })+
            _ => unreachable!(),
        }
    };
}

pub(crate) use {inlined, unroll, vectorized, with_constant, with_simd};

/// Runs a test's `$body` on each kernel that this CPU has, in `f64`, with a context for this order.
#[cfg(test)]
macro_rules! on_each_kernel {
    ($order:expr, |$cx:ident, $simd:ident| $body:expr) => {
        for kernel in $crate::cpu::Kernel::available() {
            let mut settings = $crate::runtime::settings::get();
            settings.kernel = kernel;
            $crate::runtime::Context::with(&settings, $order, |$cx| {
                $crate::kernel::with_simd!(kernel, f64, |$simd| $body)
            })
        }
    };
}
#[cfg(test)]
pub(crate) use on_each_kernel;
