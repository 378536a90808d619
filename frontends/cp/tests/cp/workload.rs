//! Typing a long program into the example compiler, for the tests and the benchmark.

use coreloom_machine::{Machine, MemoryHost, Source, Stop};
use coreloom_sds940::{Program, UserMachine};

pub fn algebra() -> Program {
    let source = Source::new("algebra.arpas", include_str!("../../../../examples/algebra.arpas"));
    coreloom_cp::assemble(&[source], &Default::default()).unwrap().program.unwrap()
}

/// Lines of one length, each with a new name, that count from `V100` up.
pub fn counting(lines: usize) -> String {
    (100..100 + lines).map(|number| format!("V{} = V{number} + 1\n", number + 1)).collect()
}

/// The mean over a whole program, so it includes every growth of storage.
pub fn instructions_per_line(lines: usize) -> u64 {
    let program = algebra();
    let instructions = |lines| {
        let mut machine = UserMachine::new(program.clone()).unwrap();
        let mut host = MemoryHost::with_input(format!("A.{}", counting(lines)));
        while !matches!(machine.run(&mut host, u64::MAX), Stop::Exited(_) | Stop::Fault(_)) {}
        assert!(!host.output.windows(4).any(|text| text == b"FULL"));
        machine.position()
    };
    (instructions(lines) - instructions(0)) / lines as u64
}
