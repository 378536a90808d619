//! Floating point: a 39-bit fraction in two's complement, then a 9-bit power of 2.
//!
//! ```text
//! A: [sign . fraction:23]   B: [fraction:15 | exponent:9]
//! ```

use crate::arithmetic::{halves, pair};
use crate::word::{EXPONENT_MASK, WORD_MASK, exponent, signed};

/// The bits of a fraction after its sign.
const PLACES: i32 = 38;

/// Extra low bits, enough that an inexact result is never taken for a tie.
const GUARD: i32 = 80;

/// Exactly `digits × 2↑scale`, or for a quotient as near as the guard bits allow.
#[derive(Clone, Copy)]
pub struct Float {
    digits: i128,
    scale: i32,
}

impl Float {
    pub fn of_words(a: u32, b: u32) -> Self {
        let digits = i128::from((pair(a, b) << 16) as i64 >> 25);
        // Words need not be normalized, and the guard bits are counted from a full fraction.
        let spare = (digits.unsigned_abs().leading_zeros() as i32 - (128 - PLACES)).clamp(0, PLACES);
        Self { digits: digits << spare, scale: exponent(b) - PLACES - spare }
    }

    pub fn of_integer(word: u32) -> Self {
        Self { digits: signed(word).into(), scale: 0 }
    }

    /// Towards zero, cut to a word.
    pub fn to_integer(self) -> u32 {
        let magnitude = self.digits.unsigned_abs();
        let whole = if self.scale < 0 {
            magnitude.unbounded_shr(self.scale.unsigned_abs())
        } else {
            magnitude.unbounded_shl(self.scale as u32)
        } as u32;
        (if self.digits < 0 { whole.wrapping_neg() } else { whole }) & WORD_MASK
    }

    pub fn negated(self) -> Self {
        Self { digits: -self.digits, ..self }
    }

    pub fn plus(self, other: Self) -> Self {
        let is_larger = other.digits == 0 || (self.digits != 0 && self.scale >= other.scale);
        let (large, small) = if is_larger { (self, other) } else { (other, self) };
        // One that is smaller still cannot change the rounded sum.
        let gap = (large.scale - small.scale).clamp(0, GUARD);
        Self { digits: (large.digits << gap) + small.digits, scale: large.scale - gap }
    }

    pub fn times(self, other: Self) -> Self {
        Self { digits: self.digits * other.digits, scale: self.scale + other.scale }
    }

    pub fn over(self, other: Self) -> Option<Self> {
        let dividend = self.digits << GUARD;
        let quotient = dividend.checked_div(other.digits)?;
        let inexact = if dividend % other.digits == 0 { 0 } else { quotient.signum() };
        Some(Self { digits: 2 * quotient + inexact, scale: self.scale - other.scale - GUARD - 1 })
    }

    /// Normalized and rounded to nearest, ties to even. `None` on overflow; an underflow is zero.
    pub fn to_words(self) -> Option<(u32, u32)> {
        let magnitude = self.digits.unsigned_abs();
        let excess = 128 - magnitude.leading_zeros() as i32 - PLACES;
        let mut fraction = match excess {
            ..=0 => magnitude << -excess,
            _ => (magnitude + (1 << (excess - 1)) - 1 + (magnitude >> excess & 1)) >> excess,
        } as i64;
        let mut power = self.scale + excess + PLACES;
        // In two's complement 1 is not a fraction, but −1 is, and −1/2 is not normal.
        match (self.digits < 0, fraction) {
            (false, one) if one == 1 << PLACES => (fraction, power) = (one / 2, power + 1),
            (true, half) if half == 1 << (PLACES - 1) => (fraction, power) = (half * 2, power - 1),
            _ => {}
        }
        let fraction = if self.digits < 0 { -fraction } else { fraction };
        match power {
            _ if fraction == 0 => Some((0, 0)),
            ..-256 => Some((0, 0)),
            256.. => None,
            _ => Some(halves((fraction << 9) as u64 | u64::from(power as u32 & EXPONENT_MASK))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn float(whole: i32) -> Float {
        let (a, b) = Float::of_integer(whole as u32 & WORD_MASK).to_words().unwrap();
        Float::of_words(a, b)
    }

    #[test]
    fn results_are_normalized_and_rounded() {
        assert_eq!(float(1).to_words(), Some((0o2000_0000, 1)));
        assert_eq!(float(-1).to_words(), Some((0o4000_0000, 0)));
        assert_eq!(float(1).over(float(3)).unwrap().to_words(), Some((0o2525_2525, 0o2525_3777)));
        assert_eq!(float(7).plus(float(7).negated()).to_words(), Some((0, 0)));
        assert_eq!(float(-7).times(float(100)).plus(float(0)).to_integer(), -700i32 as u32 & WORD_MASK);
        assert!(float(1).over(float(0)).is_none());
        assert_eq!(Float::of_words(0o2000_0000, 0o377).times(float(2)).to_words(), None);
    }
}
