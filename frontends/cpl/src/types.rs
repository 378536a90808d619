//! The types of CPL, and the rules that give the type of a result.
//!
//! The compiler applies these rules to static types and the library to the
//! types of values, so the two cannot disagree.

use std::fmt;
use std::str::FromStr;

use coreloom_bytecode::WholeRange;

use crate::syntax::ast;
pub(crate) use crate::syntax::ast::Scalar;

/// What is known about a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    /// Not an array. One of a [whole](Type::whole_range) type is held as a plain real.
    Scalar(Scalar),
    /// The type of the elements, and how many subscripts they take.
    Array(Scalar, u32),
    /// Known only when the program runs, so the value carries its type.
    Dynamic,
    /// There is no value: evaluation fails, jumps away or never ends.
    Never,
}

/// Each scalar type and its name. The position is its [code](Type::code).
const SCALARS: [(Scalar, &str); 13] = [
    (Scalar::Index, "index"),
    (Scalar::Integer, "integer"),
    (Scalar::Real, "real"),
    (Scalar::Double, "double"),
    (Scalar::Complex, "complex"),
    (Scalar::DoubleComplex, "double complex"),
    (Scalar::Boolean, "Boolean"),
    (Scalar::Logical, "logical"),
    (Scalar::LongLogical, "long logical"),
    (Scalar::String, "string"),
    (Scalar::Label, "label"),
    (Scalar::Function, "function"),
    (Scalar::Routine, "routine"),
];

impl Type {
    pub const INDEX: Self = Self::Scalar(Scalar::Index);
    pub const INTEGER: Self = Self::Scalar(Scalar::Integer);
    pub const REAL: Self = Self::Scalar(Scalar::Real);
    pub const DOUBLE: Self = Self::Scalar(Scalar::Double);
    pub const COMPLEX: Self = Self::Scalar(Scalar::Complex);
    pub const DOUBLE_COMPLEX: Self = Self::Scalar(Scalar::DoubleComplex);
    pub const BOOLEAN: Self = Self::Scalar(Scalar::Boolean);
    pub const LOGICAL: Self = Self::Scalar(Scalar::Logical);
    pub const LONG_LOGICAL: Self = Self::Scalar(Scalar::LongLogical);
    pub const STRING: Self = Self::Scalar(Scalar::String);
    pub const LABEL: Self = Self::Scalar(Scalar::Label);
    pub const FUNCTION: Self = Self::Scalar(Scalar::Function);
    pub const ROUTINE: Self = Self::Scalar(Scalar::Routine);

    /// The values of `index`, `integer` and the two logical types.
    pub fn whole_range(self) -> Option<WholeRange> {
        match self {
            Self::INDEX => Some(WholeRange::Signed32),
            Self::INTEGER => Some(WholeRange::Exact),
            Self::LOGICAL => Some(WholeRange::Unsigned24),
            Self::LONG_LOGICAL => Some(WholeRange::Unsigned48),
            _ => None,
        }
    }

    /// The type whose values are the range.
    pub fn of_range(range: WholeRange) -> Self {
        match range {
            WholeRange::Signed32 => Self::INDEX,
            WholeRange::Exact => Self::INTEGER,
            WholeRange::Unsigned24 => Self::LOGICAL,
            WholeRange::Unsigned48 => Self::LONG_LOGICAL,
        }
    }

    /// Whether it has a [whole range](Self::whole_range).
    pub fn is_whole(self) -> bool {
        self.whole_range().is_some()
    }

    /// Whether a value that is known to have it is held as a real.
    pub fn is_plain(self) -> bool {
        self == Self::REAL || self.is_whole()
    }

    /// How many bits a logical type has (section 25.1).
    pub fn width(self) -> Option<u32> {
        match self {
            Self::LOGICAL => Some(24),
            Self::LONG_LOGICAL => Some(48),
            _ => None,
        }
    }

    pub fn is_double(self) -> bool {
        matches!(self, Self::DOUBLE | Self::DOUBLE_COMPLEX)
    }

    pub fn is_complex(self) -> bool {
        matches!(self, Self::COMPLEX | Self::DOUBLE_COMPLEX)
    }

    /// Whether it is a number or a logical, which is a number as an operand.
    pub fn is_numeric(self) -> bool {
        self.is_plain() || self.is_double() || self.is_complex()
    }

    /// Whether a value of it may turn out to be numeric.
    pub fn may_be_numeric(self) -> bool {
        self.is_numeric() || self == Self::Dynamic
    }

    /// Whether some values of it can be transferred to `target` (section 5.1).
    pub fn transfers_to(self, target: Self) -> bool {
        match (self, target) {
            (Self::Array(from, have), Self::Array(to, want)) => {
                have == want && Self::Scalar(from).transfers_to(Self::Scalar(to))
            }
            (Self::Dynamic | Self::Never, _) | (_, Self::Dynamic | Self::Never) => true,
            _ => self == target || self.is_numeric() && target.is_numeric(),
        }
    }

    /// Whether `=` can be applied to it and `other`. Arrays of unlike shapes are simply unequal.
    pub fn is_comparable_with(self, other: Self) -> bool {
        match (self, other) {
            (Self::Array(own, _), Self::Array(theirs, _)) => {
                Self::Scalar(own).transfers_to(Self::Scalar(theirs))
            }
            _ => self.transfers_to(other),
        }
    }

    /// The number type of at least a real's precision with these properties.
    pub fn number(double: bool, complex: bool) -> Self {
        match (double, complex) {
            (false, false) => Self::REAL,
            (true, false) => Self::DOUBLE,
            (false, true) => Self::COMPLEX,
            (true, true) => Self::DOUBLE_COMPLEX,
        }
    }

    /// The type of a sum, product or power; `Never` if there is none.
    pub fn arithmetic(self, other: Self) -> Self {
        if !self.may_be_numeric() || !other.may_be_numeric() {
            return Self::Never;
        }
        if self == Self::Dynamic || other == Self::Dynamic {
            return Self::Dynamic;
        }
        Self::number(self.is_double() || other.is_double(), self.is_complex() || other.is_complex())
    }

    /// The type that an operand has as a pattern of bits; `Never` if it is none.
    pub fn pattern(self) -> Self {
        match self {
            Self::LONG_LOGICAL | Self::Dynamic => self,
            _ if self.is_numeric() => Self::LOGICAL,
            _ => Self::Never,
        }
    }

    /// The type of `∧` and its kin (sections 9.2 and 25.4); `Never` if there is none.
    pub fn logic(self, other: Self) -> Self {
        match (self, other) {
            (Self::BOOLEAN, Self::BOOLEAN | Self::Dynamic) | (Self::Dynamic, Self::BOOLEAN) => Self::BOOLEAN,
            _ if self.may_be_numeric() && other.may_be_numeric() => self.pattern().join(other.pattern()),
            _ => Self::Never,
        }
    }

    /// The type of a value that has one of two: the wider of two numbers or two logicals (section 11).
    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::LOGICAL, Self::LONG_LOGICAL) | (Self::LONG_LOGICAL, Self::LOGICAL) => Self::LONG_LOGICAL,
            (Self::INDEX, Self::INTEGER) | (Self::INTEGER, Self::INDEX) => Self::INTEGER,
            _ if self != other && self.is_number() && other.is_number() => self.arithmetic(other),
            _ => self.either(other),
        }
    }

    /// As [`join`](Self::join), where each value keeps its own type.
    pub fn either(self, other: Self) -> Self {
        match (self, other) {
            (Self::Never, only) | (only, Self::Never) => only,
            _ if self == other => self,
            _ => Self::Dynamic,
        }
    }

    /// The type of the variable of a `for` that counts with these (section 13.2).
    pub fn counting(self, other: Self) -> Self {
        match (self.arithmetic(other), self.join(other)) {
            (Self::Never, _) => Self::Never,
            (sum, Self::Dynamic) => sum,
            (_, wider) => wider,
        }
    }

    fn is_number(self) -> bool {
        self.is_numeric() && self.width().is_none()
    }

    /// The number by which compiled code names a scalar or array type to the library.
    pub fn code(self) -> f64 {
        let (scalar, dimensions) = match self {
            Self::Scalar(scalar) => (scalar, 0),
            Self::Array(scalar, dimensions) => (scalar, dimensions),
            Self::Dynamic | Self::Never => return -1.0,
        };
        f64::from(dimensions) * SCALARS.len() as f64 + f64::from(scalar_code(scalar))
    }

    /// The inverse of [`code`](Self::code).
    pub fn from_code(code: f64) -> Self {
        if code < 0.0 {
            return Self::Dynamic;
        }
        let (count, code) = (SCALARS.len() as u64, code as u64);
        Self::new(SCALARS[(code % count) as usize].0, (code / count) as u32)
    }

    fn new(scalar: Scalar, dimensions: u32) -> Self {
        if dimensions == 0 { Self::Scalar(scalar) } else { Self::Array(scalar, dimensions) }
    }

    /// Its name for use in a sentence: "an index".
    pub fn with_article(self) -> String {
        match self {
            Self::Dynamic | Self::Never => "a value".to_owned(),
            Self::Scalar(Scalar::Index | Scalar::Integer)
            | Self::Array(Scalar::Index | Scalar::Integer, _) => {
                format!("an {self}")
            }
            Self::COMPLEX | Self::DOUBLE_COMPLEX => format!("a {self} number"),
            _ => format!("a {self}"),
        }
    }
}

fn scalar_code(scalar: Scalar) -> u8 {
    SCALARS.iter().take_while(|&&(other, _)| other != scalar).count() as u8
}

impl From<ast::Type> for Type {
    fn from(written: ast::Type) -> Self {
        Self::new(written.scalar, written.dimensions)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Scalar(scalar) => formatter.write_str(SCALARS[usize::from(scalar_code(scalar))].1),
            Self::Array(scalar, 1) => write!(formatter, "{} vector", Self::Scalar(scalar)),
            Self::Array(scalar, 2) => write!(formatter, "{} matrix", Self::Scalar(scalar)),
            Self::Array(scalar, dimensions) => {
                write!(formatter, "{} {dimensions} array", Self::Scalar(scalar))
            }
            Self::Dynamic => formatter.write_str("dynamic"),
            Self::Never => formatter.write_str("nothing"),
        }
    }
}

impl FromStr for Type {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let (element, dimensions) = match text.rsplit_once(' ') {
            None if text == "dynamic" => return Ok(Self::Dynamic),
            None if text == "nothing" => return Ok(Self::Never),
            Some((element, "vector")) => (element, 1),
            Some((element, "matrix")) => (element, 2),
            Some((rest, "array")) => {
                let (element, count) = rest.rsplit_once(' ').ok_or(())?;
                (element, count.parse().map_err(drop)?)
            }
            _ => (text, 0),
        };
        let &(scalar, _) = SCALARS.iter().find(|&&(_, name)| name == element).ok_or(())?;
        Ok(Self::new(scalar, dimensions))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn all() -> impl Iterator<Item = Type> {
        let shapes = |(scalar, _)| [0, 1, 2, 3, u32::MAX].map(|dimensions| Type::new(scalar, dimensions));
        SCALARS.into_iter().flat_map(shapes).chain([Type::Dynamic])
    }

    #[test]
    fn names_and_codes_read_back() {
        for original in all() {
            assert_eq!(original.to_string().parse(), Ok(original));
            assert_eq!(Type::from_code(original.code()), original);
        }
    }

    /// Deduction ends, and its answer is free of the order of its steps, only if this holds.
    #[test]
    fn join_is_a_semilattice() {
        for first in all() {
            assert_eq!(first.join(first), first);
            for second in all() {
                assert_eq!(first.join(second), second.join(first));
                for third in all() {
                    assert_eq!(first.join(second).join(third), first.join(second.join(third)));
                }
            }
        }
    }
}
