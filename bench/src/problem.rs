//! What is timed, on which matrices, and how each answer is checked.

use crate::abi::Precision;
use crate::kinds;
use crate::matrices::{Random, Symmetric};
use std::cell::RefCell;
use std::ops::Range;
use std::str::FromStr;

#[derive(Clone, Copy, PartialEq)]
pub enum Job {
    Three32,
    Three64,
    All,
    Values,
    Ten,
    /// One of LAPACK's drivers, in reals of so many bits, for every solver. The kind of matrix says which.
    Named(usize, Part),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    All,
    Values,
    /// The lowest.
    Ten,
    /// The lowest tenth.
    Tenth,
}

impl Job {
    pub const ALL: [Self; 5] = [Self::Three32, Self::Three64, Self::All, Self::Values, Self::Ten];

    pub const NAMED: [Self; 6] = [
        Self::Named(64, Part::All),
        Self::Named(64, Part::Values),
        Self::Named(64, Part::Ten),
        Self::Named(32, Part::All),
        Self::Named(32, Part::Values),
        Self::Named(32, Part::Ten),
    ];

    /// Those that the applications are timed on.
    pub const APPLIED: [Self; 6] = [
        Self::Named(64, Part::All),
        Self::Named(64, Part::Values),
        Self::Named(64, Part::Tenth),
        Self::Named(32, Part::All),
        Self::Named(32, Part::Values),
        Self::Named(32, Part::Tenth),
    ];

    pub fn name(self) -> String {
        match self {
            Self::Three32 => "three32".into(),
            Self::Three64 => "three64".into(),
            Self::All => "all".into(),
            Self::Values => "values".into(),
            Self::Ten => "ten".into(),
            Self::Named(bits, part) => {
                format!("{}{bits}", ["all", "values", "ten", "tenth"][part as usize])
            }
        }
    }

    pub fn title(self) -> String {
        let titles = [
            "TRIDMX + QR + TRANSF, 32-bit",
            "TRIDMX + QR + TRANSF, 64-bit",
            "householder, all pairs",
            "householder, values only",
            "householder, ten largest pairs",
        ];
        Self::ALL.iter().position(|&job| job == self).map_or(self.name(), |at| titles[at].into())
    }

    pub fn is_32_bit(self) -> bool {
        matches!(self, Self::Three32 | Self::Named(32, _))
    }

    pub fn has_vectors(self) -> bool {
        !matches!(self, Self::Values | Self::Named(_, Part::Values))
    }
}

impl FromStr for Job {
    type Err = ();
    fn from_str(name: &str) -> Result<Self, ()> {
        let mut jobs = Self::ALL.into_iter().chain(Self::NAMED).chain(Self::APPLIED);
        jobs.find(|job| job.name() == name).ok_or(())
    }
}

#[derive(Clone)]
pub struct Case {
    pub job: Job,
    /// One of those in `kinds`, or the path of a file. After a `+` comes what the host does before each solve:
    /// `malloc`, or the name of the BLAS whose DGEMM it calls.
    pub kind: String,
    pub order: usize,
    pub stride: usize,
}

impl Case {
    pub fn host(&self) -> Option<&str> {
        ["OpenBLAS", "MKL", "malloc"]
            .into_iter()
            .find(|name| self.kind.ends_with(&format!("+{name}")))
    }

    /// The reals in an element.
    pub fn parts(&self) -> usize {
        if self.kind.contains("complex-") || self.kind.contains("gauged-") { 2 } else { 1 }
    }

    pub fn wanted(&self) -> Range<usize> {
        match self.job {
            Job::Ten => self.order.saturating_sub(10)..self.order,
            Job::Named(_, Part::Ten) => 0..self.order.min(10),
            Job::Named(_, Part::Tenth) => 0..self.order.div_ceil(10),
            _ => 0..self.order,
        }
    }

    /// Enough different ones that the branch predictor cannot learn them.
    pub fn problems<T: Precision>(&self) -> Vec<Problem> {
        thread_local! {
            /// The next job mostly takes the same ones, and some take seconds to make.
            static LAST: RefCell<((String, usize), Vec<Problem>)> = RefCell::default();
        }
        let kind = &self.kind[..self.kind.len() - self.host().map_or(0, |name| name.len() + 1)];
        let rounded = |matrix: &Symmetric| matrix.map(|x| T::of(x).into());
        LAST.with_borrow_mut(|(key, problems)| {
            if *key != (kind.to_owned(), self.order) {
                let (count, random) = ((60_000 / self.order.pow(2)).clamp(1, 1000), &mut Random(1));
                let made = (0..count).map(|_| kinds::make(kind, self.order, random));
                *problems = made.map(|(a, b)| Problem { a, b }).collect();
                *key = (kind.to_owned(), self.order);
            }
            let copy = |Problem { a, b }: &_| Problem { a: rounded(a), b: b.as_ref().map(rounded) };
            problems.iter().map(copy).collect()
        })
    }

    pub fn matrices<T: Precision>(&self) -> Vec<Symmetric> {
        self.problems::<T>().into_iter().map(|problem| problem.a).collect()
    }
}

pub struct Problem {
    pub a: Symmetric,
    /// Its diagonal is near 1.
    pub b: Option<Symmetric>,
}

/// The arrays of one solve.
pub struct Arrays<T> {
    pub input: Vec<T>,
    /// B, or the off-diagonal.
    pub second: Vec<T>,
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
    pub fn check(&self, job: Job, Problem { a: matrix, b }: &Problem, ulp: f64) {
        let (order, count, norm) = (matrix.order, self.values.len(), matrix.one_norm());
        let assert_small = |what: &str, error: f64| {
            assert!(error.abs() <= 100.0 * order as f64 * ulp, "wrong {what}: {error:e}")
        };
        if !job.has_vectors() && b.is_some() {
            // The contest compares them with the other solvers'.
            return;
        } else if !job.has_vectors() {
            assert_small(
                "trace",
                (0..order).map(|i| matrix.at(i, i) - self.values[i * count / order]).sum::<f64>()
                    / norm,
            );
            let squares = |values: &[f64]| values.iter().map(|x| (x / norm).powi(2)).sum::<f64>();
            // In one long sum, the many small elements would be lost.
            let by_columns: f64 = matrix.data.chunks(order).map(squares).sum();
            return assert_small(
                "norm",
                by_columns - squares(&self.values) * (order / count) as f64,
            );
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
        if let Some(b) = b {
            (mixture, image) = (times(b, &mixture), times(b, &image));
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
