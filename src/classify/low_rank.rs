//! Distinguishes a matrix of low rank from a graded one. Its rows may differ as much in size, but its small eigenvalues
//! are all zero, and its norm-wise reduction ends after a few columns.

use crate::float::Float;
use crate::kernel::{vectorized, with_simd};
use crate::runtime::Context;
use crate::runtime::tuning;
use crate::scalar::{Field, Scalar};
use crate::view::Symmetric;

/// An element of the Schur complement counts as zero if it is at most `ROUNDINGS * ulp` times the terms subtracted.
const ROUNDINGS: f64 = 32.0;

/// Whether a few steps of `L S L'` with diagonal pivoting, on rows not under `small`, leave a Schur complement of
/// rounding errors. The steps update only its diagonal, and all its elements are tested at the end.
#[cold]
pub fn is_of_low_rank<E: Scalar>(cx: &Context, matrix: Symmetric<E>, small: f64) -> bool {
    let (order, most) = (matrix.order(), tuning::most_rank(matrix.order()));
    cx.workspace.scope(|workspace| {
        let (Ok(reals), Ok(columns)) =
            (workspace.zeros::<f64>(2 * order), workspace.zeros::<E::Double>((most + 1) * order))
        else {
            return false;
        };
        // The Schur complement's diagonal, and `terms[i] = Σ_k |l[i][k]|²`.
        let (diagonal, terms) = reals.split_at_mut(order);
        (0..order).for_each(|i| diagonal[i] = matrix.diagonal(i));
        let mut signs = [0.0; tuning::LOW_RANK_UP_TO];
        for step in 0..=most {
            let (columns, column) = columns.split_at_mut(step * order);
            let (factor, column) =
                (Factor { columns, signs: &signs[..step] }, &mut column[..order]);
            let Some(row) = pivot(diagonal, terms, ROUNDINGS * E::Real::ULP) else {
                terms.iter_mut().for_each(|sum| *sum = sum.sqrt());
                return step > 0 && factor.leaves_roundings(cx, matrix, terms, column);
            };
            if step == most || matrix.diagonal(row).abs() + terms[row] < small {
                break;
            }
            (0..order).for_each(|i| column[i] = matrix.get(i, row));
            signs[step] = factor.eliminate(cx, row, column, diagonal, terms);
        }
        false
    })
}

/// The row with the largest element of the Schur complement's `diagonal`, among those above `noise * terms`.
fn pivot(diagonal: &[f64], terms: &[f64], noise: f64) -> Option<usize> {
    // Non-negative floats are ordered as their bit patterns are.
    let key = |(on, sum): (&f64, &f64)| if on.abs() > noise * sum { on.abs().to_bits() } else { 0 };
    let keys = || diagonal.iter().zip(terms).map(key);
    let most = keys().max().filter(|&most| most > 0)?;
    keys().position(|key| key == most)
}

/// `L S L'`, where `S` is a diagonal of signs.
struct Factor<'a, C> {
    columns: &'a [C],
    signs: &'a [f64],
}

impl<C: Field> Factor<'_, C> {
    /// `target -= (L S L')[top.., j]`
    #[inline(always)]
    fn subtract(&self, j: usize, top: usize, target: &mut [C]) {
        let order = self.columns.len() / self.signs.len().max(1);
        for (k, sign) in self.signs.iter().enumerate() {
            let column = &self.columns[k * order..][..order];
            let multiple = column[j].conj() * *sign;
            target.iter_mut().zip(&column[top..]).for_each(|(x, l)| *x -= multiple * *l);
        }
    }

    /// Turns column `row` of the matrix into the next column of `L`, and updates `diagonal` and `terms`. Returns the
    /// next sign of `S`.
    fn eliminate(
        &self,
        cx: &Context,
        row: usize,
        column: &mut [C],
        diagonal: &mut [f64],
        terms: &mut [f64],
    ) -> f64 {
        let (sign, unit) = (diagonal[row].signum(), 1.0 / diagonal[row].abs().sqrt());
        with_simd!(cx.settings.kernel, f64, |simd| vectorized!(simd, {
            self.subtract(row, 0, column);
            for ((x, on), sum) in column.iter_mut().zip(diagonal).zip(terms) {
                *x = *x * unit;
                (*on, *sum) = (*on - sign * x.norm_sqr(), *sum + x.norm_sqr());
            }
        }));
        sign
    }

    /// Whether `|A - L S L'|[i][j] <= ROUNDINGS * ulp * lengths[i] * lengths[j]` for all `i` and `j`. `lengths` are the
    /// 2-norms of the rows of `L`.
    fn leaves_roundings<E: Scalar<Double = C>>(
        &self,
        cx: &Context,
        matrix: Symmetric<E>,
        lengths: &[f64],
        spare: &mut [C],
    ) -> bool {
        with_simd!(cx.settings.kernel, f64, |simd| vectorized!(simd, {
            for j in 0..matrix.order() {
                let (top, stored) = (matrix.top(j), matrix.stored_column(j));
                let (left, noise) =
                    (&mut spare[..stored.len()], ROUNDINGS * E::Real::ULP * lengths[j]);
                left.iter_mut().zip(stored).for_each(|(to, x)| *to = x.to_double());
                left[j - top] = matrix.diagonal(j).into();
                self.subtract(j, top, left);
                let elements = left.iter().zip(&lengths[top..]);
                if !elements.fold(true, |all, (x, length)| all & (x.max_norm() <= noise * length)) {
                    return false;
                }
            }
            true
        }))
    }
}
