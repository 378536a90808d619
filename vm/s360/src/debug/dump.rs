//! Registers and storage in hexadecimal, as the debugger, XDUMP and the report of an ABEND show them.

use coreloom_machine::MemoryRow;

use super::doubleword_text;
use crate::processor::Processor;
use crate::storage::Field;
use crate::{ebcdic, hexadecimal};

/// The general registers in hexadecimal, and the floating-point ones if any is in use.
pub fn register_rows(processor: &Processor) -> Vec<String> {
    let general = |first: u8| {
        let words: Vec<_> =
            (first..first + 8).map(|number| format!("{:08X}", processor.register(number))).collect();
        format!("{:6} {}", format!("R{first}-{}", first + 7), words.join(" "))
    };
    let floating = [0, 2, 4, 6].map(|number| processor.cpu.floating[number]);
    let floating =
        (floating != [0; 4]).then(|| format!("F0-6   {}", floating.map(doubleword_text).join(" ")));
    [general(0), general(8)].into_iter().chain(floating).collect()
}

/// Storage in hexadecimal words, and in EBCDIC.
pub fn storage_row(processor: &Processor, field: Field) -> MemoryRow {
    let bytes = processor.storage.field(field);
    MemoryRow {
        address: field.address.into(),
        address_text: format!("{:06X}", field.address),
        words: bytes.chunks(4).map(hexadecimal).collect(),
        text: ebcdic::printable(&bytes, '.'),
    }
}
