//! The complex Hermitian counterparts of the calls in `modern`.

use super::modern::{Outputs, RawSelection, is_upper, solve};
use super::storage::Storage;
use crate::error::Result;
use crate::view::Storable;
use num_complex::Complex;
use std::ffi::{c_int, c_void};

/// Solves a dense complex Hermitian matrix. The diagonal's imaginary parts are not read.
///
/// - `a`, `vectors`: arrays of `double _Complex`, of `std::complex<double>`, or of any other pair of
///   a real and an imaginary part. `lda` and `ldv` count those pairs.
///
/// # Safety
/// The other arguments are as for `mathpack_dense_f64`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mathpack_hermitian_f64(
    n: usize,
    a: *const c_void,
    lda: usize,
    triangle: c_int,
    selection: *const RawSelection,
    capacity: usize,
    count: *mut usize,
    values: *mut f64,
    vectors: *mut c_void,
    ldv: usize,
) -> c_int {
    let a = hermitian::<f64>(a, Some(lda), triangle);
    let outputs = Outputs::new(n, capacity, count, [values, vectors.cast()], ldv);
    // SAFETY: as the caller promises.
    unsafe { solve("mathpack_hermitian_f64", a, None, selection, outputs) }
}

/// `mathpack_hermitian_f64` in single precision.
///
/// # Safety
/// The arguments are as for `mathpack_hermitian_f64`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mathpack_hermitian_f32(
    n: usize,
    a: *const c_void,
    lda: usize,
    triangle: c_int,
    selection: *const RawSelection,
    capacity: usize,
    count: *mut usize,
    values: *mut f32,
    vectors: *mut c_void,
    ldv: usize,
) -> c_int {
    let a = hermitian::<f32>(a, Some(lda), triangle);
    let outputs = Outputs::new(n, capacity, count, [values, vectors.cast()], ldv);
    // SAFETY: as the caller promises.
    unsafe { solve("mathpack_hermitian_f32", a, None, selection, outputs) }
}

/// Solves a packed complex Hermitian matrix.
///
/// # Safety
/// The arguments are as for `mathpack_packed_f64`, and complex as for `mathpack_hermitian_f64`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mathpack_hermitian_packed_f64(
    n: usize,
    a: *const c_void,
    triangle: c_int,
    selection: *const RawSelection,
    capacity: usize,
    count: *mut usize,
    values: *mut f64,
    vectors: *mut c_void,
    ldv: usize,
) -> c_int {
    let a = hermitian::<f64>(a, None, triangle);
    let outputs = Outputs::new(n, capacity, count, [values, vectors.cast()], ldv);
    // SAFETY: as the caller promises.
    unsafe { solve("mathpack_hermitian_packed_f64", a, None, selection, outputs) }
}

/// `mathpack_hermitian_packed_f64` in single precision.
///
/// # Safety
/// The arguments are as for `mathpack_hermitian_packed_f64`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mathpack_hermitian_packed_f32(
    n: usize,
    a: *const c_void,
    triangle: c_int,
    selection: *const RawSelection,
    capacity: usize,
    count: *mut usize,
    values: *mut f32,
    vectors: *mut c_void,
    ldv: usize,
) -> c_int {
    let a = hermitian::<f32>(a, None, triangle);
    let outputs = Outputs::new(n, capacity, count, [values, vectors.cast()], ldv);
    // SAFETY: as the caller promises.
    unsafe { solve("mathpack_hermitian_packed_f32", a, None, selection, outputs) }
}

/// Solves a generalised problem of two complex Hermitian matrices, of which B is positive definite.
///
/// # Safety
/// The arguments are as for `mathpack_generalized_f64`, and complex as for `mathpack_hermitian_f64`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mathpack_hermitian_generalized_f64(
    n: usize,
    a: *const c_void,
    lda: usize,
    b: *const c_void,
    ldb: usize,
    triangle: c_int,
    form: c_int,
    selection: *const RawSelection,
    capacity: usize,
    count: *mut usize,
    values: *mut f64,
    vectors: *mut c_void,
    ldv: usize,
) -> c_int {
    let [a, b] =
        [(a, lda), (b, ldb)].map(|(x, stride)| hermitian::<f64>(x, Some(stride), triangle));
    let outputs = Outputs::new(n, capacity, count, [values, vectors.cast()], ldv);
    // SAFETY: as the caller promises.
    unsafe { solve("mathpack_hermitian_generalized_f64", a, Some((b, form)), selection, outputs) }
}

/// `mathpack_hermitian_generalized_f64` in single precision.
///
/// # Safety
/// The arguments are as for `mathpack_hermitian_generalized_f64`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mathpack_hermitian_generalized_f32(
    n: usize,
    a: *const c_void,
    lda: usize,
    b: *const c_void,
    ldb: usize,
    triangle: c_int,
    form: c_int,
    selection: *const RawSelection,
    capacity: usize,
    count: *mut usize,
    values: *mut f32,
    vectors: *mut c_void,
    ldv: usize,
) -> c_int {
    let [a, b] =
        [(a, lda), (b, ldb)].map(|(x, stride)| hermitian::<f32>(x, Some(stride), triangle));
    let outputs = Outputs::new(n, capacity, count, [values, vectors.cast()], ldv);
    // SAFETY: as the caller promises.
    unsafe { solve("mathpack_hermitian_generalized_f32", a, Some((b, form)), selection, outputs) }
}

fn hermitian<R: Storable>(
    a: *const c_void,
    stride: Option<usize>,
    triangle: c_int,
) -> Result<Storage<Complex<R::Stored>>> {
    let (a, is_upper) = (a.cast(), is_upper(triangle)?);
    Ok(stride.map_or(Storage::Packed { a, is_upper }, |stride| Storage::Dense {
        a,
        stride: stride as i64,
        is_upper,
    }))
}
