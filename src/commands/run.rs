//! `coreloom run`.

use std::path::PathBuf;

use clap::Args;

use crate::driver::RunOptions;
use crate::failure::Outcome;
use crate::loader::Loader;

/// Run a source file or an image
#[derive(Args)]
#[command(after_help = "Examples:
  coreloom run queens.cpl
  coreloom run --timeout 2.5 --max-memory 64M queens.loom
  echo 'Print[Sqrt[2]]' | coreloom run --language cpl -")]
pub struct Run {
    /// The program; `-` is standard input
    file: PathBuf,
    /// Words for the program; put `--` before them
    #[arg(value_name = "ARGS")]
    arguments: Vec<String>,
    #[command(flatten)]
    loader: Loader,
    #[command(flatten)]
    options: RunOptions,
}

impl Run {
    pub fn execute(mut self) -> Outcome {
        self.options.machine.arguments = self.arguments;
        let program = self.loader.load(&self.file)?;
        self.options.run(program, &self.file, None)
    }
}
