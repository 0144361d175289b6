//! Divide and conquer for a graded block. The error of each step is `eps` times the size of the rows involved, rather
//! than the norm, so small eigenvalues keep their digits.
//!
//! A tear subtracts from each of its two diagonal elements an amount that scales with that row's size. Deflation is
//! relative to each column's eigenvalue. A leaf is a run of rows of decreasing size, and QR iteration deflates from its
//! small end, as in LAPACK's DSTEQR. Runs whose sizes rise and fall are torn further, down to order 2.

use crate::error::Result;
use crate::float::{larger, power_of_two};
use crate::kernel::Simd;
use crate::runtime::tuning::QR_UP_TO;
use crate::scale::Scale;
use crate::tridiagonal::matrix::{Tridiagonal, TridiagonalRef};
use crate::tridiagonal::qr;
use crate::view::MatMut;

/// The least row size that this method accepts. The secular equation squares numbers of order `eps * size`.
pub const LEAST_SIZE: f64 = power_of_two(-200);

/// In a leaf, counted from its large end, no row's size exceeds this many times that of an earlier row.
const MOST_RISE: f64 = 16.0;

/// The largest ratio of a leaf's first row size to a later one. It keeps the products in a QR sweep within range.
const WIDEST_LEAF: f64 = power_of_two(110);

/// The size of each row: the largest of `|d[i]|` and, for each neighbour `j` coupled by `e`, `e^2 / max(|d[j]|, |e|)`,
/// which is about what eliminating that neighbour adds to `d[i]`.
pub fn measure(matrix: TridiagonalRef, sizes: &mut [f64]) {
    let added = |beside: f64, other: f64| beside * (beside / larger(other.abs(), beside));
    let mut from_above = 0.0;
    for (i, ((on, below), size)) in matrix.iter().zip(sizes).enumerate() {
        let Some(&next) = matrix.diagonal.get(i + 1) else {
            return *size = larger(on.abs(), from_above);
        };
        *size = larger(larger(on.abs(), from_above), added(below.abs(), next));
        from_above = added(below.abs(), on);
    }
}

/// Whether every `sizes[i] <= MOST_RISE * |d[i]|`. An error that is small relative to the row sizes is then also small
/// relative to the eigenvalues' own scales.
pub fn are_diagonal(matrix: TridiagonalRef, sizes: &[f64]) -> bool {
    matrix.diagonal.iter().zip(sizes).all(|(on, &size)| size <= MOST_RISE * on.abs())
}

/// A power of two `b` near `(first / second)^(1/4)`, for the sizes of two adjacent rows. A tear subtracts `|e| b^2`
/// from the first diagonal element and `|e| / b^2` from the second.
#[inline(always)]
pub fn balance(first: f64, second: f64) -> f64 {
    let exponent = |x: f64| (x.to_bits() >> 52) as i64;
    power_of_two((exponent(first) - exponent(second) + 2) >> 2)
}

#[inline(always)]
pub fn least(sizes: &[f64]) -> f64 {
    sizes.iter().fold(f64::MAX, |least, &size| if size < least { size } else { least })
}

/// Whether the sizes decrease from one end, within the limits `MOST_RISE` and `WIDEST_LEAF`. Any two rows qualify.
pub fn is_leaf(sizes: &[f64]) -> bool {
    fn fall<'a>(mut sizes: impl Iterator<Item = &'a f64>) -> bool {
        let first = *sizes.next().expect("a row");
        let mut least = first;
        sizes.all(|&size| {
            least = least.min(size);
            size <= MOST_RISE * least && first <= WIDEST_LEAF * size
        })
    }
    match sizes {
        [first, _, .., last] if first >= last => fall(sizes.iter()),
        [_, _, _, ..] => fall(sizes.iter().rev()),
        _ => true,
    }
}

/// A copy of a leaf, scaled, with its large end first.
pub struct Leaf {
    parts: [[f64; QR_UP_TO]; 2],
    order: usize,
    is_reversed: bool,
    scale: Scale,
    least: f64,
}

impl Leaf {
    #[inline]
    pub fn new(matrix: TridiagonalRef, sizes: &[f64]) -> Self {
        let (order, last) = (sizes.len(), sizes.len() - 1);
        let (is_reversed, scale) =
            (sizes[0] < sizes[last], Scale::normalizing::<f64>(larger(sizes[0], sizes[last])));
        let mut parts = [[0.0; QR_UP_TO]; 2];
        for (copy, source) in parts.iter_mut().zip([matrix.diagonal, &matrix.off_diagonal[..last]])
        {
            copy.iter_mut().zip(source).for_each(|(copy, x)| *copy = x * scale.inward);
            if is_reversed {
                copy[..source.len()].reverse();
            }
        }
        Self { parts, order, is_reversed, scale, least: least(sizes) * scale.inward }
    }

    fn matrix(&mut self) -> Tridiagonal<'_> {
        let [diagonal, off_diagonal] = self.parts.each_mut().map(|part| &mut part[..self.order]);
        Tridiagonal { diagonal, off_diagonal }
    }

    /// The eigenvalues, ascending.
    #[inline]
    pub fn eigenvalues<S: Simd<Real = f64>>(mut self, simd: S, values: &mut [f64]) -> Result<()> {
        let (least, outward) = (self.least, self.scale.outward);
        let sorted = qr::eigenvalues_in(simd, self.matrix(), least)?;
        values.iter_mut().zip(sorted).for_each(|(value, x)| *value = *x * outward);
        Ok(())
    }

    /// As [`qr::solve_block`], with the eigenvalue of each column in `values`.
    pub fn eigenpairs<'a, S: Simd<Real = f64>>(
        mut self,
        simd: S,
        values: &mut [f64],
        ascending: &mut [u32],
        buffer: &'a mut [f64],
    ) -> Result<MatMut<'a, f64>> {
        let least = self.least;
        let mut vectors = qr::solve_block(simd, self.matrix(), least, ascending, buffer)?;
        for (j, value) in values.iter_mut().enumerate() {
            *value = self.parts[0][j] * self.scale.outward;
            if self.is_reversed {
                vectors.column_mut(j).reverse();
            }
        }
        Ok(vectors)
    }
}
