//! The four ways in which callers store one triangle of a symmetric matrix.
#![forbid(unsafe_code)]

use super::{LowerMut, LowerRef, MatMut, MatRef};
use crate::error::Entry;
use crate::float::Float;
use std::array::from_fn;

/// A transposing copy takes so many rows at once, which fill whole cache lines.
const TRANSPOSED_TOGETHER: usize = 16;

#[derive(Clone, Copy)]
pub enum Symmetric<'a, T> {
    Lower(LowerRef<'a, T>),
    /// The upper triangle of a square matrix.
    Upper(MatRef<'a, T>),
    /// The columns of the lower triangle, one after another.
    PackedLower {
        order: usize,
        data: &'a [T],
    },
    /// The columns of the upper triangle, which are the rows of the lower, one after another.
    PackedUpper {
        order: usize,
        data: &'a [T],
    },
}

impl<'a, T: Float> Symmetric<'a, T> {
    #[inline(always)]
    pub fn packed(order: usize, data: &'a [T], is_upper: bool) -> Self {
        if is_upper { Self::PackedUpper { order, data } } else { Self::PackedLower { order, data } }
    }

    #[inline(always)]
    pub fn order(&self) -> usize {
        match *self {
            Self::Lower(matrix) => matrix.order(),
            Self::Upper(matrix) => matrix.rows(),
            Self::PackedLower { order, .. } | Self::PackedUpper { order, .. } => order,
        }
    }

    /// An upper triangle is the lower one of the matrix with its indices reversed, and is solved
    /// as that.
    #[inline(always)]
    pub fn is_upper(&self) -> bool {
        matches!(self, Self::Upper(_) | Self::PackedUpper { .. })
    }

    /// Rows `0..=j` of column `j` of an upper triangle, or rows `j..` of a lower.
    #[inline(always)]
    pub fn stored_column(&self, j: usize) -> &'a [T] {
        match *self {
            Self::Lower(matrix) => matrix.column(j),
            Self::Upper(matrix) => matrix.part_of_column(j, 0..j + 1),
            Self::PackedLower { order, data } => &data[j * (2 * order + 1 - j) / 2..][..order - j],
            Self::PackedUpper { data, .. } => &data[j * (j + 1) / 2..][..=j],
        }
    }

    /// Element `(i, j)`, and so `(j, i)`, for `i >= j`.
    #[inline(always)]
    pub fn element(&self, i: usize, j: usize) -> T {
        if self.is_upper() { self.stored_column(i)[j] } else { self.stored_column(j)[i - j] }
    }

    /// Copies the diagonal, and the off-diagonal, which is one shorter.
    #[inline(always)]
    pub fn copy_band(&self, diagonal: &mut [T], off_diagonal: &mut [T]) {
        diagonal.iter_mut().enumerate().for_each(|(i, on)| *on = self.element(i, i));
        off_diagonal.iter_mut().enumerate().for_each(|(i, off)| *off = self.element(i + 1, i));
    }

    /// Copies the matrix, with its indices as they are, into a triangle that is at least as large.
    pub fn copy_to<U: Float>(&self, target: &mut LowerMut<U>) {
        let (order, convert) = (self.order(), |x: &T| U::of(x.wide()));
        if !self.is_upper() {
            for (j, column) in (0..order).zip(target.columns_mut()) {
                column.iter_mut().zip(self.stored_column(j)).for_each(|(to, x)| *to = convert(x));
            }
            return;
        }
        for top in (0..order).step_by(TRANSPOSED_TOGETHER) {
            let rows: [&[T]; TRANSPOSED_TOGETHER] =
                from_fn(|k| self.stored_column((top + k).min(order - 1)));
            for (j, column) in (0..order.min(top + rows.len())).zip(target.columns_mut()) {
                for i in top.max(j)..order.min(top + rows.len()) {
                    column[i - j] = convert(&rows[i - top][j]);
                }
            }
        }
    }

    /// Every stored element with its place, column by column.
    pub fn entries(self) -> impl Iterator<Item = (Entry, T)> {
        let elements = (0..self.order()).flat_map(move |column| {
            let top = if self.is_upper() { 0 } else { column };
            (top..).zip(self.stored_column(column)).map(move |(row, &value)| (row, column, value))
        });
        elements.enumerate().map(move |(index, (row, column, value))| match self {
            Self::Lower(_) | Self::Upper(_) => (Entry::Matrix { row, column }, value),
            Self::PackedLower { .. } | Self::PackedUpper { .. } => (Entry::Packed(index), value),
        })
    }
}

/// One triangle of a square matrix, to be written. The other is not touched.
pub enum TriangleMut<'a, T> {
    Lower(LowerMut<'a, T>),
    Upper(MatMut<'a, T>),
    /// With two rows for each of a complex matrix's.
    Complex {
        matrix: MatMut<'a, T>,
        is_upper: bool,
    },
}

impl<T: Float> TriangleMut<'_, T> {
    #[inline(always)]
    pub fn reborrow(&mut self) -> TriangleMut<'_, T> {
        match self {
            Self::Lower(lower) => TriangleMut::Lower(lower.reborrow()),
            Self::Upper(matrix) => TriangleMut::Upper(matrix.reborrow()),
            Self::Complex { matrix, is_upper } => {
                TriangleMut::Complex { matrix: matrix.reborrow(), is_upper: *is_upper }
            }
        }
    }

    /// `element(i, j, part)` gives the lower triangle, of which an upper one takes the conjugate transpose.
    #[inline(always)]
    pub fn fill_with(&mut self, element: impl Fn(usize, usize, usize) -> f64) {
        match self {
            Self::Lower(target) => {
                for (j, column) in target.columns_mut().enumerate() {
                    (j..).zip(column).for_each(|(i, to)| *to = T::of(element(i, j, 0)));
                }
            }
            Self::Upper(target) => {
                for i in 0..target.columns() {
                    (0..)
                        .zip(target.part_of_column_mut(i, i + 1))
                        .for_each(|(j, to)| *to = T::of(element(i, j, 0)));
                }
            }
            Self::Complex { matrix, is_upper: true } => {
                for i in 0..matrix.columns() {
                    for (j, to) in matrix
                        .part_of_column_mut(i, 2 * i + 2)
                        .as_chunks_mut()
                        .0
                        .iter_mut()
                        .enumerate()
                    {
                        *to = [element(i, j, 0), 0.0 - element(i, j, 1)].map(T::of);
                    }
                }
            }
            Self::Complex { matrix, is_upper: false } => {
                let order = matrix.columns();
                for j in 0..order {
                    let mut below = matrix.reborrow().block(2 * j..2 * order, j..j + 1);
                    for (i, to) in (j..).zip(below.column_mut(0).as_chunks_mut().0) {
                        *to = [element(i, j, 0), element(i, j, 1)].map(T::of);
                    }
                }
            }
        }
    }

    /// Takes the leading part of `source`, or for an upper triangle its transpose. A complex `source` has each
    /// element as a block of order 2, whose first column is its real and imaginary parts.
    pub fn copy_from<U: Float>(&mut self, source: LowerRef<U>) {
        let convert = |x: &U| T::of(x.wide());
        match self {
            Self::Lower(target) => {
                for (j, column) in target.columns_mut().enumerate() {
                    column.iter_mut().zip(source.column(j)).for_each(|(to, x)| *to = convert(x));
                }
            }
            Self::Complex { .. } => {
                self.fill_with(|i, j, part| source.column(2 * j)[2 * (i - j) + part].wide())
            }
            Self::Upper(target) => {
                let order = target.rows();
                for top in (0..order).step_by(TRANSPOSED_TOGETHER) {
                    let rows: [&[U]; TRANSPOSED_TOGETHER] =
                        from_fn(|k| source.column((top + k).min(order - 1)));
                    for j in top..order {
                        let column = &mut target.part_of_column_mut(j, j + 1)[top..];
                        for (k, (to, row)) in column.iter_mut().zip(rows).enumerate() {
                            *to = convert(&row[j - top - k]);
                        }
                    }
                }
            }
        }
    }
}
