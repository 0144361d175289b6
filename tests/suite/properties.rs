//! Seeded properties that hold whatever the matrix.

use crate::common;

use common::abi::{Precision, mathpack_set_num_threads};
use common::matrices::{Random, Symmetric, jacobi};
use common::ratios::{LIMIT, Pairs, disagreement};
use common::routes::{householder, rounded, three_calls};
use common::{DIVISOR, kinds, on_every_kernel, on_large_routes, on_routes, tuning};

/// Tries a property on matrices of random kinds and orders, in both precisions.
macro_rules! property {
    (fn $name:ident<$real:ident>($matrix:ident, $random:ident) $body:block) => {
        #[test]
        fn $name() {
            fn holds<$real: Precision>($matrix: &Symmetric, $random: &mut Random) $body
            on_every_kernel(&[], || {
                for seed in 0..40 {
                    holds::<f32>(&sample::<f32>(seed), &mut Random(seed));
                    holds::<f64>(&sample::<f64>(seed), &mut Random(seed));
                }
            });
        }
    };
}

fn sample<T: Precision>(seed: u64) -> Symmetric {
    let random = &mut Random(seed);
    let order = 1 + random.below(if seed.is_multiple_of(8) { 300 } else { 60 });
    let mut kinds = kinds::all::<T>(order, random);
    let (name, matrix) = kinds.swap_remove(seed as usize % kinds.len());
    eprintln!("seed {seed}: {name}, order {order}, f{}", T::BITS);
    rounded::<T>(&matrix)
}

fn values<T: Precision>(matrix: &Symmetric) -> Vec<f64> {
    householder::<T>(matrix, 0..matrix.order, -1.0).0.values
}

fn jacobi_values(matrix: &Symmetric) -> Vec<f64> {
    let (n, mut a, mut vectors) = (matrix.order, matrix.data.clone(), matrix.data.clone());
    jacobi(n, &mut a, &mut vectors);
    let mut values: Vec<f64> = (0..n).map(|i| a[i * n + i]).collect();
    values.sort_by(f64::total_cmp);
    values
}

property! {
    fn a_power_of_two_scales_the_values_and_keeps_the_vectors<T>(matrix, random) {
        // Upwards, and with no element near underflow, so that nothing is rounded.
        let matrix = &matrix.map(|x| if x.abs() < 1e-6 { 0.0 } else { x });
        let (n, factor) = (matrix.order, 2_f64.powi(1 + random.below(80) as i32));
        let scaled = matrix.map(|x| x * factor);
        let scale = |Pairs { values, vectors }| Pairs { values: values.iter().map(|x| x * factor).collect(), vectors };
        assert!(three_calls::<T>(&scaled, n, 0) == scale(three_calls::<T>(matrix, n, 0)));
        assert!(householder::<T>(&scaled, 0..n, 0.0).0 == scale(householder::<T>(matrix, 0..n, 0.0).0));
    }
}

property! {
    fn a_shift_moves_every_value<T>(matrix, random) {
        let shift = matrix.one_norm() * random.uniform() / 2.0;
        let shifted = Symmetric::from_fn(matrix.order, |i, j| matrix.at(i, j) + f64::from(i == j) * shift);
        let expected: Vec<f64> = values::<T>(matrix).iter().map(|x| x + shift).collect();
        assert!(disagreement::<T>(matrix, &values::<T>(&shifted), &expected) <= LIMIT);
    }
}

property! {
    fn a_permutation_keeps_the_values<T>(matrix, random) {
        let mut places: Vec<usize> = (0..matrix.order).collect();
        random.shuffle(&mut places);
        let permuted = Symmetric::from_fn(matrix.order, |i, j| matrix.at(places[i], places[j]));
        assert!(disagreement::<T>(matrix, &values::<T>(&permuted), &values::<T>(matrix)) <= LIMIT);
    }
}

property! {
    fn a_range_is_a_slice_of_the_whole<T>(matrix, random) {
        let (n, norm) = (matrix.order, matrix.one_norm());
        let whole = householder::<T>(matrix, 0..n, 0.0).0;
        for most in [1, 3, n] {
            let first = random.below(n);
            let wanted = first..n.min(first + 1 + random.below(most));
            let part = householder::<T>(matrix, wanted.clone(), 0.0).0;
            assert!(disagreement::<T>(matrix, &part.values, &whole.values[wanted.clone()]) <= LIMIT);
            // A vector is determined as well as its eigenvalue is isolated.
            for (k, vector) in wanted.zip(part.vectors.chunks(n)) {
                let others = whole.values.iter().enumerate().filter(|other| other.0 != k);
                let gap = others.map(|other| (other.1 - whole.values[k]).abs()).fold(norm, f64::min);
                let distance = |sign: f64| vector.iter().zip(&whole.vectors[k * n..]).map(|(x, y)| (x - sign * y).abs()).fold(0.0, f64::max);
                assert!(distance(1.0).min(distance(-1.0)) * gap <= LIMIT * n as f64 * T::ULP * norm);
            }
        }
    }
}

property! {
    fn jacobi_agrees_and_eps1_bounds_the_error<T>(matrix, random) {
        let (expected, norm) = (jacobi_values(matrix), matrix.one_norm());
        let given: f64 = T::of(random.uniform() * 1e-9 * norm).into();
        let (pairs, bound) = householder::<T>(matrix, 0..matrix.order, given);
        assert!(disagreement::<T>(matrix, &pairs.values, &expected) <= LIMIT);
        assert!(pairs.values.iter().zip(&expected).all(|(a, b)| (a - b).abs() <= bound));
        // The infinity norm of a tridiagonal matrix is from one to three times its 2-norm.
        let radius = expected.iter().fold(0.0, |radius: f64, x| radius.max(x.abs()));
        let least = (matrix.order as f64 * T::ULP).max(4e-10) * radius;
        assert!((0.999 * least..=3.001 * least).contains(&(bound - given.abs())), "{bound} for {least}");
    }
}

fn assert_same_bits<T: Precision>(matrix: &Symmetric) {
    let n = matrix.order;
    let solve = |threads: usize| {
        mathpack_set_num_threads(threads as _);
        let results = [
            three_calls::<T>(matrix, n + 5 * (threads - 1), threads - 1),
            householder::<T>(matrix, 0..n, 0.0).0,
            householder::<T>(matrix, 0..n, -1.0).0,
            householder::<T>(matrix, n - n / 20 - 1..n, 0.0).0,
            householder::<T>(matrix, n - 3..n, 0.0).0,
        ];
        results.map(|pairs| {
            [pairs.values, pairs.vectors].concat().into_iter().map(f64::to_bits).collect::<Vec<_>>()
        })
    };
    let expected = solve(1);
    for &threads in if n < 500 { &[1, 2, 2, 3, 4, 9][..] } else { &[2, 5] } {
        assert!(solve(threads) == expected, "order {n}, f{}, {threads} threads", T::BITS);
    }
}

#[test]
fn threads_leading_dimension_and_alignment_change_no_bit() {
    on_large_routes(&["fused", "blocked", "two-stage", "divide-and-conquer", "twisted"], || {
        for order in [5, 21, 67, 130, tuning::FUSED_UP_TO / DIVISOR + 37, 301, 620] {
            let matrix = Symmetric::random(order, &mut Random(7));
            assert_same_bits::<f32>(&matrix);
            assert_same_bits::<f64>(&matrix);
        }
    });
}

/// The fused reduction in several parts, which the lowered crossovers leave out.
#[test]
fn threads_change_no_bit_in_the_fused_reduction() {
    on_routes(&["fused"], &[], || {
        assert_same_bits::<f64>(&Symmetric::random(
            tuning::SPLIT_PRODUCT_FROM[2] + 9,
            &mut Random(7),
        ));
        // The fill-in of a grid's Laplacian underflows, which every thread must treat alike.
        let element = |i: usize, j: usize| match i - j {
            0 => 4.0 + (i % 7) as f64 * 1e3,
            1 | 20 => -1.0,
            _ => 0.0,
        };
        assert_same_bits::<f32>(&Symmetric::from_fn(400, element));
    });
}
