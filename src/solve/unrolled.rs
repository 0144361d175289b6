//! The shortcut for the smallest real standard problems, by the straight-line reduction that TRIDMX also uses. Up to
//! order 5 the loops of `small` would take about 1.5 times as long.

use crate::classify::{self, Grading, Profile};
use crate::error::Result;
use crate::float::larger;
use crate::problem::{Operands, Request, Solution};
use crate::reduction::{Unrolled, reflector_factor};
use crate::runtime::{Context, Method, tuning};
use crate::scalar::Scalar;
use crate::store::{ByComponent, store};
use crate::tridiagonal::{FixedOrderQr, Pairs, Tridiagonal, qr};

/// `E` is real. Writes nothing and returns `None` if the matrix is graded, or an eigenvalue may have too few digits.
#[inline(never)]
pub fn solve<E: Scalar, const N: usize>(
    cx: &Context,
    request: &Request,
    operands: &mut Operands<E>,
) -> Result<Option<Solution>> {
    let a = operands.dense().cast::<E::Real>();
    let (mut triangle, is_upper) = (Unrolled::<N>::read(a), a.is_upper());
    let profile = Profile::of_unrolled(cx, a, &triangle)?;
    if profile.grading == Grading::Graded {
        return Ok(None);
    }
    cx.record(Method::UnrolledReduction);
    let scale = profile.size.scale;
    let [diagonal, off_diagonal] = &mut triangle.reduce(scale.inward, profile.size.negligible);
    let t = Tridiagonal { diagonal, off_diagonal };
    let norm = t.as_ref().infinity_norm() * Solution::NORM_UNIT * scale.outward;
    let mut tiny = FixedOrderQr::<N>::EMPTY;
    let (values, columns, z) = if !request.with_vectors {
        (qr::eigenvalues(cx, &t)?, &[][..], None)
    } else if const { N <= tuning::TINY_UP_TO } {
        let Pairs { spectrum, vectors, .. } = tiny.eigenpairs(cx, [diagonal, off_diagonal])?;
        (spectrum.values, &*spectrum.columns, Some(vectors.into_ref()))
    } else {
        let (spectrum, vectors) = qr::eigenpairs(cx, t)?;
        (spectrum.values, &*spectrum.columns, Some(vectors.into_ref()))
    };
    let (ends, values) = ([values[0], values[N - 1]], &mut values[..N]);
    profile.clear_zero_eigenvalues::<f64>(N, || larger(-ends[0], ends[1]), values);
    if profile.grading == Grading::None
        && classify::may_lack_digits(cx, a, None, values, scale.outward)
    {
        return Ok(None);
    }

    cx.record_plan(["unrolled", "qr", ""], 0);
    let (indices, triangle) = (request.wanted.among(values, scale), &triangle);
    let vectors = z.map(|z| {
        cx.record(Method::BackTransformation);
        let (factors, columns) =
            (triangle.squared_lengths().map(reflector_factor), &columns[indices.clone()]);
        let vector = move |k: usize| {
            let z = &z.column(columns[k] as usize)[..N];
            let mut x =
                triangle.apply(&factors, std::array::from_fn(|i| 1.0_f64.copysign(z[0]) * z[i]));
            if is_upper {
                x.reverse();
            }
            move |i: usize| x[i].into()
        };
        ByComponent::<_, false> { order: N, vector }
    });
    store(cx, N, (&values[indices.clone()], scale), vectors, operands)?;
    Ok(Some(Solution { indices, norm }))
}
