//! A Hermitian problem by the methods that err by roundings of the norm.

use crate::error::{Fault, Result};
use crate::float::{Float, larger};
use crate::kernel::product::strip_width;
use crate::kernel::transpose::{columns_to_strip, strip_to_columns};
use crate::kernel::triangular::{self, Operator};
use crate::kernel::vector::Largest;
use crate::kernel::{Simd, Vector, vectorized};
use crate::panels::Panels;
use crate::pencil::hermitian::{self, Parts, identity, padded_height};
use crate::pencil::{Factor, Form};
use crate::reduction::BlockReflectors;
use crate::reduction::hermitian::HermitianPanels;
use crate::runtime::{Context, bytes, float_env, matrix_bytes, tuning};
use crate::solve::generalized::choose_underflow;
use crate::solve::input::{Size, largest_in_columns};
use crate::solve::plan::{Plan, Task, blocked_columns};
use crate::solve::request::{Arrays, Operands, Problem, Request, Solution, Vectors};
use crate::solve::shape::{MILD_SPAN, Shape, has_row_under, small_rows};
use crate::solve::standard::standard;
use crate::tolerance::small_fraction;
use crate::view::{Hermitian, MatMut, MatRef, Unaligned};
use num_complex::Complex64;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// `A`, with the `B` of a generalised problem.
#[derive(Clone, Copy)]
pub struct Pencil<'a, R> {
    pub a: Hermitian<'a, R>,
    pub b: Option<(Hermitian<'a, R>, Form)>,
}

impl<'a, R: Float> Pencil<'a, R> {
    pub fn of(operands: &'a Operands<R>) -> Self {
        let complex = |matrix| match matrix {
            Problem::Hermitian(matrix) => matrix,
            _ => unreachable!("both matrices are complex"),
        };
        Self { a: complex(operands.a()), b: operands.b().map(|(b, form)| (complex(b), form)) }
    }

    /// For each row, the factor that `A` takes when `B` is scaled to a unit diagonal.
    pub fn units<'w>(&self, cx: &Context<'w>) -> Result<&'w [f64]> {
        let units = cx.workspace.zeros(self.a.order())?;
        for (i, unit) in units.iter_mut().enumerate() {
            *unit = match self.b {
                None => 1.0,
                Some((b, Form::AxBx)) => b.diagonal(i).sqrt().recip(),
                Some((b, _)) => b.diagonal(i).sqrt(),
            };
        }
        Ok(units)
    }

    /// Whether a row is small beside `A`, whose largest part is `largest`, or beside a standard matrix that has `grown`.
    fn has_small_rows<T: Float>(&self, cx: &Context, largest: f64, grown: f64) -> Result<bool> {
        let (a, order, units) = (self.a, self.a.order(), self.units(cx)?);
        let scaled = |i: usize, j: usize| {
            let Complex64 { re, im } = a.element(i, j);
            larger(re.abs(), im.abs()) * units[i] * units[j]
        };
        let least_unit = units.iter().fold(f64::MAX, |least, &unit| least.min(unit));
        let largest =
            (0..order).map(|i| scaled(i, i)).fold(largest * least_unit * least_unit, larger);
        // See `shape::overlap`.
        let middle = |b: Hermitian<R>| {
            (0..order)
                .map(|j| (b.element(j, order / 2) * units[j] * units[order / 2]).norm_sqr())
                .sum()
        };
        let grown =
            grown * self.b.filter(|(_, form)| *form == Form::AxBx).map_or(1.0, |(b, _)| middle(b));
        let small = grown * small_fraction::<R, T>().min(1.0 / MILD_SPAN);
        Ok(small_rows::<R, T>(cx, order, &scaled, largest).is_some()
            || grown > 2.0 * largest && has_row_under(cx, order, &scaled, largest, small))
    }
}

/// The largest real or imaginary part, unless one is not finite.
pub fn largest_part<S: Simd, R: Float>(cx: &Context, simd: S, matrix: Hermitian<R>) -> Result<f64> {
    let diagonal = (0..matrix.order()).map(|j| matrix.diagonal(j).abs().to_bits()).max();
    let beside = largest_in_columns(cx, simd, matrix.order(), |j| matrix.off_diagonal(j));
    let largest = beside
        .zip(diagonal)
        .map(|(beside, diagonal)| f64::from_bits(diagonal.max(beside.to_bits())));
    largest
        .filter(|largest| largest.is_finite())
        .ok_or_else(|| Fault::first_not_finite(matrix.entries()))
}

/// Cholesky's factor of `b`.
pub fn factor_of<'w, S: Simd, R: Float>(
    cx: &Context<'w>,
    simd: S,
    b: Hermitian<R>,
) -> Result<Factor<'w, S>> {
    let mut factor = identity(cx, b.order())?;
    cx.scope(|cx| Parts::factorize(cx, simd, b, &mut factor).map(drop))?;
    Ok(factor)
}

/// The standard matrix, scaled, and how it was turned.
struct Standard<'w, S: Simd> {
    panels: HermitianPanels<'w, S>,
    size: Size,
    /// The reduction leaves its first row real. As in LAPACK, that is the last if the upper triangle is given.
    is_reversed: bool,
    /// Such a matrix keeps every digit, and the order of its ties.
    is_tridiagonal: bool,
    factor: Option<(Form, Factor<'w, S>)>,
}

impl<S: Simd> Standard<'_, S> {
    fn take<T: Float>(&mut self, matrix: Hermitian<T>, largest: f64) {
        self.size = Size::of::<S::Real>(largest);
        self.panels.fill(matrix, self.size.scale.inward, self.is_reversed);
    }
}

/// If it `keeps_digits`, it declines a problem with small rows: it writes nothing, and returns `None`.
pub fn solve<S: Simd, R: Float>(
    cx: &Context,
    simd: S,
    keeps_digits: bool,
    request: &Request,
    operands: &mut Operands<R>,
) -> Result<Option<Solution>> {
    let (order, pencil @ Pencil { a, b }) = (request.order, Pencil::of(operands));
    let b_largest =
        b.map(|(b, _)| largest_part(cx, simd, b)).transpose().map_err(Fault::in_metric)?;
    // B is factorised, or refused, whatever A holds.
    let largest = largest_part(cx, simd, a);
    let is_tridiagonal = a.is_banded(1) && b.is_none_or(|(b, _)| b.is_banded(0));
    let is_screened = keeps_digits && !is_tridiagonal;
    let has_positive_diagonal = b.is_none_or(|(b, _)| (0..order).all(|i| b.diagonal(i) > 0.0));
    if let Ok(largest) = largest
        && is_screened
        && has_positive_diagonal
        && pencil.has_small_rows::<S::Real>(cx, largest, 0.0)?
    {
        return Ok(None);
    }
    begin::<S, R>(cx, request, b.map(|(_, form)| form));

    let (panels, size) = (HermitianPanels::zeros(cx, order)?, Size::of::<S::Real>(1.0));
    let is_reversed = a.is_upper && !is_tridiagonal;
    let mut problem = Standard { panels, size, is_reversed, is_tridiagonal, factor: None };
    if let Some(((b, form), b_largest)) = b.zip(b_largest) {
        let least = (0..order).map(|i| b.diagonal(i)).fold(b_largest, f64::min);
        let underflow =
            choose_underflow::<S::Real>(form, largest.unwrap_or(0.0), [least, b_largest]);
        let largest = match largest {
            Ok(largest) => largest,
            Err(fault) => {
                let factor = float_env::with(underflow, || factor_of(cx, simd, b))?;
                operands.leave_factor(factor.lower());
                return Err(fault);
            }
        };
        let mut factor = identity(cx, order)?;
        let is_declined = cx.scope(|cx| {
            let parts = float_env::with(underflow, || Parts::factorize(cx, simd, b, &mut factor))?;
            let matrix =
                float_env::with(underflow, || parts.standard_matrix(cx, simd, (form, &factor), a))?;
            problem.take(matrix, largest_part(cx, simd, matrix).map_err(|_| Fault::OUT_OF_RANGE)?);
            let grown = (0..order).map(|i| matrix.diagonal(i).abs()).fold(0.0, larger);
            Ok(is_screened && pencil.has_small_rows::<S::Real>(cx, largest, grown)?)
        })?;
        if is_declined {
            return Ok(None);
        }
        problem.factor = Some((form, factor));
    } else {
        problem.take(a, largest?);
    }

    let solution = if const { S::Real::BITS == 32 } {
        problem.solve::<R, f32>(cx, simd, keeps_digits, request, operands)?
    } else {
        problem.solve::<R, Unaligned>(cx, simd, keeps_digits, request, operands)?
    };
    problem.factor.into_iter().for_each(|(_, factor)| operands.leave_factor(factor.lower()));
    Ok(Some(solution))
}

/// Logs the plan, which is that of the real form after a reduction in one stage, and reserves the workspace.
fn begin<S: Simd, R: Float>(cx: &Context, request: &Request, form: Option<Form>) {
    let plan = Plan::new(Task { shape: Shape::Tridiagonal, ..Task::of::<S, R>(request) });
    let (order, threads) = (plan.task.order, cx.team.threads());
    if order <= tuning::UNROLLED_UP_TO && !cx.settings.verbose {
        return;
    }
    let height = padded_height::<S>(order);
    let factor = form.map_or(0, |_| Panels::<S>::workspace(height));
    let congruence = form.map_or(0, |form| hermitian::workspace::<S>(order, form, threads));
    let vectors = matrix_bytes::<S::Real>(order, request.wanted.most(order))
        + Panels::<S>::workspace(2 * order)
        + BlockReflectors::<S>::workspace(2 * order)
        + bytes::<S::Real>(threads * height * strip_width::<S>());
    let solver = plan.workspace::<S>(threads)
        + 6 * bytes::<f64>(order)
        + if request.with_vectors { vectors } else { 0 };
    let blocked = blocked_columns(order);
    // The solver takes the memory that the congruence has given back.
    let total = HermitianPanels::<S>::workspace(order, blocked) + factor + congruence.max(solver);
    let [_, values, twisted] = plan.names();
    cx.record_plan([if blocked > 0 { "blocked" } else { "fused" }, values, twisted], total);
    cx.workspace.reserve(total);
}

impl<S: Simd> Standard<'_, S> {
    /// `T` is as wide as `S::Real`.
    fn solve<R: Float, T: Float>(
        &mut self,
        cx: &Context,
        simd: S,
        keeps_digits: bool,
        request: &Request,
        operands: &mut Operands<R>,
    ) -> Result<Solution> {
        let (order, scale) = (request.order, self.size.scale);
        let (mut form, phases) =
            self.panels.reduce(cx, simd, self.size.negligible, blocked_columns(order))?;
        // As in LAPACK, a vector's last component is real if the upper triangle is given.
        if self.is_tridiagonal && Pencil::of(operands).a.is_upper {
            let last = std::mem::replace(&mut phases[order - 1], Complex64::ONE);
            phases[..order - 1].iter_mut().for_each(|phase| *phase *= last.conj());
        }
        // The solver would take rows of rounding errors for those of a graded matrix.
        if !self.is_tridiagonal {
            form.clear_under(S::Real::ULP / 2.0);
        }
        let parts = cx.workspace.zeros::<T>(2 * order)?;
        parts
            .iter_mut()
            .zip(form.diagonal.iter().chain(&*form.off_diagonal))
            .for_each(|(to, &x)| *to = T::of(x));
        let problem = Problem::Tridiagonal {
            diagonal: &parts[..order],
            off_diagonal: &parts[order..2 * order - 1],
        };
        let real = Request::new(problem, request.wanted.times(scale.inward), request.with_vectors);
        let real = Request {
            abstol: if self.is_tridiagonal { request.abstol * scale.inward } else { 0.0 },
            ends_in_f32: R::BITS == 32,
            ..real
        };
        let mut pairs = Arrays::<T>::for_request(cx.workspace, &real)?;
        let solution = cx.keeping_digits(keeps_digits, |cx| {
            cx.scope(|cx| standard(cx, &real, &mut Operands::new(problem, None, &mut pairs)))
        })?;

        let count = solution.indices.len();
        let (values, vectors) = operands.results(count)?;
        form.diagonal.iter_mut().zip(&*pairs.values).for_each(|(to, x)| *to = x.wide());
        scale.restore(order, &form.diagonal[..count], values)?;
        if let (Some(Vectors::Columns(target)), Some(source), 1..) = (vectors, pairs.vectors, count)
        {
            self.transform_back(cx, simd, phases, source.into_ref(), target)?;
        }
        Ok(solution)
    }

    /// Gives the real vectors their phases, and takes them through the reflectors and the factor.
    fn transform_back<R: Float, T: Float>(
        &mut self,
        cx: &Context,
        simd: S,
        phases: &[Complex64],
        source: MatRef<T>,
        target: MatMut<R>,
    ) -> Result<()> {
        let (order, full_width, triangle) =
            (phases.len(), strip_width::<S>(), self.panels.real_reflectors(cx)?);
        let reflectors = BlockReflectors::new(cx, simd, triangle.lower(), 1)?;
        let (factor, is_reversed, height) =
            (&self.factor, self.is_reversed, padded_height::<S>(order));
        let threads = cx.team.threads().min(target.columns().div_ceil(full_width));
        let strips = cx.workspace.zeros(threads * height * full_width)?;
        let has_overflowed = AtomicBool::new(false);
        let blocks = (0..).step_by(full_width).zip(target.column_blocks(full_width));
        cx.team.drain_among(threads, blocks, strips, |(first, block), strip| {
            let width = if factor.is_some() {
                full_width
            } else {
                block.columns().next_multiple_of(S::LANES)
            };
            let strip = &mut strip[..height * width];
            columns_to_strip(simd, strip, width, block.columns(), |j| {
                (source.column(first + j), S::Real::ONE)
            });
            give_phases(simd, strip, width, phases);
            reflectors.apply(strip, width);
            if is_reversed {
                let (top, bottom) = strip[..2 * order * width].split_at_mut(order / 2 * 2 * width);
                top.chunks_exact_mut(2 * width)
                    .zip(bottom.rchunks_exact_mut(2 * width))
                    .for_each(|(x, y)| x.swap_with_slice(y));
            }
            if let Some((form, factor)) = factor {
                let operator =
                    if *form == Form::BAx { Operator::Plain } else { Operator::InverseTranspose };
                strip[2 * order * width..].fill(S::Real::ZERO);
                triangular::apply(simd, operator, factor.lower(), 0, strip);
                let strip = &*strip;
                let largest = vectorized!(simd, {
                    let mut largest = Largest::new(simd);
                    largest.include(strip);
                    largest.finite()
                });
                has_overflowed
                    .fetch_or(largest.is_none_or(|largest| largest > R::LARGEST), Relaxed);
            }
            strip_to_columns(simd, block, S::Real::ONE, strip, width);
        });
        if has_overflowed.into_inner() { Err(Fault::OUT_OF_RANGE) } else { Ok(()) }
    }
}

/// Makes each real row of the strip two rows, which are the parts of its product with its phase.
fn give_phases<S: Simd>(simd: S, strip: &mut [S::Real], width: usize, phases: &[Complex64]) {
    vectorized!(simd, {
        for (i, phase) in phases.iter().enumerate().rev() {
            for lane in (0..width).step_by(S::LANES) {
                let x = simd.load(&strip[i * width + lane..]);
                for (row, part) in [(2 * i, phase.re), (2 * i + 1, phase.im)] {
                    // Adding zero leaves no minus zero.
                    let product = simd.zero().plus_product(x, simd.constant(part));
                    simd.store(&mut strip[row * width + lane..], product);
                }
            }
        }
    })
}
