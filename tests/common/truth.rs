//! True eigenvalues, by Jacobi's method in twice the precision of `f64`, and the digits of others
//! beside them. Nothing here calls the library.

use super::matrices::Symmetric;
use mathpack::Form;
use std::ops::{Add, Div, Mul, Sub};

/// The unevaluated sum of two numbers (Dekker, 1971).
#[derive(Clone, Copy)]
struct Double(f64, f64);

impl Double {
    fn of(x: f64) -> Self {
        Self(x, 0.0)
    }

    fn normalized(high: f64, low: f64) -> Self {
        Self(high + low, low - ((high + low) - high))
    }

    fn sqrt(self) -> Self {
        let root = Self::of(self.0.sqrt());
        root + (self - root * root) / (root + root)
    }
}

impl Add for Double {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let high = self.0 + other.0;
        let taken = high - self.0;
        Self::normalized(high, (self.0 - (high - taken)) + (other.0 - taken) + (self.1 + other.1))
    }
}

impl Sub for Double {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + Self(-other.0, -other.1)
    }
}

impl Mul for Double {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let halves = |x: f64| {
            let head = 134_217_729.0 * x - (134_217_729.0 * x - x);
            (head, x - head)
        };
        let (high, (a, b), (c, d)) = (self.0 * other.0, halves(self.0), halves(other.0));
        let low = ((a * c - high) + a * d + b * c) + b * d;
        Self::normalized(high, low + (self.0 * other.1 + self.1 * other.0))
    }
}

impl Div for Double {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let quotient = self.0 / other.0;
        Self::normalized(quotient, (self - other * Self::of(quotient)).0 / other.0)
    }
}

/// A square matrix, by columns.
type Square = Vec<Vec<Double>>;

fn square(order: usize, element: impl Fn(usize, usize) -> Double) -> Square {
    (0..order).map(|j| (0..order).map(|i| element(i, j)).collect()).collect()
}

fn cholesky(mut b: Square) -> Option<Square> {
    for j in 0..b.len() {
        let root = (b[j][j].0 > 0.0).then(|| b[j][j].sqrt())?;
        (j..b.len()).for_each(|i| b[j][i] = b[j][i] / root);
        for k in j + 1..b.len() {
            (k..b.len()).for_each(|i| b[k][i] = b[k][i] - b[j][i] * b[j][k]);
        }
    }
    Some(b)
}

/// The transpose of `inv(L) A`.
fn solved(factor: &Square, mut a: Square) -> Square {
    for x in &mut a {
        for (j, column) in factor.iter().enumerate() {
            x[j] = x[j] / column[j];
            (j + 1..x.len()).for_each(|i| x[i] = x[i] - column[i] * x[j]);
        }
    }
    square(a.len(), |i, j| a[i][j])
}

/// The transpose of `L' A`.
fn multiplied(factor: &Square, a: Square) -> Square {
    let terms = |i: usize, j: usize| factor[j].iter().zip(&a[i]).skip(j);
    square(a.len(), |i, j| terms(i, j).fold(Double::of(0.0), |sum, (&l, &x)| sum + l * x))
}

/// Makes `a` diagonal, and returns its vectors in `f64`. An element counts as zero beside its own two
/// diagonal elements, which keeps the digits of small eigenvalues (Demmel and Veselić, 1992).
fn jacobi(a: &mut Square) -> Vec<Vec<f64>> {
    let (order, one) = (a.len(), Double::of(1.0));
    let unit = |j| (0..order).map(|i| f64::from(i == j)).collect::<Vec<_>>();
    let mut vectors: Vec<_> = (0..order).map(unit).collect();
    for _sweep in 0..100 {
        let mut is_diagonal = true;
        for (p, q) in (0..order).flat_map(|p| (p + 1..order).map(move |q| (p, q))) {
            let (first, second, beside) = (a[p][p], a[q][q], a[p][q]);
            if beside.0.abs() <= 1e-19 * first.0.abs().sqrt() * second.0.abs().sqrt() + 1e-280 {
                continue;
            }
            is_diagonal = false;
            let tangent = if beside.0.abs() < 1e-40 * (second - first).0.abs() {
                beside / (second - first)
            } else {
                let theta = (second - first) / (beside + beside);
                one / (theta + Double::of(theta.0.signum()) * (theta * theta + one).sqrt())
            };
            let cosine = one / (tangent * tangent + one).sqrt();
            let sine = tangent * cosine;
            let [x, y] = a.get_disjoint_mut([p, q]).unwrap();
            for (x, y) in x.iter_mut().zip(y) {
                (*x, *y) = (cosine * *x - sine * *y, sine * *x + cosine * *y);
            }
            let [x, y] = vectors.get_disjoint_mut([p, q]).unwrap();
            for (x, y) in x.iter_mut().zip(y) {
                (*x, *y) = (cosine.0 * *x - sine.0 * *y, sine.0 * *x + cosine.0 * *y);
            }
            (0..order).for_each(|i| (a[i][p], a[i][q]) = (a[p][i], a[q][i]));
            (a[p][p], a[q][q]) = (first - tangent * beside, second + tangent * beside);
            (a[p][q], a[q][p]) = (Double::of(0.0), Double::of(0.0));
        }
        if is_diagonal {
            return vectors;
        }
    }
    panic!("Jacobi did not converge");
}

/// Each eigenvalue, ascending, with its own scale.
#[derive(Clone)]
pub struct Truth(pub Vec<[f64; 2]>);

impl Truth {
    /// For a pencil of this form, or with no `B` for `A` alone. `None` if `B` is not definite.
    pub fn of(a: &Symmetric, b: Option<&Symmetric>, form: Form) -> Option<Self> {
        let (order, is_product) = (a.order, b.is_some() && form != Form::AxBx);
        // The congruence must not spread the large rows over the small: they go last, or for `L' A L` first.
        let size = |&i: &usize| match (a.at(i, i).abs(), b.map_or(1.0, |b| b.at(i, i))) {
            (a, b) if is_product => -a * b,
            (a, b) => a / b,
        };
        let mut rows: Vec<usize> = (0..order).collect();
        rows.sort_by(|i, j| size(i).total_cmp(&size(j)));
        let sorted =
            |matrix: &Symmetric| square(order, |i, j| Double::of(matrix.at(rows[i], rows[j])));
        let factor = b.map_or(Some(None), |b| cholesky(sorted(b)).map(Some))?;
        let step = if is_product { multiplied } else { solved };
        let standard = factor.as_ref().map_or(sorted(a), |l| step(l, step(l, sorted(a))));
        // Jacobi is quickest with them first.
        let (last, half) = (order - 1, Double::of(0.5));
        let mut standard = square(order, |i, j| {
            half * (standard[last - i][last - j] + standard[last - j][last - i])
        });

        let (vectors, mut pairs) = (jacobi(&mut standard), Vec::new());
        for (k, mut x) in vectors.into_iter().enumerate() {
            x.reverse();
            // In a product, `A` meets `L y = B x`.
            let image = factor.as_ref().filter(|_| is_product).map(|l| {
                Vec::from_iter((0..order).map(|i| (0..=i).map(|j| l[j][i].0 * x[j]).sum::<f64>()))
            });
            for (j, column) in factor.as_deref().unwrap_or_default().iter().enumerate().rev() {
                x[j] =
                    (x[j] - (j + 1..order).map(|i| column[i].0 * x[i]).sum::<f64>()) / column[j].0;
            }
            let scale = |matrix: &Symmetric, x: &[f64]| -> f64 {
                let row = |j: usize| {
                    (0..order).map(|i| (matrix.at(rows[i], rows[j]) * x[i]).abs()).sum::<f64>()
                };
                (0..order).map(|j| row(j) * x[j].abs()).sum()
            };
            let value = standard[k][k].0;
            let of_b = value.abs() * b.map_or(0.0, |b| scale(b, &x));
            pairs.push([value, scale(a, image.as_ref().unwrap_or(&x)) + of_b]);
        }
        pairs.sort_by(|x, y| x[0].total_cmp(&y[0]));
        // Zeros may make an eigenvalue and its own scale exactly zero. What was found for it is noise, and
        // it goes by the next smallest.
        if (0..order).any(|i| a.at(i, i) == 0.0) {
            let sizes = || pairs.iter().map(|pair| pair[0].abs());
            let noise = 1e-28 * sizes().fold(0.0, f64::max);
            let least = sizes().filter(|&size| size > noise).fold(f64::MAX, f64::min);
            pairs.iter_mut().for_each(|pair| pair[1] = pair[1].max(least).max(1e13 * noise));
        }
        Some(Self(pairs))
    }

    /// Whether these are the eigenvalues from index `first` once each has moved by at most `error` times its own
    /// scale. One whose own scale exceeds its distance from others may then change places with them.
    pub fn admits(&self, first: usize, values: &[f64], error: f64) -> bool {
        let mut ranges =
            Vec::from_iter(self.0.iter().map(|[x, scale]| [x - error * scale, x + error * scale]));
        let mut lows = Vec::from_iter(ranges.iter().map(|range| range[0]));
        lows.sort_by(f64::total_cmp);
        ranges.sort_by(|x, y| x[1].total_cmp(&y[1]));
        let is_in_place = (first..).zip(values).all(|(k, x)| (lows[k]..=ranges[k][1]).contains(x));
        // Each value takes the range that ends soonest.
        is_in_place
            && values.iter().all(|x| {
                let own = ranges.iter().position(|&[low, high]| (low..=high).contains(x));
                own.map(|own| ranges.remove(own)).is_some()
            })
    }

    /// The digits of the worst of these eigenvalues, which start at index `first`.
    pub fn digits(&self, first: usize, values: &[f64]) -> f64 {
        let errors = values.iter().zip(&self.0[first..]).map(|(value, [exact, scale])| {
            if value == exact { 0.0 } else { (value - exact).abs() / scale }
        });
        -errors
            .fold(1e-17, |worst, error| if error <= worst { worst } else { error.min(1.0) })
            .log10()
    }
}
