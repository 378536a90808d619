//! Decks that load themselves. The loader is a channel program alone, so it runs on any 360.
//!
//! ```text
//! card 1      PSW, read a card of commands into buffer A, go to A
//! commands    8 times: read a card of data into place; then read commands into the other buffer, go there
//! data        8 cards, and then commands again
//! ```
//!
//! The two buffers lie behind the program. The last card of data holds the PSW to start with.

use coreloom_s360::services::LOAD_ADDRESS;
use coreloom_s360::{CARD_BYTES, Instruction, Program, STORAGE_BYTES};

use super::link::{LinkError, link};
use super::{Module, SectionKind, number};

const READ: u8 = 0x02;
const TRANSFER: u8 = 0x08;
const CHAIN_COMMAND: u8 = 0x40;
const SUPPRESS_LENGTH: u8 = 0x20;

/// The bytes of a command, and of a PSW.
const DOUBLEWORD: usize = 8;

/// A card holds ten commands, of which two fetch the next ten.
const READS_PER_CARD: usize = 8;

/// The machine's own locations, for PSWs, the channel and the timer, end here.
const FIXED_LOCATIONS: u32 = 128;

/// The PSW's bit for the wait state, in its second byte.
const WAIT: u8 = 0x02;

/// Links modules where the first was assembled, and punches a deck to IPL.
///
/// A PSW at location 0 starts the program. Without one, it starts at its entry, in the supervisor
/// state with all interruptions masked. One that only happens to be at 0 is moved to X'10000'.
///
/// # Errors
/// As for [`link`], and names that are not defined.
pub fn write_ipl_deck(modules: &[Module]) -> Result<Vec<u8>, Vec<LinkError>> {
    link_ipl_deck(modules).map(|(deck, _)| deck)
}

/// As [`write_ipl_deck`], with the program as the deck loads it.
///
/// # Errors
/// The same.
pub fn link_ipl_deck(modules: &[Module]) -> Result<(Vec<u8>, Program), Vec<LinkError>> {
    let first = modules
        .iter()
        .flat_map(|module| &module.sections)
        .find(|section| section.kind == SectionKind::Control);
    let mut program = complete(modules, first.map_or(0, |section| section.address))?;
    let own = own_psw(&program);
    let is_in_the_way = program.entry < FIXED_LOCATIONS
        || program.origin == 0 && program.bytes.iter().take(DOUBLEWORD).any(|&byte| byte != 0);
    if own.is_none() && is_in_the_way {
        program = complete(modules, LOAD_ADDRESS)?;
    }
    let buffer = (program.origin + program.bytes.len() as u32).max(FIXED_LOCATIONS).next_multiple_of(8);
    if buffer + 2 * CARD_BYTES as u32 > STORAGE_BYTES {
        let (file, message) = (modules[0].file.clone(), "the program leaves no room for its loader".into());
        return Err(vec![LinkError { file, place: None, message, help: None }]);
    }
    Ok((punch(&program, own.unwrap_or(u64::from(program.entry).to_be_bytes()), buffer), program))
}

fn complete(modules: &[Module], origin: u32) -> Result<Program, Vec<LinkError>> {
    let linked = link(modules, origin).map_err(|error| vec![error])?;
    if linked.undefined.is_empty() { Ok(linked.program) } else { Err(linked.undefined) }
}

/// The doubleword at 0, unless it is an instruction or leads nowhere.
fn own_psw(program: &Program) -> Option<[u8; DOUBLEWORD]> {
    let psw = *program.bytes.first_chunk().filter(|_| program.origin == 0)?;
    let address = number(&psw[5..]) as usize;
    let is_code = program.entry == 0 && Instruction::starting(number(&psw[..2]) as u16).is_some();
    let leads_on = address.is_multiple_of(2) && (DOUBLEWORD..program.bytes.len()).contains(&address);
    (!is_code && (leads_on || psw[0] == 0 && psw[1] & WAIT != 0 && program.entry == 0)).then_some(psw)
}

fn command(code: u8, address: u32, flags: u8, count: usize) -> [u8; DOUBLEWORD] {
    let [_, high, middle, low] = address.to_be_bytes();
    [code, high, middle, low, flags, 0, 0, count as u8]
}

fn fetch(buffer: u32) -> Vec<u8> {
    [command(READ, buffer, CHAIN_COMMAND | SUPPRESS_LENGTH, CARD_BYTES), command(TRANSFER, buffer, 0, 1)]
        .concat()
}

/// Storage is clear after an IPL, so a card of zeros is left out, unless card 1 was read there.
fn punch(program: &Program, psw: [u8; DOUBLEWORD], buffer: u32) -> Vec<u8> {
    let pieces = program.bytes.chunks(CARD_BYTES).zip((program.origin..).step_by(CARD_BYTES));
    let needed =
        pieces.filter(|(bytes, address)| *address < FIXED_LOCATIONS || bytes.iter().any(|&byte| byte != 0));
    let data: Vec<(&[u8], u32)> = needed.chain([(&psw[..], 0)]).collect();
    let mut deck = Vec::new();
    let mut add = |bytes: &[u8]| deck.extend(bytes.iter().chain(std::iter::repeat(&0)).take(CARD_BYTES));
    add(&[&psw[..], &fetch(buffer)].concat());
    let mut groups = data.chunks(READS_PER_CARD).zip([CARD_BYTES as u32, 0].into_iter().cycle()).peekable();
    while let Some((group, other)) = groups.next() {
        let read = |&(bytes, address): &(&[u8], u32)| {
            command(READ, address, CHAIN_COMMAND | SUPPRESS_LENGTH, bytes.len())
        };
        let mut commands: Vec<u8> = group.iter().flat_map(read).collect();
        if groups.peek().is_some() {
            commands.extend(fetch(buffer + other));
        } else {
            commands[(group.len() - 1) * DOUBLEWORD + 4] = SUPPRESS_LENGTH;
        }
        add(&commands);
        group.iter().for_each(|(bytes, _)| add(bytes));
    }
    deck
}
