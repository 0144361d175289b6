//! The two lowest modes of four masses between springs.

use mathpack::{Matrix, Selection};

fn main() -> Result<(), mathpack::Error> {
    let stiffness = Matrix::Tridiagonal { diagonal: &[2.0; 4], off_diagonal: &[-1.0; 3] };
    let lowest = mathpack::eigenpairs(stiffness, Selection::Indices(0..2))?;
    for (k, value) in lowest.values.iter().enumerate() {
        println!("eigenvalue {value:.6}, first component {:.6}", lowest.vector(k)[0]);
    }
    Ok(())
}
