//! The reflectors of the bulge chase (see `bulge`), and the back-transformation by them.
//!
//! The reflector of step `t` of sweep `s` acts on the `width` rows from `s + 1 + t * width`.

use super::bandwidth::width;
use crate::error::Result;
use crate::kernel::product::{add_row, load_row, store_row, with_registers};
use crate::kernel::{Simd, vectorized};
use crate::runtime::Context;

/// The number of steps in a sweep. Each step has one reflector.
#[inline(always)]
pub fn step_count<S: Simd>(order: usize, sweep: usize) -> usize {
    order.saturating_sub(sweep + 2).div_ceil(width::<S>())
}

/// The total number of steps in sweeps `0..sweep`.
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
    /// The number of reals that store the reflectors: 0 unless `is_kept`.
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
                    // In the first arm the length is a constant, so the loops unroll.
                    match rows.get_mut(..width * row_length) {
                        Some(rows) => reflect_rows::<S, W>(simd, reflector, rows),
                        None => reflect_rows::<S, W>(simd, reflector, rows),
                    }
                }
            }
        }))
    }
}

/// `X := X - 2 w (w' X)`, for the reflector `w` and `rows` of a strip. At the end of the matrix, `X` has fewer rows
/// than `w`.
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
