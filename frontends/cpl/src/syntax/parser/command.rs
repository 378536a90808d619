//! Commands (sections 5, 10, 13, 20.3, 22 and 29).

use coreloom_source::Diagnostic;

use super::{Parse, Parser, push_snugly};
use crate::syntax::ast::{Command, CommandKind, Condition, Expr, ExprKind, For, ForValues};
use crate::syntax::token::{Keyword, Kind};

impl Parser<'_> {
    /// The innermost call sees a `where` or `repeat` first, so these take the shortest command.
    pub(super) fn command(&mut self) -> Parse<Command> {
        self.nested(|parser| {
            let start = parser.span();
            let mut kind = parser.basic_command()?;
            loop {
                let command = Command { kind, span: parser.since(start) };
                kind = match parser.kind() {
                    Kind::Keyword(Keyword::Where) => {
                        CommandKind::Where(Box::new(command), parser.where_clauses()?)
                    }
                    Kind::Keyword(Keyword::Repeat) => {
                        CommandKind::Repeat(Box::new(command), parser.repetition()?)
                    }
                    _ => return Ok(command),
                };
            }
        })
    }

    fn basic_command(&mut self) -> Parse<CommandKind> {
        match self.kind() {
            Kind::Name(..) if self.next_kind() == Kind::Colon => self.labelled(),
            Kind::Name(..) | Kind::LeftRound => self.assignment_or_call(),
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
    fn keyword_command(&mut self, keyword: Keyword) -> Parse<CommandKind> {
        Ok(match keyword {
            Keyword::If | Keyword::Unless | Keyword::While | Keyword::Until => {
                let (test, body) = self.guarded()?;
                let condition = Condition { test, wanted: matches!(keyword, Keyword::If | Keyword::While) };
                match keyword {
                    Keyword::If | Keyword::Unless => CommandKind::If(condition, Box::new(body)),
                    _ => CommandKind::While(condition, Box::new(body)),
                }
            }
            Keyword::Test => self.test()?,
            Keyword::For => self.for_command()?,
            Keyword::Go => {
                self.expect(Keyword::To, "`to`")?;
                CommandKind::Goto(self.expression()?)
            }
            Keyword::Goto => CommandKind::Goto(self.expression()?),
            Keyword::Result => {
                self.expect(Keyword::Is, "`is` or `of`")?;
                CommandKind::ResultIs(self.expression()?)
            }
            Keyword::Break => CommandKind::Break,
            Keyword::Return => CommandKind::Return,
            _ => CommandKind::Finish,
        })
    }

    fn labelled(&mut self) -> Parse<CommandKind> {
        let mut labels = Vec::new();
        while matches!(self.kind(), Kind::Name(..)) && self.next_kind() == Kind::Colon {
            labels.push(self.name()?);
            self.advance();
        }
        let is_empty =
            matches!(self.kind(), Kind::Semicolon | Kind::Close(_) | Kind::End) || self.at_definition();
        let command = match is_empty {
            true => Command { kind: CommandKind::Empty, span: self.previous().span },
            false => self.command()?,
        };
        Ok(CommandKind::Labelled(labels, Box::new(command)))
    }

    fn assignment_or_call(&mut self) -> Parse<CommandKind> {
        let start = self.span();
        let mut left = self.list(Self::expression)?;
        let left_span = self.since(start);
        if self.eat(Kind::Becomes) {
            return self.pair(left, left_span, "target").map(CommandKind::Assign);
        }
        let is_call = matches!(left[..], [Expr { kind: ExprKind::Apply(..), .. }]);
        match left.pop_if(|_| is_call) {
            Some(call) => Ok(CommandKind::Call(call)),
            None => Err(self.not_a_command(&left, left_span)),
        }
    }

    /// `b then do C`
    fn guarded(&mut self) -> Parse<(Expr, Command)> {
        let start = self.position;
        let test = self.with_line_ends(false, Self::expression)?;
        Ok((test, self.body(start, "`then` or `do`")?))
    }

    /// `then`, `do` or both, which may be left out before a jump, and a command (section 10.3).
    fn body(&mut self, heading: usize, wanted: &str) -> Parse<Command> {
        let has_then = self.eat(Keyword::Then);
        if self.eat(Keyword::Do) || has_then || self.at(Keyword::Go) || self.at(Keyword::Goto) {
            return self.command();
        }
        Err(self.missing_then(heading, wanted))
    }

    fn test(&mut self) -> Parse<CommandKind> {
        let mut arms = Vec::new();
        loop {
            let keyword = self.previous().span;
            push_snugly(&mut arms, self.guarded()?);
            if !self.eat(Keyword::Or) {
                let error = self.mismatch("`or`").secondary(keyword, "`test` chooses between two commands");
                return Err(self.refuse_token(error.help("with only one command, use `if`")));
            }
            self.eat(Keyword::Do);
            if !self.eat(Keyword::Test) {
                return Ok(CommandKind::Test(arms, Box::new(self.command()?)));
            }
        }
    }

    /// `repeat while b` or `repeat until b`
    fn repetition(&mut self) -> Parse<Condition> {
        self.deepen()?;
        self.advance();
        let wanted = self.eat(Keyword::While);
        if !wanted {
            self.expect(Keyword::Until, "`while` or `until`")?;
        }
        Ok(Condition { test: self.expression()?, wanted })
    }

    fn for_command(&mut self) -> Parse<CommandKind> {
        let external = self.eat(Keyword::Ext);
        let variable = self.name()?;
        if !self.eat(Kind::EQUAL) {
            return Err(self.missing_equals("`=`"));
        }
        let start = self.position;
        let values = self.with_line_ends(false, Self::for_values)?;
        let body = self.body(start, "`do`")?;
        Ok(CommandKind::For(Box::new(For { variable, external, values, body })))
    }

    fn for_values(&mut self) -> Parse<ForValues> {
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
                return self.progression(values);
            }
            values.push(self.expression()?);
        }
        Ok(ForValues::List(values))
    }

    fn progression(&mut self, leading: Vec<Expr>) -> Parse<ForValues> {
        let dots = self.advance();
        let Ok([first, second]) = <[Expr; 2]>::try_from(leading) else {
            let error = Diagnostic::error(dots, "exactly two values must come before the dots");
            return Err(self.refuse(error.note("`a, b, ..., c` steps by b - a; `a to c` steps by 1")));
        };
        Ok(ForValues::Progression(first, second, self.after_comma("`,` and the last value")?))
    }

    pub(super) fn after_comma(&mut self, wanted: &str) -> Parse<Expr> {
        self.expect(Kind::Comma, wanted)?;
        self.expression()
    }
}
