//! CCP's pseudo teletype: a queue of keys, a deadline, and something at the other end.

mod program;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use coreloom_machine::{Heard, Reply, TeletypeRequest, Until};

pub use self::program::HostProgram;
use super::RealHost;

/// Something typed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Key {
    Character(u8),
    Rubout,
}

/// The two directions of a teletype.
#[derive(Default)]
pub struct Line {
    /// What the other end has yet to be sent.
    pub keys: VecDeque<Key>,
    /// What it has printed since that was last taken.
    pub output: Vec<u8>,
    /// Whether the output that has been taken stops short of a line end.
    was_mid_line: bool,
}

impl Line {
    /// Whether the carriage stands after some text.
    pub fn is_mid_line(&self) -> bool {
        self.output.last().map_or(self.was_mid_line, |&last| last != b'\n')
    }

    fn take_output(&mut self) -> Vec<u8> {
        self.was_mid_line = self.is_mid_line();
        std::mem::take(&mut self.output)
    }
}

/// What is at the other end of a teletype.
pub trait Station {
    /// Goes on for a moment, and says whether `until` holds. An error is not [`Heard::Output`].
    fn poll(&mut self, line: &mut Line, until: Until, world: &mut RealHost<'_>) -> Result<bool, Heard>;

    /// Waits a moment for it to have more to do, or for standard input. True if that can be read.
    fn wait_with_input(&self) -> bool;
}

pub struct Teletype {
    station: Box<dyn Station>,
    line: Line,
    deadline: Option<Instant>,
    /// How many keys the present statement has typed. Those still queued before them count as sent.
    typed: usize,
    /// Whether the station has had its chance to end the present listening in time.
    was_polled: bool,
    /// The answer that is due once the output before it has been taken.
    verdict: Option<Reply>,
}

impl Teletype {
    pub fn new(station: Box<dyn Station>) -> Self {
        Self { station, line: Line::default(), deadline: None, typed: 0, was_polled: false, verdict: None }
    }

    pub fn wait_with_input(&self) -> bool {
        self.station.wait_with_input()
    }

    /// Answers any request. To converse is to listen without waiting: the keys are the caller's to give.
    pub fn perform(&mut self, request: TeletypeRequest<'_>, world: &mut RealHost<'_>) -> Reply {
        match request {
            TeletypeRequest::Open => {}
            TeletypeRequest::Limit(limit) => self.set_limit(limit),
            TeletypeRequest::Type(bytes) => self.type_keys(bytes.iter().copied().map(Key::Character)),
            TeletypeRequest::Rubout => self.type_keys([Key::Rubout].into_iter()),
            TeletypeRequest::Listen(until) => return self.listen(until, world),
            TeletypeRequest::Converse => return self.listen(Until::Now, world),
        }
        Reply::Done
    }

    fn type_keys(&mut self, keys: impl ExactSizeIterator<Item = Key>) {
        self.typed += keys.len();
        self.line.keys.extend(keys);
    }

    /// A statement begins, so nothing is owed to the last.
    fn set_limit(&mut self, limit: Option<Duration>) {
        self.deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        self.typed = 0;
        (self.was_polled, self.verdict) = (false, None);
    }

    fn listen(&mut self, until: Until, world: &mut RealHost<'_>) -> Reply {
        if let Some(verdict) = self.verdict.take() {
            return verdict;
        }
        let is_late = until != Until::Now
            && std::mem::replace(&mut self.was_polled, true)
            && self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        let polled = if is_late { Err(Heard::Late) } else { self.station.poll(&mut self.line, until, world) };
        let verdict = match polled {
            Ok(_) if until == Until::Now => None,
            Ok(holds) => {
                self.was_polled = !holds;
                holds.then_some(Reply::Done)
            }
            Err(trouble) => {
                self.line.keys.truncate(self.line.keys.len().saturating_sub(self.typed));
                Some(Reply::Heard(trouble))
            }
        };
        if self.line.output.is_empty() {
            return verdict.unwrap_or(if until == Until::Now { Reply::Done } else { Reply::Pending });
        }
        self.verdict = verdict;
        Reply::Heard(Heard::Output(self.line.take_output()))
    }
}
