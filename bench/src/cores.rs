//! A model of many cores. A build of the library with `runtime::timeline` runs on one thread as if it had
//! more, and times each serial stretch and each item of each job. This replays those times.
//!
//! A free thread takes the next item, and a job costs one handshake for each level of the pool's tree of
//! offers. A product with the trailing matrix also takes at least the time to read from memory what the cache cannot hold.
//! All other work is taken to be as fast on many threads as on one.

use crate::contest::{median, show_time};
use crate::phases::seconds;
use crate::problem::{Case, Job};
use libloading::Library;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::c_int;
use std::panic::Location;

const THREADS: [usize; 5] = [2, 4, 8, 16, 64];

/// The machine that is modelled.
#[derive(Clone, Copy)]
pub struct Memory {
    /// Of all the cores together, in bytes per second.
    pub bandwidth: f64,
    /// The bytes in the last level.
    pub cache: f64,
}

struct Piece {
    /// In the source.
    place: String,
    threads: usize,
    streamed_bytes: usize,
    /// The serial stretch before the job, and then its items.
    times: Vec<f64>,
}

thread_local! {
    static PIECES: RefCell<Vec<Piece>> = const { RefCell::new(Vec::new()) };
}

fn note(place: &Location, threads: usize, streamed_bytes: usize, times: &[f64]) {
    let place = format!("{}:{}", place.file(), place.line());
    PIECES.with_borrow_mut(|pieces| {
        pieces.push(Piece { place, threads, streamed_bytes, times: times.to_vec() })
    });
}

/// For each place: the serial time before its jobs, their own time, and their items' total. Each
/// time is the median of the rounds', so that no interruption is taken for a long item.
fn replay(rounds: &[Vec<Piece>], handshake: f64, memory: Memory) -> BTreeMap<&str, [f64; 3]> {
    let mut places = BTreeMap::<_, [f64; 3]>::new();
    for (job, Piece { place, threads, streamed_bytes, times }) in rounds[0].iter().enumerate() {
        let time = |i: usize| median(rounds.iter().map(|pieces| pieces[job].times[i]).collect());
        let mut busy_until = vec![0.0; *threads];
        for item in (1..times.len()).map(time) {
            *busy_until.iter_mut().min_by(|a, b| f64::total_cmp(a, b)).unwrap() += item;
        }
        let sums = places.entry(&place[..]).or_default();
        sums[0] += time(0);
        let reading = (*streamed_bytes as f64 - memory.cache).max(0.0) / memory.bandwidth;
        sums[1] += busy_until.iter().copied().fold(reading, f64::max)
            + handshake * (*threads as f64).log2().ceil();
        sums[2] += busy_until.iter().sum::<f64>();
    }
    places
}

type Record = fn(usize, fn(&Location, usize, usize, &[f64]), &mut dyn FnMut());

/// With `profile`, it also lists where the time goes on that many threads.
pub fn print(
    orders: &[usize],
    jobs: &[Job],
    memory: Memory,
    profile: Option<usize>,
    rounds: usize,
) {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../build/timeline/release/libmathpack.so");
    // SAFETY: it is our library, from this compiler, and those are the functions' types.
    let (library, record, set_threads, handshake) = unsafe {
        let library = Library::new(path).unwrap();
        let set_threads =
            *library.get::<extern "C" fn(c_int)>(b"mathpack_set_num_threads").unwrap();
        set_threads(2);
        let handshake = *library.get::<fn() -> f64>(b"mathpack_timeline_handshake").unwrap();
        let record = *library.get::<Record>(b"mathpack_timeline").unwrap();
        (library, record, set_threads, handshake)
    };
    // A new worker may share the caller's core at first.
    let handshake = median((0..51).map(|_| handshake()).collect());
    println!("A handshake takes {}. The speed-ups are a model's.\n", show_time(handshake));
    println!(
        "| job | order | one thread | two: model over real | {} |",
        THREADS.map(|n| n.to_string()).join(" | ")
    );
    println!("|{}", "---|".repeat(4 + THREADS.len()));
    for (&job, &order) in jobs.iter().flat_map(|job| orders.iter().map(move |order| (job, order))) {
        let case = Case { job, kind: "random".to_owned(), order, stride: order };
        let matrix = case.matrices::<f64>().swap_remove(0);
        let input = if job == Job::Three64 { matrix.data } else { matrix.packed() };
        let (mut copy, mut vectors) = (input.clone(), vec![1.0; order * (order + 2)]);
        let mut solve = crate::against::solver::<f64>(&library, &case);
        let (mut real, mut recorded) = ([vec![], vec![]], THREADS.map(|_| vec![]));
        for _ in 0..rounds {
            for (threads, times) in (1..).zip(&mut real) {
                copy.copy_from_slice(&input);
                set_threads(threads);
                times.push(seconds(|| solve(&mut copy, &mut vectors)));
            }
            for (&threads, rounds) in THREADS.iter().zip(&mut recorded) {
                copy.copy_from_slice(&input);
                record(threads, note, &mut || solve(&mut copy, &mut vectors));
                rounds.push(PIECES.take());
            }
        }
        let places = recorded.each_ref().map(|rounds| replay(rounds, handshake, memory));
        let total = |places: &BTreeMap<&str, [f64; 3]>, kind: usize| -> f64 {
            places.values().map(|times| times[0] + times[kind]).sum()
        };
        // Other work on the machine only adds time, and most to two threads. So the best runs are compared.
        let least = |times: Vec<f64>| times.into_iter().fold(f64::MAX, f64::min);
        let [one, two] = real.map(least);
        let model = least(
            recorded[0]
                .chunks(1)
                .map(|round| total(&replay(round, handshake, memory), 1))
                .collect(),
        );
        // Both times come from the same pieces, so a change in the machine's speed cancels.
        let speed_ups = places
            .each_ref()
            .map(|places| format!("{:.1}", total(places, 2) / total(places, 1)))
            .join(" | ");
        println!(
            "| {} | {order} | {} | {:.2} | {speed_ups} |",
            job.name(),
            show_time(one),
            model / two
        );
        if let Some(at) = THREADS.iter().position(|&threads| profile == Some(threads)) {
            for (place, times) in &places[at] {
                let [serial, job, items] = times.map(show_time);
                println!("    {place}: {serial} before, {job} for {items} of work");
            }
        }
    }
}
