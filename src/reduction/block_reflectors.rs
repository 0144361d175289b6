//! Multiplies vectors by the product of the reflectors that a reduction left in a triangle.
//!
//! The vectors are a strip (see `kernel::product`) that stays in cache while the reflectors stream
//! past, unpacked, a group at a time. A group takes two passes over the strip, each at the speed
//! of matrix multiplication: one for its inner products, and one to subtract its multiples.
//! Between them a triangular solve in registers accounts for the order of the reflectors, as in
//! the UT transform (Joffrain and others, 2006).
//!
//! LAPACK's counterparts are DLARFT and DLARFB.

use crate::error::Result;
use crate::float::Float;
use crate::kernel::product::{Columns, Tile, add_row, load_row, store_row, with_registers};
use crate::kernel::{Simd, inlined, unroll, vector, vectorized};
use crate::runtime::{Context, Method, bytes, tuning};
use crate::view::LowerRef;

pub struct BlockReflectors<'a, S: Simd> {
    simd: S,
    pub triangle: LowerRef<'a, S::Real>,
    /// How far below the diagonal each reflector starts.
    gap: usize,
    /// The number of leading reflectors that are applied in groups. The rest are applied one at a time.
    grouped: usize,
    /// Each reflector is `I + factor w w'`.
    factors: &'a [S::Real],
    /// For each grouped reflector, its inner products with the later ones of its group.
    couplings: &'a [S::Real],
    pub squared_lengths: &'a [S::Real],
}

impl<'a, S: Simd> BlockReflectors<'a, S> {
    pub fn workspace(order: usize) -> usize {
        bytes::<S::Real>((2 + S::GROUP) * order)
    }

    #[inline(never)]
    pub fn new(
        cx: &Context<'a>,
        simd: S,
        triangle: LowerRef<'a, S::Real>,
        gap: usize,
    ) -> Result<Self> {
        cx.record(Method::BackTransformation);
        let count = triangle.order().saturating_sub(gap + 1);
        let grouped = if triangle.order() < tuning::GROUP_REFLECTORS_FROM {
            0
        } else {
            count - count % S::GROUP
        };
        let (factors, rest) =
            cx.workspace.zeros(2 * count + grouped * S::GROUP)?.split_at_mut(count);
        let (squared_lengths, couplings) = rest.split_at_mut(count);
        let mut unmade = &mut *couplings;
        let blocks = factors
            .chunks_mut(tuning::COPY_BLOCK)
            .zip(squared_lengths.chunks_mut(tuning::COPY_BLOCK));
        let blocks = blocks.enumerate().map(|(index, block)| {
            let own = unmade.split_off_mut(..unmade.len().min(tuning::COPY_BLOCK * S::GROUP));
            (index * tuning::COPY_BLOCK, block, own.unwrap_or_default())
        });
        cx.team.drain(blocks, |(first, (factors, squared_lengths), couplings)| {
            vectorized!(simd, {
                for k in 0..factors.len() {
                    let (j, reflector) = (first + k, &triangle.column(first + k)[gap..]);
                    squared_lengths[k] = vector::dot(simd, reflector, reflector);
                    factors[k] = super::reflector_factor(squared_lengths[k]);
                    if j < grouped {
                        for later in j + 1..(j + 1).next_multiple_of(S::GROUP) {
                            let other = &triangle.column(later)[gap..];
                            couplings[k * S::GROUP + later % S::GROUP] =
                                vector::dot(simd, &reflector[later - j..], other);
                        }
                    }
                }
            })
        });
        Ok(Self { simd, triangle, gap, grouped, factors, couplings, squared_lengths })
    }

    /// Multiplies a strip, whose rows are `width` long, by the product of the reflectors.
    pub fn apply(&self, strip: &mut [S::Real], width: usize) {
        self.apply_all(false, strip, width);
    }

    /// Multiplies a strip by the transpose of the product of the reflectors.
    pub fn apply_transposed(&self, strip: &mut [S::Real], width: usize) {
        self.apply_all(true, strip, width);
    }

    #[inline(never)]
    fn apply_all(&self, is_transposed: bool, strip: &mut [S::Real], width: usize) {
        // In the product, the groups are to the left of the single reflectors. The rightmost factor is applied first,
        // or for the transpose the leftmost.
        let groups = self.grouped / S::GROUP;
        let steps = groups + self.factors.len() - self.grouped;
        with_registers!(width / S::LANES, |W| vectorized!(self.simd, {
            for done in 0..steps {
                let step = if is_transposed { done } else { steps - 1 - done };
                match step.checked_sub(groups) {
                    None => self.apply_group::<W>(step * S::GROUP, S::GROUP, is_transposed, strip),
                    Some(single) => {
                        self.apply_group::<W>(self.grouped + single, 1, is_transposed, strip)
                    }
                }
            }
        }))
    }

    /// Applies the `count` reflectors from `first`, the last of them first unless it `is_transposed`.
    #[inline(always)]
    fn apply_group<const W: usize>(
        &self,
        first: usize,
        count: usize,
        is_transposed: bool,
        strip: &mut [S::Real],
    ) {
        let (simd, width) = (self.simd, W * S::LANES);
        let factors = &self.factors[first..][..count];
        if factors.iter().all(|&factor| factor == S::Real::ZERO) {
            return;
        }
        // The group's first `count - 1` rows form a staircase, `steps`, in which reflector `g` starts at row `g`. The
        // rows `under` it are full.
        let rows = &mut strip[(first + self.gap) * width..self.triangle.order() * width];
        let (step_rows, rows_under) = rows.split_at_mut((count - 1) * width);
        let (mut steps, mut under): (Columns<S::Real>, Columns<S::Real>) = Default::default();
        for g in 0..count {
            (steps[g], under[g]) =
                self.triangle.column(first + g)[self.gap..].split_at(count - 1 - g);
        }

        // The staircase holds the reflectors' large leading elements. Sum it last, or the small terms would be rounded
        // to the size of the large ones.
        let mut tile = Tile::<S, W>::zero(simd, count);
        tile.gather(&under, rows_under);
        unroll!(count - 1, |i| {
            let row = load_row::<S, W>(simd, &step_rows[i * width..]);
            for g in 0..i + 1 {
                add_row(simd, &mut tile.rows[g], steps[g][i - g], row);
            }
        });

        let couplings =
            if count > 1 { &self.couplings[first * count..][..count * count] } else { &[] };
        // The triangular solve: `t_g = factor_g (w_g' x + Σ (w_g' w_h) t_h)`, summed over the reflectors that go before.
        let mut solve = inlined!(|is_forward: bool| unroll!(count, |done| {
            let next = if is_forward { done } else { count - 1 - done };
            for r in 0..W {
                tile.rows[next][r] = tile.rows[next][r] * simd.splat(factors[next]);
            }
            let multiples = tile.rows[next];
            for g in if is_forward { next + 1..count } else { 0..next } {
                add_row(
                    simd,
                    &mut tile.rows[g],
                    couplings[g.min(next) * count + g.max(next)],
                    multiples,
                );
            }
        }));
        // Each direction is compiled by itself, so that the tile stays in registers. Only `f64` needs the transpose.
        if S::Real::BITS == 64 && is_transposed {
            solve(true)
        } else {
            solve(false)
        }

        unroll!(count - 1, |i| {
            let mut row = load_row::<S, W>(simd, &step_rows[i * width..]);
            for g in 0..i + 1 {
                add_row(simd, &mut row, steps[g][i - g], tile.rows[g]);
            }
            store_row(simd, &mut step_rows[i * width..], row);
        });
        tile.scatter(&under, rows_under);
    }
}
