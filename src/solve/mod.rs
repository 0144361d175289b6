//! The jobs that every interface is built on. Start at `plan`, which chooses the methods, and at
//! `standard`, which carries a plan out by the steps in `form`.
//!
//! None of them writes to an input before it is sure to succeed.
#![forbid(unsafe_code)]

mod accumulate;
mod by_modulus;
mod deliver;
mod doubt;
mod form;
mod from_last_row;
mod gather;
mod generalized;
mod graded;
pub mod hermitian;
mod input;
mod low_rank;
mod matching;
mod one_call;
mod plan;
mod request;
mod shape;
mod small;
mod standard;
mod transform;
mod tridiagonalize;
mod unreduced;
mod unrolled;

pub use accumulate::{accumulate, is_identity};
pub use by_modulus::by_modulus;
pub use from_last_row::from_last_row;
pub use one_call::{complex_call, one_call};
pub use request::{
    Arrays, Destination, Metric, Operands, Problem, Request, Solution, Vectors, Wanted,
};
pub use transform::transform;
pub use tridiagonalize::tridiagonalize;
