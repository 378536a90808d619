//! Setting a field or a register. After an error nothing has changed.

use super::formula::{Formula, Register};
use super::value::{Kind, Value};
use crate::machine::System360;
use crate::psw::Psw;
use crate::storage::wrap;

impl System360 {
    pub(super) fn set(&mut self, frame: usize, target: &Formula, value: &Value) -> Result<(), String> {
        let bits = |kind: Kind, length: usize| {
            value
                .encode(kind, length)
                .map(|bytes| bytes.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte)))
        };
        let below = |limit: i128| match value.number()? {
            number if (0..limit).contains(&number) => Ok(number as u8),
            _ => Err(format!("it takes 0 to {}", limit - 1)),
        };
        match *target {
            Formula::Stored(ref address, shape) => {
                let field = shape.field(address.address(&self.view(frame))?);
                let is_whole = shape.count == 1
                    || matches!(value, Value::Stored(_, bytes) if bytes.len() == field.length as usize);
                if !is_whole {
                    return Err("set one element, as in `TABLE[0]`".into());
                }
                let bytes = value.encode(shape.kind, field.length as usize)?;
                self.core
                    .write_with_key(field.address, &bytes, 0)
                    .map_err(|_| "it needs more than --max-memory")?;
            }
            Formula::Register(_) if frame > 0 => {
                return Err("a register is set in the innermost frame".into());
            }
            Formula::Register(Register::General(number)) => {
                self.core.set_register(number, bits(Kind::Signed, 4)? as u32)
            }
            Formula::Register(Register::Floating(number)) => {
                self.core.cpu.floating[usize::from(number)] = bits(Kind::Float, 8)?
            }
            Formula::Register(Register::Psw) => {
                self.core.load_psw(Psw::from_bits(bits(Kind::Hexadecimal, 8)?))
            }
            Formula::Register(Register::Address) => {
                self.core.cpu.psw.address = wrap(bits(Kind::Hexadecimal, 4)? as u32)
            }
            Formula::Register(Register::Condition) => self.core.cpu.psw.condition = below(4)?,
            Formula::Register(Register::Mask) => self.core.cpu.psw.program_mask = below(16)?,
            _ => return Err("only a field or a register can be set".into()),
        }
        Ok(())
    }
}
