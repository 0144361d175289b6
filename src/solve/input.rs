//! Reads the caller's matrix: refuses what is not finite, and makes a scaled copy.

use crate::error::{Entry, Fault, Result};
use crate::float::Float;
use crate::kernel::vector::{Largest, copy_scaled};
use crate::kernel::{Simd, vectorized};
use crate::reduction::Negligible;
use crate::runtime::{Context, Workspace};
use crate::scale::Scale;
use crate::tridiagonal::Tridiagonal;
use crate::view::{Panels, Symmetric};

/// How large a matrix is, in the forms that a reduction needs.
#[derive(Clone, Copy)]
pub struct Size {
    pub largest: f64,
    pub scale: Scale,
    pub negligible: Negligible,
}

impl Size {
    /// For a matrix with this largest magnitude, that is reduced in `T`.
    #[inline(always)]
    pub fn of<T: Float>(largest: f64) -> Self {
        let scale = Scale::normalizing::<T>(largest);
        Self { largest, scale, negligible: Negligible::beside(largest * scale.inward) }
    }
}

#[inline]
pub fn measure<S: Simd, R: Float>(simd: S, matrix: Symmetric<R>) -> Result<Size> {
    let largest = vectorized!(simd, {
        let mut largest = Largest::new(simd);
        match matrix {
            Symmetric::PackedLower { data, .. } | Symmetric::PackedUpper { data, .. } => {
                largest.include(data)
            }
            _ => {
                for j in 0..matrix.order() {
                    largest.include(matrix.stored_column(j));
                }
            }
        }
        largest.finite()
    });
    let largest = largest.ok_or_else(|| Fault::first_not_finite(matrix.entries()))?;
    Ok(Size::of::<S::Real>(largest))
}

/// The largest magnitude, unless a value is not finite. For too few values to repay a SIMD loop.
#[inline(always)]
pub fn largest_of_few<R: Float>(values: &[R]) -> Option<f64> {
    // As integers, magnitudes keep their order, with infinity and NaN above the rest.
    let bits = values.iter().fold(0, |largest, x| x.wide().abs().to_bits().max(largest));
    Some(f64::from_bits(bits)).filter(|largest| largest.is_finite())
}

/// `factor` times the matrix, with its indices reversed if it is stored as an upper triangle.
#[inline]
pub fn to_panels<'w, S: Simd, R: Float>(
    workspace: &'w Workspace,
    simd: S,
    matrix: Symmetric<R>,
    factor: f64,
) -> Result<Panels<'w, S>> {
    let (order, factor) = (matrix.order(), S::Real::of(factor));
    let mut panels = Panels::zeros(workspace, order)?;
    let mut lower = panels.lower_mut();
    vectorized!(simd, {
        for j in 0..order {
            let column = lower.column_mut(j);
            if matrix.is_upper() {
                for (target, source) in
                    column.iter_mut().zip(matrix.stored_column(order - 1 - j).iter().rev())
                {
                    *target = S::Real::of(source.wide()) * factor;
                }
            } else {
                copy_scaled(simd, column, factor, matrix.stored_column(j));
            }
        }
    });
    Ok(panels)
}

/// A private copy of a tridiagonal matrix, so that outputs may overlap the original.
pub struct ScaledTridiagonal<'w> {
    pub(super) matrix: Tridiagonal<'w>,
    pub(super) scale: Scale,
}

impl<'w> ScaledTridiagonal<'w> {
    /// `off_diagonal` is one shorter than `diagonal`.
    #[inline]
    pub fn read<R: Float>(cx: &Context<'w>, diagonal: &[R], off_diagonal: &[R]) -> Result<Self> {
        let (Some(on), Some(off)) = (largest_of_few(diagonal), largest_of_few(off_diagonal)) else {
            let diagonal = (0..).map(Entry::Diagonal).zip(diagonal.iter().copied());
            let off_diagonal = (0..).map(Entry::OffDiagonal).zip(off_diagonal.iter().copied());
            return Err(Fault::first_not_finite(diagonal.chain(off_diagonal)));
        };
        let matrix = Tridiagonal::zeros(cx.workspace, diagonal.len())?;
        let scale = Scale::normalizing::<f64>(on.max(off));
        for (target, source) in
            [(&mut *matrix.diagonal, diagonal), (&mut *matrix.off_diagonal, off_diagonal)]
        {
            target
                .iter_mut()
                .zip(source)
                .for_each(|(target, source)| *target = source.wide() * scale.inward);
        }
        Ok(Self { matrix, scale })
    }
}
