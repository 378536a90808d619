//! Any content of storage runs without a panic, and the same however the run is sliced or copied.

use coreloom_machine::{Machine, MemoryHost, Stop, Subject, Traps, Watch};
use coreloom_s360::services::LOAD_ADDRESS;
use coreloom_s360::{INSTRUCTIONS, Options, Probe, Program, Registers, System360};
use fastrand::Rng;

use crate::{bytes, deck};

const SERVICES: [u8; 11] = [1, 10, 11, 13, 19, 20, 35, 47, 151, 152, 200];

/// Real opcodes with random operands, half of which address the code itself through `base`.
fn code(random: &mut Rng, length: usize, base: u8) -> Vec<u8> {
    let mut code = Vec::new();
    while code.len() < length {
        let instruction = &INSTRUCTIONS[random.usize(..INSTRUCTIONS.len())];
        let second = match instruction.code.to_be_bytes() {
            [0x0A, _] => SERVICES[random.usize(..SERVICES.len())],
            [0xB2 | 0xE0 | 0xE1, second] => second,
            _ => random.u8(..) & if random.bool() { 0x66 } else { 0xFF },
        };
        code.extend([instruction.opcode(), second]);
        for _ in 1..instruction.length() / 2 {
            let near = u16::from(base) << 12 | random.u16(..0x400) & if random.bool() { 0x1E } else { 0x3FE };
            code.extend(if random.bool() { near } else { random.u16(..) }.to_be_bytes());
        }
    }
    code
}

#[test]
fn the_processor_runs_any_bytes_from_any_state() {
    let mut random = Rng::with_seed(1);
    let mut probes = [false, true].map(Probe::new);
    for round in 0..20_000 {
        let edges = [0, 1, 0xFF_FFFF, 0xFF_FFF9, 0x7FFF_FFFF, 0x8000_0000, u32::MAX];
        let address = if random.bool() { 0xFF_FFF0 + random.u32(..16) } else { 0 };
        let mut word = || if random.bool() { edges[random.usize(..edges.len())] } else { random.u32(..) };
        let general = std::array::from_fn(|_| word());
        let floating = std::array::from_fn(|_| u64::from(word()) << 32 | u64::from(word()));
        let registers = Registers {
            address,
            condition: random.u8(..4),
            program_mask: random.u8(..16),
            general,
            floating,
        };
        let (probe, code) = (&mut probes[round % 2], code(&mut random, 12, 0));
        // Moves of megabytes would only make the test slow.
        if round % 500 == 0 || !code.iter().step_by(2).any(|opcode| matches!(opcode, 0x0E | 0x0F)) {
            probe.load(&registers, &[(address, code)]);
            probe.run(3);
            assert!(probe.registers().address < 1 << 24 && probe.registers().condition < 4);
        }
    }
}

/// Runs up to a position, going on behind any instruction that faults, and describes the end.
fn journey(
    mut machine: Box<dyn Machine>,
    mut slice: impl FnMut(&mut Box<dyn Machine>) -> u64,
) -> (String, MemoryHost) {
    let (mut host, mut faults) = (MemoryHost::with_input("12 34\nline\n"), 0);
    while machine.position() < 150 && faults < 100 {
        let fuel = slice(&mut machine).min(150 - machine.position());
        match machine.run(&mut host, fuel) {
            Stop::Exited(_) | Stop::OutOfMemory => break,
            Stop::Fault(_) => {
                faults += 1;
                machine.assign(0, "IA", &format!("IA / 2 * 2 + {}", 2 + faults % 3 * 2)).unwrap();
            }
            _ => {}
        }
    }
    let registers = machine.items(&Subject::Machine, &[], 0..99).unwrap();
    let views = (
        machine.memory(0, 256),
        machine.memory(LOAD_ADDRESS.into(), 256),
        machine.disassemble(machine.address(), 4, 4),
    );
    (format!("{} {} {registers:?} {views:?}", machine.depth(), machine.trace_line()), host)
}

#[test]
fn a_run_is_the_same_in_one_piece_and_through_snapshots_and_traps() {
    let mut random = Rng::with_seed(2);
    for round in 0..120 {
        let options = Options {
            is_strict: round % 3 == 0,
            limits: coreloom_machine::Limits { memory: 1 << 20 },
            ..Options::default()
        };
        let mut machine = if round % 2 == 0 {
            let bytes = code(&mut random, 600, 15);
            System360::hosted(Program { origin: LOAD_ADDRESS, entry: LOAD_ADDRESS, bytes, ..Program::default() }, options)
        } else {
            // Each interruption goes back to the program.
            let handlers = bytes("00000000 00000080 00000000 00000084 00000000 00000088 0000000000000000 00000000 0000008C 82000018 82000020 82000028 82000038");
            let deck = deck(&[(0x58, &handlers), (0x200, &code(&mut random, 600, 0))]);
            System360::bare(&deck, b"card\n", Program::default(), options)
        }
        .unwrap();
        let mut copy = machine.snapshot();
        let watch = Watch {
            expression: copy.compile(0, ["X'10000':64F", "X'200':64F", "R2"][round % 3]).unwrap(),
            depth: 1,
        };
        let sites =
            (0..40).map(|index| coreloom_machine::Site::Address(copy.address() + 6 * index)).collect();
        copy.set_traps(&Traps { sites, depth: round % 2, watches: vec![watch] });
        let sliced = journey(copy, |machine| {
            if random.u8(..32) == 0 {
                *machine = machine.snapshot();
            }
            random.u64(1..9)
        });
        assert_eq!(journey(Box::new(machine), |_| u64::MAX), sliced, "round {round}");
    }
}

#[test]
fn a_snapshot_shares_the_storage_that_has_not_changed() {
    // ST 15,4(,15), for ever.
    let bytes = [bytes("50F0F008 07FF"), vec![1; 1 << 20]].concat();
    let program = Program { origin: LOAD_ADDRESS, entry: LOAD_ADDRESS, bytes, ..Program::default() };
    let mut machine = System360::hosted(program, Options::default()).unwrap();
    let before = machine.snapshot();
    machine.run(&mut MemoryHost::default(), 100);
    let (after, mut known, mut new_bytes) = (machine.snapshot(), Vec::new(), 0);
    before.footprint(&mut |identity, _| known.extend(identity));
    after.footprint(&mut |identity, bytes| {
        new_bytes += if identity.is_some_and(|it| known.contains(&it)) { 0 } else { bytes }
    });
    assert!((2048..20_000).contains(&new_bytes), "{new_bytes}");
    assert_eq!(before.memory(0x1_0008, 1).unwrap()[0].words, ["01010101"]);
    assert_eq!(after.memory(0x1_0008, 1).unwrap()[0].words, ["00010000"]);
}
