//! Standard output and standard error.
//!
//! One buffer serves both and holds bytes for one at a time, so they reach
//! their readers in the order in which they were written.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use coreloom_machine::Stream;

use super::Alarm;
use crate::system;

/// What a pipe holds, so that one write fills it.
const BUFFER_BYTES: usize = 64 << 10;

/// How long a busy program's output may lie in the buffer: too short for a person to notice.
const STALE_AFTER: Duration = Duration::from_millis(30);

enum State {
    Open,
    /// The reader was not reading when the alarm was raised. Output is dropped.
    Abandoned,
    Failed(io::Error),
}

/// Buffers what is written, and remembers the first failure.
pub struct Output<'a> {
    alarm: &'a Alarm,
    buffer: Vec<u8>,
    stream: Stream,
    /// Whether each stream is a terminal, once that has been asked.
    terminals: [Option<bool>; 2],
    /// Whether the terminal's cursor stands after some text.
    mid_line: bool,
    /// Whether a host program may have moved it since the last prompt.
    is_cursor_lost: bool,
    flushed_at: Instant,
    state: State,
}

impl<'a> Output<'a> {
    pub(super) fn new(alarm: &'a Alarm) -> Self {
        Self {
            alarm,
            buffer: Vec::new(),
            stream: Stream::Output,
            terminals: [None; 2],
            mid_line: false,
            is_cursor_lost: false,
            flushed_at: Instant::now(),
            state: State::Open,
        }
    }

    /// Takes bytes for a stream. A terminal gets each line at once.
    pub fn write(&mut self, stream: Stream, bytes: &[u8]) {
        let Some(&last) = bytes.last() else { return };
        if stream != self.stream {
            self.flush();
            self.stream = stream;
        }
        self.buffer.extend_from_slice(bytes);
        let is_terminal = self.is_terminal(stream);
        if is_terminal {
            self.mid_line = last != b'\n';
        }
        if self.buffer.len() >= BUFFER_BYTES || (is_terminal && bytes.contains(&b'\n')) {
            self.flush();
        }
    }

    /// Sends what is buffered, waiting for room unless the alarm is raised.
    pub fn flush(&mut self) {
        // A signal ends a write that blocks half way; a deadline does not.
        let most = if self.alarm.has_deadline() { system::SURE_WRITE_BYTES } else { usize::MAX };
        let mut rest = &self.buffer[..];
        while !rest.is_empty() && matches!(self.state, State::Open) {
            let last_chance = self.alarm.is_raised();
            match system::write(self.stream, &rest[..rest.len().min(most)], Alarm::PATIENCE) {
                Ok(Some(0)) => self.state = State::Failed(io::ErrorKind::WriteZero.into()),
                Ok(Some(count)) => rest = &rest[count..],
                Ok(None) if last_chance => self.state = State::Abandoned,
                Ok(None) => {}
                Err(error) => self.state = State::Failed(error),
            }
        }
        self.buffer.clear();
        self.flushed_at = Instant::now();
    }

    /// Flushes unless that was done a moment ago.
    pub fn flush_if_stale(&mut self) {
        if !self.buffer.is_empty() && self.flushed_at.elapsed() >= STALE_AFTER {
            self.flush();
        }
    }

    /// Fails as a write would if the reader has gone, which a host program may be the first to find.
    pub(super) fn notice_closed_pipe(&mut self) {
        if system::is_output_closed() {
            self.state = State::Failed(io::ErrorKind::BrokenPipe.into());
        }
    }

    /// Why output could not be written.
    pub fn error(&self) -> Option<&io::Error> {
        if let State::Failed(error) = &self.state { Some(error) } else { None }
    }

    /// Whether output was dropped because of the alarm.
    pub fn is_abandoned(&self) -> bool {
        matches!(self.state, State::Abandoned)
    }

    /// Takes output again after a failure or the alarm.
    pub fn resume(&mut self) {
        self.flush();
        self.state = State::Open;
    }

    /// Moves a terminal's cursor to the start of a line, unless it is there.
    pub fn finish_line(&mut self) {
        if self.mid_line && self.is_terminal(Stream::Error) {
            self.write(Stream::Error, b"\n");
        }
    }

    /// Notes that a host program has had the terminal.
    pub(super) fn lose_cursor(&mut self) {
        self.is_cursor_lost = true;
    }

    /// Keeps a prompt from erasing a host program's unfinished line. A whole row of
    /// blanks wraps to the next only if the cursor was not at the start of one.
    pub(super) fn find_cursor(&mut self) {
        if let Some(columns) =
            std::mem::take(&mut self.is_cursor_lost).then(system::terminal_columns).flatten()
        {
            self.write(Stream::Error, format!("{:columns$}\r", "").as_bytes());
            self.flush();
            self.mid_line = false;
        }
    }

    /// Notes whether something else, such as the terminal's echo, left the cursor after text.
    pub fn set_mid_line(&mut self, mid_line: bool) {
        self.mid_line = mid_line;
    }

    fn is_terminal(&mut self, stream: Stream) -> bool {
        *self.terminals[stream as usize].get_or_insert_with(|| match stream {
            Stream::Output => io::stdout().is_terminal(),
            Stream::Error => io::stderr().is_terminal(),
        })
    }
}
