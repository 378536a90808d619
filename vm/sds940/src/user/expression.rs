//! The debugger's expressions.
//!
//! An operand is a register (`A`, `B`, `X`, `P`, `OV`), or a sum of numbers, symbols
//! and registers. A sum that has a label in it, or starts with `*`, means the word at
//! that address. Two operands may be compared, as signed numbers.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::UserMachine;
use crate::cpu::Cpu;
use crate::program::Program;
use crate::word::{ADDRESS_MASK, WORD_MASK, signed};

pub const REGISTERS: [(&str, Register); 5] = [
    ("A", Register::A),
    ("B", Register::B),
    ("X", Register::X),
    ("P", Register::P),
    ("OV", Register::Overflow),
];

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
pub enum Register {
    A,
    B,
    X,
    P,
    Overflow,
}

/// Its registers are read each time that it is used.
#[derive(Clone, Debug, Default)]
pub struct Sum {
    constant: u32,
    /// Each with its factor, 1 or −1.
    registers: Vec<(Register, u32)>,
    has_label: bool,
}

#[derive(Clone, Debug)]
pub enum Operand {
    Register(Register),
    Word(Sum),
    Number(Sum),
}

#[derive(Clone, Debug)]
pub struct Formula {
    pub text: String,
    left: Operand,
    comparison: Option<(&'static [Ordering], Operand)>,
}

impl Register {
    fn named(text: &str) -> Option<Self> {
        REGISTERS.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|&(_, register)| register)
    }

    pub fn value(self, cpu: &Cpu) -> u32 {
        match self {
            Self::A => cpu.a,
            Self::B => cpu.b,
            Self::X => cpu.x,
            Self::P => cpu.p,
            Self::Overflow => cpu.overflow.into(),
        }
    }

    fn set(self, cpu: &mut Cpu, value: u32) {
        match self {
            Self::A => cpu.a = value,
            Self::B => cpu.b = value,
            Self::X => cpu.x = value,
            Self::P => cpu.p = value & ADDRESS_MASK,
            Self::Overflow => cpu.overflow = value != 0,
        }
    }
}

impl Sum {
    /// A plain number is in `radix`, and one that ends in `B` is octal.
    pub fn parse(program: &Program, text: &str, radix: u32) -> Result<Self, String> {
        let text = text.trim();
        if text.is_empty() || text.ends_with(['+', '-']) {
            return Err("a number or a symbol is missing".into());
        }
        let (mut sum, mut factor) = (Self::default(), 1);
        for (index, part) in text.split_inclusive(['+', '-']).enumerate() {
            match part.trim_end_matches(['+', '-']).trim() {
                "" if index == 0 => {}
                "" => return Err("a number or a symbol is missing".into()),
                term => sum.add(program, term, radix, factor)?,
            }
            factor = if part.ends_with('-') { u32::MAX } else { 1 };
        }
        Ok(sum)
    }

    /// A symbol hides the register of its name, or nothing could reach a label `A`.
    fn add(&mut self, program: &Program, term: &str, radix: u32, factor: u32) -> Result<(), String> {
        let (digits, radix) = term.strip_suffix(['B', 'b']).map_or((term, radix), |digits| (digits, 8));
        let value = match (u32::from_str_radix(digits, radix), program.symbol(term), Register::named(term)) {
            (Ok(number), ..) if number > WORD_MASK => return Err(format!("`{term}` does not fit in a word")),
            (Ok(number), ..) => number,
            (_, Some(symbol), _) => {
                self.has_label |= symbol.is_label;
                symbol.value
            }
            (.., Some(register)) => {
                self.registers.push((register, factor));
                0
            }
            _ => return Err(format!("`{term}` is not a number, a symbol or a register")),
        };
        self.constant = self.constant.wrapping_add(value.wrapping_mul(factor));
        Ok(())
    }

    fn value(&self, cpu: &Cpu) -> u32 {
        let terms = self.registers.iter().map(|&(register, factor)| register.value(cpu).wrapping_mul(factor));
        terms.fold(self.constant, u32::wrapping_add) & WORD_MASK
    }

    /// `None` for a constant beyond memory. With a register it wraps, as indexing does.
    pub fn address(&self, cpu: &Cpu) -> Option<u32> {
        let value = self.value(cpu);
        (value <= ADDRESS_MASK || !self.registers.is_empty()).then_some(value & ADDRESS_MASK)
    }
}

impl Operand {
    pub fn parse(program: &Program, text: &str) -> Result<Self, String> {
        let text = text.trim();
        if let Some(register) = Register::named(text) {
            return Ok(Self::Register(register));
        }
        let sum = Sum::parse(program, text.strip_prefix('*').unwrap_or(text), 10)?;
        Ok(if sum.has_label || text.starts_with('*') { Self::Word(sum) } else { Self::Number(sum) })
    }

    fn value(&self, machine: &UserMachine) -> u32 {
        match self {
            Self::Register(register) => register.value(&machine.cpu),
            Self::Word(address) => machine.word(address.value(&machine.cpu)),
            Self::Number(sum) => sum.value(&machine.cpu),
        }
    }

    pub fn set(&self, machine: &mut UserMachine, value: u32) -> Result<(), String> {
        match self {
            Self::Register(register) => register.set(&mut machine.cpu, value),
            Self::Word(address) => machine.set_word(address.value(&machine.cpu), value),
            Self::Number(_) => {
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
        self.comparison.as_ref().map_or(left, |(orders, right)| {
            orders.contains(&signed(left).cmp(&signed(right.value(machine)))).into()
        })
    }
}
