//! The matrices that are timed, by name. A name with `pencil` in it has a `B`, and one that starts with `band` goes to
//! the tridiagonal drivers. With `complex-` it is Hermitian, and is held as `hermitian` says. With `gauged-` it is too,
//! and has the spectrum of the real matrix. A number after a colon is the span of the diagonal.

use crate::bands::Band;
use crate::graded::{Core, Grading};
use crate::hermitian::Field;
use crate::matrices::{Random, Symmetric};
use crate::{families, pencils};

/// The covariance of these columns of samples, as a program finds it.
fn covariance(mut columns: Vec<Vec<f64>>) -> Symmetric {
    for column in &mut columns {
        let mean = column.iter().sum::<f64>() / column.len() as f64;
        column.iter_mut().for_each(|x| *x -= mean);
    }
    gram(&columns)
}

fn gram(columns: &[Vec<f64>]) -> Symmetric {
    let product =
        |i: usize, j: usize| columns[i].iter().zip(&columns[j]).map(|(x, y)| x * y).sum::<f64>();
    Symmetric::from_fn(columns.len(), |i, j| product(i, j) / columns[0].len() as f64)
}

fn samples(count: usize, length: usize, random: &mut Random) -> Vec<Vec<f64>> {
    (0..count).map(|_| (0..length).map(|_| random.uniform()).collect()).collect()
}

pub fn make(kind: &str, n: usize, random: &mut Random) -> (Symmetric, Option<Symmetric>) {
    for (prefix, mixture) in [("complex-", 0.5), ("gauged-", 0.0)] {
        if kind.contains(prefix) {
            let (a, b) = make(&kind.replace(prefix, ""), n, random);
            let field = Field::new(n, mixture, random);
            return (field.on(&a), b.map(|b| field.on(&b)));
        }
    }
    if let Some(problem) = families::make(kind, n, random) {
        return problem;
    }
    let (name, span) =
        kind.split_once(':').map_or((kind, 1.0), |(name, span)| (name, span.parse().unwrap()));
    let mut graded =
        |grading: Grading, core: Core| grading.of(&core.dense(n, random), span, random);
    let matrix = match name.trim_start_matches("pencil-") {
        "random" => Symmetric::random(n, random),
        "clustered" => {
            let values: Vec<f64> =
                (0..n).map(|i| (i % 4) as f64 + 1e-9 * random.uniform()).collect();
            Symmetric::diagonal(&values).mixed(random)
        }
        "glued" => Band::glued_wilkinson(n, 21, 1e-8).dense(),
        "zero-diagonal" => Symmetric::from_fn(n, |i, j| f64::from(i != j) * random.uniform()),
        "zero-rows" => {
            Symmetric::from_fn(n, |i, j| f64::from(i % 10 != 2 && j % 10 != 2) * random.uniform())
        }
        "rank-2" => gram(&samples(n, 2, random)),
        "low-rank" => gram(&samples(n, n.div_ceil(10), random)),
        "blocks" => {
            let mut blocks = Vec::from_iter((0..n).map(|i| i % 8));
            random.shuffle(&mut blocks);
            Symmetric::from_fn(n, |i, j| f64::from(blocks[i] == blocks[j]) * random.uniform())
        }

        "penalties" => graded(Grading::Penalties, Core::Mesh),
        "one-entry" => {
            let mut matrix = Symmetric::random(n, random);
            matrix.data[n / 3 * (n + 1)] = span;
            matrix
        }
        "constant-column" => {
            let mut columns = samples(n, 2 * n + 3, random);
            columns[n / 2].fill(0.1);
            covariance(columns)
        }
        "shuffled" => graded(Grading::Shuffled, Core::Definite),
        "falling" => graded(Grading::Falling, Core::Definite),
        "indefinite" => graded(Grading::Shuffled, Core::Indefinite),
        "units" => graded(Grading::Units(3), Core::Definite),
        "beam" => {
            let [mut a, b] = pencils::beam(&vec![1.0; n.div_ceil(2).max(2) - 1], None);
            (0..2).for_each(|i| a.data[i * (a.order + 1)] += span);
            let scaled = |x: &Symmetric| {
                Symmetric::from_fn(n, |i, j| x.at(i, j) / (b.at(i, i) * b.at(j, j)).sqrt())
            };
            return (scaled(&a), Some(scaled(&b)));
        }

        "band-log-grid" => Band::log_grid(n, 50.0 / span.sqrt()).dense(),
        "band-rising" => Grading::Rising.of(&Band::new(n, |_| 2.0, |_| -1.0).dense(), span, random),
        "band-shuffled" => {
            Grading::Shuffled.of(&Core::Definite.tridiagonal(n, random), span, random)
        }
        path => Symmetric::read(path.as_ref()),
    };
    (matrix, name.starts_with("pencil").then(|| Core::Definite.dense(n, random)))
}
