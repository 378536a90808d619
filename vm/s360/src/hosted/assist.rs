//! The instructions that ASSIST added for students. They change only what they name.

use super::MAX_RECORD;
use crate::debug::{register_rows, storage_row};
use crate::ebcdic::fitted;
use crate::instructions::Operation;
use crate::machine::world::{Result, Trouble, World};
use crate::processor::{Operands, Processor};
use crate::storage::{Field, wrap};
use crate::{CARD_BYTES, Exception, STORAGE_BYTES, ebcdic};

const PRINT_LINE: u32 = 133;
const DUMP_ROW: u32 = 32;
/// As many as always fit a word.
const MAX_DECIMAL_DIGITS: u32 = 9;

pub fn perform(
    processor: &mut Processor,
    world: &mut World,
    operation: Operation,
    operands: Operands,
) -> Result<()> {
    let (register, address) = (operands.left, processor.indexed(operands));
    let area = |usual: u32| match processor.based(operands, 1) {
        _ if operands.omits_second() => Ok(Field::new(address, usual)),
        length @ ..=MAX_RECORD => Ok(Field::new(address, length)),
        length => Err(Trouble::abend(0x002, format!("a length of {length} is more than {MAX_RECORD}"))),
    };
    let value = processor.register(register);
    match operation {
        Operation::Xdeco => {
            processor.write(address, &ebcdic::encode_lossy(&format!("{:12}", value as i32)))?
        }
        Operation::Xhexo => processor.write(address, &ebcdic::encode_lossy(&format!("{value:08X}")))?,
        Operation::Xdeci => read_decimal(processor, register, address),
        Operation::Xhexi => read_hexadecimal(processor, register, address),
        Operation::Xread => read_card(area(CARD_BYTES as u32)?, processor, world)?,
        Operation::Xprnt => print(&processor.storage.field(area(PRINT_LINE)?), world)?,
        Operation::Xpnch => punch(&processor.storage.field(area(CARD_BYTES as u32)?), world)?,
        Operation::Xdump => dump(area(4)?, processor, world)?,
        Operation::Xdumpr => dump_registers(processor, world)?,
        _ => return Err(Exception::PrivilegedOperation.into()),
    }
    Ok(())
}

/// How many bytes from an address pass a test.
fn span(processor: &Processor, address: u32, test: impl Fn(char) -> bool) -> u32 {
    (0..STORAGE_BYTES)
        .take_while(|offset| test(ebcdic::decode(processor.storage.byte(address + offset))))
        .count() as u32
}

fn number(processor: &Processor, digits: Field, radix: u32) -> Option<u32> {
    u32::from_str_radix(&ebcdic::printable(&processor.storage.field(digits), ' '), radix).ok()
}

fn read_decimal(processor: &mut Processor, register: u8, address: u32) {
    let start = address + span(processor, address, |character| character == ' ');
    let sign = ebcdic::decode(processor.storage.byte(start));
    let first = start + u32::from(matches!(sign, '+' | '-'));
    let digits = Field::new(first, span(processor, first, |character| character.is_ascii_digit()));
    let magnitude = (digits.length <= MAX_DECIMAL_DIGITS).then(|| number(processor, digits, 10)).flatten();
    processor.cpu.psw.condition = magnitude.map_or(3, |magnitude| {
        processor.set_register(register, if sign == '-' { magnitude.wrapping_neg() } else { magnitude });
        if magnitude == 0 { 0 } else { 2 - u8::from(sign == '-') }
    });
    processor.set_register(1, wrap(first + digits.length));
}

fn read_hexadecimal(processor: &mut Processor, register: u8, address: u32) {
    let first = address + span(processor, address, |character| character == ' ');
    let digits = Field::new(first, span(processor, first, |character| character.is_ascii_hexdigit()).min(8));
    match number(processor, digits, 16) {
        Some(value) => processor.set_register(register, value),
        None => processor.cpu.psw.condition = 3,
    }
    processor.set_register(1, wrap(first + digits.length));
}

fn read_card(area: Field, processor: &mut Processor, world: &mut World) -> Result<()> {
    processor.make_writable(area)?;
    let line = world.read_line()?;
    processor.cpu.psw.condition = line.is_none().into();
    line.map_or(Ok(()), |line| Ok(processor.write(area.address, &fitted(line, area.length as usize))?))
}

fn print(line: &[u8], world: &mut World) -> Result<()> {
    if world.surroundings.options.has_carriage_control {
        world.print_with_control(line)
    } else {
        world.print(line)
    }
}

/// Without a file for the punch, a card is printed.
fn punch(card: &[u8], world: &mut World) -> Result<()> {
    if world.punch(card)? { Ok(()) } else { world.print(card) }
}

fn dump(area: Field, processor: &Processor, world: &mut World) -> Result<()> {
    let row = |offset: u32| {
        let row =
            storage_row(processor, Field::new(area.address + offset, DUMP_ROW.min(area.length - offset)));
        format!("{}  {:71}  *{}*\n", row.address_text, row.words.join(" "), row.text)
    };
    world.write(&(0..area.length).step_by(DUMP_ROW as usize).map(row).collect::<String>())
}

fn dump_registers(processor: &Processor, world: &mut World) -> Result<()> {
    let psw = processor.cpu.psw;
    world.write(&format!(
        "XDUMP at {:06X}  CC {}\n{}\n",
        psw.address,
        psw.condition,
        register_rows(processor).join("\n")
    ))
}
