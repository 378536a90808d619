//! `coreloom check`.

use std::path::{Path, PathBuf};
use std::slice;

use clap::Args;
use coreloom_engine::Options;

use crate::failure::{Failure, Outcome};
use crate::languages::Setting;
use crate::loader::{self, Loader, Purpose};
use crate::progress;

/// Report errors and warnings without running anything
#[derive(Args)]
#[command(after_help = "Examples:
  coreloom check queens.cpl
  coreloom check *.cpl *.loom")]
pub struct Check {
    /// Source files or images; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    loader: Loader,
}

impl Check {
    /// A bad file does not keep those after it from being checked.
    pub fn execute(self) -> Outcome {
        let check = |file| progress::during("checking", slice::from_ref(file), || self.check(file));
        let failures = self.files.iter().filter_map(|file| check(file).err());
        Ok(failures.map(|failure| failure.report()).max().unwrap_or(0))
    }

    /// Only starting a program shows whether the library has all that it imports.
    fn check(&self, file: &Path) -> Result<(), Failure> {
        loader::start(
            self.loader.load_for(Purpose::Checking, file)?,
            file,
            Options::default(),
            &Setting::default(),
        )
        .map(drop)
    }
}
