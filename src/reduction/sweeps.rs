//! The reflectors that `bulge` leaves, and the way back through them.
//!
//! Step `t` of sweep `s` has a reflector on the band's width of rows from `s + 1 + t * width`.

use super::bandwidth::width;
use crate::error::Result;
use crate::kernel::product::{add_row, load_row, store_row, with_registers};
use crate::kernel::{Simd, vectorized};
use crate::runtime::Context;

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
    /// Unless `is_kept`, they are dropped as they are made.
    pub fn length(order: usize, is_kept: bool) -> usize {
        if is_kept { steps_before::<S>(order, order) * width::<S>() } else { 0 }
    }

    pub fn new(cx: &Context<'w>, simd: S, order: usize, is_kept: bool) -> Result<Self> {
        let reflectors = cx.workspace.shared_zeros(cx.team, Self::length(order, is_kept))?;
        Ok(Self { simd, reflectors, order })
    }

    /// One sweep's reflectors, end to end. A sweep past the last has none.
    #[inline(always)]
    fn of(&self, sweep: usize) -> &[S::Real] {
        &self.reflectors[steps_before::<S>(self.order, sweep) * width::<S>()..]
            [..step_count::<S>(self.order, sweep) * width::<S>()]
    }

    /// Multiplies a strip by the product of the reflectors.
    #[inline(never)]
    pub fn apply(&self, strip: &mut [S::Real], row_length: usize) {
        let rows = &mut strip[..self.order * row_length];
        let (simd, order) = (self.simd, self.order);
        with_registers!(row_length / S::LANES, |W| vectorized!(simd, {
            let (width, row_length) = (width::<S>(), W * S::LANES);
            for sweep in (0..order).rev() {
                let (reflectors, next) = (self.of(sweep), self.of(sweep.saturating_sub(1)));
                for step in (0..step_count::<S>(order, sweep)).rev() {
                    let reflector = &reflectors[step * width..];
                    (0..width)
                        .step_by(S::LANES)
                        .for_each(|i| simd.prefetch(next, step * width + i));
                    let rows = &mut rows[(sweep + 1 + step * width) * row_length..];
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
