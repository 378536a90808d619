//! The debugger without a screen.
//!
//! Its answers and the program's output share standard output, in the order in
//! which they were made. An answer always starts a line.

use coreloom_debugger::{Channel, Debugger, Message, Progress};
use coreloom_machine::{Host, Reply, Request, Stream};
use coreloom_source::printable;

use crate::failure::{Failure, Outcome, Status};
use crate::host::{Alarm, RealHost};
use crate::progress::Meter;
use crate::{messages, system};

/// Shown only to a person at a terminal.
const PROMPT: &str = "(coreloom) ";

/// Longer than any command, so that input without line ends cannot fill the memory.
const MAX_COMMAND_BYTES: usize = 16 << 20;

/// A session on the standard streams.
pub struct Batch<'a> {
    debugger: Debugger,
    console: RealHost<'a>,
    alarm: &'a Alarm,
    /// Whether the program's output has left a line unfinished.
    mid_line: bool,
    has_erred: bool,
}

impl<'a> Batch<'a> {
    /// The program reads only what the debugger has been given already.
    pub fn new(mut debugger: Debugger, alarm: &'a Alarm) -> Self {
        debugger.end_input();
        let history = system::state_folder().map(|folder| folder.join("debugger-history"));
        let console = RealHost::new(alarm, MAX_COMMAND_BYTES, history);
        Self { debugger, console, alarm, mid_line: false, has_erred: false }
    }

    /// Obeys `first`, and then standard input, up to its end or `quit`.
    pub fn run(mut self, first: &[String]) -> Outcome {
        let mut first = first.iter().cloned();
        while !self.debugger.has_quit() {
            let Some(command) = first.next().map(Ok).or_else(|| self.read_command()) else { break };
            self.obey(&command?)?;
        }
        Ok(if self.has_erred { Status::Refused as u8 } else { 0 })
    }

    fn read_command(&mut self) -> Option<Result<String, Failure>> {
        let refused = |problem: &str| Some(Err(Failure::new(Status::Refused, problem)));
        loop {
            match self.console.perform(Request::ReadLine { prompt: Some(PROMPT) }) {
                Reply::Bytes(line) => return Some(Ok(String::from_utf8_lossy(&line).trim_end().to_owned())),
                _ if self.debugger.is_terminated() => return None,
                Reply::Pending if self.console.input.is_overfull() => {
                    return refused("the command is too long");
                }
                Reply::Pending => self.console.wait(|| None),
                Reply::Failed(error) => return refused(&error.0),
                Reply::End
                | Reply::Done
                | Reply::Key(_)
                | Reply::Names(_)
                | Reply::Ended(_)
                | Reply::Heard(_)
                | Reply::Time(_) => return None,
            }
            // There is nothing running for Ctrl-C to stop.
            self.alarm.clear_interrupt();
        }
    }

    fn obey(&mut self, command: &str) -> Result<(), Failure> {
        self.debugger.execute(command);
        let mut meter = Meter::start();
        self.show_news(&mut meter);
        loop {
            let progress = self.debugger.advance();
            self.show_news(&mut meter);
            match progress {
                Progress::Busy => {
                    self.console.output.flush_if_stale();
                    self.show_position(&mut meter);
                }
                Progress::WaitingForInput => self.debugger.end_input(),
                Progress::Idle => self.console.output.flush(),
            }
            if let Some(error) = self.console.output.error() {
                return Err(Failure::output(error));
            }
            if self.console.output.is_abandoned() {
                self.console.output.resume();
            }
            if progress == Progress::Idle || self.debugger.is_terminated() {
                self.alarm.clear_interrupt();
                return Ok(());
            }
        }
    }

    /// It would overwrite a line that the program has not finished.
    fn show_position(&self, meter: &mut Meter) {
        let (position, furthest) = (self.debugger.position(), self.debugger.furthest());
        if position < furthest && !self.mid_line {
            meter.report(|| format!("replaying, at position {position} of {furthest}; Ctrl-C stops"));
        } else if !self.mid_line {
            meter.report(|| format!("running, at position {position}; Ctrl-C stops"));
        }
    }

    fn show_news(&mut self, meter: &mut Meter) {
        let (output, messages) = (self.debugger.take_output(), self.debugger.take_messages());
        if !output.is_empty() || !messages.is_empty() {
            meter.give_way();
        }
        for text in output {
            let stream = if text.channel == Channel::Error { Stream::Error } else { Stream::Output };
            self.write(stream, &text.bytes);
        }
        for message in messages {
            self.show(&message);
        }
    }

    fn show(&mut self, message: &Message) {
        if self.mid_line {
            self.write(Stream::Output, b"\n");
        }
        self.has_erred |= message.is_error;
        let stream = if message.is_error { Stream::Error } else { Stream::Output };
        for (index, line) in message.text.split('\n').enumerate() {
            let line =
                if message.is_error && index == 0 { messages::error(line) } else { printable(line) + "\n" };
            self.write(stream, line.as_bytes());
        }
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) {
        if let (Stream::Output, Some(&last)) = (stream, bytes.last()) {
            self.mid_line = last != b'\n';
        }
        self.console.output.write(stream, bytes);
    }
}
