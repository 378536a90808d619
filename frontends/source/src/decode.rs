//! From a file's bytes to text whose lines end in a line feed alone.
//!
//! Nothing is guessed or replaced: bytes that are not text are a located error.

use std::sync::Arc;

use coreloom_machine::Source;

use crate::printable;

/// The largest source file. Even UTF-16 of this size decodes to text whose
/// offsets fit the 32 bits of a span.
pub const MAX_SOURCE_BYTES: usize = 256 << 20;

/// Why a file is not source text. It displays with the file's name and the place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    /// The file is longer than [`MAX_SOURCE_BYTES`].
    #[error("{}: a source file may hold at most {} MiB", printable(name), MAX_SOURCE_BYTES >> 20)]
    TooLarge {
        /// The file.
        name: String,
    },
    /// The bytes at some place are no character.
    #[error("{}:{line}:{column}: this is not {encoding} text; save the file as UTF-8", printable(name))]
    Malformed {
        /// The file.
        name: String,
        /// Counted from 1.
        line: usize,
        /// In characters, counted from 1.
        column: usize,
        /// The encoding that was tried.
        encoding: &'static str,
    },
}

/// Decodes UTF-8, with or without a byte-order mark, or UTF-16 with one.
/// CR LF and a lone CR become a line feed.
///
/// # Errors
/// If the file is too large or is not in one of these encodings.
pub fn decode(name: &str, bytes: &[u8]) -> Result<Arc<Source>, DecodeError> {
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(DecodeError::TooLarge { name: name.to_owned() });
    }
    let (encoding, decoded) = match bytes {
        [0xFF, 0xFE, rest @ ..] => ("UTF-16", utf16(rest, u16::from_le_bytes)),
        [0xFE, 0xFF, rest @ ..] => ("UTF-16", utf16(rest, u16::from_be_bytes)),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => ("UTF-8", utf8(rest)),
    };
    match decoded {
        Ok(text) => Ok(Source::new(name, with_line_feeds(text))),
        Err(good_part) => {
            let good_part = with_line_feeds(good_part);
            let line = good_part.split('\n').count();
            let column = good_part.chars().rev().take_while(|&character| character != '\n').count() + 1;
            Err(DecodeError::Malformed { name: name.to_owned(), line, column, encoding })
        }
    }
}

/// The whole text, or else the part before the first fault.
type Decoded = Result<String, String>;

fn utf8(bytes: &[u8]) -> Decoded {
    match str::from_utf8(bytes) {
        Ok(text) => Ok(text.to_owned()),
        Err(error) => Err(String::from_utf8_lossy(&bytes[..error.valid_up_to()]).into_owned()),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        let Ok(character) = character else { return Err(text) };
        text.push(character);
    }
    if odd_byte.is_empty() { Ok(text) } else { Err(text) }
}

fn with_line_feeds(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(bytes: &[u8], expected: &str) {
        let actual = decode("f", bytes).map_or_else(|error| error.to_string(), |source| source.text.clone());
        assert_eq!(actual, expected);
    }

    #[test]
    fn marks_are_dropped_and_line_ends_unified() {
        check(b"", "");
        check(b"\xEF\xBB\xBFa\r\nb\rc\n\xC2\xA7", "a\nb\nc\n§");
        check(b"\xFF\xFE\xA7\0\r\0\n\0", "§\n");
        check(b"\xFE\xFF\0\xA7\xD8\x3D\xDE\x00", "§😀");
    }

    #[test]
    fn bad_bytes_are_located() {
        check(b"a\r\n\xC2\xA7b\xA7", "f:2:3: this is not UTF-8 text; save the file as UTF-8");
        check(b"\xFF\xFEa\0b", "f:1:2: this is not UTF-16 text; save the file as UTF-8");
        check(b"\xFE\xFF\xD8\x3D\0a", "f:1:1: this is not UTF-16 text; save the file as UTF-8");
    }

    #[test]
    fn size_is_limited() {
        check(&vec![0; MAX_SOURCE_BYTES + 1], "f: a source file may hold at most 256 MiB");
    }
}
