//! Breakpoints, logs and watches: the traps that they need, and what a trap means.
//!
//! Each keeps the user's words, and is bound again to every new machine.

mod message;
mod passes;
mod place;
mod saved;

use std::collections::{HashMap, HashSet};

use coreloom_machine::{Change, Expression, Inspect, Machine, Site, Traps, Watch};
pub use passes::HitCondition;
use passes::Passes;
pub(crate) use place::Place;
pub(crate) use saved::{Action, Definition, Saved, Scope};

use crate::{Breakpoint, BreakpointKind, Message, Reason, Shown, view};

/// An expression's code at each address where it was needed, since names differ from place to place.
#[derive(Default)]
struct Compiled(HashMap<u64, Result<Expression, String>>);

impl Compiled {
    fn here(&mut self, machine: &mut dyn Inspect, text: &str) -> Result<Expression, String> {
        self.0.entry(machine.address()).or_insert_with(|| machine.compile(0, text)).clone()
    }
}

pub(crate) struct Point {
    pub number: u32,
    pub definition: Definition,
    site: Option<Site>,
    /// `None` for a watch whose names have not yet come into sight.
    watch: Option<Watch>,
    /// The addresses where they were looked for in vain.
    tried: HashSet<u64>,
    condition: Compiled,
    /// For each expression that it prints.
    logged: HashMap<String, Compiled>,
    hits: u64,
    /// `None` if it acts at every pass.
    passes: Option<Passes>,
}

/// A cause to stop.
#[derive(Clone, Debug)]
pub(crate) struct Hit {
    pub reason: Reason,
    /// The breakpoints and watches that acted.
    pub numbers: Vec<u32>,
    /// What to say after the place.
    pub notes: Vec<Message>,
}

impl From<Reason> for Hit {
    fn from(reason: Reason) -> Self {
        Self { reason, numbers: Vec::new(), notes: Vec::new() }
    }
}

/// Such as `x changed from 1 to 2`. A value's going out of existence is no change.
pub(crate) fn describe_change(expression: &str, change: &Change) -> Option<String> {
    let new = change.new.as_ref()?;
    Some(match &change.old {
        Some(old) => format!("{expression} changed from {old} to {new}"),
        None => format!("{expression} got its first value, {new}"),
    })
}

impl Point {
    fn new(number: u32, definition: Definition) -> Self {
        let (tried, condition, logged) = Default::default();
        Self { number, definition, site: None, watch: None, tried, condition, logged, hits: 0, passes: None }
    }

    fn is_at(&self, machine: &dyn Inspect) -> bool {
        self.definition.enabled && self.site.as_ref().is_some_and(|site| machine.is_at(site))
    }

    fn is_log(&self) -> bool {
        matches!(self.definition.action, Action::Log { .. } | Action::Message { .. })
    }

    fn is_unbound_watch(&self) -> bool {
        self.definition.enabled && self.watch.is_none() && self.definition.action.place().is_none()
    }

    fn active_watch(&self) -> Option<&Watch> {
        self.watch.as_ref().filter(|_| self.definition.enabled)
    }

    fn holds(&mut self, machine: &mut dyn Inspect) -> Result<bool, String> {
        let Some(text) = &self.definition.condition else { return Ok(true) };
        let holds = self.condition.here(machine, text).and_then(|condition| machine.holds(0, &condition));
        holds.map_err(|error| format!("the condition of breakpoint {}: {error}", self.number))
    }

    /// Whether its condition holds, and this is one of the passes at which it acts.
    fn acts(&mut self, machine: &mut dyn Machine) -> Result<bool, String> {
        Ok(self.holds(machine)?
            && self.passes.as_ref().is_none_or(|passes| passes.acts_at(machine.position())))
    }

    fn count_pass(&mut self, machine: &mut dyn Machine) {
        if self.passes.as_ref().is_some_and(|passes| passes.is_new(machine.position()))
            && self.holds(machine) == Ok(true)
            && let Some(passes) = &mut self.passes
        {
            passes.add(machine.position());
        }
    }

    /// How many of the passes that it ignores lie behind a position, and how many there are.
    pub fn ignored(&self, position: u64) -> Option<(usize, usize)> {
        self.passes.as_ref()?.ignored(position)
    }

    /// Joins a hit if it acts. A condition that cannot be tested stops the run too.
    fn act(
        &mut self,
        machine: &mut dyn Machine,
        reason: Reason,
        note: Option<String>,
        hit: &mut Option<Hit>,
    ) {
        let acts = self.acts(machine);
        if acts != Ok(false) {
            let hit = hit.get_or_insert_with(|| reason.into());
            hit.numbers.push(self.number);
            hit.notes.extend(note.map(Message::normal).into_iter().chain(acts.err().map(Message::error)));
        }
    }

    /// What a log prints at the next instruction.
    fn log_line(&mut self, machine: &mut dyn Inspect) -> Option<String> {
        let place = view::place(machine, 0);
        let mut value = |text: &str| {
            let code = self.logged.entry(text.to_owned()).or_default().here(machine, text)?;
            view::value(machine, 0, &code)
        };
        match &self.definition.action {
            Action::Log { expression, .. } => {
                Some(format!("{place}: {}", view::equation(expression, &value(expression))))
            }
            Action::Message { text, .. } => Some(message::fill(text, |text| view::value_text(&value(text)))),
            Action::Break { .. } | Action::Watch { .. } => None,
        }
    }

    fn bind_watch(&mut self, machine: &mut dyn Inspect) -> bool {
        let Action::Watch { expression, scope } = &self.definition.action else { return false };
        let is_elsewhere = matches!(scope, Scope::Function(name) if *name != view::function_name(machine, 0));
        if is_elsewhere || !self.tried.insert(machine.address()) {
            return false;
        }
        let fits = |watch: &Watch| *scope != Scope::Global || !watch.expression.is_local;
        self.watch = view::compile_watch(machine, 0, expression).ok().filter(fits);
        self.watch.is_some()
    }

    pub fn describe(&self, machine: &dyn Inspect) -> Breakpoint {
        let (kind, subject) = match &self.definition.action {
            Action::Break { place, temporary: false } => (BreakpointKind::Break, place.to_string()),
            Action::Break { place, temporary: true } => (BreakpointKind::Temporary, place.to_string()),
            Action::Log { place, expression: text } | Action::Message { place, text } => {
                (BreakpointKind::Log(text.clone()), place.to_string())
            }
            Action::Watch { expression, .. } => (BreakpointKind::Watch, expression.clone()),
        };
        Breakpoint {
            number: self.number,
            kind,
            subject,
            location: self.site.as_ref().and_then(|site| machine.locate(site).ok()?),
            condition: self.definition.condition.clone(),
            is_enabled: self.definition.enabled,
            hits: self.hits,
        }
    }
}

#[derive(Default)]
pub(crate) struct Points {
    pub list: Vec<Point>,
    last_number: u32,
}

impl Points {
    pub fn add(&mut self, definition: Definition, site: Option<Site>, watch: Option<Watch>) -> &Point {
        self.last_number += 1;
        self.list.push(Point { site, watch, ..Point::new(self.last_number, definition) });
        &self.list[self.list.len() - 1]
    }

    pub fn remove(&mut self, numbers: &[u32]) {
        self.list.retain(|point| !numbers.contains(&point.number));
    }

    /// Binds those from index `first` on to a new machine, and says which no longer fit it.
    pub fn bind(&mut self, machine: &mut dyn Inspect, first: usize) -> Vec<Message> {
        let mut notices = Vec::new();
        for point in &mut self.list[first..] {
            let passes = point.passes.take().map(Passes::restarted);
            *point = Point { passes, ..Point::new(point.number, point.definition.clone()) };
            point.bind_watch(machine);
            match point.definition.action.place().map(|place| place.resolve(machine)) {
                Some(Ok((site, _))) => point.site = Some(site),
                Some(Err(error)) => {
                    notices.push(Message::normal(format!("breakpoint {} is not set: {error}", point.number)));
                }
                None => {}
            }
        }
        notices
    }

    /// A new future has other passes, and code that is loaded in it may have other names at the same addresses.
    pub fn begin_future(&mut self, position: u64) {
        for point in &mut self.list {
            point.passes.iter_mut().for_each(|passes| passes.drop_after(position));
            (point.tried, point.condition, point.logged) = Default::default();
        }
    }

    /// Makes one act only at some of its passes, which are counted from a position on.
    pub fn limit(&mut self, number: u32, condition: HitCondition, start: u64) {
        if let Some(point) = self.list.iter_mut().find(|point| point.number == number) {
            point.passes = Some(Passes::new(condition, start));
        }
    }

    /// Whether going forwards with no traps could leave a pass without its number.
    pub fn is_counting(&self) -> bool {
        let enabled = self.list.iter().filter(|point| point.definition.enabled);
        enabled.filter_map(|point| point.passes.as_ref()).any(Passes::is_counting)
    }

    /// Numbers the passes at a position that a forward motion has come to, before any is tested.
    pub fn count_passes(&mut self, machine: &mut dyn Machine, changes: &[Change]) {
        for point in &mut self.list {
            if point.passes.is_some() && point.is_at(machine) {
                point.count_pass(machine);
            }
        }
        for change in changes.iter().filter(|change| change.new.is_some()) {
            self.watcher(change).into_iter().for_each(|point| point.count_pass(machine));
        }
    }

    /// The watch of [`traps`](Self::traps) that a change is about.
    fn watcher(&mut self, change: &Change) -> Option<&mut Point> {
        self.list.iter_mut().filter(|point| point.active_watch().is_some()).nth(change.watch)
    }

    pub fn has_unbound_watches(&self) -> bool {
        self.list.iter().any(Point::is_unbound_watch)
    }

    /// Whether the names of some watch have just come into sight.
    pub fn bind_watches(&mut self, machine: &mut dyn Inspect) -> bool {
        let unbound = self.list.iter_mut().filter(|point| point.is_unbound_watch());
        unbound.fold(false, |any, point| point.bind_watch(machine) | any)
    }

    pub fn traps(&self, depth: usize) -> Traps {
        let enabled = self.list.iter().filter(|point| point.definition.enabled);
        let sites = enabled.filter_map(|point| point.site.clone()).collect();
        Traps { sites, depth, watches: self.list.iter().filter_map(Point::active_watch).cloned().collect() }
    }

    /// Adds to `hit` the breakpoints at the next instruction.
    pub fn test_sites(&mut self, machine: &mut dyn Machine, hit: &mut Option<Hit>) {
        for point in &mut self.list {
            if !point.is_log() && point.is_at(machine) {
                point.act(machine, Reason::Breakpoint(point.number), None, hit);
            }
        }
    }

    /// The watches of [`traps`](Self::traps) that these changes set off.
    pub fn test_watches(&mut self, machine: &mut dyn Machine, changes: &[Change]) -> Option<Hit> {
        let mut hit = None;
        for change in changes {
            let point = self.watcher(change)?;
            if let Action::Watch { expression, .. } = &point.definition.action
                && let Some(note) = describe_change(expression, change)
            {
                point.act(machine, Reason::Watch(point.number), Some(note), &mut hit);
            }
        }
        hit
    }

    /// Prints the logs at the next instruction.
    pub fn log(&mut self, machine: &mut dyn Machine, messages: &mut Vec<Message>) {
        for point in &mut self.list {
            if !point.is_log() || !point.is_at(machine) {
                continue;
            }
            match point.acts(machine) {
                Ok(true) => {
                    messages.extend(point.log_line(machine).map(Message::normal));
                    point.hits += 1;
                }
                Ok(false) => {}
                Err(error) => messages.push(Message::error(error)),
            }
        }
    }

    /// Counts a stop, which uses up a temporary breakpoint.
    pub fn count_stop(&mut self, hit: &Hit) {
        self.list.retain_mut(|point| {
            let acted = hit.numbers.contains(&point.number);
            point.hits += u64::from(acted);
            !(acted && matches!(point.definition.action, Action::Break { temporary: true, .. }))
        });
    }

    pub fn watches(&self, machine: &mut dyn Inspect) -> Vec<Shown> {
        let show = |point: &Point| {
            let Action::Watch { expression, .. } = &point.definition.action else { return None };
            let watch = point.watch.as_ref().ok_or_else(|| "not yet defined".to_owned());
            let value = watch.and_then(|watch| view::watched(machine, watch));
            Some(Shown { number: point.number, expression: expression.clone(), value })
        };
        self.list.iter().filter_map(show).collect()
    }
}
