//! LCC's three sorts of value.
//!
//! A number is a real, or [the System/360's own](super::hexadecimal), and a string is a string. A logic value is true or false
//! if it is all ones or all zeros, and otherwise a word.

use coreloom_engine::{Context, Heap, Kind, Outcome, Value};
use coreloom_s360::float;

use super::errors::{error, malformed, too_large};
use super::hexadecimal::as_long;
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

/// A number of either form, as the nearest real.
pub fn as_number(heap: &Heap, value: Value) -> Option<f64> {
    value.as_real().or_else(|| as_long(heap, value).map(float::to_f64))
}

/// A number or logic value as a real.
pub fn to_number(heap: &Heap, value: Value) -> Option<f64> {
    as_number(heap, value).or_else(|| as_logic(value).map(f64::from))
}

/// A number or logic value as a logic value: the low 32 bits of its whole magnitude.
pub fn to_logic(heap: &Heap, value: Value) -> Option<u32> {
    let of_real = || value.as_real().map(|real| (real.abs() % 2f64.powi(32)) as u32);
    as_logic(value).or_else(of_real).or_else(|| as_long(heap, value).map(float::low_word))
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
pub fn in_range(result: f64) -> Result<f64> {
    match result.abs() {
        magnitude if magnitude < SMALLEST => Ok(0.0),
        magnitude if magnitude < TOO_LARGE => Ok(result),
        magnitude if magnitude.is_nan() => {
            Err(error("OR03", "THE OPERATION IS NOT DEFINED FOR THIS ARGUMENT"))
        }
        _ => Err(too_large()),
    }
}

/// The same, as the end of an instruction.
pub fn ranged(result: f64) -> Result<Outcome> {
    in_range(result).map(|real| Outcome::Value(Value::real(real)))
}

pub fn new_string(context: &mut Context<'_>, text: &str) -> Result<Outcome> {
    context.charge(text.len());
    Ok(Outcome::Value(context.heap_mut().new_text(text.as_bytes())?))
}

impl Library {
    /// A value as TYPE writes it.
    pub(super) fn string(&self, heap: &Heap, value: Value) -> Result<String> {
        match heap.kind(value) {
            _ if let Some(number) = as_number(heap, value) => Ok(self.spelling.number(number)),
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
