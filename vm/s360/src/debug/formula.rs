//! The debugger's expressions, once read: trees no deeper than their text is long.

use std::cmp::Ordering;

use super::value::{Kind, Value};
use crate::processor::Processor;
use crate::storage::{Field, wrap};

/// What a field holds: `count` values, each of `length` bytes.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub letter: char,
    pub kind: Kind,
    pub length: u32,
    pub count: u32,
}

impl Shape {
    /// `length` is the letter's usual one if none is given.
    pub fn new(letter: char, length: Option<u32>, count: u32) -> Option<Self> {
        let (kind, usual) = Kind::of_letter(letter)?;
        let length = length.unwrap_or(usual).clamp(1, crate::STORAGE_BYTES);
        let shape = Self { letter, kind, length, count: count.clamp(1, crate::STORAGE_BYTES / length) };
        // `80C` is a text, not 80 of them.
        let is_text = kind == Kind::Characters && length == 1;
        Some(if is_text { Self { length: shape.count, count: 1, ..shape } } else { shape })
    }

    pub fn element(self) -> Self {
        Self { count: 1, ..self }
    }

    pub fn field(self, address: u32) -> Field {
        Field::new(address, self.length * self.count)
    }

    /// As a DS would write it.
    pub fn name(self) -> String {
        let count = if self.count == 1 { String::new() } else { self.count.to_string() };
        let is_usual = Kind::of_letter(self.letter).is_some_and(|(_, usual)| usual == self.length);
        format!(
            "{count}{}{}",
            self.letter,
            if is_usual { String::new() } else { format!("L{}", self.length) }
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Register {
    General(u8),
    Floating(u8),
    Psw,
    Address,
    Condition,
    Mask,
}

#[derive(Clone, Copy, Debug)]
pub enum Operator {
    Or,
    And,
    Compare(fn(Ordering) -> bool),
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Debug)]
pub enum Formula {
    Constant(Value),
    Register(Register),
    /// A field, at an address.
    Stored(Box<Formula>, Shape),
    /// A number, shown as an address.
    Address(Box<Formula>),
    Binary(Box<Formula>, Operator, Box<Formula>),
}

/// A processor as one of its calls sees it.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub processor: &'a Processor,
    pub general: [u32; 16],
}

impl<'a> View<'a> {
    pub fn innermost(processor: &'a Processor) -> Self {
        Self { processor, general: std::array::from_fn(|number| processor.cpu.general[number]) }
    }

    pub fn register(&self, register: Register) -> Value {
        let psw = self.processor.cpu.psw;
        match register {
            Register::General(number) => Value::Word(self.general[usize::from(number)]),
            Register::Floating(number) => Value::Float(self.processor.cpu.floating[usize::from(number)]),
            Register::Psw => Value::Stored(Kind::Hexadecimal, psw.bits(0, 0).to_be_bytes().into()),
            Register::Address => address_value(psw.address),
            Register::Condition => Value::Number(psw.condition.into()),
            Register::Mask => Value::Number(psw.program_mask.into()),
        }
    }

    pub fn read(&self, address: u32, shape: Shape) -> Value {
        let kind = if shape.count == 1 { shape.kind } else { Kind::Hexadecimal };
        Value::Stored(kind, self.processor.storage.field(shape.field(address)))
    }
}

fn address_value(address: u32) -> Value {
    Value::Stored(Kind::Hexadecimal, address.to_be_bytes()[1..].into())
}

impl Formula {
    pub fn number(number: impl Into<i128>) -> Self {
        Self::Constant(Value::Number(number.into()))
    }

    pub fn join(self, operator: Operator, other: Self) -> Self {
        Self::Binary(self.into(), operator, other.into())
    }

    pub fn value(&self, view: &View) -> Result<Value, String> {
        match self {
            Self::Constant(value) => Ok(value.clone()),
            &Self::Register(register) => Ok(view.register(register)),
            Self::Stored(address, shape) => Ok(view.read(address.address(view)?, *shape)),
            Self::Address(address) => address.address(view).map(address_value),
            Self::Binary(left, Operator::Or, right) => {
                Ok(Value::Number((left.holds(view)? || right.holds(view)?).into()))
            }
            Self::Binary(left, Operator::And, right) => {
                Ok(Value::Number((left.holds(view)? && right.holds(view)?).into()))
            }
            Self::Binary(left, operator, right) => apply(&left.value(view)?, *operator, &right.value(view)?),
        }
    }

    pub fn address(&self, view: &View) -> Result<u32, String> {
        Ok(wrap(self.value(view)?.number()? as u32))
    }

    pub fn holds(&self, view: &View) -> Result<bool, String> {
        Ok(self.value(view)?.real()? != 0.0)
    }

    /// Adds the storage that it reads to `fields`. False if its value can change in any other way.
    pub fn reads_only(&self, view: &View, fields: &mut Vec<Field>) -> bool {
        match self {
            Self::Constant(_) => true,
            Self::Register(_) => false,
            Self::Stored(address, shape) => {
                let mut inner = Vec::new();
                fields.extend(address.address(view).map(|address| shape.field(address)));
                address.reads_only(view, &mut inner) && inner.is_empty()
            }
            Self::Address(address) => address.reads_only(view, fields),
            Self::Binary(left, _, right) => left.reads_only(view, fields) && right.reads_only(view, fields),
        }
    }
}

fn apply(left: &Value, operator: Operator, right: &Value) -> Result<Value, String> {
    type Whole = fn(i128, i128) -> Option<i128>;
    let (whole, real): (Whole, fn(f64, f64) -> f64) = match operator {
        Operator::Compare(test) => return Ok(Value::Number(test(left.compare(right)?).into())),
        Operator::Subtract => (i128::checked_sub, |left, right| left - right),
        Operator::Multiply => (i128::checked_mul, |left, right| left * right),
        Operator::Divide => (i128::checked_div, |left, right| left / right),
        Operator::Add | Operator::Or | Operator::And => (i128::checked_add, |left, right| left + right),
    };
    let result = match left.float().or(right.float()) {
        Some(_) => {
            Some(real(left.real()?, right.real()?)).filter(|result| result.is_finite()).map(Value::Real)
        }
        None => whole(left.number()?, right.number()?).map(Value::Number),
    };
    result.ok_or_else(|| "the result is too large, or a divisor is zero".into())
}
