//! `coreloom completions` and `coreloom man`, which are made from the definition of the command line.

use std::fs;
use std::path::PathBuf;

use clap::Args;
use clap_complete::Shell;

use crate::failure::{Failure, Outcome};
use crate::{arguments, messages};

/// Print the script with which a shell completes coreloom's options
#[derive(Args)]
#[command(after_help = "Examples:
  coreloom completions bash > ~/.local/share/bash-completion/completions/coreloom
  coreloom completions fish > ~/.config/fish/completions/coreloom.fish")]
pub struct Completions {
    /// The shell that will read it
    shell: Shell,
}

impl Completions {
    pub fn execute(self) -> Outcome {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut arguments::definition(), "coreloom", &mut script);
        super::print(&script)
    }
}

/// Write the man pages: one for coreloom, and one for each subcommand
#[derive(Args)]
#[command(after_help = "Examples:
  coreloom man ~/.local/share/man/man1")]
pub struct Man {
    /// Where they are put; it is made if need be
    folder: PathBuf,
}

impl Man {
    pub fn execute(self) -> Outcome {
        let written = fs::create_dir_all(&self.folder)
            .and_then(|()| clap_mangen::generate_to(arguments::definition(), &self.folder));
        written.map(|()| 0).map_err(|error| {
            Failure::file(&self.folder, format_args!("cannot write there: {}", messages::reason(&error)))
        })
    }
}
