//! The commands that set, change and list breakpoints.

use coreloom_machine::{Location, Site, Watch};

use super::{Done, first_word, is_in_name, numbers};
use crate::points::{Action, Definition, Place, Scope};
use crate::{Breakpoint, BreakpointKind, Debugger, view};

/// Splits `SUBJECT if CONDITION`, whose subject may be empty.
fn split_condition(text: &str) -> Result<(&str, Option<String>), String> {
    let is_word = |&(at, _): &(usize, &str)| {
        (at == 0 || text[..at].ends_with(char::is_whitespace)) && !text[at + 2..].starts_with(is_in_name)
    };
    let Some((at, _)) = text.match_indices("if").find(is_word) else { return Ok((text, None)) };
    match text[at + 2..].trim() {
        "" => Err("expected a condition after `if`".into()),
        condition => Ok((text[..at].trim(), Some(condition.to_owned()))),
    }
}

/// Such as `breakpoint 1 at sum.cpl:3 if i = 2`.
fn headline(point: &Breakpoint) -> String {
    let Breakpoint { number, subject, .. } = point;
    let place = point.location.as_ref().map_or_else(|| subject.clone(), ToString::to_string);
    let condition = point.condition.as_ref().map_or_else(String::new, |condition| format!(" if {condition}"));
    match &point.kind {
        BreakpointKind::Break => format!("breakpoint {number} at {place}{condition}"),
        BreakpointKind::Temporary => format!("temporary breakpoint {number} at {place}{condition}"),
        BreakpointKind::Log(expression) => format!("log {number} at {place}: {expression}"),
        BreakpointKind::Watch => format!("watchpoint {number}: {subject}{condition}"),
    }
}

impl Debugger {
    /// The place that a text names. No text is where the selected frame stands.
    pub(super) fn place(&self, text: &str) -> Result<Place, String> {
        let (machine, here) = (self.machine(), self.location());
        match (text, &here) {
            ("", Some(here)) => Ok(Place::line(machine, &here.source.name, here.line)),
            ("", None) => Ok(Place::Address(view::place(machine, self.selected))),
            _ => Place::parse(machine, text, here.as_ref()),
        }
    }

    fn add(&mut self, action: Action, condition: Option<String>, watch: Option<Watch>) -> Done {
        let machine = &*self.timeline.machine;
        let site: Option<Site> =
            action.place().map(|place| place.resolve(machine)).transpose()?.map(|(site, _)| site);
        let point =
            self.points.add(Definition { action, condition, enabled: true }, site, watch).describe(machine);
        self.say(headline(&point));
        Ok(())
    }

    pub(super) fn set_breakpoint(&mut self, text: &str, temporary: bool) -> Done {
        let (place, condition) = split_condition(text)?;
        self.add(Action::Break { place: self.place(place)?, temporary }, condition, None)
    }

    pub(super) fn set_log(&mut self, text: &str) -> Done {
        let (place, expression) = first_word(text);
        if expression.is_empty() {
            return Err("expected `log PLACE EXPRESSION`".into());
        }
        self.add(Action::Log { place: self.place(place)?, expression: expression.to_owned() }, None, None)
    }

    pub(super) fn set_watch(&mut self, text: &str) -> Done {
        let (text, condition) = split_condition(text)?;
        let (watch, scope) = match view::compile_watch(&mut *self.timeline.machine, self.selected, text) {
            Ok(watch) if watch.expression.is_local => {
                (Some(watch), Scope::Function(view::function_name(self.machine(), self.selected)))
            }
            Ok(watch) => (Some(watch), Scope::Global),
            Err(_) if self.may_be_defined_later(text) => (None, Scope::Any),
            Err(error) => return Err(error),
        };
        self.add(Action::Watch { expression: text.to_owned(), scope }, condition, watch)
    }

    /// Whether a text is a name of the program, which is out of sight for now.
    pub(super) fn may_be_defined_later(&self, text: &str) -> bool {
        let has_word =
            |source: &str| source.split(|character| !is_in_name(character)).any(|word| word == text);
        !text.is_empty() && self.machine().sources().iter().any(|source| has_word(&source.text))
    }

    pub(crate) fn toggle_line(&mut self, file: &str, line: u32) -> Done {
        let place = Place::line(self.machine(), file, line);
        let line = place.resolve(self.machine())?.1.map_or(line, |location| location.line);
        let is_there = |point: &Breakpoint| match &point.location {
            Some(location) => location.source.name == file && location.line == line,
            None => point.kind != BreakpointKind::Watch && point.subject == place.to_string(),
        };
        let there: Vec<u32> =
            self.breakpoints().into_iter().filter(is_there).map(|point| point.number).collect();
        if there.is_empty() {
            return self.add(Action::Break { place, temporary: false }, None, None);
        }
        self.remove(&there)
    }

    fn chosen(&self, text: &str) -> Result<Vec<u32>, String> {
        numbers(text, self.points.list.iter().map(|point| point.number).collect(), "breakpoint")
    }

    pub(super) fn delete(&mut self, text: &str) -> Done {
        let chosen = self.chosen(text)?;
        self.points.list.retain(|point| !chosen.contains(&point.number));
        Ok(())
    }

    /// Deletes the breakpoints and logs at a place, by whatever spelling they were set.
    pub(super) fn clear(&mut self, text: &str) -> Done {
        let place = self.place(text)?;
        let line = |location: &Location| (location.source.name.clone(), location.line);
        let wanted = place.resolve(self.machine())?.1.as_ref().map(line);
        let is_there = |point: &Breakpoint| {
            point.kind != BreakpointKind::Watch
                && (point.subject == place.to_string()
                    || (wanted.is_some() && point.location.as_ref().map(line) == wanted))
        };
        let there: Vec<u32> =
            self.breakpoints().into_iter().filter(is_there).map(|point| point.number).collect();
        if there.is_empty() {
            return Err("there is no breakpoint there".into());
        }
        self.remove(&there)
    }

    fn remove(&mut self, numbers: &[u32]) -> Done {
        self.points.list.retain(|point| !numbers.contains(&point.number));
        self.say_lines(numbers.iter().map(|number| format!("deleted breakpoint {number}")), "")
    }

    pub(super) fn enable(&mut self, text: &str, enabled: bool) -> Done {
        let chosen = self.chosen(text)?;
        for point in self.points.list.iter_mut().filter(|point| chosen.contains(&point.number)) {
            point.definition.enabled = enabled;
        }
        Ok(())
    }

    pub(super) fn list_breakpoints(&mut self) -> Done {
        let row = |point: Breakpoint| {
            let hits = match point.hits {
                0 => String::new(),
                1 => ", hit once".to_owned(),
                hits => format!(", hit {hits} times"),
            };
            format!("{}{hits}{}", headline(&point), if point.is_enabled { "" } else { ", disabled" })
        };
        self.say_lines(self.breakpoints().into_iter().map(row), "no breakpoints")
    }
}
