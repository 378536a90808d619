//! From a file's bytes to text whose lines end in a line feed alone.
//!
//! Every line keeps its number. Source that is not text is a located error.

use std::borrow::Cow;
use std::sync::Arc;

use coreloom_machine::Source;

use crate::encoding::{Decoded, Encoding, is_ebcdic};
use crate::printable;

/// The largest source file. It grows at most threefold in decoding, so its offsets fit the 32 bits of a span.
pub const MAX_SOURCE_BYTES: usize = 256 << 20;

/// What CP/M and DOS put at the end of a text, once or as padding.
pub(crate) const CONTROL_Z: u8 = 0x1A;

/// What takes no column at the start of a line: a page break, the mark of a file joined on, a zero-width space.
const BEFORE_LINE: [char; 3] = ['\x0C', '\u{FEFF}', '\u{200B}'];

/// The first bytes of files that get taken for text.
const OTHER_FORMATS: [(&[u8], &str); 7] = [
    (b"%PDF-", "a PDF document"),
    (b"{\\rtf", "rich text (RTF)"),
    (b"PK\x03\x04", "a ZIP archive or a word processor's document"),
    (b"\xD0\xCF\x11\xE0", "a word processor's document"),
    (b"\x1F\x8B", "compressed with gzip"),
    (b"\xFF\xFE\0\0", "UTF-32"),
    (b"\0\0\xFE\xFF", "UTF-32"),
];

/// Why a file is not source text. It displays with the file's name and the place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    /// The file is longer than [`MAX_SOURCE_BYTES`].
    #[error("{}: a source file may hold at most {} MiB", printable(name), MAX_SOURCE_BYTES >> 20)]
    TooLarge {
        /// The file.
        name: String,
    },
    /// The whole file is something else.
    #[error("{}: this is {format}; save it as plain text in UTF-8", printable(name))]
    OtherFormat {
        /// The file.
        name: String,
        /// What it is.
        format: &'static str,
    },
    /// The bytes at some place are no character.
    #[error("{}:{line}:{column}: {cause}; save the file as UTF-8", printable(name))]
    Malformed {
        /// The file.
        name: String,
        /// Counted from 1.
        line: usize,
        /// In characters, counted from 1.
        column: usize,
        /// What stands there.
        cause: String,
    },
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or Windows-1252. Every line end becomes a line
/// feed. A closing control-Z is dropped, and so is a form feed that begins a line.
///
/// # Errors
/// If the file is too large or is not in one of these encodings.
pub fn decode(name: &str, bytes: &[u8]) -> Result<Arc<Source>, DecodeError> {
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(DecodeError::TooLarge { name: name.to_owned() });
    }
    let format = OTHER_FORMATS.iter().find(|(start, _)| bytes.starts_with(start)).map(|&(_, format)| format);
    if let Some(format) = format.or_else(|| is_ebcdic(bytes).then_some("EBCDIC")) {
        return Err(DecodeError::OtherFormat { name: name.to_owned(), format });
    }
    let Decoded { text, fault } = characters(bytes);
    let Some((offset, cause)) = fault else {
        return Ok(Source::new(name, without_page_breaks(tidied(text))));
    };
    let before = with_line_feeds(text[..offset].into());
    let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
    Err(DecodeError::Malformed { name: name.to_owned(), line: before.split('\n').count(), column, cause })
}

/// A file that a program reads, decoded as source is. Its form feeds stay, and nothing is refused.
pub fn decode_data(bytes: &[u8]) -> Cow<'_, str> {
    tidied(characters(bytes).text)
}

fn characters(bytes: &[u8]) -> Decoded<'_> {
    let (encoding, mark) = Encoding::marked(bytes).unwrap_or_else(|| (Encoding::guessed(bytes), 0));
    encoding.decode(&bytes[mark..])
}

fn tidied(text: Cow<'_, str>) -> Cow<'_, str> {
    let mut text = with_line_feeds(text);
    let last_line = text.strip_suffix('\n').unwrap_or(&text);
    let length = last_line.trim_end_matches(char::from(CONTROL_Z)).len();
    if length < last_line.len() {
        text.to_mut().truncate(length);
    }
    text
}

fn with_line_feeds(text: Cow<'_, str>) -> Cow<'_, str> {
    /// Converted EBCDIC and some word processors end lines so. In a text with other line ends they are data.
    const RARE_LINE_ENDS: [char; 3] = ['\u{85}', '\u{2028}', '\u{2029}'];
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else if !text.contains('\n') && text.contains(RARE_LINE_ENDS) {
        text.replace(RARE_LINE_ENDS, "\n").into()
    } else {
        text
    }
}

fn without_page_breaks(text: Cow<'_, str>) -> String {
    if !BEFORE_LINE.iter().any(|&character| text.contains(character)) {
        return text.into_owned();
    }
    text.split_inclusive('\n').map(|line| line.trim_start_matches(BEFORE_LINE)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(bytes: &[u8], expected: &str) {
        let actual = decode("f", bytes).map_or_else(|error| error.to_string(), |source| source.text.clone());
        assert_eq!(actual.trim_end_matches("; save the file as UTF-8"), expected);
    }

    #[test]
    fn marks_are_dropped_and_line_ends_unified() {
        check(b"", "");
        check(b"\xEF\xBB\xBFa\r\nb\rc\n\xC2\xA7", "a\nb\nc\n§");
        check(b"\xFF\xFE\xA7\0\r\0\n\0\x1A", "§\n");
        check(b"\xFE\xFF\0\xA7\xD8\x3D\xDE\x00", "§😀");
        check(b"\x94\x03a\0\n\0", "Δa\n");
        check(b"a\x0C\n\x0Cb\x1A\n\xEF\xBB\xBFc\n\x1A\x1A", "a\x0C\nb\x1A\nc\n");
        check("a\u{85}b\u{2028}".as_bytes(), "a\nb\n");
    }

    #[test]
    fn a_line_that_is_not_utf8_is_windows_1252() {
        check(b"\x91CAF\xC9\x92 \xA0\xD7\xA0\n\xC2\xA7\n", "‘CAFÉ’ \u{A0}×\u{A0}\n§\n");
    }

    #[test]
    fn bad_bytes_are_located_and_named() {
        check(b"a\r\n\xC2\xA7b\xA7", "f:2:3: the byte 0xA7 is not UTF-8, though the rest of its line is");
        check(b"\xFF\xFEa\0b", "f:1:2: UTF-16 text ends within a character");
        check(b"\xFE\xFF\xD8\x3D\0a", "f:1:1: 0xD83D is only half a character of UTF-16");
        check(b"%PDF-1.4", "f: this is a PDF document; save it as plain text in UTF-8");
        check(b"\x40\xC5\xD5\xC4\x40", "f: this is EBCDIC; save it as plain text in UTF-8");
    }

    #[test]
    fn size_is_limited() {
        let bytes = vec![b'\n'; MAX_SOURCE_BYTES + 1];
        assert!(decode("f", &bytes[1..]).is_ok());
        check(&bytes, "f: a source file may hold at most 256 MiB");
    }
}
