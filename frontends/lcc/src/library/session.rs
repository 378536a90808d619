//! The conversation: taking lines from the user or the program's file, and obeying them.

use std::rc::Rc;

use coreloom_engine::{Context, Heap, Outcome, Then, Trap, Value};
use coreloom_machine::{Input, Stream, Time};
use unicode_width::UnicodeWidthStr;

use super::contexts::{self, Reason};
use super::errors::{Failure, error, malformed};
use super::places::subscripted;
use super::reload::{self, Logon};
use super::values::{new_string, real, round};
use super::{DONE, Library, Result, calls};
use crate::compiler::Unit;
use crate::lines::{Joiner, whole_line};
use crate::step::StepNumber;
use crate::syntax::{self, MAX_STEP_BYTES, SyntaxError};

/// How many bytes' worth of work a request of the host counts for.
pub const WORK_PER_REQUEST: usize = 4096;

/// The most that one LINE may space the paper.
const MAX_BLANK_LINES: f64 = 1e6;

/// The indentation of each user level, which then repeats.
const INDENTATION: [usize; 4] = [4, 7, 10, 1];

/// The columns from one of a terminal's tab stops to the next.
const TAB_STOP: usize = 8;

/// A line of the program's file.
#[derive(Clone)]
struct Line {
    text: Rc<str>,
    number: u32,
    /// Its function, if it was compiled in advance.
    function: Option<Value>,
}

#[derive(Clone, Default)]
pub struct Session {
    pub is_conversation: bool,
    pub file_name: Rc<str>,
    program: Rc<Vec<Line>>,
    program_bytes: usize,
    /// How many of its lines have been taken.
    taken: usize,
    /// The number of the one being obeyed.
    pub line: u32,
    joiner: Joiner,
    /// A typed line that is to be read again, once garbage has been collected.
    unread: Option<Vec<u8>>,
    /// Whether the prompt for what is being read has been given.
    has_prompted: bool,
    /// Whether the last line was cancelled or continued, after which LCC does not indent.
    was_cancelled: bool,
    /// The next number and the increment of NUMBER AS.
    pub numbering: Option<(StepNumber, u32)>,
    /// Whether the names are still to be given their first meanings.
    pub must_reset: bool,
    pub logon: Logon,
    pub started: Time,
    /// Whether the user has been told that the reload file fails.
    pub has_warned: bool,
}

impl Session {
    pub fn queue(&mut self, heap: &Heap, [text, number, function]: [Value; 3]) -> Result<Outcome> {
        let text: Rc<str> = heap.text(text).ok_or_else(malformed)?.to_str().into();
        self.program_bytes += text.len() + size_of::<Line>();
        let line =
            Line { text, number: real(number)? as u32, function: function.is_function().then_some(function) };
        Rc::make_mut(&mut self.program).push(line);
        Ok(DONE)
    }

    /// Drops a step that is half typed.
    pub fn forget_typing(&mut self) {
        (self.joiner, self.unread, self.has_prompted) = Default::default();
    }

    /// Passes on what came of a typed line. A lack of memory has the instruction tried again, which needs the line.
    pub fn after_line<T>(&mut self, line: impl FnOnce() -> Vec<u8>, outcome: Result<T>) -> Result<T> {
        self.unread = matches!(outcome, Err(Failure::Trap(Trap::OutOfMemory))).then(line);
        outcome
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.program.iter().filter_map(|line| line.function)
    }

    pub fn bytes(&self) -> usize {
        self.program_bytes + self.joiner.pending()
    }
}

pub fn put(context: &mut Context<'_>, text: &str) -> Result<Outcome> {
    context.charge(text.len());
    context.host.write(Stream::Output, text.as_bytes())?;
    Ok(DONE)
}

pub fn say(context: &mut Context<'_>, line: &str) -> Result<Outcome> {
    put(context, &format!("{line}\n"))
}

pub fn blank_lines(context: &mut Context<'_>, count: f64) -> Result<Outcome> {
    if count > MAX_BLANK_LINES {
        return Err(error("LI01", "TOO MANY LINES"));
    }
    put(context, &"\n".repeat(round(count) as usize))
}

fn without_line_end(line: &[u8]) -> String {
    let line = line.strip_suffix(b"\n").unwrap_or(line);
    String::from_utf8_lossy(line.strip_suffix(b"\r").unwrap_or(line)).into_owned()
}

impl Library {
    pub(super) fn begin(&mut self, context: &mut Context<'_>, is_conversation: bool) -> Result<Outcome> {
        self.load_glue(context)?;
        let main = context.inspect().calls().last().ok_or_else(malformed)?;
        self.session.file_name = main.info.module.module().source.name.as_str().into();
        (self.session.is_conversation, self.session.must_reset) = (is_conversation, true);
        if is_conversation {
            self.session.started = reload::time(context);
        }
        Ok(self.user_state(Reason::None, false, Then::Complete))
    }

    /// One turn of a user state.
    pub(super) fn obey_next(&mut self, context: &mut Context<'_>) -> Result<Outcome> {
        if std::mem::take(&mut self.session.must_reset) {
            self.reset(context)?;
        }
        if let Some(outcome) = self.log_on(context)? {
            return Ok(outcome);
        }
        if self.session.is_conversation {
            return self.obey_typed(context);
        }
        let Some(line) = self.session.program.get(self.session.taken).cloned() else {
            return Ok(Outcome::Exit(0));
        };
        self.session.line = line.number;
        let outcome = self.obey(context, &line.text, line.function);
        if let Err(Failure::Error(code, text)) = &outcome
            && code.starts_with("SX")
        {
            return Err(Failure::Trap(self.fatal(format!("ERROR {code} {text}"), line.number, 2)));
        }
        self.session.taken += usize::from(outcome.is_ok());
        outcome
    }

    /// Reads a line. Without a terminal, a `message` stands on a line of its own before it.
    pub(super) fn read(
        &mut self,
        context: &mut Context<'_>,
        prompt: &str,
        message: Option<&str>,
    ) -> Result<Input> {
        if let Some(line) = self.session.unread.take() {
            return Ok(Input::Line(line));
        }
        if let Some(message) = message.filter(|_| !self.interactive && !self.session.has_prompted) {
            say(context, message)?;
        }
        let input = context.host.read_line(Some(prompt))?;
        self.session.has_prompted = input == Input::Pending;
        Ok(input)
    }

    fn obey_typed(&mut self, context: &mut Context<'_>) -> Result<Outcome> {
        let is_new = self.session.joiner.pending() == 0;
        let number = self.session.numbering.filter(|_| is_new).map(|(number, _)| format!("{number}:"));
        let indentation = match self.interactive && is_new && !self.session.was_cancelled {
            true => {
                INDENTATION[contexts::users(context.inspect()).count().saturating_sub(1) % INDENTATION.len()]
            }
            false => 0,
        };
        let prompt = " ".repeat(indentation)
            + &number.as_ref().map_or_else(String::new, |number| format!("{number} "));
        let earlier = self.session.joiner.pending();
        let step = match self.read(context, &prompt, number.as_deref())? {
            Input::Pending => return Ok(Outcome::Wait),
            Input::Line(line) => self.session.joiner.take(&without_line_end(&line)),
            Input::End if is_new => return self.log_off(context, false),
            Input::End => self.session.joiner.finish(),
        };
        self.session.was_cancelled = step.is_none();
        let step = step.or_else(|| {
            (self.session.joiner.pending() > MAX_STEP_BYTES).then(|| self.session.joiner.finish())?
        });
        let Some(step) = step else { return Ok(DONE) };
        let is_numbered = self.session.numbering.is_some();
        match self.obey(context, &step, None) {
            Err(Failure::Error(code, _))
                if self.interactive
                    && let Some(error) =
                        syntax_error(&step, is_numbered).filter(|error| error.code() == code) =>
            {
                let before = step.get(earlier..error.span.start as usize).unwrap_or_default();
                say(context, &marked(&error, column_after(&(prompt + before))))
            }
            outcome => self.session.after_line(|| whole_line(&step).into_bytes(), outcome),
        }
    }

    /// Takes a line as if it were typed: with the next number, while NUMBER AS is on.
    pub(super) fn obey(
        &mut self,
        context: &mut Context<'_>,
        line: &str,
        function: Option<Value>,
    ) -> Result<Outcome> {
        let Some((number, increment)) = self.session.numbering else {
            return self.obey_step(context, line, function);
        };
        if line.trim().is_empty() {
            self.session.numbering = None;
            return Ok(DONE);
        }
        let function = function.filter(|_| matches!(syntax::split_number(line), Ok((None, _))));
        let outcome = self.obey_step(context, &format!("{number}:{line}"), function)?;
        self.session.numbering =
            Some((number.after(increment), increment)).filter(|(next, _)| next.is_valid());
        Ok(outcome)
    }

    /// Stores a delayed step, or calls an immediate one.
    fn obey_step(
        &mut self,
        context: &mut Context<'_>,
        line: &str,
        function: Option<Value>,
    ) -> Result<Outcome> {
        let (number, offset) = syntax::split_number(line)?;
        let text = line[offset..].trim();
        if number.is_none() && syntax::is_empty(text) {
            return Ok(DONE);
        }
        // The compiler may have been wrong about the number that NUMBER AS gives a line.
        let number_of =
            |function| context.function(function)?.function.name.parse().ok().map(StepNumber::nearest);
        let function = function
            .filter(|&function| number_of(function) == number)
            .map_or_else(|| self.translate(context, number.map_or(Unit::Immediate, Unit::Step), text), Ok)?;
        match number {
            Some(number) => self.set_step(context, number, Some((text, function))).map(|()| DONE),
            None => Ok(Outcome::Call { callee: function, arguments: Vec::new(), then: Then::Complete }),
        }
    }

    /// The `!` statement.
    pub(super) fn execute(&mut self, context: &mut Context<'_>, text: Value) -> Result<Outcome> {
        match self.obey_step(context, &self.string(context.heap(), text)?, None)? {
            Outcome::Call { callee, arguments, then } => calls::call(context, callee, arguments, then),
            outcome => Ok(outcome),
        }
    }

    /// The standard message of `?`, such as `AT 3.05 N ←`.
    pub(super) fn prompt(&mut self, context: &mut Context<'_>, arguments: &[Value]) -> Result<Outcome> {
        let (&name, subscripts) = arguments.split_first().ok_or_else(malformed)?;
        let subscripts = subscripts
            .iter()
            .map(|&subscript| Ok(round(real(subscript)?) as i64))
            .collect::<Result<Vec<_>>>()?;
        let at = contexts::running_step(context.inspect())
            .map_or_else(String::new, |step| format!("AT {} ", step.title()));
        new_string(
            context,
            &format!(
                "{at}{} {}",
                subscripted(&self.string(context.heap(), name)?, &subscripts),
                self.spelling.assign
            ),
        )
    }

    pub(super) fn request(
        &mut self,
        context: &mut Context<'_>,
        [message, is_text]: [Value; 2],
    ) -> Result<Outcome> {
        let message = self.string(context.heap(), message)?;
        match self.read(context, &format!("{} ", message.trim_end()), Some(&message))? {
            Input::Pending => Ok(Outcome::Wait),
            Input::End => Err(error("RQ01", "THE INPUT ENDED BEFORE THE REPLY")),
            Input::Line(line) => {
                let reply = without_line_end(&line);
                let outcome = if is_text == Value::TRUE {
                    new_string(context, &reply)
                } else {
                    self.evaluate(context, &reply)
                };
                self.session.after_line(|| line, outcome)
            }
        }
    }
}

/// What is wrong with a line, with its place in that line.
fn syntax_error(line: &str, is_numbered: bool) -> Option<SyntaxError> {
    let checked = syntax::split_number(line).and_then(|(number, offset)| {
        syntax::parse_step(&line[offset..], is_numbered || number.is_some())
            .map_err(|error| error.shifted(offset))
    });
    checked.err()
}

/// Where a terminal's cursor stands after a text.
fn column_after(text: &str) -> usize {
    let next_stop = |column: usize| (column + 1).next_multiple_of(TAB_STOP);
    text.split('\t').map(str::width).reduce(|column, width| next_stop(column) + width).unwrap_or(0)
}

/// A syntax error with its marker at a column, as Appendix E lays it out.
fn marked(error: &SyntaxError, column: usize) -> String {
    let heading = format!("ERROR {}", error.code());
    match column.checked_sub(heading.len()) {
        Some(gap) => format!("{heading}{}| {}", " ".repeat(gap), error.text),
        None => format!("{}| {heading} {}", " ".repeat(column), error.text),
    }
}
