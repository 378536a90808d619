//! `coreloom disasm`.

use std::path::PathBuf;
use std::slice;

use clap::Args;

use crate::failure::Outcome;
use crate::loader::{self, Loader, Purpose};
use crate::progress;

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
        let list =
            || self.loader.load_for(Purpose::Showing, &self.file).map(|program| loader::listing(&program));
        super::print(progress::during("listing", slice::from_ref(&self.file), list)?.as_bytes())
    }
}
