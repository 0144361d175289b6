//! Borrowed matrices. They hand out columns as slices, so algorithms need neither index
//! arithmetic nor `unsafe`, and no reference ever covers memory that a routine must leave alone.
//!
//! A view is a pointer, not a reference. So `ffi` may have one that reads and one that writes over the same
//! array, as where vectors replace a matrix. It gives both to `problem::Operands`, which lends only one at a time.

mod lower;
mod matrix;
mod symmetric;

pub use crate::unaligned::{Storable, Unaligned};
pub use lower::{Layout, LowerMut, LowerRef};
pub use matrix::{MatMut, MatRef};
pub use symmetric::{Symmetric, TriangleMut};
