//! Sends and INTERACT (§3.4).
//!
//! Either may take long, so it is planned as a list of steps. Its instruction is
//! tried again and again, and each try goes on from the first step that is not done.

use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Duration;

use coreloom_engine::{Context, Heap, Outcome, Value};
use coreloom_machine::{Heard, Reply, Request, Stream, TeletypeRequest, Until};

use super::errors::{self, Failure, Result};
use super::values::{integer, label, string};
use super::{DONE, Library};
use crate::protocol::{ESCAPE, RUBOUT};

/// Stands for the user's own rubout, which ends the program.
const CONTROL_C: u8 = 3;

/// The result of a send that ended in time.
const IN_TIME: Outcome = Outcome::Value(Value::real(-1.0));

#[derive(Clone)]
enum Step {
    Limit(Option<Duration>),
    Type(Rc<[u8]>),
    Rubout,
    Listen(Until),
    Ring,
    /// Passes on the user's keys, until the last.
    Converse,
}

#[derive(Clone, Default)]
pub struct Typist {
    /// TTYON.
    pub is_printing: bool,
    /// The seconds and label of the TIME that awaits a send.
    pub time: Option<(u64, u32)>,
    /// Whether there has been a send or an INTERACT, before which no output is seen.
    has_begun: bool,
    steps: VecDeque<Step>,
    /// Where the present send goes if it is late.
    late: Option<u32>,
    is_interacting: bool,
    /// What the user has typed and no INTERACT has yet taken.
    keys: VecDeque<u8>,
}

impl Typist {
    pub fn bytes(&self) -> usize {
        let typed = self.steps.iter().map(|step| if let Step::Type(bytes) = step { bytes.len() } else { 0 });
        self.keys.len() + self.steps.len() * size_of::<Step>() + typed.sum::<usize>()
    }

    pub fn is_conversing(&self) -> bool {
        self.is_interacting && !self.steps.is_empty()
    }

    /// Gives up the present statement.
    pub fn abandon(&mut self) {
        self.steps.clear();
    }

    pub fn switch_printer(&mut self, heap: &Heap, number: Value) -> Result<Outcome> {
        self.is_printing = integer(heap, number)? >= 0;
        Ok(DONE)
    }

    pub fn set_time(&mut self, heap: &Heap, [seconds, target]: [Value; 2]) -> Result<Outcome> {
        self.time = Some((integer(heap, seconds)?.max(0).unsigned_abs(), label(heap, target)?));
        Ok(DONE)
    }

    fn plan_start(&mut self, limit: Option<Duration>, is_executive: bool) {
        self.steps.push_back(Step::Limit(limit));
        if !std::mem::replace(&mut self.has_begun, true) {
            self.steps.push_back(Step::Listen(Until::Waiting));
        }
        for _ in 0..if is_executive { 2 } else { 0 } {
            self.steps.extend([Step::Rubout, Step::Listen(Until::Waiting)]);
        }
    }

    /// Texts are by turns literal, and ones in which control characters act.
    fn plan_send(&mut self, is_executive: bool, waits: bool, texts: &[Vec<u8>]) {
        let time = self.time.take();
        (self.late, self.is_interacting) = (time.map(|(_, label)| label), false);
        self.plan_start(time.map(|(seconds, _)| Duration::from_secs(seconds)), is_executive);
        let mut until = if waits { Until::Waiting } else { Until::Sent };
        for (index, text) in texts.iter().enumerate() {
            if index % 2 == 0 {
                self.steps.extend(typing(text));
                continue;
            }
            let end = text.iter().position(|&byte| byte == ESCAPE);
            self.steps.extend(acting(&text[..end.unwrap_or(text.len())]));
            if end.is_some() {
                until = Until::Waiting;
                break;
            }
        }
        self.steps.push_back(Step::Listen(until));
    }

    /// Plans to send the keys in hand. False if the user has ended the program.
    fn plan_keys(&mut self) -> bool {
        let end = self.keys.iter().position(|&key| key == ESCAPE || key == CONTROL_C);
        if end == Some(0) {
            self.steps[0] = Step::Listen(Until::Waiting);
            return self.keys.pop_front() == Some(ESCAPE);
        }
        let keys: Vec<u8> = self.keys.drain(..end.unwrap_or(self.keys.len())).collect();
        self.steps = acting(&keys).chain(self.steps.drain(..)).collect();
        true
    }
}

fn typing(text: &[u8]) -> Option<Step> {
    (!text.is_empty()).then(|| Step::Type(text.into()))
}

fn acting(text: &[u8]) -> impl Iterator<Item = Step> {
    let parts = text.split(|&byte| byte == RUBOUT).enumerate();
    parts.flat_map(|(index, part)| (index > 0).then_some(Step::Rubout).into_iter().chain(typing(part)))
}

impl Library {
    pub(super) fn send(&mut self, context: &mut Context<'_>, arguments: &[Value]) -> Result<Outcome> {
        if self.typist.steps.is_empty() {
            let [is_executive, waits, texts @ ..] = arguments else { return Err(Failure::WrongType) };
            let bytes =
                texts.iter().filter_map(|&text| context.heap().text(text)).map(|text| text.len()).sum();
            context.heap_mut().reserve(bytes)?;
            let texts: Vec<Vec<u8>> =
                texts.iter().map(|&text| string(context.heap(), text)).collect::<Result<_>>()?;
            self.typist.plan_send(*is_executive == Value::TRUE, *waits == Value::TRUE, &texts);
        }
        self.go_on(context)
    }

    pub(super) fn interact(&mut self, context: &mut Context<'_>, is_executive: Value) -> Result<Outcome> {
        if self.typist.steps.is_empty() {
            (self.typist.late, self.typist.is_interacting) = (None, true);
            self.typist.plan_start(None, is_executive == Value::TRUE);
            self.typist.steps.extend([Step::Ring, Step::Converse]);
        }
        self.go_on(context)
    }

    fn go_on(&mut self, context: &mut Context<'_>) -> Result<Outcome> {
        while let Some(step) = self.typist.steps.front().cloned() {
            let request = match &step {
                Step::Limit(limit) => Request::Teletype(TeletypeRequest::Limit(*limit)),
                Step::Type(bytes) => Request::Teletype(TeletypeRequest::Type(bytes)),
                Step::Rubout => Request::Teletype(TeletypeRequest::Rubout),
                Step::Listen(until) => Request::Teletype(TeletypeRequest::Listen(*until)),
                Step::Ring => Request::Write(Stream::Error, b"\x07\x07\x07"),
                Step::Converse if self.typist.keys.is_empty() => Request::Teletype(TeletypeRequest::Converse),
                Step::Converse if self.typist.plan_keys() => continue,
                Step::Converse => return Ok(Outcome::Exit(self.status(1))),
            };
            match context.host.perform(request) {
                Reply::Pending => return Ok(Outcome::Wait),
                Reply::Heard(heard) => return self.hear(context, heard),
                Reply::Failed(reason) => return Err(reason.into()),
                Reply::Key(key) => self.typist.keys.push_back(key),
                Reply::Bytes(line) => {
                    context.charge(line.len());
                    self.typist.keys.extend(line);
                    return Ok(Outcome::Retry);
                }
                _ if matches!(step, Step::Converse) => self.typist.steps[0] = Step::Listen(Until::Waiting),
                _ => drop(self.typist.steps.pop_front()),
            }
        }
        Ok(IN_TIME)
    }

    fn hear(&mut self, context: &mut Context<'_>, heard: Heard) -> Result<Outcome> {
        match heard {
            Heard::Output(output) => self.deliver(context, &output).map(|()| Outcome::Retry),
            Heard::Late => {
                self.typist.abandon();
                let label = self.typist.late.ok_or(Failure::Uncompiled)?;
                self.destination(label, errors::level(context.inspect())).map(Outcome::Value)
            }
            Heard::Closed => Err(Failure::Closed),
            Heard::LineTooLong => Err(Failure::LineTooLong),
        }
    }

    /// Files what has arrived since the last send.
    pub(super) fn catch_up(&mut self, context: &mut Context<'_>) -> Result<()> {
        let listening = Request::Teletype(TeletypeRequest::Listen(Until::Now));
        match self.typist.has_begun.then(|| context.host.perform(listening)) {
            Some(Reply::Heard(Heard::Output(output))) => self.deliver(context, &output),
            _ => Ok(()),
        }
    }

    fn deliver(&mut self, context: &mut Context<'_>, output: &[u8]) -> Result<()> {
        context.charge(output.len());
        if self.typist.is_printing || self.typist.is_conversing() {
            context.host.write(Stream::Output, output)?;
        } else if self.options.shows_dialogue {
            context.host.write(Stream::Error, output)?;
        }
        self.file_output(context, output)
    }
}
