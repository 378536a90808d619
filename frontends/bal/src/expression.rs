//! Reading the expressions and addresses of ordinary statements.

use coreloom_source::with_stack;

use crate::constants::Constant;
use crate::report::{Problem, Result};
use crate::symbols::Symbols;
use crate::text::{self, Cursor, deeper};
use crate::values::{Expression, Here, Operator, Term};

/// The most steps in an expression. One that refers forward is evaluated again for each such term.
const MAX_STEPS: usize = 500;

/// An operand of a machine instruction: `main`, `main(first)`, `main(first,second)` or `main(,second)`.
pub struct Operand {
    /// As it is written.
    pub text: String,
    pub main: Expression,
    pub first: Option<Expression>,
    pub second: Option<Expression>,
}

impl Operand {
    pub fn number(number: u8) -> Self {
        Self { text: number.to_string(), main: i64::from(number).into(), first: None, second: None }
    }
}

pub struct Parser<'a, 'b> {
    pub cursor: Cursor<'a>,
    pub symbols: &'b mut Symbols,
    /// The instruction whose literals go to the pool. Without one, no literal is allowed.
    pub instruction: Option<Here>,
    /// Whether `*` has been read.
    pub uses_here: bool,
    depth: usize,
}

impl<'a, 'b> Parser<'a, 'b> {
    pub fn new(text: &'a str, symbols: &'b mut Symbols) -> Self {
        Self { cursor: Cursor::new(text), symbols, instruction: None, uses_here: false, depth: 0 }
    }

    /// Reads all of the text with `part`.
    pub fn whole<T>(&mut self, part: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let result = part(self)?;
        self.cursor.expect_end().map(|()| result)
    }

    /// Reads with `part`, and again after each comma.
    pub fn list<T>(&mut self, mut part: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut parts = vec![part(self)?];
        while self.cursor.eat(",") {
            parts.push(part(self)?);
        }
        Ok(parts)
    }

    pub fn operand(&mut self) -> Result<Operand> {
        let start = self.cursor;
        let (main, mut first, mut second) = (self.expression()?, None, None);
        if self.cursor.eat("(") {
            first = (self.cursor.peek() != Some(b',')).then(|| self.expression()).transpose()?;
            second = self.cursor.eat(",").then(|| self.expression()).transpose()?;
            self.cursor.expect(")")?;
        }
        Ok(Operand { text: self.cursor.since(start).to_owned(), main, first, second })
    }

    /// Every cycle of the recursion passes through here.
    pub fn expression(&mut self) -> Result<Expression> {
        self.depth = deeper(self.depth)?;
        let sum = with_stack(|| self.chain([("+", Operator::Add), ("-", Operator::Subtract)], Self::product));
        self.depth -= 1;
        sum
    }

    fn product(&mut self) -> Result<Expression> {
        self.chain([("*", Operator::Multiply), ("/", Operator::Divide)], Self::signed)
    }

    fn chain(
        &mut self,
        operators: [(&str, Operator); 2],
        part: fn(&mut Self) -> Result<Expression>,
    ) -> Result<Expression> {
        let mut left = part(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(sign, _)| self.cursor.eat(sign)) {
            left = left.join(operator, part(self)?);
            if left.size() > MAX_STEPS {
                return Err(format!("an expression has more than {} terms", MAX_STEPS / 2).into());
            }
        }
        Ok(left)
    }

    fn signed(&mut self) -> Result<Expression> {
        let minuses = self.cursor.take_while(|byte| b"+-".contains(&byte)).matches('-').count();
        let term = self.term()?;
        Ok(if minuses % 2 == 1 { Expression::from(0).join(Operator::Subtract, term) } else { term })
    }

    fn term(&mut self) -> Result<Expression> {
        if self.cursor.eat("(") {
            let inside = self.expression()?;
            return self.cursor.expect(")").map(|()| inside);
        }
        if let Some(number) = self.cursor.self_defining()? {
            return Ok(i64::from(number).into());
        }
        let start = self.cursor;
        let is_constant = start.ahead(1) == Some(b'\'')
            && start.ahead(2).is_some_and(|next| b"+-.0123456789".contains(&next));
        match self.cursor.attribute() {
            Some(b'L') if !is_constant => Ok(self.address()?.length.into()),
            Some(letter @ (b'S' | b'I')) => self.scaling(letter),
            _ => {
                self.cursor = start;
                self.address()
            }
        }
    }

    /// `S'` and `I'`.
    fn scaling(&mut self, letter: u8) -> Result<Expression> {
        let name = self.cursor.expect_name()?;
        let unknown =
            || Problem::new(format!("`{name}` must be defined before its scaling is asked for")).at(&name);
        let attributes = self.symbols.attributes(&name).ok_or_else(unknown)?;
        Ok(i64::from(if letter == b'S' { attributes.scale } else { attributes.integer }).into())
    }

    /// A term that has a length of its own: `*`, a literal or a symbol.
    fn address(&mut self) -> Result<Expression> {
        let start = self.cursor;
        if self.cursor.eat("*") {
            self.uses_here = true;
            return Ok(Expression::from(Term::Here).with_length(Term::HereLength));
        }
        if self.cursor.eat("=") {
            return self.literal(start);
        }
        let name = self.cursor.name().ok_or_else(|| start.expected("a symbol or a number"))?;
        if self.cursor.peek() == Some(b'\'') {
            self.cursor.string()?;
            let constant = self.cursor.since(start);
            let problem = Problem::new(format!("`{constant}` is not a term")).at(constant);
            return Err(problem.help(format!("for a constant in storage, write the literal `={constant}`")));
        }
        let symbol = self.symbols.refer(&text::name(name)?);
        Ok(Expression::from(Term::Cell(symbol.value)).with_length(Term::Cell(symbol.length)))
    }

    fn literal(&mut self, start: Cursor<'a>) -> Result<Expression> {
        let here =
            self.instruction.take().ok_or("a literal may stand only in a machine instruction or CCW")?;
        self.uses_here = false;
        let constant = Constant::parse(self)?;
        self.instruction = Some(here);
        let written = self.cursor.since(start);
        if constant.values.is_empty() {
            return Err(Problem::new(format!("the literal `{written}` has no value")).at(written));
        }
        let length = self.symbols.cell(constant.length_attribute(), Some(here));
        let address = self.symbols.literal(written, constant, Some(here), self.uses_here);
        Ok(Expression::from(Term::Cell(address)).with_length(Term::Cell(length)))
    }
}
