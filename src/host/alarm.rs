//! What stops a run from outside: Ctrl-C, the deadline, and a signal to end.

use std::cell::Cell;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::system::{self, termination};

/// Ctrl-C and the deadline.
pub struct Alarm {
    interrupted: Arc<AtomicBool>,
    came_as_key: Cell<bool>,
    deadline: Option<Instant>,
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
        Ok(Self { interrupted, came_as_key: Cell::new(false), deadline })
    }

    /// Whether the deadline has passed.
    pub fn is_overdue(&self) -> bool {
        has_passed(self.deadline)
    }

    /// Does a `wait` that nothing but Ctrl-C ends early, while a thread turns the deadline and a
    /// signal to end into that. `None` if there can be no thread.
    pub(super) fn watch_over<T>(&self, wait: impl FnOnce() -> T) -> Option<T> {
        let (deadline, (stop, stopped)) = (self.deadline, mpsc::channel::<()>());
        // The wait misses one that comes too early, so it is repeated.
        let watch = move || {
            while stopped.recv_timeout(Self::PATIENCE) == Err(RecvTimeoutError::Timeout) {
                if has_passed(deadline) || termination::is_asked() {
                    system::interrupt_self();
                }
            }
        };
        let watcher = thread::Builder::new().spawn(watch).ok()?;
        termination::defer();
        let outcome = wait();
        drop(stop);
        let _ = watcher.join();
        Some(outcome)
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
        self.is_interrupted() || self.is_overdue() || termination::is_asked()
    }
}

fn has_passed(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() >= deadline)
}
