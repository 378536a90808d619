//! Statements.

use super::Result;
use super::ast::{Action, Argument, Expression, ForClause, Group, SaveObject, Statement, TypeObject};
use super::lexer::Token;
use super::parser::{Parser, is_terminator};
use crate::protocol::{Service, Verb};

fn starts_loop(token: &Token<'_>) -> bool {
    matches!(token, Token::Symbol("FOR" | "FROM" | "BY" | "TO" | "WHILE" | "DO"))
}

fn simple(service: Service, arguments: impl Into<Vec<Argument>>) -> Action {
    Action::Simple(service, None, arguments.into())
}

impl Parser<'_> {
    pub fn statements(&mut self) -> Result<Vec<Statement>> {
        let mut statements = vec![self.statement()?];
        while self.eat(";") {
            statements.push(self.statement()?);
        }
        Ok(statements)
    }

    pub fn statements_to(&mut self, closer: &str, error: u8) -> Result<Vec<Statement>> {
        let statements = self.with_pattern(false, Self::statements)?;
        self.close(closer, error).map(|()| statements)
    }

    fn statement(&mut self) -> Result<Statement> {
        let mut labels = Vec::new();
        while matches!(self.peek(), Token::Identifier(_)) && self.second() == Token::Symbol(":") {
            let span = self.span;
            labels.push((self.identifier(38)?, span));
            self.advance();
        }
        let start = self.span.start;
        let action = Box::new(self.nested(Self::action)?);
        Ok(Statement { labels, action, span: self.since(start) })
    }

    fn action(&mut self) -> Result<Action> {
        if self.at_terminator() {
            return Ok(Action::Empty);
        }
        if starts_loop(self.peek()) {
            return Ok(Action::For(self.for_clause()?, self.statement()?));
        }
        let start = self.span.start;
        let rule: fn(&mut Self) -> Result<Action> = match self.symbol() {
            "ALTER" => Self::alter,
            "ARRAY" => |parser| parser.arrays(false),
            "CASE" => return self.case(start),
            "COMBINE" => Self::combine,
            "COPY" => |parser| parser.copy(false),
            "DELETE" => Self::delete,
            "DISPLAY" => Self::display,
            "EXIT" => Self::exit,
            "GO" | "GOTO" => Self::go,
            "IF" => Self::conditional,
            "LINE" => |parser| Ok(simple(Service::Line, [Argument::Number(parser.optional_expression()?)])),
            "LOAD" => |parser| parser.file_statement(Service::Load),
            "NEW" => Self::declarations,
            "NUMBER" => Self::number,
            "OFF" => |parser| Ok(simple(Service::Off, [Argument::Flag(parser.eat("SAVE"))])),
            "PAUSE" => |parser| Ok(simple(Service::Pause, [Argument::Value(parser.optional_expression()?)])),
            "PRINT" => |parser| parser.file_statement(Service::Print),
            "RECOVER" => {
                |parser| Ok(simple(Service::Recover, [Argument::Value(parser.optional_expression()?)]))
            }
            "RETURN" => Self::give_back,
            "SAVE" => |parser| {
                Ok(Action::Object(Verb::Save, parser.save_object()?, parser.after("AS", Self::file)?))
            },
            "TYPE" => |parser| Ok(Action::Type(parser.type_objects()?)),
            "USE" => |parser| parser.file_statement(Service::Use),
            "WRITE" => |parser| Ok(Action::Write(parser.type_objects()?, parser.after("AS", Self::file)?)),
            "?" => |parser| parser.requests(false),
            "?$" => |parser| parser.requests(true),
            "!" => |parser| Ok(Action::Execute(parser.expression()?)),
            _ => {
                self.statement_start = start;
                return Ok(Action::Expression(self.expression()?));
            }
        };
        self.advance();
        rule(self)
    }

    fn alter(&mut self) -> Result<Action> {
        let group = self.group()?;
        if !self.eat(":") {
            self.expect(",", 40)?;
        }
        let pairs = self.list(|parser| {
            let pattern = parser.with_pattern(true, Self::expression)?;
            parser.expect("←", 39)?;
            Ok([pattern, parser.expression()?])
        })?;
        Ok(Action::Simple(
            Service::Alter,
            Some(group),
            pairs.into_iter().flatten().map(Some).map(Argument::Value).collect(),
        ))
    }

    fn arrays(&mut self, are_new: bool) -> Result<Action> {
        Ok(Action::Arrays(
            are_new,
            self.list(|parser| Ok((parser.list(|parser| parser.identifier(38))?, parser.bounds()?)))?,
        ))
    }

    fn case(&mut self, start: u32) -> Result<Action> {
        self.advance();
        let selector = self.selector_of_case()?;
        if !self.eat("{") {
            return Ok(Action::Expression(self.expression_after_case(start, selector)?));
        }
        let mut cases = vec![self.first_case(Self::statement)?];
        let mut otherwise = None;
        while otherwise.is_none() && self.eat(";") {
            otherwise = self.after("OTHERWISE", Self::statement)?;
            if otherwise.is_none() {
                cases.push(self.statement()?);
            }
        }
        if self.symbol() == ";" {
            return Err(self.error(18));
        }
        self.close("}", 25).map(|()| Action::Case(selector, cases, otherwise))
    }

    fn combine(&mut self) -> Result<Action> {
        let group = self.group()?;
        self.expect("AS", 21)?;
        Ok(Action::Simple(Service::Combine, Some(group), vec![Argument::Number(Some(self.expression()?))]))
    }

    /// COPY, or NUMBER of a group, which `moves` the steps and needs no AS.
    fn copy(&mut self, moves: bool) -> Result<Action> {
        let group = self.group()?;
        let first = self.after("AS", Self::expression)?;
        if first.is_none() && !moves {
            return Err(self.error(21));
        }
        let arguments = vec![
            Argument::Number(first),
            Argument::Number(self.after("BY", Self::expression)?),
            Argument::Flag(moves),
        ];
        Ok(Action::Simple(Service::Copy, Some(group), arguments))
    }

    fn number(&mut self) -> Result<Action> {
        let Some(first) = self.after("AS", Self::expression)? else { return self.copy(true) };
        Ok(simple(
            Service::NumberAs,
            [Argument::Number(Some(first)), Argument::Number(self.after("BY", Self::expression)?)],
        ))
    }

    fn delete(&mut self) -> Result<Action> {
        match self.symbol() {
            "FILE" => self.file_statement(Service::DeleteFile),
            _ if self.eat("ALL") => Ok(simple(Service::DeleteAll, [])),
            _ => Ok(Action::Object(Verb::Delete, self.save_object()?, None)),
        }
    }

    fn display(&mut self) -> Result<Action> {
        if self.eat("FILE") {
            if *self.peek() == Token::Identifier("CATALOG") {
                self.advance();
            }
            return Ok(simple(Service::DisplayFiles, []));
        }
        if self.eat("RETURN") {
            self.eat("STEP");
            return Ok(simple(Service::DisplayReturn, []));
        }
        Ok(Action::Object(Verb::Display, self.save_object()?, None))
    }

    fn save_object(&mut self) -> Result<SaveObject> {
        match self.peek() {
            Token::Identifier(_) => Ok(SaveObject::Variables(self.list(|parser| parser.variable(38))?)),
            Token::Symbol("PART" | "STEP" | "(") | Token::Number(_) => {
                let mut groups = vec![self.group()?];
                let Group { of_parts, .. } = groups[0];
                while groups[0].first.is_some() && self.eat(",") {
                    groups.push(self.range(of_parts)?);
                }
                Ok(SaveObject::Groups(groups))
            }
            Token::Symbol("ALL") => Ok(SaveObject::All).inspect(|_| _ = self.advance()),
            _ => self.expect("VALUES", 35).map(|()| SaveObject::Values),
        }
    }

    fn exit(&mut self) -> Result<Action> {
        if self.eat("ALL") {
            return Ok(simple(Service::ExitAll, []));
        }
        let part = if self.eat("TO") | self.eat("PART") {
            Some(self.expression()?)
        } else {
            self.optional_expression()?
        };
        Ok(simple(Service::Exit, [Argument::Number(part)]))
    }

    fn go(&mut self) -> Result<Action> {
        self.eat("TO");
        Ok(self.optional_expression()?.map_or_else(|| simple(Service::Go, []), Action::GoTo))
    }

    fn conditional(&mut self) -> Result<Action> {
        let condition = self.expression()?;
        self.expect_word("THEN", "THEN IS NEEDED HERE")?;
        Ok(Action::If(condition, self.statement()?, self.after("ELSE", Self::statement)?))
    }

    fn declarations(&mut self) -> Result<Action> {
        if self.eat("ARRAY") {
            return self.arrays(true);
        }
        Ok(Action::New(
            self.list(|parser| Ok((parser.identifier(38)?, parser.after("←", Self::right_side)?)))?,
        ))
    }

    /// After RETURN, `∇` opens a procedure unless what follows could only follow a closed one.
    fn give_back(&mut self) -> Result<Action> {
        let second = self.second();
        let opens =
            self.symbol() == "∇" && !is_terminator(&second) && !matches!(second, Token::Symbol("," | ")"));
        Ok(Action::Return((opens || !self.at_terminator()).then(|| self.actual()).transpose()?))
    }

    fn file(&mut self) -> Result<Expression> {
        self.eat("FILE");
        self.expression()
    }

    fn file_statement(&mut self, service: Service) -> Result<Action> {
        Ok(simple(service, [Argument::Value(Some(self.file()?))]))
    }

    fn requests(&mut self, is_text: bool) -> Result<Action> {
        let requests = self.list(|parser| {
            parser.request(is_text).and_then(|request| {
                if request.variable.is_some() { Ok(request) } else { Err(parser.error(28)) }
            })
        })?;
        if self.at_terminator() { Ok(Action::Requests(requests)) } else { Err(self.error(28)) }
    }

    fn for_clause(&mut self) -> Result<ForClause> {
        let mut clause = ForClause {
            variable: self.after("FOR", |parser| parser.identifier(15))?,
            ..ForClause::default()
        };
        if clause.variable.is_some() && self.symbol() == "[" {
            return Err(self.error(15));
        }
        if self.eat("FROM") || (clause.variable.is_some() && self.eat("←")) {
            clause.from = Some(self.expression()?);
        }
        clause.by = self.after("BY", Self::expression)?;
        clause.to = self.after("TO", Self::expression)?;
        if clause.by.is_none() {
            clause.by = self.after("BY", Self::expression)?;
        }
        clause.condition = self.after("WHILE", Self::expression)?;
        self.expect_word("DO", "DO IS NEEDED HERE").map(|()| clause)
    }

    fn type_objects(&mut self) -> Result<Vec<TypeObject>> {
        Ok(self.list(Self::type_object)?.into_iter().flatten().collect())
    }

    fn type_object(&mut self) -> Result<Option<TypeObject>> {
        let is_end = |parser: &Self| parser.at_terminator() || matches!(parser.symbol(), "," | ")" | "AS");
        if is_end(self) {
            return Ok(None);
        }
        if self.symbol() != "(" || !starts_loop(&self.second()) {
            return Ok(Some(TypeObject::Value(self.expression()?)));
        }
        self.advance();
        let repeated = TypeObject::Repeated(Box::new(self.for_clause()?), self.nested(Self::type_objects)?);
        self.expect(")", 9)?;
        if is_end(self) { Ok(Some(repeated)) } else { Err(self.error(43)) }
    }
}
