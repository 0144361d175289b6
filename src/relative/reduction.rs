//! Householder reduction `A = Q T Q'` of a sorted matrix, and a test of its backward error.
//!
//! The columns of `Q` span the Krylov subspaces of the first one. If that is a random vector graded like the rows, the
//! large eigenvalues are met first, and no reflector mixes a large row into a much smaller one. This fails after a run
//! of rows of equal size, and loses a little accuracy at large orders. So the backward error `E = A - Q T Q'` is
//! applied to a few random vectors (Freivalds, 1977). If `E(i, j)` is small beside `sqrt(|a(i, i) a(j, j)|)`, then each
//! eigenvalue's error is small beside its own scale.

use super::products::{Left, Strips, list, map_columns};
use super::sorted::{Sorted, as_stored};
use crate::error::Result;
use crate::float::larger;
use crate::normwise::gather::Planned;
use crate::normwise::plan::{Goal, Plan, Task};
use crate::random::Random;
use crate::reduction::{Negligible, Options, Orthogonal, Stages, graded};
use crate::runtime::{Context, tuning};
use crate::scalar::Field;
use crate::scale::Scale;
use crate::steps::Steps;
use crate::tolerance::{CONDITION, Tolerance, normwise_error};
use crate::tridiagonal::{Pairs, Split, TridiagonalRef, count_scaled_under, solve_shifted};
use crate::view::{LowerRef, MatMut};
use std::marker::PhantomData;
use std::ops::Range;

/// The number of random vectors in the test. A single one might miss an error by cancellation.
const PROBES: usize = 4;

/// Four probes underestimate an error of rank 1 by more than this factor once in 500 times, and others less often.
const FROBENIUS_MARGIN: f64 = 4.0;

/// `A = Q T Q'`, in the unit of the sorted matrix. To make the first column of `Q` a multiple of a chosen vector `v`,
/// the bordered matrix `[0 v'; v A]` is reduced. So the strips that `Q` multiplies start with a spare component.
pub struct BorderedReduction<'a, C> {
    q: &'a dyn Orthogonal<f64>,
    pub t: TridiagonalRef<'a>,
    scalar: PhantomData<C>,
}

/// A random number of either sign, with magnitude at least 0.7, so that no row gets a negligible weight.
fn near_one(random: &mut Random) -> f64 {
    let x = random.uniform();
    x + 0.7_f64.copysign(x)
}

/// Fills the border with a random vector that is graded like the rows.
fn choose_first_vector<C: Field>(cx: &Context, sorted: &mut Sorted<C>, largest: f64) -> Result<()> {
    let (order, sizes, mut random) = (sorted.order(), sorted.sizes, Random::default());
    let root = |size: f64| size.sqrt() / largest.sqrt();
    if order < tuning::STEEP_START_FROM {
        for (x, &size) in sorted.bordered[1..].iter_mut().zip(sizes) {
            *x = (near_one(&mut random) * root(size) * largest).into();
        }
        return Ok(());
    }
    // Start from `A x`. With `x(i)` of order `sqrt(size(i))`, the squared component along each eigenvector is of order
    // `|λ|³`. If rounding errors would swamp that, `x(i)` is of order 1, which gives `λ²`.
    let is_mild = sorted.least_diagonal() > f64::EPSILON / 4.0 * largest;
    let (width, length) = (Steps::<f64>::new(cx).lanes(), C::PARTS * Steps::<f64>::new(cx).lanes());
    let (x, y) = cx.workspace.zeros(2 * order * length)?.split_at_mut(order * length);
    for (x, &size) in x.iter_mut().step_by(length).zip(sizes) {
        *x = near_one(&mut random) * if is_mild { root(size) } else { 1.0 };
    }
    Left::Hermitian(sorted.lower()).apply(cx.settings.kernel, x, y, width);
    for (x, rows) in sorted.bordered[1..].iter_mut().zip(y.chunks_exact(length)) {
        *x = C::from_parts(rows[0], rows[length - width]);
    }
    Ok(())
}

impl<'a, C: Field> BorderedReduction<'a, C> {
    pub fn new(cx: &Context<'a>, sorted: &mut Sorted<C>) -> Result<Self> {
        // Reserve workspace for order n + 1 and the n / 16 vectors that can be refined alone.
        let task = Task::dense::<C, f64>(
            cx,
            sorted.order() + 1,
            Goal::Pairs,
            sorted.order() / tuning::REFINED_ALONE_SHARE,
        );
        let stages = Stages::One { blocked_columns: task.blocked_columns() };
        Plan { stages: Some(stages), ..Plan::new(task) }.begin::<f64>(cx, || [0; 2]);

        let largest = larger(sorted.sizes[0], f64::MIN_POSITIVE);
        cx.scope(|cx| choose_first_vector(cx, sorted, largest))?;
        let (scale, negligible) = (
            Scale::raising::<f64>(largest, graded::MAX_EXPONENT),
            Negligible::under(graded::NEGLIGIBLE),
        );
        let options = Options {
            factor: scale.inward,
            negligible,
            stages,
            from_last_row: false,
            keeps_q: true,
        };
        let (t, q) =
            Steps::<f64>::new(cx).tridiagonalize(cx, as_stored(sorted.bordered, false), options)?;
        let [diagonal, off_diagonal] = [t.diagonal, t.off_diagonal].map(|part| {
            part.iter_mut().for_each(|x| *x *= scale.outward);
            &part[1..]
        });
        Ok(Self {
            q: q.expect("it was asked for"),
            t: TridiagonalRef { diagonal, off_diagonal },
            scalar: PhantomData,
        })
    }

    /// Estimates the 2-norm of `E = D (A - Q T Q') D`, where `D` scales `A` to a unit diagonal. That bounds
    /// each eigenvalue's error over its own scale. Random vectors give the length of each row of `E`, and so its
    /// Frobenius norm. Unless that bound `suffices`, one step of the power method finds the errors that rows share.
    fn backward_error(
        &self,
        cx: &Context,
        matrix: LowerRef<C>,
        suffices: &dyn Fn(f64) -> bool,
    ) -> Result<f64> {
        let (order, mut random) = (matrix.order(), Random::default());
        let probes = cx.workspace.zeros::<[f64; PROBES]>(C::PARTS * order)?;
        probes.as_flattened_mut().fill_with(|| near_one(&mut random) / (PROBES as f64).sqrt());
        let square = |row: &[f64; PROBES]| row.iter().map(|x| x * x).sum::<f64>();
        cx.scope(|cx| self.apply_error(cx, matrix, probes))?;
        let row = probes.iter().map(square).fold(0.0, larger);
        let whole: f64 = probes.iter().map(square).sum();
        if suffices(FROBENIUS_MARGIN * whole.sqrt()) {
            return Ok(FROBENIUS_MARGIN * whole.sqrt());
        }
        let unit = 1.0 / whole.sqrt();
        probes.as_flattened_mut().iter_mut().for_each(|x| *x *= unit);
        cx.scope(|cx| self.apply_error(cx, matrix, probes))?;
        let power: f64 = probes.iter().map(square).sum();
        // An overflow leaves NaN, which `min` replaces by 1, the largest error.
        Ok(if power < row { row } else { power }.min(1.0).sqrt())
    }

    /// Multiplies the probes by `E`.
    fn apply_error(
        &self,
        cx: &Context,
        matrix: LowerRef<C>,
        probes: &mut [[f64; PROBES]],
    ) -> Result<()> {
        let width = PROBES.max(Steps::<f64>::new(cx).lanes());
        // One component occupies `length` elements of a strip. The real `T` acts on its real and imaginary parts alike.
        let (order, length) = (matrix.order(), C::PARTS * width);
        let (x, y) =
            cx.workspace.zeros(2 * (order + 1) * length)?.split_at_mut((order + 1) * length);
        let root = |row: usize| matrix.column(row / C::PARTS)[0].re().abs().sqrt();
        let scaled = |x: [f64; PROBES], row: usize| {
            let unit = 1.0 / root(row);
            x.map(|x| if x == 0.0 { 0.0 } else { x * unit })
        };
        for (i, row) in
            x[length..].chunks_exact_mut(width).enumerate().filter(|(i, _)| root(*i) > 0.0)
        {
            row[..PROBES].copy_from_slice(&scaled(probes[i], i));
        }
        Left::Hermitian(matrix).apply(
            cx.settings.kernel,
            &mut x[length..],
            &mut y[length..],
            width,
        );
        self.q.apply_adjoint(x, width);
        for part in 0..C::PARTS {
            let mut above = [0.0; PROBES];
            for (i, (on, below)) in self.t.iter().enumerate() {
                let rows = &mut x[(i + 1) * length + part * width..];
                for k in 0..PROBES {
                    let next = rows.get(length + k).map_or(0.0, |next| below * next);
                    (rows[k], above[k]) = (above[k] + on * rows[k] + next, below * rows[k]);
                }
            }
        }
        self.q.apply(x, width);
        for (i, (x, y)) in
            x[length..].chunks_exact(width).zip(y[length..].chunks_exact(width)).enumerate()
        {
            probes[i] = scaled(std::array::from_fn(|k| x[k] - y[k]), i);
        }
        Ok(())
    }

    /// The tolerance for solving `T`, or `None` if the backward error is too large for the eigenpairs of `T` to give
    /// those of `A` within `tolerance`.
    pub fn certify(
        &self,
        cx: &Context,
        sorted: &Sorted<C>,
        tolerance: Tolerance,
    ) -> Result<Option<Tolerance>> {
        // No error is small beside a diagonal element that is zero.
        if sorted.least_diagonal() == 0.0 {
            return Ok(None);
        }
        let is_well_conditioned =
            || count_scaled_under(self.t, normwise_error::<f64>() / tolerance.relative) == 0;
        let suffices = |error: f64| {
            error <= tolerance.scaled
                && (error * CONDITION <= tolerance.relative || is_well_conditioned())
        };
        let error = cx.scope(|cx| self.backward_error(cx, sorted.lower(), &suffices))?;
        // `error` is about `eps` times the own scales of `T` over those of `A`. Solving `T` may err several times as
        // much, so its eigenvalues must be confirmed if that would exceed the tolerance.
        let is_after_reduction = error * normwise_error::<f64>() > tolerance.scaled * f64::EPSILON;
        Ok(suffices(error).then_some(Tolerance { is_after_reduction, ..tolerance }))
    }

    /// Solves for the pairs that `split` has selected, each of which needs a column of `vectors`. Those in the places
    /// `kept` of that selection end in the first columns, with the value of each column in `values`.
    pub fn pairs(
        &self,
        cx: &Context,
        mut split: Split,
        kept: Range<usize>,
        values: &mut [f64],
        mut vectors: MatMut<C>,
    ) -> Result<()> {
        let (order, count) = (vectors.rows(), kept.len());
        // The real vectors of `T` are found at the top of the columns.
        let z = vectors.reborrow().into_reals().block(0..order, 0..split.count());
        let Pairs { spectrum, vectors: mut z, .. } =
            Planned::new::<f64>(cx, &split, false)?.eigenpairs_in(cx, &mut split, z)?;
        let places = cx.workspace.zeros::<usize>(count)?;
        places.iter_mut().zip(kept).for_each(|(place, k)| *place = k);
        // In the order of their columns, no vector is overwritten before it has moved.
        places.sort_unstable_by_key(|&k| spectrum.columns[k]);
        for (j, &k) in places.iter().enumerate() {
            values[j] = spectrum.values[k] * split.scale.outward;
            let column = spectrum.columns[k] as usize;
            if column != j {
                let (to, from) = z.two_columns_mut(j, column);
                to.copy_from_slice(from);
            }
        }
        map_columns(
            cx,
            None,
            list(cx, count, vectors.into_columns().take(count))?,
            order + 1,
            &|Strips { x, y, width, .. }| {
                let length = C::PARTS * *width;
                for (component, row) in
                    y[length..].chunks_exact_mut(length).zip(x.chunks_exact(*width))
                {
                    component[..*width].copy_from_slice(row);
                }
                self.q.apply(y, *width);
                y.copy_within(length.., 0);
            },
        )
    }

    /// `y := inv(Q T Q' - shift I) y`, with `x` as scratch. Both strips must have room for n + 1 components.
    pub fn solve(&self, shift: f64, Strips { x, y, width, .. }: &mut Strips) {
        let length = C::PARTS * *width;
        y.copy_within(..self.t.order() * length, length);
        self.q.apply_adjoint(y, *width);
        solve_shifted(self.t, shift, &mut y[length..], length, x);
        self.q.apply(y, *width);
        y.copy_within(length.., 0);
    }
}
