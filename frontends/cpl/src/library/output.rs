//! `Write`, `Print` and `Printd`, and how a conversation shows a value.

use coreloom_engine::{Array, Context, Heap, Trap, Value};
use coreloom_machine::Stream;

use super::values::{self, as_number, data_type, number, type_of, unset, whole};
use super::{Result, arrays, exactly};
use crate::types::Type;

/// How many elements of an array a conversation shows: about a line of them.
const MAX_SHOWN_ELEMENTS: usize = 20;

/// A value as it is written.
pub fn written(heap: &Heap, value: Value) -> Result<String> {
    written_as(heap, value, data_type(heap, value))
}

/// The same for a value whose type is known to be `held`.
pub fn written_as(heap: &Heap, value: Value, held: Type) -> Result<String> {
    if let Some(number) = as_number(heap, value) {
        return Ok(match held.width() {
            Some(width) => format!("{:0digits$o}", number.to_whole()?, digits = width as usize / 3),
            None if held.is_whole() => number.to_whole()?.to_string(),
            None => number.to_string(),
        });
    }
    match (value.as_boolean(), heap.text(value), held) {
        (Some(truth), ..) => Ok(truth.to_string()),
        (_, Some(text), _) => Ok(text.to_str().into_owned()),
        (.., Type::Never) => Err(unset()),
        (.., Type::Array(..)) => Err(Trap::error("an array cannot be written: write its elements")),
        _ => Err(Trap::error("a label, function or routine cannot be written")),
    }
}

fn put(context: &mut Context<'_>, text: &str) -> Result<()> {
    context.charge(text.len());
    Ok(context.host.write(Stream::Output, text.as_bytes())?)
}

/// Writes nothing unless every item can be written.
pub fn write(context: &mut Context<'_>, items: &[Value], between: &str, after: &str) -> Result<()> {
    let long_texts = items.iter().filter_map(|&item| context.heap().text(item)).map(|text| text.len()).sum();
    context.heap_mut().reserve(long_texts)?;
    let mut line = String::new();
    for (position, &item) in items.iter().enumerate() {
        line += if position > 0 { between } else { "" };
        line += &written(context.heap(), item)?;
    }
    put(context, &(line + after))
}

pub fn write_fixed(context: &mut Context<'_>, arguments: &[Value]) -> Result<()> {
    let [value, before, after] = exactly(arguments)?;
    let digits = |count| whole(context, count, Type::INDEX);
    let text = number(context, value)?.fixed(digits(before)?, digits(after)?)?;
    put(context, &text)
}

/// As `Print`, but a value that cannot be written is described.
pub fn show(context: &mut Context<'_>, value: Value) -> Result<()> {
    let held = type_of(context, value);
    let text = match context.heap().array(value) {
        Some(array) => shown_array(context, array),
        None => shown(context, value, held),
    };
    put(context, &(text + "\n"))
}

fn shown(context: &Context<'_>, value: Value, held: Type) -> String {
    let defined = context.function(value).map(|info| info.function.name.as_str());
    match defined.or(values::builtin(value).map(|builtin| builtin.name())) {
        Some(name) => format!("{held} {name}"),
        None if value == Value::UNDEFINED => "unset".to_owned(),
        None => written_as(context.heap(), value, held).unwrap_or_else(|_| held.to_string()),
    }
}

/// The expression that would make the array.
fn shown_array(context: &Context<'_>, array: &Array) -> String {
    let element = arrays::element_type(array);
    let bounds: String =
        array.bounds().iter().map(|bound| format!(", ({}, {})", bound.low, bound.high)).collect();
    let first = array.elements().iter().take(MAX_SHOWN_ELEMENTS).map(|&value| shown(context, value, element));
    let more = (array.elements().len() > MAX_SHOWN_ELEMENTS).then(|| "…".to_owned());
    format!("Formarray[{element}{bounds}][{}]", first.chain(more).collect::<Vec<_>>().join(", "))
}
