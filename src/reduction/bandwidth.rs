//! The width of the band between the two stages.

use crate::kernel::{MAX_GROUP, Simd};

/// The bandwidth in registers. The second stage's cost is proportional to it, so it is the smallest at which the
/// first stage's matrix products run at full speed.
pub const fn registers<S: Simd>() -> usize {
    if S::GROUP == MAX_GROUP { 2 } else { 3 }
}

/// The number of subdiagonals in the band.
pub const fn width<S: Simd>() -> usize {
    registers::<S>() * S::LANES
}
