//! Copies between columns and strips (see `product`), by transposing `LANES` x `LANES` blocks in registers.
#![forbid(unsafe_code)]

use super::{MAX_LANES, Simd, Vector, inlined, vectorized};
use crate::float::Float;
use crate::view::MatMut;

type Square<S> = [<S as Simd>::Vector; MAX_LANES];

/// Transposes a `LANES` x `LANES` block. Each round moves one bit of the lane index into the register index, and one
/// bit of the register index into the lane index.
#[inline(always)]
pub fn transposed<S: Simd>(mut square: Square<S>) -> Square<S> {
    for _ in 0..S::LANES.ilog2() {
        let old = square;
        for pair in 0..S::LANES / 2 {
            (square[pair], square[pair + S::LANES / 2]) =
                old[2 * pair].deinterleave(old[2 * pair + 1]);
        }
    }
    square
}

/// Fills the strip, whose rows are `width` long, from `count` columns and zeros after them.
/// `column(j)` gives column `j`, as long as the strip is high, and a factor to multiply it by.
#[inline(never)]
pub fn columns_to_strip<'a, S: Simd, R: Float>(
    simd: S,
    strip: &mut [S::Real],
    width: usize,
    count: usize,
    column: impl Fn(usize) -> (&'a [R], S::Real),
) {
    vectorized!(simd, {
        for first in (0..width).step_by(S::LANES) {
            let mut columns: [&[R]; MAX_LANES] = [&[]; MAX_LANES];
            let mut factors = [S::Real::ZERO; MAX_LANES];
            let height = column(0).0.len();
            for lane in 0..S::LANES {
                // A lane past the last column repeats it, with a factor of zero.
                let (values, factor) = column((first + lane).min(count - 1));
                columns[lane] = &values[..height];
                factors[lane] = if first + lane < count { factor } else { S::Real::ZERO };
            }
            let factors = simd.load(&factors);
            for top in (0..height).step_by(S::LANES) {
                let mut square = [simd.zero(); MAX_LANES];
                for lane in 0..S::LANES {
                    square[lane] = simd.load_some(&columns[lane][top..]);
                }
                let square = transposed::<S>(square);
                for lane in 0..S::LANES {
                    if top + lane < height {
                        simd.store(
                            &mut strip[(top + lane) * width + first..],
                            square[lane] * factors,
                        );
                    }
                }
            }
        }
    })
}

/// Fills `target` with `factor` times the leading rows and columns of the strip.
#[inline(never)]
pub fn strip_to_columns<S: Simd, R: Float>(
    simd: S,
    mut target: MatMut<R>,
    factor: S::Real,
    strip: &[S::Real],
    width: usize,
) {
    let shape = [target.rows(), target.columns()];
    let store =
        inlined!(|j, top, vector| simd.store_some(&mut target.column_mut(j)[top..], vector));
    transpose_strip(simd, strip, width, shape, factor, store);
}

/// Transposes the leading `height` x `count` block of `factor * strip`. Calls `store(j, top, vector)` with each
/// register of the result, which holds column `j` from row `top`.
#[inline(always)]
pub fn transpose_strip<S: Simd>(
    simd: S,
    strip: &[S::Real],
    width: usize,
    [height, count]: [usize; 2],
    factor: S::Real,
    mut store: impl FnMut(usize, usize, S::Vector),
) {
    vectorized!(simd, {
        for first in (0..count).step_by(S::LANES) {
            for top in (0..height).step_by(S::LANES) {
                let mut square = [simd.zero(); MAX_LANES];
                for lane in 0..S::LANES {
                    if top + lane < height {
                        square[lane] =
                            simd.load(&strip[(top + lane) * width + first..]) * simd.splat(factor);
                    }
                }
                let square = transposed::<S>(square);
                for lane in 0..S::LANES {
                    if first + lane < count {
                        store(first + lane, top, square[lane]);
                    }
                }
            }
        }
    })
}
