//! Commands (sections 5, 10, 13, 20.3, 22 and 29).

use coreloom_source::Diagnostic;

use super::{Parse, Parser};
use crate::syntax::ast::{Command, CommandKind, Condition, Expr, ExprKind, For, ForValues};
use crate::syntax::token::{Keyword, Kind};

impl<'t> Parser<'_, 't> {
    /// The innermost call sees a `where` or `repeat` first, so these take the shortest command.
    pub(super) fn command(&mut self) -> Parse<Command<'t>> {
        self.nested(|parser| {
            let start = parser.span();
            let mut kind = parser.basic_command()?;
            loop {
                let command = Command { kind, span: parser.since(start) };
                kind = match parser.kind() {
                    Kind::Keyword(Keyword::Where) => {
                        CommandKind::Where(parser.keep(command), parser.where_clauses()?)
                    }
                    Kind::Keyword(Keyword::Repeat) => {
                        CommandKind::Repeat(parser.keep(command), parser.repetition()?)
                    }
                    _ => return Ok(command),
                };
            }
        })
    }

    fn basic_command(&mut self) -> Parse<CommandKind<'t>> {
        match self.kind() {
            Kind::Name(_) if self.next_kind() == Kind::Colon => self.labelled(),
            Kind::Name(_) | Kind::LeftRound => self.assignment_or_call(),
            Kind::Keyword(Keyword::Result) if self.next_kind() == Keyword::Of.into() => {
                self.assignment_or_call()
            }
            Kind::Open(_) => self.section().map(CommandKind::Section),
            Kind::Keyword(keyword) if self.at_item() && !self.at_definition() => {
                self.advance();
                self.keyword_command(keyword)
            }
            _ => Err(self.expected("a command")),
        }
    }

    fn at_definition(&self) -> bool {
        self.at(Keyword::Let) || self.at(Keyword::Routine)
    }

    /// The rest of a command, after the basic symbol that begins it.
    fn keyword_command(&mut self, keyword: Keyword) -> Parse<CommandKind<'t>> {
        Ok(match keyword {
            Keyword::If | Keyword::Unless | Keyword::While | Keyword::Until => {
                let (test, body) = self.guarded()?;
                let wanted = matches!(keyword, Keyword::If | Keyword::While);
                let condition = self.keep(Condition { test, wanted });
                match keyword {
                    Keyword::If | Keyword::Unless => CommandKind::If(condition, self.keep(body)),
                    _ => CommandKind::While(condition, self.keep(body)),
                }
            }
            Keyword::Test => self.test()?,
            Keyword::For => self.for_command()?,
            Keyword::Go => {
                self.expect(Keyword::To, "`to`")?;
                CommandKind::Goto(self.kept_expression()?)
            }
            Keyword::Goto => CommandKind::Goto(self.kept_expression()?),
            Keyword::Result => {
                self.expect(Keyword::Is, "`is` or `of`")?;
                CommandKind::ResultIs(self.kept_expression()?)
            }
            Keyword::Break => CommandKind::Break,
            Keyword::Return => CommandKind::Return,
            _ => CommandKind::Finish,
        })
    }

    fn labelled(&mut self) -> Parse<CommandKind<'t>> {
        let mut labels = Vec::new();
        while matches!(self.kind(), Kind::Name(_)) && self.next_kind() == Kind::Colon {
            labels.push(self.name()?);
            self.advance();
        }
        let is_empty =
            matches!(self.kind(), Kind::Semicolon | Kind::Close(_) | Kind::End) || self.at_definition();
        let command = match is_empty {
            true => Command { kind: CommandKind::Empty, span: self.previous().span },
            false => self.command()?,
        };
        Ok(CommandKind::Labelled(self.keep_all(&labels), self.keep(command)))
    }

    fn assignment_or_call(&mut self) -> Parse<CommandKind<'t>> {
        let start = self.span();
        let left = &*self.list(Self::expression)?;
        let left_span = self.since(start);
        if self.eat(Kind::Becomes) {
            return self.pair(left, left_span, "target").map(CommandKind::Assign);
        }
        match left {
            [call @ Expr { kind: ExprKind::Apply(_), .. }] => Ok(CommandKind::Call(call)),
            _ => Err(self.not_a_command(left, left_span)),
        }
    }

    /// `b then do C`
    fn guarded(&mut self) -> Parse<(Expr<'t>, Command<'t>)> {
        let start = self.position;
        let test = self.with_line_ends(false, Self::expression)?;
        Ok((test, self.body(start, "`then` or `do`")?))
    }

    /// `then`, `do` or both, which may be left out before a jump, and a command (section 10.3).
    fn body(&mut self, heading: usize, wanted: &str) -> Parse<Command<'t>> {
        let has_then = self.eat(Keyword::Then);
        if self.eat(Keyword::Do) || has_then || self.at(Keyword::Go) || self.at(Keyword::Goto) {
            return self.command();
        }
        Err(self.missing_then(heading, wanted))
    }

    fn test(&mut self) -> Parse<CommandKind<'t>> {
        let mut arms = self.new_list();
        loop {
            let keyword = self.previous().span;
            arms.push(self.guarded()?);
            if !self.eat(Keyword::Or) {
                let error = self.mismatch("`or`").secondary(keyword, "`test` chooses between two commands");
                return Err(self.refuse_token(error.help("with only one command, use `if`")));
            }
            self.eat(Keyword::Do);
            if !self.eat(Keyword::Test) {
                let last = self.command()?;
                return Ok(CommandKind::Test(arms.into_bump_slice(), self.keep(last)));
            }
        }
    }

    /// `repeat while b` or `repeat until b`
    fn repetition(&mut self) -> Parse<&'t Condition<'t>> {
        self.deepen()?;
        self.advance();
        let wanted = self.eat(Keyword::While);
        if !wanted {
            self.expect(Keyword::Until, "`while` or `until`")?;
        }
        let test = self.expression()?;
        Ok(self.keep(Condition { test, wanted }))
    }

    fn for_command(&mut self) -> Parse<CommandKind<'t>> {
        let external = self.eat(Keyword::Ext);
        let variable = self.name()?;
        if !self.eat(Kind::EQUAL) {
            return Err(self.missing_equals("`=`"));
        }
        let start = self.position;
        let values = self.with_line_ends(false, Self::for_values)?;
        let body = self.body(start, "`do`")?;
        Ok(CommandKind::For(self.keep(For { variable, external, values, body })))
    }

    fn for_values(&mut self) -> Parse<ForValues<'t>> {
        if self.eat(Keyword::Step) {
            let first = self.expression()?;
            let increment = self.after_comma("`,` and the increment")?;
            return Ok(ForValues::Step(first, increment, self.after_comma("`,` and the last value")?));
        }
        let first = self.expression()?;
        if self.eat(Keyword::To) {
            return Ok(ForValues::To(first, self.expression()?));
        }
        let mut values = vec![first];
        while self.eat(Kind::Comma) {
            if self.at(Kind::Dots) {
                return self.progression(&values);
            }
            values.push(self.expression()?);
        }
        Ok(ForValues::List(self.keep_all(&values)))
    }

    fn progression(&mut self, leading: &[Expr<'t>]) -> Parse<ForValues<'t>> {
        let dots = self.advance();
        let &[first, second] = leading else {
            let error = Diagnostic::error(dots, "exactly two values must come before the dots");
            return Err(self.refuse(error.note("`a, b, ..., c` steps by b - a; `a to c` steps by 1")));
        };
        Ok(ForValues::Progression(first, second, self.after_comma("`,` and the last value")?))
    }

    fn kept_expression(&mut self) -> Parse<&'t Expr<'t>> {
        self.expression().map(|expression| self.keep(expression))
    }

    pub(super) fn after_comma(&mut self, wanted: &str) -> Parse<Expr<'t>> {
        self.expect(Kind::Comma, wanted)?;
        self.expression()
    }
}
