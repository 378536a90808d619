//! Expressions, with PL/I's operators.

use coreloom_source::lookalikes::{plain_text, strip_symbol};

use super::ast::Expression;
use super::{Parser, Result, is_constant, name_at, number_at};

/// Each infix operator and how tightly it binds, longer spellings first. `**` binds as a prefix does.
#[rustfmt::skip]
const INFIX: [(&str, u8); 15] = [
    ("||", 4), ("^=", 3), ("<=", 3), (">=", 3), ("^<", 3), ("^>", 3), ("=", 3), ("<", 3), (">", 3),
    ("*", 6), ("/", 6), ("+", 5), ("-", 5), ("&", 2), ("|", 1),
];

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<Expression> {
        self.nested(|parser| parser.infix(1))
    }

    fn infix(&mut self, weakest: u8) -> Result<Expression> {
        let (first, mut rest) = (self.prefix()?, Vec::new());
        loop {
            let text = self.skip_blanks();
            match INFIX.iter().find(|(operator, _)| strip_symbol(text, operator).is_some()) {
                Some(&(operator, strength)) if strength >= weakest => {
                    self.eat(operator);
                    rest.push((operator, self.infix(strength + 1)?));
                }
                _ if rest.is_empty() => return Ok(first),
                _ => return Ok(Expression::Chain(Box::new(first), rest)),
            }
        }
    }

    fn prefix(&mut self) -> Result<Expression> {
        if let Some(operator) = ["+", "-", "^"].into_iter().find(|operator| self.eat(operator)) {
            return Ok(Expression::Prefix(operator, Box::new(self.nested(Self::prefix)?)));
        }
        let basic = self.basic()?;
        let base = self.calls(basic)?;
        Ok(if self.eat("**") {
            Expression::Chain(Box::new(base), vec![("**", self.nested(Self::prefix)?)])
        } else {
            base
        })
    }

    fn calls(&mut self, callee: Expression) -> Result<Expression> {
        if !self.eat("(") {
            return Ok(callee);
        }
        let arguments = if self.skip_blanks().starts_with(')') { Vec::new() } else { self.list()? };
        self.expect(")")?;
        self.nested(|parser| parser.calls(Expression::Call(Box::new(callee), arguments)))
    }

    fn basic(&mut self) -> Result<Expression> {
        let text = self.skip_blanks();
        if text.starts_with('"') {
            return self.string().map(Expression::Text);
        }
        if self.eat("(") {
            let inner = self.expression()?;
            return self.expect(")").map(|()| Expression::Parenthesized(Box::new(inner)));
        }
        let (number, name) = (number_at(text), name_at(text));
        let entry = text[name.len()..].strip_prefix('$').map_or("", name_at);
        Ok(match name {
            "" if number.is_empty() => return Err(self.expected("an expression")),
            "" => Expression::Constant(plain_text(self.take(number.len())).into()),
            _ if !entry.is_empty() => Expression::Text(self.take(name.len() + 1 + entry.len()).into()),
            _ if is_constant(name) => Expression::Constant(self.take(name.len()).into()),
            _ => Expression::Name(self.take(name.len()).into()),
        })
    }
}
