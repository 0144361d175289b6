//! [`super::selected`] for an index range of the smallest dense matrices, in straight-line code.

use super::input::{Size, largest_of_few};
use super::selected::{Destination, Solution, Vectors};
use crate::error::{Fault, Result};
use crate::float::Float;
use crate::kernel::Simd;
use crate::reduction::{Unrolled, reflector_factor};
use crate::runtime::{Context, Method};
use crate::tridiagonal::{self, Tridiagonal};
use crate::view::Symmetric;
use std::ops::Range;

pub fn run<S: Simd<Real = f64>, R: Float, const N: usize>(
    cx: &Context,
    simd: S,
    source: Symmetric<R>,
    indices: Range<usize>,
    destination: &mut dyn Destination<R>,
) -> Result<Solution> {
    cx.record(Method::UnrolledReduction);
    let mut triangle = Unrolled::<N>::read_symmetric(source);
    let largest = largest_of_few(triangle.elements())
        .ok_or_else(|| Fault::first_not_finite(source.entries()))?;
    let Size { scale, negligible, .. } = Size::of::<f64>(largest);
    triangle.scale(scale.inward);
    let [diagonal, off_diagonal] = &mut triangle.reduce(negligible);
    let matrix = Tridiagonal { diagonal, off_diagonal };
    let solution =
        Solution { indices: indices.clone(), norm: (matrix.infinity_norm(), scale.outward) };

    let (values, vectors) = destination.room(indices.len())?;
    let Some(mut vectors) = vectors else {
        scale.restore(N, tridiagonal::eigenvalues(cx, simd, &matrix, indices)?, values)?;
        return Ok(solution);
    };
    let pairs = tridiagonal::eigenpairs(cx, simd, matrix, indices)?;
    scale.restore(N, pairs.spectrum.values, values)?;
    cx.record(Method::BackTransformation);
    let factors = triangle.squared_lengths().map(reflector_factor);
    for (k, &column) in pairs.spectrum.columns.iter().enumerate() {
        let vector = &pairs.vectors.column(column as usize)[..N];
        let sign = 1.0_f64.copysign(vector[0]);
        let mut vector = triangle.apply(&factors, std::array::from_fn(|i| sign * vector[i]));
        if source.is_upper() {
            vector.reverse();
        }
        match &mut vectors {
            Vectors::Columns(target) => target.column_mut(k).copy_from_slice(&vector.map(R::of)),
            Vectors::Rows(target) => {
                (0..N).for_each(|i| target.column_mut(i)[k] = R::of(vector[i]))
            }
        }
    }
    Ok(solution)
}
