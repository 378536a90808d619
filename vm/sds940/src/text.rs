//! The 940's character code. 0 to 77 are ASCII less 40, and control characters are ASCII plus 140.

/// Control-A, which erases the character before it.
pub const ERASE: u8 = 0o141;
pub const LINE_FEED: u8 = 0o152;
pub const RETURN: u8 = 0o155;
pub const ESCAPE: u8 = 0o173;

/// The next character is a count of blanks.
pub const BLANKS: u8 = 0o135;
pub const END_OF_FILE: u8 = 0o137;

const CONTROL: u8 = 0o140;

/// The code of an ASCII character, with letters in upper case.
pub fn code_of(ascii: u8) -> Option<u8> {
    match ascii.to_ascii_uppercase() {
        control @ ..0o40 => Some(control + CONTROL),
        printing @ ..0o140 => Some(printing - 0o40),
        _ => None,
    }
}

pub fn ascii_of(code: u8) -> Option<u8> {
    match code {
        ..0o100 => Some(code + 0o40),
        CONTROL..0o200 => Some(code - CONTROL),
        _ => None,
    }
}

/// The three characters of a word.
pub fn characters(word: u32) -> [u8; 3] {
    let [_, characters @ ..] = word.to_be_bytes();
    characters
}
