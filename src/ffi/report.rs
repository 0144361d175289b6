//! Reports a refused call to a legacy routine: sets the status, and words a message with the routine's argument
//! names.

use crate::error::{Entry, Fault, Result};
use crate::runtime::{Line, Underflow, float_env};
use crate::status;
use std::cell::Cell;
use std::ffi::{c_char, c_int};
use std::fmt;
use std::sync::atomic::{AtomicPtr, AtomicU64, Ordering};

/// The most messages printed, so that a call that fails in a loop cannot fill the disk.
const MAX_LINES: u64 = 10;

type Handler = unsafe extern "C" fn(c_int, *const c_char);

/// Null, or a [`Handler`].
static HANDLER: AtomicPtr<()> = AtomicPtr::new(std::ptr::null_mut());

thread_local! {
    static LAST_STATUS: Cell<c_int> = const { Cell::new(0) };
}

pub fn last_status() -> c_int {
    LAST_STATUS.get()
}

/// Records the outcome as this thread's last status, and returns the status.
#[inline]
pub fn record(outcome: &Result<()>) -> c_int {
    let status = status::of(outcome);
    LAST_STATUS.set(status);
    status
}

/// Sets the handler, and returns the previous one.
pub fn replace_handler(handler: Option<Handler>) -> Option<Handler> {
    let pointer = handler.map_or(std::ptr::null_mut(), |handler| handler as *mut ());
    as_handler(HANDLER.swap(pointer, Ordering::AcqRel))
}

fn as_handler(pointer: *mut ()) -> Option<Handler> {
    // SAFETY: only `HANDLER`'s values come here, and null is `None`.
    unsafe { std::mem::transmute::<*mut (), Option<Handler>>(pointer) }
}

/// Ends a call: records the status and reports any failure. No lock or workspace is held by now, so the error handler
/// may exit, `longjmp` or call the library again.
#[inline]
pub fn finish(routine: &str, names: &Names, outcome: Result<()>) {
    let status = record(&outcome);
    if let Err(fault) = outcome {
        announce(routine, Wording(fault, names), status);
    }
}

#[cold]
fn announce(routine: &str, wording: Wording, status: c_int) {
    static LINES: AtomicU64 = AtomicU64::new(0);
    let line =
        float_env::with(Underflow::Gradual, || Line::new(format_args!("{routine}: {wording}")));
    if let Some(handler) = as_handler(HANDLER.load(Ordering::Acquire)) {
        // SAFETY: whoever set the handler promised that any calling thread can call it.
        return unsafe { handler(status, line.as_c_str().as_ptr()) };
    }
    match LINES.fetch_add(1, Ordering::Relaxed) {
        0..MAX_LINES => line.print(),
        MAX_LINES => Line::new(format_args!("further messages are suppressed")).print(),
        _ => {}
    }
}

/// The argument names that a family of routines uses in messages.
pub struct Names {
    pub matrix: &'static str,
    pub stride: &'static str,
    pub diagonal: &'static str,
    pub off_diagonal: &'static str,
}

/// The argument names of TRIDMX, QR, TRANSF and `householder`.
pub const FIRST_NAMES: Names = Names { matrix: "T", stride: "M", diagonal: "A", off_diagonal: "B" };

/// Displays a fault with a legacy routine's argument names, and with indices from 1.
struct Wording<'a>(Fault, &'a Names);

impl fmt::Display for Wording<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Names { matrix, stride, diagonal, off_diagonal } = self.1;
        match self.0 {
            Fault::Null(name) => write!(out, "{name} is a null pointer"),
            Fault::Order { value, limit } => write!(out, "N is {value}, not in 0..{limit}"),
            Fault::LeadingDimension { value, order } => {
                write!(out, "{stride} is {value}, less than N = {order}")
            }
            Fault::Indices { from, to, order } => {
                write!(out, "M1 is {from} and M2 is {to}, not 1 <= M1 <= M2 <= N = {order}")
            }
            Fault::NotFinite { entry, value } => {
                match entry {
                    Entry::Matrix { row, column } => {
                        write!(out, "{matrix}({},{})", row + 1, column + 1)
                    }
                    Entry::Vectors { row, column } => write!(out, "X({},{})", row + 1, column + 1),
                    Entry::Packed(i) => write!(out, "A({})", i + 1),
                    Entry::Diagonal(i) => write!(out, "{diagonal}({})", i + 1),
                    Entry::OffDiagonal(i) => write!(out, "{off_diagonal}({})", i + 2),
                    Entry::Tolerance => write!(out, "EPS1"),
                }?;
                write!(
                    out,
                    " is {}",
                    if value.is_nan() {
                        "NaN"
                    } else if value < 0.0 {
                        "-Infinity"
                    } else {
                        "Infinity"
                    }
                )
            }
            Fault::BNotFinite { entry, value } => {
                Wording(Fault::NotFinite { entry, value }, &Names { matrix: "B", ..*self.1 })
                    .fmt(out)
            }
            Fault::NotReflector { column, length } => {
                write!(
                    out,
                    "T({}..N,{}) has length {length:.3e}, not 0 or 1: T did not come from a successful TRIDMX with this N and M",
                    column + 2,
                    column + 1
                )
            }
            fault => write!(out, "{fault}"),
        }
    }
}
