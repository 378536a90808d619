//! Sequences of definitions and commands, section brackets (section 5.5), and
//! finding the next item after an error.

use std::mem;

use coreloom_source::Diagnostic;

use super::{Parse, Parser, Reported};
use crate::syntax::Symbol;
use crate::syntax::ast::{Command, CommandKind, Definition, Item, Name, Section};
use crate::syntax::token::{Keyword, Kind, Token};

impl<'t> Parser<'_, 't> {
    pub(in crate::syntax) fn program(&mut self) -> Section<'t> {
        let start = self.span();
        Section { items: self.items(), span: self.since(start) }
    }

    pub(super) fn section(&mut self) -> Parse<Section<'t>> {
        let start = self.span();
        let items = self.in_section_brackets(|parser| Ok(parser.items()))?;
        Ok(Section { items, span: self.since(start) })
    }

    pub(super) fn in_section_brackets<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let Kind::Open(tag) = self.kind() else { return Err(self.expected("`§` or `$(`")) };
        let opener = self.advance();
        self.open_tags.push(tag);
        let inside = self.with_line_ends(true, rule);
        self.open_tags.pop();
        let inside = inside?;
        match self.kind() {
            Kind::Close(closing) if closing.is_none() || closing == tag => _ = self.advance(),
            // It closes this section on the way to its own.
            Kind::Close(closing) if self.open_tags.contains(&closing) => {}
            Kind::End => {
                let error = Diagnostic::error(opener, "this section is never closed");
                self.refuse_token(error.help("close it with `§|` or `$)`"));
            }
            _ => return Err(self.expected("`§|` or `$)`")),
        }
        Ok(inside)
    }

    /// Reads up to the end of the text, or to a bracket that closes an open section.
    fn items(&mut self) -> &'t [Item<'t>] {
        let outer_start = self.item_start;
        let mut items = Vec::new();
        loop {
            self.item_start = self.position;
            match self.kind() {
                Kind::Semicolon => _ = self.advance(),
                Kind::End => break,
                Kind::Close(None) if !self.open_tags.is_empty() => break,
                Kind::Close(tag @ Some(_)) if self.open_tags.iter().rev().any(|&open| open == tag) => break,
                Kind::Close(tag) => {
                    // Giving up moves the position to the end, which must stay the end.
                    let closer = self.position;
                    self.unmatched_closer(tag);
                    if !self.open_tags.is_empty() {
                        // Taking it for this section's closer saves a second error.
                        self.lexed.tokens[closer].kind = Kind::Close(None);
                        break;
                    }
                    self.advance();
                }
                _ => items.push(self.item().unwrap_or_else(|Reported| self.recover())),
            }
        }
        self.item_start = outer_start;
        self.keep_all(&items)
    }

    fn unmatched_closer(&mut self, tag: Option<Symbol>) {
        let message = match tag {
            Some(tag) => format!("no open section has the tag `{}`", self.symbols.text(tag)),
            None => "there is no open section to close".to_owned(),
        };
        let mut error = Diagnostic::error(self.span(), message);
        if let Some(Some(innermost)) = self.open_tags.last() {
            error =
                error.note(format!("the innermost section has the tag `{}`", self.symbols.text(*innermost)));
        }
        self.refuse(error);
    }

    fn item(&mut self) -> Parse<Item<'t>> {
        let item = if self.eat(Keyword::Let) || self.at(Keyword::Routine) {
            Item::Definition(self.definition()?)
        } else {
            Item::Command(self.command()?)
        };
        let is_ended = matches!(self.kind(), Kind::Semicolon | Kind::Close(_) | Kind::End | Kind::Error)
            || self.previous().kind == Kind::Colon
            || self.at_new_item();
        if is_ended && (self.token().starts_line || !self.at(Kind::Error)) {
            Ok(item)
        } else {
            Err(self.unended(&item))
        }
    }

    /// Whether the present token starts a line, and can begin a command or definition.
    pub(super) fn at_new_item(&self) -> bool {
        self.token().starts_line && self.at_item()
    }

    pub(super) fn at_item(&self) -> bool {
        use Keyword::*;
        match self.kind() {
            Kind::Name(_) | Kind::LeftRound | Kind::Open(_) => true,
            Kind::Keyword(Result) => self.next_kind() != Of.into(),
            Kind::Keyword(Let | Routine | If | Unless | Test | While | Until | For) => true,
            Kind::Keyword(Go | Goto | Break | Return | Finish) => true,
            _ => false,
        }
    }

    /// Skips the rest of a faulty item, and gives a node to stand for it.
    ///
    /// The item is read again from its start, to learn which sections it has left open.
    #[cold]
    fn recover(&mut self) -> Item<'t> {
        let start = self.item_start;
        if !self.has_given_up {
            let fault = mem::replace(&mut self.position, start).max(start + 1);
            let mut open = Vec::new();
            while !self.at(Kind::End) && (self.position < fault || !self.at_boundary(&open)) {
                match self.kind() {
                    Kind::Open(tag) => open.push(tag),
                    Kind::Close(None) => _ = open.pop(),
                    Kind::Close(tag) => while open.pop().is_some_and(|inner| inner != tag) {},
                    _ => {}
                }
                self.advance();
            }
        }
        let span = self.since(self.lexed.tokens[start].span);
        match self.after_defining_word(start) {
            Some(head) => Item::Definition(Definition::Error(self.keep_all(&self.leading_names(head)))),
            None => Item::Command(Command { kind: CommandKind::Error, span }),
        }
    }

    /// Whether skipping may stop here, given the sections it has entered.
    fn at_boundary(&self, open: &[Option<Symbol>]) -> bool {
        let leads_on = matches!(self.previous().kind, Kind::Comma | Kind::Arrow | Kind::Keyword(Keyword::Of));
        match self.kind() {
            Kind::Close(tag @ Some(_)) => !open.iter().rev().any(|&inner| inner == tag),
            _ if !open.is_empty() => false,
            Kind::Semicolon | Kind::Close(None) => true,
            // A section on a new line is usually the body of the faulty item.
            Kind::Open(_) => false,
            _ => self.at_new_item() && !leads_on,
        }
    }

    /// The names at the head of a faulty definition, from token `start` on.
    fn leading_names(&self, start: usize) -> Vec<Name> {
        let head = self.lexed.tokens[..self.position].iter().skip(start).take_while(|token| {
            matches!(token.kind, Kind::Name(_) | Kind::Comma | Kind::Keyword(Keyword::Rec | Keyword::Routine))
        });
        let name = |token: &Token| match token.kind {
            Kind::Name(symbol) => Some(Name { symbol, span: token.span, run: self.lexed.run(token) }),
            _ => None,
        };
        head.filter_map(name).collect()
    }
}
