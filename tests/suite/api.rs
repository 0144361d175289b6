//! The safe Rust interface.

use crate::common;

use common::abi::Precision;
use common::matrices::{Random, Symmetric};
use common::ratios::{LIMIT, Pairs, disagreement, ratios};
use mathpack::{ErrorKind, Matrix, Selection, Triangle, eigenpairs, eigenvalues};
use std::f64::consts::PI;

/// Solves `stored` for every kind of selection. `expected` are its distinct eigenvalues, ascending.
fn check<T: Precision>(stored: Matrix<T>, matrix: &Symmetric, expected: &[f64]) {
    let n = matrix.order;
    let widened = |values: Vec<T>| values.into_iter().map(T::into).collect::<Vec<f64>>();
    let between = |k: usize| expected[k - 1].midpoint(expected[k]);
    let mut selections = vec![
        (Selection::All, 0..n),
        (Selection::Indices(n - 1..n), n - 1..n),
        (Selection::Indices(n..n), n..n),
        (Selection::Interval { above: f64::NEG_INFINITY, up_to: f64::INFINITY }, 0..n),
        (Selection::Interval { above: 1e300, up_to: f64::INFINITY }, n..n),
    ];
    if n > 3 {
        selections.push((Selection::Indices(1..n / 2 + 1), 1..n / 2 + 1));
        selections.push((
            Selection::Interval { above: between(n - 3), up_to: between(n - 1) },
            n - 3..n - 1,
        ));
    }
    for (selection, indices) in selections {
        let pairs = eigenpairs(stored, selection.clone()).unwrap();
        let pairs = Pairs { values: widened(pairs.values), vectors: widened(pairs.vectors) };
        assert!(ratios::<T>(matrix, &pairs).iter().all(|&ratio| ratio <= LIMIT), "{selection:?}");
        for values in [pairs.values, widened(eigenvalues(stored, selection).unwrap())] {
            assert!(values.is_sorted());
            assert!(disagreement::<T>(matrix, &values, &expected[indices.clone()]) <= LIMIT);
        }
    }
}

fn check_every_storage<T: Precision>(order: usize) {
    let expected: Vec<f64> = (0..order).map(|i| i as f64 - 2.5).collect();
    let matrix = Symmetric::diagonal(&expected).mixed(&mut Random(3));
    for triangle in [Triangle::Lower, Triangle::Upper] {
        let leading_dimension = order + 2;
        let (mut dense, mut packed) =
            (vec![T::of(f64::NAN); leading_dimension * order - 2], Vec::new());
        for j in 0..order {
            for i in if triangle == Triangle::Lower { j..order } else { 0..j + 1 } {
                dense[i + j * leading_dimension] = T::of(matrix.at(i, j));
                packed.push(T::of(matrix.at(i, j)));
            }
        }
        check(
            Matrix::Dense { order, data: &dense, leading_dimension, triangle },
            &matrix,
            &expected,
        );
        check(Matrix::Packed { order, data: &packed, triangle }, &matrix, &expected);
    }
    let expected: Vec<f64> =
        (1..=order).map(|k| 2.0 - 2.0 * (k as f64 * PI / (order + 1) as f64).cos()).collect();
    let (diagonal, off_diagonal) = (&vec![T::of(2.0); order], &vec![T::of(-1.0); order - 1]);
    check(
        Matrix::Tridiagonal { diagonal, off_diagonal },
        &Symmetric::tridiagonal(order, |_| 2.0, |_| -1.0),
        &expected,
    );
}

#[test]
fn every_storage_and_selection() {
    for order in [1, 2, 3, 9, 40, 300] {
        check_every_storage::<f32>(order);
        check_every_storage::<f64>(order);
    }
}

#[test]
fn an_interval_includes_its_upper_bound_only() {
    let matrix = Matrix::Tridiagonal { diagonal: &[3.0, 1.0, 2.0, 4.0], off_diagonal: &[0.0; 3] };
    assert_eq!(
        eigenvalues(matrix, Selection::Interval { above: 1.0, up_to: 3.0 }),
        Ok(vec![2.0, 3.0])
    );
}

#[test]
fn order_zero_has_no_eigenvalues() {
    let matrix = Matrix::Tridiagonal { diagonal: &[0.0; 0], off_diagonal: &[] };
    assert!(eigenpairs(matrix, Selection::All).unwrap().values.is_empty());
}

#[test]
fn bad_input_is_an_error_that_says_what_is_wrong() {
    let triangle = Triangle::Lower;
    let dense =
        |order, data, leading_dimension| Matrix::Dense { order, data, leading_dimension, triangle };
    let good = dense(2, &[1.0; 4], 2);
    let backwards = std::ops::Range { start: 2, end: 1 };
    let cases = [
        (dense(2, &[1.0; 4], 1), Selection::All, ErrorKind::BadDimension, "leading dimension is 1"),
        (dense(2, &[1.0; 3], 2), Selection::All, ErrorKind::BadDimension, "data has 3"),
        (dense(2, &[1.0; 4], usize::MAX), Selection::All, ErrorKind::BadDimension, "data has 4"),
        (dense(100_001, &[], 100_001), Selection::All, ErrorKind::BadDimension, "order is 100001"),
        (
            Matrix::Packed { order: 2, data: &[1.0; 4], triangle },
            Selection::All,
            ErrorKind::BadDimension,
            "data has 4",
        ),
        (
            Matrix::Tridiagonal { diagonal: &[1.0], off_diagonal: &[1.0] },
            Selection::All,
            ErrorKind::BadDimension,
            "off_diagonal",
        ),
        (good, Selection::Indices(1..3), ErrorKind::BadSelection, "1..3"),
        (good, Selection::Indices(backwards), ErrorKind::BadSelection, "2..1"),
        (good, Selection::Interval { above: f64::NAN, up_to: 1.0 }, ErrorKind::BadSelection, "NaN"),
        (
            dense(2, &[1.0, f64::NAN, 0.0, 1.0], 2),
            Selection::All,
            ErrorKind::NotFinite,
            "(1, 0) is NaN",
        ),
        (dense(2, &[f64::MAX; 4], 2), Selection::All, ErrorKind::Overflow, "2.000 times"),
    ];
    for (matrix, selection, kind, words) in cases {
        let error = eigenpairs(matrix, selection).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{error}");
    }
}
