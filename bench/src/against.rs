//! This build's shared library beside another build's, to see what a change costs.

use crate::abi::Precision;
use crate::contest::median;
use crate::phases::seconds;
use crate::problem::{Case, Job};
use libloading::Library;
use std::ffi::c_int;
use std::ptr::null_mut;

type Int<'a> = &'a c_int;

/// Solves a matrix, given it and room for the vectors.
type Solve<T> = Box<dyn FnMut(&mut [T], &mut [T])>;

pub fn solver<T: Precision>(library: &Library, case: &Case) -> Solve<T> {
    let (n, first, job) = (case.order as c_int, case.wanted().start as c_int + 1, case.job);
    let mut room = vec![T::ZERO; 3 * case.order];
    let name = |name: &str| format!("{}{name}_", if T::BITS == 64 { "d" } else { "" });
    // SAFETY: the types and the arguments are as the header documents them.
    unsafe {
        let tridmx: unsafe extern "C" fn(Int, Int, *mut T, *mut T, *mut T) =
            *library.get(name("tridmx").as_bytes()).unwrap();
        #[rustfmt::skip]
        let qr: unsafe extern "C" fn(Int, *mut T, *mut T, *mut T, *mut T, *mut T, *mut T, *mut T, Int) =
            *library.get(name("qr").as_bytes()).unwrap();
        let transf: unsafe extern "C" fn(Int, *mut T, *mut T, *mut T, Int) =
            *library.get(name("transf").as_bytes()).unwrap();
        let householder: unsafe extern "C" fn(Int, Int, Int, *mut T, *mut T, *mut T, &mut f64) =
            *library.get(b"householder").unwrap();
        Box::new(move |matrix, vectors| {
            let [a, b, e] = [0, 1, 2].map(|i| room.as_mut_ptr().add(i * n as usize));
            let (t, x) = (matrix.as_mut_ptr(), vectors.as_mut_ptr());
            if matches!(job, Job::Three32 | Job::Three64) {
                tridmx(&n, &n, t, a, b);
                qr(&n, a, b, e, x, null_mut(), null_mut(), null_mut(), &n);
                transf(&n, t, x, null_mut(), &n);
            } else {
                householder(
                    &n,
                    &first,
                    &n,
                    t,
                    e,
                    x,
                    &mut if job == Job::Values { -1.0 } else { 0.0 },
                );
            }
            assert!(!e.read().into().is_nan(), "a call was refused");
        })
    }
}

/// The median, over alternate rounds, of the second library's time over the first's.
fn ratio<T: Precision>(libraries: &[Library; 2], case: &Case) -> f64 {
    let is_packed = !matches!(case.job, Job::Three32 | Job::Three64);
    let stored = case
        .matrices::<T>()
        .into_iter()
        .map(|matrix| if is_packed { matrix.packed() } else { matrix.data });
    let inputs: Vec<Vec<T>> = stored.map(|data| data.into_iter().map(T::of).collect()).collect();
    let (mut copies, mut vectors) = (inputs.clone(), vec![T::ONE; case.order * (case.order + 2)]);
    let mut solvers = libraries.each_ref().map(|library| solver::<T>(library, case));
    let rounds = (20_000 / case.order).clamp(11, 201);
    let round = |_| {
        let [other, ours] = solvers.each_mut().map(|solve| {
            copies.clone_from(&inputs);
            seconds(|| copies.iter_mut().for_each(|matrix| solve(matrix, &mut vectors)))
        });
        ours / other
    };
    median((0..rounds).map(round).collect())
}

/// `matrices` lists kinds, orders and leading dimensions, of which the last is not used.
pub fn print(other: &str, matrices: &[(String, usize, usize)], thread_counts: &[usize]) {
    let ours = concat!(env!("CARGO_MANIFEST_DIR"), "/../build/lib/libmathpack.so");
    // SAFETY: both are builds of this library.
    let libraries = [other, ours].map(|path| unsafe { Library::new(path) }.unwrap());
    println!(
        "| matrix | threads | {} |\n|{}",
        Job::ALL.map(Job::name).join(" | "),
        "---|".repeat(7)
    );
    for &threads in thread_counts {
        for library in &libraries {
            // SAFETY: that is the function's type.
            unsafe { library.get::<extern "C" fn(c_int)>(b"mathpack_set_num_threads") }.unwrap()(
                threads as c_int,
            );
        }
        for (kind, order, _) in matrices {
            let ratios = Job::ALL.map(|job| {
                let case = Case { job, kind: kind.clone(), order: *order, stride: *order };
                let ratio = if job == Job::Three32 {
                    ratio::<f32>(&libraries, &case)
                } else {
                    ratio::<f64>(&libraries, &case)
                };
                format!("{ratio:.2}")
            });
            println!(
                "| {} {order} | {threads} | {} |",
                kind.rsplit('/').next().unwrap(),
                ratios.join(" | ")
            );
        }
    }
}
