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
