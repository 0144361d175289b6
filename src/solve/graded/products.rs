//! Products of matrices that are lists of columns, so that choosing or reordering columns copies nothing.
//!
//! The right factor is taken a strip at a time (see `kernel::product`), and the left streams past.

use crate::error::Result;
use crate::float::larger;
use crate::kernel::product::{Columns, Tile, load_row, store_row, strip_width, with_registers};
use crate::kernel::symmetric::multiply_strip;
use crate::kernel::transpose::{columns_to_strip, transpose_strip};
use crate::kernel::{Simd, inlined, unroll, vectorized};
use crate::runtime::Context;
use crate::view::LowerRef;

pub type Column<'a> = &'a mut [f64];

/// Columns of zeros with these lengths, one after another.
pub fn zeros<'w>(
    cx: &Context<'w>,
    lengths: impl ExactSizeIterator<Item = usize> + Clone,
) -> Result<&'w mut [Column<'w>]> {
    let mut data = cx.workspace.shared_zeros(cx.team, lengths.clone().sum())?;
    list(
        cx,
        lengths.len(),
        lengths.map(|length| data.split_off_mut(..length).expect("room for all")),
    )
}

pub fn matrix<'w>(cx: &Context<'w>, rows: usize, columns: usize) -> Result<&'w mut [Column<'w>]> {
    zeros(cx, std::iter::repeat_n(rows, columns))
}

pub fn list<'w, 'a>(
    cx: &Context<'w>,
    count: usize,
    columns: impl Iterator<Item = Column<'a>>,
) -> Result<&'w mut [Column<'a>]> {
    let list = cx.workspace.zeros(count)?;
    list.iter_mut().zip(columns).for_each(|(slot, column)| *slot = column);
    Ok(list)
}

pub fn infinity_norm(cx: &Context, matrix: LowerRef<f64>) -> Result<f64> {
    let sums = cx.workspace.zeros::<f64>(matrix.order())?;
    for j in 0..matrix.order() {
        let (column, mut sum) = (matrix.column(j), 0.0);
        for (other, x) in sums[j + 1..].iter_mut().zip(&column[1..]) {
            (*other, sum) = (*other + x.abs(), sum + x.abs());
        }
        sums[j] += sum + column[0].abs();
    }
    Ok(sums.iter().copied().fold(0.0, larger))
}

/// A left factor.
#[derive(Clone, Copy)]
pub enum Left<'a> {
    Plain(&'a [Column<'a>]),
    Transposed(&'a [Column<'a>]),
    Symmetric(LowerRef<'a, f64>),
}

impl Left<'_> {
    /// Adds its product with the strip `x` to the strip `y`. The rows of both are `width` long.
    pub fn apply<S: Simd<Real = f64>>(self, simd: S, x: &[f64], y: &mut [f64], width: usize) {
        with_registers!(width / S::LANES, |W| match self {
            Self::Plain(left) => combine::<S, W>(simd, left, x, y),
            Self::Transposed(left) => inner_products::<S, W>(simd, left, x, y),
            Self::Symmetric(left) => (0..left.order())
                .step_by(S::GROUP)
                .for_each(|j| multiply_strip::<S, W>(simd, left, [j, j + S::GROUP], x, y)),
        })
    }
}

/// A group of columns, of which the last is repeated if there are too few.
#[inline(always)]
fn group<'a, S: Simd>(columns: &'a [Column]) -> Columns<'a, f64> {
    let mut group: Columns<f64> = Default::default();
    (0..S::GROUP).for_each(|g| group[g] = columns[g.min(columns.len() - 1)]);
    group
}

fn combine<S: Simd<Real = f64>, const W: usize>(
    simd: S,
    left: &[Column],
    x: &[f64],
    y: &mut [f64],
) {
    vectorized!(simd, {
        let width = W * S::LANES;
        for (columns, x) in left.chunks(S::GROUP).zip(x.chunks(S::GROUP * width)) {
            let mut tile = Tile::<S, W>::zero(simd, S::GROUP);
            unroll!(S::GROUP, |g| if g < columns.len() {
                tile.rows[g] = load_row(simd, &x[g * width..]);
            });
            tile.scatter(&group::<S>(columns), &mut y[..columns[0].len() * width]);
        }
    })
}

fn inner_products<S: Simd<Real = f64>, const W: usize>(
    simd: S,
    left: &[Column],
    x: &[f64],
    y: &mut [f64],
) {
    vectorized!(simd, {
        let width = W * S::LANES;
        for (columns, y) in left.chunks(S::GROUP).zip(y.chunks_mut(S::GROUP * width)) {
            let mut tile = Tile::<S, W>::zero(simd, S::GROUP);
            unroll!(S::GROUP, |g| if g < columns.len() {
                tile.rows[g] = load_row(simd, &y[g * width..]);
            });
            tile.gather(&group::<S>(columns), &x[..columns[0].len() * width]);
            unroll!(S::GROUP, |g| if g < columns.len() {
                store_row(simd, &mut y[g * width..], tile.rows[g]);
            });
        }
    })
}

/// Two strips, of which a step reads `x` and leaves its result in `y`, which starts as zeros.
pub struct Strips<'a> {
    pub x: &'a mut [f64],
    pub y: &'a mut [f64],
    pub width: usize,
    /// The rows of `y` that will be used.
    pub wanted: usize,
}

impl Strips<'_> {
    /// Adds the product of `left` and `x` to `y`.
    pub fn add<S: Simd<Real = f64>>(&mut self, simd: S, left: Left) {
        left.apply(simd, self.x, self.y, self.width);
    }

    /// Makes the result so far the input of another step.
    pub fn advance(&mut self) {
        self.x.copy_from_slice(self.y);
        self.y.fill(0.0);
    }
}

/// What threads do to strips.
#[derive(Clone, Copy)]
pub struct Products<'a, 'w, S> {
    pub cx: &'a Context<'w>,
    pub simd: S,
}

impl<S: Simd<Real = f64>> Products<'_, '_, S> {
    /// Adds to `target` what `step` makes of `factor` times `source`, in strips of this height. With no
    /// source, it replaces `target` by what it makes of that.
    pub fn map(
        self,
        source: Option<(f64, &[Column])>,
        target: &mut [Column],
        height: usize,
        step: &(dyn Fn(&mut Strips) + Sync),
    ) -> Result<()> {
        let Self { cx, simd } = self;
        let share = target.len().div_ceil(cx.team.threads()).next_multiple_of(S::LANES);
        let full_width = share.clamp(S::LANES, strip_width::<S>());
        let threads = cx.team.threads().min(target.len().div_ceil(full_width)).max(1);
        cx.workspace.scope(|workspace| {
            let buffer = workspace.zeros(threads * 2 * height * full_width)?;
            // The last columns may be the longest, and so go first.
            let blocks = target.chunks_mut(full_width).enumerate().rev();
            cx.team.drain_among(threads, blocks, buffer, |(index, block), buffer| {
                let (count, width) = (block.len(), block.len().next_multiple_of(S::LANES));
                let (x, y) = buffer[..2 * height * width].split_at_mut(height * width);
                let (factor, input) = match source {
                    Some((factor, source)) => (factor, &source[index * full_width..]),
                    None => (1.0, &*block),
                };
                columns_to_strip(simd, x, width, count, |j| (&*input[j], factor));
                y.fill(0.0);
                let wanted = block[count - 1].len();
                step(&mut Strips { x, y, width, wanted });
                let store = inlined!(|j: usize, top: usize, result: S::Vector| {
                    let part = block[j].get_mut(top..).unwrap_or_default();
                    let old = if source.is_some() { simd.load_some(part) } else { simd.zero() };
                    simd.store_some(part, old + result);
                });
                transpose_strip(simd, y, width, [wanted, count], 1.0, store);
            });
            Ok(())
        })
    }

    /// `target += factor * left * right`
    pub fn add(
        self,
        target: &mut [Column],
        factor: f64,
        left: Left,
        right: &[Column],
    ) -> Result<()> {
        let height = target.iter().zip(right).next().map_or(0, |(a, b)| a.len().max(b.len()));
        self.map(Some((factor, right)), target, height, &|strips| strips.add(self.simd, left))
    }

    /// `target += left' matrix right`, in as many rows as each column of `target` has. The vectors may be
    /// longer than the matrix, which then counts as padded with zeros.
    pub fn add_projection(
        self,
        target: &mut [Column],
        left: &[Column],
        matrix: LowerRef<f64>,
        right: &[Column],
    ) -> Result<()> {
        self.map(Some((1.0, right)), target, left[0].len(), &|strips| {
            strips.add(self.simd, Left::Symmetric(matrix));
            strips.advance();
            strips.add(self.simd, Left::Transposed(&left[..strips.wanted]));
        })
    }
}
