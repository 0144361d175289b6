//! The last step of every solver: it orders the results, fixes the vectors' signs, takes the values back to the
//! caller's scale, and writes both. No earlier step writes to an array that may hold a dense input matrix.
//!
//! | the vectors come as | from |
//! |---|---|
//! | [`Transformed`] | the norm-wise solver: vectors of `T`, which are back-transformed a strip at a time |
//! | [`ByComponent`] | the solvers that finish their vectors in the workspace |
//! | [`InPlace`] | a tridiagonal matrix whose vectors were found in the caller's array |
#![forbid(unsafe_code)]

mod transformed;

pub use transformed::{Transformed, Triangular};

use crate::error::{Fault, Result};
use crate::float::Float;
use crate::kernel::vector::copy_eigenvector;
use crate::kernel::{Working, vectorized, with_simd};
use crate::problem::{Destination, Vectors};
use crate::runtime::{Context, tuning};
use crate::scalar::{Field, Scalar};
use crate::scale::Scale;
use crate::tridiagonal::{Spectrum, Supports};
use crate::view::MatMut;
use std::hint::select_unpredictable as select;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// At least one eigenvector, ready to be written to the caller's array.
pub trait Eigenvectors<E> {
    fn write(self, cx: &Context, target: Vectors<E>) -> Result<()>;
}

/// Writes the results of a problem of this order. The `values` ascend, and are in the unit of `scale`.
#[inline(always)]
pub fn store<E: Scalar>(
    cx: &Context,
    order: usize,
    (values, scale): (&[f64], Scale),
    vectors: Option<impl Eigenvectors<E>>,
    destination: &mut dyn Destination<E>,
) -> Result<()> {
    let (for_values, for_vectors) = destination.arrays(values.len())?;
    scale.restore(order, values, for_values)?;
    match vectors.zip(for_vectors) {
        Some((vectors, target)) if !values.is_empty() => vectors.write(cx, target),
        _ => Ok(()),
    }
}

/// Component `i` of vector `k` is `vector(k)(i)`. If `LARGE`, the threads share the work, and a component that
/// overflows is a fault. Otherwise the order must be small, and overflow impossible.
pub struct ByComponent<F, const LARGE: bool> {
    pub order: usize,
    pub vector: F,
}

impl<E: Scalar, F: Fn(usize) -> G + Sync, G: Fn(usize) -> E::Double, const LARGE: bool>
    Eigenvectors<E> for ByComponent<F, LARGE>
{
    #[inline(always)]
    fn write(self, cx: &Context, target: Vectors<E>) -> Result<()> {
        if !LARGE {
            self.write_block(0, target);
            return Ok(());
        }
        let all_fit = AtomicBool::new(true);
        let blocks = (0..).step_by(tuning::STORE_BLOCK).zip(target.blocks(tuning::STORE_BLOCK));
        cx.team.drain(blocks, |(first, block)| {
            _ = all_fit.fetch_and(self.write_block(first, block), Relaxed)
        });
        all_fit.into_inner().then_some(()).ok_or(Fault::OUT_OF_RANGE)
    }
}

impl<F, const LARGE: bool> ByComponent<F, LARGE> {
    /// Writes the vectors from number `first` on, and returns whether they fit the caller's type.
    #[inline(always)]
    fn write_block<E: Scalar, G: Fn(usize) -> E::Double>(
        &self,
        first: usize,
        mut block: Vectors<E>,
    ) -> bool
    where
        F: Fn(usize) -> G,
    {
        let mut fits = true;
        for k in 0..block.count() {
            let vector = (self.vector)(first + k);
            let mut component = |i: usize| {
                let x = vector(i);
                // Each part is compared by itself, since a maximum would drop a NaN.
                fits &= (x.re().abs() <= E::Real::LARGEST) & (x.im().abs() <= E::Real::LARGEST);
                E::from_double(x)
            };
            match &mut block {
                Vectors::Columns(block) => (0..)
                    .zip(&mut block.column_mut(k)[..self.order])
                    .for_each(|(i, x)| *x = component(i)),
                // Only `householder` takes rows.
                Vectors::Rows(block) if E::PARTS == 1 => {
                    (0..self.order).for_each(|i| block.column_mut(i)[k] = component(i))
                }
                Vectors::Rows(_) => unreachable!(),
            }
        }
        fits
    }
}

/// Vector `k` is in column `sources[k]` of the caller's own array.
pub struct InPlace<'a, T> {
    pub vectors: MatMut<'a, T>,
    pub supports: Supports<'a>,
    pub sources: &'a mut [u32],
}

impl<T: Working> InPlace<'_, T> {
    /// Moves each vector to its column by following the permutation's cycles, and makes its first component positive.
    pub fn permute(self, cx: &Context) -> Result<()> {
        const DONE: u32 = u32::MAX;
        let Self { mut vectors, supports, sources } = self;
        let order = vectors.rows();
        let spare = cx.workspace.zeros(order)?;
        with_simd!(cx.settings.kernel, T, |simd| vectorized!(simd, {
            for start in 0..sources.len() {
                if sources[start] == DONE {
                    continue;
                }
                let rows = supports.rows(start, order);
                spare[rows.clone()].copy_from_slice(&vectors.column_mut(start)[rows]);
                let mut k = start;
                loop {
                    let source = std::mem::replace(&mut sources[k], DONE) as usize;
                    let (target, vector) = if source == start {
                        (vectors.column_mut(k), &mut *spare)
                    } else {
                        vectors.two_columns_mut(k, source)
                    };
                    let (old, rows) = (supports.rows(k, order), supports.rows(source, order));
                    if old != rows {
                        target[old].fill(T::ZERO);
                    }
                    let first = if rows.start == 0 { vector[0] } else { T::ZERO };
                    copy_eigenvector(simd, &mut target[rows.clone()], &vector[rows], first);
                    if source == start {
                        break;
                    }
                    k = source;
                }
            }
        }));
        Ok(())
    }
}

/// Fills `values` with the eigenvalues by decreasing modulus, and `columns` with their vectors' columns. `ascending` is
/// scratch.
#[inline(always)]
pub fn by_modulus<R: Float>(
    spectrum: &mut Spectrum,
    scale: Scale,
    diagonal: &[R],
    ascending: &mut [R],
    values: &mut [R],
    columns: &mut [u32],
) -> Result<()> {
    let (order, Spectrum { values: computed, columns: computed_columns }) =
        (columns.len(), spectrum);
    if diagonal.iter().all(|&element| element == R::ZERO) {
        // With a zero diagonal the eigenvalues are pairs `±λ`. Make the moduli exactly equal, so that rounding errors
        // do not decide which sign comes first.
        for k in 0..order.div_ceil(2) {
            let modulus = computed[order - 1 - k].midpoint(-computed[k]);
            (computed[k], computed[order - 1 - k]) = (-modulus, modulus);
        }
    }
    scale.restore(order, computed, ascending)?;
    // The largest modulus is always at one end of what is left.
    let mut low = 0;
    for k in 0..order {
        let high = low + (order - 1 - k);
        let is_low = -ascending[low] > ascending[high];
        let taken = select(is_low, low, high);
        (values[k], columns[k]) = (ascending[taken], computed_columns[taken]);
        low += usize::from(is_low);
    }
    // Equal values taken from the high end came out reversed. Order each tie by column.
    if (1..order).any(|k| values[k] == values[k - 1]) {
        let mut rest = columns;
        for tie in values.chunk_by(|x, y| x == y) {
            rest.split_off_mut(..tie.len()).expect("a column each").sort_unstable();
        }
    }
    Ok(())
}
