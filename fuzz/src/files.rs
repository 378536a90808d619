//! The targets whose input is a file: a source, an object deck or an image.

use coreloom_image::Program;
use coreloom_machine::MemoryHost;
use coreloom_s360::CARD_BYTES;

use crate::choices::split;
use crate::languages::{self, Language};
use crate::running::compare;

/// A source, and behind a line of `%%` its input. The last byte also serves as flags: if it is odd, the
/// source is typed to a conversation.
pub fn source(language: Language, input: &[u8]) {
    let (text, data) = split(input);
    let flags = input.last().copied().unwrap_or(0);
    if let Some(conversation) = (flags % 2 == 1).then(|| language.conversation()).flatten() {
        return compare(&conversation, &host(&[text, data].concat(), text), flags);
    }
    if let Some(program) = language.translate(text) {
        list(&program);
        compare(&program, &host(data, text), flags);
    }
}

/// Lines like `#: NAME TEXT` add to files, as in the tests of MCL.
fn host(data: &[u8], text: &[u8]) -> MemoryHost {
    let mut host = MemoryHost::with_input(data);
    for line in String::from_utf8_lossy(text).lines() {
        if let Some((name, text)) = line.strip_prefix("#: ").and_then(|rest| rest.split_once(' ')) {
            host.files.entry(name.to_owned()).or_default().extend(text.bytes().chain([b'\n']));
        }
    }
    host
}

fn list(program: &Program) -> String {
    match program {
        Program::Bytecode(verified) => coreloom_bytecode::disassemble(verified),
        Program::Sds940(program) => program.listing(),
        Program::S360(program) => program.listing(),
    }
}

/// The last card is filled up, so that an input of any length gets past the first check.
pub fn deck(input: &[u8]) {
    let _ = coreloom_bal::read_deck("deck", input);
    let mut cards = input.to_vec();
    cards.resize(input.len().next_multiple_of(CARD_BYTES), coreloom_s360::ebcdic::BLANK);
    let Ok(modules) = coreloom_bal::read_deck("deck", &cards) else { return };
    let _ = coreloom_bal::write_deck(&modules);
    if let Some(program) = languages::link(&modules).map(Program::S360) {
        list(&program);
        compare(&program, &MemoryHost::default(), 1);
    }
}

pub fn image(input: &[u8]) {
    let Ok(program) = coreloom_image::decode(&repaired(input)) else { return };
    list(&program);
    compare(&program, &MemoryHost::with_input("12 34\nline\n"), input.len() as u8);
    // Only the debugger reads all of an image's tables.
    crate::debugger::debug(
        program,
        "si 40\nlist\nbreak 3\nbreak F\nprint N\nup\ninfo locals\ndisassemble\nrs",
    );
}

/// The image with the length and checksum that its header should have.
fn repaired(input: &[u8]) -> Vec<u8> {
    const LENGTH_AT: usize = 12;
    const HEADER_BYTES: usize = 20;
    let Some((header, payload)) = input.split_at_checked(HEADER_BYTES) else { return input.to_vec() };
    let fields = [&header[..LENGTH_AT], &(payload.len() as u32).to_le_bytes()].concat();
    let checksum = crc32fast::hash(&[&fields, payload].concat());
    [&fields, &checksum.to_le_bytes()[..], payload].concat()
}
