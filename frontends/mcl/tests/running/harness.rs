//! Running a command file or a conversation in each of the engine's ways, with CPL to call.

use std::sync::Arc;

use coreloom_bytecode::{Module, Verified, verify};
use coreloom_engine::{Engine, Options};
use coreloom_machine::{Machine, MemoryHost, Source, Stop};
use coreloom_mcl::OtherLanguage;

/// More than any test needs, so that one that loops is a failure and not a hang.
const FUEL: u64 = 200_000_000;

const CPL: OtherLanguage =
    OtherLanguage { extensions: &[".cpl"], load: load_cpl, exporter: coreloom_cpl::EXPORTER };

fn load_cpl(name: &str, bytes: &[u8]) -> Result<Arc<Verified>, String> {
    let compilation = coreloom_cpl::compile(&Source::new(name, str::from_utf8(bytes).unwrap()));
    let module = compilation.module.ok_or_else(|| compilation.diagnostics[0].message.clone())?;
    Ok(Arc::new(verify(module).unwrap()))
}

/// A program, and what it runs with.
pub struct Setup {
    pub module: Module,
    pub host: MemoryHost,
    pub arguments: Vec<String>,
    pub fuel: u64,
}

/// The host that a run left, and how it stopped.
pub type Ending = (MemoryHost, Stop);

pub fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

impl Setup {
    pub fn conversation(input: &str) -> Self {
        let host = MemoryHost::with_input(input);
        Self { module: coreloom_mcl::conversation(), host, arguments: Vec::new(), fuel: FUEL }
    }

    pub fn program(text: &str) -> Self {
        Self { module: coreloom_mcl::compile(&Source::new("test.mcl", text)).0, ..Self::conversation("") }
    }

    pub fn run(&self, options: Options) -> Ending {
        let (mut engine, mut host) = (Engine::new(options), self.host.clone());
        engine.add_runtime(coreloom_cpl::runtime(false));
        engine.add_runtime(coreloom_mcl::runtime(coreloom_mcl::Options {
            arguments: self.arguments.clone(),
            other: Some(CPL),
            ..Default::default()
        }));
        engine.start(Arc::new(verify(self.module.clone()).unwrap())).unwrap();
        let mut stop = Stop::Paused;
        while stop == Stop::Paused && engine.position() < self.fuel {
            stop = engine.run(&mut host, self.fuel - engine.position());
        }
        (host, stop)
    }

    /// Runs fast, exact and collecting at every allocation, which must all agree.
    pub fn run_every_way(&self) -> Ending {
        let [fast, exact, collecting] =
            [(false, false), (true, false), (false, true)].map(|(exact_only, collect_always)| {
                self.run(Options { exact_only, collect_always, ..Options::default() })
            });
        for (way, other) in [("exact", exact), ("collecting", collecting)] {
            assert_eq!(text(&fast.0.output), text(&other.0.output), "{way}");
            assert_eq!(fast, other, "{way}");
        }
        fast
    }
}
