//! Keeps a busy machine from making two threads slower than one.
//!
//! A *stall* is time that the caller waits because a worker was descheduled in the middle of its share. A worker that
//! stalls repeatedly is left out for a while. A long share, or a single stall, does not exclude a worker.
#![forbid(unsafe_code)]

use std::time::{Duration, Instant};

/// In the long run, a worker's stalls may cost `1 / TOLERANCE` of the caller's time.
const TOLERANCE: u32 = 16;

/// The stall time that is tolerated in a burst. No single stall counts for more than this.
const ALLOWANCE: Duration = Duration::from_millis(4);

/// One worker's history of stalls.
#[derive(Clone, Copy, PartialEq)]
pub struct Stalls {
    /// When the stalls so far will be paid off. A stall of length `t` postpones this by `TOLERANCE * t`.
    made_up_at: Option<Instant>,
}

impl Stalls {
    pub const NONE: Self = Self { made_up_at: None };

    /// Records that the caller waited for `lost` while the worker was not running.
    pub fn record(&mut self, now: Instant, lost: Duration) {
        let from = self.made_up_at.map_or(now, |at| at.max(now));
        self.made_up_at = Some(from + lost.min(ALLOWANCE) * TOLERANCE);
    }

    /// Whether the worker should be left out.
    pub fn are_excessive(&mut self, now: impl FnOnce() -> Instant) -> bool {
        let Some(made_up_at) = self.made_up_at else { return false };
        let now = now();
        self.made_up_at = Some(made_up_at).filter(|&at| at > now);
        made_up_at > now + ALLOWANCE * TOLERANCE
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_repeated_stalls_rest_a_worker_and_not_for_long() {
        let (mut stalls, now) = (Stalls::NONE, Instant::now());
        stalls.record(now, Duration::from_secs(10));
        assert!(!stalls.are_excessive(|| now));
        stalls.record(now, Duration::from_millis(2));
        assert!(stalls.are_excessive(|| now + Duration::from_millis(31)));
        assert!(!stalls.are_excessive(|| now + Duration::from_millis(32)));
    }
}
