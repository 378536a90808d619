//! Commands and groups.

use super::ast::{Action, Command, Expression};
use super::{Parser, Result, is_constant, name_at};
use crate::protocol::{COMMAND_WORDS, Service};
use crate::reader::{Piece, keyword};

impl Parser<'_> {
    pub(super) fn command(&mut self) -> Result<Command> {
        let Piece { line, span, .. } = self.pieces[self.index];
        let action = match keyword(self.skip_blanks()) {
            Some(word) => {
                self.take(1 + word.len());
                self.nested(|parser| parser.action(word))?
            }
            None => self.command_line()?,
        };
        Ok(Command { action, line, span })
    }

    fn action(&mut self, word: &str) -> Result<Action> {
        Ok(match word {
            "define" => {
                Action::Simple(Service::Define, vec![self.expression_before("::=")?, self.expression()?])
            }
            "delete" => Action::Simple(Service::Delete, vec![self.expression()?]),
            "use" if self.at_end() || self.rest.starts_with(')') => Action::Simple(Service::Use, Vec::new()),
            "use" => Action::Simple(Service::Use, vec![self.expression()?]),
            "list" => Action::Simple(Service::List, Vec::new()),
            "exit" => Action::Simple(Service::Exit, Vec::new()),
            "print" => Action::Simple(Service::Print, self.list()?),
            "let" => Action::Let(self.variable_before("be")?, self.expression()?),
            "call" => match self.expression()? {
                Expression::Call(callee, arguments) => Action::Call(*callee, arguments),
                _ => return Err(self.error("`.call` needs a pathname and its arguments in brackets".into())),
            },
            "if" => Action::If(self.condition()?, self.group()?),
            "while" => Action::While(self.condition()?, self.group()?),
            "on" => Action::On(self.expression_before("do")?, self.group()?),
            "for" => {
                let (name, values) = (self.variable_before("=")?, self.list()?);
                self.expect("do")?;
                Action::For(name, values, self.group()?)
            }
            _ if self.rest.starts_with(|next: char| !next.is_ascii()) => {
                return Err(self.expected("a command"));
            }
            _ => {
                return Err(self.error(format!(
                    "there is no command `.{word:.30}`; there are {}",
                    COMMAND_WORDS.join(" ")
                )));
            }
        })
    }

    fn expression_before(&mut self, symbol: &str) -> Result<Expression> {
        let expression = self.expression()?;
        self.expect(symbol).map(|()| expression)
    }

    fn variable_before(&mut self, symbol: &str) -> Result<String> {
        match self.name()? {
            constant if is_constant(constant) => {
                Err(self.error(format!("`{constant}` is a constant, not a variable")))
            }
            name => self.expect(symbol).map(|()| name.to_owned()),
        }
    }

    fn condition(&mut self) -> Result<Expression> {
        self.expect("(")?;
        self.expression_before(")")
    }

    fn group(&mut self) -> Result<Vec<Command>> {
        if !self.eat("(") {
            return Ok(vec![self.command()?]);
        }
        self.groups += 1;
        let mut commands = vec![self.command()?];
        while !self.eat(")") {
            let next = self.pieces.get(self.index + 1).filter(|_| self.at_end());
            (self.rest, self.index) = (&next.ok_or_else(|| self.expected("`)`"))?.text, self.index + 1);
            commands.push(self.command()?);
        }
        self.groups -= 1;
        Ok(commands)
    }

    /// Words, up to the end of the piece or the `)` that closes a group.
    fn command_line(&mut self) -> Result<Action> {
        let (mut words, mut open) = (Vec::new(), 0);
        while !self.at_end() && !self.closes_group(open) {
            let (typed, word) = (self.rest, self.word(&mut open)?);
            let variable = typed[..typed.len() - self.rest.len()]
                .strip_prefix('.')
                .filter(|name| !name.is_empty() && name_at(name) == *name);
            words.push(match variable {
                Some(constant) if is_constant(constant) => Expression::Constant(constant.into()),
                Some(name) => Expression::Name(name.into()),
                None => Expression::Text(word),
            });
        }
        Ok(if words.is_empty() { Action::Nothing } else { Action::Call(words.remove(0), words) })
    }

    fn closes_group(&self, open: isize) -> bool {
        self.groups > 0 && open == 0 && self.rest.starts_with(')')
    }

    /// `open` counts the command line's own brackets.
    fn word(&mut self, open: &mut isize) -> Result<String> {
        let mut word = String::new();
        while let Some(character) =
            self.rest.chars().next().filter(|&next| next != ' ' && next != '\t' && !self.closes_group(*open))
        {
            match character {
                '"' => word += &self.string()?,
                _ => word += self.take(character.len_utf8()),
            }
            *open += isize::from(character == '(') - isize::from(character == ')');
        }
        Ok(word)
    }
}
