//! A user's Rust plugin, for `c_tests/plugin_host.c`.

use mathpack::{Matrix, Selection};

#[unsafe(no_mangle)]
extern "C" fn plugin_solve() {
    let matrix = Matrix::Tridiagonal { diagonal: &[2.0; 101], off_diagonal: &[1.0; 100] };
    let middle: f64 = mathpack::eigenvalues(matrix, Selection::All).unwrap()[50];
    assert!((middle - 2.0).abs() < 1e-13);
}
