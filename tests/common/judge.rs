//! Judges a driver's result by the promises in `docs/accuracy.md`, beside reference LAPACK's with the same arguments.

use super::abi::Precision;
use super::bands::Band;
use super::drivers::DRIVERS;
use super::hermitian::Field;
use super::lapack::{Call, Library, Wanted};
use super::matrices::{Random, Symmetric, graded_jacobi};
use super::ratios::{LIMIT, Pairs, any_pencil_ratios, ratios};
use super::routes::rounded;
use super::truth::Truth;
use mathpack::Form;
use std::cell::OnceCell;
use std::ops::Range;

pub fn enough<T: Precision>() -> f64 {
    if T::BITS == 64 { 12.0 } else { 5.0 }
}

/// The library that `MATHPACK_TEST_LAPACK` names, as `make test` has it.
pub fn reference() -> Option<Library> {
    let reference = std::env::var("MATHPACK_TEST_LAPACK").ok().map(|path| Library::load(&path));
    if reference.is_none() {
        println!("note: no MATHPACK_TEST_LAPACK, so what is promised beside it is not judged");
    }
    reference
}

#[derive(Clone)]
pub struct Problem {
    pub name: String,
    pub a: Symmetric,
    pub b: Option<Symmetric>,
    pub form: Form,
    /// Whether it is promised enough digits, whatever the reference has.
    pub is_graded: bool,
    pub is_complex: bool,
    /// A call gets `A` and `B` times 2 to these powers, of which the second is even.
    pub exponents: [i32; 2],
    pub truth: OnceCell<Truth>,
}

/// `x` times a power of 2 that may itself be out of range.
fn times_power(x: f64, exponent: i32) -> f64 {
    x * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent - exponent / 2)
}

impl Problem {
    pub fn new(name: impl Into<String>, a: Symmetric, b: Option<Symmetric>) -> Self {
        let (name, form, exponents, truth) = (name.into(), Form::AxBx, [0; 2], OnceCell::new());
        Self { name, a, b, form, is_graded: false, is_complex: false, exponents, truth }
    }

    pub fn in_a_field(self, random: &mut Random) -> Self {
        let field = Field::new(self.a.order, [0.0, 0.3][random.below(2)], random);
        let (a, b) = (field.on(&self.a), self.b.map(|b| field.on(&b)));
        Self { a, b, is_complex: true, ..self }
    }

    /// As a caller in `T` holds it.
    pub fn rounded<T: Precision>(self) -> Self {
        let round = |matrix: &Symmetric, exponent: i32| {
            rounded::<T>(&matrix.map(|x| times_power(x, exponent)))
                .map(|x| times_power(x, -exponent))
        };
        let b = self.b.as_ref().map(|b| round(b, self.exponents[1]));
        Self { a: round(&self.a, self.exponents[0]), b, ..self }
    }

    pub fn order(&self) -> usize {
        self.a.order / (1 + usize::from(self.is_complex))
    }

    /// Whether a rounding of `B` may change an eigenvalue altogether. Where that one then falls among the
    /// others, and so which of them seem wrong, is luck.
    pub fn has_singular_b<T: Precision>(&self) -> bool {
        self.b.as_ref().is_some_and(|b| {
            let units = Vec::from_iter((0..b.order).map(|i| b.at(i, i).sqrt().recip()));
            !units.iter().all(|unit| unit.is_finite())
                || graded_jacobi(&b.scaled(&units)).0[0] < 20.0 * T::ULP
        })
    }

    pub fn truth(&self) -> &Truth {
        self.truth.get_or_init(|| {
            let all = Truth::of(&self.a, self.b.as_ref(), self.form).expect("B is definite").0;
            Truth(all.into_iter().step_by(1 + usize::from(self.is_complex)).collect())
        })
    }

    pub fn drivers(&self) -> Vec<&'static str> {
        let is_tridiagonal = Band::of(&self.a).is_some();
        let suits = |driver: &&str| {
            driver.contains("gv") == self.b.is_some()
                && driver.starts_with('h') == self.is_complex
                && (is_tridiagonal || !driver.starts_with("st"))
        };
        DRIVERS.into_iter().filter(suits).collect()
    }

    /// The powers of 2 that `exponents` put on the eigenvalues, and on the vectors.
    pub fn exponents_of_results(&self) -> [i32; 2] {
        let [a, b] = self.exponents;
        match self.form {
            Form::AxBx => [a - b, -b / 2],
            Form::ABx => [a + b, -b / 2],
            Form::BAx => [a + b, b / 2],
        }
    }

    /// Has `solve` take the matrices at their full size, and takes its results back.
    pub fn at_full_size<E>(
        &self,
        solve: impl FnOnce(&Symmetric, Option<&Symmetric>) -> Result<Pairs, E>,
    ) -> Result<Pairs, E> {
        let a = self.a.map(|x| times_power(x, self.exponents[0]));
        let b = self.b.as_ref().map(|b| b.map(|x| times_power(x, self.exponents[1])));
        let (mut pairs, [of_values, of_vectors]) =
            (solve(&a, b.as_ref())?, self.exponents_of_results());
        pairs.values.iter_mut().for_each(|x| *x = times_power(*x, -of_values));
        pairs.vectors.iter_mut().for_each(|x| *x = times_power(*x, -of_vectors));
        Ok(pairs)
    }

    /// The result, or INFO.
    pub fn run<T: Precision>(&self, library: Library, call: &Call) -> Result<Pairs, i32> {
        let mut call = Call { form: self.form, ..call.clone() };
        if let Wanted::Interval(bounds) = &mut call.wanted {
            let scaled = |x: f64| times_power(x, self.exponents_of_results()[0]);
            *bounds = bounds.map(|x| scaled(x).clamp(-T::LARGEST, T::LARGEST));
        }
        self.at_full_size(|a, b| call.run::<T>(library, a, b))
    }

    pub fn ratios<T: Precision>(&self, pairs: &Pairs) -> [f64; 2] {
        // The real form of a complex matrix has twice the order, which halves its ratios.
        let (pairs, factor) = if self.is_complex { (&pairs.embedded(), 2.0) } else { (pairs, 1.0) };
        let ratios = match &self.b {
            Some(b) => any_pencil_ratios::<T>([&self.a, b], self.form, pairs),
            None => ratios::<T>(&self.a, pairs),
        };
        ratios.map(|ratio| factor * ratio)
    }

    /// Makes the call, which asks for these eigenvalues, and says what is wrong with the result.
    pub fn judge<T: Precision>(
        &self,
        reference: Option<Library>,
        (call, indices): &(Call, Range<usize>),
    ) -> Result<(), String> {
        let ours = self.run::<T>(Library::Ours, call).map_err(|info| format!("INFO is {info}"))?;
        let theirs = reference.and_then(|library| self.run::<T>(library, call).ok());
        self.judge_phases(call, &ours)?;
        self.judge_beside::<T>(&ours, theirs, indices)
    }

    /// The same for any routine's result, whose values ascend.
    pub fn judge_beside<T: Precision>(
        &self,
        ours: &Pairs,
        theirs: Option<Pairs>,
        indices: &Range<usize>,
    ) -> Result<(), String> {
        let is_whole = |pairs: &Pairs| {
            let is_finite = pairs.values.iter().chain(&pairs.vectors).all(|x| x.is_finite());
            is_finite && pairs.values.len() == indices.len() && pairs.values.is_sorted()
        };
        if !is_whole(ours) {
            return Err(format!("{:?} are not the finite pairs {indices:?}", ours.values));
        }
        let theirs = theirs.filter(is_whole);
        if !ours.vectors.is_empty() {
            self.judge_ratios::<T>(ours, theirs.as_ref())?;
        }
        self.judge_digits::<T>(
            &ours.values,
            theirs.as_ref().map(|pairs| &*pairs.values),
            indices.start,
        )
    }

    fn judge_ratios<T: Precision>(
        &self,
        ours: &Pairs,
        theirs: Option<&Pairs>,
    ) -> Result<(), String> {
        let ratios = self.ratios::<T>(ours);
        if ratios.iter().all(|&ratio| ratio <= LIMIT) {
            return Ok(());
        }
        // An ill-conditioned B raises the limit to ten times the reference's ratio.
        let theirs = theirs.map(|pairs| self.ratios::<T>(pairs));
        let is_excused =
            theirs.is_none_or(|theirs| (0..2).all(|k| ratios[k] <= LIMIT * theirs[k].max(1.0)));
        match self.b.is_some() && is_excused {
            true => Ok(()),
            false => Err(format!("ratios {ratios:.1?}, and the reference has {theirs:.1?}")),
        }
    }

    /// LAPACK's complex vectors are real in their last row with an upper triangle, and in their first with a lower.
    /// In a pencil that holds only where the factor leaves the row alone.
    fn judge_phases(&self, call: &Call, ours: &Pairs) -> Result<(), String> {
        let is_promised =
            self.is_complex && (self.b.is_none() || call.is_upper != (self.form == Form::BAx));
        let row = if call.is_upper { self.order() } else { 1 };
        match is_promised && ours.vectors.chunks(self.a.order).any(|x| x[2 * row - 1] != 0.0) {
            true => Err(format!("row {row} is not real")),
            false => Ok(()),
        }
    }

    fn judge_digits<T: Precision>(
        &self,
        ours: &[f64],
        theirs: Option<&[f64]>,
        first: usize,
    ) -> Result<(), String> {
        // An own scale is at least the eigenvalue's size. So values this close have enough digits, or at
        // most one fewer than the reference's, and that spares most problems the search for the truth.
        let near = 0.9 * 10_f64.powf(-enough::<T>());
        let agrees =
            |theirs: &[f64]| ours.iter().zip(theirs).all(|(x, y)| (x - y).abs() <= near * y.abs());
        if !self.is_graded && theirs.is_none_or(agrees) {
            return Ok(());
        }
        // No result is finer than the numbers near underflow.
        let floor = times_power(T::SMALLEST_NORMAL, -self.exponents_of_results()[0]);
        let truth =
            Truth(self.truth().0.iter().map(|&[value, scale]| [value, scale.max(floor)]).collect());
        let (digits, theirs) =
            (truth.digits(first, ours), theirs.map_or(0.0, |x| truth.digits(first, x)));
        let promised = if self.is_graded { enough::<T>() } else { enough::<T>().min(theirs - 1.0) };
        if digits >= promised || truth.admits(first, ours, 10_f64.powf(-promised)) {
            return Ok(());
        }
        let worst = (0..ours.len()).find(|&k| truth.digits(first + k, &ours[k..=k]) == digits);
        let (value, [exact, scale]) = worst.map(|k| (ours[k], truth.0[first + k])).expect("one is");
        Err(format!(
            "{digits:.1} digits, and the reference has {theirs:.1}: {value:e} for {exact:e} of scale {scale:.1e}"
        ))
    }
}

/// Any arguments that suit the driver, and the eigenvalues that they ask for. Each bound of an interval is
/// a thousandth of an own scale from the eigenvalues in `spectrum`.
pub fn any_call(
    driver: &'static str,
    spectrum: &Truth,
    random: &mut Random,
) -> (Call, Range<usize>) {
    let (n, pairs) = (spectrum.0.len(), &spectrum.0);
    let [is_upper, with_vectors] = [(); 2].map(|()| random.below(2) == 0);
    let mut call = Call { is_upper, with_vectors, ..Call::all_pairs(driver) };
    if !call.has("RANGE") {
        return (call, 0..n);
    }
    call.abstol = [0.0, 1e-37][random.below(2)];
    let smallest = (0..n).min_by(|&j, &k| pairs[j][0].abs().total_cmp(&pairs[k][0].abs())).unwrap();
    let first = [smallest.saturating_sub(1), 0, random.below(n)][random.below(3)];
    let indices = first..n.min(first + 1 + random.below([3, 10, n][n % 3]));
    let bound = |k: usize| {
        let [[low, s], [high, t]] = [pairs[k.max(1) - 1], pairs[k.min(n - 1)]];
        match k {
            0 => Some(low - s),
            _ if k == n => Some(high + t),
            _ => (high - low > 1e-3 * s.max(t)).then(|| low.midpoint(high)),
        }
    };
    call.wanted = match (random.below(4), bound(indices.start), bound(indices.end)) {
        (0, ..) => return (call, 0..n),
        (1, Some(above), Some(up_to)) if up_to - above > 1e-30 => Wanted::Interval([above, up_to]),
        _ => Wanted::Indices(indices.clone()),
    };
    (call, indices)
}
