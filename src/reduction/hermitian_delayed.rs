//! The delayed rank-2 updates in the reduction of a large complex matrix: the complex version of `delayed`, like
//! LAPACK's ZLATRD. The matrix is written once for each block of columns, and otherwise only read.

use crate::error::Result;
use crate::float::Float;
use crate::kernel::planar::Planar;
use crate::kernel::{Simd, Vector, vectorized};
use crate::runtime::tuning::REDUCTION_BLOCK;
use crate::runtime::{Context, bytes};

/// The sum of `u w' + w u'` over some pairs of planar vectors.
pub struct DelayedUpdates<'w, S: Simd> {
    simd: S,
    /// For each tile of rows, and each pair, a tile of `u` and one of `w`.
    data: &'w mut [S::Real],
    count: usize,
}

impl<'w, S: Simd> DelayedUpdates<'w, S> {
    const TILE: usize = 2 * S::LANES;
    const PER_TILE: usize = 2 * REDUCTION_BLOCK * Self::TILE;

    pub fn workspace(order: usize) -> usize {
        bytes::<S::Real>(order.div_ceil(S::LANES) * Self::PER_TILE)
    }

    pub fn new(cx: &Context<'w>, simd: S, order: usize) -> Result<Self> {
        let data = cx.workspace.zeros(order.div_ceil(S::LANES) * Self::PER_TILE)?;
        Ok(Self { simd, data, count: 0 })
    }

    /// Appends the pair `[u, w]`, and sets both arguments to zero.
    pub fn push(&mut self, vectors: [&mut [S::Real]; 2]) {
        for (index, vector) in (2 * self.count..).zip(vectors) {
            for (own, tile) in self.data.chunks_mut(Self::PER_TILE).zip(vector.chunks(Self::TILE)) {
                own[index * Self::TILE..][..Self::TILE].copy_from_slice(tile);
            }
            vector.fill(S::Real::ZERO);
        }
        self.count += 1;
    }

    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// For each pair, the tiles of `u` and `w` that contain this row.
    #[inline(always)]
    fn pairs_at(&self, row: usize) -> impl Iterator<Item = [&[S::Real]; 2]> {
        let pairs = &self.data[row / S::LANES * Self::PER_TILE..][..2 * self.count * Self::TILE];
        pairs.chunks_exact(2 * Self::TILE).map(|pair| pair.split_at(Self::TILE).into())
    }

    /// `A -= U W' + W U'` in the `G` columns from column `j`. They lie in one panel, and `columns` starts at its top
    /// row.
    #[inline(always)]
    fn update<const G: usize>(&self, j: usize, columns: &mut [S::Real]) {
        let (simd, length, lane) = (self.simd, columns.len() / G, j % S::LANES);
        for at in (0..length).step_by(Self::TILE) {
            let mut a = [Planar::zero(simd); G];
            for g in 0..G {
                a[g] = Planar::load(simd, &columns[g * length + at..]);
            }
            for ([u, w], [u_j, w_j]) in self.pairs_at(j + at / 2).zip(self.pairs_at(j)) {
                let (u, w) = (Planar::load(simd, u), Planar::load(simd, w));
                for g in 0..G {
                    a[g] = a[g]
                        .minus_conjugate_product(u, Planar::splat(simd, w_j, lane + g))
                        .minus_conjugate_product(w, Planar::splat(simd, u_j, lane + g));
                }
            }
            for g in 0..G {
                a[g].store(simd, &mut columns[g * length + at..]);
            }
        }
    }

    pub fn update_column(&self, j: usize, column: &mut [S::Real]) {
        vectorized!(self.simd, self.update::<1>(j, column))
    }

    /// Updates one panel, up to four columns at once to hide the latency of the multiply-adds.
    pub fn update_panel(&self, top: usize, panel: &mut [S::Real]) {
        let (group, length) = (S::LANES.min(4), panel.len() / S::LANES);
        vectorized!(self.simd, {
            for (j, columns) in (0..S::LANES).step_by(group).zip(panel.chunks_mut(group * length)) {
                if const { S::LANES >= 4 } {
                    self.update::<4>(top + j, columns)
                } else {
                    self.update::<2>(top + j, columns)
                }
            }
        })
    }

    /// `y -= U (W' v) + W (U' v)` from row `top` on, which corrects `y = A v` for the delayed updates.
    pub fn correct(&self, top: usize, v: &[S::Real], y: &mut [S::Real]) {
        let simd = self.simd;
        vectorized!(simd, {
            // `[-u' v, -w' v]` for each pair.
            let mut products = [[Planar::zero(simd); 2]; REDUCTION_BLOCK];
            for row in (top..v.len() / 2).step_by(S::LANES) {
                let v = Planar::load(simd, &v[2 * row..]);
                for (sums, pair) in products.iter_mut().zip(self.pairs_at(row)) {
                    for k in 0..2 {
                        sums[k] = sums[k].minus_conjugate_product(v, Planar::load(simd, pair[k]));
                    }
                }
            }
            for sum in products[..self.count].as_flattened_mut() {
                *sum = Planar { re: simd.splat(sum.re.sum()), im: simd.splat(sum.im.sum()) };
            }
            for row in (top..v.len() / 2).step_by(S::LANES) {
                let mut sum = Planar::load(simd, &y[2 * row..]);
                for (&[with_u, with_w], [u, w]) in products.iter().zip(self.pairs_at(row)) {
                    sum = sum
                        .plus_product(Planar::load(simd, u), with_w)
                        .plus_product(Planar::load(simd, w), with_u);
                }
                sum.store(simd, &mut y[2 * row..]);
            }
        })
    }
}
