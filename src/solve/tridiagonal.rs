//! A real matrix that is given as tridiagonal: the routine QR, and LAPACK's DSTEV and its kin. The first components of
//! the vectors keep their relative accuracy. Where the method allows, the vectors are computed in the caller's array.

use super::precision::with_precision;
use crate::classify::FiniteTridiagonal;
use crate::error::Result;
use crate::float::Float;
use crate::kernel::{Working, with_constant};
use crate::normwise::{gather, select};
use crate::problem::{Destination, Request, Solution, Vectors, Wanted};
use crate::runtime::{Context, tuning};
use crate::scalar::Scalar;
use crate::scale::Scale;
use crate::store::{self, ByComponent, Eigenvectors, InPlace, Transformed};
use crate::tridiagonal::{FixedOrderQr, Pairs, Split, Tridiagonal, restore_first_components};
use crate::view::MatMut;
use std::ops::Range;

/// The order of the results, and the vectors' signs.
#[derive(Clone, Copy, PartialEq)]
enum Rule {
    /// Ascending, with each vector's first component not negative.
    First,
    /// Ascending, with each vector's last component not negative.
    Last,
    /// For the routine QR: all the pairs by decreasing modulus, with each first component not negative.
    ByModulus,
}

/// `is_upper` says that the matrix was stored as an upper triangle. `E` is real.
#[inline]
pub fn solve<E: Scalar>(
    cx: &Context,
    matrix: FiniteTridiagonal<E::Real>,
    is_upper: bool,
    request: &Request,
    destination: &mut dyn Destination<E>,
) -> Result<Solution> {
    let rule = if is_upper { Rule::Last } else { Rule::First };
    if let Wanted::Indices(indices) = &request.wanted
        && !indices.is_empty()
        && request.order <= if request.with_vectors { tuning::TINY_UP_TO } else { 2 }
    {
        let (values, vectors) = destination.arrays(indices.len())?;
        let vectors = vectors.map(Vectors::into_reals);
        if let Some(norm) =
            solve_tiny(cx, matrix, request.abstol, rule, indices.clone(), values, vectors)?
        {
            return Ok(Solution { indices: indices.clone(), norm });
        }
    }
    with_precision!(cx, E, request.order, |T| {
        let mut split = matrix.split::<T>(cx, request.abstol)?;
        let solution = select(&mut split, &request.wanted);
        match destination.arrays(solution.indices.len())? {
            ([], _) => {}
            (values, None) => {
                let found = gather::eigenvalues(cx, &mut split)?;
                split.scale.restore(request.order, found, values)?;
            }
            (values, Some(vectors)) => {
                eigenpairs::<_, T>(cx, &matrix, &mut split, rule, values, vectors.into_reals())?
            }
        }
        Ok(solution)
    })
}

/// The routine QR: all the pairs, by decreasing modulus. `parts` are the diagonal and the off-diagonal, which is one
/// shorter. Returns the eigenvalues.
#[inline]
pub fn by_modulus<'w, R: Float>(
    cx: &Context<'w>,
    parts: [&[R]; 2],
    mut vectors: MatMut<R>,
) -> Result<&'w [R]> {
    let (order, matrix) = (vectors.rows(), FiniteTridiagonal::new(parts)?);
    let values = cx.workspace.zeros(order)?;
    let target = Some(Vectors::Columns(vectors.reborrow()));
    if order > tuning::TINY_UP_TO
        || solve_tiny(cx, matrix, 0.0, Rule::ByModulus, 0..order, values, target)?.is_none()
    {
        with_precision!(cx, R, order, |T| {
            let mut split = matrix.split::<T>(cx, 0.0)?;
            split.select_indices(0..order);
            eigenpairs::<R, T>(
                cx,
                &matrix,
                &mut split,
                Rule::ByModulus,
                values,
                Vectors::Columns(vectors),
            )
        })?;
    }
    Ok(values)
}

/// Finds and stores the pairs that `split` has selected.
fn eigenpairs<R: Float, T: Working>(
    cx: &Context,
    matrix: &FiniteTridiagonal<R>,
    split: &mut Split,
    rule: Rule,
    values: &mut [R],
    mut target: Vectors<R>,
) -> Result<()> {
    let planned = gather::Planned::new::<T>(cx, split, R::BITS == 32)?;
    let (by_modulus, ascending) = match rule {
        Rule::ByModulus => (cx.workspace.zeros(values.len())?, cx.workspace.zeros(values.len())?),
        _ => Default::default(),
    };
    // A copied matrix came from a dense array, which may be `target`. That array must stay intact if memory runs out,
    // so it is not used as workspace.
    if let (Vectors::Columns(target), false) = (&mut target, matrix.is_copy)
        && let Some(target) = target.as_type::<T>().filter(|_| planned.works_in_place())
    {
        let mut pairs = planned.eigenpairs_in(cx, split, target)?;
        store_values(cx, matrix, rule, &mut pairs, split.scale, values, (by_modulus, ascending))?;
        let Pairs { spectrum, vectors, supports, .. } = pairs;
        return InPlace { vectors, supports, sources: spectrum.columns }.permute(cx);
    }
    let mut pairs = planned.eigenpairs::<T>(cx, split)?;
    store_values(cx, matrix, rule, &mut pairs, split.scale, values, (by_modulus, ascending))?;
    let positive_row = if rule == Rule::Last { split.order() - 1 } else { 0 };
    Transformed {
        z: pairs.vectors.as_ref(),
        columns: pairs.columns(),
        positive_row,
        q: None,
        factor: None,
    }
    .write(cx, target)
}

/// Corrects the vectors' first components, writes the eigenvalues, and leaves the column of each one's vector in
/// `pairs`. Only [`Rule::ByModulus`] uses the scratch arrays `columns` and `spare`.
#[inline(always)]
fn store_values<'p, R: Float, T: Working>(
    cx: &Context,
    matrix: &FiniteTridiagonal<R>,
    rule: Rule,
    pairs: &mut Pairs<'p, T>,
    scale: Scale,
    values: &mut [R],
    (columns, spare): (&'p mut [u32], &mut [R]),
) -> Result<()> {
    restore_first_components(cx.settings.kernel, matrix.parts, scale, pairs);
    if rule != Rule::ByModulus {
        return scale.restore(matrix.parts[0].len(), pairs.values(), values);
    }
    let values = &mut values[..columns.len()];
    store::by_modulus(&mut pairs.spectrum, scale, matrix.parts[0], spare, values, columns)?;
    pairs.spectrum.columns = columns;
    Ok(())
}

/// Solves a matrix of order up to `TINY_UP_TO` by QR iteration compiled for that order, since fixed costs dominate such
/// a call. Returns [`Solution::norm`]. Writes nothing and returns `None` if the matrix must be split into blocks or
/// bisected, or if an eigenvalue may have too few digits.
#[inline(always)]
fn solve_tiny<R: Float>(
    cx: &Context,
    matrix: FiniteTridiagonal<R>,
    abstol: f64,
    rule: Rule,
    wanted: Range<usize>,
    values: &mut [R],
    target: Option<Vectors<R>>,
) -> Result<Option<f64>> {
    const { assert!(tuning::TINY_UP_TO == 4) };
    with_constant!(matrix.parts[0].len(), [1, 2, 3, 4], |N| solve_fixed_order::<R, N>(
        cx, matrix, abstol, rule, wanted, values, target
    ))
}

#[inline(never)]
fn solve_fixed_order<R: Float, const N: usize>(
    cx: &Context,
    mut matrix: FiniteTridiagonal<R>,
    abstol: f64,
    rule: Rule,
    wanted: Range<usize>,
    values: &mut [R],
    target: Option<Vectors<R>>,
) -> Result<Option<f64>> {
    // Slicing to constant lengths lets the compiler unroll every loop.
    matrix.parts = [&matrix.parts[0][..N], &matrix.parts[1][..N - 1]];
    let [diagonal, off_diagonal] = &mut [[0.0; N]; 2];
    let mut copy = Tridiagonal { diagonal, off_diagonal };
    let Some(scale) = matrix.copy_if_plain(&mut copy, abstol) else { return Ok(None) };
    let norm = copy.as_ref().infinity_norm() * Solution::NORM_UNIT * scale.outward;
    let (mut qr, mut spare) = (FixedOrderQr::<N>::EMPTY, ([0; N], [R::ZERO; N]));
    let mut pairs = Pairs { wanted, ..qr.eigenpairs(cx, [diagonal, off_diagonal])? };
    if cx.settings.keeps_graded && matrix.may_lack_digits(scale, pairs.spectrum.values) {
        return Ok(None);
    }
    cx.record_plan(["", "qr", ""], 0);
    store_values(cx, &matrix, rule, &mut pairs, scale, values, (&mut spare.0, &mut spare.1))?;
    let (z, columns) = (pairs.vectors.as_ref(), pairs.columns());
    let vector = |k: usize| {
        let vector = &z.column(columns[k] as usize)[..N];
        let sign = 1.0_f64.copysign(vector[if rule == Rule::Last { N - 1 } else { 0 }]);
        // Components whose squares would underflow are set to zero, as in `kernel::vector::without_tails`.
        move |i: usize| {
            if vector[i].abs() < R::SMALLEST_NORMAL.sqrt() { 0.0 } else { sign * vector[i] }
        }
    };
    target
        .map_or(Ok(()), |target| ByComponent::<_, false> { order: N, vector }.write(cx, target))?;
    Ok(Some(norm))
}
