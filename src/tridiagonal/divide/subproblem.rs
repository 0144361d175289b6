//! A block of divide and conquer, and where it is cut in two.

use super::graded;
use crate::float::Float;
use crate::runtime::tuning::QR_UP_TO;
use crate::tridiagonal::matrix::Tridiagonal;
use crate::view::MatMut;

/// A diagonal block. Once it is solved, `matrix.diagonal` holds the eigenvalue of each column.
pub struct Subproblem<'a, T> {
    pub matrix: Tridiagonal<'a>,
    /// The sizes of the rows, if they are graded.
    pub sizes: Option<&'a [f64]>,
    pub ascending: &'a mut [u32],
    pub vectors: MatMut<'a, T>,
    /// Whether `vectors` has just the first and last rows, which is enough for the eigenvalues.
    pub has_only_ends: bool,
    /// Whether the block is half of a larger one, whose merge will read the first and last rows of `vectors`.
    pub has_parent: bool,
}

/// The order of the upper half: about `order / 2`. Above `QR_UP_TO` it is a multiple of 8, to fill whole `f64`
/// registers.
pub fn upper_order(order: usize) -> usize {
    if order > QR_UP_TO { (order / 2 + 4) / 8 * 8 } else { order / 2 }
}

impl<'a, T: Float> Subproblem<'a, T> {
    pub fn reborrow(&mut self) -> Subproblem<'_, T> {
        Subproblem {
            matrix: self.matrix.tail(0),
            ascending: self.ascending,
            vectors: self.vectors.reborrow(),
            ..*self
        }
    }

    pub fn is_leaf(&self) -> bool {
        self.matrix.order() <= QR_UP_TO && self.sizes.is_none_or(graded::is_leaf)
    }

    pub fn halves(self) -> [Self; 2] {
        let Self { matrix, sizes, ascending, vectors, has_only_ends, .. } = self;
        let at = upper_order(matrix.order());
        let (diagonals, off_diagonals) =
            (matrix.diagonal.split_at_mut(at), matrix.off_diagonal.split_at_mut(at));
        let (lists, sizes) =
            (ascending.split_at_mut(at), sizes.map(|all| all.split_at(at)).unzip());
        let vectors =
            if has_only_ends { vectors.split_columns(at) } else { vectors.split_diagonal(at) };
        let half = |diagonal, off_diagonal, sizes, ascending, vectors| {
            let matrix = Tridiagonal { diagonal, off_diagonal };
            Self { matrix, sizes, ascending, vectors, has_only_ends, has_parent: true }
        };
        [
            half(diagonals.0, off_diagonals.0, sizes.0, lists.0, vectors.0),
            half(diagonals.1, off_diagonals.1, sizes.1, lists.1, vectors.1),
        ]
    }

    /// The magnitudes of the two nonzero elements of `v` in `T = diag(T1, T2) + |e| v v'`. Their product is 1.
    #[inline(always)]
    pub fn tear_weights(&self) -> [f64; 2] {
        let at = upper_order(self.matrix.order());
        self.sizes.map_or([1.0; 2], |sizes| {
            let balance = graded::balance(sizes[at - 1], sizes[at]);
            [balance, 1.0 / balance]
        })
    }

    /// Subtracts `|e| v v'` from the diagonal, which leaves the halves independent. `e` stays in place for the merge.
    pub fn tear(&mut self) {
        let (at, [upper, lower]) = (upper_order(self.matrix.order()), self.tear_weights());
        let coupling = self.matrix.off_diagonal[at - 1].abs();
        self.matrix.diagonal[at - 1] -= coupling * (upper * upper);
        self.matrix.diagonal[at] -= coupling * (lower * lower);
    }
}
