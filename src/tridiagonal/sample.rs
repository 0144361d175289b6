//! Cheap estimates of whether twisted factorisations would beat divide and conquer on a block.
//!
//! They do if little would deflate, and if few eigenvalues are in clusters. A wrong guess costs only time.

use super::divide;
use super::matrix::{Tridiagonal, TridiagonalRef};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::{MAX_LANES, Simd};
use crate::runtime::{Context, tuning};

/// Whether the eigenvectors are likely to spread over all rows. They are localised by one tiny off-diagonal element,
/// or by a diagonal whose variation far exceeds the off-diagonal. Eigenvalues are then often close, and much deflates.
pub fn is_well_coupled(matrix: TridiagonalRef) -> bool {
    let couplings = || matrix.off_diagonal[..matrix.order() - 1].iter().map(|x| x.abs());
    let mean = matrix.diagonal.iter().sum::<f64>() / matrix.order() as f64;
    let variation: f64 = matrix.diagonal.iter().map(|x| (x - mean).abs()).sum();
    let weak = tuning::WEAK_COUPLING * matrix.largest();
    variation < 3.0 * couplings().sum::<f64>() && couplings().all(|coupling| coupling > weak)
}

/// The fraction of batches that hold two eigenvalues closer than `gap`. The smallest gap in a batch of twisted
/// factorisations determines its time.
pub fn share_of_batches_with_gap_under(values: &[f64], gap: f64) -> f64 {
    let batches = values.chunks(MAX_LANES);
    let is_close = |batch: &&[f64]| batch.windows(2).any(|pair| pair[1] - pair[0] < gap);
    batches.clone().filter(is_close).count() as f64 / batches.len() as f64
}

/// Statistics of the eigenpairs of a principal submatrix from the middle of the matrix.
#[derive(Clone, Copy)]
pub struct Sample {
    /// The fraction of vectors whose first and last components both exceed one ulp. The others would deflate.
    pub extended: f64,
    pub clustered: f64,
}

impl Sample {
    pub const BEST: Self = Self { extended: 1.0, clustered: 0.0 };

    pub fn of<S: Simd>(cx: &Context, simd: S, matrix: TridiagonalRef) -> Result<Self> {
        let order = (matrix.order() / tuning::SAMPLE_SHARE).min(tuning::LONGEST_SAMPLE);
        let middle = matrix.block((matrix.order() - order) / 2..(matrix.order() + order) / 2);
        let mut piece = Tridiagonal::zeros(cx.workspace, order)?;
        piece.diagonal.copy_from_slice(middle.diagonal);
        piece.off_diagonal[..order - 1].copy_from_slice(&middle.off_diagonal[..order - 1]);
        piece.normalize();
        let mut vectors = cx.workspace.matrix(order, order)?;
        let values = divide::solve(cx, simd, piece, None, vectors.reborrow())?.values;
        let is_extended = |&j: &usize| {
            [0, order - 1]
                .iter()
                .all(|&i| vectors.as_ref().column(j)[i].abs().to_f64() > S::Real::ULP)
        };
        let is_close = |values: &&[f64]| values[1] - values[0] < tuning::CLUSTER_GAP;
        Ok(Self {
            extended: (0..order).filter(is_extended).count() as f64 / order as f64,
            clustered: values.windows(2).filter(is_close).count() as f64 / order as f64,
        })
    }
}
