//! The residual and orthogonality ratios, by arithmetic that shares nothing with the library.

use super::abi::Precision;
use super::bands::Band;
use super::matrices::Symmetric;
use mathpack::Form;

pub const LIMIT: f64 = 10.0;

/// Eigenvalues, and their vectors as the columns of a matrix with no padding.
#[derive(Clone, Debug, PartialEq)]
pub struct Pairs {
    pub values: Vec<f64>,
    pub vectors: Vec<f64>,
}

impl Pairs {
    /// A complex matrix's pairs as those of its real form (see `hermitian`), in which `z` and `i z` differ.
    pub fn embedded(&self) -> Self {
        let height = (self.vectors.len() / self.values.len().max(1)).max(1);
        let both =
            |z: &[f64]| [z.to_vec(), z.chunks(2).flat_map(|z| [-z[1], z[0]]).collect()].concat();
        let values = self.values.iter().flat_map(|&value| [value; 2]).collect();
        Self { values, vectors: self.vectors.chunks(height).flat_map(both).collect() }
    }
}

/// The larger of the two, or NaN if either is.
pub fn worse(a: f64, b: f64) -> f64 {
    if a > b || a.is_nan() { a } else { b }
}

/// `a' b`, for columns of length `n`. It skips the zeros at both ends of a block of `a`'s columns, and
/// half of `a' a`, since these products take longer than the solutions that they check.
fn inner_products(n: usize, a: &[f64], b: &[f64]) -> Vec<f64> {
    const BLOCK: usize = 128;
    let (rows, columns, step, is_gram) = (a.len() / n, b.len() / n, n as isize, std::ptr::eq(a, b));
    let mut c = vec![0.0; rows * columns];
    for (first, block) in (0..).step_by(BLOCK).zip(a.chunks(BLOCK * n)) {
        let is_used = |x: &f64| *x != 0.0;
        let top = block.chunks(n).filter_map(|column| column.iter().position(is_used)).min();
        let last = block.chunks(n).filter_map(|column| column.iter().rposition(is_used)).max();
        let Some((top, last)) = top.zip(last).filter(|_| columns > 0) else { continue };
        let (height, depth) = (block.len() / n, last + 1 - top);
        let width = if is_gram { first + height } else { columns };
        let (a, b, out) = (block[top..].as_ptr(), b[top..].as_ptr(), c[first..].as_mut_ptr());
        // SAFETY: the shapes and strides are within the three arrays.
        unsafe {
            matrixmultiply::dgemm(
                height, depth, width, 1.0, a, step, 1, b, 1, step, 0.0, out, 1, rows as _,
            )
        };
    }
    if is_gram {
        (0..rows).for_each(|j| (0..j).for_each(|i| c[i + j * rows] = c[j + i * rows]));
    }
    c
}

fn one_norm(rows: usize, columns: usize, element: impl Fn(usize, usize) -> f64) -> f64 {
    (0..columns).map(|j| (0..rows).map(|i| element(i, j).abs()).sum()).fold(0.0, worse)
}

/// A power of two near the matrix's norm. Dividing by it keeps the test itself within range.
pub fn unit_of(matrix: &Symmetric) -> f64 {
    matrix.one_norm().max(f64::MIN_POSITIVE).log2().floor().min(1023.0).exp2()
}

/// `|AX - X diag(E)| / (|A| n ulp)` and `|I - X'X| / (n ulp)`
pub fn ratios<T: Precision>(matrix: &Symmetric, pairs: &Pairs) -> [f64; 2] {
    let (n, count, unit, x) = (matrix.order, pairs.values.len(), unit_of(matrix), &pairs.vectors);
    assert_eq!(x.len(), n * count);
    // Elements far below a rounding of the norm cannot matter, and would make the product crawl.
    let flushed = |x: f64| if x.abs() < 1e-100 { 0.0 } else { x };
    let (matrix, x) =
        (matrix.map(|a| flushed(a / unit)), &x.iter().map(|&x| flushed(x)).collect::<Vec<_>>());
    let (image, gram) = (inner_products(n, &matrix.data, x), inner_products(n, x, x));
    let residual =
        one_norm(n, count, |i, k| image[i + k * n] - pairs.values[k] / unit * x[i + k * n]);
    let departure = one_norm(count, count, |j, k| gram[j + k * count] - f64::from(j == k));
    [residual / matrix.one_norm().max(f64::MIN_POSITIVE), departure]
        .map(|error| error / (n as f64 * T::ULP))
}

/// The norms of a generalised problem's residual, and of its vectors' departure from orthogonality, over `n ulp`.
fn pencil_errors<T: Precision>([a, b]: [&Symmetric; 2], form: Form, pairs: &Pairs) -> [f64; 2] {
    let (n, count, x) = (a.order, pairs.values.len(), &pairs.vectors);
    let times = |matrix: &Symmetric, x: &[f64]| inner_products(n, &matrix.data, x);
    let (left, right) = match form {
        Form::AxBx => (times(a, x), times(b, x)),
        Form::ABx => (times(a, &times(b, x)), x.clone()),
        Form::BAx => (times(b, &times(a, x)), x.clone()),
    };
    let residual = one_norm(n, count, |i, k| left[i + k * n] - pairs.values[k] * right[i + k * n]);
    // Given the residual, X' A X = diag(E) says that X' inv(B) X = I.
    let gram = inner_products(n, x, &times(if form == Form::BAx { a } else { b }, x));
    let diagonal = |k: usize| if form == Form::BAx { pairs.values[k] } else { 1.0 };
    let departure =
        one_norm(count, count, |j, k| gram[j + k * count] - f64::from(j == k) * diagonal(k));
    [residual, departure].map(|error| error / (n as f64 * T::ULP))
}

/// [`ratios`] for a generalised problem whose `B` is well conditioned and of a size near 1.
pub fn pencil_ratios<T: Precision>([a, b]: [&Symmetric; 2], form: Form, pairs: &Pairs) -> [f64; 2] {
    let [residual, departure] = pencil_errors::<T>([a, b], form, pairs);
    [residual / a.one_norm(), departure / if form == Form::BAx { a.one_norm() } else { 1.0 }]
}

/// The same for any `B`. Each error is taken over the norms of its terms.
pub fn any_pencil_ratios<T: Precision>(
    pencil: [&Symmetric; 2],
    form: Form,
    pairs: &Pairs,
) -> [f64; 2] {
    let ([residual, departure], n) = (pencil_errors::<T>(pencil, form, pairs), pencil[0].order);
    let [a, b] = pencil.map(Symmetric::one_norm);
    let x = one_norm(n, pairs.values.len(), |i, k| pairs.vectors[i + k * n]);
    let squares = pairs.vectors.chunks(n).map(|x| x.iter().map(|x| x * x).sum()).fold(0.0, worse);
    let largest = pairs.values.iter().map(|x| x.abs()).fold(0.0, worse);
    let terms = if form == Form::AxBx { a + b * largest } else { a * b };
    [residual / (terms * x), departure / (b * if form == Form::BAx { a } else { squares })]
}

/// [`ratios`] for a tridiagonal matrix of any order, whose norm is far from the ends of the range.
pub fn band_ratios<T: Precision>(band: &Band, pairs: &Pairs) -> [f64; 2] {
    let (n, count) = (band.order(), pairs.values.len());
    let x: Vec<f64> =
        pairs.vectors.iter().map(|&x| if x.abs() < 1e-100 { 0.0 } else { x }).collect();
    let image = |i: usize, k: usize| band.row(i).map(|(j, a)| a * x[j + k * n]).sum::<f64>();
    let residual = one_norm(n, count, |i, k| image(i, k) - pairs.values[k] * x[i + k * n]);
    let gram = inner_products(n, &x, &x);
    let departure = one_norm(count, count, |j, k| gram[j + k * count] - f64::from(j == k));
    [residual / band.one_norm().max(f64::MIN_POSITIVE), departure]
        .map(|error| error / (n as f64 * T::ULP))
}

/// The largest difference between two lists of eigenvalues, over `|A| n ulp`.
pub fn disagreement<T: Precision>(matrix: &Symmetric, these: &[f64], those: &[f64]) -> f64 {
    assert_eq!(these.len(), those.len());
    let norm = matrix.one_norm().max(f64::MIN_POSITIVE);
    let largest = these.iter().zip(those).map(|(a, b)| (a - b).abs() / norm).fold(0.0, worse);
    largest / (matrix.order as f64 * T::ULP)
}
