//! From text to tokens (sections 2, 3, 5.5 and 28). The longest symbol wins.
//!
//! The last token is always `End`, and every span lies on character boundaries.

mod constant;
mod foreign;
mod word;

use coreloom_machine::Span;
use coreloom_source::lookalikes::{is_blank, plain_symbols, plain_text, strip_symbol};
use coreloom_source::{Diagnostic, MAX_SOURCE_BYTES};

pub(crate) use self::constant::quoted;
use super::ast::Relation;
use super::report::Report;
use super::token::{Kind, Token};
use super::{Symbol, Symbols};

/// U+0332, which underlines the character before it.
const UNDERLINE: &str = "\u{332}";

#[derive(Default)]
pub(super) struct Lexed {
    pub(super) tokens: Vec<Token>,
    pub(super) numbers: Vec<f64>,
    /// The bits of each, and whether it is long.
    pub(super) logicals: Vec<(u64, bool)>,
    pub(super) strings: Vec<String>,
    /// The words that were cut into small names, in order.
    runs: Vec<Span>,
    /// The last symbol is a continuation mark.
    pub(super) is_continued: bool,
}

impl Lexed {
    /// The word that a token was cut from, which for most is the token itself.
    pub(super) fn run(&self, token: &Token) -> Span {
        if !token.is_in_run {
            return token.span;
        }
        self.runs[self.runs.partition_point(|run| run.end <= token.span.start)]
    }
}

pub(super) fn lex(text: &str, symbols: &mut Symbols, report: &mut Report) -> Lexed {
    let lexed = Lexed::default();
    let mut lexer = Lexer { text, start: 0, position: 0, after_line_end: false, lexed, symbols, report };
    // Decoding can lengthen a file threefold, so no decoded file is refused here.
    if text.len() > 3 * MAX_SOURCE_BYTES {
        lexer.refuse(Diagnostic::error(Span::default(), "the program is too long"));
    } else {
        lexer.all();
    }
    let end = lexer.lexed.tokens.last().map_or(0, |token| token.span.end);
    let span = Span::new(end, end);
    lexer.lexed.tokens.push(Token { kind: Kind::End, span, starts_line: false, is_in_run: false });
    lexer.lexed
}

struct Lexer<'a> {
    text: &'a str,
    /// Where the present token began.
    start: usize,
    position: usize,
    after_line_end: bool,
    lexed: Lexed,
    symbols: &'a mut Symbols,
    report: &'a mut Report,
}

impl<'a> Lexer<'a> {
    fn all(&mut self) {
        if self.text.starts_with("#!") {
            self.skip_line();
        }
        while let Some(byte) = self.byte(0).filter(|_| !self.report.is_full()) {
            self.start = self.position;
            self.token(byte);
        }
    }

    fn token(&mut self, first: u8) {
        match first {
            b'\n' => {
                self.position += 1;
                self.after_line_end = !self.lexed.is_continued;
            }
            b' ' | b'\t' => self.position += 1 + if self.is_underlined(0) { UNDERLINE.len() } else { 0 },
            b'a'..=b'z' | b'A'..=b'Z' if self.is_underlined(0) => self.underlined_run(),
            b'2' | b'8' if self.is_underlined(0) => self.printed_logical(first),
            b'a'..=b'z' => self.small_run(),
            b'A'..=b'Z' => self.large_name(),
            b'0'..=b'9' if !self.is_underlined(0) => self.number(),
            b'.' if self.is_plain(1, u8::is_ascii_digit) => self.number(),
            b'.' if self.byte(1) == Some(b'.') => {
                self.skip_plain(|&byte| byte == b'.');
                self.push(Kind::Dots);
            }
            b'\'' => {
                self.position += 1;
                self.string('\'');
            }
            b'#' if matches!(self.byte(1), Some(b'b' | b'o')) => self.ascii_logical(),
            _ => self.punctuation(),
        }
    }

    fn punctuation(&mut self) {
        if let Some((length, kind)) = self.operator() {
            self.position += length;
            return self.push(kind);
        }
        if self.eat("$(") {
            return self.section_bracket(Kind::Open);
        }
        if self.eat("$)") {
            return self.section_bracket(Kind::Close);
        }
        if self.eat("||") {
            return self.skip_line();
        }
        let Some((character, length)) = plain_symbols(self.rest()).next() else { return };
        self.position += length;
        match (character, printed_operator(character)) {
            (_, Some(kind)) => self.push(kind),
            ('§', _) => {
                let closes = self.eat_bar() || self.eat("\u{338}") || self.eat("\u{20D2}");
                self.section_bracket(if closes { Kind::Close } else { Kind::Open });
            }
            ('\\', _) => self.continuation(),
            ('…', _) => {
                while self.eat(".") || self.eat("…") {}
                self.push(Kind::Dots);
            }
            ('\'', _) => self.string(self.lexeme().chars().next().unwrap_or(character)),
            _ if character.is_whitespace() => {}
            _ => self.foreign(character),
        }
    }

    /// The length and kind of an operator of the ASCII spelling, in which look-alikes may stand.
    fn operator(&self) -> Option<(usize, Kind)> {
        const LONGEST: usize = 3;
        let bytes = &self.text.as_bytes()[self.position..];
        if bytes.first_chunk::<{ LONGEST + 1 }>().is_some_and(|next| next.is_ascii()) {
            return ascii_operator(bytes);
        }
        let (mut spelling, mut ends) = ([0; LONGEST], [0; LONGEST]);
        for (index, (character, end)) in plain_symbols(self.rest()).take(LONGEST).enumerate() {
            (spelling[index], ends[index]) = (u8::try_from(character).unwrap_or(0), end);
        }
        ascii_operator(&spelling).map(|(count, kind)| (ends[count - 1], kind))
    }

    /// A tag is letters, digits and dots, then primes, and touches its bracket (section 5.5).
    fn section_bracket(&mut self, kind: fn(Option<Symbol>) -> Kind) {
        let start = self.position;
        self.skip_plain(|&byte| byte.is_ascii_alphanumeric() || byte == b'.');
        let tag = (self.position > start).then(|| {
            self.skip_primes();
            self.symbols.intern(&plain_text(&self.text[start..self.position]))
        });
        self.push(kind(tag));
    }

    /// The mark has just been read (section 5.2).
    fn continuation(&mut self) {
        let after =
            self.rest().trim_start_matches(|next: char| is_blank(next) || next == '\r' || next == '\u{332}');
        if after.is_empty() || after.starts_with('\n') || strip_symbol(after, "||").is_some() {
            self.lexed.is_continued = true;
        } else {
            self.refuse(Diagnostic::error(
                self.span(),
                "a continuation mark must be the last symbol on its line",
            ));
        }
    }

    fn push(&mut self, kind: Kind) {
        self.push_token(kind, false);
    }

    fn push_token(&mut self, kind: Kind, is_in_run: bool) {
        self.lexed.tokens.push(Token {
            kind,
            span: self.span(),
            starts_line: self.after_line_end,
            is_in_run,
        });
        self.after_line_end = false;
        self.lexed.is_continued = false;
    }

    fn refuse(&mut self, diagnostic: Diagnostic) {
        self.report.add(diagnostic);
        self.push(Kind::Error);
    }

    fn span(&self) -> Span {
        span(self.start, self.position)
    }

    fn lexeme(&self) -> &'a str {
        &self.text[self.start..self.position]
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn byte(&self, ahead: usize) -> Option<u8> {
        self.text.as_bytes().get(self.position + ahead).copied()
    }

    /// Whether the one-byte character `ahead` of the position is underlined.
    fn is_underlined(&self, ahead: usize) -> bool {
        UNDERLINE.bytes().zip(ahead + 1..).all(|(byte, ahead)| self.byte(ahead) == Some(byte))
    }

    /// Whether the character `ahead` of the position is of a class, and not underlined.
    fn is_plain(&self, ahead: usize, class: impl Fn(&u8) -> bool) -> bool {
        self.byte(ahead).is_some_and(|byte| class(&byte)) && !self.is_underlined(ahead)
    }

    fn skip_plain(&mut self, class: impl Fn(&u8) -> bool) {
        while self.is_plain(0, &class) {
            self.position += 1;
        }
    }

    fn skip_primes(&mut self) {
        while self.eat("'") {}
    }

    fn skip_line(&mut self) {
        self.position += self.rest().find('\n').unwrap_or(self.rest().len());
    }

    #[inline]
    fn eat(&mut self, expected: &str) -> bool {
        // Most tries fail, and these bytes stand only for themselves.
        if matches!(self.byte(0), Some(next @ (b' '..=b'~' | b'\n')) if next != expected.as_bytes()[0]) {
            return false;
        }
        let after = strip_symbol(self.rest(), expected);
        after.inspect(|after| self.position = self.text.len() - after.len()).is_some()
    }

    /// Takes a bar that does not begin a comment.
    fn eat_bar(&mut self) -> bool {
        strip_symbol(self.rest(), "||").is_none() && self.eat("|")
    }
}

fn span(start: usize, end: usize) -> Span {
    Span::new(start as u32, end as u32)
}

fn ascii_operator(bytes: &[u8]) -> Option<(usize, Kind)> {
    Some(match bytes {
        [b'<', b'=', b'>', ..] => (3, Kind::Concatenate),
        [b'~', b'=', b'=', ..] => (3, Kind::NotEquivalent),
        [b':', b'=', ..] => (2, Kind::Becomes),
        [b'=', b'=', ..] => (2, Kind::Equivalent),
        [b'~', b'~', ..] => (2, Kind::Shares),
        [b'-', b'>', ..] => (2, Kind::Arrow),
        [b'*', b'*', ..] => (2, Kind::Power),
        [b'/', b'\\', ..] => (2, Kind::And),
        [b'\\', b'/', ..] => (2, Kind::Or),
        [b'~', b'=', ..] => (2, Kind::Relation(Relation::NotEqual)),
        [b'<', b'=', ..] => (2, Kind::Relation(Relation::LessOrEqual)),
        [b'>', b'=', ..] => (2, Kind::Relation(Relation::GreaterOrEqual)),
        [b'<', b'<', ..] => (2, Kind::Relation(Relation::MuchLess)),
        [b'>', b'>', ..] => (2, Kind::Relation(Relation::MuchGreater)),
        [b'<', ..] => (1, Kind::Relation(Relation::Less)),
        [b'>', ..] => (1, Kind::Relation(Relation::Greater)),
        [b'=', ..] => (1, Kind::EQUAL),
        [b'(', ..] => (1, Kind::LeftRound),
        [b')', ..] => (1, Kind::RightRound),
        [b'[', ..] => (1, Kind::LeftSquare),
        [b']', ..] => (1, Kind::RightSquare),
        [b',', ..] => (1, Kind::Comma),
        [b';', ..] => (1, Kind::Semicolon),
        [b':', ..] => (1, Kind::Colon),
        [b'+', ..] => (1, Kind::Plus),
        [b'-', ..] => (1, Kind::Minus),
        [b'*', ..] => (1, Kind::Times),
        [b'/', ..] => (1, Kind::Divide),
        [b'^', ..] => (1, Kind::Power),
        [b'~', ..] => (1, Kind::Not),
        _ => return None,
    })
}

fn printed_operator(character: char) -> Option<Kind> {
    Some(match character {
        '×' => Kind::Times,
        '↑' => Kind::Power,
        '∧' => Kind::And,
        '∨' => Kind::Or,
        '≡' => Kind::Equivalent,
        '≢' => Kind::NotEquivalent,
        '≃' => Kind::Shares,
        '→' => Kind::Arrow,
        '≠' => Kind::Relation(Relation::NotEqual),
        '≤' => Kind::Relation(Relation::LessOrEqual),
        '≥' => Kind::Relation(Relation::GreaterOrEqual),
        _ => return None,
    })
}
