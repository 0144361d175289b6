//! The interface for new C code: one call for each kind of storage and precision.

use super::storage::Storage;
use super::{leading_dimension, report, require};
use crate::api::{Selection, solve_selection};
use crate::call::Call;
use crate::error::{Fault, MAX_ORDER, Result};
use crate::float::Float;
use crate::pencil::Form;
use crate::problem::{Destination, PencilB, Vectors};
use crate::scalar::Scalar;
use crate::view::{MatMut, Storable};
use std::ffi::c_int;
use std::slice;

/// The lower triangle is given.
pub const MATHPACK_LOWER: c_int = 1;
/// The upper triangle is given.
pub const MATHPACK_UPPER: c_int = 2;

/// The problem is A x = lambda B x, and the vectors have X' B X = I.
pub const MATHPACK_AX_BX: c_int = 1;
/// The problem is A B x = lambda x, and the vectors have X' B X = I.
pub const MATHPACK_ABX: c_int = 2;
/// The problem is B A x = lambda x, and the vectors have X' inv(B) X = I.
pub const MATHPACK_BAX: c_int = 3;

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
    unsafe { solve("mathpack_dense_f64", dense(a, lda, triangle), None, selection, outputs) }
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
    unsafe { solve("mathpack_dense_f32", dense(a, lda, triangle), None, selection, outputs) }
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
    unsafe { solve("mathpack_packed_f64", packed(a, triangle), None, selection, outputs) }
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
    unsafe { solve("mathpack_packed_f32", packed(a, triangle), None, selection, outputs) }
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
            Ok(Storage::tridiagonal(diagonal, off_diagonal)),
            None,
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
            Ok(Storage::tridiagonal(diagonal, off_diagonal)),
            None,
            selection,
            outputs,
        )
    }
}

/// Solves a generalised problem of two dense symmetric matrices, of which B is positive definite.
///
/// - `b`, `ldb` (in): the matrix B, as `a` and `lda` are A. `triangle` is for both.
/// - `form` (in): `MATHPACK_AX_BX`, `MATHPACK_ABX` or `MATHPACK_BAX`, which also says how the
///   vectors are normalised.
/// - `count` (out): with `MATHPACK_NOT_DEFINITE`, the order of B's first leading minor that is
///   not positive.
///
/// # Safety
/// The other arguments are as for `mathpack_dense_f64`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mathpack_generalized_f64(
    n: usize,
    a: *const f64,
    lda: usize,
    b: *const f64,
    ldb: usize,
    triangle: c_int,
    form: c_int,
    selection: *const RawSelection,
    capacity: usize,
    count: *mut usize,
    values: *mut f64,
    vectors: *mut f64,
    ldv: usize,
) -> c_int {
    let [a, b] = [dense(a, lda, triangle), dense(b, ldb, triangle)];
    let outputs = Outputs::new(n, capacity, count, [values, vectors], ldv);
    // SAFETY: as the caller promises.
    unsafe { solve("mathpack_generalized_f64", a, Some((b, form)), selection, outputs) }
}

/// `mathpack_generalized_f64` in single precision.
///
/// # Safety
/// The arguments are as for `mathpack_generalized_f64`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mathpack_generalized_f32(
    n: usize,
    a: *const f32,
    lda: usize,
    b: *const f32,
    ldb: usize,
    triangle: c_int,
    form: c_int,
    selection: *const RawSelection,
    capacity: usize,
    count: *mut usize,
    values: *mut f32,
    vectors: *mut f32,
    ldv: usize,
) -> c_int {
    let [a, b] = [dense(a, lda, triangle), dense(b, ldb, triangle)];
    let outputs = Outputs::new(n, capacity, count, [values, vectors], ldv);
    // SAFETY: as the caller promises.
    unsafe { solve("mathpack_generalized_f32", a, Some((b, form)), selection, outputs) }
}

/// The `Form` for `MATHPACK_AX_BX`, `MATHPACK_ABX` or `MATHPACK_BAX`, which equal LAPACK's ITYPE 1, 2 and 3.
pub fn numbered_form(number: c_int) -> Option<Form> {
    match number {
        MATHPACK_AX_BX => Some(Form::AxBx),
        MATHPACK_ABX => Some(Form::ABx),
        MATHPACK_BAX => Some(Form::BAx),
        _ => None,
    }
}

pub(super) fn is_upper(triangle: c_int) -> Result<bool> {
    match triangle {
        MATHPACK_LOWER | MATHPACK_UPPER => Ok(triangle == MATHPACK_UPPER),
        _ => Err(Fault::Constant("triangle")),
    }
}

fn dense<R: Storable>(a: *const R, lda: usize, triangle: c_int) -> Result<Storage<R::Stored>> {
    Ok(Storage::dense(a, lda as i64, is_upper(triangle)?))
}

fn packed<R: Storable>(a: *const R, triangle: c_int) -> Result<Storage<R::Stored>> {
    Ok(Storage::packed(a, is_upper(triangle)?))
}

/// The output arguments. Invariant: the pointers are as [`mathpack_dense_f64`] documents them.
pub(super) struct Outputs<R> {
    order: usize,
    capacity: usize,
    count: *mut usize,
    values: *mut R,
    vectors: *mut R,
    ldv: usize,
}

impl<R> Outputs<R> {
    pub(super) fn new<T: Storable<Stored = R>>(
        order: usize,
        capacity: usize,
        count: *mut usize,
        [values, vectors]: [*mut T; 2],
        ldv: usize,
    ) -> Self {
        Self { order, capacity, count, values: values.cast(), vectors: vectors.cast(), ldv }
    }
}

impl<E: Scalar> Destination<E> for Outputs<E::Real> {
    fn arrays(&mut self, count: usize) -> Result<(&mut [E::Real], Option<Vectors<'_, E>>)> {
        if count > self.capacity {
            return Err(Fault::NoRoom { needed: count });
        }
        if count == 0 {
            return Ok((&mut [], None));
        }
        // SAFETY: `solve` checked the pointers and `ldv`, and `count` is within the capacity.
        unsafe {
            let vectors = (!self.vectors.is_null()).then(|| {
                Vectors::Columns(MatMut::from_raw(self.vectors.cast(), self.order, count, self.ldv))
            });
            Ok((slice::from_raw_parts_mut(self.values, count), vectors))
        }
    }
}

/// # Safety
/// The arguments are as for [`mathpack_generalized_f64`].
pub(super) unsafe fn solve<E: Scalar>(
    routine: &'static str,
    matrix: Result<Storage<E>>,
    pencil_b: Option<(Result<Storage<E>>, c_int)>,
    selection: *const RawSelection,
    mut outputs: Outputs<E::Real>,
) -> c_int {
    let mut found = 0;
    let max_order = matrix.map_or(MAX_ORDER, Storage::max_order);
    let call = Call { routine, bits: E::Real::BITS, order: outputs.order as i64, max_order };
    let outcome = call.run(|cx, order| {
        // SAFETY: as the caller promises.
        let view = |matrix: Result<Storage<E>>| unsafe { matrix?.view(order) };
        let (problem, with_vectors) = (view(matrix)?, !outputs.vectors.is_null());
        let pencil_b = pencil_b.map(|(b, form)| {
            let form = numbered_form(form).ok_or(Fault::Constant("form"))?;
            Ok(PencilB { matrix: view(b)?, form, factor: None })
        });
        let pencil_b = pencil_b.transpose()?;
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
        found =
            solve_selection(cx, routine, problem, pencil_b, selection, with_vectors, &mut outputs)?;
        Ok(())
    });
    if !outputs.count.is_null() {
        let count = match outcome {
            Err(Fault::NoRoom { needed }) => needed,
            Err(Fault::NotDefinite { minor }) => minor,
            _ => found,
        };
        // SAFETY: as the caller promises.
        unsafe { outputs.count.write(count) };
    }
    report::record(&outcome)
}
