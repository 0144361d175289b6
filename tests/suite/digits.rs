//! No digit is lost by relinking: each driver beside reference LAPACK's, with the same arguments.
//!
//! `MATHPACK_TEST_LAPACK` names that library, as `make test` does. `MATHPACK_TEST_REPEATS` multiplies
//! the number of problems.
#![cfg(target_os = "linux")]

use crate::common;

use common::abi::Precision;
use common::bands::Band;
use common::drivers::DRIVERS;
use common::graded::{Core, Grading};
use common::hermitian::embedded;
use common::judge::{Problem, any_call, reference};
use common::lapack::{Call, Library};
use common::matrices::{Random, Symmetric};
use common::routes::rounded;
use common::truth::Truth;
use common::{on_every_kernel, pencils, setting};
use mathpack::{Complex, Form};
use std::path::Path;

/// Tries so many problems, each with a few calls.
pub fn compare<T: Precision>(count: u64, make: impl Fn(&mut Random) -> Problem) {
    let (reference, mut failures) = (reference(), Vec::new());
    for seed in 0..count * setting("MATHPACK_TEST_REPEATS", 1) {
        let random = &mut Random(seed);
        let problem = make(random).rounded::<T>();
        let is_too_large = |[_, own_scale]: &[f64; 2]| *own_scale > T::LARGEST / 100.0;
        if problem.has_singular_b::<T>() || problem.truth().0.iter().any(is_too_large) {
            continue;
        }
        let drivers = problem.drivers();
        for _ in 0..8 {
            let call = any_call(drivers[random.below(drivers.len())], problem.truth(), random);
            if let Err(fault) = problem.judge::<T>(reference, &call) {
                let (name, order) = (&problem.name, problem.order());
                failures.push(format!("seed {seed}, {name}, order {order}, {}: {fault}", call.0));
                break;
            }
        }
    }
    assert!(
        failures.is_empty(),
        "{} failed in f{}:\n{}",
        failures.len(),
        T::BITS,
        failures.join("\n")
    );
}

fn order(random: &mut Random) -> usize {
    let most = [7, 7, 24, 32, 70][random.below(5)];
    2 + random.below(most)
}

fn span(random: &mut Random) -> f64 {
    10_f64.powf([4.0 + 3.0 * random.uniform(), 19.0 + 13.0 * random.uniform()][random.below(2)])
}

fn graded(order: usize, is_tridiagonal: bool, random: &mut Random) -> Problem {
    let (grading, span) = (Grading::ALL[random.below(Grading::ALL.len())], span(random));
    let core = Core::ALL[random.below(Core::ALL.len())];
    // With no diagonal to go by, even the judge errs by its roundings of the norm.
    let span = if core == Core::ZeroDiagonal { span.min(1e14) } else { span };
    let plain =
        if is_tridiagonal { core.tridiagonal(order, random) } else { core.dense(order, random) };
    let (name, a) =
        (format!("{grading:?}, {core:?}, span {span:.0e}"), grading.of(&plain, span, random));
    Problem { is_graded: core.is_well_conditioned(), ..Problem::new(name, a, None) }
}

fn pencil(random: &mut Random) -> Problem {
    let (n, span, kind) = (order(random).min(40), span(random), random.below(8));
    let step = |random: &mut Random, low: f64| low * (1.5 + 0.5 * random.uniform());
    let (name, [a, b]) = match kind {
        0 | 1 => {
            let Problem { name, a, is_graded, .. } = graded(n, random.below(4) == 0, random);
            let mass =
                [Core::Definite, Core::Mesh, Core::Correlated][random.below(3)].dense(n, random);
            let mass = if kind == 0 { Symmetric::diagonal(&vec![1.0; n]) } else { mass };
            let units: Vec<f64> = (0..n).map(|_| 10_f64.powf(random.uniform())).collect();
            let problem = Problem::new(name, a.scaled(&units), Some(mass.scaled(&units)));
            return Problem { is_graded: is_graded && kind == 0, ..problem };
        }
        2 | 3 => {
            let growth = [1.0, step(random, 1.0)][random.below(2)];
            let lengths: Vec<f64> = (0..n / 2).map(|i| growth.powi(i as i32) / n as f64).collect();
            let [mut a, b] = pencils::beam(&lengths, (kind == 3).then(|| span.powf(-0.3)));
            (0..2).for_each(|i| a.data[i * (a.order + 1)] += 1e3 * span.min(1e27));
            ("a clamped beam", [a, b])
        }
        4 => ("Gaussians", pencils::gaussians(n.min(30), step(random, 1.5))),
        5 => ("Slater's functions", pencils::slaters(n.min(25), step(random, 1.2))),
        6 => ("B-splines", pencils::splines(n, 2 + random.below(5), span.powf(-0.25))),
        _ => (
            "a weighted element",
            pencils::weighted_element(2 + n / 2, 1 + random.below(16) as i32),
        ),
    };
    let [a, b] = if random.below(2) == 0 { [a, b] } else { [a.reversed(), b.reversed()] };
    Problem::new(format!("{name}, span {span:.0e}"), a, Some(b))
}

#[test]
fn graded_matrices() {
    on_every_kernel(&[], || {
        compare::<f64>(400, |random| graded(order(random), false, random));
        compare::<f32>(150, |random| graded(order(random), false, random));
    });
}

#[test]
fn graded_tridiagonal_matrices() {
    on_every_kernel(&[("MATHPACK_WIDEN_UP_TO", "40")], || {
        compare::<f64>(300, |random| graded(order(random), true, random));
        compare::<f32>(150, |random| graded(order(random), true, random));
    });
}

#[test]
fn pencils_of_applications() {
    on_every_kernel(&[], || {
        compare::<f64>(300, pencil);
        compare::<f32>(100, pencil);
    });
}

#[test]
fn complex_problems() {
    let matrix = |random: &mut Random| {
        graded(order(random).min(40), random.below(4) == 0, random).in_a_field(random)
    };
    on_every_kernel(&[("MATHPACK_WIDEN_UP_TO", "48")], || {
        compare::<f64>(200, matrix);
        compare::<f32>(100, matrix);
        compare::<f64>(120, |random| pencil(random).in_a_field(random));
        compare::<f32>(50, |random| pencil(random).in_a_field(random));
    });
}

/// A row with a zero on the diagonal has an eigenvalue as small as the square of its other elements.
#[test]
fn weak_rows_with_no_diagonal() {
    let matrix = |random: &mut Random| {
        let (n, span) = (3 + random.below(2), 10_f64.powf(1.0 + 4.0 * random.uniform()));
        let a = Grading::SmallRows.of(&Core::ZeroDiagonal.dense(n, random), span, random);
        Problem::new(format!("span {span:.0e}"), a, None)
    };
    on_every_kernel(&[], || {
        compare::<f64>(1000, matrix);
        compare::<f64>(1000, |random| matrix(random).in_a_field(random));
        compare::<f64>(1000, |random| {
            let problem = matrix(random);
            let b = Symmetric::diagonal(&vec![2.0; problem.a.order]);
            Problem { b: Some(b), ..problem }
        });
    });
}

#[test]
fn without_widening() {
    on_every_kernel(&[("MATHPACK_WIDEN_UP_TO", "0")], || {
        compare::<f32>(200, |random| graded(order(random), false, random));
        compare::<f32>(100, pencil);
    });
}

#[test]
fn larger_orders() {
    on_every_kernel(&[], || {
        compare::<f64>(4, |random| graded(100 + random.below(80), random.below(3) == 0, random))
    });
}

/// The files in `data/digits/` hold eigenvalues and own scales that were computed in 120 digits.
#[test]
fn problems_of_known_eigenvalues() {
    let numbers = |path: &Path| -> Vec<f64> {
        std::fs::read_to_string(path)
            .unwrap()
            .split_whitespace()
            .map(|x| x.parse().unwrap())
            .collect()
    };
    on_every_kernel(&[], || {
        let files =
            std::fs::read_dir("tests/data/digits").unwrap().map(|file| file.unwrap().path());
        let files: Vec<_> = files.filter(|path| path.extension().unwrap() == "txt").collect();
        assert_eq!(files.len(), 13);
        for path in files {
            let data = numbers(&path);
            let order = data[0] as usize;
            let mut matrices =
                data[1..].chunks(order * order).map(|x| Symmetric { order, data: x.to_vec() });
            let (name, a, b) = (format!("{path:?}"), matrices.next().unwrap(), matrices.next());
            let truth = Truth(numbers(&path.with_extension("values")).as_chunks().0.to_vec());
            // This judges the judge of the other tests, which has a diagonal to go by.
            if a.at(0, 0) != 0.0 {
                let own = Truth::of(&a, b.as_ref(), Form::AxBx).unwrap().0;
                assert!(
                    truth.digits(0, &Vec::from_iter(own.iter().map(|pair| pair[0]))) > 15.5,
                    "{name}"
                );
                assert!(
                    own.iter().zip(&truth.0).all(|(x, y)| (x[1] / y[1] - 1.0).abs() < 0.01),
                    "{name}"
                );
            }

            let (problem, random) = (
                Problem { is_graded: true, truth: truth.into(), ..Problem::new(name, a, b) },
                &mut Random(1),
            );
            // Powers of i change no digit.
            let turned = |x: &Symmetric| {
                embedded(order, |i, j| {
                    x.at(i, j) * Complex::I.powi((i * i * i) as i32 - (j * j * j) as i32)
                })
            };
            let (a, b) = (turned(&problem.a), problem.b.as_ref().map(turned));
            for problem in [Problem { a, b, is_complex: true, ..problem.clone() }, problem] {
                for driver in problem.drivers().repeat(24) {
                    let call = any_call(driver, problem.truth(), random);
                    let outcome = problem.judge::<f64>(None, &call);
                    assert!(outcome.is_ok(), "{}, {call:?}: {outcome:?}", problem.name);
                }
            }
        }
    });
}

/// A positive ABSTOL under a rounding of the norm asks for as much as bisection gives.
#[test]
fn a_tiny_abstol() {
    fn check<T: Precision>(band: &Band, random: &mut Random) {
        let a = rounded::<T>(&band.dense());
        let truth = Truth::of(&a, None, Form::AxBx).unwrap();
        for driver in DRIVERS.into_iter().filter(|driver| {
            driver.contains("ABSTOL") && !driver.contains(" B ") && !driver.starts_with('h')
        }) {
            let (call, indices) = any_call(driver, &truth, random);
            let call = Call { abstol: 2.0 * T::SMALLEST_NORMAL, ..call };
            let digits = truth
                .digits(indices.start, &call.run::<T>(Library::Ours, &a, None).unwrap().values);
            assert!(digits >= -(3.0 * T::ULP).log10(), "{call:?}, order {}: {digits}", a.order);
        }
    }
    on_every_kernel(&[("MATHPACK_WIDEN_UP_TO", "30")], || {
        for seed in 0..200 {
            let random = &mut Random(seed);
            let n = order(random);
            let band = Band::random(n, n, random);
            let band =
                if seed % 2 == 0 { band } else { Band::new(n, |_| 0.0, |i| band.diagonal[i]) };
            check::<f64>(&band, random);
            check::<f32>(&band, random);
        }
    });
}
