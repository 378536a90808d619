//! The commands that set, change and list breakpoints.

use coreloom_machine::Watch;

use super::{Done, first_word, is_in_name, numbers};
use crate::points::{Action, Definition, Place, Point, Scope};
use crate::{Breakpoint, BreakpointKind, Debugger, HitCondition, Target, view};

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
        BreakpointKind::Log(expression) => format!("log {number} at {place}: {expression}{condition}"),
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

    fn add_quietly(
        &mut self,
        action: Action,
        condition: Option<String>,
        watch: Option<Watch>,
    ) -> Result<Breakpoint, String> {
        let machine = &*self.timeline.machine;
        let site = action.place().map(|place| place.resolve(machine)).transpose()?.map(|(site, _)| site);
        Ok(self.points.add(Definition { action, condition, enabled: true }, site, watch).describe(machine))
    }

    fn add(&mut self, action: Action, condition: Option<String>, watch: Option<Watch>) -> Done {
        let point = self.add_quietly(action, condition, watch)?;
        self.say(headline(&point));
        Ok(())
    }

    pub(crate) fn add_target(
        &mut self,
        target: &Target,
        condition: Option<String>,
        message: Option<String>,
    ) -> Result<Breakpoint, String> {
        let place = match target {
            Target::Line { file, line } => Place::line(self.machine(), file, *line),
            Target::Place(text) => self.place(text)?,
            Target::Value { frame, expression } => {
                let (action, watch) = self.watch_action(*frame, expression)?;
                return self.add_quietly(action, condition, watch);
            }
        };
        let action = match message {
            Some(text) => Action::Message { place, text },
            None => Action::Break { place, temporary: false },
        };
        self.add_quietly(action, condition, None)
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
        let (action, watch) = self.watch_action(self.selected, text)?;
        self.add(action, condition, watch)
    }

    fn watch_action(&mut self, frame: usize, text: &str) -> Result<(Action, Option<Watch>), String> {
        let (watch, scope) = match view::compile_watch(&mut *self.timeline.machine, frame, text) {
            Ok(watch) if watch.expression.is_local => {
                (Some(watch), Scope::Function(view::function_name(self.machine(), frame)))
            }
            Ok(watch) => (Some(watch), Scope::Global),
            Err(_) if self.may_be_defined_later(text) => (None, Scope::Any),
            Err(error) => return Err(error),
        };
        Ok((Action::Watch { expression: text.to_owned(), scope }, watch))
    }

    /// Whether a text is a name of the program, which is out of sight for now.
    pub(super) fn may_be_defined_later(&self, text: &str) -> bool {
        let has_word =
            |source: &str| source.split(|character| !is_in_name(character)).any(|word| word == text);
        !text.is_empty() && self.machine().sources().iter().any(|source| has_word(&source.text))
    }

    /// The numbers of the breakpoints and logs at a place, by whatever spelling they were set.
    fn numbers_at(&self, place: &Place) -> Result<Vec<u32>, String> {
        let (spelling, location) = (place.to_string(), place.resolve(self.machine())?.1);
        let is_there = |point: &Breakpoint| {
            point.kind != BreakpointKind::Watch
                && match (&point.location, &location) {
                    (Some(own), Some(there)) => {
                        own.source.name == there.source.name && own.line == there.line
                    }
                    _ => point.subject == spelling,
                }
        };
        Ok(self.breakpoints().into_iter().filter(is_there).map(|point| point.number).collect())
    }

    pub(crate) fn toggle_line(&mut self, file: &str, line: u32) -> Done {
        let place = Place::line(self.machine(), file, line);
        let there = self.numbers_at(&place)?;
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
        self.points.remove(&chosen);
        Ok(())
    }

    pub(super) fn clear(&mut self, text: &str) -> Done {
        let there = self.numbers_at(&self.place(text)?)?;
        if there.is_empty() {
            return Err("there is no breakpoint there".into());
        }
        self.remove(&there)
    }

    fn remove(&mut self, numbers: &[u32]) -> Done {
        self.points.remove(numbers);
        self.say_lines(numbers.iter().map(|number| format!("deleted breakpoint {number}")), "")
    }

    pub(super) fn enable(&mut self, text: &str, enabled: bool) -> Done {
        let chosen = self.chosen(text)?;
        for point in self.points.list.iter_mut().filter(|point| chosen.contains(&point.number)) {
            point.definition.enabled = enabled;
        }
        Ok(())
    }

    pub(super) fn ignore(&mut self, text: &str) -> Done {
        let (number, count) = first_word(text);
        if count.is_empty() {
            return Err("expected `ignore NUMBER COUNT`".into());
        }
        let (number, condition) = (self.chosen(number)?[0], HitCondition::ignoring(count)?);
        self.set_hit_condition(number, condition);
        let point = self.points.list.iter().filter(|point| point.number == number);
        self.say_lines(point.map(|point| self.row(point)).collect::<Vec<_>>(), "")
    }

    fn row(&self, point: &Point) -> String {
        let ignored = match point.ignored(self.position()) {
            None | Some((_, 0)) => String::new(),
            Some((passed, count)) => format!(", {passed} of {count} ignored"),
        };
        let point = point.describe(self.machine());
        let hits = match point.hits {
            0 => String::new(),
            1 => ", hit once".to_owned(),
            hits => format!(", hit {hits} times"),
        };
        format!("{}{ignored}{hits}{}", headline(&point), if point.is_enabled { "" } else { ", disabled" })
    }

    pub(super) fn list_breakpoints(&mut self) -> Done {
        let rows: Vec<String> = self.points.list.iter().map(|point| self.row(point)).collect();
        self.say_lines(rows, "no breakpoints")
    }
}
