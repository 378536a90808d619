//! LCC's three sorts of value.
//!
//! A number is a real and a string is a string. A logic value is true or false
//! if it is all ones or all zeros, and otherwise a word.

use coreloom_engine::{Context, Heap, Kind, Outcome, Value};

use super::errors::{error, malformed};
use super::{Library, Result};
use crate::protocol::{SMALLEST, TOO_LARGE};

/// The kind of word that a logic value is.
const LOGIC: u16 = 0;

/// Stands for a subscript that has been used, when an instruction is tried again.
pub const USED: Value = Value::word(1, 0);

pub fn logic(bits: u32) -> Value {
    match bits {
        0 => Value::FALSE,
        u32::MAX => Value::TRUE,
        _ => Value::word(LOGIC, bits),
    }
}

pub fn as_logic(value: Value) -> Option<u32> {
    match value.as_word() {
        Some((LOGIC, bits)) => Some(bits),
        _ => value.as_boolean().map(|boolean| if boolean { u32::MAX } else { 0 }),
    }
}

/// A number or logic value as a number.
pub fn to_number(value: Value) -> Option<f64> {
    value.as_real().or_else(|| as_logic(value).map(f64::from))
}

/// A number or logic value as a logic value: the low 32 bits of its whole magnitude.
pub fn to_logic(value: Value) -> Option<u32> {
    as_logic(value).or_else(|| value.as_real().map(|real| (real.abs() % 2f64.powi(32)) as u32))
}

/// An argument that the code has already made a number.
pub fn real(value: Value) -> Result<f64> {
    value.as_real().ok_or_else(malformed)
}

/// ENTIER(X + .5).
pub fn round(number: f64) -> f64 {
    (number + 0.5).floor()
}

/// The result of arithmetic, in the range of the System/360.
pub fn ranged(result: f64) -> Result<Outcome> {
    match result.abs() {
        magnitude if magnitude < SMALLEST => Ok(Outcome::Value(Value::real(0.0))),
        magnitude if magnitude < TOO_LARGE => Ok(Outcome::Value(Value::real(result))),
        magnitude if magnitude.is_nan() => {
            Err(error("OR03", "THE OPERATION IS NOT DEFINED FOR THIS ARGUMENT"))
        }
        _ => Err(error("OR02", "THE RESULT IS TOO LARGE")),
    }
}

pub fn new_string(context: &mut Context<'_>, text: &str) -> Result<Outcome> {
    context.charge(text.len());
    Ok(Outcome::Value(context.heap_mut().new_text(text.as_bytes())?))
}

impl Library {
    /// A value as TYPE writes it.
    pub(super) fn string(&self, heap: &Heap, value: Value) -> Result<String> {
        match heap.kind(value) {
            Kind::Real(number) => Ok(self.spelling.number(number)),
            Kind::Text => Ok(heap.text(value).ok_or_else(malformed)?.to_str().into_owned()),
            _ => as_logic(value).map(|bits| self.spelling.logic(bits)).ok_or_else(malformed),
        }
    }

    /// A value as a constant that reads back.
    pub(super) fn constant(&self, heap: &Heap, value: Value) -> Result<String> {
        let text = self.string(heap, value)?;
        Ok(if value.is_text() { self.spelling.literal(&text) } else { text })
    }
}
