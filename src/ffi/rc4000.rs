//! The RC 4000's `householder`.

use super::{old_routine, poison, require};
use crate::call::contain_panic;
use crate::check;
use crate::checked;
use crate::error::{Entry, Fault, Result};
use crate::float::Float;
use crate::problem::{Destination, Operands, Problem, Request, Vectors, Wanted};
use crate::view::{MatMut, Storable, Symmetric};
use std::ffi::c_int;
use std::slice;

/// The relative error that the original RC 4000 report allows for that machine's arithmetic.
const RC4000_ERROR: f64 = 4e-10;

/// EV, and the first N columns of X.
struct Outputs<'a, R>(&'a mut [R], Option<MatMut<'a, R>>);

impl<R: Float> Destination<R> for Outputs<'_, R> {
    fn arrays(&mut self, _: usize) -> Result<(&mut [R], Option<Vectors<'_, R>>)> {
        Ok((self.0, self.1.as_mut().map(|vectors| Vectors::Rows(vectors.reborrow()))))
    }
}

/// # Safety
/// As for `householder`.
#[inline(never)]
pub unsafe fn packed<R: Storable>(
    routine: &'static str,
    n: *const c_int,
    [m1, m2]: [*const c_int; 2],
    a: *mut R,
    ev: *mut R,
    x: *mut R,
    eps1: *mut R,
) {
    let [a, ev, x, eps1] = [a, ev, x, eps1].map(<*mut R>::cast::<R::Stored>);
    // SAFETY: no pointer is used before it is known not to be null, each view stays within the
    // dimensions once they are known to be valid, and the views end before a pointer is written.
    unsafe {
        old_routine::<R>(routine, n, |cx, order| {
            require!("M1" => m1, "M2" => m2, "A" => a, "EV" => ev, "EPS1" => eps1);
            let (from, to, tolerance) =
                (i64::from(m1.read()), i64::from(m2.read()), eps1.read().to_f64());
            if !(1 <= from && from <= to && to <= order as i64) {
                return Err(Fault::Indices { from, to, order });
            }
            let (indices, with_vectors) = (from as usize - 1..to as usize, tolerance >= 0.0);
            let count = indices.len();
            if with_vectors {
                require!("X" => x);
            }
            contain_panic(|| {
                if !tolerance.is_finite() {
                    return Err(Fault::NotFinite { entry: Entry::Tolerance, value: tolerance });
                }
                let data = slice::from_raw_parts(a, order * (order + 1) / 2);
                cx.checking(|| check::inspect_packed(routine, data));
                let problem = Problem::Dense(Symmetric::PackedUpper { order, data });
                let request = Request::new(problem, Wanted::Indices(indices), with_vectors);
                let mut outputs = Outputs(
                    slice::from_raw_parts_mut(ev, count),
                    with_vectors.then(|| MatMut::from_raw(x, count, order, count)),
                );
                let solution = checked::one_call(
                    cx,
                    routine,
                    &request,
                    &mut Operands::new(problem, None, &mut outputs),
                )?;
                let bound =
                    tolerance.abs() + solution.norm_times(RC4000_ERROR.max(order as f64 * R::ULP));
                if with_vectors {
                    x.add(count * order).write_bytes(0, 2 * count);
                }
                eps1.write(Float::of(bound.min(R::LARGEST)));
                Ok(())
            })
            .inspect_err(|_| {
                poison(ev, count);
                poison(x, if with_vectors { count * (order + 2) } else { 0 });
            })
        });
    }
}
