//! The operators, on whatever is not two numbers with a result in range.
//!
//! An operand of the wrong sort is converted in its slot, and the instruction is
//! tried again. A string is converted by evaluating it, which may call anything.

use coreloom_bytecode::Opcode;
use coreloom_engine::{Context, Heap, Outcome, Then, Value};

use super::errors::{division_by_zero, error, malformed};
use super::hexadecimal::{self, as_long};
use super::values::{as_logic, as_number, logic, new_string, ranged, real, round, to_logic, to_number};
use super::{Library, Result, exactly};
use crate::compiler::Unit;
use crate::spelling;

/// The sort that an operand must have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    /// A number as the run's arithmetic holds it.
    Number,
    /// A number as the engine holds it, for a subscript or the like.
    Real,
    Logic,
}

impl Library {
    /// A number or logic value as one of a sort. One that is so already stays the same value.
    pub(super) fn cast(&self, heap: &mut Heap, value: Value, sort: Sort) -> Option<Value> {
        match sort {
            Sort::Number if as_long(heap, value).is_some() => Some(value),
            Sort::Number => self.arithmetic.number(heap, to_number(heap, value)?),
            Sort::Real => to_number(heap, value).map(Value::real),
            Sort::Logic => to_logic(heap, value).map(logic),
        }
    }

    pub(super) fn operate(
        &mut self,
        context: &mut Context<'_>,
        opcode: Opcode,
        operands: &[Value],
    ) -> Result<Outcome> {
        use Opcode::*;
        let sort = match opcode {
            Concatenate => {
                let [left, right] = exactly(operands)?.map(|operand| self.string(context.heap(), operand));
                return new_string(context, &(left? + &right?));
            }
            Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual => {
                let [left, right] = exactly(operands)?;
                if let Some((left, right)) = context.heap().text(left).zip(context.heap().text(right)) {
                    let (order, work) =
                        (spelling::compare(&left.to_str(), &right.to_str()), left.len() + right.len());
                    context.charge(work);
                    return Ok(Outcome::Value(Value::boolean(opcode.relation_holds(order) == Some(true))));
                }
                let is_bitwise = matches!(opcode, Equal | NotEqual) || left.is_text() || right.is_text();
                if is_bitwise
                    && [left, right].iter().all(|&operand| as_number(context.heap(), operand).is_none())
                {
                    Sort::Logic
                } else {
                    Sort::Number
                }
            }
            // A jump takes only true and false, so a number must not go back into its slot.
            JumpIf | JumpUnless | Truth
                if let Some(number) = operands.first().and_then(|&it| to_number(context.heap(), it)) =>
            {
                return Ok(Outcome::Value(Value::boolean(number != 0.0)));
            }
            And | Or | Xor | Not => Sort::Logic,
            ExpectReal => Sort::Real,
            _ => Sort::Number,
        };
        if let Some(index) =
            operands.iter().position(|&operand| self.cast(context.heap_mut(), operand, sort) != Some(operand))
        {
            return self.coerce(context, index, operands[index], sort);
        }
        let (first, last) = operands.first().zip(operands.last()).ok_or_else(malformed)?;
        if let Some((left, right)) = as_long(context.heap(), *first).zip(as_long(context.heap(), *last)) {
            return hexadecimal::operate(context.heap_mut(), opcode, left, right).map(Outcome::Value);
        }
        match as_logic(*first).zip(as_logic(*last)) {
            Some((left, right)) => bitwise(opcode, left, right),
            None => arithmetic(opcode, real(*first)?, real(*last)?),
        }
    }

    /// Converts an operand, after which the instruction is tried again.
    pub(super) fn coerce(
        &mut self,
        context: &mut Context<'_>,
        index: usize,
        value: Value,
        sort: Sort,
    ) -> Result<Outcome> {
        match self.converted(
            context,
            value,
            sort,
            Then::Operand(index.try_into().map_err(|_| error("VE08", "TOO MANY SUBSCRIPTS"))?),
        )? {
            Outcome::Value(converted) => context.set_operand(index, converted),
            call => return Ok(call),
        }
        Ok(Outcome::Retry)
    }

    pub(super) fn convert(
        &mut self,
        context: &mut Context<'_>,
        [value, to_logic]: [Value; 2],
    ) -> Result<Outcome> {
        self.converted(
            context,
            value,
            if to_logic == Value::TRUE { Sort::Logic } else { Sort::Number },
            Then::Complete,
        )
    }

    /// A value of a sort, or the call that will give it. Strings that give strings
    /// nest calls, so that a circle of them ends as endless recursion does.
    fn converted(
        &mut self,
        context: &mut Context<'_>,
        value: Value,
        sort: Sort,
        then: Then,
    ) -> Result<Outcome> {
        let Some(text) = context.heap().text(value).map(|text| text.to_str().into_owned()) else {
            return self.cast(context.heap_mut(), value, sort).map(Outcome::Value).ok_or_else(malformed);
        };
        let is_digits = text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
        if is_digits && let Some(number) = self.arithmetic.literal(context.heap_mut(), &text) {
            return self.converted(context, number, sort, then);
        }
        let function = self.translate(context, Unit::Expression, &text)?;
        super::calls::call(
            context,
            self.glue.convert,
            vec![function, Value::boolean(sort == Sort::Logic)],
            then,
        )
    }
}

fn bitwise(opcode: Opcode, left: u32, right: u32) -> Result<Outcome> {
    Ok(Outcome::Value(logic(match opcode {
        Opcode::And => left & right,
        Opcode::Or => left | right,
        Opcode::Xor | Opcode::NotEqual => left ^ right,
        Opcode::Equal => !(left ^ right),
        Opcode::Not => !left,
        _ => return Err(malformed()),
    })))
}

/// The operands are numbers, so the result is out of range or there is none.
fn arithmetic(opcode: Opcode, left: f64, right: f64) -> Result<Outcome> {
    ranged(match opcode {
        Opcode::Divide | Opcode::Remainder if right == 0.0 => return Err(division_by_zero()),
        Opcode::Power if left == 0.0 && right <= 0.0 => f64::NAN,
        Opcode::Add => left + right,
        Opcode::Subtract => left - right,
        Opcode::Multiply => left * right,
        Opcode::Divide => left / right,
        Opcode::Remainder => left - right * (left / right).trunc(),
        Opcode::Power => left.powf(right),
        Opcode::SquareRoot => left.sqrt(),
        _ => return Err(malformed()),
    })
}

/// `←←`, with a direction of 1, or `→→`.
pub fn shift(context: &mut Context<'_>, [value, places]: [Value; 2], direction: f64) -> Result<Outcome> {
    let left = real(places)?.trunc() * direction;
    let count = left.abs() as usize;
    if let Some(length) = context.heap().text(value).map(|text| text.characters()) {
        let lost = count.min(length);
        return substring(context, value, if left >= 0.0 { lost..length } else { 0..length - lost });
    }
    let (bits, count) = (to_logic(context.heap(), value).ok_or_else(malformed)?, count.min(32) as u32);
    Ok(Outcome::Value(logic(if left >= 0.0 { bits.unbounded_shl(count) } else { bits.unbounded_shr(count) })))
}

pub fn extract(context: &mut Context<'_>, [value, first, last]: [Value; 3]) -> Result<Outcome> {
    let length = context.heap().text(value).map_or(32, |text| text.characters()) as f64;
    let (first, last) = (first.as_real().map_or(1.0, round), last.as_real().map_or(length, round));
    if first < 1.0 || first > last || last > length {
        return Err(error("VE04", "EXTRACTOR OUT OF RANGE"));
    }
    let (before, last) = (first as u32 - 1, last as u32);
    match to_logic(context.heap(), value) {
        Some(bits) => Ok(Outcome::Value(logic((bits << before >> before) >> (32 - last)))),
        None => substring(context, value, before as usize..last as usize),
    }
}

fn substring(context: &mut Context<'_>, text: Value, characters: std::ops::Range<usize>) -> Result<Outcome> {
    context.charge(context.heap().text(text).map_or(0, |text| text.len()));
    context.heap_mut().substring(text, characters)?.map(Outcome::Value).ok_or_else(malformed)
}
