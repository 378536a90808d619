//! Text that arrives in pieces, cut into lines of UTF-8.
//!
//! A line is known to be whole from its own bytes alone, or after a carriage return from one character more.
//! So whoever supplies the bytes one at a time leaves the rest for other readers.

use crate::decode::CONTROL_Z;
use crate::encoding::Encoding;

const LINE_FEED: u16 = b'\n' as u16;
const RETURN: u16 = b'\r' as u16;

/// What has been supplied and not yet taken, as lines or as bytes.
#[derive(Debug, Default)]
pub struct TextStream {
    buffer: Vec<u8>,
    start: usize,
    /// How many bytes from `start` are known to hold no line end.
    searched: usize,
    /// `None` until the first bytes have shown it.
    encoding: Option<Encoding>,
}

impl TextStream {
    /// Adds bytes.
    pub fn supply(&mut self, bytes: &[u8]) {
        self.buffer.drain(..std::mem::take(&mut self.start));
        self.buffer.extend_from_slice(bytes);
    }

    /// The bytes that have not been taken.
    pub fn rest(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// Takes the first `count` of them as they are.
    pub fn take_bytes(&mut self, count: usize) -> &[u8] {
        (self.start, self.searched) = (self.start + count, 0);
        &self.buffer[self.start - count..self.start]
    }

    /// Whether [`take_line`](Self::take_line) would give a line without being told of the end.
    pub fn has_line(&mut self) -> bool {
        self.find_encoding(false).and_then(|encoding| self.find_line(encoding, false)).is_some()
    }

    /// The next line, with a line feed for whatever ended it. If no more is to come, a last line needs no end.
    pub fn take_line(&mut self, has_ended: bool) -> Option<String> {
        let encoding = self.find_encoding(has_ended)?;
        if let Some((length, whole)) = self.find_line(encoding, has_ended) {
            let text = encoding.decode(&self.take_bytes(whole)[..length]).text;
            return Some([&text, "\n"].concat());
        }
        let last = has_ended.then(|| encoding.decode(self.take_bytes(self.rest().len())).text)?;
        Some(last.trim_end_matches(char::from(CONTROL_Z)).to_owned()).filter(|last| !last.is_empty())
    }

    fn find_encoding(&mut self, has_ended: bool) -> Option<Encoding> {
        if self.encoding.is_none() {
            let (encoding, mark) = match (Encoding::marked(self.rest()), self.rest()) {
                (Some(marked), _) => marked,
                (_, []) => return None,
                (_, [.., b'\n']) if !self.rest().contains(&0) => (Encoding::Bytes, 0),
                (_, [_] | [_, _] | [_, _, _]) if !has_ended => return None,
                (_, rest) => (Encoding::guessed(&rest[..rest.len().min(4)]), 0),
            };
            self.take_bytes(mark);
            self.encoding = Some(encoding);
        }
        self.encoding
    }

    /// The length of the first whole line, without its end and with it.
    fn find_line(&mut self, encoding: Encoding, has_ended: bool) -> Option<(usize, usize)> {
        let (rest, width) = (&self.buffer[self.start..], encoding.width());
        let mut units = rest[self.searched..].chunks_exact(width).map(|unit| encoding.unit(unit));
        let Some((count, end)) =
            units.by_ref().enumerate().find(|(_, unit)| [LINE_FEED, RETURN].contains(unit))
        else {
            self.searched = rest.len() - rest.len() % width;
            return None;
        };
        self.searched += count * width;
        match (end, units.next()) {
            (RETURN, Some(LINE_FEED)) => Some((self.searched, self.searched + 2 * width)),
            (RETURN, None) if !has_ended => None,
            _ => Some((self.searched, self.searched + width)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_do_not_depend_on_the_encoding_or_on_how_bytes_arrive() {
        let text = "ab\r\n\né\r\rd\n€\x1A";
        let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let mut forms: Vec<Vec<u8>> = vec![b"ab\r\n\n\xE9\r\rd\n\x80\x1A".into()];
        for text in [text, &format!("\u{FEFF}{text}")] {
            forms.extend([text.into(), wide(text, u16::to_le_bytes), wide(text, u16::to_be_bytes)]);
        }
        for (form, size) in forms.iter().flat_map(|form| (1..9).map(move |size| (form, size))) {
            let (mut stream, mut lines) = (TextStream::default(), Vec::new());
            for piece in form.chunks(size).chain([&[][..]]) {
                stream.supply(piece);
                lines.extend(std::iter::from_fn(|| stream.take_line(piece.is_empty())));
            }
            assert_eq!(lines, ["ab\n", "\n", "é\n", "\n", "d\n", "€"], "{form:?} in pieces of {size}");
        }
    }

    #[test]
    fn a_short_first_line_is_not_held_back() {
        for line in ["\n", "1\n", "1\r\n"] {
            let mut stream = TextStream::default();
            stream.supply(line.as_bytes());
            assert!(stream.has_line(), "{line:?}");
        }
    }
}
