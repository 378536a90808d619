//! Invocations of the command processor, and their loop over commands.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use coreloom_bytecode::verify;
use coreloom_engine::{Context, Heap, Outcome, Then, Trap, Value};
use coreloom_machine::{Input, Source};

use super::conditions::{Condition, Failure, malformed, signal, signal_at};
use super::tables::Table;
use super::values::{new_string, string};
use super::{DONE, Library, Result};
use crate::compiler::{compile_command, key, new_module};
use crate::reader::{Piece, Reader, Reading};

/// The most invocations within the first.
const MAX_NESTED: usize = 100;

/// How many bytes' worth of work it is to read and look up one byte of a command.
const WORK_PER_BYTE: usize = 200;

#[derive(Clone)]
pub struct Invocation {
    pub reader: Reader,
    pub arguments: Rc<[String]>,
    /// `None` after a bare `.use`.
    pub table: Option<Rc<Table>>,
    pub units: Rc<HashMap<String, Value>>,
    pub is_in_unit: bool,
    /// The condition that ended it, to be signalled in its caller.
    pub unhandled: Option<Rc<Condition>>,
    /// Leads back to its loop.
    label: Value,
    is_over: bool,
    /// Whether its output is its value.
    is_function: bool,
}

impl Invocation {
    pub fn unit_for(&self, condition: &str) -> Option<Value> {
        self.units
            .get(condition)
            .or_else(|| self.units.get("any_other"))
            .copied()
            .filter(|_| !self.is_in_unit)
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.units.values().copied().chain([self.label])
    }

    pub fn bytes(&self) -> usize {
        self.reader.bytes()
            + self.units.len() * 300
            + self.table.as_ref().map_or(0, |table| table.abbreviations.bytes())
    }
}

/// What an instruction has obtained, and could not obtain a second time.
#[derive(Clone)]
pub enum Taken {
    /// It is to be called.
    Command(Vec<Piece>),
    /// It is a function's value, less one last line feed.
    Output(Vec<u8>),
}

impl Library {
    /// Ends an instruction with what it has taken. Without room, that is kept for one more try after a collection.
    pub(super) fn conclude(
        &mut self,
        context: &mut Context<'_>,
        taken: Taken,
        is_last_try: bool,
    ) -> Result<Outcome> {
        let outcome = match &taken {
            Taken::Command(pieces) => self.translate(context, pieces).map(|callee| Outcome::Call {
                callee,
                arguments: Vec::new(),
                then: Then::Complete,
            }),
            Taken::Output(output) => {
                new_string(context, &String::from_utf8_lossy(output.strip_suffix(b"\n").unwrap_or(output)))
                    .map(Outcome::Value)
            }
        };
        if matches!(outcome, Err(Failure::Trap(Trap::OutOfMemory))) {
            if is_last_try {
                return Err(signal("storage", "there is no memory for the command"));
            }
            self.taken = Some(taken);
        }
        outcome
    }

    pub(super) fn invocation(&mut self) -> Result<&mut Invocation> {
        self.invocations.last_mut().ok_or_else(malformed)
    }

    pub(super) fn learn(&mut self, heap: &Heap, [line, key, function]: [Value; 3]) -> Result<Outcome> {
        Rc::make_mut(&mut self.known)
            .insert((line.as_real().ok_or_else(malformed)? as u32, string(heap, key)?), function);
        Ok(DONE)
    }

    pub(super) fn begin(&mut self, context: &mut Context<'_>, text: Value) -> Result<Outcome> {
        self.load_glue(context)?;
        let source =
            context.inspect().calls().next().ok_or_else(malformed)?.info.module.module().source.clone();
        let text = context.heap().text(text).map(|text| text.to_str().into_owned());
        self.is_conversation = text.is_none();
        self.invoke(context, Reader::new(source, text.as_deref()), self.options.arguments.clone(), false)
    }

    /// Begins an invocation on standard input.
    pub(super) fn invoke_on_input(
        &mut self,
        context: &mut Context<'_>,
        is_function: bool,
    ) -> Result<Outcome> {
        self.invoke(context, Reader::new(Source::new("stdin", ""), None), Vec::new(), is_function)
    }

    pub(super) fn invoke(
        &mut self,
        context: &mut Context<'_>,
        reader: Reader,
        arguments: Vec<String>,
        is_function: bool,
    ) -> Result<Outcome> {
        if self.invocations.len() > MAX_NESTED {
            return Err(signal("storage", format!("more than {MAX_NESTED} invocations are nested")));
        }
        if is_function {
            context.begin_capture();
        }
        self.invocations.push(Invocation {
            reader,
            arguments: arguments.into(),
            table: Some(Rc::default()),
            units: Rc::default(),
            is_in_unit: false,
            unhandled: None,
            label: Value::UNDEFINED,
            is_over: false,
            is_function,
        });
        Ok(Outcome::Call { callee: self.glue.invocation, arguments: Vec::new(), then: Then::Complete })
    }

    pub(super) fn opened(&mut self, label: Value) -> Result<Outcome> {
        self.invocation()?.label = label;
        Ok(DONE)
    }

    pub(super) fn next_command(&mut self, context: &mut Context<'_>) -> Result<Outcome> {
        let invocation = self.invocation()?;
        let abbreviations = invocation.table.as_ref().map(|table| &table.abbreviations);
        let reading = if invocation.is_over {
            Reading::End
        } else {
            invocation.reader.next(abbreviations, &invocation.arguments)
        };
        match reading {
            Reading::End => Ok(Outcome::Value(Value::TRUE)),
            Reading::Endless => {
                Err(signal("abbrev_error", "the abbreviations go on being replaced without end"))
            }
            Reading::Command(pieces) => self.conclude(context, Taken::Command(pieces), false),
            Reading::Hungry { is_continued } => {
                match context.host.read_line(Some(if is_continued { "...> " } else { "mcl> " }))? {
                    Input::Pending => return Ok(Outcome::Wait),
                    Input::Line(line) => {
                        context.charge(line.len() * WORK_PER_BYTE);
                        invocation.reader.give(Some(&String::from_utf8_lossy(&line).replace("\r\n", "\n")));
                    }
                    Input::End => invocation.reader.give(None),
                }
                Ok(DONE)
            }
        }
    }

    /// The function of a command.
    fn translate(&mut self, context: &mut Context<'_>, pieces: &[Piece]) -> Result<Value> {
        let (source, key) = (self.invocation()?.reader.source.clone(), (pieces[0].line, key(pieces)));
        context.charge(key.1.len() * WORK_PER_BYTE);
        if let Some(&function) = self.known.get(&key).filter(|_| self.invocations.len() == 1) {
            return Ok(function);
        }
        let (bytes, key) = (key.1.len(), (source.name.clone(), key.0, key.1));
        if let Some(function) = self.translations.get(&key, bytes) {
            return Ok(function);
        }
        let mut module = new_module(source.clone());
        compile_command(&mut module, pieces).map_err(|error| {
            signal_at("syntax_error", error.message, format!("{}:{}", source.name, error.line))
        })?;
        let function = context.load(self, Arc::new(verify(module.finish()).map_err(|_| malformed())?))?;
        self.translations.insert(key, bytes, function);
        Ok(function)
    }

    /// `.exit`.
    pub(super) fn exit(&mut self) -> Result<Outcome> {
        let invocation = self.invocation()?;
        invocation.is_over = true;
        Ok(Outcome::GoTo(invocation.label))
    }

    pub(super) fn close(&mut self, context: &mut Context<'_>) -> Result<Outcome> {
        let invocation = self.invocations.pop().ok_or_else(malformed)?;
        let output = invocation.is_function.then(|| context.end_capture());
        match (invocation.unhandled.clone(), output) {
            (Some(condition), _) => Err(Failure::Condition(condition)),
            (None, Some(output)) => self.conclude(context, Taken::Output(output), false),
            (None, None) => Ok(DONE),
        }
    }

    /// Goes back to the conversation's prompt, and drops the rest of its line.
    pub(super) fn abandon(&mut self, context: &mut Context<'_>) -> Result<Outcome> {
        let Some(outermost) = self
            .invocations
            .first_mut()
            .filter(|outermost| outermost.label != Value::UNDEFINED && !outermost.is_over)
        else {
            return Ok(Outcome::Retry);
        };
        outermost.reader.drop_line();
        outermost.is_in_unit = false;
        let label = outermost.label;
        for _ in self.invocations.drain(1..).filter(|invocation| invocation.is_function) {
            context.end_capture();
        }
        Ok(Outcome::GoTo(label))
    }
}
