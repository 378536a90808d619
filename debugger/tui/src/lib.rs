//! The debugger's screen. It knows a program only through
//! [`Debugger`] and [`Inspect`](coreloom_machine::Inspect), so it serves every language and machine.
//!
//! Only `terminal` touches the real terminal. The rest turns events into state and state into cells.

mod console;
mod draw;
mod editor;
mod highlight;
mod input;
mod keys;
mod layout;
mod remembered;
mod screen;
mod terminal;
#[cfg(test)]
mod tests;
mod text;
mod theme;
mod tree;
mod window;

use std::io;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use coreloom_debugger::Debugger;

use crate::screen::Screen;
use crate::terminal::Terminal;

/// The time between pictures of a running program: smooth enough, and a small part of the work.
const FRAME_TIME: Duration = Duration::from_millis(50);

/// How the screen starts.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Obeyed first, each when the one before it is over.
    pub commands: Vec<String>,
    /// Where this program's breakpoints, watches and displays are kept between sessions.
    pub state_file: Option<PathBuf>,
    /// Whether to do without colour, as `NO_COLOR` asks.
    pub no_colour: bool,
}

/// Shows the screen until the user quits, and restores the terminal. It counts as quitting if the
/// terminal hangs up, or the debugger [is terminated](Debugger::is_terminated).
///
/// # Errors
/// If the terminal cannot be set up or written to.
pub fn run(debugger: Debugger, options: Options) -> io::Result<()> {
    let mut terminal = Terminal::open()?;
    let result = converse(&mut Screen::new(debugger, options), &mut terminal);
    if terminal.has_hung_up() { Ok(()) } else { result }
}

fn converse(screen: &mut Screen, terminal: &mut Terminal) -> io::Result<()> {
    let mut next_frame = Instant::now();
    let mut is_stale = true;
    while !screen.has_quit() && !terminal.has_hung_up() {
        is_stale |= screen.advance();
        let is_busy = screen.is_busy();
        let mut event = terminal.next_event(Duration::ZERO)?;
        if is_stale && (Instant::now() >= next_frame || (!is_busy && event.is_none())) {
            terminal.draw(screen)?;
            (is_stale, next_frame) = (false, Instant::now() + FRAME_TIME);
        }
        if !is_busy && event.is_none() {
            event = terminal.next_event(FRAME_TIME)?;
        }
        if let Some(event) = event {
            screen.handle(event);
            is_stale = true;
        }
    }
    Ok(())
}
