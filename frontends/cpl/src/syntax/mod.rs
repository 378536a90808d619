//! From CPL text to a syntax tree. Nothing here knows what a name means.
//!
//! Any text gives a tree, in time linear in its length. Where the text is
//! faulty the tree holds an `Error` node, and an error has been reported.

pub mod ast;
mod lexer;
mod parser;
mod report;
mod symbol;
#[cfg(test)]
mod tests;
mod token;
mod unfinished;

use bumpalo::Bump;
use coreloom_source::Diagnostic;

use ast::{Expr, Section};
pub(crate) use lexer::quoted;
pub use parser::MAX_NESTING;
use parser::Parser;
pub use symbol::{Symbol, Symbols};
pub(crate) use token::KEYWORDS;
use token::Keyword;
pub(crate) use unfinished::Unfinished;

/// A tree, and what there is to say about its text.
#[derive(Debug)]
pub struct Parsed<T> {
    /// Fit to run only if there are no errors.
    pub tree: T,
    /// Errors and warnings, in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    /// How many tokens the text has.
    pub tokens: usize,
}

impl<T> Parsed<T> {
    /// Whether the text is refused.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

/// A piece of a conversation.
#[derive(Debug)]
pub enum Entry<'t> {
    /// Sound so far, but unfinished: add another line and parse it all again.
    /// If there is no more input, [`parse_program`] says what is missing.
    Incomplete,
    /// A bare expression. A lone `R[…]` is one, even if it proves to call a routine.
    Expression(Parsed<Expr<'t>>),
    /// Definitions and commands.
    Program(Parsed<Section<'t>>),
}

/// Parses a whole program (section 29).
pub fn parse_program<'t>(text: &str, symbols: &mut Symbols, arena: &'t Bump) -> Parsed<Section<'t>> {
    Parser::run(text, symbols, arena, Parser::program).parsed
}

/// Parses a text that is one expression and nothing else.
pub fn parse_expression<'t>(text: &str, symbols: &mut Symbols, arena: &'t Bump) -> Parsed<Expr<'t>> {
    Parser::run(text, symbols, arena, Parser::lone_expression).parsed
}

/// Parses what has been typed since the last prompt of a conversation.
pub fn parse_entry<'t>(text: &str, symbols: &mut Symbols, arena: &'t Bump) -> Entry<'t> {
    let program = Parser::run(text, symbols, arena, Parser::program);
    if program.wants_more {
        return Entry::Incomplete;
    }
    let expression = Parser::run(text, symbols, arena, Parser::lone_expression);
    // Of the programs, only a call, or several on separate lines, reads as an expression too.
    let is_one_item = program.parsed.tree.items.len() == 1;
    if !program.parsed.has_errors() && (!is_one_item || expression.parsed.has_errors()) {
        Entry::Program(program.parsed)
    } else if expression.wants_more {
        Entry::Incomplete
    } else if expression.parsed.has_errors() {
        Entry::Program(program.parsed)
    } else {
        Entry::Expression(expression.parsed)
    }
}

/// The basic symbol that a large name such as `TRUE` spells in the wrong case.
pub fn basic_symbol_like(name: &str) -> Option<&'static str> {
    Keyword::in_any_case(name).map(Keyword::text)
}
