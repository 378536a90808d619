//! DISPLAY, SAVE and DELETE of steps and variables.

use std::collections::HashMap;

use coreloom_engine::{Array, Context, Inspector, Kind, Outcome, Value};

use super::errors::malformed;
use super::jumps::ActiveLabel;
use super::places::Path;
use super::values::real;
use super::{DONE, Library, Result, exactly, session};
use crate::lines::whole_line;
use crate::protocol::{Service, Verb};
use crate::spelling::collate;

/// Whether a shared global is an identifier, rather than one of the library's.
pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic()) && !name.contains(' ')
}

/// Such as `[1:5,-2:6]`.
pub fn bounds(array: &Array) -> String {
    let bounds: Vec<String> =
        array.bounds().iter().map(|bound| format!("{}:{}", bound.low, bound.high)).collect();
    format!("[{}]", bounds.join(","))
}

fn displayed(level: usize, name: impl std::fmt::Display, meaning: &str) -> String {
    if level == 0 { format!("{name} {meaning}\n") } else { format!("{level} {name} {meaning}\n") }
}

fn displayed_label(label: ActiveLabel<'_>) -> String {
    displayed(
        label.level,
        label.name,
        &label.step.map_or_else(|| "LABEL".to_owned(), |step| format!("IN {step}")),
    )
}

impl Library {
    pub(super) fn save_object(
        &mut self,
        context: &mut Context<'_>,
        service: Service,
        arguments: &[Value],
    ) -> Result<Outcome> {
        let (&verb, object) = arguments.split_first().ok_or_else(malformed)?;
        let verb =
            *[Verb::Display, Verb::Save, Verb::Delete].get(real(verb)? as usize).ok_or_else(malformed)?;
        let text = match service {
            Service::Steps => {
                let groups = object.chunks(3).map(|group| self.treat_steps(context, verb, exactly(group)?));
                groups.collect::<Result<String>>()?
            }
            Service::Values => self.treat_values(context, verb)?,
            Service::StepsAndValues => {
                self.treat_steps(context, verb, [Value::UNDEFINED; 3])? + &self.treat_values(context, verb)?
            }
            _ => self.treat_variables(context, verb, object)?,
        };
        match verb {
            Verb::Display => session::put(context, &text),
            Verb::Save => self.append(context, &text),
            Verb::Delete => Ok(DONE),
        }
    }

    /// Deletes steps, or gives their lines.
    fn treat_steps(&mut self, context: &mut Context<'_>, verb: Verb, group: [Value; 3]) -> Result<String> {
        let mut lines = String::new();
        for (number, text) in self.texts(context, group)? {
            match verb {
                Verb::Delete => self.set_step(context, number, None)?,
                Verb::Display | Verb::Save => lines += &whole_line(&format!("{number}: {text}")),
            }
        }
        Ok(lines)
    }

    /// Deletes every variable, or gives their lines.
    fn treat_values(&mut self, context: &mut Context<'_>, verb: Verb) -> Result<String> {
        match verb {
            Verb::Display => self.display_values(context.inspect()),
            _ => self.treat_variables(context, verb, &self.variables(context.inspect())),
        }
    }

    /// Deletes variables, or gives their lines.
    fn treat_variables(
        &mut self,
        context: &mut Context<'_>,
        verb: Verb,
        pointers: &[Value],
    ) -> Result<String> {
        let mut lines = String::new();
        for &pointer in pointers {
            match verb {
                Verb::Delete => context.write(pointer, Value::UNDEFINED).map(drop)?,
                Verb::Save => self.save(context, pointer, &mut lines)?,
                Verb::Display => {
                    let label = self.label_named(context.inspect(), pointer, usize::MAX);
                    lines += &label.map_or_else(
                        || self.display(context.inspect(), pointer),
                        |label| Ok(displayed_label(label)),
                    )?;
                }
            }
        }
        Ok(lines)
    }

    /// Pointers to the defined identifiers other than built-ins, in collating order.
    fn variables(&self, inspector: Inspector<'_>) -> Vec<Value> {
        let mut bindings = inspector.bindings();
        bindings.retain(|binding| self.is_variable(binding.name, binding.value));
        bindings.sort_by_cached_key(|binding| collating_key(binding.name));
        bindings.into_iter().map(|binding| binding.reference).collect()
    }

    pub(super) fn is_variable(&self, name: &str, value: Value) -> bool {
        is_identifier(name) && value != Value::UNDEFINED && !self.is_built_in(name, value)
    }

    fn display_values(&self, inspector: Inspector<'_>) -> Result<String> {
        let mut lines = HashMap::new();
        for label in self.labels(inspector) {
            lines.entry(label.name).or_insert_with(|| (label.level, displayed_label(label)));
        }
        for binding in self.variables(inspector).into_iter().filter_map(|pointer| inspector.binding(pointer))
        {
            if lines.get(binding.name).is_none_or(|&(level, _)| level < binding.level) {
                lines.insert(binding.name, (binding.level, self.display(inspector, binding.reference)?));
            }
        }
        let mut lines: Vec<_> = lines.into_iter().collect();
        lines.sort_by_cached_key(|(name, _)| collating_key(name));
        Ok(lines.into_iter().map(|(_, (_, line))| line).collect())
    }

    fn display(&self, inspector: Inspector<'_>, pointer: Value) -> Result<String> {
        let (path, value) = (Path::of(inspector, pointer)?, inspector.read(pointer).ok_or_else(malformed)?);
        Ok(displayed(path.level, &path, &self.meaning(inspector, value)?))
    }

    /// What a variable holds, as DISPLAY writes it.
    pub(super) fn meaning(&self, inspector: Inspector<'_>, value: Value) -> Result<String> {
        match inspector.heap().kind(value) {
            Kind::Undefined => Ok("UNDEFINED".into()),
            Kind::Function => Ok("PROCEDURE".into()),
            Kind::Reference => Ok(format!("{}{}", self.spelling.pointer, Path::of(inspector, value)?)),
            Kind::Array => {
                Ok(format!("ARRAY {}", inspector.heap().array(value).map(bounds).unwrap_or_default()))
            }
            _ => self.constant(inspector.heap(), value),
        }
    }

    /// Adds the assignments that give a variable, and each element under it, its meaning.
    fn save(&self, context: &mut Context<'_>, pointer: Value, lines: &mut String) -> Result<()> {
        let mut waiting = vec![pointer];
        while let Some(pointer) = waiting.pop() {
            let inspector = context.inspect();
            let value = inspector.read(pointer).ok_or_else(malformed)?;
            let (meaning, offsets) = match inspector.heap().array(value) {
                Some(array) => {
                    let defined = array.entries().filter(|&(_, element)| element != Value::UNDEFINED);
                    (format!("ARRAY{}", bounds(array)), defined.map(|(offset, _)| offset).collect())
                }
                None if value == Value::UNDEFINED || value.is_function() => continue,
                None => (self.meaning(inspector, value)?, Vec::new()),
            };
            let line = format!("{} {} {meaning}\n", Path::of(inspector, pointer)?, self.spelling.assign);
            context.heap_mut().reserve(line.len())?;
            lines.push_str(&line);
            waiting.extend(
                offsets
                    .into_iter()
                    .rev()
                    .map(|offset| context.heap_mut().new_element_reference(value, offset)),
            );
        }
        Ok(())
    }

    /// Erases the steps now, and the values when the exit has brought the global ones back.
    pub(super) fn delete_all(&mut self, context: &mut Context<'_>) -> Result<Outcome> {
        self.treat_steps(context, Verb::Delete, [Value::UNDEFINED; 3])?;
        self.session.must_reset = true;
        self.exit_all(context)
    }

    /// Makes every name mean what it did at the start.
    pub(super) fn reset(&mut self, context: &mut Context<'_>) -> Result<()> {
        let names = context.inspect().bindings().into_iter().filter(|binding| is_identifier(binding.name));
        let pointers: Vec<Value> = names.map(|binding| binding.reference).collect();
        self.treat_variables(context, Verb::Delete, &pointers)?;
        (self.files, self.session.numbering) = Default::default();
        self.define_functions(context)
    }
}

pub fn collating_key(name: &str) -> Vec<u32> {
    name.chars().map(collate).collect()
}
