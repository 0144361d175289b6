//! The width of the band between the two stages.

use crate::kernel::{MAX_GROUP, Simd};

/// The band's width in registers: the least that keeps the multiplier busy, for the second stage
/// costs in proportion.
pub const fn registers<S: Simd>() -> usize {
    if S::GROUP == MAX_GROUP { 2 } else { 3 }
}

/// The subdiagonals of the band.
pub const fn width<S: Simd>() -> usize {
    registers::<S>() * S::LANES
}
