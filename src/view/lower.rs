//! The lower triangle of a square matrix. Column `j` is a slice of its rows `j..order`.

use crate::scalar::Scalar;
use std::marker::PhantomData;
use std::ops::Range;
use std::slice;

/// How the columns are laid out in memory.
#[derive(Clone, Copy)]
pub enum Layout {
    /// In a column-major matrix with this leading dimension.
    Strided(usize),
    /// In `Panels` of `1 << shift` columns, the first of which is `height` rows high.
    Panels { shift: u32, height: usize },
}

impl Layout {
    /// The columns one after another.
    #[inline(always)]
    pub fn packed(order: usize) -> Self {
        Self::Panels { shift: 0, height: order }
    }

    /// Whether `length` elements hold a triangle of this order, with no columns overlapping.
    #[inline(always)]
    fn fits(self, order: usize, length: usize) -> bool {
        let is_in_range = match self {
            Self::Strided(stride) => {
                stride >= order
                    && stride.saturating_add(1).checked_mul(order.saturating_sub(1)).is_some()
            }
            Self::Panels { shift, height } => {
                height >= order
                    && shift < 8
                    && height.checked_mul(height).is_some_and(|square| square < usize::MAX / 4)
            }
        };
        // `is_in_range` ensures that `diagonal` cannot overflow.
        is_in_range && (order == 0 || self.diagonal(order - 1) < length)
    }

    /// The position of element `(j, j)`.
    #[inline(always)]
    pub fn diagonal(self, j: usize) -> usize {
        match self {
            Self::Strided(stride) => j * stride + j,
            Self::Panels { shift, height } => {
                let top = j >> shift << shift;
                let earlier_panels = top * (2 * height + (1 << shift) - top) / 2;
                earlier_panels + (j - top) * (height - top + 1)
            }
        }
    }
}

/// A lower triangle that may be read.
#[derive(Clone, Copy)]
pub struct LowerRef<'a, T> {
    start: *const T,
    order: usize,
    layout: Layout,
    borrow: PhantomData<&'a [T]>,
}

/// A range of columns of a lower triangle that may be written.
pub struct LowerMut<'a, T> {
    whole: LowerRef<'a, T>,
    columns: Range<usize>,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: a `LowerRef` is a set of shared slices.
unsafe impl<T: Sync> Send for LowerRef<'_, T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for LowerRef<'_, T> {}

impl<'a, T: Scalar> LowerRef<'a, T> {
    pub fn new(data: &'a [T], order: usize, layout: Layout) -> Self {
        assert!(layout.fits(order, data.len()));
        Self { start: data.as_ptr(), order, layout, borrow: PhantomData }
    }

    /// The lower triangle of a column-major matrix.
    pub fn strided(data: &'a [T], order: usize, stride: usize) -> Self {
        Self::new(data, order, Layout::Strided(stride))
    }

    /// # Safety
    /// `start` is aligned and not null, the lower triangle of the column-major matrix there is
    /// readable, and nothing writes it while a slice of it is in use.
    pub unsafe fn from_raw(start: *const T, order: usize, stride: usize) -> Self {
        Self { start, order, layout: Layout::Strided(stride), borrow: PhantomData }
    }

    #[inline(always)]
    pub fn order(&self) -> usize {
        self.order
    }

    #[inline(always)]
    pub fn column(&self, j: usize) -> &'a [T] {
        assert!(j < self.order);
        // SAFETY: the column is part of the triangle.
        unsafe { slice::from_raw_parts(self.start.add(self.layout.diagonal(j)), self.order - j) }
    }

    /// The triangle reinterpreted as `U`s, if size and alignment allow. Generic code uses this where `T` is `U`.
    #[inline(always)]
    pub fn as_type<U: Scalar>(self) -> Option<LowerRef<'a, U>> {
        let Self { start, order, layout, .. } = self;
        (size_of::<U>() == size_of::<T>() && start.cast::<U>().is_aligned()).then_some(LowerRef {
            start: start.cast(),
            order,
            layout,
            borrow: PhantomData,
        })
    }
}

impl<'a, T: Scalar> LowerMut<'a, T> {
    pub fn new(data: &'a mut [T], order: usize, layout: Layout) -> Self {
        assert!(layout.fits(order, data.len()));
        let whole = LowerRef { start: data.as_mut_ptr(), order, layout, borrow: PhantomData };
        Self { whole, columns: 0..order, borrow: PhantomData }
    }

    /// # Safety
    /// `start` is aligned and not null, `stride >= order`, the lower triangle of the column-major
    /// matrix there is writable, and nothing else uses a column while a slice of it is in use.
    pub unsafe fn from_raw(start: *mut T, order: usize, stride: usize) -> Self {
        // SAFETY: the caller promises more than a reader needs.
        let whole = unsafe { LowerRef::from_raw(start, order, stride) };
        Self { whole, columns: 0..order, borrow: PhantomData }
    }

    #[inline(always)]
    pub fn order(&self) -> usize {
        self.whole.order
    }

    #[inline(always)]
    pub fn column_range(&self) -> Range<usize> {
        self.columns.clone()
    }

    /// # Panics
    /// If this is only a block of the triangle.
    #[inline(always)]
    pub fn as_ref(&self) -> LowerRef<'_, T> {
        assert!(self.columns.len() == self.order());
        self.whole
    }

    #[inline(always)]
    pub fn reborrow(&mut self) -> LowerMut<'_, T> {
        LowerMut { whole: self.whole, columns: self.column_range(), borrow: PhantomData }
    }

    /// The triangle reinterpreted as `U`s, if size and alignment allow.
    pub fn as_type<U: Scalar>(&mut self) -> Option<LowerMut<'_, U>> {
        Some(LowerMut {
            whole: self.whole.as_type()?,
            columns: self.column_range(),
            borrow: PhantomData,
        })
    }

    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [T] {
        assert!(self.columns.contains(&j));
        let LowerRef { start, order, layout, .. } = self.whole;
        // SAFETY: the column is this block's alone, and `self` is borrowed while the slice lives.
        unsafe { slice::from_raw_parts_mut(start.cast_mut().add(layout.diagonal(j)), order - j) }
    }

    /// Each column of the block.
    #[inline(always)]
    pub fn columns_mut(&mut self) -> impl Iterator<Item = &mut [T]> {
        self.columns_mut_from(self.columns.start)
    }

    /// Each column of the block from number `first` on.
    #[inline(always)]
    fn columns_mut_from(&mut self, first: usize) -> impl Iterator<Item = &mut [T]> {
        (first..self.columns.end).map(|j| {
            let column: *mut [T] = self.column_mut(j);
            // SAFETY: different columns do not overlap, and `self` stays borrowed.
            unsafe { &mut *column }
        })
    }

    /// Exchanges rows and columns `p <= q` of a symmetric matrix, in its columns from `first` on.
    pub fn exchange(&mut self, first: usize, p: usize, q: usize) {
        if p == q {
            return;
        }
        let mut columns = self.columns_mut_from(first);
        for (j, column) in (first..p).zip(&mut columns) {
            column.swap(p - j, q - j);
        }
        let own = columns.next().expect("column p");
        for (j, column) in (p + 1..q).zip(&mut columns) {
            std::mem::swap(&mut own[j - p], &mut column[q - j]);
        }
        let other = columns.next().expect("column q");
        std::mem::swap(&mut own[0], &mut other[0]);
        own[q - p + 1..].swap_with_slice(&mut other[1..]);
    }

    /// The columns from `first` on, in blocks of `width`; the last may be narrower.
    pub fn column_blocks(
        &mut self,
        first: usize,
        width: usize,
    ) -> impl Iterator<Item = LowerMut<'_, T>> {
        self.split_columns(first..first, width).1
    }

    /// These columns, and the [`Self::column_blocks`] after them.
    pub fn split_columns(
        &mut self,
        columns: Range<usize>,
        width: usize,
    ) -> (LowerMut<'_, T>, impl Iterator<Item = LowerMut<'_, T>>) {
        let (whole, end) = (self.whole, self.columns.end);
        assert!(columns.start >= self.columns.start && (columns.is_empty() || columns.end <= end));
        let block = move |columns| LowerMut { whole, columns, borrow: PhantomData };
        let later = (columns.end.max(columns.start)..end).step_by(width);
        (block(columns), later.map(move |j| block(j..end.min(j + width))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_layout_whose_positions_would_wrap_does_not_fit() {
        assert!(Layout::Strided(3).fits(3, 9) && !Layout::Strided(3).fits(3, 8));
        for huge in [usize::MAX, usize::MAX / 2, usize::MAX / 2 + 1] {
            assert!(!Layout::Strided(huge).fits(3, 9));
            assert!(!Layout::Panels { shift: 1, height: huge }.fits(3, 9));
        }
    }
}
