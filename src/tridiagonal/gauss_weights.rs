//! Restores the relative accuracy of the eigenvectors' first components, whose squares are Gauss quadrature weights.
//!
//! QR iteration and divide and conquer leave an absolute error of `eps` in a small component, and splitting the matrix
//! leaves a zero. Let `x[m]` be the first large component. The three-term recurrence `(T - λ I) y = 0` from
//! `y[0] = 1` gives `x[0] = x[m] / y[m]`.
//!
//! The error in `y[m]` is a few `eps` per row, because a recurrence is stable in the direction in which its solution
//! grows (Gautschi, 1967). The weights are those of Golub and Welsch (1969). LAPACK has no such step: DSTEQR keeps
//! these digits only when it happens to start from the right end.

use super::matrix::Pairs;
use crate::cpu::Kernel;
use crate::float::{Float, larger};
use crate::kernel::vector::rotate;
use crate::kernel::{MAX_LANES, Simd, Vector, Working, vectorized, with_simd};
use crate::runtime::tuning;
use crate::scale::Scale;

/// A first component this large has lost no more than three digits.
const LARGE_ENOUGH: f64 = 1e-3;

/// A change of this many ulps in a component does not harm orthogonality, even if made in every vector.
const HARMLESS: f64 = 2.0;

/// A rotation may change a residual by this many times `ulp * norm(T)`: about the residual that the solvers leave.
const MOST_RESIDUAL: f64 = 16.0;

/// Whether a first component may have lost too many digits.
#[inline(always)]
fn is_short_of_digits<T: Float>(component: T) -> bool {
    component.abs().to_f64() < LARGE_ENOUGH
}

/// Recomputes the small first components of the wanted vectors. The off-diagonal has `n - 1` elements, and the
/// matrix's eigenvalues are those in `pairs` times `scale.outward`.
#[inline(always)]
pub fn restore_first_components<T: Working, R: Float>(
    kernel: Kernel,
    [diagonal, off_diagonal]: [&[R]; 2],
    scale: Scale,
    pairs: &mut Pairs<T>,
) {
    let vectors = pairs.vectors.as_ref();
    if (0..vectors.columns()).any(|j| is_short_of_digits(vectors.column(j)[0])) {
        restore(kernel, [diagonal, off_diagonal], scale, pairs);
    }
}

#[inline(never)]
fn restore<T: Working, R: Float>(
    kernel: Kernel,
    [diagonal, off_diagonal]: [&[R]; 2],
    scale: Scale,
    pairs: &mut Pairs<T>,
) {
    // Only the leading unreduced block matters: the vectors of later blocks have a first component of exactly zero.
    let joined = off_diagonal.iter().take_while(|&&element| element != R::ZERO).count();
    let matrix = [&diagonal[..=joined], &off_diagonal[..joined]];
    let mut wanted = pairs.wanted.clone();
    while !wanted.is_empty() {
        let (vectors, columns) = (pairs.vectors.as_ref(), &*pairs.spectrum.columns);
        let vector = |k: usize| vectors.part_of_column(columns[k] as usize, 0..joined + 1);
        let is_due = |&k: &usize| {
            let start = pairs.supports.rows(columns[k] as usize, diagonal.len()).start;
            is_short_of_digits(vector(k)[0])
                && (joined == off_diagonal.len()
                    || vector(k).iter().skip(start).any(|&x| x != T::ZERO))
        };
        let (mut batch, mut count) = ([0; MAX_LANES], 0);
        for k in (&mut wanted).filter(is_due).take(MAX_LANES) {
            (batch[count], count) = (k, count + 1);
        }
        if count == 0 {
            break;
        }
        let values = batch.map(|k| pairs.spectrum.values[k] * scale.outward);
        let firsts = with_simd!(kernel, f64, |simd| recur(
            simd,
            matrix,
            values,
            &batch.map(vector)[..count]
        ));
        for (&k, first) in batch[..count].iter().zip(firsts) {
            set_first(kernel, pairs, k, first);
        }
    }
}

/// The first component `x[m] / y[m]` of each vector, or zero if `y` grows so much that the weight would underflow.
fn recur<S: Simd<Real = f64>, R: Float, T: Float>(
    simd: S,
    [diagonal, off_diagonal]: [&[R]; 2],
    values: [f64; MAX_LANES],
    vectors: &[&[T]],
) -> [f64; MAX_LANES] {
    // Every unit vector has a component of at least `1 / sqrt(n)`, which is twice this.
    let large = 0.5 / (diagonal.len() as f64).sqrt();
    let growth_to_underflow = 1.0 / R::SMALLEST_NORMAL.sqrt();
    vectorized!(simd, {
        let (mut firsts, mut is_open) = ([0.0; MAX_LANES], [true; MAX_LANES]);
        let (mut previous, mut current) = ([simd.zero(); MAX_LANES], [simd.splat(1.0); MAX_LANES]);
        let (mut growths, mut above) = ([[0.0; MAX_LANES]; tuning::RECURRENCE_ROWS], 0.0);
        for top in (0..off_diagonal.len()).step_by(tuning::RECURRENCE_ROWS) {
            let rows = top..off_diagonal.len().min(top + tuning::RECURRENCE_ROWS);
            for (i, growths) in rows.clone().zip(&mut growths) {
                let below = off_diagonal[i].to_f64();
                let (on, inverse) = (simd.splat(diagonal[i].to_f64()), simd.splat(1.0 / below));
                let back = simd.splat(std::mem::replace(&mut above, below)) * inverse;
                for r in 0..MAX_LANES / S::LANES {
                    let forth = (simd.load(&values[r * S::LANES..]) - on) * inverse;
                    let next = simd
                        .zero()
                        .minus_product(back, previous[r])
                        .plus_product(forth, current[r]);
                    (previous[r], current[r]) = (current[r], next);
                    simd.store(&mut growths[r * S::LANES..], next);
                }
            }
            for (lane, vector) in vectors.iter().enumerate() {
                if !is_open[lane] {
                    continue;
                }
                let stretch = &vector[rows.start + 1..=rows.end];
                let has_large = stretch
                    .chunks(S::LANES)
                    .fold(simd.zero(), |most, x| most.max(simd.load_some(x).abs()));
                let at = simd
                    .splat(large)
                    .any_below(has_large)
                    .then(|| stretch.iter().position(|x| x.abs().to_f64() > large))
                    .flatten();
                // A growth that overflowed may be NaN by now.
                let growth = growths[at.unwrap_or(stretch.len() - 1)][lane];
                let is_in_range = growth.abs() < growth_to_underflow;
                if let Some(at) = at.filter(|_| is_in_range) {
                    firsts[lane] = stretch[at].to_f64() / growth;
                }
                is_open[lane] = is_in_range && at.is_none();
            }
            if !is_open[..vectors.len()].contains(&true) {
                break;
            }
        }
        firsts
    })
}

/// Sets the first component of eigenvector `k` to `first`, unless that would spoil orthogonality or the residual.
///
/// An error above a few ulps is contamination by the vector of a nearby eigenvalue with a large first component.
/// A plane rotation of the two removes it and keeps them orthogonal. If that would raise the residual, or needs a
/// large angle, the eigenvalue is poorly separated and its component is ill-determined, so nothing is changed.
fn set_first<T: Working>(kernel: Kernel, pairs: &mut Pairs<T>, k: usize, first: f64) {
    let Pairs { spectrum, vectors, supports, .. } = pairs;
    let (order, own, ulp) = (vectors.rows(), spectrum.columns[k] as usize, T::ULP);
    let change = first - vectors.column_mut(own)[0].to_f64();
    if change.abs() > HARMLESS * ulp {
        let radius = larger(-spectrum.values[0], spectrum.values[spectrum.values.len() - 1]);
        let neighbours = [k.wrapping_sub(1), k + 1].map(|other| spectrum.values.get(other));
        if neighbours
            .iter()
            .flatten()
            .any(|other| (*other - spectrum.values[k]).abs() < ulp.sqrt() * radius)
        {
            return;
        }
        // Choose the partner that adds least to the residual, which grows by `angle * gap`.
        let (mut partner, mut cost) = (None, MOST_RESIDUAL * ulp * radius / change.abs());
        for (&value, &column) in spectrum.values.iter().zip(&*spectrum.columns) {
            let gap = (value - spectrum.values[k]).abs();
            if gap < cost {
                let size = vectors.column_mut(column as usize)[0].abs().to_f64();
                if size >= LARGE_ENOUGH && gap < cost * size && change.abs() < ulp.sqrt() * size {
                    (partner, cost) = (Some(column as usize), gap / size);
                }
            }
        }
        let Some(partner) = partner else { return };
        let (x, y) = vectors.two_columns_mut(own, partner);
        let sine = change / y[0].to_f64();
        let (cosine, sine) = (T::of(1.0 - sine * sine / 2.0), T::of(sine));
        with_simd!(kernel, T, |simd| vectorized!(simd, rotate(simd, x, y, cosine, sine)));
        supports.extend(partner, supports.rows(own, order));
        supports.extend(own, supports.rows(partner, order));
    }
    vectors.column_mut(own)[0] = T::of(first);
    if first != 0.0 {
        supports.extend(own, 0..1);
    }
}
