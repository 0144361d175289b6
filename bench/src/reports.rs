//! The comparisons that the two reports made, on this library.

use crate::abi::{Precision, mathpack_set_num_threads};
use crate::contest::{median, show_time};
use crate::matrices::{Random, Symmetric, jacobi};
use crate::phases::seconds;
use mathpack::{Matrix, Selection};
use std::hint::black_box;

/// Times two routines alternately, and prints their times and the second's over the first's.
pub fn duel(label: &str, repeats: usize, mut first: impl FnMut(), mut second: impl FnMut()) {
    let time =
        |work: &mut dyn FnMut()| seconds(|| (0..repeats).for_each(|_| work())) / repeats as f64;
    let (firsts, seconds): (Vec<f64>, Vec<f64>) =
        (0..21).map(|_| (time(&mut first), time(&mut second))).unzip();
    let ratio = median(seconds.iter().zip(&firsts).map(|(second, first)| second / first).collect());
    println!(
        "| {label} | {} | {} | {ratio:.2} |",
        show_time(median(firsts)),
        show_time(median(seconds))
    );
}

pub fn print() {
    mathpack_set_num_threads(1);
    println!(
        "| order | all pairs at once | bisection and twisted factorisations | ratio |\n|---|---|---|---|"
    );
    for order in [160, 500, 1000] {
        let mut t = Symmetric::random(order, &mut Random(1)).data;
        let (mut diagonal, mut b) = (vec![0.0; order], vec![0.0; order]);
        f64::tridmx(order, order, &mut t, &mut diagonal, &mut b);
        let solve = |selection| {
            black_box(
                mathpack::eigenpairs(
                    Matrix::Tridiagonal { diagonal: &diagonal, off_diagonal: &b[1..] },
                    selection,
                )
                .unwrap(),
            )
        };
        // A range of sixteen is found by bisection and twisted factorisations at these orders.
        let in_ranges = || {
            (0..order)
                .step_by(16)
                .for_each(|first| drop(solve(Selection::Indices(first..order.min(first + 16)))))
        };
        duel(&order.to_string(), 1, || drop(solve(Selection::All)), in_ranges);
    }

    println!("\n| matrix | householder | Jacobi | ratio |\n|---|---|---|---|");
    for (name, n) in
        ["I", "II"].into_iter().flat_map(|name| [5, 10, 15, 20, 25].map(|order| (name, order)))
    {
        let matrix = Symmetric::from_fn(n, |i, _| if name == "I" { (n - i) as f64 } else { 1.0 });
        let (packed, mut values, mut x) = (matrix.packed(), vec![0.0; n], vec![0.0; n * (n + 2)]);
        let (mut a, mut full, mut vectors) =
            (packed.clone(), matrix.data.clone(), matrix.data.clone());
        let ours = || {
            a.copy_from_slice(&packed);
            f64::householder(n, 0..n, &mut a, &mut values, &mut x, &mut 1e-10);
        };
        let theirs = || {
            full.copy_from_slice(&matrix.data);
            jacobi(black_box(n), &mut full, &mut vectors);
        };
        duel(&format!("type {name}, order {n}"), 200, ours, theirs);
        let largest = (0..n).map(|i| full[i * n + i]).fold(0.0, f64::max);
        assert!((largest - values[n - 1]).abs() < 1e-13 * largest);
    }
}
