//! A guess, from each line alone, at whether an input of a conversation goes on.
//!
//! It saves parsing a long input again at every line. Sound text that it calls
//! unfinished is so; of other text only the parser can tell.

use super::Symbols;
use super::lexer::lex;
use super::report::Report;
use super::token::{Keyword, Kind};

/// An input up to this many bytes is parsed at every line, so that a typist hears of a mistake at once.
const SHORT_INPUT: usize = 4096;

/// What the lines of an input have left open.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unfinished {
    /// The open brackets of every kind, innermost last, each with its tag.
    open: Vec<Option<String>>,
    /// The last symbol needs another after it.
    leads_on: bool,
    length: usize,
    /// A long input is also parsed whenever it has doubled, lest a mistake hide the rest.
    parsed_length: usize,
}

impl Unfinished {
    /// Takes the next line, and says whether the input should now be parsed.
    pub(crate) fn add_line(&mut self, line: &str) -> bool {
        let (mut symbols, mut report) = (Symbols::default(), Report::default());
        let lexed = lex(line, &mut symbols, &mut report);
        for token in lexed.tokens.iter().filter(|token| token.kind != Kind::End) {
            self.take(token.kind, &symbols);
        }
        self.length += line.len();
        let goes_on = !self.open.is_empty() || self.leads_on || lexed.is_continued;
        let is_due = self.length <= SHORT_INPUT || self.length >= 2 * self.parsed_length;
        let should_parse = is_due || !goes_on || report.has_errors();
        if should_parse {
            self.parsed_length = self.length;
        }
        should_parse
    }

    fn take(&mut self, kind: Kind, symbols: &Symbols) {
        match kind {
            Kind::Open(tag) => self.open.push(tag.map(|tag| symbols.text(tag).to_owned())),
            Kind::LeftRound | Kind::LeftSquare => self.open.push(None),
            Kind::Close(None) | Kind::RightRound | Kind::RightSquare => _ = self.open.pop(),
            Kind::Close(Some(tag)) => {
                while self.open.pop().is_some_and(|inner| inner.as_deref() != Some(symbols.text(tag))) {}
            }
            _ => {}
        }
        self.leads_on = matches!(
            kind,
            Kind::Comma | Kind::Plus | Kind::Minus | Kind::Arrow | Kind::Keyword(Keyword::And | Keyword::Or)
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_input_is_parsed_seldom_but_always_at_its_end() {
        for (first, middle, last) in [
            ("§1 § ||  §|\n", "Print['$)1', (x)]\n", "§|1\n"),
            ("Print[\n", "x\n", "]\n"),
            ("x +\n", "x +\n", "x\n"),
            ("x \\\n", "x \\\n", "x\n"),
        ] {
            let mut input = Unfinished::default();
            assert!(input.add_line(first));
            let parses = (0..20_000).filter(|_| input.add_line(middle)).count();
            assert!(parses < SHORT_INPUT / middle.len() + 10, "{parses} parses of {middle}");
            assert!(input.add_line(last));
        }
    }
}
