//! The standard functions, on values that carry their types.
//!
//! Compiled code does the common cases itself, so this is reached for the rare
//! ones and for a standard function that is held in a variable.

use coreloom_bytecode::Opcode;
use coreloom_engine::{Context, Outcome, Trap, Value};

use super::fallback::{arithmetic, function};
use super::values::{mismatch, tag, transfer_tagged, whole};
use super::{Library, Result, bits, lists, malformed, output, references};
use crate::builtin::Builtin;
use crate::number::Number;
use crate::types::Type;
use crate::wording::counted;

impl Library {
    pub(super) fn call_builtin_value(
        &mut self,
        context: &mut Context<'_>,
        builtin: Builtin,
        arguments: &[Value],
        as_routine: bool,
    ) -> Result<Outcome> {
        if let Some(message) = builtin.misuse(as_routine, arguments.len()) {
            return Err(Trap::error(message));
        }
        if builtin.is_reader() && as_routine {
            return self.reader.read_into(context, builtin, arguments);
        }
        let value =
            |&argument| references::offer(context.heap(), argument).map_or(argument, |offer| offer.value);
        let arguments: Vec<_> = arguments.iter().map(value).collect();
        self.builtin(context, builtin, &arguments)
    }

    pub(super) fn builtin(
        &mut self,
        context: &mut Context<'_>,
        builtin: Builtin,
        arguments: &[Value],
    ) -> Result<Outcome> {
        if builtin.arity().is_some_and(|arity| arity != arguments.len()) {
            return Err(malformed());
        }
        match builtin {
            Builtin::Read | Builtin::Readchar => {
                return Ok(self.reader.read(context, builtin)?.map_or(Outcome::Wait, Outcome::Value));
            }
            Builtin::Write => output::write(context, arguments, "", "")?,
            Builtin::Print => output::write(context, arguments, " ", "\n")?,
            Builtin::Printd => output::write_fixed(context, arguments)?,
            Builtin::Newarray | Builtin::Formarray => return Err(malformed()),
            _ => return evaluate(context, builtin, arguments).map(Outcome::Value),
        }
        Ok(Outcome::Value(Value::UNDEFINED))
    }
}

/// A function without effects on the streams, given as many arguments as it takes.
fn evaluate(context: &mut Context<'_>, builtin: Builtin, arguments: &[Value]) -> Result<Value> {
    use Builtin::*;
    let (first, last) = (arguments[0], arguments[arguments.len() - 1]);
    let result = builtin.result(Type::Never, Type::Never);
    let plain = match builtin {
        Sqrt => function(context, first, Number::sqrt),
        Exp => function(context, first, Number::exp),
        Log => function(context, first, Number::log),
        Sin => function(context, first, |x| Ok(Number::Real(x.to_real()?.sin()))),
        Cos => function(context, first, |x| Ok(Number::Real(x.to_real()?.cos()))),
        Tan => function(context, first, |x| Ok(Number::Real(x.to_real()?.tan()))),
        Arctan => function(context, first, |x| Ok(Number::Real(x.to_real()?.atan()))),
        Mod => function(context, first, Number::modulus),
        Intpt => function(context, first, Number::integer_part),
        Realpt => function(context, first, |z| Ok(z.real_part())),
        Imagpt => function(context, first, |z| Ok(z.imaginary_part())),
        Rem => arithmetic(context, "Rem", [first, last], Number::remainder),
        Complex => arithmetic(context, "Complex", [first, last], Number::from_parts),
        Index | Integer | Real | Double | Logical | LongLogical => {
            return transfer_tagged(context, first, result);
        }
        LShift | RShift | Rotate | Ones | Longones | Mask | Field | Bit => {
            return bits::function(context, builtin, arguments);
        }
        Length => length(context, first).map(|length| Value::real(length as f64)),
        First => substring(context, Opcode::Character, Value::real(1.0), first),
        Last => substring(context, Opcode::Finals, Value::real(1.0), first),
        Character => substring(context, Opcode::Character, first, last),
        Initials => substring(context, Opcode::Initials, first, last),
        Finals => substring(context, Opcode::Finals, first, last),
        Head | Tail => lists::half_word(context, usize::from(builtin == Tail), first)?.load(context),
        Join => lists::join(context, first, last),
        Newarray | Formarray | Write | Print | Printd | Read | Readchar => Err(malformed()),
    }?;
    Ok(tag(context.heap_mut(), plain, result))
}

fn length(context: &Context<'_>, string: Value) -> Result<usize> {
    context
        .heap()
        .text(string)
        .map(|text| text.characters())
        .ok_or_else(|| mismatch(context, string, Type::STRING))
}

/// `Character`, `Initials` or `Finals`, known by its instruction (section 26.2).
pub fn substring(context: &mut Context<'_>, opcode: Opcode, number: Value, string: Value) -> Result<Value> {
    let (number, length) = (whole(context, number, Type::INDEX)?, length(context, string)?);
    let least = usize::from(opcode == Opcode::Character);
    let Some(count) = usize::try_from(number).ok().filter(|count| (least..=length).contains(count)) else {
        let wanted = if least == 1 { format!("character {number}") } else { format!("{number} of them") };
        return Err(Trap::error(format!(
            "the string has {}, so it cannot give {wanted}",
            counted(length, "character")
        )));
    };
    let range = match opcode {
        Opcode::Character => count - 1..count,
        Opcode::Initials => 0..count,
        _ => length - count..length,
    };
    context.heap_mut().substring(string, range)?.ok_or_else(malformed)
}
