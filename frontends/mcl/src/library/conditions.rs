//! Conditions and on-units.
//!
//! A condition that some invocation has an on-unit for is raised to the engine's
//! handlers. Any other ends the run where it arose, with all state intact.

use std::rc::Rc;

use coreloom_engine::{Context, Heap, LoadError, OutOfMemory, Outcome, Then, Trap, Value};
use coreloom_machine::{HostError, Report, Stream};

use super::values::string;
use super::{DONE, Library, Result};
use crate::LANGUAGE;
use crate::protocol::INVOCATION;

/// What a handler gets for the library's own condition. The other language's errors come as strings.
pub const OWN: Value = Value::FALSE;

#[derive(Debug)]
pub struct Condition {
    name: String,
    detail: String,
    /// `FILE:LINE` of the command that signalled, then of each that called it. Empty until it is raised.
    places: Vec<String>,
}

/// Why an operation did not complete.
#[derive(Debug)]
pub enum Failure {
    Condition(Rc<Condition>),
    /// Not the program's to handle.
    Trap(Trap),
}

pub fn signal(name: &str, detail: impl Into<String>) -> Failure {
    Failure::Condition(Rc::new(Condition {
        name: name.to_owned(),
        detail: detail.into(),
        places: Vec::new(),
    }))
}

/// The same, at a place that is already known.
pub fn signal_at(name: &str, detail: String, place: String) -> Failure {
    Failure::Condition(Rc::new(Condition { name: name.to_owned(), detail, places: vec![place] }))
}

pub fn malformed() -> Failure {
    fatal("the code is not that of a command file".into())
}

/// No handler may take it, or the invocation's loop could meet it for ever.
fn fatal(message: String) -> Failure {
    Failure::Trap(Trap::Fatal { report: Report { text: format!("error: {message}"), status: 1 }, message })
}

impl From<OutOfMemory> for Failure {
    fn from(memory: OutOfMemory) -> Self {
        Self::Trap(memory.into())
    }
}

impl From<LoadError> for Failure {
    fn from(load: LoadError) -> Self {
        if load == LoadError::OutOfMemory {
            OutOfMemory.into()
        } else {
            signal("linkage_error", load.to_string())
        }
    }
}

/// A failure of the standard streams.
impl From<HostError> for Failure {
    fn from(HostError(reason): HostError) -> Self {
        fatal(reason)
    }
}

impl Condition {
    fn report(&self) -> String {
        let Self { name, detail, places } = self;
        let mut text =
            format!("Error: {name} condition at {}: {detail}", places.first().map_or("", String::as_str));
        if let [_, .., outermost] = &places[..] {
            text += &format!("\n  within the command at {outermost}: {} invocations deep", places.len());
        }
        text
    }
}

impl Library {
    /// Where each invocation stands, innermost first.
    fn places(&self, context: &Context<'_>) -> Vec<String> {
        let (mut invocations, mut places, mut found) = (self.invocations.iter().rev(), Vec::new(), None);
        for call in context.inspect().calls().filter(|call| call.info.module.module().language == LANGUAGE) {
            found = found.or_else(|| {
                call.info
                    .module
                    .module()
                    .location(call.info.function, call.pc)
                    .map(|location| location.to_string())
            });
            // One that is closing has already given up its state, and its block.
            let is_open = call.info.module.functions()[call.info.index].shapes[call.pc as usize].blocks > 0;
            if call.info.function.kind == INVOCATION
                && is_open
                && let Some(invocation) = invocations.next()
            {
                places.push(found.take().unwrap_or_else(|| {
                    format!("{}:{}", invocation.reader.source.name, invocation.reader.command_line)
                }));
            }
        }
        places
    }

    pub(super) fn raise(&mut self, context: &Context<'_>, failure: Failure) -> Trap {
        let mut condition = match failure {
            Failure::Condition(condition) => condition,
            Failure::Trap(trap) => {
                // The collection that comes next may then free the code that is only remembered.
                if trap == Trap::OutOfMemory {
                    self.translations = Default::default();
                }
                return trap;
            }
        };
        if let Some(new) = Rc::get_mut(&mut condition).filter(|new| new.places.len() <= 1) {
            let known = new.places.len();
            new.places.extend(self.places(context).into_iter().skip(known));
        }
        let message = format!("{} condition: {}", condition.name, condition.detail);
        if !self.is_conversation
            && !self.invocations.iter().any(|invocation| invocation.unit_for(&condition.name).is_some())
        {
            let status = if condition.name == "syntax_error" { 2 } else { 1 };
            return Trap::Fatal { message, report: Report { text: condition.report(), status } };
        }
        self.condition = Some(condition);
        Trap::Error { message, condition: Some(OWN) }
    }

    /// In the handler of the command that signalled: runs the on-unit, or ends the invocation.
    pub(super) fn handle(&mut self, context: &mut Context<'_>, raised: Value) -> Result<Outcome> {
        let condition = self.condition.take().filter(|_| raised == OWN).ok_or_else(malformed)?;
        let is_outermost = self.invocations.len() == 1;
        let invocation = self.invocation()?;
        if let Some(unit) = invocation.unit_for(&condition.name) {
            invocation.is_in_unit = true;
            return Ok(Outcome::Call { callee: unit, arguments: Vec::new(), then: Then::Complete });
        }
        if !is_outermost {
            invocation.unhandled = Some(condition);
            return self.exit();
        }
        let report: String =
            condition.report().lines().map(|line| coreloom_source::printable(line) + "\n").collect();
        context.host.write(Stream::Error, report.as_bytes())?;
        self.abandon(context)
    }

    pub(super) fn resumed(&mut self) -> Result<Outcome> {
        self.invocation()?.is_in_unit = false;
        Ok(DONE)
    }

    /// `.on`.
    pub(super) fn establish(&mut self, heap: &Heap, [name, unit]: [Value; 2]) -> Result<Outcome> {
        Rc::make_mut(&mut self.invocation()?.units).insert(string(heap, name)?, unit);
        Ok(DONE)
    }
}
