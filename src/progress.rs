//! The line that tells someone at a terminal that long work is going on.
//!
//! It appears only after [`DELAY`], and is erased before anything else is shown.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use coreloom_source::printable;

use crate::languages::Translator;
use crate::system;

/// Work that is done by then needs no word.
const DELAY: Duration = Duration::from_millis(700);

/// How often the line changes.
const TICK: Duration = Duration::from_millis(100);

/// A source up to this size compiles in a few hundredths of a second.
const QUICK_BYTES: u64 = 64 << 10;

/// Whether the line is on the screen. It changes only while standard error is locked.
static IS_SHOWN: AtomicBool = AtomicBool::new(false);

fn can_be_shown() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|kind| kind != "dumb")
}

/// A line that wrapped could not be erased, so it is cut as if all but ASCII were of double width.
fn draw(text: &str, elapsed: Duration) {
    let mut room = system::terminal_columns().unwrap_or(80) - 1;
    let fits = |character: &char| {
        room.checked_sub(if character.is_ascii() { 1 } else { 2 }).map(|left| room = left).is_some()
    };
    let line: String =
        printable(&format!("[{:.1} s] {text}", elapsed.as_secs_f64())).chars().take_while(fits).collect();
    let mut screen = io::stderr().lock();
    IS_SHOWN.store(true, Ordering::Relaxed);
    let _ = screen.write_all(format!("\r{line}\x1B[K").as_bytes());
}

/// Takes the line away, if it is there.
pub fn erase() {
    let mut screen = io::stderr().lock();
    if IS_SHOWN.swap(false, Ordering::Relaxed) {
        let _ = screen.write_all(b"\r\x1B[K");
    }
}

/// Progress that the work itself reports, between its steps.
pub struct Meter {
    start: Instant,
    due: Duration,
}

impl Meter {
    pub fn start() -> Self {
        Self { start: Instant::now(), due: DELAY }
    }

    /// Shows a text, if it is time to.
    pub fn report(&mut self, text: impl FnOnce() -> String) {
        let elapsed = self.start.elapsed();
        if elapsed >= self.due {
            self.due = elapsed + TICK;
            if can_be_shown() {
                draw(&text(), elapsed);
            }
        }
    }

    /// Erases the line, and holds it back for a while, since there is other news.
    pub fn give_way(&mut self) {
        erase();
        self.due = self.start.elapsed() + DELAY;
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        erase();
    }
}

/// Does work on some files, while a thread shows how long it has taken. Where the work is
/// sure to be quick, or no one would see, there is no thread to slow the start.
pub fn during<Done>(doing: &str, files: &[PathBuf], work: impl FnOnce() -> Done) -> Done {
    let is_wanted = can_be_shown() && files.iter().any(|file| may_be_slow(file));
    let ticker = is_wanted.then(|| start_ticker(doing, files)).flatten();
    let done = work();
    if let Some((stop, thread)) = ticker {
        drop(stop);
        let _ = thread.join();
    }
    done
}

/// A small file can keep an assembler's macros busy. What is no plain file may be a person typing.
fn may_be_slow(path: &Path) -> bool {
    let is_assembled = matches!(Translator::of_file(path), Some(Translator::Assembler(_)));
    path.metadata().is_ok_and(|file| file.is_file() && (file.len() > QUICK_BYTES || is_assembled))
}

fn start_ticker(doing: &str, files: &[PathBuf]) -> Option<(Sender<()>, JoinHandle<()>)> {
    let names: Vec<_> = files.iter().map(|file| file.to_string_lossy()).collect();
    let (text, (stop, stopped)) = (format!("{doing} {}", names.join(", ")), mpsc::channel());
    let tick = move || {
        let mut meter = Meter::start();
        while stopped.recv_timeout(TICK / 2) == Err(RecvTimeoutError::Timeout) {
            meter.report(|| text.clone());
        }
    };
    Some((stop, thread::Builder::new().spawn(tick).ok()?))
}
