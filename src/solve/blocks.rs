//! A problem whose rows fall into uncoupled blocks, in any order. Each block is solved by itself, so that each
//! vector is exactly zero outside one block, even where two blocks have the same eigenvalue.

use super::execute_derived;
use crate::classify::Blocks;
use crate::error::Result;
use crate::float::{Float, larger};
use crate::problem::{Arrays, Operands, Problem, Request, Solution, Wanted};
use crate::runtime::{Context, Method};
use crate::scalar::Scalar;
use crate::scale::Scale;
use crate::store::{ByComponent, store};
use crate::view::{Layout, LowerRef, MatMut, Symmetric};

/// Locates a row or an eigenpair: the number of its block, and its index within that block.
#[derive(Clone, Copy, Default)]
struct Place {
    block: u32,
    index: u32,
}

/// The results of one block: its eigenvalues, their vectors and its Cholesky factor, as far as each is wanted.
#[derive(Default)]
struct Part<'w, E: Scalar> {
    values: &'w [E::Real],
    vectors: &'w [E],
    factor: Option<LowerRef<'w, E>>,
    order: usize,
}

/// Writes nothing and returns `None` if a block is refused.
#[inline(never)]
pub fn solve<E: Scalar>(
    cx: &Context,
    blocks: &Blocks,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Option<Solution>> {
    cx.record(Method::Blocks);
    let order = request.order;
    let (parts, places) =
        (cx.workspace.zeros::<Part<E>>(blocks.iter().count())?, cx.workspace.zeros(order)?);
    // `skipped` counts the eigenvalues that lie below those which the blocks return.
    let (mut skipped, mut norm) = (0, 0.0);
    for ((block, rows), part) in (0..).zip(blocks.iter()).zip(&mut *parts) {
        (0..).zip(rows).for_each(|(index, &row)| places[row as usize] = Place { block, index });
        // Eigenvalue k of a block of order m has an index from k to k + (n - m) in the whole spectrum.
        let wanted = match &request.wanted {
            Wanted::Indices(all) => Wanted::Indices(
                all.start.saturating_sub(order - rows.len())..all.end.min(rows.len()),
            ),
            interval => interval.clone(),
        };
        let request = Request { order: rows.len(), wanted, ..*request };
        let Some(solution) = solve_block(cx, rows, &request, operands, part)? else {
            return Ok(None);
        };
        (skipped, norm) = (skipped + solution.indices.start, larger(norm, solution.norm));
    }

    let pairs = merge(cx, parts)?;
    let indices = match &request.wanted {
        Wanted::Indices(indices) => indices.clone(),
        Wanted::Interval { .. } => skipped..skipped + pairs.len(),
    };
    let pairs = &pairs[indices.start - skipped..indices.end - skipped];
    let values = cx.workspace.zeros(pairs.len())?;
    values.iter_mut().zip(pairs).for_each(|(value, pair)| *value = value_of(parts, pair));
    let (parts, places) = (&*parts, &*places);
    let vector = |k: usize| {
        let (Place { block, index }, part) = (pairs[k], &parts[pairs[k].block as usize]);
        let own = &part.vectors[index as usize * part.order..];
        move |i: usize| {
            if places[i].block == block {
                own[places[i].index as usize].to_double()
            } else {
                0.0.into()
            }
        }
    };
    store(
        cx,
        order,
        (values, Scale::ONE),
        Some(ByComponent::<_, true> { order, vector }),
        operands,
    )?;

    // The rows of each block ascend, so scattering the blocks' factors gives a lower triangle: the factor of `B`.
    if let Some(mut target) = operands.factor() {
        target.fill_with(|i, j| {
            let (row, column) = (places[i], places[j]);
            let factor = parts[row.block as usize].factor.filter(|_| row.block == column.block);
            factor.map_or(0.0.into(), |factor| {
                factor.column(column.index as usize)[(row.index - column.index) as usize]
                    .to_double()
            })
        });
    }
    Ok(Some(Solution { indices, norm }))
}

/// Solves the block of these rows, and leaves its results in `part`.
fn solve_block<'w, E: Scalar>(
    cx: &Context<'w>,
    rows: &[u32],
    request: &Request,
    whole: &mut Operands<E>,
    part: &mut Part<'w, E>,
) -> Result<Option<Solution>> {
    let (order, most, wants_factor) =
        (rows.len(), request.wanted.most(rows.len()), whole.factor().is_some());
    let values = cx.workspace.zeros(most)?;
    let vectors =
        cx.workspace.shared_zeros(cx.team, if request.with_vectors { order * most } else { 0 })?;
    if order == 1 && whole.b().is_none() {
        // The row is its own eigenpair.
        let value = whole.dense().diagonal(rows[0] as usize);
        let indices = request.wanted.among(&[value], Scale::ONE);
        values.fill(E::Real::of(value));
        vectors.fill(E::from_double(1.0.into()));
        *part = Part { values: &values[..indices.len()], vectors, factor: None, order };
        let norm = value.abs() * Solution::NORM_UNIT;
        return Ok(value.is_finite().then_some(Solution { indices, norm }));
    }
    let factor = cx.workspace.zeros(if wants_factor { order * (order + 1) / 2 } else { 0 })?;
    let solution = cx.for_order(order, |cx| {
        let vectors = request.with_vectors.then(|| MatMut::new(vectors, order, most, order));
        let arrays = &mut Arrays { values, vectors };
        execute_derived(cx, request, whole, |matrix| submatrix(cx, matrix, rows), arrays, factor)
    })?;
    let count = solution.as_ref().map_or(0, |solution| solution.indices.len());
    let factor = wants_factor.then(|| LowerRef::new(factor, order, Layout::packed(order)));
    *part = Part { values: &values[..count], vectors, factor, order };
    Ok(solution)
}

/// A packed copy of the principal submatrix on `rows`. It is an upper triangle if `matrix` is.
fn submatrix<'w, E: Scalar>(
    cx: &Context<'w>,
    matrix: Symmetric<E>,
    rows: &[u32],
) -> Result<Problem<'w, E>> {
    let packed = cx.workspace.zeros(rows.len() * (rows.len() + 1) / 2)?;
    let mut rest = &mut *packed;
    for (k, &j) in rows.iter().enumerate() {
        let (top, column) = (matrix.top(j as usize), matrix.stored_column(j as usize));
        let own = if matrix.is_upper() { &rows[..=k] } else { &rows[k..] };
        let target = rest.split_off_mut(..own.len()).expect("a whole triangle");
        target.iter_mut().zip(own).for_each(|(to, &i)| *to = column[i as usize - top]);
    }
    Ok(Problem::Dense(Symmetric::packed(rows.len(), packed, matrix.is_upper())))
}

fn value_of<E: Scalar>(parts: &[Part<E>], pair: &Place) -> f64 {
    parts[pair.block as usize].values[pair.index as usize].to_f64()
}

/// Every block's pairs, ascending. Equal eigenvalues are in the order of their blocks.
fn merge<'w, E: Scalar>(cx: &Context<'w>, parts: &[Part<E>]) -> Result<&'w [Place]> {
    let pairs = cx.workspace.zeros(parts.iter().map(|part| part.values.len()).sum())?;
    let places = (0..).zip(parts).flat_map(|(block, part)| {
        (0..part.values.len() as u32).map(move |index| Place { block, index })
    });
    let keys = cx.workspace.zeros(pairs.len())?;
    let unsorted = cx.workspace.zeros(pairs.len())?;
    for ((key, slot), place) in keys.iter_mut().zip(&mut *unsorted).zip(places) {
        (*key, *slot) = (value_of(parts, &place), place);
    }
    for (pair, &position) in pairs.iter_mut().zip(&*cx.workspace.ascending(keys)?) {
        *pair = unsorted[position as usize];
    }
    Ok(pairs)
}
