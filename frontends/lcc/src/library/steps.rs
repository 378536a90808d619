//! The delayed steps.
//!
//! Every change goes through [`Library::set_step`], which clears the globals
//! through which code could still reach what was there before.

use std::collections::BTreeMap;
use std::rc::Rc;

use coreloom_engine::{Context, Outcome, Value};

use super::errors::error;
use super::{Library, Result, contexts};
use crate::protocol;
use crate::step::{PER_PART, StepNumber};

#[derive(Clone)]
pub struct Step {
    pub text: Rc<str>,
    pub function: Value,
    /// The line of the program that was being obeyed when it was made.
    line: u32,
}

/// Shared between snapshots until it changes.
#[derive(Clone, Default)]
pub struct Steps {
    steps: Rc<BTreeMap<StepNumber, Step>>,
    /// Only the steps that have labels.
    labels: Rc<BTreeMap<StepNumber, Vec<String>>>,
}

impl Steps {
    pub fn get(&self, number: StepNumber) -> Option<&Step> {
        self.steps.get(&number)
    }

    pub fn range(&self, low: StepNumber, high: StepNumber) -> impl Iterator<Item = (StepNumber, &Step)> {
        self.steps
            .range(low..)
            .take_while(move |(number, _)| **number <= high)
            .map(|(&number, step)| (number, step))
    }

    /// Each label of a group, with its step's number and function.
    pub fn labels(
        &self,
        low: StepNumber,
        high: StepNumber,
    ) -> impl Iterator<Item = (&str, StepNumber, Value)> {
        let labelled = self.labels.range(low..).take_while(move |(number, _)| **number <= high);
        labelled.flat_map(|(number, names)| {
            names.iter().map(|name| (name.as_str(), *number, self.steps[number].function))
        })
    }

    /// The line of a step, unless it has been replaced since this function was it.
    pub fn line_of(&self, number: StepNumber, function: Value) -> Option<u32> {
        self.get(number).filter(|step| step.function == function).map(|step| step.line)
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.steps.values().map(|step| step.function)
    }

    pub fn bytes(&self) -> usize {
        self.steps.values().map(|step| step.text.len() + 64).sum()
    }
}

pub fn set_global(context: &mut Context<'_>, name: &str, value: Value) -> Result<()> {
    let cell = context.shared_global(name);
    Ok(context.write(cell, value).map(drop)?)
}

/// The lowest and highest step number of a group.
pub fn group([of_parts, first, last]: [Value; 3]) -> Result<(StepNumber, StepNumber)> {
    let Some(first) = first.as_real() else { return Ok((StepNumber(PER_PART + 1), StepNumber::END)) };
    let number = |real: f64| {
        StepNumber::nearest(if of_parts == Value::TRUE && real.abs() >= 1.0 {
            super::values::round(real.abs())
        } else {
            real
        })
    };
    let low = number(first);
    let high = match last.as_real().map(number) {
        Some(last) if last.part() == 0 => StepNumber(low.part_start().0 + last.0),
        last => last.unwrap_or(low),
    };
    if low > high {
        return Err(error("GR01", format!("THE GROUP {low} TO {high} IS IN THE WRONG ORDER")));
    }
    // No step has a whole number, and one as the lowest would mark a part call.
    Ok((
        StepNumber(low.0 + u32::from(low.fraction() == 0)),
        if of_parts == Value::TRUE { high.part_end() } else { high },
    ))
}

pub fn group_bound(arguments: [Value; 3], is_low: bool) -> Result<Outcome> {
    let (low, high) = group(arguments)?;
    Ok(Outcome::Value(Value::real(if is_low { low } else { high }.0.into())))
}

impl Library {
    /// The numbers and texts of a group's steps.
    pub(super) fn texts(
        &self,
        context: &mut Context<'_>,
        arguments: [Value; 3],
    ) -> Result<Vec<(StepNumber, Rc<str>)>> {
        let (low, high) = group(arguments)?;
        let texts: Vec<_> =
            self.steps.range(low, high).map(|(number, step)| (number, step.text.clone())).collect();
        context.charge(texts.iter().map(|(_, text)| 64 + 8 * text.len()).sum());
        Ok(texts)
    }

    /// Stores a step with its function or, given none, deletes it.
    pub(super) fn set_step(
        &mut self,
        context: &mut Context<'_>,
        number: StepNumber,
        step: Option<(&str, Value)>,
    ) -> Result<()> {
        let function = step.map_or(Value::UNDEFINED, |(_, function)| function);
        let labels =
            context.function(function).into_iter().flat_map(|info| contexts::own_labels(info.function));
        let labels: Vec<String> = labels.map(|mark| mark.name.clone()).collect();
        let old_labels = self.steps.labels.get(&number).into_iter().flatten();
        let mut stale: Vec<String> = labels
            .iter()
            .chain(old_labels)
            .map(|label| protocol::label_global(number.part(), label))
            .collect();
        let before = self.steps.steps.range(..number).next_back().map(|(&before, _)| before);
        stale.extend(before.into_iter().chain([number]).map(protocol::successor_global));
        stale.push(protocol::part_global(number.part()));
        stale.iter().try_for_each(|name| set_global(context, name, Value::UNDEFINED))?;
        set_global(context, &protocol::step_global(number), function)?;

        if !labels.is_empty() {
            Rc::make_mut(&mut self.steps.labels).insert(number, labels);
        } else if self.steps.labels.contains_key(&number) {
            Rc::make_mut(&mut self.steps.labels).remove(&number);
        }
        let steps = Rc::make_mut(&mut self.steps.steps);
        match step {
            Some((text, function)) => {
                steps.insert(number, Step { text: text.into(), function, line: self.session.line })
            }
            None => steps.remove(&number),
        };
        self.record(context, number, step.map(|(text, _)| text))
    }
}
