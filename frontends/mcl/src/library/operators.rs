//! The operators, on whatever is not two integers with a result in range.

use std::cmp::Ordering;

use coreloom_bytecode::Opcode;
use coreloom_engine::{Context, Heap, Outcome, Value};

use super::conditions::{malformed, signal};
use super::values::{Number, mismatch, number, printed, type_name};
use super::{Result, exactly};
use crate::protocol::Service;

pub fn operate(context: &mut Context<'_>, opcode: Opcode, operands: &[Value]) -> Result<Outcome> {
    let heap = context.heap();
    match opcode {
        Opcode::ExpectDefined => Err(signal(
            "undefined_name",
            format!("`{}` has not been set", loaded_name(context).ok_or_else(malformed)?),
        )),
        Opcode::Concatenate => {
            let [left, right] = exactly(operands)?.map(|operand| printed(heap, operand));
            Ok(Outcome::Value(context.heap_mut().new_text((left? + &right?).as_bytes())?))
        }
        Opcode::And | Opcode::Or | Opcode::Not | Opcode::JumpUnless => {
            let wrong = operands.iter().find(|operand| operand.as_boolean().is_none());
            Err(wrong.map_or_else(malformed, |&wrong| mismatch(heap, wrong, "a logical")))
        }
        Opcode::Negate => {
            arithmetic(Opcode::Subtract, Number::Integer(0), number(heap, exactly::<1>(operands)?[0])?)?
                .outcome(context)
        }
        Opcode::Add | Opcode::Subtract | Opcode::Multiply => {
            let [left, right] = exactly(operands)?.map(|operand| number(heap, operand));
            arithmetic(opcode, left?, right?)?.outcome(context)
        }
        _ => relation(heap, opcode, exactly(operands)?).map(|holds| Outcome::Value(Value::boolean(holds))),
    }
}

/// The variable that the instruction before the running one loaded.
fn loaded_name<'a>(context: &'a Context<'_>) -> Option<&'a str> {
    let call = context.inspect().calls().next()?;
    let load = call.info.module.functions()[call.info.index].instructions[call.pc.checked_sub(1)? as usize];
    Some(&call.info.module.module().globals.get(load.a as usize)?.name)
}

fn arithmetic(opcode: Opcode, left: Number, right: Number) -> Result<Number> {
    if let (Number::Integer(left), Number::Integer(right)) = (left, right) {
        return Number::integer(match opcode {
            Opcode::Add => left.checked_add(right),
            Opcode::Subtract => left.checked_sub(right),
            _ => left.checked_mul(right),
        });
    }
    let (left, right) = (left.real()?, right.real()?);
    Ok(Number::Real(match opcode {
        Opcode::Add => left.plus(right),
        Opcode::Subtract => left.plus(right.negated()),
        _ => left.times(right),
    }?))
}

pub fn divide_or_power(context: &mut Context<'_>, service: Service, operands: [Value; 2]) -> Result<Outcome> {
    let [left, right] = operands.map(|operand| number(context.heap(), operand));
    let result = match (left?, right?) {
        (left, right) if service == Service::Divide => Number::Real(left.real()?.over(right.real()?)?),
        (Number::Integer(base), Number::Integer(exponent @ 0..)) => {
            // Beyond 64 only the powers of −1, 0 and 1 fit, and they depend on the parity alone.
            Number::integer(base.checked_pow(exponent.min(64 + exponent % 2) as u32))?
        }
        (left, right) => {
            context.charge(1 << 16);
            Number::Real(left.real()?.power(right.real()?)?)
        }
    };
    result.outcome(context)
}

fn relation(heap: &Heap, opcode: Opcode, [left, right]: [Value; 2]) -> Result<bool> {
    let order = match (type_name(heap, left), type_name(heap, right)) {
        ("string", "string") => heap.text(left).as_deref().cmp(&heap.text(right).as_deref()),
        ("logical", "logical") | ("address", "address")
            if matches!(opcode, Opcode::Equal | Opcode::NotEqual) =>
        {
            if left == right {
                Ordering::Equal
            } else {
                Ordering::Less
            }
        }
        _ => number(heap, left)?.real()?.compare(number(heap, right)?.real()?),
    };
    opcode.relation_holds(order).ok_or_else(malformed)
}
