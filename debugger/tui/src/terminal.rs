//! The real terminal. Whatever ends the session, it is put back as it was found.

use std::io::{self, BufWriter, IsTerminal, Stdout};
use std::mem::{self, ManuallyDrop};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{panic, thread};

use ratatui::backend::CrosstermBackend;
use ratatui::crossterm::event::{
    self, DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture, Event,
    MouseEventKind,
};
use ratatui::crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::crossterm::{cursor, execute};

use crate::screen::Screen;

/// How soon the thread that reads keys notices that the screen has closed.
const READER_PATIENCE: Duration = Duration::from_millis(50);

/// Whether there is anything to restore. The panic hook cannot reach a [`Terminal`].
static IS_OPEN: AtomicBool = AtomicBool::new(false);

/// The terminal in raw mode, showing its alternate screen.
pub struct Terminal {
    /// Its `drop` prints, and so panics, if the terminal has hung up.
    output: ManuallyDrop<ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    events: Receiver<io::Result<Event>>,
}

impl Terminal {
    pub fn open() -> io::Result<Self> {
        // A hook runs even when a panic aborts, which no `drop` does.
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            restore();
            report(panic);
        }));
        let output = ratatui::Terminal::new(CrosstermBackend::new(BufWriter::new(io::stdout())))?;
        let (sender, events) = mpsc::channel();
        let opened = Self { output: ManuallyDrop::new(output), events };
        IS_OPEN.store(true, Ordering::SeqCst);
        terminal::enable_raw_mode()?;
        execute!(io::stdout(), EnterAlternateScreen, EnableMouseCapture, EnableBracketedPaste)?;
        // The first poll starts to listen for resizes, which must precede the first picture.
        event::poll(Duration::ZERO)?;
        // crossterm never returns from reading a terminal that has hung up, so a thread does it.
        thread::Builder::new().spawn(move || {
            while IS_OPEN.load(Ordering::SeqCst) {
                if read_event().transpose().is_some_and(|event| sender.send(event).is_err()) {
                    break;
                }
            }
        })?;
        Ok(opened)
    }

    pub fn has_hung_up(&self) -> bool {
        !io::stdin().is_terminal()
    }

    pub fn next_event(&self, patience: Duration) -> io::Result<Option<Event>> {
        self.events.recv_timeout(patience).ok().transpose()
    }

    pub fn draw(&mut self, screen: &mut Screen) -> io::Result<()> {
        if mem::take(&mut screen.needs_clearing) {
            let size = self.output.size()?;
            self.output.resize(size.into())?;
        }
        self.output.draw(|frame| screen.draw(frame))?;
        if screen.is_typing() {
            return Ok(());
        }
        // The hidden cursor rests on the command line, where a `restart` may show its progress.
        self.output.set_cursor_position((0, screen.timeline.bottom()))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

/// Leaves out mere movements of the mouse, which are many and mean nothing.
fn read_event() -> io::Result<Option<Event>> {
    let event = event::poll(READER_PATIENCE)?.then(event::read).transpose()?;
    Ok(event.filter(|event| !matches!(event, Event::Mouse(mouse) if mouse.kind == MouseEventKind::Moved)))
}

/// Failures are ignored: a terminal that has gone needs nothing, and cannot be told.
fn restore() {
    if IS_OPEN.swap(false, Ordering::SeqCst) {
        let mut output = io::stdout();
        let _ =
            execute!(output, DisableBracketedPaste, DisableMouseCapture, LeaveAlternateScreen, cursor::Show);
        let _ = terminal::disable_raw_mode();
    }
}
