//! Keeps a busy machine from making two threads slower than one.
//!
//! A worker that loses its core in the middle of a share makes the caller wait. One that does so
//! again and again is left out for a while. A long share, or a single stall, is no reason to.
#![forbid(unsafe_code)]

use std::time::{Duration, Instant};

/// In the long run, a worker's stalls may cost one part in this many of the caller's time.
const TOLERANCE: u32 = 16;

/// So much may be lost at once, and no single stall counts for more.
const ALLOWANCE: Duration = Duration::from_millis(4);

/// One worker's record.
#[derive(Clone, Copy, PartialEq)]
pub struct Stalls {
    /// When enough time will have passed to make up for them all.
    made_up_at: Option<Instant>,
}

impl Stalls {
    pub const NONE: Self = Self { made_up_at: None };

    /// The caller has waited for this long while the worker had no core.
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
