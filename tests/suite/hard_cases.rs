//! Ordinary data on which the care for small eigenvalues can go wrong. Every driver must have the ratios, and
//! enough digits.
#![cfg(target_os = "linux")]

use crate::common;

use common::abi::Precision;
use common::applications::star;
use common::graded::Core;
use common::judge::{Problem, any_call, reference};
use common::lapack::{Call, Library};
use common::matrices::{Random, Symmetric};
use common::ratios::{LIMIT, ratios};
use common::routes::householder;
use common::{on_every_kernel, on_routes, pencils};
use mathpack::Form;

/// Tries each driver so many times, with any arguments.
fn passes<T: Precision>(problem: Problem, times: usize) {
    let (problem, random) = (Problem { is_graded: true, ..problem }.rounded::<T>(), &mut Random(1));
    let reference = reference();
    for driver in problem.drivers().repeat(times) {
        let call = any_call(driver, problem.truth(), random);
        let outcome = problem.judge::<T>(reference, &call);
        assert!(outcome.is_ok(), "{}, {}: {outcome:?}", problem.name, call.0);
    }
}

/// The same, for the problem and for a complex one with its sizes.
fn passes_in_a_field_too<T: Precision>(problem: Problem) {
    passes::<T>(problem.clone().in_a_field(&mut Random(2)), 12);
    passes::<T>(problem, 12);
}

/// `MATHPACK_CHECK` must raise no alarm either.
fn checked(body: impl FnOnce()) {
    on_every_kernel(&[("MATHPACK_CHECK", "1")], body)
}

#[test]
fn nearly_collinear_data() {
    checked(|| {
        for (order, gain, ridge) in [(16, 16.0, 1e-8), (30, 20.0, 1e-8), (30, 20.0, 1e-4)] {
            let u = |i: usize| if i == 0 { 1.0 } else { 1.0 / gain };
            let a = Symmetric::from_fn(order, |i, j| u(i) * u(j) + f64::from(i == j) * ridge);
            let pairs = householder::<f64>(&a, 0..order, 0.0).0;
            assert!(ratios::<f64>(&a, &pairs).iter().all(|&ratio| ratio <= LIMIT));
            passes_in_a_field_too::<f64>(Problem::new("sensors", a, None));
        }
    });
}

#[test]
fn products_with_an_overlap() {
    checked(|| {
        let [_, overlap] = pencils::gaussians(20, 1.6);
        let exponent = |i: usize| 0.02 * 1.6_f64.powi(i as i32);
        let kinetic = Symmetric::from_fn(20, |i, j| {
            3.0 * exponent(i) * exponent(j) / (exponent(i) + exponent(j)) * overlap.at(i, j)
        });
        let a = Symmetric::from_fn(3, |i, j| f64::from(i == j) * [1e-3, 1.0, 1e3][i] + 1e-4);
        let b = Symmetric::from_fn(3, |i, j| f64::from(i == j) + 0.1);
        let huge = Problem { exponents: [0, 532], ..Problem::new("a huge B", a, Some(b)) };
        for problem in [Problem::new("Gaussians", kinetic, Some(overlap)), huge] {
            for form in [Form::ABx, Form::BAx] {
                passes_in_a_field_too::<f64>(Problem { form, ..problem.clone() });
            }
        }
    });
}

#[test]
fn stars() {
    on_every_kernel(&[], || {
        let of_order = |order: usize| Problem::new("star", star(order, &mut Random(3)), None);
        passes::<f32>(of_order(300), 1);
        passes::<f32>(of_order(80).in_a_field(&mut Random(4)), 1);
    });
}

/// Low rank, but for two elements that no elimination meets.
fn nearly_rank_one() -> Symmetric {
    let exponents = [0, 1, 12, 13, 14, 12, 13, 14, 12, 13, 14, 15];
    let u = exponents.map(|exponent| 0.5_f64.powi(exponent));
    Symmetric::from_fn(12, |i, j| u[i] * u[j] + f64::from((i, j) == (3, 2)) * 0.5_f64.powi(53))
}

#[test]
fn low_rank_but_for_one_element() {
    checked(|| passes_in_a_field_too::<f64>(Problem::new("uu'", nearly_rank_one(), None)));
}

/// The rows' errors add up in one eigenvalue.
#[test]
fn errors_that_rows_share() {
    checked(|| {
        let h = Symmetric::from_fn(24, |i, j| if i == j { 1.0 } else { -0.31 / 24.0 });
        let d = Vec::from_iter((0..24).map(|i| if i < 20 { 1.0 } else { 2213_f64.powf(-0.5) }));
        passes_in_a_field_too::<f64>(Problem::new("two units", h.scaled(&d), None));
    });
}

#[test]
fn the_edge_state_of_a_chain() {
    on_every_kernel(&[], || {
        let bond = |i: usize, j: usize| match i - j {
            1 => [0.5, 1.0][j % 2],
            3 => [0.0, 0.1][j % 2],
            _ => 0.0,
        };
        passes::<f64>(Problem::new("chain", Symmetric::from_fn(80, bond), None), 4);
    });
}

/// With the upper triangle, LAPACK's `inv(U) y` has the real last row of `y`.
#[test]
fn the_gauge_of_a_complex_pencil() {
    on_every_kernel(&[], || {
        for (order, span) in [(3, 1.0), (20, 1.0), (50, 1.0), (5, 1e12), (50, 1e12_f64)] {
            let random = &mut Random(5);
            let units = Vec::from_iter((0..order).map(|i| span.powf(i as f64 / order as f64)));
            let a = Symmetric::random(order, random).scaled(&units);
            let b = Symmetric::from_fn(order, |i, j| 0.3_f64.powi((i - j) as i32));
            let problem = Problem::new("gauge", a, Some(b)).in_a_field(random);
            for (form, driver) in problem
                .drivers()
                .into_iter()
                .flat_map(|driver| [(Form::AxBx, driver), (Form::ABx, driver)])
            {
                let call = Call { is_upper: true, ..Call::all_pairs(driver) };
                let problem = Problem { form, ..problem.clone() };
                let vectors = problem.run::<f64>(Library::Ours, &call).unwrap().vectors;
                assert!(
                    vectors.chunks(2 * order).all(|x| x[2 * order - 1] == 0.0),
                    "{order}, {call}"
                );
            }
        }
    });
}

/// Where no row is real, the phases are still those of LAPACK's standard problem, up to a sign.
#[test]
fn the_phases_of_a_graded_complex_pencil() {
    let Some(reference) = reference() else { return };
    on_routes(&["complex+cholesky+graded"], &[], || {
        let (order, random) = (12, &mut Random(5));
        let units = Vec::from_iter((0..order).map(|i| 0.6_f64.powi(i as i32)));
        let (a, b) = (
            Core::Definite.dense(order, random).scaled(&units),
            Core::Definite.dense(order, random),
        );
        let problem = Problem::new("phases", a, Some(b)).in_a_field(random);
        for (form, is_upper) in [(Form::AxBx, false), (Form::ABx, false), (Form::BAx, true)] {
            let (problem, call) = (
                Problem { form, ..problem.clone() },
                Call { is_upper, ..Call::all_pairs(problem.drivers()[0]) },
            );
            let [ours, theirs] = [Library::Ours, reference]
                .map(|library| problem.run::<f64>(library, &call).unwrap().vectors);
            for (x, y) in ours.chunks(2 * order).zip(theirs.chunks(2 * order)) {
                let distance =
                    |sign: f64| x.iter().zip(y).map(|(x, y)| (x - sign * y).abs()).sum::<f64>();
                assert!(distance(1.0).min(distance(-1.0)) < 1e-6, "{form:?}");
            }
        }
    });
}
