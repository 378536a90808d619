//! `coreloom disasm`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;

use crate::failure::{Failure, Outcome};
use crate::loader::{self, Loader, Purpose};

/// List a program's instructions beside its source lines
#[derive(Args)]
#[command(after_help = "Examples:
  coreloom disasm queens.cpl
  coreloom disasm queens.loom | less")]
pub struct Disasm {
    /// A source file, an image or an object deck; `-` is standard input
    file: PathBuf,
    #[command(flatten)]
    loader: Loader,
}

impl Disasm {
    pub fn execute(self) -> Outcome {
        let listing = loader::listing(&self.loader.load_for(Purpose::Showing, &self.file)?);
        io::stdout().write_all(listing.as_bytes()).map_err(|error| Failure::output(&error))?;
        Ok(0)
    }
}
