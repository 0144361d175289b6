//! Converts the pointers to a caller's symmetric or Hermitian matrix into a checked view.

use super::{leading_dimension, require};
use crate::check;
use crate::error::{MAX_ORDER, MAX_TRIDIAGONAL_ORDER, Result};
use crate::float::Float;
use crate::problem::Problem;
use crate::runtime::Context;
use crate::scalar::Scalar;
use crate::view::{LowerRef, MatRef, Storable, Symmetric};
use std::slice;

#[derive(Clone, Copy)]
pub enum Storage<E: Scalar> {
    Dense { a: *const E, stride: i64, is_upper: bool },
    Packed { a: *const E, is_upper: bool },
    Tridiagonal { diagonal: *const E::Real, off_diagonal: *const E::Real },
}

impl<R: Float> Storage<R> {
    pub fn dense<T: Storable<Stored = R>>(a: *const T, stride: i64, is_upper: bool) -> Self {
        Self::Dense { a: a.cast(), stride, is_upper }
    }

    pub fn packed<T: Storable<Stored = R>>(a: *const T, is_upper: bool) -> Self {
        Self::Packed { a: a.cast(), is_upper }
    }

    pub fn tridiagonal<T: Storable<Stored = R>>(on: *const T, off: *const T) -> Self {
        Self::Tridiagonal { diagonal: on.cast(), off_diagonal: off.cast() }
    }
}

impl<E: Scalar> Storage<E> {
    /// Whether the `length` elements at `start` overlap this matrix in memory. `order` must not be 0.
    #[inline(always)]
    pub fn overlaps<T>(self, order: usize, start: *const T, length: usize) -> bool {
        let (start, length) = (start.addr(), length.saturating_mul(size_of::<T>()));
        let meets = |array: usize, count: usize| match array <= start {
            true => start - array < count.saturating_mul(size_of::<E>()),
            false => array - start < length,
        };
        match self {
            Self::Dense { a, stride, .. } => {
                meets(a.addr(), (stride as usize).saturating_mul(order - 1).saturating_add(order))
            }
            Self::Packed { a, .. } => meets(a.addr(), order * (order + 1) / 2),
            Self::Tridiagonal { diagonal, off_diagonal } => {
                meets(diagonal.addr(), order) || meets(off_diagonal.addr(), order - 1)
            }
        }
    }

    pub fn max_order(self) -> usize {
        if let Self::Tridiagonal { .. } = self { MAX_TRIDIAGONAL_ORDER } else { MAX_ORDER }
    }

    /// # Safety
    /// Each pointer is null or holds its part of a matrix of this order, which is not 0, during
    /// `'a`. A dense matrix may be overwritten once it has been read.
    #[inline(always)]
    pub unsafe fn view<'a>(self, order: usize) -> Result<Problem<'a, E>> {
        // SAFETY: as the caller promises. Only the named triangle is ever asked for.
        unsafe {
            match self {
                Self::Dense { a, stride, is_upper } => {
                    require!("a matrix" => a);
                    let stride = leading_dimension(stride, order)?;
                    Ok(Problem::Dense(if is_upper {
                        Symmetric::Upper(MatRef::from_raw(a, order, order, stride))
                    } else {
                        Symmetric::Lower(LowerRef::from_raw(a, order, stride))
                    }))
                }
                Self::Packed { a, is_upper } => {
                    require!("A" => a);
                    let data = slice::from_raw_parts(a, order * (order + 1) / 2);
                    Ok(Problem::Dense(Symmetric::packed(order, data, is_upper)))
                }
                Self::Tridiagonal { diagonal, off_diagonal } => {
                    let off_diagonal = if order == 1 { diagonal } else { off_diagonal };
                    require!("D" => diagonal, "E" => off_diagonal);
                    Ok(Problem::Tridiagonal {
                        diagonal: slice::from_raw_parts(diagonal, order),
                        off_diagonal: slice::from_raw_parts(off_diagonal, order - 1),
                    })
                }
            }
        }
    }

    /// With `MATHPACK_CHECK`, warns if a real matrix seems to hold 8-byte reals in place of 4-byte ones, or vice
    /// versa.
    ///
    /// # Safety
    /// As for [`Self::view`]. A dense array is read whole, with its other triangle and spare rows.
    #[inline(always)]
    pub unsafe fn inspect(&self, cx: &Context, routine: &str, order: usize) {
        // SAFETY: as the caller promises.
        cx.checking(|| (E::PARTS == 1).then(|| unsafe { self.inspect_width(routine, order) }));
    }

    #[cold]
    unsafe fn inspect_width(&self, routine: &str, order: usize) {
        // SAFETY: as for `inspect`, and the view shows that the stride is valid.
        unsafe {
            match (*self, self.view(order)) {
                (Self::Dense { a, stride, .. }, Ok(Problem::Dense(matrix))) => {
                    let array = slice::from_raw_parts(
                        a.cast::<E::Real>(),
                        (order - 1) * stride as usize + order,
                    );
                    check::inspect_dense(routine, array, matrix.cast(), stride as usize);
                }
                (Self::Packed { a, .. }, Ok(_)) => {
                    check::inspect_packed(
                        routine,
                        slice::from_raw_parts(a.cast::<E::Real>(), order * (order + 1) / 2),
                    );
                }
                (_, Ok(Problem::Tridiagonal { diagonal, off_diagonal })) => {
                    check::inspect_tridiagonal(routine, "D", [diagonal, off_diagonal]);
                }
                _ => {}
            }
        }
    }
}
