//! The encodings of text, and how to tell them apart.
//!
//! Text in bytes is judged a line at a time: it is UTF-8 if it can be, and otherwise Windows-1252, of which
//! Latin-1's printing characters are part. So a line reads the same in a file, a pipe, or two files joined.

use std::borrow::Cow;

/// How many of a file's first bytes show its encoding.
const SAMPLE_BYTES: usize = 512;

/// Where Windows-1252 differs from Latin-1, from 0x80 on. Its five gaps keep their codes.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8D}', 'Ž', '\u{8F}', '\u{90}',
    '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9D}', 'ž', 'Ÿ',
];

/// The size and order of a text's code units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Bytes,
    Utf16Little,
    Utf16Big,
}

/// Text, with a stand-in for whatever is no character.
pub(crate) struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// Where the first stand-in is, and what stood there.
    pub fault: Option<(usize, String)>,
}

impl Encoding {
    /// The one that a byte-order mark names, and the mark's length.
    pub(crate) fn marked(bytes: &[u8]) -> Option<(Self, usize)> {
        match bytes {
            [0xEF, 0xBB, 0xBF, ..] => Some((Self::Bytes, 3)),
            [0xFF, 0xFE, ..] => Some((Self::Utf16Little, 2)),
            [0xFE, 0xFF, ..] => Some((Self::Utf16Big, 2)),
            _ => None,
        }
    }

    /// That of a text with no mark. Most characters of a program are ASCII, whose UTF-16 has one zero byte.
    pub(crate) fn guessed(bytes: &[u8]) -> Self {
        let (pairs, _) = bytes[..bytes.len().min(SAMPLE_BYTES)].as_chunks::<2>();
        let are_most =
            |is_ascii: fn(&&[u8; 2]) -> bool| 2 * pairs.iter().filter(is_ascii).count() > pairs.len();
        match pairs.as_flattened().contains(&0) {
            true if are_most(|pair| matches!(pair, [1..=0xFF, 0])) => Self::Utf16Little,
            true if are_most(|pair| matches!(pair, [0, 1..=0xFF])) => Self::Utf16Big,
            _ => Self::Bytes,
        }
    }

    /// The bytes of a code unit.
    pub(crate) fn width(self) -> usize {
        if self == Self::Bytes { 1 } else { 2 }
    }

    /// The value of a code unit.
    pub(crate) fn unit(self, bytes: &[u8]) -> u16 {
        match self {
            Self::Bytes => bytes[0].into(),
            Self::Utf16Little => u16::from_le_bytes([bytes[0], bytes[1]]),
            Self::Utf16Big => u16::from_be_bytes([bytes[0], bytes[1]]),
        }
    }

    pub(crate) fn decode(self, bytes: &[u8]) -> Decoded<'_> {
        let mut decoded = Decoded { text: "".into(), fault: None };
        match (self, str::from_utf8(bytes)) {
            (Self::Bytes, Ok(text)) => decoded.text = text.into(),
            (Self::Bytes, Err(_)) => {
                bytes.split_inclusive(|byte| b"\r\n".contains(byte)).for_each(|line| decoded.add_line(line));
            }
            _ => decoded.add_utf16(self, bytes),
        }
        decoded
    }
}

impl Decoded<'_> {
    fn add_line(&mut self, line: &[u8]) {
        // A capital with an accent and then a sign, as in `É’`, makes these by chance.
        let is_telling = |character| !matches!(character, '\0'..='\x7F' | '\u{180}'..='\u{7FF}');
        if str::from_utf8(line).is_err() && !line.utf8_chunks().any(|it| it.valid().contains(is_telling)) {
            return self.text.to_mut().extend(line.iter().copied().map(windows_1252));
        }
        for chunk in line.utf8_chunks() {
            self.text.to_mut().push_str(chunk.valid());
            for &byte in chunk.invalid() {
                let words = || format!("the byte 0x{byte:02X} is not UTF-8, though the rest of its line is");
                self.add_stand_in(windows_1252(byte), words);
            }
        }
    }

    fn add_utf16(&mut self, encoding: Encoding, bytes: &[u8]) {
        for character in char::decode_utf16(bytes.chunks_exact(2).map(|unit| encoding.unit(unit))) {
            match character {
                Ok(character) => self.text.to_mut().push(character),
                Err(half) => self.add_stand_in(char::REPLACEMENT_CHARACTER, || {
                    format!("0x{:04X} is only half a character of UTF-16", half.unpaired_surrogate())
                }),
            }
        }
        if bytes.len() % 2 == 1 && bytes.last() != Some(&crate::decode::CONTROL_Z) {
            self.add_stand_in(char::REPLACEMENT_CHARACTER, || "UTF-16 text ends within a character".into());
        }
    }

    fn add_stand_in(&mut self, character: char, words: impl FnOnce() -> String) {
        self.fault.get_or_insert_with(|| (self.text.len(), words()));
        self.text.to_mut().push(character);
    }
}

fn windows_1252(byte: u8) -> char {
    WINDOWS_1252.get(usize::from(byte).wrapping_sub(0x80)).copied().unwrap_or(byte.into())
}

/// Whether a file is text in EBCDIC, whose blank is ASCII's `@` and whose letters and digits are beyond ASCII.
pub fn is_ebcdic(bytes: &[u8]) -> bool {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let count = |is_counted: fn(&&u8) -> bool| sample.iter().filter(is_counted).count();
    str::from_utf8(sample).is_err_and(|error| error.error_len().is_some())
        && sample.contains(&0x40)
        && !sample.iter().any(|byte| b" \n\0".contains(byte))
        && 2 * count(|byte| matches!(byte, 0x40 | 0x81..)) > sample.len()
}
