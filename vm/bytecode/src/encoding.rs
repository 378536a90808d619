//! Instructions as bytes: the opcode, then each operand in unsigned LEB128.
//!
//! ```text
//! operand byte:  [more:1][seven bits, least significant first]
//! ```

use crate::{Instruction, Opcode};

pub(crate) fn encode(instructions: &[Instruction]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(instructions.len() * 5 / 2);
    for instruction in instructions {
        bytes.push(instruction.opcode as u8);
        for (_, mut operand) in instruction.operands() {
            while operand >= 0x80 {
                bytes.push(operand as u8 | 0x80);
                operand >>= 7;
            }
            bytes.push(operand as u8);
        }
    }
    bytes
}

/// # Errors
/// The position of the first malformed instruction, and what is wrong with it.
pub(crate) fn decode(bytes: &[u8]) -> Result<Vec<Instruction>, (usize, &'static str)> {
    let mut instructions = Vec::with_capacity(bytes.len() * 2 / 3);
    let mut bytes = bytes.iter().copied();
    while let Some(byte) = bytes.next() {
        let pc = instructions.len();
        let opcode = Opcode::from_byte(byte).ok_or((pc, "unknown opcode"))?;
        let mut operands = [0; 2];
        for operand in &mut operands[..opcode.operands().len()] {
            *operand = read_operand(&mut bytes).ok_or((pc, "an operand is cut short or too large"))?;
        }
        instructions.push(Instruction { opcode, a: operands[0], b: operands[1] });
    }
    Ok(instructions)
}

fn read_operand(bytes: &mut impl Iterator<Item = u8>) -> Option<u32> {
    let mut value = 0u64;
    for shift in (0..u32::BITS).step_by(7) {
        let byte = bytes.next()?;
        value |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return value.try_into().ok();
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_opcode_survives_with_operands_of_every_length() {
        for &opcode in Opcode::ALL {
            for operand in [0, 127, 128, 16_383, 16_384, u32::MAX] {
                let count = opcode.operands().len();
                let (a, b) = (if count > 0 { operand } else { 0 }, if count > 1 { operand / 2 } else { 0 });
                let code = [Instruction { opcode, a, b }];
                assert_eq!(decode(&encode(&code)).unwrap(), code);
            }
        }
    }

    #[test]
    fn malformed_bytes_are_located() {
        let whole = Opcode::Whole as u8;
        assert_eq!(decode(&[whole, 1, 0xFF]), Err((1, "unknown opcode")));
        assert_eq!(decode(&[whole, 0x80]).unwrap_err().0, 0);
        assert_eq!(decode(&[whole, 0xFF, 0xFF, 0xFF, 0xFF, 0x10]).unwrap_err().0, 0);
    }
}
