//! Makes the columns of `G` orthogonal, a pair at a time: by a plane rotation if their signs in `J`
//! agree, and by a hyperbolic one if not.
//!
//! A sweep meets the pairs `(p, q)` in order of `p + q`. Pairs with one sum share no column, so their
//! angles are found together in SIMD lanes. The same order on blocks of columns keeps them in cache,
//! and gives threads blocks of their own.

use super::columns::{Column, Columns};
use crate::error::{Fault, Result};
use crate::float::larger;
use crate::kernel::vector::dot;
use crate::kernel::{MAX_LANES, Simd, Vector, vectorized};
use crate::runtime::{Team, tuning};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Five to ten are usual.
const MAX_SWEEPS: usize = 60;

/// Columns whose cosine is below this are left alone.
const ORTHOGONAL: f64 = f64::EPSILON;

/// The largest cosine that some rotations met, and their largest tangent.
#[derive(Clone, Copy, Default)]
struct Progress([f64; 2]);

pub fn orthogonalize<S: Simd<Real = f64>>(
    team: &Team,
    simd: S,
    columns: &mut Columns<S>,
) -> Result<()> {
    let (order, stride) = (columns.order, columns.stride());
    let block = stride * tuning::JACOBI_BLOCK;
    let blocks = columns.data.len().div_ceil(block);
    for sweep in 0..MAX_SWEEPS {
        // Positive numbers keep their order as integers.
        let worst = [const { AtomicU64::new(0) }; 2];
        for sum in 0..2 * blocks - 1 {
            let (first, last) = (sum.saturating_sub(blocks - 1), sum.min(blocks - 1));
            let end = columns.data.len().min((last + 1) * block);
            let mut ends = columns.data[first * block..end].chunks_mut(block);
            let pairs =
                std::iter::from_fn(|| Some((ends.next()?, ends.next_back().unwrap_or_default())));
            team.drain(pairs, |(left, right)| {
                let Progress(met) = rotate_blocks(simd, stride, left, right);
                worst
                    .iter()
                    .zip(met)
                    .for_each(|(worst, met)| _ = worst.fetch_max(met.to_bits(), Relaxed));
            });
        }
        let [cosine, tangent] = worst.map(|bits| f64::from_bits(bits.into_inner()));
        // Each rotation spoils an earlier one by its tangent times a cosine. The margin over
        // `ORTHOGONAL` is for the inner products' own errors.
        if cosine * tangent * order as f64 <= ORTHOGONAL
            || cosine <= (4 + sweep / 4) as f64 * ORTHOGONAL
        {
            return Ok(());
        }
    }
    Err(Fault::NoConvergence)
}

/// Rotates each column of `left` with each of `right`, or if that is empty, with each other.
fn rotate_blocks<S: Simd<Real = f64>>(
    simd: S,
    stride: usize,
    left: &mut [f64],
    right: &mut [f64],
) -> Progress {
    vectorized!(simd, {
        for stored in left.chunks_exact_mut(stride).chain(right.chunks_exact_mut(stride)) {
            // The rotations update these, which may cancel.
            let Column { elements, value } = Column::new::<S>(stored);
            *value = dot(simd, elements, elements).copysign(*value);
        }
        let (count, mut progress) = (left.len() / stride, Progress::default());
        // So many pairs stay in the first-level cache from their inner product to their rotation.
        let batch =
            (tuning::JACOBI_BATCH_BYTES / (2 * size_of::<f64>() * stride)).clamp(1, S::LANES);
        if right.is_empty() {
            for sum in 1..(2 * count).saturating_sub(2) {
                let (first, last) = (sum.saturating_sub(count - 1), sum.min(count - 1));
                let mut ends = left[first * stride..(last + 1) * stride].chunks_exact_mut(stride);
                let mut pairs = std::iter::from_fn(|| Some([ends.next()?, ends.next_back()?]));
                while rotate_pairs(simd, (&mut pairs).take(batch), &mut progress) {}
            }
            return progress;
        }
        let others = right.len() / stride;
        for group in left.chunks_mut(batch * stride) {
            for sum in 0..group.len() / stride + others - 1 {
                let (first, last) = (sum.saturating_sub(others - 1), sum.min(others - 1));
                let partners = right[..(last + 1) * stride].chunks_exact_mut(stride).rev();
                let pairs = group[first * stride..].chunks_exact_mut(stride).zip(partners);
                rotate_pairs(simd, pairs.map(|(x, y)| [x, y]), &mut progress);
            }
        }
        progress
    })
}

/// Rotates up to a register of pairs of stored columns. Returns whether there were any.
#[inline(always)]
fn rotate_pairs<'a, S: Simd<Real = f64>>(
    simd: S,
    stored: impl Iterator<Item = [&'a mut [f64]; 2]>,
    progress: &mut Progress,
) -> bool {
    let mut pairs: [Option<[Column; 2]>; MAX_LANES / 2] = Default::default();
    let mut lanes = [[1.0; MAX_LANES / 2], [1.0; MAX_LANES / 2], [0.0; MAX_LANES / 2]];
    for (lane, [x, y]) in stored.enumerate() {
        let (x, y) = (Column::new::<S>(x), Column::new::<S>(y));
        (lanes[0][lane], lanes[1][lane], lanes[2][lane]) =
            (*x.value, *y.value, dot(simd, x.elements, y.elements));
        pairs[lane] = Some([x, y]);
    }
    let (x_value, y_value, product) =
        (simd.load(&lanes[0]), simd.load(&lanes[1]), simd.load(&lanes[2]));
    let (zero, one, x_square, y_square) =
        (simd.zero(), simd.splat(1.0), x_value.abs(), y_value.abs());
    let cosines = product.abs() / (x_square.sqrt() * y_square.sqrt());
    if !simd.splat(ORTHOGONAL).any_below(cosines) {
        return pairs[0].is_some();
    }

    // With `j` the product of the signs, `x` becomes `c (x - t y)` and `y` becomes `c (y + j t x)`.
    let y_sign = y_value.if_below(zero, zero - one, one);
    let j = x_value.if_below(zero, zero - y_sign, y_sign);
    let unit = one / (x_square + y_square);
    let (gap, twice) = (y_square.minus_product(j, x_square) * unit, (product + product) * unit);
    let root =
        (gap * gap).plus_product(j * twice, twice).max(simd.splat(f64::EPSILON.powi(4))).sqrt();
    let t = twice / gap.if_below(zero, gap - root, gap + root);
    let c = one / one.plus_product(j * t, t).sqrt();
    let floor = simd.splat(f64::EPSILON);
    let x_square = x_square.minus_product(t, product).max(floor * x_square);
    let y_square = y_square.plus_product(j * t, product).max(floor * y_square);

    let (cosines, c, t, j) = (simd.lanes(cosines), simd.lanes(c), simd.lanes(t), simd.lanes(j));
    let (x_square, y_square) = (simd.lanes(x_square), simd.lanes(y_square));
    for (lane, [x, y]) in pairs.into_iter().map_while(|pair| pair).enumerate() {
        if cosines[lane] <= ORTHOGONAL {
            continue;
        }
        progress.0 = [larger(progress.0[0], cosines[lane]), larger(progress.0[1], t[lane].abs())];
        let (c, s) = (c[lane], c[lane] * t[lane]);
        let mut rows = [
            ([c, -s], x_square[lane].copysign(*x.value)),
            ([j[lane] * s, c], y_square[lane].copysign(*y.value)),
        ];
        // Keeping the longer column on the left saves sweeps.
        if x_square[lane] < y_square[lane] {
            rows.swap(0, 1);
        }
        let [([a, b], x_value), ([c, d], y_value)] = rows;
        (*x.value, *y.value) = (x_value, y_value);
        let (a, b, c, d) = (simd.splat(a), simd.splat(b), simd.splat(c), simd.splat(d));
        for (x, y) in
            x.elements.chunks_exact_mut(S::LANES).zip(y.elements.chunks_exact_mut(S::LANES))
        {
            let (old_x, old_y) = (simd.load(x), simd.load(y));
            simd.store(x, (b * old_y).plus_product(a, old_x));
            simd.store(y, (c * old_x).plus_product(d, old_y));
        }
    }
    true
}
