//! The one door from a machine to the world.
//!
//! Every effect is a [`Request`] answered by a [`Reply`], so a host can record
//! a run and replay it without knowing what the requests mean.

use std::fmt;
use std::time::Duration;

use crate::{Heard, TeletypeRequest};

/// The key that [`Request::PollEscape`] looks for.
pub const ESCAPE: u8 = 0x1B;

/// One of the program's two output streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stream {
    /// Standard output.
    Output,
    /// Standard error.
    Error,
}

/// An effect that a machine wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Request<'a> {
    /// Puts out bytes. Answered by [`Reply::Done`].
    Write(Stream, &'a [u8]),
    /// Takes the next line of standard input. Answered by [`Reply::Bytes`]
    /// (with the line feed, if there was one) or [`Reply::End`].
    ReadLine {
        /// Given by a conversation. A host at a terminal shows it and offers
        /// line editing; any other ignores it.
        prompt: Option<&'a str>,
    },
    /// Takes the next key from a terminal, which from then on neither echoes nor edits. Answered by
    /// [`Reply::Key`], or as [`Request::ReadLine`] by a host that has no terminal to give.
    ReadKey,
    /// Looks for an [`ESCAPE`] without waiting, on behalf of a program that is busy. One typed at a terminal is
    /// taken, with all that was typed before it, and is the [`Reply::Key`]. A host with no terminal takes it only
    /// if it is the next byte of input, and gives it as [`Reply::Bytes`]. Otherwise nothing is taken: [`Reply::Done`].
    PollEscape,
    /// Acts on the file at a path. Answered by [`Reply::End`] if it must exist and does not.
    File(&'a str, FileRequest<'a>),
    /// Acts on the record from which a conversation that breaks off can be taken up again.
    Journal(JournalRequest<'a>),
    /// Runs a program of the host's to its end. Answered by [`Reply::Pending`] while
    /// it runs, then by [`Reply::Ended`]; or by [`Reply::End`] if there is no such program.
    Run(Child<'a>),
    /// Acts on the pseudo teletype.
    Teletype(TeletypeRequest<'a>),
    /// Reads the clocks. Answered by [`Reply::Time`].
    Time,
}

/// A program to run. It is started directly, never through a shell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Child<'a> {
    /// A path if it holds a `/`, and otherwise a name to look for on the search path.
    pub program: &'a str,
    /// Each stays one argument, whatever it holds.
    pub arguments: &'a [String],
    /// Whether it gets the standard input, rather than an empty one.
    pub reads_input: bool,
    /// If given, its standard output is collected, and so many bytes of that are kept.
    pub keep_output: Option<usize>,
    /// The same for its standard error.
    pub keep_errors: Option<usize>,
}

/// How a [`Child`] ended.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ended {
    /// Its exit status, or 128 and the number of the signal that killed it.
    pub status: u8,
    /// What was kept of its standard output.
    pub output: Vec<u8>,
    /// What was kept of its standard error.
    pub errors: Vec<u8>,
}

/// What is done to a file. A change is made whole or not at all, and answered by [`Reply::Done`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FileRequest<'a> {
    /// Answered by [`Reply::Bytes`].
    Read,
    /// Answered by [`Reply::Bytes`]: fewer than `most` only at the end of the file.
    ReadPart {
        /// How many bytes are passed over.
        from: u64,
        /// How many are wanted.
        most: usize,
    },
    /// Adds to its end, creating it if need be.
    Append(&'a [u8]),
    /// Gives it new content, creating it if need be.
    Replace(&'a [u8]),
    /// Removes it.
    Delete,
    /// Lists the plain files of a folder. Answered by [`Reply::Names`].
    List,
}

/// What is done to a conversation's journal. Each running conversation has its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum JournalRequest<'a> {
    /// Claims a journal that an earlier conversation left. Answered by [`Reply::Bytes`] or [`Reply::End`].
    Recover,
    /// Removes the one that was claimed.
    DiscardRecovered,
    /// Adds to this conversation's, so that it survives the process being killed.
    Append(&'a [u8]),
    /// Removes this conversation's.
    Discard,
}

/// A reading of the clocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Time {
    /// Since local midnight.
    pub seconds_of_day: u32,
    /// The local year.
    pub year: u16,
    /// The local day of that year, from 1.
    pub day_of_year: u16,
    /// Since 1970 began at Greenwich.
    pub since_epoch: Duration,
    /// The processor time used so far.
    pub processor: Duration,
}

/// A host's answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    /// It is done.
    Done,
    /// What was read.
    Bytes(Vec<u8>),
    /// A byte that was typed.
    Key(u8),
    /// The names in a folder, in any order.
    Names(Vec<String>),
    /// A child has ended.
    Ended(Box<Ended>),
    /// News from the pseudo teletype.
    Heard(Heard),
    /// What the clocks say.
    Time(Time),
    /// There is nothing, or nothing more, to read.
    End,
    /// Not yet: the machine stops with [`Stop::Waiting`](crate::Stop::Waiting).
    Pending,
    /// It could not be done.
    Failed(HostError),
}

/// Why an effect failed, in words for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HostError(pub String);

impl fmt::Display for HostError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for HostError {}

/// The result of reading a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Input {
    /// A line, with its line feed if it had one.
    Line(Vec<u8>),
    /// The input has ended.
    End,
    /// The machine must wait.
    Pending,
}

/// Performs, records or replays a machine's effects. It never blocks for input.
pub trait Host {
    /// Answers one request.
    fn perform(&mut self, request: Request<'_>) -> Reply;
}

impl dyn Host + '_ {
    /// Performs [`Request::Write`].
    pub fn write(&mut self, stream: Stream, bytes: &[u8]) -> Result<(), HostError> {
        match self.perform(Request::Write(stream, bytes)) {
            Reply::Failed(error) => Err(error),
            _ => Ok(()),
        }
    }

    /// Performs [`Request::ReadLine`].
    pub fn read_line(&mut self, prompt: Option<&str>) -> Result<Input, HostError> {
        match self.perform(Request::ReadLine { prompt }) {
            Reply::Bytes(line) => Ok(Input::Line(line)),
            Reply::Pending => Ok(Input::Pending),
            Reply::Failed(error) => Err(error),
            _ => Ok(Input::End),
        }
    }
}
