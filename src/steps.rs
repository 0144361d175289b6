//! The table of tuned steps on dense matrices. Each entry picks the instruction set, and the real kernel or its complex
//! twin. Code that calls these steps is thus compiled once for each scalar, and not for each instruction set.
//!
//! `T` is the type that a step computes in, and `E` that of the elements that it reads.
#![forbid(unsafe_code)]

use crate::cpu::Kernel;
use crate::error::Result;
use crate::float::Float;
use crate::kernel::product::STRIP_REGISTERS;
use crate::kernel::transpose::{columns_to_strip, strip_to_columns};
use crate::kernel::triangular::{self, Operator};
use crate::kernel::vector::{Largest, copy_scaled};
use crate::kernel::{Simd, Working, vectorized, with_simd};
use crate::panels::Panels;
use crate::pencil::{self, Factor, Form};
use crate::reduction::{self, Options, Reduced, Stages};
use crate::runtime::Context;
use crate::scalar::Scalar;
use crate::view::{LowerRef, MatMut, Symmetric};
use std::marker::PhantomData;

#[derive(Clone, Copy)]
pub struct Steps<T>(Kernel, PhantomData<T>);

/// Bytes of workspace: those that a step keeps until the call ends, and those that it gives back.
pub type Bytes = [usize; 2];

impl<T: Working> Steps<T> {
    #[inline(always)]
    pub fn new(cx: &Context) -> Self {
        Self(cx.settings.kernel, PhantomData)
    }

    /// The number of `T`s in a register.
    #[inline(always)]
    pub fn lanes(self) -> usize {
        fn lanes<S: Simd>(_: S) -> usize {
            S::LANES
        }
        with_simd!(self.0, T, |simd| lanes(simd))
    }

    /// The number of vectors in a full strip. See `kernel::product`.
    #[inline(always)]
    pub fn strip_width(self) -> usize {
        STRIP_REGISTERS * self.lanes()
    }

    /// `A = Q T Q'`. A real matrix is reduced from its last row if, and only if, it is an upper triangle.
    pub fn tridiagonalize<'w, E: Scalar>(
        self,
        cx: &Context<'w>,
        a: Symmetric<E>,
        options: Options,
    ) -> Result<Reduced<'w, T>> {
        with_simd!(self.0, T, |simd| if const { E::PARTS == 1 } {
            assert_eq!(options.from_last_row, a.is_upper());
            let panels = Panels::copy_of(cx, simd, a.cast::<E::Real>(), options.factor)?;
            reduction::reduce(cx, simd, panels, options)
        } else {
            reduction::hermitian::reduce(cx, simd, a, options)
        })
    }

    pub fn reduction_workspace(
        self,
        is_complex: bool,
        order: usize,
        stages: Stages,
        keeps_q: bool,
    ) -> Bytes {
        fn bytes<S: Simd>(
            _: S,
            is_complex: bool,
            order: usize,
            stages: Stages,
            keeps_q: bool,
        ) -> Bytes {
            match is_complex {
                true => reduction::hermitian::workspace::<S>(order, stages, keeps_q),
                false => [reduction::workspace::<S>(order, stages, keeps_q), 0],
            }
        }
        with_simd!(self.0, T, |simd| bytes(simd, is_complex, order, stages, keeps_q))
    }

    /// About how many eigenvalues of `factor` times a real matrix lie between the bounds.
    pub fn estimate_count<R: Float>(
        self,
        cx: &Context,
        a: Symmetric<R>,
        factor: f64,
        bounds: [f64; 2],
    ) -> Result<usize> {
        cx.scope(|cx| {
            with_simd!(self.0, T, |simd| {
                let copy = Panels::copy_of(cx, simd, a, factor)?;
                reduction::estimate_count(cx.workspace, simd, copy.lower(), bounds)
            })
        })
    }

    /// `B = L L'`
    pub fn cholesky<'w, E: Scalar>(
        self,
        cx: &Context<'w>,
        b: Symmetric<E>,
    ) -> Result<Factor<'w, T>> {
        with_simd!(self.0, T, |simd| if const { E::PARTS == 1 } {
            pencil::cholesky(cx, simd, b.cast::<E::Real>())
        } else {
            pencil::complex::cholesky(cx, simd, b)
        })
    }

    /// `inv(L) A inv(L)'` or `L' A L`, as a packed lower triangle. Call this only once for each `factor`: a complex
    /// result takes over the storage of `factor.parts`.
    pub fn standard_matrix<'w, E: Scalar>(
        self,
        cx: &Context<'w>,
        form: Form,
        factor: &mut Factor<'w, T>,
        a: Symmetric<E>,
    ) -> Result<&'w mut [T]> {
        with_simd!(self.0, T, |simd| if const { E::PARTS == 1 } {
            pencil::standard_matrix(cx, simd, form, factor.lower, a.cast::<E::Real>())
        } else {
            pencil::complex::standard_matrix(cx, simd, form, factor, a)
        })
    }

    /// The workspace of [`Self::cholesky`] and [`Self::standard_matrix`].
    pub fn pencil_workspace(
        self,
        is_complex: bool,
        order: usize,
        form: Form,
        threads: usize,
    ) -> Bytes {
        fn bytes<S: Simd>(
            _: S,
            is_complex: bool,
            order: usize,
            form: Form,
            threads: usize,
        ) -> Bytes {
            match is_complex {
                true => pencil::complex::workspace::<S>(order, form, threads),
                false => [pencil::workspace::<S>(order), 0],
            }
        }
        with_simd!(self.0, T, |simd| bytes(simd, is_complex, order, form, threads))
    }

    /// Back-transforms vectors of the standard matrix: `x = L y` or `x = inv(L)' y`. They fill the first `rows` rows of
    /// a full-width strip with `factor.order()` rows. Returns the largest magnitude, or infinity after an overflow.
    pub fn multiply_by_factor(
        self,
        factor: LowerRef<T>,
        form: Form,
        strip: &mut [T],
        rows: usize,
    ) -> f64 {
        let operator = if form == Form::BAx { Operator::Plain } else { Operator::InverseTranspose };
        let (strip, end) =
            (&mut strip[..factor.order() * self.strip_width()], rows * self.strip_width());
        strip[end..].fill(T::ZERO);
        with_simd!(self.0, T, |simd| {
            triangular::apply(simd, operator, factor, 0, strip);
            vectorized!(simd, {
                let mut largest = Largest::new(simd);
                largest.include(&strip[..end]);
                largest.finite().unwrap_or(f64::INFINITY)
            })
        })
    }

    /// Fills a strip with `count` vectors, padded with zeros. `column(j)` gives vector `j` and a factor to multiply it
    /// by.
    pub fn load_strip<'a>(
        self,
        strip: &mut [T],
        width: usize,
        count: usize,
        column: &dyn Fn(usize) -> (&'a [T], T),
    ) {
        with_simd!(self.0, T, |simd| columns_to_strip(simd, strip, width, count, column))
    }

    /// Fills `target` from the leading rows and columns of a strip.
    pub fn store_strip<R: Float>(self, target: MatMut<R>, strip: &[T], width: usize) {
        with_simd!(self.0, T, |simd| strip_to_columns(simd, target, T::ONE, strip, width))
    }

    /// As [`Self::store_strip`], for a `target` that has a row for each vector.
    pub fn store_strip_as_rows<R: Float>(self, mut target: MatMut<R>, strip: &[T], width: usize) {
        with_simd!(self.0, T, |simd| vectorized!(simd, {
            for (i, row) in strip.chunks_exact(width).take(target.columns()).enumerate() {
                copy_scaled(simd, target.column_mut(i), T::ONE, row);
            }
        }))
    }
}
