//! TRIDMX, QR, TRANSF and `householder`, under the names that the header declares.

use super::rc4000::packed;
use super::univac::{qr, transf, tridmx};
use std::ffi::c_int;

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

/// householder: finds a range of eigenvalues of a packed symmetric matrix, and their vectors.
///
/// - `n` (in): the order, 0 to 100000.
/// - `m1`, `m2` (in): the first and last eigenvalue wanted, counting from 1 at the smallest.
/// - `a` (in): the lower triangle by rows: element (i,j), j <= i, is `a[i(i-1)/2 + j - 1]`.
///   It may be overwritten.
/// - `ev` (out): the `m2 - m1 + 1` eigenvalues, ascending.
/// - `x` (out): X(M1:M2, 1:N+2). Component i of vector k is `x[(k-m1) + (i-1)*(m2-m1+1)]`.
///   Component N is not negative, and N+1 and N+2 are zero. Not touched if `*eps1` is negative,
///   and may then be null.
/// - `eps1` (in, out): on entry, negative for eigenvalues only. On exit, a bound on the error of
///   each eigenvalue. PASS A VARIABLE, AND SET IT BEFORE EVERY CALL.
///
/// # Safety
/// Each pointer is null or points to what is described. The arrays do not overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn householder(
    n: *const c_int,
    m1: *const c_int,
    m2: *const c_int,
    a: *mut f64,
    ev: *mut f64,
    x: *mut f64,
    eps1: *mut f64,
) {
    // SAFETY: as the caller promises.
    unsafe { packed("HOUSEHOLDER", n, [m1, m2], a, ev, x, eps1) }
}

/// householder under the name that Fortran calls.
///
/// # Safety
/// The arguments are as for `householder`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn householder_(
    n: *const c_int,
    m1: *const c_int,
    m2: *const c_int,
    a: *mut f64,
    ev: *mut f64,
    x: *mut f64,
    eps1: *mut f64,
) {
    // SAFETY: as the caller promises.
    unsafe { packed("HOUSEHOLDER", n, [m1, m2], a, ev, x, eps1) }
}

/// householder in single precision.
///
/// # Safety
/// The arguments are as for `householder`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shouseholder_(
    n: *const c_int,
    m1: *const c_int,
    m2: *const c_int,
    a: *mut f32,
    ev: *mut f32,
    x: *mut f32,
    eps1: *mut f32,
) {
    // SAFETY: as the caller promises.
    unsafe { packed("SHOUSEHOLDER", n, [m1, m2], a, ev, x, eps1) }
}
