//! Complex arithmetic in registers, and the fused pass over a Hermitian matrix.
//!
//! A complex vector is *planar*: a register of real parts, a register of their imaginary parts, and so on.
//! A complex product is then four multiply-adds, with no shuffling.
#![forbid(unsafe_code)]

use super::{MAX_LANES, Simd, Vector, inlined};
use crate::float::Float;
use crate::runtime::tuning;
use num_complex::Complex64;

/// A register of complex numbers.
#[derive(Clone, Copy)]
pub struct Planar<S: Simd> {
    pub re: S::Vector,
    pub im: S::Vector,
}

impl<S: Simd> Planar<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self { re: simd.zero(), im: simd.zero() }
    }

    #[inline(always)]
    pub fn load(simd: S, source: &[S::Real]) -> Self {
        Self { re: simd.load(source), im: simd.load(&source[S::LANES..]) }
    }

    #[inline(always)]
    pub fn store(self, simd: S, target: &mut [S::Real]) {
        simd.store(target, self.re);
        simd.store(&mut target[S::LANES..], self.im);
    }

    /// Element `i` of a planar vector, in every lane.
    #[inline(always)]
    pub fn splat(simd: S, vector: &[S::Real], i: usize) -> Self {
        let at = 2 * i - i % S::LANES;
        Self { re: simd.splat(vector[at]), im: simd.splat(vector[at + S::LANES]) }
    }

    /// `self + a b`
    #[inline(always)]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        Self {
            re: self.re.plus_product(a.re, b.re).minus_product(a.im, b.im),
            im: self.im.plus_product(a.re, b.im).plus_product(a.im, b.re),
        }
    }

    /// `self - a conj(b)`
    #[inline(always)]
    pub fn minus_conjugate_product(self, a: Self, b: Self) -> Self {
        Self {
            re: self.re.minus_product(a.re, b.re).minus_product(a.im, b.im),
            im: self.im.minus_product(a.im, b.re).plus_product(a.re, b.im),
        }
    }
}

#[inline(always)]
pub fn get<S: Simd>(vector: &[S::Real], i: usize) -> Complex64 {
    let at = 2 * i - i % S::LANES;
    Complex64::new(vector[at].to_f64(), vector[at + S::LANES].to_f64())
}

#[inline(always)]
pub fn set<S: Simd>(vector: &mut [S::Real], i: usize, value: Complex64) {
    let at = 2 * i - i % S::LANES;
    (vector[at], vector[at + S::LANES]) = (S::Real::of(value.re), S::Real::of(value.im));
}

/// The most columns that share one load of `u`, `w`, `v` and `y`.
const MAX_COLUMNS: usize = 8;

/// For one panel of planar columns: applies `A -= u w' + w u'` if `UPDATES`, and then adds the panel's contribution
/// to `y += A v`. All the vectors start at the panel's first row.
#[inline(always)]
pub fn update_and_multiply<S: Simd, const UPDATES: bool>(
    simd: S,
    panel: &mut [S::Real],
    [u, w, v]: [&[S::Real]; 3],
    y: &mut [S::Real],
) {
    let (length, tile) = (y.len(), 2 * S::LANES);
    let lead = tuning::PREFETCH_BYTES / size_of::<S::Real>();
    let (u, w, v) = (&u[..length], &w[..length], &v[..length]);
    let [mut real_sums, mut imaginary_sums] = [[simd.zero(); MAX_LANES]; 2];
    // With the update, two columns use every register. Without it, more columns at once raise the memory bandwidth.
    let group = if UPDATES { 2 } else { S::LANES.min(MAX_COLUMNS) };
    for first in (0..S::LANES).step_by(group) {
        let mut columns: [&mut [S::Real]; MAX_COLUMNS] = Default::default();
        let mut rest = &mut panel[first * length..];
        let [mut u_j, mut w_j, mut v_j] = [[Planar::zero(simd); MAX_COLUMNS]; 3];
        for g in 0..group {
            (columns[g], rest) = rest.split_at_mut(length);
            u_j[g] = Planar::splat(simd, u, first + g);
            w_j[g] = Planar::splat(simd, w, first + g);
            v_j[g] = Planar::splat(simd, v, first + g);
        }
        let mut step = inlined!(|end: usize, mut sums: Option<&mut [Planar<S>; MAX_COLUMNS]>| {
            let rows = end - tile..end;
            let (u_i, w_i) =
                (Planar::load(simd, &u[rows.clone()]), Planar::load(simd, &w[rows.clone()]));
            let (v_i, mut y_i) =
                (Planar::load(simd, &v[rows.clone()]), Planar::load(simd, &y[rows.clone()]));
            for g in 0..group {
                let stored = &mut columns[g][rows.clone()];
                let mut a = Planar::load(simd, stored);
                if UPDATES {
                    a = a.minus_conjugate_product(u_i, w_j[g]).minus_conjugate_product(w_i, u_j[g]);
                    a.store(simd, stored);
                } else {
                    simd.prefetch(stored, lead);
                    simd.prefetch(stored, lead + S::LANES);
                }
                y_i = y_i.plus_product(a, v_j[g]);
                if let Some(sums) = &mut sums {
                    sums[g] = sums[g].minus_conjugate_product(v_i, a);
                }
            }
            y_i.store(simd, &mut y[rows]);
        });
        // The diagonal tile is stored whole. Each tile below it is also applied as its conjugate transpose.
        step(tile, None);
        let (mut sums, mut end) = ([Planar::zero(simd); MAX_COLUMNS], 2 * tile);
        while end <= length {
            step(end, Some(&mut sums));
            end += tile;
        }
        for g in 0..group {
            (real_sums[first + g], imaginary_sums[first + g]) = (sums[g].re, sums[g].im);
        }
    }
    let Planar { re, im } = Planar::load(simd, y);
    let (re, im) =
        (re - simd.sum_each(real_sums, S::LANES), im - simd.sum_each(imaginary_sums, S::LANES));
    Planar::<S> { re, im }.store(simd, y);
}
