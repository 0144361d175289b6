//! Products with a symmetric matrix, each reading its lower triangle once.
#![forbid(unsafe_code)]

use super::product::{Columns, Tile, add_row, load_row, store_row};
use super::{MAX_GROUP, Simd, Vector, inlined, longest_sum, unroll, vectorized};
use crate::float::Float;
use crate::runtime::tuning;
use crate::view::LowerRef;
use std::ops::Range;

/// The vectors of one fused pass: `A -= u w' + w u'`, and then a product with `v`.
#[derive(Clone, Copy)]
pub struct Pass<'a, T> {
    pub u: &'a [T],
    pub w: &'a [T],
    pub v: &'a [T],
}

/// For one panel (see `Panels`): applies `A -= u w' + w u'`, and then adds the panel's contribution to `y += A v`.
/// All the vectors have the padded order; `top` is the panel's first row and column.
#[inline(always)]
pub fn update_and_multiply<S: Simd>(
    simd: S,
    panel: &mut [S::Real],
    top: usize,
    pass: Pass<S::Real>,
    y: &mut [S::Real],
) {
    // The loop needs every register, so even a counter for runs (see `longest_sum`) slows it. Short panels omit it.
    if y.len() - top <= longest_sum::<S>() * S::LANES {
        pass_over::<S, false>(simd, panel, top, pass, y)
    } else {
        pass_over_in_runs(simd, panel, top, pass, y)
    }
}

#[inline(never)]
fn pass_over_in_runs<S: Simd>(
    simd: S,
    panel: &mut [S::Real],
    top: usize,
    pass: Pass<S::Real>,
    y: &mut [S::Real],
) {
    vectorized!(simd, pass_over::<S, true>(simd, panel, top, pass, y))
}

#[inline(always)]
fn pass_over<S: Simd, const IN_RUNS: bool>(
    simd: S,
    mut panel: &mut [S::Real],
    top: usize,
    pass: Pass<S::Real>,
    y: &mut [S::Real],
) {
    let y = &mut y[top..];
    let height = y.len();
    let (u, w, v) = (&pass.u[top..][..height], &pass.w[top..][..height], &pass.v[top..][..height]);
    let mut group_sums = [simd.zero(); 2];
    for group in 0..S::LANES / S::GROUP {
        let mut columns: [&mut [S::Real]; MAX_GROUP] = Default::default();
        for g in 0..S::GROUP {
            (columns[g], panel) = panel.split_at_mut(height);
        }
        let first = group * S::GROUP;
        let (u_j, w_j, v_j) = (
            simd.splat_each(&u[first..]),
            simd.splat_each(&w[first..]),
            simd.splat_each(&v[first..]),
        );
        let tile =
            inlined!(|columns: &mut [&mut [S::Real]; MAX_GROUP],
                      y: &mut [S::Real],
                      i: usize,
                      mut sums: Option<&mut [S::Vector; MAX_GROUP]>| {
                let rows = i..i + S::LANES;
                let (u_i, w_i, v_i) = (
                    simd.load(&u[rows.clone()]),
                    simd.load(&w[rows.clone()]),
                    simd.load(&v[rows.clone()]),
                );
                let mut y_i = [simd.load(&y[rows.clone()]), simd.zero()];
                for g in 0..S::GROUP {
                    let stored = &mut columns[g][rows.clone()];
                    let a = simd.load(stored).minus_product(u_i, w_j[g]).minus_product(w_i, u_j[g]);
                    simd.store(stored, a);
                    y_i[g % 2] = y_i[g % 2].plus_product(a, v_j[g]);
                    if let Some(sums) = &mut sums {
                        sums[g] = sums[g].plus_product(a, v_i);
                    }
                }
                simd.store(&mut y[rows], y_i[0] + y_i[1]);
            });
        // Where `u_j`, `w_j` and `v_j` do not all fit in registers, two tiles share each load of them.
        let two_tiles =
            inlined!(|columns: &mut [&mut [S::Real]; MAX_GROUP],
                      y: &mut [S::Real],
                      i: usize,
                      sums: &mut [S::Vector; MAX_GROUP]| {
                let rows = i..i + 2 * S::LANES;
                let load = inlined!(|x: &[S::Real]| [
                    simd.load(&x[rows.clone()]),
                    simd.load(&x[rows.clone()][S::LANES..])
                ]);
                let (u_i, w_i, v_i, mut y_i) = (load(u), load(w), load(v), load(y));
                for g in 0..S::GROUP {
                    let (u_j, w_j, v_j) = (u_j[g].settled(), w_j[g].settled(), v_j[g].settled());
                    for t in 0..2 {
                        let stored = &mut columns[g][rows.clone()][t * S::LANES..];
                        let a =
                            simd.load(stored).minus_product(u_i[t], w_j).minus_product(w_i[t], u_j);
                        simd.store(stored, a);
                        y_i[t] = y_i[t].plus_product(a, v_j).settled();
                        sums[g] = sums[g].plus_product(a, v_i[t]).settled();
                    }
                }
                for t in 0..2 {
                    simd.store(&mut y[rows.clone()][t * S::LANES..], y_i[t]);
                }
            });
        // The diagonal tile is stored whole. Each tile below it is also applied as its transpose.
        tile(&mut columns, y, 0, None);
        let mut end = 2 * S::LANES;
        while end <= height {
            let run = longest_sum::<S>() * S::LANES;
            let last_end = if IN_RUNS { height.min(end + run - S::LANES) } else { height };
            let mut sums = [simd.zero(); MAX_GROUP];
            // The index is the tile's end, so the loop condition implies the bounds checks.
            while tuning::pairs_tiles(S::LANES, S::GROUP) && end + S::LANES <= last_end {
                two_tiles(&mut columns, y, end - S::LANES, &mut sums);
                end += 2 * S::LANES;
            }
            while end <= last_end {
                tile(&mut columns, y, end - S::LANES, Some(&mut sums));
                end += S::LANES;
            }
            let sums = simd.sum_each(sums, S::GROUP);
            group_sums[group] = if IN_RUNS { group_sums[group] + sums } else { sums };
        }
    }
    let sums = simd.sum_each(group_sums, S::LANES / S::GROUP);
    simd.store(y, simd.load(y) + sums);
}

#[inline(always)]
fn add_to<S: Simd>(simd: S, target: &mut [S::Real], addend: S::Vector) {
    let sum = simd.load_some(target) + addend;
    simd.store_some(target, sum);
}

/// The `S::GROUP` columns from `first`, below their diagonal block.
#[inline(always)]
fn columns_under_triangle<'a, S: Simd>(
    matrix: LowerRef<'a, S::Real>,
    first: usize,
) -> Columns<'a, S::Real> {
    let mut columns: Columns<S::Real> = Default::default();
    for g in 0..S::GROUP {
        columns[g] = &matrix.column(first + g)[S::GROUP - g..][..matrix.order() - first - S::GROUP];
    }
    columns
}

/// `y += A x` for the diagonal block of the `S::GROUP` columns from `first`. The code is unrolled, so no loop is
/// mispredicted and the cache misses of all the columns overlap.
#[inline(always)]
fn multiply_triangle<S: Simd>(
    simd: S,
    matrix: LowerRef<S::Real>,
    first: usize,
    x: &[S::Real],
    y: &mut [S::Real],
) {
    let size = S::GROUP.min(matrix.order().saturating_sub(first));
    let (x, y) = (&x[first.min(matrix.order())..][..size], &mut y[first..][..size]);
    unroll!(size, |j| {
        let column = &matrix.column(first + j)[..size - j];
        let mut sum = simd.mul_add(column[0], x[j], y[j]);
        unroll!(size - j - 1, |below| {
            let (i, entry) = (j + 1 + below, column[1 + below]);
            sum = simd.mul_add(entry, x[i], sum);
            y[i] = simd.mul_add(entry, x[j], y[i]);
        });
        y[j] = sum;
    });
}

/// Adds to `y` the contribution to `A x` of the `S::GROUP` columns from `first`, and of their transpose. Prefetches
/// the columns from `next`.
#[inline(never)]
pub fn multiply_vector<S: Simd>(
    simd: S,
    matrix: LowerRef<S::Real>,
    [first, next]: [usize; 2],
    x: &[S::Real],
    y: &mut [S::Real],
) {
    vectorized!(simd, {
        let (order, under) = (matrix.order(), first + S::GROUP);
        multiply_triangle::<S>(simd, matrix, first, x, y);
        if under >= order {
            return;
        }
        let columns = columns_under_triangle::<S>(matrix, first);
        let height = order - under;
        let (x_under, y_under) = (&x[under..][..height], &mut y[under..][..height]);
        let factors = simd.splat_each(&x[first..]);
        type Sums<S> = [<S as Simd>::Vector; MAX_GROUP];
        let (mut sums, mut totals) = ([simd.zero(); MAX_GROUP], [S::Real::ZERO; MAX_GROUP]);
        let mut tile = inlined!(|sums: &mut Sums<S>,
                                 rows: Range<usize>,
                                 upcoming: &Columns<S::Real>,
                                 ahead: usize| {
            let x_i = simd.load_some(&x_under[rows.clone()]);
            let mut y_i = [simd.zero(); 2];
            for g in 0..S::GROUP {
                simd.prefetch(upcoming[g], ahead);
                let a = simd.load_some(&columns[g][rows.clone()]);
                y_i[g % 2] = y_i[g % 2].plus_product(a, factors[g]);
                sums[g] = sums[g].plus_product(a, x_i);
            }
            add_to(simd, &mut y_under[rows], y_i[0] + y_i[1]);
        });
        // Within `lead` rows of the end of these columns, prefetch the next group instead.
        let lead = tuning::PREFETCH_BYTES / size_of::<S::Real>();
        let early_tiles = height.saturating_sub(lead) / S::LANES;
        for i in 0..early_tiles {
            tile(&mut sums, i * S::LANES..(i + 1) * S::LANES, &columns, i * S::LANES + lead);
            if (i + 1) % longest_sum::<S>() == 0 {
                unroll!(S::GROUP, |g| totals[g] +=
                    std::mem::replace(&mut sums[g], simd.zero()).sum());
            }
        }
        let mut upcoming = columns;
        for g in 0..S::GROUP {
            upcoming[g] = matrix.column((next + g).min(order - 1));
        }
        for (i, top) in (early_tiles * S::LANES..height).step_by(S::LANES).enumerate() {
            tile(&mut sums, top..height.min(top + S::LANES), &upcoming, i * S::LANES);
        }
        for g in 0..S::GROUP {
            y[first + g] += totals[g] + sums[g].sum();
        }
    })
}

/// As [`multiply_vector`], for strips `x` and `y` with a row for each row of the matrix.
#[inline(never)]
pub fn multiply_strip<S: Simd, const W: usize>(
    simd: S,
    matrix: LowerRef<S::Real>,
    [first, next]: [usize; 2],
    x: &[S::Real],
    y: &mut [S::Real],
) {
    vectorized!(simd, {
        let (order, under, width) = (matrix.order(), first + S::GROUP, W * S::LANES);
        for i in first..under.min(order) {
            let mut sum = load_row::<S, W>(simd, &y[i * width..]);
            for j in first..under.min(order) {
                let entry = matrix.column(i.min(j))[i.abs_diff(j)];
                add_row(simd, &mut sum, entry, load_row::<S, W>(simd, &x[j * width..]));
            }
            store_row(simd, &mut y[i * width..], sum);
        }
        if under >= order {
            return;
        }
        for j in next..order.min(next + S::GROUP) {
            simd.prefetch(matrix.column(j), 0);
            simd.prefetch(matrix.column(j), S::LANES);
        }
        let columns = columns_under_triangle::<S>(matrix, first);
        let mut tile = Tile::<S, W>::zero(simd, S::GROUP);
        for g in 0..S::GROUP {
            tile.rows[g] = load_row::<S, W>(simd, &y[(first + g) * width..]);
        }
        tile.gather(&columns, &x[under * width..order * width]);
        for g in 0..S::GROUP {
            store_row(simd, &mut y[(first + g) * width..], tile.rows[g]);
            tile.rows[g] = load_row::<S, W>(simd, &x[(first + g) * width..]);
        }
        tile.scatter(&columns, &mut y[under * width..order * width]);
    })
}
