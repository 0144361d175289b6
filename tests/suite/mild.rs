//! Matrices that are graded so mildly that they are solved as they stand, and only their small eigenvalues refined.
//! The spans lie on both sides of each threshold, and every problem must get enough digits.
#![cfg(target_os = "linux")]

use crate::common;

use crate::digits::compare;
use common::graded::{Core, Grading};
use common::judge::Problem;
use common::matrices::{Random, Symmetric};
use common::{on_routes, tuning};
use std::ops::Range;

/// A few rows are small, or all have sizes of their own. The span is 10 to a power up to `most`.
fn matrix(orders: Range<usize>, most: f64, random: &mut Random) -> Problem {
    let (order, span) =
        (orders.start + random.below(orders.len()), 10_f64.powf(random.between(0.5, most)));
    let grading = [Grading::SmallRows, Grading::Shuffled, Grading::Rising][random.below(3)];
    let core = [Core::Definite, Core::Indefinite, Core::Mesh][random.below(3)];
    let a = grading.of(&core.dense(order, random), span, random);
    let name = format!("{grading:?}, {core:?}, span {span:.0e}");
    Problem { is_graded: core.is_well_conditioned(), ..Problem::new(name, a, None) }
}

/// The same standard matrix, from masses that differ by up to 1e4.
fn with_masses(problem: Problem, random: &mut Random) -> Problem {
    let most = random.between(0.0, 2.0);
    let roots =
        Vec::from_iter((0..problem.a.order).map(|_| 10_f64.powf(random.between(0.0, most))));
    let b = Symmetric::diagonal(&vec![1.0; roots.len()]).scaled(&roots);
    Problem { a: problem.a.scaled(&roots), b: Some(b), ..problem }
}

/// Two copies, joined so weakly that each small eigenvalue has a partner within a few roundings of the norm.
fn doubled(problem: Problem, random: &mut Random) -> Problem {
    let (a, n, coupling) = (&problem.a, problem.a.order, 10_f64.powf(-random.between(8.0, 15.0)));
    let element =
        |i: usize, j: usize| a.at(i % n, j % n) * if i / n == j / n { 1.0 } else { coupling };
    Problem { a: Symmetric::from_fn(2 * n, element), ..problem }
}

#[test]
fn small_orders_take_rayleigh_quotients() {
    let routes = [
        "unrolled+root-free-qr+qr+reflectors+refinement",
        "complex+columns+root-free-qr+qr+reflectors+refinement",
        "cholesky+columns+root-free-qr+qr+reflectors+refinement",
        "graded+jacobi",
    ];
    let small = |random: &mut Random| matrix(3..tuning::UNROLLED_UP_TO + 3, 12.0, random);
    on_routes(&routes, &[], || {
        compare::<f64>(300, small);
        compare::<f64>(150, |random| small(random).in_a_field(random));
        compare::<f64>(150, |random| with_masses(small(random), random));
        compare::<f64>(150, |random| doubled(matrix(2..5, 9.0, random), random));
    });
}

#[test]
fn larger_orders_take_ritz_values() {
    let routes = [
        "complex+fused+bisection+twisted+reflectors+refinement",
        "cholesky+fused+bisection+twisted+reflectors+refinement",
        "graded+fused+root-free-qr+reflectors",
    ];
    let large = |random: &mut Random| matrix(tuning::COLUMNS_UP_TO + 1..60, 8.0, random);
    on_routes(&routes, &[], || {
        compare::<f64>(60, large);
        compare::<f64>(20, |random| large(random).in_a_field(random));
        compare::<f64>(40, |random| with_masses(large(random), random));
        compare::<f64>(40, |random| doubled(matrix(8..25, 7.0, random), random));
    });
}

/// A few pairs are found in `f32` and refined. More are found in `f64`, and transformed back in `f32`.
#[test]
fn large_problems_in_f32() {
    let routes = ["complex+fused+bisection+twisted+reflectors+refinement", "cholesky+fused"];
    let large = |random: &mut Random| matrix(20..60, 6.0, random);
    on_routes(&routes, &[("MATHPACK_WIDEN_UP_TO", "0")], || {
        compare::<f32>(80, large);
        compare::<f32>(30, |random| large(random).in_a_field(random));
        compare::<f32>(30, |random| with_masses(large(random), random));
        compare::<f32>(40, |random| doubled(matrix(8..25, 5.0, random), random));
    });
}

/// `L C L'` and `L L'`, as in a basis whose last function nearly lies in the span of the others.
fn in_a_dependent_basis(problem: Problem, random: &mut Random) -> Problem {
    let (c, n, pivot) = (&problem.a, problem.a.order, 10_f64.powf(-random.between(2.0, 6.0)));
    let mut last = Vec::from_iter((0..n).map(|_| random.uniform() / (n as f64).sqrt()));
    last[n - 1] = pivot;
    let congruent = |c: &Symmetric| {
        let times_last = |x: &[f64]| x.iter().zip(&last).map(|(x, y)| x * y).sum::<f64>();
        let mut row = Vec::from_iter((0..n).map(|j| times_last(c.column(j))));
        row[n - 1] = times_last(&row);
        Symmetric::from_fn(n, |i, j| if i + 1 == n { row[j] } else { c.at(i, j) })
    };
    let b = congruent(&Symmetric::diagonal(&vec![1.0; n]));
    Problem::new(format!("{}, pivot {pivot:.0e}", problem.name), congruent(c), Some(b))
}

/// The Rayleigh quotient of a long vector has a large rounding error, which must not reach the residual.
#[test]
fn a_nearly_dependent_basis() {
    let pencil = |orders: Range<usize>, random: &mut Random| {
        in_a_dependent_basis(matrix(orders, 6.0, random), random)
    };
    on_routes(&["refinement"], &[], || {
        compare::<f64>(200, |random| pencil(3..9, random));
        compare::<f64>(60, |random| pencil(9..45, random));
        compare::<f64>(30, |random| pencil(3..20, random).in_a_field(random));
    });
}

/// The row with the largest diagonal element is hardly coupled to a dense block, whose norm is many times as large.
#[test]
fn a_norm_that_the_diagonal_hides() {
    let matrix = |small: f64, random: &mut Random| {
        let n = 48 + random.below(32);
        let weight = |i: usize| {
            if i < 6 {
                0.05
            } else if i + 1 < n {
                1.0
            } else {
                1e-3
            }
        };
        let element = |i: usize, j: usize| match i == j {
            true => 1.0 + 0.01 * f64::from(i + 1 == n),
            false => 0.7 * weight(i) * weight(j) + 1e-3 * random.uniform(),
        };
        let units = Vec::from_iter((0..n).map(|i| if i < 6 { small.sqrt() } else { 1.0 }));
        let a = Symmetric::from_fn(n, element).scaled(&units);
        Problem { is_graded: true, ..Problem::new("a hidden norm", a, None) }
    };
    on_routes(&["graded"], &[("MATHPACK_WIDEN_UP_TO", "0")], || {
        compare::<f32>(60, |random| matrix(10_f64.powf(-random.between(1.0, 3.9)), random));
        compare::<f64>(10, |random| matrix(6e-3, random));
    });
}
