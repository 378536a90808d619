//! Running a program or a conversation in each of the engine's ways.

use std::sync::Arc;

use coreloom_bytecode::{Module, verify};
use coreloom_engine::{Engine, Options};
use coreloom_machine::{Machine, MemoryHost, Stop};

/// More than any test needs, so that one that loops is a failure and not a hang.
pub const FUEL: u64 = 200_000_000;

/// A program, and what it runs with.
#[derive(Clone)]
pub struct Setup {
    pub module: Module,
    pub input: String,
    pub ascii: bool,
    pub fuel: u64,
}

/// What a run wrote, how it stopped, and how many instructions it obeyed.
pub type Ending = (String, Stop, u64);

impl Setup {
    pub fn conversation(input: &str) -> Self {
        Self { module: coreloom_lcc::conversation(), input: input.into(), ascii: false, fuel: FUEL }
    }

    pub fn run(&self, options: Options) -> Ending {
        let (mut engine, mut host) = (Engine::new(options), MemoryHost::with_input(self.input.as_str()));
        engine.add_runtime(coreloom_lcc::runtime(coreloom_lcc::Options {
            ascii: self.ascii,
            ..Default::default()
        }));
        engine.start(Arc::new(verify(self.module.clone()).unwrap())).unwrap();
        let mut stop = Stop::Paused;
        while stop == Stop::Paused && engine.position() < self.fuel {
            stop = engine.run(&mut host, self.fuel - engine.position());
        }
        (String::from_utf8(host.output).unwrap(), stop, engine.position())
    }

    /// Runs fast, exact and collecting at every allocation, which must all agree.
    pub fn run_every_way(&self) -> Ending {
        let [fast, exact, collecting] =
            [(false, false), (true, false), (false, true)].map(|(exact_only, collect_always)| {
                self.run(Options { exact_only, collect_always, ..Options::default() })
            });
        assert_eq!(fast, exact, "exact: {}", self.input);
        assert_eq!(fast, collecting, "collecting: {}", self.input);
        fast
    }
}
