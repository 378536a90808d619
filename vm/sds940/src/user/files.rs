//! The teletype and named files, as the 940's characters.
//!
//! A SYSPOP reads through a [`Reading`], which takes nothing until it is
//! committed. So one that must wait for more input can simply be done again.

use std::collections::BTreeMap;
use std::rc::Rc;

use coreloom_machine::{self as machine, FileRequest, Host, Reply, Request, Stream};

use super::{Result, Trouble};
use crate::text::{BLANKS, END_OF_FILE, ESCAPE, LINE_FEED, RETURN, ascii_of, code_of};

pub const TELETYPE_INPUT: u32 = 0;
pub const TELETYPE_OUTPUT: u32 = 1;

/// The first number of a named file, and one past the last.
const NUMBERS: std::ops::Range<u32> = 3..40;

/// The most file names that are remembered; after that the oldest handles are used again.
const MAX_HANDLES: usize = 1024;

const SILENT_ECHO_TABLE: u32 = 3;

/// What a modern keyboard's Backspace sends, and the key that erased a character on the 940.
const BACKSPACE: u8 = 0x7F;
const CONTROL_A: u8 = 1;

#[derive(Clone, Default)]
struct Source {
    bytes: Rc<Vec<u8>>,
    place: Place,
    /// Whether its bytes are a terminal's keys, where Return and line feed differ.
    is_keyboard: bool,
}

#[derive(Clone, Copy, Default)]
struct Place {
    offset: usize,
    /// Whether the carriage return of the line end at `offset` has been read.
    is_mid_line_end: bool,
    has_ended: bool,
}

#[derive(Clone, Default)]
struct Sink {
    /// `None` for the teletype.
    name: Option<String>,
    /// Whether the next character is a count of blanks.
    is_counting: bool,
    /// Whether something has been written, or echoed, since the last line end.
    is_mid_line: bool,
}

impl Sink {
    fn put(&mut self, host: &mut dyn Host, bytes: &[u8]) -> Result<()> {
        let Some(&last) = bytes.last() else { return Ok(()) };
        self.is_mid_line = last != b'\n';
        let Some(name) = &self.name else { return Ok(host.write(Stream::Output, bytes)?) };
        match host.perform(Request::File(name, FileRequest::Append(bytes))) {
            Reply::Failed(reason) => Err(Trouble::Fault(format!("cannot write `{name}`: {reason}"))),
            _ => Ok(()),
        }
    }
}

#[derive(Clone)]
pub struct Files {
    sources: BTreeMap<u32, Source>,
    sinks: BTreeMap<u32, Sink>,
    names: Vec<String>,
    handles_given: usize,
}

impl Default for Files {
    fn default() -> Self {
        let (sources, sinks) =
            ([(TELETYPE_INPUT, Source::default())].into(), [(TELETYPE_OUTPUT, Sink::default())].into());
        Self { sources, sinks, names: Vec::new(), handles_given: 0 }
    }
}

fn bad_number(file: u32, purpose: &str) -> Trouble {
    Trouble::Fault(format!("file {file} is not open for {purpose}"))
}

/// Reads characters from one file.
pub struct Reading<'a> {
    host: &'a mut dyn Host,
    source: &'a mut Source,
    /// The teletype's.
    printer: &'a mut Sink,
    place: Place,
    is_teletype: bool,
    /// Whether Escape is the rubout.
    has_rubout: bool,
    echo_table: Option<u32>,
}

impl Reading<'_> {
    /// The next character, and the host's byte that it came from.
    pub fn next_with_byte(&mut self) -> Result<(u8, u8)> {
        loop {
            let Some(&byte) = self.source.bytes.get(self.place.offset) else {
                if self.is_teletype && self.fill()? {
                    continue;
                }
                self.place.has_ended = true;
                return Ok((END_OF_FILE, 0));
            };
            if byte == b'\n' && !self.is_teletype && !std::mem::replace(&mut self.place.is_mid_line_end, true)
            {
                return Ok((RETURN, byte));
            }
            (self.place.offset, self.place.is_mid_line_end) = (self.place.offset + 1, false);
            match code_of(byte) {
                Some(code @ (RETURN | LINE_FEED)) if self.source.is_keyboard => return Ok((code, byte)),
                Some(LINE_FEED) if self.is_teletype => return Ok((RETURN, byte)),
                Some(ESCAPE) if self.has_rubout => {
                    self.source.place = self.place;
                    return Err(Trouble::Rubout);
                }
                Some(RETURN) | None => {}
                Some(code) => return Ok((code, byte)),
            }
        }
    }

    pub fn next(&mut self) -> Result<u8> {
        self.next_with_byte().map(|(code, _)| code)
    }

    /// False at the end of the input, which the teletype gives only once.
    fn fill(&mut self) -> Result<bool> {
        if self.place.has_ended {
            return Err(Trouble::Fault("the program reads on past the end of its input".into()));
        }
        let request =
            if self.echo_table.is_some() { Request::ReadKey } else { Request::ReadLine { prompt: None } };
        match self.host.perform(request) {
            Reply::Bytes(line) => Rc::make_mut(&mut self.source.bytes).extend(line),
            Reply::Key(key) => self.press(key)?,
            Reply::Pending => return Err(Trouble::Waiting),
            Reply::Failed(error) => return Err(error.into()),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Takes a key in, and echoes it as the system did.
    fn press(&mut self, key: u8) -> Result<()> {
        self.source.is_keyboard = true;
        Rc::make_mut(&mut self.source.bytes).push(if key == BACKSPACE { CONTROL_A } else { key });
        let echo = match key {
            _ if self.echo_table == Some(SILENT_ECHO_TABLE) => None,
            b'\r' => Some(b'\n'),
            b' '.. => code_of(key).and_then(ascii_of),
            _ => None,
        };
        echo.map_or(Ok(()), |byte| self.printer.put(self.host, &[byte]))
    }

    /// Takes these characters if they are the next, and otherwise none.
    pub fn pass_over(&mut self, codes: &[u8]) -> Result<bool> {
        let before = self.place;
        for &code in codes {
            if self.next()? != code {
                self.place = before;
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn has_ended(&self) -> bool {
        self.place.has_ended
    }

    /// Takes what has been read.
    pub fn commit(mut self) {
        if self.is_teletype && self.place.offset == self.source.bytes.len() {
            (self.source.bytes, self.place.offset) = Default::default();
        }
        self.source.place = self.place;
    }
}

impl Files {
    pub fn is_input(&self, file: u32) -> bool {
        self.sources.contains_key(&file)
    }

    pub fn is_keyboard(&self, file: u32) -> bool {
        self.sources.get(&file).is_some_and(|source| source.is_keyboard)
    }

    pub fn reading<'a>(
        &'a mut self,
        host: &'a mut dyn Host,
        file: u32,
        echo_table: Option<u32>,
        has_rubout: bool,
    ) -> Result<Reading<'a>> {
        let source = self.sources.get_mut(&file).ok_or_else(|| bad_number(file, "input"))?;
        let is_teletype = file == TELETYPE_INPUT;
        let has_rubout = is_teletype && has_rubout;
        let printer = self.sinks.entry(TELETYPE_OUTPUT).or_default();
        Ok(Reading { host, place: source.place, source, printer, is_teletype, has_rubout, echo_table })
    }

    /// Nothing is held back, so a program that faults has lost no output.
    pub fn write(
        &mut self,
        host: &mut dyn Host,
        file: u32,
        codes: impl IntoIterator<Item = u8>,
    ) -> Result<()> {
        let sink = self.sinks.get_mut(&file).ok_or_else(|| bad_number(file, "output"))?;
        let mut bytes = Vec::new();
        for code in codes {
            match code {
                _ if std::mem::take(&mut sink.is_counting) => {
                    bytes.resize(bytes.len() + usize::from(code), b' ')
                }
                BLANKS => sink.is_counting = true,
                RETURN => {}
                _ => bytes.extend(ascii_of(code)),
            }
        }
        sink.put(host, &bytes)
    }

    pub fn is_mid_line(&self, file: u32) -> Result<bool> {
        self.sinks.get(&file).map(|sink| sink.is_mid_line).ok_or_else(|| bad_number(file, "output"))
    }

    /// Takes a rubout that the program has not come to, if there is one.
    ///
    /// Piped input is all there from the start, so its rubout counts only if nothing but line ends is before it.
    pub fn take_rubout(&mut self, host: &mut dyn Host) -> bool {
        let source = self.sources.entry(TELETYPE_INPUT).or_default();
        let unread = &source.bytes[source.place.offset..];
        match unread.iter().position(|byte| !source.is_keyboard && !b"\r\n".contains(byte)) {
            Some(offset) if unread[offset] == machine::ESCAPE => source.place.offset += offset + 1,
            None if matches!(host.perform(Request::PollEscape), Reply::Key(_) | Reply::Bytes(_)) => {
                source.place.offset = source.bytes.len();
            }
            _ => return false,
        }
        true
    }

    /// The handle of a file name.
    pub fn handle(&mut self, name: String) -> u32 {
        let index = self.handles_given % MAX_HANDLES;
        self.handles_given += 1;
        self.names.resize(self.names.len().max(index + 1), String::new());
        self.names[index] = name;
        index as u32 + 1
    }

    /// The number of the opened file, unless it cannot be opened.
    pub fn open(&mut self, host: &mut dyn Host, handle: u32, is_output: bool) -> Option<u32> {
        let name = self.names.get((handle as usize).checked_sub(1)?)?;
        let number = NUMBERS
            .into_iter()
            .find(|number| !self.sources.contains_key(number) && !self.sinks.contains_key(number))?;
        match host.perform(Request::File(
            name,
            if is_output { FileRequest::Replace(&[]) } else { FileRequest::Read },
        )) {
            Reply::Done if is_output => {
                _ = self.sinks.insert(number, Sink { name: Some(name.clone()), ..Sink::default() })
            }
            Reply::Bytes(bytes) => {
                let bytes = Rc::new(coreloom_source::decode_data(&bytes).as_bytes().to_vec());
                _ = self.sources.insert(number, Source { bytes, ..Source::default() })
            }
            _ => return None,
        }
        Some(number)
    }

    pub fn close(&mut self, file: u32) -> Result<()> {
        let was_open = file <= TELETYPE_OUTPUT
            || self.sources.remove(&file).is_some()
            || self.sinks.remove(&file).is_some();
        if was_open { Ok(()) } else { Err(bad_number(file, "input or output")) }
    }

    pub fn close_all(&mut self) {
        self.sources.retain(|&file, _| file == TELETYPE_INPUT);
        self.sinks.retain(|&file, _| file == TELETYPE_OUTPUT);
    }

    /// The identity and size of each input that snapshots share.
    pub fn inputs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.sources.values().map(|source| (Rc::as_ptr(&source.bytes).addr(), source.bytes.len()))
    }
}
