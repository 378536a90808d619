//! `coreloom debug`.

use std::io::{self, IsTerminal};

use clap::Args;

use crate::debugging::{self, Batch, Debuggee, Opened};
use crate::failure::{Failure, Outcome, Status};
use crate::system::termination;
use crate::{messages, progress};

/// Step through a program, forwards and backwards
#[derive(Args)]
#[command(after_help = "Examples:
  coreloom debug queens.cpl
  coreloom debug queens.cpl -e 'break 12' -e continue
  echo backtrace | coreloom debug --batch -e continue --input data.txt queens.loom

In the debugger, `help` lists the commands.")]
pub struct Debug {
    /// Obey this command first; may be repeated
    #[arg(short = 'e', long = "execute", value_name = "COMMAND", allow_hyphen_values = true)]
    commands: Vec<String>,
    /// Show no screen, and read commands from standard input
    #[arg(long)]
    batch: bool,
    #[command(flatten)]
    debuggee: Debuggee,
}

impl Debug {
    pub fn execute(self) -> Outcome {
        let files = [self.debuggee.file.clone()];
        let Opened { debugger, alarm, warnings } =
            progress::during("loading", &files, || self.debuggee.open())?;
        messages::show(&warnings);
        if self.batch {
            return Batch::new(debugger, alarm).run(&self.commands);
        }
        if !(io::stdin().is_terminal() && io::stdout().is_terminal()) {
            let failure = Failure::new(Status::Refused, "the debugger's screen needs a terminal");
            return Err(failure.help("add --batch to read commands from standard input"));
        }
        let options = coreloom_tui::Options {
            commands: self.commands,
            state_file: debugging::state_file(&files[0]),
            no_colour: messages::is_colour_declined(),
        };
        // At the screen a signal to end counts as `quit`.
        termination::defer();
        let shown = coreloom_tui::run(debugger, options);
        termination::dismiss();
        shown.map(|()| 0).map_err(|error| {
            Failure::new(Status::Refused, format!("cannot use the terminal: {}", messages::reason(&error)))
        })
    }
}
