//! Calls from one language to another.
//!
//! Each language holds values in its own way. One whose modules have
//! [exports](coreloom_bytecode::Export) offers an [`Exporter`], which converts
//! between its values and the neutral forms here. So neither knows the other.

use crate::runtime::{Context, Trap};
use crate::value::Value;

type MakeArgument = fn(&mut Context<'_>, Parameter, &[Datum]) -> Result<Option<Value>, Trap>;

/// What another language needs in order to call a language's exports.
#[derive(Clone, Copy, Debug)]
pub struct Exporter {
    /// Reads an [`Export::signature`](coreloom_bytecode::Export::signature).
    pub signature: fn(&str) -> Option<Signature>,
    /// The argument for a parameter, from data of its sort: one datum, or a vector's elements.
    /// For a parameter by reference it is a cell. `None` if a number is out of range.
    pub argument: MakeArgument,
    /// A result, or the content of an argument's cell. `None` if it has no neutral form.
    pub datum: fn(&Context<'_>, Sort, Value) -> Option<Datum>,
}

/// The condition with which called code ends its own program early. It is no error.
pub const FINISHED: Value = Value::TRUE;

/// How an export is called.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// In order.
    pub parameters: Vec<Parameter>,
    /// `None` for a routine.
    pub result: Option<Sort>,
}

/// One parameter of an export.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter {
    /// Its sort, or that of its elements.
    pub sort: Sort,
    /// Whether it is an array of one dimension.
    pub is_vector: bool,
    /// Whether the callee may change it.
    pub by_reference: bool,
}

/// A type, in no language's terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// A whole number of so many bits, with its sign.
    Whole(u8),
    /// An IEEE double.
    Real,
    /// A real with more digits.
    Long,
    /// True or false.
    Boolean,
    /// A string.
    Text,
    /// A pattern of so many bits.
    Bits(u8),
    /// A function, routine or label, by the exporter's own number for its type.
    Address(u8),
    /// Known only from the value.
    Unknown,
    /// It has no neutral form.
    Other,
}

/// A value, in no language's terms.
#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    /// A whole number.
    Whole(i64),
    /// A finite real.
    Real(f64),
    /// A number in decimal, as in `-1.25e-7`.
    Long(String),
    /// True or false.
    Boolean(bool),
    /// A string.
    Text(String),
    /// A pattern and its width.
    Bits(u64, u8),
    /// The exporter's own value, which is undefined if unset, and the number of its type.
    Address(Value, u8),
}
