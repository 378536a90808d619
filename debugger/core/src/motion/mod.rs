//! Ways of moving through a run, each done a short slice at a time.
//!
//! Between any two slices the machine is at a true position of the run, so a
//! motion is abandoned by dropping it.

mod backward;
mod forward;
mod statement;

pub(crate) use backward::{Backward, Quarry};
pub(crate) use forward::{Forward, Goal};

use crate::points::{Hit, Points};
use crate::time::{Event, Timeline};
use crate::{Message, Reason, State};

/// As a depth of [`Traps`](coreloom_machine::Traps), it stops after every instruction.
pub(crate) const EVERY_DEPTH: usize = usize::MAX;

/// What came of a slice.
pub(crate) enum Outcome {
    Going,
    Waiting,
    Stopped(Hit),
    Ended(State, Vec<Message>),
}

impl Outcome {
    /// What an event means to any motion.
    fn of(event: Event) -> Self {
        match event {
            Event::Paused | Event::Trap => Self::Going,
            Event::Waiting => Self::Waiting,
            Event::Ended(state) => Self::Ended(state, Vec::new()),
            Event::Diverged => {
                let error = "the replay differs from the recorded run; `restart` begins a new one";
                Self::Stopped(Hit { notes: vec![Message::error(error)], ..Reason::Failed.into() })
            }
        }
    }
}

pub(crate) enum Motion {
    Forward(Forward),
    Backward(Box<Backward>),
    Seek(Seek),
}

impl Motion {
    /// Takes notice of a change to the breakpoints.
    pub fn disarm(&mut self) {
        match self {
            Self::Forward(forward) => forward.disarm(),
            Self::Backward(backward) => backward.disarm(),
            Self::Seek(_) => {}
        }
    }

    pub fn advance(
        &mut self,
        timeline: &mut Timeline,
        points: &mut Points,
        messages: &mut Vec<Message>,
    ) -> Outcome {
        match self {
            Self::Forward(forward) => forward.advance(timeline, points, messages),
            Self::Backward(backward) => backward.advance(timeline, points),
            Self::Seek(seek) => seek.advance(timeline),
        }
    }
}

/// Going to a position, past any breakpoint.
pub(crate) struct Seek {
    target: u64,
    hit: Hit,
}

impl Seek {
    pub fn new(timeline: &mut Timeline, target: u64, hit: Hit) -> Self {
        timeline.begin_seek(target);
        Self { target, hit }
    }

    /// To the oldest position, for want of anything nearer.
    pub fn to_oldest(timeline: &mut Timeline) -> Self {
        let reason = if timeline.oldest() == 0 { Reason::Start } else { Reason::Oldest };
        Self::new(timeline, timeline.oldest(), reason.into())
    }

    fn advance(&mut self, timeline: &mut Timeline) -> Outcome {
        if timeline.position() >= self.target {
            return Outcome::Stopped(self.hit.clone());
        }
        match timeline.seek(self.target) {
            Event::Ended(state) => Outcome::Ended(state, self.hit.notes.clone()),
            event => Outcome::of(event),
        }
    }
}
