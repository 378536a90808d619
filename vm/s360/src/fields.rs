//! An instruction taken apart, and written as an assembler would read it.

use std::fmt::Write;

use crate::instructions::{BRANCH_CONDITIONS, Data, Format, Instruction, Operation, instruction_length};

/// Six bytes that start with an instruction. Those behind its end mean nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fields(pub [u8; 6]);

/// A base register and a displacement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Based {
    pub base: u8,
    pub displacement: u16,
}

impl Fields {
    /// The instruction at the start of some bytes, with zeros for those that are missing.
    pub fn of(bytes: &[u8]) -> Self {
        Self(std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0)))
    }

    pub fn instruction(self) -> Option<&'static Instruction> {
        Instruction::starting(u16::from_be_bytes([self.0[0], self.0[1]]))
    }

    pub fn length(self) -> u32 {
        instruction_length(self.0[0])
    }

    /// The second byte: I2 or L.
    pub fn byte(self) -> u8 {
        self.0[1]
    }

    /// Its left half: R1, a mask or L1.
    pub fn left(self) -> u8 {
        self.0[1] >> 4
    }

    /// Its right half: R2, R3, an index, a mask or L2.
    pub fn right(self) -> u8 {
        self.0[1] & 15
    }

    /// The storage operand in the second halfword (0) or the third (1).
    pub fn based(self, which: usize) -> Based {
        let halfword = u16::from_be_bytes([self.0[2 + 2 * which], self.0[3 + 2 * which]]);
        Based { base: (halfword >> 12) as u8, displacement: halfword & 0xFFF }
    }

    /// Its own bytes in hexadecimal, by halfwords.
    pub fn hexadecimal(self) -> String {
        let halfwords: Vec<String> = self.0[..self.length() as usize].chunks(2).map(hexadecimal).collect();
        halfwords.join(" ")
    }

    /// Its mnemonic and operands. `name` may give a symbol for a storage operand.
    pub fn text(self, name: impl Fn(Based) -> Option<String>) -> String {
        let Some(instruction) = self.instruction() else {
            return format!("DC    X'{}'", hexadecimal(&self.0[..self.length() as usize]));
        };
        let operands = self.operands(instruction, &name);
        match self.extended_mnemonic(instruction).zip(operands.split_once(',')) {
            Some((mnemonic, (_, target))) => format!("{mnemonic:5} {target}"),
            None => format!("{:5} {operands}", instruction.mnemonic),
        }
    }

    fn extended_mnemonic(self, instruction: &Instruction) -> Option<String> {
        let suffix = match instruction.operation {
            Operation::Bc => "",
            Operation::Bcr => "R",
            _ => return None,
        };
        if self.left() == 0 {
            return Some(format!("NOP{suffix}"));
        }
        let (condition, _) = BRANCH_CONDITIONS.iter().find(|&&(_, mask)| mask == self.left())?;
        Some(format!("B{condition}{suffix}"))
    }

    fn operands(self, instruction: &Instruction, name: &dyn Fn(Based) -> Option<String>) -> String {
        // `inner` is the index or length, for a format that has one.
        let storage = |which: usize, inner: Option<u32>| {
            let operand @ Based { base, displacement } = self.based(which);
            match (name(operand), inner, base) {
                (Some(name), None | Some(0), _) => name,
                (Some(name), Some(inner), _) => format!("{name}({inner})"),
                (None, None | Some(0), 0) => format!("{displacement}"),
                (None, None, _) => format!("{displacement}({base})"),
                (None, Some(0), _) => format!("{displacement}(,{base})"),
                (None, Some(inner), 0) => format!("{displacement}({inner})"),
                (None, Some(inner), _) => format!("{displacement}({inner},{base})"),
            }
        };
        let (left, right, byte) = (u32::from(self.left()), u32::from(self.right()), u32::from(self.byte()));
        match instruction.format {
            Format::Rr => format!("{left},{right}"),
            Format::R => format!("{left}"),
            Format::I => format!("{byte}"),
            Format::Rx => format!("{left},{}", storage(0, Some(right))),
            Format::Rs => format!("{left},{right},{}", storage(0, None)),
            Format::Shift => format!("{left},{}", storage(0, None)),
            Format::Si => format!("{},X'{byte:02X}'", storage(0, None)),
            Format::S => storage(0, None),
            Format::Ss => format!("{},{}", storage(0, Some(byte + 1)), storage(1, None)),
            Format::Ss2 => format!("{},{}", storage(0, Some(left + 1)), storage(1, Some(right + 1))),
            Format::Srp => format!("{},{},{right}", storage(0, Some(left + 1)), storage(1, None)),
            Format::Xio if instruction.data == Data::Address => String::new(),
            Format::Xio => format!("{},{}", storage(0, Some(right)), storage(1, None)),
        }
    }
}

/// Two upper-case digits a byte.
pub fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut text, byte| {
        let _ = write!(text, "{byte:02X}");
        text
    })
}
