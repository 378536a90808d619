//! The `coreloom` command. It does the input and output of every machine and front end.
//!
//! `arguments` reads the command line and `commands` has a file for each
//! subcommand. `loader` turns a file into a program, `driver` runs it, and
//! `host` performs its effects; `debugging` joins these to the debugger, and `executive` to CCP.
//! Only `system` knows the operating system.

mod arguments;
mod commands;
mod debugging;
mod driver;
mod examples;
mod executive;
mod failure;
mod host;
mod languages;
mod loader;
mod messages;
mod overwriting;
mod progress;
mod system;

use std::process::ExitCode;

fn main() -> ExitCode {
    system::within_limits(|| {
        let outcome = arguments::parse(std::env::args_os().skip(1).collect()).execute();
        system::termination::obey();
        ExitCode::from(outcome.unwrap_or_else(|failure| failure.report()))
    })
}
