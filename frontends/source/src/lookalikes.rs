//! Characters that word processors, PDFs and web pages put in place of plain ones.
//!
//! This is the only table of them. A lexer applies it outside strings and comments, so the source,
//! and every place in it, stays as it was typed. ASCII text never reaches the table.

use std::borrow::Cow;

/// Each look-alike, what it stands for, and its name. In the order of their codes.
const LOOKALIKES: &[(char, char, &str)] = &[
    ('\u{A0}', ' ', "a no-break space"),
    ('\u{2BC}', '\'', "a modifier apostrophe"),
    ('\u{2C6}', '^', "a modifier circumflex"),
    ('\u{2DC}', '~', "a small tilde"),
    ('\u{37E}', ';', "a Greek question mark"),
    ('\u{200B}', ' ', "a zero-width space"),
    ('\u{200E}', ' ', "a left-to-right mark"),
    ('\u{2010}', '-', "a hyphen"),
    ('\u{2011}', '-', "a no-break hyphen"),
    ('\u{2012}', '-', "a figure dash"),
    ('\u{2013}', '-', "an en dash"),
    ('\u{2014}', '-', "an em dash"),
    ('\u{2015}', '-', "a horizontal bar"),
    ('\u{2018}', '\'', "a curly quote"),
    ('\u{2019}', '\'', "a curly quote"),
    ('\u{201A}', '\'', "a low quote"),
    ('\u{201C}', '"', "a curly double quote"),
    ('\u{201D}', '"', "a curly double quote"),
    ('\u{201E}', '"', "a low double quote"),
    ('\u{2032}', '\'', "a prime"),
    ('\u{2033}', '"', "a double prime"),
    ('\u{2044}', '/', "a fraction slash"),
    ('\u{2060}', ' ', "a word joiner"),
    ('\u{2212}', '-', "a minus sign"),
    ('\u{2215}', '/', "a division slash"),
    ('\u{2217}', '*', "an asterisk operator"),
    ('\u{2219}', '•', "a bullet operator"),
    ('\u{2223}', '|', "a divides sign"),
    ('\u{223C}', '~', "a tilde operator"),
    ('\u{2266}', '≤', "a less-than over an equals sign"),
    ('\u{2267}', '≥', "a greater-than over an equals sign"),
    ('\u{25BD}', '∇', "a triangle"),
    ('\u{25FB}', '□', "a medium square"),
    ('\u{2610}', '□', "a ballot box"),
    ('\u{27F5}', '←', "a long arrow"),
    ('\u{27F6}', '→', "a long arrow"),
    ('\u{2A7D}', '≤', "a slanted less-or-equal sign"),
    ('\u{2A7E}', '≥', "a slanted greater-or-equal sign"),
    ('\u{FEFF}', ' ', "a byte-order mark"),
];

/// Symbols that may be written as a character and a combining stroke or underline.
const DECOMPOSED: [(char, char, char); 4] =
    [('=', '\u{338}', '≠'), ('≡', '\u{338}', '≢'), ('<', '\u{332}', '≤'), ('>', '\u{332}', '≥')];

/// From an ASCII character to its full-width form.
const FULL_WIDTH: u32 = 0xFEE0;

fn entry(character: char) -> Option<&'static (char, char, &'static str)> {
    LOOKALIKES.binary_search_by_key(&character, |entry| entry.0).ok().map(|index| &LOOKALIKES[index])
}

/// What a character stands for outside strings and comments, which for most is itself.
#[inline]
pub fn plain(character: char) -> char {
    match character {
        '\x0B' | '\x0C' => ' ',
        '\0'..='\x7F' => character,
        _ => plain_beyond_ascii(character),
    }
}

fn plain_beyond_ascii(character: char) -> char {
    let narrow = u32::from(character).checked_sub(FULL_WIDTH).and_then(char::from_u32);
    match entry(character) {
        Some(entry) => entry.1,
        None if character.is_whitespace() => ' ',
        None => narrow.filter(char::is_ascii_punctuation).unwrap_or(character),
    }
}

/// Whether a character parts symbols within a line.
#[inline]
pub fn is_blank(character: char) -> bool {
    matches!(plain(character), ' ' | '\t')
}

/// Whether it parts symbols or lines.
#[inline]
pub fn is_layout(character: char) -> bool {
    matches!(plain(character), ' ' | '\t' | '\n' | '\r')
}

/// The [`plain`] characters of a text, with decomposed symbols joined, each with the offset of its end.
pub fn plain_symbols(text: &str) -> impl Iterator<Item = (char, usize)> {
    let mut characters = text.chars();
    std::iter::from_fn(move || {
        let base = plain(characters.next()?);
        let is_joined = |it: &&(char, char, char)| it.0 == base && characters.as_str().starts_with(it.1);
        let joined = DECOMPOSED.iter().find(is_joined).inspect(|_| _ = characters.next());
        Some((joined.map_or(base, |it| it.2), text.len() - characters.as_str().len()))
    })
}

/// What follows `symbol` at the start of a text, where it may be written with look-alikes.
#[inline]
pub fn strip_symbol<'a>(text: &'a str, symbol: &str) -> Option<&'a str> {
    if text.bytes().take(symbol.len() + 1).all(|byte| byte.is_ascii_graphic() || byte == b' ') {
        return text.strip_prefix(symbol);
    }
    let mut written = plain_symbols(text);
    let next = |_, wanted| written.next().filter(|found| found.0 == wanted).map(|found| found.1);
    symbol.chars().try_fold(0, next).map(|end| &text[end..])
}

/// A text with every look-alike made plain.
pub fn plain_text(text: &str) -> Cow<'_, str> {
    if text.chars().all(|it| plain(it) == it) { text.into() } else { text.chars().map(plain).collect() }
}

/// Whether a character closes the string that `opener` began. Between plain quotes a curly one is text.
#[inline]
pub fn closes(opener: char, character: char) -> bool {
    character == opener || !opener.is_ascii() && plain(character) == plain(opener)
}

/// Follows the strings of a text, for a language that finds them before it finds its symbols.
#[derive(Clone, Copy, Debug)]
pub struct Quoting {
    quote: char,
    opener: Option<char>,
}

impl Quoting {
    /// Outside a string of a language whose quote is this one.
    pub fn new(quote: char) -> Self {
        Self { quote, opener: None }
    }

    /// Takes the next character, and says whether it is inside a string: a quote around one is not.
    pub fn take(&mut self, character: char) -> bool {
        match self.opener {
            Some(opener) if !closes(opener, character) => return true,
            Some(_) => self.opener = None,
            None => self.opener = Some(character).filter(|&it| plain(it) == self.quote),
        }
        false
    }
}

/// The characters of an assembler's line, made plain one for one so that they keep their columns. Its machine
/// has no look-alikes, so those in strings change too, but for a curly quote between plain ones.
pub fn plain_columns(line: &str) -> impl Iterator<Item = char> {
    let mut quoting = Quoting::new('\'');
    line.chars().map(move |it| if quoting.take(it) && plain(it) == '\'' { it } else { plain(it) })
}

/// A character as a message names it: with its code unless it is ASCII, and with its name if it may deceive.
pub fn describe(character: char) -> String {
    let code = format!("U+{:04X}", u32::from(character));
    let name = match character {
        '!'..='~' => return format!("`{character}`"),
        '\x1A' => "a control-Z",
        '\u{AD}' => "a soft hyphen, which may be a minus or nothing",
        '\u{300}'..='\u{36F}' | '\u{20D0}'..='\u{20FF}' => "a combining mark",
        '\u{391}'..='\u{3C9}' => "a Greek letter",
        '\u{400}'..='\u{4FF}' => "a Cyrillic letter",
        '\u{200C}'..='\u{200D}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{FE00}'..='\u{FE0F}' => {
            "invisible"
        }
        '\u{FB00}'..='\u{FB06}' => "a ligature of several letters",
        '\u{FF01}'..='\u{FF5E}' => "a full-width character",
        '\u{FFFD}' => "the mark of a character lost in copying",
        _ if character.is_control() => "a control character",
        _ => match entry(character) {
            Some(entry) => entry.2,
            None if character.is_whitespace() => "a special blank",
            None => return format!("`{character}` ({code})"),
        },
    };
    format!("{code} ({name})")
}

/// Why a string that began with `quote`, and has only `rest` after that, may have been left open.
pub fn mismatched_quote(rest: &str, quote: char) -> Option<String> {
    let found = rest.chars().take_while(|&it| it != '\n').find(|&it| it != quote && plain(it) == quote)?;
    Some(format!("{} does not close a plain quote", describe(found)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_is_sorted_and_leads_to_plain_characters() {
        assert!(LOOKALIKES.is_sorted_by(|first, second| first.0 < second.0));
        assert!(LOOKALIKES.iter().all(|entry| plain(entry.0) == entry.1 && plain(entry.1) == entry.1));
        assert_eq!(plain_text("a\u{2009}−\x0C（Ｘ）é"), "a - (Ｘ)é");
    }

    #[test]
    fn a_symbol_is_found_in_any_spelling() {
        assert_eq!(strip_symbol("−>x", "->"), Some("x"));
        assert_eq!(strip_symbol("=\u{338}x", "≠"), Some("x"));
        assert_eq!(strip_symbol("=\u{338}x", "="), None);
        assert_eq!(strip_symbol("−", "->"), None);
    }

    #[test]
    fn a_curly_quote_is_text_between_plain_ones() {
        assert_eq!(plain_columns("‘a’ 'b’–' ’c'").collect::<String>(), "'a' 'b’-' 'c'");
    }

    #[test]
    fn characters_are_named() {
        let names = ['%', 'é', '–', '\x1B'].map(describe);
        assert_eq!(names, ["`%`", "`é` (U+00E9)", "U+2013 (an en dash)", "U+001B (a control character)"]);
    }
}
