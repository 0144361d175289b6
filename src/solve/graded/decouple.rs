//! Splits a sorted matrix at a wide gap in its rows' sizes, as penalties and mixed units leave one.
//!
//! ```text
//!     A = | P  C' |        V = | K   -K Z'       |        K = (I + Z'Z)^(-1/2) = I - Z'Z F
//!         | C  B  |            | Z K  I - Z F Z' |
//! ```
//!
//! If `Z` solves Riccati's equation `C + B Z = Z (P + C' Z)`, then the orthogonal `V` makes `A` block
//! diagonal (Stewart, 1973). Each step of the iteration gains the ratio of `P` to `B`. A row of `Z` is as
//! small as its row of `C`, so `B` changes by about its Schur complement's term, and keeps its digits.
//!
//! For any `Z`, the block of `V' A V` that is dropped is the residual `R = C + B Z - Z (P + C' Z)` between two
//! factors of norm at most 1. So `R` is the backward error, and the split is made only if `R` itself is small.

use super::output::Output;
use super::products::{Column, Left, Products, Strips, infinity_norm, list, matrix};
use super::sorted::Sorted;
use crate::error::Result;
use crate::float::larger;
use crate::kernel::Simd;
use crate::kernel::product::strip_width;
use crate::kernel::update::{Update, update_block};
use crate::runtime::tuning;
use crate::runtime::{Context, Method};
use crate::solve::request::{Solution, Wanted};
use crate::tolerance::Tolerance;
use crate::view::{Layout, LowerMut, LowerRef, Symmetric};

/// Solves a part, in any way that keeps its digits.
pub type SolvePart<'a> = &'a dyn Fn(&Context, Symmetric<f64>, &Wanted, Output) -> Result<Solution>;

/// The number of rows before the first gap that is worth splitting at.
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
pub struct Decoupled<'w> {
    large: &'w [f64],
    small: &'w [f64],
    /// How many eigenvalues of the large part are negative, and the largest in size.
    negatives: usize,
    norm: f64,
    z: &'w [Column<'w>],
    k: &'w [Column<'w>],
    z_f: &'w [Column<'w>],
}

/// The blocks of `A`.
#[derive(Clone, Copy)]
struct Blocks<'a> {
    p: &'a [Column<'a>],
    c: &'a [Column<'a>],
    b: LowerRef<'a, f64>,
    tolerance: Tolerance,
}

fn copy<'w>(cx: &Context<'w>, source: &[Column]) -> Result<&'w mut [Column<'w>]> {
    let copy = matrix(cx, source[0].len(), source.len())?;
    copy.iter_mut().zip(source).for_each(|(to, from)| to.copy_from_slice(from));
    Ok(copy)
}

fn scalar<'w>(cx: &Context<'w>, order: usize, value: f64) -> Result<&'w mut [Column<'w>]> {
    let scalar = matrix(cx, order, order)?;
    (0..order).for_each(|j| scalar[j][j] = value);
    Ok(scalar)
}

/// The Frobenius norm of `factor` times the matrix.
fn length(matrix: &[Column], factor: f64) -> f64 {
    matrix.iter().flat_map(|column| column.iter()).map(|x| (x * factor).powi(2)).sum::<f64>().sqrt()
}

/// Packs the mean of a square matrix and its transpose.
fn pack(square: &[Column], packed: &mut [f64]) {
    let places = (0..square.len()).flat_map(|j| (j..square.len()).map(move |i| (i, j)));
    packed.iter_mut().zip(places).for_each(|(x, (i, j))| *x = 0.5 * (square[j][i] + square[i][j]));
}

impl Blocks<'_> {
    /// Solves Riccati's equation by `Z += R inv(P)`, given about that inverse and the norm of `P`. Returns
    /// whether the residual of the last `Z` is a rounding error, beside the norm and beside its own rows.
    fn iterate<S: Simd<Real = f64>>(
        self,
        Products { cx, simd }: Products<S>,
        inverse: &[Column],
        norm: f64,
        sizes: &[f64],
        z: &mut [Column],
    ) -> Result<bool> {
        const MAX_STEPS: usize = 20;
        let roots = cx.workspace.copy(sizes)?;
        roots.iter_mut().for_each(|size| *size = size.sqrt().max(f64::MIN_POSITIVE));
        let (large, small) = roots.split_at(z.len());
        // The largest |R(i,j)| / sqrt(size(i) size(j)).
        let graded_size = |matrix: &[Column]| {
            let row_wise = |column: &Column| {
                column.iter().zip(small).map(|(x, root)| x.abs() / root).fold(0.0, larger)
            };
            matrix.iter().zip(large).map(|(column, root)| row_wise(column) / root).fold(0.0, larger)
        };
        let (rounding, mut last) = (self.tolerance.rounding(), f64::INFINITY);
        Products { cx, simd }.add(z, 1.0, Left::Plain(self.c), inverse)?;
        for _ in 0..MAX_STEPS {
            let verdict = cx.scope(|cx| {
                let products = Products { cx, simd };
                let (right, residual) = (copy(cx, self.p)?, copy(cx, self.c)?);
                products.add(right, 1.0, Left::Transposed(self.c), z)?;
                products.add(residual, 1.0, Left::Symmetric(self.b), z)?;
                products.add(residual, -1.0, Left::Plain(z), right)?;
                // A residual that no longer halves is the rounding error of its own products, or diverges.
                let error = graded_size(residual);
                if error > 4.0 * rounding && error < last / 2.0 {
                    last = error;
                    return products.add(z, 1.0, Left::Plain(residual), inverse).map(|()| None);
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

    /// For `J` with these two blocks of rows: `J' A J`, and the second block of `A J`.
    fn project<'w, S: Simd<Real = f64>>(
        self,
        products: Products<'_, 'w, S>,
        [top, bottom]: [&[Column]; 2],
    ) -> Result<[&'w mut [Column<'w>]; 2]> {
        let (cx, count) = (products.cx, top.len());
        let (upper, lower) = (matrix(cx, count, count)?, matrix(cx, self.b.order(), count)?);
        products.add(upper, 1.0, Left::Plain(self.p), top)?;
        products.add(upper, 1.0, Left::Transposed(self.c), bottom)?;
        products.add(lower, 1.0, Left::Plain(self.c), top)?;
        products.add(lower, 1.0, Left::Symmetric(self.b), bottom)?;
        let projection = matrix(cx, count, count)?;
        products.add(projection, 1.0, Left::Transposed(top), upper)?;
        products.add(projection, 1.0, Left::Transposed(bottom), lower)?;
        Ok([projection, lower])
    }
}

/// `B -= Z E' + E Z'`
fn update<S: Simd<Real = f64>>(
    cx: &Context,
    simd: S,
    b: &mut [f64],
    [z, e]: [&[Column]; 2],
) -> Result<()> {
    let (order, rank, width) = (z[0].len(), z.len(), strip_width::<S>());
    let strips = cx.workspace.zeros(order.div_ceil(width) * 2 * rank * width)?;
    for (top, strip) in (0..order).step_by(width).zip(strips.chunks_exact_mut(2 * rank * width)) {
        for (row, column) in strip.chunks_exact_mut(width).zip(z.iter().chain(e)) {
            row.iter_mut().zip(&column[top..]).for_each(|(to, from)| *to = *from);
        }
    }
    let mut b = LowerMut::new(b, order, Layout::packed(order));
    cx.team.drain(b.column_blocks(0, width), |block| {
        let strips = &strips[block.column_range().start * 2 * rank..];
        update_block(simd, Update::Crossed, block, strips, rank);
    });
    Ok(())
}

impl<'w> Decoupled<'w> {
    /// The small part takes the place of `B` in `sorted`, which is left as it was if there is no split.
    pub fn new<S: Simd<Real = f64>>(
        cx: &Context<'w>,
        simd: S,
        sorted: &'w mut Sorted,
        solve: SolvePart,
        tolerance: Tolerance,
    ) -> Result<Option<Self>> {
        let Some(count) = first_gap(sorted.sizes) else { return Ok(None) };
        let (order, rest) = (sorted.order(), sorted.order() - count);
        let large = cx.workspace.zeros(count * (count + 1) / 2)?;
        let (z, k, z_f) =
            (matrix(cx, rest, count)?, scalar(cx, count, 1.0)?, matrix(cx, rest, count)?);
        let (leading, small) =
            sorted.packed.split_at_mut(sorted.packed.len() - rest * (rest + 1) / 2);
        let spectrum = cx.scope(|cx| {
            let products = Products { cx, simd };
            let (p, c, mut columns) =
                (matrix(cx, count, count)?, cx.workspace.zeros::<Column>(count)?, leading);
            for j in 0..count {
                let own;
                (own, c[j]) =
                    columns.split_off_mut(..order - j).expect("a column").split_at_mut(count - j);
                (j..count).for_each(|i| (p[j][i], p[i][j]) = (own[i - j], own[i - j]));
            }
            let (b, rounding) =
                (LowerRef::new(small, rest, Layout::packed(rest)), tolerance.rounding());
            let blocks = Blocks { p, c, b, tolerance };
            pack(p, large);
            let Some(spectrum) =
                cx.scope(|cx| blocks.solve(Products { cx, simd }, large, sorted.sizes, solve, z))?
            else {
                return Ok(None);
            };

            // `F` is a power series in `Z'Z`, whose norm is at most `size`, under 0.1. The series alternates,
            // so `K` errs by less than `size^(terms + 1)`, which is a rounding.
            let gram = matrix(cx, count, count)?;
            products.add(gram, 1.0, Left::Transposed(z), z)?;
            let size =
                gram.iter().map(|column| column.iter().map(|x| x.abs()).sum()).fold(0.0, larger);
            let size = size.min(length(z, 1.0).powi(2));
            let terms = (rounding.ln() / size.ln()).ceil().max(2.0) as usize - 1;
            let coefficient =
                |k: usize| (0..=k).map(|i| (i as f64 + 0.5) / (i as f64 + 1.0)).product::<f64>();
            let mut f = scalar(cx, count, coefficient(terms - 1))?;
            for k in (0..terms - 1).rev() {
                let next = scalar(cx, count, coefficient(k))?;
                products.add(next, -1.0, Left::Plain(gram), f)?;
                f = next;
            }
            products.add(k, -1.0, Left::Plain(gram), f)?;
            products.add(z_f, 1.0, Left::Plain(z), f)?;

            // `P + C'Z = K N inv(K)`, where `N` is the large block. So its symmetric part is `N`, to within
            // `size^2 |N| / 8`. The same holds for `B - C Z'` and the small block.
            let e = if size * size <= 8.0 * rounding {
                let right = copy(cx, p)?;
                products.add(right, 1.0, Left::Transposed(c), z)?;
                pack(right, large);
                c.iter_mut().for_each(|column| column.iter_mut().for_each(|x| *x *= 0.5));
                &*c
            } else {
                let z_k = matrix(cx, rest, count)?;
                products.add(z_k, 1.0, Left::Plain(z), k)?;
                pack(blocks.project(products, [k, z_k])?[0], large);
                let [projection, e] = blocks.project(products, [k, z_f])?;
                products.add(e, -0.5, Left::Plain(z), projection)?;
                e
            };
            update(cx, simd, small, [z, e]).map(|()| Some(spectrum))
        })?;
        Ok(spectrum.map(|(negatives, norm)| {
            cx.record(Method::Decoupling);
            Self { large, small, negatives, norm, z, k, z_f }
        }))
    }

    /// The large part's eigenvalues lie on both sides of all the small part's.
    pub fn solve<S: Simd<Real = f64>>(
        self,
        cx: &Context,
        simd: S,
        solve: SolvePart,
        wanted: &Wanted,
        output: Output,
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
                    solve(cx, Symmetric::packed(rows.len(), packed, false), &wanted, output)?
                        .indices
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
                let step = |strips: &mut Strips| self.transform(simd, is_large, strips);
                Products { cx, simd }.map(None, own, count + rest, &step)?;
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

    /// Multiplies one part's vectors by its columns of `V`.
    fn transform<S: Simd<Real = f64>>(&self, simd: S, is_large: bool, strips: &mut Strips) {
        let width = strips.width;
        let (x_top, x_bottom) = strips.x.split_at_mut(self.z.len() * width);
        let (y_top, y_bottom) = strips.y.split_at_mut(x_top.len());
        if is_large {
            Left::Plain(self.k).apply(simd, x_top, y_top, width);
            return Left::Plain(self.z).apply(simd, y_top, y_bottom, width);
        }
        x_top.fill(0.0);
        Left::Transposed(self.z).apply(simd, x_bottom, x_top, width);
        x_top.iter_mut().for_each(|x| *x = -*x);
        Left::Plain(self.k).apply(simd, x_top, y_top, width);
        y_bottom.copy_from_slice(x_bottom);
        Left::Plain(self.z_f).apply(simd, x_top, y_bottom, width);
    }
}

impl Blocks<'_> {
    /// Finds `Z`, unless the two spectra prove not to be well apart. `packed` is `P`. Returns how many of
    /// its eigenvalues are negative, and the largest in size.
    fn solve<S: Simd<Real = f64>>(
        self,
        products: Products<S>,
        packed: &[f64],
        sizes: &[f64],
        solve: SolvePart,
        z: &mut [Column],
    ) -> Result<Option<(usize, f64)>> {
        let (cx, count) = (products.cx, z.len());
        let (all, inverse) = (Wanted::Indices(0..count), matrix(cx, count, count)?);
        let (least, spectrum) = cx.scope(|cx| {
            let mut output = Output::new(cx, count, &all, true)?;
            solve(cx, Symmetric::packed(count, packed, false), &all, output.reborrow())?;
            let u = list(cx, count, output.vectors.expect("they were asked for").into_columns())?;
            let divided = matrix(cx, count, count)?;
            for (value, column) in
                output.values.iter().zip(output.columns.iter().map(|&j| j as usize))
            {
                divided.iter_mut().zip(&*u[column]).for_each(|(to, x)| to[column] = x / value);
            }
            Products { cx, ..products }.add(inverse, 1.0, Left::Plain(u), divided)?;
            // An eigenvalue whose sign is not certain counts as zero.
            let sizes = || {
                output.values.iter().zip(&*output.columns).map(|(value, &j)| {
                    let own_scale: f64 =
                        u[j as usize].iter().zip(sizes).map(|(x, size)| size * x * x).sum();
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
            && self.iterate(products, inverse, spectrum.1, sizes, z)?
            && length(z, 1.0) * larger(length(self.c, 1.0 / least), length(z, 1.0)) < 0.1;
        Ok(is_apart.then_some(spectrum))
    }
}
