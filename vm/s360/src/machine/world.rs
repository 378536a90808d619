//! What hosted and bare runs both take from the host: lines, the punch and the clock.

use std::rc::Rc;
use std::time::Duration;

use coreloom_machine::{FileRequest, Host, HostError, Input, Reply, Request, Stream, Time};

use super::Options;
use crate::ebcdic::{fitted, line_bytes, line_text};
use crate::{CARD_BYTES, Exception, ebcdic};

const SECONDS_PER_DAY: u64 = 86_400;
/// From 1900, where the time-of-day clock starts, to 1970.
const CLOCK_EPOCH: Duration = Duration::from_secs(2_208_988_800);

/// Why an instruction that needs the system did not complete.
pub enum Trouble {
    /// The host is not ready. The instruction is begun again later.
    Waiting,
    Check(Exception),
    /// A completion code, and the reason.
    Abend(String, String),
    Failed(String),
}

impl Trouble {
    pub fn abend(system_code: u32, reason: impl Into<String>) -> Self {
        Self::Abend(format!("S{system_code:03X}"), reason.into())
    }
}

impl From<HostError> for Trouble {
    fn from(HostError(reason): HostError) -> Self {
        Self::Failed(reason)
    }
}

impl From<Exception> for Trouble {
    fn from(exception: Exception) -> Self {
        Self::Check(exception)
    }
}

pub type Result<T> = std::result::Result<T, Trouble>;

/// The part of the world that a snapshot must remember.
#[derive(Clone, Default)]
pub struct Surroundings {
    pub options: Rc<Options>,
    has_punched: bool,
    /// Whether a WTOR has put its question, and must not do so again when it is begun again.
    pub is_awaiting_reply: bool,
    /// The time that the program has waited, which the run has not.
    pub skipped: Duration,
}

impl Surroundings {
    pub fn new(options: Options) -> Self {
        Self { options: Rc::new(options), ..Self::default() }
    }
}

pub struct World<'a> {
    pub host: &'a mut dyn Host,
    pub surroundings: &'a mut Surroundings,
}

impl World<'_> {
    pub fn write(&mut self, text: &str) -> Result<()> {
        Ok(self.host.write(Stream::Output, text.as_bytes())?)
    }

    pub fn print(&mut self, bytes: &[u8]) -> Result<()> {
        self.write(&(line_text(bytes) + "\n"))
    }

    /// The first byte is ASA carriage control.
    pub fn print_with_control(&mut self, bytes: &[u8]) -> Result<()> {
        let Some((&control, line)) = bytes.split_first() else { return self.print(bytes) };
        let before = match ebcdic::decode(control) {
            '0' => "\n",
            '-' => "\n\n",
            '1' => "\x0C",
            _ => "",
        };
        self.write(&format!("{before}{}\n", line_text(line)))
    }

    /// None at the end of the input.
    pub fn read_line(&mut self) -> Result<Option<Vec<u8>>> {
        match self.host.read_line(None)? {
            Input::Line(line) => Ok(Some(line_bytes(&line))),
            Input::End => Ok(None),
            Input::Pending => Err(Trouble::Waiting),
        }
    }

    /// False if the punch has no file. The first card replaces what the file held.
    pub fn punch(&mut self, bytes: &[u8]) -> Result<bool> {
        let Some(path) = &self.surroundings.options.punch else { return Ok(false) };
        let card = fitted(bytes.to_vec(), CARD_BYTES);
        let request = if self.surroundings.has_punched {
            FileRequest::Append(&card)
        } else {
            FileRequest::Replace(&card)
        };
        if let Reply::Failed(error) = self.host.perform(Request::File(path, request)) {
            return Err(Trouble::Failed(format!("cannot punch into {path}: {error}")));
        }
        self.surroundings.has_punched = true;
        Ok(true)
    }

    /// The host's clocks, put forward by the program's waits.
    pub fn time(&mut self) -> Time {
        let Reply::Time(mut time) = self.host.perform(Request::Time) else { return Time::default() };
        let later = time.since_epoch.saturating_add(self.surroundings.skipped);
        let seconds = u64::from(time.seconds_of_day) + (later.as_secs() - time.since_epoch.as_secs());
        let mut day = u64::from(time.day_of_year) + seconds / SECONDS_PER_DAY;
        // A date has room for years up to 2899.
        while time.year < 2899 && day > days_in(time.year) {
            (day, time.year) = (day - days_in(time.year), time.year + 1);
        }
        Time {
            seconds_of_day: (seconds % SECONDS_PER_DAY) as u32,
            day_of_year: day.min(366) as u16,
            since_epoch: later,
            ..time
        }
    }

    /// The time-of-day clock, whose bit 51 counts microseconds.
    pub fn clock(&mut self) -> u64 {
        (self.time().since_epoch.saturating_add(CLOCK_EPOCH).as_micros() as u64) << 12
    }
}

fn days_in(year: u16) -> u64 {
    365 + u64::from(year.is_multiple_of(if year.is_multiple_of(100) { 400 } else { 4 }))
}
