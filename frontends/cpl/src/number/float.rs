//! What `real` and `double` have in common, so that each formula is written once.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Complex, Double};

/// A floating type whose operations may give infinities, for the caller to notice.
pub trait Float:
    Copy
    + PartialOrd
    + From<f64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// The nearest `f64`.
    fn nearest(self) -> f64;

    /// The square root of a number that is not negative.
    fn root(self) -> Self;

    /// Neither infinite nor undefined.
    fn is_finite(self) -> bool;

    /// Zero of either sign.
    fn is_zero(self) -> bool {
        self.nearest() == 0.0
    }

    /// The absolute value.
    fn magnitude(self) -> Self {
        if self.nearest() < 0.0 { -self } else { self }
    }

    /// `self × 2↑exponent`, in steps because that power may itself be out of range.
    fn scaled(self, exponent: i32) -> Self {
        let third = exponent / 3;
        [third, third, exponent - 2 * third]
            .into_iter()
            .fold(self, |value, step| value * 2f64.powi(step).into())
    }
}

impl Float for f64 {
    fn nearest(self) -> f64 {
        self
    }

    fn root(self) -> Self {
        self.sqrt()
    }

    fn is_finite(self) -> bool {
        f64::is_finite(self)
    }
}

/// An even power of two that is near `value` in size; 0 if there is none.
pub(super) fn even_exponent(value: f64) -> i32 {
    if value == 0.0 || !value.is_finite() { 0 } else { value.abs().log2() as i32 & !1 }
}

/// `base ↑ count` for a whole `count`, by repeated squaring.
pub(super) fn whole_power<T: Float>(base: Complex<T>, count: Double) -> Complex<T> {
    let one = Complex::from(T::from(1.0));
    if count.high() < 0.0 {
        // Dividing last is more accurate, but the divisor may be out of range when the result is not.
        let divisor = whole_power(base, -count);
        let is_usable = divisor.is_finite() && !divisor.is_zero();
        return if is_usable { one / divisor } else { whole_power(one / base, -count) };
    }
    let (mut result, mut square, mut remaining) = (one, base, count);
    while !remaining.is_zero() {
        let half = (remaining * 0.5.into()).truncate();
        if half + half != remaining {
            result = result * square;
        }
        square = square * square;
        remaining = half;
    }
    result
}

/// `x - y Intpt[x/y]`. Whole numbers, and quotients too large to have a fraction,
/// get the exact answer; otherwise the formula's rounding makes `Rem[1, 0.1]` zero.
pub(super) fn real_remainder(x: f64, y: f64) -> f64 {
    const NO_FRACTION: f64 = (1u64 << 52) as f64;
    let quotient = (x / y).trunc();
    let is_whole = x.fract() == 0.0 && y.fract() == 0.0;
    if is_whole || quotient.abs() >= NO_FRACTION { x % y } else { x - y * quotient }
}
