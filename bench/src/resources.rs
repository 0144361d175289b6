//! Extra memory, and two threads on a machine whose other core is busy. Linux only.

use crate::abi::{Precision, mathpack_last_status, mathpack_set_num_threads};
use crate::matrices::{Random, Symmetric};
use crate::problem::{Case, Job};
use crate::reports::duel;
use crate::solvers::Lapack;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const ROUTINES: [&str; 11] = [
    "TRIDMX", "QR", "TRANSF", "values", "ten", "all", "DSYGVD", "DSYGVD-N", "ZHEEVD", "ZHEEVD-N",
    "ZHEGVD-N",
];

fn kilobytes(field: &str) -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    status
        .lines()
        .find_map(|line| line.strip_prefix(field))
        .unwrap()
        .trim()
        .trim_end_matches(" kB")
        .parse()
        .unwrap()
}

/// Prints how far one call raises the process's peak memory, in units of `n^2` elements.
pub fn measure_memory(routine: &str, kind: &str, n: usize) {
    let matrix = crate::kinds::make(kind, n, &mut Random(1)).0;
    let (mut t, mut packed, mut x) = (matrix.data.clone(), matrix.packed(), vec![1.0; n * (n + 2)]);
    let [mut a, mut b, mut e] = [(); 3].map(|()| vec![1.0; n]);
    if matches!(routine, "QR" | "TRANSF") {
        f64::tridmx(n, n, &mut t, &mut a, &mut b);
    }
    // A name of LAPACK's that ends in N asks for values alone.
    let [is_pencil, is_complex, is_values] = ["GV", "ZHE", "-N"].map(|part| routine.contains(part));
    let prefixes =
        [["", "pencil-"][usize::from(is_pencil)], ["", "complex-"][usize::from(is_complex)]]
            .concat();
    let case = Case {
        job: Job::NAMED[usize::from(is_values)],
        kind: format!("{prefixes}{kind}"),
        order: n,
        stride: n,
    };
    let library = Lapack::ours(0);
    let (mut driver, mut arrays) =
        (library.drivers::<f64>(&case).remove(0), crate::worker::arrays(&case));
    driver.load(&case, &case.problems::<f64>()[0], &mut arrays);
    // SAFETY: this only returns free memory to the system.
    unsafe { libc::malloc_trim(0) };
    std::fs::write("/proc/self/clear_refs", "5").unwrap();
    // The library's own code is mapped from its file, and is not workspace.
    let resident = |field| kilobytes(field) - kilobytes("RssFile:");
    let before = resident("VmRSS:");
    match routine {
        "TRIDMX" => f64::tridmx(n, n, &mut t, &mut a, &mut b),
        "QR" => f64::qr(n, n, &mut a, &mut b, &mut e, &mut x),
        "TRANSF" => f64::transf(n, n, &t, &mut x),
        "values" => f64::householder(n, 0..n, &mut packed, &mut e, &mut x, &mut -1.0),
        "ten" => f64::householder(n, 0..10, &mut packed, &mut e, &mut x, &mut 1.0),
        "all" => f64::householder(n, 0..n, &mut packed, &mut e, &mut x, &mut 1.0),
        _ => (driver.solve)(&mut arrays),
    }
    assert_eq!(mathpack_last_status(), 0);
    print!("{:.2}", (resident("VmHWM:") - before) * 1024.0 / (8 * case.parts() * n * n) as f64);
}

pub fn print_memory(orders: &[usize]) {
    println!(
        "| matrix | order | {} |\n|---|---|{}",
        ROUTINES.join(" | "),
        "---|".repeat(ROUTINES.len())
    );
    let kinds = ["random", "penalties:1e20", "shuffled:1e16", "units:1e16", "units:1e8"];
    for (kind, order) in orders.iter().flat_map(|order| kinds.map(|kind| (kind, order.to_string())))
    {
        let measure = |routine| {
            Command::new(std::env::current_exe().unwrap())
                .args(["memory-of", routine, kind, &order])
                .output()
                .unwrap()
                .stdout
        };
        println!(
            "| {kind} | {order} | {} |",
            ROUTINES.map(|routine| String::from_utf8(measure(routine)).unwrap()).join(" | ")
        );
    }
}

pub fn print_busy_core() {
    println!("| all pairs | two threads | one thread | ratio |\n|---|---|---|---|");
    for is_busy in [false, true] {
        let is_running = AtomicBool::new(is_busy);
        std::thread::scope(|scope| {
            #[expect(clippy::missing_spin_loop, reason = "it stands for a busy program")]
            scope.spawn(|| while is_running.load(Relaxed) {});
            for (n, repeats) in [(100, 100), (120, 100), (200, 30), (500, 5), (1300, 1)] {
                let packed = Symmetric::random(n, &mut Random(1)).packed();
                let solver = |threads| {
                    let (mut packed, mut values, mut x) =
                        (packed.clone(), vec![1.0; n], vec![1.0; n * (n + 2)]);
                    move || {
                        mathpack_set_num_threads(threads);
                        f64::householder(n, 0..n, &mut packed, &mut values, &mut x, &mut 1.0);
                    }
                };
                duel(
                    &format!("order {n}, other core {}", if is_busy { "busy" } else { "idle" }),
                    repeats,
                    solver(2),
                    solver(1),
                );
            }
            is_running.store(false, Relaxed);
        });
    }
}
