//! The error type of the Rust interface.

use crate::error::Fault;
use std::fmt;

/// Why a problem was refused. Its `Display` names the element or the argument.
#[derive(Clone, Debug, PartialEq)]
pub struct Error(pub(super) Fault);

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The order is above 100000 (10000000 for a real tridiagonal matrix in a standard problem), or a slice's length,
    /// a leading dimension or the order of `B` does not match the order.
    BadDimension,
    /// The indices exceed the order, or a range or an interval runs backwards.
    BadSelection,
    /// The matrix holds a NaN or an infinity.
    NotFinite,
    /// An eigenvalue is too large for the type.
    Overflow,
    /// Memory could not be allocated.
    NoMemory,
    /// An iteration did not converge within its limit.
    NoConvergence,
    /// The library has a defect.
    Internal,
    /// The `B` of a generalised problem is not positive definite. See [`Error::leading_minor`].
    NotDefinite,
}

impl Error {
    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        match self.0 {
            Fault::Order { .. }
            | Fault::LeadingDimension { .. }
            | Fault::Length { .. }
            | Fault::BOrder { .. } => ErrorKind::BadDimension,
            Fault::Indices { .. } | Fault::Interval { .. } => ErrorKind::BadSelection,
            Fault::NotFinite { .. } | Fault::BNotFinite { .. } => ErrorKind::NotFinite,
            Fault::NotDefinite { .. } => ErrorKind::NotDefinite,
            Fault::Overflow { .. } => ErrorKind::Overflow,
            Fault::NoMemory { .. } => ErrorKind::NoMemory,
            Fault::NoConvergence => ErrorKind::NoConvergence,
            _ => ErrorKind::Internal,
        }
    }

    /// For [`ErrorKind::NotDefinite`], the order of the first leading minor that is not positive.
    pub fn leading_minor(&self) -> Option<usize> {
        if let Fault::NotDefinite { minor } = self.0 { Some(minor) } else { None }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl std::error::Error for Error {}
