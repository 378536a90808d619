//! Fuel, memory, depth, waiting and snapshots.

use coreloom_bytecode::RealRange;
use coreloom_engine::{Engine, MAX_CALL_DEPTH, Options};
use coreloom_machine::{Limits, Machine, MemoryHost, Stop};

use crate::support::{EXACT, assemble, observe, run_to, start};

fn machine(program: &str, memory: usize) -> Engine {
    start(assemble(program, RealRange::Finite), Options { limits: Limits { memory }, ..Options::default() })
}

fn finish(program: &str, memory: usize) -> Stop {
    run_to(&mut machine(program, memory), &mut MemoryHost::default(), u64::MAX)
}

fn repeated(times: usize, setup: &str, body: &str) -> String {
    format!("{setup}; 1; 1; {times}; count_start end; body:; {body}; count_next body; end:; return")
}

#[test]
fn calls_nest_to_the_limit_and_no_further() {
    let program = |depth: usize| {
        format!(
            "closure 1 0; {depth}; call 1 0; return; function 1 0
             load_local 1; 1; equal; jump_if end; load_local 0; load_local 1; 1; subtract; call 1 0; return
             end:; 0; return"
        )
    };
    assert_eq!(finish(&program(MAX_CALL_DEPTH), 1 << 30), Stop::Exited(0));
    let Stop::Fault(fault) = finish(&program(MAX_CALL_DEPTH + 1), 1 << 30) else { panic!("no fault") };
    assert_eq!(fault.message, "call(Function,1):StackOverflow");
    assert_eq!(finish(&program(MAX_CALL_DEPTH), 1 << 20), Stop::OutOfMemory);
}

#[test]
fn garbage_cycles_and_dropped_code_are_freed() {
    let cycle = "0; new_cell; load_local 6; closure 1 1; load_local 6; store_ref; drop 1";
    let cycles = repeated(200_000, "", cycle) + "; function 0 1; 0; return";
    assert_eq!(finish(&cycles, 1 << 20), Stop::Exited(0));
    assert_eq!(finish(&repeated(1000, "", "10000; @vector 1; drop 1"), 1 << 20), Stop::Exited(0));
    assert_eq!(
        finish(&repeated(10_000, "", "'1,return'; @load 1; call 0 0; drop 1"), 1 << 20),
        Stop::Exited(0)
    );
}

#[test]
fn live_data_meets_the_memory_limit() {
    let chain = repeated(1_000_000, "0", "load_local 1; new_cell; store_local 1");
    assert_eq!(finish(&chain, 1 << 20), Stop::OutOfMemory);
    assert_eq!(finish(&chain, 1 << 24), Stop::Exited(0));
    let doubling = repeated(60, "'ab'", "load_local 1; load_local 1; concatenate; store_local 1");
    assert_eq!(finish(&doubling, 1 << 24), Stop::OutOfMemory);
    assert_eq!(finish("1e15; @matrix 1; return", 1 << 30), Stop::OutOfMemory);
}

#[test]
fn fuel_is_exact_through_long_straight_code() {
    let body = "load_local 1; 1; add; store_local 1;".repeat(700);
    let module = assemble(&repeated(5, "0", &body), RealRange::Finite);
    for fuel in (0..15_000).step_by(397) {
        assert_eq!(observe(&module, Options::default(), fuel), observe(&module, EXACT, fuel));
    }
}

#[test]
fn a_machine_waits_for_input_at_no_cost() {
    let mut engine = machine("@read 0; @print 1; return", 1 << 20);
    let mut host = MemoryHost { input_open: true, ..MemoryHost::default() };
    assert_eq!((engine.run(&mut host, 10), engine.position()), (Stop::Waiting, 0));
    host.input.extend(b"hello\n");
    assert_eq!((engine.run(&mut host, 10), engine.position()), (Stop::Exited(0), 3));
    assert_eq!(host.output, b"hello ");
}

#[test]
fn a_snapshot_is_untouched_by_the_original() {
    let count = "load_local 1; 2; load_element 1; 1; add; load_local 1; 2; store_element 1";
    let program = repeated(5000, "3; @vector 1", count)
        .replace("end:", "end:; load_local 1; 2; load_element 1; @print 1");
    let mut original = machine(&program, 1 << 20);
    run_to(&mut original, &mut MemoryHost::default(), 20_000);
    let mut copy = original.snapshot();
    for machine in [&mut original, copy.as_mut()] {
        let mut host = MemoryHost::default();
        assert_eq!(run_to(machine, &mut host, u64::MAX), Stop::Exited(0));
        assert_eq!(host.output, b"5000 ");
    }
}
