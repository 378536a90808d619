//! The operands of DC and DS, and literals.
//!
//! ```text
//! 3      F     L2      S4     E-1       '1.5,2'
//! copies type  length  scale  exponent  values
//! ```

mod numbers;

use coreloom_s360::STORAGE_BYTES;

pub use self::numbers::Decimal;
use crate::expression::{Operand, Parser};
use crate::report::{Problem, Result};
use crate::symbols::Attributes;
use crate::text;
use crate::values::{Cells, Expression, Operator, Term};

/// A row of the table of types.
pub struct Type {
    name: &'static str,
    /// Of a value without a length modifier, unless its digits or characters say. It is also its boundary, up to 8.
    length: u32,
    pub max_length: u32,
    /// Its type attribute if it has a length modifier.
    modified: char,
}

const fn row(name: &'static str, length: u32, max_length: u32, modified: char) -> Type {
    Type { name, length, max_length, modified }
}

/// Longer names come first.
const TYPES: [Type; 17] = [
    row("AD", 8, 8, 'R'),
    row("FD", 8, 8, 'G'),
    row("A", 4, 8, 'R'),
    row("B", 1, STORAGE_BYTES, 'B'),
    row("C", 1, STORAGE_BYTES, 'C'),
    row("D", 8, 8, 'K'),
    row("E", 4, 8, 'K'),
    row("F", 4, 8, 'G'),
    row("H", 2, 8, 'G'),
    row("L", 16, 16, 'K'),
    row("P", 1, 16, 'P'),
    row("Q", 4, 4, 'R'),
    row("S", 2, 2, 'R'),
    row("V", 4, 4, 'R'),
    row("X", 1, STORAGE_BYTES, 'X'),
    row("Y", 2, 2, 'R'),
    row("Z", 1, 16, 'Z'),
];

impl Type {
    pub fn letter(&self) -> char {
        char::from(self.name.as_bytes()[0])
    }

    /// Whether a value that is too long loses its right end, not its left.
    pub fn keeps_left(&self) -> bool {
        "CEDL".contains(self.letter())
    }

    /// What fills a value that is too short.
    pub fn filler(&self) -> u8 {
        match self.letter() {
            'C' => coreloom_s360::ebcdic::BLANK,
            'Z' => 0xF0,
            _ => 0,
        }
    }
}

pub enum Nominal {
    /// C, X, B, P and Z, at their own length.
    Bytes(Vec<u8>),
    /// F and H.
    Fixed(Decimal),
    /// E, D and L.
    Floating(Decimal),
    /// A, Y and V.
    Address(Expression),
    /// Q: the name of a DXD or DSECT. Without one it is CXD's total.
    Offset(Option<Expression>),
    /// S.
    Based(Operand),
}

pub enum Length {
    Implied,
    Bytes(Expression),
    Bits(u32),
}

pub struct Constant {
    pub copies: Expression,
    pub kind: &'static Type,
    pub length: Length,
    pub scale: Option<Expression>,
    pub exponent: Option<Expression>,
    pub values: Vec<Nominal>,
    /// The digits behind the point of the first value, if it is of type P or Z.
    places: i32,
}

impl Constant {
    /// One address constant of so many bytes.
    pub fn address(value: Nominal, length: i64) -> Self {
        Self { length: Length::Bytes(length.into()), values: vec![value], ..Self::bare(1.into(), &TYPES[2]) }
    }

    fn bare(copies: Expression, kind: &'static Type) -> Self {
        Self {
            copies,
            kind,
            length: Length::Implied,
            scale: None,
            exponent: None,
            values: Vec::new(),
            places: 0,
        }
    }

    pub fn parse(parser: &mut Parser<'_, '_>) -> Result<Self> {
        let copies = factor(parser)?.unwrap_or(1.into());
        let kind = TYPES.iter().find(|kind| parser.cursor.eat(kind.name));
        let kind =
            kind.ok_or_else(|| parser.cursor.expected("a type, one of C X B F H E D L P Z A Y S V Q"))?;
        let mut constant = Self::bare(copies, kind);
        if parser.cursor.eat("L.") {
            let bits = modifier(parser)?;
            let bits =
                parser.symbols.cells.known(&bits, None).ok_or("a length in bits cannot refer forward")?;
            let most = i64::from(kind.max_length) * 8;
            let fitting = Some(bits).filter(|bits| (1..=most).contains(bits));
            constant.length = Length::Bits(
                fitting.ok_or_else(|| format!("this type has 1 to {most} bits, not {bits}"))? as u32,
            );
        } else if parser.cursor.eat("L") {
            constant.length = Length::Bytes(modifier(parser)?);
        }
        if "FHEDL".contains(kind.letter()) {
            constant.scale = parser.cursor.eat("S").then(|| modifier(parser)).transpose()?;
            constant.exponent = parser.cursor.eat("E").then(|| modifier(parser)).transpose()?;
        }
        match (parser.cursor.peek(), "AYSVQ".contains(kind.letter())) {
            (Some(b'('), true) => constant.read_addresses(parser)?,
            (Some(b'\''), false) => constant.read_string(parser.cursor.string()?)?,
            (Some(b'\''), true) => {
                return Err(format!("the value of type {} belongs in brackets", kind.name).into());
            }
            (Some(b'('), false) => {
                let problem = Problem::new(format!("the value of type {} belongs in quotes", kind.name));
                return Err(
                    problem.help("for the value of an expression, use type A, as in `A(N+1)` or `AL2(N)`")
                );
            }
            _ => {}
        }
        Ok(constant)
    }

    fn read_addresses(&mut self, parser: &mut Parser<'_, '_>) -> Result<()> {
        parser.cursor.expect("(")?;
        self.values = parser.list(|parser| match self.kind.letter() {
            'S' => parser.operand().map(Nominal::Based),
            'Q' => parser.expression().map(Some).map(Nominal::Offset),
            'V' => {
                let name = parser.cursor.expect_name()?;
                Ok(Nominal::Address(parser.symbols.external(&name)))
            }
            _ => parser.expression().map(Nominal::Address),
        })?;
        parser.cursor.expect(")")
    }

    fn read_string(&mut self, inside: &str) -> Result<()> {
        let letter = self.kind.letter();
        if letter == 'C' {
            if inside.is_empty() && matches!(self.length, Length::Implied) {
                return Err("a character constant without a length needs a character".into());
            }
            self.values.push(Nominal::Bytes(text::characters(inside)?));
            return Ok(());
        }
        for written in inside.split(',') {
            let value = match letter {
                'X' => Nominal::Bytes(text::digits(written, 4)?),
                'B' => Nominal::Bytes(text::digits(written, 1)?),
                'F' | 'H' => Nominal::Fixed(Decimal::parse(written, true)?),
                'P' | 'Z' => {
                    let number = Decimal::parse(written, false)?;
                    self.places = if self.values.is_empty() { number.places() } else { self.places };
                    Nominal::Bytes(if letter == 'P' { number.packed() } else { number.zoned() })
                }
                _ => Nominal::Floating(Decimal::parse(written, true)?),
            };
            self.values.push(value);
        }
        Ok(())
    }

    /// The bytes of a value if there is no length modifier.
    pub fn implied_length(&self, value: Option<&Nominal>) -> u32 {
        match value {
            Some(Nominal::Bytes(bytes)) => bytes.len() as u32,
            _ => self.kind.length,
        }
    }

    pub fn boundary(&self) -> u32 {
        if matches!(self.length, Length::Implied) { self.kind.length.min(8) } else { 1 }
    }

    pub fn length_attribute(&self) -> Expression {
        match &self.length {
            Length::Implied => i64::from(self.implied_length(self.values.first())).into(),
            Length::Bytes(length) => length.clone(),
            Length::Bits(bits) => i64::from(bits.div_ceil(8)).into(),
        }
    }

    /// The values in one copy. Room is left for one if there is none.
    pub fn count(&self) -> i64 {
        self.values.len().max(1) as i64
    }

    /// All its copies, in bits if its length is, and otherwise in bytes.
    fn size(&self) -> Expression {
        let copy = match &self.length {
            Length::Implied if !self.values.is_empty() => self
                .values
                .iter()
                .map(|value| i64::from(self.implied_length(Some(value))))
                .sum::<i64>()
                .into(),
            Length::Bits(bits) => Expression::from(i64::from(*bits) * self.count()),
            _ => self.length_attribute().join(Operator::Multiply, self.count()),
        };
        copy.join(Operator::Multiply, self.copies.clone())
    }

    pub fn is_in_bits(&self) -> bool {
        matches!(self.length, Length::Bits(_))
    }

    pub fn attributes(&self, cells: &Cells) -> Attributes {
        let known = |expression: &Expression| cells.known(expression, None).map(|number| number as i32);
        let (length, scale) =
            (known(&self.length_attribute()), self.scale.as_ref().and_then(known).unwrap_or(self.places));
        let bytes = i64::from(length.unwrap_or(0));
        let digits = match self.kind.letter() {
            'F' | 'H' => 8 * bytes - 1,
            'E' | 'D' | 'L' => 2 * (bytes - 1) - if bytes > 8 { 2 } else { 0 },
            'P' => 2 * bytes - 1,
            'Z' => bytes,
            _ => 0,
        };
        let kind =
            if matches!(self.length, Length::Implied) { self.kind.letter() } else { self.kind.modified };
        Attributes { kind, length, scale, integer: (digits - i64::from(scale)) as i32 }
    }
}

/// The bytes of one operand, or of a run of operands with lengths in bits, which share bytes.
pub fn size(run: &[Constant]) -> Expression {
    let sum = run.iter().fold(Expression::from(0), |sum, constant| sum.join(Operator::Add, constant.size()));
    if run.iter().any(Constant::is_in_bits) {
        sum.join(Operator::Add, 7).join(Operator::Divide, 8)
    } else {
        sum
    }
}

/// A decimal number, or an expression in brackets.
fn factor(parser: &mut Parser<'_, '_>) -> Result<Option<Expression>> {
    if !parser.cursor.eat("(") {
        return Ok(parser.cursor.decimal()?.map(|number| Term::Number(number.into()).into()));
    }
    let inside = parser.expression()?;
    parser.cursor.expect(")").map(|()| Some(inside))
}

fn modifier(parser: &mut Parser<'_, '_>) -> Result<Expression> {
    let is_negative = parser.cursor.minus();
    let value =
        factor(parser)?.ok_or_else(|| parser.cursor.expected("a number, or an expression in brackets"))?;
    Ok(if is_negative { Expression::from(0).join(Operator::Subtract, value) } else { value })
}
