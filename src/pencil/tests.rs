//! Textbook Cholesky factorisation and reduction to a standard problem, and tests of the tuned routines against them.

use super::*;
use crate::kernel::{Simd, on_each_kernel};
use crate::random::Random;
use crate::runtime::Context;
use crate::view::{MatRef, Symmetric};

const ORDER: usize = 70;
type Square = [[f64; ORDER]; ORDER];

fn plain_cholesky(b: &Square) -> Square {
    let mut l = [[0.0; ORDER]; ORDER];
    for (i, j) in (0..ORDER).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        let rest = b[i][j] - (0..j).map(|k| l[i][k] * l[j][k]).sum::<f64>();
        l[i][j] = if i == j { rest.sqrt() } else { rest / l[j][j] };
    }
    l
}

/// The transpose of `inv(L) A`, or of `L' A`. Applying this function twice gives the standard matrix.
fn plain_half(form: Form, l: &Square, a: &Square) -> Square {
    let mut half = [[0.0; ORDER]; ORDER];
    for (j, i) in (0..ORDER).flat_map(|j| (0..ORDER).map(move |i| (j, i))) {
        half[j][i] = match form {
            Form::AxBx => (a[i][j] - (0..i).map(|k| l[i][k] * half[j][k]).sum::<f64>()) / l[i][i],
            _ => (i..ORDER).map(|k| l[k][i] * a[k][j]).sum(),
        };
    }
    half
}

fn check<S: Simd<Real = f64>>(cx: &Context, simd: S, form: Form) {
    let (mut random, [mut a, mut b]) = (Random::default(), [[[0.0; ORDER]; ORDER]; 2]);
    for (i, j) in (0..ORDER).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        (a[i][j], b[i][j]) = (random.uniform(), f64::from(i == j) + random.uniform() / 20.0);
        (a[j][i], b[j][i]) = (a[i][j], b[i][j]);
    }
    let l = plain_cholesky(&b);
    let plain = plain_half(form, &l, &plain_half(form, &l, &a));
    let [a, b] =
        [&a, &b].map(|x| Symmetric::Upper(MatRef::new(x.as_flattened(), ORDER, ORDER, ORDER)));
    let factor = cholesky(cx, simd, b).unwrap().lower;
    let standard =
        Symmetric::packed(ORDER, standard_matrix(cx, simd, form, factor, a).unwrap(), false);
    for (i, j) in (0..ORDER).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        assert!((factor.column(j)[i - j] - l[i][j]).abs() < 1e-14, "L({i},{j})");
        assert!((standard.element(i, j) - plain[i][j]).abs() < 1e-13, "({i},{j})");
    }
}

#[test]
fn the_factor_and_the_standard_matrix_are_the_plain_ones() {
    for form in [Form::AxBx, Form::ABx] {
        on_each_kernel!(ORDER, |cx, simd| check(cx, simd, form));
    }
}
