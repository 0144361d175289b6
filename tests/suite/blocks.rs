//! Uncoupled blocks stay apart, and complex data with no imaginary parts has real vectors.
#![cfg(target_os = "linux")]

use crate::common;

use common::abi::Precision;
use common::applications::FAMILIES;
use common::graded::{Core, laplacian};
use common::hermitian::embedded;
use common::judge::{Problem, any_call, reference};
use common::lapack::{Call, Library};
use common::matrices::{Random, Symmetric};
use common::ratios::Pairs;
use common::routes::{householder, three_calls};
use common::{on_every_kernel, on_routes};
use mathpack::Form;

/// Copies of one matrix down the diagonal, permuted: row `i` of the result is row `rows[i]` of that.
fn repeated(block: &Symmetric, rows: &[usize]) -> Symmetric {
    let m = block.order;
    Symmetric::from_fn(rows.len(), |i, j| {
        f64::from(rows[i] / m == rows[j] / m) * block.at(rows[i] % m, rows[j] % m)
    })
}

/// `labels` has the block of each of a vector's reals.
fn assert_apart(name: &str, pairs: &Pairs, labels: &[usize]) {
    for vector in pairs.vectors.chunks(labels.len()) {
        let mut used =
            labels.iter().zip(vector).filter(|(_, x)| **x != 0.0).map(|(label, _)| label);
        let first = used.next().expect("a vector is not zero");
        assert!(used.all(|label| label == first), "{name}: a vector spans two blocks");
    }
}

/// Equal blocks have equal eigenvalues, so nothing but the solver keeps their vectors apart.
fn try_equal_blocks<T: Precision>(seed: u64) {
    let random = &mut Random(seed);
    let ((name, family), m, copies) =
        (FAMILIES[seed as usize % FAMILIES.len()], 2 + random.below(12), 2 + random.below(2));
    let mut rows = Vec::from_iter(0..m * copies);
    random.shuffle(&mut rows);
    let units = Vec::from_iter((0..m).map(|i| [1.0, 0.1_f64][random.below(2)].powi(i as i32 % 4)));
    let b = seed.is_multiple_of(3).then(|| repeated(&Core::Definite.dense(m, random), &rows));
    let mut problem = Problem::new(name, repeated(&family(m, random).scaled(&units), &rows), b);
    if problem.b.is_some() {
        problem.form = [Form::AxBx, Form::ABx, Form::BAx][random.below(3)];
    }
    let problem =
        if seed.is_multiple_of(2) { problem.in_a_field(random) } else { problem }.rounded::<T>();
    let parts = problem.a.order / rows.len();
    let labels = Vec::from_iter((0..problem.a.order).map(|i| rows[i / parts] / m));
    for driver in problem.drivers() {
        let call = any_call(driver, problem.truth(), random);
        let name = format!("seed {seed}, {name}, {}", call.0);
        assert_eq!(problem.judge::<T>(None, &call), Ok(()), "{name}");
        let pairs = problem.run::<T>(Library::Ours, &call.0).unwrap();
        assert_apart(&name, &pairs, &labels);
        // A selection must have the right eigenvalues, whichever blocks they are from.
        let truth = &problem.truth().0;
        let scale = truth.iter().fold(0.0, |most: f64, pair| most.max(pair[1]));
        for (value, exact) in pairs.values.iter().zip(&truth[call.1]) {
            assert!(
                (value - exact[0]).abs() <= 100.0 * T::ULP * scale,
                "{name}: {value} for {}",
                exact[0]
            );
        }
    }
    if problem.b.is_none() && !problem.is_complex {
        assert_apart(name, &householder::<T>(&problem.a, m / 2..2 * m, 0.0).0, &labels);
    }
}

#[test]
fn equal_blocks_in_any_order() {
    on_routes(&["blocks", "complex+blocks+cholesky", "blocks+graded"], &[], || {
        (0..150).for_each(try_equal_blocks::<f64>);
        (150..210).for_each(try_equal_blocks::<f32>);
    });
}

#[test]
fn the_three_calls_keep_adjacent_blocks_apart() {
    fn check<T: Precision>(name: &str, block: &Symmetric, copies: usize) {
        let rows = Vec::from_iter(0..copies * block.order);
        let pairs = three_calls::<T>(&repeated(block, &rows), rows.len(), 0);
        assert_apart(
            &format!("{name}, order {}", block.order),
            &pairs,
            &Vec::from_iter(rows.iter().map(|row| row / block.order)),
        );
    }
    on_every_kernel(&[], || {
        for (name, family) in FAMILIES {
            for (order, copies) in [(2, 2), (4, 2), (5, 2), (7, 3), (30, 2), (45, 3)] {
                let block = family(order, &mut Random(order as u64));
                let falling =
                    Vec::from_iter((0..order).map(|i| 1e-6_f64.powf(i as f64 / order as f64)));
                for block in [block.scaled(&falling), block] {
                    check::<f64>(name, &block, copies);
                    check::<f32>(name, &block, copies);
                }
            }
        }
    });
}

/// Each null vector of a graph's Laplacian is constant on one component.
#[test]
fn the_components_of_a_graph() {
    on_routes(&["blocks"], &[], || {
        let (n, components) = (300, 3);
        let ring =
            Symmetric::from_fn(n, |i, j| f64::from(i - j == components || i - j == n - components));
        let pairs = householder::<f64>(&laplacian(&ring), 0..components, 0.0).0;
        assert_apart("rings", &pairs, &Vec::from_iter((0..n).map(|i| i % components)));
        assert!(pairs.vectors.iter().all(|&x| x == 0.0 || (x.abs() - 0.1).abs() < 1e-12));
        assert_eq!(pairs.vectors.iter().filter(|&&x| x != 0.0).count(), n);
    });
}

/// `A` alone would fall apart.
#[test]
fn b_joins_blocks_too() {
    on_every_kernel(&[], || {
        let a = Symmetric::diagonal(&[1.0, 2.0, 3.0, 4.0, 5.0]);
        let b = Symmetric::from_fn(5, |i, j| [1.0, 0.0, 0.3, 0.0, 0.0][i - j]);
        let problem = Problem { is_graded: true, ..Problem::new("masses", a, Some(b)) };
        let call = (Call::all_pairs(problem.drivers()[0]), 0..5);
        assert_eq!(problem.judge::<f64>(reference(), &call), Ok(()));
        assert_apart(
            "masses",
            &problem.run::<f64>(Library::Ours, &call.0).unwrap(),
            &[0, 1, 0, 1, 0],
        );
    });
}

/// INFO names the first minor of the whole `B` that is not definite, which here is in the second block.
#[test]
fn a_refusal_names_the_callers_rows() {
    let a = Symmetric::from_fn(6, |i, j| f64::from((i - j) % 2 == 0));
    let b = Symmetric::diagonal(&[1.0, 1.0, 1.0, -1.0, -1.0, 1.0]);
    let problem = Problem::new("indefinite", a, Some(b));
    assert_eq!(
        problem.run::<f64>(Library::Ours, &Call::all_pairs(problem.drivers()[0])).err(),
        Some(6 + 4)
    );
}

#[test]
fn complex_data_with_no_imaginary_parts() {
    fn check<T: Precision>(order: usize, is_pencil: bool, random: &mut Random) {
        let complex = |real: Symmetric| embedded(order, |i, j| real.at(i, j).into());
        let b = is_pencil.then(|| complex(Core::Definite.dense(order, random)));
        let problem = Problem::new("real data", complex(Symmetric::random(order, random)), b);
        let problem = Problem { is_complex: true, is_graded: true, ..problem }.rounded::<T>();
        for driver in problem.drivers() {
            let call = any_call(driver, problem.truth(), random);
            assert_eq!(problem.judge::<T>(None, &call), Ok(()), "order {order}, {}", call.0);
            let vectors = problem.run::<T>(Library::Ours, &call.0).unwrap().vectors;
            assert!(vectors.chunks(2).all(|z| z[1] == 0.0), "order {order}, {}", call.0);
        }
    }
    // Only real matrices have the straight-line reduction.
    on_routes(&["complex+unrolled"], &[], || {
        for (order, is_pencil) in
            [1, 2, 3, 7, 20, 40].into_iter().flat_map(|order| [(order, false), (order, true)])
        {
            check::<f64>(order, is_pencil, &mut Random(1));
            check::<f32>(order, is_pencil, &mut Random(2));
        }
    });
}
