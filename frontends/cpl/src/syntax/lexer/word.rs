//! Names and basic symbols (sections 2 and 3).

use coreloom_source::lookalikes::plain_text;
use coreloom_source::{Diagnostic, did_you_mean};

use super::{Lexer, UNDERLINE, span};
use crate::syntax::Symbol;
use crate::syntax::token::{Keyword, Kind};

impl Lexer<'_> {
    /// A run of lower-case letters is a basic symbol, or else one name for each letter.
    pub(super) fn small_run(&mut self) {
        self.skip_plain(u8::is_ascii_lowercase);
        if let Some(keyword) = Keyword::from_text(self.lexeme()) {
            return self.push(keyword.into());
        }
        let letters = self.start..self.position;
        self.skip_primes();
        let (is_in_run, end) = (letters.len() > 1, self.position);
        if is_in_run {
            self.lexed.runs.push(self.span());
        }
        for letter in letters.clone() {
            self.start = letter;
            self.position = if letter + 1 == letters.end { end } else { letter + 1 };
            let symbol = self.symbol();
            self.push_token(Kind::Name(symbol), is_in_run);
        }
    }

    pub(super) fn large_name(&mut self) {
        loop {
            self.skip_plain(u8::is_ascii_alphanumeric);
            if self.byte(0) == Some(b'.') && self.is_plain(1, u8::is_ascii_alphanumeric) {
                self.position += 1;
            } else if !self.eat("'") {
                break;
            }
        }
        let kind = match self.lexeme() {
            "Boolean" => Keyword::Boolean.into(),
            _ => Kind::Name(self.symbol()),
        };
        self.push(kind);
    }

    /// The name that has just been read, whose primes may be look-alikes.
    fn symbol(&mut self) -> Symbol {
        let name = self.lexeme();
        if name.is_ascii() { self.symbols.intern(name) } else { self.symbols.intern(&plain_text(name)) }
    }

    /// Underlined letters in any case, among which underlined blanks are ignored.
    ///
    /// Taking the longest basic symbol each time is enough: what is left of
    /// `double` after `do` begins none, and `goto` means `go to`.
    pub(super) fn underlined_run(&mut self) {
        const WIDTH: usize = 1 + UNDERLINE.len();
        let (mut letters, mut offsets) = (String::new(), Vec::new());
        while let Some(byte) = self.byte(0).filter(|&byte| byte == b' ' || byte.is_ascii_alphabetic()) {
            if !self.is_underlined(0) {
                break;
            }
            if byte != b' ' {
                letters.push(char::from(byte.to_ascii_lowercase()));
                offsets.push(self.position);
            }
            self.position += WIDTH;
        }
        let mut done = 0;
        while done < letters.len() {
            let rest = &letters[done..];
            let keyword = longest_keyword(rest);
            let length = keyword.map_or(rest.len(), |keyword| keyword.text().len());
            (self.start, self.position) = (offsets[done], offsets[done + length - 1] + WIDTH);
            done += length;
            match keyword {
                Some(keyword) => self.push(keyword.into()),
                None if matches!(rest, "c" | "e") => self.continuation(),
                None => self.unknown_basic_symbol(&letters, offsets[0]),
            }
        }
    }

    fn unknown_basic_symbol(&mut self, word: &str, start: usize) {
        let place = span(start, self.position);
        let error = Diagnostic::error(place, format!("the underlined word `{word}` is not a basic symbol"));
        self.refuse(match did_you_mean(word, Keyword::ALL.iter().map(|keyword| keyword.text())) {
            Some(meant) => error.help(format!("did you mean `{meant}`?")),
            None => error.note("names are not underlined"),
        });
    }
}

fn longest_keyword(letters: &str) -> Option<Keyword> {
    let prefixes = Keyword::ALL.iter().copied().filter(|keyword| letters.starts_with(keyword.text()));
    prefixes.max_by_key(|keyword| keyword.text().len())
}
