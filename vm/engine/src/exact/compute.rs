//! The instructions that make one value from their operands alone.

use coreloom_bytecode::{Instruction, Opcode, WholeRange};

use crate::arithmetic::{self, Window, natural};
use crate::heap::{Heap, OutOfMemory};
use crate::value::Value;

/// The result, or `None` for a case that the instruction does not define.
/// Bytes that it reads through are added to `work`.
#[inline]
pub(super) fn compute(
    heap: &mut Heap,
    work: &mut usize,
    window: Window,
    instruction: Instruction,
    operands: &[Value],
) -> Result<Option<Value>, OutOfMemory> {
    let (first, last) = (operands[0], operands[operands.len() - 1]);
    let (x, y) = (first.number(), last.number());
    let ranged = |real: f64| window.holds(real).then(|| Value::real(real));
    let finite = |real: f64| real.is_finite().then(|| Value::real(real));
    let compared = |holds: bool| (!x.is_nan() && !y.is_nan()).then(|| Value::boolean(holds));
    let logical = |combine: fn(bool, bool) -> bool| {
        Some(Value::boolean(combine(first.as_boolean()?, last.as_boolean()?)))
    };

    Ok(match instruction.opcode {
        Opcode::Add => ranged(x + y),
        Opcode::Subtract => ranged(x - y),
        Opcode::Multiply => ranged(x * y),
        Opcode::Divide => ranged(x / y),
        Opcode::Remainder => ranged(arithmetic::remainder(x, y)),
        Opcode::Power => ranged(arithmetic::power(x, y)),
        Opcode::Negate => ranged(-x),
        Opcode::Absolute => ranged(x.abs()),
        Opcode::SquareRoot => ranged(x.sqrt()),
        Opcode::Truncate => ranged(arithmetic::truncate(x)),
        Opcode::Floor => ranged(arithmetic::floor(x)),
        Opcode::ExpectReal => finite(x),
        Opcode::Narrow => WholeRange::from_operand(instruction.a)
            .and_then(|range| finite(arithmetic::narrow(x, range.bounds()))),

        Opcode::BitAnd => finite(arithmetic::bitwise(x, y, |left, right| left & right)),
        Opcode::BitOr => finite(arithmetic::bitwise(x, y, |left, right| left | right)),
        Opcode::BitXor => finite(arithmetic::bitwise(x, y, |left, right| left ^ right)),
        Opcode::ShiftLeft => finite(arithmetic::shift_left(x, y, instruction.a)),
        Opcode::ShiftRight => finite(arithmetic::shift_left(x, -y, instruction.a)),

        Opcode::Equal => compared(x == y),
        Opcode::NotEqual => compared(x != y),
        Opcode::Less => compared(x < y),
        Opcode::LessEqual => compared(x <= y),
        Opcode::Greater => compared(x > y),
        Opcode::GreaterEqual => compared(x >= y),

        Opcode::Not => logical(|only, _| !only),
        Opcode::And => logical(|left, right| left & right),
        Opcode::Or => logical(|left, right| left | right),
        Opcode::Xor => logical(|left, right| left ^ right),
        Opcode::Truth => first.truth().map(Value::boolean),
        Opcode::Defined => Some(Value::boolean(first != Value::UNDEFINED)),
        Opcode::ExpectDefined => Some(first).filter(|&value| value != Value::UNDEFINED),

        Opcode::Concatenate => heap.concatenate(first, last)?,
        Opcode::TextEqual => heap.text(first).zip(heap.text(last)).map(|(left, right)| {
            *work += left.len().min(right.len());
            Value::boolean(*left == *right)
        }),
        Opcode::TextLength => heap.text(first).map(|text| Value::real(text.characters() as f64)),
        Opcode::Character | Opcode::Initials | Opcode::Finals => {
            *work += heap.text(last).map_or(0, |text| text.len());
            part_of_text(heap, instruction.opcode, x, last)?
        }

        Opcode::LoadElement => heap.array(first).and_then(|array| array.get(array.offset(&operands[1..])?)),
        Opcode::RefElement => {
            let offset = heap.array(first).and_then(|array| array.offset(&operands[1..]));
            offset.map(|offset| heap.new_element_reference(first, offset))
        }
        Opcode::CopyArray => heap.copy_array(first),
        Opcode::MakeLabel => first.as_real().map(|scope| heap.new_label(scope, instruction.a)),
        _ => None,
    })
}

/// `character`, `initials` or `finals`.
pub(crate) fn part_of_text(
    heap: &mut Heap,
    opcode: Opcode,
    count: f64,
    text: Value,
) -> Result<Option<Value>, OutOfMemory> {
    let range = natural(count).zip(heap.text(text)).and_then(|(count, text)| {
        let count = usize::try_from(count).ok()?;
        Some(match opcode {
            Opcode::Character => count.checked_sub(1)?..count,
            Opcode::Initials => 0..count,
            _ => text.characters().checked_sub(count)?..text.characters(),
        })
    });
    range.map_or(Ok(None), |range| heap.substring(text, range))
}
