//! What stops a run from outside: Ctrl-C, the deadline, and a signal to end.

use std::cell::Cell;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crate::system;

/// Ctrl-C and the deadline.
pub struct Alarm {
    interrupted: Arc<AtomicBool>,
    came_as_key: Cell<bool>,
    deadline: Option<Instant>,
    /// The number of a signal that asked the process to end, or 0.
    termination: Arc<AtomicUsize>,
    /// Whether such signals may be caught, and are not yet.
    can_defer: Cell<bool>,
}

impl Alarm {
    /// The longest wait between looks at the alarm. A signal ends a wait at
    /// once, but not one that comes just before the wait begins.
    pub const PATIENCE: Duration = Duration::from_millis(50);

    /// Starts the clock, and catches Ctrl-C from now on.
    pub fn new(timeout: Option<Duration>) -> io::Result<Self> {
        let interrupted = Arc::new(AtomicBool::new(false));
        system::catch_interrupt(interrupted.clone())?;
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Ok(Self {
            interrupted,
            came_as_key: Cell::new(false),
            deadline,
            termination: Arc::default(),
            can_defer: Cell::new(false),
        })
    }

    /// Promises that the caller asks [`is_terminated`](Self::is_terminated) often, and then drops the alarm.
    pub fn heed_termination(&self) {
        self.can_defer.set(true);
    }

    /// Holds back a signal to end until the alarm is dropped, since there is now something to put right first.
    pub(super) fn defer_termination(&self) {
        if self.can_defer.take() {
            system::catch_termination(&self.termination);
        }
    }

    /// Whether a signal to end is being held back.
    pub fn is_terminated(&self) -> bool {
        self.termination.load(Ordering::Relaxed) != 0
    }

    /// Whether the deadline has passed.
    pub fn is_overdue(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Whether there is a Ctrl-C that has not been dealt with.
    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    /// Notes that Ctrl-C has been dealt with.
    pub fn clear_interrupt(&self) {
        self.came_as_key.set(false);
        self.interrupted.store(false, Ordering::Relaxed);
    }

    /// Whether the Ctrl-C came as a signal, so that a terminal has shown `^C`.
    pub fn was_echoed(&self) -> bool {
        !self.came_as_key.get()
    }

    /// Notes a Ctrl-C that came to the line editor as a key.
    pub(super) fn press_interrupt(&self) {
        self.came_as_key.set(true);
        self.interrupted.store(true, Ordering::Relaxed);
    }

    pub(super) fn has_deadline(&self) -> bool {
        self.deadline.is_some()
    }

    pub(super) fn is_raised(&self) -> bool {
        self.is_interrupted() || self.is_overdue() || self.is_terminated()
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        if self.is_terminated() {
            system::die_of(self.termination.load(Ordering::Relaxed));
        }
    }
}
