//! `coreloom repl`. A conversation is an ordinary program, so this only starts one.

use std::path::Path;

use clap::Args;

use crate::driver::RunOptions;
use crate::failure::{Failure, Outcome, Status};
use crate::languages::Language;
use crate::overwriting::Files;
use crate::{loader, system};

/// Hold a conversation: definitions persist, and an expression prints its value
#[derive(Args)]
#[command(after_help = "Examples:
  coreloom repl cpl
  coreloom repl lcc
  coreloom repl mcl
  echo '2 Sqrt[2]' | coreloom repl cpl

At a terminal, Ctrl-C stops what is running and Ctrl-D leaves.")]
pub struct Repl {
    /// The language to converse in
    #[arg(ignore_case = true)]
    language: Language,
    #[command(flatten)]
    options: RunOptions,
}

impl Repl {
    pub fn execute(mut self) -> Outcome {
        let Language { name, conversation, is_shell, .. } = self.language;
        self.options.is_shell_conversation = is_shell;
        let conversation = conversation
            .ok_or_else(|| Failure::new(Status::Refused, format_args!("`{name}` has no conversation")))?;
        let mut files = Files::default();
        self.options.add_files(&mut files);
        files.check()?;
        let history = system::state_folder().map(|folder| folder.join(format!("{name}-history")));
        self.options.run(loader::verified(conversation())?, Path::new("-"), history)
    }
}
