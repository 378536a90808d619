//! `coreloom example`. It never replaces a file.

use std::fs;
use std::path::Path;

use clap::Args;
use coreloom_source::did_you_mean;

use super::outputs;
use crate::examples::Example;
use crate::failure::{Failure, Outcome, Status};
use crate::languages::Translator;

/// List the built-in examples, or write one into this folder
#[derive(Args)]
#[command(after_help = "Examples:
  coreloom example
  coreloom example queens")]
pub struct WriteExample {
    /// The one to write, with or without its extension
    name: Option<String>,
}

impl WriteExample {
    pub fn execute(self) -> Outcome {
        let text = match self.name {
            Some(name) => write(find(&name)?)?,
            None => list(),
        };
        super::print(text.as_bytes())
    }
}

fn list() -> String {
    let width = Example::all().map(|example| example.file.len()).max().unwrap_or(0);
    let mut text = String::new();
    for language in Translator::names() {
        for example in Example::all().filter(|example| example.language() == language) {
            text += &format!("{:width$}  {}\n", example.file, example.summary());
        }
        text += "\n";
    }
    text + "`coreloom example NAME` writes one into this folder, and says how to run it.\n"
}

fn find(name: &str) -> Result<Example, Failure> {
    let is_named =
        |example: &Example| [example.file, example.name()].iter().any(|own| own.eq_ignore_ascii_case(name));
    match Example::all().filter(is_named).collect::<Vec<_>>()[..] {
        [example] => Ok(example),
        [] => {
            let failure = Failure::new(Status::Refused, format_args!("there is no example `{name}`"));
            let names = Example::all().flat_map(|example| [example.name(), example.file]);
            Err(match did_you_mean(name, names) {
                Some(meant) => failure.help(format_args!("did you mean `{meant}`?")),
                None => failure.help("`coreloom example` lists them"),
            })
        }
        ref several => {
            let files: Vec<_> = several.iter().map(|example| example.file).collect();
            Err(Failure::new(Status::Refused, format_args!("`{name}` could be {}", files.join(" or "))))
        }
    }
}

/// Gives what to tell the user.
fn write(example: Example) -> Result<String, Failure> {
    let is_there = |file: &str| Path::new(file).symlink_metadata().is_ok();
    let is_same =
        |file: &str, bytes| Path::new(file).is_file() && fs::read(file).is_ok_and(|old| old == bytes);
    if let Some((file, _)) = example.files().find(|&(file, bytes)| is_there(file) && !is_same(file, bytes)) {
        let failure = Failure::file(Path::new(file), "it is there already, and differs from the example");
        return Err(failure.help("move it away, or use another folder"));
    }
    let mut text = String::new();
    for (file, bytes) in example.files() {
        if is_there(file) {
            text += &format!("{file} is here already.\n");
        } else {
            outputs::write(Path::new(file), bytes)?;
            text += &format!("Wrote {file}.\n");
        }
    }
    let (commands, debug) = (example.commands().join("\n  "), example.debug_command());
    Ok(format!("{text}\nTo run it:\n  {commands}\nTo step through it:\n  {debug}\n"))
}
