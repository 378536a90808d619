//! Reading the debugger's expressions.
//!
//! ```text
//! operand  = [- | & | *] primary { [index] | (register) | :TYPE }
//! primary  = name | register | number | C'…' | X'…' | B'…' | P'…' | F'…' | H'…' | (expression)
//! ```

use std::cmp::Ordering;

use super::formula::{Formula, Operator, Register, Shape};
use super::value::{Kind, Value};
use crate::{Program, Symbol, ebcdic};

/// Far more than anyone types. It bounds the depth of every recursion over an expression.
const MAX_OPERANDS: usize = 100;

/// By rising precedence. Of two that start alike, the longer is first.
const OPERATORS: &[&[(&str, Operator)]] = &[
    &[("||", Operator::Or), ("OR", Operator::Or)],
    &[("&&", Operator::And), ("AND", Operator::And)],
    &[
        ("==", Operator::Compare(Ordering::is_eq)),
        ("=", Operator::Compare(Ordering::is_eq)),
        ("!=", Operator::Compare(Ordering::is_ne)),
        ("<>", Operator::Compare(Ordering::is_ne)),
        ("<=", Operator::Compare(Ordering::is_le)),
        (">=", Operator::Compare(Ordering::is_ge)),
        ("<", Operator::Compare(Ordering::is_lt)),
        (">", Operator::Compare(Ordering::is_gt)),
    ],
    &[("+", Operator::Add), ("-", Operator::Subtract)],
    &[("*", Operator::Multiply), ("/", Operator::Divide)],
];

type Parsed = Result<Formula, String>;

pub struct Parser<'a> {
    program: &'a Program,
    /// The instruction whose USINGs and section count.
    place: u32,
    /// Whether a name stands for its address, as it does in the assembler.
    wants_address: bool,
    rest: &'a str,
    operands: usize,
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || "_@#$".contains(character)
}

fn register(name: &str) -> Option<Register> {
    let numbered = |letter: char| name.strip_prefix(letter)?.parse::<u8>().ok();
    let general = numbered('R').filter(|&number| number < 16).map(Register::General);
    general.or(numbered('F').filter(|number| number & !6 == 0).map(Register::Floating)).or(match name {
        "PSW" => Some(Register::Psw),
        "IA" | "PC" => Some(Register::Address),
        "CC" => Some(Register::Condition),
        "MASK" => Some(Register::Mask),
        _ => None,
    })
}

/// How a symbol is shown, if it names data. `DS 0H` before an instruction does not.
pub fn shape_of(program: &Program, symbol: &Symbol) -> Option<Shape> {
    let is_code =
        program.is_loaded(symbol) && program.line(symbol.value).is_some_and(|line| line.is_instruction);
    Shape::new(symbol.kind, Some(symbol.length), symbol.count)
        .filter(|_| symbol.section.is_some() && !is_code)
}

/// The address of a symbol for the instruction at `place`. In a DSECT it needs a USING.
pub fn address_of(program: &Program, place: u32, symbol: &Symbol) -> Option<Formula> {
    if symbol.section.is_none() || program.is_loaded(symbol) {
        return Some(Formula::number(symbol.value as i32));
    }
    let usings = program.usings.iter().filter(|using| (using.from..using.to).contains(&place));
    let using = usings
        .filter(|using| Some(using.section) == symbol.section && using.base <= symbol.value)
        .max_by_key(|using| (using.base, using.register))?;
    let offset = Formula::number(symbol.value - using.base);
    Some(if using.register == 0 {
        offset
    } else {
        offset.join(Operator::Add, Formula::Register(Register::General(using.register)))
    })
}

/// Of several symbols with a name, the one nearest to `place`, which is then of the same assembly.
pub fn find<'a>(program: &'a Program, place: u32, name: &str) -> Option<&'a Symbol> {
    let distance = |symbol: &&Symbol| match program.section_of(symbol) {
        Some(section) if section.is_dummy => u32::from(address_of(program, place, symbol).is_none()) << 31,
        Some(section) if place.wrapping_sub(section.address) < section.length => 0,
        _ => symbol.value.abs_diff(place),
    };
    program.symbols.iter().filter(|symbol| symbol.name.eq_ignore_ascii_case(name)).min_by_key(distance)
}

impl<'a> Parser<'a> {
    pub fn parse(program: &'a Program, place: u32, text: &'a str, wants_address: bool) -> Parsed {
        let mut parser = Self { program, place, wants_address, rest: text.trim(), operands: 0 };
        let formula = parser.expression(0)?;
        if parser.rest.is_empty() { Ok(formula) } else { Err(format!("cannot read `{:.20}`", parser.rest)) }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        taken
    }

    fn accept(&mut self, token: &str) -> bool {
        let is_there = self.rest.get(..token.len()).is_some_and(|start| start.eq_ignore_ascii_case(token))
            && !(token.starts_with(is_in_name) && self.rest[token.len()..].starts_with(is_in_name));
        is_there && !self.take(token.len()).is_empty()
    }

    fn word(&mut self) -> String {
        self.take(
            self.rest.find(|character| !is_in_name(character) && character != '.').unwrap_or(self.rest.len()),
        )
        .to_ascii_uppercase()
    }

    fn expression(&mut self, level: usize) -> Parsed {
        let Some(operators) = OPERATORS.get(level) else { return self.operand() };
        let mut formula = self.expression(level + 1)?;
        while let Some(&(_, operator)) = operators.iter().find(|(token, _)| self.accept(token)) {
            formula = formula.join(operator, self.expression(level + 1)?);
        }
        Ok(formula)
    }

    fn enclosed(&mut self, close: &str) -> Parsed {
        let formula = self.expression(0)?;
        if self.accept(close) { Ok(formula) } else { Err(format!("expected `{close}`")) }
    }

    fn count_operand(&mut self) -> Result<(), String> {
        self.operands += 1;
        if self.operands > MAX_OPERANDS { Err("the expression is too long".into()) } else { Ok(()) }
    }

    fn operand(&mut self) -> Parsed {
        self.count_operand()?;
        if self.accept("-") {
            return Ok(Formula::number(0).join(Operator::Subtract, self.operand()?));
        }
        if self.accept("&") {
            return Ok(Formula::Address(place(self.operand()?).into()));
        }
        if self.accept("*") {
            let word = word_at(self.primary()?);
            return self.suffixes(word);
        }
        let primary = self.primary()?;
        self.suffixes(primary)
    }

    fn suffixes(&mut self, mut formula: Formula) -> Parsed {
        loop {
            formula = if self.accept("[") {
                let Formula::Stored(address, shape) = formula else {
                    return Err("only a field has elements".into());
                };
                let length =
                    if shape.kind == Kind::Characters && shape.count == 1 { 1 } else { shape.length };
                let offset = self.enclosed("]")?.join(Operator::Multiply, Formula::number(length));
                Formula::Stored(
                    address.join(Operator::Add, offset).into(),
                    Shape { length, ..shape.element() },
                )
            } else if self.accept("(") {
                self.based(formula)?
            } else if self.accept(":") {
                self.count_operand()?;
                Formula::Stored(place(formula).into(), self.shape()?)
            } else {
                return Ok(formula);
            };
        }
    }

    /// `D(B)`, `D(,B)`, `D(X,B)` or `NAME(X)`, where a register may be given by its number.
    fn based(&mut self, displacement: Formula) -> Parsed {
        let shape = if let Formula::Stored(_, shape) = displacement { Some(shape.element()) } else { None };
        let mut address = place(displacement);
        self.accept(",");
        while !self.accept(")") {
            let register = match self.operand()? {
                Formula::Constant(Value::Number(0)) => Formula::number(0),
                Formula::Constant(Value::Number(number @ 1..16)) => {
                    Formula::Register(Register::General(number as u8))
                }
                register @ Formula::Register(Register::General(_)) => register,
                _ => return Err("expected a register, as in `8(R13)`; an element is `TABLE[2]`".into()),
            };
            address = address.join(Operator::Add, register);
            self.accept(",");
        }
        Ok(match shape {
            _ if self.wants_address => address,
            Some(shape) => Formula::Stored(address.into(), shape),
            None => word_at(address),
        })
    }

    /// Such as `F`, `PL4` or `10H`.
    fn shape(&mut self) -> Result<Shape, String> {
        let word = self.word();
        let read = || {
            let (count, rest) = word.split_at(word.find(|character: char| !character.is_ascii_digit())?);
            let length =
                if rest.len() == 1 { None } else { Some(rest[1..].strip_prefix('L')?.parse().ok()?) };
            Shape::new(rest.chars().next()?, length, if count.is_empty() { 1 } else { count.parse().ok()? })
        };
        read().ok_or_else(|| "expected a type, such as F, PL4, CL8 or 10H".into())
    }

    fn primary(&mut self) -> Parsed {
        if self.accept("(") {
            return self.enclosed(")");
        }
        if self.rest.starts_with('\'') {
            return self.quoted("C");
        }
        let word = self.word();
        match word.chars().next() {
            None => Err("expected a name, a register or a number".into()),
            Some(_) if self.rest.starts_with('\'') => self.quoted(&word),
            Some('0'..='9' | '.') => number(&word),
            Some(_) => self.name(&word),
        }
    }

    fn quoted(&mut self, letter: &str) -> Parsed {
        let mut text = String::new();
        loop {
            let (part, rest) = self.rest[1..].split_once('\'').ok_or("a quote is not closed")?;
            (text, self.rest) = (text + part, rest);
            if !rest.starts_with('\'') {
                break;
            }
            text.push('\'');
        }
        self.rest = self.rest.trim_start();
        let value = match letter {
            "C" => Some(Value::Stored(Kind::Characters, ebcdic::encode_lossy(&text))),
            "X" => bytes_of(&text).map(|bytes| Value::Stored(Kind::Hexadecimal, bytes)),
            "B" => i128::from_str_radix(&text, 2).ok().map(Value::Number),
            "F" | "H" | "P" | "Z" | "E" | "D" => return number(&text),
            _ => None,
        };
        value.map(Formula::Constant).ok_or_else(|| format!("cannot read {letter:.9}'{text:.20}'"))
    }

    /// A program's field may be called MASK or F2. Then the register is `$MASK` or `$F2`.
    fn name(&self, name: &str) -> Parsed {
        let register = register(name.trim_start_matches('$'));
        let symbol = find(self.program, self.place, name)
            .filter(|symbol| symbol.section.is_some() || register.is_none());
        let Some(symbol) = symbol else {
            return register
                .map(Formula::Register)
                .ok_or_else(|| format!("there is no symbol or register `{name:.63}`"));
        };
        let address = address_of(self.program, self.place, symbol)
            .ok_or_else(|| format!("`{name}` is in a DSECT that has no USING here"))?;
        Ok(match shape_of(self.program, symbol) {
            _ if self.wants_address || symbol.section.is_none() => address,
            Some(shape) => Formula::Stored(address.into(), shape),
            None => Formula::Address(address.into()),
        })
    }
}

/// The address of a field; anything else is an address itself.
fn place(formula: Formula) -> Formula {
    if let Formula::Stored(address, _) = formula { *address } else { formula }
}

fn word_at(address: Formula) -> Formula {
    Formula::Stored(address.into(), Shape { letter: 'F', kind: Kind::Signed, length: 4, count: 1 })
}

fn number(text: &str) -> Parsed {
    let whole =
        text.strip_prefix("0X").map_or_else(|| text.parse(), |digits| i128::from_str_radix(digits, 16));
    let real = || text.parse().ok().filter(|real: &f64| real.is_finite()).map(Value::Real);
    whole
        .ok()
        .map(Value::Number)
        .or_else(real)
        .map(Formula::Constant)
        .ok_or_else(|| format!("`{text:.40}` is not a number"))
}

fn bytes_of(digits: &str) -> Option<Vec<u8>> {
    let digits: Vec<u32> = digits
        .chars()
        .filter(|&digit| digit != ' ')
        .map(|digit| digit.to_digit(16))
        .collect::<Option<_>>()?;
    let byte = |pair: &[u32]| pair.iter().fold(0, |byte, &digit| byte << 4 | digit as u8);
    Some(digits.rchunks(2).rev().map(byte).collect())
}
