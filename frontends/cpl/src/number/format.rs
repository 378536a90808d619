//! Numbers as `Write`, `Print` and `Printd` show them.
//!
//! Digits are those of the exact binary value, rounded once, ties to even, as in C.

use std::fmt;

use super::float::Float;
use super::{Double, Number, NumberError, Result};

/// The significant digits of a real and of a double: those of Atlas (section 3).
const REAL_DIGITS: usize = 12;
const DOUBLE_DIGITS: usize = 24;

/// The most digits `Printd` may be asked for on either side of the point. It is
/// more than any number has, and keeps a wrong argument from filling the memory.
pub(super) const MAX_PRINTD_DIGITS: i64 = 10_000;

/// Every real is written exactly by this many digits before and after the point.
/// The first is always 0, to take a carry.
const WHOLE_PLACES: usize = 310;
const FRACTION_PLACES: usize = 1074;

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Real(x) => general(formatter, x.into(), REAL_DIGITS),
            Self::Double(x) => general(formatter, x, DOUBLE_DIGITS),
            _ => write!(formatter, "({}, {})", self.real_part(), self.imaginary_part()),
        }
    }
}

impl Number {
    /// `Printd[x, before, after]`: `after` decimals, in a field with room for a
    /// sign and `before` digits ahead of the point.
    pub fn fixed(self, before: i64, after: i64) -> Result<String> {
        let value = self.to_double()?;
        if !(0..=MAX_PRINTD_DIGITS).contains(&after) || before > MAX_PRINTD_DIGITS {
            return Err(NumberError::Domain(
                "Printd writes from 0 to 10000 digits on each side of the point",
            ));
        }
        let width = (before.saturating_add(1) + if after > 0 { after + 1 } else { 0 }).max(0) as usize;
        let after = after as usize;
        let digits = if value.low() == 0.0 {
            format!("{:.after$}", value.high().abs())
        } else {
            let digits = rounded(exact_digits(value), WHOLE_PLACES + after);
            let (whole, fraction) = digits.split_at(WHOLE_PLACES);
            let first = whole.find(|digit| digit != '0').unwrap_or(WHOLE_PLACES - 1);
            format!("{}{}{fraction}", &whole[first..], if after > 0 { "." } else { "" })
        };
        Ok(format!("{:>width$}", format!("{}{digits}", sign(value))))
    }
}

fn sign(value: Double) -> &'static str {
    if value.high() < 0.0 { "-" } else { "" }
}

/// C's `%.*g`, with a bare exponent after a star.
fn general(formatter: &mut fmt::Formatter<'_>, value: Double, precision: usize) -> fmt::Result {
    /// Whole numbers below this are written in full at either precision.
    const SHORT: f64 = 1e12;
    if value.is_whole() && value.high().abs() < SHORT {
        return write!(formatter, "{}", value.high() as i64);
    }
    if !value.is_finite() {
        return write!(formatter, "{}", value.high());
    }
    let (digits, exponent) = significant(value, precision);
    let digits = digits.trim_end_matches('0');
    formatter.write_str(sign(value))?;
    match exponent {
        -4..0 => write!(formatter, "0.{digits:0>0$}", digits.len() + (-exponent - 1) as usize),
        0.. if (exponent as usize) < precision => with_point(formatter, digits, exponent as usize + 1),
        _ => with_point(formatter, digits, 1).and_then(|()| write!(formatter, "*{exponent}")),
    }
}

fn with_point(formatter: &mut fmt::Formatter<'_>, digits: &str, whole: usize) -> fmt::Result {
    match digits.split_at_checked(whole) {
        Some((before, after)) if !after.is_empty() => write!(formatter, "{before}.{after}"),
        _ => write!(formatter, "{digits:0<whole$}"),
    }
}

/// The leading digits of a number that is not zero, and the power of ten of the first.
fn significant(value: Double, precision: usize) -> (String, i32) {
    if value.low() == 0.0 {
        let text = format!("{:.*e}", precision - 1, value.high().abs());
        let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        return (digits.replace('.', ""), exponent.parse().unwrap_or(0));
    }
    let exact = exact_digits(value);
    let zeros = exact.iter().take_while(|&&digit| digit == 0).count();
    let digits = rounded(exact, zeros + precision);
    let leading = digits.trim_start_matches('0');
    (leading.to_owned(), WHOLE_PLACES as i32 - 1 - (digits.len() - leading.len()) as i32)
}

/// Every decimal digit of the magnitude, found by adding or subtracting those of its two parts.
fn exact_digits(value: Double) -> Vec<u8> {
    let digits_of = |part: f64| -> Vec<u8> {
        let text = format!("{:01$.FRACTION_PLACES$}", part.abs(), WHOLE_PLACES + 1 + FRACTION_PLACES);
        text.bytes().filter(u8::is_ascii_digit).map(|digit| digit - b'0').collect()
    };
    let direction = if (value.high() < 0.0) == (value.low() < 0.0) { 1 } else { -1 };
    let mut digits = digits_of(value.high());
    let mut carry = 0;
    for (digit, low) in digits.iter_mut().zip(digits_of(value.low())).rev() {
        let sum = i32::from(*digit) + direction * i32::from(low) + carry;
        (*digit, carry) = (sum.rem_euclid(10) as u8, sum.div_euclid(10));
    }
    digits
}

/// The first `kept` digits, rounded, as text. At least one is kept.
fn rounded(mut digits: Vec<u8>, kept: usize) -> String {
    let goes_up = match digits.get(kept..) {
        Some([5, rest @ ..]) => digits[kept - 1] % 2 == 1 || rest.iter().any(|&digit| digit != 0),
        Some([next, ..]) => *next > 5,
        _ => false,
    };
    digits.resize(kept, 0);
    if goes_up && let Some(last) = digits.iter().rposition(|&digit| digit != 9) {
        digits[last] += 1;
        digits[last + 1..].fill(0);
    }
    digits.into_iter().map(|digit| char::from(b'0' + digit)).collect()
}
