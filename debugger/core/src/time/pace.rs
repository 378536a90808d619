//! How long to run at a time, and when a snapshot is worth its cost.
//!
//! The clock decides only where slices end and snapshots lie, never what a run does.

use std::time::Duration;

/// How long a slice should take, so that Ctrl-C and the screen are served promptly.
const SLICE: Duration = Duration::from_millis(2);

/// The first slice under new traps, which may make each instruction very slow.
const LEAST_FUEL: u64 = 16;

/// The longest slice, in case the instructions turn slow within it.
const MOST_FUEL: u64 = 1 << 20;

/// Running time between cheap snapshots, and so the most that a step back replays.
const INTERVAL: Duration = Duration::from_millis(15);

/// Running takes at least this many times as long as its snapshots do.
const RUNNING_PER_COST: u32 = 8;

/// A block that is new in a snapshot was copied when the program wrote to it,
/// which is not seen in the time of the snapshot itself. This is a slow copy.
const COPIED_BYTES_PER_NANOSECOND: u64 = 2;

pub(super) struct Pace {
    pub fuel: u64,
    /// Running time since a snapshot was taken, passed or restored.
    running: Duration,
    /// That of the last snapshot.
    cost: Duration,
}

impl Pace {
    pub fn new() -> Self {
        Self { fuel: LEAST_FUEL, running: Duration::ZERO, cost: Duration::ZERO }
    }

    pub fn slow_down(&mut self) {
        self.fuel = LEAST_FUEL;
    }

    pub fn ran(&mut self, instructions: u64, time: Duration) {
        self.running += time;
        if time > SLICE {
            self.fuel = (self.fuel / 2).max(1);
        } else if instructions == self.fuel && time < SLICE / 2 {
            self.fuel = (self.fuel * 2).min(MOST_FUEL);
        }
    }

    pub fn is_at_snapshot(&mut self) {
        self.running = Duration::ZERO;
    }

    pub fn took_snapshot(&mut self, time: Duration, new_bytes: usize) {
        self.cost = time + Duration::from_nanos(new_bytes as u64 / COPIED_BYTES_PER_NANOSECOND);
        self.is_at_snapshot();
    }

    pub fn is_snapshot_due(&self) -> bool {
        self.running > INTERVAL.max(self.cost * RUNNING_PER_COST)
    }

    /// Whether a snapshot here would save more than it costs, if it is used once.
    pub fn would_snapshot_pay(&self) -> bool {
        self.running > self.cost
    }
}
