//! Selections from a tridiagonal matrix: its blocks, its clusters, large orders, and intervals.

use crate::common;

use common::abi::Precision;
use common::bands::Band;
use common::matrices::{Random, Symmetric};
use common::ratios::{LIMIT, Pairs, band_ratios, ratios, worse};
use common::routes::{NameOnPanic, three_calls, tridiagonal};
use common::{DIVISOR, on_every_kernel, on_large_routes, tuning};
use mathpack::{ErrorKind, Matrix, Selection, Triangle, eigenpairs, eigenvalues};
use std::ops::Range;

/// Checks the ratios, and the first, middle and last values. Returns the worse ratio.
fn check_range<T: Precision>(name: &str, band: &Band, wanted: Range<usize>) -> f64 {
    let label = format!("{name}, order {}, {wanted:?}, f{}", band.order(), T::BITS);
    let (_on_panic, band) = (NameOnPanic(&label), &band.map(|x| T::of(x).into()));
    let pairs = tridiagonal::<T>(band, Selection::Indices(wanted.clone()), true);
    let alone = tridiagonal::<T>(band, Selection::Indices(wanted.clone()), false);
    let tolerance = LIMIT * (band.order() as f64).sqrt() * T::ULP * band.one_norm();
    for j in [0, wanted.len() / 2, wanted.len() - 1] {
        let exact = band.eigenvalue(wanted.start + j);
        for values in [&pairs.values, &alone.values] {
            assert!(values.is_sorted() && values.len() == wanted.len());
            assert!((values[j] - exact).abs() <= tolerance, "{} for {exact}", values[j]);
        }
    }
    let ratios = band_ratios::<T>(band, &pairs);
    assert!(ratios.iter().all(|&ratio| ratio <= LIMIT), "{ratios:?}");
    worse(ratios[0], ratios[1])
}

fn kinds(n: usize, ulp: f64, random: &mut Random) -> Vec<(&'static str, Band)> {
    vec![
        ("random", Band::random(n, n, random)),
        ("blocks", Band::random(n, 10, random)),
        ("equal blocks", Band::glued_wilkinson(n, 7, 0.0)),
        ("second differences", Band::new(n, |_| 2.0, |_| -1.0)),
        ("Wilkinson", Band::glued_wilkinson(n, n, 0.0)),
        ("glued", Band::glued_wilkinson(n, 21, ulp.sqrt())),
        ("faintly glued", Band::glued_wilkinson(n, 21, 50.0 * ulp)),
        ("nearly the identity", Band::new(n, |_| 1.0, |_| 2.0 * ulp)),
        ("weakly coupled pairs", Band::new(n, |_| 0.0, |i| [1.0, 3.0 * ulp][i % 2])),
        (
            "singular triples",
            Band::new(n, |i| [1.0, 2.0, 1.0][i % 3], |i| [-1.0, -1.0, 4.0 * ulp][i % 3]),
        ),
        ("edge states", Band::new(n, |_| 0.0, |i| [1e-3, 1.0][i % 201 % 2])),
        ("equal wells", Band::new(n, |i| 2.0 + f64::from(i % 12 > 7) * 1e3, |_| -1.0)),
        ("hydrogen", Band::log_grid(n, 1e-7)),
    ]
}

#[test]
fn ranges_of_hard_spectra() {
    fn try_all<T: Precision>(n: usize, worst: &mut f64) {
        let random = &mut Random(n as u64);
        for (name, band) in kinds(n, T::ULP, random) {
            for count in [1, n.div_ceil(13), n / 6, n / 2] {
                let first =
                    [0, (n - count) / 2, n - count, random.below(n - count)][random.below(4)];
                *worst = worse(*worst, check_range::<T>(name, &band, first..first + count));
            }
        }
    }
    on_every_kernel(&[], || {
        let mut worst = 0.0;
        for n in [tuning::TWISTED_FROM, 25, 61, 200, tuning::SAMPLE_FROM + 1, 620] {
            try_all::<f64>(n, &mut worst);
            try_all::<f32>(n, &mut worst);
        }
        println!("note: worst ratio {worst:.2}");
    });
}

/// Small integers and powers of ten give exact ties, and equal eigenvalues of unequal sensitivity.
#[test]
fn ranges_of_matrices_with_few_distinct_elements() {
    fn elements(count: usize, random: &mut Random) -> Vec<f64> {
        let (period, unit) = (
            [1 + random.below(7), count][random.below(2)],
            [1.0, 1.0, 1e-15, 1e-16][random.below(4)],
        );
        let pattern: Vec<f64> = match random.below(3) {
            0 => (0..period)
                .map(|_| [1.0, 1.0, 1e-8, 1e-15, 1e-17, 1e-30, 0.0][random.below(7)])
                .collect(),
            1 => (0..period).map(|i| 1e-17_f64.powi(i as i32)).collect(),
            _ => (0..period).map(|_| random.below(5) as f64 - 2.0 + 1e-100).collect(),
        };
        (0..count).map(|i| pattern[i % period] * unit).collect()
    }
    on_every_kernel(&[], || {
        for seed in 0..6000 {
            let random = &mut Random(seed);
            let n = [17, 30, 60][random.below(3)] + random.below(5);
            let band =
                Band { diagonal: elements(n, random), off_diagonal: elements(n - 1, random) };
            let count = [1, n / 6, n][random.below(3)];
            let first = [(n - count) / 2, random.below(n - count + 1)][random.below(2)];
            if band.one_norm() > 1e-30 {
                check_range::<f64>(&format!("seed {seed}"), &band, first..first + count);
            }
        }
    });
}

#[test]
fn large_orders() {
    on_every_kernel(&[], || {
        check_range::<f64>("blocks", &Band::random(20_000, 10, &mut Random(1)), 9000..9100);
        check_range::<f64>("hydrogen", &Band::log_grid(60_000, 1e-7), 0..20);
        check_range::<f64>("Slepian", &Band::slepian(131_072), 131_065..131_072);
        let laplacian = Band::new(1000, |_| 2.0, |_| -1.0);
        check_range::<f64>("all, one by one", &laplacian, 0..1000);
    });
}

#[test]
fn the_largest_order() {
    const ORDER: usize = 10_000_000;
    let diagonal: Vec<f32> = (0..=ORDER).map(|i| i as f32).collect();
    let off_diagonal = vec![0.0; ORDER];
    let matrix = |n: usize| Matrix::Tridiagonal {
        diagonal: &diagonal[..n],
        off_diagonal: &off_diagonal[1..n],
    };
    let selection = Selection::Interval { above: 2.5, up_to: 4.0 };
    assert_eq!(eigenvalues(matrix(ORDER), selection.clone()).unwrap(), [3.0, 4.0]);
    let too_large = Matrix::Tridiagonal { diagonal: &diagonal, off_diagonal: &off_diagonal };
    assert_eq!(eigenvalues(too_large, selection).unwrap_err().kind(), ErrorKind::BadDimension);
}

#[test]
fn each_block_is_solved_at_its_own_scale() {
    on_every_kernel(&[], || {
        for (block, scales) in [3, 7, 30].into_iter().flat_map(|block| {
            [[1.0, 1e-6, 1e3], [1e300, 1e-300, 1.0]].map(|scales| (block, scales))
        }) {
            let (n, scale) = (3 * block, |i: usize| scales[i / block]);
            let band =
                Band::new(n, |i| 2.0 * scale(i), |i| -f64::from((i + 1) % block != 0) * scale(i));
            let angle = |i: usize| {
                (i % block + 1) as f64 * std::f64::consts::FRAC_PI_2 / (block + 1) as f64
            };
            let mut exact: Vec<f64> =
                (0..n).map(|i| scale(i) * 4.0 * angle(i).sin().powi(2)).collect();
            exact.sort_by(f64::total_cmp);
            let mut three = three_calls::<f64>(&band.dense(), n, 0).values;
            three.reverse();
            for (first, values) in [
                (0, three),
                (0, tridiagonal::<f64>(&band, Selection::All, false).values),
                (1, tridiagonal::<f64>(&band, Selection::Indices(1..block + 2), true).values),
            ] {
                assert!(
                    values.iter().zip(&exact[first..]).all(|(x, y)| (x / y - 1.0).abs() < 1e-12),
                    "{values:?}"
                );
            }
        }
    });
}

#[test]
fn values_lie_in_their_interval() {
    fn check<T: Precision>() {
        let interval = |above, up_to| Selection::Interval { above, up_to };
        let zero = Band::new(2, |_| 0.0, |_| 0.0);
        assert_eq!(tridiagonal::<T>(&zero, interval(-1e-300, 1e-300), true).values, [0.0, 0.0]);
        let integers = Band::new(200, |i| i as f64, |_| 0.0);
        assert_eq!(tridiagonal::<T>(&integers, interval(-1.0, 0.0), true).values, [0.0]);

        // Every bound is an eigenvalue, so rounding decides its side. Each must fall on just one.
        for n in [3, 8, 41, 200] {
            let clement = Band::new(n, |_| 0.0, |i| (((i + 1) * (n - 1 - i)) as f64).sqrt());
            let data: Vec<T> =
                clement.dense().mixed(&mut Random(1)).data.into_iter().map(T::of).collect();
            let dense = Matrix::Dense {
                order: n,
                data: &data,
                leading_dimension: n,
                triangle: Triangle::Upper,
            };
            let mut counts = [0; 2];
            for above in (0..=n).step_by(1 + n / 20).map(|k| 2.0 * k as f64 - n as f64 - 1.0) {
                let up_to = above + 2.0 * (1 + n / 20) as f64;
                let from_dense = eigenvalues(dense, interval(above, up_to))
                    .unwrap()
                    .into_iter()
                    .map(T::into)
                    .collect();
                let routes =
                    [tridiagonal::<T>(&clement, interval(above, up_to), true).values, from_dense];
                for (count, values) in counts.iter_mut().zip(routes) {
                    assert!(values.iter().all(|&x| above < x && x <= up_to), "{values:?}");
                    *count += values.len();
                }
            }
            assert_eq!(counts, [n, n]);
        }
    }
    on_every_kernel(&[], || {
        check::<f32>();
        check::<f64>();
    });
}

/// The reduction is chosen from an estimate of the count, which must not matter to the result.
#[test]
fn intervals_of_a_large_dense_matrix() {
    on_large_routes(&["two-stage+bisection+twisted", "blocked"], || {
        let n = 2 * tuning::TWO_STAGE_FROM / DIVISOR;
        let spectrum: Vec<f64> = (0..n).map(|i| i as f64).collect();
        let matrix = Symmetric::diagonal(&spectrum).mixed(&mut Random(1));
        let stored = Matrix::Dense {
            order: n,
            data: &matrix.data,
            leading_dimension: n,
            triangle: Triangle::Lower,
        };
        for count in [5, 150] {
            let found =
                eigenpairs(stored, Selection::Interval { above: 99.5, up_to: 99.5 + count as f64 })
                    .unwrap();
            let pairs = Pairs { values: found.values, vectors: found.vectors };
            assert!(pairs.values.iter().map(|x| x.round()).eq((100..100 + count).map(f64::from)));
            assert!(ratios::<f64>(&matrix, &pairs).iter().all(|&ratio| ratio <= LIMIT));
        }
    });
}
