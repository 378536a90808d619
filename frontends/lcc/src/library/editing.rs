//! ALTER, COMBINE, COPY and NUMBER. Each changes all its steps, or after an error none.

use coreloom_engine::{Context, Outcome, Value};

use super::errors::{error, malformed};
use super::values::{new_string, real};
use super::{DONE, Library, Result, steps};
use crate::atoms::matches;
use crate::compiler::Unit;
use crate::step::{self, StepNumber};
use crate::syntax::MAX_STEP_BYTES;

fn checked(number: StepNumber) -> Result<StepNumber> {
    Some(number)
        .filter(|number| number.is_valid())
        .ok_or_else(|| error("ED01", format!("{number} IS NOT A STEP NUMBER")))
}

/// The first number and the increment of a sequence of step numbers.
fn sequence(first: StepNumber, increment: Value) -> Result<(StepNumber, u32)> {
    let increment = step::increment(increment.as_real())
        .ok_or_else(|| error("ED02", "THE INCREMENT MUST LIE FROM .0001 TO .9999"))?;
    Ok((checked(first.or_after(increment))?, increment))
}

fn replace_all(text: &str, pattern: &str, replacement: &str) -> Result<String> {
    let (mut replaced, mut end) = (String::new(), 0);
    for found in matches(text, pattern) {
        replaced.extend([&text[end..found.start], replacement]);
        end = found.end;
        if replaced.len() > MAX_STEP_BYTES {
            return Err(error("ED03", "THE STEP WOULD BE TOO LONG"));
        }
    }
    Ok(replaced + &text[end..])
}

impl Library {
    /// Translates new steps, and only then deletes `removed` and stores them.
    fn edit(
        &mut self,
        context: &mut Context<'_>,
        removed: &[StepNumber],
        added: &[(StepNumber, impl AsRef<str>)],
    ) -> Result<Outcome> {
        let mut translated = Vec::new();
        for (number, text) in added {
            let text = text.as_ref().trim();
            translated.push((checked(*number)?, text, self.translate(context, Unit::Step(*number), text)?));
        }
        removed.iter().try_for_each(|&number| self.set_step(context, number, None))?;
        translated.into_iter().try_for_each(|(number, text, function)| {
            self.set_step(context, number, Some((text, function)))
        })?;
        Ok(DONE)
    }

    pub(super) fn group_text(&mut self, context: &mut Context<'_>, group: [Value; 3]) -> Result<Outcome> {
        let text: String = self.texts(context, group)?.iter().map(|(_, text)| &**text).collect();
        new_string(context, &text)
    }

    pub(super) fn alter(&mut self, context: &mut Context<'_>, arguments: &[Value]) -> Result<Outcome> {
        let (&group, pairs) = arguments.split_first_chunk().ok_or_else(malformed)?;
        let pairs =
            pairs.iter().map(|&value| self.string(context.heap(), value)).collect::<Result<Vec<_>>>()?;
        let mut altered = Vec::new();
        for (number, old) in self.texts(context, group)? {
            let new = pairs
                .chunks_exact(2)
                .try_fold(old.to_string(), |text, pair| replace_all(&text, &pair[0], &pair[1]))?;
            if new != *old {
                context.heap_mut().reserve(new.len())?;
                altered.push((number, new));
            }
        }
        self.edit(context, &[], &altered)
    }

    pub(super) fn combine(
        &mut self,
        context: &mut Context<'_>,
        [of_parts, first, last, number]: [Value; 4],
    ) -> Result<Outcome> {
        let texts = self.texts(context, [of_parts, first, last])?;
        let text: String = texts
            .iter()
            .flat_map(|(_, text)| [&**text, if text.ends_with(';') { "" } else { ";" }])
            .collect();
        self.edit(context, &[], &[(StepNumber::nearest(real(number)?), text)])
    }

    pub(super) fn copy(
        &mut self,
        context: &mut Context<'_>,
        [of_parts, first, last, start, increment, moves]: [Value; 6],
    ) -> Result<Outcome> {
        let mut texts = self.texts(context, [of_parts, first, last])?;
        let old: Vec<StepNumber> = texts.iter().map(|(number, _)| *number).collect();
        let lowest = old.first().copied().unwrap_or(steps::group([of_parts, first, last])?.0);
        let start = start.as_real().map(StepNumber::nearest);
        match start.filter(|start| start.fraction() == 0 && increment == Value::UNDEFINED) {
            Some(_) if old.iter().any(|number| number.part() != lowest.part()) => {
                return Err(error("ED04", "THE STEPS MUST ALL BE IN ONE PART"));
            }
            Some(part) => {
                texts.iter_mut().for_each(|(number, _)| *number = StepNumber(part.0 + number.fraction()))
            }
            None => {
                let (mut next, increment) = sequence(start.unwrap_or(lowest.part_start()), increment)?;
                for (number, _) in &mut texts {
                    (*number, next) = (checked(next)?, next.after(increment));
                }
            }
        }
        self.edit(context, if moves == Value::TRUE { &old } else { &[] }, &texts)
    }

    pub(super) fn number_as(&mut self, [first, increment]: [Value; 2]) -> Result<Outcome> {
        self.session.numbering = Some(sequence(StepNumber::nearest(real(first)?), increment)?);
        Ok(DONE)
    }
}
