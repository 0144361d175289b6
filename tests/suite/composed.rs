//! No wrong answer with status 0, on inputs that are composed as programs compose them: a family from an
//! application, one or two alterations, perhaps a `B` and a magnetic field, and any driver with any arguments.
//!
//! `MATHPACK_TEST_REPEATS` multiplies the number of problems, and `MATHPACK_TEST_SEED` names the first.
#![cfg(target_os = "linux")]

use crate::common;

use common::abi::Precision;
use common::alterations::Alteration;
use common::applications::{self, FAMILIES};
use common::graded::Core;
use common::judge::{Problem, any_call, reference};
use common::lapack::{Call, Library};
use common::matrices::{Random, Symmetric};
use common::ratios::LIMIT;
use common::routes::{NameOnPanic, householder, three_calls};
use common::truth::Truth;
use common::{on_every_kernel, pencils, setting, with_errors_on_every_kernel};
use mathpack::Form;
use std::ops::Range;

/// The drivers that each problem is given to.
const CALLS: usize = 12;

/// A family's matrix, and for a third of the problems a `B`.
fn plain(n: usize, random: &mut Random) -> Problem {
    let (name, family) = FAMILIES[random.below(FAMILIES.len())];
    let with = |[a, b]: [Symmetric; 2], name: &str| Problem::new(name, a, Some(b));
    let (b, of_b) = match random.below(18) {
        0 => return with(applications::fock_pencil(n, random), "Fock and overlap"),
        1 => return with(pencils::gaussians(n.min(40), random.between(1.6, 3.0)), "Gaussians"),
        2 => (applications::overlap(n, random), "an overlap"),
        3 => (applications::covariance(n, random), "a covariance"),
        4 => (Core::Mesh.dense(n, random), "a mesh"),
        5 => (
            Symmetric::diagonal(&Vec::from_iter((0..n).map(|_| random.between(1.0, 16.0)))),
            "masses",
        ),
        _ => return Problem::new(name, family(n, random), None),
    };
    with([family(n, random), b], &format!("{name} with {of_b}"))
}

/// Powers of 2 that take the matrices near an end of the range, and leave the eigenvalues within it.
fn extreme_exponents<T: Precision>(problem: &Problem, random: &mut Random) -> [i32; 2] {
    let (top, sign) = (T::LARGEST.log2() as i32, [1, 1, -1][random.below(3)]);
    let exponent = |matrix: &Symmetric| matrix.one_norm().max(1e-30).log2().ceil() as i32;
    let Some(b) = &problem.b else {
        return [sign * (top - 4 - random.below(20) as i32) - exponent(&problem.a), 0];
    };
    // The square of such a B, or its product with A, is out of range.
    let of_b = sign * (top * 5 / 8) / 2 * 2;
    let of_a = [0, of_b, -of_b][random.below(3)];
    let of_values = if problem.form == Form::AxBx { of_a - of_b } else { of_a + of_b };
    let of_a = if of_values.abs() > top { 0 } else { of_a };
    [of_a - exponent(&problem.a), of_b - exponent(b) / 2 * 2]
}

fn compose<T: Precision>(orders: Range<usize>, random: &mut Random) -> Problem {
    let mut problem = plain(orders.start + random.below(orders.len()), random);
    let range = if T::BITS == 64 { 20.0 } else { 8.0 };
    let alterations = [(); 2].map(|()| Alteration::ALL[random.below(Alteration::ALL.len())]);
    let alterations = &alterations[..1 + random.below(2)];
    for alteration in alterations {
        let (seed, is_of_both) =
            (random.bits(), alteration.is_change_of_basis() && random.below(3) > 0);
        let altered = |matrix: &Symmetric| alteration.of(matrix, range, &mut Random(seed));
        problem.a = altered(&problem.a);
        problem.b = problem.b.map(|b| if is_of_both { altered(&b) } else { b });
        problem.name += &format!(", {alteration:?}");
    }
    if problem.b.is_some() {
        problem.form = [Form::AxBx, Form::AxBx, Form::ABx, Form::BAx][random.below(4)];
        problem.name += &format!(", {:?}", problem.form);
    }
    if random.below(3) == 0 {
        problem = problem.in_a_field(random);
    }
    if alterations.contains(&Alteration::ExtremeScale) {
        problem.exponents = extreme_exponents::<T>(&problem, random);
    }
    problem.rounded::<T>()
}

/// The eigenvalues in `f64`, with an own scale that no error exceeds a thousandth of, if all are in range.
fn outline<T: Precision>(problem: &Problem) -> Option<Truth> {
    let unscaled = Problem { exponents: [0; 2], ..problem.clone() };
    let call = Call { with_vectors: false, ..Call::all_pairs(problem.drivers()[0]) };
    let values = match problem.b {
        Some(_) => problem.truth().0.iter().map(|pair| pair[0]).collect(),
        None => unscaled.run::<f64>(Library::Ours, &call).expect("INFO").values,
    };
    let mut scale = values.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
    if problem.b.is_some() {
        scale = problem.truth().0.iter().fold(scale, |most, pair| most.max(pair[1]));
    }
    let sizes = [
        scale.log2() + f64::from(problem.exponents_of_results()[0]),
        problem.a.one_norm().log2() + f64::from(problem.exponents[0]),
    ];
    let is_in_range = sizes.iter().all(|size| size.abs() < T::LARGEST.log2() - 3.0);
    is_in_range.then(|| Truth(values.iter().map(|&value| [value, scale]).collect()))
}

/// The three calls, and `householder`, for which SYEV with 'U' stands in.
fn judge_originals<T: Precision>(
    problem: &Problem,
    reference: Option<Library>,
    random: &mut Random,
) -> Result<(), String> {
    let n = problem.order();
    let pairs = problem.at_full_size(|a, _| Ok::<_, String>(three_calls::<T>(a, n + 1, 0)))?;
    let ratios = problem.ratios::<T>(&pairs);
    if !ratios.iter().all(|&ratio| ratio <= LIMIT) {
        return Err(format!("the three calls: ratios {ratios:.1?}"));
    }
    let (first, with_vectors) = (random.below(n), random.below(2) == 0);
    let wanted = [0..n, first..n.min(first + 3)][random.below(2)].clone();
    let eps1 = if with_vectors { 0.0 } else { -1.0 };
    let ours = problem
        .at_full_size(|a, _| Ok::<_, String>(householder::<T>(a, wanted.clone(), eps1).0))?;
    let call = Call { is_upper: true, with_vectors, ..Call::all_pairs(problem.drivers()[0]) };
    let mut theirs = reference.and_then(|library| problem.run::<T>(library, &call).ok());
    if let Some(theirs) = &mut theirs {
        (theirs.values, theirs.vectors) = (theirs.values[wanted.clone()].to_vec(), Vec::new());
    }
    problem
        .judge_beside::<T>(&ours, theirs, &wanted)
        .map_err(|fault| format!("householder {wanted:?}: {fault}"))
}

/// Returns the number of calls, or the first fault.
fn try_problem<T: Precision>(
    problem: &Problem,
    reference: Option<Library>,
    random: &mut Random,
) -> Result<usize, String> {
    if problem.has_singular_b::<T>() {
        return Ok(0);
    }
    let (Some(outline), drivers) = (outline::<T>(problem), problem.drivers()) else { return Ok(0) };
    for _ in 0..CALLS {
        let call = any_call(drivers[random.below(drivers.len())], &outline, random);
        problem.judge::<T>(reference, &call).map_err(|fault| format!("{}: {fault}", call.0))?;
    }
    if problem.is_complex || problem.b.is_some() {
        return Ok(CALLS);
    }
    judge_originals::<T>(problem, reference, random).map(|()| CALLS + 4)
}

fn try_seed<T: Precision>(
    seed: u64,
    orders: Range<usize>,
    reference: Option<Library>,
) -> Result<usize, String> {
    let random = &mut Random(seed << 16 | orders.end as u64);
    let problem = compose::<T>(orders, random);
    let label = format!("seed {seed}, order {}, {}", problem.order(), problem.name);
    if setting("MATHPACK_VERBOSE", 0) == 1 {
        eprintln!("{label}");
    }
    let _on_panic = NameOnPanic(&label);
    try_problem::<T>(&problem, reference, random).map_err(|fault| format!("{label}, {fault}"))
}

/// Tries so many problems in each of these ranges of orders.
fn try_problems<T: Precision>(counts: &[(u64, Range<usize>)]) {
    let (reference, first) = (reference(), setting("MATHPACK_TEST_SEED", 0));
    let (mut faults, mut calls) = (Vec::new(), 0);
    for (count, orders) in counts {
        // With debug assertions nothing is optimised.
        let count = count / if cfg!(debug_assertions) { 20 } else { 1 };
        for seed in first..first + count * setting("MATHPACK_TEST_REPEATS", 1) {
            match try_seed::<T>(seed, orders.clone(), reference) {
                Ok(count) => calls += count,
                Err(fault) => faults.push(fault),
            }
        }
    }
    assert!(faults.is_empty(), "{} failed in f{}:\n{}", faults.len(), T::BITS, faults.join("\n"));
    println!("note: {calls} calls");
}

/// Seeds on which a run of a million calls has found a fault, each with its range of orders.
#[test]
fn kinds_that_are_rarely_drawn() {
    let stars_with_penalties =
        [(16387, 2..9), (36665, 2..9), (790, 9..33), (5731, 9..33), (8657, 9..33)];
    let low_rank = [(1317, 2..9), (3912, 2..9)];
    let selections_of_pencils = [(35040, 2..9), (17424, 2..9), (8025, 9..33)];
    let ridges = [(7703, 2..9), (7907, 2..9)];
    on_every_kernel(&[], || {
        for (seed, orders) in
            [&stars_with_penalties[..], &low_rank, &selections_of_pencils, &ridges].concat()
        {
            assert_eq!(try_seed::<f64>(seed, orders, reference()).err(), None);
        }
    });
}

#[test]
fn in_f64() {
    on_every_kernel(&[], || try_problems::<f64>(&[(1200, 2..9), (400, 9..33), (24, 33..70)]));
}

#[test]
fn in_f32() {
    on_every_kernel(&[], || try_problems::<f32>(&[(200, 2..9), (60, 9..33), (4, 33..70)]));
}

/// `MATHPACK_CHECK` raises no alarm, where the promises are kept.
#[test]
fn with_the_check() {
    on_every_kernel(&[("MATHPACK_CHECK", "1")], || {
        try_problems::<f64>(&[(200, 2..9), (60, 9..33)]);
        try_problems::<f32>(&[(100, 2..9), (20, 9..33)]);
    });
}

/// Where digits are given up, `MATHPACK_CHECK` counts them as the judge of these tests does.
#[test]
fn the_check_counts_digits() {
    let body = || {
        for seed in 0..400 * setting("MATHPACK_TEST_REPEATS", 1) {
            let problem = compose::<f64>(2..16, &mut Random(seed));
            let has_diagonal = (0..problem.a.order).all(|i| problem.a.at(i, i) != 0.0);
            if !has_diagonal || problem.exponents != [0; 2] || problem.has_singular_b::<f64>() {
                continue;
            }
            // A multiple eigenvalue has no one own scale.
            let truth = problem.truth();
            if truth.0.windows(2).all(|x| x[1][0] - x[0][0] > 1e-14 * x[0][1].max(x[1][1])) {
                let call = Call::all_pairs(problem.drivers()[0]);
                let values = problem.run::<f64>(Library::Ours, &call).unwrap().values;
                let least = if truth.admits(0, &values, 1e-12) { 12.0 } else { 0.0 };
                eprintln!("{} seed {seed}, {}", truth.digits(0, &values).max(least), problem.name);
            }
        }
    };
    let settings = [("MATHPACK_CHECK", "1"), ("MATHPACK_ACCURACY", "norm")];
    with_errors_on_every_kernel(&settings, body, |errors| {
        let mut wrong = Vec::new();
        for [check, judge] in Vec::from_iter(errors.lines()).as_chunks().0 {
            let number = |text: &str| text.split(' ').next().unwrap().parse::<f64>().unwrap();
            let (counted, truth) = (number(check.split("), ").nth(1).unwrap()), number(judge));
            if (counted.min(12.0) - truth.min(12.0)).abs() > 0.6 {
                wrong.push(format!("{judge}: {check}"));
            }
        }
        assert!(wrong.is_empty(), "{}", wrong.join("\n"));
        assert!(errors.matches("NOT ENOUGH DIGITS").count() > 20);
    });
}

/// The routes that `f32` takes at large orders.
#[test]
fn in_f32_without_widening() {
    on_every_kernel(&[("MATHPACK_WIDEN_UP_TO", "0")], || {
        try_problems::<f32>(&[(100, 9..33), (8, 33..70)])
    });
}
