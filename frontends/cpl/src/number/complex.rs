//! `complex` and `double complex`.
//!
//! Operands are scaled by powers of two, so that only a result that is itself
//! too large overflows. CPL has no -0: the negative real axis has argument +π.

use std::ops::{Add, Div, Mul, Sub};

use super::float::{Float, even_exponent};

/// An ordered pair of reals or of doubles.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Complex<T> {
    /// `Realpt`
    pub real: T,
    /// `Imagpt`
    pub imaginary: T,
}

impl<T: Float> From<T> for Complex<T> {
    fn from(real: T) -> Self {
        Self { real, imaginary: 0.0.into() }
    }
}

impl<T: Float> Complex<T> {
    pub(super) fn map<U>(self, function: impl Fn(T) -> U) -> Complex<U> {
        Complex { real: function(self.real), imaginary: function(self.imaginary) }
    }

    pub(super) fn is_zero(self) -> bool {
        self.real.is_zero() && self.imaginary.is_zero()
    }

    pub(super) fn is_finite(self) -> bool {
        self.real.is_finite() && self.imaginary.is_finite()
    }

    fn scaled(self, exponent: i32) -> Self {
        self.map(|part| part.scaled(exponent))
    }

    /// A number of modulus near 1, and the even power of two that makes it this one.
    fn normalised(self) -> (Self, i32) {
        let exponent = even_exponent(self.real.nearest().abs().max(self.imaginary.nearest().abs()));
        (self.scaled(-exponent), exponent)
    }

    fn unscaled_product(self, other: Self) -> Self {
        Self {
            real: self.real * other.real - self.imaginary * other.imaginary,
            imaginary: self.real * other.imaginary + self.imaginary * other.real,
        }
    }

    fn modulus_squared(self) -> T {
        self.real * self.real + self.imaginary * self.imaginary
    }

    pub(super) fn modulus(self) -> T {
        let (unit, exponent) = self.normalised();
        unit.modulus_squared().root().scaled(exponent)
    }

    /// The larger part is found first, and the other by division, to avoid cancellation.
    pub(super) fn sqrt(self) -> Self {
        if self.is_zero() {
            return self;
        }
        let (unit, exponent) = self.normalised();
        let larger = ((unit.modulus() + unit.real.magnitude()) * 0.5.into()).root().scaled(exponent / 2);
        let smaller = self.imaginary / (larger + larger);
        if self.real.nearest() >= 0.0 {
            return Self { real: larger, imaginary: smaller };
        }
        Self {
            real: smaller.magnitude(),
            imaginary: if self.imaginary.nearest() < 0.0 { -larger } else { larger },
        }
    }
}

impl Complex<f64> {
    pub(super) fn exp(self) -> Self {
        let (sine, cosine) = self.imaginary.sin_cos();
        let direction = Self { real: cosine, imaginary: sine };
        let size = self.real.exp();
        if size.is_finite() {
            return direction.map(|part| part * size);
        }
        let root = (self.real / 2.0).exp();
        direction.map(|part| part * root * root)
    }

    /// The principal logarithm of a number that is not zero.
    pub(super) fn log(self) -> Self {
        let (x, y) = (self.real.abs(), self.imaginary.abs());
        let (larger, smaller) = (x.max(y), x.min(y));
        let real = if (0.5..2.0).contains(&larger) {
            // Near the unit circle, rounding the modulus would lose the whole answer.
            ((larger - 1.0) * (larger + 1.0) + smaller * smaller).ln_1p() / 2.0
        } else {
            larger.ln() + (smaller / larger).powi(2).ln_1p() / 2.0
        };
        // Adding 0 turns -0 into 0.
        Self { real, imaginary: (self.imaginary + 0.0).atan2(self.real) }
    }

    /// The principal value; for a zero base, the exponent's real part must be positive.
    pub(super) fn power(self, exponent: Self) -> Self {
        if self.is_zero() { self } else { (exponent * self.log()).exp() }
    }
}

impl<T: Float> Add for Complex<T> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { real: self.real + other.real, imaginary: self.imaginary + other.imaginary }
    }
}

impl<T: Float> Sub for Complex<T> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { real: self.real - other.real, imaginary: self.imaginary - other.imaginary }
    }
}

impl<T: Float> Mul for Complex<T> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let product = self.unscaled_product(other);
        if product.is_finite() {
            return product;
        }
        // A term is at most √2 times the larger part of the result.
        self.scaled(-1).unscaled_product(other).scaled(1)
    }
}

impl<T: Float> Div for Complex<T> {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        if other.imaginary.is_zero() {
            return self.map(|part| part / other.real);
        }
        let ((dividend, above), (divisor, below)) = (self.normalised(), other.normalised());
        let conjugate = Self { imaginary: -divisor.imaginary, ..divisor };
        let size = divisor.modulus_squared();
        dividend.unscaled_product(conjugate).map(|part| part / size).scaled(above - below)
    }
}
