//! Which statements `step` and `next` stop at, in either direction.

use coreloom_machine::{Frame, Inspect};

use crate::view;

/// Where the machine stood at one moment.
#[derive(Clone, Debug)]
pub(super) struct Mark {
    depth: usize,
    frame: Option<Frame>,
}

impl Mark {
    pub fn here(machine: &dyn Inspect) -> Self {
        Self { depth: machine.depth(), frame: machine.frame(0) }
    }

    /// The statement that is about to start, if one is.
    pub fn statement(machine: &dyn Inspect) -> Option<Self> {
        (machine.at_statement() && !view::is_in_glue(machine)).then(|| Self::here(machine))
    }

    /// Whether it is on another line than the mark before it, in another frame, or reached by a jump back.
    /// Code without source has no lines to stay on.
    pub fn is_step_from(&self, previous: &Self) -> bool {
        let (Some(now), Some(before)) = (&self.frame, &previous.frame) else { return true };
        now.location.is_none()
            || self.depth != previous.depth
            || now.address <= before.address
            || line(now) != line(before)
    }
}

fn line(frame: &Frame) -> (&str, Option<(&str, u32)>) {
    (&frame.name, frame.location.as_ref().map(|location| (location.source.name.as_str(), location.line)))
}
