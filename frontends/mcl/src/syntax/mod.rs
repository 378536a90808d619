//! The second stage: from an expanded command to its tree.

pub mod ast;
mod commands;
mod expressions;

use coreloom_machine::Span;
use coreloom_source::lookalikes::{describe, mismatched_quote, plain, strip_symbol};
use coreloom_source::with_stack;

use self::ast::Command;
use crate::reader::Piece;

/// How deeply groups and expressions may nest. It bounds the recursion of compiling and dropping a tree.
const MAX_NESTING: usize = 2_500;

/// What is wrong with a command, and the piece where that shows.
#[derive(Debug)]
pub struct SyntaxError {
    pub message: String,
    pub line: u32,
    pub span: Span,
}

type Result<T> = std::result::Result<T, SyntaxError>;

/// Parses one command, which has at least one piece.
pub fn parse(pieces: &[Piece]) -> Result<Command> {
    let mut parser = Parser::new(pieces);
    let command = parser.command()?;
    if !parser.at_end() {
        return Err(parser.expected("the end of the command"));
    }
    if parser.index + 1 < pieces.len() {
        return Err(parser.error("a word has a `(` that is not closed; put it in quotes".into()));
    }
    Ok(command)
}

/// Parses an expression alone.
pub fn parse_expression(piece: &Piece) -> Result<ast::Expression> {
    let mut parser = Parser::new(std::slice::from_ref(piece));
    let expression = parser.expression()?;
    if parser.at_end() { Ok(expression) } else { Err(parser.expected("an operator")) }
}

/// The name that starts a text, which is empty if none does.
pub fn name_at(text: &str) -> &str {
    let rest =
        text.trim_start_matches(|character: char| character.is_ascii_alphanumeric() || character == '_');
    if text.starts_with(|first: char| first.is_ascii_alphabetic()) {
        &text[..text.len() - rest.len()]
    } else {
        ""
    }
}

/// The unsigned numeric constant that starts a text, which is empty if none does.
pub fn number_at(text: &str) -> &str {
    fn after_digits(text: &str) -> &str {
        text.trim_start_matches(|character: char| character.is_ascii_digit())
    }
    let mut rest = after_digits(text);
    if let Some(after_point) =
        rest.strip_prefix('.').map(after_digits).filter(|after| text.len() - after.len() > 1)
    {
        let exponent = after_point
            .strip_prefix('e')
            .map(|signed| signed.strip_prefix(|sign| matches!(plain(sign), '+' | '-')).unwrap_or(signed));
        rest = exponent
            .filter(|digits| after_digits(digits).len() < digits.len())
            .map_or(after_point, after_digits);
    }
    &text[..text.len() - rest.len()]
}

/// The string whose opening quote starts a text, and what follows its closing one.
pub fn quoted(text: &str) -> Option<(String, &str)> {
    let (mut body, mut rest) = (String::new(), text.strip_prefix('"')?);
    loop {
        let (part, after) = rest.split_once('"')?;
        body += part;
        let Some(more) = after.strip_prefix('"') else { return Some((body, after)) };
        body.push('"');
        rest = more;
    }
}

/// A string as it is written between quotes.
pub fn doubled(text: &str) -> String {
    text.replace('"', "\"\"")
}

/// Whether a name is that of a constant, and so of no variable.
fn is_constant(name: &str) -> bool {
    matches!(name, "true" | "false" | "null")
}

struct Parser<'a> {
    pieces: &'a [Piece],
    index: usize,
    /// What is left of the present piece.
    rest: &'a str,
    depth: usize,
    /// How many bracketed groups are open.
    groups: usize,
}

impl<'a> Parser<'a> {
    fn new(pieces: &'a [Piece]) -> Self {
        Self { pieces, index: 0, rest: &pieces[0].text, depth: 0, groups: 0 }
    }

    fn skip_blanks(&mut self) -> &'a str {
        self.rest = self.rest.trim_start_matches([' ', '\t']);
        self.rest
    }

    fn at_end(&mut self) -> bool {
        self.skip_blanks().is_empty()
    }

    fn eat(&mut self, symbol: &str) -> bool {
        strip_symbol(self.skip_blanks(), symbol).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, symbol: &str) -> Result<()> {
        let is_whole = name_at(symbol).is_empty() || name_at(self.skip_blanks()) == symbol;
        if is_whole && self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn name(&mut self) -> Result<&'a str> {
        match name_at(self.skip_blanks()).len() {
            0 => Err(self.expected("a name")),
            length => Ok(self.take(length)),
        }
    }

    fn string(&mut self) -> Result<String> {
        let (body, rest) = quoted(self.rest).ok_or_else(|| {
            let hint = mismatched_quote(self.rest, '"').map(|hint| format!("; {hint}"));
            self.error(format!("a string has no closing quote{}", hint.unwrap_or_default()))
        })?;
        self.rest = rest;
        Ok(body)
    }

    fn error(&self, message: String) -> SyntaxError {
        let Piece { line, span, .. } = self.pieces[self.index];
        SyntaxError { message, line, span }
    }

    fn expected(&self, wanted: &str) -> SyntaxError {
        let strange = self.rest.chars().next().filter(|first| !first.is_ascii_graphic() && *first != ' ');
        self.error(match self.rest.split_whitespace().next() {
            _ if let Some(strange) = strange => format!("expected {wanted}, found {}", describe(strange)),
            Some(found) => format!("expected {wanted}, found `{found:.30}`"),
            None => format!("expected {wanted}, found the end of the command"),
        })
    }

    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            return Err(self.error(format!("the command is nested more than {MAX_NESTING} deep")));
        }
        self.depth += 1;
        let parsed = with_stack(|| rule(self));
        self.depth -= 1;
        parsed
    }

    /// One or more expressions, parted by commas.
    fn list(&mut self) -> Result<Vec<ast::Expression>> {
        let mut list = vec![self.expression()?];
        while self.eat(",") {
            list.push(self.expression()?);
        }
        Ok(list)
    }
}
