//! The real [`Host`]: the process's standard streams, files, programs and clocks.
//!
//! A read is answered from a buffer or with [`Reply::Pending`]; the driver then
//! calls [`RealHost::wait`]. No wait, for input or for room to write, outlasts the [`Alarm`].

mod alarm;
mod child;
mod completion;
mod editor;
mod files;
mod input;
mod journal;
mod output;
mod sandbox;
mod teletype;
mod typist;

use std::path::PathBuf;

use coreloom_machine::{Host, HostError, Reply, Request, Stream, Time};

pub use alarm::Alarm;
use child::Children;
pub use completion::Vocabulary;
pub use editor::is_interactive;
use editor::{Editor, Typed};
use files::Files;
use input::Input;
use journal::Journal;
use output::Output;
pub use teletype::{Key, Line, Station, Teletype};
pub use typist::OtherEnd;

use crate::system::{RawKeyboard, termination};

const NO_PROGRAMS: &str = "--sandbox allows no host programs";

/// Performs a machine's effects.
pub struct RealHost<'a> {
    pub input: Input,
    pub output: Output<'a>,
    /// The instructions that the programs on CCP's executive have run.
    pub executive_steps: u64,
    alarm: &'a Alarm,
    editor: Editor,
    files: Files,
    journal: Journal,
    children: Children,
    /// `None` until a key is asked for, and then whether there is a terminal.
    keyboard: Option<Option<RawKeyboard>>,
    other_end: OtherEnd,
    teletype: Option<Teletype>,
    /// Whether the teletype's last request was also for the user's keys.
    is_conversing: bool,
    is_sandboxed: bool,
    /// The most bytes of a file that are read.
    largest_file: usize,
    /// The prompt of the read that is pending, until it is shown.
    prompt: Option<String>,
}

impl<'a> RealHost<'a> {
    /// A host that holds lines of up to `longest_line` bytes, and keeps prompted ones in `history`.
    pub fn new(alarm: &'a Alarm, longest_line: usize, history: Option<PathBuf>) -> Self {
        let (input, output) = (Input::new(longest_line), Output::new(alarm));
        Self {
            input,
            output,
            executive_steps: 0,
            alarm,
            editor: Editor::new(history),
            files: Files::default(),
            journal: Journal::default(),
            children: Children::default(),
            keyboard: None,
            other_end: OtherEnd::default(),
            teletype: None,
            is_conversing: false,
            is_sandboxed: false,
            largest_file: longest_line,
            prompt: None,
        }
    }

    /// The same host, which if it `is_sandboxed` refuses programs, and files outside the working folder.
    pub fn for_program(self, is_sandboxed: bool, other_end: OtherEnd) -> Self {
        Self { is_sandboxed, other_end, ..self }
    }

    /// Kills the host program that is running, if there is one.
    pub fn abandon_child(&mut self) {
        self.children = Children::default();
    }

    /// Puts the terminal in raw mode, and says whether there is one.
    fn open_keyboard(&mut self) -> bool {
        let open = || is_interactive().then(termination::defer).and_then(|()| RawKeyboard::new());
        self.keyboard.get_or_insert_with(open).is_some()
    }

    /// Waits until the pending request can be answered, or the alarm is raised.
    /// `vocabulary` is asked for only if a line is to be edited.
    pub fn wait(&mut self, vocabulary: impl FnOnce() -> Option<Vocabulary>) {
        self.output.flush();
        // Asking after a child is itself a short wait.
        if self.output.error().is_some() || self.wait_for_teletype() || self.children.is_running() {
            return;
        }
        if let Some(prompt) = self.prompt.take().filter(|_| editor::is_interactive()) {
            self.output.finish_line();
            self.output.find_cursor();
            if self.edit_line(&prompt, vocabulary()) {
                return;
            }
            self.output.write(Stream::Error, prompt.as_bytes());
            self.output.flush();
            self.output.set_mid_line(false);
        }
        self.input.fill(self.alarm);
    }

    /// False if the editor cannot be used.
    fn edit_line(&mut self, prompt: &str, vocabulary: Option<Vocabulary>) -> bool {
        match self.editor.read(prompt, vocabulary, self.alarm) {
            Some(Typed::Line(line)) => self.input.supply((line + "\n").as_bytes()),
            Some(Typed::End) => self.input.end(),
            Some(Typed::Interrupt) => self.alarm.press_interrupt(),
            None => return false,
        }
        true
    }
}

fn reply(result: std::io::Result<Reply>) -> Reply {
    result.unwrap_or_else(|error| Reply::Failed(HostError(crate::messages::reason(&error))))
}

fn time() -> Time {
    let now = jiff::Zoned::now();
    Time {
        seconds_of_day: now.time().duration_since(jiff::civil::Time::midnight()).as_secs() as u32,
        year: now.year().unsigned_abs(),
        day_of_year: now.day_of_year().unsigned_abs(),
        since_epoch: now.timestamp().as_duration().unsigned_abs(),
        processor: crate::system::processor_time(),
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
            Request::ReadKey => match self.open_keyboard() {
                true => self.input.next_key(),
                false => self.input.next_piece(),
            },
            Request::PollEscape => {
                let is_keyboard = self.open_keyboard();
                self.input.take_escape(is_keyboard)
            }
            Request::File(path, _) if self.is_sandboxed && !sandbox::is_inside(path.as_ref()) => {
                Reply::Failed(HostError("--sandbox allows no file outside the working folder".into()))
            }
            Request::Run(_) if self.is_sandboxed => Reply::Failed(HostError(NO_PROGRAMS.into())),
            Request::Run(child) => {
                self.output.flush();
                let reply = reply(self.children.run(child, self.alarm));
                self.output.lose_cursor();
                if matches!(&reply, Reply::Ended(ended) if ended.status != 0) {
                    self.output.notice_closed_pipe();
                }
                reply
            }
            Request::File(path, request) => {
                // Only CCP's are kept open: a file that is open for writing cannot be run.
                let files = if self.teletype.is_some() { &mut self.files } else { &mut Files::default() };
                reply(files.perform(path.as_ref(), request, self.largest_file))
            }
            Request::Journal(request) => reply(self.journal.perform(request)),
            Request::Teletype(request) => self.serve_teletype(request),
            Request::Time => Reply::Time(time()),
        }
    }
}
