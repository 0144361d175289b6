//! Detects small eigenvalues that no single row shows, as in a star (an arrowhead matrix): many rows with small
//! diagonal elements, all coupled to the same few rows.
//!
//! If `k` rows have their large elements in fewer than `k` columns, some linear combination of them has no large
//! element. By Hall's theorem there are no such rows if each row can be matched to a different column in which it is
//! large.

use crate::runtime::Context;

/// Whether the rows with `|a[i][i]| < small` may have a combination with no large element, and also have small nonzero
/// elements, which could determine its eigenvalue to high relative accuracy. `element` gives magnitudes.
pub fn has_small_combination(
    cx: &Context,
    order: usize,
    element: &dyn Fn(usize, usize) -> f64,
    small: f64,
) -> bool {
    cx.workspace.scope(|workspace| {
        let Ok(owners) = workspace.zeros(order) else { return true };
        let mut matching = Matching { element, small, owners, first_free: 0 };
        let rows = || (0..order).filter(|&i| element(i, i) < small);
        let is_empty = |i: usize| (0..order).all(|j| element(i, j) == 0.0);
        let is_small = |size: f64| 0.0 < size && size < small;
        !rows().all(|i| matching.claim_free(i) || matching.claim_taken(i) || is_empty(i))
            && rows().any(|j| (j..order).any(|i| is_small(element(i, j)) && element(i, i) < small))
    })
}

struct Matching<'a> {
    element: &'a dyn Fn(usize, usize) -> f64,
    small: f64,
    /// The row that each column is matched with.
    owners: &'a mut [Option<u32>],
    first_free: usize,
}

impl Matching<'_> {
    /// Gives the row the first free column in which it is large, if there is one.
    fn claim_free(&mut self, row: usize) -> bool {
        self.first_free +=
            self.owners[self.first_free..].iter().take_while(|x| x.is_some()).count();
        let suits = |&j: &usize| self.owners[j].is_none() && (self.element)(row, j) >= self.small;
        let column = (self.first_free..self.owners.len()).find(suits);
        column.inspect(|&j| self.owners[j] = Some(row as u32)).is_some()
    }

    /// Gives the row a matched column whose owner can move to a free one. Longer augmenting paths are not tried: a
    /// missed matching costs only time.
    fn claim_taken(&mut self, row: usize) -> bool {
        let column = (0..self.owners.len()).find(|&j| {
            (self.element)(row, j) >= self.small
                && self.owners[j].is_some_and(|owner| self.claim_free(owner as usize))
        });
        column.inspect(|&j| self.owners[j] = Some(row as u32)).is_some()
    }
}
