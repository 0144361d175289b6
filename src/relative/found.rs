//! A finished solution in the workspace, and the rule that gives its vectors their signs or phases.

use super::output::Output;
use super::products::multiply_by_factor;
use crate::error::Result;
use crate::float::larger;
use crate::pencil::Form;
use crate::problem::{Destination, Solution};
use crate::runtime::Context;
use crate::scalar::{Field, Scalar};
use crate::scale::Scale;
use crate::store::{ByComponent, store};
use crate::view::{LowerRef, MatMut};

pub struct Found<'w, C> {
    pub(super) order: usize,
    pub(super) solution: Solution,
    pub(super) output: Output<'w, C>,
    /// Row `i` of the vectors has yet to be multiplied by `row_factors[i]`.
    pub(super) row_factors: Option<&'w [f64]>,
    pub(super) phase: Phase<'w, C>,
}

/// The number that is made real and not negative, for each vector `x`.
#[derive(Clone, Copy)]
pub(super) enum Phase<'w, C> {
    /// `x(i)`
    Component(usize),
    /// `f' x`
    Product(&'w [C]),
}

impl<'w, C: Field> Found<'w, C> {
    /// Vector `k`, without its row factors.
    pub(super) fn vector(&self, k: usize) -> &[C] {
        self.output
            .vectors
            .as_ref()
            .expect("they were asked for")
            .as_ref()
            .column(self.output.columns[k] as usize)
    }

    pub(super) fn vector_mut(&mut self, k: usize) -> &mut [C] {
        self.output
            .vectors
            .as_mut()
            .expect("they were asked for")
            .column_mut(self.output.columns[k] as usize)
    }

    pub(super) fn row_factor(&self, i: usize) -> f64 {
        self.row_factors.map_or(1.0, |factors| factors[i])
    }

    /// Gives a complex pencil's vectors LAPACK's phases: the standard matrix's vector `y` is real in its last component
    /// for an upper triangle, and otherwise in its first. `factor` is the Cholesky factor of the unpermuted `B`.
    pub fn take_phases_from(
        &mut self,
        cx: &Context<'w>,
        factor: LowerRef<f64>,
        form: Form,
        is_upper: bool,
    ) -> Result<()> {
        let (order, row) = (self.order, if is_upper { self.order - 1 } else { 0 });
        self.phase = Phase::Component(row);
        if is_upper == (form == Form::BAx) {
            // `y(row) = f' x`, with `f = inv(L)' e_row` if `y = inv(L) x`, and `f = L e_row` if `y = L' x`. In the
            // other two cases `y(row)` is a positive multiple of `x(row)`.
            let (f, other) =
                (cx.workspace.zeros::<C>(order)?, if is_upper { Form::AxBx } else { Form::BAx });
            f[row] = 1.0.into();
            if multiply_by_factor(cx, factor, other, MatMut::new(f, order, 1, order))? {
                let scale =
                    Scale::normalizing::<f64>(f.iter().map(|x| x.max_norm()).fold(0.0, larger));
                f.iter_mut().for_each(|x| *x = *x * scale.inward);
                self.phase = Phase::Product(f);
            }
        }
        Ok(())
    }

    pub fn store<E: Scalar<Double = C>>(
        self,
        cx: &Context,
        destination: &mut dyn Destination<E>,
    ) -> Result<Solution> {
        let (order, this) = (self.order, &self);
        let vector = |k: usize| {
            let x = this.vector(k);
            let (real_row, (modulus, phase)) = match this.phase {
                Phase::Component(row) => (Some(row), x[row].polar()),
                Phase::Product(f) => {
                    let terms = (0..order).map(|i| f[i].conj() * x[i] * this.row_factor(i));
                    (None, terms.fold(C::default(), |sum, term| sum + term).polar())
                }
            };
            move |i: usize| {
                (if real_row == Some(i) { modulus.into() } else { x[i] * phase.conj() })
                    * this.row_factor(i)
            }
        };
        let values = &self.output.values[..self.solution.indices.len()];
        store(
            cx,
            order,
            (values, Scale::ONE),
            Some(ByComponent::<_, true> { order, vector }),
            destination,
        )?;
        Ok(self.solution)
    }
}
