//! The routine TRIDMX: `A = Q T Q'`, with the reflectors of `Q` left in the caller's triangle.

use super::precision::with_precision;
use crate::classify::grading::{falls_steadily, has_large_span, least_diagonal};
use crate::classify::{Grading, Profile, Size, is_tridiagonal, largest_element, largest_of_few};
use crate::error::{Fault, Result};
use crate::float::Float;
use crate::kernel::{Simd, Working, vector, vectorized, with_simd};
use crate::normwise::plan::{Goal, Plan, Task};
use crate::panels::Panels;
use crate::reduction::{self, Negligible, Unrolled, graded, with_order};
use crate::runtime::{Context, Method, tuning};
use crate::scale::Scale;
use crate::tridiagonal::Tridiagonal;
use crate::view::{LowerMut, Symmetric};

/// Returns the diagonal, and the off-diagonal after a leading zero.
#[inline]
pub fn tridiagonalize<'w, R: Float>(
    cx: &Context<'w>,
    matrix: LowerMut<R>,
) -> Result<(&'w [R], &'w [R])> {
    let order = matrix.order();
    let (diagonal, off_diagonal) = cx.workspace.zeros(2 * order)?.split_at_mut(order);
    let t = Diagonals {
        diagonal: &mut *diagonal,
        off_diagonal: &mut off_diagonal[1..],
        clears_noise: cx.settings.keeps_graded,
    };
    with_precision!(cx, R, order, |T| execute::<R, T>(cx, matrix, t))?;
    Ok((diagonal, off_diagonal))
}

/// `T`, in the caller's precision and scale.
struct Diagonals<'a, R> {
    diagonal: &'a mut [R],
    off_diagonal: &'a mut [R],
    /// Whether to set to zero the rows of `T` that are only rounding errors, as a zero row or a low rank of `A` leaves.
    /// QR would otherwise treat them as the small rows of a graded matrix. False if `A` is graded.
    clears_noise: bool,
}

impl<R: Float> Diagonals<'_, R> {
    /// Takes the result of a reduction in `T` back to the caller's scale.
    #[inline(always)]
    fn restore<T: Float>(&mut self, mut result: Tridiagonal, scale: Scale) -> Result<()> {
        let order = result.order();
        if self.clears_noise {
            result.clear_noise::<T>();
        }
        scale.restore(order, result.diagonal, self.diagonal)?;
        scale.restore(order, result.off_diagonal, self.off_diagonal)
    }
}

fn execute<R: Float, T: Working>(
    cx: &Context,
    mut matrix: LowerMut<R>,
    mut t: Diagonals<R>,
) -> Result<()> {
    let order = matrix.order();
    if const { T::BITS == 64 }
        && order <= tuning::UNROLLED_UP_TO
        && with_order!(order, |N| try_unrolled::<R, N>(cx, &mut matrix, &mut t))?
    {
        cx.record_plan(["unrolled", "", ""], 0);
        return Ok(());
    }
    let source = Symmetric::Lower(matrix.as_ref());
    if is_tridiagonal(source) {
        source.copy_band(t.diagonal, t.off_diagonal);
        largest_of_few(t.diagonal.iter().chain(&*t.off_diagonal).copied())
            .ok_or_else(|| Fault::first_not_finite(source.entries()))?;
        clear_reflectors(&mut matrix, order);
        return Ok(());
    }
    let mut size = Size::of::<T>(largest_element(cx, source)?);
    if Grading::of::<R, T>(cx, source, size.largest) == Grading::Graded {
        t.clears_noise = false;
        // Relative accuracy is promised only if the rows decrease in size. The graded reduction may save digits in
        // other cases too, and is worth its time where a norm-wise one in `f64` would lose most of them.
        let loses_most_digits = || T::BITS == 64 && has_large_span::<f64>(source, size.largest);
        if falls_steadily(source) || loses_most_digits() {
            cx.record_plan(["graded", "", ""], 0);
            return with_simd!(cx.settings.kernel, f64, |simd| run_graded(
                cx,
                simd,
                matrix,
                size.largest,
                t
            ));
        }
        // Neglect only what is a rounding error of the smallest row. The clamp keeps the threshold's square in range.
        let least = least_diagonal(source).clamp(T::ULP * size.largest, size.largest);
        size.negligible = Negligible::beside_row(least * size.scale.inward);
    }
    let plan = Plan::new(Task::dense::<R, T>(cx, order, Goal::Tridiagonal, 0));
    let blocked_columns = plan.task.blocked_columns();
    // Reduce in place only if `T` cannot overflow, since a refusal must leave the input unchanged.
    let cannot_overflow = size.largest < R::LARGEST / (2 * order) as f64;
    if let Some(matrix) = matrix.as_type::<T>().filter(|_| blocked_columns > 0 && cannot_overflow) {
        // The plan's workspace is not reserved: with no copy of the matrix, far less is needed.
        cx.record_plan(plan.names(), 0);
        let factor = T::of(size.scale.inward);
        let result = with_simd!(cx.settings.kernel, T, |simd| reduction::one_stage_in_place(
            cx,
            simd,
            matrix,
            factor,
            blocked_columns,
            size.negligible
        ))?;
        return t.restore::<T>(result, size.scale);
    }
    plan.begin::<T>(cx, || [0; 2]);
    with_simd!(cx.settings.kernel, T, |simd| {
        let mut panels =
            Panels::copy_of(cx, simd, Symmetric::Lower(matrix.as_ref()), size.scale.inward)?;
        let result = reduction::one_stage(cx, simd, &mut panels, blocked_columns, size.negligible)?;
        t.restore::<T>(result, size.scale).map(|()| copy_reflectors(simd, matrix, &panels))
    })
}

/// Zeroes the subdiagonal of a tridiagonal matrix, so that every stored reflector is zero and `Q = I`.
#[inline(always)]
fn clear_reflectors<R: Float>(matrix: &mut LowerMut<R>, order: usize) {
    (0..order - 1).for_each(|j| matrix.column_mut(j)[1] = R::ZERO);
}

fn run_graded<S: Simd<Real = f64>, R: Float>(
    cx: &Context,
    simd: S,
    matrix: LowerMut<R>,
    largest: f64,
    mut t: Diagonals<R>,
) -> Result<()> {
    cx.record(Method::Graded);
    let source = Symmetric::Lower(matrix.as_ref());
    let scale = Scale::raising::<f64>(largest, graded::MAX_EXPONENT);
    let mut panels = Panels::copy_of(cx, simd, source, scale.inward)?;
    t.restore::<f64>(graded::reduce(cx, simd, &mut panels)?, scale)?;
    copy_reflectors(simd, matrix, &panels);
    Ok(())
}

fn copy_reflectors<S: Simd, R: Float>(simd: S, mut target: LowerMut<R>, source: &Panels<S>) {
    vectorized!(simd, {
        let reflectors = source.lower();
        for j in 0..source.order() {
            vector::copy_scaled(simd, target.column_mut(j), S::Real::ONE, reflectors.column(j));
        }
    })
}

/// Reduces a matrix of order `N` by straight-line code. Changes nothing and returns false if it is graded.
#[inline(never)]
fn try_unrolled<R: Float, const N: usize>(
    cx: &Context,
    matrix: &mut LowerMut<R>,
    t: &mut Diagonals<R>,
) -> Result<bool> {
    let source = Symmetric::Lower(matrix.as_ref());
    let mut triangle = Unrolled::<N>::read(source);
    let profile = Profile::of_unrolled(cx, source, &triangle)?;
    let mut t = Diagonals {
        diagonal: &mut t.diagonal[..N],
        off_diagonal: &mut t.off_diagonal[..N - 1],
        ..*t
    };
    if N < 3 || triangle.element(N - 1, 0) == 0.0 && is_tridiagonal(source) {
        source.copy_band(t.diagonal, t.off_diagonal);
        clear_reflectors(matrix, N);
        return Ok(true);
    }
    if profile.grading == Grading::Graded {
        return Ok(false);
    }
    cx.record(Method::UnrolledReduction);
    let Size { scale, negligible, .. } = profile.size;
    let [diagonal, off_diagonal] = &mut triangle.reduce(scale.inward, negligible);
    t.restore::<f64>(Tridiagonal { diagonal, off_diagonal }, scale)?;
    triangle.write(matrix);
    Ok(true)
}
