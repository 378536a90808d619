//! The five types, and the conversions between them.
//!
//! | Type | Held as |
//! |---|---|
//! | integer | a whole real |
//! | real | a record of its digits, in two halves, and its exponent |
//! | logical, string | the engine's own |
//! | address | a word for `null`; otherwise a record of the other language's value, its type and its file |

use std::fmt;

use coreloom_engine::{Context, Heap, Kind, Outcome, Value};
use coreloom_machine::Stream;

use super::Result;
use super::conditions::{Failure, malformed, signal};
use crate::decimal::{Decimal, Undefined};
use crate::protocol::{INTEGERS, STRING_LENGTH};
use crate::syntax::number_at;

pub const NULL: Value = Value::word(0, 0);

/// The kinds of record.
const REAL: u16 = 0;
pub const ADDRESS: u16 = 1;

/// Parts 18 digits into two numbers that a double holds exactly.
const HALF: i64 = 1_000_000_000;

#[derive(Clone, Copy, Debug)]
pub enum Number {
    Integer(i64),
    Real(Decimal),
}

impl From<Undefined> for Failure {
    fn from(reason: Undefined) -> Self {
        match reason {
            Undefined::Overflow => signal("overflow", "a real must be below 1.0e+128"),
            Undefined::ZeroDivisor => signal("zerodivide", "division by zero"),
            Undefined::NotReal => signal("argument_error", "there is no real result"),
        }
    }
}

pub fn fixed_overflow() -> Failure {
    signal("fixedoverflow", format!("an integer must be from {} to {}", INTEGERS.start, INTEGERS.end - 1))
}

impl Number {
    /// The number of a value that is one, without conversion.
    pub fn of(heap: &Heap, value: Value) -> Option<Self> {
        if let Some(whole) = value.as_real() {
            return Some(Self::Integer(whole as i64));
        }
        let record = heap.record(value).filter(|record| record.kind == REAL)?;
        let field = |index| record.field(index).as_real().map(|real| i64::from(real as i32));
        Decimal::new(field(0)? * HALF + field(1)?, field(2)?).ok().map(Self::Real)
    }

    /// `None` stands for a number beyond 64 bits.
    pub fn integer(whole: Option<i64>) -> Result<Self> {
        whole.filter(|whole| INTEGERS.contains(whole)).map(Self::Integer).ok_or_else(fixed_overflow)
    }

    /// A numeric constant, with a sign and outer blanks allowed.
    fn parse(text: &str) -> Option<Result<Self>> {
        let signed = text.trim_matches([' ', '\t']);
        let unsigned = signed.strip_prefix(['+', '-']).unwrap_or(signed);
        (!unsigned.is_empty() && number_at(unsigned) == unsigned).then(|| match unsigned.contains('.') {
            true => Ok(Self::Real(Decimal::parse(signed)?.0)),
            false => Self::integer(signed.parse().ok()),
        })
    }

    pub fn real(self) -> Result<Decimal> {
        match self {
            Self::Integer(whole) => Ok(Decimal::new(whole, 0)?),
            Self::Real(real) => Ok(real),
        }
    }

    /// Towards zero; `None` beyond 64 bits.
    pub fn truncated(self) -> Option<i64> {
        match self {
            Self::Integer(whole) => Some(whole),
            Self::Real(real) => real.truncated(),
        }
    }

    pub fn value(self, heap: &mut Heap) -> Value {
        match self {
            Self::Integer(whole) => Value::real(whole as f64),
            Self::Real(real) => {
                let (digits, exponent) = real.parts();
                heap.new_record(
                    REAL,
                    &[digits / HALF, digits % HALF, exponent.into()].map(|field| Value::real(field as f64)),
                )
            }
        }
    }

    pub fn outcome(self, context: &mut Context<'_>) -> Result<Outcome> {
        Ok(Outcome::Value(self.value(context.heap_mut())))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(whole) => whole.fmt(formatter),
            Self::Real(real) => real.fmt(formatter),
        }
    }
}

/// Whether a constant of the source is in range.
pub fn constant_is_valid(text: &str) -> bool {
    !matches!(Number::parse(text), Some(Err(_)))
}

pub fn constant(heap: &mut Heap, text: &str) -> Option<Value> {
    match text {
        "null" => Some(NULL),
        "true" | "false" => Some(Value::boolean(text == "true")),
        _ => Some(Number::parse(text)?.ok()?.value(heap)),
    }
}

pub fn type_name(heap: &Heap, value: Value) -> &'static str {
    match heap.kind(value) {
        Kind::Real(_) => "integer",
        Kind::Boolean(_) => "logical",
        Kind::Text => "string",
        _ if Number::of(heap, value).is_some() => "real",
        _ => "address",
    }
}

/// The condition of a value that is not what is wanted.
pub fn mismatch(heap: &Heap, value: Value, wanted: &str) -> Failure {
    let found = match (type_name(heap, value), printed(heap, value).unwrap_or_default()) {
        ("string", text) => format!("the string \"{text:.40}\""),
        ("address", _) if value != NULL => "an address".into(),
        (name, text) => format!("the {name} {text}"),
    };
    signal("conversion", format!("expected {wanted}, found {found}"))
}

/// A number, or the one that a string holds.
pub fn number(heap: &Heap, value: Value) -> Result<Number> {
    let held = || heap.text(value).and_then(|text| Number::parse(&text.to_str()));
    Number::of(heap, value).map(Ok).or_else(held).unwrap_or_else(|| Err(mismatch(heap, value, "a number")))
}

/// A value that must be a string already.
pub fn string(heap: &Heap, value: Value) -> Result<String> {
    heap.text(value).map(|text| text.to_str().into_owned()).ok_or_else(|| mismatch(heap, value, "a string"))
}

pub fn printed(heap: &Heap, value: Value) -> Result<String> {
    Ok(match heap.kind(value) {
        Kind::Text => return string(heap, value),
        Kind::Boolean(logical) => logical.to_string(),
        Kind::Word(..) => "null".into(),
        Kind::Real(_) | Kind::Record => {
            Number::of(heap, value).map_or_else(|| "address".into(), |number| number.to_string())
        }
        _ => return Err(malformed()),
    })
}

pub fn warn(context: &mut Context<'_>, warning: &str) -> Result<()> {
    Ok(context.host.write(Stream::Error, format!("Warning: {warning}\n").as_bytes())?)
}

/// A string, cut with a warning if it is too long.
pub fn new_string(context: &mut Context<'_>, text: &str) -> Result<Value> {
    let end = text.char_indices().nth(STRING_LENGTH).map(|(offset, _)| offset);
    let string = context.heap_mut().new_text(&text.as_bytes()[..end.unwrap_or(text.len())])?;
    if end.is_some() {
        warn(context, &format!("stringsize: a string was cut to {STRING_LENGTH} characters"))?;
    }
    Ok(string)
}
