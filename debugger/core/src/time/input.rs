//! What the program has yet to read from the console.

use coreloom_machine::{ESCAPE, Reply};

/// Input that is complete before the program asks for any is a file: a new
/// future reads it again. Any other was typed, and is asked for again.
#[derive(Default)]
pub(crate) struct Input {
    bytes: Vec<u8>,
    offset: usize,
    has_ended: bool,
    was_asked: bool,
    is_file: bool,
}

impl Input {
    pub fn give(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
        self.has_ended = false;
    }

    pub fn end(&mut self) {
        self.has_ended = true;
        self.is_file |= !self.was_asked;
    }

    /// Begins a new future, in which `offset` bytes have been read.
    pub fn rewind(&mut self, offset: usize) {
        if self.is_file {
            self.offset = offset;
        } else {
            self.has_ended = false;
        }
    }

    pub fn take_escape(&mut self) -> Reply {
        if self.bytes.get(self.offset) != Some(&ESCAPE) {
            return Reply::Done;
        }
        self.offset += 1;
        Reply::Bytes(vec![ESCAPE])
    }

    pub fn next_line(&mut self) -> Reply {
        self.was_asked = true;
        let rest = &self.bytes[self.offset..];
        let length = match rest.iter().position(|&byte| byte == b'\n') {
            Some(end) => end + 1,
            None if !self.has_ended => return Reply::Pending,
            None if rest.is_empty() => return Reply::End,
            None => rest.len(),
        };
        self.offset += length;
        Reply::Bytes(rest[..length].to_vec())
    }
}
