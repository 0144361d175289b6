//! Compares each tuned method with its textbook version.

use super::divide::secular::{Equation, PADDING};
use super::*;
use crate::kernel::{MAX_LANES, Simd, on_each_kernel};
use crate::random::Random;
use crate::runtime::Context;

/// The point at which `is_beyond` becomes true.
fn bisect(mut low: f64, mut high: f64, is_beyond: impl Fn(f64) -> bool) -> f64 {
    while low < low.midpoint(high) && low.midpoint(high) < high {
        let middle = low.midpoint(high);
        *(if is_beyond(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}

/// The pivots of `T - shift I = L D L'`. Each row is its diagonal element and the off-diagonal element after it.
fn pivots(rows: impl Iterator<Item = (f64, f64)>, shift: f64) -> Vec<f64> {
    let mut update = 0.0;
    let pivot = |(on, beside): (f64, f64)| {
        let pivot = on - shift - update;
        update = beside * beside / pivot;
        pivot
    };
    rows.map(pivot).collect()
}

/// Bisection on the Sturm count, which is the number of negative pivots.
fn plain_bisection(t: TridiagonalRef, index: usize) -> f64 {
    bisect(-3.0, 3.0, |shift| {
        pivots(t.iter(), shift).iter().filter(|&&pivot| pivot < 0.0).count() > index
    })
}

/// The eigenvector from the twisted factorisation whose twist index minimises `|gamma|`.
fn plain_twisted(t: TridiagonalRef, value: f64) -> Vec<f64> {
    let (order, above) = (t.order(), |i: usize| if i > 0 { t.off_diagonal[i - 1] } else { 0.0 });
    let down = pivots(t.iter(), value);
    let mut up = pivots((0..order).rev().map(|i| (t.diagonal[i], above(i))), value);
    up.reverse();
    let gamma = |i: usize| (down[i] + up[i] - (t.diagonal[i] - value)).abs();
    let twist = (0..order).min_by(|&i, &j| gamma(i).total_cmp(&gamma(j))).unwrap();
    let mut x = vec![1.0; order];
    (0..twist).rev().for_each(|i| x[i] = -t.off_diagonal[i] / down[i] * x[i + 1]);
    (twist + 1..order).for_each(|i| x[i] = -above(i) / up[i] * x[i - 1]);
    let length = x.iter().map(|x| x * x).sum::<f64>().sqrt();
    x.iter().map(|x| x / length).collect()
}

/// QR iteration with Wilkinson's shift, in which each sweep chases a bulge down by plane rotations.
fn plain_qr(t: TridiagonalRef) -> Vec<f64> {
    let (mut d, mut e) = (t.diagonal.to_vec(), t.off_diagonal.to_vec());
    for last in (1..d.len()).rev() {
        while e[last - 1].abs() > f64::EPSILON {
            let half_gap = (d[last - 1] - d[last]) / 2.0;
            let shift = d[last]
                - e[last - 1].powi(2) / (half_gap + half_gap.hypot(e[last - 1]).copysign(half_gap));
            let (mut x, mut bulge) = (d[0] - shift, e[0]);
            for i in 0..last {
                let length = x.hypot(bulge);
                let (c, s) = (x / length, bulge / length);
                if i > 0 {
                    e[i - 1] = length;
                }
                let moved = s * (s * (d[i + 1] - d[i]) + 2.0 * c * e[i]);
                e[i] = c * s * (d[i + 1] - d[i]) + (c * c - s * s) * e[i];
                (d[i], d[i + 1]) = (d[i] + moved, d[i + 1] - moved);
                (x, bulge, e[i + 1]) = (e[i], s * e[i + 1], c * e[i + 1]);
            }
        }
    }
    d.sort_by(f64::total_cmp);
    d
}

fn assert_near(found: impl IntoIterator<Item = f64>, plain: &[f64], tolerance: f64) {
    let found = Vec::from_iter(found);
    assert!(
        found.len() == plain.len()
            && found.iter().zip(plain).all(|(x, y)| (x - y).abs() < tolerance),
        "{found:?}\n{plain:?}"
    );
}

fn check<S: Simd<Real = f64>>(cx: &Context, simd: S, order: usize) {
    let (t, mut random) = (Tridiagonal::zeros(cx.workspace, order).unwrap(), Random::default());
    t.diagonal.fill_with(|| random.uniform());
    t.off_diagonal[..order - 1].fill_with(|| random.uniform());
    let values = Vec::from_iter((0..order).map(|k| plain_bisection(t.as_ref(), k)));
    assert_near(bisection::eigenvalues(cx, t.as_ref(), 0..order).unwrap().to_vec(), &values, 1e-15);
    assert_near(qr::eigenvalues(cx, &t).unwrap().to_vec(), &plain_qr(t.as_ref()), 2e-14);

    let is_plain = |k: usize, found: &[f64]| {
        assert_near(
            found.iter().map(|x| x.abs()),
            &Vec::from_iter(plain_twisted(t.as_ref(), values[k]).iter().map(|x| x.abs())),
            1e-11,
        )
    };
    let mut vectors = cx.workspace.matrix(order, order).unwrap();
    for are_rounded in [false, true] {
        twisted::eigenvectors(cx, simd, t.as_ref(), 0, &values, are_rounded, vectors.reborrow())
            .unwrap();
        (0..order).for_each(|k| is_plain(k, vectors.column_mut(k)));
    }
    // `twisted::separated` must detect that these shifts are too inaccurate for its single pass.
    let poor = Vec::from_iter(values.iter().map(|value| value + 1e-7));
    twisted::eigenvectors(cx, simd, t.as_ref(), 0, &poor, true, vectors.reborrow()).unwrap();
    (0..order).for_each(|k| is_plain(k, vectors.column_mut(k)));
    let copy = t.as_ref().copy(cx.workspace).unwrap();
    let spectrum = divide::solve(cx, simd, copy, None, vectors.reborrow()).unwrap();
    (0..order).for_each(|k| is_plain(k, vectors.column_mut(spectrum.columns[k] as usize)));
}

#[test]
fn each_method_is_the_plain_one() {
    for order in [5, 24, 53] {
        on_each_kernel!(order, |cx, simd| check(cx, simd, order));
    }
}

#[test]
fn secular_roots_are_those_of_bisection() {
    const COUNT: usize = 19;
    let mut random = Random::default();
    let (mut poles, mut weights) = ([0.0; COUNT + PADDING], [0.0; COUNT + PADDING]);
    for i in 0..poles.len() {
        poles[i] = if i < COUNT { i as f64 + 0.49 * random.uniform() } else { 1e3 + i as f64 };
        weights[i] = if i < COUNT { 1e-8_f64.powf(random.uniform().abs()) } else { 0.0 };
    }
    let secular = |x: f64| 1.0 + (0..COUNT).map(|i| weights[i] / (poles[i] - x)).sum::<f64>();
    let plain =
        Vec::from_iter((0..COUNT).map(|j| bisect(poles[j], poles[j + 1], |x| secular(x) > 0.0)));
    let equation = Equation {
        count: COUNT,
        poles: &poles,
        weights: &weights,
        total_weight: weights.iter().sum(),
    };
    fn roots<S: Simd<Real = f64>>(simd: S, equation: Equation<f64>) -> Vec<f64> {
        let [origins, offsets] = &mut [[0.0; COUNT + MAX_LANES]; 2];
        for first in (0..COUNT).step_by(S::LANES) {
            equation.solve(simd, first, &mut origins[first..], &mut offsets[first..]).unwrap();
        }
        (0..COUNT).map(|j| origins[j] + offsets[j]).collect()
    }
    on_each_kernel!(COUNT, |_cx, simd| assert_near(roots(simd, equation), &plain, 1e-14));
}

/// With so many equal eigenvalues, some stay nearly equal after the random perturbation of the diagonal.
#[test]
fn twisted_vectors_of_a_large_cluster_are_orthogonal() {
    const COUNT: usize = 200;
    fn check<S: Simd<Real = f64>>(cx: &Context, simd: S) {
        let t = Tridiagonal::zeros(cx.workspace, COUNT).unwrap();
        t.diagonal.fill(1.0);
        t.off_diagonal[..COUNT - 1].fill(1e-17);
        let mut vectors = cx.workspace.matrix(COUNT, COUNT).unwrap();
        twisted::eigenvectors(cx, simd, t.as_ref(), 0, &[1.0; COUNT], false, vectors.reborrow())
            .unwrap();
        for k in 1..COUNT {
            let (x, y) = vectors.two_columns_mut(k - 1, k);
            let overlap: f64 = x.iter().zip(y).map(|(x, y)| x * *y).sum();
            assert!(overlap.abs() <= COUNT as f64 * f64::EPSILON / 8.0, "{k}: {overlap:e}");
        }
    }
    on_each_kernel!(1, |cx, simd| check(cx, simd));
}
