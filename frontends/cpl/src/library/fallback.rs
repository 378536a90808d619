//! The cases that instructions leave to the language.

use std::cmp::Ordering;

use coreloom_bytecode::{Instruction, Opcode, WholeRange};
use coreloom_engine::{Cause, Context, Fallback, Outcome, Trap, Value};

use super::relations::{equal, inapplicable, order};
use super::values::{self, as_number, from_number, mismatch, number, transfer, type_of, unset};
use super::{Library, Result, arrays, bits, builtins, malformed, references};
use crate::builtin::ROUTINE_KIND;
use crate::number::{Number, NumberError};
use crate::types::Type;
use crate::wording::{not_applicable, wrong_count, wrong_kind};

type NumberResult = std::result::Result<Number, NumberError>;

impl Library {
    pub(super) fn complete(&mut self, context: &mut Context<'_>, fallback: Fallback<'_>) -> Result<Outcome> {
        let Fallback { instruction, operands, cause } = fallback;
        match (cause, instruction.opcode) {
            (Cause::StackOverflow, _) => {
                Err(Trap::error("too many calls are active: the recursion may be endless"))
            }
            (Cause::NoRegion, _) => Err(Trap::error(
                "the label is inside a `for`, a call or a `result of` that is not being obeyed",
            )),
            (Cause::Operands, Opcode::Call) => {
                self.apply(context, operands, instruction.b == ROUTINE_KIND.into())
            }
            (Cause::Operands, _) => compute(context, instruction, operands).map(Outcome::Value),
        }
    }

    /// `E[…]`, where E is no closure of the right kind and number of parameters.
    fn apply(&mut self, context: &mut Context<'_>, operands: &[Value], as_routine: bool) -> Result<Outcome> {
        let (&applied, arguments) = operands.split_first().ok_or_else(malformed)?;
        if let Some(builtin) = values::builtin(applied) {
            return self.call_builtin_value(context, builtin, arguments, as_routine);
        }
        if let Some(function) = context.function(applied).map(|info| info.function) {
            return Err(Trap::error(if (function.kind == ROUTINE_KIND) == as_routine {
                wrong_count(&function.name, function.parameters as usize, arguments.len())
            } else {
                wrong_kind(&function.name, as_routine)
            }));
        }
        match type_of(context, applied) {
            Type::Array(..) if !as_routine => {
                let element = arrays::element(context, operands)?;
                let value = element.load(context)?;
                Ok(Outcome::Value(values::tag(context.heap_mut(), value, element.held)))
            }
            Type::Never => Err(unset()),
            other => Err(Trap::error(not_applicable(other, as_routine))),
        }
    }
}

fn compute(context: &mut Context<'_>, instruction: Instruction, operands: &[Value]) -> Result<Value> {
    use Opcode::*;
    let (Some(&first), Some(&last)) = (operands.first(), operands.last()) else { return Err(malformed()) };
    let pair = [first, last];
    let mut ordered =
        |operator, holds: fn(Ordering) -> bool| Ok(Value::boolean(holds(order(context, operator, pair)?)));
    match instruction.opcode {
        Less => ordered("<", Ordering::is_lt),
        LessEqual => ordered("≤", Ordering::is_le),
        Greater => ordered(">", Ordering::is_gt),
        GreaterEqual => ordered("≥", Ordering::is_ge),
        Equal | TextEqual => equal(context, "=", pair).map(Value::boolean),
        NotEqual => equal(context, "≠", pair).map(|equal| Value::boolean(!equal)),
        Add => arithmetic(context, "+", pair, Number::plus),
        Subtract => arithmetic(context, "-", pair, Number::minus),
        Multiply => arithmetic(context, "×", pair, Number::times),
        Divide => arithmetic(context, "/", pair, Number::divide),
        Power => arithmetic(context, "↑", pair, Number::power),
        Remainder => arithmetic(context, "Rem", pair, Number::remainder),
        Negate => function(context, first, |x| Number::Real(-1.0).times(x)),
        Absolute => function(context, first, Number::modulus),
        SquareRoot => function(context, first, Number::sqrt),
        Truncate => function(context, first, Number::integer_part),
        ExpectReal => transfer(context, first, Type::REAL),
        Narrow => transfer(
            context,
            first,
            Type::of_range(WholeRange::from_operand(instruction.a).ok_or_else(malformed)?),
        ),
        Not | And | Or | Xor => logic(context, instruction.opcode, pair),
        Concatenate => Err(inapplicable(context, "<=>", pair)),
        TextLength => Err(mismatch(context, first, Type::STRING)),
        Character | Initials | Finals => builtins::substring(context, instruction.opcode, first, last),
        JumpIf | JumpUnless => Err(mismatch(context, first, Type::BOOLEAN)),
        GoTo => Err(mismatch(context, first, Type::LABEL)),
        CountStart if operands[1].as_real() == Some(0.0) => Err(zero_step()),
        CountStart | CountNext => Err(NumberError::Overflow.into()),
        // Only an array needs copying.
        CopyArray => Ok(first),
        _ => access(context, instruction.opcode, operands),
    }
}

/// Loads or stores through an element or a reference.
fn access(context: &mut Context<'_>, opcode: Opcode, operands: &[Value]) -> Result<Value> {
    match (opcode, operands) {
        (Opcode::LoadElement, _) => arrays::element(context, operands)?.load(context),
        (Opcode::RefElement, _) => Ok(arrays::element(context, operands)?.reference(context)),
        (Opcode::StoreElement, &[value, ref place @ ..]) => {
            let element = arrays::element(context, place)?;
            context.heap_mut().set_element(element.array, element.offset, value)?;
            Ok(value)
        }
        (Opcode::LoadRef, &[reference]) => references::load(context, reference),
        (Opcode::StoreRef, &[value, reference]) => {
            references::store(context, reference, value).map(|()| value)
        }
        _ => Err(malformed()),
    }
}

pub fn zero_step() -> Trap {
    Trap::error("the step of a `for` is zero")
}

pub fn arithmetic(
    context: &mut Context<'_>,
    operator: &str,
    operands: [Value; 2],
    operation: fn(Number, Number) -> NumberResult,
) -> Result<Value> {
    let [Some(left), Some(right)] = operands.map(|operand| as_number(context.heap(), operand)) else {
        return Err(inapplicable(context, operator, operands));
    };
    Ok(from_number(context.heap_mut(), operation(left, right)?))
}

pub fn function(
    context: &mut Context<'_>,
    operand: Value,
    operation: fn(Number) -> NumberResult,
) -> Result<Value> {
    let result = operation(number(context, operand)?)?;
    Ok(from_number(context.heap_mut(), result))
}

fn logic(context: &mut Context<'_>, opcode: Opcode, operands: [Value; 2]) -> Result<Value> {
    match (type_of(context, operands[0]).logic(type_of(context, operands[1])), opcode) {
        (Type::Never, Opcode::Not) => Err(mismatch(context, operands[0], Type::BOOLEAN)),
        (Type::Never, Opcode::And) => Err(inapplicable(context, "∧", operands)),
        (Type::Never, Opcode::Or) => Err(inapplicable(context, "∨", operands)),
        (Type::Never, _) => Err(inapplicable(context, "≡` or `≢", operands)),
        (word, _) => bits::operation(context, opcode, operands, word),
    }
}
