//! The pattern of a matrix's zeros. An element that is not finite counts as nonzero.

use crate::error::Result;
use crate::runtime::Context;
use crate::scalar::{Field, Scalar};
use crate::view::Symmetric;

#[inline(always)]
fn is_zero<E: Scalar>(element: &E) -> bool {
    *element == E::default()
}

#[inline(always)]
pub fn is_tridiagonal<E: Scalar>(matrix: Symmetric<E>) -> bool {
    let order = matrix.order();
    if order < 3 || !is_zero(&matrix.element(order - 1, 0)) {
        return order < 3;
    }
    (2..order).all(|k| {
        let beyond = if matrix.is_upper() {
            &matrix.stored_column(k)[..k - 1]
        } else {
            &matrix.stored_column(k - 2)[2..]
        };
        beyond.iter().fold(true, |all, x| all & is_zero(x))
    })
}

#[inline(always)]
pub fn has_zero_subdiagonal<E: Scalar>(matrix: Symmetric<E>) -> bool {
    // The first element nearly always decides, and costs much less to reach than a loop does to start.
    let is_zero_at = |i: usize| is_zero(&matrix.element(i, i - 1));
    matrix.order() < 2 || is_zero_at(1) && (2..matrix.order()).all(is_zero_at)
}

/// Whether every imaginary part is zero.
#[inline(always)]
pub fn is_real<E: Scalar>(matrix: Symmetric<E>) -> bool {
    (0..matrix.order()).all(|j| matrix.off_diagonal(j).iter().all(|x| x.to_double().im() == 0.0))
}

/// A sufficient test, in O(n), that all the rows are in one block: the first column or the subdiagonal has no zero.
#[inline(always)]
pub fn is_plainly_connected<E: Scalar>(matrix: Symmetric<E>) -> bool {
    let order = matrix.order();
    (1..order).all(|i| !is_zero(&matrix.element(i, 0)))
        || (1..order).all(|i| !is_zero(&matrix.element(i, i - 1)))
}

/// The connected components of the graph that has an edge for each nonzero element of `A` or `B`. No element
/// couples two of these blocks.
pub struct Blocks<'w> {
    /// The rows, block by block. They ascend within a block, and so do the blocks' first rows.
    rows: &'w [u32],
    /// For each row, the first row of its block.
    roots: &'w [u32],
}

impl<'w> Blocks<'w> {
    /// `None` if there is only one block. The method is union-find (Tarjan, 1975).
    #[inline(never)]
    pub fn find<E: Scalar>(
        cx: &Context<'w>,
        a: Symmetric<E>,
        b: Option<Symmetric<E>>,
    ) -> Result<Option<Self>> {
        // Each row points to an earlier row of its block, and the first to itself.
        let (parents, mut count) = (cx.workspace.indices(a.order())?, a.order());
        for matrix in [Some(a), b].into_iter().flatten() {
            for j in 0..a.order() {
                let mut own = root(parents, j);
                for (i, element) in (matrix.top(j)..).zip(matrix.stored_column(j)) {
                    if is_zero(element) || parents[i] as usize == own {
                        continue;
                    }
                    let other = root(parents, i);
                    count -= usize::from(other != own);
                    parents[own.max(other)] = own.min(other) as u32;
                    own = own.min(other);
                }
                if count == 1 {
                    return Ok(None);
                }
            }
        }
        (0..a.order()).for_each(|i| parents[i] = parents[parents[i] as usize]);

        // A counting sort by root.
        let (places, rows) = cx.workspace.zeros::<u32>(2 * a.order())?.split_at_mut(a.order());
        parents.iter().for_each(|&root| places[root as usize] += 1);
        places.iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
        for (i, &root) in (0..).zip(&*parents) {
            rows[places[root as usize] as usize] = i;
            places[root as usize] += 1;
        }
        Ok(Some(Self { rows, roots: parents }))
    }

    /// The rows of each block.
    pub fn iter(&self) -> impl Iterator<Item = &'w [u32]> {
        self.rows.chunk_by(|&i, &j| self.roots[i as usize] == self.roots[j as usize])
    }
}

/// The first row of the block of row `i`. Halving the path on the way keeps later searches short.
#[inline(always)]
fn root(parents: &mut [u32], mut i: usize) -> usize {
    while parents[i] as usize != i {
        parents[i] = parents[parents[i] as usize];
        i = parents[i] as usize;
    }
    i
}
