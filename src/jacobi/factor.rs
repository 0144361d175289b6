//! `A = G J G'`, by symmetric elimination with complete pivoting (Bunch and Parlett, 1971). For a
//! definite matrix that is Cholesky's method.
//!
//! No multiplier is much above 1, so the columns of `G` are far from parallel, and they come in order
//! of size. A pivot of order 2 is made diagonal by a rotation, and gives a column of each sign.

use super::columns::Columns;
use crate::error::Result;
use crate::float::{larger, power_of_two};
use crate::kernel::vector::add_multiple;
use crate::kernel::{Simd, Vector, vectorized};
use crate::runtime::Workspace;
use crate::view::LowerMut;

/// What is left of a singular matrix becomes this times the identity. So `G` has full rank, and
/// the null vectors are found like the others.
pub const LEAST_PIVOT: f64 = power_of_two(-900);

/// A diagonal element serves as the pivot if it is this part of the largest element. The value,
/// `(1 + sqrt 17) / 8`, gives the least bound on growth.
const PIVOT_THRESHOLD: f64 = 0.64;

/// The matrix is destroyed. The rows of `G` are in the matrix's own order.
pub fn run<S: Simd<Real = f64>>(
    workspace: &Workspace,
    simd: S,
    mut matrix: LowerMut<f64>,
    factor: &mut Columns<S>,
) -> Result<()> {
    let order = matrix.order();
    let places = workspace.indices(order)?;
    let (first, second) = workspace.zeros::<f64>(2 * order)?.split_at_mut(order);
    vectorized!(simd, {
        let (mut columns, mut k) = (factor.iter_mut(), 0);
        while k < order {
            let pivots = choose_pivots(simd, &mut matrix, k);
            for (to, from) in (k..).zip(pivots.into_iter().flatten()) {
                matrix.exchange(k, to, from);
                places.swap(to, from);
            }
            first[k..].copy_from_slice(matrix.column_mut(k));
            let mut values = [first[k], 0.0];
            let size = pivots.iter().flatten().count();
            if size == 2 {
                second[k] = first[k + 1];
                second[k + 1..].copy_from_slice(matrix.column_mut(k + 1));
                values = diagonalize(&mut first[k..], &mut second[k..]);
            }
            for (pivot_column, value) in
                [&mut *first, &mut *second].into_iter().zip(values).take(size)
            {
                let (column, root) =
                    (columns.next().expect("a column for each pivot"), value.abs().sqrt());
                *column.value = value;
                for i in k..order {
                    pivot_column[i] /= root;
                    column.elements[places[i] as usize] = pivot_column[i];
                }
                for j in k + size..order {
                    let multiple = -value.signum() * pivot_column[j];
                    if multiple != 0.0 {
                        add_multiple(simd, matrix.column_mut(j), multiple, &pivot_column[j..]);
                    }
                }
            }
            k += size;
        }
    });
    Ok(())
}

/// The one or two rows, ascending, of the next pivot among those from `k` on.
#[inline(always)]
fn choose_pivots<S: Simd<Real = f64>>(
    simd: S,
    matrix: &mut LowerMut<f64>,
    k: usize,
) -> [Option<usize>; 2] {
    let (mut on_diagonal, mut anywhere) = ((0.0, k), (0.0, k));
    for j in k..matrix.order() {
        let column = &*matrix.column_mut(j);
        if column[0].abs() > on_diagonal.0 {
            on_diagonal = (column[0].abs(), j);
        }
        let most =
            column.chunks(S::LANES).fold(simd.zero(), |most, x| most.max(simd.load_some(x).abs()));
        if simd.splat(anywhere.0).any_below(most) {
            anywhere = (simd.lanes(most).into_iter().fold(0.0, larger), j);
        }
    }
    let (largest, j) = anywhere;
    if largest < LEAST_PIVOT {
        matrix.column_mut(k).fill(0.0);
        matrix.column_mut(k)[0] = LEAST_PIVOT;
        [Some(k), None]
    } else if on_diagonal.0 >= PIVOT_THRESHOLD * largest {
        [Some(on_diagonal.1), None]
    } else {
        [
            Some(j),
            matrix.column_mut(j).iter().position(|x| x.abs() == largest).map(|below| j + below),
        ]
    }
}

/// Rotates two columns by the eigenvectors of their leading block, and returns its eigenvalues.
#[inline(always)]
fn diagonalize(x: &mut [f64], y: &mut [f64]) -> [f64; 2] {
    let (beside, cotangent) = (x[1], (y[1] - x[0]) / (2.0 * x[1]));
    let tangent = 1.0 / (cotangent + (1.0 + cotangent * cotangent).sqrt().copysign(cotangent));
    let values = [x[0] - tangent * beside, y[1] + tangent * beside];
    let cosine = 1.0 / (1.0 + tangent * tangent).sqrt();
    for (x, y) in x.iter_mut().zip(y) {
        (*x, *y) = (cosine * (*x - tangent * *y), cosine * (*y + tangent * *x));
    }
    values
}
