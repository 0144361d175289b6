//! Borrowed matrices. They hand out columns as slices, so algorithms need neither index
//! arithmetic nor `unsafe`, and no reference ever covers memory that a routine must leave alone.
//!
//! A view is a pointer, not a reference. So `ffi` may have one that reads and one that writes over the same
//! array, as where vectors replace a matrix. It gives both to `solve::Operands`, which lends only one at a time.

mod hermitian;
mod lower;
mod matrix;
mod stored;
mod symmetric;

pub use hermitian::Hermitian;
pub use lower::{Layout, LowerMut, LowerRef};
pub use matrix::{MatMut, MatRef};
pub use stored::{Storable, Unaligned};
pub use symmetric::{Symmetric, TriangleMut};
