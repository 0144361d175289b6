//! The reflectors that `bulge` leaves, and the way back through them.
//!
//! Step `t` of sweep `s` has a reflector on the band's width of rows from `s + 1 + t * width`.

use super::bandwidth::width;
use crate::error::Result;
use crate::kernel::product::{add_row, load_row, store_row, with_registers};
use crate::kernel::{Simd, vectorized};
use crate::runtime::{Context, Team};
use std::ops::Range;

/// When threads share one strip, a task is so many steps of so many sweeps.
const TASK_STEPS: usize = 8;
const TASK_SWEEPS: usize = 32;

/// The steps of a sweep, which each have a reflector.
#[inline(always)]
pub fn step_count<S: Simd>(order: usize, sweep: usize) -> usize {
    order.saturating_sub(sweep + 2).div_ceil(width::<S>())
}

/// The steps of all the sweeps before this one.
pub fn steps_before<S: Simd>(order: usize, sweep: usize) -> usize {
    let from = |sweep: usize| {
        let rows = order.saturating_sub(sweep + 2);
        let (whole, rest) = (rows / width::<S>(), rows % width::<S>());
        (whole + 1) * (whole * width::<S>() + 2 * rest) / 2
    };
    from(0) - from(sweep)
}

/// The reflectors of all the sweeps, one sweep after another.
pub struct Sweeps<'w, S: Simd> {
    simd: S,
    pub reflectors: &'w mut [S::Real],
    order: usize,
}

impl<'w, S: Simd> Sweeps<'w, S> {
    /// Unless `is_kept`, there is no room for them, and they are dropped as they are made.
    pub fn new(cx: &Context<'w>, simd: S, order: usize, is_kept: bool) -> Result<Self> {
        let count = if is_kept { steps_before::<S>(order, order) } else { 0 };
        let reflectors = cx.workspace.shared_zeros(cx.team, count * width::<S>())?;
        Ok(Self { simd, reflectors, order })
    }

    /// Multiplies a strip by the product of the reflectors.
    pub fn apply(&self, strip: &mut [S::Real], row_length: usize) {
        let rows = &mut strip[..self.order * row_length];
        self.apply_some(0..self.order, 0..self.order, rows, 0, row_length);
    }

    /// The same by a team, and to the same bits. A step must wait only for the same and the earlier
    /// steps of the later sweeps. So each run of steps goes through the sweeps a wave behind the last.
    pub fn apply_together(&self, team: &Team, strip: &mut [S::Real], row_length: usize) {
        let (order, reach) = (self.order, TASK_STEPS * width::<S>());
        let blocks = order.div_ceil(TASK_SWEEPS);
        for wave in 0..blocks + order.div_ceil(reach) {
            let (mut rest, mut first_row) = (&mut strip[..order * row_length], 0);
            let tasks = ((wave + 1).saturating_sub(blocks)..=wave).map_while(|run| {
                let end = order - (wave - run) * TASK_SWEEPS;
                let end_row = order.min(end + (run + 1) * reach);
                let rows = rest.split_off_mut(..(end_row - first_row) * row_length)?;
                let sweeps = end.saturating_sub(TASK_SWEEPS)..end;
                let first_row = std::mem::replace(&mut first_row, end_row);
                (!rows.is_empty()).then_some((sweeps, run * TASK_STEPS, rows, first_row))
            });
            team.drain(tasks, |(sweeps, step, rows, first_row)| {
                self.apply_some(sweeps, step..step + TASK_STEPS, rows, first_row, row_length)
            });
        }
    }

    /// Applies these steps of these sweeps, to the rows of a strip from `first_row` on.
    fn apply_some(
        &self,
        sweeps: Range<usize>,
        steps: Range<usize>,
        rows: &mut [S::Real],
        first_row: usize,
        row_length: usize,
    ) {
        let (simd, order) = (self.simd, self.order);
        with_registers!(row_length / S::LANES, |W| vectorized!(simd, {
            let (width, row_length) = (width::<S>(), W * S::LANES);
            for sweep in sweeps.rev() {
                let [reflectors, next] = [sweep, sweep.saturating_sub(1)]
                    .map(|sweep| &self.reflectors[steps_before::<S>(order, sweep) * width..]);
                for step in (steps.start..steps.end.min(step_count::<S>(order, sweep))).rev() {
                    let reflector = &reflectors[step * width..];
                    (0..width)
                        .step_by(S::LANES)
                        .for_each(|i| simd.prefetch(next, step * width + i));
                    let rows = &mut rows[(sweep + 1 + step * width - first_row) * row_length..];
                    // A length that is constant lets the loops unroll.
                    match rows.get_mut(..width * row_length) {
                        Some(rows) => reflect_rows::<S, W>(simd, reflector, rows),
                        None => reflect_rows::<S, W>(simd, reflector, rows),
                    }
                }
            }
        }))
    }
}

/// Applies a reflector to as many rows of a strip as it has elements, or to fewer.
#[inline(always)]
fn reflect_rows<S: Simd, const W: usize>(simd: S, reflector: &[S::Real], rows: &mut [S::Real]) {
    let (reflector, row_length) = (&reflector[..width::<S>()], W * S::LANES);
    let [mut along, mut other] = [[simd.zero(); W]; 2];
    for (&factor, row) in reflector.iter().zip(rows.chunks_exact(row_length)) {
        add_row(simd, &mut along, factor, load_row::<S, W>(simd, row));
        (along, other) = (other, along);
    }
    for r in 0..W {
        along[r] = (along[r] + other[r]) * simd.constant(-2.0);
    }
    for (&factor, stored) in reflector.iter().zip(rows.chunks_exact_mut(row_length)) {
        let mut row = load_row::<S, W>(simd, stored);
        add_row(simd, &mut row, factor, along);
        store_row(simd, stored, row);
    }
}
