//! A user's Rust program that makes the three calls through the C symbols.

use mathpack as _;
use std::ptr::null_mut;

type Array = *mut f32;

unsafe extern "C" {
    fn tridmx_(n: &i32, m: &i32, t: Array, a: Array, b: Array);
    fn qr_(n: &i32, a: Array, b: Array, e: Array, x: Array, _: Array, _: Array, _: Array, m: &i32);
    fn dtridmx_(n: &i32, m: &i32, t: Array, a: Array, b: Array);
    fn dqr_(n: &i32, a: Array, b: Array, e: Array, x: Array, _: Array, _: Array, _: Array, m: &i32);
    fn dtransf_(n: &i32, t: Array, x: Array, _: Array, m: &i32);
    fn householder(n: &i32, m1: &i32, m2: &i32, a: Array, ev: Array, x: Array, eps1: Array);
    fn transf_(n: &i32, t: Array, x: Array, _: Array, m: &i32);
}

/// A debug build checks the alignment of every reference.
fn on_four_byte_boundaries() {
    const N: usize = 30;
    let mut pool = vec![0.0_f64; 5 * N * (N + 2) + 1];
    let start = pool.as_mut_ptr().wrapping_byte_add(4);
    let [t, x, a, b, packed] = std::array::from_fn(|i| start.wrapping_add(i * N * (N + 2)));
    let n = &(N as i32);
    // SAFETY: every array has room for its argument.
    unsafe {
        (0..N * N).for_each(|i| [t, packed].iter().for_each(|ones| ones.add(i).write_unaligned(1.0)));
        dtridmx_(n, n, t.cast(), a.cast(), b.cast());
        dqr_(n, a.cast(), b.cast(), a.cast(), x.cast(), null_mut(), null_mut(), null_mut(), n);
        dtransf_(n, t.cast(), x.cast(), null_mut(), n);
        assert!((a.read_unaligned() - N as f64).abs() < 1e-12);
        householder(n, n, n, packed.cast(), a.cast(), x.cast(), b.cast());
        assert!((x.read_unaligned().powi(-2) - N as f64).abs() < 1e-12);
    }
}

fn main() {
    on_four_byte_boundaries();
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
