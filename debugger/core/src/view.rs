//! Small questions put to a stopped machine, with glue frames left out.

use coreloom_machine::{Expression, Frame, Inspect, Item, Subject, Watch};

/// Glue has neither name nor source.
fn is_shown(frame: &Frame) -> bool {
    !frame.name.is_empty() || frame.location.is_some()
}

/// The frames that the user sees, from index `first` outwards, with their indices.
pub(crate) fn frames(machine: &dyn Inspect, first: usize) -> impl DoubleEndedIterator<Item = (usize, Frame)> {
    frames_among(machine, first..machine.depth())
}

pub(crate) fn frames_among(
    machine: &dyn Inspect,
    indices: std::ops::Range<usize>,
) -> impl DoubleEndedIterator<Item = (usize, Frame)> {
    indices.filter_map(|index| Some((index, machine.frame(index).filter(is_shown)?)))
}

pub(crate) fn innermost(machine: &dyn Inspect) -> usize {
    frames(machine, 0).next().map_or(0, |(index, _)| index)
}

pub(crate) fn is_in_glue(machine: &dyn Inspect) -> bool {
    !machine.frame(0).is_some_and(|frame| is_shown(&frame))
}

pub(crate) fn function_name(machine: &dyn Inspect, index: usize) -> String {
    machine.frame(index).map_or_else(String::new, |frame| frame.name)
}

pub(crate) fn address(machine: &dyn Inspect, index: usize) -> u64 {
    machine.frame(index).map_or_else(|| machine.address(), |frame| frame.address)
}

/// `FILE:LINE`, or the address where there is no source.
pub(crate) fn place(machine: &dyn Inspect, index: usize) -> String {
    if let Some(location) = machine.frame(index).and_then(|frame| frame.location) {
        return location.to_string();
    }
    let address = address(machine, index);
    machine.disassemble(address, 0, 0).pop().map_or_else(|| address.to_string(), |row| row.address_text)
}

/// The place of the innermost frame that is shown or, with only glue active, the program's file.
pub(crate) fn stopping_place(machine: &dyn Inspect) -> String {
    match frames(machine, 0).next() {
        Some((index, _)) => place(machine, index),
        None => machine.sources().first().map_or_else(|| place(machine, 0), |source| source.name.clone()),
    }
}

pub(crate) fn value(
    machine: &mut dyn Inspect,
    frame: usize,
    expression: &Expression,
) -> Result<Item, String> {
    let mut items = machine.items(&Subject::Expression(frame, expression.clone()), &[], 0..1)?;
    items.pop().ok_or_else(|| "the expression has no value".to_owned())
}

pub(crate) fn evaluate(machine: &mut dyn Inspect, frame: usize, text: &str) -> Result<Item, String> {
    let expression = machine.compile(frame, text)?;
    value(machine, frame, &expression)
}

pub(crate) fn compile_watch(machine: &mut dyn Inspect, frame: usize, text: &str) -> Result<Watch, String> {
    Ok(Watch { expression: machine.compile(frame, text)?, depth: machine.depth() - frame })
}

pub(crate) fn watched(machine: &mut dyn Inspect, watch: &Watch) -> Result<Item, String> {
    let frame = machine.depth().checked_sub(watch.depth).or((!watch.expression.is_local).then_some(0));
    value(machine, frame.ok_or("its call is not active")?, &watch.expression)
}

/// A value, or why there is none.
pub(crate) fn value_text(value: &Result<Item, String>) -> String {
    match value {
        Ok(item) => item.value.clone(),
        Err(error) => format!("<{error}>"),
    }
}

/// Such as `x = 5`.
pub(crate) fn equation(text: &str, value: &Result<Item, String>) -> String {
    format!("{text} = {}", value_text(value))
}
