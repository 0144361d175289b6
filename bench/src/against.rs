//! This build's shared library beside another build's, to see what a change costs.

use crate::abi::Precision;
use crate::contest::median;
use crate::phases::seconds;
use crate::problem::{Case, Job};
use crate::solvers::{self, Lapack, Number};
use crate::worker::arrays;
use libloading::Library;
use std::ffi::{CString, c_int};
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

/// One build's libraries, in a namespace of their own. Otherwise two builds would share the core that came first.
struct Build {
    originals: Library,
    lapack: Lapack,
}

impl Build {
    /// `path` is that of `libmathpack.so`.
    fn load(path: &str) -> Self {
        let mut namespace = libc::LM_ID_NEWLM;
        let [originals, lapack] =
            [path.to_owned(), path.replace("libmathpack.so", "libmathpack_lapack.so")].map(
                |path| {
                    // SAFETY: it is a build of this library, and the request's result is a namespace.
                    unsafe {
                        let handle = libc::dlmopen(
                            namespace,
                            CString::new(&*path).unwrap().as_ptr(),
                            libc::RTLD_NOW,
                        );
                        assert!(!handle.is_null(), "cannot load {path}");
                        libc::dlinfo(handle, libc::RTLD_DI_LMID, (&raw mut namespace).cast());
                        Library::from(libloading::os::unix::Library::from_raw(handle))
                    }
                },
            );
        Self { originals, lapack: Lapack::of_ours(lapack) }
    }
}

/// The median, over alternate rounds, of the second build's time over the first's.
fn ratio<T: Number>(builds: &[Build; 2], case: &Case) -> f64 {
    let problems = case.problems::<T>();
    let mut drivers = builds.each_ref().map(|build| match case.job {
        Job::Named(..) => build.lapack.drivers::<T>(case).remove(0),
        _ => {
            let mut solve = solver::<T>(&build.originals, case);
            let mut driver = solvers::mathpack::<T>(case);
            driver.solve = Box::new(move |arrays| solve(&mut arrays.input, &mut arrays.vectors));
            driver
        }
    });
    let mut copies = Vec::from_iter(problems.iter().map(|_| arrays::<T>(case)));
    let round = |_| {
        let [other, ours] = drivers.each_mut().map(|driver| {
            problems
                .iter()
                .zip(&mut copies)
                .for_each(|(problem, copy)| driver.load(case, problem, copy));
            seconds(|| copies.iter_mut().for_each(&mut driver.solve))
        });
        ours / other
    };
    median((0..(4000 / case.order).clamp(5, 41)).map(round).collect())
}

/// `matrices` lists kinds and orders.
pub fn print(other: &str, matrices: &[(String, usize)], jobs: &[Job], thread_counts: &[usize]) {
    let builds = [other, concat!(env!("CARGO_MANIFEST_DIR"), "/../build/lib/libmathpack.so")]
        .map(Build::load);
    let names = Vec::from_iter(jobs.iter().map(|job| job.name()));
    println!("| matrix | threads | {} |\n|{}", names.join(" | "), "---|".repeat(2 + jobs.len()));
    for &threads in thread_counts {
        builds.iter().for_each(|build| build.lapack.set_threads(threads));
        for (kind, order) in matrices {
            let ratios = Vec::from_iter(jobs.iter().map(|&job| {
                let case = Case { job, kind: kind.clone(), order: *order, stride: *order };
                let ratio = if job.is_32_bit() {
                    ratio::<f32>(&builds, &case)
                } else {
                    ratio::<f64>(&builds, &case)
                };
                format!("{ratio:.2}")
            }));
            println!(
                "| {} {order} | {threads} | {} |",
                kind.rsplit('/').next().unwrap(),
                ratios.join(" | ")
            );
        }
    }
}
