//! `MATHPACK_CHECK`: looks at each call's input for porting mistakes, and measures its result.
//!
//! Nothing here writes to the caller's arrays or changes a status.
#![forbid(unsafe_code)]

mod graded;
mod layout;
mod ratios;
mod width;

use crate::error::Result;
use crate::float::Float;
use crate::runtime::{Context, Line};
use crate::solve::{self, Destination, Problem, Request, Vectors, Wanted};
use crate::view::{LowerRef, MatMut, MatRef, Symmetric};
use ratios::{Dense, Ratios};
use std::ops::Range;

/// The contract's limit on both ratios.
const LIMIT: f64 = 10.0;

fn verdict(routine: &str, ratios: Result<Ratios>) {
    match ratios {
        Ok(Ratios { residual, orthogonality }) => {
            let verdict = if residual <= LIMIT && orthogonality <= LIMIT { "ok" } else { "INACCURATE" };
            Line::new(format_args!("{routine}: check: residual ratio {residual:.2}, orthogonality ratio {orthogonality:.2} (limit {LIMIT}): {verdict}"))
        }
        Err(fault) => Line::new(format_args!("{routine}: check: skipped: {fault}")),
    }
    .print();
}

/// Looks at QR's input.
#[cold]
pub fn inspect_tridiagonal<R: Float>(routine: &str, diagonal: &[R], off_diagonal: &[R]) {
    if width::is_wrong_in_tridiagonal(diagonal, off_diagonal) {
        width::report::<R>(routine, "A");
    }
}

/// Looks at `householder`'s input.
#[cold]
pub fn inspect_packed<R: Float>(routine: &str, packed: &[R]) {
    if width::is_wrong_in_packed(packed) {
        width::report::<R>(routine, "A");
    }
}

/// Measures eigenpairs against their matrix.
#[cold]
pub fn eigenpairs<R: Float>(
    cx: &Context,
    routine: &str,
    problem: Problem<R>,
    values: &[R],
    vectors: Vectors<R>,
) {
    verdict(
        routine,
        cx.workspace
            .scope(|workspace| Dense::new(cx, workspace).eigenpairs(problem, values, &vectors)),
    );
}

/// Measures what `solve::selected` delivered. Eigenvalues alone are measured with vectors that are
/// computed for the purpose.
#[cold]
pub fn solution<R: Float>(
    cx: &Context,
    routine: &str,
    problem: Problem<R>,
    indices: Range<usize>,
    delivered: &mut dyn Destination<R>,
) {
    struct Scratch<'a, R>(&'a mut [R], MatMut<'a, R>);

    impl<R: Float> Destination<R> for Scratch<'_, R> {
        fn room(&mut self, _: usize) -> Result<(&mut [R], Option<Vectors<'_, R>>)> {
            Ok((self.0, Some(Vectors::Columns(self.1.reborrow()))))
        }
    }

    let ratios = cx.aside(|cx| {
        let workspace = cx.workspace;
        let (values, vectors) = delivered.room(indices.len())?;
        let vectors = match vectors {
            Some(vectors) => vectors,
            None => {
                let mut scratch = Scratch(
                    workspace.zeros(values.len())?,
                    workspace.matrix(problem.order(), values.len())?,
                );
                let request =
                    Request { problem, wanted: Wanted::Indices(indices), with_vectors: true };
                solve::selected(cx, &request, &mut scratch)?;
                Vectors::Columns(scratch.1)
            }
        };
        Dense::new(cx, workspace).eigenpairs(problem, values, &vectors)
    });
    verdict(routine, ratios);
}

/// The check of TRIDMX, which must keep a copy of the matrix.
pub struct Reduction<'a, R> {
    cx: &'a Context<'a>,
    routine: &'static str,
    packed: Result<&'a [R]>,
}

impl<'a, R: Float> Reduction<'a, R> {
    /// `array` runs from the first element of the matrix to the last.
    #[cold]
    pub fn before(
        cx: &'a Context<'a>,
        routine: &'static str,
        array: &[R],
        order: usize,
        stride: usize,
    ) -> Self {
        layout::inspect(routine, array, order, stride);
        let packed = cx.workspace.zeros(order * (order + 1) / 2).map(|packed| {
            let elements = Symmetric::Lower(LowerRef::strided(array, order, stride)).entries();
            packed.iter_mut().zip(elements).for_each(|(target, (_, value))| *target = value);
            &*packed
        });
        Self { cx, routine, packed }
    }

    #[cold]
    pub fn after(self, reflectors: LowerRef<R>, diagonal: &[R], off_diagonal: &[R]) {
        let ratios = self.cx.workspace.scope(|workspace| {
            let matrix = Symmetric::PackedLower { order: diagonal.len(), data: self.packed? };
            let form = Problem::Tridiagonal { diagonal, off_diagonal };
            graded::inspect(self.cx, self.routine, matrix, form);
            Dense::new(self.cx, workspace).reduction(matrix, reflectors, diagonal, off_diagonal)
        });
        verdict(self.routine, ratios);
    }
}

/// The check of TRANSF, which must keep a copy of the vectors.
pub struct Transformation<'a, R> {
    cx: &'a Context<'a>,
    routine: &'static str,
    before: Result<MatRef<'a, R>>,
}

impl<'a, R: Float> Transformation<'a, R> {
    #[cold]
    pub fn before(cx: &'a Context<'a>, routine: &'static str, vectors: MatRef<R>) -> Self {
        let before = cx.workspace.matrix(vectors.rows(), vectors.columns()).map(|mut copy| {
            (0..vectors.columns())
                .for_each(|j| copy.column_mut(j).copy_from_slice(vectors.column(j)));
            copy.into_ref()
        });
        Self { cx, routine, before }
    }

    #[cold]
    pub fn after(self, reflectors: LowerRef<R>, vectors: MatRef<R>) {
        verdict(
            self.routine,
            self.cx.workspace.scope(|workspace| {
                Dense::new(self.cx, workspace).transformation(reflectors, self.before?, vectors)
            }),
        );
    }
}
