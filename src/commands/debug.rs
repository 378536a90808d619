//! `coreloom debug`.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use coreloom_debugger::{Debugger, Settings};

use crate::debugging::{self, Batch, ProgramFile};
use crate::driver::{MachineOptions, Runner, catch_alarm, parse_size};
use crate::failure::{Failure, Outcome, Status};
use crate::loader::Loader;
use crate::loader::s360::Ipl;
use crate::messages;

/// Step through a program, forwards and backwards
#[derive(Args)]
#[command(after_help = "Examples:
  coreloom debug queens.cpl
  coreloom debug queens.cpl -e 'break 12' -e continue
  echo backtrace | coreloom debug --batch -e continue --input data.txt queens.loom

In the debugger, `help` lists the commands.")]
pub struct Debug {
    /// The program: source or an image
    file: PathBuf,
    /// Words for the program; put `--` before them
    #[arg(value_name = "ARGS")]
    arguments: Vec<String>,
    /// Obey this command first; may be repeated
    #[arg(short = 'e', long = "execute", value_name = "COMMAND", allow_hyphen_values = true)]
    commands: Vec<String>,
    /// Show no screen, and read commands from standard input
    #[arg(long)]
    batch: bool,
    /// What the program reads
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Keep at most this much of the past: bytes, or a size such as 64M [default: 512M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_history: Option<usize>,
    #[command(flatten)]
    loader: Loader,
    #[command(flatten)]
    machine: MachineOptions,
    #[command(flatten)]
    ipl: Ipl,
}

impl Debug {
    pub fn execute(mut self) -> Outcome {
        self.machine.arguments = self.arguments;
        if self.file.as_os_str() == "-" {
            let failure =
                Failure::new(Status::Refused, "the debugger reads its commands from standard input");
            return Err(failure.help("put the program in a file"));
        }
        let input =
            self.input.as_deref().map(|path| read_input(path, self.machine.limits().memory)).transpose()?;
        let first = if self.ipl.is_wanted {
            self.ipl.start(&self.file, &self.loader, &self.machine, Runner::Debugger)?
        } else {
            self.machine.start(self.loader.load(&self.file)?, &self.file, Runner::Debugger)?
        };
        if !(self.batch || io::stdin().is_terminal() && io::stdout().is_terminal()) {
            let failure = Failure::new(Status::Refused, "the debugger's screen needs a terminal");
            return Err(failure.help("add --batch to read commands from standard input"));
        }
        // The debugger owns its program, which must reach the alarm for as long as the process lives.
        let alarm = Box::leak(Box::new(catch_alarm(None)?));
        let program = ProgramFile::new(self.file.clone(), self.loader, self.machine, self.ipl, first, alarm);
        let settings =
            self.max_history.map_or_else(Settings::default, |history_cap| Settings { history_cap });
        let mut debugger = Debugger::new(Box::new(program), settings)
            .map_err(|error| Failure::new(Status::Refused, error))?;
        if let Some(input) = input {
            debugger.give_input(&input);
            debugger.end_input();
        }
        if self.batch {
            return Batch::new(debugger, alarm).run(&self.commands);
        }
        let options = coreloom_tui::Options {
            commands: self.commands,
            state_file: debugging::state_file(&self.file),
            no_colour: messages::is_colour_declined(),
        };
        coreloom_tui::run(debugger, options).map(|()| 0).map_err(|error| {
            Failure::new(Status::Refused, format!("cannot use the terminal: {}", messages::reason(&error)))
        })
    }
}

/// It is held whole, so an endless file is refused once it is more than the program could hold.
fn read_input(path: &Path, most: usize) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take((most as u64).saturating_add(1)).read_to_end(&mut bytes));
    match read {
        Ok(count) if count <= most => Ok(bytes),
        Ok(_) => Err(Failure::file(path, "the input is larger than the memory allowed (--max-memory)")),
        Err(error) => Err(Failure::file(path, messages::reason(&error))),
    }
}
