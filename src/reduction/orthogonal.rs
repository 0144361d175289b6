//! The orthogonal or unitary `Q` of a reduction `A = Q T Q'`, as an operator on strips (see `kernel::product`).
//!
//! A strip of complex vectors has two rows for each component: its real parts, and then its imaginary parts.
//! LAPACK's counterparts are DORMTR and ZUNMTR.

use super::bandwidth;
use super::block_reflectors::BlockReflectors;
use super::sweeps::Sweeps;
use crate::error::Result;
use crate::kernel::{Simd, Vector, vectorized, with_simd};
use crate::panels::rounded_triangle;
use crate::runtime::{Context, bytes};
use crate::view::LowerRef;
use num_complex::Complex64;

/// `Q`, for code that is not compiled for an instruction set. The rows of a strip are `width` long.
pub trait Orthogonal<T>: Sync {
    /// `x := Q x`
    fn apply(&self, strip: &mut [T], width: usize);
    /// `x := Q' x`, for a reduction in one stage.
    fn apply_adjoint(&self, strip: &mut [T], width: usize);
    /// `Q` with its reflectors rounded to `f32`, for a reduction in `f64` and in one stage.
    fn rounded<'w>(&self, cx: &Context<'w>) -> Result<Option<&'w dyn Orthogonal<f32>>>;
}

/// `Q = J H S D`. Each factor but `H` may be the identity.
pub(super) struct Reflections<'w, S: Simd> {
    simd: S,
    /// `J` reverses the order of the components.
    is_reversed: bool,
    /// `H` has the reflectors of the first stage, and `S` those of the second.
    first_stage: BlockReflectors<'w, S>,
    second_stage: Option<Sweeps<'w, S>>,
    /// The diagonal `D` makes a complex off-diagonal real.
    phases: &'w [Complex64],
    /// The number of rows in a strip: n, or 2 n for a complex matrix.
    height: usize,
}

impl<'w, S: Simd> Reflections<'w, S> {
    pub fn workspace(height: usize) -> usize {
        BlockReflectors::<S>::workspace(height) + bytes::<Self>(1)
    }

    /// Makes `Q` in the workspace. A real matrix has no `phases`.
    pub fn place(
        cx: &Context<'w>,
        simd: S,
        reflectors: LowerRef<'w, S::Real>,
        second_stage: Option<Sweeps<'w, S>>,
        phases: &'w [Complex64],
        is_reversed: bool,
    ) -> Result<&'w dyn Orthogonal<S::Real>> {
        let gap = if second_stage.is_some() { bandwidth::width::<S>() } else { 1 };
        let (first_stage, height) =
            (BlockReflectors::new(cx, simd, reflectors, gap)?, reflectors.order());
        Ok(cx.workspace.place(Self {
            simd,
            is_reversed,
            first_stage,
            second_stage,
            phases,
            height,
        })?)
    }

    /// `x := J x`
    fn reverse(&self, strip: &mut [S::Real], width: usize) {
        if !self.is_reversed {
            return;
        }
        let (simd, length) = (self.simd, if self.phases.is_empty() { width } else { 2 * width });
        vectorized!(simd, {
            let mut components = strip[..self.height * width].chunks_exact_mut(length);
            while let (Some(top), Some(bottom)) = (components.next(), components.next_back()) {
                for (x, y) in top.chunks_exact_mut(S::LANES).zip(bottom.chunks_exact_mut(S::LANES))
                {
                    let (old_x, old_y) = (simd.load(x), simd.load(y));
                    simd.store(x, old_y);
                    simd.store(y, old_x);
                }
            }
        })
    }

    /// `x := D x`, or with a `sign` of -1, `x := D' x`.
    fn multiply_by_phases(&self, sign: f64, strip: &mut [S::Real], width: usize) {
        let simd = self.simd;
        vectorized!(simd, {
            for (phase, rows) in self.phases.iter().zip(strip.chunks_exact_mut(2 * width)) {
                let (cosine, sine) = (simd.constant(phase.re), simd.constant(sign * phase.im));
                let (re, im) = rows.split_at_mut(width);
                for (re, im) in re.chunks_exact_mut(S::LANES).zip(im.chunks_exact_mut(S::LANES)) {
                    let (x, y) = (simd.load(re), simd.load(im));
                    // Starting each sum from +0 avoids a result of -0.
                    simd.store(re, simd.zero().plus_product(cosine, x).minus_product(sine, y));
                    simd.store(im, simd.zero().plus_product(sine, x).plus_product(cosine, y));
                }
            }
        })
    }
}

impl<S: Simd> Orthogonal<S::Real> for Reflections<'_, S> {
    fn apply(&self, strip: &mut [S::Real], width: usize) {
        if !self.phases.is_empty() {
            self.multiply_by_phases(1.0, strip, width);
        }
        if let Some(sweeps) = &self.second_stage {
            sweeps.apply(strip, width);
        }
        self.first_stage.apply(strip, width);
        self.reverse(strip, width);
    }

    fn apply_adjoint(&self, strip: &mut [S::Real], width: usize) {
        // Only `relative` needs the adjoint, and it reduces in `f64` and in one stage.
        assert!(const { size_of::<S::Real>() == 8 } && self.second_stage.is_none());
        self.reverse(strip, width);
        self.first_stage.apply_transposed(strip, width);
        self.multiply_by_phases(-1.0, strip, width);
    }

    fn rounded<'w>(&self, cx: &Context<'w>) -> Result<Option<&'w dyn Orthogonal<f32>>> {
        if const { size_of::<S::Real>() == 4 } || self.second_stage.is_some() {
            return Ok(None);
        }
        let reflectors = self.first_stage.triangle.as_type().expect("the same type");
        round(cx, reflectors, cx.workspace.copy(self.phases)?, self.is_reversed).map(Some)
    }
}

#[inline(never)]
fn round<'w>(
    cx: &Context<'w>,
    reflectors: LowerRef<f64>,
    phases: &'w [Complex64],
    is_reversed: bool,
) -> Result<&'w dyn Orthogonal<f32>> {
    // Components far below a rounding are dropped, since their products would be subnormal, and slow.
    let least = f64::from(f32::EPSILON).powi(2);
    let rounded = rounded_triangle(cx, reflectors, reflectors.order(), least)?;
    with_simd!(cx.settings.kernel, f32, |simd| {
        Reflections::place(cx, simd, rounded, None, phases, is_reversed)
    })
}
