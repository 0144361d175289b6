//! Further names for TRIDMX, QR, TRANSF and `householder`. The header omits them, so as not to reserve names like
//! `qr`.
//!
//! Fortran compilers may drop the underscore, or use upper case. The `mathpack_core_` names are called by
//! `packaging/old_name.c`, and are not part of the public interface.

use super::rc4000::packed;
use super::univac;
use std::ffi::c_int;

/// Exports one function under the name `$core` and, unless only the core is built, under each name `$old`.
macro_rules! aliases {
    ($core:ident $(, $old:ident)*: $arguments:tt => $call:expr) => {
        aliases!(@export $core $arguments $call);
        $(#[cfg(not(mathpack_core_only))] aliases!(@export $old $arguments $call);)*
    };
    (@export $name:ident $arguments:tt $call:expr) => {
        /// # Safety
        /// As for the name with an underscore.
        #[unsafe(no_mangle)]
        #[allow(non_snake_case)]
        unsafe extern "C" fn $name $arguments {
            // SAFETY: as the caller promises.
            unsafe { $call }
        }
    };
}

/// Exports `mathpack_last_status` as a FORTRAN 77 function. The result fills a register, and so
/// suits either size of INTEGER.
macro_rules! status_functions {
    ($($name:ident),+) => {$(
        #[unsafe(no_mangle)]
        #[allow(non_snake_case)]
        extern "C" fn $name() -> isize {
            super::report::last_status() as isize
        }
    )+};
}

// f2c gives a second underscore to a name that contains one.
status_functions!(
    mathpack_last_status_,
    mathpack_last_status__,
    MATHPACK_LAST_STATUS,
    MATHPACK_LAST_STATUS_
);

type Integer = *const c_int;
type Singles = *mut f32;
type Doubles = *mut f64;

aliases!(mathpack_core_tridmx, tridmx, TRIDMX: (n: Integer, m: Integer, t: Singles, a: Singles, b: Singles)
    => univac::tridmx("TRIDMX", n, m, t, a, b));
aliases!(mathpack_core_dtridmx, dtridmx, DTRIDMX: (n: Integer, m: Integer, t: Doubles, a: Doubles, b: Doubles)
    => univac::tridmx("DTRIDMX", n, m, t, a, b));

aliases!(mathpack_core_qr, qr, QR:
    (n: Integer, a: Singles, b: Singles, e: Singles, x: Singles, _: Singles, _: Singles, _: Singles, m: Integer)
    => univac::qr("QR", n, a, b, e, x, m));
aliases!(mathpack_core_dqr, dqr, DQR:
    (n: Integer, a: Doubles, b: Doubles, e: Doubles, x: Doubles,
     _: Doubles, _: Doubles, _: Doubles, m: Integer)
    => univac::qr("DQR", n, a, b, e, x, m));

aliases!(mathpack_core_transf, transf, TRANSF: (n: Integer, t: Singles, x: Singles, _: Singles, m: Integer)
    => univac::transf("TRANSF", n, t, x, m));
aliases!(mathpack_core_dtransf, dtransf, DTRANSF: (n: Integer, t: Doubles, x: Doubles, _: Doubles, m: Integer)
    => univac::transf("DTRANSF", n, t, x, m));

// The functions that TRIDMX, QR and TRANSF call in libmathpack_r8, where REAL has 8 bytes.
aliases!(mathpack_core_tridmx_r8: (n: Integer, m: Integer, t: Doubles, a: Doubles, b: Doubles)
    => univac::tridmx("TRIDMX", n, m, t, a, b));
aliases!(mathpack_core_qr_r8:
    (n: Integer, a: Doubles, b: Doubles, e: Doubles, x: Doubles,
     _: Doubles, _: Doubles, _: Doubles, m: Integer)
    => univac::qr("QR", n, a, b, e, x, m));
aliases!(mathpack_core_transf_r8: (n: Integer, t: Doubles, x: Doubles, _: Doubles, m: Integer)
    => univac::transf("TRANSF", n, t, x, m));

aliases!(mathpack_core_householder, HOUSEHOLDER:
    (n: Integer, m1: Integer, m2: Integer, a: Doubles, ev: Doubles, x: Doubles, eps1: Doubles)
    => packed("HOUSEHOLDER", n, [m1, m2], a, ev, x, eps1));
aliases!(mathpack_core_shouseholder, shouseholder, SHOUSEHOLDER:
    (n: Integer, m1: Integer, m2: Integer, a: Singles, ev: Singles, x: Singles, eps1: Singles)
    => packed("SHOUSEHOLDER", n, [m1, m2], a, ev, x, eps1));
