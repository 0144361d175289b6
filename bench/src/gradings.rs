//! What graded matrices cost, and the digits that they get, beside OpenBLAS on one thread.

use crate::abi::mathpack_set_num_threads;
use crate::bands::Band;
use crate::contest::{alternate, show_time};
use crate::graded::{Core, Grading, cantilever};
use crate::matrices::{Random, Symmetric, graded_jacobi};
use crate::problem::{Case, Job};
use crate::solvers::{self, Driver, Lapack};
use crate::worker::arrays;

fn case(job: Job, order: usize) -> Case {
    Case { job, kind: String::new(), order, stride: order }
}

/// Our time for all the pairs of each kind, over that of `dsyev` for a random matrix.
fn print_costs(peer: &Lapack) {
    println!(
        "| order | dsyev | definite | indefinite | definite, penalties | random, penalties | three calls, falling |\n|{}",
        "---|".repeat(7)
    );
    for order in [20, 100, 300, 1000] {
        let random = &mut Random(1);
        let [definite, indefinite] =
            [Core::Definite, Core::Indefinite].map(|core| core.dense(order, random));
        let plain = Symmetric::random(order, random);
        let mut graded = |grading: Grading, core: &Symmetric| grading.of(core, 1e16, random);
        let matrices = [
            plain.clone(),
            graded(Grading::Shuffled, &definite),
            graded(Grading::Shuffled, &indefinite),
            graded(Grading::Penalties, &definite),
            graded(Grading::Penalties, &plain),
            graded(Grading::Falling, &definite),
        ];
        let cases = [Job::All, Job::All, Job::All, Job::All, Job::All, Job::Three64]
            .map(|job| case(job, order));
        let mut drivers: Vec<Driver<f64>> = cases.iter().map(solvers::mathpack).collect();
        drivers[0] = peer.driver(&cases[0], "syev");
        let mut room = arrays(&cases[0]);
        let times = alternate(drivers.len(), drivers.len(), |index, clock| {
            let (driver, case, matrix) = (&mut drivers[index], &cases[index], &matrices[index]);
            clock(&mut || {
                driver.load(case, matrix, &mut room);
                (driver.solve)(&mut room)
            });
            driver.answer(case, &room).check(case.job, matrix, f64::EPSILON);
            true
        });
        let ratios: Vec<_> =
            times[1..].iter().map(|time| format!("{:.2}", time / times[0])).collect();
        println!("| {order} | {} | {} |", show_time(times[0]), ratios.join(" | "));
    }
}

/// The correct digits of each solver's worst eigenvalue, judged by the tests' Jacobi.
fn print_digits(peer: &Lapack) {
    println!("| matrix | order | mathpack | dsyev | dsyevd |\n|{}", "---|".repeat(5));
    let random = &mut Random(1);
    let covariance = Core::Definite.dense(40, random);
    let matrices = [
        (
            "springs, with 1e20 in the middle",
            Band::new(40, |i| 2.0 + f64::from(i == 13) * 1e20, |_| -1.0).dense(),
        ),
        ("hydrogen on a logarithmic grid", Band::log_grid(100, 1e-7).dense()),
        ("a beam, clamped by 1e30", cantilever()),
        ("a covariance that spans 1e16, falling", Grading::Falling.of(&covariance, 1e16, random)),
        ("the same, shuffled", Grading::Shuffled.of(&covariance, 1e16, random)),
    ];
    for (name, matrix) in matrices {
        let (case, exact) = (case(Job::All, matrix.order), graded_jacobi(&matrix).0);
        let digits =
            [solvers::mathpack(&case), peer.driver(&case, "syev"), peer.driver(&case, "syevd")]
                .map(|mut driver: Driver<f64>| {
                    let mut room = arrays(&case);
                    driver.load(&case, &matrix, &mut room);
                    (driver.solve)(&mut room);
                    let errors = room
                        .values
                        .iter()
                        .zip(&exact)
                        .map(|(found, exact)| (found / exact - 1.0).abs());
                    (-errors.fold(f64::EPSILON, f64::max).log10() as usize).to_string()
                });
        println!("| {name} | {} | {} |", matrix.order, digits.join(" | "));
    }
}

pub fn print() {
    mathpack_set_num_threads(1);
    let [openblas, _] = &Lapack::both_on_one_thread();
    print_digits(openblas);
    println!();
    print_costs(openblas);
}
