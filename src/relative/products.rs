//! Products of real or complex matrices that are lists of columns, so that choosing or reordering columns copies
//! nothing. The right factor is taken a strip at a time (see `kernel::product`), and the left streams past.
//!
//! A complex strip has a row of real parts and a row of imaginary parts for each component. The real kernels
//! multiply it in two passes, with no more arithmetic than complex ones would need:
//!
//! ```text
//!     Z c = Z re(c) + i Z im(c)          Z' x = <Z, x> + i <Z, -i x>
//! ```
//!
//! Here `<z, x>` is the inner product of two complex vectors that are seen as real ones of twice the length.

use crate::cpu::Kernel;
use crate::error::Result;
use crate::float::larger;
use crate::kernel::multiply::ByColumn;
use crate::kernel::transpose::transpose_strip;
use crate::kernel::{Simd, inlined, with_simd};
use crate::pencil::Form;
use crate::runtime::Context;
use crate::scalar::Field;
use crate::steps::Steps;
use crate::view::{LowerRef, MatMut};
use bytemuck::{cast_slice, cast_slice_mut};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub type Column<'a, C> = &'a mut [C];

/// Columns of zeros with these lengths, one after another.
pub fn zeros<'w, C: Field>(
    cx: &Context<'w>,
    lengths: impl ExactSizeIterator<Item = usize> + Clone,
) -> Result<&'w mut [Column<'w, C>]> {
    let mut data = cx.workspace.shared_zeros(cx.team, lengths.clone().sum())?;
    list(
        cx,
        lengths.len(),
        lengths.map(|length| data.split_off_mut(..length).expect("room for all")),
    )
}

#[inline(never)]
pub fn matrix<'w, C: Field>(
    cx: &Context<'w>,
    rows: usize,
    columns: usize,
) -> Result<&'w mut [Column<'w, C>]> {
    zeros(cx, std::iter::repeat_n(rows, columns))
}

pub fn list<'w, 'a, C>(
    cx: &Context<'w>,
    count: usize,
    columns: impl Iterator<Item = Column<'a, C>>,
) -> Result<&'w mut [Column<'a, C>]> {
    let list = cx.workspace.zeros(count)?;
    list.iter_mut().zip(columns).for_each(|(slot, column)| *slot = column);
    Ok(list)
}

/// The infinity norm, or for a complex matrix an upper bound within a factor of √2.
pub fn infinity_norm<C: Field>(cx: &Context, matrix: LowerRef<C>) -> Result<f64> {
    let sums = cx.workspace.zeros::<f64>(matrix.order())?;
    for j in 0..matrix.order() {
        let (column, mut sum) = (matrix.column(j), 0.0);
        for (other, x) in sums[j + 1..].iter_mut().zip(&column[1..]) {
            (*other, sum) = (*other + x.l1_norm(), sum + x.l1_norm());
        }
        sums[j] += sum + column[0].l1_norm();
    }
    Ok(sums.iter().copied().fold(0.0, larger))
}

/// The left factor of a product.
#[derive(Clone, Copy)]
pub enum Left<'a, C> {
    Plain(&'a [Column<'a, C>]),
    /// The conjugate transpose of these columns.
    Adjoint(&'a [Column<'a, C>]),
    /// A Hermitian matrix, by its lower triangle. The imaginary parts of its diagonal must be zero.
    Hermitian(LowerRef<'a, C>),
}

/// Multiplies each component of a complex strip by `i` times `sign`.
fn times_i(sign: f64, strip: &mut [f64], width: usize) {
    for rows in strip.chunks_exact_mut(2 * width) {
        let (re, im) = rows.split_at_mut(width);
        re.iter_mut().zip(im).for_each(|(re, im)| (*re, *im) = (-sign * *im, sign * *re));
    }
}

impl<C: Field> Left<'_, C> {
    /// `y += self * x`, for strips whose rows are `width` long. `x` is modified, and restored before the return.
    pub fn apply(self, kernel: Kernel, x: &mut [f64], y: &mut [f64], width: usize) {
        let column = &|j: usize| match self {
            Self::Plain(columns) | Self::Adjoint(columns) => cast_slice(columns[j]),
            Self::Hermitian(matrix) => cast_slice(matrix.column(j)),
        };
        let count = match self {
            Self::Plain(columns) | Self::Adjoint(columns) => columns.len(),
            Self::Hermitian(matrix) => matrix.order(),
        };
        let real = ByColumn { column, count, step: C::PARTS };
        let pass = |x: &[f64], y: &mut [f64]| {
            with_simd!(kernel, f64, |simd| match self {
                Self::Plain(_) => real.multiply(simd, x, y, width),
                Self::Adjoint(_) => real.multiply_transposed(simd, x, y, width),
                Self::Hermitian(_) => real.multiply_symmetric(simd, x, y, width),
            })
        };
        pass(x, y);
        if C::PARTS == 2 && count > 0 {
            // Multiplying by -i brings a strip's imaginary parts to the rows of the real ones.
            let (long, short) = (column(0).len() * width, 2 * count * width);
            let (x, y) = if let Self::Adjoint(_) = self {
                (&mut x[..long], &mut y[..short])
            } else {
                (&mut x[..short], &mut y[..long])
            };
            times_i(-1.0, x, width);
            times_i(-1.0, y, width);
            pass(x, y);
            times_i(1.0, x, width);
            times_i(1.0, y, width);
        }
    }
}

/// The operands of a [`Step`], which reads the strip `x` and leaves its result in the strip `y`. `y` starts as zeros.
pub struct Strips<'a> {
    pub kernel: Kernel,
    pub x: &'a mut [f64],
    pub y: &'a mut [f64],
    pub width: usize,
    /// The number of leading components of `y` that will be used.
    pub wanted: usize,
}

impl Strips<'_> {
    /// `y += left x`
    pub fn add<C: Field>(&mut self, left: Left<C>) {
        left.apply(self.kernel, self.x, self.y, self.width);
    }

    /// `x := y` and `y := 0`, for the next product in a chain.
    pub fn advance(&mut self) {
        self.x.copy_from_slice(self.y);
        self.y.fill(0.0);
    }
}

pub type Step<'a> = &'a (dyn Fn(&mut Strips) + Sync);

/// The strip width that spreads `count` vectors over the threads, and the number of threads that get a strip.
fn share(cx: &Context, count: usize) -> (usize, usize) {
    let steps = Steps::<f64>::new(cx);
    let share = count.div_ceil(cx.team.threads()).next_multiple_of(steps.lanes());
    let width = share.clamp(steps.lanes(), steps.strip_width());
    (width, cx.team.threads().min(count.div_ceil(width)).max(1))
}

/// `target += step(factor * source)`, or with no source, `target := step(target)`. Each strip has room for `components`
/// components of a vector.
#[inline(never)]
pub fn map_columns<C: Field>(
    cx: &Context,
    source: Option<(f64, &[Column<C>])>,
    target: &mut [Column<C>],
    components: usize,
    step: Step,
) -> Result<()> {
    let (kernel, steps, height) =
        (cx.settings.kernel, Steps::<f64>::new(cx), C::PARTS * components);
    let (full_width, threads) = share(cx, target.len());
    cx.workspace.scope(|workspace| {
        let buffer = workspace.zeros(threads * 2 * height * full_width)?;
        // The last columns may be the longest, and so go first.
        let blocks = target.chunks_mut(full_width).enumerate().rev();
        cx.team.drain_among(threads, blocks, buffer, |(index, block), buffer| {
            let (count, width) = (block.len(), block.len().next_multiple_of(steps.lanes()));
            let (x, y) = buffer[..2 * height * width].split_at_mut(height * width);
            let (factor, input) = match source {
                Some((factor, source)) => (factor, &source[index * full_width..]),
                None => (1.0, &*block),
            };
            steps.load_strip(x, width, count, &|j| (cast_slice(input[j]), factor));
            y.fill(0.0);
            let wanted = block[count - 1].len();
            step(&mut Strips { kernel, x, y, width, wanted });
            with_simd!(kernel, f64, |simd| {
                let store = inlined!(|j: usize, top: usize, result| {
                    let part =
                        cast_slice_mut::<C, f64>(block[j]).get_mut(top..).unwrap_or_default();
                    let old = if source.is_some() { simd.load_some(part) } else { simd.zero() };
                    simd.store_some(part, old + result);
                });
                transpose_strip(simd, y, width, [C::PARTS * wanted, count], 1.0, store);
            });
        });
        Ok(())
    })
}

/// `X := X U` with no copy of `X`, where `step` multiplies by `U'`. Each strip holds a few rows of `X`, conjugated.
#[inline(never)]
pub fn map_rows<C: Field>(cx: &Context, x: &mut [Column<C>], step: Step) -> Result<()> {
    let (kernel, rows, count) = (cx.settings.kernel, x[0].len(), x.len());
    let (width, threads) = share(cx, rows);
    cx.scope(|cx| {
        // Each thread takes one range of rows, as a piece of every column.
        let (pieces, length) = (
            cx.workspace.zeros::<Column<C>>(threads * count)?,
            rows.div_ceil(threads).next_multiple_of(width),
        );
        for (j, column) in x.iter_mut().enumerate() {
            column
                .chunks_mut(length)
                .enumerate()
                .for_each(|(t, piece)| pieces[t * count + j] = piece);
        }
        let buffer = cx.workspace.zeros(threads * 2 * C::PARTS * count * width)?;
        cx.team.drain_among(threads, pieces.chunks_mut(count), buffer, |pieces, buffer| {
            let (x, y) =
                buffer[..2 * C::PARTS * count * width].split_at_mut(C::PARTS * count * width);
            let im = (C::PARTS - 1) * width;
            for top in (0..pieces[0].len()).step_by(width) {
                for (piece, row) in pieces.iter().zip(x.chunks_exact_mut(C::PARTS * width)) {
                    for (lane, z) in piece[top..].iter().take(width).enumerate() {
                        row[im + lane] = -z.im();
                        row[lane] = z.re();
                    }
                }
                y.fill(0.0);
                step(&mut Strips { kernel, x, y, width, wanted: count });
                for (piece, row) in pieces.iter_mut().zip(y.chunks_exact(C::PARTS * width)) {
                    for (lane, z) in piece[top..].iter_mut().take(width).enumerate() {
                        *z = C::from_parts(row[lane], -row[im + lane]);
                    }
                }
            }
        });
        Ok(())
    })
}

/// `target += factor * left * right`
pub fn add_product<C: Field>(
    cx: &Context,
    target: &mut [Column<C>],
    factor: f64,
    left: Left<C>,
    right: &[Column<C>],
) -> Result<()> {
    let height = target.iter().zip(right).next().map_or(0, |(a, b)| a.len().max(b.len()));
    map_columns(cx, Some((factor, right)), target, height, &|strips| strips.add(left))
}

/// `target += left' * matrix * right`, in as many rows as each column of `target` has. The vectors may be longer than
/// the order of `matrix`, which then counts as padded with zeros.
pub fn add_projection<C: Field>(
    cx: &Context,
    target: &mut [Column<C>],
    left: &[Column<C>],
    matrix: LowerRef<C>,
    right: &[Column<C>],
) -> Result<()> {
    map_columns(cx, Some((1.0, right)), target, left[0].len(), &|strips| {
        strips.add(Left::Hermitian(matrix));
        strips.advance();
        strips.add(Left::Adjoint(&left[..strips.wanted]));
    })
}

/// `x := inv(L)' x`, or `x := L x` for `B A x = λ x`. Returns whether the results are finite.
pub fn multiply_by_factor<C: Field>(
    cx: &Context,
    factor: LowerRef<f64>,
    form: Form,
    vectors: MatMut<C>,
) -> Result<bool> {
    let (steps, vectors) = (Steps::<f64>::new(cx), vectors.into_reals());
    let (rows, width, is_finite) = (vectors.rows(), steps.strip_width(), AtomicBool::new(true));
    cx.scope(|cx| {
        let strips = cx.workspace.zeros(cx.team.threads() * factor.order() * width)?;
        cx.team.drain_with(vectors.column_blocks(width), strips, |block, strip| {
            let source = block.as_ref();
            steps.load_strip(strip, width, block.columns(), &|j| (source.column(j), 1.0));
            is_finite.fetch_and(
                steps.multiply_by_factor(factor, form, strip, rows).is_finite(),
                Relaxed,
            );
            steps.store_strip(block, strip, width);
        });
        Ok(is_finite.into_inner())
    })
}
