//! The real [`Host`]: the process's standard streams.
//!
//! A read is answered from a buffer or with [`Reply::Pending`]; the driver then
//! calls [`RealHost::wait`]. No wait, for input or for room to write, outlasts the [`Alarm`].

mod alarm;
mod editor;
mod input;
mod output;

use std::path::PathBuf;

use coreloom_machine::{Host, HostError, Reply, Request, Stream};

pub use alarm::Alarm;
use editor::{Editor, Typed};
use input::Input;
use output::Output;

/// Performs a machine's effects.
pub struct RealHost<'a> {
    pub input: Input,
    pub output: Output<'a>,
    alarm: &'a Alarm,
    editor: Editor,
    /// The prompt of the read that is pending, until it is shown.
    prompt: Option<String>,
}

impl<'a> RealHost<'a> {
    /// A host that holds lines of up to `longest_line` bytes, and keeps prompted ones in `history`.
    pub fn new(alarm: &'a Alarm, longest_line: usize, history: Option<PathBuf>) -> Self {
        let (input, output) = (Input::new(longest_line), Output::new(alarm));
        Self { input, output, alarm, editor: Editor::new(history), prompt: None }
    }

    /// Waits until the pending request can be answered, or the alarm is raised.
    pub fn wait(&mut self) {
        self.output.flush();
        if self.output.error().is_some() {
            return;
        }
        if let Some(prompt) = self.prompt.take().filter(|_| editor::is_interactive()) {
            self.output.finish_line();
            if self.edit_line(&prompt) {
                return;
            }
            self.output.write(Stream::Error, prompt.as_bytes());
            self.output.flush();
            self.output.set_mid_line(false);
        }
        self.input.fill(self.alarm);
    }

    /// False if the editor cannot be used. It cannot be stopped by a deadline.
    fn edit_line(&mut self, prompt: &str) -> bool {
        if self.alarm.has_deadline() {
            return false;
        }
        match self.editor.read(prompt) {
            Some(Typed::Line(line)) => self.input.supply((line + "\n").as_bytes()),
            Some(Typed::End) => self.input.end(),
            Some(Typed::Interrupt) => self.alarm.press_interrupt(),
            None => return false,
        }
        true
    }
}

impl Host for RealHost<'_> {
    fn perform(&mut self, request: Request<'_>) -> Reply {
        match request {
            Request::Write(stream, bytes) => {
                self.output.write(stream, bytes);
                self.output.error().map_or(Reply::Done, |error| Reply::Failed(HostError(error.to_string())))
            }
            Request::ReadLine { prompt } => {
                let reply = self.input.next_line();
                self.prompt = prompt.filter(|_| reply == Reply::Pending).map(str::to_owned);
                reply
            }
        }
    }
}
