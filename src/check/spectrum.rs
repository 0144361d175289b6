//! Reference eigenvalues for the check, each with its own scale and an error bound.
//!
//! The solver supplies only starting vectors `X`, which are verified here. The values are Rayleigh quotients, from
//! products in twice the precision. For a tridiagonal matrix, Sturm counts bound their errors. For a dense matrix the
//! residuals `R` give the bound: `E = X' R` is the off-diagonal part of `X' A X`, which moves value `j` by at most
//! about `Σ |e_ij| min(1, |e_ij| / gap_ij)`. Jacobi rotations reduce any `e_ij` that is too large.

use super::ratios::{Dense, element, rows_in, worst};
use crate::error::Result;
use crate::float::Float;
use crate::pencil::Form;
use crate::problem::{Arrays, Operands, PencilB, Problem, Request, Wanted};
use crate::runtime::Context;
use crate::scale::Scale;
use crate::solve;
use crate::tolerance::{CONDITION, enough_digits};
use crate::view::{MatMut, MatRef, Symmetric, Unaligned};
use std::ops::Range;

/// The largest element is scaled to about `2^MAX_EXPONENT`, so that small elements do not underflow and no product
/// overflows.
const MAX_EXPONENT: i64 = 700;

/// Each round lowers the magnitude of the largest unresolved eigenvalue by about 1e32, so 20 cover the range of
/// `f64`.
const MAX_ROUNDS: usize = 20;
const MAX_SWEEPS: usize = 20;

#[derive(Clone, Copy, Default)]
pub struct Eigenvalue {
    pub value: f64,
    /// `|x|' |A| |x|`, plus `|λ| * b_scale` if there is a `B`. Rounding the elements moves `λ` by up to ulp times this.
    pub own_scale: f64,
    pub error_bound: f64,
    /// `|x|' |B| |x|`, where `B` is scaled to a diagonal near 1 and `x' B x = 1`.
    b_scale: f64,
}

pub struct Spectrum<'w> {
    /// Ascending from eigenvalue number `first`, and multiplied by `scale.inward`.
    pub eigenvalues: &'w mut [Eigenvalue],
    pub first: usize,
    pub scale: Scale,
    /// Whether the matrix is of a kind for which enough digits are promised.
    pub has_promise: bool,
}

/// A copy of the matrix in `f64`.
fn in_f64<'w, R: Float>(cx: &Context<'w>, matrix: Problem<R>) -> Result<Problem<'w, Unaligned>> {
    let copy = |source: &[R]| {
        let copy = cx.workspace.zeros(source.len())?;
        copy.iter_mut().zip(source).for_each(|(to, x)| *to = Unaligned::of(x.to_f64()));
        Ok(&*copy)
    };
    Ok(match matrix {
        Problem::Tridiagonal { diagonal, off_diagonal } => {
            Problem::Tridiagonal { diagonal: copy(diagonal)?, off_diagonal: copy(off_diagonal)? }
        }
        Problem::Dense(matrix) => {
            let order = matrix.order();
            let packed = cx.workspace.zeros(order * (order + 1) / 2)?;
            let elements = (0..order).flat_map(|j| matrix.stored_column(j));
            packed.iter_mut().zip(elements).for_each(|(to, x)| *to = Unaligned::of(x.to_f64()));
            Problem::Dense(Symmetric::packed(order, packed, matrix.is_upper()))
        }
    })
}

/// The problem in `f64`, scaled by powers of 2: first the diagonal of `B` to near 1, then `A` by `scale`.
struct Scaled<'a, R: Float> {
    a: Problem<'a, R>,
    b: Option<Problem<'a, R>>,
    /// Whether the problem is `A B x = λ x` or `B A x = λ x`. Both have the eigenvalues of `A x = λ inv(B) x`.
    is_product: bool,
    /// `sqrt(b_ii)`, rounded down to a power of 2.
    roots: &'a [Scale],
    scale: Scale,
}

impl<'a, R: Float> Scaled<'a, R> {
    fn new(cx: &Context<'a>, a: Problem<'a, R>, b: Option<(Problem<'a, R>, Form)>) -> Result<Self> {
        let (is_product, b) = (b.is_some_and(|(_, form)| form != Form::AxBx), b.map(|(b, _)| b));
        let roots = cx.workspace.zeros(a.order())?;
        for (i, root) in roots.iter_mut().enumerate() {
            *root = Scale::normalizing::<f64>(b.map_or(1.0, |b| element(b, i, i).sqrt()));
        }
        let unscaled = Self { a, b, is_product, roots, scale: Scale::ONE };
        let largest = worst((0..a.order()).map(|i| unscaled.row_size(i)));
        Ok(Self { scale: Scale::raising::<f64>(largest, MAX_EXPONENT), ..unscaled })
    }

    fn a(&self, i: usize, j: usize) -> f64 {
        let [left, right] = [i, j].map(|i| self.unit(self.roots[i]));
        element(self.a, i, j) * left * right * self.scale.inward
    }

    /// The factor on a row and column of `A` that keeps the eigenvalues when those of `B` are divided by `root`.
    fn unit(&self, root: Scale) -> f64 {
        if self.is_product { root.outward } else { root.inward }
    }

    fn row_size(&self, i: usize) -> f64 {
        worst(rows_in(self.a, i).map(|j| self.a(i, j).abs()))
    }

    /// A lower limit on the own scales. An eigenvalue that is zero by the sparsity pattern has own scale 0, so if the
    /// diagonal has a zero, use the smallest row's size. The limit is also at least the smallest normal `R`, below
    /// which results are rounded more coarsely.
    fn floor(&self) -> f64 {
        let (rows, diagonal) = (0..self.a.order(), |i: usize| self.a(i, i).abs());
        let has_zero = rows.clone().any(|i| diagonal(i) == 0.0);
        let sizes = rows.map(|i| if diagonal(i) == 0.0 { self.row_size(i) } else { diagonal(i) });
        let least = sizes.filter(|&size| has_zero && size > 0.0).reduce(f64::min).unwrap_or(0.0);
        least.max(R::SMALLEST_NORMAL * self.scale.inward).max(f64::MIN_POSITIVE)
    }

    /// The solver's eigenvectors for these indices, converted to the scaled problem.
    fn guess<'w>(&self, cx: &Context<'w>, indices: Range<usize>) -> Result<MatMut<'w, f64>> {
        let (dense, count) = (Dense::new(cx, cx.workspace), indices.len());
        let mut x = dense.build(self.a.order(), count, |_, _| 0.0)?;
        cx.scope(|cx| {
            let form = if self.is_product { Form::BAx } else { Form::AxBx };
            let b = self.b.map(|b| Ok(PencilB { matrix: in_f64(cx, b)?, form, factor: None }));
            let a = in_f64(cx, self.a)?;
            let request = Request::new(a, Wanted::Indices(indices), true);
            let vectors = x.as_type::<Unaligned>();
            let arrays = &mut Arrays { values: cx.workspace.zeros(count)?, vectors };
            cx.keeping_digits(true, |cx| {
                solve::one_call(cx, &request, &mut Operands::new(a, b.transpose()?, arrays))
            })
        })?;
        for column in x.reborrow().into_columns() {
            column.iter_mut().zip(self.roots).for_each(|(x, &root)| *x /= self.unit(root));
        }
        Ok(x)
    }

    /// Finds the Rayleigh quotients and own scales, and returns the residuals.
    fn measure<'w>(
        &self,
        dense: &Dense<'w>,
        x: MatRef<'w, f64>,
        eigenvalues: &mut [Eigenvalue],
    ) -> Result<MatRef<'w, f64>> {
        // `|M| |X|`
        let sizes = |pattern, m: &dyn Fn(usize, usize) -> f64, x: MatRef<f64>| {
            let sizes = dense.build(x.rows(), x.columns(), |i, j| x.column(j)[i].abs())?;
            dense.product(pattern, &|i, j| m(i, j).abs(), sizes.into_ref())
        };
        let scaled_b =
            |b, i: usize, j: usize| element(b, i, j) * self.roots[i].inward * self.roots[j].inward;
        // Write the problem as `A x = λ z`, with `z = B x`, `inv(B) x` or `x`. B's term in the own scale is
        // `|λ| |y|' |B| |y|`, with `y = z` for a product and `y = x` otherwise.
        let z = match self.b {
            Some(b) if self.is_product => dense.solve_definite(&|i, j| scaled_b(b, i, j), x)?,
            Some(b) => dense.accurate_product(b, &|i, j| scaled_b(b, i, j), x)?,
            None => x,
        };
        let (y, a) = (if self.is_product { z } else { x }, &|i, j| self.a(i, j));
        let b_sizes = self.b.map_or(Ok(y), |b| sizes(b, &|i, j| scaled_b(b, i, j), y))?;
        let (ax, a_sizes) = (dense.accurate_product(self.a, a, x)?, sizes(self.a, a, x)?);
        let floor = self.floor();
        for (j, eigenvalue) in eigenvalues.iter_mut().enumerate() {
            let dot = |x: MatRef<f64>, y: MatRef<f64>| dense.accurate_dot(x.column(j), y.column(j));
            let size = |x: MatRef<f64>, y: MatRef<f64>| -> f64 {
                x.column(j).iter().zip(y.column(j)).map(|(x, y)| (x * y).abs()).sum()
            };
            let (value, b_scale) = (dot(x, ax) / dot(x, z), size(y, b_sizes));
            let of_b = if self.b.is_some() { value.abs() * b_scale } else { 0.0 };
            let own_scale = (size(x, a_sizes) + of_b).max(floor);
            *eigenvalue = Eigenvalue { value, own_scale, error_bound: 0.0, b_scale };
        }
        let residual = |i: usize, j: usize| ax.column(j)[i] - eigenvalues[j].value * z.column(j)[i];
        Ok(dense.build(x.rows(), x.columns(), residual)?.into_ref())
    }

    /// The number of eigenvalues of a tridiagonal `A` below `shift`. The count is exact for a matrix whose elements
    /// differ from those of `A` by a few rounding errors.
    fn count_below(&self, shift: f64) -> usize {
        let mut pivot = 1.0;
        let is_negative = |&i: &usize| {
            let beside = if i == 0 { 0.0 } else { self.a(i, i - 1) };
            pivot = (self.a(i, i) - shift) - beside * (beside / pivot);
            pivot = if pivot == 0.0 { -f64::MIN_POSITIVE } else { pivot };
            pivot < 0.0
        };
        (0..self.a.order()).filter(is_negative).count()
    }

    /// The smallest radius `2^k * eps * own_scale` around `value` in which Sturm counts find an eigenvalue. Returns 0
    /// if `k = 3` suffices, which is within the error of the counts, and `own_scale` if no `k < 53` does.
    fn sturm_bound(&self, Eigenvalue { value, own_scale, .. }: Eigenvalue) -> f64 {
        let radius = |step: i32| f64::EPSILON * own_scale * 2_f64.powi(step);
        let holds_one =
            |radius: f64| self.count_below(value - radius) < self.count_below(value + radius);
        match (3..53).find(|&step| holds_one(radius(step))) {
            Some(3) => 0.0,
            step => step.map_or(own_scale, radius),
        }
    }

    /// Whether `A = D H D` with `D` diagonal, and `H` well conditioned and either definite or diagonally dominant.
    /// Reduction to a standard problem may multiply the condition number by that of `B`, so the product is tested.
    fn is_graded(&self, eigenvalues: &[Eigenvalue], negative: usize) -> bool {
        let of_a = worst(eigenvalues.iter().map(|e| e.own_scale / e.value.abs()));
        let of_b = worst(eigenvalues.iter().map(|e| e.b_scale));
        let (rows, root) = (0..self.a.order(), |i: usize| self.a(i, i).abs().sqrt());
        let row_sum =
            |i| rows_in(self.a, i).map(|j| self.a(i, j).abs() / root(i) / root(j)).sum::<f64>();
        let is_definite = negative == 0 || negative == rows.len();
        of_a * of_b <= CONDITION && (is_definite || rows.clone().all(|i| row_sum(i) < 2.0))
    }
}

/// A bound on how far the off-diagonal `element` moves the eigenvalues of a 2 x 2 matrix from its diagonal elements,
/// which are `gap` apart.
fn movement(element: f64, gap: f64) -> f64 {
    element.abs() * (element / gap).abs().min(1.0)
}

/// Jacobi's method on `X' A X`, whose off-diagonal part is `e`, until no element moves a value by more than
/// `tolerance` times its own scale.
fn rotate(mut x: MatMut<f64>, mut e: MatMut<f64>, eigenvalues: &mut [Eigenvalue], tolerance: f64) {
    let order = eigenvalues.len();
    for _ in 0..MAX_SWEEPS {
        let mut is_done = true;
        for (p, q) in (0..order).flat_map(|q| (0..q).map(move |p| (p, q))) {
            let (element, gap) = (e.column_mut(q)[p], eigenvalues[q].value - eigenvalues[p].value);
            let own_scale = eigenvalues[p].own_scale.min(eigenvalues[q].own_scale);
            if movement(element, gap) <= tolerance * own_scale {
                continue;
            }
            is_done = false;
            let half = gap / 2.0;
            let tangent = element / (half + half.hypot(element).copysign(half));
            let cosine = tangent.hypot(1.0).recip();
            for matrix in [&mut x.reborrow(), &mut e.reborrow()] {
                let (left, right) = matrix.two_columns_mut(p, q);
                for (u, v) in left.iter_mut().zip(right) {
                    (*u, *v) = (cosine * (*u - tangent * *v), cosine * (*v + tangent * *u));
                }
            }
            for k in [p, q] {
                (e.column_mut(k)[p], e.column_mut(k)[q]) = (0.0, 0.0);
                (0..order).for_each(|i| e.column_mut(i)[k] = e.column_mut(k)[i]);
            }
            eigenvalues[p].value -= tangent * element;
            eigenvalues[q].value += tangent * element;
        }
        if is_done {
            break;
        }
    }
}

/// One round for a dense problem: computes the eigenvalues and their error bounds. Returns true if each bound is at
/// most a tenth of the error allowed in `R`. Otherwise improves `x` by Jacobi rotations.
fn is_confirmed<R: Float>(
    cx: &Context,
    problem: &Scaled<R>,
    x: MatMut<f64>,
    eigenvalues: &mut [Eigenvalue],
) -> Result<bool> {
    let (dense, order) = (Dense::new(cx, cx.workspace), eigenvalues.len());
    let residuals = problem.measure(&dense, x.as_ref(), eigenvalues)?;
    let products = dense.inner_products(x.as_ref(), residuals)?;
    // `e_ij` is both `x_i' r_j` and `x_j' r_i`. Use the residual of the eigenvalue of smaller magnitude, which has
    // the smaller rounding error.
    let e = dense.build(order, order, |i, j| {
        let is_smaller = (eigenvalues[j].value.abs(), j) < (eigenvalues[i].value.abs(), i);
        f64::from(i != j) * if is_smaller { products.column(j)[i] } else { products.column(i)[j] }
    })?;
    for j in 0..order {
        let column = e.as_ref().column(j).iter().zip(&*eigenvalues);
        eigenvalues[j].error_bound =
            column.map(|(&e, other)| movement(e, other.value - eigenvalues[j].value)).sum();
    }
    let tolerance = 0.01 * 10_f64.powf(-enough_digits::<R>());
    if eigenvalues.iter().all(|e| e.error_bound <= 10.0 * tolerance * e.own_scale) {
        return Ok(true);
    }
    rotate(x, e, cx.workspace.copy(eigenvalues)?, tolerance / order as f64);
    Ok(false)
}

impl<'w> Spectrum<'w> {
    /// Computes the `wanted` eigenvalues of a standard tridiagonal problem, or all those of any other problem.
    /// `wanted` must not be empty.
    pub fn of<R: Float>(
        cx: &Context<'w>,
        a: Problem<'w, R>,
        b: Option<(Problem<'w, R>, Form)>,
        wanted: Range<usize>,
    ) -> Result<Self> {
        let problem = Scaled::new(cx, a, b)?;
        let is_tridiagonal = matches!(a, Problem::Tridiagonal { .. }) && b.is_none();
        let indices = if is_tridiagonal { wanted } else { 0..a.order() };
        let eigenvalues = cx.workspace.zeros(indices.len())?;
        let mut x = problem.guess(cx, indices.clone())?;
        if is_tridiagonal {
            problem.measure(&Dense::new(cx, cx.workspace), x.as_ref(), eigenvalues)?;
            eigenvalues.iter_mut().for_each(|e| e.error_bound = problem.sturm_bound(*e));
        } else {
            for _ in 0..MAX_ROUNDS {
                if cx.scope(|cx| is_confirmed(cx, &problem, x.reborrow(), eigenvalues))? {
                    break;
                }
            }
        }
        eigenvalues.sort_unstable_by(|x, y| x.value.total_cmp(&y.value));
        let negative = match is_tridiagonal {
            true => problem.count_below(0.0),
            false => eigenvalues.partition_point(|e| e.value < 0.0),
        };
        let has_promise = problem.is_graded(eigenvalues, negative);
        Ok(Self { eigenvalues, first: indices.start, scale: problem.scale, has_promise })
    }
}
