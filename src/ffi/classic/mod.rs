//! EISPACK's and NAG's routines, in DOUBLE PRECISION, and IMSL's. `packaging/old_name.c` exports their names.

mod eispack;
mod imsl;
mod nag;

use super::storage::Storage;
use crate::view::Unaligned;
use std::ffi::{c_int, c_void};

/// A pointer to a caller's argument. Invariant: it is null, or points to what the routine's manual requires.
#[derive(Clone, Copy, PartialEq)]
#[repr(transparent)]
struct Argument(*mut c_void);

impl Argument {
    /// Reads an INTEGER. A null pointer reads as -1, which is not a valid order or dimension.
    fn integer(self) -> c_int {
        // SAFETY: by the invariant of `Argument`.
        unsafe { self.0.cast::<c_int>().as_ref() }.map_or(-1, |value| *value)
    }

    fn set(self, value: c_int) {
        if !self.0.is_null() {
            // SAFETY: by the invariant of `Argument`.
            unsafe { self.0.cast::<c_int>().write(value) };
        }
    }

    fn reals(self) -> *mut Unaligned {
        self.0.cast()
    }

    fn lower(self, stride: Self) -> Storage<Unaligned> {
        Storage::Dense { a: self.reals(), stride: stride.integer().into(), is_upper: false }
    }

    fn upper(self, stride: Self) -> Storage<Unaligned> {
        Storage::Dense { a: self.reals(), stride: stride.integer().into(), is_upper: true }
    }

    /// The array for vectors, with its leading dimension.
    fn columns(self, stride: Self) -> (*mut Unaligned, c_int) {
        (self.reals(), stride.integer())
    }
}

/// Runs the named routine.
///
/// # Safety
/// `name` is in upper case and padded with blanks. `list` holds that routine's arguments.
#[unsafe(no_mangle)]
unsafe extern "C" fn mathpack_core_classic(name: &[u8; 6], list: *const Argument) {
    // SAFETY: as the caller promises.
    unsafe {
        match name {
            b"RS    " => eispack::rs(*list.cast()),
            b"RSP   " => eispack::rsp(*list.cast()),
            b"RSG   " => eispack::rsg(*list.cast()),
            b"TRED2 " => eispack::tred2(*list.cast()),
            b"TQL2  " => eispack::tql2(*list.cast()),
            b"F02AAF" => nag::f02aaf(*list.cast()),
            b"F02ABF" => nag::f02abf(*list.cast()),
            b"F02AEF" => nag::f02aef(*list.cast()),
            _ => super::driver::refuse_unknown(name),
        }
    }
}

/// The same for CH, which a core of release 0.1.0 does not know.
///
/// # Safety
/// `list` holds its arguments.
#[unsafe(no_mangle)]
unsafe extern "C" fn mathpack_core_ch(_name: &[u8; 6], list: *const Argument) {
    // SAFETY: as the caller promises.
    eispack::ch(unsafe { *list.cast() })
}
