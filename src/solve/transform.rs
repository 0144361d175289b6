//! The routine TRANSF: `X := Q X` for any square `X`, where `Q` is the product of the reflectors stored in a triangle.

use super::precision::{is_in_f64, with_precision};
use crate::classify::largest_in_columns;
use crate::error::{Entry, Fault, Result};
use crate::float::Float;
use crate::kernel::product::strip_width;
use crate::kernel::transpose::{columns_to_strip, strip_to_columns};
use crate::kernel::{Simd, with_simd};
use crate::panels::Panels;
use crate::reduction::{BlockReflectors, Unrolled, reflector_factor, with_order};
use crate::runtime::{Context, Method, bytes, tuning};
use crate::scale::Scale;
use crate::view::{LowerRef, MatMut, MatRef, Symmetric};

/// How far a reflector's squared length may be from 1. It admits a triangle that was printed to
/// five figures and read back.
const LENGTH_TOLERANCE: f64 = 1e-3;

/// No intermediate result exceeds `2^GROWTH_EXPONENT` times the largest element.
const GROWTH_EXPONENT: i64 = 16;

#[inline]
pub fn transform<R: Float>(
    cx: &Context,
    triangle: LowerRef<R>,
    mut vectors: MatMut<R>,
) -> Result<()> {
    let order = triangle.order();
    if order <= tuning::UNROLLED_UP_TO
        && is_in_f64::<R>(cx, order)
        && with_order!(order, |N| try_unrolled::<R, N>(triangle, &mut vectors))
    {
        cx.record(Method::BackTransformation);
        return Ok(());
    }
    with_precision!(cx, R, order, |T| with_simd!(cx.settings.kernel, T, |simd| run(
        cx, simd, triangle, vectors
    )))
}

#[inline(never)]
fn run<S: Simd, R: Float>(
    cx: &Context,
    simd: S,
    triangle: LowerRef<R>,
    mut vectors: MatMut<R>,
) -> Result<()> {
    let (order, threads) = (triangle.order(), cx.team.threads());
    // Many threads take narrower strips, so that together they hold under a quarter of a large matrix.
    let share = order.max(tuning::LARGE_FROM) * 2 / 9 / threads;
    let full_width = (share / S::LANES * S::LANES).clamp(S::LANES, strip_width::<S>());
    let strip_length = order * order.next_multiple_of(S::LANES).min(full_width);
    let copy = if R::BITS == S::Real::BITS { 0 } else { Panels::<S>::workspace(order) };
    cx.workspace.reserve(
        copy + BlockReflectors::<S>::workspace(order) + bytes::<S::Real>(threads * strip_length),
    );
    let widened;
    let reflectors = match triangle.as_type() {
        Some(same) => same,
        None => {
            widened = Panels::copy_of(cx, simd, Symmetric::Lower(triangle), 1.0)?;
            widened.lower()
        }
    };
    let block_reflectors = BlockReflectors::new(cx, simd, reflectors, 1)?;
    for (column, squared_length) in
        block_reflectors.squared_lengths.iter().map(|length| length.to_f64()).enumerate()
    {
        if !is_reflector::<R>(squared_length) {
            return Err(not_a_reflector(triangle, column, squared_length));
        }
    }

    let largest = largest_element(cx, vectors.as_ref())?;
    let headroom = Scale::power_of_two(GROWTH_EXPONENT);
    let may_overflow = largest > R::LARGEST * headroom.inward;
    // Scale down only as far as overflow requires, or small columns would underflow.
    let scale =
        if may_overflow { headroom } else { Scale::normalizing::<S::Real>(largest.min(1.0)) };
    let strips = cx.workspace.shared_zeros(cx.team, threads * strip_length)?;
    let multiply = |block: MatRef<R>, strip: &mut [S::Real]| {
        let width = block.columns().next_multiple_of(S::LANES);
        columns_to_strip(simd, strip, width, block.columns(), |j| {
            (block.column(j), S::Real::of(scale.inward))
        });
        block_reflectors.apply(strip, width);
        width
    };

    if may_overflow {
        // Compute the product once without storing it, since a refusal for overflow must leave the vectors unchanged.
        for block in vectors.reborrow().column_blocks(full_width) {
            let width = multiply(block.as_ref(), strips);
            let excess = largest_element(cx, MatRef::new(strips, width, order, width))?
                / (R::LARGEST * scale.inward);
            if excess > 1.0 {
                return Err(Fault::Overflow { excess });
            }
        }
    }
    cx.team.drain_with(vectors.column_blocks(full_width), strips, |block, strip| {
        let width = multiply(block.as_ref(), strip);
        strip_to_columns(simd, block, S::Real::of(scale.outward), strip, width);
    });
    Ok(())
}

/// `vectors := Q vectors`. Changes nothing and returns false if the input must be scaled or refused.
#[inline(never)]
fn try_unrolled<R: Float, const N: usize>(triangle: LowerRef<R>, vectors: &mut MatMut<R>) -> bool {
    let triangle = Unrolled::<N>::read(Symmetric::Lower(triangle));
    let squared_lengths = triangle.squared_lengths();
    let mut squares = [0.0; N];
    for j in 0..N {
        let column = &vectors.column_mut(j)[..N];
        (0..N).for_each(|i| squares[i] += column[i].to_f64().powi(2));
    }
    let is_moderate = (R::SMALLEST_NORMAL..R::LARGEST).contains(&squares.iter().sum());
    if !is_moderate || !squared_lengths.into_iter().all(is_reflector::<R>) {
        return false;
    }
    let factors = squared_lengths.map(reflector_factor);
    for j in 0..N {
        let column = &mut vectors.column_mut(j)[..N];
        let product = triangle.apply(&factors, std::array::from_fn(|i| column[i].to_f64()));
        (1..N).for_each(|i| column[i] = R::of(product[i]));
    }
    true
}

#[inline(always)]
fn is_reflector<R: Float>(squared_length: f64) -> bool {
    (squared_length - 1.0).abs() <= LENGTH_TOLERANCE || squared_length <= R::ULP * R::ULP
}

#[cold]
fn not_a_reflector<R: Float>(triangle: LowerRef<R>, column: usize, squared_length: f64) -> Fault {
    let stored = &triangle.column(column)[1..];
    if stored.iter().all(|x| x.to_f64().is_finite()) {
        return Fault::NotReflector { column, length: squared_length.sqrt() };
    }
    Fault::first_not_finite(
        (column + 1..).map(|row| Entry::Matrix { row, column }).zip(stored.iter().copied()),
    )
}

fn largest_element<R: Float>(cx: &Context, vectors: MatRef<R>) -> Result<f64> {
    let largest = largest_in_columns(cx, vectors.columns(), |j| vectors.column(j));
    let entries = |column| {
        (0..)
            .map(move |row| Entry::Vectors { row, column })
            .zip(vectors.column(column).iter().copied())
    };
    largest.ok_or_else(|| Fault::first_not_finite((0..vectors.columns()).flat_map(entries)))
}
