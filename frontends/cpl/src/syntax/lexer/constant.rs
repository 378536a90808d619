//! Decimal, logical and string constants (sections 4.3, 25.4 and 26.1).

use coreloom_source::Diagnostic;
use coreloom_source::lookalikes::{closes, mismatched_quote, plain, plain_text};

use super::{Lexer, UNDERLINE, span};
use crate::syntax::token::Kind;

/// The widths of `logical` and `long logical` on Atlas (section 3).
const LOGICAL_BITS: usize = 24;
const LONG_LOGICAL_BITS: usize = 48;

/// What may follow a bar in a string, and the character that the two stand for.
const ESCAPES: [(char, char); 10] = [
    ('|', '|'),
    ('\'', '\''),
    ('n', '\n'),
    ('s', ' '),
    ('t', '\t'),
    ('b', '\x08'),
    ('e', '\x7F'),
    ('z', '\x03'),
    ('u', '\x0E'),
    ('l', '\x0F'),
];

/// The constant that stands for a string.
pub(crate) fn quoted(text: &str) -> String {
    let spelling = |character: char| match ESCAPES.iter().find(|escape| escape.1 == character) {
        Some(&(letter, _)) if character != ' ' => [Some('|'), Some(letter)],
        _ => [Some(character), None],
    };
    format!("'{}'", text.chars().flat_map(spelling).flatten().collect::<String>())
}

impl Lexer<'_> {
    pub(super) fn number(&mut self) {
        self.skip_plain(u8::is_ascii_digit);
        if self.at_fraction() {
            self.position += 1;
            self.skip_plain(u8::is_ascii_digit);
        }
        let parsed = if self.exponent() {
            plain_text(self.lexeme()).replace('*', "e").parse()
        } else {
            self.lexeme().parse()
        };
        match parsed {
            Ok(value) if f64::is_finite(value) => {
                self.push(Kind::Number(self.lexed.numbers.len() as u32));
                self.lexed.numbers.push(value);
            }
            _ => self.refuse(
                Diagnostic::error(self.span(), "this constant is too large")
                    .note("a real is at most about 1.8*+308"),
            ),
        }
    }

    fn at_fraction(&self) -> bool {
        self.byte(0) == Some(b'.') && self.is_plain(1, u8::is_ascii_digit)
    }

    /// Takes a star and a whole number, if both touch the digits before them.
    fn exponent(&mut self) -> bool {
        let star = self.position;
        if !self.eat("*") {
            return false;
        }
        let after_star = self.position;
        let is_signed = self.eat("+") || self.eat("-");
        let digits = self.position;
        self.skip_plain(u8::is_ascii_digit);
        if self.position == digits || self.at_fraction() {
            self.position = star;
            return false;
        }
        if !is_signed {
            self.warn_of_exponent(star, after_star);
        }
        true
    }

    fn warn_of_exponent(&mut self, star: usize, after_star: usize) {
        let (number, power) = (&self.text[self.start..star], &self.text[after_star..self.position]);
        let place = span(star, after_star);
        self.report.add(
            Diagnostic::warning(self.span(), format!("`{number}*{power}` is {number} × 10↑{power}"))
                .label("this `*` marks a decimal exponent")
                .suggest("to multiply, put blanks around it", place, " * ")
                .suggest("to keep the exponent, give it a sign", place, "*+"),
        );
    }

    /// `#b101`, `#o77` or `#o|273`.
    pub(super) fn ascii_logical(&mut self) {
        let radix = if self.byte(1) == Some(b'b') { 2 } else { 8 };
        self.position += 2;
        self.logical_digits(radix);
    }

    /// An underlined 2 or 8, which blanks may follow.
    pub(super) fn printed_logical(&mut self, radix_digit: u8) {
        self.position += 1;
        while self.eat(UNDERLINE) || self.eat(" ") {}
        self.logical_digits(u32::from(radix_digit - b'0'));
    }

    fn logical_digits(&mut self, radix: u32) {
        let is_left_justified = self.eat_bar();
        let start = self.position;
        self.skip_plain(u8::is_ascii_digit);
        let digits = &self.text[start..self.position];
        let written = digits.len() * radix.ilog2() as usize;
        if written > LONG_LOGICAL_BITS {
            let message =
                format!("this constant has {written} bits, but a long logical has {LONG_LOGICAL_BITS}");
            return self.refuse(Diagnostic::error(self.span(), message));
        }
        let Ok(bits) = u64::from_str_radix(digits, radix) else {
            let message = match radix {
                2 => "a binary constant needs the digits 0 and 1",
                _ => "an octal constant needs digits from 0 to 7",
            };
            return self.refuse(Diagnostic::error(self.span(), message));
        };
        let long = written > LOGICAL_BITS;
        let width = if long { LONG_LOGICAL_BITS } else { LOGICAL_BITS };
        self.push(Kind::Logical(self.lexed.logicals.len() as u32));
        self.lexed.logicals.push((if is_left_justified { bits << (width - written) } else { bits }, long));
    }

    /// `opener` has just been read.
    pub(super) fn string(&mut self, opener: char) {
        let mut value = String::new();
        loop {
            let ends = |next| next == '|' || next == '\n' || closes(opener, next);
            let length = self.rest().find(ends).unwrap_or(self.rest().len());
            value.push_str(&self.rest()[..length]);
            self.position += length;
            if self.eat("'") {
                break;
            }
            if !self.eat("|") {
                return self.unclosed_string();
            }
            value.extend(self.escape());
        }
        self.push(Kind::String(self.lexed.strings.len() as u32));
        self.lexed.strings.push(value);
    }

    /// What the character after a bar stands for, in the Atlas Flexowriter's convention.
    fn escape(&mut self) -> Option<char> {
        let bar = self.position - 1;
        let letter = self.rest().chars().next().filter(|&letter| letter != '\n')?;
        self.position += letter.len_utf8();
        let meaning = ESCAPES.iter().find(|escape| escape.0 == plain(letter).to_ascii_lowercase());
        if meaning.is_none() {
            self.report.add(
                Diagnostic::error(span(bar, self.position), format!("unknown escape `|{letter}`"))
                    .note("a bar may come before a bar, a quote, or one of n s t b e z u l")
                    .suggest("for the bar itself, write it twice", span(bar, bar + 1), "||"),
            );
        }
        meaning.map(|escape| escape.1)
    }

    fn unclosed_string(&mut self) {
        let mut error = Diagnostic::error(self.span(), "this string is not closed on its line");
        if self.lexeme().contains("|'") {
            error = error.note("`|'` stands for a quote inside the string; a bar is written `||`");
        }
        self.refuse(mismatched_quote(self.lexeme(), '\'').into_iter().fold(error, Diagnostic::note));
    }
}
