//! Reduces a complex Hermitian matrix to a real tridiagonal one. This is the complex version of `fused` and
//! `blocked`; LAPACK's counterpart is ZHETRD.
//!
//! Each reflector is `I - 2 w w'`, where `'` is the conjugate transpose. The resulting off-diagonal is complex, and a
//! diagonal similarity by phases makes it real, as in EISPACK's HTRIDI. As real vectors of twice the length, `w` and
//! `i w` are orthogonal, and the complex reflector is the product of their two real reflectors. So the real
//! `BlockReflectors` does the back-transformation, with no more operations than complex code would need.

use super::hermitian_delayed::DelayedUpdates;
use super::orthogonal::Reflections;
use super::parts::{self, Product};
use super::reflector::{Negligible, Reflector};
use super::{Options, Reduced, Stages};
use crate::error::Result;
use crate::float::Float;
use crate::kernel::planar::{Planar, get, set, update_and_multiply};
use crate::kernel::vector::CarefulSum;
use crate::kernel::{Simd, Vector, vectorized};
use crate::panels::Panels;
use crate::runtime::{Context, Method, Team, Underflow, bytes, float_env, tuning};
use crate::scalar::{Field, Scalar};
use crate::tridiagonal::Tridiagonal;
use crate::view::Symmetric;
use num_complex::Complex64;

/// As `Panels`, with each column planar (see `kernel::planar`).
struct HermitianPanels<'w, S: Simd> {
    data: &'w mut [S::Real],
    order: usize,
}

/// The workspace of [`reduce`], in bytes: what its result occupies, and the scratch that it releases.
pub fn workspace<S: Simd>(order: usize, stages: Stages, keeps_q: bool) -> [usize; 2] {
    let q = Panels::<S>::workspace(2 * order) + Reflections::<S>::workspace(2 * order);
    let kept = bytes::<f64>(2 * order) + bytes::<Complex64>(order) + if keeps_q { q } else { 0 };
    let delayed = if stages == (Stages::One { blocked_columns: 0 }) { 0 } else { order };
    let vectors = bytes::<S::Real>(6 * order.next_multiple_of(S::LANES))
        + bytes::<S::Real>(Product::<S>::length(order, 2));
    [kept, 2 * Panels::<S>::workspace(order) + vectors + DelayedUpdates::<S>::workspace(delayed)]
}

/// The complex version of [`super::reduce`]. It makes its own scaled copy of `a`.
#[inline(never)]
pub fn reduce<'w, S: Simd, E: Scalar>(
    cx: &Context<'w>,
    simd: S,
    a: Symmetric<E>,
    options: Options,
) -> Result<Reduced<'w, S::Real>> {
    let (order, Stages::One { blocked_columns }) = (a.order(), options.stages) else {
        unreachable!("a complex matrix is reduced in one stage")
    };
    let (mut t, phases) = (Tridiagonal::zeros(cx.workspace, order)?, cx.workspace.zeros(order)?);
    let mut real = options.keeps_q.then(|| Panels::<S>::zeros(cx, 2 * order)).transpose()?;
    cx.scope(|cx| {
        let mut panels = HermitianPanels::zeros(cx, order)?;
        panels.fill(a, options.factor, options.from_last_row);
        panels.reduce(cx, simd, options.negligible, blocked_columns, t.tail(0), phases)?;
        real.iter_mut().for_each(|real| panels.copy_reflectors(real));
        Ok(())
    })?;
    let q = real.map(|real| {
        Reflections::place(cx, simd, real.into_lower(), None, phases, options.from_last_row)
    });
    Ok((t, q.transpose()?))
}

impl<'w, S: Simd> HermitianPanels<'w, S> {
    fn zeros(cx: &Context<'w>, order: usize) -> Result<Self> {
        let padded_order = order.next_multiple_of(S::LANES);
        let length = 2 * Panels::<S>::elements_in(padded_order, 0..padded_order);
        Ok(Self { data: cx.workspace.shared_zeros(cx.team, length)?, order })
    }

    /// Column `j`, from the top of its panel to the padded end.
    #[inline(always)]
    fn column_mut(&mut self, j: usize) -> &mut [S::Real] {
        let (padded_order, top) = (self.order.next_multiple_of(S::LANES), j - j % S::LANES);
        let (start, length) =
            (2 * Panels::<S>::elements_in(padded_order, 0..top), 2 * (padded_order - top));
        &mut self.data[start + (j - top) * length..][..length]
    }

    /// Copies `factor * source`, with rows and columns in reverse order if `is_reversed`. A reversed upper triangle,
    /// like an unreversed lower one, is read contiguously.
    fn fill<E: Scalar>(&mut self, source: Symmetric<E>, factor: f64, is_reversed: bool) {
        let order = self.order;
        let index = |i: usize| if is_reversed { order - 1 - i } else { i };
        let scaled = |z: E::Double| Complex64::new(z.re(), z.im()) * factor;
        for j in 0..order {
            let (top, column) = (j - j % S::LANES, self.column_mut(j));
            let one_by_one = if is_reversed == source.is_upper() { j + 1 } else { order };
            (top..one_by_one)
                .for_each(|i| set::<S>(column, i - top, scaled(source.get(index(i), index(j)))));
            let stored = source.off_diagonal(index(j));
            for i in one_by_one..order {
                let element = stored[if is_reversed { order - 1 - i } else { i - j - 1 }];
                set::<S>(column, i - top, scaled(element.to_double()));
            }
        }
    }

    /// Applies the delayed updates to the panels from column `first` on, and starts a new block.
    fn apply_delayed(&mut self, team: &Team, delayed: &mut DelayedUpdates<S>, first: usize) {
        let end = self.order.next_multiple_of(S::LANES);
        let mut rest = &mut self.data[2 * Panels::<S>::elements_in(end, 0..first)..];
        let panels = (first..end).step_by(S::LANES).map(|top| {
            (top, rest.split_off_mut(..2 * (end - top) * S::LANES).expect("the panels tile it"))
        });
        team.drain(panels, |(top, panel)| delayed.update_panel(top, panel));
        delayed.clear();
    }

    /// Fills the real tridiagonal `t` and the phases, and leaves each reflector in its column. The updates of the
    /// first `blocked_columns`, which are whole blocks, are delayed.
    #[inline(never)]
    fn reduce(
        &mut self,
        cx: &Context,
        simd: S,
        mut negligible: Negligible,
        blocked_columns: usize,
        t: Tridiagonal,
        phases: &mut [Complex64],
    ) -> Result<()> {
        let (order, length) = (self.order, 2 * self.order.next_multiple_of(S::LANES));
        let mut delayed = None;
        if blocked_columns > 0 {
            cx.record(Method::BlockedReduction);
            delayed = Some(DelayedUpdates::new(cx, simd, order)?);
        }
        cx.record(Method::FusedReduction);
        let (u, rest) = cx.workspace.zeros(3 * length)?.split_at_mut(length);
        let (w, v) = rest.split_at_mut(length);
        let mut step = Step { simd, u, w, v, product: Product::new(cx, simd, order, 2)? };
        let Tridiagonal { diagonal, off_diagonal } = t;
        float_env::with(Underflow::Flush, || {
            vectorized!(simd, {
                let (mut is_update_due, mut phase) = (false, Complex64::ONE);
                for k in 0..order {
                    if let Some(updates) = &mut delayed {
                        if k > 0 && k.is_multiple_of(tuning::REDUCTION_BLOCK) {
                            self.apply_delayed(cx.team, updates, k);
                        }
                        updates.update_column(k, self.column_mut(k));
                        delayed.take_if(|_| k == blocked_columns);
                    }
                    let tail_squared = step.take_column(self.column_mut(k), k);
                    (diagonal[k], phases[k]) = (get::<S>(step.v, k).re, phase);
                    if k + 1 == order {
                        break;
                    }
                    negligible.observe(diagonal[k]);
                    let (size, head_phase) = get::<S>(step.v, k + 1).polar();
                    let reflector = Reflector::new(
                        S::Real::of(size),
                        tail_squared,
                        negligible.length_squared(),
                    );
                    off_diagonal[k] =
                        reflector.as_ref().map_or(size, |reflector| reflector.image.to_f64());
                    // `phase` is the product of the off-diagonal's phases so far. One Newton step keeps
                    // `|phase| = 1`.
                    phase *= head_phase;
                    phase *= 1.5 - 0.5 * phase.norm_sqr();

                    if reflector.is_none() && !is_update_due {
                        self.column_mut(k).fill(S::Real::ZERO);
                        continue;
                    }
                    step.complete_direction(
                        k,
                        reflector.as_ref().map(|reflector| head_phase * reflector.head.to_f64()),
                    );
                    if let Some(updates) = &delayed {
                        step.pass::<false>(cx.team, self, k + 1);
                        updates.correct(k - k % S::LANES, step.v, step.product.result());
                    } else {
                        step.pass::<true>(cx.team, self, k + 1);
                        is_update_due = reflector.is_some();
                    }
                    let weight = reflector.map_or(S::Real::ZERO, |reflector| reflector.weight);
                    step.hold_back_update(self.column_mut(k), k, weight);
                    delayed.iter_mut().for_each(|updates| updates.push([step.u, step.w]));
                }
            })
        });
        Ok(())
    }

    /// Stores each complex Householder vector `w` as the two real vectors `w` and `i w`, in columns `2 k` and
    /// `2 k + 1`, for `BlockReflectors` with a gap of 1.
    fn copy_reflectors(&mut self, real: &mut Panels<S>) {
        let (order, mut lower) = (self.order, real.lower_mut());
        for k in 0..order.saturating_sub(2) {
            let (above, column) = (k % S::LANES + 1, &*self.column_mut(k));
            for (i, parts) in (above..).zip(lower.column_mut(2 * k)[2..].as_chunks_mut().0) {
                *parts = [get::<S>(column, i).re, get::<S>(column, i).im].map(S::Real::of);
            }
            for (i, parts) in (above..).zip(lower.column_mut(2 * k + 1)[1..].as_chunks_mut().0) {
                *parts = [-get::<S>(column, i).im, get::<S>(column, i).re].map(S::Real::of);
            }
        }
    }
}

/// The vectors of `Fused`, in planar storage. Each method is the complex version of `Fused`'s method of that name.
struct Step<'w, S: Simd> {
    simd: S,
    u: &'w mut [S::Real],
    w: &'w mut [S::Real],
    v: &'w mut [S::Real],
    product: Product<'w, S>,
}

impl<S: Simd> Step<'_, S> {
    #[inline(always)]
    fn take_column(&mut self, column: &[S::Real], k: usize) -> S::Real {
        let (simd, top, tile) = (self.simd, k - k % S::LANES, 2 * S::LANES);
        let (u_k, w_k) = (Planar::splat(simd, self.u, k), Planar::splat(simd, self.w, k));
        let (mut rows, tail_start) = (simd.indices(top), simd.constant((k + 2) as f64));
        let mut squares = CarefulSum::new(simd);
        let update = self.u[2 * top..].chunks_exact(tile).zip(self.w[2 * top..].chunks_exact(tile));
        for ((v, a), (u, w)) in
            self.v[2 * top..].chunks_exact_mut(tile).zip(column.chunks_exact(tile)).zip(update)
        {
            let a = Planar::load(simd, a)
                .minus_conjugate_product(Planar::load(simd, u), w_k)
                .minus_conjugate_product(Planar::load(simd, w), u_k);
            a.store(simd, v);
            for part in [a.re, a.im] {
                let tail = rows.if_below(tail_start, simd.zero(), part);
                squares.add_product(tail, tail);
            }
            rows = rows + simd.constant(S::LANES as f64);
        }
        squares.sum()
    }

    #[inline(always)]
    fn complete_direction(&mut self, k: usize, head: Option<Complex64>) {
        let (simd, top) = (self.simd, k - k % S::LANES);
        let Some(head) = head else { return self.v[2 * top..].fill(S::Real::ZERO) };
        let head_row = simd.constant((k + 1) as f64);
        for top in (top..=k + 1).step_by(S::LANES) {
            for (at, head) in [(2 * top, head.re), (2 * top + S::LANES, head.im)] {
                let (rows, v) = (simd.indices(top), &mut self.v[at..]);
                let head_and_tail = head_row.if_below(rows, simd.load(v), simd.constant(head));
                simd.store(v, rows.if_below(head_row, simd.zero(), head_and_tail));
            }
        }
    }

    #[inline(always)]
    fn pass<const UPDATES: bool>(
        &mut self,
        team: &Team,
        matrix: &mut HermitianPanels<S>,
        k: usize,
    ) {
        let (simd, first, end) = (self.simd, k - k % S::LANES, self.v.len() / 2);
        let (u, w, v) = (&*self.u, &*self.w, &*self.v);
        let length = move |columns| 2 * Panels::<S>::elements_in(end, columns);
        let mut panels = &mut matrix.data[length(0..first)..];
        if UPDATES && parts::count(end - first, 2) == 1 {
            let y = self.product.result();
            y[2 * first..].fill(S::Real::ZERO);
            for top in (first..end).step_by(S::LANES) {
                let vectors = [&u[2 * top..], &w[2 * top..], &v[2 * top..]];
                update_and_multiply::<S, UPDATES>(
                    simd,
                    &mut panels[length(first..top)..],
                    vectors,
                    &mut y[2 * top..],
                );
            }
            return;
        }
        let tree = self.product.compute(
            team,
            first,
            |part| {
                panels
                    .split_off_mut(..length(part.columns.clone()))
                    .expect("the parts tile the triangle")
            },
            #[inline(always)]
            move |part| {
                for [top, _] in part.steps(S::LANES) {
                    let panel = &mut part.storage[length(part.columns.start..top)..];
                    let vectors = [&u[2 * top..], &w[2 * top..], &v[2 * top..]];
                    update_and_multiply::<S, UPDATES>(
                        simd,
                        panel,
                        vectors,
                        &mut part.sums[2 * top..],
                    );
                }
            },
        );
        for mut block in self.product.blocks(&tree, first..end, end) {
            block.complete();
        }
    }

    #[inline(always)]
    fn hold_back_update(&mut self, column: &mut [S::Real], k: usize, weight: S::Real) {
        let (simd, top) = (self.simd, k - k % S::LANES);
        let v = self.v[2 * top..].chunks_exact(S::LANES);
        let y = self.product.result()[2 * top..].chunks_exact(S::LANES);
        // `v' y = v' A v` is real, so it equals `re(v)' re(y) + im(v)' im(y)`.
        let mut products = CarefulSum::new(simd);
        for (v, y) in v.clone().zip(y.clone()) {
            products.add_product(simd.load(v), simd.load(y));
        }
        let along_v = simd.splat(products.sum() * weight);
        let (twice_weight, to_unit) = (simd.splat(weight + weight), simd.splat(weight.sqrt()));
        let (mut rows, head_row) = (simd.indices(top), simd.constant((k + 1) as f64));
        let targets =
            self.w[2 * top..].chunks_exact_mut(S::LANES).zip(column.chunks_exact_mut(S::LANES));
        for (index, ((w, column), (v, y))) in targets.zip(v.zip(y)).enumerate() {
            let whole = simd.load(y).minus_product(along_v, simd.load(v)) * twice_weight;
            simd.store(w, rows.if_below(head_row, simd.zero(), whole));
            simd.store(column, simd.load(v) * to_unit);
            if index % 2 == 1 {
                rows = rows + simd.constant(S::LANES as f64);
            }
        }
        std::mem::swap(&mut self.u, &mut self.v);
    }
}
