//! QR's job: all the eigenpairs of a tridiagonal matrix, by decreasing modulus.

use super::deliver;
use super::doubt::is_in_doubt;
use super::input::FiniteTridiagonal;
use super::request::{Arrays, Operands, Problem, Request, Wanted};
use super::standard::standard;
use crate::error::Result;
use crate::float::Float;
use crate::kernel::vector::copy_eigenvector;
use crate::kernel::{Portable, with_constant};
use crate::runtime::{Context, tuning};
use crate::tridiagonal::{FixedOrderQr, Tridiagonal, restore_first_components};
use crate::view::MatMut;

// `by_modulus` lists the tiny orders.
const _: () = assert!(tuning::TINY_UP_TO == 4);

/// Takes the diagonal and the off-diagonal, which is one shorter, and returns the eigenvalues.
/// The first row of `vectors` is not negative.
#[inline]
pub fn by_modulus<'w, R: Float>(
    cx: &Context<'w>,
    [diagonal, off_diagonal]: [&[R]; 2],
    mut vectors: MatMut<R>,
) -> Result<&'w [R]> {
    let (order, matrix) = (vectors.rows(), [diagonal, off_diagonal]);
    let values = cx.workspace.zeros(order)?;
    let is_done = order <= tuning::TINY_UP_TO
        && with_constant!(order, [1, 2, 3, 4], |N| try_fixed_order::<R, N>(
            cx,
            matrix,
            values,
            &mut vectors
        ))?;
    if is_done {
        cx.record_plan(["", "qr", ""], 0);
    } else {
        let problem = Problem::Tridiagonal { diagonal, off_diagonal };
        let request = Request::new(problem, Wanted::Indices(0..order), true);
        let arrays = &mut Arrays { values, vectors: Some(vectors) };
        let request = Request { is_by_modulus: true, ..request };
        standard(cx, &request, &mut Operands::new(problem, None, arrays))?;
    }
    Ok(values)
}

/// Does the job, or changes nothing and returns false if the matrix needs more care than QR iteration takes.
#[inline(never)]
fn try_fixed_order<R: Float, const N: usize>(
    cx: &Context,
    [diagonal, off_diagonal]: [&[R]; 2],
    values: &mut [R],
    vectors: &mut MatMut<R>,
) -> Result<bool> {
    let given = FiniteTridiagonal::new([&diagonal[..N], &off_diagonal[..N - 1]])?;
    let [diagonal, off_diagonal] = &mut [[0.0; N]; 2];
    let Some(scale) = given.copy_if_small(&mut Tridiagonal { diagonal, off_diagonal }) else {
        return Ok(false);
    };
    let (mut tiny, simd) = (FixedOrderQr::<N>::EMPTY, Portable::<f64>::new());
    let mut pairs = tiny.eigenpairs(cx, [diagonal, off_diagonal])?;
    if is_in_doubt(cx, |i| given.row(i), scale, pairs.spectrum.values) {
        return Ok(false);
    }
    let (ascending, columns) = (&mut [R::ZERO; N], &mut [0; N]);
    restore_first_components(simd, given.parts, scale, &mut pairs);
    deliver::by_modulus(&mut pairs.spectrum, scale, given.parts[0], ascending, values, columns)?;
    for k in 0..N {
        let vector = &pairs.vectors.as_ref().column(columns[k] as usize)[..N];
        copy_eigenvector(simd, &mut vectors.column_mut(k)[..N], vector, vector[0]);
    }
    Ok(true)
}
