//! The status codes of the C interface.
#![forbid(unsafe_code)]

use crate::error::{Fault, Result};
use std::ffi::{CStr, c_int};

/// The call succeeded.
pub const MATHPACK_OK: c_int = 0;
/// An argument that is needed is a null pointer.
pub const MATHPACK_NULL_POINTER: c_int = 1;
/// The order is negative or too large, or a leading dimension is below the order.
pub const MATHPACK_BAD_DIMENSION: c_int = 2;
/// The index range or the interval is not valid.
pub const MATHPACK_BAD_SELECTION: c_int = 3;
/// The input holds a NaN or an infinity.
pub const MATHPACK_NOT_FINITE: c_int = 4;
/// TRANSF was given a T that did not come from TRIDMX.
pub const MATHPACK_NOT_REFLECTORS: c_int = 5;
/// A result is too large for the caller's precision.
pub const MATHPACK_OVERFLOW: c_int = 6;
/// The workspace could not be allocated.
pub const MATHPACK_NO_MEMORY: c_int = 7;
/// An iteration reached its cap.
pub const MATHPACK_NO_CONVERGENCE: c_int = 8;
/// The library has a defect.
pub const MATHPACK_INTERNAL_ERROR: c_int = 9;
/// An argument that takes one of a few constants has some other value.
pub const MATHPACK_BAD_CONSTANT: c_int = 10;
/// More eigenvalues were selected than the output has room for.
pub const MATHPACK_NO_ROOM: c_int = 11;
/// The B of a generalised problem is not positive definite.
pub const MATHPACK_NOT_DEFINITE: c_int = 12;

#[inline]
pub fn of(outcome: &Result<()>) -> c_int {
    match outcome {
        Ok(()) => MATHPACK_OK,
        Err(Fault::Null(_)) => MATHPACK_NULL_POINTER,
        Err(
            Fault::Order { .. }
            | Fault::LeadingDimension { .. }
            | Fault::Length { .. }
            | Fault::BOrder { .. }
            | Fault::FiveArguments,
        ) => MATHPACK_BAD_DIMENSION,
        Err(Fault::Indices { .. } | Fault::Interval { .. }) => MATHPACK_BAD_SELECTION,
        Err(Fault::NotFinite { .. } | Fault::BNotFinite { .. }) => MATHPACK_NOT_FINITE,
        Err(Fault::NotDefinite { .. }) => MATHPACK_NOT_DEFINITE,
        Err(Fault::NotReflector { .. }) => MATHPACK_NOT_REFLECTORS,
        Err(Fault::Overflow { .. }) => MATHPACK_OVERFLOW,
        Err(Fault::NoMemory { .. }) => MATHPACK_NO_MEMORY,
        Err(Fault::NoConvergence) => MATHPACK_NO_CONVERGENCE,
        Err(Fault::Panic | Fault::UnknownRoutine) => MATHPACK_INTERNAL_ERROR,
        Err(Fault::Constant(_)) => MATHPACK_BAD_CONSTANT,
        Err(Fault::Illegal { status, .. }) => *status,
        Err(Fault::NoRoom { .. }) => MATHPACK_NO_ROOM,
    }
}

pub fn message(status: c_int) -> &'static CStr {
    match status {
        MATHPACK_OK => c"success",
        MATHPACK_NULL_POINTER => c"an argument is a null pointer",
        MATHPACK_BAD_DIMENSION => c"the order or a leading dimension is not valid",
        MATHPACK_BAD_SELECTION => c"the index range or the interval is not valid",
        MATHPACK_NOT_FINITE => c"the input holds a NaN or an infinity",
        MATHPACK_NOT_REFLECTORS => c"T did not come from TRIDMX",
        MATHPACK_OVERFLOW => c"a result is too large to represent",
        MATHPACK_NO_MEMORY => c"the workspace could not be allocated",
        MATHPACK_NO_CONVERGENCE => c"an iteration did not converge",
        MATHPACK_INTERNAL_ERROR => c"internal error",
        MATHPACK_BAD_CONSTANT => c"an argument is not one of its constants",
        MATHPACK_NO_ROOM => c"the output has no room for all the selected eigenvalues",
        MATHPACK_NOT_DEFINITE => c"B is not positive definite",
        _ => c"unknown status",
    }
}
