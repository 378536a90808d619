//! A program of the host's at the other end of the teletype (`--tty`).

use std::io;
use std::time::{Duration, Instant};

use coreloom_machine::{Heard, Until};

use super::{Key, Line, Station};
use crate::host::{Alarm, RealHost};
use crate::system::{Activity, Discipline, Effect, Session};

/// How long one request waits. Between requests the caller sees to Ctrl-C and the clock.
const PATIENCE: Duration = Duration::from_millis(20);

/// The pause between two looks at a busy program starts at this and doubles up to the next.
const SHORTEST_PAUSE: Duration = Duration::from_micros(20);
const LONGEST_PAUSE: Duration = Duration::from_millis(5);

/// How long a program must be silent to count as waiting, where the system will not tell.
const SILENCE: Duration = Duration::from_millis(200);

/// The longest line that Linux keeps whole in canonical mode.
const LONGEST_LINE: usize = 4095;

/// More output than a terminal can hold, so a read of this much has all that was written before it.
const BATCH_BYTES: usize = 256 << 10;

pub struct HostProgram {
    session: Session,
    /// How many bytes the terminal holds of a line that is not yet ended.
    column: usize,
    /// Since when it has been silent, and every look at it has told nothing.
    silent_since: Option<Instant>,
    pause: Duration,
}

impl HostProgram {
    pub fn start(words: &[String]) -> io::Result<Self> {
        Ok(Self { session: Session::start(words)?, column: 0, silent_since: None, pause: SHORTEST_PAUSE })
    }

    fn note_activity(&mut self) {
        (self.silent_since, self.pause) = (None, SHORTEST_PAUSE);
    }

    /// Writes what the terminal will take. No part of a line that is too long is sent.
    fn send(&mut self, line: &mut Line) -> Result<(), Heard> {
        if line.keys.is_empty() {
            return Ok(());
        }
        if self.session.has_ended() {
            return Err(Heard::Closed);
        }
        let discipline = self.session.discipline();
        let byte_of = |key: &Key| if let Key::Character(byte) = *key { byte } else { discipline.interrupt() };
        let mut bytes: Vec<u8> = line.keys.iter().take(2 * (LONGEST_LINE + 1)).map(byte_of).collect();
        let (mut column, mut whole_lines) = (self.column, 0);
        let overflows = bytes.iter().enumerate().any(|(index, &byte)| {
            column = advance(column, byte, &discipline);
            whole_lines = if column == 0 { index + 1 } else { whole_lines };
            column > LONGEST_LINE
        });
        match whole_lines {
            0 if overflows => return Err(Heard::LineTooLong),
            1.. if overflows || bytes.len() < line.keys.len() => bytes.truncate(whole_lines),
            _ => {}
        }
        let count = self.session.write(&bytes).map_err(|_| Heard::Closed)?;
        self.column =
            bytes[..count].iter().fold(self.column, |column, &byte| advance(column, byte, &discipline));
        line.keys.drain(..count);
        if count > 0 {
            self.note_activity();
        }
        Ok(())
    }

    /// Says whether there was any output.
    fn receive(&mut self, line: &mut Line) -> bool {
        let has_printed = self.session.read(&mut line.output, BATCH_BYTES) > 0;
        if has_printed {
            self.note_activity();
        }
        has_printed
    }

    fn is_waiting(&mut self) -> bool {
        let activity = self.session.activity();
        self.silent_since =
            (activity == Activity::Unknown).then(|| self.silent_since.unwrap_or_else(Instant::now));
        activity == Activity::Waiting
            || self.silent_since.is_some_and(|start| start.elapsed() >= SILENCE)
            || self.session.has_ended()
    }
}

fn advance(column: usize, byte: u8, discipline: &Discipline) -> usize {
    match discipline.effect(byte) {
        Effect::Adds => column + 1,
        Effect::Erases => column.saturating_sub(1),
        Effect::Ends => 0,
    }
}

impl Station for HostProgram {
    fn poll(&mut self, line: &mut Line, until: Until, _: &mut RealHost<'_>) -> Result<bool, Heard> {
        let start = Instant::now();
        loop {
            let sent = self.send(line);
            // The test comes before the read, so that all that was printed before it is delivered.
            let holds = line.keys.is_empty() && (until != Until::Waiting || self.is_waiting());
            let has_printed = self.receive(line);
            sent?;
            if holds || until == Until::Now || line.output.len() >= BATCH_BYTES || start.elapsed() >= PATIENCE
            {
                return Ok(holds);
            }
            // A program often reads just after it prints, and even the shortest pause takes longer than a look.
            if !has_printed {
                self.session.wait(!line.keys.is_empty(), false, self.pause);
                self.pause = LONGEST_PAUSE.min(self.pause * 2);
            }
        }
    }

    fn wait_with_input(&self) -> bool {
        self.session.wait(false, true, Alarm::PATIENCE)
    }
}
