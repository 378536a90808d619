//! Logicals whose length only the running program knows (section 25).

use coreloom_bytecode::Opcode;
use coreloom_engine::{Context, Trap, Value};

use super::values::{data_type, tag, whole};
use super::{Result, malformed};
use crate::builtin::Builtin;
use crate::types::Type;
use crate::wording::no_such_bit;

/// A logical or a long logical.
#[derive(Clone, Copy, Debug)]
pub struct Pattern {
    pub bits: u64,
    pub word: Type,
}

/// Adjacent bits of a word.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub low: u32,
    pub count: u32,
}

fn ones(count: u32) -> u64 {
    (1 << count) - 1
}

/// The logical type that a value has as an operand.
pub fn word_type(context: &Context<'_>, value: Value) -> Type {
    if data_type(context.heap(), value) == Type::LONG_LOGICAL { Type::LONG_LOGICAL } else { Type::LOGICAL }
}

impl Pattern {
    pub fn new(context: &Context<'_>, value: Value, word: Type) -> Result<Self> {
        Ok(Self { bits: whole(context, value, word)? as u64, word })
    }

    fn width(self) -> u32 {
        self.word.width().unwrap_or_default()
    }

    /// The same length, with the low bits of these.
    fn with(self, bits: u64) -> Self {
        Self { bits: bits & ones(self.width()), ..self }
    }

    fn shifted(self, left: i64) -> Self {
        let places = left.unsigned_abs().min(self.width().into());
        self.with(if left < 0 { self.bits >> places } else { self.bits << places })
    }

    pub fn get(self, field: Field) -> Self {
        self.with(self.bits >> field.low & ones(field.count))
    }

    pub fn set(self, field: Field, bits: u64) -> Self {
        self.with(self.bits & !field.mask() | bits << field.low & field.mask())
    }

    pub fn plain(self) -> Value {
        Value::real(self.bits as f64)
    }

    pub fn tagged(self, context: &mut Context<'_>) -> Value {
        tag(context.heap_mut(), self.plain(), self.word)
    }
}

impl Field {
    /// From one bit number, or two in either order.
    pub fn new(context: &Context<'_>, numbers: &[Value], word: Type) -> Result<Self> {
        let width = word.width().ok_or_else(malformed)?;
        let bit = |number: Option<&Value>| {
            let number = whole(context, *number.ok_or_else(malformed)?, Type::INDEX)?;
            u32::try_from(number)
                .ok()
                .filter(|&bit| bit < width)
                .ok_or_else(|| Trap::error(no_such_bit(width)))
        };
        let (one, other) = (bit(numbers.first())?, bit(numbers.last())?);
        Ok(Self { low: one.min(other), count: one.abs_diff(other) + 1 })
    }

    fn mask(self) -> u64 {
        ones(self.count) << self.low
    }
}

/// The functions of section 25.3, given as many arguments as they take.
pub fn function(context: &mut Context<'_>, builtin: Builtin, arguments: &[Value]) -> Result<Value> {
    let (pattern, numbers) = match builtin {
        Builtin::Ones => (Pattern { bits: u64::MAX, word: Type::LOGICAL }, arguments),
        Builtin::Longones => (Pattern { bits: u64::MAX, word: Type::LONG_LOGICAL }, arguments),
        _ => (Pattern::new(context, arguments[0], word_type(context, arguments[0]))?, &arguments[1..]),
    };
    let places = || whole(context, numbers[0], Type::INDEX);
    let field = || Field::new(context, numbers, pattern.word);
    let result = match builtin {
        Builtin::LShift => pattern.shifted(places()?),
        Builtin::RShift => pattern.shifted(-places()?),
        Builtin::Rotate => {
            let width = i64::from(pattern.width());
            let left = places()?.rem_euclid(width);
            pattern.with(pattern.shifted(left).bits | pattern.shifted(left - width).bits)
        }
        Builtin::Field | Builtin::Bit => pattern.get(field()?),
        _ => pattern.with(pattern.bits & field()?.mask()),
    };
    Ok(result.tagged(context))
}

/// `not`, `and`, `or` or `xor` on numbers or logicals, which have the type `word` together.
pub fn operation(
    context: &mut Context<'_>,
    opcode: Opcode,
    operands: [Value; 2],
    word: Type,
) -> Result<Value> {
    let (left, right) =
        (Pattern::new(context, operands[0], word)?, Pattern::new(context, operands[1], word)?);
    let bits = match opcode {
        Opcode::Not => !left.bits,
        Opcode::And => left.bits & right.bits,
        Opcode::Or => left.bits | right.bits,
        _ => left.bits ^ right.bits,
    };
    Ok(left.with(bits).tagged(context))
}
