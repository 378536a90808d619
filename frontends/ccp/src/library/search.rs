//! Reading a file of teletype output from any point, a little at a time.
//!
//! From the left, ESC ESC is one ESC of text, and ESC name ESC is a flag. An ESC that
//! nothing closes is text. A search takes time in proportion to the bytes that it passes.

use std::borrow::Cow;

use coreloom_machine::{FileRequest, Host};

use super::errors::Result;
use super::files::act;
use crate::protocol::ESCAPE;

/// Most searches end within a line or two, so the first read is small. Each later one is twice as large.
const FIRST_READ: usize = 1 << 10;
const LARGEST_READ: usize = 1 << 18;

/// What some bytes of a file are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Text,
    DoubledEscape,
    Flag,
}

pub struct Reader<'a> {
    name: &'a str,
    /// The bytes from `base` on that have been read.
    window: Cow<'a, [u8]>,
    base: u64,
    /// How many of them have been passed.
    passed: usize,
    /// How many after those are known to be plain text.
    plain: usize,
    /// `None` once the window reaches the end of the file.
    next_read: Option<usize>,
}

impl<'a> Reader<'a> {
    pub fn new(host: &mut dyn Host, name: &'a str, base: u64) -> Result<Self> {
        let mut reader = Self { name, base, next_read: Some(FIRST_READ), ..Self::of_whole(&[]) };
        reader.read_more(host)?;
        Ok(reader)
    }

    pub fn of_whole(file: &'a [u8]) -> Self {
        Self { name: "", window: file.into(), base: 0, passed: 0, plain: 0, next_read: None }
    }

    pub fn offset(&self) -> u64 {
        self.base + self.passed as u64
    }

    fn read_more(&mut self, host: &mut dyn Host) -> Result<bool> {
        let Some(most) = self.next_read else { return Ok(false) };
        let from = self.base + self.window.len() as u64;
        let bytes = act(host, self.name, FileRequest::ReadPart { from, most })?;
        self.next_read = (bytes.len() == most).then_some(LARGEST_READ.min(most * 2));
        self.base = self.offset();
        self.window.to_mut().drain(..std::mem::take(&mut self.passed));
        self.window.to_mut().extend_from_slice(&bytes);
        Ok(!bytes.is_empty())
    }

    /// What comes next, and how many bytes of the file it is.
    fn peek(&mut self, host: &mut dyn Host) -> Result<Option<(Mark, usize)>> {
        if self.passed == self.window.len() && !self.read_more(host)? {
            return Ok(None);
        }
        let escape_in = |bytes: &[u8]| bytes.iter().position(|&byte| byte == ESCAPE);
        if self.plain == 0 {
            let rest = &self.window[self.passed..];
            self.plain = escape_in(rest).unwrap_or(rest.len());
        }
        let mut searched = 1;
        while self.plain == 0 {
            match escape_in(&self.window[self.passed + searched..]).map(|closing| searched + closing + 1) {
                Some(2) => return Ok(Some((Mark::DoubledEscape, 2))),
                Some(length) => return Ok(Some((Mark::Flag, length))),
                None => searched = self.window.len() - self.passed,
            }
            if !self.read_more(host)? {
                self.plain = searched;
            }
        }
        Ok(Some((Mark::Text, self.plain)))
    }

    fn skip(&mut self, length: usize) {
        (self.passed, self.plain) = (self.passed + length, self.plain.saturating_sub(length));
    }

    /// Passes what comes next, and gives it as it stands in the file.
    pub fn next(&mut self, host: &mut dyn Host) -> Result<Option<(Mark, &[u8])>> {
        let Some((mark, length)) = self.peek(host)? else { return Ok(None) };
        self.skip(length);
        Ok(Some((mark, &self.window[self.passed - length..self.passed])))
    }

    /// Goes just past the next flag of this name; false if there is none.
    pub fn pass_flag(&mut self, host: &mut dyn Host, flag: &[u8]) -> Result<bool> {
        while let Some((mark, raw)) = self.next(host)? {
            if mark == Mark::Flag && is_named(raw, flag) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn is_named(raw: &[u8], flag: &[u8]) -> bool {
    raw[1..raw.len() - 1] == *flag
}

/// The text of a file, up to an end flag.
pub struct Search<'a> {
    reader: Reader<'a>,
    end: &'a [u8],
}

impl<'a> Search<'a> {
    pub fn new(host: &mut dyn Host, name: &'a str, start: u64, end: &'a [u8]) -> Result<Self> {
        Ok(Self { reader: Reader::new(host, name, start)?, end })
    }

    pub fn offset(&self) -> u64 {
        self.reader.offset()
    }

    /// Shows the text piece by piece, until `look` says how much of a piece is the last to be passed.
    /// False if the end bound comes first.
    fn scan(&mut self, host: &mut dyn Host, mut look: impl FnMut(&[u8]) -> Option<usize>) -> Result<bool> {
        while let Some((mark, length)) = self.reader.peek(host)? {
            let raw = &self.reader.window[self.reader.passed..][..length];
            let last = match mark {
                Mark::Flag if is_named(raw, self.end) => break,
                Mark::Flag => None,
                Mark::DoubledEscape => look(&[ESCAPE]).map(|count| 2 * count),
                Mark::Text => look(raw),
            };
            self.reader.skip(last.unwrap_or(length));
            if last.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Goes just past the next `wanted`, and says how much text came before it; or goes to the end bound.
    pub fn pass(&mut self, host: &mut dyn Host, wanted: &[u8]) -> Result<Option<usize>> {
        if wanted.is_empty() {
            return Ok(Some(0));
        }
        let (borders, mut matched, mut seen) = (borders(wanted), 0, 0);
        let found = self.scan(host, |text| {
            let last = text.iter().position(|&byte| {
                matched = extend(wanted, &borders, matched, byte);
                matched == wanted.len()
            });
            seen += last.map_or(text.len(), |last| last + 1);
            last.map(|last| last + 1)
        })?;
        Ok(found.then(|| seen - wanted.len()))
    }

    /// Goes to the end bound, and says how much text came before it.
    pub fn pass_rest(&mut self, host: &mut dyn Host) -> Result<usize> {
        let mut seen = 0;
        self.scan(host, |text| {
            seen += text.len();
            None
        })?;
        Ok(seen)
    }

    /// Takes so much text, and stands just before the next.
    pub fn take(&mut self, host: &mut dyn Host, length: usize) -> Result<Vec<u8>> {
        let mut taken = Vec::with_capacity(length);
        self.scan(host, |text| {
            let count = text.len().min(length - taken.len());
            taken.extend_from_slice(&text[..count]);
            (count < text.len()).then_some(count)
        })?;
        Ok(taken)
    }
}

/// Knuth, Morris and Pratt's table: for each start of a pattern, the longest shorter start that also ends it.
fn borders(pattern: &[u8]) -> Vec<usize> {
    let mut borders = vec![0];
    for &byte in &pattern[1..] {
        borders.push(extend(pattern, &borders, borders[borders.len() - 1], byte));
    }
    borders
}

/// How much of a pattern is matched after one more byte.
fn extend(pattern: &[u8], borders: &[usize], mut matched: usize, byte: u8) -> usize {
    while matched > 0 && pattern[matched] != byte {
        matched = borders[matched - 1];
    }
    matched + usize::from(pattern[matched] == byte)
}
