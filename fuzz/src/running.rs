//! Two runs of one program, under fuel and a memory limit, on hosts with no real effects. They must agree.
//!
//! The *plain* run is in one piece, and for bytecode it is exact. The *varied* one is fast, and goes on in a snapshot.

use std::sync::Arc;

use coreloom_engine::Engine;
use coreloom_image::Program;
use coreloom_machine::{Limits, Machine, MemoryHost, Stop, Subject};
use coreloom_s360::System360;
use coreloom_sds940::UserMachine;

use crate::languages::libraries;

/// Enough for loops and calls, and little enough for hundreds of runs a second.
const FUEL: u64 = 3000;

/// A machine gives way early after slow work. A run that does so more often than this is given up.
const MOST_PAUSES: usize = 3;

pub const LIMITS: Limits = Limits { memory: 2 << 20 };

/// How a program is run.
#[derive(Clone, Copy, Default)]
pub struct Manner {
    /// The machine's or library's other setting, if it has one.
    pub is_variant: bool,
    pub exact_only: bool,
    pub collect_always: bool,
}

pub fn s360_options(is_variant: bool) -> coreloom_s360::Options {
    coreloom_s360::Options {
        limits: LIMITS,
        is_strict: is_variant,
        has_carriage_control: is_variant,
        punch: Some("punch".to_owned()),
        ..Default::default()
    }
}

pub fn start(program: &Program, manner: Manner) -> Option<Box<dyn Machine>> {
    let Manner { is_variant, exact_only, collect_always } = manner;
    Some(match program.clone() {
        Program::Bytecode(verified) => {
            let mut engine =
                Engine::new(coreloom_engine::Options { limits: LIMITS, exact_only, collect_always });
            for library in libraries(&verified.module().language, is_variant) {
                engine.add_runtime(library);
            }
            engine.start(Arc::new(verified)).ok()?;
            Box::new(engine)
        }
        Program::Sds940(program) => Box::new(UserMachine::new(program).ok()?),
        Program::S360(program) => Box::new(System360::hosted(program, s360_options(is_variant)).ok()?),
    })
}

/// Runs a program both ways. The `flags` choose its manner, and where the snapshot is taken.
pub fn compare(program: &Program, host: &MemoryHost, flags: u8) {
    let manner = Manner { is_variant: flags & 4 != 0, ..Manner::default() };
    let plain = start(program, Manner { exact_only: true, ..manner });
    let varied = start(program, Manner { collect_always: flags & 0x90 == 0x90, ..manner });
    if let Some((plain, varied)) = plain.zip(varied) {
        compare_machines(plain, varied, host, flags);
    }
}

pub fn compare_machines(
    mut plain: Box<dyn Machine>,
    mut varied: Box<dyn Machine>,
    host: &MemoryHost,
    flags: u8,
) {
    let (mut plain_host, mut varied_host) = (host.clone(), host.clone());
    let Some(plain_stop) = run_to(&mut *plain, &mut plain_host, FUEL) else { return };
    let mut varied_stop = run_to(&mut *varied, &mut varied_host, snapshot_position(flags));
    if varied_stop == Some(Stop::Paused) {
        varied = varied.snapshot();
        varied_stop = run_to(&mut *varied, &mut varied_host, FUEL);
    }
    let Some(varied_stop) = varied_stop else { return };
    if let Stop::Fault(fault) = &plain_stop {
        coreloom_source::render_fault(fault, false);
    }
    assert_eq!((plain_stop, plain.position()), (varied_stop, varied.position()));
    assert_eq!(plain_host, varied_host);
    assert_eq!(view(&mut *plain), view(&mut *varied));
}

/// Soon or late, because the engine does the last 800 instructions before a pause in its exact form.
fn snapshot_position(flags: u8) -> u64 {
    u64::from(flags % 32) + if flags & 0x60 == 0 { 1 } else { FUEL * 2 / 3 }
}

/// `None` if the run cannot be compared: it is slow, or out of memory, of which the two use different amounts.
fn run_to(machine: &mut dyn Machine, host: &mut MemoryHost, end: u64) -> Option<Stop> {
    for _ in 0..MOST_PAUSES {
        match machine.run(host, end - machine.position()) {
            Stop::Paused if machine.position() < end => {}
            Stop::OutOfMemory => break,
            stop => return Some(stop),
        }
    }
    None
}

/// What a debugger would show.
fn view(machine: &mut dyn Machine) -> impl PartialEq + std::fmt::Debug + use<> {
    let items = [Subject::Locals(0), Subject::Globals(0), Subject::Machine]
        .map(|subject| machine.items(&subject, &[], 0..24));
    (machine.trace_line(), machine.depth(), machine.disassemble(machine.address(), 1, 1), items)
}
