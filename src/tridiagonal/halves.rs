//! A block of divide and conquer, and where it is cut in two.

use super::form::Tridiagonal;
use crate::float::Float;
use crate::view::MatMut;

/// A diagonal block. Once it is solved, `matrix.diagonal` holds the eigenvalue of each column.
pub struct Block<'a, T> {
    pub matrix: Tridiagonal<'a>,
    pub ascending: &'a mut [u32],
    /// Where only the eigenvalues are wanted, just the first and last rows.
    pub vectors: MatMut<'a, T>,
    /// Whether it is half of a larger block, whose merge will read those rows.
    pub has_parent: bool,
}

/// The order of the upper half: near the middle, on the edge of a register of `f64`.
pub fn upper_order(order: usize) -> usize {
    (order / 2 + 4) / 8 * 8
}

impl<'a, T: Float> Block<'a, T> {
    pub fn reborrow(&mut self) -> Block<'_, T> {
        Block {
            matrix: self.matrix.tail(0),
            ascending: self.ascending,
            vectors: self.vectors.reborrow(),
            has_parent: self.has_parent,
        }
    }

    #[inline(always)]
    pub fn has_only_ends(&self) -> bool {
        self.vectors.rows() < self.matrix.order()
    }

    /// The size beside which roundings may be dropped, given the whole matrix's largest element.
    ///
    /// For eigenvalues alone this stands in for QR iteration, which keeps the small ones' digits if the
    /// matrix is mildly graded. To do the same, a block goes by its own size.
    #[inline(always)]
    pub fn size(&self, largest: f64) -> f64 {
        if self.has_only_ends() {
            self.matrix.rows().largest().clamp(largest * f64::EPSILON, largest)
        } else {
            largest
        }
    }

    pub fn halves(self) -> [Self; 2] {
        let (at, has_only_ends) = (upper_order(self.matrix.order()), self.has_only_ends());
        let (diagonals, off_diagonals) =
            (self.matrix.diagonal.split_at_mut(at), self.matrix.off_diagonal.split_at_mut(at));
        let lists = self.ascending.split_at_mut(at);
        let vectors = if has_only_ends {
            self.vectors.split_columns(at)
        } else {
            self.vectors.split_diagonal(at)
        };
        [
            Self {
                matrix: Tridiagonal { diagonal: diagonals.0, off_diagonal: off_diagonals.0 },
                ascending: lists.0,
                vectors: vectors.0,
                has_parent: true,
            },
            Self {
                matrix: Tridiagonal { diagonal: diagonals.1, off_diagonal: off_diagonals.1 },
                ascending: lists.1,
                vectors: vectors.1,
                has_parent: true,
            },
        ]
    }

    /// Makes the halves independent.
    pub fn tear(&mut self) {
        let at = upper_order(self.matrix.order());
        let coupling = self.matrix.off_diagonal[at - 1].abs();
        self.matrix.diagonal[at - 1] -= coupling;
        self.matrix.diagonal[at] -= coupling;
    }
}
