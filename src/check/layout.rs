//! Checks whether TRIDMX's array is laid out as the call says, and if not, suggests the actual layout.
//!
//! A matrix is *consistent* if it is symmetric, or if its upper triangle holds a single value and so was never
//! filled. An inconsistent matrix is reread with the other size of real, and with other leading dimensions, but only
//! within the memory that the call's arguments describe.

use super::width::{self, pairs, words};
use crate::float::Float;
use crate::runtime::Line;
use crate::view::Unaligned;

/// Two triangles that were computed separately may differ by this many ulps of the largest element.
const ROUNDINGS: f64 = 1000.0;

fn are_close<T: Float>(lower: f64, upper: f64) -> bool {
    (lower - upper).abs() <= ROUNDINGS * T::ULP * lower.abs()
}

/// A column-major matrix that may run past the end of the memory that can be read.
#[derive(Clone, Copy)]
struct Guess<'a, T> {
    array: &'a [T],
    order: usize,
    stride: usize,
}

impl<T: Float> Guess<'_, T> {
    fn get(&self, row: usize, column: usize) -> Option<f64> {
        self.array.get(row + column * self.stride).map(|x| x.to_f64())
    }

    /// `(i, j, a_ij, a_ji)` for each `i > j`, until an element lies past the end of the array.
    fn mirrored(&self) -> impl Iterator<Item = (usize, usize, f64, f64)> {
        let places = (1..self.order).flat_map(|row| (0..row).map(move |column| (row, column)));
        places.map_while(|(row, column)| {
            Some((row, column, self.get(row, column)?, self.get(column, row)?))
        })
    }

    fn first_disagreement(&self) -> Option<(usize, usize, f64, f64)> {
        let lower = (0..self.order)
            .flat_map(|column| (column..self.order).map_while(move |row| self.get(row, column)));
        let tolerance =
            ROUNDINGS * T::ULP * lower.fold(0.0, |largest: f64, x| largest.max(x.abs()));
        let agree = |lower: f64, upper: f64| (lower - upper).abs() <= tolerance;
        self.mirrored().find(|&(.., lower, upper)| lower.is_finite() && !agree(lower, upper))
    }

    fn is_upper_unfilled(&self) -> bool {
        let filler = self.get(0, 1).map(f64::to_bits);
        self.mirrored().all(|(.., upper)| Some(upper.to_bits()) == filler)
    }

    /// Whether every readable `a_ij` is close to `a_ji`, and at least one off-diagonal element is nonzero.
    fn is_plainly_symmetric(&self) -> bool {
        self.mirrored().all(|(.., lower, upper)| are_close::<T>(lower, upper))
            && self.mirrored().any(|(.., lower, _)| lower != 0.0)
    }

    /// Whether at least 3/4 of the nonzero pairs `(a_ij, a_ji)` agree, which is unlikely with a wrong stride.
    fn is_mostly_symmetric(&self) -> bool {
        let used = || self.mirrored().filter(|&(.., lower, upper)| lower != 0.0 || upper != 0.0);
        let differing = used().filter(|&(.., lower, upper)| !are_close::<T>(lower, upper));
        4 * differing.count() <= used().count()
    }

    /// Whether the diagonal has no zeros, and there are only zeros above it.
    fn is_plainly_lower(&self) -> bool {
        let mut diagonal = (0..self.order).map_while(|j| self.get(j, j));
        self.get(1, 1).is_some()
            && self.mirrored().all(|(.., upper)| upper == 0.0)
            && diagonal.all(|x| x != 0.0)
    }

    /// Whether the padding, rows `order..stride` of each column, holds only zeros.
    fn has_empty_padding(&self) -> bool {
        let mut columns = self.array.chunks(self.stride);
        columns.all(|column| column.iter().skip(self.order).all(|x| x.to_f64() == 0.0))
    }

    /// Whether the data confirms this layout. A wrong stride can make a few elements match, but then the other
    /// elements fall in the supposed padding.
    fn is_convincing(&self) -> bool {
        /// If the padding is not all zero, the nonzero off-diagonal elements must change value this many times.
        const ENOUGH: usize = 12;
        if self.is_plainly_symmetric() {
            let mut last = 0.0;
            let values = self.mirrored().map(|(.., lower, _)| lower).filter(|&x| x != 0.0);
            let changes = values.filter(|&x| x != std::mem::replace(&mut last, x));
            changes.count() >= ENOUGH || self.has_empty_padding()
        } else {
            self.is_plainly_lower() && self.has_empty_padding()
        }
    }

    /// Whether only the first column is nonzero, as happens when a wrong stride puts the others in unused memory.
    fn has_one_column(&self) -> bool {
        let is_zero = |column| (0..self.order).all(|row| self.get(row, column) == Some(0.0));
        self.order >= 3
            && self.get(0, 0) != Some(0.0)
            && self.get(1, 0) != Some(0.0)
            && (1..self.order).all(is_zero)
    }
}

/// Prints a warning if the layout seems wrong. `array` runs from the first element of the matrix to the last.
pub fn inspect<R: Float>(routine: &str, array: &[R], order: usize, stride: usize) {
    let given = Guess { array, order, stride };
    let disagreement = given.first_disagreement();
    if is_of_other_width(array, order, stride, false) {
        return width::report::<R>(routine, "T");
    }
    let Some((row, column, lower, upper)) = disagreement else { return };
    let say =
        |text: std::fmt::Arguments| Line::new(format_args!("{routine}: check: {text}")).print();
    if given.has_one_column() {
        say(format_args!(
            "only the first column of T holds anything: M must be T's declared first dimension"
        ));
    } else if given.is_upper_unfilled() {
        return;
    } else {
        let (row, column) = (row + 1, column + 1);
        say(format_args!(
            "T's two triangles disagree: T({row},{column}) is {lower:.7e} \
             but T({column},{row}) is {upper:.7e}; only the lower is used"
        ));
    }
    if given.is_mostly_symmetric() {
        return;
    }
    let mut guesses = (order..array.len()).map(|stride| Guess { stride, ..given });
    if let Some(guess) = guesses.find(|guess| guess.stride != stride && guess.is_convincing()) {
        say(format_args!(
            "M is {stride}, but must be T's declared first dimension, which seems to be {}",
            guess.stride
        ));
    }
}

/// Whether the named triangle seems to hold 8-byte reals in place of 4-byte ones, or vice versa.
pub fn is_of_other_width<R: Float>(
    array: &[R],
    order: usize,
    stride: usize,
    is_upper: bool,
) -> bool {
    let given = Guess { array, order, stride };
    // Test symmetry element by element. Misread reals can be huge, and would inflate a tolerance based on the
    // largest.
    !given.is_plainly_symmetric()
        && if is_upper { R::BITS == 64 && has_singles_above(given) } else { has_wrong_width(given) }
}

fn has_singles_above<R: Float>(given: Guess<R>) -> bool {
    let Guess { array, order, stride } = given;
    let words = &words(array)[..array.len()];
    let singles = Guess::<f32> { array: bytemuck::cast_slice(words), order, stride };
    let upper = (0..order).map_while(|j| words.get(2 * j * stride..2 * (j * stride + j + 1)));
    width::look_like_singles(upper.flat_map(pairs)) || order > 3 && singles.is_plainly_symmetric()
}

fn has_wrong_width<R: Float>(given: Guess<R>) -> bool {
    let Guess { array, order, stride } = given;
    let words = &words(array)[..array.len()];
    if R::BITS == 32 {
        // The lower triangle's columns, read as 8-byte reals, as far as they lie within the array.
        let columns = (0..order).map_while(|j| {
            words.get(2 * (j * stride + j)..words.len().min(2 * (j * stride + order)))
        });
        // With N = 2, or a lower bidiagonal array, zero elements could produce the alternating pattern by chance.
        let is_beyond_bidiagonal = given
            .mirrored()
            .any(|(row, column, lower, upper)| upper != 0.0 || (row > column + 1 && lower != 0.0));
        // An unfilled upper triangle could produce the pattern too. In that case require a nonzero low word, or
        // 8-byte reals that are clearly lower triangular.
        let doubles = Guess::<Unaligned> {
            array: bytemuck::cast_slice(&words[..words.len() / 2 * 2]),
            order,
            stride,
        };
        let is_clear = !given.is_upper_unfilled()
            || columns.clone().flat_map(pairs).any(|(low, _)| low != 0)
            || doubles.is_plainly_lower() && doubles.has_empty_padding();
        return order > 2
            && is_beyond_bidiagonal
            && is_clear
            && width::look_like_doubles(columns.flat_map(pairs));
    }
    let singles = Guess::<f32> { array: bytemuck::cast_slice(words), order, stride };
    let columns = (0..order).map(|j| {
        &words[(j * stride + j).next_multiple_of(2).min(j * stride + order)..j * stride + order]
    });
    // A correct caller need fill only the lower triangle, so use other elements as evidence only if the upper
    // triangle is filled and disagrees with the lower.
    let is_filled = given.first_disagreement().is_some() && !given.is_upper_unfilled();
    let lower = (0..order).map(|j| width::words(&array[j * stride + j..j * stride + order]));
    let is_in_reach = |column: &&[u32]| column.as_ptr_range().end <= words.as_ptr_range().end;
    width::look_like_singles(lower.take_while(is_in_reach).flat_map(pairs))
        || is_filled
            && ((order > 2 && singles.is_plainly_symmetric())
                || width::look_like_singles(columns.flat_map(pairs)))
}
