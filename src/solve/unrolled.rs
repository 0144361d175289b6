//! A standard problem for the smallest dense matrices, in straight-line code.

use super::doubt::{is_in_doubt, is_small};
use super::graded;
use super::input::{Size, largest_of_few, scales_exactly};
use super::request::{Operands, Request, Solution, Vectors, Wanted};
use super::shape::Shape;
use crate::error::{Fault, Result};
use crate::float::Float;
use crate::kernel::with_simd;
use crate::reduction::{Unrolled, reflector_factor};
use crate::runtime::{Context, Method, tuning};
use crate::tridiagonal::{FixedOrderQr, Pairs, Tridiagonal, is_short_of_digits, qr};

/// Does the job, unless the matrix is tridiagonal and needs more care than QR iteration takes, or is diagonal.
pub fn solve<R: Float, const N: usize>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<R>,
) -> Result<Option<Solution>> {
    let source = operands.dense();
    let mut triangle = Unrolled::<N>::read(source);
    let largest = largest_of_few(triangle.elements())
        .ok_or_else(|| Fault::first_not_finite(source.entries()))?;
    let shape = Shape::of_unrolled(cx, source, &triangle, largest);
    let is_tridiagonal = shape == Shape::Tridiagonal;
    if shape == Shape::Graded {
        return graded::solve(cx, request, operands).map(Some);
    }
    // Below, a tridiagonal matrix may be declined for its vectors' sake, which must not change a count.
    if is_tridiagonal
        && (request.abstol > 0.0
            || matches!(request.wanted, Wanted::Interval { .. })
            || N > 1 && (1..N).all(|i| triangle.element(i, i - 1) == 0.0)
            || !scales_exactly(largest, triangle.elements().iter()))
    {
        return Ok(None);
    }
    let Size { scale, negligible, .. } = Size::of::<f64>(largest);
    triangle.scale(scale.inward);
    let [diagonal, off_diagonal] = &mut triangle.reduce(negligible);
    let mut matrix = Tridiagonal { diagonal, off_diagonal };
    if shape == Shape::LowRank {
        matrix.clear_noise::<f64>();
    }
    if is_tridiagonal && !matrix.as_ref().has_one_scale::<R>(largest * scale.inward) {
        return Ok(None);
    }
    cx.record(Method::UnrolledReduction);
    // The caller's first row, and whether anything joins it to the rest. One rotation loses no digits there.
    let (first, edge) = if source.is_upper() { (N - 1, N.saturating_sub(2)) } else { (0, 0) };
    let is_upper = source.is_upper();
    let has_weights = N > 2 && is_tridiagonal && matrix.off_diagonal[edge] != 0.0;
    let norm = matrix.as_ref().infinity_norm() * Solution::NORM_UNIT * scale.outward;
    let are_in_doubt = |values: &mut [f64]| {
        if is_tridiagonal {
            let row = |i| {
                [source.element(i, i), if i + 1 < N { source.element(i + 1, i) } else { R::ZERO }]
            };
            return is_in_doubt(cx, row, scale, values);
        }
        // No row is small, but with small elements a vector may still have a small own scale.
        let is_tiny = |x: &R| *x != R::ZERO && is_small::<R>(x.wide() * scale.inward);
        values.iter().any(|&value| is_small::<R>(value))
            && cx.settings.keeps_graded
            && shape == Shape::Plain
            && (0..N).any(|j| source.stored_column(j).iter().any(is_tiny))
    };
    let decline = |operands: &mut Operands<R>| {
        (!is_tridiagonal).then(|| graded::solve(cx, request, operands)).transpose()
    };
    if !request.with_vectors {
        let all = with_simd!(cx.settings.kernel, f64, |simd| qr::eigenvalues(cx, simd, &matrix))?;
        if are_in_doubt(all) {
            return decline(operands);
        }
        let indices = request.wanted.among(all, scale);
        scale.restore(N, &all[indices.clone()], operands.results(indices.len())?.0)?;
        return Ok(Some(Solution { indices, norm }));
    }
    let mut tiny = FixedOrderQr::<N>::EMPTY;
    let Pairs { spectrum, vectors: all, .. } = if const { N <= tuning::TINY_UP_TO } {
        tiny.eigenpairs(cx, [diagonal, off_diagonal])?
    } else {
        let (spectrum, all) =
            with_simd!(cx.settings.kernel, f64, |simd| qr::eigenpairs(cx, simd, matrix))?;
        Pairs::new(spectrum, all)
    };
    if are_in_doubt(spectrum.values)
        || has_weights && (0..N).any(|j| is_short_of_digits(all.as_ref().column(j)[first]))
    {
        return decline(operands);
    }
    let indices = request.wanted.among(spectrum.values, scale);
    let solution = Some(Solution { indices: indices.clone(), norm });
    let (values, Some(mut vectors)) = operands.results(indices.len())? else {
        return Ok(solution);
    };
    scale.restore(N, &spectrum.values[indices.clone()], values)?;
    cx.record(Method::BackTransformation);
    let factors = triangle.squared_lengths().map(reflector_factor);
    for (k, &column) in spectrum.columns[indices].iter().enumerate() {
        let vector = &all.as_ref().column(column as usize)[..N];
        let sign = 1.0_f64.copysign(vector[0]);
        let mut vector = triangle.apply(&factors, std::array::from_fn(|i| sign * vector[i]));
        if is_upper {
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
