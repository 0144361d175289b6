//! Times mathpack beside OpenBLAS, MKL and faer. `make bench` runs it; see docs/performance.md.
//!
//! Usage: `mathpack-bench [table] [cliffs] [phases] [reports] [memory] [busy] [filter=value,...]`
//! with the filters `orders=`, `jobs=`, `threads=` and `rounds=`, and `chart=FILE`.

#[path = "../../tests/common/abi.rs"]
#[allow(dead_code)]
mod abi;
#[path = "../../tests/common/matrices.rs"]
#[allow(dead_code)]
mod matrices;

mod chart;
mod contest;
mod phases;
mod problem;
mod reports;
mod resources;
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
            || (name == "table" && self.0.iter().all(|word| word.contains('=')))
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
        if let Some(folder) = std::env::var_os("MATHPACK_TEST_DATA") {
            let files =
                std::fs::read_dir(std::path::Path::new(&folder).join("matrix-market")).unwrap();
            for path in files.map(|file| file.unwrap().path()) {
                let order = matrices::Symmetric::read(&path).order;
                matrices.push((path.to_str().unwrap().to_owned(), order, order));
            }
        }
    }
    compare(options, &matrices, &[Job::Three32, Job::Three64, Job::Values, Job::Ten]);
}

fn main() {
    let options = Options(std::env::args().skip(1).collect());
    match options.0.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["worker", solver, threads] => return worker::serve(solver, threads.parse().unwrap()),
        ["memory-of", routine, order] => {
            return resources::measure_memory(routine, order.parse().unwrap());
        }
        _ => {}
    }
    let orders = options.list("orders", &[5, 21, 120, 500, 2000]);
    if options.has_section("table") {
        let matrices: Vec<_> =
            orders.iter().map(|&order| ("random".to_owned(), order, order)).collect();
        let outcomes = compare(&options, &matrices, &Job::ALL);
        println!("\n{}", chart::summary(&outcomes));
        if let Some(path) = options.value("chart") {
            std::fs::write(path, chart::draw(&outcomes)).unwrap();
        }
    }
    let sections: [(&str, &dyn Fn()); 5] = [
        ("cliffs", &|| cliffs(&options)),
        ("phases", &|| phases::print(&orders, &options.list("threads", &[1]))),
        ("reports", &reports::print),
        ("memory", &resources::print_memory),
        ("busy", &resources::print_busy_core),
    ];
    for (_, print) in sections.iter().filter(|(name, _)| options.has_section(name)) {
        println!();
        print();
    }
}
