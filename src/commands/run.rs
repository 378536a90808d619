//! `coreloom run`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;

use crate::driver::RunOptions;
use crate::failure::Outcome;
use crate::loader::Loader;
use crate::messages;

/// Run a source file or an image
#[derive(Args)]
#[command(after_help = "Examples:
  coreloom run queens.cpl
  coreloom run --timeout 2.5 --max-memory 64M queens.loom
  echo 'Print[Sqrt[2]]' | coreloom run --language cpl -")]
pub struct Run {
    /// The program; `-` is standard input
    file: PathBuf,
    #[command(flatten)]
    arguments: ProgramArguments,
    #[command(flatten)]
    loader: Loader,
    #[command(flatten)]
    options: RunOptions,
}

impl Run {
    pub fn execute(self) -> Outcome {
        let program = self.loader.load(&self.file)?;
        self.arguments.warn();
        self.options.run(program, &self.file, None)
    }
}

/// The words after the program's name.
#[derive(Args)]
pub struct ProgramArguments {
    /// Words for the program; put `--` before them
    #[arg(value_name = "ARGS")]
    arguments: Vec<OsString>,
}

impl ProgramArguments {
    /// Says that there are some, since no language can read them.
    pub fn warn(&self) {
        if let Some(first) = self.arguments.first() {
            let first = first.display();
            messages::show(&messages::warning(format_args!(
                "the program cannot read arguments, so those from `{first}` on are ignored"
            )));
        }
    }
}
