//! The old routines through their C symbols, in either precision.

use std::ffi::c_int;
use std::ptr::null_mut;

// Naming the crate is what links it.
use mathpack as _;

type Int<'a> = &'a c_int;

unsafe extern "C" {
    fn tridmx_(n: Int, m: Int, t: *mut f32, a: *mut f32, b: *mut f32);
    fn dtridmx_(n: Int, m: Int, t: *mut f64, a: *mut f64, b: *mut f64);
    fn qr_(
        n: Int,
        a: *mut f32,
        b: *mut f32,
        e: *mut f32,
        x: *mut f32,
        w1: *mut f32,
        w2: *mut f32,
        w3: *mut f32,
        m: Int,
    );
    fn dqr_(
        n: Int,
        a: *mut f64,
        b: *mut f64,
        e: *mut f64,
        x: *mut f64,
        w1: *mut f64,
        w2: *mut f64,
        w3: *mut f64,
        m: Int,
    );
    fn transf_(n: Int, t: *const f32, x: *mut f32, w: *mut f32, m: Int);
    fn dtransf_(n: Int, t: *const f64, x: *mut f64, w: *mut f64, m: Int);
    fn shouseholder_(
        n: Int,
        m1: Int,
        m2: Int,
        a: *mut f32,
        ev: *mut f32,
        x: *mut f32,
        eps1: &mut f32,
    );
    fn householder(
        n: Int,
        m1: Int,
        m2: Int,
        a: *mut f64,
        ev: *mut f64,
        x: *mut f64,
        eps1: &mut f64,
    );
    pub safe fn mathpack_last_status() -> c_int;
    pub safe fn mathpack_set_num_threads(count: c_int);
}

/// Each routine asserts that its slices are long enough.
pub trait Precision: mathpack::Real + Into<f64> + PartialOrd + 'static {
    const ZERO: Self;
    const ONE: Self;
    const BITS: usize = 8 * size_of::<Self>();
    const ULP: f64;
    const SMALLEST_NORMAL: f64;
    const LARGEST: f64;

    fn of(value: f64) -> Self;
    fn tridmx(n: usize, m: usize, t: &mut [Self], a: &mut [Self], b: &mut [Self]);
    fn qr(n: usize, m: usize, a: &mut [Self], b: &mut [Self], e: &mut [Self], x: &mut [Self]);
    fn transf(n: usize, m: usize, t: &[Self], x: &mut [Self]);
    /// `wanted` counts from 0.
    fn householder(
        n: usize,
        wanted: std::ops::Range<usize>,
        a: &mut [Self],
        ev: &mut [Self],
        x: &mut [Self],
        eps1: &mut Self,
    );
}

macro_rules! precision {
    ($type:ty, $tridmx:ident, $qr:ident, $transf:ident, $householder:ident) => {
        impl Precision for $type {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const ULP: f64 = <$type>::EPSILON as f64;
            const SMALLEST_NORMAL: f64 = <$type>::MIN_POSITIVE as f64;
            const LARGEST: f64 = <$type>::MAX as f64;

            fn of(value: f64) -> Self {
                value as Self
            }
            fn tridmx(n: usize, m: usize, t: &mut [Self], a: &mut [Self], b: &mut [Self]) {
                assert!(t.len() >= n * m && a.len().min(b.len()) >= n);
                // SAFETY: the arrays are long enough.
                unsafe {
                    $tridmx(&(n as _), &(m as _), t.as_mut_ptr(), a.as_mut_ptr(), b.as_mut_ptr())
                }
            }
            fn qr(
                n: usize,
                m: usize,
                a: &mut [Self],
                b: &mut [Self],
                e: &mut [Self],
                x: &mut [Self],
            ) {
                assert!(x.len() >= n * m && a.len().min(b.len()).min(e.len()) >= n);
                let [a, b, e, x] = [a, b, e, x].map(<[_]>::as_mut_ptr);
                // SAFETY: the arrays are long enough.
                unsafe { $qr(&(n as _), a, b, e, x, null_mut(), null_mut(), null_mut(), &(m as _)) }
            }
            fn transf(n: usize, m: usize, t: &[Self], x: &mut [Self]) {
                assert!(t.len().min(x.len()) >= n * m);
                // SAFETY: the arrays are long enough.
                unsafe { $transf(&(n as _), t.as_ptr(), x.as_mut_ptr(), null_mut(), &(m as _)) }
            }
            fn householder(
                n: usize,
                wanted: std::ops::Range<usize>,
                a: &mut [Self],
                ev: &mut [Self],
                x: &mut [Self],
                eps1: &mut Self,
            ) {
                assert!(a.len() >= n * (n + 1) / 2 && ev.len() >= wanted.len());
                assert!(*eps1 < 0.0 || x.len() >= wanted.len() * (n + 2));
                let [a, ev, x] = [a, ev, x].map(<[_]>::as_mut_ptr);
                // SAFETY: the arrays are long enough.
                unsafe {
                    $householder(
                        &(n as _),
                        &(wanted.start as c_int + 1),
                        &(wanted.end as _),
                        a,
                        ev,
                        x,
                        eps1,
                    )
                }
            }
        }
    };
}

precision!(f32, tridmx_, qr_, transf_, shouseholder_);
precision!(f64, dtridmx_, dqr_, dtransf_, householder);
