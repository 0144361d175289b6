//! The selection of eigenvalues, shared by the modern Rust, C and Fortran interfaces.

use crate::checked;
use crate::error::{Fault, Result};
use crate::problem::{Destination, Operands, PencilB, Problem, Request, Wanted};
use crate::runtime::Context;
use crate::scalar::Scalar;
use std::ops::Range;

/// Which eigenvalues are wanted.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Selection {
    /// Every eigenvalue.
    All,
    /// The eigenvalues with these indices, counting from 0 at the smallest.
    Indices(Range<usize>),
    /// The eigenvalues with `above < value <= up_to`. An eigenvalue within rounding error of a bound may fall on
    /// either side of it.
    Interval {
        /// The lower bound, which may be negative infinity.
        above: f64,
        /// The upper bound, which may be infinity.
        up_to: f64,
    },
}

/// Checks the selection, solves into `destination`, and returns the number of eigenvalues found.
pub fn solve_selection<E: Scalar>(
    cx: &Context,
    routine: &'static str,
    problem: Problem<E>,
    pencil_b: Option<PencilB<E>>,
    selection: Selection,
    with_vectors: bool,
    destination: &mut dyn Destination<E>,
) -> Result<usize> {
    let order = problem.order();
    let wanted = match selection {
        Selection::All => Wanted::Indices(0..order),
        Selection::Indices(indices) if indices.start <= indices.end && indices.end <= order => {
            Wanted::Indices(indices)
        }
        Selection::Indices(indices) => {
            return Err(Fault::Indices {
                from: indices.start as i64,
                to: indices.end as i64,
                order,
            });
        }
        Selection::Interval { above, up_to } if above <= up_to => Wanted::Interval { above, up_to },
        Selection::Interval { above, up_to } => return Err(Fault::Interval { above, up_to }),
    };
    if let Wanted::Indices(indices) = &wanted {
        // The count is known, so detect too small an output before paying for the reduction.
        destination.arrays(indices.len())?;
    }
    let request = Request::new(problem, wanted, with_vectors);
    let operands = &mut Operands::new(problem, pencil_b, destination);
    Ok(checked::one_call(cx, routine, &request, operands)?.indices.len())
}
