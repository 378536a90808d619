//! The bytes of constants, and the relocation of the addresses among them.

use coreloom_s360::STORAGE_BYTES;

use super::Generator;
use crate::constants::{Constant, Length, Nominal};
use crate::layout::Piece;
use crate::object::{Address, Relocation, RelocationKind, SectionKind};
use crate::report::{Problem, Result};
use crate::session::STATEMENT_WORK;
use crate::values::{Expression, Here, Place};

/// Bytes that are filled from the left, perhaps a few bits at a time.
#[derive(Default)]
struct Bits {
    bytes: Vec<u8>,
    length: usize,
}

impl Bits {
    /// Adds `count` bits of `value`: its first if `keeps_left`, otherwise its last.
    fn add(&mut self, value: &[u8], count: usize, keeps_left: bool) {
        if self.length.is_multiple_of(8) && count == 8 * value.len() {
            self.bytes.extend(value);
            self.length += count;
            return;
        }
        let first = if keeps_left { 0 } else { 8 * value.len() - count };
        for index in first..first + count {
            self.bytes.resize(self.length / 8 + 1, 0);
            self.bytes[self.length / 8] |= (value[index / 8] >> (7 - index % 8) & 1) << (7 - self.length % 8);
            self.length += 1;
        }
    }
}

/// One value of a constant, and where it goes.
struct Field<'a> {
    constant: &'a Constant,
    at: Address,
    here: Option<Here>,
    bits: usize,
}

impl Field<'_> {
    fn length(&self) -> usize {
        self.bits.div_ceil(8)
    }
}

impl Generator<'_, '_> {
    /// DS only has its operands checked.
    pub(super) fn piece(&mut self, piece: &Piece, is_defined: bool) -> Result<()> {
        let start = Here { place: piece.place, length: 1 };
        let mut bits = Bits::default();
        for constant in &piece.constants {
            let copies =
                self.number_at(&constant.copies, Some(start), "a duplication factor", STORAGE_BYTES)?;
            let explicit = self.explicit_bits(constant, start)?;
            if is_defined && copies > 0 {
                self.copies(piece, constant, copies, explicit, &mut bits)?;
            }
        }
        let at = self.locate(piece.place)?;
        self.emit(at, &bits.bytes);
        let size =
            self.number_at(&crate::constants::size(&piece.constants), Some(start), "a size", STORAGE_BYTES)?;
        self.add_line(at, size as usize, false);
        Ok(())
    }

    /// The bits in each value, if the constant has a length modifier.
    fn explicit_bits(&self, constant: &Constant, start: Here) -> Result<Option<usize>> {
        let most = constant.kind.max_length;
        Ok(match &constant.length {
            Length::Implied
                if constant.values.iter().any(|value| constant.implied_length(Some(value)) > most) =>
            {
                return Err(
                    format!("a value of type {} has at most {most} bytes", constant.kind.letter()).into()
                );
            }
            Length::Implied => None,
            Length::Bits(bits) => Some(*bits as usize),
            Length::Bytes(length) => match self.layout.symbols.value(length, Some(start))?.number {
                length if (1..=most.into()).contains(&length) => Some(8 * length as usize),
                length => {
                    return Err(format!(
                        "a length of type {} is from 1 to {most}, not {length}",
                        constant.kind.letter()
                    )
                    .into());
                }
            },
        })
    }

    /// Only an address can differ from one copy to the next.
    fn copies(
        &mut self,
        piece: &Piece,
        constant: &Constant,
        copies: u32,
        explicit: Option<usize>,
        bits: &mut Bits,
    ) -> Result<()> {
        if constant.values.is_empty() {
            return Err(Problem::new("this constant has no value").help("to reserve storage, use DS"));
        }
        let start = self.locate(piece.place)?;
        let mut encoded = vec![Vec::new(); constant.values.len()];
        for copy in 0..copies {
            for (value, bytes) in constant.values.iter().zip(&mut encoded) {
                let count = explicit.unwrap_or(8 * constant.implied_length(Some(value)) as usize);
                self.session.budget.spend(if constant.is_in_bits() { count } else { count / 8 })?;
                if copy == 0 || matches!(value, Nominal::Address(_) | Nominal::Offset(_) | Nominal::Based(_))
                {
                    let offset = bits.length / 8;
                    let place = Place { offset: piece.place.offset + offset as i64, ..piece.place };
                    let here = piece.here.or(Some(Here { place, length: count.div_ceil(8) as u32 }));
                    *bytes =
                        self.encode(value, &Field { constant, at: start.plus(offset), here, bits: count })?;
                }
                bits.add(bytes, count, constant.kind.keeps_left());
            }
        }
        Ok(())
    }

    /// As many bytes as the field has.
    fn encode(&mut self, value: &Nominal, field: &Field<'_>) -> Result<Vec<u8>> {
        let (constant, length) = (field.constant, field.length());
        let modifier = |modifier: &Option<Expression>| match modifier {
            Some(modifier) => self.value(modifier).map(|value| value.number),
            None => Ok(0),
        };
        let (scale, exponent) = (modifier(&constant.scale)?, modifier(&constant.exponent)?);
        let (number, lowest_bits) = match value {
            Nominal::Bytes(bytes) => {
                return Ok(fitted(bytes, length, constant.kind.filler(), constant.kind.keeps_left()));
            }
            Nominal::Floating(number) => return number.floating(scale, exponent, length),
            Nominal::Fixed(number) => (number.fixed(scale, exponent)?, field.bits - 1),
            Nominal::Address(expression) => (self.relocated(expression, field)?.into(), field.bits),
            Nominal::Offset(name) => (self.pseudo_register(name.as_ref(), field).map(|()| 0)?, field.bits),
            Nominal::Based(operand) if operand.second.is_none() => {
                (self.based(operand, operand.first.as_ref())?.into(), field.bits)
            }
            Nominal::Based(_) => return Err("an S-type constant takes a base register, but no index".into()),
        };
        if !(-1 << (field.bits - 1)..1 << lowest_bits).contains(&number) {
            self.warn(
                format!("{number} does not fit into {} bits, and is cut on the left", field.bits).into(),
            );
        }
        Ok(i128::to_be_bytes(number)[16 - length..].to_vec())
    }

    /// The assembled value of an address constant. What is in a dummy section counts as an offset.
    fn relocated(&mut self, expression: &Expression, field: &Field<'_>) -> Result<i64> {
        self.session.budget.spend(expression.size())?;
        let value = self.layout.symbols.value(expression, field.here)?;
        let kind = if field.constant.kind.letter() == 'V' {
            RelocationKind::Branch
        } else {
            RelocationKind::Address
        };
        for (target, count) in self.sections(&value) {
            if !matches!(self.module.sections[target].kind, SectionKind::Dummy | SectionKind::PseudoRegister)
            {
                (0..count.abs()).try_for_each(|_| self.relocate(field, kind, target, count < 0))?;
            }
        }
        Ok(self.assembled(&value))
    }

    /// A Q-type constant, or CXD. The linker fills it in.
    fn pseudo_register(&mut self, name: Option<&Expression>, field: &Field<'_>) -> Result<()> {
        let Some(name) = name else {
            return self.relocate(field, RelocationKind::Total, field.at.section, false);
        };
        let (Some(target), 0) = self.simple(name)? else { return Err(NOT_A_PSEUDO_REGISTER.into()) };
        let section = &mut self.module.sections[target];
        if !matches!(section.kind, SectionKind::Dummy | SectionKind::PseudoRegister) {
            return Err(NOT_A_PSEUDO_REGISTER.into());
        }
        section.kind = SectionKind::PseudoRegister;
        self.relocate(field, RelocationKind::Offset, target, false)
    }

    fn relocate(
        &mut self,
        field: &Field<'_>,
        kind: RelocationKind,
        target: usize,
        subtracts: bool,
    ) -> Result<()> {
        self.session.budget.spend(STATEMENT_WORK)?;
        if field.constant.is_in_bits() || field.length() == 1 && kind != RelocationKind::Offset {
            return Err(Problem::new("an address needs two or more whole bytes")
                .help("for its offset, subtract the name of its section"));
        }
        // Of a doubleword only the second half is relocated.
        let length = field.length().min(4);
        let at = field.at.plus(field.length() - length);
        if self.is_loaded(at) {
            self.module.relocations.push(Relocation { at, length, kind, target, subtracts });
        }
        Ok(())
    }
}

const NOT_A_PSEUDO_REGISTER: &str = "a Q-type constant names a DXD or a DSECT";

/// `bytes` cut or filled to `length`.
fn fitted(bytes: &[u8], length: usize, filler: u8, keeps_left: bool) -> Vec<u8> {
    let (kept, filling) = (bytes.len().min(length), vec![filler; length.saturating_sub(bytes.len())]);
    if keeps_left {
        [&bytes[..kept], &filling].concat()
    } else {
        [&filling, &bytes[bytes.len() - kept..]].concat()
    }
}
