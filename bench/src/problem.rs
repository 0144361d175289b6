//! What is timed, on which matrices, and how each answer is checked.

use crate::abi::Precision;
use crate::bands::Band;
use crate::matrices::{Random, Symmetric};
use std::ops::Range;
use std::str::FromStr;

#[derive(Clone, Copy, PartialEq)]
pub enum Job {
    Three32,
    Three64,
    All,
    Values,
    Ten,
    /// DSYGVD, with B from [`metric`].
    Pencil,
}

impl Job {
    pub const ALL: [Self; 5] = [Self::Three32, Self::Three64, Self::All, Self::Values, Self::Ten];

    pub fn name(self) -> &'static str {
        ["three32", "three64", "all", "values", "ten", "dsygvd"][self as usize]
    }

    pub fn title(self) -> &'static str {
        [
            "TRIDMX + QR + TRANSF, 32-bit",
            "TRIDMX + QR + TRANSF, 64-bit",
            "householder, all pairs",
            "householder, values only",
            "householder, ten largest pairs",
            "DSYGVD",
        ][self as usize]
    }
}

impl FromStr for Job {
    type Err = ();
    fn from_str(name: &str) -> Result<Self, ()> {
        Self::ALL.into_iter().chain([Self::Pencil]).find(|job| job.name() == name).ok_or(())
    }
}

#[derive(Clone)]
pub struct Case {
    pub job: Job,
    /// `random`, `clustered`, `glued`, `zero-diagonal`, `zero-rows`, or the path of a file.
    pub kind: String,
    pub order: usize,
    pub stride: usize,
}

impl Case {
    pub fn wanted(&self) -> Range<usize> {
        (if self.job == Job::Ten { self.order.saturating_sub(10) } else { 0 })..self.order
    }

    /// Enough different matrices that the branch predictor cannot learn them.
    pub fn matrices<T: Precision>(&self) -> Vec<Symmetric> {
        let (order, mut random) = (self.order, Random(1));
        let make = |_| match self.kind.as_str() {
            "random" => Symmetric::random(order, &mut random),
            "clustered" => {
                let values: Vec<f64> =
                    (0..order).map(|i| (i % 4) as f64 + 1e-9 * random.uniform()).collect();
                Symmetric::diagonal(&values).mixed(&mut random)
            }
            "glued" => Band::glued_wilkinson(order, 21, 1e-8).dense(),
            "zero-diagonal" => {
                Symmetric::from_fn(order, |i, j| f64::from(i != j) * random.uniform())
            }
            "zero-rows" => Symmetric::from_fn(order, |i, j| {
                f64::from(i % 10 != 2 && j % 10 != 2) * random.uniform()
            }),
            path => Symmetric::read(path.as_ref()),
        };
        (0..(60_000 / (order * order)).clamp(1, 1000))
            .map(make)
            .map(|matrix| matrix.map(|x| T::of(x).into()))
            .collect()
    }
}

/// The definite matrix that goes with a random one.
pub fn metric(matrix: &Symmetric) -> Symmetric {
    let (last, size) = (matrix.order - 1, 0.5 / (matrix.order as f64).sqrt());
    Symmetric::from_fn(last + 1, |i, j| {
        2.0 * f64::from(i == j) + size * matrix.at(last - i, last - j)
    })
}

/// The arrays of one solve. B is given in `vectors`.
pub struct Arrays<T> {
    pub input: Vec<T>,
    pub values: Vec<T>,
    pub vectors: Vec<T>,
}

/// Eigenvalues, and `component(i, k)` of their vectors.
pub struct Answer<'a> {
    pub values: Vec<f64>,
    pub component: Box<dyn Fn(usize, usize) -> f64 + 'a>,
}

impl Answer<'_> {
    /// Panics unless the answer is right. A random combination of the vectors finds a wrong one
    /// in `n^2` operations; eigenvalues alone must have the matrix's trace and Frobenius norm.
    pub fn check(&self, job: Job, matrix: &Symmetric, ulp: f64) {
        let (order, count, norm) = (matrix.order, self.values.len(), matrix.one_norm());
        let assert_small = |what: &str, error: f64| {
            assert!(error.abs() <= 100.0 * order as f64 * ulp, "wrong {what}: {error:e}")
        };
        if job == Job::Values {
            assert_small(
                "trace",
                (0..order).map(|i| matrix.at(i, i) - self.values[i]).sum::<f64>() / norm,
            );
            let squares = |values: &[f64]| values.iter().map(|x| (x / norm).powi(2)).sum::<f64>();
            return assert_small("norm", squares(&matrix.data) - squares(&self.values));
        }
        let mut random = Random(2);
        let weights: Vec<f64> = (0..count).map(|_| random.uniform()).collect();
        let (mut mixture, mut image) = (vec![0.0; order], vec![0.0; order]);
        for k in 0..count {
            for i in 0..order {
                let term = weights[k] * (self.component)(i, k);
                mixture[i] += term;
                image[i] += term * self.values[k];
            }
        }
        let times = |matrix: &Symmetric, x: &[f64]| -> Vec<f64> {
            (0..order).map(|i| matrix.column(i).iter().zip(x).map(|(a, x)| a * x).sum()).collect()
        };
        let product = times(matrix, &mixture);
        if job == Job::Pencil {
            let b = metric(matrix);
            (mixture, image) = (times(&b, &mixture), times(&b, &image));
        }
        (0..order).for_each(|i| assert_small("residual", (product[i] - image[i]) / norm));
        for k in 0..count {
            assert_small(
                "orthogonality",
                (0..order).map(|i| (self.component)(i, k) * mixture[i]).sum::<f64>() - weights[k],
            );
        }
    }
}
