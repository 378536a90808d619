//! The System/360's long floating point as LCC's numbers.
//!
//! A real has too few bits, so such a number is a record of two words. No instruction defines
//! arithmetic on records, so all of it falls back to here, and the same code serves either way.
//! Every number that a program can name has that form; only the code's own constants are reals.

use coreloom_bytecode::Opcode;
use coreloom_engine::{Heap, Value};
use coreloom_s360::float::{self, FRACTION, LONG, SIGN};

use super::Result;
use super::errors::{division_by_zero, malformed, too_large};
use super::values::in_range;
use crate::syntax::number_value;

/// The kind of record that a number is.
const NUMBER: u16 = 360;
const ONE: u64 = 0x4110 << 48;

/// What numbers are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Arithmetic {
    /// IEEE doubles, kept within the System/360's range.
    #[default]
    Ieee,
    /// Fourteen hexadecimal digits, truncated.
    System360,
}

impl Arithmetic {
    /// A real that is in range.
    pub(super) fn number(self, heap: &mut Heap, real: f64) -> Option<Value> {
        match self {
            Self::Ieee => Some(Value::real(real)),
            Self::System360 => float::from_f64(real).map(|bits| new_long(heap, bits)),
        }
    }

    /// The number nearest to a constant.
    pub(super) fn literal(self, heap: &mut Heap, text: &str) -> Option<Value> {
        let real = number_value(text)?;
        match self {
            Self::Ieee => Some(Value::real(real)),
            Self::System360 => float::from_decimal(text).map(|bits| new_long(heap, bits)),
        }
    }
}

pub fn new_long(heap: &mut Heap, bits: u64) -> Value {
    heap.new_record(NUMBER, &[(bits >> 32) as u32, bits as u32].map(|half| Value::word(0, half)))
}

pub fn as_long(heap: &Heap, value: Value) -> Option<u64> {
    let record = heap.record(value).filter(|record| record.kind == NUMBER)?;
    record.fields().try_fold(0, |bits: u64, half| Some(bits << 32 | u64::from(half.as_word()?.1)))
}

/// An operation of one operand has it as both.
pub fn operate(heap: &mut Heap, opcode: Opcode, left: u64, right: u64) -> Result<Value> {
    if let Some(holds) = opcode.relation_holds(float::compare(left, right, LONG)) {
        return Ok(Value::boolean(holds));
    }
    let result = match opcode {
        Opcode::Add => add(left, right)?,
        Opcode::Subtract => add(left, right ^ SIGN)?,
        Opcode::Multiply => multiply(left, right)?,
        Opcode::Divide => divide(left, right)?,
        Opcode::Remainder => add(left, multiply(right, float::truncate(divide(left, right)?))? ^ SIGN)?,
        Opcode::Power => power(left, right)?,
        Opcode::Negate if left & FRACTION == 0 => 0,
        Opcode::Negate => left ^ SIGN,
        Opcode::Absolute => left & !SIGN,
        Opcode::SquareRoot => from_real(float::to_f64(left).sqrt())?,
        Opcode::Floor if left & SIGN != 0 && float::truncate(left) != left => {
            add(float::truncate(left), ONE | SIGN)?
        }
        Opcode::Truncate | Opcode::Floor => float::truncate(left),
        _ => return Err(malformed()),
    };
    Ok(new_long(heap, result))
}

fn from_real(real: f64) -> Result<u64> {
    float::from_f64(in_range(real)?).ok_or_else(too_large)
}

fn add(left: u64, right: u64) -> Result<u64> {
    float::in_range(float::add(left, right, LONG)).ok_or_else(too_large)
}

fn multiply(left: u64, right: u64) -> Result<u64> {
    float::in_range(float::multiply(left, right)).ok_or_else(too_large)
}

fn divide(left: u64, right: u64) -> Result<u64> {
    float::in_range(float::divide(left, right, LONG).ok_or_else(division_by_zero)?).ok_or_else(too_large)
}

/// A whole power is found by squaring, as FORTRAN's library did. Any other is a function of reals.
fn power(base: u64, exponent: u64) -> Result<u64> {
    let (real_base, real_exponent) = (float::to_f64(base), float::to_f64(exponent));
    let is_undefined = real_base == 0.0 && real_exponent <= 0.0;
    let estimate = from_real(if is_undefined { f64::NAN } else { real_base.powf(real_exponent) })?;
    if estimate == 0 || float::truncate(exponent) != exponent || real_exponent.abs() > u32::MAX.into() {
        return Ok(estimate);
    }
    let count = float::low_word(exponent);
    let step = |product: u64, bit: u32| {
        multiply(multiply(product, product)?, if count >> bit & 1 == 0 { ONE } else { base })
    };
    let product = (0..u32::BITS - count.leading_zeros()).rev().try_fold(ONE, step);
    // The power whose reciprocal is wanted may itself be out of range.
    if exponent & SIGN == 0 {
        product
    } else {
        product.and_then(|product| divide(ONE, product)).or(Ok(estimate))
    }
}
