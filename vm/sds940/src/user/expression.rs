//! The debugger's expressions.
//!
//! An operand is a register (`A`, `B`, `X`, `P`, `OV`), or a sum of numbers and
//! symbols. A sum that has a label in it, or starts with `*`, means the word at
//! that address. Two operands may be compared, as signed numbers.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::UserMachine;
use crate::program::Program;
use crate::word::{ADDRESS_MASK, WORD_MASK, signed};

pub const REGISTERS: [(&str, Operand); 5] =
    [("A", Operand::A), ("B", Operand::B), ("X", Operand::X), ("P", Operand::P), ("OV", Operand::Overflow)];

/// Longer spellings first.
const RELATIONS: [(&str, &[Ordering]); 7] = [
    ("==", &[Equal]),
    ("!=", &[Less, Greater]),
    ("<=", &[Less, Equal]),
    (">=", &[Greater, Equal]),
    ("=", &[Equal]),
    ("<", &[Less]),
    (">", &[Greater]),
];

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    A,
    B,
    X,
    P,
    Overflow,
    Word(u32),
    Constant(u32),
}

#[derive(Clone, Debug)]
pub struct Formula {
    pub text: String,
    left: Operand,
    comparison: Option<(&'static [Ordering], Operand)>,
}

/// The value of a sum, and whether a label is in it. A plain number is in `radix`, and one that ends in `B` is octal.
pub fn sum(program: &Program, text: &str, radix: u32) -> Result<(u32, bool), String> {
    let (mut total, mut has_label, mut sign) = (0u32, false, 1);
    for (index, part) in text.split_inclusive(['+', '-']).enumerate() {
        let term = part.trim_end_matches(['+', '-']).trim();
        let number = match term.strip_suffix(['B', 'b']) {
            _ if term.is_empty() && index == 0 && part.trim() != text.trim() => Ok(0),
            Some(digits) => u32::from_str_radix(digits, 8),
            None => u32::from_str_radix(term, radix),
        };
        let symbol = program.symbol(term).inspect(|symbol| has_label |= symbol.is_label);
        let value = number
            .ok()
            .or(symbol.map(|symbol| symbol.value))
            .ok_or_else(|| format!("`{term}` is not a number or a symbol"))?;
        total = total.wrapping_add(value.wrapping_mul(sign));
        sign = if part.ends_with('-') { u32::MAX } else { 1 };
    }
    if text.trim().is_empty() || text.trim_end().ends_with(['+', '-']) {
        return Err("a number or a symbol is missing".into());
    }
    Ok((total & WORD_MASK, has_label))
}

impl Operand {
    pub fn parse(program: &Program, text: &str) -> Result<Self, String> {
        let text = text.trim();
        if let Some(&(_, register)) = REGISTERS.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)) {
            return Ok(register);
        }
        let (value, has_label) = sum(program, text.strip_prefix('*').unwrap_or(text), 10)?;
        Ok(if has_label || text.starts_with('*') {
            Self::Word(value & ADDRESS_MASK)
        } else {
            Self::Constant(value)
        })
    }

    pub fn value(self, machine: &UserMachine) -> u32 {
        match self {
            Self::A => machine.cpu.a,
            Self::B => machine.cpu.b,
            Self::X => machine.cpu.x,
            Self::P => machine.cpu.p,
            Self::Overflow => machine.cpu.overflow.into(),
            Self::Word(address) => machine.word(address),
            Self::Constant(value) => value,
        }
    }

    pub fn set(self, machine: &mut UserMachine, value: u32) -> Result<(), String> {
        match self {
            Self::A => machine.cpu.a = value,
            Self::B => machine.cpu.b = value,
            Self::X => machine.cpu.x = value,
            Self::P => machine.cpu.p = value & ADDRESS_MASK,
            Self::Overflow => machine.cpu.overflow = value != 0,
            Self::Word(address) => machine.set_word(address, value),
            Self::Constant(_) => {
                return Err("only a register or a word can be set; `*ADDRESS` is a word".into());
            }
        }
        Ok(())
    }
}

impl Formula {
    pub fn parse(program: &Program, text: &str) -> Result<Self, String> {
        let parts = RELATIONS.iter().find_map(|&(spelling, orders)| {
            text.split_once(spelling).map(|(left, right)| (left, orders, right))
        });
        let comparison = parts
            .map(|(_, orders, right)| Operand::parse(program, right).map(|right| (orders, right)))
            .transpose()?;
        Ok(Self {
            text: text.to_owned(),
            left: Operand::parse(program, parts.map_or(text, |(left, ..)| left))?,
            comparison,
        })
    }

    /// A comparison is 1 or 0.
    pub fn value(&self, machine: &UserMachine) -> u32 {
        let left = self.left.value(machine);
        self.comparison.map_or(left, |(orders, right)| {
            orders.contains(&signed(left).cmp(&signed(right.value(machine)))).into()
        })
    }
}
