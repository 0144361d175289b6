//! Each phase in f64 beside its own limit, both measured in the same rounds.

use crate::abi::{Precision, mathpack_set_num_threads};
use crate::contest::{median, show_time};
use crate::problem::{Case, Job};
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use mathpack::{Form, Matrix, Selection, Triangle};
use std::hint::black_box;
use std::time::Instant;

pub fn seconds(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64()
}

/// Seconds per flop in faer's matrix multiplication, on one thread.
fn flop_time() -> f64 {
    const ORDER: usize = 384;
    let (a, mut c) = (Mat::<f64>::full(ORDER, ORDER, 0.5), Mat::<f64>::full(ORDER, ORDER, 1.0));
    let times = (0..3).map(|_| seconds(|| matmul(&mut c, Accum::Replace, &a, &a, 1.0, Par::Seq)));
    median(times.collect()) / (2 * ORDER.pow(3)) as f64
}

/// Seconds per element to read an array of this length again, on one thread.
fn read_time(length: usize) -> f64 {
    let array = vec![1_u8; 8 * length];
    let repeats = (1 << 20) / length + 1;
    // SAFETY: the array has that many bytes. The C library's search reads with the widest loads.
    let read = || {
        (0..repeats).for_each(|_| {
            assert!(
                unsafe { libc::memchr(black_box(array.as_ptr().cast()), 0, array.len()) }.is_null()
            )
        })
    };
    // A last-level cache takes several passes to settle on what it keeps.
    (0..16).map(|_| seconds(read)).fold(f64::INFINITY, f64::min) / (repeats * length) as f64
}

/// Seconds for a square root and a division that wait for each other.
fn root_time() -> f64 {
    const STEPS: usize = 20_000;
    seconds(|| {
        black_box((0..STEPS).fold(black_box(1.7_f64), |x, _| 3.3 / (x * x + 1.1).sqrt()));
    }) / STEPS as f64
}

/// Seconds for Cholesky's factorisation, the congruence and the solve for the vectors. With an `A` of zeros nothing else
/// takes long, and those three still do all their work. A `B` whose last pivot fails stops after the first.
fn pencil_times(order: usize) -> [f64; 3] {
    let ending_in = |last: f64| {
        let mut data = vec![0.1; order * order];
        data.iter_mut().step_by(order + 1).for_each(|x| *x = 1.0);
        data[order * order - 1] = last;
        data
    };
    let (zeros, definite, singular) = (vec![0.0; order * order], ending_in(1.0), ending_in(0.01));
    let dense =
        |data| Matrix::Dense { order, data, leading_dimension: order, triangle: Triangle::Lower };
    let (a, b, form) = (dense(&zeros), dense(&definite), Form::AxBx);
    let [factor, values, pairs, standard_values, standard_pairs] = [
        seconds(|| {
            assert!(
                mathpack::generalized_eigenvalues(a, dense(&singular), form, Selection::All)
                    .is_err()
            )
        }),
        seconds(|| _ = mathpack::generalized_eigenvalues(a, b, form, Selection::All).unwrap()),
        seconds(|| _ = mathpack::generalized_eigenpairs(a, b, form, Selection::All).unwrap()),
        seconds(|| _ = mathpack::eigenvalues(a, Selection::All).unwrap()),
        seconds(|| _ = mathpack::eigenpairs(a, Selection::All).unwrap()),
    ];
    [factor, values - standard_values - factor, pairs - standard_pairs - (values - standard_values)]
}

pub fn print(orders: &[usize], thread_counts: &[usize]) {
    println!(
        "| order | threads | phase | time | limit | set by | limit / time |\n|---|---|---|---|---|---|---|"
    );
    for (&threads, &n) in
        thread_counts.iter().flat_map(|threads| orders.iter().map(move |order| (threads, order)))
    {
        mathpack_set_num_threads(threads as _);
        let matrices = Case { job: Job::All, kind: "random".to_owned(), order: n, stride: n }
            .matrices::<f64>();
        let mut samples: [Vec<f64>; 11] = Default::default();
        let mut batch: Vec<_> = matrices
            .iter()
            .map(|matrix| {
                (
                    matrix.data.clone(),
                    matrix.data.clone(),
                    [(); 3].map(|()| vec![1.0; n]),
                    matrix.packed(),
                )
            })
            .collect();
        for _ in 0..if n < 1000 { 41 } else { 5 } {
            batch
                .iter_mut()
                .zip(&matrices)
                .for_each(|((t, ..), matrix)| t.copy_from_slice(&matrix.data));
            let times = [
                seconds(|| {
                    batch.iter_mut().for_each(|(t, _, [a, b, _], _)| f64::tridmx(n, n, t, a, b))
                }),
                seconds(|| {
                    for (_, _, [diagonal, b, _], _) in &batch {
                        black_box(
                            mathpack::eigenvalues(
                                Matrix::Tridiagonal { diagonal, off_diagonal: &b[1..] },
                                Selection::All,
                            )
                            .unwrap(),
                        );
                    }
                }),
                seconds(|| {
                    batch.iter_mut().for_each(|(_, x, [a, b, e], _)| f64::qr(n, n, a, b, e, x))
                }),
                seconds(|| batch.iter_mut().for_each(|(t, x, ..)| f64::transf(n, n, t, x))),
                seconds(|| {
                    batch.iter_mut().for_each(|(_, _, [_, _, e], packed)| {
                        f64::householder(n, 0..n, packed, e, &mut [], &mut -1.0)
                    })
                }),
            ];
            let times = times
                .map(|time| time / batch.len() as f64)
                .into_iter()
                .chain([flop_time(), read_time(n * n / 2 + 1), root_time()])
                .chain(pencil_times(n));
            samples.iter_mut().zip(times).for_each(|(samples, time)| samples.push(time));
        }
        let [
            reduction,
            values,
            pairs,
            back,
            dense_values,
            flop,
            read,
            root,
            cholesky,
            congruence,
            solve,
        ] = samples.map(median);
        let (n, cube) = (n as f64, (n as f64).powi(3) / threads as f64);
        // Each column of a reduction needs a root, and so does each of about two sweeps per eigenvalue.
        let phases = [
            (
                "TRIDMX",
                reduction,
                vec![
                    ("matmul", 4.0 / 3.0 * cube * flop),
                    ("memory", cube / 6.0 * read),
                    ("latency", n * root),
                ],
            ),
            ("QR", pairs, vec![("latency", (2.0 * n + n * n / 8.0) * root)]),
            ("TRANSF", back, vec![("matmul", 2.0 * cube * flop), ("latency", n * root)]),
            ("tridiagonal values", values, vec![("latency", (2.0 * n + n * n / 8.0) * root)]),
            (
                "householder, values",
                dense_values,
                vec![("matmul", 4.0 / 3.0 * cube * flop), ("latency", 3.0 * n * root)],
            ),
        ];
        let of_pencil = [
            ("Cholesky's factor", cholesky, 1.0 / 3.0),
            ("congruence", congruence, 1.0),
            ("solve for the vectors", solve, 1.0),
        ];
        // A small pencil's steps are too short to be told apart so.
        let of_pencil = of_pencil
            .map(|(phase, time, share)| (phase, time, vec![("matmul", share * cube * flop)]));
        for (phase, time, limits) in
            phases.into_iter().chain(of_pencil.into_iter().filter(|_| n > 100.0))
        {
            let (cause, limit) = limits.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
            println!(
                "| {n} | {threads} | {phase} | {} | {} | {cause} | {:.2} |",
                show_time(time),
                show_time(limit),
                limit / time
            );
        }
    }
}
