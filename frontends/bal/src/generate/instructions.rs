//! Encoding machine instructions. The layout has checked that each has the operands of its format.

use coreloom_s360::{Data, Format, Instruction, Operation};

use super::Generator;
use crate::expression::Operand;
use crate::report::{Problem, Result};

/// What an operand is, and for a plain number how far it is shifted into the second byte.
#[derive(Clone, Copy)]
enum Role {
    /// Four bits: a register, a mask or a rounding digit.
    Half(u8),
    Byte,
    /// `D(B)`.
    Based,
    /// `D(X,B)`.
    Indexed,
    /// `D(L,B)`, with the greatest length and its shift.
    Sized(u32, u8),
}

fn roles(format: Format) -> &'static [Role] {
    use Role::{Based, Byte, Half, Indexed, Sized};
    match format {
        Format::Rr => &[Half(4), Half(0)],
        Format::R => &[Half(4)],
        Format::I => &[Byte],
        Format::Rx => &[Half(4), Indexed],
        Format::Rs => &[Half(4), Half(0), Based],
        Format::Shift => &[Half(4), Based],
        Format::Si => &[Based, Byte],
        Format::S => &[Based],
        Format::Ss => &[Sized(256, 0), Based],
        Format::Ss2 => &[Sized(16, 4), Sized(16, 0)],
        Format::Srp => &[Sized(16, 4), Based, Half(0)],
        Format::Xio => &[Indexed, Based],
    }
}

/// What an operand adds to the second byte, and the halfword of its address.
type Encoded = (u8, Option<u16>);

impl Generator<'_, '_> {
    /// Each operand's error is reported.
    pub(super) fn instruction(&mut self, instruction: &Instruction, operands: &[Operand]) -> Result<()> {
        let mut bytes = instruction.code.to_be_bytes().to_vec();
        for (index, (operand, &role)) in operands.iter().zip(roles(instruction.format)).enumerate() {
            let encoded = self.operand(operand, role).map_err(|problem| problem.at(&operand.text));
            if let (Ok((bits, _)), Role::Half(shift)) = (&encoded, role) {
                self.check_register(instruction, index, bits >> shift, operand);
            }
            let (bits, address) = self.report(encoded);
            bytes[1] |= bits;
            bytes.extend(address.into_iter().flat_map(u16::to_be_bytes));
        }
        bytes.resize(instruction.length() as usize, 0);
        let at = self.locate(self.statement.here.ok_or_else(Problem::already_reported)?.place)?;
        self.code.is_instruction = true;
        self.emit(at, &bytes);
        self.add_line(at, bytes.len(), true);
        Ok(())
    }

    fn operand(&mut self, operand: &Operand, role: Role) -> Result<Encoded> {
        let Operand { main, first, second, .. } = operand;
        match role {
            Role::Half(_) | Role::Byte if first.is_some() || second.is_some() => {
                Err(format!("`{}` is an address, where a register or a number belongs", operand.text).into())
            }
            Role::Half(shift) => Ok(((self.number(main, "a register or mask", 15)? as u8) << shift, None)),
            Role::Byte => Ok((self.number(main, "an immediate byte", 255)? as u8, None)),
            Role::Based if second.is_some() => {
                Err("this operand takes a base register, but no index or length".into())
            }
            Role::Based => Ok((0, Some(self.based(operand, first.as_ref())?))),
            Role::Indexed => {
                let index = first.as_ref().map_or(Ok(0), |index| self.register(index))?;
                Ok((index, Some(self.based(operand, second.as_ref())?)))
            }
            Role::Sized(most, shift) => {
                let address = self.based(operand, second.as_ref())?;
                let length = match first {
                    Some(length) => self.number(length, "a length", most)?,
                    None => self.number(&main.length.into(), "a length", most).map_err(|problem| {
                        problem.help(format!(
                            "that is the length of its first symbol: give another, as in `FIELD({most})`"
                        ))
                    })?,
                };
                Ok(((length.saturating_sub(1) as u8) << shift, Some(address)))
            }
        }
    }

    /// Warns of a register that makes a specification exception.
    fn check_register(&mut self, instruction: &Instruction, index: usize, register: u8, operand: &Operand) {
        let is_pair = instruction.data == Data::Pairs || instruction.operation == Operation::Cds;
        let wanted = match instruction.data {
            Data::Short | Data::Long if register % 2 == 1 || register > 6 => {
                "floating-point register 0, 2, 4 or 6"
            }
            data if register % 2 == 1 && (is_pair || data == Data::PairAndWord && index == 0) => {
                "the even register of a pair"
            }
            _ => return,
        };
        self.warn(
            Problem::new(format!("{} needs {wanted}, not {register}", instruction.mnemonic))
                .at(&operand.text),
        );
    }
}
