//! How the command ends: its exit statuses, and the message that goes with one.

use std::fmt::Display;
use std::io;
use std::path::Path;

use crate::messages;

/// An exit status that the command chooses. A program that ends normally gives its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// A run-time error, or output that could not be written.
    Fault = 1,
    /// Wrong usage, a compile error, or an unreadable or damaged file.
    Refused = 2,
    /// Stopped by a limit on steps, memory or time.
    Limit = 3,
    /// Ctrl-C: what a shell reports for SIGINT.
    Interrupted = 130,
    /// What a shell reports for SIGPIPE.
    ClosedPipe = 141,
}

/// The exit status of a subcommand that did its work, or why it could not.
pub type Outcome = Result<u8, Failure>;

/// Why a subcommand could not do its work.
#[derive(Debug)]
pub struct Failure {
    /// The exit status.
    pub status: Status,
    /// What to show on standard error, already safe for a terminal.
    pub text: String,
}

impl Failure {
    /// A failure with a one-line message.
    pub fn new(status: Status, message: impl Display) -> Self {
        Self { status, text: messages::error(message) }
    }

    /// A file cannot be used.
    pub fn file(path: &Path, problem: impl Display) -> Self {
        Self::new(Status::Refused, format_args!("{}: {problem}", messages::file_name(path)))
    }

    /// Output could not be written. A reader that has seen enough is no error worth words.
    pub fn output(error: &io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            return Self { status: Status::ClosedPipe, text: String::new() };
        }
        Self::new(Status::Fault, format_args!("cannot write the output: {}", messages::reason(error)))
    }

    /// Adds a line of advice.
    #[must_use]
    pub fn help(mut self, advice: impl Display) -> Self {
        self.text += &messages::help(advice);
        self
    }

    /// Tells the user, and gives the exit status.
    pub fn report(&self) -> u8 {
        messages::show(&self.text);
        self.status as u8
    }
}
