//! Graded matrices `D H D`, shared by the tests and the benchmark.

use super::matrices::{Random, Symmetric};

/// How the sizes of the rows, the squares of `D`, are laid out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Grading {
    Falling,
    Rising,
    Shuffled,
    /// Three units, mixed at random.
    Units,
    /// Large equal numbers are added to a few diagonal elements of `H`, and nothing is scaled.
    Penalties,
}

/// The kind of `H`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Core {
    Definite,
    /// Definite, with a condition number of about this.
    Conditioned(f64),
    /// Dominated by a diagonal of both signs.
    Indefinite,
}

impl Grading {
    pub const ALL: [Self; 5] =
        [Self::Falling, Self::Rising, Self::Shuffled, Self::Units, Self::Penalties];

    /// The matrix whose diagonal spans about `span`. The order is at least 2.
    pub fn of(self, core: &Symmetric, span: f64, random: &mut Random) -> Symmetric {
        let n = core.order;
        let mut powers: Vec<f64> = (0..n).map(|i| i as f64 / (n - 1) as f64).collect();
        match self {
            Self::Falling => powers.reverse(),
            Self::Rising | Self::Shuffled => {}
            Self::Units => {
                powers.iter_mut().for_each(|power| *power = (2.0 * *power).round() / 2.0)
            }
            Self::Penalties => (0..n).for_each(|i| powers[i] = f64::from(i < (n / 2).min(4))),
        }
        if !matches!(self, Self::Falling | Self::Rising) {
            random.shuffle(&mut powers);
        }
        let roots: Vec<f64> = powers.iter().map(|power| span.powf(power / 2.0)).collect();
        Symmetric::from_fn(n, |i, j| match self {
            Self::Penalties => core.at(i, j) + f64::from(i == j) * powers[i] * span,
            _ => core.at(i, j) * roots[i] * roots[j],
        })
    }
}

impl Core {
    /// A matrix with ones, or signs, on its diagonal.
    pub fn dense(self, order: usize, random: &mut Random) -> Symmetric {
        let Self::Conditioned(condition) = self else {
            return self.dominated(order, order, 0.6 / (order as f64).sqrt(), random);
        };
        let values: Vec<f64> =
            (0..order).map(|i| condition.powf(i as f64 / (order - 1) as f64)).collect();
        let mixed = (0..4).fold(Symmetric::diagonal(&values), |matrix, _| matrix.mixed(random));
        Symmetric::from_fn(order, |i, j| mixed.at(i, j) / (mixed.at(i, i) * mixed.at(j, j)).sqrt())
    }

    pub fn tridiagonal(self, order: usize, random: &mut Random) -> Symmetric {
        let Self::Conditioned(condition) = self else {
            return self.dominated(order, 1, 0.49, random);
        };
        let beside = (0.5 - 1.0 / condition) / (std::f64::consts::PI / (order + 1) as f64).cos();
        Symmetric::tridiagonal(order, |_| 1.0, |_| beside.copysign(random.uniform()))
    }

    fn dominated(self, order: usize, width: usize, size: f64, random: &mut Random) -> Symmetric {
        Symmetric::from_fn(order, |i, j| match i - j {
            0 if self == Self::Indefinite => 1.0_f64.copysign(random.uniform()),
            0 => 1.0,
            distance => f64::from(distance <= width) * size * random.uniform(),
        })
    }
}

/// Ten elements of a beam, clamped by a penalty on the first node's two unknowns.
pub fn cantilever() -> Symmetric {
    const ELEMENT: [[f64; 4]; 4] = [
        [12.0, 6.0, -12.0, 6.0],
        [6.0, 4.0, -6.0, 2.0],
        [-12.0, -6.0, 12.0, -6.0],
        [6.0, 2.0, -6.0, 4.0],
    ];
    Symmetric::from_fn(22, |i, j| {
        let elements = (0..10).map(|e| 2 * e).filter(|&first| first <= j && i < first + 4);
        elements.map(|first| ELEMENT[i - first][j - first]).sum::<f64>()
            + f64::from(i == j && i < 2) * 1e30
    })
}
