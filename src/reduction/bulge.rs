//! The second of two stages: from banded to tridiagonal, by chasing bulges (Lang, 1993).
//!
//! Sweep `s` annihilates column `s` below the subdiagonal with a reflector of length `width`. That fills in the
//! square block below (the bulge), whose first column the next reflector annihilates, and so on down the band. The
//! rest of each bulge is left for later sweeps, so the bandwidth never exceeds `2 width`.
//!
//! Step `t` of a sweep can run once step `t + 1` of the previous sweep is done. So the sweeps move down the band in a
//! pipeline of groups. In each *wave*, every group takes a few steps, in columns that no other group touches.
//!
//! LAPACK's counterpart is DSYTRD_SB2ST.

use super::bandwidth::{registers, width};
use super::reflector::Reflector;
use super::sweeps::{Sweeps, step_count, steps_before};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::product::{
    Row, STRIP_REGISTERS, add_row, load_row, row_products, store_row, with_registers,
};
use crate::kernel::{MAX_LANES, Simd, Vector, vectorized};
use crate::runtime::tuning::{CHASE_BLOCK, MAX_THREADS};
use crate::runtime::{Context, bytes};
use crate::tridiagonal::Tridiagonal;
use std::ops::Range;

/// A column of a block, in memory.
type Column<S> = [<S as Simd>::Real; STRIP_REGISTERS * MAX_LANES];

/// The lower band. Each column has `width` rows of scratch above the diagonal, so that a diagonal block can be loaded
/// whole, and `2 width` rows from the diagonal down. Zero columns follow the last, so that every block is square.
pub struct Band<'w, S: Simd> {
    simd: S,
    /// The columns from number `first` on.
    data: &'w mut [S::Real],
    first: usize,
    order: usize,
}

impl<'w, S: Simd> Band<'w, S> {
    const WIDTH: usize = width::<S>();
    /// From an element to its neighbour in the next column.
    const STRIDE: usize = 3 * Self::WIDTH - 1;

    /// Bytes for the band, and for the one reflector per sweep that [`Self::chase`] keeps between waves.
    pub fn workspace(order: usize) -> usize {
        bytes::<S::Real>((order + 2 * Self::WIDTH) * 3 * Self::WIDTH)
            + bytes::<S::Real>(order * Self::WIDTH)
    }

    pub fn zeros(cx: &Context<'w>, simd: S, order: usize) -> Result<Self> {
        Ok(Self {
            simd,
            data: cx.workspace.zeros((order + 2 * Self::WIDTH) * 3 * Self::WIDTH)?,
            first: 0,
            order,
        })
    }

    /// Column `j`, from the diagonal down.
    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [S::Real] {
        self.block(j, j)
    }

    /// The square block whose top left element is `(row, column)`, with leading dimension `STRIDE`.
    #[inline(always)]
    fn block(&mut self, row: usize, column: usize) -> &mut [S::Real] {
        let start = (column - self.first) * (Self::STRIDE + 1) + Self::WIDTH + row - column;
        &mut self.data[start..][..(Self::WIDTH - 1) * Self::STRIDE + Self::WIDTH]
    }

    /// The steps that a sweep takes in a wave. Within a group, each sweep is one step behind the previous sweep. Each
    /// group starts two waves after the previous group.
    #[inline(always)]
    fn steps(&self, sweep: usize, wave: usize) -> Range<usize> {
        let end = ((wave + 1 - 2 * (sweep / CHASE_BLOCK)) * CHASE_BLOCK)
            .saturating_sub(sweep % CHASE_BLOCK);
        end.saturating_sub(CHASE_BLOCK)..end.min(step_count::<S>(self.order, sweep))
    }

    pub fn chase(
        &mut self,
        cx: &Context,
        sweeps: &mut Sweeps<S>,
        result: &mut Tridiagonal,
    ) -> Result<()> {
        let (simd, order, is_kept) = (self.simd, self.order, !sweeps.reflectors.is_empty());
        let carried = cx.workspace.zeros(order * Self::WIDTH)?;
        let kept_before =
            |sweep| if is_kept { steps_before::<S>(order, sweep) * Self::WIDTH } else { 0 };
        let (moving, mut oldest) = (order.saturating_sub(2), 0);
        let groups = moving.div_ceil(CHASE_BLOCK);
        for wave in 0.. {
            let end = groups.min(wave / 2 + 1);
            let is_done = |sweep| self.steps(sweep, wave).start >= step_count::<S>(order, sweep);
            while oldest < end && (oldest * CHASE_BLOCK..moving).take(CHASE_BLOCK).all(is_done) {
                oldest += 1;
            }
            if oldest == groups {
                break;
            }
            // The newest sweeps are nearest the top of the band. Each thread takes consecutive groups.
            let count = cx.team.threads().min(end - oldest);
            let mut runs: [Option<Run<S>>; MAX_THREADS] = std::array::from_fn(|_| None);
            let (mut data, mut first) = (&mut *self.data, 0);
            let (mut carried, mut kept) = (&mut *carried, &mut *sweeps.reflectors);
            for (index, run) in runs[..count].iter_mut().enumerate() {
                let [from, to] = [index + 1, index].map(|i| end - i * (end - oldest) / count);
                let own = from * CHASE_BLOCK..moving.min(to * CHASE_BLOCK);
                let reach = own.start + 1 + (wave + 1 - 2 * from) * CHASE_BLOCK * Self::WIDTH;
                let length = data.len().min((reach - first) * (Self::STRIDE + 1));
                let band = Band {
                    simd,
                    data: data.split_off_mut(..length).unwrap_or_default(),
                    first,
                    order,
                };
                first = reach;
                *run = Some(Run {
                    band,
                    carried: carried.split_off_mut(own.start * Self::WIDTH..).unwrap_or_default(),
                    kept: kept.split_off_mut(kept_before(own.start)..).unwrap_or_default(),
                    sweeps: own,
                });
            }
            cx.team.split(&mut runs[..count], |runs| {
                with_registers!(const { registers::<S>() }, |W| vectorized!(simd, {
                    for run in runs.iter_mut().flatten() {
                        run.advance::<W>(wave);
                    }
                }))
            });
        }
        for j in 0..order {
            let column = self.column_mut(j);
            (result.diagonal[j], result.off_diagonal[j]) = (column[0].to_f64(), column[1].to_f64());
        }
        Ok(())
    }

    /// `A := H A H` for the diagonal block `A` at `top`, where `H = I - 2 v v'`.
    #[inline(always)]
    fn reflect_diagonal_block<const W: usize>(&mut self, top: usize, v: Row<S, W>) {
        let (simd, block) = (self.simd, self.block(top, top));
        let v_lanes = spill::<S, W>(simd, v);
        // `y = A v`. In the columns of tile `t`, the registers `r < t` lie above the diagonal and are not read.
        let mut y = [simd.zero(); W];
        for t in 0..W {
            let mut sums = [simd.zero(); MAX_LANES];
            for lane in 0..S::LANES {
                let j = t * S::LANES + lane;
                let (v_j, diagonal_lane) = (simd.splat(v_lanes[j]), simd.constant(lane as f64));
                let a = simd.load(&block[j * Self::STRIDE + t * S::LANES..]);
                y[t] =
                    y[t].plus_product(simd.indices(0).if_below(diagonal_lane, simd.zero(), a), v_j);
                sums[lane] = diagonal_lane.if_below(simd.indices(0), a * v[t], simd.zero());
                for r in t + 1..W {
                    let a = simd.load(&block[j * Self::STRIDE + r * S::LANES..]);
                    y[r] = y[r].plus_product(a, v_j);
                    sums[lane] = sums[lane].plus_product(a, v[r]);
                }
            }
            y[t] = y[t] + simd.sum_each(sums, S::LANES);
        }
        let along_v = simd.splat(dot::<S, W>(v, y));
        for r in 0..W {
            y[r] = y[r].minus_product(along_v, v[r]) * simd.constant(2.0);
        }
        let w_lanes = spill::<S, W>(simd, y);
        for t in 0..W {
            for j in t * S::LANES..(t + 1) * S::LANES {
                for r in t..W {
                    let a = &mut block[j * Self::STRIDE + r * S::LANES..];
                    simd.store(
                        a,
                        simd.load(a)
                            .minus_product(v[r], simd.splat(w_lanes[j]))
                            .minus_product(y[r], simd.splat(v_lanes[j])),
                    );
                }
            }
        }
    }

    /// Let `B` be the block below the diagonal block at `top`. Then `B (I - 2 v v') = B + y v'`, with `y = -2 B v`.
    /// Returns `y` and the reflector that annihilates the first column of `B + y v'`, and stores only that column.
    #[inline(always)]
    fn open_bulge<const W: usize>(&mut self, top: usize, v: Row<S, W>) -> (Row<S, W>, Row<S, W>) {
        let (simd, block) = (self.simd, self.block(top + Self::WIDTH, top));
        let v_lanes = spill::<S, W>(simd, v);
        let [mut y, mut odd] = [[simd.zero(); W]; 2];
        for j in (0..Self::WIDTH / 2).map(|pair| 2 * pair) {
            let columns = &block[j * Self::STRIDE..];
            add_row(simd, &mut y, v_lanes[j], load_row::<S, W>(simd, columns));
            let columns = &columns[Self::STRIDE..];
            add_row(simd, &mut odd, v_lanes[j + 1], load_row::<S, W>(simd, columns));
        }
        for r in 0..W {
            y[r] = (y[r] + odd[r]) * simd.constant(-2.0);
        }
        let mut first_column = load_row::<S, W>(simd, block);
        add_row(simd, &mut first_column, v_lanes[0], y);
        (y, clear::<S, W>(simd, first_column, block))
    }

    /// Applies `v` from the right and `next` from the left to the other columns of the `B` of [`Self::open_bulge`]:
    /// `B += y v' + next z'`, where `z = -2 (B + y v')' next`.
    #[inline(always)]
    fn update_bulge<const W: usize>(
        &mut self,
        top: usize,
        v: Row<S, W>,
        y: Row<S, W>,
        next: Row<S, W>,
    ) {
        let (simd, block) = (self.simd, self.block(top + Self::WIDTH, top));
        let (along_y, mut z) = (simd.splat(dot::<S, W>(next, y)), v);
        for t in 0..W {
            let mut sums = [simd.zero(); MAX_LANES];
            for lane in 0..S::LANES {
                sums[lane] = row_products::<S, W>(
                    next,
                    load_row::<S, W>(simd, &block[(t * S::LANES + lane) * Self::STRIDE..]),
                );
            }
            z[t] = simd.sum_each(sums, S::LANES).plus_product(along_y, v[t]) * simd.constant(-2.0);
        }
        let (v_lanes, z_lanes) = (spill::<S, W>(simd, v), spill::<S, W>(simd, z));
        for j in 1..Self::WIDTH {
            let stored = &mut block[j * Self::STRIDE..];
            let mut column = load_row::<S, W>(simd, stored);
            add_row(simd, &mut column, v_lanes[j], y);
            add_row(simd, &mut column, z_lanes[j], next);
            store_row(simd, stored, column);
        }
    }
}

/// One thread's sweeps in a wave, with the columns that they reach.
struct Run<'a, S: Simd> {
    band: Band<'a, S>,
    sweeps: Range<usize>,
    /// Each sweep's next reflector.
    carried: &'a mut [S::Real],
    /// Storage for all the reflectors of these sweeps. Empty if `Q` is not wanted.
    kept: &'a mut [S::Real],
}

impl<S: Simd> Run<'_, S> {
    #[inline(always)]
    fn advance<const W: usize>(&mut self, wave: usize) {
        let (band, width) = (&mut self.band, width::<S>());
        let (simd, mut earlier_steps) = (band.simd, 0);
        for (sweep, carried) in self.sweeps.clone().zip(self.carried.chunks_exact_mut(width)) {
            let mut reflector = load_row::<S, W>(simd, carried);
            for step in band.steps(sweep, wave) {
                if step == 0 {
                    let column = band.block(sweep + 1, sweep);
                    reflector = clear::<S, W>(simd, load_row::<S, W>(simd, column), column);
                }
                if !self.kept.is_empty() {
                    store_row(simd, &mut self.kept[(earlier_steps + step) * width..], reflector);
                }
                // The diagonal block is updated in between, to hide the latency of the square roots in `next`.
                let top = sweep + 1 + step * width;
                let (y, next) = band.open_bulge::<W>(top, reflector);
                band.reflect_diagonal_block::<W>(top, reflector);
                band.update_bulge::<W>(top, reflector, y, next);
                reflector = next;
            }
            store_row(simd, carried, reflector);
            earlier_steps += step_count::<S>(band.order, sweep);
        }
    }
}

#[inline(always)]
fn spill<S: Simd, const W: usize>(simd: S, row: Row<S, W>) -> Column<S> {
    let mut lanes = [S::Real::ZERO; STRIP_REGISTERS * MAX_LANES];
    store_row(simd, &mut lanes, row);
    lanes
}

#[inline(always)]
fn dot<S: Simd, const W: usize>(x: Row<S, W>, y: Row<S, W>) -> S::Real {
    row_products::<S, W>(x, y).sum()
}

/// Returns the unit Householder vector that maps `column` to a multiple of `e_1`, and stores that multiple of `e_1`
/// in `target`.
#[inline(always)]
fn clear<S: Simd, const W: usize>(
    simd: S,
    mut column: Row<S, W>,
    target: &mut [S::Real],
) -> Row<S, W> {
    // There are too many reflectors to allow each an error of `eps norm(A)`, so only a tail whose square is near
    // underflow is dropped.
    let negligible = S::Real::of(S::Real::SMALLEST_NORMAL / S::Real::ULP.powi(2));
    let (rows, one) = (simd.indices(0), simd.constant(1.0));
    let head = simd.lanes(column[0])[0];
    column[0] = rows.if_below(one, simd.zero(), column[0]);
    let reflector = Reflector::new(head, dot::<S, W>(column, column), negligible);
    let reflector = reflector.unwrap_or(Reflector { image: head, head, weight: S::Real::ZERO });

    let mut cleared = [simd.zero(); W];
    cleared[0] = rows.if_below(one, simd.splat(reflector.image), simd.zero());
    store_row(simd, target, cleared);
    column[0] = rows.if_below(one, simd.splat(reflector.head), column[0]);
    for r in 0..W {
        column[r] = column[r] * simd.splat(reflector.weight.sqrt());
    }
    column
}
