//! A model of many cores. A build of the library with `runtime::timeline` runs on one thread as if it had
//! more, and times each serial stretch and each item of each job. This replays those times.
//!
//! A free thread takes the next item, and each worker of a job costs one handshake. Memory is taken to be
//! as fast for many threads as for one.

use crate::contest::{median, show_time};
use crate::phases::seconds;
use crate::problem::{Case, Job};
use libloading::Library;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ffi::c_int;
use std::panic::Location;

const THREADS: [usize; 5] = [2, 4, 8, 16, 64];

thread_local! {
    static HANDSHAKE: Cell<f64> = const { Cell::new(0.0) };
    /// For each job in the source: the serial time before it, its own time, and its items' total.
    static PLACES: RefCell<BTreeMap<String, [f64; 3]>> = const { RefCell::new(BTreeMap::new()) };
}

fn replay(place: &Location, threads: usize, times: &[f64]) {
    let (serial, items) = (times[0], &times[1..]);
    let mut busy_until = vec![0.0; threads];
    for item in items {
        *busy_until.iter_mut().min_by(|a, b| f64::total_cmp(a, b)).unwrap() += item;
    }
    let job = busy_until.into_iter().fold(0.0, f64::max) + HANDSHAKE.get() * (threads - 1) as f64;
    PLACES.with_borrow_mut(|places| {
        let sums = places.entry(format!("{}:{}", place.file(), place.line())).or_default();
        *sums = [sums[0] + serial, sums[1] + job, sums[2] + items.iter().sum::<f64>()];
    });
}

type Record = fn(usize, fn(&Location, usize, &[f64]), &mut dyn FnMut());

/// With `profile`, it also lists where the time goes on that many threads.
pub fn print(orders: &[usize], jobs: &[Job], profile: Option<usize>, rounds: usize) {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../build/timeline/release/libmathpack.so");
    // SAFETY: it is our library, from this compiler, and those are the functions' types.
    let (library, record, set_threads) = unsafe {
        let library = Library::new(path).unwrap();
        let set_threads =
            *library.get::<extern "C" fn(c_int)>(b"mathpack_set_num_threads").unwrap();
        set_threads(2);
        HANDSHAKE.set(library.get::<fn() -> f64>(b"mathpack_timeline_handshake").unwrap()());
        let record = *library.get::<Record>(b"mathpack_timeline").unwrap();
        (library, record, set_threads)
    };
    println!("A handshake takes {}. The speed-ups are a model's.\n", show_time(HANDSHAKE.get()));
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
        let mut listing = String::new();
        let mut time = |threads: usize, is_real: bool| {
            copy.copy_from_slice(&input);
            if is_real {
                set_threads(threads as c_int);
                return seconds(|| solve(&mut copy, &mut vectors));
            }
            record(threads, replay, &mut || solve(&mut copy, &mut vectors));
            let places = PLACES.take();
            if profile == Some(threads) {
                let line = |(place, times): (&String, &[f64; 3])| {
                    let [serial, job, items] = times.map(show_time);
                    format!("    {place}: {serial} before, {job} for {items} of work\n")
                };
                listing = places.iter().map(line).collect();
            }
            places.values().map(|times| times[0] + times[1]).sum()
        };
        let samples: Vec<Vec<f64>> = (0..rounds)
            .map(|_| {
                let (one, two) = (time(1, true), time(2, true));
                let models = THREADS.map(|threads| time(threads, false));
                [one, models[0] / two].into_iter().chain(models.map(|model| one / model)).collect()
            })
            .collect();
        let middle = |i: usize| median(samples.iter().map(|sample| sample[i]).collect());
        let ratios: Vec<_> = (1..THREADS.len() + 2).map(|i| format!("{:.2}", middle(i))).collect();
        println!(
            "| {} | {order} | {} | {} |",
            job.name(),
            show_time(middle(0)),
            ratios.join(" | ")
        );
        print!("{listing}");
    }
}
