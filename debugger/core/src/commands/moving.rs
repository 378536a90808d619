//! The commands that begin a motion.

use super::{Done, count, number};
use crate::motion::{Backward, EVERY_DEPTH, Forward, Goal, Motion, Quarry, Seek};
use crate::{Debugger, Reason, State, view};

/// A step from line to line.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stride {
    Into,
    Over,
    BackInto,
    BackOver,
}

impl Debugger {
    fn forward(&mut self, goal: Goal) {
        match self.state {
            State::Exited(status) => self.settle(State::Exited(status), Vec::new()),
            State::Faulted(ref fault) => self.settle(State::Exited(fault.status()), Vec::new()),
            _ => self.begin(Motion::Forward(Forward::new(self.machine(), goal, self.is_before_start()))),
        }
    }

    /// Whether a breakpoint on the first instruction has yet to be met.
    pub(crate) fn is_before_start(&self) -> bool {
        self.position() == 0 && !matches!(self.state, State::Stopped(Reason::Breakpoint(_)))
    }

    fn backward(&mut self, quarry: Quarry) {
        self.begin(Motion::Backward(Box::new(Backward::new(&self.timeline, quarry))));
    }

    fn seek(&mut self, target: Option<u64>, reason: Reason) {
        let seek = match target.filter(|&target| target >= self.oldest()) {
            Some(target) => Seek::new(&mut self.timeline, target, reason.into()),
            None => Seek::to_oldest(&mut self.timeline),
        };
        self.begin(Motion::Seek(seek));
    }

    /// The depth at which the selected frame is the innermost.
    fn selected_depth(&self) -> usize {
        self.machine().depth().saturating_sub(self.selected)
    }

    /// The same, for a frame that has a caller.
    fn called_depth(&self) -> Result<usize, String> {
        let caller = view::frames(self.machine(), self.selected + 1).next();
        caller.map(|_| self.selected_depth()).ok_or_else(|| "the outermost frame has no caller".to_owned())
    }

    pub(super) fn resume(&mut self, _: &str) -> Done {
        self.forward(Goal::Continue);
        Ok(())
    }

    pub(super) fn reverse_continue(&mut self, _: &str) -> Done {
        self.backward(Quarry::Breakpoint);
        Ok(())
    }

    pub(super) fn step(&mut self, stride: Stride, text: &str) -> Done {
        self.take_steps(stride, count(text, 1)?);
        Ok(())
    }

    pub(crate) fn take_steps(&mut self, stride: Stride, count: u64) {
        self.further_steps = (count > 1).then(|| (stride, count - 1));
        // With nothing but glue active there is no frame to keep to.
        let innermost = view::frames(self.machine(), 0).next();
        let depth = innermost.map_or(EVERY_DEPTH, |(index, _)| self.machine().depth() - index);
        match stride {
            Stride::Into => self.forward(Goal::Statement(EVERY_DEPTH)),
            Stride::Over => self.forward(Goal::Statement(depth)),
            Stride::BackInto => self.backward(Quarry::Statement(EVERY_DEPTH)),
            Stride::BackOver => self.backward(Quarry::Statement(depth)),
        }
    }

    pub(super) fn finish(&mut self, _: &str) -> Done {
        self.forward(Goal::Return(self.called_depth()?));
        Ok(())
    }

    pub(super) fn reverse_finish(&mut self, _: &str) -> Done {
        self.backward(Quarry::Call(self.called_depth()?));
        Ok(())
    }

    pub(super) fn step_instructions(&mut self, text: &str) -> Done {
        self.forward(Goal::Position(self.position().saturating_add(count(text, 1)?)));
        Ok(())
    }

    pub(super) fn reverse_instructions(&mut self, text: &str) -> Done {
        self.seek(self.position().checked_sub(count(text, 1)?), Reason::Step);
        Ok(())
    }

    pub(super) fn until(&mut self, text: &str) -> Done {
        let (site, _) = self.place(text)?.resolve(self.machine())?;
        let function = view::function_name(self.machine(), self.selected);
        self.forward(Goal::Until { site, depth: self.selected_depth(), function });
        Ok(())
    }

    pub(super) fn goto(&mut self, text: &str) -> Done {
        let target = match text {
            "start" => self.oldest(),
            "end" => self.furthest(),
            _ => number(text)?,
        };
        if target < self.oldest() {
            return Err(format!("history goes back only to position {}", self.oldest()));
        }
        if target >= self.position() && matches!(self.state, State::Exited(_) | State::Faulted(_)) {
            self.settle(self.state.clone(), Vec::new());
        } else if target > self.position() && self.points.is_counting() {
            self.forward(Goal::Visit(target));
        } else {
            self.seek(Some(target), Reason::Goto);
        }
        Ok(())
    }

    pub(super) fn why(&mut self, text: &str) -> Done {
        let watch = view::compile_watch(&mut *self.timeline.machine, self.selected, text)?;
        view::watched(self.machine_mut(), &watch)?;
        self.backward(Quarry::Change { text: text.to_owned(), watch });
        Ok(())
    }

    fn start_again(&mut self) -> Done {
        self.timeline.restart()?;
        (self.state, self.knows_of_loss) = (State::Stopped(Reason::Start), false);
        self.messages.extend(self.points.bind(&mut *self.timeline.machine, 0));
        Ok(())
    }

    pub(super) fn restart(&mut self, _: &str) -> Done {
        self.start_again()?;
        self.settle(State::Stopped(Reason::Start), Vec::new());
        Ok(())
    }

    pub(super) fn run(&mut self, _: &str) -> Done {
        self.start_again()?;
        self.resume("")
    }
}
