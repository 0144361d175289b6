//! The generalised problem, through the Rust interface.

use crate::common;

use common::abi::{Precision, mathpack_set_num_threads};
use common::graded::{Core, Grading};
use common::matrices::{Random, Symmetric, graded_jacobi};
use common::on_every_kernel;
use common::ratios::{LIMIT, Pairs, pencil_ratios};
use common::routes::rounded;
use mathpack::{Error, ErrorKind, Form, Matrix, Selection, Triangle};
use mathpack::{generalized_eigenpairs, generalized_eigenvalues};
use std::f64::consts::PI;

const FORMS: [Form; 3] = [Form::AxBx, Form::ABx, Form::BAx];

/// The other triangle holds NaN.
fn solve<T: Precision>(
    pencil: [&Symmetric; 2],
    form: Form,
    triangle: Triangle,
    selection: Selection,
) -> Result<Pairs, Error> {
    let order = pencil[0].order;
    let stored = pencil.map(|matrix| {
        let is_given = |i, j| i == j || (i > j) == (triangle == Triangle::Lower);
        let element = |k| if is_given(k % order, k / order) { matrix.data[k] } else { f64::NAN };
        (0..order * order).map(|k| T::of(element(k))).collect::<Vec<T>>()
    });
    let [a, b] = stored.each_ref().map(|data| Matrix::Dense {
        order,
        data,
        leading_dimension: order,
        triangle,
    });
    let pairs = generalized_eigenpairs(a, b, form, selection)?;
    let [values, vectors] =
        [pairs.values, pairs.vectors].map(|x| x.into_iter().map(T::into).collect());
    Ok(Pairs { values, vectors })
}

fn random_pencil<T: Precision>(order: usize) -> [Symmetric; 2] {
    let random = &mut Random(order as u64);
    [Symmetric::random(order, random), Core::Definite.dense(order, random)]
        .map(|x| rounded::<T>(&x))
}

#[test]
fn residuals_and_normalisation() {
    fn check<T: Precision>(order: usize) {
        let [a, b] = &random_pencil::<T>(order);
        for (form, triangle) in
            FORMS.into_iter().flat_map(|form| [(form, Triangle::Lower), (form, Triangle::Upper)])
        {
            for selection in [Selection::All, Selection::Indices(order - 1 - order / 10..order)] {
                let pairs = solve::<T>([a, b], form, triangle, selection).unwrap();
                let ratios = pencil_ratios::<T>([a, b], form, &pairs);
                assert!(pairs.values.is_sorted());
                assert!(
                    ratios.iter().all(|&x| x <= LIMIT),
                    "{order} {form:?} {triangle:?} {ratios:?}"
                );
            }
        }
    }
    on_every_kernel(&[], || {
        for order in (1..=35).chain([47, 48, 49, 63, 64, 65, 97, 130, 263]) {
            check::<f32>(order);
            check::<f64>(order);
        }
    });
}

/// A string of linear elements. Its stiffness and mass have the same eigenvectors.
#[test]
fn closed_forms_in_any_storage_and_selection() {
    for order in [4, 21, 150] {
        let cosines = (1..=order).map(|k| (k as f64 * PI / (order + 1) as f64).cos());
        let expected: Vec<f64> = cosines.map(|c| (2.0 - 2.0 * c) / (4.0 + 2.0 * c)).collect();
        let stiffness = Matrix::Tridiagonal {
            diagonal: &vec![2.0; order],
            off_diagonal: &vec![-1.0; order - 1],
        };
        let data = &Symmetric::tridiagonal(order, |_| 4.0, |_| 1.0).packed();
        let mass = Matrix::Packed { order, data, triangle: Triangle::Upper };
        let [above, up_to] = [1, 3].map(|k| expected[k - 1].midpoint(expected[k]));
        for (selection, indices) in [
            (Selection::All, 0..order),
            (Selection::Indices(2..4), 2..4),
            (Selection::Interval { above, up_to }, 1..3),
            (Selection::Interval { above: 5.0, up_to: 6.0 }, 0..0),
        ] {
            let pairs =
                generalized_eigenpairs(stiffness, mass, Form::AxBx, selection.clone()).unwrap();
            for values in [
                pairs.values,
                generalized_eigenvalues(stiffness, mass, Form::AxBx, selection).unwrap(),
            ] {
                assert_eq!(values.len(), indices.len());
                assert!(
                    values
                        .iter()
                        .zip(&expected[indices.clone()])
                        .all(|(x, y)| (x - y).abs() < 1e-14)
                );
            }
        }
    }
}

#[test]
fn powers_of_two_scale_the_results_to_the_ends_of_the_range() {
    fn check<T: Precision>(order: usize, far: i32) {
        let [a, b] = &random_pencil::<T>(order);
        for (form, [p, q]) in [
            (Form::AxBx, [far, far]),
            (Form::AxBx, [-far, -far]),
            (Form::AxBx, [0, far]),
            (Form::ABx, [far, -far]),
            (Form::BAx, [-far, far]),
        ] {
            let scaled = [a.map(|x| x * 2_f64.powi(p)), b.map(|x| x * 2_f64.powi(q))];
            let Pairs { values, vectors } =
                solve::<T>(scaled.each_ref(), form, Triangle::Lower, Selection::All).unwrap();
            let value_unit = 2_f64.powi(if form == Form::AxBx { p - q } else { p + q });
            let vector_unit = 2_f64.powi(if form == Form::BAx { q / 2 } else { -q / 2 });
            let pairs = Pairs {
                values: values.iter().map(|x| x / value_unit).collect(),
                vectors: vectors.iter().map(|x| x / vector_unit).collect(),
            };
            assert!(
                pencil_ratios::<T>([a, b], form, &pairs).iter().all(|&x| x <= LIMIT),
                "{form:?} {p} {q}"
            );
        }
    }
    for order in [3, 20, 150] {
        check::<f32>(order, 100);
        check::<f64>(order, 960);
    }
}

/// With a lumped mass the standard matrix is known exactly, and Jacobi's method gives its eigenvalues.
#[test]
fn a_graded_pencil_keeps_its_small_eigenvalues() {
    let random = &mut Random(5);
    for (order, grading) in
        [6, 40].into_iter().flat_map(|order| Grading::ALL.map(|grading| (order, grading)))
    {
        let standard = grading.of(&Core::Definite.dense(order, random), 1e24, random);
        let roots: Vec<f64> = (0..order).map(|_| 2_f64.powi(random.below(60) as i32)).collect();
        let a = Symmetric::from_fn(order, |i, j| standard.at(i, j) * roots[i] * roots[j]);
        let b = Symmetric::diagonal(&roots.iter().map(|x| x * x).collect::<Vec<_>>());
        let mut expected = graded_jacobi(&standard).0;
        expected.sort_by(f64::total_cmp);
        for triangle in [Triangle::Lower, Triangle::Upper] {
            let values =
                solve::<f64>([&a, &b], Form::AxBx, triangle, Selection::All).unwrap().values;
            assert!(
                values.iter().zip(&expected).all(|(x, y)| (x / y - 1.0).abs() < 1e-12),
                "{grading:?}"
            );
        }
    }
}

#[test]
fn refusals_name_the_minor_or_the_element() {
    on_every_kernel(&[], || {
        let order = 75;
        let [a, b] = &random_pencil::<f32>(order);
        let with = |k: usize, value: f64| {
            Symmetric::from_fn(order, |i, j| if i == k && j == k { value } else { b.at(i, j) })
        };
        for (k, triangle) in [0, 1, 31, 32, 74]
            .into_iter()
            .zip([Triangle::Lower, Triangle::Upper].into_iter().cycle())
        {
            for solve in [solve::<f32>, solve::<f64>] {
                let error =
                    solve([a, &with(k, 0.0)], Form::AxBx, triangle, Selection::All).unwrap_err();
                assert_eq!(
                    (error.kind(), error.leading_minor()),
                    (ErrorKind::NotDefinite, Some(k + 1))
                );
                let error =
                    solve([a, &with(k, f64::INFINITY)], Form::BAx, triangle, Selection::All)
                        .unwrap_err();
                assert_eq!(error.to_string(), format!("in B, element ({k}, {k}) is inf"));
            }
        }
    });
    let diagonal =
        |diagonal| Matrix::Tridiagonal { diagonal, off_diagonal: &[0.0][..diagonal.len() - 1] };
    let kind = |a, b| {
        generalized_eigenvalues(diagonal(a), diagonal(b), Form::AxBx, Selection::All)
            .unwrap_err()
            .kind()
    };
    assert_eq!(kind(&[1.0, 2.0], &[1.0]), ErrorKind::BadDimension);
    assert_eq!(kind(&[1.0, f64::NAN], &[1.0, 1.0]), ErrorKind::NotFinite);
    assert_eq!(kind(&[1.0, 1e200], &[1.0, 1e-200]), ErrorKind::Overflow);
}

#[test]
fn threads_change_no_bit() {
    on_every_kernel(&[], || {
        for (order, form) in [101, 203, 330].into_iter().zip(FORMS) {
            let [a, b] = &random_pencil::<f32>(order);
            let on = |threads| {
                mathpack_set_num_threads(threads);
                [solve::<f32>, solve::<f64>]
                    .map(|solve| solve([a, b], form, Triangle::Upper, Selection::All))
            };
            let expected = on(1);
            assert!([2, 3, 5, 16].into_iter().all(|threads| on(threads) == expected), "{form:?}");
        }
    });
}
