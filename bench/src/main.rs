//! Times mathpack beside OpenBLAS, MKL and faer. `make bench` runs it; see docs/performance.md.
//!
//! Usage: `mathpack-bench [section...] [filter=value,...]`. The sections are `table`, `applications`, `cliffs`,
//! `lapack`, `pencils`, `hermitian`, `host`, `cores`, `graded`, `selections`, `phases`, `reports`, `memory`, `busy` and
//! `against=LIBRARY`. The filters are `orders=`, `jobs=`, `kinds=`, `threads=` and `rounds=`, and `chart=FILE` draws the table.
//! With `cores`, `profile=THREADS` lists where the time goes, and `bandwidth=GB/s` and `cache=MB` describe the machine.

#[path = "../../tests/common/abi.rs"]
#[allow(dead_code)]
mod abi;
#[path = "../../tests/common/applications.rs"]
mod applications;
#[path = "../../tests/common/bands.rs"]
#[allow(dead_code)]
mod bands;
#[path = "../../tests/common/drivers.rs"]
mod drivers;
#[path = "../../tests/common/graded.rs"]
#[allow(dead_code)]
mod graded;
#[path = "../../tests/common/hermitian.rs"]
mod hermitian;
#[path = "../../tests/common/matrices.rs"]
#[allow(dead_code)]
mod matrices;
#[path = "../../tests/common/pencils.rs"]
#[allow(dead_code)]
mod pencils;

mod against;
mod chart;
mod contest;
mod cores;
mod families;
mod kinds;
mod named;
mod names;
mod phases;
mod problem;
mod reports;
mod resources;
mod selections;
mod solvers;
mod worker;

use contest::{Contest, Outcome};
use problem::{Case, Job};
use std::str::FromStr;

struct Options(Vec<String>);

impl Options {
    fn value(&self, name: &str) -> Option<&str> {
        self.0.iter().find_map(|word| word.strip_prefix(name)?.strip_prefix('='))
    }

    fn list<T: FromStr + Clone>(&self, name: &str, default: &[T]) -> Vec<T> {
        let parse =
            |item: &str| item.parse().unwrap_or_else(|_| panic!("{item} is no value for {name}"));
        self.value(name).map_or(default.to_vec(), |list| list.split(',').map(parse).collect())
    }

    fn has_section(&self, name: &str) -> bool {
        self.0.iter().any(|word| word == name)
            || (name == "table"
                && self.0.iter().all(|word| word.contains('=') && !word.starts_with("against")))
    }
}

/// Runs every job on every matrix and thread count, and prints a row for each.
fn compare(options: &Options, matrices: &[(String, usize, usize)], jobs: &[Job]) -> Vec<Outcome> {
    println!(
        "| job | matrix | threads | mathpack | OpenBLAS | MKL | faer | ratio |\n|---|---|---|---|---|---|---|---|"
    );
    let mut outcomes = Vec::new();
    for threads in options.list("threads", &[1, 2]) {
        let mut contest =
            Contest::start(threads, options.value("rounds").map(|rounds| rounds.parse().unwrap()));
        for job in options.list("jobs", jobs) {
            for (kind, order, stride) in matrices {
                let outcome =
                    contest.run(Case { job, kind: kind.clone(), order: *order, stride: *stride });
                println!("{outcome}");
                outcomes.push(outcome);
            }
        }
    }
    outcomes
}

/// The files of that format in `MATHPACK_TEST_DATA`, if it is set.
fn matrix_market() -> Vec<(String, usize, usize)> {
    let Some(folder) = std::env::var_os("MATHPACK_TEST_DATA") else { return Vec::new() };
    let files = std::fs::read_dir(std::path::Path::new(&folder).join("matrix-market")).unwrap();
    let describe = |path: std::path::PathBuf| {
        let order = matrices::Symmetric::read(&path).order;
        (path.to_str().unwrap().to_owned(), order, order)
    };
    files.map(|file| describe(file.unwrap().path())).collect()
}

fn against(options: &Options, library: &str, orders: &[usize]) {
    let kinds = ["random", "zero-diagonal", "zero-rows", "rank-2", "low-rank", "laplacian"];
    let kinds = options.list("kinds", &kinds.map(str::to_owned));
    let mut matrices: Vec<_> = kinds
        .iter()
        .flat_map(|kind| orders.iter().map(move |&n| (kind.to_owned(), n, n)))
        .collect();
    if options.value("orders").is_none() {
        matrices.retain(|(kind, order, _)| kind == "random" || *order < 1000);
        matrices.extend([("clustered".to_owned(), 500, 500), ("glued".to_owned(), 525, 525)]);
        matrices.extend(matrix_market());
    }
    let matrices = Vec::from_iter(matrices.into_iter().map(|(kind, order, _)| (kind, order)));
    against::print(
        library,
        &matrices,
        &options.list("jobs", &Job::ALL),
        &options.list("threads", &[1]),
    );
}

fn cliffs(options: &Options) {
    let plain =
        options.list("orders", &[7, 33, 65, 129, 256, 257, 511, 512, 1024, 1201, 2048, 4000]);
    let mut matrices: Vec<_> =
        plain.into_iter().map(|order| ("random".to_owned(), order, order)).collect();
    if options.value("orders").is_none() {
        matrices.extend(
            [
                ("random", 120, 200),
                ("random", 500, 1024),
                ("clustered", 500, 500),
                ("glued", 525, 525),
            ]
            .map(|(kind, n, m)| (kind.to_owned(), n, m)),
        );
        matrices.extend(matrix_market());
    }
    compare(options, &matrices, &[Job::Three32, Job::Three64, Job::Values, Job::Ten]);
}

fn main() {
    let options = Options(std::env::args().skip(1).collect());
    match options.0.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["worker", solver, threads] => return worker::serve(solver, threads.parse().unwrap()),
        ["memory-of", routine, kind, order] => {
            return resources::measure_memory(routine, kind, order.parse().unwrap());
        }
        _ => {}
    }
    let orders = options.list("orders", &[5, 21, 120, 500, 2000]);
    let kinds = options.list("kinds", &["random".to_owned()]);
    let matrices =
        Vec::from_iter(kinds.iter().flat_map(|kind| orders.iter().map(|&n| (kind.clone(), n, n))));
    if options.has_section("table") {
        let outcomes = compare(&options, &matrices, &Job::ALL);
        println!("\n{}", chart::summary(&outcomes));
        if let Some(path) = options.value("chart") {
            std::fs::write(path, chart::draw(&outcomes)).unwrap();
        }
    }
    if let Some(library) = options.value("against") {
        against(&options, library, &orders);
    }
    let sections: [(&str, &dyn Fn()); 13] = [
        ("applications", &|| named::print_applications(&options)),
        ("cores", &|| {
            let jobs = options.list("jobs", &[Job::All, Job::Values, Job::Ten]);
            let (profile, rounds) = (options.list("profile", &[]), options.list("rounds", &[5]));
            cores::print(
                &options.list("orders", &[2000, 4000]),
                &jobs,
                cores::Memory {
                    bandwidth: options.list("bandwidth", &[100.0])[0] * 1e9,
                    cache: options.list("cache", &[32.0])[0] * 1e6,
                },
                profile.first().copied(),
                rounds[0],
            );
        }),
        ("lapack", &|| names::print(&orders, &options.list("threads", &[1, 2]))),
        ("pencils", &|| named::print(&options, &["pencil-random"], &[2, 21, 200, 1000])),
        ("hermitian", &|| {
            let kinds = ["complex-random", "pencil-complex-random"];
            named::print(&options, &kinds, &[3, 10, 30, 200, 500, 1000, 2000])
        }),
        ("host", &|| {
            let kinds = ["random", "random+OpenBLAS", "random+MKL", "gauged-lapw_pencil+malloc"];
            named::print(&options, &kinds, &[250, 1000])
        }),
        ("cliffs", &|| cliffs(&options)),
        ("graded", &|| named::print(&options, &named::GRADED, &[200, 500, 1000])),
        ("selections", &selections::print),
        ("phases", &|| phases::print(&orders, &options.list("threads", &[1]))),
        ("reports", &reports::print),
        ("memory", &|| resources::print_memory(&options.list("orders", &[2000]))),
        ("busy", &resources::print_busy_core),
    ];
    for (_, print) in sections.iter().filter(|(name, _)| options.has_section(name)) {
        println!();
        print();
    }
}
