//! The benchmark's entry points to `runtime::timeline`. They use the Rust ABI, so one compiler must build both sides.

use crate::runtime::{Team, settings, timeline};
use std::time::{Duration, Instant};

#[unsafe(no_mangle)]
fn mathpack_timeline(threads: usize, listener: timeline::Listener, body: &mut dyn FnMut()) {
    timeline::record(threads, listener, body);
}

/// The overhead, in seconds, of handing a share of a job to one worker and learning that it has finished.
#[unsafe(no_mangle)]
fn mathpack_timeline_handshake() -> f64 {
    let team = Team::for_order(usize::MAX, &settings::get());
    // Long enough for the worker to take its share.
    let spin = |_: &mut [()]| {
        let started = Instant::now();
        while started.elapsed() < Duration::from_micros(3) {}
    };
    let [alone, shared] = [1, 2].map(|shares| {
        let mut times = [Duration::ZERO; 2001].map(|_| {
            let started = Instant::now();
            team.split(&mut [(); 2][..shares], spin);
            started.elapsed()
        });
        times.sort();
        times[times.len() / 2].as_secs_f64()
    });
    shared - alone
}
