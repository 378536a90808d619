//! What the debugger tells a front end.

use std::fmt;

use coreloom_machine::{Fault, Item, Location};

/// The answer of [`Debugger::advance`](crate::Debugger::advance).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// The motion is not over: advance again.
    Busy,
    /// The motion goes on when there is a line of input, or its end.
    WaitingForInput,
    /// No motion is pending.
    Idle,
}

/// Where the program stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum State {
    /// A motion is pending.
    Running,
    /// Before an instruction.
    Stopped(Reason),
    /// Before an instruction that cannot be done, or that needs too much memory.
    Faulted(Box<Fault>),
    /// After the last instruction, with this status.
    Exited(u8),
}

/// Why a motion ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// At the first instruction.
    Start,
    /// At the oldest position that history still holds.
    Oldest,
    /// At the breakpoint with this number.
    Breakpoint(u32),
    /// The watch with this number changed.
    Watch(u32),
    /// A step of any kind is done.
    Step,
    /// A call was left, by its end or its beginning.
    Finish,
    /// `until` came to its line, or left the frame.
    Until,
    /// `goto` came to its position.
    Goto,
    /// `why` found the change.
    Why,
    /// By Ctrl-C.
    Interrupted,
    /// The motion could not go on, and an error says why.
    Failed,
}

impl fmt::Display for Reason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Breakpoint(number) => return write!(formatter, "breakpoint {number}"),
            Self::Watch(number) => return write!(formatter, "watchpoint {number}"),
            Self::Start => "start",
            Self::Oldest => "start of history",
            Self::Step => "step",
            Self::Finish => "finish",
            Self::Until => "until",
            Self::Goto => "goto",
            Self::Why => "why",
            Self::Interrupted => "interrupted",
            Self::Failed => "error",
        })
    }
}

/// Something said to the user. It has no final line feed, but may have several lines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    /// The words, without any `error:` before them.
    pub text: String,
    /// Whether a command was wrong or failed. The program's own fault is no such error.
    pub is_error: bool,
}

impl Message {
    pub(crate) fn normal(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_error: false }
    }

    pub(crate) fn error(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_error: true }
    }
}

/// Who put text on the console.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    /// The program, on standard output.
    Output,
    /// The program, on standard error.
    Error,
    /// The user, with the prompt if there was one.
    Input,
}

/// A stretch of the console. It may begin or end inside a character.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text {
    /// Whose it is.
    pub channel: Channel,
    /// As the program wrote or read them.
    pub bytes: Vec<u8>,
}

/// A breakpoint, log or watch. They share one series of numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Breakpoint {
    /// Counted from 1, and never reused.
    pub number: u32,
    /// What it does.
    pub kind: BreakpointKind,
    /// Its place as `break` takes it, or for a watch its expression.
    pub subject: String,
    /// Where it is in the code now loaded, if anywhere.
    pub location: Option<Location>,
    /// What must hold for it to act.
    pub condition: Option<String>,
    /// Whether it acts at all.
    pub is_enabled: bool,
    /// How often it has acted since the program was started.
    pub hits: u64,
}

/// What a front end sets a [`Breakpoint`] on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// A line of a source, which need not be loaded yet.
    Line {
        /// The source's name.
        file: String,
        /// Counted from 1.
        line: u32,
    },
    /// Any place, as `break` takes it.
    Place(String),
    /// The changes of a value.
    Value {
        /// The index of the frame whose names it uses.
        frame: usize,
        /// In that frame's language.
        expression: String,
    },
}

/// What a [`Breakpoint`] does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BreakpointKind {
    /// Stops.
    Break,
    /// Stops once, and is deleted.
    Temporary,
    /// Prints this expression or message, and goes on.
    Log(String),
    /// Stops when its expression changes.
    Watch,
}

/// A watch or display, with its present value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shown {
    /// What `delete` takes for a watch, or `undisplay` for a display.
    pub number: u32,
    /// As it was typed.
    pub expression: String,
    /// Its value, or why it has none here.
    pub value: Result<Item, String>,
}

/// The ways to finish the last word of a command line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completion {
    /// The byte at which that word starts.
    pub start: usize,
    /// Whole words to put there, in order.
    pub candidates: Vec<String>,
}

/// A row of the command table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CommandHelp {
    /// Such as `break`.
    pub name: &'static str,
    /// Such as `b`. Any unambiguous start of the name also serves.
    pub short: &'static [&'static str],
    /// Such as `PLACE [if CONDITION]`.
    pub arguments: &'static str,
    /// One line.
    pub summary: &'static str,
}

impl CommandHelp {
    /// Such as `break, b`.
    pub fn names(&self) -> String {
        [&[self.name], self.short].concat().join(", ")
    }
}
