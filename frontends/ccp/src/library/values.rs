//! Integers, strings and labels as the engine holds them, and the operations that it leaves to us.

use coreloom_bytecode::Opcode;
use coreloom_engine::{Heap, Kind, Value};

use super::errors::{Failure, Result};
use super::exactly;
use crate::integer::Operator;

pub const NON_STRING: Value = Value::FALSE;

/// The kind of the record of a large integer, and of its two words, the high one first.
const LARGE: u16 = 1;

/// The real that is an integer, if it is small enough.
pub fn as_real(integer: i64) -> Option<f64> {
    (integer.unsigned_abs() < 1 << 53).then_some(integer as f64)
}

pub fn new_integer(heap: &mut Heap, integer: i64) -> Value {
    let halves = [integer >> 32, integer].map(|half| Value::word(LARGE, half as u32));
    as_real(integer).map_or_else(|| heap.new_record(LARGE, &halves), Value::real)
}

fn wrong(value: Value) -> Failure {
    if value == Value::UNDEFINED { Failure::Undefined } else { Failure::WrongType }
}

pub fn integer(heap: &Heap, value: Value) -> Result<i64> {
    let large = || {
        let record = heap.record(value)?;
        let mut halves = record.fields().map(|half| half.as_word().map(|(_, bits)| i64::from(bits)));
        Some(halves.next()?? << 32 | halves.next()??)
    };
    value.as_real().map(|real| real as i64).or_else(large).ok_or_else(|| wrong(value))
}

/// The non-string is as the null string.
pub fn string(heap: &Heap, value: Value) -> Result<Vec<u8>> {
    heap.text(as_text(value)?).map(|text| text.to_vec()).ok_or(Failure::WrongType)
}

fn as_text(value: Value) -> Result<Value> {
    match value {
        NON_STRING => Ok(Value::EMPTY_TEXT),
        _ if value.is_text() => Ok(value),
        _ => Err(wrong(value)),
    }
}

/// A label's number.
pub fn label(heap: &Heap, value: Value) -> Result<u32> {
    if let Kind::Label(_, number) = heap.kind(value) { Ok(number) } else { Err(wrong(value)) }
}

pub fn arithmetic(heap: &mut Heap, operator: Operator, [left, right]: [Value; 2]) -> Result<Value> {
    let result = operator.apply(integer(heap, left)?, integer(heap, right)?);
    Ok(new_integer(heap, result.ok_or(Failure::Arithmetic)?))
}

/// An instruction on large integers, the non-string or wrong values.
pub fn operate(heap: &mut Heap, opcode: Opcode, operands: &[Value]) -> Result<Value> {
    let (&first, pair) = (operands.first().ok_or(Failure::WrongType)?, || exactly::<2>(operands));
    match opcode {
        Opcode::Add => arithmetic(heap, Operator::Add, pair()?),
        Opcode::Subtract => arithmetic(heap, Operator::Subtract, pair()?),
        Opcode::Multiply => arithmetic(heap, Operator::Multiply, pair()?),
        Opcode::Divide => arithmetic(heap, Operator::Divide, pair()?),
        Opcode::Negate => arithmetic(heap, Operator::Subtract, [Value::real(0.0), first]),
        Opcode::Truncate | Opcode::ExpectReal => integer(heap, first).map(|_| first),
        Opcode::Equal | Opcode::Greater => {
            let order = integer(heap, first)?.cmp(&integer(heap, pair()?[1])?);
            Ok(Value::boolean(opcode.relation_holds(order) == Some(true)))
        }
        // Only the test of a subscript against a count comes here, for a dummy that the program lacks.
        Opcode::GreaterEqual => Err(Failure::OutOfBounds),
        Opcode::Concatenate => {
            heap.concatenate(as_text(first)?, as_text(pair()?[1])?)?.ok_or(Failure::WrongType)
        }
        Opcode::TextEqual => Ok(Value::boolean(string(heap, first)? == string(heap, pair()?[1])?)),
        _ => Err(wrong(first)),
    }
}
