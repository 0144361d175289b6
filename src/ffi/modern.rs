//! The interface for new C code: one call for each kind of storage and precision.

use super::{leading_dimension, report, require};
use crate::api::{Selection, solve_selection};
use crate::call::Call;
use crate::error::{Fault, MAX_ORDER, MAX_TRIDIAGONAL_ORDER, Result};
use crate::float::Float;
use crate::solve::{Destination, Problem, Vectors};
use crate::view::{LowerRef, MatMut, MatRef, Storable, Symmetric};
use std::ffi::c_int;
use std::slice;

/// The lower triangle is given.
pub const MATHPACK_LOWER: c_int = 1;
/// The upper triangle is given.
pub const MATHPACK_UPPER: c_int = 2;

/// Selects every eigenvalue.
pub const MATHPACK_ALL: c_int = 0;
/// Selects the eigenvalues with `begin <= index < end`, counting from 0 at the smallest.
pub const MATHPACK_INDICES: c_int = 1;
/// Selects the eigenvalues with `above < value <= up_to`. Either bound may be infinite.
pub const MATHPACK_INTERVAL: c_int = 2;

/// Which eigenvalues are wanted. Only the fields that `kind` names are read.
#[repr(C)]
pub struct RawSelection {
    /// `MATHPACK_ALL`, `MATHPACK_INDICES` or `MATHPACK_INTERVAL`.
    pub kind: c_int,
    /// The first index wanted.
    pub begin: usize,
    /// One more than the last index wanted.
    pub end: usize,
    /// The interval's lower bound, which it excludes.
    pub above: f64,
    /// The interval's upper bound, which it includes.
    pub up_to: f64,
}

/// Solves a dense symmetric matrix. It leaves its input alone, prints nothing, and returns a status.
///
/// - `n` (in): the order, at most 100000.
/// - `a` (in): the matrix, column-major: element (i,j) is `a[i + j*lda]`.
/// - `lda` (in): the leading dimension of `a`, at least `n`.
/// - `triangle` (in): `MATHPACK_LOWER` or `MATHPACK_UPPER`. The other is not read.
/// - `selection` (in): the eigenvalues wanted, or null for all.
/// - `capacity` (in): how many eigenvalues, and vectors, the outputs have room for.
/// - `count` (out): how many were found; with `MATHPACK_NO_ROOM`, the capacity needed; after any
///   other refusal, 0. May be null.
/// - `values` (out): the eigenvalues, ascending.
/// - `vectors` (out): column k, at `vectors + k*ldv`, is the unit eigenvector of `values[k]`.
///   Null for eigenvalues only.
/// - `ldv` (in): the leading dimension of `vectors`, at least `n`. Ignored without vectors.
///
/// # Safety
/// Each pointer is null or points to what is described. No output overlaps another argument.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mathpack_dense_f64(
    n: usize,
    a: *const f64,
    lda: usize,
    triangle: c_int,
    selection: *const RawSelection,
    capacity: usize,
    count: *mut usize,
    values: *mut f64,
    vectors: *mut f64,
    ldv: usize,
) -> c_int {
    let outputs = Outputs::new(n, capacity, count, [values, vectors], ldv);
    // SAFETY: as the caller promises.
    unsafe {
        solve("mathpack_dense_f64", MAX_ORDER, || dense(n, a, lda, triangle), selection, outputs)
    }
}

/// `mathpack_dense_f64` in single precision.
///
/// # Safety
/// The arguments are as for `mathpack_dense_f64`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mathpack_dense_f32(
    n: usize,
    a: *const f32,
    lda: usize,
    triangle: c_int,
    selection: *const RawSelection,
    capacity: usize,
    count: *mut usize,
    values: *mut f32,
    vectors: *mut f32,
    ldv: usize,
) -> c_int {
    let outputs = Outputs::new(n, capacity, count, [values, vectors], ldv);
    // SAFETY: as the caller promises.
    unsafe {
        solve("mathpack_dense_f32", MAX_ORDER, || dense(n, a, lda, triangle), selection, outputs)
    }
}

/// Solves a packed symmetric matrix.
///
/// - `a` (in): the `n(n+1)/2` elements of one triangle, column after column, as in LAPACK.
/// - `triangle` (in): `MATHPACK_LOWER` or `MATHPACK_UPPER`. The upper triangle by columns is the
///   lower by rows, which is `householder`'s layout.
///
/// # Safety
/// The other arguments are as for `mathpack_dense_f64`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mathpack_packed_f64(
    n: usize,
    a: *const f64,
    triangle: c_int,
    selection: *const RawSelection,
    capacity: usize,
    count: *mut usize,
    values: *mut f64,
    vectors: *mut f64,
    ldv: usize,
) -> c_int {
    let outputs = Outputs::new(n, capacity, count, [values, vectors], ldv);
    // SAFETY: as the caller promises.
    unsafe {
        solve("mathpack_packed_f64", MAX_ORDER, || packed(n, a, triangle), selection, outputs)
    }
}

/// `mathpack_packed_f64` in single precision.
///
/// # Safety
/// The arguments are as for `mathpack_packed_f64`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mathpack_packed_f32(
    n: usize,
    a: *const f32,
    triangle: c_int,
    selection: *const RawSelection,
    capacity: usize,
    count: *mut usize,
    values: *mut f32,
    vectors: *mut f32,
    ldv: usize,
) -> c_int {
    let outputs = Outputs::new(n, capacity, count, [values, vectors], ldv);
    // SAFETY: as the caller promises.
    unsafe {
        solve("mathpack_packed_f32", MAX_ORDER, || packed(n, a, triangle), selection, outputs)
    }
}

/// Solves a symmetric tridiagonal matrix.
///
/// - `n` (in): the order, at most 10000000. k pairs need memory in proportion to `n` times k.
/// - `diagonal` (in): `n` elements.
/// - `off_diagonal` (in): `n - 1` elements. May be null if `n` is 1.
///
/// # Safety
/// The other arguments are as for `mathpack_dense_f64`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mathpack_tridiagonal_f64(
    n: usize,
    diagonal: *const f64,
    off_diagonal: *const f64,
    selection: *const RawSelection,
    capacity: usize,
    count: *mut usize,
    values: *mut f64,
    vectors: *mut f64,
    ldv: usize,
) -> c_int {
    let outputs = Outputs::new(n, capacity, count, [values, vectors], ldv);
    // SAFETY: as the caller promises.
    unsafe {
        solve(
            "mathpack_tridiagonal_f64",
            MAX_TRIDIAGONAL_ORDER,
            || tridiagonal(n, diagonal, off_diagonal),
            selection,
            outputs,
        )
    }
}

/// `mathpack_tridiagonal_f64` in single precision.
///
/// # Safety
/// The arguments are as for `mathpack_tridiagonal_f64`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mathpack_tridiagonal_f32(
    n: usize,
    diagonal: *const f32,
    off_diagonal: *const f32,
    selection: *const RawSelection,
    capacity: usize,
    count: *mut usize,
    values: *mut f32,
    vectors: *mut f32,
    ldv: usize,
) -> c_int {
    let outputs = Outputs::new(n, capacity, count, [values, vectors], ldv);
    // SAFETY: as the caller promises.
    unsafe {
        solve(
            "mathpack_tridiagonal_f32",
            MAX_TRIDIAGONAL_ORDER,
            || tridiagonal(n, diagonal, off_diagonal),
            selection,
            outputs,
        )
    }
}

/// # Safety
/// `a` is null or holds the matrix during `'a`.
unsafe fn dense<'a, R: Storable>(
    order: usize,
    a: *const R,
    lda: usize,
    triangle: c_int,
) -> Result<Problem<'a, R::Stored>> {
    require!("a" => a);
    let a = a.cast();
    let stride = leading_dimension(lda as i64, order)?;
    // SAFETY: as the caller promises. Only the named triangle is ever asked for.
    unsafe {
        match triangle {
            MATHPACK_LOWER => {
                Ok(Problem::Dense(Symmetric::Lower(LowerRef::from_raw(a, order, stride))))
            }
            MATHPACK_UPPER => {
                Ok(Problem::Dense(Symmetric::Upper(MatRef::from_raw(a, order, order, stride))))
            }
            _ => Err(Fault::Constant("triangle")),
        }
    }
}

/// # Safety
/// `a` is null or holds the triangle during `'a`.
unsafe fn packed<'a, R: Storable>(
    order: usize,
    a: *const R,
    triangle: c_int,
) -> Result<Problem<'a, R::Stored>> {
    require!("a" => a);
    let a = a.cast();
    // SAFETY: as the caller promises.
    let data = unsafe { slice::from_raw_parts(a, order * (order + 1) / 2) };
    match triangle {
        MATHPACK_LOWER => Ok(Problem::Dense(Symmetric::PackedLower { order, data })),
        MATHPACK_UPPER => Ok(Problem::Dense(Symmetric::PackedUpper { order, data })),
        _ => Err(Fault::Constant("triangle")),
    }
}

/// # Safety
/// Each pointer is null or holds its elements during `'a`.
unsafe fn tridiagonal<'a, R: Storable>(
    order: usize,
    diagonal: *const R,
    off_diagonal: *const R,
) -> Result<Problem<'a, R::Stored>> {
    let off_diagonal = if order == 1 { diagonal } else { off_diagonal };
    require!("diagonal" => diagonal, "off_diagonal" => off_diagonal);
    // SAFETY: as the caller promises.
    unsafe {
        Ok(Problem::Tridiagonal {
            diagonal: slice::from_raw_parts(diagonal.cast(), order),
            off_diagonal: slice::from_raw_parts(off_diagonal.cast(), order - 1),
        })
    }
}

/// The output arguments. Whoever makes one promises that they are as documented.
struct Outputs<R> {
    order: usize,
    capacity: usize,
    count: *mut usize,
    values: *mut R,
    vectors: *mut R,
    ldv: usize,
}

impl<R> Outputs<R> {
    fn new<T: Storable<Stored = R>>(
        order: usize,
        capacity: usize,
        count: *mut usize,
        [values, vectors]: [*mut T; 2],
        ldv: usize,
    ) -> Self {
        Self { order, capacity, count, values: values.cast(), vectors: vectors.cast(), ldv }
    }
}

impl<R: Float> Destination<R> for Outputs<R> {
    fn room(&mut self, count: usize) -> Result<(&mut [R], Option<Vectors<'_, R>>)> {
        if count > self.capacity {
            return Err(Fault::NoRoom { needed: count });
        }
        if count == 0 {
            return Ok((&mut [], None));
        }
        // SAFETY: `solve` checked the pointers and `ldv`, and `count` is within the capacity.
        unsafe {
            let vectors = (!self.vectors.is_null()).then(|| {
                Vectors::Columns(MatMut::from_raw(self.vectors, self.order, count, self.ldv))
            });
            Ok((slice::from_raw_parts_mut(self.values, count), vectors))
        }
    }
}

/// # Safety
/// `selection` and `outputs` are as for [`mathpack_dense_f64`].
unsafe fn solve<'a, R: Float>(
    routine: &'static str,
    max_order: usize,
    problem: impl FnOnce() -> Result<Problem<'a, R>>,
    selection: *const RawSelection,
    mut outputs: Outputs<R>,
) -> c_int {
    let mut found = 0;
    let call = Call { routine, bits: R::BITS, order: outputs.order as i64, max_order };
    let outcome = call.run(|cx, order| {
        let (problem, with_vectors) = (problem()?, !outputs.vectors.is_null());
        if outputs.capacity > 0 {
            require!("values" => outputs.values);
        }
        if with_vectors {
            leading_dimension(outputs.ldv as i64, order)?;
        }
        // SAFETY: as the caller promises. A field that is not read need not be initialised.
        let selection = unsafe {
            match if selection.is_null() { MATHPACK_ALL } else { (*selection).kind } {
                MATHPACK_ALL => Selection::All,
                MATHPACK_INDICES => Selection::Indices((*selection).begin..(*selection).end),
                MATHPACK_INTERVAL => {
                    Selection::Interval { above: (*selection).above, up_to: (*selection).up_to }
                }
                _ => return Err(Fault::Constant("kind")),
            }
        };
        found = solve_selection(cx, routine, problem, selection, with_vectors, &mut outputs)?;
        Ok(())
    });
    if !outputs.count.is_null() {
        // SAFETY: as the caller promises.
        unsafe {
            outputs.count.write(if let Err(Fault::NoRoom { needed }) = outcome {
                needed
            } else {
                found
            })
        };
    }
    report::record(&outcome)
}
