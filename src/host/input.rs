//! Standard input, as lines of text or as bytes. Only [`Input::fill`] waits.

use std::io;
use std::time::Duration;

use coreloom_machine::{ESCAPE, HostError, Reply};
use coreloom_source::TextStream;

use super::Alarm;
use crate::{messages, system};

/// What a pipe holds, so that one read empties it.
const READ_BYTES: usize = 64 << 10;

/// What has been read and not yet taken.
pub struct Input {
    stream: TextStream,
    longest_line: usize,
    /// What follows the buffer, if not more bytes. It is given once, since a
    /// terminal can be read again after its end.
    ending: Option<io::Result<()>>,
    /// Whether other programs read it too, so that nothing past a line's end may be taken.
    pub is_shared: bool,
}

impl Input {
    pub(super) fn new(longest_line: usize) -> Self {
        Self { stream: TextStream::default(), longest_line, ending: None, is_shared: false }
    }

    /// Whether the unfinished line is already longer than the program could hold.
    pub fn is_overfull(&mut self) -> bool {
        self.stream.rest().len() > self.longest_line && !self.stream.has_line()
    }

    /// The next line in UTF-8, whatever its encoding and its line end.
    pub(super) fn next_line(&mut self) -> Reply {
        let line = self.stream.take_line(self.ending.is_some());
        line.map_or_else(|| self.exhausted(), |line| Reply::Bytes(line.into_bytes()))
    }

    pub(super) fn next_key(&mut self) -> Reply {
        if self.stream.rest().is_empty() {
            self.exhausted()
        } else {
            Reply::Key(self.stream.take_bytes(1)[0])
        }
    }

    /// The bytes up to the next line feed, or as many as have come, just as they are.
    pub(super) fn next_piece(&mut self) -> Reply {
        match self.stream.rest().split_inclusive(|&byte| byte == b'\n').next().map(<[u8]>::len) {
            Some(length) => Reply::Bytes(self.stream.take_bytes(length).to_vec()),
            None => self.exhausted(),
        }
    }

    /// Answers [`Request::PollEscape`](coreloom_machine::Request::PollEscape).
    pub(super) fn take_escape(&mut self, is_keyboard: bool) -> Reply {
        let room = if is_keyboard { READ_BYTES } else { 1 };
        let mut bytes = vec![0; room.saturating_sub(self.stream.rest().len())];
        // The end of the input, or an error, is left for a read to find.
        if let Ok(Some(count)) = system::read(&mut bytes, Duration::ZERO) {
            self.supply(&bytes[..count]);
        }
        let Some(offset) = self.stream.rest().iter().take(room).position(|&byte| byte == ESCAPE) else {
            return Reply::Done;
        };
        self.stream.take_bytes(offset + 1);
        if is_keyboard { Reply::Key(ESCAPE) } else { Reply::Bytes(vec![ESCAPE]) }
    }

    fn exhausted(&mut self) -> Reply {
        match self.ending.take() {
            None => Reply::Pending,
            Some(Ok(())) => Reply::End,
            Some(Err(error)) => {
                Reply::Failed(HostError(format!("cannot read the input: {}", messages::reason(&error))))
            }
        }
    }

    /// Waits for more bytes, the end, or the alarm.
    pub(super) fn fill(&mut self, alarm: &Alarm) {
        let mut bytes = vec![0; if self.is_shared { 1 } else { READ_BYTES }];
        while !alarm.is_raised() {
            match system::read(&mut bytes, Alarm::PATIENCE) {
                Ok(None) => continue,
                Ok(Some(0)) => self.end(),
                Ok(Some(count)) => {
                    self.supply(&bytes[..count]);
                    if self.is_shared && !self.stream.has_line() && !self.is_overfull() {
                        continue;
                    }
                }
                Err(error) => self.ending = Some(Err(error)),
            }
            return;
        }
    }

    pub(super) fn supply(&mut self, bytes: &[u8]) {
        self.stream.supply(bytes);
    }

    pub(super) fn end(&mut self) {
        self.ending = Some(Ok(()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_limited() {
        let mut input = Input::new(3);
        for (bytes, overfull) in [("abc", false), ("d", true)] {
            input.supply(bytes.as_bytes());
            assert_eq!(input.next_line(), Reply::Pending);
            assert_eq!(input.is_overfull(), overfull);
        }
    }
}
