//! What every machine offers ([`Machine`]) and what it may ask for ([`Host`]).
//!
//! A machine is a value. It never blocks, prints or exits: it says why it
//! stopped, and its caller decides what happens next. This crate knows no
//! instruction set.

mod host;
mod inspect;
mod memory_host;
mod source;
mod stop;
mod teletype;

pub use host::{
    Child, ESCAPE, Ended, FileRequest, Host, HostError, Input, JournalRequest, Reply, Request, Stream, Time,
};
pub use inspect::{
    Change, Disassembled, Expression, Inspect, Item, MemoryRow, Site, Subject, Syntax, Traps, Watch,
};
pub use memory_host::MemoryHost;
pub use source::{Location, Source, Span};
pub use stop::{Backtrace, Fault, Frame, Report, Stop};
pub use teletype::{Heard, TeletypeRequest, Until};

/// What a machine may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Bytes of values, frames and code.
    pub memory: usize,
}

impl Default for Limits {
    /// 2 GiB: above any real program, below what a desktop computer has.
    fn default() -> Self {
        Self { memory: 2 << 30 }
    }
}

/// A running program that can be stopped, copied and inspected.
pub trait Machine: Inspect {
    /// Runs at most `fuel` instructions and says why it stopped.
    ///
    /// After [`Stop::Exited`] it does nothing and gives the same answer.
    fn run(&mut self, host: &mut dyn Host, fuel: u64) -> Stop;

    /// How many instructions have been completed since the start.
    fn position(&self) -> u64;

    /// Offers the user's Ctrl-C to the program, which acts on it in the next
    /// [`run`](Self::run). False if the program gives it no meaning.
    fn interrupt(&mut self) -> bool;

    /// A copy that continues independently. It takes `&mut self` because large
    /// objects become shared, to be copied by whichever side writes first.
    fn snapshot(&mut self) -> Box<dyn Machine>;
}
