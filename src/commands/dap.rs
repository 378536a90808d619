//! `coreloom dap`.

use std::io::{self, IsTerminal};

use clap::Args;

use crate::failure::{Failure, Outcome, Status};
use crate::{debugging, messages, system};

/// Be the debugger of an editor, by the Debug Adapter Protocol on standard input and output
#[derive(Args)]
#[command(after_help = "Examples:
  coreloom dap

An editor starts this, and names the program in its launch settings. For Neovim's nvim-dap:
  require('dap').adapters.coreloom = { type = 'executable', command = 'coreloom', args = { 'dap' } }")]
pub struct Dap {}

impl Dap {
    pub fn execute(self) -> Outcome {
        if io::stdin().is_terminal() {
            let failure = Failure::new(Status::Refused, "`dap` talks to an editor, not to a terminal");
            return Err(failure.help("to debug here, use `coreloom debug FILE`"));
        }
        let (input, output) = system::take_standard_streams().map_err(|error| {
            Failure::new(
                Status::Refused,
                format!("cannot use the standard streams: {}", messages::reason(&error)),
            )
        })?;
        coreloom_dap::serve(input, output, debugging::launch).map_err(|error| Failure::output(&error))?;
        Ok(0)
    }
}
