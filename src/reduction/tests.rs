//! Textbook tridiagonalisation and back-transformation, and tests of the tuned routines against them.

use super::*;
use crate::kernel::on_each_kernel;
use crate::random::Random;

type Square = Vec<Vec<f64>>;

fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// `x = (I - 2 w w') x`
fn reflect(w: &[f64], x: &mut [f64]) {
    let along = 2.0 * dot(w, x);
    x.iter_mut().zip(w).for_each(|(x, w)| *x -= along * w);
}

/// Leaves `a` tridiagonal, and returns the reflectors.
fn plain_reduction(a: &mut Square) -> Square {
    let order = a.len();
    let step = |k: usize| {
        let mut w = a[k].clone();
        w[..k + 1].fill(0.0);
        w[k + 1] += dot(&w, &w).sqrt().copysign(w[k + 1]);
        let length = dot(&w, &w).sqrt();
        w.iter_mut().for_each(|w| *w /= length);
        for _side in 0..2 {
            a.iter_mut().for_each(|column| reflect(&w, column));
            *a = (0..order).map(|i| a.iter().map(|column| column[i]).collect()).collect();
        }
        w
    };
    (0..order - 2).map(step).collect()
}

fn check<S: Simd<Real = f64>>(cx: &Context, simd: S, order: usize, stages: Stages) {
    let (mut random, mut a) = (Random::default(), vec![vec![0.0; order]; order]);
    let mut panels = Panels::<S>::zeros(cx, order).unwrap();
    for (j, i) in (0..order).flat_map(|j| (j..order).map(move |i| (j, i))) {
        let x = random.uniform();
        (a[j][i], a[i][j], panels.lower_mut().column_mut(j)[i - j]) = (x, x, x);
    }
    let reflectors = plain_reduction(&mut a);
    let negligible = Negligible::beside(1.0);
    let options = Options { factor: 1.0, negligible, stages, from_last_row: false, keeps_q: true };
    let (t, q) = reduce(cx, simd, panels, options).unwrap();
    let mut strip = vec![0.0; order * S::LANES];

    // By the implicit Q theorem, the first column of Q determines the others up to sign.
    let mut sign = 1.0;
    for j in 0..order {
        let mut column = Vec::from_iter((0..order).map(|i| if i == j { sign } else { 0.0 }));
        reflectors.iter().rev().for_each(|w| reflect(w, &mut column));
        strip.fill(0.0);
        strip[j * S::LANES] = 1.0;
        q.unwrap().apply(&mut strip, S::LANES);
        let below = a[j].get(j + 1).unwrap_or(&0.0);
        let errors = [t.diagonal[j] - a[j][j], t.off_diagonal[j].abs() - below.abs()];
        let in_q = (0..order).map(|i| strip[i * S::LANES] - column[i]);
        assert!(in_q.chain(errors).all(|error| error.abs() < 1e-10), "order {order}, column {j}");
        sign *= (t.off_diagonal[j] * below).signum();
    }
}

#[test]
fn each_reduction_is_the_plain_one() {
    let one = |blocked_columns| Stages::One { blocked_columns };
    for (order, stages) in [(11, one(0)), (61, one(0)), (61, one(32)), (61, Stages::Two)] {
        on_each_kernel!(order, |cx, simd| check(cx, simd, order, stages));
    }
}
