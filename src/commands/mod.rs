//! The subcommands, a file each.

mod build;
mod check;
mod dap;
mod debug;
mod disasm;
mod example;
mod outputs;
mod probe;
mod repl;
mod run;
mod shell;

use std::io::{self, Write};

use clap::Subcommand;

pub use self::run::Run;
use crate::failure::{Failure, Outcome};

/// What the user asked for.
#[derive(Subcommand)]
pub enum Command {
    Run(Run),
    Debug(debug::Debug),
    Build(build::Build),
    Check(check::Check),
    Disasm(disasm::Disasm),
    Repl(repl::Repl),
    Example(example::WriteExample),
    Dap(dap::Dap),
    Probe(probe::Probe),
    Completions(shell::Completions),
    Man(shell::Man),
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
            Self::Example(example) => example.execute(),
            Self::Dap(dap) => dap.execute(),
            Self::Probe(probe) => probe.execute(),
            Self::Completions(completions) => completions.execute(),
            Self::Man(man) => man.execute(),
        }
    }
}

/// Ends a subcommand by writing its answer to standard output.
fn print(answer: &[u8]) -> Outcome {
    io::stdout().write_all(answer).map(|()| 0).map_err(|error| Failure::output(&error))
}
