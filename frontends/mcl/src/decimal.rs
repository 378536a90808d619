//! Reals of 18 decimal digits: PL/I's `float dec(18)`.
//!
//! Each operation is done with far more digits, and then rounded once, halves away from zero.

use std::cmp::Ordering;
use std::fmt;

use dashu_float::DBig;

const DIGITS: usize = 18;

/// Over twice [`DIGITS`], so that rounding a quotient or root twice is rounding it once.
const WORKING_DIGITS: usize = 60;

/// Enough for the whole quotient of the largest real by the smallest.
const REMAINDER_DIGITS: usize = 300;

/// A magnitude is below ten to this power, and 0 if it is below its reciprocal.
const RANGE: i64 = 128;

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undefined {
    Overflow,
    ZeroDivisor,
    NotReal,
}

type Result = std::result::Result<Decimal, Undefined>;

/// `digits × 10↑exponent`, where `digits` does not end in 0, and zero has exponent 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decimal {
    digits: i64,
    exponent: i32,
}

impl Decimal {
    const ZERO: Self = Self { digits: 0, exponent: 0 };

    /// `digits` has at most 18 that are not trailing zeros.
    pub fn new(mut digits: i64, mut exponent: i64) -> Result {
        if digits == 0 {
            return Ok(Self::ZERO);
        }
        while digits % 10 == 0 {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        match exponent + i64::from(digits.unsigned_abs().ilog10()) {
            power if power >= RANGE => Err(Undefined::Overflow),
            power if power < -RANGE => Ok(Self::ZERO),
            _ => Ok(Self { digits, exponent: exponent as i32 }),
        }
    }

    pub fn parts(self) -> (i64, i32) {
        (self.digits, self.exponent)
    }

    /// Reads a signed number such as `-1.5e3`, and says whether it had to be rounded.
    pub fn parse(text: &str) -> std::result::Result<(Self, bool), Undefined> {
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let huge = if exponent.starts_with('-') { i32::MIN } else { i32::MAX };
        let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        let digits: Vec<i64> = mantissa
            .chars()
            .filter_map(|digit| digit.to_digit(10).map(i64::from))
            .skip_while(|&digit| digit == 0)
            .collect();
        let (kept, lost) = digits.split_at(digits.len().min(DIGITS));
        let magnitude =
            kept.iter().fold(0, |sum, digit| sum * 10 + digit) + i64::from(lost.first() >= Some(&5));
        let exponent = i64::from(exponent.parse().unwrap_or(huge)) - places as i64 + lost.len() as i64;
        let number = Self::new(if text.starts_with('-') { -magnitude } else { magnitude }, exponent)?;
        Ok((number, lost.iter().any(|&digit| digit != 0)))
    }

    fn big(self, precision: usize) -> DBig {
        DBig::from_parts(self.digits.into(), self.exponent as isize).with_precision(precision).value()
    }

    fn rounded(big: DBig) -> Result {
        let (digits, exponent) = big.with_precision(DIGITS).value().into_repr().into_parts();
        Self::new(digits.try_into().map_err(|_| Undefined::Overflow)?, exponent as i64)
    }

    fn combine(self, other: Self, operation: impl FnOnce(DBig, DBig) -> DBig) -> Result {
        Self::rounded(operation(self.big(WORKING_DIGITS), other.big(WORKING_DIGITS)))
    }

    pub fn is_negative(self) -> bool {
        self.digits < 0
    }

    pub fn negated(self) -> Self {
        Self { digits: -self.digits, ..self }
    }

    pub fn plus(self, other: Self) -> Result {
        self.combine(other, |left, right| left + right)
    }

    pub fn times(self, other: Self) -> Result {
        self.combine(other, |left, right| left * right)
    }

    pub fn over(self, other: Self) -> Result {
        if other == Self::ZERO {
            Err(Undefined::ZeroDivisor)
        } else {
            self.combine(other, |left, right| left / right)
        }
    }

    /// The remainder that has the sign of `other`.
    pub fn modulo(self, other: Self) -> Result {
        if other == Self::ZERO {
            return Err(Undefined::ZeroDivisor);
        }
        let (dividend, divisor) = (self.big(REMAINDER_DIGITS), other.big(REMAINDER_DIGITS));
        let quotient = (&dividend / &divisor).floor().with_precision(REMAINDER_DIGITS).value();
        Self::rounded(dividend - divisor * quotient)
    }

    pub fn square_root(self) -> Result {
        if self.is_negative() {
            Err(Undefined::NotReal)
        } else {
            Self::rounded(self.big(WORKING_DIGITS).sqrt())
        }
    }

    pub fn power(self, exponent: Self) -> Result {
        let is_whole = exponent.exponent >= 0;
        match (self.digits.signum(), exponent.digits.signum()) {
            (_, 0) => return Self::new(1, 0),
            (0, 1) => return Ok(Self::ZERO),
            (0, _) => return Err(Undefined::ZeroDivisor),
            (-1, _) if !is_whole => return Err(Undefined::NotReal),
            _ => {}
        }
        let magnitude = Self { digits: self.digits.abs(), ..self }.big(WORKING_DIGITS);
        // A result far out of range would take long to find. Near 1, a double of the base would hide that.
        let logarithm = magnitude.ln() * exponent.big(WORKING_DIGITS);
        let result = match logarithm.to_f64().value() {
            400.0.. => return Err(Undefined::Overflow),
            ..-400.0 => Self::ZERO,
            // The last digits are noise, which must not decide a half that is exact.
            _ => Self::rounded(logarithm.exp().with_precision(WORKING_DIGITS - 10).value())?,
        };
        let is_odd = exponent.exponent == 0 && exponent.digits % 2 != 0;
        Ok(if self.is_negative() && is_odd { result.negated() } else { result })
    }

    pub fn compare(self, other: Self) -> Ordering {
        self.big(DIGITS).cmp(&other.big(DIGITS))
    }

    /// Towards zero; `None` beyond 64 bits.
    pub fn truncated(self) -> Option<i64> {
        let scale = 10i64.checked_pow(self.exponent.unsigned_abs());
        if self.exponent >= 0 {
            self.digits.checked_mul(scale?)
        } else {
            Some(scale.map_or(0, |scale| self.digits / scale))
        }
    }

    /// As [`parse`](Self::parse) and Rust's own numbers read it.
    pub fn scientific(self) -> String {
        format!("{}e{}", self.digits, self.exponent)
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, digits) =
            (if self.is_negative() { "-" } else { "" }, self.digits.unsigned_abs().to_string());
        let before = digits.len() as i32 + self.exponent;
        let fraction = if digits.len() > 1 { &digits[1..] } else { "0" };
        match before {
            ..=-6 | 19.. => write!(formatter, "{sign}{}.{fraction}e{:+}", &digits[..1], before - 1),
            -5..=0 => write!(formatter, "{sign}0.{}{digits}", "0".repeat(-before as usize)),
            _ if self.exponent >= 0 => {
                write!(formatter, "{sign}{digits}{}.0", "0".repeat(self.exponent as usize))
            }
            _ => write!(formatter, "{sign}{}.{}", &digits[..before as usize], &digits[before as usize..]),
        }
    }
}
