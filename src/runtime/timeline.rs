//! Runs a call as if it had many threads, on one, and times each piece. Only the benchmark's own build
//! has this; `bench/src/cores.rs` replays the times.
#![forbid(unsafe_code)]

use std::cell::Cell;
use std::panic::Location;
use std::time::Instant;

/// Hears of a job: where it is in the source, its threads, and times in seconds. The first is the serial
/// stretch before the job, and the others are its items.
pub type Listener = fn(&Location, usize, &[f64]);

#[derive(Clone, Copy)]
struct Recording {
    threads: usize,
    listener: Listener,
    serial_since: Instant,
}

thread_local! {
    static RECORDING: Cell<Option<Recording>> = const { Cell::new(None) };
}

/// Runs `body`, whose calls may pretend to have so many threads.
pub fn record(threads: usize, listener: Listener, body: impl FnOnce()) {
    RECORDING.set(Some(Recording { threads, listener, serial_since: Instant::now() }));
    body();
    job(1, std::iter::empty(), drop::<()>);
    RECORDING.set(None);
}

pub fn threads() -> Option<usize> {
    RECORDING.get().map(|recording| recording.threads)
}

/// Runs the items of a job in turn.
#[track_caller]
pub fn job<I>(threads: usize, items: impl Iterator<Item = I>, mut work: impl FnMut(I)) {
    let recording = RECORDING.get().expect("only a recording has threads and no pool");
    let mut times = vec![recording.serial_since.elapsed().as_secs_f64()];
    for item in items {
        let started = Instant::now();
        work(item);
        times.push(started.elapsed().as_secs_f64());
    }
    (recording.listener)(Location::caller(), threads, &times);
    RECORDING.set(Some(Recording { serial_since: Instant::now(), ..recording }));
}
