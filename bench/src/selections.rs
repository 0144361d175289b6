//! Selections from a tridiagonal matrix, on one thread, beside LAPACK's two ways of making them.

use crate::abi::mathpack_set_num_threads;
use crate::bands::Band;
use crate::contest::{alternate, show_time};
use crate::matrices::Random;
use crate::solvers::Lapack;
use std::ffi::{c_char, c_int, c_void};
use std::ops::Range;

/// All the pairs of a larger matrix would take gigabytes.
const ALL_PAIRS_UP_TO: usize = 4000;

const STEIN_WORK_UP_TO: usize = 2_000_000_000;

#[repr(C)]
struct Selection(c_int, [usize; 2], [f64; 2]);

unsafe extern "C" {
    fn mathpack_tridiagonal_f64(
        n: usize,
        diagonal: *const f64,
        off_diagonal: *const f64,
        selection: *const c_void,
        capacity: usize,
        count: &mut usize,
        values: *mut f64,
        vectors: *mut f64,
        ldv: usize,
    ) -> c_int;
}

/// Room for a solver's answer, and the solver, which says whether it succeeded.
type Solver<'a> = Box<dyn FnMut(&mut [f64], &mut [f64]) -> bool + 'a>;

fn mathpack(band: &Band, selection: Selection, count: usize) -> Solver<'_> {
    Box::new(move |values, vectors| {
        let (n, mut found) = (band.order(), 0);
        assert!(values.len() >= count && vectors.len() >= n * count);
        // SAFETY: the arguments are as the header documents them.
        let status = unsafe {
            mathpack_tridiagonal_f64(
                n,
                band.diagonal.as_ptr(),
                band.off_diagonal.as_ptr(),
                (&raw const selection).cast(),
                count,
                &mut found,
                values.as_mut_ptr(),
                vectors.as_mut_ptr(),
                n,
            )
        };
        status == 0 && found == count
    })
}

type Flag = *const c_char;
type Int<'a> = &'a c_int;
type Reals = *mut f64;
type Ints = *mut c_int;
#[rustfmt::skip]
type Stebz = unsafe extern "C" fn(
    Flag, Flag, Int, &f64, &f64, Int, Int, &f64, Reals, Reals, &mut c_int, &mut c_int, Reals, Ints, Ints, Reals, Ints,
    &mut c_int, usize, usize,
);
#[rustfmt::skip]
type Stein = unsafe extern "C" fn(Int, Reals, Reals, Int, Reals, Ints, Ints, Reals, Int, Reals, Ints, Ints, &mut c_int);
#[rustfmt::skip]
type Stemr = unsafe extern "C" fn(
    Flag, Flag, Int, Reals, Reals, &f64, &f64, Int, Int, &mut c_int, Reals, Reals, Int, Int, Ints, &mut c_int, Reals, Int,
    Ints, Int, &mut c_int, usize, usize,
);

/// `dstemr`, or else `dstebz` at its smallest tolerance and `dstein`, which leave the pairs by blocks.
fn lapack<'a>(peer: &Lapack, band: &'a Band, wanted: &Range<usize>, is_stemr: bool) -> Solver<'a> {
    // SAFETY: each type is that of its routine.
    let (stebz, stein, stemr): (Stebz, Stein, Stemr) =
        unsafe { (peer.routine("dstebz"), peer.routine("dstein"), peer.routine("dstemr")) };
    let order = band.order();
    let [n, first, last, count] =
        [order, wanted.start + 1, wanted.end, wanted.len()].map(|x| x as c_int);
    let (mut reals, mut integers) = (vec![1.0; 20 * order], vec![1; 12 * order]);
    Box::new(move |values, vectors| {
        reals[..order].copy_from_slice(&band.diagonal);
        reals[order..2 * order - 1].copy_from_slice(&band.off_diagonal);
        let [d, e, work] = [0, 1, 2].map(|i| reals.as_mut_ptr().wrapping_add(i * order));
        let [blocks, splits, spare, failures] =
            [0, 1, 2, 5].map(|i| integers.as_mut_ptr().wrapping_add(i * order));
        let (w, z, mut found, mut info) = (values.as_mut_ptr(), vectors.as_mut_ptr(), 0, 0);
        let (by_index, tolerance) = (c"I".as_ptr(), 2.0 * f64::MIN_POSITIVE);
        // SAFETY: the arguments are as LAPACK documents them.
        #[rustfmt::skip]
        unsafe {
            if is_stemr {
                stemr(c"V".as_ptr(), by_index, &n, d, e, &0.0, &0.0, &first, &last, &mut found, w, z, &n, &count, blocks,
                    &mut 1, work, &(18 * n), spare, &(10 * n), &mut info, 1, 1);
            } else {
                stebz(by_index, c"B".as_ptr(), &n, &0.0, &0.0, &first, &last, &tolerance, d, e, &mut found, &mut 0, w,
                    blocks, splits, work, spare, &mut info, 1, 1);
                if info == 0 && found == count {
                    stein(&n, d, e, &found, w, blocks, splits, z, &n, work, spare, failures, &mut info);
                }
            }
        };
        info == 0 && found == count
    })
}

/// Whether the first, middle and last pairs have unit length and a small residual.
fn is_right(band: &Band, count: usize, values: &[f64], vectors: &[f64]) -> bool {
    let (n, norm) = (band.order(), band.one_norm());
    let tolerance = 100.0 * n as f64 * f64::EPSILON;
    [0, count / 2, count - 1].into_iter().all(|k| {
        let x = &vectors[k * n..][..n];
        let residual =
            |i: usize| band.row(i).map(|(j, a)| a * x[j]).sum::<f64>() - values[k] * x[i];
        (x.iter().map(|x| x * x).sum::<f64>() - 1.0).abs() <= tolerance
            && (0..n).all(|i| residual(i).abs() <= tolerance * norm)
    })
}

fn compare(peers: &[Lapack], name: &str, band: &Band, wanted: Range<usize>) {
    let (n, count) = (band.order(), wanted.len());
    let between = |k: usize| match k {
        0 => f64::NEG_INFINITY,
        _ if k == n => f64::INFINITY,
        _ => band.eigenvalue(k - 1).midpoint(band.eigenvalue(k)),
    };
    let all = if n <= ALL_PAIRS_UP_TO { n } else { count };
    let (mut values, mut vectors) = (vec![1.0; n], vec![1.0; n * all]);
    let mut solvers = vec![
        (mathpack(band, Selection(1, [wanted.start, wanted.end], [0.0; 2]), count), count),
        (
            mathpack(
                band,
                Selection(2, [0; 2], [between(wanted.start), between(wanted.end)]),
                count,
            ),
            count,
        ),
        (mathpack(band, Selection(1, [0, all], [0.0; 2]), all), all),
    ];
    // `dstein` orthogonalises within a thousandth of the norm, which can take many minutes.
    let is_joined = !band.off_diagonal.contains(&0.0);
    let is_stein_hopeless = is_joined && n * count * count > STEIN_WORK_UP_TO;
    for is_stemr in [false, true] {
        solvers.extend(peers.iter().map(|peer| match is_stemr || !is_stein_hopeless {
            true => (lapack(peer, band, &wanted, is_stemr), count),
            false => (Box::new(|_: &mut [f64], _: &mut [f64]| false) as Solver, count),
        }));
    }
    let times = alternate(solvers.len(), 3, |index, clock| {
        let (solve, count) = &mut solvers[index];
        let mut succeeded = true;
        clock(&mut || succeeded &= solve(&mut values, &mut vectors));
        succeeded && is_right(band, *count, &values, &vectors)
    });
    assert!(times[0].is_finite(), "mathpack gave a wrong answer");
    let [stein, stemr] = [0, 1].map(|way| {
        times[3 + way * peers.len()..][..peers.len()].iter().copied().fold(f64::INFINITY, f64::min)
    });
    let over_ours = |time: f64| {
        if time.is_finite() { format!("{:.2}", time / times[0]) } else { "-".to_owned() }
    };
    println!(
        "| {name} | {n} | {count} | {} | {} | {} | {} | {} |",
        show_time(times[0]),
        over_ours(stein),
        over_ours(stemr),
        over_ours(times[1]),
        over_ours(if all == n { times[2] } else { f64::INFINITY }),
    );
}

pub fn print() {
    mathpack_set_num_threads(1);
    let (peers, random) = (Lapack::both_on_one_thread(), &mut Random(1));
    println!(
        "| matrix | order | pairs | mathpack | dstebz, dstein | dstemr | as an interval | all pairs |\n|{}",
        "---|".repeat(8)
    );
    let laplacian = |n| Band::new(n, |_| 2.0, |_| -1.0);
    let jobs = [
        ("random", Band::random(12, 12, random), 6..7),
        ("random", Band::random(24, 24, random), 6..7),
        ("random", Band::random(200, 200, random), 50..70),
        ("random", Band::random(4000, 4000, random), 1700..2300),
        ("second differences", laplacian(4000), 0..2000),
        ("glued Wilkinson", Band::glued_wilkinson(2100, 21, 1e-14), 1900..2000),
        ("blocks of 10", Band::random(20_000, 10, random), 9500..10_500),
        ("logarithmic grid", Band::log_grid(60_000, 1e-7), 0..600),
        ("Slepian", Band::slepian(131_072), 131_065..131_072),
        ("second differences", laplacian(1_000_000), 0..1),
    ];
    for (name, band, wanted) in jobs {
        compare(&peers, name, &band, wanted);
    }
}
