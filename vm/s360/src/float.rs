//! Hexadecimal floating point, as revised in 1968. Results are truncated, never rounded.
//!
//! ```text
//! bit 0     1-7                    8-63
//!     sign  64 + a power of 16     a fraction of 14 hexadecimal digits
//! ```
//!
//! A short number is held as a long one whose low 32 bits are zero.

use std::cmp::Ordering;

use crate::Exception;

/// The sign bit.
pub const SIGN: u64 = 1 << 63;
/// The bits of the fraction.
pub const FRACTION: u64 = (1 << 56) - 1;
/// The bits of a long number.
pub const LONG: u64 = u64::MAX;
/// The bits of a short number.
pub const SHORT: u64 = u64::MAX << 32;

const BIAS: i32 = 64;

/// A result as it is when its exception interrupts. One that the program mask hides makes it true zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The number.
    pub bits: u64,
    /// Exponent overflow, exponent underflow or significance.
    pub exception: Option<Exception>,
}

const ZERO: Outcome = Outcome { bits: 0, exception: None };

#[inline(always)]
fn characteristic(number: u64) -> i32 {
    (number >> 56 & 0x7F) as i32
}

#[inline(always)]
fn assemble(sign: u64, characteristic: i32, fraction: u64) -> Outcome {
    let bits = sign & SIGN | (characteristic as u64 & 0x7F) << 56 | fraction;
    if (0..128).contains(&characteristic) {
        return Outcome { bits, exception: None };
    }
    std::hint::cold_path();
    let exception =
        if characteristic < 0 { Exception::ExponentUnderflow } else { Exception::ExponentOverflow };
    Outcome { bits, exception: Some(exception) }
}

/// Normalizes a nonzero fraction that has a guard digit below it and may have a carry above it.
#[inline(always)]
fn normalize(sign: u64, characteristic: i32, guarded: u64, precision: u64) -> Outcome {
    let zeros = guarded.leading_zeros() / 4;
    assemble(sign, characteristic + 1 - zeros as i32, guarded << (4 * zeros) >> 8 & precision)
}

/// The characteristic and fraction of a nonzero number, with no leading zero digit.
#[inline(always)]
fn prenormalize(number: u64) -> (i32, u64) {
    let fraction = number & FRACTION;
    if fraction >> 52 != 0 {
        return (characteristic(number), fraction);
    }
    std::hint::cold_path();
    let zeros = fraction.leading_zeros() / 4 - 2;
    (characteristic(number) - zeros as i32, fraction << (4 * zeros))
}

/// The larger characteristic, and the signed sum of the fractions with one guard digit.
#[inline(always)]
fn intermediate_sum(first: u64, second: u64, precision: u64) -> (i32, i64) {
    let larger = characteristic(first).max(characteristic(second));
    let aligned = |number: u64| {
        let shift = (4 * (larger - characteristic(number))).min(63);
        let magnitude = ((number & FRACTION) << 4 >> shift & precision) as i64;
        if number & SIGN == 0 { magnitude } else { -magnitude }
    };
    (larger, aligned(first) + aligned(second))
}

#[inline(always)]
fn insignificant(characteristic: i32) -> Outcome {
    Outcome { bits: (characteristic as u64) << 56, exception: Some(Exception::Significance) }
}

/// The normalized sum, at the precision [`SHORT`] or [`LONG`].
#[inline(always)]
pub fn add(first: u64, second: u64, precision: u64) -> Outcome {
    match intermediate_sum(first, second, precision) {
        (larger, 0) => insignificant(larger),
        (larger, sum) => normalize(sum as u64, larger, sum.unsigned_abs(), precision),
    }
}

/// The sum with its leading zeros kept.
pub fn add_unnormalized(first: u64, second: u64, precision: u64) -> Outcome {
    let (larger, sum) = intermediate_sum(first, second, precision);
    let carry = (sum.unsigned_abs() >> 60) as i32;
    match sum.unsigned_abs() >> (4 + 4 * carry) & precision {
        0 => insignificant(larger),
        fraction => assemble(sum as u64, larger + carry, fraction),
    }
}

/// Numbers are equal if their difference is zero, guard digit included.
#[inline(always)]
pub fn compare(first: u64, second: u64, precision: u64) -> Ordering {
    intermediate_sum(first, second ^ SIGN, precision).1.cmp(&0)
}

/// The product, which is long whatever its factors are.
#[inline(always)]
pub fn multiply(first: u64, second: u64) -> Outcome {
    if first & FRACTION == 0 || second & FRACTION == 0 {
        return ZERO;
    }
    let ((left_power, left), (right_power, right)) = (prenormalize(first), prenormalize(second));
    let product = ((u128::from(left << 8) * u128::from(right << 8)) >> 64) as u64;
    let is_normal = product >> 60 != 0;
    let fraction = if is_normal { product >> 8 } else { product >> 4 };
    assemble(first ^ second, left_power + right_power - BIAS - i32::from(!is_normal), fraction)
}

/// The quotient, unless the divisor is zero.
pub fn divide(dividend: u64, divisor: u64, precision: u64) -> Option<Outcome> {
    if divisor & FRACTION == 0 {
        return None;
    }
    if dividend & FRACTION == 0 {
        return Some(ZERO);
    }
    let ((upper_power, upper), (lower_power, lower)) = (prenormalize(dividend), prenormalize(divisor));
    let guarded = ((u128::from(upper) << 60) / u128::from(lower)) as u64;
    Some(normalize(dividend ^ divisor, upper_power - lower_power + BIAS, guarded, precision))
}

/// Half a number, normalized.
pub fn halve(number: u64, precision: u64) -> Outcome {
    match number & FRACTION {
        0 => ZERO,
        fraction => normalize(number, characteristic(number), fraction << 3, precision),
    }
}

/// The nearest IEEE double.
pub fn to_f64(number: u64) -> f64 {
    let magnitude = (number & FRACTION) as f64 * 2_f64.powi(4 * (characteristic(number) - BIAS) - 56);
    if number & SIGN == 0 { magnitude } else { -magnitude }
}

/// The same value, since 14 digits hold 53 bits: zero if it is too small, and none if too large.
pub fn from_f64(real: f64) -> Option<u64> {
    let bits = real.to_bits();
    // The real is its 53 bits, as a fraction, times two to this power.
    let power = (bits >> 52 & 0x7FF) as i32 - 1022;
    let digits = (power + 3).div_euclid(4);
    let fraction = (bits & ((1 << 52) - 1) | 1 << 52) << (3 - (4 * digits - power));
    in_range(assemble(bits, digits + BIAS, fraction))
}

/// A result as it is with a program mask of zero. There is none after an overflow.
pub fn in_range(outcome: Outcome) -> Option<u64> {
    match outcome.exception {
        None => Some(outcome.bits),
        Some(Exception::ExponentOverflow) => None,
        Some(_) => Some(0),
    }
}

/// The number nearest to a decimal one such as `12.5E-3`: zero if it is too small, and none if too large.
pub fn from_decimal(text: &str) -> Option<u64> {
    let (mantissa, exponent) = text.split_once('E').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mut tens = exponent.parse::<f64>().ok()? - fraction.len() as f64;
    // The value is `bits` times 16↑`sixteens` times 10↑`tens`. Over 100 bits are kept throughout.
    let (mut bits, mut sixteens) = (0_u128, 0);
    for digit in whole.chars().chain(fraction.chars()).map(|digit| digit.to_digit(10)) {
        let digit = u128::from(digit?);
        (bits, tens) = if bits >> 116 == 0 { (10 * bits + digit, tens) } else { (bits, tens + 1.0) };
    }
    if bits == 0 {
        return Some(0);
    }
    // Beyond this it is out of range, whatever its digits.
    for _ in 0..tens.abs().min(200.0) as u32 {
        let zeros = (bits.leading_zeros() / 4) as i32 - 1;
        bits = if zeros < 0 { bits >> 4 } else { bits << (4 * zeros) };
        (bits, sixteens) = (if tens > 0.0 { bits * 10 } else { bits / 10 }, sixteens - zeros);
    }
    let zeros = bits.leading_zeros() / 4;
    let rounded = ((bits << (4 * zeros) >> 71) as u64).div_ceil(2);
    in_range(normalize(0, BIAS + sixteens + 32 - zeros as i32, rounded << 4, LONG))
}

/// A number without its places behind the point.
pub fn truncate(number: u64) -> u64 {
    let kept = number & !(FRACTION >> (4 * (characteristic(number) - BIAS).clamp(0, 14)));
    if kept & FRACTION == 0 { 0 } else { kept }
}

/// The low 32 bits of a number's whole magnitude.
pub fn low_word(number: u64) -> u32 {
    let (fraction, places) = (number & FRACTION, 4 * (characteristic(number) - BIAS) - 56);
    (if places < 0 {
        fraction.unbounded_shr(places.unsigned_abs())
    } else {
        fraction.unbounded_shl(places as u32)
    }) as u32
}
