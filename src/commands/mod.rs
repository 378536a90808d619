//! The subcommands, a file each.

mod build;
mod check;
mod debug;
mod disasm;
mod outputs;
mod probe;
mod repl;
mod run;

use clap::Subcommand;

use crate::failure::Outcome;

/// What the user asked for.
#[derive(Subcommand)]
pub enum Command {
    Run(run::Run),
    Debug(debug::Debug),
    Build(build::Build),
    Check(check::Check),
    Disasm(disasm::Disasm),
    Repl(repl::Repl),
    Probe(probe::Probe),
}

impl Command {
    /// Does it.
    pub fn execute(self) -> Outcome {
        match self {
            Self::Run(run) => run.execute(),
            Self::Debug(debug) => debug.execute(),
            Self::Build(build) => build.execute(),
            Self::Check(check) => check.execute(),
            Self::Disasm(disasm) => disasm.execute(),
            Self::Repl(repl) => repl.execute(),
            Self::Probe(probe) => probe.execute(),
        }
    }
}
