//! Statuses, the error handler, the thread count and the version.

use super::report;
use crate::runtime::settings;
use crate::status;
use std::ffi::{c_char, c_int};

/// Receives a refusal of one of the old routines: its status, and the line that would have been
/// printed, which is valid until the handler returns. It runs on the calling thread as the last
/// act of the call, so it may log, exit, or call the library. It must not throw.
pub type ErrorHandler = Option<unsafe extern "C" fn(status: c_int, message: *const c_char)>;

/// The status of this thread's last call to a solver: `MATHPACK_OK`, or why it was refused.
#[unsafe(no_mangle)]
pub extern "C" fn mathpack_last_status() -> c_int {
    report::last_status()
}

/// What a status means, as a static string.
///
/// - `status` (in): any number.
#[unsafe(no_mangle)]
pub extern "C" fn mathpack_status_message(status: c_int) -> *const c_char {
    status::message(status).as_ptr()
}

/// Sends every refusal of the old routines to a handler instead of standard error, for the whole
/// process. Returns the previous handler.
///
/// - `handler` (in): the new handler, or null for standard error.
///
/// # Safety
/// The handler can be called from every thread that calls the library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mathpack_set_error_handler(handler: ErrorHandler) -> ErrorHandler {
    report::replace_handler(handler)
}

/// Sets the most threads that later calls may use, for the whole process.
///
/// - `count` (in): the limit. Zero or less restores the default, from the environment.
#[unsafe(no_mangle)]
pub extern "C" fn mathpack_set_num_threads(count: c_int) {
    settings::choose_threads(count.try_into().unwrap_or(0));
}

/// The library's version, "major.minor.patch", as a static string.
#[unsafe(no_mangle)]
pub extern "C" fn mathpack_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
