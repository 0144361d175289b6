//! The back-transformation `x = F Q z` of the eigenvectors `z` of `T`, straight into the caller's array. `Q` comes from
//! the reduction. `F` is `inv(L)'` or `L` for a pencil, and otherwise `I`. Each strip of vectors stays in cache through
//! both products.

use super::Eigenvectors;
use crate::error::{Fault, Result};
use crate::float::Float;
use crate::kernel::vector::copy_eigenvector;
use crate::kernel::{MAX_GROUP, Working, vectorized, with_simd};
use crate::panels::rounded_triangle;
use crate::pencil::Form;
use crate::problem::Vectors;
use crate::reduction::Orthogonal;
use crate::runtime::{Context, Underflow, float_env};
use crate::scalar::Scalar;
use crate::steps::Steps;
use crate::view::{LowerRef, MatMut, MatRef};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[derive(Clone, Copy)]
pub struct Transformed<'a, T> {
    /// Vector `k` comes from column `columns[k]` of `z`.
    pub z: MatRef<'a, T>,
    pub columns: &'a [u32],
    /// The component of each `z` that is made non-negative. The first component of `z` becomes the first of `Q z`, or
    /// the last if the reduction started from the last row.
    pub positive_row: usize,
    pub q: Option<&'a dyn Orthogonal<T>>,
    pub factor: Option<Triangular<'a, T>>,
}

/// A pencil's Cholesky factor, the form that says how it multiplies the vectors, and the mode in which it does.
pub type Triangular<'a, T> = (LowerRef<'a, T>, Form, Underflow);

impl Transformed<'_, f64> {
    /// A copy in `f32`, whose factor is applied in the mode `underflow`. `None` after a reduction in two stages.
    pub fn rounded<'w>(
        &self,
        cx: &Context<'w>,
        underflow: Underflow,
    ) -> Result<Option<Transformed<'w, f32>>> {
        let Some(q) = self.q.map_or(Ok(None), |q| q.rounded(cx))? else { return Ok(None) };
        let mut z = cx.workspace.shared_matrix(cx.team, self.z.rows(), self.columns.len())?;
        self.copy_to(cx, z.reborrow());
        let factor = self.factor.map(|(factor, form, _)| {
            Ok((
                rounded_triangle(cx, factor, factor.order().next_multiple_of(MAX_GROUP), 0.0)?,
                form,
                underflow,
            ))
        });
        Ok(Some(Transformed {
            z: z.into_ref(),
            columns: cx.workspace.indices(self.columns.len())?,
            positive_row: self.positive_row,
            q: Some(q),
            factor: factor.transpose()?,
        }))
    }
}

impl<E: Scalar, T: Working> Eigenvectors<E> for Transformed<'_, T> {
    #[inline(always)]
    fn write(self, cx: &Context, target: Vectors<E>) -> Result<()> {
        match target.into_reals() {
            Vectors::Columns(target) if E::PARTS == 1 && self.q.is_none() => {
                self.copy_to(cx, target);
                Ok(())
            }
            target => self.transform_to(cx, E::PARTS, target),
        }
    }
}

impl<T: Working> Transformed<'_, T> {
    /// `x = ±z`
    fn copy_to<R: Float>(&self, cx: &Context, mut target: MatMut<R>) {
        with_simd!(cx.settings.kernel, T, |simd| vectorized!(simd, {
            for (k, &column) in self.columns.iter().enumerate() {
                let vector = self.z.column(column as usize);
                copy_eigenvector(simd, target.column_mut(k), vector, vector[self.positive_row]);
            }
        }))
    }

    /// `x = ±F Q z`. Each component of `target` is `parts` reals: 1 if real, 2 if complex.
    fn transform_to<R: Float>(&self, cx: &Context, parts: usize, target: Vectors<R>) -> Result<()> {
        let (steps, order, count) = (Steps::<T>::new(cx), self.z.rows(), self.columns.len());
        // Narrow strips give more threads a share of a few vectors. The factor's kernel takes only full ones.
        let width_for = |count: usize| match self.factor {
            Some(_) => steps.strip_width(),
            None => count.next_multiple_of(steps.lanes()).min(steps.strip_width()),
        };
        let full_width = width_for(count.div_ceil(cx.team.threads()));
        let height = self.factor.map_or(parts * order, |(factor, ..)| factor.order());
        let threads = cx.team.threads().min(count.div_ceil(full_width));
        let strips = cx.workspace.shared_zeros(cx.team, threads * height * full_width)?;
        let has_overflowed = AtomicBool::new(false);
        let blocks = target.blocks(full_width).zip(self.columns.chunks(full_width));
        cx.team.drain_among(threads, blocks, strips, |(block, columns), strip| {
            let width = width_for(columns.len());
            steps.load_strip(strip, width, columns.len(), &|j| {
                let vector = self.z.column(columns[j] as usize);
                (vector, T::ONE.copysign(vector[self.positive_row]))
            });
            if parts == 2 {
                // `z` is real: insert a zero row of imaginary parts after each row.
                for i in (0..order).rev() {
                    strip.copy_within(i * width..(i + 1) * width, 2 * i * width);
                    strip[(2 * i + 1) * width..][..width].fill(T::ZERO);
                }
            }
            if let Some(q) = self.q {
                q.apply(strip, width);
            }
            if let Some((factor, form, underflow)) = self.factor {
                let largest = float_env::with(underflow, || {
                    steps.multiply_by_factor(factor, form, strip, parts * order)
                });
                has_overflowed.fetch_or(largest > R::LARGEST, Relaxed);
            }
            match block {
                Vectors::Columns(block) => steps.store_strip(block, strip, width),
                Vectors::Rows(block) => steps.store_strip_as_rows(block, strip, width),
            }
        });
        if has_overflowed.into_inner() { Err(Fault::OUT_OF_RANGE) } else { Ok(()) }
    }
}
