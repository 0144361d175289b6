//! Detects from the bit patterns whether an array holds 8-byte reals in place of 4-byte ones, or vice versa.
//!
//! Seen as 4-byte words, 8-byte reals alternate between a *high* word that looks like an ordinary 4-byte real, and a
//! *low* word of trailing digits, which is either nearly all zeros or random. True 4-byte data has no such
//! alternation. Each test requires enough evidence to make a false alarm unlikely.

use crate::float::Float;
use crate::runtime::Line;

/// The position of the low word in a pair.
const LOW: usize = if cfg!(target_endian = "little") { 0 } else { 1 };

pub fn report<R: Float>(routine: &str, array: &str) {
    let is_univac = ["TRIDMX", "QR"].contains(&routine.trim_start_matches('D'));
    let is_lapack = routine.contains("EV") || routine.contains("GV");
    let advice = match (R::BITS, routine) {
        (32, _) if is_univac => {
            "if the program is built with 8-byte REAL, link -lmathpack_r8; if it uses DOUBLE PRECISION, call DTRIDMX, DQR and DTRANSF"
        }
        _ if is_univac => {
            "for 4-byte REAL, call TRIDMX, QR and TRANSF and link -lmathpack, not -lmathpack_r8"
        }
        (_, "SHOUSEHOLDER") => "call HOUSEHOLDER",
        (_, "HOUSEHOLDER") => "call SHOUSEHOLDER",
        (64, _) if routine.ends_with("SF") || routine.starts_with("DGV") => {
            "call the routine without the D"
        }
        (32, _) if is_lapack => "call the routine that begins with D",
        _ if is_lapack => "call the routine that begins with S",
        _ => "build the program with -fdefault-real-8, or keep its own 4-byte routine",
    };
    let (expected, found) = (R::BITS / 8, 12 - R::BITS / 8);
    Line::new(format_args!("{routine}: check: {array} looks like {found}-byte reals, but this routine takes {expected}-byte reals: {advice}")).print();
}

/// The array as 4-byte words.
pub fn words<R: Float>(array: &[R]) -> &[u32] {
    bytemuck::cast_slice(array)
}

fn exponent(word: u32) -> i32 {
    (word >> 23 & 0xff) as i32 - 127
}

/// Whether only the top 3 bits of a low word may be set, as in an `f32` converted to `f64`.
fn is_nearly_empty(low: u32) -> bool {
    low << 3 == 0
}

/// The `(low, high)` words of the whole pairs in `words`.
pub fn pairs(words: &[u32]) -> impl Iterator<Item = (u32, u32)> + Clone {
    words.chunks_exact(2).map(|pair| (pair[LOW], pair[1 - LOW]))
}

/// Whether pairs of 4-byte reals are more likely single 8-byte reals.
pub fn look_like_doubles(pairs: impl Iterator<Item = (u32, u32)>) -> bool {
    /// A high word whose `f32` exponent is within ±8 belongs to an `f64` from about 1e-20 to 1e20 in magnitude.
    const ORDINARY: i32 = 8;
    /// A word whose `f32` exponent is beyond ±40 is *wild*: unlikely in true 4-byte data beside ordinary numbers.
    const WILD: i32 = 40;
    let (mut count, mut huge, mut wild, mut ordinary) = (0, 0, 0, 0);
    for (low, high) in pairs.filter(|&(low, high)| (low | high) << 1 != 0) {
        if exponent(high).abs() > ORDINARY {
            return false;
        }
        count += 1;
        huge += usize::from(!is_nearly_empty(low) && exponent(low) > WILD);
        if low << 1 != 0 {
            *(if exponent(low).abs() > WILD { &mut wild } else { &mut ordinary }) += 1;
        }
    }
    // Two thirds of random words are wild. A tiny word may be a true small element, so also require a huge word, or
    // else at least three pairs and no ordinary low word.
    count >= 2
        && (wild + ordinary == 0
            || (2 * wild > ordinary && (huge > 0 || (ordinary == 0 && count >= 3))))
}

/// Whether supposed 8-byte reals are more likely pairs of 4-byte reals: their low words, which should be random,
/// consistently look like numbers of the same magnitude as the high words.
pub fn look_like_singles(pairs: impl Iterator<Item = (u32, u32)> + Clone) -> bool {
    /// A random word's exponent is within this distance of a given exponent with probability 1/10: about 3 bits.
    const NEAR: i32 = 12;
    /// The evidence required, in bits: the odds of a false alarm are about 2^-24.
    const ENOUGH: u32 = 24;
    let highs = pairs.clone().map(|(_, high)| high).filter(|high| high << 1 != 0);
    let Some(typical) = highs.map(exponent).max() else { return false };
    let (mut evidence, mut seen, mut seen_count) = (0, [0; ENOUGH as usize], 0);
    for (low, high) in pairs.filter(|&(low, _)| !is_nearly_empty(low)) {
        if (exponent(low) - typical + NEAR / 2).abs() > NEAR {
            return false;
        }
        // Two adjacent words that each end in 12 zero bits are strong evidence, every time they occur. Any other low
        // word counts only once, since it may come from a repeated 8-byte real.
        if low.trailing_zeros() >= 12 && high.trailing_zeros() >= 12 {
            evidence += ENOUGH / 2;
        } else if !seen[..seen_count].contains(&low) {
            seen[seen_count] = low;
            (seen_count, evidence) = (seen_count + 1, evidence + 3);
        }
        if evidence >= ENOUGH {
            return true;
        }
    }
    false
}

/// The first `array.len()` words, which lie within the caller's array whether its reals have 4 bytes or 8.
fn certain_words<R: Float>(array: &[R]) -> &[u32] {
    &words(array)[..array.len()]
}

pub fn is_wrong_in_packed<R: Float>(packed: &[R]) -> bool {
    /// Up to order 3 (6 elements), zero elements could produce the alternating pattern by chance.
    const FEWEST_WORDS: usize = 10;
    let pairs = pairs(certain_words(packed));
    packed.len() >= FEWEST_WORDS
        && if R::BITS == 32 {
            pairs.clone().filter(|pair| pair.1 != 0).count() >= 4 && look_like_doubles(pairs)
        } else {
            look_like_singles(pairs)
        }
}

/// Whether the reals seem to have the wrong size. `off_diagonal` starts at the second element of the caller's array.
pub fn is_wrong_in_tridiagonal<R: Float>(diagonal: &[R], off_diagonal: &[R]) -> bool {
    let on_diagonal = pairs(certain_words(diagonal));
    if R::BITS == 32 {
        let beside = pairs(words(off_diagonal).get(1..).unwrap_or_default());
        look_like_doubles(on_diagonal.clone()) && look_like_doubles(on_diagonal.chain(beside))
    } else {
        look_like_singles(
            on_diagonal.chain(pairs(&words(off_diagonal)[..off_diagonal.len().saturating_sub(1)])),
        )
    }
}
