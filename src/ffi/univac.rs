//! TRIDMX, QR and TRANSF.

use super::{leading_dimension, old_routine, poison, require};
use crate::call::contain_panic;
use crate::check;
use crate::float::Float;
use crate::runtime::Line;
use crate::solve;
use crate::view::{LowerMut, LowerRef, MatMut, MatRef, Storable};
use std::ffi::c_int;
use std::slice;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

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
    // dimensions once they are known to be valid, and no two views of T are alive at once.
    unsafe {
        old_routine::<R>(routine, n, |cx, order| {
            require!("M" => m, "T" => t, "A" => a, "B" => b);
            let stride = leading_dimension(m.read().into(), order)?;
            contain_panic(|| {
                warn_of_upper_triangle(routine, MatRef::from_raw(t, order, order, stride));
                let check = cx.settings.check.then(|| {
                    check::Reduction::before(
                        cx,
                        routine,
                        slice::from_raw_parts(t, (order - 1) * stride + order),
                        order,
                        stride,
                    )
                });
                let (diagonal, off_diagonal) =
                    solve::tridiagonalize(cx, LowerMut::from_raw(t, order, stride))?;
                a.copy_from_nonoverlapping(diagonal.as_ptr(), order);
                b.copy_from_nonoverlapping(off_diagonal.as_ptr(), order);
                if let Some(check) = check {
                    check.after(LowerRef::from_raw(t, order, stride), diagonal, &off_diagonal[1..]);
                }
                Ok(())
            })
            .inspect_err(|_| [a, b].into_iter().for_each(|output| poison(output, order)))
        });
    }
}

/// Nobody knows which triangle the original read, so a program may have filled only the other.
/// The upper triangle is read only if everything below the diagonal is zero.
#[inline]
fn warn_of_upper_triangle<R: Float>(routine: &str, matrix: MatRef<R>) {
    static HAS_WARNED: AtomicBool = AtomicBool::new(false);
    let order = matrix.rows();
    let is_zero = |j, rows| matrix.part_of_column(j, rows).iter().all(|&x| x == R::ZERO);
    if (0..order).all(|j| is_zero(j, j + 1..order))
        && !HAS_WARNED.load(Relaxed)
        && !(0..order).all(|j| is_zero(j, 0..j))
        && !HAS_WARNED.swap(true, Relaxed)
    {
        Line::new(format_args!("{routine}: warning: T is zero below its diagonal but not above; the upper triangle is ignored")).print();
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
            contain_panic(|| {
                let input = || {
                    (slice::from_raw_parts(a, order), slice::from_raw_parts(b.add(1), order - 1))
                };
                let (diagonal, off_diagonal) = input();
                if cx.settings.check {
                    check::inspect_tridiagonal(routine, diagonal, off_diagonal);
                }
                let values = solve::by_modulus(cx, [diagonal, off_diagonal], vectors())?;
                if cx.settings.check {
                    let (diagonal, off_diagonal) = input();
                    check::eigenpairs(
                        cx,
                        routine,
                        solve::Problem::Tridiagonal { diagonal, off_diagonal },
                        values,
                        solve::Vectors::Columns(vectors()),
                    );
                }
                b.write_bytes(0, order);
                a.copy_from_nonoverlapping(values.as_ptr(), order);
                e.copy_from_nonoverlapping(values.as_ptr(), order);
                Ok(())
            })
            .inspect_err(|_| {
                vectors().fill(Float::of(f64::NAN));
                // Where E is an input too, keeping the input comes first.
                if [a, b]
                    .iter()
                    .all(|input| input.addr().abs_diff(e.addr()) >= order * size_of::<R>())
                {
                    poison(e, order);
                }
            })
        });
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
    // dimensions once they are known to be valid, and no two views of X are alive at once.
    unsafe {
        old_routine::<R>(routine, n, |cx, order| {
            require!("T" => t, "X" => x, "M" => m);
            let stride = leading_dimension(m.read().into(), order)?;
            let (triangle, vectors) = (LowerRef::from_raw(t, order, stride), || {
                MatMut::from_raw(x, order, order, stride)
            });
            let check = cx
                .settings
                .check
                .then(|| check::Transformation::before(cx, routine, vectors().into_ref()));
            solve::transform(cx, triangle, vectors())?;
            if let Some(check) = check {
                check.after(triangle, vectors().into_ref());
            }
            Ok(())
        });
    }
}
