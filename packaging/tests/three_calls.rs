//! A user's Rust program that makes the three calls through the C symbols.

use mathpack as _;
use std::ptr::null_mut;

type Array = *mut f32;

unsafe extern "C" {
    fn tridmx_(n: &i32, m: &i32, t: Array, a: Array, b: Array);
    fn qr_(n: &i32, a: Array, b: Array, e: Array, x: Array, _: Array, _: Array, _: Array, m: &i32);
    fn transf_(n: &i32, t: Array, x: Array, _: Array, m: &i32);
}

fn main() {
    let mut arrays = [[2.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 2.0]; 4];
    let [t, x, a, b] = arrays.each_mut().map(|array| array.as_mut_ptr());
    // SAFETY: every array has room for a matrix of order 3.
    unsafe {
        tridmx_(&3, &3, t, a, b);
        qr_(&3, a, b, a, x, null_mut(), null_mut(), null_mut(), &3);
        transf_(&3, t, x, null_mut(), &3);
    }
    let [_, x, values, _] = arrays;
    assert!((values[0] - 3.0).abs() < 1e-6 && (x[2] - 0.5_f32.sqrt()).abs() < 1e-6);
}
