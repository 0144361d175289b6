//! What programs do to a matrix before they solve it.

use super::matrices::{Random, Symmetric};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Alteration {
    /// A small multiple of the identity is added.
    Ridge,
    /// A large term of rank 1 to 3 is added.
    Spike,
    /// A large number is added to a few diagonal elements.
    Penalties,
    /// A diagonal element, or nearly that, is taken from them all.
    Shift,
    Square,
    /// Some of the unknowns get another unit.
    TwoUnits,
    /// The unknowns' units rise or fall steadily.
    SmoothScale,
    /// What joins some rows to the rest is weakened.
    WeakLink,
    Permutation,
    /// The norm goes near overflow, or near underflow. That is left to `Problem`, which knows the precision.
    ExtremeScale,
}

impl Alteration {
    pub const ALL: [Self; 10] = [
        Self::Ridge,
        Self::Spike,
        Self::Penalties,
        Self::Shift,
        Self::Square,
        Self::TwoUnits,
        Self::SmoothScale,
        Self::WeakLink,
        Self::Permutation,
        Self::ExtremeScale,
    ];

    /// Whether it changes the unknowns, and so both matrices of a pencil.
    pub fn is_change_of_basis(self) -> bool {
        matches!(self, Self::TwoUnits | Self::SmoothScale | Self::Permutation)
    }

    /// No size changes by more than 10 to the power `range`.
    pub fn of(self, a: &Symmetric, range: f64, random: &mut Random) -> Symmetric {
        let (n, largest) = (a.order, a.data.iter().fold(0.0, |most: f64, x| most.max(x.abs())));
        // Mild factors are the likeliest, since the solver's thresholds are there.
        let factor = 10_f64.powf(0.5 + (range - 0.5) * random.uniform().powi(2));
        let mut rows = Vec::from_iter(0..n);
        if random.below(2) == 0 || self == Self::Permutation {
            random.shuffle(&mut rows);
        }
        let some = 1 + random.below([(n - 1).min(3), n - 1][usize::from(n % 2 == 1)]);
        let is_chosen = |i: usize| rows[i] < some;
        let with_diagonal = |added: &dyn Fn(usize) -> f64| {
            Symmetric::from_fn(n, |i, j| a.at(i, j) + if i == j { added(i) } else { 0.0 })
        };
        match self {
            Self::Ridge => with_diagonal(&|_| largest / factor),
            Self::Penalties => with_diagonal(&|i| f64::from(is_chosen(i)) * largest * factor),
            Self::Shift => {
                let nearly = 1.0 + random.below(2) as f64 / factor;
                with_diagonal(&|_| -a.at(rows[0], rows[0]) * nearly)
            }
            Self::Spike => (0..1 + random.below(3)).fold(a.clone(), |a, _| {
                let others = [1.0, 0.05, 0.0][random.below(3)];
                let size = |i: usize| if is_chosen(i) { 1.0 } else { others };
                let u = Vec::from_iter((0..n).map(|i| size(i) * random.normal()));
                Symmetric::from_fn(n, |i, j| a.at(i, j) + largest * factor * u[i] * u[j])
            }),
            Self::Square => a.squared(),
            Self::TwoUnits => {
                let unit = factor.powf(0.5_f64.copysign(random.uniform()));
                a.scaled(&Vec::from_iter((0..n).map(|i| if is_chosen(i) { unit } else { 1.0 })))
            }
            Self::SmoothScale => {
                let step = factor.powf(0.5_f64.copysign(random.uniform()) / (n - 1) as f64);
                a.scaled(&Vec::from_iter((0..n).map(|i| step.powi(i as i32))))
            }
            Self::WeakLink => Symmetric::from_fn(n, |i, j| {
                a.at(i, j) / if is_chosen(i) == is_chosen(j) { 1.0 } else { factor }
            }),
            Self::Permutation => Symmetric::from_fn(n, |i, j| a.at(rows[i], rows[j])),
            Self::ExtremeScale => a.clone(),
        }
    }
}
