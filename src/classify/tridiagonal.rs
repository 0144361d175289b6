//! A matrix that is given as tridiagonal, and the tolerance for its small eigenvalues.

use super::size::largest_of_few;
use crate::error::{Entry, Fault, Result};
use crate::float::{Float, larger, power_of_two};
use crate::runtime::{Context, tuning};
use crate::scale::Scale;
use crate::tolerance::Tolerance;
use crate::tridiagonal::{Split, Tridiagonal};
use crate::view::Symmetric;

/// A real tridiagonal matrix whose elements are known to be finite.
#[derive(Clone, Copy)]
pub struct FiniteTridiagonal<'a, R> {
    /// The diagonal, and the off-diagonal, which is one shorter.
    pub parts: [&'a [R]; 2],
    /// Whether `parts` were copied from a dense array.
    pub is_copy: bool,
    largest: f64,
}

impl<'a, R: Float> FiniteTridiagonal<'a, R> {
    #[inline(always)]
    pub fn new(parts: [&'a [R]; 2]) -> Result<Self> {
        let [diagonal, off_diagonal] = parts.map(|part| part.iter().copied());
        let (Some(on), Some(off)) =
            (largest_of_few(diagonal.clone()), largest_of_few(off_diagonal.clone()))
        else {
            let diagonal = (0..).map(Entry::Diagonal).zip(diagonal);
            let off_diagonal = (0..).map(Entry::OffDiagonal).zip(off_diagonal);
            return Err(Fault::first_not_finite(diagonal.chain(off_diagonal)));
        };
        Ok(Self { parts, is_copy: false, largest: larger(on, off) })
    }

    /// Copies the two diagonals from dense storage, so that the matrix is solved as accurately as one given by them.
    #[inline(always)]
    pub fn copy_of(cx: &Context<'a>, matrix: Symmetric<R>) -> Result<Self> {
        let (diagonal, off_diagonal) =
            cx.workspace.zeros(2 * matrix.order() - 1)?.split_at_mut(matrix.order());
        matrix.copy_band(diagonal, off_diagonal);
        let band = Self::new([diagonal, off_diagonal])
            .map_err(|_| Fault::first_not_finite(matrix.entries()))?;
        Ok(Self { is_copy: true, ..band })
    }

    #[inline(always)]
    fn copy_to(self, matrix: &mut Tridiagonal, factor: f64) {
        for (target, source) in
            [(&mut *matrix.diagonal, self.parts[0]), (&mut *matrix.off_diagonal, self.parts[1])]
        {
            target
                .iter_mut()
                .zip(source)
                .for_each(|(target, source)| *target = source.to_f64() * factor);
        }
    }

    /// Makes a scaled copy, and returns the scale if the matrix is small and is not graded. QR iteration can then
    /// take it without a split into blocks.
    #[inline(always)]
    pub fn copy_if_plain(self, matrix: &mut Tridiagonal, abstol: f64) -> Option<Scale> {
        let Self { parts: [diagonal, off_diagonal], largest, .. } = self;
        // Scaling down by a large factor must not make a nonzero element subnormal.
        let is_in_range = |x: &R| *x == R::ZERO || x.to_f64().abs() > largest * f64::MIN_POSITIVE;
        if diagonal.len() > tuning::QR_UP_TO
            || self.asks_for_bisection(abstol)
            // A diagonal matrix is split into blocks of order 1, which keeps equal eigenvalues in their order.
            || diagonal.len() > 2 && off_diagonal.iter().all(|&element| element == R::ZERO)
            || largest >= power_of_two(64) && !diagonal.iter().chain(off_diagonal).all(is_in_range)
        {
            return None;
        }
        let scale = Scale::normalizing::<f64>(largest);
        self.copy_to(matrix, scale.inward);
        matrix.as_ref().has_one_scale::<R>(largest * scale.inward).then_some(scale)
    }

    /// Whether `0 < ABSTOL < ulp * norm`, with the norm bounded by three times the largest element.
    #[inline(always)]
    fn asks_for_bisection(self, abstol: f64) -> bool {
        abstol > 0.0 && abstol < 3.0 * R::ULP * self.largest
    }

    /// A copy that is split into unreduced blocks, whose vectors will be computed in `T`.
    #[inline(always)]
    pub fn split<'w, T: Float>(self, cx: &Context<'w>, abstol: f64) -> Result<Split<'w>> {
        let mut copy = Tridiagonal::zeros(cx.workspace, self.parts[0].len())?;
        if let Some(scale) = self.copy_if_plain(&mut copy, abstol) {
            let tolerance = Tolerance::above::<R>(0.0).if_kept(cx.settings.keeps_graded);
            return Split::whole(cx, copy, scale, tolerance);
        }
        self.copy_to(&mut copy, 1.0);
        let promised = Tolerance::new::<R>(copy.as_ref().least_diagonal(), self.largest);
        let tolerance = if self.asks_for_bisection(abstol) {
            Tolerance { scaled: R::ULP / 2.0, ..promised }
        } else {
            promised.if_kept(cx.settings.keeps_graded)
        };
        Split::new::<R, T>(cx, copy, tolerance)
    }

    /// Whether one of the `values`, found by QR iteration in the unit of `scale`, may have too few digits. That
    /// requires both a small eigenvalue, and a small diagonal element in a row that is coupled to another.
    #[inline(always)]
    pub fn may_lack_digits(self, scale: Scale, values: &[f64]) -> bool {
        // After scaling, the largest element is under 2.
        let is_small =
            |x: f64| x.abs() < 2.0 * Tolerance::above::<R>(0.0).small_value_fraction::<f64>();
        let [diagonal, off_diagonal] = self.parts;
        let is_coupled = |i: usize| {
            [i.wrapping_sub(1), i]
                .iter()
                .any(|&k| off_diagonal.get(k).is_some_and(|&x| x != R::ZERO))
        };
        // At order 2, one rotation gives both eigenvalues to full accuracy.
        values.len() > 2
            && values.iter().any(|&value| is_small(value))
            && (0..values.len())
                .any(|i| is_small(diagonal[i].to_f64() * scale.inward) && is_coupled(i))
    }
}
