//! The old routines under the other names that Fortran compilers give them: with no underscore,
//! and in upper case. The header leaves these out, so that it does not claim names like `qr`.

use super::rc4000::packed;
use super::univac::{self, DefaultReal};
use std::ffi::c_int;

/// Exports the same function under each of the names.
macro_rules! aliases {
    ($($name:ident),+: $arguments:tt => $call:expr) => {$(
        /// # Safety
        /// As for the name with an underscore.
        #[unsafe(no_mangle)]
        #[allow(non_snake_case)]
        unsafe extern "C" fn $name $arguments {
            // SAFETY: as the caller promises.
            unsafe { $call }
        }
    )+};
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
status_functions!(mathpack_last_status_, mathpack_last_status__, MATHPACK_LAST_STATUS);

type Integer = *const c_int;
type Reals = *mut DefaultReal;
type Singles = *mut f32;
type Doubles = *mut f64;

aliases!(tridmx, TRIDMX: (n: Integer, m: Integer, t: Reals, a: Reals, b: Reals)
    => univac::tridmx("TRIDMX", n, m, t, a, b));
aliases!(dtridmx, DTRIDMX: (n: Integer, m: Integer, t: Doubles, a: Doubles, b: Doubles)
    => univac::tridmx("DTRIDMX", n, m, t, a, b));

aliases!(qr, QR:
    (n: Integer, a: Reals, b: Reals, e: Reals, x: Reals, _: Reals, _: Reals, _: Reals, m: Integer)
    => univac::qr("QR", n, a, b, e, x, m));
aliases!(dqr, DQR:
    (n: Integer, a: Doubles, b: Doubles, e: Doubles, x: Doubles,
     _: Doubles, _: Doubles, _: Doubles, m: Integer)
    => univac::qr("DQR", n, a, b, e, x, m));

aliases!(transf, TRANSF: (n: Integer, t: Reals, x: Reals, _: Reals, m: Integer)
    => univac::transf("TRANSF", n, t, x, m));
aliases!(dtransf, DTRANSF: (n: Integer, t: Doubles, x: Doubles, _: Doubles, m: Integer)
    => univac::transf("DTRANSF", n, t, x, m));

// What TRIDMX, QR and TRANSF lead to in libmathpack_r8. These are no part of the interface.
aliases!(mathpack_core_tridmx_r8: (n: Integer, m: Integer, t: Doubles, a: Doubles, b: Doubles)
    => univac::tridmx("TRIDMX", n, m, t, a, b));
aliases!(mathpack_core_qr_r8:
    (n: Integer, a: Doubles, b: Doubles, e: Doubles, x: Doubles,
     _: Doubles, _: Doubles, _: Doubles, m: Integer)
    => univac::qr("QR", n, a, b, e, x, m));
aliases!(mathpack_core_transf_r8: (n: Integer, t: Doubles, x: Doubles, _: Doubles, m: Integer)
    => univac::transf("TRANSF", n, t, x, m));

aliases!(HOUSEHOLDER:
    (n: Integer, m1: Integer, m2: Integer, a: Doubles, ev: Doubles, x: Doubles, eps1: Doubles)
    => packed("HOUSEHOLDER", n, [m1, m2], a, ev, x, eps1));
aliases!(shouseholder, SHOUSEHOLDER:
    (n: Integer, m1: Integer, m2: Integer, a: Singles, ev: Singles, x: Singles, eps1: Singles)
    => packed("SHOUSEHOLDER", n, [m1, m2], a, ev, x, eps1));
