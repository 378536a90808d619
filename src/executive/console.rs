//! The teletype as a program on the executive has it for its standard streams.

use coreloom_machine::Reply;

use crate::host::{Key, Line};

const CONTROL_D: u8 = 4;

/// What a keyboard's Backspace sends, as it does in INTERACT.
pub const BACKSPACE: u8 = 0x7F;

/// Prints text, with a carriage return before each line feed.
pub fn print(line: &mut Line, text: &[u8]) {
    for &byte in text {
        if byte == b'\n' {
            line.output.push(b'\r');
        }
        line.output.push(byte);
    }
}

pub fn echo(line: &mut Line, byte: u8) {
    print(line, &[if byte == b'\r' { b'\n' } else { byte }]);
}

/// Takes the last character, of however many bytes, off what is being typed and off the screen.
pub fn erase(line: &mut Line, text: &mut Vec<u8>) {
    if let Some(start) = text.iter().rposition(|byte| byte & 0xC0 != 0x80) {
        text.truncate(start);
        print(line, b"\x08 \x08");
    }
}

/// Goes to the start of a line.
pub fn finish_line(line: &mut Line) {
    if line.is_mid_line() {
        print(line, b"\n");
    }
}

/// A program's input. A rubout is left in the queue, and the program waits before it.
#[derive(Default)]
pub struct Console {
    /// The line so far.
    text: Vec<u8>,
    has_prompted: bool,
    has_ended: bool,
}

impl Console {
    pub fn read_line(&mut self, line: &mut Line, prompt: Option<&str>) -> Reply {
        if !std::mem::replace(&mut self.has_prompted, true) {
            print(line, prompt.unwrap_or("").as_bytes());
        }
        while !self.has_ended && !self.text.ends_with(b"\n") {
            let Some(&Key::Character(byte)) = line.keys.front() else { return Reply::Pending };
            line.keys.pop_front();
            match byte {
                CONTROL_D => self.has_ended = true,
                BACKSPACE => erase(line, &mut self.text),
                _ => {
                    echo(line, byte);
                    self.text.push(if byte == b'\r' { b'\n' } else { byte });
                }
            }
        }
        self.has_prompted = false;
        if self.text.is_empty() { Reply::End } else { Reply::Bytes(std::mem::take(&mut self.text)) }
    }
}
