//! Both processors on random storage: alone, and inside each of their machines.

use std::cell::RefCell;

use coreloom_image::Program;
use coreloom_machine::MemoryHost;
use coreloom_s360::services::LOAD_ADDRESS;
use coreloom_s360::{CARD_BYTES, Probe, Registers, STORAGE_BYTES, System360};
use coreloom_sds940::{ADDRESS_MASK, Cpu, Maps, Memory, Mode, WORD_MASK};

use crate::choices::Choices;
use crate::running::{compare, compare_machines, s360_options};

fn host() -> MemoryHost {
    MemoryHost::with_input("12 -34 5.6E7\n/FILE/ line\n")
}

pub fn s360(input: &[u8]) {
    let mut choices = Choices(input);
    let (system, flags) = (choices.below(3), choices.byte());
    match system {
        0 => {
            let (origin, bytes) = (LOAD_ADDRESS, choices.0.to_vec());
            let program = coreloom_s360::Program { origin, entry: origin, bytes, ..Default::default() };
            compare(&Program::S360(program), &host(), flags);
        }
        1 => s360_bare(choices.0, flags),
        _ => s360_alone(choices, flags % 2 == 1),
    }
}

/// The input is the low storage, with its PSWs and channel words, or else the deck itself.
fn s360_bare(input: &[u8], flags: u8) {
    let mut deck = if flags & 1 == 0 { loader(input.len().div_ceil(CARD_BYTES)) } else { Vec::new() };
    deck.extend(input);
    deck.resize(deck.len().next_multiple_of(CARD_BYTES), 0);
    let start = || System360::bare(&deck, b"card\n", Default::default(), s360_options(flags & 4 != 0));
    if let (Ok(plain), Ok(varied)) = (start(), start()) {
        compare_machines(Box::new(plain), Box::new(varied), &host(), flags);
    }
}

/// Two cards that read up to ten more into storage from address 0.
fn loader(cards: usize) -> Vec<u8> {
    const COMMANDS_AT: u32 = 0xF000;
    const CHAINED: u32 = 0x6000_0000;
    let read = |address: u32, flags: u32| [0x0200_0000 | address, flags | CARD_BYTES as u32];
    let mut words = [[0, 0], read(COMMANDS_AT, CHAINED), [0x0800_0000 | COMMANDS_AT, 1]].concat();
    words.resize(CARD_BYTES / 4, 0);
    let cards = cards.min(CARD_BYTES / 8);
    for card in 0..cards {
        words.extend(read((card * CARD_BYTES) as u32, if card + 1 < cards { CHAINED } else { 0 }));
    }
    words.resize(2 * CARD_BYTES / 4, 0);
    words.into_iter().flat_map(u32::to_be_bytes).collect()
}

fn s360_alone(mut choices: Choices<'_>, is_strict: bool) {
    thread_local!(static PROBES: RefCell<[Probe; 2]> = RefCell::new([false, true].map(Probe::new)));
    let registers = Registers {
        address: choices.pick(&[0, 0x7F8, STORAGE_BYTES - 6, STORAGE_BYTES - 1]),
        condition: choices.below(4) as u8,
        program_mask: choices.below(16) as u8,
        general: std::array::from_fn(|_| choices.word()),
        floating: std::array::from_fn(|_| u64::from(choices.word()) << 32 | u64::from(choices.word())),
    };
    PROBES.with_borrow_mut(|probes| {
        let probe = &mut probes[usize::from(is_strict)];
        probe.load(&registers, &[(registers.address, choices.0.to_vec())]);
        probe.run(16);
        assert!(probe.registers().address < STORAGE_BYTES && probe.registers().condition < 4);
    });
}

pub fn sds940(input: &[u8]) {
    let mut choices = Choices(input);
    let (mode, flags) = (
        choices.pick(&[None, None, Some(Mode::Normal), Some(Mode::Monitor), Some(Mode::User)]),
        choices.byte(),
    );
    let start = choices.pick(&[0, 0o40, 0o100, 0o3770, ADDRESS_MASK as u16 - 7]);
    let mut words = choices.0.as_chunks().0.iter().map(|&[a, b, c]| u32::from_be_bytes([0, a, b, c]));
    let Some(mode) = mode else {
        let mut words: Vec<_> = (start..).map(|address| address & ADDRESS_MASK as u16).zip(words).collect();
        words.sort_unstable();
        let program = coreloom_sds940::Program { words, start, ..Default::default() };
        return compare(&Program::Sds940(program), &host(), flags);
    };
    let [a, b, x, rl1, rl2, rl4] = std::array::from_fn(|_| words.next().unwrap_or(0));
    let maps = Maps { rl1, rl2, rl4: rl4 & 0o7777 };
    let mut cpu = Cpu { a, b, x, p: start.into(), overflow: flags % 2 == 1, mode, maps, alert: 0 };
    let mut memory = Memory::default();
    (start..).zip(words).for_each(|(address, word)| memory.set(address, word));
    cpu.run(&mut memory, &mut 300);
    assert!(cpu.a | cpu.b | cpu.x <= WORD_MASK && cpu.p <= ADDRESS_MASK);
}
