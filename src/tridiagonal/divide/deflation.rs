//! Deflation, the first step of a merge: finds the eigenpairs of the halves that are eigenpairs of the whole block.
//!
//! In the basis of the halves' vectors the block is `D + rho z z'`. Column `j` is *deflated* if `z[j]` is negligible,
//! or if `d[j]` is so near another `d[i]` that a rotation of the two zeroes `z[j]` with a negligible off-diagonal
//! element. The columns that are kept have distinct poles and no tiny weight, as the secular equation requires.
//!
//! LAPACK's counterpart is DLAED2 (Dongarra and Sorensen, 1987).

use super::graded;
use super::subproblem::{Subproblem, upper_order};
use crate::error::Result;
use crate::float::{Float, larger};
use crate::kernel::{Simd, vector};
use crate::runtime::Workspace;
use std::hint::select_unpredictable as select;

/// Deflation may change an element by this many ulps of the matrix's largest element. In a graded matrix they are
/// ulps of the geometric mean of the sizes of that element's row and column.
const TOLERANCE: f64 = 4.0;

/// Bit flags for the halves of the rows in which a column is nonzero. The zeros of the other half are not yet stored.
pub type Support = u8;
pub const UPPER: Support = 1;
pub const LOWER: Support = 2;
pub const BOTH: Support = UPPER | LOWER;

pub struct Deflation<'w> {
    largest: f64,
    /// The vector `z` of `D + rho z z'`, indexed by column, as is `support`.
    pub z: &'w mut [f64],
    pub support: &'w mut [Support],
    /// The columns that are kept, and those that are deflated, each by ascending eigenvalue.
    pub kept: &'w mut [u32],
    pub deflated: &'w mut [u32],
}

/// Merges two lists of columns, each in ascending order of `values`, into `ascending`.
/// `first(i)` and `second(i)` are the lists' elements, and `counts` their lengths.
#[inline(always)]
pub fn merge_lists(
    values: &[f64],
    counts: [usize; 2],
    first: impl Fn(usize) -> u32,
    second: impl Fn(usize) -> u32,
    ascending: &mut [u32],
) {
    let (mut i, mut j) = (0, 0);
    while i < counts[0] && j < counts[1] {
        let is_first = values[first(i) as usize] <= values[second(j) as usize];
        ascending[i + j] = select(is_first, first(i), second(j));
        (i, j) = (i + usize::from(is_first), j + usize::from(!is_first));
    }
    (i..counts[0]).for_each(|i| ascending[i + j] = first(i));
    (j..counts[1]).for_each(|j| ascending[counts[0] + j] = second(j));
}

impl<'w> Deflation<'w> {
    pub fn new(workspace: &'w Workspace, order: usize, largest: f64) -> Result<Self> {
        let (kept, deflated) = workspace.zeros(2 * order)?.split_at_mut(order);
        Ok(Self {
            largest,
            z: workspace.zeros(order)?,
            support: workspace.zeros(order)?,
            kept,
            deflated,
        })
    }

    /// Sorts the block's columns into kept and deflated, and returns how many are kept.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, block: &mut Subproblem<S::Real>) -> usize {
        let (order, at) = (block.matrix.order(), upper_order(block.matrix.order()));
        let coupling = block.matrix.off_diagonal[at - 1];
        // In `vectors`: the upper half's last row, the lower half's first row, and the boundary between the halves.
        let (last, first, cut) = if block.has_only_ends { (1, 0, 1) } else { (at - 1, at, at) };
        let (weights, least) = (block.tear_weights(), block.sizes.map(graded::least));
        let largest = self.largest;
        // Whether `|change| <= TOLERANCE * ulp * size * unit`. If graded, `size` is the geometric mean of `between`,
        // with each raised to at least the least row size.
        let is_negligible = |change: f64, unit: f64, between: [f64; 2]| {
            let size = least.map_or(largest, |least| {
                (larger(between[0].abs(), least) * larger(between[1].abs(), least)).sqrt()
            });
            change.abs() <= TOLERANCE * S::Real::ULP * size * unit
        };
        let (values, vectors) = (&mut *block.matrix.diagonal, &mut block.vectors);
        for j in 0..order {
            let (row, weight, support) = if j < at {
                (last, weights[0], UPPER)
            } else {
                (first, weights[1].copysign(coupling), LOWER)
            };
            (self.z[j], self.support[j]) = (weight * vectors.column_mut(j)[row].to_f64(), support);
        }
        // `kept` first lists every column in ascending order, and is then compacted in place.
        let (upper, lower) = block.ascending.split_at(at);
        merge_lists(values, [at, order - at], |i| upper[i], |i| lower[i] + at as u32, self.kept);

        let write_zeros = |column: &mut [S::Real], support: Support| match support {
            UPPER => column[cut..].fill(S::Real::ZERO),
            LOWER => column[..cut].fill(S::Real::ZERO),
            _ => {}
        };
        let mut kept = 0;
        for position in 0..order {
            let j = self.kept[position] as usize;
            if is_negligible(coupling * self.z[j], 1.0, [values[j], coupling]) {
                write_zeros(vectors.column_mut(j), self.support[j]);
                self.insert_deflated(position - kept, j, values);
                continue;
            }
            if kept > 0 {
                let i = self.kept[kept - 1] as usize;
                let (gap, length_squared) =
                    (values[j] - values[i], self.z[i].powi(2) + self.z[j].powi(2));
                // Rotating `z[i]` into `z[j]` puts `gap cos sin` off the diagonal.
                if is_negligible(
                    gap * self.z[i] * self.z[j],
                    length_squared,
                    [values[i], values[j]],
                ) {
                    let length = length_squared.sqrt();
                    let (cosine, sine) = (self.z[j] / length, self.z[i] / length);
                    let (gaining, losing) = vectors.two_columns_mut(j, i);
                    write_zeros(gaining, self.support[j]);
                    write_zeros(losing, self.support[i]);
                    vector::rotate(simd, gaining, losing, S::Real::of(cosine), S::Real::of(sine));
                    // Update each value from the old one that it stays nearer to, so a small value keeps its digits.
                    let (share, [to_i, to_j]) = if sine.abs() <= cosine.abs() {
                        (sine * sine, [values[i], values[j]])
                    } else {
                        (-cosine * cosine, [values[j], values[i]])
                    };
                    (values[i], values[j]) = (to_i + share * gap, to_j - share * gap);
                    (self.z[j], self.support[j]) = (length, self.support[i] | self.support[j]);
                    self.insert_deflated(position - kept, i, values);
                    kept -= 1;
                }
            }
            self.kept[kept] = j as u32;
            kept += 1;
        }
        kept
    }

    /// Inserts a column into the sorted list of `count` deflated ones. It nearly always belongs at the end.
    #[inline(always)]
    fn insert_deflated(&mut self, mut count: usize, column: usize, values: &[f64]) {
        while count > 0 && values[self.deflated[count - 1] as usize] > values[column] {
            self.deflated[count] = self.deflated[count - 1];
            count -= 1;
        }
        self.deflated[count] = column as u32;
    }
}
