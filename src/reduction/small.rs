//! Tridiagonalises a small real or complex matrix by the method of `hermitian`, with whole columns in registers (see
//! `kernel::column`). Both triangles are stored and updated.

use super::reflector::{Negligible, Reflector};
use crate::kernel::Simd;
use crate::kernel::column::{Column, Stored, get};
use crate::scalar::Field;
use crate::tridiagonal::Tridiagonal;
use num_complex::Complex64;

/// The `Q` of `A = Q T Q'`, with `T` real: a product of reflectors times a diagonal matrix of phases.
pub struct SmallReduced<'a, const H: usize, const P: usize> {
    /// Each reflector is `I + factor v v'`.
    directions: &'a [Stored<H, P>],
    factors: [f64; H],
    /// The phase of each off-diagonal element, before it was made real.
    phases: [Complex64; H],
}

impl<'a, const H: usize, const P: usize> SmallReduced<'a, H, P> {
    #[inline(always)]
    pub fn new<S: Simd<Real = f64>>(
        simd: S,
        a: &'a mut [Stored<H, P>],
        negligible: Negligible,
        t: &mut Tridiagonal,
    ) -> Self {
        let (order, mut factors, mut phases) = (a.len(), [0.0; H], [Complex64::ONE; H]);
        for k in 0..order - 1 {
            let head = get(&a[k], k + 1);
            let (size, head_phase) = if P == 2 { head.polar() } else { (head.re, Complex64::ONE) };
            (t.diagonal[k], t.off_diagonal[k], phases[k + 1]) = (a[k][0][k], size, head_phase);
            let tail = Column::load(simd, &a[k]).starting_with(k + 1, Complex64::ZERO);
            let Some(reflector) = Reflector::new(size, tail.dot(tail), negligible.length_squared())
            else {
                continue;
            };
            (t.off_diagonal[k], factors[k]) = (reflector.image, -2.0 * reflector.weight);
            // `y = A v`. The first element of `v` waits for a square root, so its term is added last.
            let mut y = Column::zero(simd);
            for j in k + 2..order {
                y = y.plus(get(&a[k], j), Column::load(simd, &a[j]));
            }
            let v = tail.starting_with(k + 1, head_phase * reflector.head);
            let y = y.plus(head_phase * reflector.head, Column::load(simd, &a[k + 1]));

            // The reflection is `A += v w' + w v'`.
            let (w, mut stored_w) =
                (y.plus((-v.dot(y) * reflector.weight).into(), v).times(factors[k]), [[0.0; H]; P]);
            v.store(&mut a[k]);
            w.store(&mut stored_w);
            for j in k + 1..order {
                let column = Column::load(simd, &a[j]).plus(get(&a[k], j).conj(), w);
                column.plus(get(&stored_w, j).conj(), v).store(&mut a[j]);
            }
        }
        t.diagonal[order - 1] = a[order - 1][0][order - 1];
        Self { directions: a, factors, phases }
    }

    /// `X := Q X`, where `rows[i]` is row `i` of `X`.
    #[inline(always)]
    pub fn transform_back<S: Simd<Real = f64>>(&self, simd: S, rows: &mut [Stored<H, P>]) {
        let (order, mut phase) = (rows.len(), Complex64::ONE);
        for i in (1..order).filter(|_| P == 2) {
            phase *= self.phases[i];
            Column::zero(simd).plus(phase, Column::load(simd, &rows[i])).store(&mut rows[i]);
        }
        for k in (0..order).rev().filter(|&k| self.factors[k] != 0.0) {
            let (v, mut along) = (&self.directions[k], Column::zero(simd));
            for i in k + 1..order {
                along = along.plus(get(v, i).conj(), Column::load(simd, &rows[i]));
            }
            let along = along.times(self.factors[k]);
            for i in k + 1..order {
                Column::load(simd, &rows[i]).plus(get(v, i), along).store(&mut rows[i]);
            }
        }
    }
}
