//! Cholesky factorisation, reduction to a standard problem and back-transformation for a small real or complex
//! pencil, with whole columns in registers (see `kernel::column`). LAPACK's counterparts are DPOTF2 and DSYGS2.

use super::Form;
use crate::kernel::Simd;
use crate::kernel::column::{Column, Stored, get, set};

/// If pivot `j` is at most this fraction of `B(j, j)`, the pencil takes the general path, which checks for overflow.
const MIN_PIVOT_RATIO: f64 = 1e-6;

/// The Cholesky factor `L`, with the reciprocals of its diagonal elements.
pub struct SmallFactor<'a, const H: usize, const P: usize> {
    columns: &'a [Stored<H, P>],
    inverses: [f64; H],
}

impl<'a, const H: usize, const P: usize> SmallFactor<'a, H, P> {
    /// Overwrites `b` with `L`. Returns `None`, with `b` partly overwritten, if a pivot fails [`MIN_PIVOT_RATIO`].
    #[inline(always)]
    pub fn new<S: Simd<Real = f64>>(simd: S, b: &'a mut [Stored<H, P>]) -> Option<Self> {
        let mut inverses = [0.0; H];
        for j in 0..b.len() {
            let (given, mut column) = (b[j][0][j], Column::load(simd, &b[j]));
            for earlier in &b[..j] {
                column = column.plus(-get(earlier, j).conj(), Column::load(simd, earlier));
            }
            column.store(&mut b[j]);
            let root = Some(b[j][0][j]).filter(|&pivot| pivot > MIN_PIVOT_RATIO * given)?.sqrt();
            inverses[j] = 1.0 / root;
            column.times(inverses[j]).starting_with(j, root.into()).store(&mut b[j]);
        }
        Some(Self { columns: b, inverses })
    }

    /// Overwrites `a` with the standard matrix `C`, symmetrised as `(C + C') / 2` for the reason given in `inverse`.
    #[inline(always)]
    pub fn transform<S: Simd<Real = f64>>(&self, simd: S, form: Form, a: &mut [Stored<H, P>]) {
        let (order, l) = (a.len(), self.columns);
        for is_last in [false, true] {
            for j in 0..order {
                let mut column = Column::load(simd, &a[j]);
                if form == Form::AxBx {
                    for k in 0..j {
                        column = column.plus(-get(&l[k], j).conj(), Column::load(simd, &a[k]));
                    }
                    column = column.times(self.inverses[j]);
                } else {
                    column = column.times(l[j][0][j]);
                    for k in j + 1..order {
                        column = column.plus(get(&l[j], k), Column::load(simd, &a[k]));
                    }
                }
                column.store(&mut a[j]);
            }
            for j in 0..order {
                for i in j..order {
                    let (lower, upper) = (get(&a[j], i), get(&a[i], j).conj());
                    let mean = (lower + upper) * 0.5;
                    set(&mut a[j], i, if is_last { mean } else { upper });
                    set(&mut a[i], j, if is_last { mean } else { lower }.conj());
                }
            }
        }
    }

    /// `X := L X` for `B A x = λ x`, and otherwise `X := inv(L)' X`. `rows[i]` is row `i` of `X`.
    #[inline(always)]
    pub fn transform_back<S: Simd<Real = f64>>(
        &self,
        simd: S,
        form: Form,
        rows: &mut [Stored<H, P>],
    ) {
        let l = self.columns;
        for i in (0..rows.len()).rev() {
            let mut row = Column::load(simd, &rows[i]);
            if form == Form::BAx {
                row = row.times(l[i][0][i]);
                for k in 0..i {
                    row = row.plus(get(&l[k], i), Column::load(simd, &rows[k]));
                }
            } else {
                for k in (i + 1..rows.len()).rev() {
                    row = row.plus(-get(&l[i], k).conj(), Column::load(simd, &rows[k]));
                }
                row = row.times(self.inverses[i]);
            }
            row.store(&mut rows[i]);
        }
    }
}
