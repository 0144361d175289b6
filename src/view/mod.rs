//! Borrowed matrices. They hand out columns as slices, so algorithms need neither index
//! arithmetic nor `unsafe`, and no reference ever covers memory that a routine must leave alone.

mod lower;
mod matrix;
mod panels;
mod stored;
mod symmetric;

pub use lower::{LowerMut, LowerRef};
pub use matrix::{MatMut, MatRef};
pub use panels::Panels;
pub use stored::Storable;
pub use symmetric::Symmetric;
