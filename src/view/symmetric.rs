//! The four ways in which callers store one triangle of a real symmetric or complex Hermitian matrix.
//! The imaginary parts of the diagonal are never used.
#![forbid(unsafe_code)]

use super::{LowerMut, LowerRef, MatMut, MatRef};
use crate::error::Entry;
use crate::float::Float;
use crate::scalar::{Field, Scalar};
use std::array::from_fn;

/// The number of rows that a transposing copy takes at once, so that it fills whole cache lines.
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

impl<'a, T: Scalar> Symmetric<'a, T> {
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
            Self::PackedUpper { data, .. } => &data[j * (j + 1) / 2..][..j + 1],
        }
    }

    /// The row in which [`Self::stored_column`] starts.
    #[inline(always)]
    pub fn top(&self, j: usize) -> usize {
        if self.is_upper() { 0 } else { j }
    }

    /// [`Self::stored_column`] without its diagonal element.
    #[inline(always)]
    pub fn off_diagonal(&self, j: usize) -> &'a [T] {
        let column = self.stored_column(j);
        if self.is_upper() { &column[..j] } else { &column[1..] }
    }

    /// Whichever of `(i, j)` and `(j, i)` is stored, for `i >= j`.
    #[inline(always)]
    pub fn element(&self, i: usize, j: usize) -> T {
        if self.is_upper() { self.stored_column(i)[j] } else { self.stored_column(j)[i - j] }
    }

    #[inline(always)]
    pub fn diagonal(&self, i: usize) -> f64 {
        self.element(i, i).to_double().re()
    }

    /// Any element, of either triangle.
    #[inline(always)]
    pub fn get(&self, i: usize, j: usize) -> T::Double {
        let stored = self.element(i.max(j), i.min(j)).to_double();
        match () {
            _ if i == j => stored.re().into(),
            _ if (i < j) == self.is_upper() => stored,
            _ => stored.conj(),
        }
    }

    /// `max(|re|, |im|)` of any element.
    #[inline(always)]
    pub fn magnitude(&self, i: usize, j: usize) -> f64 {
        let stored = self.element(i.max(j), i.min(j)).to_double();
        if T::PARTS == 2 && i == j { stored.re().abs() } else { stored.max_norm() }
    }

    /// The matrix reinterpreted as `U`s. `U` must be `T` itself, or a less strictly aligned version of `T`.
    #[inline(always)]
    pub fn cast<U: Scalar>(self) -> Symmetric<'a, U> {
        match self {
            Self::Lower(matrix) => Symmetric::Lower(matrix.as_type().expect("the same layout")),
            Self::Upper(matrix) => Symmetric::Upper(matrix.as_type().expect("the same layout")),
            Self::PackedLower { order, data } | Self::PackedUpper { order, data } => {
                Symmetric::packed(order, bytemuck::cast_slice(data), self.is_upper())
            }
        }
    }

    /// The real and imaginary part of each stored element, with the element's position, column by column.
    pub fn entries(self) -> impl Iterator<Item = (Entry, f64)> {
        let places = (0..self.order()).flat_map(move |column| {
            (self.top(column)..)
                .take(self.stored_column(column).len())
                .map(move |row| (row, column))
        });
        places.enumerate().flat_map(move |(index, (row, column))| {
            let entry = match self {
                Self::PackedLower { .. } | Self::PackedUpper { .. } if T::PARTS == 1 => {
                    Entry::Packed(index)
                }
                _ => Entry::Matrix { row, column },
            };
            let element = self.get(row, column);
            [(entry, element.re()), (entry, element.im())]
        })
    }
}

impl<T: Float> Symmetric<'_, T> {
    /// Copies the diagonal, and the off-diagonal, which is one shorter.
    #[inline(always)]
    pub fn copy_band(&self, diagonal: &mut [T], off_diagonal: &mut [T]) {
        diagonal.iter_mut().enumerate().for_each(|(i, on)| *on = self.element(i, i));
        off_diagonal.iter_mut().enumerate().for_each(|(i, off)| *off = self.element(i + 1, i));
    }

    /// Copies the matrix into a lower triangle of at least its order. An upper triangle is transposed, not reversed.
    #[inline(never)]
    pub fn copy_to<U: Float>(&self, target: &mut LowerMut<U>) {
        let (order, convert) = (self.order(), |x: &T| U::of(x.to_f64()));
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
}

/// One triangle of a square matrix, to be written. The other is not touched.
pub enum TriangleMut<'a, T> {
    Lower(LowerMut<'a, T>),
    Upper(MatMut<'a, T>),
}

impl<T: Scalar> TriangleMut<'_, T> {
    #[inline(always)]
    pub fn reborrow(&mut self) -> TriangleMut<'_, T> {
        match self {
            Self::Lower(lower) => TriangleMut::Lower(lower.reborrow()),
            Self::Upper(matrix) => TriangleMut::Upper(matrix.reborrow()),
        }
    }

    /// Fills the triangle from `element(i, j)`, for `i >= j`. An upper triangle receives the conjugate transpose.
    #[inline(always)]
    pub fn fill_with(&mut self, element: impl Fn(usize, usize) -> T::Double) {
        match self {
            Self::Lower(target) => {
                for (j, column) in target.columns_mut().enumerate() {
                    (j..).zip(column).for_each(|(i, to)| *to = T::from_double(element(i, j)));
                }
            }
            Self::Upper(target) => {
                for i in 0..target.columns() {
                    for (j, to) in target.part_of_column_mut(i, i + 1).iter_mut().enumerate() {
                        *to = T::from_double(element(i, j).conj());
                    }
                }
            }
        }
    }

    /// As [`Self::fill_with`], from the leading block of `source`. If `T` is complex, `source` holds each element
    /// `a + ib` as the real block `[a, -b; b, a]`.
    #[inline(never)]
    pub fn copy_from<U: Float>(&mut self, source: LowerRef<U>) {
        let column_of = |j: usize| source.column(T::PARTS * j);
        let element =
            |parts: &[U]| T::Double::from_parts(parts[0].to_f64(), parts[T::PARTS - 1].to_f64());
        match self {
            Self::Lower(target) => {
                for (j, column) in target.columns_mut().enumerate() {
                    for (to, parts) in column.iter_mut().zip(column_of(j).chunks_exact(T::PARTS)) {
                        *to = T::from_double(element(parts));
                    }
                }
            }
            Self::Upper(target) => {
                let order = target.rows();
                for top in (0..order).step_by(TRANSPOSED_TOGETHER) {
                    let rows: [&[U]; TRANSPOSED_TOGETHER] =
                        from_fn(|k| column_of((top + k).min(order - 1)));
                    for j in top..order {
                        let column = &mut target.part_of_column_mut(j, j + 1)[top..];
                        for (k, (to, row)) in column.iter_mut().zip(rows).enumerate() {
                            *to = T::from_double(element(&row[T::PARTS * (j - top - k)..]).conj());
                        }
                    }
                }
            }
        }
    }
}
