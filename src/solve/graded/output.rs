//! Where the results wait until nothing more can fail.

use crate::error::{Fault, Result};
use crate::float::Float;
use crate::runtime::{Context, tuning};
use crate::scale::Scale;
use crate::solve::one_call;
use crate::solve::request::{Arrays, Operands, Problem, Request, Solution, Vectors, Wanted};
use crate::view::{MatMut, MatRef, Symmetric, Unaligned};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Room for some eigenvalues, ascending. Their vectors fill the first columns, in any order.
pub struct Output<'a> {
    pub values: &'a mut [f64],
    /// The column of each one's vector.
    pub columns: &'a mut [u32],
    pub vectors: Option<MatMut<'a, f64>>,
}

impl<'a> Output<'a> {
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

    pub fn reborrow(&mut self) -> Output<'_> {
        let vectors = self.vectors.as_mut().map(MatMut::reborrow);
        Output { values: self.values, columns: self.columns, vectors }
    }

    /// The vectors of the first `count` results.
    pub fn vectors(&mut self, count: usize) -> Option<MatMut<'_, f64>> {
        self.vectors.as_mut().map(|all| all.reborrow().split_columns(count).0)
    }

    /// Solves a matrix as for a caller.
    pub fn solve_ordinary(
        &mut self,
        cx: &Context,
        matrix: Symmetric<f64>,
        wanted: &Wanted,
    ) -> Result<Solution> {
        let (Symmetric::PackedLower { data, order } | Symmetric::PackedUpper { data, order }) =
            matrix
        else {
            unreachable!("our own matrices are packed")
        };
        // As the callers' type, it takes no second copy of the solver.
        let matrix =
            Symmetric::<Unaligned>::packed(order, bytemuck::cast_slice(data), matrix.is_upper());
        let request = Request::new(Problem::Dense(matrix), wanted.clone(), self.vectors.is_some());
        let vectors = self.vectors.as_mut().and_then(MatMut::as_type);
        (0..).zip(&mut *self.columns).for_each(|(j, column)| *column = j);
        let arrays = &mut Arrays { values: bytemuck::cast_slice_mut(self.values), vectors };
        one_call(cx, &request, &mut Operands::new(Problem::Dense(matrix), None, arrays))
    }

    /// Takes those of the pairs from index `first` that are `wanted`, which may also have values here already.
    /// `values[j]` belongs to column `j` of `vectors`, or with none, to that of its own.
    pub fn take(
        &mut self,
        cx: &Context,
        wanted: &Range<usize>,
        first: usize,
        values: &[f64],
        vectors: Option<MatRef<f64>>,
    ) -> Result<()> {
        let columns = cx.workspace.indices(values.len())?;
        columns.sort_unstable_by(|&j, &k| {
            values[j as usize].total_cmp(&values[k as usize]).then(j.cmp(&k))
        });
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

    /// Takes `count` results out of the unit of `scale`, and moves component `i` to `rows[i]`.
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

    /// Gives the caller `count` results, in which component `signed` is not negative. Each component is
    /// multiplied by its row's element of `units`.
    pub fn deliver<R: Float>(
        self,
        cx: &Context,
        count: usize,
        signed: usize,
        units: Option<&[f64]>,
        operands: &mut Operands<R>,
    ) -> Result<()> {
        let (values, target) = operands.results(count)?;
        let order = self.vectors.as_ref().map_or(count, MatMut::rows);
        Scale::ONE.restore(order, &self.values[..count], values)?;
        let Some((source, target)) = self.vectors.map(MatMut::into_ref).zip(target) else {
            return Ok(());
        };
        let has_overflowed = AtomicBool::new(false);
        let component = |column: u32, i: usize| {
            let vector = source.column(column as usize);
            let x = vector[i] * units.map_or(1.0, |units| units[i]).copysign(vector[signed]);
            if x.abs() > R::LARGEST {
                has_overflowed.store(true, Relaxed);
            }
            R::of(x)
        };
        let columns = self.columns[..count].chunks(tuning::DELIVERY_BLOCK);
        match target {
            Vectors::Columns(target) => cx.team.drain(
                target.column_blocks(tuning::DELIVERY_BLOCK).zip(columns),
                |(block, columns)| {
                    for (vector, &column) in block.into_columns().zip(columns) {
                        (0..).zip(vector).for_each(|(i, x)| *x = component(column, i));
                    }
                },
            ),
            Vectors::Rows(target) => cx.team.drain(
                target.row_blocks(tuning::DELIVERY_BLOCK).zip(columns),
                |(block, columns)| {
                    for (i, row) in block.into_columns().enumerate() {
                        row.iter_mut()
                            .zip(columns)
                            .for_each(|(x, &column)| *x = component(column, i));
                    }
                },
            ),
        }
        if has_overflowed.into_inner() { Err(Fault::OUT_OF_RANGE) } else { Ok(()) }
    }
}
