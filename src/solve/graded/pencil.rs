//! A generalised problem whose `A` is graded once `B` is scaled to a unit diagonal, or whose standard
//! matrix is much larger than that `A`.
//!
//! A triangular congruence adds multiples of each row to those on one side of it, so the rows are sorted
//! to have the large ones on that side. The standard matrix is then graded like `A`, and is solved as
//! such. If it has grown even so, `B` is ill conditioned, and the small pairs are mended by `A` itself:
//! the vectors `Z = inv(L)' Y`, or `Z = L Y` where the standard matrix is `L' A L`, must make `Z' A Z` diagonal.

use super::output::Output;
use super::refine::refine;
use super::sorted::{HEIGHT, by_falling_size, permute};
use crate::error::{Fault, Result};
use crate::float::{Float, larger};
use crate::kernel::{Simd, with_simd};
use crate::pencil::{self, Factor, Form};
use crate::runtime::{Context, Method};
use crate::scale::Scale;
use crate::solve::input::measure;
use crate::solve::request::{Operands, Request, Solution, Wanted};
use crate::solve::shape::{overlap, tolerance};
use crate::tolerance::Tolerance;
use crate::view::{Layout, LowerRef, MatMut, Symmetric, Unaligned};

/// Both matrices are finite, and the diagonal of `b` is positive.
pub fn solve_pencil<R: Float>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<R>,
) -> Result<Solution> {
    cx.record(Method::Graded);
    let ([a, b], form) = operands.dense_pencil();
    let (order, kernel) = (a.order(), cx.settings.kernel);
    let (for_b, for_a) = cx.workspace.zeros(2 * order)?.split_at_mut(order);
    for i in 0..order {
        let root = Scale::normalizing::<f64>(b.element(i, i).wide().sqrt());
        (for_b[i], for_a[i]) =
            (root.inward, if form == Form::AxBx { root.inward } else { root.outward });
    }
    let mut output = Output::new(cx, order, &request.wanted, request.with_vectors)?;
    let solution = with_simd!(kernel, f64, |simd| {
        let scaled = |cx: &Context, rows: &[u32], output: Output| {
            let packed = cx.workspace.shared_zeros(cx.team, order * (order + 1) / 2)?;
            permute(cx, b, rows, &|j| for_b[j], Some(for_b), packed)?;
            let b = stored(packed);
            let factor = Factor::new(cx, simd, b)?;
            let overlap = overlap(b, |i| b.element(i, i).wide().sqrt().recip());
            permute(cx, a, rows, &|j| for_a[j], Some(for_a), packed)?;
            let pencil = Scaled { a: packed, factor, overlap, form };
            solve_scaled(cx, simd, pencil, &request.wanted, tolerance::<R, f64>, output)
        };
        let rows = by_size(cx, a, for_a, form)?;
        let solution = match cx.scope(|cx| scaled(cx, rows, output.reborrow())) {
            Err(Fault::NotDefinite { .. }) => {
                rows.sort_unstable();
                cx.scope(|cx| scaled(cx, rows, output.reborrow()))
            }
            solution => solution,
        }?;
        output.restore(cx, solution.indices.len(), Scale::ONE, rows)?;
        // The caller is owed the factor, or the failing minor, of the rows in their own order.
        if operands.factor().is_some() {
            let factor = Factor::new(cx, simd, operands.dense_pencil().0[1])?;
            operands.leave_factor(factor.lower());
        }
        solution
    });
    let units = if form == Form::BAx { for_a } else { for_b };
    output.deliver(cx, solution.indices.len(), order - 1, Some(units), operands)?;
    Ok(solution)
}

/// The order of the rows in which the congruence adds small ones to large.
fn by_size<'w, R: Float>(
    cx: &Context<'w>,
    a: Symmetric<R>,
    units: &[f64],
    form: Form,
) -> Result<&'w mut [u32]> {
    let sizes = cx.workspace.zeros(a.order())?;
    let size = |i: usize| a.element(i, i).wide().abs() * units[i] * units[i];
    sizes
        .iter_mut()
        .enumerate()
        .for_each(|(i, to)| *to = if form == Form::AxBx { -size(i) } else { size(i) });
    by_falling_size(cx, sizes)
}

/// A pencil whose `B` has a diagonal near 1.
struct Scaled<'w, S: Simd> {
    /// The lower triangle, by columns.
    a: &'w mut [f64],
    factor: Factor<'w, S>,
    /// See [`overlap`].
    overlap: f64,
    form: Form,
}

fn stored(packed: &[f64]) -> Symmetric<'_, Unaligned> {
    Symmetric::packed((2 * packed.len()).isqrt(), bytemuck::cast_slice(packed), false)
}

fn solve_scaled<S: Simd<Real = f64>>(
    cx: &Context,
    simd: S,
    Scaled { a, factor, overlap, form }: Scaled<S>,
    wanted: &Wanted,
    tolerance: fn(Symmetric<f64>, f64) -> Tolerance,
    mut output: Output,
) -> Result<Solution> {
    let order = stored(a).order();
    let standard = pencil::standard_matrix::<S, _, Unaligned>(cx, simd, form, &factor, stored(a))?;
    let largest = measure(cx, simd, standard).map_err(|_| Fault::OUT_OF_RANGE)?.largest;
    let Symmetric::PackedLower { data, .. } = standard else { unreachable!("it is made so") };
    let standard = Symmetric::packed(order, bytemuck::cast_slice(data), false);
    let tolerance = tolerance(standard, largest);
    let back = |form: Form, mut vectors: MatMut<f64>| {
        let vectors = vectors.as_type::<Unaligned>().expect("less aligned");
        let strips = pencil::strips_for_vectors(cx, &factor)?;
        pencil::transform_back::<S, _, Unaligned>(cx, simd, form, &factor, strips, None, vectors)
    };
    let finish = |mut output: Output, count: usize| {
        output.vectors(count).filter(|_| count > 0).map_or(Ok(()), |vectors| back(form, vectors))
    };

    let fraction = tolerance.doubtful_fraction::<f64>();
    let given = (0..order).map(|i| stored(a).element(i, i).wide().abs());
    let grown = (0..order).map(|i| fraction * standard.element(i, i).abs()).zip(given);
    let level = grown
        .filter(|(size, given)| size * overlap > *given)
        .fold(0.0, |level, (size, _)| larger(level, size));
    if level == 0.0 {
        let solution = super::solve_part(cx, simd, standard, wanted, tolerance, output.reborrow())?;
        return finish(output, solution.indices.len()).map(|()| solution);
    }

    let (all, scale) = (Wanted::Indices(0..order), Scale::raising::<f64>(largest, HEIGHT));
    // `Y` cannot be found from `L Y` to full accuracy, so it is carried along in rows of its own.
    let top = if form == Form::AxBx { 0 } else { order };
    let (mut vectors, values) =
        (cx.workspace.shared_matrix(cx.team, top + order, order)?, cx.workspace.zeros(order)?);
    let mut own = Output {
        vectors: Some(vectors.reborrow().block(top..top + order, 0..order)),
        ..Output::new(cx, order, &all, false)?
    };
    let norm =
        cx.scope(|cx| super::solve_part(cx, simd, standard, &all, tolerance, own.reborrow()))?.norm;
    own.values
        .iter()
        .zip(&*own.columns)
        .for_each(|(value, &j)| values[j as usize] = value * scale.inward);
    let ascending = cx.workspace.zeros(order)?;
    vectors.reborrow().into_columns().for_each(|column| column.copy_within(top.., 0));
    let to_z = if form == Form::AxBx { form } else { Form::BAx };
    back(to_z, vectors.reborrow().block(0..order, 0..order))?;
    a.iter_mut().for_each(|x| *x *= scale.inward);
    let a = LowerRef::new(a, order, Layout::packed(order));
    refine(cx, simd, a, vectors.reborrow(), values, level * scale.inward, tolerance, None)?;

    ascending.copy_from_slice(values);
    ascending.sort_unstable_by(f64::total_cmp);
    let indices = wanted.among(ascending, scale);
    output.take(
        cx,
        &indices,
        0,
        values,
        Some(vectors.block(top..top + order, 0..order).into_ref()),
    )?;
    scale.restore(order, &ascending[indices.clone()], output.values)?;
    if form != Form::AxBx {
        finish(output, indices.len())?;
    }
    Ok(Solution { indices, norm })
}
