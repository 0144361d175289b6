//! Gives the eigenvectors of a matrix of order 2 the signs that LAPACK does. Its implementations agree on these.
//!
//! Let `[a b; b c]` be the matrix of the standard problem, and `u` the eigenvector whose eigenvalue is nearer to `c`.
//! DLAEV2 makes the second component of `u` positive, or the first if `a = c`. One vector that it returns is `u`
//! rotated by +90 degrees. The other is `u` if the eigenvalue of `u` is the larger in magnitude, or else `-u`.
#![forbid(unsafe_code)]

use crate::float::Float;
use crate::pencil::Form;
use crate::problem::{PencilB, Problem};
use crate::scalar::{Field, Scalar};

/// The routine in which LAPACK's driver would find the vectors.
#[derive(Clone, Copy, PartialEq)]
pub enum VectorsFrom {
    /// DLAEV2, unless `b` is negligible.
    Steqr,
    /// DLAEV2.
    Stemr,
    /// Inverse iteration, which makes the largest component positive.
    Stein,
}

/// The elements `[a, b, c]` of a symmetric or lower triangular matrix.
type Triangle = [f64; 3];

pub struct Signs {
    /// LAPACK's two eigenvectors of the standard problem, approximately. A vector gets the sign that makes its larger
    /// inner product with these positive.
    directions: [[f64; 2]; 2],
    factor: Option<(Triangle, Form)>,
}

fn triangle<E: Scalar>(problem: Problem<E>) -> Triangle {
    match problem {
        Problem::Dense(matrix) => [matrix.diagonal(0), matrix.get(1, 0).re(), matrix.diagonal(1)],
        Problem::Tridiagonal { diagonal, off_diagonal } => {
            [diagonal[0], off_diagonal[0], diagonal[1]].map(E::Real::to_f64)
        }
    }
}

/// The matrix of the standard problem, for `B = L L'`: `inv(L) A inv(L)'` for `AxBx`, or else `L' A L`.
fn standard([a, b, c]: Triangle, [p, q, r]: Triangle, form: Form) -> Triangle {
    if form == Form::AxBx {
        let (first, b) = (a / (p * p), b / p);
        let half = b - 0.5 * first * q;
        [first, (b - first * q) / r, (c - 2.0 * half * q) / (r * r)]
    } else {
        [(a * p + 2.0 * b * q) * p + c * q * q, (b * p + c * q) * r, c * r * r]
    }
}

impl Signs {
    /// The matrices are real, and need not be finite or definite.
    #[inline]
    pub fn new<E: Scalar>(from: VectorsFrom, a: Problem<E>, pencil_b: Option<&PencilB<E>>) -> Self {
        let factor = pencil_b.map(|pencil_b| {
            let [a, b, c] = triangle(pencil_b.matrix);
            let q = b / a.sqrt();
            ([a.sqrt(), q, (c - q * q).sqrt()], pencil_b.form)
        });
        let [a, b, c] = factor.map_or(triangle(a), |(l, form)| standard(triangle(a), l, form));
        let rounding = E::Real::ULP / 2.0;
        // DSTEQR also drops a `b` whose square underflows, once it has scaled a tiny matrix up.
        let underflow =
            E::Real::SMALLEST_NORMAL.sqrt().min(rounding * rounding * a.abs().max(c.abs()));
        let is_split = || b.abs() <= underflow.max(rounding * a.abs().sqrt() * c.abs().sqrt());
        if from == VectorsFrom::Stein || from == VectorsFrom::Steqr && is_split() {
            return Self { directions: [[1.0, 0.0], [0.0, 1.0]], factor };
        }
        let (side, gap) = (if a >= c { 1.0 } else { -1.0 }, (0.25 * a - 0.25 * c).abs());
        // The direction of `u`, to within ten degrees.
        let slope = 0.25 * b / (gap + 0.25 * b.abs());
        let [x, y] = match gap > rounding * 0.5 * b.abs() {
            true => [-side * slope, 1.0],
            false if b == 0.0 => [1.0, 0.0],
            false => [1.0, -side * b.signum()],
        };
        let sign = if (a + c >= 0.0) == (a >= c) { -1.0 } else { 1.0 };
        Self { directions: [[-y, x], [sign * x, sign * y]], factor }
    }

    #[inline]
    pub fn apply<R: Float>(&self, vector: &mut [R]) {
        let [x, y] = [vector[0].to_f64(), vector[1].to_f64()];
        let [x, y] = match self.factor {
            None => [x, y],
            Some(([p, q, r], Form::BAx)) => [x / p, (y - x / p * q) / r],
            Some(([p, q, r], _)) => [p * x + q * y, r * y],
        };
        let [first, second] = self.directions.map(|[p, q]| p * x + q * y);
        if (if first.abs() >= second.abs() { first } else { second }) < 0.0 {
            // `0 - x`, unlike `-x`, does not produce a negative zero.
            vector.iter_mut().for_each(|x| *x = R::of(0.0 - x.to_f64()));
        }
    }
}
