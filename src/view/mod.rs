//! Borrowed matrices. They hand out columns as slices, so algorithms need neither index
//! arithmetic nor `unsafe`, and no reference ever covers memory that a routine must leave alone.
//!
//! A view holds a pointer, not a reference. So `ffi` may hold a read view and a write view of the same array, as when
//! eigenvectors overwrite the matrix. `problem::Operands` takes both, and lends only one at a time.

mod lower;
mod matrix;
mod symmetric;

pub use crate::unaligned::{Storable, Unaligned};
pub use lower::{Layout, LowerMut, LowerRef};
pub use matrix::{MatMut, MatRef};
pub use symmetric::{Symmetric, TriangleMut};
