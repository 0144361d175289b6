//! Tridiagonalisation and back-transformation at the smallest orders, where setting up a SIMD loop takes longer than
//! the arithmetic. The order is a constant, so each routine compiles to straight-line scalar code.

use super::reflector::{Negligible, Reflector};
use crate::float::Float;
use crate::kernel::unroll;
use crate::runtime::tuning::{TINY_UP_TO, UNROLLED_UP_TO};
use crate::view::{LowerMut, Symmetric};

/// Evaluates `$body` with the constant `$name` equal to `$order`, from 1 to [`UNROLLED_UP_TO`].
macro_rules! with_order {
    ($order:expr, |$name:ident| $body:expr) => {
        $crate::kernel::with_constant!($order, [1, 2, 3, 4, 5, 6, 7, 8], |$name| $body)
    };
}
pub(crate) use with_order;

// `with_order!` and `unroll!` have cases only up to 8.
const _: () = assert!(UNROLLED_UP_TO == 8);

/// A lower triangle, by columns. The rest is zero.
pub struct Unrolled<const N: usize>([[f64; N]; N]);

impl<const N: usize> Unrolled<N> {
    /// The matrix, with its indices reversed if it is stored as an upper triangle.
    #[inline(always)]
    pub fn read<R: Float>(source: Symmetric<R>) -> Self {
        let mut columns = [[0.0; N]; N];
        if source.is_upper() {
            unroll!(N, |j| {
                let column = &source.stored_column(N - 1 - j)[..N - j];
                (j..N).for_each(|i| columns[j][i] = column[N - 1 - i].to_f64());
            });
        } else {
            unroll!(N, |j| {
                let column = &source.stored_column(j)[..N - j];
                (j..N).for_each(|i| columns[j][i] = column[i - j].to_f64());
            });
        }
        Self(columns)
    }

    /// An element of the lower triangle.
    #[inline(always)]
    pub fn element(&self, row: usize, column: usize) -> f64 {
        self.0[column][row]
    }

    #[inline(always)]
    pub fn elements(&self) -> &[f64] {
        self.0.as_flattened()
    }

    #[inline(always)]
    pub fn write<R: Float>(&self, target: &mut LowerMut<R>) {
        unroll!(N, |j| {
            for (target, &source) in target.column_mut(j)[..N - j].iter_mut().zip(&self.0[j][j..]) {
                *target = R::of(source);
            }
        });
    }

    /// Reduces `factor * A`. Returns the diagonal and off-diagonal of `T`, and leaves the reflectors in the triangle.
    #[inline(always)]
    pub fn reduce(&mut self, factor: f64, negligible: Negligible) -> [[f64; N]; 2] {
        // A larger triangle does not fit the registers anyway, so its callers share one copy of the code.
        if N <= TINY_UP_TO {
            self.reduce_inline(factor, negligible)
        } else {
            self.reduce_shared(factor, negligible)
        }
    }

    #[inline(never)]
    fn reduce_shared(&mut self, factor: f64, negligible: Negligible) -> [[f64; N]; 2] {
        self.reduce_inline(factor, negligible)
    }

    #[inline(always)]
    fn reduce_inline(&mut self, factor: f64, mut negligible: Negligible) -> [[f64; N]; 2] {
        unroll!(N, |j| self.0[j][j..].iter_mut().for_each(|element| *element *= factor));
        let (mut diagonal, mut off_diagonal) = ([0.0; N], [0.0; N]);
        unroll!(N, |k| {
            diagonal[k] = self.0[k][k];
            negligible.observe(diagonal[k]);
            if k + 1 < N {
                off_diagonal[k] = self.clear_column(k, negligible.length_squared());
            }
        });
        [diagonal, off_diagonal]
    }

    /// Householder step `k`. Returns `T(k + 1, k)`.
    #[inline(always)]
    fn clear_column(&mut self, k: usize, negligible: f64) -> f64 {
        let (a, top) = (&mut self.0, k + 1);
        let mut v = a[k];
        let tail_squared = dot(&v[top + 1..], &v[top + 1..]);
        let reflector = Reflector::new(v[top], tail_squared, negligible).filter(|_| top + 1 < N);
        let Some(Reflector { image, head, weight }) = reflector else {
            a[k][top..].fill(0.0);
            return v[top];
        };
        v[top] = head;

        // The update is `A -= v w' + w v'`, where `w = 2 weight (y - weight (v' y) v)` and `y = A v`. The first
        // element of `v` waits for a square root, so its term of `y` is added last.
        let mut w = [0.0; N];
        for i in top..N {
            w[i] = (top..N).rev().map(|j| a[i.min(j)][i.max(j)] * v[j]).sum();
        }
        let along_v = dot(&v[top..], &w[top..]) * weight;
        for i in top..N {
            w[i] = (w[i] - along_v * v[i]) * (2.0 * weight);
            a[k][i] = v[i] * weight.sqrt();
        }
        unroll!(N, |j| if j >= top {
            for i in j..N {
                a[j][i] -= v[i] * w[j] + w[i] * v[j];
            }
        });
        image
    }

    /// `w' w` for each stored Householder vector `w`. The last two columns have none.
    #[inline(always)]
    pub fn squared_lengths(&self) -> [f64; N] {
        let mut squared_lengths = [0.0; N];
        unroll!(N, |j| if j + 2 < N {
            squared_lengths[j] = dot(&self.0[j][j + 1..], &self.0[j][j + 1..]);
        });
        squared_lengths
    }

    /// Multiplies `x` by the product of the reflectors, each of which is `I + factor w w'`.
    #[inline(always)]
    pub fn apply(&self, factors: &[f64; N], mut x: [f64; N]) -> [f64; N] {
        unroll!(N, |from_last| if from_last >= 2 {
            let j = N - 1 - from_last;
            let multiple = factors[j] * dot(&self.0[j][j + 1..], &x[j + 1..]);
            for i in j + 1..N {
                x[i] += multiple * self.0[j][i];
            }
        });
        x
    }
}

#[inline(always)]
fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}
