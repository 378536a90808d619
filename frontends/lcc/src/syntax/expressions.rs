//! Expressions, operands and groups.

use super::Result;
use super::ast::{Bounds, Expression, Form, Group, Request, Suffix, Variable};
use super::lexer::Token;
use super::parser::Parser;

/// How tightly a binary operator binds; 0 if it is none.
fn strength(symbol: &str) -> u8 {
    match symbol {
        "↑" => 9,
        "*" | "/" | "÷" | "•" => 8,
        "+" | "-" => 7,
        "<" | "≤" | "=" | "≥" | ">" | "≠" => 6,
        "←←" | "→→" => 5,
        "∧" => 4,
        "∨" => 3,
        "≡" => 2,
        "□" => 1,
        _ => 0,
    }
}

impl Parser<'_> {
    pub fn expression(&mut self) -> Result<Expression> {
        self.nested(|parser| parser.binary(1))
    }

    pub fn optional_expression(&mut self) -> Result<Option<Expression>> {
        (!self.at_terminator()).then(|| self.expression()).transpose()
    }

    /// An expression inside brackets of some kind.
    fn inner(&mut self) -> Result<Expression> {
        self.with_pattern(false, Self::expression)
    }

    fn made(&self, start: u32, form: Form) -> Expression {
        Expression { form, span: self.since(start) }
    }

    fn binary(&mut self, weakest: u8) -> Result<Expression> {
        let first = self.unary()?;
        self.chain(first, weakest)
    }

    /// The operators and operands after a first operand.
    fn chain(&mut self, first: Expression, weakest: u8) -> Result<Expression> {
        let start = first.span.start;
        let mut rest = Vec::new();
        while strength(self.symbol()) >= weakest {
            let (operator, span) = (self.symbol(), self.span);
            self.advance();
            rest.push((operator, span, self.binary(strength(operator) + 1)?));
        }
        self.expression_end = self.since(start).end;
        Ok(if rest.is_empty() { first } else { self.made(start, Form::Chain(Box::new(first), rest)) })
    }

    fn unary(&mut self) -> Result<Expression> {
        let (start, operator) = (self.span.start, self.symbol());
        let form = match operator {
            "+" | "-" | "↓" | "¬" => {
                self.advance();
                Form::Unary(operator, Box::new(self.nested(Self::unary)?))
            }
            "IF" => {
                self.advance();
                let condition = self.expression()?;
                self.expect_word("THEN", "THEN IS NEEDED HERE")?;
                let then = self.expression()?;
                self.expect_word("ELSE", "A CONDITIONAL EXPRESSION NEEDS ELSE HERE")?;
                Form::If(Box::new([condition, then, self.expression()?]))
            }
            "!" => {
                self.advance();
                Form::Evaluate(Box::new(self.expression()?))
            }
            _ => {
                let is_statement = start == self.statement_start;
                let operand = self.operand()?;
                return self.primary(operand, is_statement);
            }
        };
        Ok(self.made(start, form))
    }

    /// The suffixes of an operand, and the assignment to it if one follows.
    fn primary(&mut self, operand: Expression, is_statement: bool) -> Result<Expression> {
        let start = operand.span.start;
        let is_constant = matches!(operand.form, Form::Number(_) | Form::Logic(_) | Form::Text(_));
        let suffixes = self.suffixes(is_constant)?;
        let is_extracted = matches!(suffixes.last(), Some(Suffix::Extractor(_)));
        let primary = if suffixes.is_empty() {
            operand
        } else {
            self.made(start, Form::Suffixed(Box::new(operand), suffixes))
        };
        if self.symbol() != "←" || self.in_pattern {
            return Ok(primary);
        }
        if is_extracted || is_constant {
            return Err(if is_extracted {
                self.error(19)
            } else {
                self.error(7).saying("A CONSTANT CANNOT BE STORED INTO")
            });
        }
        self.advance();
        let value = if is_statement { self.right_side()? } else { self.expression()? };
        if matches!(value.form, Form::Pointer(_) | Form::Procedure(..) | Form::Structure(_))
            && !self.at_terminator()
        {
            return Err(self.error(8));
        }
        Ok(self.made(start, Form::Assign(Box::new(primary), Box::new(value))))
    }

    fn suffixes(&mut self, is_constant: bool) -> Result<Vec<Suffix>> {
        let mut suffixes = Vec::new();
        while self.symbol() == "[" || (self.symbol() == "(" && !is_constant) {
            if matches!(suffixes.last(), Some(Suffix::Extractor(_))) {
                return Err(self.error(6));
            }
            if self.eat("(") {
                let actuals = if self.symbol() == ")" {
                    Vec::new()
                } else {
                    self.with_pattern(false, |parser| parser.list(Self::actual))?
                };
                self.expect(")", 22)?;
                suffixes.push(Suffix::Actuals(actuals));
                continue;
            }
            self.advance();
            while self.selector(&mut suffixes)? && self.eat(",") {}
            self.expect("]", if self.symbol() == "," { 6 } else { 5 })?;
        }
        Ok(suffixes)
    }

    /// Adds a subscript to those before it and gives true, or adds an extractor.
    fn selector(&mut self, suffixes: &mut Vec<Suffix>) -> Result<bool> {
        let first = (self.symbol() != ":").then(|| self.inner()).transpose()?;
        if self.eat(":") {
            let last = (self.symbol() != "]" || first.is_none()).then(|| self.inner()).transpose()?;
            suffixes.push(Suffix::Extractor(Box::new([first, last])));
            return Ok(false);
        }
        match suffixes.last_mut() {
            Some(Suffix::Subscripts(subscripts)) => subscripts.extend(first),
            _ => suffixes.push(Suffix::Subscripts(first.into_iter().collect())),
        }
        Ok(true)
    }

    fn operand(&mut self) -> Result<Expression> {
        let (start, error) =
            (self.span.start, self.error(if self.span.start == self.statement_start { 1 } else { 3 }));
        let form = match self.advance() {
            Token::Number(text) => Form::Number(text),
            Token::Logic(bits) => Form::Logic(bits),
            Token::Text(text) => Form::Text(text),
            Token::Identifier(name) => Form::Name(name.to_owned()),
            Token::Symbol("(") => {
                let inner = self.inner()?;
                self.expect(")", if self.at_terminator() { 9 } else { 4 })?;
                Form::Parenthesized(Box::new(inner))
            }
            Token::Symbol("BEGIN") => Form::Block(self.statements_to("END", 24)?),
            Token::Symbol("{") => Form::Compound(self.statements_to("}", 25)?),
            Token::Symbol("CASE") => {
                let selector = self.selector_of_case()?;
                return self.case_expression(start, selector, 17);
            }
            Token::Symbol("PART") => {
                let number = self.step_number()?;
                Form::Part(Box::new(number), self.after("{", |parser| parser.statements_to("}", 25))?)
            }
            Token::Symbol("STEP") => Form::Steps(Box::new(self.range(false)?)),
            Token::Symbol(mark @ ("?" | "?$")) => Form::Request(Box::new(self.request(mark == "?$")?)),
            Token::Symbol("\"") => {
                let group = self.group()?;
                self.expect("\"", 13)?;
                Form::GroupText(Box::new(group))
            }
            _ => return Err(error),
        };
        Ok(self.made(start, form))
    }

    pub fn selector_of_case(&mut self) -> Result<Expression> {
        let selector = self.expression()?;
        self.expect_word("OF", "OF IS NEEDED HERE").map(|()| selector)
    }

    fn case_expression(&mut self, start: u32, selector: Expression, error: u8) -> Result<Expression> {
        self.expect("(", error)?;
        let mut cases = vec![self.first_case(Self::inner)?];
        let mut otherwise = None;
        while otherwise.is_none() && self.eat(",") {
            otherwise = self.after("OTHERWISE", Self::inner)?;
            if otherwise.is_none() {
                cases.push(self.inner()?);
            }
        }
        self.expect(")", if self.symbol() == "," { 18 } else { 9 })?;
        Ok(self.made(start, Form::Case(Box::new(selector), cases, otherwise.map(Box::new))))
    }

    /// The rest of an expression that began a statement with `CASE e OF`.
    pub fn expression_after_case(&mut self, start: u32, selector: Expression) -> Result<Expression> {
        let case = self.case_expression(start, selector, 16)?;
        let first = self.primary(case, true)?;
        self.chain(first, 1)
    }

    /// An expression, a pointer or a procedure.
    pub fn actual(&mut self) -> Result<Expression> {
        let start = self.span.start;
        let form = if self.eat("⊃") {
            Form::Pointer(self.variable(38)?)
        } else if self.eat("∇") {
            let formals = self.after("(", |parser| {
                let formals = if parser.symbol() == ")" {
                    Vec::new()
                } else {
                    parser.list(|parser| parser.identifier(38))?
                };
                parser.expect(")", 34).map(|()| formals)
            })?;
            Form::Procedure(formals.unwrap_or_default(), self.statements_to("∇", 32)?)
        } else {
            return self.expression();
        };
        Ok(self.made(start, form))
    }

    /// The same, or a structure.
    pub fn right_side(&mut self) -> Result<Expression> {
        let start = self.span.start;
        match self.after("ARRAY", Self::bounds)? {
            Some(bounds) => Ok(self.made(start, Form::Structure(bounds))),
            None => self.actual(),
        }
    }

    /// Lists in square brackets, as one: `][` is a comma.
    fn bracketed<T>(&mut self, mut rule: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while self.eat("[") {
            items.append(&mut self.list(&mut rule)?);
            self.expect("]", 5)?;
        }
        Ok(items)
    }

    pub fn bounds(&mut self) -> Result<Vec<Bounds>> {
        let error = self.error(27);
        let bounds = self.bracketed(|parser| {
            let first = parser.inner()?;
            Ok(match parser.after(":", Self::inner)? {
                Some(upper) => (Some(first), upper),
                None => (None, first),
            })
        })?;
        if bounds.is_empty() { Err(error) } else { Ok(bounds) }
    }

    pub fn variable(&mut self, error: u8) -> Result<Variable> {
        Ok(Variable { name: self.identifier(error)?, subscripts: self.bracketed(Self::inner)? })
    }

    pub fn request(&mut self, is_text: bool) -> Result<Request> {
        let message = match self.peek().clone() {
            Token::Text(message) => Some(message).inspect(|_| _ = self.advance()),
            _ => None,
        };
        let variable = matches!(self.peek(), Token::Identifier(_)).then(|| self.variable(28)).transpose()?;
        Ok(Request { is_text, message, variable })
    }

    pub fn at_step_number(&self) -> bool {
        matches!(self.peek(), Token::Number(_) | Token::Identifier(_) | Token::Symbol("("))
    }

    /// The manual's *num*.
    fn step_number(&mut self) -> Result<Expression> {
        if self.at_step_number() { self.operand() } else { Err(self.error(14)) }
    }

    pub fn range(&mut self, of_parts: bool) -> Result<Group> {
        Ok(Group { of_parts, first: Some(self.step_number()?), last: self.after("TO", Self::step_number)? })
    }

    pub fn group(&mut self) -> Result<Group> {
        let of_parts = self.eat("PART");
        let has_keyword = of_parts || self.eat("STEP");
        match self.at_step_number() {
            true => self.range(of_parts),
            false if has_keyword => Ok(Group::default()),
            false => Err(self.error(36)),
        }
    }
}
