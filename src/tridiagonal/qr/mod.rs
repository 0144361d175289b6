//! QR iteration with Wilkinson's shift and deflation.
//!
//! A textbook sweep waits for a square root and a division at every row. This one carries the
//! pivot of row `i` as `p[i] / sqrt(n[i-1])`, where, with `b` the squared off-diagonal,
//!
//! ```text
//!     p[i+1] = (d[i+1] - shift) p[i] - b[i] p[i-1]        n[i] = b[i] n[i-1] + p[i]^2
//! ```
//!
//! Each recurrence has the latency of one multiply-add, and the divisions overlap. The rounding errors of a
//! step are relative changes to its own `d[i+1] - shift` and `b[i]`, and `n` is a sum of positive
//! terms, so the sweep is exact for a matrix within rounding error of the given one. The new
//! elements follow as in the root-free QR of Pal, Walker and Kahan; square roots are needed only for
//! the shift and to rotate vectors.
//!
//! LAPACK's counterparts are DSTEQR and DSTERF. See Parlett, The Symmetric Eigenvalue Problem, chapter 8.

pub mod fixed_order;

use super::matrix::{Spectrum, Tridiagonal};
use crate::error::{Fault, Result};
use crate::float::power_of_two;
use crate::kernel::{Simd, Vector, vectorized, with_constant, with_simd};
use crate::runtime::{Context, Method, tuning};
use crate::view::MatMut;

/// The iteration takes about two sweeps for each eigenvalue.
const MAX_SWEEPS_PER_EIGENVALUE: usize = 30;

/// `n` is rescaled to stay within `[1 / RANGE, RANGE]`. One step changes it by a far smaller factor.
const RANGE: f64 = power_of_two(300);

/// Receives the rotations of each sweep.
pub trait Accumulator {
    /// Records rotation `i` of the sweep, with `cosine = p * sqrt(inverse_n)` and `sine = sqrt(sine_squared)`.
    fn note(&mut self, i: usize, p: f64, inverse_n: f64, sine_squared: f64);
    /// Applies the recorded rotations to columns `first..=first + count`, and negates the last if `sign` is negative.
    fn apply(&mut self, first: usize, count: usize, sign: f64);
}

struct ValuesOnly;

impl Accumulator for ValuesOnly {
    #[inline(always)]
    fn note(&mut self, _: usize, _: f64, _: f64, _: f64) {}
    #[inline(always)]
    fn apply(&mut self, _: usize, _: usize, _: f64) {}
}

/// Two numbers for each rotation of a sweep, on whole cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct PerRotation<const HEIGHT: usize>([[f64; 2]; HEIGHT]);

/// Columns of `HEIGHT` rows, a whole number of registers.
struct Vectors<'a, S: Simd, const HEIGHT: usize> {
    simd: S,
    columns: &'a mut [[f64; HEIGHT]],
    // Each cosine and sine is `factor * sqrt(radicand)`. The square roots are taken together, in SIMD lanes.
    factors: PerRotation<HEIGHT>,
    radicands: PerRotation<HEIGHT>,
}

impl<S: Simd<Real = f64>, const HEIGHT: usize> Accumulator for Vectors<'_, S, HEIGHT> {
    #[inline(always)]
    fn note(&mut self, i: usize, p: f64, inverse_n: f64, sine_squared: f64) {
        (self.factors.0[i][0], self.radicands.0[i]) = (p, [inverse_n, sine_squared]);
    }

    #[inline(always)]
    fn apply(&mut self, first: usize, count: usize, sign: f64) {
        let (simd, mut rotations) = (self.simd, PerRotation([[0.0; 2]; HEIGHT]));
        for i in (0..2 * HEIGHT).step_by(S::LANES).take_while(|&i| i < 2 * count) {
            let root = simd.load(&self.radicands.0.as_flattened()[i..]).sqrt();
            let factor = simd.load(&self.factors.0.as_flattened()[i..]);
            simd.store(&mut rotations.0.as_flattened_mut()[i..], factor * root);
        }
        let columns = &mut self.columns[first..][..=count];
        // The column that two successive rotations share stays in registers.
        let mut carried = [simd.zero(); HEIGHT];
        for r in 0..HEIGHT / S::LANES {
            carried[r] = simd.load(&columns[0][r * S::LANES..]);
        }
        for i in 0..count {
            let (cosine, sine) = (simd.splat(rotations.0[i][0]), simd.splat(rotations.0[i][1]));
            for r in 0..HEIGHT / S::LANES {
                let (x, y) = (carried[r], simd.load(&columns[i + 1][r * S::LANES..]));
                simd.store(&mut columns[i][r * S::LANES..], (sine * y).plus_product(cosine, x));
                carried[r] = (cosine * y).minus_product(sine, x).settled();
            }
        }
        let sign = simd.splat(1.0_f64.copysign(sign));
        for r in 0..HEIGHT / S::LANES {
            simd.store(&mut columns[count][r * S::LANES..], carried[r] * sign);
        }
    }
}

/// Overwrites `diagonal` with the eigenvalues. `squares` holds the squared off-diagonal, and an element
/// of it that is at most `negligible` counts as zero.
#[inline(always)]
pub fn iterate<S: Simd>(
    simd: S,
    diagonal: &mut [f64],
    squares: &mut [f64],
    negligible: f64,
    vectors: &mut impl Accumulator,
) -> Result<()> {
    let mut sweeps_left = MAX_SWEEPS_PER_EIGENVALUE * diagonal.len();
    // Rows `first..=last` have no negligible element between them.
    let mut first = diagonal.len();
    for last in (1..diagonal.len()).rev() {
        if first > last {
            first = squares[..last]
                .iter()
                .rposition(|&square| square <= negligible)
                .map_or(0, |i| i + 1);
        }
        while first < last {
            sweeps_left = sweeps_left.checked_sub(1).ok_or(Fault::NoConvergence)?;
            let (split, sign) = sweep(
                simd,
                &mut diagonal[first..=last],
                &mut squares[first..last],
                negligible,
                vectors,
            );
            vectors.apply(first, last - first, sign);
            first += split;
            // Also deflate if `|e| <= (eps / 2) * sqrt(|d[last-1] d[last]|)`. In a graded block `negligible` comes
            // from a far smaller row, and between close eigenvalues no shift could make `e` that small.
            let beside = negligible_square(1.0) * (diagonal[last - 1] * diagonal[last]).abs();
            if squares[last - 1] <= negligible || squares[last - 1] <= beside {
                break;
            }
        }
    }
    Ok(())
}

/// The eigenvalues of a block of order 2, of which the second is Wilkinson's shift. Also returns `p` and `1 / n` for
/// the rotation that diagonalises the block, computed without subtracting the shift.
#[inline(always)]
fn two_by_two<S: Simd>(simd: S, [first, last]: [f64; 2], square: f64) -> ([f64; 2], f64, f64) {
    let half_gap = 0.5 * (first - last);
    let p = half_gap + simd.mul_add(half_gap, half_gap, square).sqrt().copysign(half_gap);
    ([first + square / p, last - square / p], p, 1.0 / simd.mul_add(p, p, square))
}

/// One sweep over a block. Returns the number of leading rows that split off, not counting a split
/// above the last row, and the sign that keeps the last off-diagonal element positive.
#[inline(always)]
fn sweep<S: Simd>(
    simd: S,
    diagonal: &mut [f64],
    squares: &mut [f64],
    negligible: f64,
    vectors: &mut impl Accumulator,
) -> (usize, f64) {
    let last = squares.len();
    let diagonal = &mut diagonal[..=last];
    let corner = [diagonal[last - 1], diagonal[last]];
    let ([other, shift], p, inverse_n) = two_by_two(simd, corner, squares[last - 1]);
    if last == 1 {
        vectors.note(0, p, inverse_n, std::mem::take(&mut squares[0]) * inverse_n);
        (diagonal[0], diagonal[1]) = (other, shift);
        return (0, 1.0);
    }

    let (mut previous_p, mut p) = (1.0, diagonal[0] - shift);
    let (mut n, mut inverse_n) = (1.0, 1.0);
    // Pal, Walker and Kahan's `gamma`: the current diagonal element after the rotations so far, minus the shift.
    let mut gamma = p;
    let (mut sine_squared, mut split) = (0.0, 0);
    for i in 0..last {
        let (square, next_diagonal) = (squares[i], diagonal[i + 1]);
        let next_n = simd.mul_add(square, n, p * p);
        let next_p = simd.mul_add(next_diagonal - shift, p, -(square * previous_p));
        if i > 0 {
            squares[i - 1] = sine_squared * (next_n * inverse_n);
            if squares[i - 1] <= negligible {
                split = i;
            }
        }
        inverse_n = 1.0 / next_n;
        sine_squared = square * n * inverse_n;
        vectors.note(i, p, inverse_n, sine_squared);
        let next_gamma = next_p * p * inverse_n;
        diagonal[i] = gamma + (next_diagonal - next_gamma);
        (previous_p, p, n, gamma) = (p, next_p, next_n, next_gamma);
        if !(1.0 / RANGE..RANGE).contains(&n) {
            let root = rescaling(n);
            (previous_p, p, n, inverse_n) =
                (previous_p * root, p * root, n * (root * root), inverse_n / (root * root));
        }
    }
    squares[last - 1] = sine_squared * (p * p * inverse_n);
    diagonal[last] = gamma + shift;
    (split, p)
}

/// The power of two whose square brings `n` back towards 1.
#[cold]
#[inline(always)]
fn rescaling(n: f64) -> f64 {
    if n < 1.0 { RANGE.sqrt() } else { 1.0 / RANGE.sqrt() }
}

/// `(largest * eps / 2)^2`: a squared off-diagonal element up to this is negligible.
#[inline(always)]
pub fn negligible_square(largest: f64) -> f64 {
    (largest * (f64::EPSILON / 2.0)).powi(2)
}

/// Writes the positions of `values` in ascending order, by counting the smaller values for each. That needs no
/// branches, so for a few values it beats sorting.
#[inline(always)]
pub fn rank<S: Simd<Real = f64>>(simd: S, values: &[f64], ascending: &mut [u32]) {
    let one = simd.constant(1.0);
    for (block, own) in values.chunks(S::LANES).enumerate() {
        let (own_values, own_indices) = (simd.load_some(own), simd.indices(block * S::LANES));
        let (mut ranks, mut index) = (simd.zero(), simd.zero());
        for &value in values {
            let value = simd.splat(value);
            let wins_tie = index.if_below(own_indices, one, simd.zero());
            ranks = ranks
                + value.if_below(
                    own_values,
                    one,
                    own_values.if_below(value, simd.zero(), wins_tie),
                );
            index = index + one;
        }
        for (lane, &rank) in simd.lanes(ranks)[..own.len()].iter().enumerate() {
            ascending[rank as i32 as usize] = (block * S::LANES + lane) as u32;
        }
    }
}

/// All the eigenvalues, ascending.
#[inline]
pub fn eigenvalues<'w>(cx: &Context<'w>, matrix: &Tridiagonal) -> Result<&'w mut [f64]> {
    cx.record(Method::RootFreeQr);
    let (copy, size) = (matrix.as_ref().copy(cx.workspace)?, matrix.as_ref().size_for_qr());
    with_simd!(cx.settings.kernel, f64, |simd| eigenvalues_in(simd, copy, size))
}

/// As [`eigenvalues`], but overwrites the matrix. Off-diagonal elements up to `size * eps / 2` are neglected.
#[inline(never)]
pub fn eigenvalues_in<'a, S: Simd<Real = f64>>(
    simd: S,
    Tridiagonal { diagonal: values, off_diagonal: squares }: Tridiagonal<'a>,
    size: f64,
) -> Result<&'a mut [f64]> {
    vectorized!(simd, {
        squares.iter_mut().for_each(|element| *element = element.powi(2));
        iterate(simd, values, squares, negligible_square(size), &mut ValuesOnly)?;
        if values.len() > tuning::QR_UP_TO {
            values.sort_unstable_by(f64::total_cmp);
            return Ok(values);
        }
        let mut ascending = [0; tuning::QR_UP_TO];
        rank(simd, values, &mut ascending);
        for (sorted, &position) in squares.iter_mut().zip(&ascending) {
            *sorted = values[position as usize];
        }
        Ok(squares)
    })
}

/// The padded length of a vector. It is a multiple of 4 or more, since the code is compiled for each length.
fn padded_height<S: Simd>(order: usize) -> usize {
    order.next_multiple_of(S::LANES.max(4))
}

/// The length of the buffer that [`solve_block`] needs for the vectors.
pub fn vectors_length<S: Simd>(order: usize) -> usize {
    padded_height::<S>(order) * order
}

/// Overwrites the diagonal with the eigenvalues, lists their positions in ascending order, and returns the vectors.
/// `buffer` must be zero on entry. Off-diagonal elements up to `size * eps / 2` are neglected.
pub fn solve_block<'a, S: Simd<Real = f64>>(
    simd: S,
    block: Tridiagonal,
    size: f64,
    ascending: &mut [u32],
    buffer: &'a mut [f64],
) -> Result<MatMut<'a, f64>> {
    const { assert!(tuning::QR_UP_TO <= 32 && tuning::COLUMNS_UP_TO <= 32) };
    let (order, height) = (block.order(), padded_height::<S>(block.order()));
    with_constant!(height, [4, 8, 12, 16, 20, 24, 28, 32], |HEIGHT| {
        solve_in::<S, HEIGHT>(simd, block, size, ascending, buffer.as_chunks_mut().0)
    })?;
    Ok(MatMut::new(buffer, order, order, height))
}

/// Sets `columns`, which are zero on entry, to the `S = diag(±1)` for which `S T S` has a nonnegative off-diagonal.
/// Returns the squares of the off-diagonal elements.
#[inline(always)]
pub fn start<const HEIGHT: usize>(
    columns: &mut [[f64; HEIGHT]],
    off_diagonal: &[f64],
) -> [f64; HEIGHT] {
    let (mut sign, mut squares) = (1.0, [0.0; HEIGHT]);
    for i in 0..off_diagonal.len() {
        columns[i][i] = sign;
        // Adding 0.0 makes -0.0 positive, so that it does not flip the sign.
        sign *= 1.0_f64.copysign(off_diagonal[i] + 0.0);
        squares[i] = off_diagonal[i].powi(2);
    }
    squares
}

#[inline(always)]
fn solve_in<S: Simd<Real = f64>, const HEIGHT: usize>(
    simd: S,
    Tridiagonal { diagonal, off_diagonal }: Tridiagonal,
    size: f64,
    ascending: &mut [u32],
    columns: &mut [[f64; HEIGHT]],
) -> Result<()> {
    vectorized!(simd, {
        let mut squares = start(columns, off_diagonal);
        let ones = PerRotation([[1.0; 2]; HEIGHT]);
        let mut vectors = Vectors { simd, columns, factors: ones, radicands: ones };
        iterate(simd, diagonal, &mut squares, negligible_square(size), &mut vectors)?;
        rank(simd, diagonal, ascending);
        Ok(())
    })
}

/// All the eigenpairs of a small matrix.
#[inline]
pub fn eigenpairs<'w>(
    cx: &Context<'w>,
    matrix: Tridiagonal,
) -> Result<(Spectrum<'w>, MatMut<'w, f64>)> {
    with_simd!(cx.settings.kernel, f64, |simd| eigenpairs_by(cx, simd, matrix))
}

#[inline(always)]
fn eigenpairs_by<'w, S: Simd<Real = f64>>(
    cx: &Context<'w>,
    simd: S,
    mut matrix: Tridiagonal,
) -> Result<(Spectrum<'w>, MatMut<'w, f64>)> {
    cx.record(Method::Qr);
    let (order, size) = (matrix.order(), matrix.as_ref().size_for_qr());
    let (buffer, values) = cx
        .workspace
        .zeros(vectors_length::<S>(order) + order)?
        .split_at_mut(vectors_length::<S>(order));
    let columns = cx.workspace.zeros(order)?;
    let vectors = solve_block(simd, matrix.tail(0), size, columns, buffer)?;
    for (value, &column) in values.iter_mut().zip(&*columns) {
        *value = matrix.diagonal[column as usize];
    }
    Ok((Spectrum { values, columns }, vectors))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Portable;

    #[test]
    fn an_iteration_that_cannot_converge_stops_at_its_cap() {
        let (mut diagonal, mut squares) = ([1.0, f64::NAN, 2.0], [1.0, 1.0, 0.0]);
        let outcome =
            iterate(Portable::<f64>::new(), &mut diagonal, &mut squares, 1e-32, &mut ValuesOnly);
        assert_eq!(outcome, Err(Fault::NoConvergence));
    }
}
