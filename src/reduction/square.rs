//! The last steps of the fused reduction, once a column of the trailing matrix fits in a few registers.
//!
//! At this size a step is limited by latency, not by its operation count. With both triangles stored, `y = A v` needs
//! no sums across lanes, and all its terms but one overlap the reflector's square root. Each rank-2 update is delayed
//! by one step, as in `fused`.

use super::reflector::{Negligible, Reflector};
use crate::float::Float;
use crate::kernel::product::{Row, add_row, load_row, row_products, store_row};
use crate::kernel::transpose::transposed;
use crate::kernel::{MAX_LANES, Simd, Vector, inlined, vectorized, with_constant};
use crate::panels::Panels;
use crate::runtime::tuning;
use crate::tridiagonal::Tridiagonal;

/// The padded order of the trailing block that [`Square`] reduces, in a matrix of this order.
#[inline(always)]
pub fn height<S: Simd>(order: usize) -> usize {
    order
        .next_multiple_of(S::LANES)
        .min(tuning::SQUARE_REGISTERS * S::LANES)
        .min(tuning::SQUARE_ROWS)
}

/// The trailing matrix is `elements - (u w' + w u')`: the latest update has not been applied yet.
pub struct Square<'a, S: Simd> {
    pub simd: S,
    pub elements: &'a mut [S::Real],
    pub u: &'a mut [S::Real],
    pub w: &'a mut [S::Real],
    /// Scratch for one column.
    pub v: &'a mut [S::Real],
}

impl<S: Simd> Square<'_, S> {
    /// Reduces the trailing block of `matrix`. `result` is the corresponding trailing block of `T`.
    pub fn reduce(
        mut self,
        matrix: &mut Panels<S>,
        mut negligible: Negligible,
        result: Tridiagonal,
    ) {
        vectorized!(self.simd, {
            let (height, order) = (self.u.len(), result.order());
            let first = matrix.order() - order;
            self.fill(matrix.panels_from(first));
            for k in 0..order - 1 {
                let registers = height / S::LANES - (k + 1) / S::LANES;
                let column = matrix.padded_column_mut(first + k);
                [result.diagonal[k], result.off_diagonal[k]] =
                    with_constant!(registers, [1, 2, 3, 4, 5, 6], |R| {
                        self.step::<R>(k, order, &mut negligible, column).map(Float::to_f64)
                    });
            }
            // The last step needs no reflector, so no update is pending.
            result.diagonal[order - 1] = self.elements[(order - 1) * (height + 1)].to_f64();
        })
    }

    #[inline(always)]
    fn fill(&mut self, mut panels: &[S::Real]) {
        let (simd, height) = (self.simd, self.u.len());
        for left in (0..height).step_by(S::LANES) {
            let panel = panels.split_off(..S::LANES * (height - left)).expect("every panel");
            for top in (left..height).step_by(S::LANES) {
                let mut tile = [simd.zero(); MAX_LANES];
                for j in 0..S::LANES {
                    tile[j] = simd.load(&panel[j * (height - left) + top - left..]);
                }
                let mirror = transposed::<S>(tile);
                for j in 0..S::LANES {
                    simd.store(&mut self.elements[(top + j) * height + left..], mirror[j]);
                    let diagonal = simd.constant(j as f64);
                    let own = simd.indices(top - left).if_below(diagonal, mirror[j], tile[j]);
                    simd.store(&mut self.elements[(left + j) * height + top..], own);
                }
            }
        }
    }

    /// Reduces column `k`, whose rows below the diagonal lie in its last `R` registers. Returns `T(k, k)` and
    /// `T(k + 1, k)`, and writes the unit Householder vector to the end of `stored`.
    #[inline(always)]
    fn step<const R: usize>(
        &mut self,
        k: usize,
        order: usize,
        negligible: &mut Negligible,
        stored: &mut [S::Real],
    ) -> [S::Real; 2] {
        let (simd, height) = (self.simd, self.u.len());
        let top = height - R * S::LANES;
        let (u, w, x) = (&mut self.u[..height], &mut self.w[..height], &mut self.v[..height]);
        let (u_row, w_row) = (load_row::<S, R>(simd, &u[top..]), load_row::<S, R>(simd, &w[top..]));
        let diagonal = self.elements[k * (height + 1)] - S::Real::of(2.0) * u[k] * w[k];
        let mut update = inlined!(|j: usize| -> Row<S, R> {
            let column = &mut self.elements[j * height + top..];
            let mut row = load_row::<S, R>(simd, column);
            let (u_j, w_j) = (simd.splat(u[j]), simd.splat(w[j]));
            for r in 0..R {
                row[r] = row[r].minus_product(w_row[r], u_j).minus_product(u_row[r], w_j);
            }
            store_row(simd, column, row);
            row
        });

        let mut v = update(k);
        store_row(simd, &mut x[top..], v);
        let (rows, head_row) = (simd.indices(top), simd.constant((k + 1) as i64 as f64));
        v[0] = head_row.if_below(rows, v[0], simd.zero());
        negligible.observe(diagonal.to_f64());
        let (head, tail_squared) = (x[k + 1], row_products::<S, R>(v, v).sum());
        let reflector = Reflector::new(head, tail_squared, negligible.length_squared());

        let [mut y, mut other] = [[simd.zero(); R]; 2];
        let beside = update(k + 1);
        for j in k + 2..order {
            add_row(simd, &mut y, x[j], update(j));
            if R == 1 {
                (y, other) = (other, y);
            }
        }
        y[0] = y[0] + other[0];

        let at = stored.len() - R * S::LANES;
        let Some(Reflector { image, head, weight }) = reflector else {
            for target in [&mut u[top..], &mut w[top..], &mut stored[at..]] {
                store_row(simd, target, [simd.zero(); R]);
            }
            return [diagonal, head];
        };
        add_row(simd, &mut y, head, beside);
        v[0] = (rows - head_row).abs().if_below(simd.constant(0.5), simd.splat(head), v[0]);
        let along_v = simd.splat(row_products::<S, R>(v, y).sum() * weight);
        let (twice_weight, to_unit) = (simd.splat(weight + weight), simd.splat(weight.sqrt()));
        store_row(simd, &mut u[top..], v);
        for r in 0..R {
            y[r] = y[r].minus_product(along_v, v[r]) * twice_weight;
            v[r] = v[r] * to_unit;
        }
        store_row(simd, &mut w[top..], y);
        store_row(simd, &mut stored[at..], v);
        [diagonal, image]
    }
}
