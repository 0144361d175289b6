//! Complex Hermitian problems, standard and generalised.

use crate::common;

use common::abi::{Precision, mathpack_set_num_threads};
use common::graded::{Core, Grading};
use common::hermitian::{Field, embedded};
use common::matrices::{Random, Symmetric};
use common::ratios::{LIMIT, Pairs, disagreement, pencil_ratios, ratios};
use common::routes::{NameOnPanic, rounded};
use common::{DIVISOR, kinds, on_every_kernel, on_large_routes, tuning};
use mathpack::{Complex, Error, ErrorKind, Form, Matrix, Selection, Triangle};

const TRIANGLES: [Triangle; 2] = [Triangle::Lower, Triangle::Upper];
const FORMS: [Form; 3] = [Form::AxBx, Form::ABx, Form::BAx];

fn solve<T: Precision>(
    a: &Symmetric,
    b: Option<(&Symmetric, Form)>,
    triangle: Triangle,
    selection: Selection,
    with_vectors: bool,
) -> Result<Pairs, Error> {
    let order = a.order / 2;
    let elements = |x: &Symmetric| -> Vec<_> {
        let pairs = (0..order).flat_map(|j| x.column(2 * j).chunks(2));
        pairs.map(|z| Complex::new(T::of(z[0]), T::of(z[1]))).collect()
    };
    let (a, b) = (elements(a), b.map(|(b, form)| (elements(b), form)));
    let dense = |data| Matrix::Dense { order, data, leading_dimension: order, triangle };
    let split = |pairs: mathpack::Eigenpairs<T, Complex<T>>| (pairs.values, pairs.vectors);
    let (values, vectors) = match (&b, with_vectors) {
        (None, true) => split(mathpack::hermitian_eigenpairs(dense(&a), selection)?),
        (None, false) => (mathpack::hermitian_eigenvalues(dense(&a), selection)?, Vec::new()),
        (Some((b, form)), true) => split(mathpack::hermitian_generalized_eigenpairs(
            dense(&a),
            dense(b),
            *form,
            selection,
        )?),
        (Some((b, form)), false) => (
            mathpack::hermitian_generalized_eigenvalues(dense(&a), dense(b), *form, selection)?,
            Vec::new(),
        ),
    };
    let vectors = vectors.iter().flat_map(|z| [z.re.into(), z.im.into()]).collect();
    Ok(Pairs { values: values.into_iter().map(Into::into).collect(), vectors })
}

/// The real form has twice the order, which halves its ratios.
fn assert_within_limit(ratios: &[f64]) {
    assert!(ratios.iter().all(|ratio| 2.0 * ratio <= LIMIT), "ratios {ratios:?}");
}

fn try_selections<T: Precision>(
    name: &str,
    a: &Symmetric,
    b: Option<(&Symmetric, Form)>,
    triangle: Triangle,
) {
    let (n, a, b) = (a.order / 2, &rounded::<T>(a), b.map(|(b, form)| (rounded::<T>(b), form)));
    let label = format!("{name}, order {n}, f{}, {triangle:?}", T::BITS);
    let (b, _on_panic) = (b.as_ref().map(|(b, form)| (b, *form)), NameOnPanic(&label));
    let all = solve::<T>(a, b, triangle, Selection::All, false).unwrap().values;
    assert!(all.is_sorted());
    for wanted in [0..n, n / 2..n / 2 + n.div_ceil(8)] {
        let pairs = solve::<T>(a, b, triangle, Selection::Indices(wanted.clone()), true).unwrap();
        assert_within_limit(&[disagreement::<T>(a, &pairs.values, &all[wanted])]);
        assert_within_limit(&match b {
            None => ratios::<T>(a, &pairs.embedded()),
            Some((b, form)) => pencil_ratios::<T>([a, b], form, &pairs.embedded()),
        });
    }
}

fn every_kind<T: Precision>(orders: &[usize]) {
    let random = &mut Random(1);
    for &n in orders {
        for (k, (name, matrix)) in kinds::all::<T>(n, random).into_iter().enumerate() {
            let a = Field::new(n, [0.0, 0.0, 0.4][k % 3], random).on(&matrix);
            try_selections::<T>(&name, &a, None, TRIANGLES[(k + n) % 2]);
            for extreme in kinds::at_the_extremes::<T>(&a).iter().filter(|_| n < 20) {
                try_selections::<T>(&format!("{name}, extreme"), extreme, None, TRIANGLES[k % 2]);
            }
        }
    }
}

#[test]
fn kinds() {
    on_every_kernel(&[("MATHPACK_WIDEN_UP_TO", "64")], || {
        every_kind::<f64>(&[1, 2, 3, 4, 5, 8, 9, 17, 28, 29, 33, 70]);
        every_kind::<f32>(&[2, 5, 16, 17, 41]);
    });
}

#[test]
fn pencils() {
    on_every_kernel(&[("MATHPACK_WIDEN_UP_TO", "64")], || {
        let random = &mut Random(2);
        for n in [1, 2, 3, 7, 12, 16, 17, 24, 28, 32, 33, 49, 100] {
            for (form, triangle) in
                FORMS.into_iter().flat_map(|form| TRIANGLES.map(|side| (form, side)))
            {
                let b = Field::new(n, 0.5, random).on(&Core::Definite.dense(n, random));
                for span in [1.0, 1e12].into_iter().take(n) {
                    let a = Grading::Shuffled.of(&Symmetric::random(n, random), span, random);
                    let (name, a) =
                        (format!("{form:?}, span {span}"), Field::new(n, 0.5, random).on(&a));
                    try_selections::<f64>(&name, &a, Some((&b, form)), triangle);
                    try_selections::<f32>(&name, &a, Some((&b, form)), triangle);
                }
            }
        }
    });
}

#[test]
fn threads_change_no_bit() {
    fn check<T: Precision>(a: &Symmetric, b: Option<(&Symmetric, Form)>, selection: Selection) {
        let [one, others @ ..] = [1, 2, 5].map(|threads| {
            mathpack_set_num_threads(threads);
            solve::<T>(a, b, Triangle::Lower, selection.clone(), true).unwrap()
        });
        assert!(others.iter().all(|other| *other == one));
    }
    on_every_kernel(&[], || {
        let (n, random) = (331, &mut Random(3));
        let [a, b] = [Symmetric::random(n, random), Core::Definite.dense(n, random)]
            .map(|x| Field::new(n, 0.5, random).on(&x));
        check::<f64>(&a, None, Selection::All);
        check::<f32>(&a, Some((&b, Form::AxBx)), Selection::Indices(0..10));
        let graded = Grading::Shuffled.of(&Core::Definite.dense(110, random), 1e20, random);
        check::<f64>(&Field::new(110, 0.5, random).on(&graded), None, Selection::All);
    });
}

/// Its first columns' updates are delayed. Those of the blocks have some with nothing to reflect.
#[test]
fn beyond_the_cache() {
    fn check<T: Precision>(a: &Symmetric, threads: &[i32]) {
        let (a, n) = (&rounded::<T>(a), a.order / 2);
        let found = Vec::from_iter(threads.iter().map(|&threads| {
            mathpack_set_num_threads(threads);
            solve::<T>(a, None, Triangle::Lower, Selection::Indices(n - 24..n), true).unwrap()
        }));
        assert!(found.iter().all(|pairs| *pairs == found[0]));
        // These sums are long, and the limit would hide a lost digit.
        assert_within_limit(&ratios::<T>(a, &found[0].embedded()).map(|ratio| 10.0 * ratio));
    }
    on_large_routes(&["complex+fused+blocked"], || {
        let (n, random) =
            (2 * tuning::FUSED_UP_TO / DIVISOR + 2 * tuning::REDUCTION_BLOCK + 5, &mut Random(4));
        let block = |i: usize| [7, 16, 21].iter().filter(|&&start| i >= start).count();
        // Only one element joins each block to the next.
        let blocks = Symmetric::from_fn(n, |i, j| {
            f64::from(block(i) == block(j) || i == j + 1) * random.uniform()
        });
        check::<f64>(&Field::new(n, 0.0, random).on(&blocks), &[2]);
        let dense = Field::new(n, 0.5, random).on(&Symmetric::random(n, random));
        check::<f32>(&dense, &[2, 3]);
    });
}

/// A ring with a quarter of a flux quantum has eigenvalues in closed form. With none, most are double.
#[test]
fn intervals_of_a_ring() {
    for (n, flux) in [(12, 0.0), (60, 0.0), (60, 0.25)] {
        let step = std::f64::consts::TAU / n as f64;
        let hop = -Complex::cis(flux * step);
        let a = embedded(n, |i, j| {
            hop * f64::from(i == j + 1) + hop.conj() * f64::from(i == j + n - 1)
        });
        let mut exact = Vec::from_iter((0..n).map(|k| -2.0 * ((k as f64 + flux) * step).cos()));
        exact.sort_by(f64::total_cmp);
        let mut found = Vec::new();
        for bounds in [-3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0].windows(2) {
            let selection = Selection::Interval { above: bounds[0], up_to: bounds[1] };
            let [values, pairs] = [false, true].map(|with_vectors| {
                solve::<f64>(&a, None, Triangle::Upper, selection.clone(), with_vectors)
                    .unwrap()
                    .values
            });
            assert!(
                values.len() == pairs.len()
                    && pairs.iter().all(|&x| bounds[0] < x && x <= bounds[1])
            );
            found.extend(pairs);
        }
        assert_within_limit(&[disagreement::<f64>(&a, &found, &exact)]);
    }
}

#[test]
fn ties_on_a_diagonal_keep_their_order() {
    for n in [1, 2, 3, 9, 40] {
        let identity = embedded(n, |i, j| f64::from(i == j).into());
        let expected = Vec::from_iter((0..n).flat_map(|j| identity.column(2 * j).to_vec()));
        for (b, triangle) in [None, Some((&identity, Form::AxBx))]
            .into_iter()
            .flat_map(|b| TRIANGLES.map(|side| (b, side)))
        {
            assert_eq!(
                solve::<f64>(&identity, b, triangle, Selection::All, true).unwrap().vectors,
                expected
            );
        }
    }
}

#[test]
fn a_tridiagonal_matrix() {
    let (diagonal, off_diagonal) =
        ([Complex::new(1.0_f64, f64::NAN); 3], [Complex::new(0.0, 3.0), Complex::new(4.0, 0.0)]);
    let matrix = Matrix::Tridiagonal { diagonal: &diagonal, off_diagonal: &off_diagonal };
    let top = mathpack::hermitian_eigenpairs(matrix, Selection::Indices(2..3)).unwrap();
    assert!((top.values[0] - 6.0).abs() < 1e-14);
    assert!((top.vectors[1] / top.vectors[0] - Complex::new(0.0, 5.0 / 3.0)).norm() < 1e-14);
}

/// Each structure has its own driver, and none may take a part that is not finite for zero.
#[test]
fn a_part_that_is_not_finite_is_refused_in_any_structure() {
    type Element = fn(usize, usize) -> Complex<f64>;
    let structures: [(&str, Element); 6] = [
        ("diagonal", |_, _| Complex::ZERO),
        ("tridiagonal", |i, j| Complex::new(0.1, 0.2) * f64::from(i == j + 1)),
        ("real", |_, _| Complex::new(0.01, 0.0)),
        ("blocks", |i, j| Complex::new(0.01, 0.02) * f64::from((i - j) % 2 == 0)),
        ("graded", |i, j| Complex::new(0.01, 0.02) * 0.1_f64.powi((i + j) as i32)),
        ("full", |_, _| Complex::new(0.01, 0.02)),
    ];
    let faults = [f64::NAN, f64::INFINITY]
        .into_iter()
        .flat_map(|x| [(x, 0.0), (0.0, x), (x, 0.1), (0.1, x)])
        .map(|(re, im)| Complex::new(re, im));
    for fault in faults {
        for (name, element) in structures {
            for (n, place) in [(2, (1, 0)), (3, (2, 1)), (6, (3, 1)), (40, (39, 38)), (40, (9, 1))]
            {
                let with = |fault: Option<Complex<f64>>| {
                    embedded(n, |i, j| match fault {
                        Some(fault) if (i, j) == place => fault,
                        _ if i == j => (1.0 + i as f64).into(),
                        _ => element(i, j),
                    })
                };
                let (good, bad) = (with(None), with(Some(fault)));
                for (a, b) in [(&bad, None), (&bad, Some(&good)), (&good, Some(&bad))] {
                    let b = b.map(|b| (b, Form::AxBx));
                    for triangle in TRIANGLES {
                        let outcomes = [
                            solve::<f64>(a, b, triangle, Selection::All, true),
                            solve::<f32>(a, b, triangle, Selection::All, false),
                        ];
                        assert_eq!(
                            outcomes.map(|outcome| outcome.err().map(|error| error.kind())),
                            [Some(ErrorKind::NotFinite); 2],
                            "{fault} in a {name} matrix of order {n}"
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn refusals() {
    let refusal = |a: &Symmetric, b: Option<&Symmetric>| {
        solve::<f64>(a, b.map(|b| (b, Form::AxBx)), Triangle::Lower, Selection::All, true)
            .unwrap_err()
    };
    for n in [3, 30] {
        let with = |z: Complex<f64>| {
            embedded(n, |i, j| if (i, j) == (2, 0) { z } else { f64::from(i == j).into() })
        };
        let (plain, infinite) = (with(Complex::ZERO), with(Complex::new(0.0, f64::INFINITY)));
        assert_eq!(refusal(&infinite, None).kind(), ErrorKind::NotFinite);
        assert_eq!(refusal(&infinite, Some(&plain)).kind(), ErrorKind::NotFinite);
        assert_eq!(refusal(&plain, Some(&infinite)).kind(), ErrorKind::NotFinite);
        assert_eq!(refusal(&plain, Some(&with(Complex::new(0.8, 0.8)))).leading_minor(), Some(3));
        assert_eq!(
            refusal(&embedded(n, |_, _| Complex::new(1e308, 1e308)), None).kind(),
            ErrorKind::Overflow
        );
    }
}
