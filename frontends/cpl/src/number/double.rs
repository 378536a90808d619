//! `double`: the sum of two reals, which holds about 106 bits.
//!
//! The high part is always the real nearest to the sum.

use std::ops::{Add, Div, Mul, Neg, Sub};

use qd::Quad;

use super::float::{Float, even_exponent};

/// A number of about twice the precision of a real, and the same range.
/// It is ordered by its high part, then by its low.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Double {
    high: f64,
    low: f64,
}

impl Double {
    /// The sum of two reals, such as [`high`](Self::high) and [`low`](Self::low) gave.
    pub fn new(high: f64, low: f64) -> Self {
        Self::from(high) + Self::from(low)
    }

    /// The nearest real.
    pub fn high(self) -> f64 {
        self.high
    }

    /// What the nearest real leaves out.
    pub fn low(self) -> f64 {
        self.low
    }

    fn quad(self) -> Quad {
        Quad(self.high, self.low)
    }

    fn from_quad(Quad(high, low): Quad) -> Self {
        Self { high, low }
    }

    pub(super) fn is_whole(self) -> bool {
        self.high.fract() == 0.0 && self.low.fract() == 0.0
    }

    /// The whole part, towards zero.
    pub(super) fn truncate(self) -> Self {
        if self.high.fract() != 0.0 {
            return self.high.trunc().into();
        }
        Self::new(self.high, if self.high > 0.0 { self.low.floor() } else { self.low.ceil() })
    }

    /// The nearest `i64`, halves going away from zero.
    pub(super) fn round(self) -> i64 {
        let whole = self.truncate();
        let away = if (self - whole).magnitude() >= 0.5.into() { self.high.signum() } else { 0.0 };
        let sum = (whole.high as i128).saturating_add(whole.low as i128).saturating_add(away as i128);
        let end = if self.high < 0.0 { i64::MIN } else { i64::MAX };
        // The parts of a huge number saturate separately, and might cancel.
        if self.high.abs() > 2f64.powi(64) { end } else { sum.try_into().unwrap_or(end) }
    }

    /// `self - divisor Intpt[self/divisor]`
    pub(super) fn remainder(self, divisor: Self) -> Self {
        if !(self.is_whole() && divisor.is_whole()) {
            return self - divisor * (self / divisor).truncate();
        }
        // Taking off one real's worth of quotient at a time keeps the products exact.
        let size = divisor.magnitude();
        let mut rest = self.magnitude();
        while rest.magnitude() >= size {
            let quotient = Self::from((rest.high / size.high).trunc());
            rest = rest - quotient * size.high.into() - quotient * size.low.into();
        }
        if rest.high < 0.0 {
            rest = rest + size;
        }
        if self.high < 0.0 { -rest } else { rest }
    }

    /// Whether adding `other` would be lost in 106 bits. The sum itself cannot
    /// tell, because an empty low part holds a number however small.
    pub(super) fn absorbs(self, other: Self) -> bool {
        other.high.abs() <= self.high.abs().scaled(-106)
    }
}

impl From<f64> for Double {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Float for Double {
    fn nearest(self) -> f64 {
        self.high
    }

    /// Scaling keeps the low parts of the intermediate results in range.
    fn root(self) -> Self {
        if self.is_zero() {
            return self;
        }
        let exponent = even_exponent(self.high);
        Self::from_quad(self.scaled(-exponent).quad().sqrt()).scaled(exponent / 2)
    }

    fn is_finite(self) -> bool {
        self.high.is_finite() && self.low.is_finite()
    }
}

impl Neg for Double {
    type Output = Self;

    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Add for Double {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::from_quad(self.quad().add_accurate(other.quad()))
    }
}

impl Sub for Double {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::from_quad(self.quad().sub_accurate(other.quad()))
    }
}

impl Mul for Double {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::from_quad(self.quad() * other.quad())
    }
}

impl Div for Double {
    type Output = Self;

    /// Scaled, because checking the first quotient multiplies it back, which could overflow.
    fn div(self, other: Self) -> Self {
        let (above, below) = (even_exponent(self.high), even_exponent(other.high));
        Self::from_quad(self.scaled(-above).quad() / other.scaled(-below).quad()).scaled(above - below)
    }
}
