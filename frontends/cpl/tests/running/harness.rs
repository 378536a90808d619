//! Running a program in each of the engine's ways.

use std::sync::Arc;

use coreloom_bytecode::{Module, verify};
use coreloom_engine::{Engine, Options};
use coreloom_machine::{Machine, MemoryHost, Source, Stop};

/// All that can be seen of a run.
#[derive(Debug, PartialEq, Eq)]
pub struct Run {
    pub output: String,
    pub errors: String,
    pub stop: Stop,
    pub position: u64,
}

/// Compiles a program that must not be refused.
pub fn module(text: &str) -> Module {
    let source = Source::new("test.cpl", text);
    let compilation = coreloom_cpl::compile(&source);
    let report = || coreloom_source::render(&source, &compilation.diagnostics, false);
    compilation.module.clone().unwrap_or_else(|| panic!("refused:\n{}", report()))
}

pub fn start(module: Module, options: Options) -> Engine {
    let mut engine = Engine::new(options);
    engine.add_runtime(coreloom_cpl::runtime(false));
    engine.start(Arc::new(verify(module).unwrap())).unwrap();
    engine
}

/// Runs until the machine stops, or has obeyed `fuel` instructions in all.
pub fn drive(machine: &mut dyn Machine, host: &mut MemoryHost, fuel: u64) -> Stop {
    loop {
        let stop = machine.run(host, fuel - machine.position());
        if stop != Stop::Paused || machine.position() == fuel {
            return stop;
        }
    }
}

pub fn run(module: Module, input: &str, options: Options, fuel: u64) -> Run {
    let (mut engine, mut host) = (start(module, options), MemoryHost::with_input(input));
    let stop = drive(&mut engine, &mut host, fuel);
    let [output, errors] = [host.output, host.errors].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { output, errors, stop, position: engine.position() }
}

/// Runs fast, exact and collecting at every allocation, which must all agree.
pub fn run_every_way(module: &Module, input: &str, fuel: u64) -> Run {
    let usual = run(module.clone(), input, Options::default(), fuel);
    let exact = Options { exact_only: true, ..Options::default() };
    let collecting = Options { collect_always: true, ..Options::default() };
    for options in [exact, collecting] {
        assert_eq!(usual, run(module.clone(), input, options, fuel), "{options:?}\n{}", module.source.text);
    }
    usual
}
