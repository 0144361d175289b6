//! A symmetric tridiagonal matrix, and the containers for its eigenvalues and eigenvectors.

use crate::error::Result;
use crate::float::{Float, larger, sort_positions};
use crate::kernel::{Simd, vector, vectorized};
use crate::runtime::Workspace;
use crate::scale::Scale;
use crate::tolerance::small_row_fraction;
use crate::view::{MatMut, MatRef};
use std::ops::Range;

/// At order 2, QR iteration deflates only below this fraction of the largest element. Its square is far from underflow.
const LEAST_COUPLING: f64 = 1e-120;

pub struct Tridiagonal<'w> {
    pub diagonal: &'w mut [f64],
    /// Element `i` is `T[i+1][i]`. The length is the order, and the last element is zero.
    pub off_diagonal: &'w mut [f64],
}

impl<'w> Tridiagonal<'w> {
    #[inline(always)]
    pub fn zeros(workspace: &'w Workspace, order: usize) -> Result<Self> {
        let (diagonal, off_diagonal) = workspace.zeros(2 * order)?.split_at_mut(order);
        Ok(Self { diagonal, off_diagonal })
    }

    #[inline]
    pub fn order(&self) -> usize {
        self.diagonal.len()
    }

    /// The trailing block from row and column `first`.
    #[inline]
    pub fn tail(&mut self, first: usize) -> Tridiagonal<'_> {
        self.block(first..self.order())
    }

    #[inline]
    pub fn block(&mut self, rows: Range<usize>) -> Tridiagonal<'_> {
        Tridiagonal {
            diagonal: &mut self.diagonal[rows.clone()],
            off_diagonal: &mut self.off_diagonal[rows],
        }
    }

    /// Scales the largest element to near 1, and returns the scale that was applied.
    #[inline]
    pub fn normalize(&mut self) -> Scale {
        let scale = Scale::normalizing::<f64>(self.as_ref().largest());
        self.diagonal.iter_mut().chain(&mut *self.off_diagonal).for_each(|x| *x *= scale.inward);
        scale
    }

    /// Sets to zero every element that is at most this fraction of the largest.
    #[inline(always)]
    pub fn clear_under(&mut self, fraction: f64) {
        let noise = fraction * self.as_ref().largest();
        for (on, off) in self.diagonal.iter_mut().zip(&mut *self.off_diagonal) {
            [*on, *off] = [*on, *off].map(|x| if x.abs() <= noise { 0.0 } else { x });
        }
    }

    /// Zeroes the elements up to `sqrt(n) * ulp` times the largest, which may be rounding errors of a reduction in `T`.
    #[inline(always)]
    pub fn clear_noise<T: Float>(&mut self) {
        self.clear_under(T::ULP * (self.order() as f64).sqrt());
    }

    #[inline]
    pub fn as_ref(&self) -> TridiagonalRef<'_> {
        TridiagonalRef { diagonal: self.diagonal, off_diagonal: self.off_diagonal }
    }
}

/// A [`Tridiagonal`] that is only read.
#[derive(Clone, Copy)]
pub struct TridiagonalRef<'a> {
    pub diagonal: &'a [f64],
    pub off_diagonal: &'a [f64],
}

impl TridiagonalRef<'_> {
    #[inline(always)]
    pub fn order(self) -> usize {
        self.diagonal.len()
    }

    #[inline(always)]
    pub fn block(self, rows: Range<usize>) -> Self {
        Self { diagonal: &self.diagonal[rows.clone()], off_diagonal: &self.off_diagonal[rows] }
    }

    #[inline]
    pub fn copy(self, workspace: &Workspace) -> Result<Tridiagonal<'_>> {
        let copy = Tridiagonal::zeros(workspace, self.order())?;
        for i in 0..self.order() {
            (copy.diagonal[i], copy.off_diagonal[i]) = (self.diagonal[i], self.off_diagonal[i]);
        }
        Ok(copy)
    }

    /// Each diagonal element, and the element below it.
    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = (f64, f64)> {
        self.diagonal.iter().copied().zip(self.off_diagonal.iter().copied())
    }

    /// The centre and radius of each Gershgorin disc.
    #[inline]
    pub fn discs(self) -> impl Iterator<Item = (f64, f64)> {
        let mut above = 0.0;
        self.iter().map(move |(centre, below)| {
            (centre, std::mem::replace(&mut above, below.abs()) + below.abs())
        })
    }

    #[inline]
    pub fn infinity_norm(self) -> f64 {
        self.discs().fold(0.0, |norm, (centre, radius)| larger(norm, centre.abs() + radius))
    }

    /// The largest magnitude of an element: between a third of the 2-norm and all of it.
    #[inline]
    pub fn largest(self) -> f64 {
        // Four chains of comparisons, in two registers.
        let (mut most, last) = ([0.0; 4], self.order() - 1);
        for (on, off) in self.diagonal.chunks_exact(2).zip(self.off_diagonal.chunks_exact(2)) {
            let next = [on[0], on[1], off[0], off[1]];
            most = std::array::from_fn(|i| larger(most[i], next[i].abs()));
        }
        let odd = larger(self.diagonal[last].abs(), self.off_diagonal[last].abs());
        larger(larger(larger(most[0], most[2]), larger(most[1], most[3])), odd)
    }

    /// QR iteration may neglect an off-diagonal element below `eps / 2` times this. At order 2 a single rotation keeps
    /// every digit, so it is skipped only if the squares would be out of range.
    #[inline]
    pub fn size_for_qr(self) -> f64 {
        self.largest() * if self.order() == 2 { LEAST_COUPLING } else { 1.0 }
    }

    /// The least `|d[i]|` among the rows that have a nonzero off-diagonal element.
    #[inline]
    pub fn least_diagonal(self) -> f64 {
        let joined = self.discs().filter(|&(_, radius)| radius > 0.0);
        joined.fold(
            f64::MAX,
            |least, (centre, _)| if centre.abs() < least { centre.abs() } else { least },
        )
    }

    /// Whether the matrix is not graded and no unreduced block is much smaller in norm than the whole. QR iteration
    /// then needs no splitting or scaling. `largest` is the largest magnitude of an element.
    #[inline]
    pub fn has_one_scale<R: Float>(self, largest: f64) -> bool {
        const SMALLEST_BLOCK: f64 = 1.0 / 16.0;
        let small = largest * small_row_fraction::<R, f64>();
        let strong = if self.order() == 2 { LEAST_COUPLING.powi(2) } else { small } * largest;
        if self.off_diagonal[..self.order() - 1].iter().all(|x| x * x > strong) {
            return true;
        }
        let (mut block, mut is_alone) = (0.0, true);
        let are_alike = self.iter().all(|(on, below)| {
            block = larger(block, larger(on.abs(), below.abs()));
            // A block of order 1 is its own eigenvalue, at any scale.
            let was_alone = std::mem::replace(&mut is_alone, below == 0.0);
            below != 0.0 || std::mem::take(&mut block) >= SMALLEST_BLOCK * largest || was_alone
        });
        are_alike && !self.has_small_rows(small)
    }

    /// Whether some row, or some unreduced 2 x 2 diagonal block, is no larger than `small`. A row is that small if
    /// `0 < |d[i]| <= small` and eliminating a neighbour adds at most `small` to `d[i]`. A zero `d[i]` says nothing
    /// about its row's size, and a block of order 1 does not count.
    pub fn has_small_rows(self, small: f64) -> bool {
        let Self { diagonal, off_diagonal } = self;
        (0..self.order()).filter(|&i| diagonal[i].abs() <= small).any(|i| {
            let is_weak = |edge: usize, other: usize| {
                diagonal.get(other).is_none_or(|other| {
                    off_diagonal[edge] / small * off_diagonal[edge] <= larger(other.abs(), small)
                })
            };
            let is_small_pair = off_diagonal[i] != 0.0
                && off_diagonal[i].abs() <= small
                && diagonal.get(i + 1).is_some_and(|next| next.abs() <= small);
            let above = i.wrapping_sub(1);
            let is_alone =
                off_diagonal[i] == 0.0 && off_diagonal.get(above).is_none_or(|&x| x == 0.0);
            is_small_pair
                || diagonal[i] != 0.0 && !is_alone && is_weak(above, above) && is_weak(i, i + 1)
        })
    }
}

/// Eigenvalues in ascending order, and the column that holds the vector of each.
pub struct Spectrum<'w> {
    pub values: &'w mut [f64],
    pub columns: &'w mut [u32],
}

impl<'w> Spectrum<'w> {
    /// For vectors that are in the order of their values.
    pub fn in_order(workspace: &'w Workspace, values: &'w mut [f64]) -> Result<Self> {
        Ok(Self { columns: workspace.indices(values.len())?, values })
    }

    /// Given the eigenvalue of each column, sorts `columns` by eigenvalue and fills `values` to match.
    pub fn sort(&mut self, by_column: &[f64]) {
        sort_positions(self.columns, by_column);
        self.values
            .iter_mut()
            .zip(&*self.columns)
            .for_each(|(sorted, &j)| *sorted = by_column[j as usize]);
    }
}

/// For each eigenvector, the range of rows outside which it is zero. Empty if no zeros are known.
#[derive(Default)]
pub struct Supports<'w>(pub &'w mut [[u32; 2]]);

impl Supports<'_> {
    #[inline(always)]
    pub fn rows(&self, column: usize, order: usize) -> Range<usize> {
        self.0.get(column).map_or(0..order, |&[start, end]| start as usize..end as usize)
    }

    /// Makes these rows part of the column's support.
    pub fn extend(&mut self, column: usize, rows: Range<usize>) {
        if let Some([start, end]) = self.0.get_mut(column) {
            (*start, *end) = ((rows.start as u32).min(*start), (rows.end as u32).max(*end));
        }
    }
}

pub struct Pairs<'w, T> {
    pub spectrum: Spectrum<'w>,
    pub vectors: MatMut<'w, T>,
    pub supports: Supports<'w>,
    /// The part of the spectrum that was asked for. Some methods find the rest anyway.
    pub wanted: Range<usize>,
}

impl<'w, T> Pairs<'w, T> {
    #[inline]
    pub fn new(spectrum: Spectrum<'w>, vectors: MatMut<'w, T>) -> Self {
        Self { wanted: 0..spectrum.values.len(), spectrum, vectors, supports: Supports::default() }
    }

    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.spectrum.values[self.wanted.clone()]
    }

    #[inline]
    pub fn columns(&self) -> &[u32] {
        &self.spectrum.columns[self.wanted.clone()]
    }
}

/// Copies vectors, and rounds them if `T` is `f32`.
pub fn copy_vectors<S: Simd<Real = f64>, T: Float>(
    simd: S,
    mut target: MatMut<T>,
    source: MatRef<f64>,
) {
    vectorized!(simd, {
        for j in 0..target.columns() {
            vector::copy_scaled(simd, target.column_mut(j), 1.0, source.column(j));
        }
    })
}
