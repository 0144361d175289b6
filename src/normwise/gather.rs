//! Solves each block of a [`Split`] for its part of the selection, and puts the results in order.

use super::unreduced::Unreduced;
use crate::error::Result;
use crate::kernel::Working;
use crate::runtime::Context;
use crate::tridiagonal::{Pairs, Spectrum, Split, Supports};
use crate::view::MatMut;

/// The selected eigenvalues, ascending.
#[inline(never)]
pub fn eigenvalues<'w>(cx: &Context<'w>, split: &mut Split) -> Result<&'w mut [f64]> {
    if let Some(block) = split.only_block() {
        return Unreduced::for_values(cx, block, split.tolerance).eigenvalues(cx, &split.matrix);
    }
    let (values, order) = (cx.workspace.zeros(split.count())?, split.order());
    let mut rest = &mut *values;
    for block in split.blocks.iter().filter(|block| !block.wanted().is_empty()) {
        let own = rest.split_off_mut(..block.wanted().len()).expect("a place for each");
        let matrix = split.matrix.block(block.rows());
        if matrix.order() == 1 {
            own[0] = matrix.diagonal[0] * block.scale.outward;
            continue;
        }
        let own_block = Unreduced::for_values(cx, block, split.tolerance);
        cx.scope(|cx| block.scale.restore(order, own_block.eigenvalues(cx, &matrix)?, own))?;
    }
    values.sort_unstable_by(f64::total_cmp);
    Ok(values)
}

/// The plan for the pairs of a matrix that is one block. With several blocks, each is planned just before it is solved.
pub struct Planned {
    only: Option<Unreduced>,
    ends_in_f32: bool,
}

impl Planned {
    #[inline(always)]
    pub fn new<T: Working>(cx: &Context, split: &Split, ends_in_f32: bool) -> Result<Self> {
        let Some(block) = split.only_block() else { return Ok(Self { only: None, ends_in_f32 }) };
        let only = Unreduced::for_pairs::<T>(
            cx,
            split.matrix.as_ref(),
            block,
            split.tolerance,
            ends_in_f32,
        )?;
        Ok(Self { only: Some(only), ends_in_f32 })
    }

    /// Whether [`Self::eigenpairs_in`] needs no more memory or copying than [`Self::eigenpairs`].
    #[inline(always)]
    pub fn works_in_place(&self) -> bool {
        self.only.as_ref().is_none_or(Unreduced::works_in_place)
    }

    /// Whether selecting all the pairs would cost no more.
    pub fn finds_all_vectors(&self) -> bool {
        self.only.as_ref().is_some_and(Unreduced::finds_all_vectors)
    }

    /// The selected pairs, in the workspace. The matrix is destroyed.
    #[inline(always)]
    pub fn eigenpairs<'w, T: Working>(
        &self,
        cx: &Context<'w>,
        split: &mut Split,
    ) -> Result<Pairs<'w, T>> {
        let vectors = match &self.only {
            Some(block) if !block.works_in_place() => {
                return block.all_pairs::<T>(cx, split.matrix.tail(0));
            }
            Some(block) => block.new_vectors::<T>(cx, split.count())?,
            None => cx.workspace.shared_matrix(cx.team, split.order(), split.count())?,
        };
        self.eigenpairs_in::<T>(cx, split, vectors)
    }

    /// The selected pairs, with the vectors in `vectors`. The result gives each one's column. The matrix is destroyed.
    pub fn eigenpairs_in<'w, T: Working>(
        &self,
        cx: &Context<'w>,
        split: &mut Split,
        mut vectors: MatMut<'w, T>,
    ) -> Result<Pairs<'w, T>> {
        if let Some(block) = &self.only {
            let spectrum = block.eigenpairs_in(cx, split.matrix.tail(0), vectors.reborrow())?;
            return Ok(Pairs::new(spectrum, vectors));
        }
        let (order, count) = (split.order(), vectors.columns());
        let (by_column, values) = cx.workspace.zeros::<f64>(2 * count)?.split_at_mut(count);
        let (supports, mut first) = (cx.workspace.zeros(count)?, 0);
        for block in split.blocks.iter().filter(|block| !block.wanted().is_empty()) {
            let (rows, columns) = (block.rows(), first..first + block.wanted().len());
            for j in columns.clone() {
                vectors.column_mut(j)[..rows.start].fill(T::ZERO);
                vectors.column_mut(j)[rows.end..].fill(T::ZERO);
                supports[j] = [rows.start as u32, rows.end as u32];
            }
            let matrix = split.matrix.block(rows.clone());
            let mut own = vectors.reborrow().block(rows, columns.clone());
            if matrix.order() == 1 {
                (by_column[first], own.column_mut(0)[0]) =
                    (matrix.diagonal[0] * block.scale.outward, T::ONE);
            } else {
                cx.scope(|cx| {
                    let planned = Unreduced::for_pairs::<T>(
                        cx,
                        matrix.as_ref(),
                        block,
                        split.tolerance,
                        self.ends_in_f32,
                    )?;
                    let spectrum = planned.eigenpairs_in(cx, matrix, own)?;
                    block.scale.restore(order, spectrum.values, values)?;
                    for (&column, &value) in spectrum.columns.iter().zip(&*values) {
                        by_column[first + column as usize] = value;
                    }
                    Ok(())
                })?;
            }
            first = columns.end;
        }
        let mut spectrum = Spectrum::in_order(cx.workspace, values)?;
        spectrum.sort(by_column);
        Ok(Pairs { supports: Supports(supports), ..Pairs::new(spectrum, vectors) })
    }
}
