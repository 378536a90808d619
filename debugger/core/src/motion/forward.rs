//! Running forwards until a goal, a breakpoint or a watch.

use coreloom_machine::{Inspect, Site};

use super::statement::Mark;
use super::{EVERY_DEPTH, Outcome};
use crate::points::Points;
use crate::time::{Event, Timeline};
use crate::{Message, Reason, view};

pub(crate) enum Goal {
    Continue,
    Position(u64),
    /// A position, past any breakpoint. Unlike a seek, it counts their passes.
    Visit(u64),
    /// Another statement, in at most this many calls.
    Statement(usize),
    /// Fewer calls than this.
    Return(usize),
    /// A site, but not in a deeper call of the same function; or the return of that function.
    Until {
        site: Site,
        depth: usize,
        function: String,
    },
}

pub(crate) struct Forward {
    goal: Goal,
    previous: Mark,
    /// Whether the machine has the traps that are now needed.
    is_armed: bool,
    /// No trap comes before the first instruction, so what lies there is tested by hand.
    tests_start: bool,
}

impl Forward {
    pub fn new(machine: &dyn Inspect, goal: Goal, tests_start: bool) -> Self {
        Self { goal, previous: Mark::here(machine), is_armed: false, tests_start }
    }

    /// Takes notice of a change to the breakpoints.
    pub fn disarm(&mut self) {
        self.is_armed = false;
    }

    fn arm(&mut self, timeline: &mut Timeline, points: &Points) {
        let depth = match self.goal {
            _ if points.has_unbound_watches() => EVERY_DEPTH,
            Goal::Continue | Goal::Position(_) | Goal::Visit(_) => 0,
            Goal::Statement(depth) => depth,
            Goal::Return(depth) | Goal::Until { depth, .. } => depth.saturating_sub(1),
        };
        let mut traps = points.traps(depth);
        if let Goal::Until { site, .. } = &self.goal {
            traps.sites.push(site.clone());
        }
        timeline.set_traps(traps);
        self.is_armed = true;
    }

    pub fn advance(
        &mut self,
        timeline: &mut Timeline,
        points: &mut Points,
        messages: &mut Vec<Message>,
    ) -> Outcome {
        let (mut hit, is_visit) = (None, matches!(self.goal, Goal::Visit(_)));
        if std::mem::take(&mut self.tests_start) {
            points.count_passes(&mut *timeline.machine, &[]);
            if !is_visit {
                points.log(&mut *timeline.machine, messages);
            }
            if matches!(self.goal, Goal::Continue) {
                points.test_sites(&mut *timeline.machine, &mut hit);
            }
            return hit.map_or(Outcome::Going, Outcome::Stopped);
        }
        if !self.is_armed {
            self.arm(timeline, points);
        }
        let (limit, reason) = match self.goal {
            Goal::Position(position) => (position, Reason::Step),
            Goal::Visit(position) => (position, Reason::Goto),
            _ => (u64::MAX, Reason::Step),
        };
        match timeline.run(limit) {
            Event::Paused => {}
            Event::Trap => {
                let machine = &mut *timeline.machine;
                timeline.changes.append(&mut timeline.edited);
                points.count_passes(machine, &timeline.changes);
                if !is_visit {
                    hit = points.test_watches(machine, &timeline.changes);
                    points.log(machine, messages);
                    points.test_sites(machine, &mut hit);
                }
                self.is_armed &= !(machine.at_statement() && points.bind_watches(machine));
                hit = hit.or_else(|| self.arrival(machine).map(Into::into));
            }
            event => return Outcome::of(event),
        }
        let hit = hit.or_else(|| (timeline.position() >= limit).then(|| reason.into()));
        hit.map_or(Outcome::Going, Outcome::Stopped)
    }

    fn arrival(&mut self, machine: &dyn Inspect) -> Option<Reason> {
        let now = machine.depth();
        let has_left = |depth: usize| now < depth && !view::is_in_glue(machine);
        match &mut self.goal {
            Goal::Continue | Goal::Position(_) | Goal::Visit(_) => None,
            Goal::Return(depth) => has_left(*depth).then_some(Reason::Finish),
            Goal::Until { site, depth, function } => {
                let is_there =
                    machine.is_at(site) && (now <= *depth || view::function_name(machine, 0) != *function);
                (is_there || has_left(*depth)).then_some(Reason::Until)
            }
            Goal::Statement(depth) if now > *depth => None,
            Goal::Statement(depth) => {
                // Once `next` has left its frame, it steps over the calls of the one it is in.
                if *depth != EVERY_DEPTH && has_left(*depth) {
                    (*depth, self.is_armed) = (now, false);
                }
                let mark = Mark::statement(machine)?;
                let previous = std::mem::replace(&mut self.previous, mark);
                self.previous.is_step_from(&previous).then_some(Reason::Step)
            }
        }
    }
}
