//! A process that runs one solver at the contest's bidding, over standard input and output.
//!
//! `case JOB ORDER STRIDE KIND` is answered by the names of the drivers. `time INDEX` is answered
//! by the seconds per solve, and by a summary of the eigenvalues that must agree among solvers.

use crate::abi::mathpack_set_num_threads;
use crate::drivers;
use crate::problem::{Arrays, Case, Job};
use crate::solvers::{self, Driver, Lapack, Number};
use mathpack::Complex;
use std::ffi::{c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

/// A sample lasts at least this long, so that waking up is a small part of it.
const SHORTEST_SAMPLE: Duration = Duration::from_millis(15);

type Timer = Box<dyn FnMut(usize) -> (f64, f64)>;

pub fn arrays<T: Number>(case: &Case) -> Arrays<T> {
    // Not zeros, which would leave the pages to be faulted in while the clock runs.
    let array = |length| vec![T::ONE; case.parts() * length];
    Arrays {
        input: array(case.stride * case.order),
        second: array(if matches!(case.job, Job::Named(..)) {
            case.stride * case.order
        } else {
            0
        }),
        values: array(case.order),
        vectors: array(case.stride * (case.order + 2)),
    }
}

/// What each turn of a self-consistent-field loop does: it allocates and frees a few matrices, or it multiplies two.
/// A peer multiplies with its own BLAS.
fn host_work(solver: &str, case: &Case) -> Box<dyn FnMut()> {
    let Some(host) = case.host() else { return Box::new(|| {}) };
    if host == "malloc" {
        let length = case.parts() * case.order.pow(2);
        return Box::new(move || _ = std::hint::black_box([(); 3].map(|()| vec![1.0_f64; length])));
    }
    let blas = Box::leak(Box::new(Lapack::load(solver).or_else(|| Lapack::load(host)).unwrap()));
    let (n, a, mut c) =
        (case.order as c_int, vec![1.0; case.order.pow(2)], vec![1.0; case.order.pow(2)]);
    Box::new(move || {
        let (plain, n, a) =
            (c"N".as_ptr() as *mut c_void, &raw const n as *mut c_void, a.as_ptr() as *mut c_void);
        let mut list = drivers::NO_ARGUMENTS;
        list[..13].copy_from_slice(&[
            plain,
            plain,
            n,
            n,
            n,
            a,
            a,
            n,
            a,
            n,
            a,
            c.as_mut_ptr().cast(),
            n,
        ]);
        // SAFETY: the arguments are DGEMM's, with ones for its two factors.
        unsafe { drivers::call(blas.routine("dgemm"), &list) };
    })
}

fn prepare<T: Number>(solver: &str, case: Case, mut drivers: Vec<Driver<T>>) -> Timer {
    let mut host_work = host_work(solver, &case);
    println!("{}", drivers.iter().map(|driver| driver.name).collect::<Vec<_>>().join(" "));
    let matrices = case.problems::<T>();
    let mut batch: Vec<Arrays<T>> = matrices.iter().map(|_| arrays(&case)).collect();
    Box::new(move |index| {
        let (driver, mut spent, mut times) = (&mut drivers[index], Duration::ZERO, Vec::new());
        while spent < SHORTEST_SAMPLE {
            matrices
                .iter()
                .zip(&mut batch)
                .for_each(|(matrix, arrays)| driver.load(&case, matrix, arrays));
            host_work();
            let started = Instant::now();
            batch.iter_mut().for_each(&mut driver.solve);
            let time = started.elapsed();
            spent += time;
            times.push(time.as_secs_f64() / batch.len() as f64);
            matrices.iter().zip(&batch).for_each(|(matrix, arrays)| {
                driver.answer(&case, arrays).check(case.job, matrix, T::ULP)
            });
        }
        let values = driver.answer(&case, &batch[0]).values;
        (
            // A median would hide the calls that fault their pages in.
            times.iter().sum::<f64>() / times.len() as f64,
            values.iter().map(|x| x.abs()).sum::<f64>()
                / values.len() as f64
                / matrices[0].a.one_norm(),
        )
    })
}

fn drivers<T: Number>(
    solver: &str,
    lapack: Option<&Lapack>,
    threads: usize,
    case: &Case,
) -> Vec<Driver<T>> {
    let par = if threads == 1 { faer::Par::Seq } else { faer::Par::rayon(threads) };
    match lapack {
        Some(lapack) => lapack.drivers(case),
        None if solver == "faer" && case.kind.starts_with("complex") => {
            vec![solvers::faer::<T, Complex<T>>(case, par)]
        }
        None if solver == "faer" && matches!(case.job, Job::Named(..)) => Vec::new(),
        None if matches!(case.job, Job::Named(..)) => {
            Box::leak(Box::new(Lapack::ours(threads))).drivers(case)
        }
        None if solver == "faer" => vec![solvers::faer::<T, T>(case, par)],
        None => vec![solvers::mathpack(case)],
    }
}

pub fn serve(solver: &str, threads: usize) {
    mathpack_set_num_threads(threads as _);
    // A bare panic message would not say whose answer was wrong.
    let name = solver.to_owned();
    std::panic::set_hook(Box::new(move |failure| eprintln!("{name} {failure}")));
    let lapack = Lapack::load(solver);
    let mut timer = None;
    for line in std::io::stdin().lines().map(Result::unwrap) {
        match line.splitn(5, ' ').collect::<Vec<_>>()[..] {
            ["case", job, order, stride, kind] => {
                let case = Case {
                    job: job.parse().unwrap(),
                    kind: kind.to_owned(),
                    order: order.parse().unwrap(),
                    stride: stride.parse().unwrap(),
                };
                timer = Some(match case.job {
                    job if job.is_32_bit() => prepare::<f32>(
                        solver,
                        case.clone(),
                        drivers(solver, lapack.as_ref(), threads, &case),
                    ),
                    _ => prepare::<f64>(
                        solver,
                        case.clone(),
                        drivers(solver, lapack.as_ref(), threads, &case),
                    ),
                });
            }
            // A driver that fails or is wrong has no time.
            ["time", index] => match catch_unwind(AssertUnwindSafe(|| {
                timer.as_mut().unwrap()(index.parse().unwrap())
            })) {
                Ok((seconds, summary)) => println!("{seconds} {summary}"),
                Err(_) => println!("inf NaN"),
            },
            _ => panic!("unknown request: {line}"),
        }
    }
}
