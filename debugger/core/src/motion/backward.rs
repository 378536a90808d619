//! Searching backwards, by replaying ever earlier windows and taking the last hit.
//!
//! ```text
//! oldest ···[    third    )[ second )[first) present
//! ```
//!
//! A window holds the positions from its start up to, but not at, its end. A
//! change belongs to the position before the instruction that made it, or that
//! came before the `set` that did.

use coreloom_machine::{Change, Traps, Watch};

use super::statement::Mark;
use super::{EVERY_DEPTH, Outcome, Seek};
use crate::points::{Hit, Points, describe_change};
use crate::time::{Event, Timeline};
use crate::{Message, Reason, view};

/// Instructions in the first window: most steps back end within it.
const FIRST_WIDTH: u64 = 256;

/// Each window costs a restored snapshot, so they grow quickly.
const GROWTH: u64 = 4;

/// What is sought. Breakpoints and watches also end the search, except that for a change.
pub(crate) enum Quarry {
    Breakpoint,
    /// Where a step would stop, in at most this many calls.
    Statement(usize),
    /// Fewer calls than this.
    Call(usize),
    Change {
        text: String,
        watch: Watch,
    },
}

enum Find {
    Stop(Hit),
    /// `reverse-next` has left its frame, and goes on at this depth.
    Caller(usize),
}

enum Phase {
    Choosing,
    Approaching,
    Scanning,
    Arriving(Seek),
}

#[derive(Default)]
struct Window {
    start: u64,
    end: u64,
    last: Option<(u64, Find)>,
    /// Its first statement. Whether a step stops there depends on the one before, in an earlier window.
    first_statement: Option<(u64, Mark)>,
    previous: Option<Mark>,
}

pub(crate) struct Backward {
    quarry: Quarry,
    phase: Phase,
    origin: u64,
    width: u64,
    window: Window,
    /// The first statement of the later windows, while nothing is known of the one before.
    undecided: Option<(u64, Mark)>,
    /// A hit before that statement, which is the answer if a step would not stop there.
    fallback: Option<(u64, Find)>,
}

impl Backward {
    pub fn new(timeline: &Timeline, quarry: Quarry) -> Self {
        let origin = timeline.position();
        let window = Window { start: origin, ..Window::default() };
        Self {
            quarry,
            phase: Phase::Choosing,
            origin,
            width: FIRST_WIDTH,
            window,
            undecided: None,
            fallback: None,
        }
    }

    /// Takes notice of a change to the breakpoints, by searching the present window again.
    pub fn disarm(&mut self) {
        if matches!(self.phase, Phase::Scanning) {
            (self.window.start, self.width, self.phase) =
                (self.window.end, self.width / GROWTH, Phase::Choosing);
        }
    }

    pub fn advance(&mut self, timeline: &mut Timeline, points: &mut Points) -> Outcome {
        match &mut self.phase {
            Phase::Arriving(seek) => return seek.advance(timeline),
            Phase::Choosing => self.choose_window(timeline),
            Phase::Approaching if timeline.position() < self.window.start => {
                return Outcome::of(timeline.seek(self.window.start));
            }
            Phase::Approaching => {
                timeline.set_traps(self.traps(points));
                self.look_here(timeline, points);
                self.phase = Phase::Scanning;
            }
            Phase::Scanning => return self.scan(timeline, points),
        }
        Outcome::Going
    }

    fn choose_window(&mut self, timeline: &mut Timeline) {
        let end = self.window.start;
        if end <= timeline.oldest() {
            return self.give_up(timeline);
        }
        let start = end.saturating_sub(self.width).max(timeline.snapshot_before(end));
        self.width = self.width.saturating_mul(GROWTH);
        self.window = Window { start, end, ..Window::default() };
        timeline.begin_seek(start);
        self.phase = Phase::Approaching;
    }

    fn give_up(&mut self, timeline: &mut Timeline) {
        let seek = match (&self.quarry, self.undecided.take()) {
            (_, Some((position, _))) if position > timeline.oldest() => {
                Seek::new(timeline, position, Reason::Step.into())
            }
            _ if self.fallback.is_some() => {
                let found = self.fallback.take();
                return self.accept(timeline, found);
            }
            (Quarry::Change { text, .. }, _) => {
                let since =
                    if timeline.oldest() == 0 { "the start" } else { "the oldest position in history" };
                let notes = vec![Message::normal(format!("{text} has not changed since {since}"))];
                Seek::new(timeline, self.origin, Hit { notes, ..Reason::Why.into() })
            }
            _ => Seek::to_oldest(timeline),
        };
        self.phase = Phase::Arriving(seek);
    }

    fn traps(&self, points: &Points) -> Traps {
        match &self.quarry {
            Quarry::Breakpoint => points.traps(0),
            Quarry::Statement(depth) => points.traps(*depth),
            Quarry::Call(depth) => points.traps(depth.saturating_sub(1)),
            Quarry::Change { watch, .. } => Traps { watches: vec![watch.clone()], ..Traps::default() },
        }
    }

    fn scan(&mut self, timeline: &mut Timeline, points: &mut Points) -> Outcome {
        match timeline.run(self.window.end) {
            Event::Trap => {
                self.look_at_changes(timeline, points);
                if timeline.position() < self.window.end {
                    self.look_here(timeline, points);
                }
            }
            Event::Paused => {}
            Event::Ended(_) if timeline.position() >= self.window.end => {}
            event => return Outcome::of(event),
        }
        if timeline.position() >= self.window.end {
            self.close_window(timeline);
        }
        Outcome::Going
    }

    fn look_at_changes(&mut self, timeline: &mut Timeline, points: &mut Points) {
        let position = timeline.position();
        for (changes, by_user) in [(&timeline.changes, false), (&timeline.edited, true)] {
            let hit = match &self.quarry {
                Quarry::Change { text, .. } => explain(text, changes, by_user),
                _ => points.test_watches(&mut *timeline.machine, changes),
            };
            if let Some(hit) = hit {
                self.window.last = Some((position - 1, Find::Stop(hit)));
            }
        }
    }

    fn look_here(&mut self, timeline: &mut Timeline, points: &mut Points) {
        let (position, machine, window) = (timeline.position(), &mut *timeline.machine, &mut self.window);
        let now = machine.depth();
        let has_left = |depth: usize| depth != EVERY_DEPTH && now < depth && !view::is_in_glue(machine);
        match self.quarry {
            Quarry::Change { .. } => return,
            Quarry::Call(depth) if has_left(depth) => {
                window.last = Some((position, Find::Stop(Reason::Finish.into())))
            }
            Quarry::Statement(depth) if has_left(depth) => {
                window.last = Some((position, Find::Caller(now)));
                window.previous = Some(Mark::here(machine));
            }
            Quarry::Statement(depth) if now <= depth => window.pass(position, Mark::statement(machine)),
            _ => {}
        }
        let mut hit = None;
        points.test_sites(machine, &mut hit);
        if let Some(hit) = hit {
            window.last = Some((position, Find::Stop(hit)));
        }
    }

    fn close_window(&mut self, timeline: &mut Timeline) {
        let window = &mut self.window;
        let mut found = self.fallback.take().or(window.last.take());
        if let Some(previous) = &window.previous
            && let Some((position, mark)) = self.undecided.take()
            && mark.is_step_from(previous)
        {
            found = Some((position, Find::Stop(Reason::Step.into())));
        }
        let is_after_found =
            |(position, _): &(u64, Mark)| found.as_ref().is_none_or(|(last, _)| position > last);
        self.undecided = self.undecided.take().or(window.first_statement.take()).filter(is_after_found);
        if self.undecided.is_some() {
            self.fallback = found.take();
        }
        self.accept(timeline, found);
    }

    fn accept(&mut self, timeline: &mut Timeline, found: Option<(u64, Find)>) {
        self.phase = match found {
            None => Phase::Choosing,
            Some((position, Find::Stop(hit))) => Phase::Arriving(Seek::new(timeline, position, hit)),
            Some((position, Find::Caller(depth))) => {
                (self.quarry, self.width) = (Quarry::Statement(depth), FIRST_WIDTH);
                self.window.start = position + 1;
                Phase::Choosing
            }
        };
    }
}

impl Window {
    fn pass(&mut self, position: u64, statement: Option<Mark>) {
        let Some(mark) = statement else { return };
        match &self.previous {
            None => self.first_statement = Some((position, mark.clone())),
            Some(previous) if mark.is_step_from(previous) => {
                self.last = Some((position, Find::Stop(Reason::Step.into())))
            }
            Some(_) => {}
        }
        self.previous = Some(mark);
    }
}

fn explain(text: &str, changes: &[Change], by_user: bool) -> Option<Hit> {
    let note = describe_change(text, changes.first()?)? + if by_user { ", by `set`" } else { "" };
    Some(Hit { notes: vec![Message::normal(note)], ..Reason::Why.into() })
}
