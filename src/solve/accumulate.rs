//! The last step of TQL2: `Z := Z V`, where `Z` is the caller's matrix and `V` holds the eigenvectors of `T`.

use crate::error::Result;
use crate::float::Float;
use crate::kernel::product::{Columns, STRIP_REGISTERS, Tile, strip_width};
use crate::kernel::vector::copy_scaled;
use crate::kernel::{Simd, unroll, vectorized, with_simd};
use crate::runtime::{Context, Method};
use crate::view::{MatMut, MatRef};

pub fn is_identity<R: Float>(matrix: MatRef<R>) -> bool {
    let is_unit = |j| (0..).zip(matrix.column(j)).all(|(i, x)| x.to_f64() == f64::from(i == j));
    (0..matrix.columns()).all(is_unit)
}

/// `target := target * vectors`. A `target` that is not finite is accepted: a program that wants only eigenvalues may
/// never have set it.
pub fn accumulate<R: Float>(cx: &Context, target: MatMut<R>, vectors: MatRef<f64>) -> Result<()> {
    cx.record(Method::Product);
    with_simd!(cx.settings.kernel, f64, |simd| run(cx, simd, target, vectors))
}

fn run<S: Simd<Real = f64>, R: Float>(
    cx: &Context,
    simd: S,
    target: MatMut<R>,
    vectors: MatRef<f64>,
) -> Result<()> {
    let (order, width) = (vectors.rows(), strip_width::<S>());
    let strips = cx.workspace.zeros(cx.team.threads() * order * width)?;
    // A few rows of a column-major matrix are a strip of its transpose.
    cx.team.drain_with(target.row_blocks(width), strips, |mut block, strip| {
        vectorized!(simd, {
            for (k, row) in strip.chunks_exact_mut(width).enumerate() {
                copy_scaled(simd, &mut row[..block.rows()], 1.0, block.as_ref().column(k));
            }
            for first in (0..order).step_by(S::GROUP) {
                let mut columns: Columns<f64> = Default::default();
                (0..S::GROUP).for_each(|g| columns[g] = vectors.column((first + g).min(order - 1)));
                let mut tile = Tile::<S, STRIP_REGISTERS>::zero(simd, S::GROUP);
                tile.gather(&columns, strip);
                unroll!(S::GROUP, |g| if first + g < order {
                    let column = block.column_mut(first + g);
                    for r in 0..STRIP_REGISTERS {
                        let part = column.get_mut(r * S::LANES..).unwrap_or_default();
                        simd.store_some(part, tile.rows[g][r]);
                    }
                });
            }
        })
    });
    Ok(())
}
