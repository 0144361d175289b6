//! Reads the caller's matrix: refuses what is not finite, and makes a scaled copy.

use super::request::Operands;
use super::shape::{Shape, is_tridiagonal};
use crate::error::{Entry, Fault, Result};
use crate::float::{Float, larger, power_of_two};
use crate::kernel::vector::{Largest, copy_scaled};
use crate::kernel::{Simd, inlined, vectorized};
use crate::panels::Panels;
use crate::reduction::Negligible;
use crate::runtime::{Context, tuning};
use crate::scale::Scale;
use crate::tolerance::Tolerance;
use crate::tridiagonal::{Split, Tridiagonal};
use crate::view::{LowerMut, Symmetric};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A matrix that is known to be finite.
pub enum Input<'w, 'a, R> {
    Tridiagonal(FiniteTridiagonal<'w, R>),
    Dense(Dense<'a, R>),
}

#[derive(Clone, Copy)]
pub struct Dense<'a, R> {
    pub matrix: Symmetric<'a, R>,
    pub size: Size,
    pub shape: Shape,
}

impl<'w, 'a, R: Float> Input<'w, 'a, R> {
    /// A tridiagonal matrix in dense storage has the same promises as one that is given as such.
    #[inline(always)]
    pub fn examine<'o: 'w, S: Simd>(
        cx: &Context<'w>,
        simd: S,
        operands: &'a Operands<'o, R>,
    ) -> Result<Self> {
        if let Some(diagonals) = operands.diagonals() {
            return FiniteTridiagonal::new(diagonals).map(Self::Tridiagonal);
        }
        match operands.dense() {
            matrix if is_tridiagonal(matrix) => {
                let order = matrix.order();
                let (diagonal, off_diagonal) =
                    cx.workspace.zeros(2 * order - 1)?.split_at_mut(order);
                matrix.copy_band(diagonal, off_diagonal);
                let band = FiniteTridiagonal::new([diagonal, off_diagonal]);
                band.map(Self::Tridiagonal).map_err(|_| Fault::first_not_finite(matrix.entries()))
            }
            matrix => {
                let size = measure(cx, simd, matrix)?;
                let shape = Shape::of_dense::<R, S::Real>(cx, matrix, size.largest);
                Ok(Self::Dense(Dense { matrix, size, shape }))
            }
        }
    }
}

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

/// The largest magnitude in so many columns, unless an element is not finite.
#[inline(always)]
pub fn largest_in_columns<'a, S: Simd, R: Float>(
    cx: &Context,
    simd: S,
    count: usize,
    column: impl Fn(usize) -> &'a [R] + Sync,
) -> Option<f64> {
    let column = &column;
    let largest_in = |columns: Range<usize>| {
        vectorized!(simd, {
            let mut largest = Largest::new(simd);
            for j in columns {
                largest.include(column(j));
            }
            largest.finite()
        })
    };
    if cx.team.threads() == 1 || count < tuning::THREADED_COPY_FROM {
        return largest_in(0..count);
    }
    // As integers, magnitudes keep their order.
    let most = AtomicU64::new(0);
    cx.team.drain((0..count).step_by(tuning::COPY_BLOCK), |first| {
        let largest = largest_in(first..count.min(first + tuning::COPY_BLOCK));
        most.fetch_max(largest.unwrap_or(f64::INFINITY).to_bits(), Relaxed);
    });
    Some(f64::from_bits(most.into_inner())).filter(|largest| largest.is_finite())
}

#[inline]
pub fn measure<S: Simd, R: Float>(cx: &Context, simd: S, matrix: Symmetric<R>) -> Result<Size> {
    let (count, whole) = match matrix {
        Symmetric::PackedLower { data, order } | Symmetric::PackedUpper { data, order }
            if order < tuning::THREADED_COPY_FROM =>
        {
            (1, Some(data))
        }
        _ => (matrix.order(), None),
    };
    let column = inlined!(|j| whole.unwrap_or_else(|| matrix.stored_column(j)));
    let largest = largest_in_columns(cx, simd, count, column);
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
    cx: &Context<'w>,
    simd: S,
    matrix: Symmetric<R>,
    factor: f64,
) -> Result<Panels<'w, S>> {
    let (order, factor) = (matrix.order(), S::Real::of(factor));
    let mut panels = Panels::zeros(cx, order)?;
    let copy = |mut lower: LowerMut<S::Real>| {
        vectorized!(simd, {
            for j in lower.column_range() {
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
        })
    };
    if order < tuning::THREADED_COPY_FROM {
        copy(panels.lower_mut());
    } else {
        cx.team.drain(panels.lower_mut().column_blocks(0, tuning::COPY_BLOCK), copy);
    }
    Ok(panels)
}

/// A tridiagonal matrix of the caller's that is known to be finite.
#[derive(Clone, Copy)]
pub struct FiniteTridiagonal<'a, R> {
    /// The diagonal, and the off-diagonal, which is one shorter.
    pub parts: [&'a [R]; 2],
    largest: f64,
}

impl<'a, R: Float> FiniteTridiagonal<'a, R> {
    #[inline(always)]
    pub fn new(parts: [&'a [R]; 2]) -> Result<Self> {
        let [diagonal, off_diagonal] = parts;
        let (Some(on), Some(off)) = (largest_of_few(diagonal), largest_of_few(off_diagonal)) else {
            let diagonal = (0..).map(Entry::Diagonal).zip(diagonal.iter().copied());
            let off_diagonal = (0..).map(Entry::OffDiagonal).zip(off_diagonal.iter().copied());
            return Err(Fault::first_not_finite(diagonal.chain(off_diagonal)));
        };
        Ok(Self { parts, largest: larger(on, off) })
    }

    #[inline(always)]
    pub fn is_diagonal(self) -> bool {
        self.parts[1].iter().all(|&element| element == R::ZERO)
    }

    /// A diagonal element, and the element below it.
    #[inline(always)]
    pub fn row(self, i: usize) -> [R; 2] {
        [self.parts[0][i], self.parts[1].get(i).copied().unwrap_or(R::ZERO)]
    }

    #[inline(always)]
    pub fn copy_to(self, matrix: &mut Tridiagonal, factor: f64) {
        for (target, source) in
            [(&mut *matrix.diagonal, self.parts[0]), (&mut *matrix.off_diagonal, self.parts[1])]
        {
            target
                .iter_mut()
                .zip(source)
                .for_each(|(target, source)| *target = source.wide() * factor);
        }
    }

    /// Makes a scaled copy, and returns the scale if QR iteration can take that as it is. This saves
    /// time at small orders.
    #[inline(always)]
    pub fn copy_if_small(self, matrix: &mut Tridiagonal) -> Option<Scale> {
        let Self { parts: [diagonal, off_diagonal], largest } = self;
        if diagonal.len() > tuning::QR_UP_TO
            || !scales_exactly(largest, diagonal.iter().chain(off_diagonal))
        {
            return None;
        }
        let scale = Scale::normalizing::<f64>(largest);
        self.copy_to(matrix, scale.inward);
        matrix.as_ref().has_one_scale::<R>(largest * scale.inward).then_some(scale)
    }

    /// Whether LAPACK's ABSTOL is positive and under a rounding of the norm, which may be three times
    /// the largest element.
    #[inline(always)]
    pub fn asks_for_bisection(self, abstol: f64) -> bool {
        abstol > 0.0 && abstol < 3.0 * R::ULP * self.largest
    }

    /// A copy in blocks, ready to solve in `S::Real`.
    pub fn split<'w, S: Simd>(
        self,
        cx: &Context<'w>,
        simd: S,
        mut buffer: Tridiagonal<'w>,
        abstol: f64,
    ) -> Result<Split<'w>> {
        self.copy_to(&mut buffer, 1.0);
        let promised = Tolerance::new::<R>(buffer.as_ref().least_diagonal(), self.largest);
        let tolerance = if self.asks_for_bisection(abstol) {
            Tolerance { scaled: R::ULP / 2.0, ..promised }
        } else {
            promised.if_kept(cx.settings.keeps_graded)
        };
        Split::new::<S, R>(cx, simd, buffer, tolerance)
    }
}

/// Whether normalising a matrix takes none of its elements much nearer to underflow.
#[inline(always)]
pub fn scales_exactly<'a, R: Float>(
    largest: f64,
    mut elements: impl Iterator<Item = &'a R>,
) -> bool {
    largest < power_of_two(64)
        || elements.all(|x| *x == R::ZERO || x.wide().abs() > largest * f64::MIN_POSITIVE)
}
