//! The built-in commands and functions.

use std::ops::RangeInclusive;

use coreloom_engine::{Context, Heap, Value};

use super::conditions::{Failure, signal};
use super::values::{Number, new_string, number, printed, string};
use super::{Library, Result};
use crate::decimal::Undefined;

/// Each name, and how many arguments it takes. `cp` is an invocation, and is not here.
pub const BUILTINS: [(&str, RangeInclusive<usize>); 10] = [
    ("abs", 1..=1),
    ("index", 2..=2),
    ("length", 1..=1),
    ("mod", 2..=2),
    ("nargs", 0..=0),
    ("signal", 1..=1),
    ("sqrt", 1..=1),
    ("status", 0..=0),
    ("substr", 2..=3),
    ("trunc", 1..=1),
];

impl Library {
    /// The value of a built-in; `None` if there is none of this name.
    pub(super) fn builtin(
        &mut self,
        context: &mut Context<'_>,
        name: &str,
        arguments: &[Value],
    ) -> Result<Option<Value>> {
        let Some((_, counts)) = BUILTINS.iter().find(|(known, _)| *known == name) else { return Ok(None) };
        if !counts.contains(&arguments.len()) {
            let wanted = if counts.start() == counts.end() {
                counts.end().to_string()
            } else {
                format!("{} or {}", counts.start(), counts.end())
            };
            return Err(wrong_count(name, &wanted, arguments.len()));
        }
        let heap = context.heap();
        let (text, numeric) =
            (|index: usize| printed(heap, arguments[index]), |index: usize| number(heap, arguments[index]));
        let count = |count: usize| Number::Integer(count as i64);
        let result = match name {
            "abs" => match numeric(0)? {
                Number::Integer(whole) => Number::integer(whole.checked_abs())?,
                Number::Real(real) => Number::Real(if real.is_negative() { real.negated() } else { real }),
            },
            "index" => {
                let (whole, part) = (text(0)?, text(1)?);
                count(
                    whole
                        .find(&part)
                        .filter(|_| !part.is_empty())
                        .map_or(0, |offset| whole[..offset].chars().count() + 1),
                )
            }
            "length" => count(
                heap.text(arguments[0])
                    .map_or_else(|| text(0).map(|text| text.len()), |text| Ok(text.characters()))?,
            ),
            "mod" => modulo(numeric(0)?, numeric(1)?)?,
            "nargs" => count(self.invocation()?.arguments.len()),
            "signal" => return Err(signal(&string(heap, arguments[0])?, "signalled by `signal`")),
            "sqrt" => Number::Real(numeric(0)?.real()?.square_root()?),
            "status" => count(self.status.into()),
            "substr" => {
                return substring(heap, arguments).and_then(|part| new_string(context, &part)).map(Some);
            }
            _ => Number::integer(numeric(0)?.truncated())?,
        };
        Ok(Some(result.value(context.heap_mut())))
    }
}

pub fn wrong_count(name: &str, wanted: &str, given: usize) -> Failure {
    signal("argument_error", format!("`{name}` is given {given} arguments, but takes {wanted}"))
}

fn modulo(dividend: Number, divisor: Number) -> Result<Number> {
    let (Number::Integer(dividend), Number::Integer(divisor)) = (dividend, divisor) else {
        return Ok(Number::Real(dividend.real()?.modulo(divisor.real()?)?));
    };
    let remainder = dividend.checked_rem(divisor).ok_or(Undefined::ZeroDivisor)?;
    Ok(Number::Integer(if remainder != 0 && (remainder < 0) != (divisor < 0) {
        remainder + divisor
    } else {
        remainder
    }))
}

fn substring(heap: &Heap, arguments: &[Value]) -> Result<String> {
    let text = printed(heap, arguments[0])?;
    let whole = |&value| Ok(number(heap, value)?.truncated().and_then(|whole| usize::try_from(whole).ok()));
    let numbers = arguments[1..].iter().map(whole).collect::<Result<Vec<_>>>()?;
    let length = text.chars().count();
    let range = numbers[0].and_then(|first| {
        let (before, rest) = (first.checked_sub(1)?, (length + 1).checked_sub(first)?);
        Some((before, numbers.get(1).copied().unwrap_or(Some(rest)).filter(|&count| count <= rest)?))
    });
    let (before, count) = range.ok_or_else(|| {
        signal("argument_error", format!("`substr` reaches outside a string of {length} characters"))
    })?;
    Ok(text.chars().skip(before).take(count).collect())
}
