//! The first half of a merge: finding the eigenpairs of the halves that are already right.
//!
//! In the basis of the halves' vectors the block is `D + rho z z'`. A column is *deflated* if its
//! `z` is negligible, or if its eigenvalue is so near another's that a rotation of the two makes
//! its `z` zero at a negligible cost. What is kept has distinct poles and no tiny weight, which is
//! what the secular equation needs.
//!
//! LAPACK's counterpart is DLAED2 (Dongarra and Sorensen, 1987).

use super::graded;
use super::subproblem::{Subproblem, upper_order};
use crate::error::Result;
use crate::float::{Float, larger};
use crate::kernel::{Simd, vector};
use crate::runtime::Workspace;
use std::hint::select_unpredictable as select;

/// Deflation may change the matrix by this many roundings of its largest element. If it is graded,
/// they are roundings of the geometric mean of the two sizes that a change lies between.
const TOLERANCE: f64 = 4.0;

/// The halves in which a column is not zero, as bits. The other half has not been written.
pub type Support = u8;
pub const UPPER: Support = 1;
pub const LOWER: Support = 2;
pub const BOTH: Support = UPPER | LOWER;

pub struct Deflation<'w> {
    largest: f64,
    /// By column.
    pub z: &'w mut [f64],
    pub support: &'w mut [Support],
    /// The columns that are kept, and those that are deflated, each by ascending eigenvalue.
    pub kept: &'w mut [u32],
    pub deflated: &'w mut [u32],
}

/// Writes the `ascending.len()` columns of two lists in ascending order of `values`.
/// `first(i)` and `second(i)` are the lists, which are `counts` long and ascend.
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
        // The upper half's last row, the lower half's first, and where the merged block's rows part.
        let (last, first, cut) = if block.has_only_ends { (1, 0, 1) } else { (at - 1, at, at) };
        let (weights, least) = (block.tear_weights(), block.sizes.map(graded::least));
        let largest = self.largest;
        // Whether `change` is negligible beside `unit` times the size for these two.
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
        // `kept` first holds every column. It is then overwritten behind the one being read.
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
                    // Each starts from the nearer of the two, lest the larger swamp the smaller.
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

    /// Adds a column to the `count` deflated ones. It is nearly always the largest so far.
    #[inline(always)]
    fn insert_deflated(&mut self, mut count: usize, column: usize, values: &[f64]) {
        while count > 0 && values[self.deflated[count - 1] as usize] > values[column] {
            self.deflated[count] = self.deflated[count - 1];
            count -= 1;
        }
        self.deflated[count] = column as u32;
    }
}
