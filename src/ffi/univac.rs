//! TRIDMX, QR and TRANSF.

use super::{leading_dimension, old_routine, poison, require};
use crate::call::contain_panic;
use crate::checked;
use crate::float::Float;
use crate::view::{LowerRef, MatMut, Storable};
use std::ffi::c_int;
use std::slice;

/// # Safety
/// As for `tridmx_`.
#[inline(never)]
pub unsafe fn tridmx<R: Storable>(
    routine: &'static str,
    n: *const c_int,
    m: *const c_int,
    t: *mut R,
    a: *mut R,
    b: *mut R,
) {
    let (t, a, b) = (t.cast::<R::Stored>(), a.cast::<R::Stored>(), b.cast::<R::Stored>());
    // SAFETY: no pointer is used before it is known not to be null, each view stays within the
    // dimensions once they are known to be valid, and the whole of T is borrowed only before it is written.
    unsafe {
        old_routine::<R>(routine, n, |cx, order| {
            require!("M" => m, "T" => t, "A" => a, "B" => b);
            let stride = leading_dimension(m.read().into(), order)?;
            let square = MatMut::from_raw(t, order, order, stride);
            let whole_array = || (slice::from_raw_parts(t, (order - 1) * stride + order), stride);
            let (diagonal, off_diagonal) =
                contain_panic(|| checked::tridiagonalize(cx, routine, square, whole_array))
                    .inspect_err(|_| [a, b].into_iter().for_each(|output| poison(output, order)))?;
            a.copy_from_nonoverlapping(diagonal.as_ptr(), order);
            b.copy_from_nonoverlapping(off_diagonal.as_ptr(), order);
            Ok(())
        });
    }
}

/// # Safety
/// As for `qr_`.
#[inline(never)]
pub unsafe fn qr<R: Storable>(
    routine: &'static str,
    n: *const c_int,
    a: *mut R,
    b: *mut R,
    e: *mut R,
    x: *mut R,
    m: *const c_int,
) {
    let (a, b, e, x) = (
        a.cast::<R::Stored>(),
        b.cast::<R::Stored>(),
        e.cast::<R::Stored>(),
        x.cast::<R::Stored>(),
    );
    // SAFETY: no pointer is used before it is known not to be null, and each view stays within the
    // dimensions once they are known to be valid. A and B are borrowed only until the solve ends,
    // and are written, like E, through their pointers alone.
    unsafe {
        old_routine::<R>(routine, n, |cx, order| {
            require!("A" => a, "B" => b, "E" => e, "X" => x, "M" => m);
            let stride = leading_dimension(m.read().into(), order)?;
            let vectors = || MatMut::from_raw(x, order, order, stride);
            let matrix =
                [slice::from_raw_parts(a, order), slice::from_raw_parts(b.add(1), order - 1)];
            let values = contain_panic(|| checked::by_modulus(cx, routine, matrix, vectors()))
                .inspect_err(|_| poison_pairs([a, b], e, vectors()))?;
            b.write_bytes(0, order);
            a.copy_from_nonoverlapping(values.as_ptr(), order);
            e.copy_from_nonoverlapping(values.as_ptr(), order);
            Ok(())
        });
    }
}

/// Fills QR's outputs with NaN, but leaves E intact if it overlaps one of the `inputs`.
///
/// # Safety
/// `e` is writable for as many elements as `vectors` has rows.
#[cold]
unsafe fn poison_pairs<R: Float>(inputs: [*mut R; 2], e: *mut R, mut vectors: MatMut<R>) {
    vectors.fill(R::of(f64::NAN));
    if inputs.iter().all(|input| input.addr().abs_diff(e.addr()) >= vectors.rows() * size_of::<R>())
    {
        // SAFETY: as the caller promises.
        unsafe { poison(e, vectors.rows()) };
    }
}

/// # Safety
/// As for `transf_`.
#[inline(never)]
pub unsafe fn transf<R: Storable>(
    routine: &'static str,
    n: *const c_int,
    t: *const R,
    x: *mut R,
    m: *const c_int,
) {
    let (t, x) = (t.cast::<R::Stored>(), x.cast::<R::Stored>());
    // SAFETY: no pointer is used before it is known not to be null, each view stays within the
    // dimensions once they are known to be valid.
    unsafe {
        old_routine::<R>(routine, n, |cx, order| {
            require!("T" => t, "X" => x, "M" => m);
            let stride = leading_dimension(m.read().into(), order)?;
            let triangle = LowerRef::from_raw(t, order, stride);
            checked::transform(cx, routine, triangle, MatMut::from_raw(x, order, order, stride))
        });
    }
}
