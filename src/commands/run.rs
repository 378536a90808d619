//! `coreloom run`.

use std::path::PathBuf;

use clap::Args;

use super::outputs;
use crate::driver::{RunOptions, Runner};
use crate::failure::{Failure, Outcome};
use crate::loader::s360::Ipl;
use crate::loader::{Loader, Purpose};
use crate::overwriting::{Files, Output};
use crate::progress;

/// Run a source file or an image
#[derive(Args)]
#[command(after_help = "Examples:
  coreloom run queens.cpl
  coreloom run --timeout 2.5 --max-memory 64M queens.loom
  coreloom run --ipl list.ipl --reader cards.txt
  echo 'Print[Sqrt[2]]' | coreloom run --language cpl -")]
pub struct Run {
    /// The program; `-` is standard input
    file: PathBuf,
    /// Words for the program; put `--` before them
    #[arg(value_name = "ARGS")]
    arguments: Vec<String>,
    /// First write the instructions beside their source lines
    #[arg(long, value_name = "FILE", conflicts_with = "ipl")]
    listing: Option<PathBuf>,
    #[command(flatten)]
    loader: Loader,
    #[command(flatten)]
    options: RunOptions,
    #[command(flatten)]
    ipl: Ipl,
}

impl Run {
    pub fn execute(mut self) -> Outcome {
        self.check_files()?;
        let (files, listing) = (std::slice::from_ref(&self.file), self.listing.as_deref());
        if self.ipl.is_wanted {
            let start = || self.ipl.start(&self.file, &self.loader, &self.options.machine, Runner::Command);
            let machine = progress::during("loading", files, start)?;
            return self.options.drive(machine, false, None);
        }
        self.options.machine.arguments = self.arguments;
        let load = || outputs::load(&self.loader, Purpose::Running, files, self.loader.linking(), listing);
        let program = progress::during("loading", files, load)?;
        self.options.run(program, &self.file, None)
    }

    fn check_files(&self) -> Result<(), Failure> {
        let mut files = Files::default();
        self.loader.add_file(&self.file, &mut files);
        files.writes(Output::Listing, self.listing.as_deref());
        self.ipl.add_files(&mut files);
        self.options.add_files(&mut files);
        files.check()
    }
}
