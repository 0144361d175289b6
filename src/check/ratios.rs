//! The residual and orthogonality ratios, by plain arithmetic in `f64` that shares only a dot product and
//! a vector sum with the solver. Norms are 1-norms, and inputs are scaled so that none overflows.

use crate::cpu::Kernel;
use crate::error::Result;
use crate::float::Float;
use crate::kernel::{double, vector, vectorized, with_simd};
use crate::problem::{Problem, Vectors};
use crate::runtime::{Context, Workspace};
use crate::scale::Scale;
use crate::view::{LowerRef, MatMut, MatRef, Symmetric};
use std::ops::Range;

pub struct Ratios {
    pub residual: f64,
    pub orthogonality: f64,
}

/// Dense `f64` matrix operations, whose results are allocated in a workspace.
pub struct Dense<'w> {
    kernel: Kernel,
    workspace: &'w Workspace,
}

/// The largest of `values`, or NaN if any is NaN.
pub fn worst(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |worst, value| if value > worst || value.is_nan() { value } else { worst })
}

pub fn one_norm(rows: usize, columns: usize, element: impl Fn(usize, usize) -> f64) -> f64 {
    worst((0..columns).map(|j| (0..rows).map(|i| element(i, j).abs()).sum()))
}

/// `error / (norm * order * ulp)`. `norm` is raised to at least the smallest normal `R`, scaled by `scale`.
pub fn ratio<R: Float>(error: f64, norm: f64, scale: Scale, order: usize) -> f64 {
    error / norm.max(R::SMALLEST_NORMAL * scale.inward) / (order as f64 * R::ULP)
}

pub fn scale_of(rows: usize, columns: usize, element: impl Fn(usize, usize) -> f64) -> Scale {
    Scale::normalizing::<f64>(worst(
        (0..columns).map(|j| worst((0..rows).map(|i| element(i, j).abs()))),
    ))
}

pub fn element<R: Float>(problem: Problem<R>, i: usize, j: usize) -> f64 {
    let (low, high) = (i.min(j), i.max(j));
    match problem {
        Problem::Dense(matrix) => matrix.element(high, low).to_f64(),
        Problem::Tridiagonal { diagonal, .. } if high == low => diagonal[low].to_f64(),
        Problem::Tridiagonal { off_diagonal, .. } if high == low + 1 => off_diagonal[low].to_f64(),
        Problem::Tridiagonal { .. } => 0.0,
    }
}

/// The rows in which column `j` may be nonzero.
pub fn rows_in<R: Float>(problem: Problem<R>, j: usize) -> Range<usize> {
    match problem {
        Problem::Tridiagonal { .. } => j.saturating_sub(1)..problem.order().min(j + 2),
        _ => 0..problem.order(),
    }
}

/// Component `i` of vector `j`.
pub fn component<R: Float>(vectors: &Vectors<R>, i: usize, j: usize) -> f64 {
    match vectors {
        Vectors::Columns(vectors) => vectors.as_ref().column(j)[i].to_f64(),
        Vectors::Rows(vectors) => vectors.as_ref().column(i)[j].to_f64(),
    }
}

impl<'w> Dense<'w> {
    pub fn new(cx: &Context, workspace: &'w Workspace) -> Self {
        Self { kernel: cx.settings.kernel, workspace }
    }

    pub fn build(
        &self,
        rows: usize,
        columns: usize,
        element: impl Fn(usize, usize) -> f64,
    ) -> Result<MatMut<'w, f64>> {
        let mut matrix = self.workspace.matrix(rows, columns)?;
        for j in 0..columns {
            (0..).zip(matrix.column_mut(j)).for_each(|(i, target)| *target = element(i, j));
        }
        Ok(matrix)
    }

    /// `a' b`
    pub fn inner_products(&self, a: MatRef<f64>, b: MatRef<f64>) -> Result<MatRef<'w, f64>> {
        /// The number of columns of `b` that stay in cache during one pass over `a`.
        const BLOCK: usize = 16;
        let mut products = self.workspace.matrix(a.columns(), b.columns())?;
        let target = products.reborrow();
        with_simd!(self.kernel, f64, |simd| vectorized!(simd, {
            for (first, mut block) in (0..).step_by(BLOCK).zip(target.column_blocks(BLOCK)) {
                for i in 0..a.columns() {
                    for j in 0..block.columns() {
                        block.column_mut(j)[i] =
                            vector::dot(simd, a.column(i), b.column(first + j));
                    }
                }
            }
        }));
        Ok(products.into_ref())
    }

    /// `a x`, for a symmetric `a` that is dense or tridiagonal as `problem` is.
    pub fn product<R: Float>(
        &self,
        problem: Problem<R>,
        a: &dyn Fn(usize, usize) -> f64,
        x: MatRef<f64>,
    ) -> Result<MatRef<'w, f64>> {
        let element = |i, j| rows_in(problem, i).map(|k| a(i, k) * x.column(j)[k]).sum();
        match problem {
            Problem::Tridiagonal { .. } => {
                Ok(self.build(x.rows(), x.columns(), element)?.into_ref())
            }
            _ => self.inner_products(self.build(x.rows(), x.rows(), a)?.into_ref(), x),
        }
    }

    /// `x' y`, in twice the precision.
    pub fn accurate_dot(&self, x: &[f64], y: &[f64]) -> f64 {
        with_simd!(self.kernel, f64, |simd| vectorized!(simd, double::dot(simd, x, y)))
    }

    /// [`Self::product`], in twice the precision.
    pub fn accurate_product<R: Float>(
        &self,
        problem: Problem<R>,
        a: &dyn Fn(usize, usize) -> f64,
        x: MatRef<f64>,
    ) -> Result<MatRef<'w, f64>> {
        let (order, width) = (x.rows(), rows_in(problem, 1).len().max(1));
        let place = |i: usize, k: usize| rows_in(problem, i).nth(k).map_or(0.0, |j| a(i, j));
        let rows = self.build(width, order, |k, i| place(i, k))?.into_ref();
        let element = |i: usize, j: usize| {
            let part = x.part_of_column(j, rows_in(problem, i));
            self.accurate_dot(&rows.column(i)[..part.len()], part)
        };
        Ok(self.build(order, x.columns(), element)?.into_ref())
    }

    /// `inv(B) x`, by the Cholesky factorisation `B = U' U`.
    pub fn solve_definite(
        &self,
        b: &dyn Fn(usize, usize) -> f64,
        x: MatRef<f64>,
    ) -> Result<MatRef<'w, f64>> {
        let order = x.rows();
        let (mut u, mut y) =
            (self.build(order, order, b)?, self.build(order, x.columns(), |i, j| x.column(j)[i])?);
        // Solves row `i` of `U' y = x` in place, given column `i` of `U`.
        let forward = |u: &[f64], y: &mut [f64], i: usize| {
            y[i] = (y[i] - self.accurate_dot(&u[..i], &y[..i])) / u[i];
        };
        for j in 0..order {
            for i in 0..j {
                let (earlier, column) = u.two_columns_mut(i, j);
                forward(earlier, column, i);
            }
            let column = u.column_mut(j);
            column[j] = (column[j] - self.accurate_dot(&column[..j], &column[..j])).sqrt();
        }
        let u = u.into_ref();
        for y in y.reborrow().into_columns() {
            (0..order).for_each(|i| forward(u.column(i), y, i));
            for i in (0..order).rev() {
                let last = y[i] / u.column(i)[i];
                y[..i].iter_mut().zip(u.column(i)).for_each(|(y, u)| *y -= u * last);
                y[i] = last;
            }
        }
        Ok(y.into_ref())
    }

    /// `Q x`, where `Q` is the product of TRIDMX's reflectors `I - 2 w w'`, applied one at a time.
    fn reflected<R: Float>(
        &self,
        reflectors: LowerRef<R>,
        mut x: MatMut<'w, f64>,
    ) -> Result<MatRef<'w, f64>> {
        /// The number of columns of `x` that stay in cache during one pass over the reflectors.
        const BLOCK: usize = 16;
        let order = reflectors.order();
        let (w, target) = (self.workspace.zeros::<f64>(order)?, x.reborrow());
        with_simd!(self.kernel, f64, |simd| vectorized!(simd, {
            for mut block in target.column_blocks(BLOCK) {
                for r in (1..order - 1).rev() {
                    vector::copy_scaled(simd, &mut w[r..], 1.0, &reflectors.column(r - 1)[1..]);
                    for j in 0..block.columns() {
                        let x = &mut block.column_mut(j)[r..];
                        let along = vector::dot(simd, x, &w[r..]);
                        vector::add_multiple(simd, x, -2.0 * along, &w[r..]);
                    }
                }
            }
        }));
        Ok(x.into_ref())
    }

    /// The ratios for `A X = X B`, where `times_b(i, j, factor)` is element `(i, j)` of `X (factor B)`.
    fn similarity<R: Float>(
        &self,
        problem: Problem<R>,
        x: MatRef<f64>,
        times_b: impl Fn(usize, usize, f64) -> f64,
    ) -> Result<Ratios> {
        let (order, count) = (x.rows(), x.columns());
        let sizes = |j: usize| rows_in(problem, j).map(move |i| element(problem, i, j).abs());
        let scale = Scale::normalizing::<f64>(worst((0..order).flat_map(sizes)));
        let a = |i: usize, j: usize| element(problem, i, j) * scale.inward;
        let product = self.product(problem, &a, x)?;
        let norm = worst((0..order).map(|j| sizes(j).map(|size| size * scale.inward).sum()));
        let gram = self.inner_products(x, x)?;
        let residual =
            one_norm(order, count, |i, j| product.column(j)[i] - times_b(i, j, scale.inward));
        let departure = one_norm(count, count, |i, j| gram.column(j)[i] - f64::from(i == j));
        Ok(Ratios {
            residual: ratio::<R>(residual, norm, scale, order),
            orthogonality: ratio::<R>(departure, 1.0, Scale::ONE, order),
        })
    }

    /// The ratios for `A X - X diag(values)` and `I - X'X`.
    pub fn eigenpairs<R: Float>(
        &self,
        problem: Problem<R>,
        values: &[R],
        vectors: &Vectors<R>,
    ) -> Result<Ratios> {
        let x = self.build(problem.order(), values.len(), |i, j| component(vectors, i, j))?;
        let x = x.into_ref();
        self.similarity(problem, x, |i, j, factor| x.column(j)[i] * (values[j].to_f64() * factor))
    }

    /// [`Self::tridiagonal_form`], for a `Q` that is given as reflectors.
    pub fn reduction<R: Float>(
        &self,
        matrix: Symmetric<R>,
        reflectors: LowerRef<R>,
        t: Problem<R>,
    ) -> Result<Ratios> {
        let order = matrix.order();
        let q = self.reflected(reflectors, self.build(order, order, |i, j| f64::from(i == j))?)?;
        self.tridiagonal_form(Problem::Dense(matrix), q, t)
    }

    /// The ratios for `A Q - Q T` and `I - Q'Q`.
    pub fn tridiagonal_form<R: Float>(
        &self,
        matrix: Problem<R>,
        q: MatRef<f64>,
        t: Problem<R>,
    ) -> Result<Ratios> {
        self.similarity(matrix, q, |i, j, factor| {
            (j.saturating_sub(1)..t.order().min(j + 2))
                .map(|k| q.column(k)[i] * (element(t, k, j) * factor))
                .sum()
        })
    }

    /// The ratios for `after - Q before` and `after' after - before' before`.
    pub fn transformation<R: Float>(
        &self,
        reflectors: LowerRef<R>,
        before: MatRef<R>,
        after: MatRef<R>,
    ) -> Result<Ratios> {
        let order = reflectors.order();
        let scale = scale_of(order, order, |i, j| before.column(j)[i].to_f64());
        let scaled = |matrix: MatRef<R>| {
            self.build(order, order, |i, j| matrix.column(j)[i].to_f64() * scale.inward)
        };
        let (before, after) = (scaled(before)?, scaled(after)?.into_ref());
        let (gram_before, gram_after) = (
            self.inner_products(before.as_ref(), before.as_ref())?,
            self.inner_products(after, after)?,
        );
        let expected = self.reflected(reflectors, before)?;
        let compare = |found: MatRef<f64>, expected: MatRef<f64>| {
            let error = one_norm(order, order, |i, j| found.column(j)[i] - expected.column(j)[i]);
            ratio::<R>(error, one_norm(order, order, |i, j| expected.column(j)[i]), scale, order)
        };
        Ok(Ratios {
            residual: compare(after, expected),
            orthogonality: compare(gram_after, gram_before),
        })
    }
}
