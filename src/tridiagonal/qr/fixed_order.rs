//! QR iteration at the orders of a stress or inertia tensor, where a call is mostly fixed costs.
//!
//! The order is a compile-time constant and nothing is allocated. Vectors are rotated by scalar arithmetic, since a
//! SIMD load that spans several recent stores must wait for all of them to finish.

use super::{Accumulator, iterate, negligible_square, rank, start, two_by_two};
use crate::error::Result;
use crate::kernel::{Portable, Simd, vectorized, with_simd};
use crate::runtime::{Context, Method};
use crate::tridiagonal::matrix::{Pairs, Spectrum, Tridiagonal};
use crate::view::MatMut;

/// Storage for all the eigenpairs of a matrix of order `N`.
pub struct FixedOrderQr<const N: usize> {
    values: [f64; N],
    ascending: [u32; N],
    columns: [[f64; N]; N],
    /// The cosine and sine of each rotation of a sweep.
    rotations: [[f64; 2]; N],
}

impl<const N: usize> FixedOrderQr<N> {
    pub const EMPTY: Self = Self {
        values: [0.0; N],
        ascending: [0; N],
        columns: [[0.0; N]; N],
        rotations: [[0.0; 2]; N],
    };

    /// Call only once, on [`Self::EMPTY`]. The matrix is destroyed.
    #[inline(always)]
    pub fn eigenpairs(
        &mut self,
        cx: &Context,
        matrix: [&mut [f64; N]; 2],
    ) -> Result<Pairs<'_, f64>> {
        cx.record(Method::Qr);
        let [diagonal, off_diagonal] = matrix;
        with_simd!(cx.settings.kernel, f64, |simd| self.solve(simd, diagonal, off_diagonal))?;
        let spectrum = Spectrum { values: &mut self.values, columns: &mut self.ascending };
        Ok(Pairs::new(spectrum, MatMut::new(self.columns.as_flattened_mut(), N, N, N)))
    }

    #[inline(always)]
    fn solve<S: Simd>(
        &mut self,
        simd: S,
        diagonal: &mut [f64; N],
        off_diagonal: &mut [f64; N],
    ) -> Result<()> {
        vectorized!(simd, {
            let size = Tridiagonal { diagonal, off_diagonal }.as_ref().size_for_qr();
            if N == 2 && off_diagonal[0].powi(2) > negligible_square(size) {
                self.rotate_once(simd, [diagonal[0], diagonal[N - 1]], off_diagonal[0]);
                return Ok(());
            }
            let mut squares = start(&mut self.columns, off_diagonal);
            iterate(simd, diagonal, &mut squares, negligible_square(size), self)?;
            rank(Portable::<f64>::new(), diagonal, &mut self.ascending);
            self.values = self.ascending.map(|column| diagonal[column as usize]);
            Ok(())
        })
    }

    /// Order 2: one rotation diagonalises the matrix, and one comparison sorts the eigenvalues.
    #[inline(always)]
    fn rotate_once<S: Simd>(&mut self, simd: S, diagonal: [f64; 2], beside: f64) {
        let (values, p, inverse_n) = two_by_two(simd, diagonal, beside * beside);
        let (cosine, sine) = (p * inverse_n.sqrt(), (beside * beside * inverse_n).sqrt());
        let (sign, first) = (1.0_f64.copysign(beside), usize::from(values[1] < values[0]));
        self.columns.as_flattened_mut().copy_from_slice(&[
            cosine,
            sine * sign,
            -sine,
            cosine * sign,
        ]);
        self.values.copy_from_slice(&[values[0].min(values[1]), values[0].max(values[1])]);
        self.ascending.copy_from_slice(&[first as u32, 1 - first as u32]);
    }
}

impl<const N: usize> Accumulator for FixedOrderQr<N> {
    #[inline(always)]
    fn note(&mut self, i: usize, p: f64, inverse_n: f64, sine_squared: f64) {
        self.rotations[i] = [p * inverse_n.sqrt(), sine_squared.sqrt()];
    }

    #[inline(always)]
    fn apply(&mut self, first: usize, count: usize, sign: f64) {
        let columns = &mut self.columns[first..][..=count];
        let mut carried = columns[0];
        for (i, &[cosine, sine]) in self.rotations[..count].iter().enumerate() {
            let (x, y) = (carried, columns[i + 1]);
            columns[i] = std::array::from_fn(|r| cosine * x[r] + sine * y[r]);
            carried = std::array::from_fn(|r| cosine * y[r] - sine * x[r]);
        }
        columns[count] = carried.map(|x| x * 1.0_f64.copysign(sign));
    }
}
