//! Holds the results in the workspace, so that the caller's arrays are untouched if the solver fails.

use crate::error::Result;
use crate::problem::Wanted;
use crate::runtime::{Context, tuning};
use crate::scalar::Field;
use crate::scale::Scale;
use crate::view::{MatMut, MatRef};
use std::ops::Range;

/// Room for some eigenvalues, ascending. Their vectors fill the first columns, in any order.
pub struct Output<'a, C> {
    pub values: &'a mut [f64],
    /// `columns[k]` is the column of the vector of `values[k]`.
    pub columns: &'a mut [u32],
    pub vectors: Option<MatMut<'a, C>>,
}

impl<'a, C: Field> Output<'a, C> {
    pub fn new(
        cx: &Context<'a>,
        order: usize,
        wanted: &Wanted,
        with_vectors: bool,
    ) -> Result<Self> {
        let (most, workspace) = (wanted.most(order), cx.workspace);
        let vectors = with_vectors.then(|| workspace.shared_matrix(cx.team, order, most));
        Ok(Self {
            values: workspace.zeros(most)?,
            columns: workspace.indices(most)?,
            vectors: vectors.transpose()?,
        })
    }

    pub fn reborrow(&mut self) -> Output<'_, C> {
        let vectors = self.vectors.as_mut().map(MatMut::reborrow);
        Output { values: self.values, columns: self.columns, vectors }
    }

    /// The vectors of the first `count` results.
    pub fn vectors(&mut self, count: usize) -> Option<MatMut<'_, C>> {
        self.vectors.as_mut().map(|all| all.reborrow().split_columns(count).0)
    }

    /// Stores the `wanted` pairs among the given ones, whose smallest has index `first` in the spectrum. Other wanted
    /// values may be here already. `values[j]` belongs to column `j` of `vectors`, or if that is `None`, of
    /// `self.vectors`.
    pub fn take(
        &mut self,
        cx: &Context,
        wanted: &Range<usize>,
        first: usize,
        values: &[f64],
        vectors: Option<MatRef<C>>,
    ) -> Result<()> {
        let columns = cx.workspace.ascending(values)?;
        for (k, &column) in (first..).zip(&*columns).filter(|(k, _)| wanted.contains(k)) {
            let place = k - wanted.start;
            self.values[place] = values[column as usize];
            self.columns[place] = if vectors.is_some() { place as u32 } else { column };
            if let Some((source, target)) = vectors.zip(self.vectors.as_mut()) {
                target.column_mut(place).copy_from_slice(source.column(column as usize));
            }
        }
        self.values[..wanted.len()].sort_unstable_by(f64::total_cmp);
        Ok(())
    }

    /// Undoes the scaling and the permutation for `count` results: values are multiplied by `scale.outward`, and
    /// component `i` moves to `rows[i]`.
    pub fn restore(
        &mut self,
        cx: &Context,
        count: usize,
        scale: Scale,
        rows: &[u32],
    ) -> Result<()> {
        let scaled = cx.workspace.copy(&self.values[..count])?;
        scale.restore(rows.len(), scaled, self.values)?;
        let Some(vectors) = self.vectors(count).filter(|_| !rows.is_sorted()) else {
            return Ok(());
        };
        let spare = cx.workspace.zeros(cx.team.threads() * rows.len())?;
        cx.team.drain_with(vectors.column_blocks(tuning::COPY_BLOCK), spare, |block, spare| {
            for vector in block.into_columns() {
                spare[..rows.len()].copy_from_slice(vector);
                rows.iter().zip(&*spare).for_each(|(&row, &x)| vector[row as usize] = x);
            }
        });
        Ok(())
    }
}
