//! LAPACK's drivers, beside the peers' same driver on the same matrix.

use crate::Options;
use crate::contest::{Contest, median};
use crate::families::GROUPS;
use crate::problem::{Case, Job};

/// Grading that is steeper, or of another shape, than any family of applications has.
pub const GRADED: [&str; 12] = [
    "penalties:1e20",
    "one-entry:1e13",
    "constant-column",
    "shuffled:1e16",
    "shuffled:1e32",
    "indefinite:1e16",
    "units:1e16",
    "pencil-shuffled:1e12",
    "pencil-beam:1e15",
    "band-log-grid:1e16",
    "band-rising:1e4",
    "band-shuffled:1e16",
];

pub fn print(options: &Options, kinds: &[&str], orders: &[usize]) {
    let kinds = Vec::from_iter(kinds.iter().map(|&kind| kind.to_owned()));
    compare(options, &kinds, orders, &Job::NAMED, &[1, 2]);
}

/// Every family, real and complex, and then the median and the least ratio of each group.
pub fn print_applications(options: &Options) {
    let families = GROUPS.iter().flat_map(|group| group.1);
    let kinds = Vec::from_iter(families.flat_map(|&name| [name.into(), format!("gauged-{name}")]));
    let orders = options.list("orders", &[3, 6, 30, 100, 400, 1000]);
    let cells = compare(options, &kinds, &orders, &Job::APPLIED, &[1]);
    let summary = |is_counted: &dyn Fn(&Case) -> bool| {
        let ratios = Vec::from_iter(cells.iter().filter(|cell| is_counted(&cell.0)).map(|c| c.1));
        let least = ratios.iter().copied().reduce(f64::min);
        least.map_or("-".into(), |least| format!("{:.1} ({least:.2})", median(ratios)))
    };
    let heads = Vec::from_iter(orders.iter().map(usize::to_string));
    println!("\n| matrices | bits | {} |\n|{}", heads.join(" | "), "---|".repeat(2 + heads.len()));
    for ((title, families), bits) in GROUPS.iter().flat_map(|group| [(group, 64), (group, 32)]) {
        let is_in_row = |case: &Case| {
            families.contains(&case.kind.trim_start_matches("gauged-"))
                && case.job.is_32_bit() == (bits == 32)
        };
        let row = orders.iter().map(|&n| summary(&|case| is_in_row(case) && case.order == n));
        println!("| {title} | {bits} | {} |", Vec::from_iter(row).join(" | "));
    }
    println!("\nAll from order 30: {}", summary(&|case| case.order >= 30));
}

/// Prints a row for each matrix, with a ratio for each job, and returns them all. `options` override the other arguments.
fn compare(
    options: &Options,
    kinds: &[String],
    orders: &[usize],
    jobs: &[Job],
    threads: &[usize],
) -> Vec<(Case, f64)> {
    let (jobs, mut cells) = (options.list("jobs", jobs), Vec::new());
    let names: Vec<_> = jobs.iter().map(|job| job.name()).collect();
    println!(
        "| matrix | order | threads | {} |\n|{}",
        names.join(" | "),
        "---|".repeat(3 + jobs.len())
    );
    for threads in options.list("threads", threads) {
        let mut contest = Contest::start(threads, Some(options.list("rounds", &[5])[0]));
        for order in options.list("orders", orders) {
            for kind in options.list("kinds", kinds) {
                let ratio = |&job: &Job| {
                    let outcome =
                        contest.run(Case { job, kind: kind.clone(), order, stride: order });
                    cells.push((outcome.case, outcome.ratio));
                    format!("{:.2}", outcome.ratio)
                };
                let ratios: Vec<_> = jobs.iter().map(ratio).collect();
                println!("| {kind} | {order} | {threads} | {} |", ratios.join(" | "));
            }
        }
    }
    cells
}
