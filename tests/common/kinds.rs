//! The kinds of matrix that LAPACK tests with, and others that have broken eigensolvers.

use super::abi::Precision;
use super::bands::Band;
use super::matrices::{Random, Symmetric};

/// Every kind at this order. The spectra span the precision of `T`.
pub fn all<T: Precision>(n: usize, random: &mut Random) -> Vec<(String, Symmetric)> {
    let mut kinds = Vec::new();
    let mut add = |name: &str, matrix| kinds.push((name.to_owned(), matrix));
    let fraction = |i: usize| i as f64 / (n.max(2) - 1) as f64;

    let spectra: [(&str, &dyn Fn(usize) -> f64); 5] = [
        ("even", &|i| 1.0 - fraction(i) * (1.0 - T::ULP)),
        ("geometric", &|i| T::ULP.powf(fraction(i))),
        ("clustered at 0", &|i| if i == 0 { 1.0 } else { T::ULP }),
        ("clustered at 1", &|i| if i == 0 { T::ULP } else { 1.0 }),
        ("three tight clusters", &|i| (1 + i % 3) as f64 + (i / 3) as f64 * 4.0 * T::ULP),
    ];
    for (name, value) in spectra {
        let positive: Vec<f64> = (0..n).map(value).collect();
        let signed: Vec<f64> = positive.iter().map(|x| x.copysign(random.uniform())).collect();
        add(&format!("diagonal, {name}"), Symmetric::diagonal(&signed));
        add(&format!("dense, {name}"), Symmetric::diagonal(&signed).mixed(random));
        add(&format!("definite, {name}"), Symmetric::diagonal(&positive).mixed(random));
    }

    let x: Vec<f64> = (0..2 * n).map(|_| random.uniform()).collect();
    let grade = |i: usize| T::ULP.powf(fraction(i));
    let dense = Symmetric::random(n, random);
    type Formula<'a> = &'a dyn Fn(usize, usize) -> f64;
    let elements: [(&str, Formula); 15] = [
        ("zero", &|_, _| 0.0),
        ("identity", &|i, j| f64::from(i == j)),
        ("nearly the identity", &|i, j| f64::from(i == j) + dense.at(i, j) * T::ULP),
        ("identity with specks", &|i, j| f64::from(i == j) + dense.at(i, j) * T::SMALLEST_NORMAL),
        ("random", &|i, j| dense.at(i, j)),
        ("graded downwards", &|i, j| dense.at(i, j) * grade(i) * grade(j)),
        ("graded upwards", &|i, j| dense.at(i, j) * grade(n - 1 - i) * grade(n - 1 - j)),
        ("wildly scaled", &|i, j| dense.at(i, j) * T::SMALLEST_NORMAL.powf(x[i + j].abs())),
        ("rank one", &|i, j| x[i] * x[j]),
        ("ones", &|_, _| 1.0),
        ("ones off the diagonal", &|i, j| f64::from(i != j)),
        ("Frank", &|i, _| (n - i) as f64),
        ("block diagonal", &|i, j| if i / 5 == j / 5 { dense.at(i % 5, j % 5) } else { 0.0 }),
        ("star", &|_, j| if j == 0 { x[0] } else { 0.0 }),
        ("arrow", &|i, j| if j == 0 || i == j { x[i + j] } else { 0.0 }),
    ];
    for (name, element) in elements {
        add(name, Symmetric::from_fn(n, element));
    }
    add("sparse graph", Symmetric::from_fn(n, |i, j| f64::from(i != j && random.below(n) < 2)));

    add("tridiagonal", Symmetric::tridiagonal(n, |i| x[i], |i| x[n + i]));
    add(
        "tridiagonal, graded",
        Symmetric::tridiagonal(n, |i| grade(i).powi(2), |i| grade(i) * grade(i + 1)),
    );
    let speck = |i: usize| x[i] * T::SMALLEST_NORMAL.powf(x[n + i].abs());
    add("tridiagonal, wildly scaled", Symmetric::tridiagonal(n, speck, |i| speck(n - 1 - i)));
    add("second differences", Symmetric::tridiagonal(n, |_| 2.0, |_| -1.0));
    add(
        "weakly coupled pairs",
        Symmetric::tridiagonal(n, |_| 0.0, |i| [1.0, T::ULP.sqrt()][i % 2]),
    );
    add("Clement", Symmetric::tridiagonal(n, |_| 0.0, |i| (((i + 1) * (n - 1 - i)) as f64).sqrt()));
    add("Wilkinson", Band::glued_wilkinson(n, n.max(1), 0.0).dense());
    add("glued Wilkinson", Band::glued_wilkinson(n, 21, T::ULP.sqrt()).dense());
    add("glued Wilkinson, faintly", Band::glued_wilkinson(n, 7, 30.0 * T::ULP).dense());
    add("glued Wilkinson, strongly", Band::glued_wilkinson(n, 11, 1e6).dense());
    kinds
}

/// The matrix scaled, by a power of two, to a 1-norm just inside each end of the normal range.
pub fn at_the_extremes<T: Precision>(matrix: &Symmetric) -> [Symmetric; 2] {
    let exponent = matrix.one_norm().max(f64::MIN_POSITIVE).log2().floor();
    let unit = matrix.map(|x| x / exponent.exp2());
    [T::SMALLEST_NORMAL, (T::LARGEST.log2().round() - 2.0).exp2()]
        .map(|factor| unit.map(|x| x * factor))
}
