//! Standard input, cut into lines. Only [`Input::fill`] waits.

use std::io;
use std::time::Duration;

use coreloom_machine::{ESCAPE, HostError, Reply};

use super::Alarm;
use crate::{messages, system};

/// What a pipe holds, so that one read empties it.
const READ_BYTES: usize = 64 << 10;

/// What has been read and not yet taken.
pub struct Input {
    buffer: Vec<u8>,
    /// Where the next line begins.
    start: usize,
    /// There is no line feed from `start` up to here.
    searched: usize,
    longest_line: usize,
    /// What follows the buffer, if not more bytes. It is given once, since a
    /// terminal can be read again after its end.
    ending: Option<io::Result<()>>,
    /// Whether other programs read it too, so that nothing past a line's end may be taken.
    pub is_shared: bool,
}

impl Input {
    pub(super) fn new(longest_line: usize) -> Self {
        Self { buffer: Vec::new(), start: 0, searched: 0, longest_line, ending: None, is_shared: false }
    }

    /// Whether the unfinished line is already longer than the program could hold.
    pub fn is_overfull(&self) -> bool {
        self.searched - self.start > self.longest_line
    }

    pub(super) fn next_line(&mut self) -> Reply {
        let line_feed = self.buffer[self.searched..].iter().position(|&byte| byte == b'\n');
        self.searched = line_feed.map_or(self.buffer.len(), |offset| self.searched + offset + 1);
        if line_feed.is_some() || (self.ending.is_some() && self.start < self.searched) {
            let start = std::mem::replace(&mut self.start, self.searched);
            return Reply::Bytes(self.buffer[start..self.searched].to_vec());
        }
        self.exhausted()
    }

    pub(super) fn next_key(&mut self) -> Reply {
        let Some(&key) = self.buffer.get(self.start) else { return self.exhausted() };
        self.pass(1);
        Reply::Key(key)
    }

    /// The next line, or as much of it as has come.
    pub(super) fn next_piece(&mut self) -> Reply {
        match self.next_line() {
            Reply::Pending if self.start < self.searched => {
                Reply::Bytes(self.buffer[std::mem::replace(&mut self.start, self.searched)..].to_vec())
            }
            reply => reply,
        }
    }

    /// Answers [`Request::PollEscape`](coreloom_machine::Request::PollEscape).
    pub(super) fn take_escape(&mut self, is_keyboard: bool) -> Reply {
        let room = if is_keyboard { READ_BYTES } else { 1 };
        let mut bytes = vec![0; room.saturating_sub(self.buffer.len() - self.start)];
        // The end of the input, or an error, is left for a read to find.
        if let Ok(Some(count)) = system::read(&mut bytes, Duration::ZERO) {
            self.supply(&bytes[..count]);
        }
        let Some(offset) = self.buffer[self.start..].iter().take(room).position(|&byte| byte == ESCAPE)
        else {
            return Reply::Done;
        };
        self.pass(offset + 1);
        if is_keyboard { Reply::Key(ESCAPE) } else { Reply::Bytes(vec![ESCAPE]) }
    }

    fn pass(&mut self, count: usize) {
        self.start += count;
        self.searched = self.searched.max(self.start);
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
                    if self.is_shared && bytes[0] != b'\n' && self.buffer.len() <= self.longest_line {
                        continue;
                    }
                }
                Err(error) => self.ending = Some(Err(error)),
            }
            return;
        }
    }

    pub(super) fn supply(&mut self, bytes: &[u8]) {
        self.buffer.drain(..self.start);
        self.searched -= std::mem::take(&mut self.start);
        self.buffer.extend_from_slice(bytes);
    }

    pub(super) fn end(&mut self) {
        self.ending = Some(Ok(()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_do_not_depend_on_how_bytes_arrive() {
        for piece in 1..8 {
            let mut input = Input::new(100);
            let mut pieces = b"ab\n\ncd\ne".chunks(piece);
            let mut lines = Vec::new();
            loop {
                match input.next_line() {
                    Reply::Bytes(line) => lines.push(String::from_utf8(line).unwrap()),
                    Reply::Pending if pieces.len() == 0 => input.end(),
                    Reply::Pending => input.supply(pieces.next().unwrap()),
                    _ => break,
                }
            }
            assert_eq!(lines, ["ab\n", "\n", "cd\n", "e"]);
        }
    }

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
