//! Recursive descent over the tokens.
//!
//! A rule that fails has reported why, and its failure passes up to the nearest
//! section, which skips to its next item. Every cycle of recursion goes through
//! [`Parser::nested`].

mod command;
mod definition;
mod expression;
mod section;
mod traps;
mod types;

use std::mem;

use bumpalo::Bump;
use coreloom_machine::Span;
use coreloom_source::{Diagnostic, with_stack};

use super::ast::{Expr, ExprKind, Name};
use super::lexer::{Lexed, lex};
use super::report::Report;
use super::token::{Keyword, Kind, Token};
use super::{Parsed, Symbol, Symbols};
use crate::wording::counted;

/// How deeply expressions, commands and definitions, counted together, may lie
/// inside one another. It allows 1,000 levels of any construct, and keeps the
/// stack that the passes need to some tens of megabytes.
pub const MAX_NESTING: usize = 10_000;

/// A failure that has been reported.
struct Reported;

type Parse<T> = Result<T, Reported>;

/// A list that grows in the tree's arena. Most have one member, and so never move.
type List<'t, T> = bumpalo::collections::Vec<'t, T>;

pub(super) struct Outcome<T> {
    pub(super) parsed: Parsed<T>,
    /// Nothing is wrong but that the text ends too soon.
    pub(super) wants_more: bool,
}

pub(super) struct Parser<'a, 't> {
    text: &'a str,
    symbols: &'a Symbols,
    arena: &'t Bump,
    lexed: Lexed,
    position: usize,
    /// Where the innermost command or definition of a sequence began.
    item_start: usize,
    /// Where the innermost argument began.
    argument_start: Option<usize>,
    /// The tags of the open sections, innermost last.
    open_tags: Vec<Option<Symbol>>,
    /// Whether a line end here could complete a command or definition.
    line_ends_count: bool,
    depth: usize,
    report: Report,
    /// One complaint about a token is enough.
    last_refused: Option<usize>,
    /// The rest of the text has been skipped, so that nothing more is worth saying.
    has_given_up: bool,
    wants_more: bool,
}

impl<'a, 't> Parser<'a, 't> {
    pub(super) fn run<T>(
        text: &'a str,
        symbols: &'a mut Symbols,
        arena: &'t Bump,
        rule: fn(&mut Self) -> T,
    ) -> Outcome<T> {
        let mut report = Report::default();
        let lexed = lex(text, symbols, &mut report);
        let mut parser = Self {
            text,
            symbols,
            arena,
            wants_more: lexed.is_continued && !report.has_errors(),
            lexed,
            position: 0,
            item_start: 0,
            argument_start: None,
            open_tags: Vec::new(),
            line_ends_count: true,
            depth: 0,
            report,
            last_refused: None,
            has_given_up: false,
        };
        let tree = rule(&mut parser);
        let (diagnostics, tokens) = (parser.report.into_sorted(), parser.lexed.tokens.len());
        Outcome { parsed: Parsed { tree, diagnostics, tokens }, wants_more: parser.wants_more }
    }

    pub(super) fn lone_expression(&mut self) -> Expr<'t> {
        let whole = self.expression().and_then(|expression| {
            self.expect(Kind::End, "the end of the expression")?;
            Ok(expression)
        });
        whole.unwrap_or_else(|Reported| self.expr(ExprKind::Error, self.lexed.tokens[0].span))
    }

    /// Puts a node in the tree's arena, which drops nothing.
    fn keep<T: Copy>(&self, node: T) -> &'t T {
        self.arena.alloc(node)
    }

    fn keep_all<T: Copy>(&self, nodes: &[T]) -> &'t [T] {
        self.arena.alloc_slice_copy(nodes)
    }

    fn new_list<T: Copy>(&self) -> List<'t, T> {
        List::new_in(self.arena)
    }

    fn token(&self) -> &Token {
        &self.lexed.tokens[self.position]
    }

    fn kind(&self) -> Kind {
        self.token().kind
    }

    fn span(&self) -> Span {
        self.token().span
    }

    /// The word that the present token was cut from.
    fn word(&self) -> Span {
        self.lexed.run(self.token())
    }

    fn next_kind(&self) -> Kind {
        self.lexed.tokens.get(self.position + 1).map_or(Kind::End, |token| token.kind)
    }

    fn previous(&self) -> &Token {
        &self.lexed.tokens[self.position.saturating_sub(1)]
    }

    /// From `start` to the end of the last token taken.
    fn since(&self, start: Span) -> Span {
        Span::new(start.start, self.previous().span.end.max(start.start))
    }

    fn source(&self, span: Span) -> &'a str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// Takes the present token, unless it is the last, and gives its span.
    fn advance(&mut self) -> Span {
        let span = self.span();
        self.position = (self.position + 1).min(self.lexed.tokens.len() - 1);
        span
    }

    #[inline]
    fn at(&self, kind: impl Into<Kind>) -> bool {
        self.kind() == kind.into()
    }

    #[inline]
    fn eat(&mut self, kind: impl Into<Kind>) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, kind: impl Into<Kind>, wanted: &str) -> Parse<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    /// Takes the bracket that matches the one at `opener`.
    fn close_bracket(&mut self, closer: Kind, wanted: &str, opener: Span) -> Parse<()> {
        if self.eat(closer) {
            return Ok(());
        }
        let mut error = self.mismatch(wanted).secondary(opener, "this bracket is still open");
        if self.at(Keyword::Where) {
            error = error.help("in an expression, `where` needs round brackets of its own: `(E where D)`");
        }
        Err(self.refuse_token(error))
    }

    /// A name that is being defined, and so cannot be part of a product.
    fn name(&mut self) -> Parse<Name> {
        match self.kind() {
            Kind::Name(symbol) if !self.token().is_in_run => {
                let span = self.advance();
                Ok(Name { symbol, span, run: span })
            }
            _ => Err(self.not_a_name()),
        }
    }

    /// One or more of something, with commas between.
    fn list<T: Copy>(&mut self, mut element: impl FnMut(&mut Self) -> Parse<T>) -> Parse<&'t mut [T]> {
        let mut elements = self.new_list();
        elements.push(element(self)?);
        while self.eat(Kind::Comma) {
            elements.push(element(self)?);
        }
        Ok(elements.into_bump_slice_mut())
    }

    /// Pairs the two sides of an assignment or definition, which must be equally long.
    fn pair<T: Copy>(&mut self, left: &[T], left_span: Span, noun: &str) -> Parse<&'t [(T, Expr<'t>)]> {
        let start = self.span();
        let (mut pairs, mut values) = (List::with_capacity_in(left.len(), self.arena), 0);
        while values == 0 || self.eat(Kind::Comma) {
            let value = self.expression()?;
            pairs.extend(left.get(values).map(|&member| (member, value)));
            values += 1;
        }
        if left.len() != values {
            let (wanted, given) = (counted(left.len(), noun), counted(values, "value"));
            let error = Diagnostic::error(left_span, format!("{wanted} but {given}"));
            return Err(self.refuse(error.label(wanted).secondary(self.since(start), given)));
        }
        Ok(pairs.into_bump_slice())
    }

    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let depth = self.depth;
        self.deepen()?;
        let result = with_stack(|| rule(self));
        self.depth = depth;
        result
    }

    /// Counts one more level, until the enclosing [`nested`](Self::nested) ends.
    fn deepen(&mut self) -> Parse<()> {
        self.depth += 1;
        if self.depth <= MAX_NESTING {
            return Ok(());
        }
        let error = Diagnostic::error(self.span(), "the program is nested too deeply");
        self.refuse(
            error.note(format!("the limit is {MAX_NESTING} levels of expressions, commands and definitions")),
        );
        self.give_up();
        Err(Reported)
    }

    fn with_line_ends<T>(&mut self, count: bool, rule: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.line_ends_count, count);
        let result = rule(self);
        self.line_ends_count = outer;
        result
    }

    fn give_up(&mut self) {
        self.has_given_up = true;
        self.position = self.lexed.tokens.len() - 1;
    }

    #[cold]
    fn expected(&mut self, wanted: &str) -> Reported {
        self.refuse_token(self.mismatch(wanted))
    }

    fn mismatch(&self, wanted: &str) -> Diagnostic {
        let found = match self.kind() {
            Kind::End => "the end of the text".to_owned(),
            Kind::String(_) => "a string".to_owned(),
            _ => format!("`{}`", self.source(self.word())),
        };
        Diagnostic::error(self.span(), format!("expected {wanted}, found {found}"))
    }

    /// Reports that the present token cannot stand here, or the trap that led to it.
    #[cold]
    fn refuse_token(&mut self, error: Diagnostic) -> Reported {
        if self.at(Kind::Error) || self.last_refused.replace(self.position) == Some(self.position) {
            return Reported;
        }
        self.wants_more |= self.at(Kind::End) && !self.report.has_errors();
        self.refuse(self.explain(error))
    }

    #[cold]
    fn refuse(&mut self, error: Diagnostic) -> Reported {
        if !self.has_given_up {
            self.report.add(error);
        }
        if self.report.is_full() {
            self.give_up();
        }
        Reported
    }
}
