//! The tests of the numerical results, as one program. `cargo test --release --test suite graded::` runs one file.

#[path = "../common/mod.rs"]
mod common;

mod accuracy;
mod api;
mod blocks;
mod composed;
mod digits;
mod generalized;
mod graded;
mod hard_cases;
mod header;
mod hermitian;
mod layers;
mod mild;
mod properties;
mod selections;
