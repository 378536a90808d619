//! The four floating types of section 3, their arithmetic and their written forms.
//!
//! Every part of a [`Number`] is finite: an operation that would give an
//! infinity, or no number at all, gives a [`NumberError`] instead.

mod complex;
mod decimal;
mod double;
mod float;
mod format;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

pub use complex::Complex;
pub use decimal::read_decimal;
pub use double::Double;
use float::Float;

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NumberError {
    /// A divisor is zero, or zero is raised to a negative power.
    #[error("division by zero")]
    ZeroDivisor,
    /// The result is beyond the range of a real.
    #[error("overflow: the result is too large for a real")]
    Overflow,
    /// An operand is outside the function's domain; this holds the whole message.
    #[error("{0}")]
    Domain(&'static str),
    /// Complex numbers were compared for size.
    #[error("complex numbers have no order")]
    Unordered,
    /// A complex number stands where a real one is needed.
    #[error("a complex number is real only if its imaginary part is 0")]
    ImaginaryPart,
}

type Result<T> = std::result::Result<T, NumberError>;

/// A value of a floating type. The derived `==` tells types apart; CPL's is [`equals`](Self::equals).
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    /// `real`
    Real(f64),
    /// `double`
    Double(Double),
    /// `complex`
    Complex(Complex<f64>),
    /// `double complex`
    DoubleComplex(Complex<Double>),
}

/// Two operands in the narrowest type that holds both.
enum Pair {
    Real(f64, f64),
    Double(Double, Double),
    Complex(Complex<f64>, Complex<f64>),
    DoubleComplex(Complex<Double>, Complex<Double>),
}

/// Applies one formula to two operands, in the type that holds both.
macro_rules! widened {
    ($left:expr, $right:expr, |$x:ident, $y:ident| $formula:expr) => {
        match $left.pair($right) {
            Pair::Real($x, $y) => Number::Real($formula),
            Pair::Double($x, $y) => Number::Double($formula),
            Pair::Complex($x, $y) => Number::Complex($formula),
            Pair::DoubleComplex($x, $y) => Number::DoubleComplex($formula),
        }
        .finite()
    };
}

impl Number {
    /// `Complex[x, y]`, which is double complex if either part is double.
    pub fn from_parts(real: Self, imaginary: Self) -> Result<Self> {
        Ok(if real.is_double() || imaginary.is_double() {
            Self::DoubleComplex(Complex { real: real.to_double()?, imaginary: imaginary.to_double()? })
        } else {
            Self::Complex(Complex { real: real.to_real()?, imaginary: imaginary.to_real()? })
        })
    }

    /// The transfer to `real`.
    pub fn to_real(self) -> Result<f64> {
        self.to_double().map(Double::high)
    }

    /// The transfer to `double`.
    pub fn to_double(self) -> Result<Double> {
        let Complex { real, imaginary } = self.to_double_complex();
        if imaginary.is_zero() { Ok(real) } else { Err(NumberError::ImaginaryPart) }
    }

    /// The transfer to `complex`.
    pub fn to_complex(self) -> Complex<f64> {
        self.to_double_complex().map(Double::high)
    }

    /// The transfer to `double complex`.
    pub fn to_double_complex(self) -> Complex<Double> {
        match self {
            Self::Real(x) => Double::from(x).into(),
            Self::Double(x) => x.into(),
            Self::Complex(z) => z.map(Double::from),
            Self::DoubleComplex(z) => z,
        }
    }

    /// The nearest whole number, halves going away from zero, for a transfer to
    /// `index` or `integer`. Beyond the range of `i64` it is the nearer end of that range.
    pub fn to_whole(self) -> Result<i64> {
        self.to_double().map(Double::round)
    }

    /// `x + y`
    pub fn plus(self, other: Self) -> Result<Self> {
        widened!(self, other, |x, y| x + y)
    }

    /// `x - y`
    pub fn minus(self, other: Self) -> Result<Self> {
        widened!(self, other, |x, y| x - y)
    }

    /// `x × y`
    pub fn times(self, other: Self) -> Result<Self> {
        widened!(self, other, |x, y| x * y)
    }

    /// `x / y`
    pub fn divide(self, other: Self) -> Result<Self> {
        if other.is_zero() {
            return Err(NumberError::ZeroDivisor);
        }
        widened!(self, other, |x, y| x / y)
    }

    /// `x ↑ y`. Whole powers multiply; the others have the precision and type of
    /// `real` or `complex`, and are principal values.
    pub fn power(self, exponent: Self) -> Result<Self> {
        if self.is_zero() && !exponent.is_zero() && exponent.to_complex().real <= 0.0 {
            return Err(NumberError::ZeroDivisor);
        }
        let whole = exponent.to_double().ok().filter(|value| value.is_whole());
        match (self.pair(exponent), whole) {
            (Pair::Double(x, _), Some(count)) => {
                Self::Double(float::whole_power(Complex::from(x), count).real)
            }
            (Pair::Complex(z, _), Some(count)) => Self::Complex(float::whole_power(z, count)),
            (Pair::DoubleComplex(z, _), Some(count)) => Self::DoubleComplex(float::whole_power(z, count)),
            (Pair::Real(..) | Pair::Double(..), _) => {
                let base = self.to_real()?;
                if base < 0.0 && whole.is_none() {
                    return Err(NumberError::Domain("a negative number has no real fractional power"));
                }
                Self::Real(base.powf(exponent.to_real()?))
            }
            _ => Self::Complex(self.to_complex().power(exponent.to_complex())),
        }
        .finite()
    }

    /// `Rem[x, y]`, which is `x - y Intpt[x/y]` (section 4.4).
    pub fn remainder(self, divisor: Self) -> Result<Self> {
        let (x, y) = (self.to_double()?, divisor.to_double()?);
        if y.is_zero() {
            return Err(NumberError::ZeroDivisor);
        }
        match self.is_double() || divisor.is_double() {
            true => Self::Double(x.remainder(y)).finite(),
            false => Self::Real(float::real_remainder(x.high(), y.high())).finite(),
        }
    }

    /// `x = y`
    pub fn equals(self, other: Self) -> bool {
        self.to_double_complex() == other.to_double_complex()
    }

    /// The order behind `<`, `≤`, `>` and `≥`.
    pub fn compare(self, other: Self) -> Result<Ordering> {
        match self.pair(other) {
            Pair::Real(x, y) => x.partial_cmp(&y),
            Pair::Double(x, y) => x.partial_cmp(&y),
            _ => None,
        }
        .ok_or(NumberError::Unordered)
    }

    /// `x << y`: whether `y + x` is still `y` (section 9.1).
    pub fn is_much_less(self, other: Self) -> Result<bool> {
        match self.pair(other) {
            Pair::Real(x, y) => Ok(y + x == y),
            Pair::Double(x, y) => Ok(y.absorbs(x)),
            _ => Err(NumberError::Unordered),
        }
    }

    /// `Realpt[z]`
    #[must_use]
    pub fn real_part(self) -> Self {
        self.in_own_precision(self.to_double_complex().real)
    }

    /// `Imagpt[z]`
    #[must_use]
    pub fn imaginary_part(self) -> Self {
        self.in_own_precision(self.to_double_complex().imaginary)
    }

    /// `Intpt[x]`, towards zero.
    pub fn integer_part(self) -> Result<Self> {
        Ok(self.in_own_precision(self.to_double()?.truncate()))
    }

    /// `Mod[x]`
    pub fn modulus(self) -> Result<Self> {
        match self {
            Self::Real(x) => Self::Real(x.abs()),
            Self::Double(x) => Self::Double(x.magnitude()),
            Self::Complex(z) => Self::Real(z.real.hypot(z.imaginary)),
            Self::DoubleComplex(z) => Self::Double(z.modulus()),
        }
        .finite()
    }

    /// `Sqrt[x]`
    pub fn sqrt(self) -> Result<Self> {
        match self {
            Self::Complex(z) => Ok(Self::Complex(z.sqrt())),
            Self::DoubleComplex(z) => Ok(Self::DoubleComplex(z.sqrt())),
            _ if self.to_real()? < 0.0 => {
                Err(NumberError::Domain("a negative number has no real square root"))
            }
            Self::Real(x) => Ok(Self::Real(x.sqrt())),
            Self::Double(x) => Ok(Self::Double(x.root())),
        }
    }

    /// `Exp[x]`, which is `real` or `complex`.
    pub fn exp(self) -> Result<Self> {
        let z = self.to_complex();
        if self.is_complex() { Self::Complex(z.exp()) } else { Self::Real(z.real.exp()) }.finite()
    }

    /// `Log[x]`, which is natural, and `real` or `complex`.
    pub fn log(self) -> Result<Self> {
        let z = self.to_complex();
        match self.is_complex() {
            _ if self.is_zero() => Err(NumberError::Domain("0 has no logarithm")),
            true => Ok(Self::Complex(z.log())),
            false if z.real < 0.0 => Err(NumberError::Domain("a negative number has no real logarithm")),
            false => Ok(Self::Real(z.real.ln())),
        }
    }

    fn is_double(self) -> bool {
        matches!(self, Self::Double(_) | Self::DoubleComplex(_))
    }

    fn is_complex(self) -> bool {
        matches!(self, Self::Complex(_) | Self::DoubleComplex(_))
    }

    fn is_zero(self) -> bool {
        self.to_complex().is_zero()
    }

    fn in_own_precision(self, value: Double) -> Self {
        if self.is_double() { Self::Double(value) } else { Self::Real(value.high()) }
    }

    fn pair(self, other: Self) -> Pair {
        let (x, y) = (self.to_double_complex(), other.to_double_complex());
        match (self.is_double() || other.is_double(), self.is_complex() || other.is_complex()) {
            (false, false) => Pair::Real(x.real.high(), y.real.high()),
            (true, false) => Pair::Double(x.real, y.real),
            (false, true) => Pair::Complex(x.map(Double::high), y.map(Double::high)),
            (true, true) => Pair::DoubleComplex(x, y),
        }
    }

    fn finite(self) -> Result<Self> {
        if self.to_double_complex().is_finite() { Ok(self) } else { Err(NumberError::Overflow) }
    }
}
