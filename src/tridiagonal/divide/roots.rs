//! Sets up the secular equation of one merge, and solves it on a team of threads.

use super::deflation::Deflation;
use super::secular::{Equation, PADDING};
use super::subproblem::upper_order;
use crate::error::Result;
use crate::float::Float;
use crate::kernel::Simd;
use crate::runtime::tuning::MERGE_BLOCK;
use crate::runtime::{Team, Workspace};
use crate::tridiagonal::matrix::Tridiagonal;
use std::sync::OnceLock;

/// The secular equation and its roots. Every array is in ascending order of the poles.
pub struct Roots<'w, S: Simd> {
    simd: S,
    pub poles: &'w mut [S::Real],
    weights: &'w mut [S::Real],
    pub origins: &'w mut [S::Real],
    pub offsets: &'w mut [S::Real],
    pub exact_weights: &'w mut [S::Real],
}

impl<'w, S: Simd> Roots<'w, S> {
    pub fn new(workspace: &'w Workspace, simd: S, order: usize) -> Result<Self> {
        let padded = || workspace.zeros(order + PADDING);
        Ok(Self {
            simd,
            poles: padded()?,
            weights: padded()?,
            origins: padded()?,
            offsets: padded()?,
            exact_weights: padded()?,
        })
    }

    /// Finds the roots and, if `for_vectors`, the weights for which the computed roots are exact.
    #[inline(always)]
    pub fn find(
        &mut self,
        team: &Team,
        deflation: &Deflation,
        matrix: &Tridiagonal,
        count: usize,
        for_vectors: bool,
    ) -> Result<()> {
        let (simd, rho) = (self.simd, matrix.off_diagonal[upper_order(matrix.order()) - 1].abs());
        let mut total_weight = 0.0;
        for (i, &column) in deflation.kept[..count].iter().enumerate() {
            let weight = rho * deflation.z[column as usize].powi(2);
            (self.poles[i], self.weights[i]) =
                (S::Real::of(matrix.diagonal[column as usize]), S::Real::of(weight));
            total_weight += weight;
        }
        let (last_pole, far) = (self.poles[count - 1].to_f64(), 2.0 * total_weight + 1.0);
        for i in 0..PADDING {
            (self.poles[count + i], self.weights[count + i]) =
                (S::Real::of(last_pole + far * (i + 1) as f64), S::Real::ZERO);
        }
        // The margin covers the rounding of the weights.
        let total_weight = S::Real::of(total_weight * (1.0 + 4.0 * S::Real::ULP));
        let equation = Equation { count, poles: self.poles, weights: self.weights, total_weight };

        let (padded, failure) = (count.next_multiple_of(S::LANES), OnceLock::new());
        let roots = self.origins[..padded]
            .chunks_mut(MERGE_BLOCK)
            .zip(self.offsets.chunks_mut(MERGE_BLOCK));
        team.drain(roots.enumerate(), |(task, (origins, offsets))| {
            for i in (0..origins.len()).step_by(S::LANES) {
                if let Err(fault) = equation.solve(
                    simd,
                    task * MERGE_BLOCK + i,
                    &mut origins[i..],
                    &mut offsets[i..],
                ) {
                    failure.get_or_init(|| fault);
                }
            }
        });
        let (origins, offsets) = (&*self.origins, &*self.offsets);
        let weights = &mut self.exact_weights[..if for_vectors { padded } else { 0 }];
        team.drain(weights.chunks_mut(MERGE_BLOCK).enumerate(), |(task, weights)| {
            for i in (0..weights.len()).step_by(S::LANES) {
                let first = task * MERGE_BLOCK + i;
                equation.exact_weights(simd, first, origins, offsets, &mut weights[i..]);
            }
        });
        failure.into_inner().map_or(Ok(()), Err)
    }
}
