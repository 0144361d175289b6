//! The operations that each instruction set provides to the kernels.
#![forbid(unsafe_code)]

use crate::float::Float;
use std::ops::{Add, Div, Mul, Sub};

/// The largest [`Simd::LANES`]. Arrays of registers have this length, and use a prefix.
pub const MAX_LANES: usize = 16;
/// The largest [`Simd::GROUP`].
pub const MAX_GROUP: usize = 8;

/// A register of `T`s. Every operation works lane by lane unless it says otherwise.
pub trait Vector<T>:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// `self + a * b`
    fn plus_product(self, a: Self, b: Self) -> Self;
    /// `self - a * b`
    fn minus_product(self, a: Self, b: Self) -> Self;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    /// The larger of the two, or `other` if either is NaN.
    fn max(self, other: Self) -> Self;
    /// `if self < bound { then } else { otherwise }`
    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self;
    /// Whether `self < bound` in any lane.
    fn any_below(self, bound: Self) -> bool;
    /// The even lanes and the odd lanes of `self` followed by `next`.
    fn deinterleave(self, next: Self) -> (Self, Self);
    /// The sum of all lanes.
    fn sum(self) -> T;

    /// Returns `self`, but makes the compiler finish computing it in a register at this point. In a loop that needs
    /// every register, the compiler would otherwise hoist later loads, and spill.
    #[inline(always)]
    fn settled(self) -> Self {
        self
    }

    /// The sums of neighbouring lanes of `self` followed by `next`.
    #[inline(always)]
    fn sum_pairs(self, next: Self) -> Self {
        let (even, odd) = self.deinterleave(next);
        even + odd
    }
}

/// Proof that the CPU has an instruction set, together with the precision to compute in.
pub trait Simd: Copy + Send + Sync + 'static {
    type Real: Float;
    type Vector: Vector<Self::Real>;
    /// The same instruction set in `f64`.
    type F64: Simd<Real = f64>;

    /// The number of reals in a register.
    const LANES: usize;
    /// Columns that a kernel takes at once: `LANES` or half of it, so that three registers for
    /// each column fit in the register file.
    const GROUP: usize;
    /// Whether a fused multiply-add is a single instruction.
    const FUSED: bool;

    fn in_f64(self) -> Self::F64;
    /// Runs `body`, compiled for this instruction set. See `vectorized!`.
    fn vectorize<R>(self, body: impl FnOnce() -> R) -> R;
    fn splat(self, value: Self::Real) -> Self::Vector;
    /// The first `LANES` numbers of `source`.
    fn load(self, source: &[Self::Real]) -> Self::Vector;
    fn store(self, target: &mut [Self::Real], vector: Self::Vector);
    /// Loads up to `LANES` numbers, converted to `Self::Real` and padded with zeros. `R` may be `f64` only if
    /// `Self::Real` is.
    fn load_some<R: Float>(self, source: &[R]) -> Self::Vector;
    /// Stores as many lanes as `target` has room for. `R` may be `f64` only if `Self::Real` is.
    fn store_some<R: Float>(self, target: &mut [R], vector: Self::Vector);
    /// Prefetches the cache line `ahead` elements past the start of `data`. The address may be out of bounds.
    fn prefetch<R>(self, data: &[R], ahead: usize);

    #[inline(always)]
    fn zero(self) -> Self::Vector {
        self.splat(Self::Real::ZERO)
    }

    #[inline(always)]
    fn constant(self, value: f64) -> Self::Vector {
        self.splat(Self::Real::of(value))
    }

    /// Broadcasts each of the first `GROUP` numbers of `source` to a vector of its own.
    #[inline(always)]
    fn splat_each(self, source: &[Self::Real]) -> [Self::Vector; MAX_GROUP] {
        let (source, mut splats) = (&source[..Self::GROUP], [self.zero(); MAX_GROUP]);
        for g in 0..Self::GROUP {
            splats[g] = self.splat(source[g]);
        }
        splats
    }

    /// `first, first + 1, ...`. Orders are small enough to be exact in `f32`.
    #[inline(always)]
    fn indices(self, first: usize) -> Self::Vector {
        let mut lanes = [Self::Real::ZERO; MAX_LANES];
        for lane in 0..Self::LANES {
            lanes[lane] = Self::Real::of(lane as f64);
        }
        self.load(&lanes) + self.constant(first as i64 as f64)
    }

    #[inline(always)]
    fn lanes(self, vector: Self::Vector) -> [Self::Real; MAX_LANES] {
        let mut lanes = [Self::Real::ZERO; MAX_LANES];
        self.store(&mut lanes, vector);
        lanes
    }

    /// Sums neighbouring lanes across the first `count` vectors until one vector is left. If
    /// `count` is `LANES`, its lane `i` is the sum of all the lanes of `vectors[i]`.
    #[inline(always)]
    fn sum_each<const N: usize>(
        self,
        mut vectors: [Self::Vector; N],
        count: usize,
    ) -> Self::Vector {
        for level in 0..count.ilog2() {
            for i in 0..N / 2 {
                if i < count >> (level + 1) {
                    vectors[i] = vectors[2 * i].sum_pairs(vectors[2 * i + 1]);
                }
            }
        }
        vectors[0]
    }

    /// `a * b + c` on single numbers, fused where that is fast.
    #[inline(always)]
    fn mul_add<T: Float>(self, a: T, b: T, c: T) -> T {
        if Self::FUSED { a.fused_mul_add(b, c) } else { a * b + c }
    }
}
