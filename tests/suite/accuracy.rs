//! Every route, in both precisions and on every kernel, keeps the promised ratios.
//! With `--nocapture`, each test prints the worst that it met.

use crate::common;

use common::abi::Precision;
use common::bands::Band;
use common::matrices::{Random, Symmetric, graded_jacobi};
use common::ratios::{LIMIT, band_ratios, disagreement, ratios, worse};
use common::routes::{Worst, householder, rounded, three_calls, tridiagonal};
use common::{DIVISOR, kinds, on_every_kernel, on_large_routes, on_routes, tuning};
use mathpack::Selection;
use std::f64::consts::PI;

/// Tries one in `thinning` of the kinds at each order, a different share each time.
fn try_kinds<T: Precision>(orders: impl IntoIterator<Item = usize>, thinning: usize) {
    let mut worst = Worst::default();
    for (turn, order) in orders.into_iter().enumerate() {
        let kinds = kinds::all::<T>(order, &mut Random(order as u64));
        for (name, matrix) in kinds.iter().skip(turn % thinning).step_by(thinning) {
            worst.try_every_route::<T>(name, matrix);
            if order <= 70 || name == "random" {
                let [tiny, huge] = kinds::at_the_extremes::<T>(matrix);
                worst.try_every_route::<T>(&format!("{name}, near underflow"), &tiny);
                worst.try_every_route::<T>(&format!("{name}, near overflow"), &huge);
            }
        }
    }
    worst.print();
}

/// The first orders of some method.
const ORDERS_OF_NOTE: &[usize] = &[
    tuning::SAMPLE_FROM,
    tuning::THREADS_FROM,
    2 * tuning::MERGE_BLOCK,
    tuning::SPLIT_PRODUCT_FROM[0],
    tuning::SPLIT_PRODUCT_FROM[1],
    tuning::THREADED_MERGE_FROM,
    tuning::THREADED_COPY_FROM,
];

/// From this order on, a test takes long enough to be chosen with care.
const LARGE: usize = 300;

/// The orders on both sides of each block size and crossover.
fn edges(within: std::ops::Range<usize>) -> Vec<usize> {
    let mut orders: Vec<usize> =
        ORDERS_OF_NOTE.iter().flat_map(|&at| at - 1..=at + usize::from(at < LARGE)).collect();
    orders.retain(|order| within.contains(order));
    orders.sort();
    orders.dedup();
    orders
}

#[test]
fn small_orders_in_f64() {
    on_every_kernel(&[], || try_kinds::<f64>(0..=70, 1));
}

#[test]
fn small_orders_in_f32() {
    on_every_kernel(&[], || try_kinds::<f32>(0..=70, 1));
}

#[test]
fn small_orders_in_f32_without_widening() {
    on_every_kernel(&[("MATHPACK_WIDEN_UP_TO", "0")], || try_kinds::<f32>(0..=70, 2));
}

#[test]
#[ignore = "a sample of the others, for emulators"]
fn emulated_thinned() {
    on_every_kernel(&[("MATHPACK_WIDEN_UP_TO", "20")], || {
        try_kinds::<f64>((0..=26).chain([31, 40, 49]), 6);
        try_kinds::<f32>((0..=26).chain([31, 40, 49]), 6);
        try_kinds::<f64>([97, 130, 193], 23);
        try_kinds::<f32>([96, 129, 257], 23);
    });
}

#[test]
#[ignore = "one order of `the_largest_crossovers_lowered`, for emulators"]
fn emulated_thinned_beyond_the_cache() {
    on_large_routes(&["blocked", "two-stage"], || {
        try_large_orders([tuning::FUSED_UP_TO / DIVISOR + 37])
    });
}

#[test]
fn middle_crossovers_in_f64() {
    on_every_kernel(&[], || try_kinds::<f64>(edges(71..LARGE), 3));
}

#[test]
fn middle_crossovers_in_f32() {
    on_every_kernel(&[], || {
        try_kinds::<f32>(edges(71..LARGE).into_iter().chain([256, 257, 258, 259]), 3)
    });
}

fn try_large_orders(orders: impl IntoIterator<Item = usize>) {
    let mut worst = Worst::default();
    for (turn, n) in orders.into_iter().enumerate() {
        let random = &mut Random(n as u64);
        let clusters: Vec<f64> = (0..n).map(|i| (i % 3) as f64 + 1e-7 * random.uniform()).collect();
        let (name, matrix) = match turn % 3 {
            0 => ("clusters", Symmetric::diagonal(&clusters).mixed(random)),
            1 => ("random", Symmetric::random(n, random)),
            // The three calls reduce these whole, and so meet columns with nothing to reflect.
            _ => (
                "blocks",
                Symmetric::from_fn(n, |i, j| f64::from(i / 40 == j / 40) * random.uniform()),
            ),
        };
        worst.try_every_route::<f64>(name, &matrix);
        worst.try_every_route::<f32>(name, &matrix);
    }
    worst.print();
}

#[test]
fn large_crossovers() {
    on_every_kernel(&[], || try_large_orders(edges(LARGE..usize::MAX)));
}

/// Three kinds of matrix on each side of each, with kernels in `f32` too.
#[test]
fn the_largest_crossovers_lowered() {
    let first_orders = [
        tuning::FUSED_UP_TO / DIVISOR + 1,
        tuning::FUSED_UP_TO / DIVISOR + tuning::REDUCTION_BLOCK + 1,
        tuning::TWO_STAGE_ON_AVX512_FROM.div_ceil(DIVISOR),
        tuning::DIVIDE_VALUES_FROM / DIVISOR,
    ];
    let orders = first_orders
        .into_iter()
        .flat_map(|at| [at - 1, at])
        .chain([331])
        .flat_map(|order| [order; 3]);
    let settings =
        [("MATHPACK_TEST_DIVISOR", &*DIVISOR.to_string()), ("MATHPACK_WIDEN_UP_TO", "0")];
    on_routes(
        &["fused+blocked", "two-stage+divide-and-conquer", "two-stage+bisection+twisted"],
        &settings,
        || try_large_orders(orders),
    );
}

/// The same routes at their own order, on the kernel that a program would get.
#[test]
fn beyond_the_largest_crossovers() {
    let (n, mut worst) = (tuning::FUSED_UP_TO + 37, Worst::default());
    let matrix = Symmetric::random(n, &mut Random(1));
    worst.try_every_route::<f64>("random", &matrix);
    worst.try_every_route::<f32>("random", &matrix);
    worst.print();
}

/// A star's reflectors sum many equal terms. If their rounding errors add up, the ratios grow as the
/// root of the order, and pass 10 only where a test would take minutes. So the limit here is lower.
#[test]
fn long_sums_of_equal_terms() {
    on_every_kernel(&[], || {
        let (order, mut worst) = (2500, 0.0);
        let star = Symmetric::from_fn(order, |_, j| if j == 0 { 0.97 } else { 0.0 });
        for pairs in
            [householder::<f64>(&star, 0..order, 0.0).0, three_calls::<f64>(&star, order, 0)]
        {
            worst = ratios::<f64>(&star, &pairs).into_iter().fold(worst, worse);
        }
        println!("note: worst ratio {worst:.2}");
        assert!(worst <= 2.0);
    });
}

/// Two values on the diagonal and a speck in every element: each sum has one large term, then many
/// equal ones. The residual is taken from that structure, so that the test's own sums are short.
#[test]
fn specks_on_a_diagonal_of_signs() {
    on_every_kernel(&[], || {
        let (mut worst, random) = (0.0, &mut Random(1));
        let neighbours = (0..24).map(|_| {
            let n = 40 + random.below(400);
            (n, random.below(n), 10_f64.powf(-12.5 + 3.0 * random.uniform()))
        });
        for (n, negatives, speck) in [(275, 34, 6.8e-14), (275, 241, 6.8e-14), (1300, 160, 6.8e-14)]
            .into_iter()
            .chain(neighbours)
        {
            let sign = |i: usize| if i < negatives { -1.0 } else { 1.0 };
            let matrix = Symmetric::from_fn(n, |i, j| f64::from(i == j) * sign(i) + speck);
            for pairs in
                [householder::<f64>(&matrix, 0..n, 0.0).0, three_calls::<f64>(&matrix, n, 0)]
            {
                for (value, x) in pairs.values.iter().zip(pairs.vectors.chunks(n)) {
                    let sum: f64 = x.iter().sum();
                    let element =
                        |i: usize| (matrix.at(i, i) - value) * x[i] + speck * (sum - x[i]);
                    let residual: f64 = (0..n).map(|i| element(i).abs()).sum();
                    worst = worse(worst, residual / (n as f64 * f64::EPSILON));
                }
                worst = worse(worst, ratios::<f64>(&matrix, &pairs)[1]);
            }
        }
        println!("note: worst ratio {worst:.2}");
        assert!(worst <= 3.0);
    });
}

/// The ratios would not show the loss of a digit in 32 bits. Each vector must be within little more
/// than one rounding of Jacobi's in 64, whether its eigenvalue has near neighbours or not.
#[test]
fn vectors_in_f32_are_rounded_once_at_any_gap() {
    on_every_kernel(&[], || {
        let random = &mut Random(1);
        for turn in 0..48 {
            let n = tuning::QR_UP_TO + 1 + random.below(75);
            let mut values: Vec<f64> = (0..n).map(|i| i as f64 / n as f64 - 0.3).collect();
            for _ in 0..[0, 1, 2, 9][turn % 4] {
                let k = 1 + random.below(n - 1);
                values[k] = values[k - 1] + 10_f64.powf(-5.0 + 2.0 * random.uniform());
            }
            let matrix = rounded::<f32>(&Symmetric::diagonal(&values).mixed(random));
            let (exact_values, exact_vectors) = graded_jacobi(&matrix);
            let first = if turn % 3 == 0 { random.below(n) } else { 0 };
            let pairs = householder::<f32>(&matrix, first..n, 0.0).0;
            for (k, found) in (first..).zip(pairs.vectors.chunks(n)) {
                let others = exact_values.iter().enumerate().filter(|&(j, _)| j != k);
                let gap =
                    others.fold(1.0, |gap, (_, x)| f64::min(gap, (x - exact_values[k]).abs()));
                let distance = |sign: f64| {
                    let exact = exact_vectors[k * n..].iter();
                    found.iter().zip(exact).map(|(x, y)| (x - sign * y).powi(2)).sum::<f64>().sqrt()
                };
                let bound = 1.125 * f64::from(f32::EPSILON) / 2.0 + 4.0 * f64::EPSILON / gap;
                assert!(distance(1.0).min(distance(-1.0)) <= bound, "order {n}, vector {k}");
            }
        }
    });
}

/// A chain whose bonds are weak and strong in turn has a vector at each end, with eigenvalues that are
/// far closer to zero than a rounding. All its other vectors reach from end to end.
#[test]
fn a_pair_far_below_a_rounding_among_wide_vectors() {
    on_every_kernel(&[], || {
        for (n, weak) in [(48, 0.4), (200, 0.9), (256, 0.1), (320, 0.5), (520, 0.6), (704, 0.5)] {
            let band = Band::new(n, |_| 0.0, |i| if i % 2 == 0 { weak } else { 1.0 });
            let band = band.map(|x| f64::from(x as f32));
            for wanted in [0..n, n / 4..n] {
                let selection = Selection::Indices(wanted);
                let wide = tridiagonal::<f64>(&band, selection.clone(), true);
                let narrow = tridiagonal::<f32>(&band, selection, true);
                let ratios = [band_ratios::<f64>(&band, &wide), band_ratios::<f32>(&band, &narrow)];
                assert!(ratios.as_flattened().iter().all(|&ratio| ratio <= LIMIT), "order {n}");
            }
        }
    });
}

/// Small inputs that broke other eigensolvers.
#[test]
fn faults_of_other_solvers() {
    fn rows<const N: usize>(rows: [[f64; N]; N]) -> Symmetric {
        Symmetric::from_fn(N, |i, j| rows[i][j])
    }
    fn check<T: Precision>(worst: &mut Worst) {
        let missing_top = rows([
            [1.0, 0.0, 0.0, -0.3999999999999999],
            [0.0, 0.8100000000000003, 0.1800000000000002, 0.0],
            [0.0, 0.1800000000000002, 0.04000000000000007, 0.0],
            [-0.3999999999999999, 0.0, 0.0, 0.15999999999999992],
        ]);
        let swapped = rows([[-1.26189, 0.98587], [0.98587, 1.17464]]);
        let cancellation = rows([
            [-19884.07, -10.07188, 11.277279, -188560.63],
            [-10.07188, 12.518197, 1.3770627, -102.97504],
            [11.277279, 1.3770627, 14.587362, 113.26099],
            [-188560.63, -102.97504, 113.26099, -1788112.3],
        ]);
        let toeplitz = |n: usize, diagonal: f64, beside: f64| {
            let value =
                |k: usize| diagonal - 2.0 * beside.abs() * (k as f64 * PI / (n + 1) as f64).cos();
            (Symmetric::tridiagonal(n, |_| diagonal, |_| beside), (1..=n).map(value).collect())
        };
        let (middle, radius) =
            ((1.17464 - 1.26189) / 2.0, 0.98587_f64.hypot((1.17464 + 1.26189) / 2.0));
        let tiny = 2_f64.powi(-60);
        let known: [(&str, (Symmetric, Vec<f64>)); 7] = [
            ("missing top", (missing_top, vec![0.0, 0.0, 0.85, 1.16])),
            ("swapped", (swapped, vec![middle - radius, middle + radius])),
            ("order 1", (rows([[1.0]]), vec![1.0])),
            ("diagonal", (Symmetric::diagonal(&[2000.0, 1.0, 0.0]), vec![0.0, 1.0, 2000.0])),
            ("path", toeplitz(3, 0.0, 1.0)),
            ("tiny norm", toeplitz(300, 2.0 * tiny, -tiny)),
            ("huge norm", toeplitz(6, 499999997952.0, 999999995904.0)),
        ];
        worst.try_every_route::<T>("cancellation", &cancellation);
        for (name, (matrix, expected)) in known {
            worst.try_every_route::<T>(name, &matrix);
            for (k, eps1) in (0..matrix.order).flat_map(|k| [(k, 0.0), (k, -1.0)]) {
                let found = householder::<T>(&matrix, k..k + 1, eps1).0.values;
                assert!(
                    disagreement::<T>(&matrix, &found, &expected[k..=k]) <= LIMIT,
                    "{name}, {k}"
                );
            }
        }
    }
    on_every_kernel(&[], || {
        let mut worst = Worst::default();
        check::<f32>(&mut worst);
        check::<f64>(&mut worst);
        worst.print();
    });
}

#[test]
#[ignore = "needs the folder MATHPACK_TEST_DATA, and `make test` runs it if that is set"]
fn public_data() {
    let folder = std::env::var_os("MATHPACK_TEST_DATA").expect("MATHPACK_TEST_DATA");
    on_every_kernel(&[], || {
        let mut worst = Worst::default();
        for collection in ["dense", "tridiagonal", "matrix-market"] {
            let files = std::fs::read_dir(std::path::Path::new(&folder).join(collection)).unwrap();
            let paths: Vec<_> = files.map(|file| file.unwrap().path()).collect();
            assert!(!paths.is_empty());
            for path in paths {
                let (name, matrix) =
                    (path.file_name().unwrap().to_str().unwrap(), Symmetric::read(&path));
                worst.try_every_route::<f64>(name, &matrix);
                // A matrix that only f64 can hold is brought into range first.
                let (norm, unit) = (matrix.one_norm(), common::ratios::unit_of(&matrix));
                let fits = (f32::MIN_POSITIVE.into()..f32::MAX.into()).contains(&norm);
                worst
                    .try_every_route::<f32>(name, &matrix.map(|x| if fits { x } else { x / unit }));
            }
        }
        worst.print();
    });
}
