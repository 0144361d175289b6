//! Test matrices, shared by the tests and the benchmark. Nothing here calls the library.

use std::path::Path;

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    /// Uniform on (-1, 1).
    pub fn uniform(&mut self) -> f64 {
        self.bits() as i64 as f64 / 2_f64.powi(63)
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.uniform().abs()
    }

    /// Standard normal (Box and Muller, 1958).
    pub fn normal(&mut self) -> f64 {
        (-2.0 * self.uniform().abs().ln()).sqrt() * (std::f64::consts::PI * self.uniform()).cos()
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.bits() % bound as u64) as usize
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|i| items.swap(i, self.below(i + 1)));
    }
}

/// A full symmetric matrix.
#[derive(Clone)]
pub struct Symmetric {
    pub order: usize,
    pub data: Vec<f64>,
}

impl Symmetric {
    /// `element(i, j)` is asked for `i >= j` only.
    pub fn from_fn(order: usize, mut element: impl FnMut(usize, usize) -> f64) -> Self {
        let mut data = vec![0.0; order * order];
        for j in 0..order {
            for i in j..order {
                data[i + j * order] = element(i, j);
                data[j + i * order] = data[i + j * order];
            }
        }
        Self { order, data }
    }

    pub fn at(&self, i: usize, j: usize) -> f64 {
        self.data[i + j * self.order]
    }

    pub fn column(&self, j: usize) -> &[f64] {
        &self.data[j * self.order..][..self.order]
    }

    pub fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        Self { order: self.order, data: self.data.iter().map(|&x| change(x)).collect() }
    }

    /// `D A D`, where `units` is the diagonal of `D`.
    pub fn scaled(&self, units: &[f64]) -> Self {
        Self::from_fn(self.order, |i, j| self.at(i, j) * units[i] * units[j])
    }

    pub fn squared(&self) -> Self {
        let products = |i, j| self.column(i).iter().zip(self.column(j)).map(|(x, y)| x * y);
        Self::from_fn(self.order, |i, j| products(i, j).sum())
    }

    pub fn reversed(&self) -> Self {
        Self { order: self.order, data: self.data.iter().rev().copied().collect() }
    }

    pub fn one_norm(&self) -> f64 {
        (0..self.order).map(|j| self.column(j).iter().map(|x| x.abs()).sum()).fold(0.0, f64::max)
    }

    /// The lower triangle by rows, as `householder` takes it.
    pub fn packed(&self) -> Vec<f64> {
        (0..self.order).flat_map(|j| &self.column(j)[..=j]).copied().collect()
    }

    pub fn random(order: usize, random: &mut Random) -> Self {
        Self::from_fn(order, |_, _| random.uniform())
    }

    pub fn diagonal(values: &[f64]) -> Self {
        Self::from_fn(values.len(), |i, j| if i == j { values[i] } else { 0.0 })
    }

    /// `beside(i)` is between rows `i` and `i + 1`.
    pub fn tridiagonal(
        order: usize,
        mut diagonal: impl FnMut(usize) -> f64,
        mut beside: impl FnMut(usize) -> f64,
    ) -> Self {
        Self::from_fn(order, |i, j| match i - j {
            0 => diagonal(i),
            1 => beside(j),
            _ => 0.0,
        })
    }

    /// A dense matrix with the same eigenvalues, by some random reflections.
    pub fn mixed(mut self, random: &mut Random) -> Self {
        let order = self.order;
        let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
        for _ in 0..order.min(6) {
            let v: Vec<f64> = (0..order).map(|_| random.uniform()).collect();
            let weight = 2.0 / dot(&v, &v);
            let p: Vec<f64> = (0..order).map(|j| weight * dot(self.column(j), &v)).collect();
            let along = weight * dot(&p, &v) / 2.0;
            let w: Vec<f64> = p.iter().zip(&v).map(|(p, v)| p - along * v).collect();
            self = Self::from_fn(order, |i, j| self.at(i, j) - v[i] * w[j] - w[i] * v[j]);
        }
        self
    }

    /// Reads `.mtx` (Matrix Market), `.dat` (rows of index, diagonal, off-diagonal) or full rows.
    pub fn read(path: &Path) -> Self {
        let text = std::fs::read_to_string(path).unwrap();
        let words =
            text.lines().filter(|line| !line.starts_with('%')).flat_map(str::split_whitespace);
        let numbers: Vec<f64> = words.map(|word| word.parse().expect(word)).collect();
        let order = numbers[0] as usize;
        match path.extension().unwrap().to_str().unwrap() {
            "mtx" => {
                let mut lower = vec![0.0; order * order];
                for entry in numbers[3..].chunks(3) {
                    lower[entry[0] as usize - 1 + (entry[1] as usize - 1) * order] = entry[2];
                }
                Self::from_fn(order, |i, j| lower[i + j * order])
            }
            "dat" => Self::tridiagonal(order, |i| numbers[3 * i + 2], |i| numbers[3 * i + 3]),
            _ => Self::from_fn(order, |i, j| numbers[1 + i * order + j]),
        }
    }
}

/// The cyclic Jacobi method, as in any textbook. Turns the full matrix `a` into a diagonal one, and
/// fills `vectors`.
pub fn jacobi(order: usize, a: &mut [f64], vectors: &mut [f64]) {
    let negligible = a.iter().fold(0.0, |largest: f64, x| largest.max(x.abs())) * f64::EPSILON;
    jacobi_until(order, a, vectors, |_, _| negligible);
}

/// The eigenvalues, ascending, and their vectors. Stopping at each element's own size keeps the
/// digits of a graded matrix (Demmel and Veselić, 1992).
pub fn graded_jacobi(matrix: &Symmetric) -> (Vec<f64>, Vec<f64>) {
    let (n, mut a, mut vectors) = (matrix.order, matrix.data.clone(), matrix.data.clone());
    jacobi_until(n, &mut a, &mut vectors, |x, y| f64::EPSILON * x.abs().sqrt() * y.abs().sqrt());
    let mut columns: Vec<usize> = (0..n).collect();
    columns.sort_by(|&j, &k| a[j * n + j].total_cmp(&a[k * n + k]));
    let values = columns.iter().map(|&j| a[j * n + j]).collect();
    (values, columns.iter().flat_map(|&j| &vectors[j * n..][..n]).copied().collect())
}

/// `negligible` takes the two diagonal elements beside an element.
fn jacobi_until(
    order: usize,
    a: &mut [f64],
    vectors: &mut [f64],
    negligible: impl Fn(f64, f64) -> f64,
) {
    vectors.fill(0.0);
    (0..order).for_each(|i| vectors[i * order + i] = 1.0);
    let rotate_columns = |matrix: &mut [f64], p: usize, q: usize, cosine: f64, sine: f64| {
        let (left, right) = matrix.split_at_mut(q * order);
        for (x, y) in left[p * order..][..order].iter_mut().zip(right) {
            (*x, *y) = (cosine * *x - sine * *y, sine * *x + cosine * *y);
        }
    };
    for _sweep in 0..60 {
        let mut is_diagonal = true;
        for p in 0..order {
            for q in p + 1..order {
                let (first, second, beside) =
                    (a[p * order + p], a[q * order + q], a[p * order + q]);
                if beside.abs() <= negligible(first, second) {
                    continue;
                }
                is_diagonal = false;
                let theta = (second - first) / (2.0 * beside);
                let tangent = 1.0_f64.copysign(theta)
                    / (theta.abs()
                        + if theta.abs() < 1e100 {
                            (theta * theta + 1.0).sqrt()
                        } else {
                            theta.abs()
                        });
                let cosine = 1.0 / (tangent * tangent + 1.0).sqrt();
                rotate_columns(a, p, q, cosine, tangent * cosine);
                rotate_columns(vectors, p, q, cosine, tangent * cosine);
                for i in 0..order {
                    (a[i * order + p], a[i * order + q]) = (a[p * order + i], a[q * order + i]);
                }
                (a[p * order + p], a[q * order + q]) =
                    (first - tangent * beside, second + tangent * beside);
                (a[p * order + q], a[q * order + p]) = (0.0, 0.0);
            }
        }
        if is_diagonal {
            return;
        }
    }
    panic!("Jacobi did not converge");
}
