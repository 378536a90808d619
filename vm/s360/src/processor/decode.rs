//! From bytes to operands, and the exceptions that an instruction's form alone decides.

use super::{Done, NO_REGISTER, Processor};
use crate::Exception;
use crate::fields::{Based, Fields};
use crate::instructions::{Class, Data, Format, Instruction, Operation};
use crate::storage::{Field, wrap};

/// An instruction's fields, ready for use.
#[derive(Clone, Copy, Debug, Default)]
pub struct Operands {
    /// R1, a mask or L1; or all of the second byte, where that is one field.
    pub left: u8,
    /// R2, R3, a mask, L2 or an index.
    pub right: u8,
    pub(super) bases: [u8; 2],
    pub(super) displacements: [u16; 2],
}

impl Operands {
    #[inline]
    pub fn new(instruction: &Instruction, fields: Fields) -> Self {
        let or_none = |register: u8| if register == 0 { NO_REGISTER } else { register };
        let (left, right) = match instruction.format {
            Format::I | Format::Si | Format::Ss => (fields.byte(), 0),
            Format::Rx | Format::Xio => (fields.left(), or_none(fields.right())),
            _ => (fields.left(), fields.right()),
        };
        let based @ [first, second]: [Based; 2] = [fields.based(0), fields.based(1)];
        let displacements = [first.displacement, second.displacement];
        Self { left, right, bases: based.map(|operand| or_none(operand.base)), displacements }
    }

    /// Whether a BC could be a return to a place behind a call, as `B 4(,14)` is.
    pub(super) fn may_return(self) -> bool {
        self.displacements[0] <= 16 || self.bases[0] == 14 || self.right == 14
    }

    /// Whether the third halfword is zero.
    pub fn omits_second(self) -> bool {
        self.bases[1] == NO_REGISTER && self.displacements[1] == 0
    }
}

/// Whether each register is one that the instruction can use.
#[inline]
fn has_proper_registers(instruction: &Instruction, fields: Fields) -> bool {
    let second = if instruction.format == Format::Rr { fields.right() } else { 0 };
    match instruction.data {
        Data::Short | Data::Long => (fields.left() | second) & !6 == 0,
        Data::PairAndWord => fields.left() & 1 == 0,
        Data::Pairs => (fields.left() | second) & 1 == 0,
        _ => instruction.operation != Operation::Cds || (fields.left() | fields.right()) & 1 == 0,
    }
}

impl Processor {
    /// The address in the second halfword (0) or the third (1), without an index.
    #[inline(always)]
    pub fn based(&self, operands: Operands, which: usize) -> u32 {
        wrap(self.register(operands.bases[which]).wrapping_add(operands.displacements[which].into()))
    }

    /// The address of an RX instruction.
    #[inline(always)]
    pub fn indexed(&self, operands: Operands) -> u32 {
        let offset = self.register(operands.right).wrapping_add(operands.displacements[0].into());
        wrap(self.register(operands.bases[0]).wrapping_add(offset))
    }

    /// The first operand of an SS instruction.
    #[inline(always)]
    pub(super) fn first(&self, operands: Operands) -> Field {
        Field::new(self.based(operands, 0), u32::from(operands.left) + 1)
    }

    /// The second operand of one with two lengths.
    #[inline(always)]
    pub(super) fn second(&self, operands: Operands) -> Field {
        Field::new(self.based(operands, 1), u32::from(operands.right) + 1)
    }

    /// The operand of MVCL or CLCL in a pair of registers.
    pub(super) fn long_field(&self, even: u8) -> Field {
        Field::new(self.register(even), wrap(self.register(even | 1)))
    }

    pub fn fetch(&self, address: u32) -> Fields {
        Fields(self.storage.read(address))
    }

    /// What an EX executes.
    #[inline]
    pub(super) fn subject(&self, operands: Operands) -> Fields {
        let mut subject = self.fetch(self.indexed(operands));
        if operands.left != 0 {
            subject.0[1] |= self.register(operands.left) as u8;
        }
        subject
    }

    /// The next instruction or, if that is an EX, its subject.
    pub fn effective_instruction(&self) -> Fields {
        let fields = self.fetch(self.cpu.psw.address);
        match fields.instruction() {
            Some(instruction @ Instruction { operation: Operation::Ex, .. }) => {
                self.subject(Operands::new(instruction, fields))
            }
            _ => fields,
        }
    }

    /// The row of an instruction that this model can begin.
    #[inline]
    pub(super) fn admit(&self, fields: Fields) -> Done<&'static Instruction> {
        let exists = |instruction: &&Instruction| match instruction.class {
            Class::System370 => !self.cpu.model.is_strict,
            Class::Assist => self.cpu.model.is_hosted,
            Class::Standard | Class::Privileged => true,
        };
        let instruction = fields.instruction().filter(exists).ok_or(Exception::Operation)?;
        if has_proper_registers(instruction, fields) {
            Ok(instruction)
        } else {
            Err(Exception::Specification)
        }
    }

    /// Whether an instruction needs [`check_operands`](Self::check_operands) each time.
    #[inline]
    pub(super) fn needs_care(&self, instruction: &Instruction) -> bool {
        let may_be_unaligned = instruction.length() > 2 && instruction.data.size() > Some(1);
        (self.cpu.model.is_strict && may_be_unaligned) || self.may_meet_secrets()
    }

    #[inline]
    pub(super) fn may_meet_secrets(&self) -> bool {
        self.has_secrets && self.cpu.psw.key != 0
    }

    /// Tests alignment and fetch protection. In the problem state, privilege is tested before either.
    pub(super) fn check_operands(&self, instruction: &Instruction, operands: Operands) -> Done<()> {
        if instruction.class == Class::Privileged && self.cpu.psw.is_problem() {
            return Ok(());
        }
        let alignment = instruction.data.size().filter(|_| self.cpu.model.is_strict).unwrap_or(1);
        for field in self.storage_operands(instruction, operands).into_iter().flatten() {
            if field.address & (alignment - 1) != 0 {
                return Err(Exception::Specification);
            }
            if self.may_meet_secrets() && !self.storage.may_fetch(field, self.cpu.psw.key) {
                return Err(Exception::Protection);
            }
        }
        Ok(())
    }

    /// The storage that an instruction names. Of a table, or a source to edit, it is the first byte.
    pub fn storage_operands(&self, instruction: &Instruction, operands: Operands) -> [Option<Field>; 2] {
        use Operation::*;
        let at = |length: u32| Some(Field::new(self.based(operands, 0), length));
        let with_first =
            |length: u32| [Some(self.first(operands)), Some(Field::new(self.based(operands, 1), length))];
        let first = match (instruction.operation, instruction.format) {
            (Mvcl | Clcl, _) => {
                return [operands.left, operands.right].map(|even| Some(self.long_field(even)));
            }
            (Tr | Trt | Ed | Edmk, _) => return with_first(1),
            (_, Format::Ss) => return with_first(u32::from(operands.left) + 1),
            (_, Format::Ss2) => return with_first(u32::from(operands.right) + 1),
            (Ex, _) => Some(Field::new(self.indexed(operands), self.subject(operands).length())),
            (Lm | Stm, _) => at(4 * (u32::from(operands.right.wrapping_sub(operands.left) & 15) + 1)),
            (Clm | Stcm | Icm, _) => at(operands.right.count_ones()),
            (_, Format::Srp) => Some(self.first(operands)),
            (_, Format::Rx) => instruction.data.size().map(|size| Field::new(self.indexed(operands), size)),
            (_, Format::Rs | Format::Si | Format::S) => instruction.data.size().and_then(at),
            _ => None,
        };
        [first, None]
    }
}
