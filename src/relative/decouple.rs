//! Block-diagonalises a sorted matrix at a large gap in its rows' sizes, such as penalty terms or mixed units cause.
//!
//! ```text
//!     A = | P  C' |        V = | K   -K Z'       |        K = (I + Z'Z)^(-1/2) = I - Z'Z F
//!         | C  B  |            | Z K  I - Z F Z' |
//! ```
//!
//! If `Z` solves the Riccati equation `C + B Z = Z (P + C' Z)`, then `V' A V` is block diagonal, and `V` is orthogonal
//! (Stewart, 1973). Each step of the iteration reduces the error by about `norm(B) * norm(inv(P))`. Each row of `Z` is
//! proportional in size to that row of `C`, so `B` changes by about `C inv(P) C'`, as in a Schur complement, and its
//! small elements keep their relative accuracy.
//!
//! For any `Z`, the block of `V' A V` that is dropped is the residual `R = C + B Z - Z (P + C' Z)` between two
//! factors of norm at most 1. So `R` is the backward error, and the split is made only if `R` itself is small.

use super::output::Output;
use super::products::{
    Column, Left, Strips, add_product, infinity_norm, list, map_columns, matrix,
};
use super::sorted::Sorted;
use crate::error::Result;
use crate::float::larger;
use crate::problem::{Solution, Wanted};
use crate::runtime::{Context, Method, tuning};
use crate::scalar::Field;
use crate::tolerance::Tolerance;
use crate::view::{Layout, LowerMut, LowerRef};

/// Solves a packed lower triangle, with errors that are small beside each eigenvalue's own scale.
pub type SolvePart<'a, C> = &'a dyn Fn(&Context, &[C], &Wanted, Output<C>) -> Result<Solution>;

/// The number of rows before the first gap that is worth splitting at. A gap of `g` bits needs about `50 / g` steps of
/// the Riccati iteration.
fn first_gap(sizes: &[f64]) -> Option<usize> {
    let sizes = &sizes[..sizes.partition_point(|&size| size > 0.0)];
    let bits = |size: f64| (size.to_bits() >> 52) as f64;
    let (order, span) = (sizes.len() as f64, bits(*sizes.first()?) - bits(*sizes.last()?));
    (1..sizes.len()).find(|&large| {
        let gap = bits(sizes[large - 1]) - bits(sizes[large]);
        let steps = larger(50.0 / gap, 1.9);
        gap * order >= tuning::GAP_PROMINENCE * span
            && steps * steps * large as f64 <= tuning::DECOUPLING_COST * order
            && steps < 10.0
    })
}

/// The two diagonal blocks of `V' A V`, and `V`.
pub struct Decoupled<'w, C> {
    large: &'w [C],
    small: &'w [C],
    /// The number of negative eigenvalues of the large block, and its largest `|λ|`.
    negatives: usize,
    norm: f64,
    z: &'w [Column<'w, C>],
    k: &'w [Column<'w, C>],
    z_f: &'w [Column<'w, C>],
}

/// The blocks of `A`.
#[derive(Clone, Copy)]
struct Partition<'a, C> {
    p: &'a [Column<'a, C>],
    c: &'a [Column<'a, C>],
    b: LowerRef<'a, C>,
    tolerance: Tolerance,
}

fn copy<'w, C: Field>(cx: &Context<'w>, source: &[Column<C>]) -> Result<&'w mut [Column<'w, C>]> {
    let copy = matrix(cx, source[0].len(), source.len())?;
    copy.iter_mut().zip(source).for_each(|(to, from)| to.copy_from_slice(from));
    Ok(copy)
}

fn scalar<'w, C: Field>(
    cx: &Context<'w>,
    order: usize,
    value: f64,
) -> Result<&'w mut [Column<'w, C>]> {
    let scalar = matrix(cx, order, order)?;
    (0..order).for_each(|j| scalar[j][j] = value.into());
    Ok(scalar)
}

/// The Frobenius norm of `factor` times the matrix.
fn length<C: Field>(matrix: &[Column<C>], factor: f64) -> f64 {
    matrix
        .iter()
        .flat_map(|column| column.iter())
        .map(|x| (*x * factor).norm_sqr())
        .sum::<f64>()
        .sqrt()
}

/// Packs the lower triangle of `(M + M') / 2`.
fn pack<C: Field>(square: &[Column<C>], packed: &mut [C]) {
    let places = (0..square.len()).flat_map(|j| (j..square.len()).map(move |i| (i, j)));
    packed
        .iter_mut()
        .zip(places)
        .for_each(|(x, (i, j))| *x = (square[j][i] + square[i][j].conj()) * 0.5);
}

impl<C: Field> Partition<'_, C> {
    /// Solves the Riccati equation by `Z += R inv(P)`, given an approximate `inverse` and the `norm` of `P`. Returns
    /// whether the final `R` is negligible both beside that norm and, element by element, beside
    /// `sqrt(size(i) size(j))`.
    fn iterate(
        self,
        cx: &Context,
        inverse: &[Column<C>],
        norm: f64,
        sizes: &[f64],
        z: &mut [Column<C>],
    ) -> Result<bool> {
        const MAX_STEPS: usize = 20;
        let roots = cx.workspace.copy(sizes)?;
        roots.iter_mut().for_each(|size| *size = size.sqrt().max(f64::MIN_POSITIVE));
        let (large, small) = roots.split_at(z.len());
        // The largest |R(i,j)| / sqrt(size(i) size(j)).
        let graded_size = |matrix: &[Column<C>]| {
            let row_wise = |column: &Column<C>| {
                column.iter().zip(small).map(|(x, root)| x.l1_norm() / root).fold(0.0, larger)
            };
            matrix.iter().zip(large).map(|(column, root)| row_wise(column) / root).fold(0.0, larger)
        };
        let (rounding, mut last) = (self.tolerance.rounding(), f64::INFINITY);
        add_product(cx, z, 1.0, Left::Plain(self.c), inverse)?;
        for _ in 0..MAX_STEPS {
            let verdict = cx.scope(|cx| {
                let (right, residual) = (copy(cx, self.p)?, copy(cx, self.c)?);
                add_product(cx, right, 1.0, Left::Adjoint(self.c), z)?;
                add_product(cx, residual, 1.0, Left::Hermitian(self.b), z)?;
                add_product(cx, residual, -1.0, Left::Plain(z), right)?;
                // Stop once the residual no longer halves: it has reached its own rounding error, or diverges.
                let error = graded_size(residual);
                if error > 4.0 * rounding && error < last / 2.0 {
                    last = error;
                    return add_product(cx, z, 1.0, Left::Plain(residual), inverse).map(|()| None);
                }
                // |R|_F <= sqrt(n) ulp |P|_2 adds at most 1 to the residual ratio. A NaN fails this.
                let is_stable =
                    length(residual, 1.0 / norm) <= (sizes.len() as f64).sqrt() * rounding;
                Ok(Some(is_stable && error <= self.tolerance.scaled))
            })?;
            if let Some(is_solved) = verdict {
                return Ok(is_solved);
            }
        }
        Ok(false)
    }

    /// For `J = [top; bottom]`, returns `J' A J` and the bottom block of `A J`.
    fn project<'w>(
        self,
        cx: &Context<'w>,
        [top, bottom]: [&[Column<C>]; 2],
    ) -> Result<[&'w mut [Column<'w, C>]; 2]> {
        let count = top.len();
        let (upper, lower) = (matrix(cx, count, count)?, matrix(cx, self.b.order(), count)?);
        add_product(cx, upper, 1.0, Left::Plain(self.p), top)?;
        add_product(cx, upper, 1.0, Left::Adjoint(self.c), bottom)?;
        add_product(cx, lower, 1.0, Left::Plain(self.c), top)?;
        add_product(cx, lower, 1.0, Left::Hermitian(self.b), bottom)?;
        let projection = matrix(cx, count, count)?;
        add_product(cx, projection, 1.0, Left::Adjoint(top), upper)?;
        add_product(cx, projection, 1.0, Left::Adjoint(bottom), lower)?;
        Ok([projection, lower])
    }
}

/// `B -= Z E' + E Z'`, which is `B -= [Z E] [E Z]'`, a block of columns at a time.
fn update<C: Field>(
    cx: &Context,
    b: &mut [C],
    z: &mut [Column<C>],
    e: &mut [Column<C>],
) -> Result<()> {
    let (order, rank) = (z[0].len(), z.len());
    let mut b = LowerMut::new(b, order, Layout::packed(order));
    for mut block in b.column_blocks(0, tuning::UPDATE_BLOCK) {
        cx.scope(|cx| {
            let (top, count) = (block.column_range().start, block.column_range().len());
            let (right, product) = (matrix(cx, 2 * rank, count)?, matrix(cx, order - top, count)?);
            for (j, column) in (top..).zip(&mut *right) {
                column
                    .iter_mut()
                    .zip(e.iter().map(|e| &**e).chain(z.iter().map(|z| &**z)))
                    .for_each(|(to, from)| *to = from[j].conj());
            }
            let left = list(
                cx,
                2 * rank,
                z.iter_mut().map(|z| &mut z[top..]).chain(e.iter_mut().map(|e| &mut e[top..])),
            )?;
            add_product(cx, product, 1.0, Left::Plain(left), right)?;
            for (k, (column, change)) in block.columns_mut().zip(product).enumerate() {
                column.iter_mut().zip(&change[k..]).for_each(|(x, &change)| *x -= change);
                column[0] = column[0].re().into();
            }
            Ok(())
        })?;
    }
    Ok(())
}

impl<'w, C: Field> Decoupled<'w, C> {
    /// Splits at the first suitable gap, and overwrites `B` in `sorted` with the small block. Returns `None`, with
    /// `sorted` unchanged, if there is no such gap or the split would not be accurate.
    pub fn new(
        cx: &Context<'w>,
        sorted: &'w mut Sorted<C>,
        solve: SolvePart<C>,
        tolerance: Tolerance,
    ) -> Result<Option<Self>> {
        let Some(count) = first_gap(sorted.sizes) else { return Ok(None) };
        let (order, rest) = (sorted.order(), sorted.order() - count);
        let large = cx.workspace.zeros(count * (count + 1) / 2)?;
        let (z, k, z_f) =
            (matrix(cx, rest, count)?, scalar(cx, count, 1.0)?, matrix(cx, rest, count)?);
        let (sizes, packed) = (sorted.sizes, sorted.packed());
        let (leading, small) = packed.split_at_mut(packed.len() - rest * (rest + 1) / 2);
        let spectrum = cx.scope(|cx| {
            let (p, c, mut columns) =
                (matrix::<C>(cx, count, count)?, cx.workspace.zeros::<Column<C>>(count)?, leading);
            for j in 0..count {
                let own;
                (own, c[j]) =
                    columns.split_off_mut(..order - j).expect("a column").split_at_mut(count - j);
                (j..count).for_each(|i| (p[j][i], p[i][j]) = (own[i - j], own[i - j].conj()));
            }
            let (b, rounding) =
                (LowerRef::new(small, rest, Layout::packed(rest)), tolerance.rounding());
            let blocks = Partition { p, c, b, tolerance };
            pack(p, large);
            let Some(spectrum) = cx.scope(|cx| blocks.solve(cx, large, sizes, solve, z))? else {
                return Ok(None);
            };

            // `F` is a power series in `Z'Z`, whose norm is at most `size`, under 0.1. The series alternates,
            // so `K` errs by less than `size^(terms + 1)`, which is a rounding.
            let gram = matrix::<C>(cx, count, count)?;
            add_product(cx, gram, 1.0, Left::Adjoint(z), z)?;
            let size = gram
                .iter()
                .map(|column| column.iter().map(|x| x.l1_norm()).sum())
                .fold(0.0, larger);
            let size = size.min(length(z, 1.0).powi(2));
            let terms = (rounding.ln() / size.ln()).ceil().max(2.0) as usize - 1;
            let coefficient =
                |k: usize| (0..=k).map(|i| (i as f64 + 0.5) / (i as f64 + 1.0)).product::<f64>();
            let mut f = scalar(cx, count, coefficient(terms - 1))?;
            for k in (0..terms - 1).rev() {
                let next = scalar(cx, count, coefficient(k))?;
                add_product(cx, next, -1.0, Left::Plain(gram), f)?;
                f = next;
            }
            add_product(cx, k, -1.0, Left::Plain(gram), f)?;
            add_product(cx, z_f, 1.0, Left::Plain(z), f)?;

            // `P + C'Z = K N inv(K)`, where `N` is the large block. So the Hermitian part of `P + C'Z` is `N`, to
            // within `size^2 |N| / 8`. Likewise that of `B - C Z'` is the small block. If that error is too large,
            // `V' A V` is formed in full. Either way the small block is `B - Z E' - E Z'`.
            let e = if size * size <= 8.0 * rounding {
                let right = copy(cx, p)?;
                add_product(cx, right, 1.0, Left::Adjoint(c), z)?;
                pack(right, large);
                c.iter_mut().for_each(|column| column.iter_mut().for_each(|x| *x = *x * 0.5));
                c
            } else {
                let z_k = matrix(cx, rest, count)?;
                add_product(cx, z_k, 1.0, Left::Plain(z), k)?;
                pack(blocks.project(cx, [k, z_k])?[0], large);
                let [projection, e] = blocks.project(cx, [k, z_f])?;
                add_product(cx, e, -0.5, Left::Plain(z), projection)?;
                e
            };
            update(cx, small, z, e).map(|()| Some(spectrum))
        })?;
        Ok(spectrum.map(|(negatives, norm)| {
            cx.record(Method::Decoupling);
            Self { large, small, negatives, norm, z, k, z_f }
        }))
    }

    /// Solves both blocks, and multiplies their vectors by `V`. In ascending order the spectrum is the large block's
    /// negative eigenvalues, then all the small block's, then the large block's positive ones.
    pub fn solve(
        self,
        cx: &Context,
        solve: SolvePart<C>,
        wanted: &Wanted,
        output: Output<C>,
    ) -> Result<Solution> {
        let (count, rest) = (self.z.len(), self.z[0].len());
        let among_large =
            |k: usize| k.min(self.negatives) + k.saturating_sub(self.negatives + rest);
        let [for_large, for_small] = match wanted {
            Wanted::Indices(all) => {
                let large = among_large(all.start)..among_large(all.end);
                [large.clone(), all.start - large.start..all.end - large.end].map(Wanted::Indices)
            }
            interval => [interval.clone(), interval.clone()],
        };
        let Output { values, columns, mut vectors } = output;
        let (mut indices, mut found, mut below) = (0..0, 0, 0);
        let parts =
            [(self.large, 0..count, for_large), (self.small, count..count + rest, for_small)];
        for (packed, rows, wanted) in parts {
            let own = match wanted {
                Wanted::Indices(none) if none.is_empty() => none,
                wanted => {
                    let buffer = vectors
                        .as_mut()
                        .map(|all| all.reborrow().block(rows.clone(), found..values.len()));
                    let output = Output {
                        values: &mut values[found..],
                        columns: &mut columns[found..],
                        vectors: buffer,
                    };
                    solve(cx, packed, &wanted, output)?.indices
                }
            };
            let (is_large, results) = (rows.start == 0, found..found + own.len());
            columns[results.clone()].iter_mut().for_each(|column| *column += found as u32);
            if let Some(all) = &mut vectors {
                let own = list(
                    cx,
                    own.len(),
                    all.reborrow().block(0..count + rest, results.clone()).into_columns(),
                )?;
                let step = |strips: &mut Strips| self.transform(is_large, strips);
                map_columns(cx, None, own, count + rest, &step)?;
            }
            if is_large {
                below = self.negatives.clamp(own.start, own.end) - own.start;
            } else {
                values[below..results.end].rotate_left(found - below);
                columns[below..results.end].rotate_left(found - below);
            }
            (indices, found) = (indices.start + own.start..indices.end + own.end, results.end);
        }
        Ok(Solution { indices, norm: self.norm * Solution::NORM_UNIT })
    }

    /// Multiplies one block's vectors by that block's columns of `V`.
    fn transform(&self, is_large: bool, strips: &mut Strips) {
        let (kernel, width) = (strips.kernel, strips.width);
        let (x_top, x_bottom) = strips.x.split_at_mut(C::PARTS * self.z.len() * width);
        let (y_top, y_bottom) = strips.y.split_at_mut(x_top.len());
        if is_large {
            Left::Plain(self.k).apply(kernel, x_top, y_top, width);
            return Left::Plain(self.z).apply(kernel, y_top, y_bottom, width);
        }
        x_top.fill(0.0);
        Left::Adjoint(self.z).apply(kernel, x_bottom, x_top, width);
        x_top.iter_mut().for_each(|x| *x = -*x);
        Left::Plain(self.k).apply(kernel, x_top, y_top, width);
        y_bottom.copy_from_slice(x_bottom);
        Left::Plain(self.z_f).apply(kernel, x_top, y_bottom, width);
    }
}

impl<C: Field> Partition<'_, C> {
    /// Finds `Z`. `packed` is `P`. Returns the number of negative eigenvalues of `P`, and its largest `|λ|`. Returns
    /// `None` if the two spectra are not well separated, the iteration fails, or the split would lose small
    /// eigenvalues' digits.
    fn solve(
        self,
        cx: &Context,
        packed: &[C],
        sizes: &[f64],
        solve: SolvePart<C>,
        z: &mut [Column<C>],
    ) -> Result<Option<(usize, f64)>> {
        let count = z.len();
        let (all, inverse) = (Wanted::Indices(0..count), matrix(cx, count, count)?);
        let (least, spectrum) = cx.scope(|cx| {
            let mut output = Output::<C>::new(cx, count, &all, true)?;
            solve(cx, packed, &all, output.reborrow())?;
            let u = list(cx, count, output.vectors.expect("they were asked for").into_columns())?;
            let divided = matrix::<C>(cx, count, count)?;
            for (value, column) in
                output.values.iter().zip(output.columns.iter().map(|&j| j as usize))
            {
                divided
                    .iter_mut()
                    .zip(&*u[column])
                    .for_each(|(to, x)| to[column] = x.conj() / *value);
            }
            add_product(cx, inverse, 1.0, Left::Plain(u), divided)?;
            // An eigenvalue whose sign is not certain counts as zero.
            let sizes = || {
                output.values.iter().zip(&*output.columns).map(|(value, &j)| {
                    let own_scale: f64 =
                        u[j as usize].iter().zip(sizes).map(|(x, size)| size * x.norm_sqr()).sum();
                    if value.abs() > 100.0 * self.tolerance.scaled * own_scale {
                        value.abs()
                    } else {
                        0.0
                    }
                })
            };
            let negatives = output.values.partition_point(|&value| value < 0.0);
            Ok((sizes().fold(f64::MAX, f64::min), (negatives, sizes().fold(0.0, larger))))
        })?;
        let ratio = infinity_norm(cx, self.b)? / least;
        // With |B| < least / 2 and |C| |Z| < least / 10, the eigenvalues of `P + C'Z` exceed 0.9 least in
        // size, and those of `B - C Z'` are under 0.6 least (Bauer and Fike).
        let is_apart = ratio < 0.5
            && self.iterate(cx, inverse, spectrum.1, sizes, z)?
            && length(z, 1.0) * larger(length(self.c, 1.0 / least), length(z, 1.0)) < 0.1;
        Ok((is_apart && self.keeps_own_scales(z)).then_some(spectrum))
    }

    /// Whether `C Z'` is not much larger than `B` on the diagonal. The small block's errors are relative to the own
    /// scales of `B - C Z'`. In an indefinite matrix, such as an arrowhead, those may be far above the own scales of
    /// `A`.
    fn keeps_own_scales(self, z: &[Column<C>]) -> bool {
        const MOST_GROWTH: f64 = 16.0;
        (0..self.b.order()).all(|i| {
            let change: f64 =
                self.c.iter().zip(z).map(|(c, z)| c[i].max_norm() * z[i].max_norm()).sum();
            let mut size = self.b.column(i)[0].max_norm();
            if size == 0.0 {
                // A zero diagonal element gives no scale, so use the largest element of its row of `B`.
                size = (0..self.b.order())
                    .map(|j| self.b.column(i.min(j))[i.abs_diff(j)].max_norm())
                    .fold(0.0, larger);
            }
            change <= MOST_GROWTH * size || size == 0.0
        })
    }
}
