//! The signals that ask a process to end: SIGTERM, SIGHUP and SIGQUIT.
//!
//! They end it at once until there is something to put right first, such as a child or the terminal's modes.
//! From then on they are only noted. Every loop and wait asks after them, and `main` obeys when all is dropped.

use std::fs;
use std::process::Child;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

/// How long a child may take to tidy up.
const GRACE: Duration = Duration::from_secs(1);

/// The number of the signal that has come, or 0.
static NOTED: OnceLock<Arc<AtomicUsize>> = OnceLock::new();

/// Holds the signals back from now on. One that is ignored, as under `nohup`, stays so.
pub fn defer() {
    NOTED.get_or_init(|| {
        let (noted, ignored) = (Arc::default(), ignored_signals().unwrap_or(0));
        for number in [Signal::HUP, Signal::QUIT, Signal::TERM].map(Signal::as_raw) {
            if ignored >> (number - 1) & 1 == 0 {
                // If it cannot be caught, it ends the process as usual.
                let _ = signal_hook::flag::register_usize(number, Arc::clone(&noted), number as usize);
            }
        }
        noted
    });
}

/// A bit for each, as Linux's `/proc` shows them.
fn ignored_signals() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    u64::from_str_radix(status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?.trim(), 16).ok()
}

fn noted() -> Option<Signal> {
    Signal::from_named_raw(NOTED.get()?.load(Ordering::Relaxed) as i32)
}

/// Whether a signal is being held back.
pub fn is_asked() -> bool {
    noted().is_some()
}

/// Gives the signal, if there is one, to a child that is still running, and waits a while for its end.
pub fn pass_on(child: &mut Child) {
    let mut is_running = || matches!(child.try_wait(), Ok(None));
    let Some(signal) = noted().filter(|_| is_running()) else { return };
    let (start, _) = (Instant::now(), kill_process(Pid::from_child(child), signal));
    while start.elapsed() < GRACE && matches!(child.try_wait(), Ok(None)) {
        std::thread::sleep(GRACE / 500);
    }
}

/// Lets the process end with a status of its own, whatever has come.
pub fn dismiss() {
    NOTED.get().inspect(|noted| noted.store(0, Ordering::Relaxed));
}

/// Ends the process as the signal would have, if there is one.
pub fn obey() {
    if let Some(signal) = noted() {
        let _ = signal_hook::low_level::emulate_default_handler(signal.as_raw());
    }
}
