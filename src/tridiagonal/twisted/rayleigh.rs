//! Iterates the shift of a twisted factorisation towards one eigenvalue, in twice the working precision.
//!
//! The Rayleigh quotient converges quadratically to the nearest eigenvalue. In a cluster that may be
//! the wrong one, so the factorisations' Sturm counts maintain a bracket of the wanted one.
//!
//! This is the Rayleigh quotient iteration of LAPACK's DLARRV (Dhillon and Parlett, 2004). With the twist's
//! pivot `gamma`, the residual is `|gamma| / norm(x)` and the correction `gamma / x'x`. A vector is accepted when
//! `residual / gap` is small, which bounds its angle to the true eigenvector (Davis and Kahan, 1970).

use crate::float::larger;
use crate::tridiagonal::bisection::RESOLUTION;
use crate::tridiagonal::bisection::sturm::{PIVOT_FLOOR, ordinal_cut};

const EPSILON: f64 = f64::EPSILON;

/// After this many interpolation steps, alternate steps bisect the bracket, which ensures convergence.
const FREE_CUTS: usize = 5;

/// A double-double number `high + low`. It is normalised, so the derived lexicographic order is the numerical order.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Shift {
    pub high: f64,
    pub low: f64,
}

impl Shift {
    fn new(high: f64) -> Self {
        Self { high, low: 0.0 }
    }

    fn plus(self, step: f64) -> Self {
        let sum = |a: f64, b: f64| {
            let (high, taken) = (a + b, (a + b) - a);
            Self { high, low: (a - (high - taken)) + (b - taken) }
        };
        let Self { high, low } = sum(self.high, step);
        sum(high, low + self.low)
    }

    pub fn minus(self, other: Self) -> f64 {
        (self.high - other.high) + (self.low - other.low)
    }
}

/// The result of a twisted factorisation at one shift.
#[derive(Clone, Copy)]
pub struct Twist {
    pub shift: Shift,
    pub pivot: f64,
    /// The number of negative pivots other than `pivot`: the index of the eigenvalue that the vector approximates.
    pub index: usize,
    pub squared_length: f64,
    /// `|x|' (|T| + |shift| I) |x| / x'x`. Relative changes of `eps` in the data move the eigenvalue by `eps` times
    /// this.
    pub sensitivity: f64,
}

#[derive(Clone, Copy, Default)]
pub struct Search {
    index: usize,
    /// A lower bound on the distance to zero and to the other selected eigenvalues.
    pub gap: f64,
    pub shift: Shift,
    /// The lower and upper ends of the bracket, where known, with their Sturm counts.
    ends: [Option<(Shift, usize)>; 2],
    /// While one end of the bracket is unknown: the last step towards it, and the growth factor for the next.
    stride: (f64, f64),
    /// The size of the last step, if it was a Rayleigh quotient correction. The next must be under half of it.
    correction: Option<f64>,
    cuts: usize,
    /// `None` until the vector is accepted. Then its residual norm, or zero if it needs no orthogonalisation.
    pub residual: Option<f64>,
}

impl Search {
    pub fn new(index: usize, value: f64, gap: f64) -> Self {
        Self { index, gap, shift: Shift::new(value), stride: (0.0, 2.0), ..Self::default() }
    }

    fn brackets(&self, shift: Shift) -> bool {
        self.ends[0].is_none_or(|(low, _)| low < shift)
            && self.ends[1].is_none_or(|(high, _)| shift < high)
    }

    /// Shrinks the bracket by the Sturm count of `twist`, if its shift is within rounding error of this search's.
    /// So the searches in a cluster share their counts.
    pub fn observe(&mut self, twist: &Twist) {
        let count = twist.index + usize::from(twist.pivot < 0.0);
        if twist.shift.minus(self.shift).abs() <= EPSILON * twist.sensitivity
            && self.brackets(twist.shift)
        {
            self.ends[usize::from(count > self.index)] = Some((twist.shift, count));
        }
    }

    /// Accepts the vector if `residual / gap <= overlap`, or if the correction or the bracket is down to rounding
    /// error. Otherwise chooses the next shift.
    pub fn advance(&mut self, twist: &Twist, overlap: f64) {
        let (rounding, correction) =
            (EPSILON * twist.sensitivity, twist.pivot / twist.squared_length);
        let noise = 2.0 * EPSILON * rounding + 4.0 * PIVOT_FLOOR;
        let residual = twist.pivot.abs() / twist.squared_length.sqrt();
        let is_accurate = residual <= overlap * self.gap || correction.abs() <= noise;
        let is_own = twist.index == self.index;
        let is_cornered = self
            .ends
            .iter()
            .all(|end| end.is_some_and(|(end, _)| end.minus(self.shift).abs() <= noise / 8.0));
        if is_own && is_accurate || is_cornered {
            // `noise` is a worst-case bound, and the actual rounding error is usually far smaller.
            self.residual = Some(residual + noise / 8.0);
            return;
        }
        let proposal = self.shift.plus(correction);
        let is_converging = self.correction.take().is_none_or(|last| 2.0 * correction.abs() < last);
        self.shift = match self.ends {
            _ if is_own && is_converging && self.brackets(proposal) => {
                self.correction = Some(correction.abs());
                proposal
            }
            [Some(low), Some(high)] => self.cut(low, high),
            [low, high] => {
                // Step outwards for the missing end. It is within about `eps * norm(T)`, with the norm near 1, so
                // beyond `eps` the step only doubles.
                let (last, growth) = self.stride;
                let stride = larger(
                    rounding / 4.0 + RESOLUTION,
                    (last * growth).min(larger(EPSILON, 2.0 * last)),
                );
                self.stride = (stride, (growth * growth).min(1e30));
                let (from, _) = low.or(high).expect("its own count is an end");
                from.plus(if low.is_some() { stride } else { -stride })
            }
        };
    }

    fn cut(&mut self, (low, below): (Shift, usize), (high, up_to): (Shift, usize)) -> Shift {
        self.cuts += 1;
        let width = high.minus(low);
        if self.cuts <= FREE_CUTS || !self.cuts.is_multiple_of(2) {
            // Interpolate by index, as the eigenvalues of a perturbed cluster are about evenly spaced.
            low.plus(width * (((self.index - below) as f64 + 0.5) / (up_to - below) as f64))
        } else if width > low.high.abs().min(high.high.abs()) {
            Shift::new(ordinal_cut(low.high, high.high, 0.5))
        } else {
            low.plus(width / 2.0)
        }
    }
}
