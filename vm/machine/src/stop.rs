//! Why a machine stopped.

use crate::Location;

/// The answer of [`Machine::run`](crate::Machine::run).
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The program ended with this exit status.
    Exited(u8),
    /// An error that the program does not handle. The machine stands before
    /// the faulting instruction, with all its state.
    Fault(Box<Fault>),
    /// The fuel is spent, or the machine gave way early after slow work so
    /// that its caller can look at the clock. Run it again to go on.
    Paused,
    /// The last instruction met one of the machine's [`Traps`](crate::Traps).
    Trap,
    /// The host answered [`Reply::Pending`](crate::Reply::Pending). The same
    /// request is made again on the next run.
    Waiting,
    /// The program needs more than [`Limits::memory`](crate::Limits::memory).
    OutOfMemory,
}

/// A run-time error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// What went wrong, without the place.
    pub message: String,
    /// The calls that were active.
    pub backtrace: Backtrace,
    /// Given by a language whose manual prescribes how a run ends.
    pub report: Option<Report>,
}

/// The end of a run in a language's own words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    /// Lines for standard error, without the last line feed.
    pub text: String,
    /// The exit status.
    pub status: u8,
}

impl Fault {
    /// An error in the usual form.
    pub fn new(message: String, backtrace: Backtrace) -> Self {
        Self { message, backtrace, report: None }
    }

    /// The exit status of a run that ends with it.
    pub fn status(&self) -> u8 {
        self.report.as_ref().map_or(1, |report| report.status)
    }

    /// The innermost place that has source.
    pub fn location(&self) -> Option<&Location> {
        self.backtrace.inner.iter().find_map(|frame| frame.location.as_ref())
    }
}

/// One active call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// The function, routine or part that was called.
    pub name: String,
    /// Where it stands: at its next instruction, or at the call it is making.
    pub location: Option<Location>,
    /// The address of that instruction.
    pub address: u64,
}

/// The two ends of a call stack, innermost call first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Backtrace {
    /// The innermost calls.
    pub inner: Vec<Frame>,
    /// How many calls between the two ends are left out.
    pub omitted: usize,
    /// The outermost calls, if `inner` does not hold them.
    pub outer: Vec<Frame>,
}

impl Backtrace {
    /// Enough to show a cycle of recursion and still fit a screen.
    const INNER: usize = 10;
    const OUTER: usize = 4;

    /// The ends of a stack of `depth` calls, of which `frame(0)` is the innermost.
    pub fn new(depth: usize, frame: impl Fn(usize) -> Option<Frame>) -> Self {
        let inner = depth.min(Self::INNER);
        let outer = depth.saturating_sub(Self::OUTER).max(inner);
        Self {
            inner: (0..inner).filter_map(&frame).collect(),
            omitted: outer - inner,
            outer: (outer..depth).filter_map(&frame).collect(),
        }
    }
}
