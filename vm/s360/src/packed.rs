//! Packed decimal numbers: up to 31 digits of four bits, then a sign.
//!
//! Digits are worked on all at once in a `u128`, where they compare as the numbers do.

use crate::Exception;

const ONES: u128 = u128::MAX / 15;
const SIXES: u128 = 6 * ONES;
/// The nines of 31 digits.
const NINES: u128 = 9 * (ONES >> 4);
const TEN_TO_8: u64 = 100_000_000;
const TEN_TO_16: u128 = 10_000_000_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packed {
    /// Each is 0 to 9.
    pub digits: u128,
    pub is_negative: bool,
}

/// Whether a sign code, which is 10 or more, means minus.
pub const fn is_minus(sign: u8) -> bool {
    sign == 0xB || sign == 0xD
}

impl Packed {
    /// The number in a field, which is given as a big-endian integer.
    #[inline(always)]
    pub fn from_field(field: u128) -> Result<Self, Exception> {
        let (digits, sign) = (field >> 4, field as u8 & 15);
        let is_any_above_nine = digits >> 3 & (digits >> 2 | digits >> 1) & ONES != 0;
        if is_any_above_nine || sign < 10 {
            return Err(Exception::Data);
        }
        Ok(Self { digits, is_negative: is_minus(sign) })
    }

    /// The low 31 digits, with the sign C or D.
    #[inline(always)]
    pub fn field(self) -> u128 {
        self.digits << 4 | (0xC + u128::from(self.is_negative))
    }

    /// Whether a field of so many bytes holds every digit.
    #[inline(always)]
    pub fn fits(self, length: u32) -> bool {
        self.digits >> (8 * length - 4) == 0
    }

    /// A magnitude of up to 32 digits.
    #[inline(always)]
    pub fn new(magnitude: u128, is_negative: bool) -> Self {
        let digits = if magnitude < TEN_TO_16 {
            spread(magnitude as u64).into()
        } else {
            u128::from(spread((magnitude / TEN_TO_16) as u64)) << 64
                | u128::from(spread((magnitude % TEN_TO_16) as u64))
        };
        Self { digits, is_negative }
    }

    #[inline(always)]
    pub fn magnitude(self) -> u128 {
        u128::from(gather((self.digits >> 64) as u64)) * TEN_TO_16 + u128::from(gather(self.digits as u64))
    }

    pub fn value(self) -> i128 {
        let magnitude = self.magnitude() as i128;
        if self.is_negative { -magnitude } else { magnitude }
    }

    /// A number that is ordered as the value is, with one zero.
    #[inline(always)]
    pub fn rank(self) -> i128 {
        if self.is_negative { -(self.digits as i128) } else { self.digits as i128 }
    }

    /// The sum, which may have 32 digits.
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        if self.is_negative == other.is_negative {
            return Self { digits: add_digits(self.digits, other.digits, 0), ..self };
        }
        let (larger, smaller) = if self.digits < other.digits { (other, self) } else { (self, other) };
        let complemented = add_digits(larger.digits, NINES - smaller.digits, 1);
        Self { digits: complemented & u128::MAX >> 4, ..larger }
    }
}

/// Six is added to each of the 31 digits so that it carries at ten, and taken back where it did not.
#[inline(always)]
fn add_digits(first: u128, second: u128, carry: u128) -> u128 {
    let biased = first + (SIXES >> 4);
    let sum = biased + second + carry;
    let uncarried = !(sum ^ biased ^ second) & ONES << 4;
    sum - (uncarried >> 2 | uncarried >> 3)
}

/// Sixteen digits as a binary number. Each step joins neighbours.
#[inline(always)]
fn gather(digits: u64) -> u64 {
    let pairs = digits - 6 * (digits >> 4 & 0x0F0F_0F0F_0F0F_0F0F);
    let fours = pairs - (256 - 100) * (pairs >> 8 & 0x00FF_00FF_00FF_00FF);
    let eights = fours - (65_536 - 10_000) * (fours >> 16 & 0x0000_FFFF_0000_FFFF);
    (eights >> 32) * TEN_TO_8 + (eights & 0xFFFF_FFFF)
}

/// A binary number below 10↑16 as digits. Each step splits every part, dividing by a multiplication.
#[inline(always)]
fn spread(number: u64) -> u64 {
    let eight_digits = |number: u64| {
        let fours = (number / 10_000) << 32 | (number % 10_000);
        let pairs = fours + (65_536 - 100) * ((fours * 5243) >> 19 & 0x7F_0000_007F);
        let digits = pairs + 6 * ((pairs * 103) >> 10 & 0x000F_000F_000F_000F);
        let joined = (digits | digits >> 8) & 0xFFFF_0000_FFFF;
        (joined | joined >> 16) & 0xFFFF_FFFF
    };
    eight_digits(number / TEN_TO_8) << 32 | eight_digits(number % TEN_TO_8)
}
