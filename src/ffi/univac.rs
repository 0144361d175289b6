//! TRIDMX, QR and TRANSF.

use super::{leading_dimension, old_routine, poison, require};
use crate::call::contain_panic;
use crate::float::Float;
use crate::view::{LowerRef, MatMut, Storable};
use crate::watched;
use std::ffi::c_int;
use std::slice;

/// Fortran's default REAL. The header makes it 8 bytes for libmathpack_r8.
pub type DefaultReal = f32;

/// TRIDMX: reduces a symmetric matrix to tridiagonal form, Q'TQ.
///
/// - `n` (in): the order, 0 to 100000.
/// - `m` (in): the leading dimension of `t`, at least `n`.
/// - `t` (in, out): T(M,N). On entry its lower triangle holds the matrix. On exit T(r..N, r-1)
///   holds w[r], for r = 2..N-1, where Q = (I - 2 w[2] w[2]') ... (I - 2 w[N-1] w[N-1]').
///   Each w has length 1 or is zero. Nothing outside the lower triangle is written.
/// - `a` (out): A(N), the diagonal.
/// - `b` (out): B(N). B(2..N) is the off-diagonal, and B(1) is 0.
///
/// # Safety
/// Each pointer is null or points to what is described. The arrays do not overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tridmx_(
    n: *const c_int,
    m: *const c_int,
    t: *mut DefaultReal,
    a: *mut DefaultReal,
    b: *mut DefaultReal,
) {
    // SAFETY: as the caller promises.
    unsafe { tridmx("TRIDMX", n, m, t, a, b) }
}

/// QR: finds all the eigenvalues and eigenvectors of a symmetric tridiagonal matrix.
///
/// - `n` (in): the order, 0 to 100000.
/// - `a` (in, out): A(N), the diagonal. On exit it equals E.
/// - `b` (in, out): B(N). B(2..N) is the off-diagonal, and B(1) is not read. On exit it is zero.
/// - `e` (out): E(N), the eigenvalues by decreasing modulus, the positive one first in a tie.
/// - `x` (out): X(M,N). Column K is the unit eigenvector of E(K), with X(1,K) >= 0.
/// - `w1`, `w2`, `w3`: never touched. They may be null, or overlap anything.
/// - `m` (in): the leading dimension of `x`, at least `n`.
///
/// # Safety
/// Each pointer is null or points to what is described. `e` may be `a`; no other arrays overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qr_(
    n: *const c_int,
    a: *mut DefaultReal,
    b: *mut DefaultReal,
    e: *mut DefaultReal,
    x: *mut DefaultReal,
    w1: *mut DefaultReal,
    w2: *mut DefaultReal,
    w3: *mut DefaultReal,
    m: *const c_int,
) {
    let _ = (w1, w2, w3);
    // SAFETY: as the caller promises.
    unsafe { qr("QR", n, a, b, e, x, m) }
}

/// TRANSF: replaces X by QX, which turns QR's eigenvectors into those of TRIDMX's matrix.
///
/// - `n` (in): the order, 0 to 100000.
/// - `t` (in): T(M,N), as TRIDMX left it.
/// - `x` (in, out): X(M,N), any finite matrix.
/// - `w`: never touched. It may be null, or overlap anything.
/// - `m` (in): the leading dimension of `t` and `x`, at least `n`.
///
/// # Safety
/// Each pointer is null or points to what is described. `t` and `x` do not overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn transf_(
    n: *const c_int,
    t: *const DefaultReal,
    x: *mut DefaultReal,
    w: *mut DefaultReal,
    m: *const c_int,
) {
    let _ = w;
    // SAFETY: as the caller promises.
    unsafe { transf("TRANSF", n, t, x, m) }
}

/// TRIDMX in double precision.
///
/// # Safety
/// The arguments are as for `tridmx_`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dtridmx_(
    n: *const c_int,
    m: *const c_int,
    t: *mut f64,
    a: *mut f64,
    b: *mut f64,
) {
    // SAFETY: as the caller promises.
    unsafe { tridmx("DTRIDMX", n, m, t, a, b) }
}

/// QR in double precision.
///
/// # Safety
/// The arguments are as for `qr_`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dqr_(
    n: *const c_int,
    a: *mut f64,
    b: *mut f64,
    e: *mut f64,
    x: *mut f64,
    w1: *mut f64,
    w2: *mut f64,
    w3: *mut f64,
    m: *const c_int,
) {
    let _ = (w1, w2, w3);
    // SAFETY: as the caller promises.
    unsafe { qr("DQR", n, a, b, e, x, m) }
}

/// TRANSF in double precision.
///
/// # Safety
/// The arguments are as for `transf_`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dtransf_(
    n: *const c_int,
    t: *const f64,
    x: *mut f64,
    w: *mut f64,
    m: *const c_int,
) {
    let _ = w;
    // SAFETY: as the caller promises.
    unsafe { transf("DTRANSF", n, t, x, m) }
}

/// # Safety
/// As for [`tridmx_`].
#[inline(never)]
pub unsafe fn tridmx<R: Storable>(
    routine: &'static str,
    n: *const c_int,
    m: *const c_int,
    t: *mut R,
    a: *mut R,
    b: *mut R,
) {
    let (t, a, b) = (t.cast::<R::Stored>(), a.cast::<R::Stored>(), b.cast::<R::Stored>());
    // SAFETY: no pointer is used before it is known not to be null, each view stays within the
    // dimensions once they are known to be valid, and the whole of T is borrowed only before it is written.
    unsafe {
        old_routine::<R>(routine, n, |cx, order| {
            require!("M" => m, "T" => t, "A" => a, "B" => b);
            let stride = leading_dimension(m.read().into(), order)?;
            let square = MatMut::from_raw(t, order, order, stride);
            let whole_array = || (slice::from_raw_parts(t, (order - 1) * stride + order), stride);
            let (diagonal, off_diagonal) =
                contain_panic(|| watched::tridiagonalize(cx, routine, square, whole_array))
                    .inspect_err(|_| [a, b].into_iter().for_each(|output| poison(output, order)))?;
            a.copy_from_nonoverlapping(diagonal.as_ptr(), order);
            b.copy_from_nonoverlapping(off_diagonal.as_ptr(), order);
            Ok(())
        });
    }
}

/// # Safety
/// As for [`qr_`].
#[inline(never)]
pub unsafe fn qr<R: Storable>(
    routine: &'static str,
    n: *const c_int,
    a: *mut R,
    b: *mut R,
    e: *mut R,
    x: *mut R,
    m: *const c_int,
) {
    let (a, b, e, x) = (
        a.cast::<R::Stored>(),
        b.cast::<R::Stored>(),
        e.cast::<R::Stored>(),
        x.cast::<R::Stored>(),
    );
    // SAFETY: no pointer is used before it is known not to be null, and each view stays within the
    // dimensions once they are known to be valid. A and B are borrowed only until the solve ends,
    // and are written, like E, through their pointers alone.
    unsafe {
        old_routine::<R>(routine, n, |cx, order| {
            require!("A" => a, "B" => b, "E" => e, "X" => x, "M" => m);
            let stride = leading_dimension(m.read().into(), order)?;
            let vectors = || MatMut::from_raw(x, order, order, stride);
            let matrix =
                [slice::from_raw_parts(a, order), slice::from_raw_parts(b.add(1), order - 1)];
            let values = contain_panic(|| watched::by_modulus(cx, routine, matrix, vectors()))
                .inspect_err(|_| poison_pairs([a, b], e, vectors()))?;
            b.write_bytes(0, order);
            a.copy_from_nonoverlapping(values.as_ptr(), order);
            e.copy_from_nonoverlapping(values.as_ptr(), order);
            Ok(())
        });
    }
}

/// Fills QR's outputs with NaN. Where E is an input too, keeping the input comes first.
///
/// # Safety
/// `e` is writable for as many elements as `vectors` has rows.
#[cold]
unsafe fn poison_pairs<R: Float>(inputs: [*mut R; 2], e: *mut R, mut vectors: MatMut<R>) {
    vectors.fill(R::of(f64::NAN));
    if inputs.iter().all(|input| input.addr().abs_diff(e.addr()) >= vectors.rows() * size_of::<R>())
    {
        // SAFETY: as the caller promises.
        unsafe { poison(e, vectors.rows()) };
    }
}

/// # Safety
/// As for [`transf_`].
#[inline(never)]
pub unsafe fn transf<R: Storable>(
    routine: &'static str,
    n: *const c_int,
    t: *const R,
    x: *mut R,
    m: *const c_int,
) {
    let (t, x) = (t.cast::<R::Stored>(), x.cast::<R::Stored>());
    // SAFETY: no pointer is used before it is known not to be null, each view stays within the
    // dimensions once they are known to be valid.
    unsafe {
        old_routine::<R>(routine, n, |cx, order| {
            require!("T" => t, "X" => x, "M" => m);
            let stride = leading_dimension(m.read().into(), order)?;
            let triangle = LowerRef::from_raw(t, order, stride);
            watched::transform(cx, routine, triangle, MatMut::from_raw(x, order, order, stride))
        });
    }
}
