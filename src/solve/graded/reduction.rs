//! Householder's reduction of a sorted matrix, and the test of whether it has kept the digits.
//!
//! The reduction follows the Krylov sequence of its first vector. From a random one that is graded like
//! the rows, that meets the large eigenvalues first, and no reflector mixes a large row into a much
//! smaller one. That fails after a run of rows of one size, and costs a little at large orders. So the
//! backward error `A - Q T Q'` is applied to a few random vectors (Freivalds, 1977). If it is small
//! beside each row's own diagonal element, then so is each eigenvalue's error beside its own scale.

use super::products::{Left, Products, Strips, list};
use super::sorted::Sorted;
use crate::error::Result;
use crate::float::larger;
use crate::kernel::symmetric::multiply_vector;
use crate::kernel::vector::copy_scaled;
use crate::kernel::{Simd, vectorized};
use crate::panels::Panels;
use crate::random::Random;
use crate::reduction::{self, BlockReflectors, Negligible, graded};
use crate::runtime::{Context, tuning};
use crate::scale::Scale;
use crate::solve::gather::Planned;
use crate::solve::plan::blocked_columns;
use crate::tolerance::{CONDITION, Tolerance, ordinary_error};
use crate::tridiagonal::{Split, TridiagonalRef, count_scaled_under, solve_shifted};
use crate::view::{LowerRef, MatMut};

/// The random vectors of the test. One might miss an error by cancellation.
const PROBES: usize = 4;

/// `A = Q T Q'`, in the unit of the sorted matrix. The first vector was the first column of a matrix with
/// one more row, and so the reflectors have that row too.
pub struct Reduction<'a, S: Simd> {
    simd: S,
    q: BlockReflectors<'a, S>,
    pub t: TridiagonalRef<'a>,
}

/// A number of either sign that cannot hide a row by being small.
fn near_one(random: &mut Random) -> f64 {
    let x = random.uniform();
    x + 0.7_f64.copysign(x)
}

/// The reflectors and the form.
pub fn reduce<'w, S: Simd<Real = f64>>(
    cx: &Context<'w>,
    simd: S,
    sorted: &Sorted,
) -> Result<(Panels<'w, S>, TridiagonalRef<'w>)> {
    let (order, largest) = (sorted.order(), larger(sorted.sizes[0], f64::MIN_POSITIVE));
    let scale = Scale::raising::<f64>(largest, graded::HEIGHT);
    let mut panels = Panels::zeros(cx, order + 1)?;
    let (mut bordered, matrix, mut random) =
        (panels.lower_mut(), sorted.lower(), Random::default());
    let start = &mut bordered.column_mut(0)[1..];
    let (unit, root) = (largest * scale.inward, |size: f64| size.sqrt() / largest.sqrt());
    if order < tuning::STEEP_START_FROM {
        start
            .iter_mut()
            .zip(sorted.sizes)
            .for_each(|(x, &size)| *x = near_one(&mut random) * root(size) * unit);
    } else {
        // Its weights then fall as the eigenvalues' cubes, or as their squares where roundings would hide that.
        let is_narrow = sorted.least_diagonal() > f64::EPSILON / 4.0 * largest;
        let seed = cx.workspace.zeros(order)?;
        for (x, &size) in seed.iter_mut().zip(sorted.sizes) {
            *x = near_one(&mut random) * if is_narrow { root(size) } else { 1.0 };
        }
        (0..order)
            .step_by(S::GROUP)
            .for_each(|j| multiply_vector(simd, matrix, [j, j + S::GROUP], seed, start));
        start.iter_mut().for_each(|x| *x *= scale.inward);
    }
    vectorized!(simd, {
        for j in 0..order {
            copy_scaled(simd, bordered.column_mut(j + 1), scale.inward, matrix.column(j));
        }
    });
    let (blocked, negligible) = (blocked_columns(order + 1), Negligible::under(graded::NEGLIGIBLE));
    let form = reduction::one_stage(cx, simd, &mut panels, blocked, negligible)?;
    let [diagonal, off_diagonal] = [form.diagonal, form.off_diagonal].map(|part| {
        part.iter_mut().for_each(|x| *x *= scale.outward);
        &part[1..]
    });
    Ok((panels, TridiagonalRef { diagonal, off_diagonal }))
}

impl<'a, S: Simd<Real = f64>> Reduction<'a, S> {
    /// From what [`reduce`] gave.
    pub fn new(
        cx: &Context<'a>,
        simd: S,
        reflectors: &'a Panels<S>,
        t: TridiagonalRef<'a>,
    ) -> Result<Self> {
        let reflectors = reflectors.lower();
        Ok(Self { simd, q: BlockReflectors::new(cx, simd, reflectors, 1)?, t })
    }

    /// Estimates the 2-norm of `E = D (A - Q T Q') D`, where `D` scales `A` to a unit diagonal. That bounds
    /// each eigenvalue's error over its own scale. Random vectors give the length of each row of `E`, and one
    /// step of the power method finds errors that several rows share.
    fn backward_error(&self, cx: &Context, matrix: LowerRef<f64>) -> Result<f64> {
        let (order, mut random) = (matrix.order(), Random::default());
        let probes = cx.workspace.zeros::<[f64; PROBES]>(order)?;
        probes.as_flattened_mut().fill_with(|| near_one(&mut random) / (PROBES as f64).sqrt());
        let square = |row: &[f64; PROBES]| row.iter().map(|x| x * x).sum::<f64>();
        cx.scope(|cx| self.apply_error(cx, matrix, probes))?;
        let row = probes.iter().map(square).fold(0.0, larger);
        let whole: f64 = probes.iter().map(square).sum();
        if whole == 0.0 {
            return Ok(0.0);
        }
        probes.as_flattened_mut().iter_mut().for_each(|x| *x /= whole.sqrt());
        cx.scope(|cx| self.apply_error(cx, matrix, probes))?;
        let power: f64 = probes.iter().map(square).sum();
        // An overflow leaves NaN, which counts as the worst.
        Ok(if power < row { row } else { power }.min(1.0).sqrt())
    }

    /// Multiplies the probes by `E`.
    fn apply_error(
        &self,
        cx: &Context,
        matrix: LowerRef<f64>,
        probes: &mut [[f64; PROBES]],
    ) -> Result<()> {
        let (order, width) = (matrix.order(), PROBES.max(S::LANES));
        let (x, y) = cx.workspace.zeros(2 * (order + 1) * width)?.split_at_mut((order + 1) * width);
        let root = |i: usize| matrix.column(i)[0].abs().sqrt();
        let scaled = |x: [f64; PROBES], i: usize| {
            let unit = 1.0 / root(i);
            x.map(|x| if x == 0.0 { 0.0 } else { x * unit })
        };
        for (i, row) in
            x.chunks_exact_mut(width).skip(1).enumerate().filter(|(i, _)| root(*i) > 0.0)
        {
            row[..PROBES].copy_from_slice(&scaled(probes[i], i));
        }
        Left::Symmetric(matrix).apply(self.simd, &x[width..], &mut y[width..], width);
        self.q.apply_transposed(x, width);
        let mut above = [0.0; PROBES];
        for (i, (on, below)) in self.t.iter().enumerate() {
            let (row, rest) = x[(i + 1) * width..].split_at_mut(width);
            for k in 0..PROBES {
                let next = rest.get(k).map_or(0.0, |next| below * next);
                (row[k], above[k]) = (above[k] + on * row[k] + next, below * row[k]);
            }
        }
        self.q.apply(x, width);
        for (i, (x, y)) in x.chunks_exact(width).zip(y.chunks_exact(width)).skip(1).enumerate() {
            probes[i] = scaled(std::array::from_fn(|k| x[k] - y[k]), i);
        }
        Ok(())
    }

    /// The tolerance for the form, if its eigenvalues and vectors are as good as the matrix's.
    pub fn certify(
        &self,
        cx: &Context,
        sorted: &Sorted,
        tolerance: Tolerance,
    ) -> Result<Option<Tolerance>> {
        // No error is small beside a diagonal element that is zero.
        if sorted.least_diagonal() == 0.0 {
            return Ok(None);
        }
        let error = cx.scope(|cx| self.backward_error(cx, sorted.lower()))?;
        let is_well_conditioned =
            || count_scaled_under(self.t, ordinary_error::<f64>() / tolerance.relative) == 0;
        let is_accurate = error <= tolerance.scaled
            && (error * CONDITION <= tolerance.relative || is_well_conditioned());
        // That error is about one rounding of the form's own scales, and solving it may cost several.
        let is_for_form = error * ordinary_error::<f64>() > tolerance.scaled * f64::EPSILON;
        Ok(is_accurate.then_some(Tolerance { is_for_form, ..tolerance }))
    }

    /// Fills `vectors` with those of the pairs that `split` has selected, and returns the value of each column.
    pub fn pairs<'w>(
        &self,
        cx: &Context<'w>,
        mut split: Split,
        mut vectors: MatMut<f64>,
    ) -> Result<&'w mut [f64]> {
        let (simd, order, count) = (self.simd, vectors.rows(), vectors.columns());
        let values = cx.workspace.zeros(count)?;
        cx.scope(|cx| {
            let blocks = Planned::new(cx, simd, &split, false)?;
            let spectrum = blocks.eigenpairs_in(cx, simd, &mut split, vectors.reborrow())?.spectrum;
            for (value, &column) in spectrum.values.iter().zip(&*spectrum.columns) {
                values[column as usize] = value * split.scale.outward;
            }
            let columns = list(cx, count, vectors.into_columns())?;
            Products { cx, simd }.map(
                None,
                columns,
                order + 1,
                &|Strips { x, y, width, .. }| {
                    y[*width..].copy_from_slice(&x[..order * *width]);
                    self.q.apply(y, *width);
                    y.copy_within(*width.., 0);
                },
            )
        })?;
        Ok(values)
    }

    /// Multiplies `y` by the inverse of `Q T Q' - shift I`, and spoils `x`. Both have a row to spare.
    pub fn solve(&self, shift: f64, Strips { x, y, width, .. }: &mut Strips) {
        y.copy_within(..self.t.order() * *width, *width);
        self.q.apply_transposed(y, *width);
        solve_shifted(self.t, shift, &mut y[*width..], *width, x);
        self.q.apply(y, *width);
        y.copy_within(*width.., 0);
    }
}
