//! Small eigenvalues and small first components keep their digits, on every route and kernel.

use crate::common;

use common::abi::{Precision, mathpack_set_num_threads};
use common::bands::Band;
use common::graded::{Core, Grading, cantilever};
use common::matrices::{Random, Symmetric, graded_jacobi};
use common::on_every_kernel;
use common::ratios::{LIMIT, Pairs, band_ratios, ratios, worse};
use common::routes::{NameOnPanic, householder, rounded, three_calls, tridiagonal};
use mathpack::{Matrix, Selection, Triangle, eigenpairs};
use std::f64::consts::PI;
use std::ops::Range;
use std::path::Path;

fn promised<T: Precision>() -> f64 {
    if T::BITS == 64 { 1e-9 } else { 1e-5 }
}

fn ascending(Pairs { values, vectors }: Pairs) -> Pairs {
    let mut pairs: Vec<_> = values.iter().zip(vectors.chunks(values.len())).collect();
    pairs.sort_by(|a, b| a.0.total_cmp(b.0));
    Pairs {
        values: pairs.iter().map(|pair| *pair.0).collect(),
        vectors: pairs.iter().flat_map(|pair| pair.1).copied().collect(),
    }
}

/// A matrix as a caller holds it, and its true pairs. The vectors may be unknown.
struct Case {
    matrix: Symmetric,
    truth: Pairs,
}

impl Case {
    fn by_jacobi<T: Precision>(matrix: &Symmetric) -> Self {
        let matrix = rounded::<T>(matrix);
        let (values, vectors) = graded_jacobi(&matrix);
        Self { matrix, truth: Pairs { values, vectors } }
    }

    fn by_bisection<T: Precision>(band: &Band) -> Self {
        let band = band.map(|x| T::of(x).into());
        let values = (0..band.order()).map(|k| band.eigenvalue(k)).collect();
        Self { matrix: band.dense(), truth: Pairs { values, vectors: Vec::new() } }
    }

    /// Returns the worst relative error of an eigenvalue.
    fn check<T: Precision>(&self, route: &str, found: &Pairs, wanted: Range<usize>) -> f64 {
        let (n, truth, mut worst) = (self.matrix.order, &self.truth, 0.0);
        assert_eq!(found.values.len(), wanted.len(), "{route}");
        for (j, k) in wanted.enumerate() {
            let (value, exact) = (found.values[j], truth.values[k]);
            let error = (value - exact).abs() / exact.abs().max(T::SMALLEST_NORMAL / T::ULP);
            assert!(
                error <= promised::<T>(),
                "{route}: eigenvalue {k} is {value:e}, not {exact:e}"
            );
            worst = worse(worst, error);
            if found.vectors.is_empty() || truth.vectors.is_empty() {
                continue;
            }
            let neighbours =
                [k.wrapping_sub(1), k + 1].into_iter().filter_map(|i| truth.values.get(i));
            let gap = neighbours
                .map(|other| (other - exact).abs() / other.abs().max(exact.abs()))
                .fold(1.0, f64::min);
            let components = || found.vectors[j * n..][..n].iter().zip(&truth.vectors[k * n..]);
            let distance =
                |sign: f64| components().map(|(x, y)| (x - sign * y).powi(2)).sum::<f64>().sqrt();
            let distance = distance(1.0).min(distance(-1.0));
            assert!(
                distance * gap <= promised::<T>(),
                "{route}: vector {k} is off by {distance:e}"
            );
        }
        if !found.vectors.is_empty() {
            let ratios = ratios::<T>(&self.matrix, found);
            assert!(ratios.iter().all(|&ratio| ratio <= LIMIT), "{route}: ratios {ratios:?}");
        }
        worst
    }

    /// The three calls are tried if the matrix is tridiagonal or `is_falling`.
    fn try_every_route<T: Precision>(&self, name: &str, is_falling: bool) -> f64 {
        let (matrix, n, band) = (&self.matrix, self.matrix.order, Band::of(&self.matrix));
        let label = format!("{name}, order {n}, f{}", T::BITS);
        let (_on_panic, mut worst) = (NameOnPanic(&label), 0.0);
        let mut check = |route: &str, found: &Pairs, wanted| {
            worst = worse(worst, self.check::<T>(route, found, wanted))
        };
        let smallest = (0..n)
            .min_by(|&j, &k| self.truth.values[j].abs().total_cmp(&self.truth.values[k].abs()))
            .unwrap();
        let few = smallest.saturating_sub(1)..n.min(smallest + 2);
        for (wanted, with_vectors) in
            [(0..n, true), (0..n, false), (few.clone(), true), (few, false)]
        {
            let eps1 = if with_vectors { 0.0 } else { -1.0 };
            check("householder", &householder::<T>(matrix, wanted.clone(), eps1).0, wanted.clone());
            if let Some(band) = &band {
                check(
                    "tridiagonal",
                    &tridiagonal::<T>(band, Selection::Indices(wanted.clone()), with_vectors),
                    wanted,
                );
            }
        }
        if is_falling || band.is_some() {
            check("three calls", &ascending(three_calls::<T>(matrix, n + 1, 0)), 0..n);
        }
        // An interval around the smallest, with whatever is too close to be told from it.
        let values = &self.truth.values;
        let radius = values[smallest].abs() * 1e-3 + T::SMALLEST_NORMAL;
        let (above, up_to) = (values[smallest] - radius, values[smallest] + radius);
        let wanted =
            values.partition_point(|&x| x <= above)..values.partition_point(|&x| x <= up_to);
        let data: Vec<T> = matrix.data.iter().map(|&x| T::of(x)).collect();
        let stored = Matrix::Dense {
            order: n,
            data: &data,
            leading_dimension: n,
            triangle: Triangle::Lower,
        };
        if values[smallest].abs() > T::SMALLEST_NORMAL {
            let found = eigenpairs(stored, Selection::Interval { above, up_to }).unwrap();
            let [values, vectors] =
                [found.values, found.vectors].map(|x| x.into_iter().map(T::into).collect());
            check("an interval", &Pairs { values, vectors }, wanted);
        }
        worst
    }
}

fn springs(order: usize, penalties: &[usize], penalty: f64) -> Band {
    Band::new(order, |i| 2.0 + f64::from(penalties.contains(&i)) * penalty, |_| -1.0)
}

/// The files in `data/` hold eigenvalues that were computed in 90 digits.
#[test]
fn problems_of_physics_and_engineering() {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data");
    let read = |name: &str| Symmetric::read(&data.join(name).with_extension("txt"));
    let values = |name: &str| -> Vec<f64> {
        let text = std::fs::read_to_string(data.join(name).with_extension("values")).unwrap();
        text.split_whitespace().map(|word| word.parse().unwrap()).collect()
    };
    on_every_kernel(&[], || {
        let well = |i: usize| (0.04 * (i + 1) as f64).powi(-6);
        let lennard_jones =
            Band::new(100, |i| 3.125 + 4.0 * well(i) * (well(i) - 1.0), |_| -1.5625);
        let (covariance, diagonal) =
            (read("covariance-large-first12"), [1e20, 1.0, 2.0, 3.0, 4.0, 5.0]);
        let reversed = covariance.reversed();
        let cases = [
            (springs(3, &[0], 1e20).dense(), vec![1.0, 3.0, 1e20], false),
            (Symmetric::diagonal(&diagonal), vec![1.0, 2.0, 3.0, 4.0, 5.0, 1e20], false),
            (springs(40, &[13], 1e20).dense(), values("tridiagonal-inner-penalty40"), false),
            (Band::log_grid(100, 1e-7).dense(), values("tridiagonal-log-grid100"), false),
            (lennard_jones.dense(), values("tridiagonal-lennard-jones100"), false),
            (covariance, values("covariance-large-first12"), true),
            (reversed, values("covariance-large-first12"), false),
            (cantilever(), values("beam-penalty22"), false),
            (read("even-tempered-large-first40"), values("even-tempered-large-first40"), true),
        ];
        for (number, (matrix, values, is_falling)) in cases.into_iter().enumerate() {
            let (name, mut case) = (format!("problem {number}"), Case::by_jacobi::<f64>(&matrix));
            case.truth.values = values;
            println!("note: {name}: {:.1e}", case.try_every_route::<f64>(&name, is_falling));
            Case::by_jacobi::<f32>(&matrix).try_every_route::<f32>(&name, is_falling);
        }
    });
}

fn try_kinds<T: Precision>(spans: &[f64]) {
    let mut worst = 0.0;
    for seed in 0..180 {
        let random = &mut Random(seed as u64);
        let (grading, span) =
            (Grading::ALL[seed % Grading::ALL.len()], spans[random.below(spans.len())]);
        let core = [Core::Definite, Core::Indefinite, Core::Conditioned(1e5)][seed % 3];
        let order = 2 + random.below([7, 24, 70][seed / 30 % 3]);
        let plain =
            if seed % 2 == 0 { core.dense(order, random) } else { core.tridiagonal(order, random) };
        // A tridiagonal form in 32 bits has been rounded, which the condition number magnifies.
        let is_falling = grading == Grading::Falling && (T::BITS == 64 || seed % 3 != 2);
        let name = format!("seed {seed}: {grading:?}, {core:?}, span {span:e}");
        let case = Case::by_jacobi::<T>(&grading.of(&plain, span, random));
        worst = worse(worst, case.try_every_route::<T>(&name, is_falling));
    }
    println!("note: worst relative error {worst:.1e}");
}

#[test]
fn kinds_in_f64() {
    on_every_kernel(&[], || try_kinds::<f64>(&[1e10, 1e13, 1e20, 1e40, 1e140]));
}

#[test]
fn kinds_in_f32() {
    on_every_kernel(&[], || try_kinds::<f32>(&[1e4, 1e6, 1e12, 1e30]));
}

#[test]
fn kinds_in_f32_without_widening() {
    on_every_kernel(&[("MATHPACK_WIDEN_UP_TO", "0")], || try_kinds::<f32>(&[1e4, 1e6, 1e12, 1e30]));
}

/// Springs whose diagonal rises from 2.5e-4 to 2, on both sides of the order where `f32` arithmetic starts.
#[test]
fn a_mild_grading_in_f32() {
    on_every_kernel(&[], || {
        for order in [256, 257] {
            let root = |i: usize| 8e3_f64.powf((i as f64 / (order - 1) as f64 - 1.0) / 2.0);
            let band = Band::new(order, |i| 2.0 * root(i).powi(2), |i| -root(i) * root(i + 1));
            let case = Case::by_bisection::<f32>(&band);
            let found = ascending(three_calls::<f32>(&case.matrix, order, 0));
            case.check::<f32>("three calls", &found, 0..order);
        }
    });
}

/// A membrane with one small row has many double eigenvalues, and only the smallest needs care.
#[test]
fn one_small_row_keeps_the_ratios() {
    on_every_kernel(&[], || {
        for order in [196, 625] {
            let (mesh, unit) =
                (
                    Core::Mesh.dense(order, &mut Random(1)),
                    |i| if i + 1 == order { 1e-6 } else { 1.0 },
                );
            let matrix = Symmetric::from_fn(order, |i, j| mesh.at(i, j) * unit(i) * unit(j));
            let pairs = householder::<f64>(&matrix, 0..order, 0.0).0;
            assert!(ratios::<f64>(&matrix, &pairs).iter().all(|&ratio| ratio <= LIMIT));
        }
    });
}

/// The large eigenvalues are equal to within a rounding, and the last row is far smaller than that.
#[test]
fn a_tight_cluster_above_a_small_row() {
    on_every_kernel(&[], || {
        for (order, on) in [(11, [1e-50, 1e-67, 1e-16, 1e-33]), (17, [2e-16, 1e-16, 1e-116, 1e-16])]
        {
            let band = Band::new(order, |i| on[i % 4], |i| [1.0, 1e-17][i % 2]);
            Case::by_bisection::<f64>(&band).try_every_route::<f64>("pairs", false);
        }
    });
}

/// With a zero beside the diagonal, each reflection has to swap two rows of different sizes.
#[test]
fn three_calls_on_sparse_falling_matrices() {
    on_every_kernel(&[], || {
        for (order, span) in [(4, 1e24), (7, 1e14), (24, 1e40), (61, 1e100)] {
            let random = &mut Random(1);
            // Two chains, each joining every other row, are joined at the last.
            let is_joined = |i: usize, j: usize| i == j + 2 || (i, j) == (order - 1, order - 2);
            let core = Symmetric::from_fn(order, |i, j| {
                f64::from(i == j) + f64::from(is_joined(i, j)) * (0.3 + 0.1 * random.uniform())
            });
            Case::by_jacobi::<f64>(&Grading::Falling.of(&core, span, random))
                .try_every_route::<f64>("two chains", true);
        }
    });
}

#[test]
fn orders_beyond_the_widening() {
    on_every_kernel(&[], || {
        for order in [256, 257, 900] {
            Case::by_bisection::<f32>(&Band::log_grid(order, 1e-3))
                .try_every_route::<f32>("hydrogen", false);
        }
        let random = &mut Random(1);
        let matrix = Grading::Falling.of(&Core::Indefinite.dense(260, random), 1e5, random);
        Case::by_jacobi::<f32>(&matrix).try_every_route::<f32>("falling", true);
    });
}

#[test]
fn equal_penalties_of_any_size() {
    on_every_kernel(&[], || {
        for penalty in [1e10, 1e16, 1e30, 1e100, 1e300] {
            // The stretches between the penalties are alike, so their eigenvalues are too.
            let band = springs(49, &[9, 19, 29, 39], penalty);
            Case::by_bisection::<f64>(&band).try_every_route::<f64>("springs", false);
            let mut matrix = band.dense();
            (matrix.data[48], matrix.data[48 * 49]) = (-0.5, -0.5);
            Case::by_jacobi::<f64>(&matrix).try_every_route::<f64>("a ring of springs", false);
        }
    });
}

#[test]
fn zero_diagonals() {
    on_every_kernel(&[], || {
        for seed in 0..40 {
            let random = &mut Random(seed);
            let (order, span) = (3 + random.below(30), [1e10_f64, 1e14][seed as usize % 2]);
            let mut sizes: Vec<f64> =
                (0..order - 1).map(|i| span.powf(i as f64 / (order - 2) as f64)).collect();
            match seed % 3 {
                0 => sizes.reverse(),
                1 => random.shuffle(&mut sizes),
                _ => {}
            }
            let band = Band::new(order, |_| 0.0, |i| sizes[i]);
            Case::by_bisection::<f64>(&band).try_every_route::<f64>(&format!("seed {seed}"), false);
            Case::by_bisection::<f32>(&band).try_every_route::<f32>(&format!("seed {seed}"), false);
        }
        let wall = Band::new(21, |i| f64::from(i == 4) * 1e20, |_| 1.0);
        Case::by_bisection::<f64>(&wall).try_every_route::<f64>("a chain with a wall", false);
    });
}

#[test]
fn singular_graded_matrices_keep_the_ratios() {
    on_every_kernel(&[], || {
        for order in [3, 9, 40] {
            let size = |i: usize| 2_f64.powi(-((7 * i % order * 60 / order) as i32));
            let rank_one = Symmetric::from_fn(order, |i, j| size(i) * size(j));
            let zero_rows = Symmetric::from_fn(order, |i, j| {
                f64::from(i % 3 != 1 && j % 3 != 1) * (1.0 + f64::from(i == j)) * size(i) * size(j)
            });
            // A zero row's eigenvalue is exact. Another null vector's own scale is at most about the second row's.
            let second = (1..order).map(|i| size(i).powi(2)).fold(0.0, f64::max);
            for (matrix, allowed) in [(rank_one, 4.0 * f64::EPSILON * second), (zero_rows, 0.0)] {
                let pairs = householder::<f64>(&matrix, 0..order, 0.0).0;
                assert!(ratios::<f64>(&matrix, &pairs).iter().all(|&ratio| ratio <= LIMIT));
                assert!(pairs.values[0].abs() <= allowed, "{order}: {:e}", pairs.values[0]);
            }
        }
    });
}

#[test]
fn threads_change_no_bit() {
    on_every_kernel(&[], || {
        let random = &mut Random(1);
        // Each of these takes another route.
        let dense = [
            Grading::Shuffled.of(&Core::Indefinite.dense(200, random), 1e20, random),
            Grading::Units(2).of(&Core::Definite.dense(200, random), 1e20, random),
            Grading::Units(6).of(&Core::Correlated.dense(200, random), 1e20, random),
            Grading::SmallRows.of(&Core::Definite.dense(200, random), 1e30, random),
        ];
        let band = Band::log_grid(400, 1e-7);
        let solve = |threads| {
            mathpack_set_num_threads(threads);
            let pairs = dense.iter().flat_map(|matrix| {
                [0..200, 0..7].map(|wanted| householder::<f64>(matrix, wanted, 0.0).0)
            });
            Vec::from_iter(pairs.chain([tridiagonal::<f64>(&band, Selection::All, true)]))
        };
        let expected = solve(1);
        assert!([2, 3].into_iter().all(|threads| solve(threads) == expected));
    });
}

#[test]
fn the_promise_can_be_turned_off() {
    on_every_kernel(&[("MATHPACK_ACCURACY", "norm")], || {
        let matrix = cantilever();
        let pairs = householder::<f64>(&matrix, 0..22, 0.0).0;
        assert!(ratios::<f64>(&matrix, &pairs).iter().all(|&ratio| ratio <= LIMIT));
        assert!((pairs.values[0] / 9.7973967e-4 - 1.0).abs() > 1e-3);
    });
}

fn hermite(order: usize) -> Band {
    Band::new(order, |_| 0.0, |i| ((i + 1) as f64 / 2.0).sqrt())
}

fn jacobi_rule(order: usize, a: f64, b: f64) -> Band {
    let on =
        |i: usize| (b * b - a * a) / ((2.0 * i as f64 + a + b) * (2.0 * i as f64 + a + b + 2.0));
    Band::new(order, on, |i| {
        let (k, s) = ((i + 1) as f64, 2.0 * (i + 1) as f64 + a + b);
        2.0 / s * (k * (k + a) * (k + b) * (k + a + b) / (s * s - 1.0)).sqrt()
    })
}

#[test]
fn weights_of_gauss_rules() {
    on_every_kernel(&[], || {
        let mut worst = 0.0;
        for n in (2..=26).chain([33, 64, 80, 100, 127, 150]) {
            let laguerre = |a: f64| {
                Band::new(
                    n,
                    |i| 2.0 * i as f64 + 1.0 + a,
                    |i| ((i + 1) as f64 * (i as f64 + 1.0 + a)).sqrt(),
                )
            };
            let legendre = Band::new(
                n,
                |_| 0.0,
                |i| (i + 1) as f64 / (4.0 * ((i + 1) as f64).powi(2) - 1.0).sqrt(),
            );
            for band in
                [hermite(n), laguerre(0.0), laguerre(7.5), legendre, jacobi_rule(n, 25.0, -0.5)]
            {
                let nodes: Vec<f64> = (0..n).map(|k| band.eigenvalue(k)).collect();
                let routes = [
                    (ascending(three_calls::<f64>(&band.dense(), n, 0)), 0),
                    (householder::<f64>(&band.dense(), 0..n, 0.0).0, 0),
                    (tridiagonal::<f64>(&band, Selection::All, true), 0),
                    (tridiagonal::<f64>(&band, Selection::Indices(n / 2..n), true), n / 2),
                    (tridiagonal::<f64>(&band, Selection::Indices(n - 1..n), true), n - 1),
                ];
                for (route, (pairs, first)) in routes.iter().enumerate() {
                    assert!(band_ratios::<f64>(&band, pairs).iter().all(|&ratio| ratio <= LIMIT));
                    for (vector, &node) in pairs.vectors.chunks(n).zip(&nodes[*first..]) {
                        let error = (vector[0].powi(2) / band.christoffel(node) - 1.0).abs();
                        assert!(error <= 1e-10, "order {n}, route {route}, node {node}: {error:e}");
                        worst = worse(worst, error);
                    }
                }
            }
        }
        println!("note: worst relative error {worst:.1e}");
    });
}

#[test]
fn the_integral_of_sech_by_hermite_points() {
    on_every_kernel(&[], || {
        let pairs = three_calls::<f64>(&hermite(80).dense(), 80, 0);
        let terms = pairs.values.iter().zip(pairs.vectors.chunks(80));
        let sum: f64 =
            terms.map(|(x, vector)| PI.sqrt() * vector[0].powi(2) * (x * x).exp() / x.cosh()).sum();
        // The rule itself leaves out the tails beyond its last nodes, near 12.
        assert!((sum - PI).abs() < 1e-4, "{sum}");
    });
}

#[test]
fn first_components_of_any_separated_spectrum() {
    fn check<T: Precision>(band: &Band, tolerance: f64) {
        let (n, band) = (band.order(), &band.map(|x| T::of(x).into()));
        let values: Vec<f64> = (0..n).map(|k| band.eigenvalue(k)).collect();
        let pairs = ascending(three_calls::<T>(&band.dense(), n, 0));
        assert!(band_ratios::<T>(band, &pairs).iter().all(|&ratio| ratio <= LIMIT));
        let (_, vectors) = graded_jacobi(&band.dense());
        for (k, (found, exact)) in pairs.vectors.chunks(n).zip(vectors.chunks(n)).enumerate() {
            // The leading block's determinant joins the first component to the largest.
            let peak = (0..n).max_by(|&i, &j| exact[i].abs().total_cmp(&exact[j].abs())).unwrap();
            let (mut first, mut update) = (exact[peak].abs(), 0.0);
            for i in 0..peak {
                let ratio = band.off_diagonal[i] / (band.diagonal[i] - values[k] - update);
                (first, update) = (first * ratio.abs(), band.off_diagonal[i] * ratio);
            }
            let gap = (0..n)
                .filter(|&j| j != k)
                .map(|j| (values[j] - values[k]).abs())
                .fold(1.0, f64::min);
            let underflow = 2.0 * T::SMALLEST_NORMAL.sqrt();
            assert!(
                (found[0] - first).abs() <= tolerance / gap * first + underflow,
                "{k}: {:e} for {first:e}",
                found[0]
            );
        }
    }
    on_every_kernel(&[], || {
        for seed in 0..30 {
            let random = &mut Random(seed);
            let order = 2 + random.below(if seed % 2 == 0 { 22 } else { 120 });
            let mut band = Band::random(order, order, random);
            check::<f64>(&band, 1e-11);
            check::<f32>(&band, 1e-6);
            band.off_diagonal[random.below(order - 1)] *= 1e-18;
            check::<f64>(&band, 1e-11);
            band.diagonal[0] = 1e20;
            check::<f64>(&band, 1e-11);
        }
    });
}

/// Root-free QR keeps these digits when the large end comes first, and so must what replaces it.
#[test]
fn many_values_alone_keep_the_digits_of_a_mild_grading() {
    let n = common::tuning::DIVIDE_VALUES_FROM + 3;
    let depths: [fn(f64) -> f64; 3] = [|t| t, |t| 1.0 - t, |t| (2.0 * t - 1.0).abs()];
    on_every_kernel(&[], || {
        for depth in depths {
            let (size, mut random) = (|i| 1e-9_f64.powf(depth(i as f64 / n as f64)), Random(3));
            let band = Band::new(n, |i| size(i) * (2.0 + random.uniform()), |i| 0.4 * size(i));
            let found = tridiagonal::<f64>(&band, Selection::All, false).values;
            for k in (0..n).step_by(7) {
                assert!((found[k] / band.eigenvalue(k) - 1.0).abs() < 1e-13, "value {k}");
            }
        }
    });
}
