//! Joins two solved halves: deflate, solve the secular equation, and multiply.
//!
//! The new vectors are `Q U`, where `Q` holds the columns that were not deflated and `U` the eigenvectors of
//! `D + rho z z'`. `Q` is packed into strips of rows, without its zero blocks. `U` is never stored whole: each task
//! computes the columns that it needs. So a merge needs about `n^2 / 2` numbers of workspace.
//!
//! LAPACK's counterparts are DLAED1 and DLAED3.

use super::deflation::{BOTH, Deflation, LOWER, UPPER, merge_lists};
use super::roots::Roots;
use super::secular::{self, PADDING};
use super::subproblem::{Subproblem, upper_order};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::product::{Tile, store_row, strip_width, with_registers};
use crate::kernel::vector::without_tails;
use crate::kernel::{MAX_LANES, Simd, Vector, inlined, vectorized};
use crate::runtime::tuning::{MERGE_BLOCK, THREADED_MERGE_FROM};
use crate::runtime::{Team, Workspace, bytes};
use crate::view::{MatMut, MatRef};
use std::ops::Range;

pub struct Merger<'w, S: Simd> {
    simd: S,
    deflation: Deflation<'w>,
    roots: Roots<'w, S>,
    // The kept columns grouped by support: upper, both, lower.
    grouped_columns: &'w mut [u32],
    grouped_poles: &'w mut [S::Real],
    grouped_z: &'w mut [S::Real],
    strips: &'w mut [S::Real],
    /// For each thread, a block of columns of `U`, the eigenvectors of `D + rho z z'`.
    factors: &'w mut [S::Real],
}

/// The rows of one half, and the grouped columns that are not zero in them.
#[derive(Clone)]
struct Half {
    rows: Range<usize>,
    columns: Range<usize>,
}

impl Half {
    /// The half's strips: the rows of each, and how many numbers it holds.
    fn strips<S: Simd>(&self) -> impl Iterator<Item = (Range<usize>, usize)> + Send {
        self.rows.clone().step_by(strip_width::<S>()).map(|top| {
            let rows = top..self.rows.end.min(top + strip_width::<S>());
            (rows.clone(), rows.len().next_multiple_of(S::LANES) * self.columns.len())
        })
    }
}

impl<'w, S: Simd> Merger<'w, S> {
    /// The lengths of `strips` and `factors`.
    fn lengths(order: usize, threads: usize, has_only_ends: bool) -> [usize; 2] {
        let packed = |order: usize| order.next_multiple_of(S::LANES) * order;
        let (height, upper) = (order.next_multiple_of(2), upper_order(order));
        if has_only_ends {
            [2 * height, 0]
        } else {
            [packed(upper) + packed(order - upper), threads * height * MERGE_BLOCK]
        }
    }

    pub fn workspace(order: usize, threads: usize, has_only_ends: bool) -> usize {
        let deflation = bytes::<f64>(order) + bytes::<u8>(order) + bytes::<u32>(2 * order);
        let by_pole = 7 * bytes::<S::Real>(order + PADDING) + bytes::<u32>(order);
        let [strips, factors] = Self::lengths(order, threads, has_only_ends).map(bytes::<S::Real>);
        deflation + by_pole + strips + factors
    }

    /// For the merges within a block. `largest` is the largest element of the whole matrix.
    pub fn new(
        workspace: &'w Workspace,
        simd: S,
        block: &Subproblem<S::Real>,
        largest: f64,
        team: &Team,
    ) -> Result<Self> {
        let order = block.matrix.order();
        let padded = || workspace.zeros(order + PADDING);
        let [strips, factors] = Self::lengths(order, team.threads(), block.has_only_ends);
        Ok(Self {
            simd,
            deflation: Deflation::new(workspace, order, largest)?,
            roots: Roots::new(workspace, simd, order)?,
            grouped_columns: workspace.zeros(order)?,
            grouped_poles: padded()?,
            grouped_z: padded()?,
            strips: workspace.shared_zeros(team, strips)?,
            factors: workspace.shared_zeros(team, factors)?,
        })
    }

    pub fn merge(&mut self, team: &Team, mut block: Subproblem<S::Real>) -> Result<()> {
        let simd = self.simd;
        vectorized!(simd, {
            let (order, count) = (block.matrix.order(), self.deflation.run(simd, &mut block));
            if count > 0 {
                let team = if count < THREADED_MERGE_FROM { &Team::solo() } else { team };
                let needs_vectors = block.has_parent || !block.has_only_ends;
                self.roots.find(team, &self.deflation, &block.matrix, count, needs_vectors)?;
                if !needs_vectors {
                    self.move_deflated(&mut block, count);
                } else if block.has_only_ends {
                    let halves = self.group(order, count);
                    self.multiply_ends(team, &mut block, &halves);
                } else {
                    let halves = self.group(order, count);
                    self.pack(team, block.vectors.as_ref(), &halves);
                    self.move_deflated(&mut block, count);
                    self.multiply(team, block.vectors.block(0..order, 0..count), &halves);
                }
            }
            let values = block.matrix.diagonal;
            for j in 0..count {
                values[j] = self.roots.origins[j].to_f64() + self.roots.offsets[j].to_f64();
            }
            merge_lists(
                values,
                [count, order - count],
                |j| j as u32,
                |i| self.deflation.deflated[i],
                block.ascending,
            );
            Ok(())
        })
    }

    /// Groups the kept columns by support, so that those that are nonzero in each half are contiguous.
    #[inline(always)]
    fn group(&mut self, order: usize, count: usize) -> [Half; 2] {
        let Deflation { kept, support, z, .. } = &self.deflation;
        let count_of = |wanted| {
            kept[..count].iter().filter(|&&column| support[column as usize] == wanted).count()
        };
        let (both_start, lower_start) = (count_of(UPPER), count - count_of(LOWER));
        let mut next = [0; 4];
        (next[BOTH as usize], next[LOWER as usize]) = (both_start, lower_start);
        for (i, &column) in kept[..count].iter().enumerate() {
            let place = &mut next[(support[column as usize] & BOTH) as usize];
            (self.grouped_columns[*place], self.grouped_poles[*place]) =
                (column, self.roots.poles[i]);
            self.grouped_z[*place] =
                self.roots.exact_weights[i].sqrt().copysign(S::Real::of(z[column as usize]));
            *place += 1;
        }
        (self.grouped_poles[count], self.grouped_z[count]) =
            (self.roots.poles[count], S::Real::ZERO);
        let at = upper_order(order);
        [
            Half { rows: 0..at, columns: 0..lower_start },
            Half { rows: at..order, columns: both_start..count },
        ]
    }

    #[inline(always)]
    fn pack(&mut self, team: &Team, vectors: MatRef<S::Real>, halves: &[Half; 2]) {
        let (simd, columns, mut buffer) = (self.simd, &*self.grouped_columns, &mut *self.strips);
        let strips = halves.iter().flat_map(|half| {
            half.strips::<S>().map(|strip| (strip, &columns[half.columns.clone()]))
        });
        let strips = strips.map(|((rows, size), columns)| {
            (rows, columns, buffer.split_off_mut(..size).expect("a place for every strip"))
        });
        team.drain(strips, |(rows, columns, strip)| {
            with_registers!(rows.len().div_ceil(S::LANES), |W| vectorized!(simd, {
                for (&column, row) in columns.iter().zip(strip.chunks_exact_mut(W * S::LANES)) {
                    let source = vectors.part_of_column(column as usize, rows.clone());
                    for r in 0..W {
                        let components = simd.load_some(&source[r * S::LANES..]);
                        let components = without_tails::<S, S::Real>(simd, components);
                        simd.store(&mut row[r * S::LANES..], components);
                    }
                }
            }))
        });
    }

    /// Moves deflated columns out of the first `count`, which the new vectors will fill. The kept columns must already
    /// be packed, since they are overwritten.
    #[inline(always)]
    fn move_deflated(&mut self, block: &mut Subproblem<S::Real>, count: usize) {
        let Deflation { kept, deflated, .. } = &mut self.deflation;
        let in_the_way = deflated[..block.matrix.order() - count]
            .iter_mut()
            .filter(|column| (**column as usize) < count);
        for (column, &free) in
            in_the_way.zip(kept[..count].iter().filter(|&&column| column as usize >= count))
        {
            let (target, source) = block.vectors.two_columns_mut(free as usize, *column as usize);
            target.copy_from_slice(source);
            block.matrix.diagonal[free as usize] = block.matrix.diagonal[*column as usize];
            *column = free;
        }
    }

    /// Computes only the first and last rows of `Q U`. The first depends on the upper half, the last on the lower.
    #[inline(always)]
    fn multiply_ends(&mut self, team: &Team, block: &mut Subproblem<S::Real>, halves: &[Half; 2]) {
        let (simd, count) = (self.simd, halves[1].columns.end);
        let height = count.next_multiple_of(2);
        self.strips[..2 * height].fill(S::Real::ZERO);
        for (end, half) in halves.iter().enumerate() {
            for i in half.columns.clone() {
                let component = block.vectors.column_mut(self.grouped_columns[i] as usize)[end];
                self.strips[end * height + i] = component;
            }
        }
        self.move_deflated(block, count);
        let (poles, z) = (&self.grouped_poles[..height], &self.grouped_z[..height]);
        let (first, last) = self.strips[..2 * height].split_at(height);
        let (origins, offsets) = (&*self.roots.origins, &*self.roots.offsets);
        let tasks = block.vectors.reborrow().block(0..2, 0..count).column_blocks(MERGE_BLOCK);
        team.drain(tasks.enumerate(), |(task, target)| {
            vectorized!(simd, {
                for (j, mut target) in target.column_blocks(S::LANES).enumerate() {
                    let root = task * MERGE_BLOCK + j * S::LANES;
                    let roots = [&origins[root..], &offsets[root..]];
                    let mut sums = [[simd.zero(); 2]; 2];
                    let add = inlined!(|i: usize, rows: [S::Vector; 2]| {
                        for (sums, end) in sums.iter_mut().zip([first, last]) {
                            sums[0] = sums[0].plus_product(rows[0], simd.splat(end[i]));
                            sums[1] = sums[1].plus_product(rows[1], simd.splat(end[i + 1]));
                        }
                    });
                    let scale = secular::eigenvectors(simd, [poles, z], roots, add);
                    let unit = inlined!(|[even, odd]: [S::Vector; 2]| {
                        simd.lanes(without_tails::<S, S::Real>(simd, (even + odd) * scale))
                    });
                    let ends = [unit(sums[0]), unit(sums[1])];
                    for lane in 0..target.columns() {
                        target.column_mut(lane).copy_from_slice(&ends.map(|end| end[lane]));
                    }
                }
            })
        });
    }

    #[inline(always)]
    fn multiply(&mut self, team: &Team, vectors: MatMut<S::Real>, halves: &[Half; 2]) {
        let (simd, height) = (self.simd, vectors.columns().next_multiple_of(2));
        let (poles, z, strips) =
            (&self.grouped_poles[..height], &self.grouped_z[..height], &*self.strips);
        let (origins, offsets) = (&*self.roots.origins, &*self.roots.offsets);
        team.drain_with(
            vectors.column_blocks(MERGE_BLOCK).enumerate(),
            self.factors,
            |(task, mut target), factors| {
                vectorized!(simd, {
                    let mut scales = [S::Real::ZERO; MERGE_BLOCK + MAX_LANES];
                    for j in (0..target.columns()).step_by(S::LANES) {
                        let (root, rows) = (task * MERGE_BLOCK + j, &mut factors[j * height..]);
                        let roots = [&origins[root..], &offsets[root..]];
                        let store = inlined!(|i: usize, pair| {
                            store_row::<S, 2>(simd, &mut rows[i * S::LANES..], pair)
                        });
                        let scale = secular::eigenvectors(simd, [poles, z], roots, store);
                        simd.store(&mut scales[j..], scale);
                    }
                    let mut strips = strips;
                    for half in halves {
                        let factors = &factors[half.columns.start * S::LANES..];
                        for (rows, size) in half.strips::<S>() {
                            let strip = strips.split_off(..size).expect("every strip was packed");
                            let (registers, columns) =
                                (rows.len().div_ceil(S::LANES), 0..target.columns());
                            let target = target.reborrow().block(rows, columns);
                            with_registers!(registers, |W| multiply_strip::<S, W>(
                                simd, target, strip, factors, height, &scales
                            ));
                        }
                    }
                })
            },
        );
    }
}

/// `target[:, j] := scales[j] * strip * factors[:, j]`. `factors` is stored in panels that are one register wide
/// and `height` rows long.
fn multiply_strip<S: Simd, const W: usize>(
    simd: S,
    mut target: MatMut<S::Real>,
    strip: &[S::Real],
    factors: &[S::Real],
    height: usize,
    scales: &[S::Real],
) {
    vectorized!(simd, {
        for first in (0..target.columns()).step_by(S::GROUP) {
            let lane = first % S::LANES;
            let mut tile = Tile::<S, W>::zero(simd, S::GROUP);
            tile.add_packed_product(strip, &factors[(first - lane) * height..], S::LANES, lane);
            for g in 0..S::GROUP {
                if first + g < target.columns() {
                    let (column, scale) =
                        (target.column_mut(first + g), simd.splat(scales[first + g]));
                    for r in 0..W {
                        simd.store_some(&mut column[r * S::LANES..], tile.rows[g][r] * scale);
                    }
                }
            }
        }
    })
}
