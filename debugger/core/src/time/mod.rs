//! Time travel: one machine, and what is needed to put it at any position.
//!
//! Every position from the oldest snapshot to the furthest is reached by
//! restoring a snapshot and replaying the recorded effects. A `set` is a snapshot
//! too, which takes the machine's place whenever a run comes to its position.

mod input;
mod journal;
mod pace;
mod snapshots;

use std::time::Instant;

use coreloom_machine::{Backtrace, Change, Fault, Machine, Stop, Traps};
use journal::{Journal, Recorder};
use pace::Pace;
use snapshots::Snapshots;

use crate::{Program, State, view};

/// Enough that a replay is about a twentieth of the distance travelled, in a run of minutes.
const MOST_SNAPSHOTS: usize = 128;

/// With fewer, replays grow so long that it is better to drop the oldest part.
const FEWEST_SNAPSHOTS: usize = 8;

/// How far before its target a seek leaves snapshots, for the steps back that tend to follow.
const WAYPOINTS: [u64; 3] = [1 << 20, 1 << 16, 1 << 12];

/// How a slice of running ended.
pub(crate) enum Event {
    Paused,
    Trap,
    Waiting,
    Ended(State),
    /// The machine did not do what it did before. It is back at a snapshot.
    Diverged,
}

pub(crate) struct Timeline {
    pub program: Box<dyn Program>,
    pub machine: Box<dyn Machine>,
    pub journal: Journal,
    /// What the last instruction did to the watches of the traps.
    pub changes: Vec<Change>,
    /// What a `set` just after it did to them.
    pub edited: Vec<Change>,
    snapshots: Snapshots,
    pace: Pace,
    traps: Traps,
    furthest: u64,
    next_edit: Option<u64>,
    cap: usize,
    /// The size of the journal at the last snapshot.
    journal_mark: usize,
}

impl Timeline {
    pub fn new(mut program: Box<dyn Program>, cap: usize) -> Result<Self, String> {
        let mut timeline = Self {
            machine: program.start()?,
            program,
            journal: Journal::default(),
            changes: Vec::new(),
            edited: Vec::new(),
            snapshots: Snapshots::default(),
            pace: Pace::new(),
            traps: Traps::default(),
            furthest: 0,
            next_edit: None,
            cap,
            journal_mark: 0,
        };
        timeline.begin_future();
        Ok(timeline)
    }

    pub fn restart(&mut self) -> Result<(), String> {
        self.machine = self.program.start()?;
        self.traps = Traps::default();
        self.journal.restart();
        self.begin_future();
        Ok(())
    }

    /// Makes the machine as it now is the only way on from its position.
    pub fn begin_future(&mut self) {
        (self.furthest, self.next_edit) = (self.position(), None);
        self.journal.drop_future();
        self.snapshots.drop_from(self.furthest);
        self.take_snapshot(true);
    }

    pub fn position(&self) -> u64 {
        self.machine.position()
    }

    pub fn furthest(&self) -> u64 {
        self.furthest
    }

    pub fn oldest(&self) -> u64 {
        self.snapshots.oldest()
    }

    pub fn snapshot_count(&self) -> usize {
        self.snapshots.len()
    }

    pub fn snapshot_before(&self, position: u64) -> u64 {
        self.snapshots.at_or_before(position.saturating_sub(1))
    }

    pub fn bytes(&self) -> usize {
        self.snapshots.bytes() + self.journal.bytes()
    }

    pub fn cap(&self) -> usize {
        self.cap
    }

    pub fn set_cap(&mut self, cap: usize) {
        self.cap = cap;
        if self.bytes() > cap && self.snapshots.at_or_before(self.position()) < self.position() {
            self.take_snapshot(false);
        }
        self.trim(true);
    }

    pub fn set_traps(&mut self, traps: Traps) {
        self.machine.set_traps(&traps);
        self.traps = traps;
        self.pace.slow_down();
    }

    /// Clears the traps, and restores the snapshot from which `target` is nearest.
    pub fn begin_seek(&mut self, target: u64) {
        self.set_traps(Traps::default());
        if target < self.position() || self.snapshots.at_or_before(target) > self.position() {
            self.restore(target);
        }
    }

    /// Runs a slice of the way to `target`.
    pub fn seek(&mut self, target: u64) -> Event {
        let mut waypoints = WAYPOINTS.iter().map(|&distance| target.saturating_sub(distance));
        let waypoint = waypoints.find(|&waypoint| waypoint > self.position());
        let event = self.run(waypoint.unwrap_or(target));
        if matches!(event, Event::Paused)
            && waypoint == Some(self.position())
            && self.pace.would_snapshot_pay()
        {
            self.leave_snapshot(self.position());
        }
        event
    }

    /// Runs a slice, to `limit` at most.
    pub fn run(&mut self, limit: u64) -> Event {
        let start = self.position();
        let is_replay = start < self.furthest;
        let limit = if is_replay { limit.min(self.next_edit.unwrap_or(self.furthest)) } else { limit };
        let Some(stop) = self.run_machine(limit.saturating_sub(start).min(self.pace.fuel), is_replay) else {
            self.restore(start);
            return Event::Diverged;
        };
        self.furthest = self.furthest.max(self.position());
        self.changes.clear();
        self.edited.clear();
        let event = self.event(stop);
        if matches!(event, Event::Paused | Event::Trap) {
            if self.next_edit == Some(self.position()) {
                self.pass_edit();
                return Event::Trap;
            }
            // The journal is dropped a snapshot at a time, so no one stretch may fill the cap.
            let growth = self.journal.bytes().saturating_sub(self.journal_mark);
            let is_long = growth > self.cap / FEWEST_SNAPSHOTS;
            if is_long && self.snapshots.bytes() < self.cap / 2 {
                // Under a small cap even one slice could, and no past would be left.
                self.pace.slow_down();
            }
            if is_long || self.pace.is_snapshot_due() {
                self.leave_snapshot(start + 1);
            }
        }
        self.trim(!is_replay);
        event
    }

    /// `None` if it does not do what is recorded.
    fn run_machine(&mut self, fuel: u64, is_replay: bool) -> Option<Stop> {
        let (start, clock) = (self.position(), Instant::now());
        self.journal.waiting = None;
        let world = self.program.host();
        let mut recorder = Recorder { journal: &mut self.journal, world, is_replay, has_diverged: false };
        let stop = self.machine.run(&mut recorder, fuel);
        let ended_early =
            !matches!(stop, Stop::Paused | Stop::Trap) && self.machine.position() < self.furthest;
        self.pace.ran(self.machine.position() - start, clock.elapsed());
        (!recorder.has_diverged && !ended_early).then_some(stop)
    }

    fn event(&mut self, stop: Stop) -> Event {
        match stop {
            Stop::Paused => Event::Paused,
            Stop::Waiting => Event::Waiting,
            Stop::Trap => {
                self.changes.extend_from_slice(self.machine.changes());
                Event::Trap
            }
            Stop::Exited(status) => Event::Ended(State::Exited(status)),
            Stop::Fault(fault) => Event::Ended(State::Faulted(fault)),
            Stop::OutOfMemory => {
                let backtrace = Backtrace::new(self.machine.depth(), |index| self.machine.frame(index));
                let message = "the program needs more memory than it may use".to_owned();
                Event::Ended(State::Faulted(Box::new(Fault::new(message, backtrace))))
            }
        }
    }

    fn pass_edit(&mut self) {
        let before = self.watched_values();
        self.restore(self.position());
        let values = before.into_iter().zip(self.watched_values()).enumerate();
        let changed = values.filter(|(_, (old, new))| old != new);
        self.edited = changed.map(|(watch, (old, new))| Change { watch, old, new }).collect();
    }

    fn watched_values(&mut self) -> Vec<Option<String>> {
        let value = |watch| view::watched(&mut *self.machine, watch).ok().map(|item| item.value);
        self.traps.watches.iter().map(value).collect()
    }

    fn restore(&mut self, position: u64) {
        (self.machine, self.journal.cursor) = self.snapshots.restore(position);
        self.machine.set_traps(&self.traps);
        self.next_edit = self.snapshots.next_edit(self.position());
        self.pace.is_at_snapshot();
    }

    /// Takes a snapshot, unless there is one between `since` and here.
    fn leave_snapshot(&mut self, since: u64) {
        if self.snapshots.at_or_before(self.position()) >= since.min(self.position()) {
            return self.pace.is_at_snapshot();
        }
        self.take_snapshot(false);
    }

    fn take_snapshot(&mut self, is_edit: bool) {
        let clock = Instant::now();
        let new_bytes = self.snapshots.add(self.machine.snapshot(), self.journal.cursor, is_edit);
        if self.snapshots.len() > MOST_SNAPSHOTS {
            self.snapshots.thin(self.position(), self.furthest);
        }
        self.journal_mark = self.journal.bytes();
        self.pace.took_snapshot(clock.elapsed(), new_bytes);
        self.trim(is_edit);
    }

    /// Keeps to the cap, as far as one snapshot and the effects after it allow.
    /// A replay may only thin, since it could be on its way to the oldest part.
    fn trim(&mut self, may_drop: bool) {
        let present = self.position();
        while self.bytes() > self.cap {
            let is_crowded =
                self.snapshots.len() > FEWEST_SNAPSHOTS && self.snapshots.bytes() > self.journal.bytes();
            if is_crowded && self.snapshots.thin(present, self.furthest) {
                continue;
            }
            if may_drop && let Some(cursor) = self.snapshots.drop_oldest(present) {
                let before = self.journal.bytes();
                self.journal.drop_before(cursor);
                self.journal_mark = self.journal_mark.saturating_sub(before - self.journal.bytes());
            } else if present == self.furthest || !self.snapshots.thin(present, self.furthest) {
                return;
            }
        }
    }
}
