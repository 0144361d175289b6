//! Runs a call on one thread, divided as if for many, and times each piece. Only the benchmark's build has this
//! module; `bench/src/cores.rs` replays the times.
#![forbid(unsafe_code)]

use std::cell::Cell;
use std::panic::Location;
use std::time::Instant;

/// Receives each job's source location, thread count, the bytes of the triangle that it streams, and times in seconds.
/// The first time is that of the serial work before the job, and the others are those of its items.
pub type Listener = fn(&Location, usize, usize, &[f64]);

#[derive(Clone, Copy)]
struct Recording {
    threads: usize,
    listener: Listener,
    serial_since: Instant,
}

thread_local! {
    static RECORDING: Cell<Option<Recording>> = const { Cell::new(None) };
    static STREAMED: Cell<usize> = const { Cell::new(0) };
}

/// Says that the next job reads a triangle of so many bytes from end to end.
pub fn streams(bytes: usize) {
    STREAMED.set(bytes);
}

/// Runs `body`, in which calls divide their work as if they had up to `threads` threads.
pub fn record(threads: usize, listener: Listener, body: impl FnOnce()) {
    RECORDING.set(Some(Recording { threads, listener, serial_since: Instant::now() }));
    body();
    job(1, std::iter::empty(), drop::<()>);
    RECORDING.set(None);
}

pub fn threads() -> Option<usize> {
    RECORDING.get().map(|recording| recording.threads)
}

/// Runs the items of a job one after another, and sends their times to the listener.
#[track_caller]
pub fn job<I>(threads: usize, items: impl Iterator<Item = I>, mut work: impl FnMut(I)) {
    let recording = RECORDING.get().expect("only a recording has threads and no pool");
    let mut times = vec![recording.serial_since.elapsed().as_secs_f64()];
    for item in items {
        let started = Instant::now();
        work(item);
        times.push(started.elapsed().as_secs_f64());
    }
    (recording.listener)(Location::caller(), threads, STREAMED.take(), &times);
    RECORDING.set(Some(Recording { serial_since: Instant::now(), ..recording }));
}
