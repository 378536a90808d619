//! Decimal numbers as fixed point, floating point, packed and zoned bytes.
//!
//! Conversion is exact, and then rounds by adding one in the first bit that is lost.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use crate::report::{Problem, Result};
use crate::text::Cursor;

/// The most digits in a number, and the largest power of ten or two that may scale it.
/// Both are far beyond any format, and bound the size of the exact arithmetic.
const MAX_DIGITS: usize = 400;

/// What is added to a power of 16 to make a characteristic.
const EXCESS: i64 = 64;

/// The hexadecimal digits in the fraction of a long number, and so in each half of an extended one.
const LONG_DIGITS: usize = 14;

/// `digits` times ten to the `exponent`.
pub struct Decimal {
    written: String,
    is_negative: bool,
    digits: Vec<u8>,
    exponent: i64,
}

impl Decimal {
    pub fn parse(written: &str, may_have_exponent: bool) -> Result<Self> {
        let wrong = || match written {
            "" => Problem::new("a number is missing"),
            _ => Problem::new(format!("`{written}` is not a decimal number")).at(written),
        };
        let compact = written.replace(' ', "");
        let mut cursor = Cursor::new(&compact);
        let is_negative = cursor.minus();
        let whole = cursor.take_while(|byte| byte.is_ascii_digit());
        let fraction = if cursor.eat(".") { cursor.take_while(|byte| byte.is_ascii_digit()) } else { "" };
        let mut exponent = -(fraction.len() as i64);
        if may_have_exponent && cursor.eat("E") {
            let sign = if cursor.minus() { -1 } else { 1 };
            exponent += sign * i64::from(cursor.decimal()?.ok_or_else(wrong)?);
        }
        let digits: Vec<u8> = whole.bytes().chain(fraction.bytes()).map(|digit| digit - b'0').collect();
        if !cursor.is_done() || digits.is_empty() {
            return Err(wrong());
        }
        if digits.len() > MAX_DIGITS {
            return Err(format!("a number has more than {MAX_DIGITS} digits").into());
        }
        Ok(Self { written: written.to_owned(), is_negative, digits, exponent })
    }

    /// The digits behind the point.
    pub fn places(&self) -> i32 {
        -self.exponent as i32
    }

    fn sign(&self) -> u8 {
        if self.is_negative { 0xD } else { 0xC }
    }

    pub fn packed(&self) -> Vec<u8> {
        let halves = [&self.digits[..], &[self.sign()]].concat();
        halves.rchunks(2).rev().map(|pair| pair.iter().fold(0, |byte, half| byte << 4 | half)).collect()
    }

    pub fn zoned(&self) -> Vec<u8> {
        let zone = |index: usize| if index + 1 == self.digits.len() { self.sign() } else { 0xF };
        self.digits.iter().enumerate().map(|(index, digit)| zone(index) << 4 | digit).collect()
    }

    fn problem(&self, what: &str) -> Problem {
        Problem::new(format!("{} {what}", self.written)).at(&self.written)
    }

    /// Its size times ten to the `exponent`, as a numerator and a denominator.
    fn ratio(&self, exponent: i64) -> Result<(UBig, UBig)> {
        let exponent = self.exponent + exponent;
        if exponent.unsigned_abs() > 2 * MAX_DIGITS as u64 {
            return Err(self.problem("has an exponent that is out of range"));
        }
        let number = self.digits.iter().fold(UBig::ZERO, |number, &digit| number * 10_u8 + digit);
        let power = UBig::from(10_u8).pow(exponent.unsigned_abs() as usize);
        Ok(if exponent < 0 { (number, power) } else { (number * power, UBig::ONE) })
    }

    /// The nearest integer to it times two to the `scale`.
    pub fn fixed(&self, scale: i64, exponent: i64) -> Result<i128> {
        if scale.unsigned_abs() > MAX_DIGITS as u64 {
            return Err(format!("the scale {scale} is out of range").into());
        }
        let size = (halves(&self.ratio(exponent)?, scale) + 1_u8) >> 1;
        let size =
            i128::from(u64::try_from(size).map_err(|_| self.problem("does not fit into a doubleword"))?);
        Ok(if self.is_negative { -size } else { size })
    }

    /// `length` bytes of hexadecimal floating point, whose fraction starts with `scale` zeros.
    pub fn floating(&self, scale: i64, exponent: i64, length: usize) -> Result<Vec<u8>> {
        let digits = 2 * (length - 1 - usize::from(length > 8)) as i64;
        if scale < 0 || scale >= digits.max(1) {
            return Err(format!("the scale {scale} leaves no digit of the fraction").into());
        }
        let ratio = self.ratio(exponent)?;
        let (mut fraction, mut power) = (0, -EXCESS);
        if ratio.0 != UBig::ZERO {
            // An estimate that is never too high, and at most two too low.
            power = (ratio.0.bit_len() as i64 - ratio.1.bit_len() as i64).div_euclid(4);
            let rounded = |power: i64| (halves(&ratio, 4 * (digits - scale - power)) + 1_u8) >> 1;
            while rounded(power).bit_len() as i64 > 4 * (digits - scale) {
                power += 1;
            }
            fraction = u128::try_from(rounded(power)).unwrap_or_default();
            power += scale;
        }
        if !(-EXCESS..EXCESS).contains(&power) {
            return Err(self.problem("is outside the range of floating point, about 5.4E-79 to 7.2E75"));
        }
        let lead = |power: i64| u8::from(self.is_negative) << 7 | (power + EXCESS) as u8 & 0x7F;
        let mut bytes = fraction.to_be_bytes()[16 - digits as usize / 2..].to_vec();
        bytes.insert(0, lead(power));
        if length > 8 {
            bytes.insert(8, lead(if fraction == 0 { power } else { power - LONG_DIGITS as i64 }));
        }
        Ok(bytes)
    }
}

/// How many halves there are in a ratio times two to the `shift`.
fn halves((numerator, denominator): &(UBig, UBig), shift: i64) -> UBig {
    let distance = (shift + 1).unsigned_abs() as usize;
    if shift + 1 < 0 { numerator / (denominator << distance) } else { (numerator << distance) / denominator }
}
