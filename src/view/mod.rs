//! Borrowed matrices. They hand out columns as slices, so algorithms need neither index
//! arithmetic nor `unsafe`, and no reference ever covers memory that a routine must leave alone.

mod lower;
mod matrix;
mod stored;
mod symmetric;

pub use lower::{Layout, LowerMut, LowerRef};
pub use matrix::{MatMut, MatRef};
pub use stored::{Storable, Unaligned};
pub use symmetric::{Symmetric, TriangleMut};
