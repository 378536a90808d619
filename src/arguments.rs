//! Reading the command line, in which `coreloom FILE` means `coreloom run FILE`.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::{CommandFactory, Parser, Subcommand};
use coreloom_source::printable;

use crate::commands::{Command, Run};
use crate::languages::Translator;
use crate::loader::advice;
use crate::system;

/// Runs and debugs CPL, LCC, CCP, a Multics command language, and assembly for the SDS 940 and System/360
#[derive(Parser)]
#[command(
    name = "coreloom",
    bin_name = "coreloom",
    no_binary_name = true,
    version,
    override_usage = "coreloom <COMMAND>\n       coreloom [OPTIONS] <FILE> [-- <ARGS>...]",
    after_help = "Examples:
  coreloom example queens      Write out an example; `coreloom example` lists them
  coreloom queens.cpl          Run a program (short for `coreloom run queens.cpl`)
  coreloom debug queens.cpl    Step through it, forwards and backwards
  coreloom build queens.cpl    Compile it to queens.loom
  coreloom repl cpl            Try CPL a line at a time"
)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

/// The words after `run`. Defining the other subcommands too would slow every start.
#[derive(Parser)]
#[command(no_binary_name = true)]
struct RunLine {
    #[command(flatten)]
    run: Run,
}

/// Every subcommand and option, from which the man pages and completions are made.
pub fn definition() -> clap::Command {
    CommandLine::command()
}

/// The subcommand that `words` ask for. Exits after showing help or a usage error.
pub fn parse(mut words: Vec<OsString>) -> Command {
    if words.first().is_some_and(|first| implies_run(first)) {
        protect_script_arguments(&mut words);
        words.insert(0, "run".into());
    }
    if words.first().is_some_and(|first| first == "run")
        && let Ok(RunLine { run }) = RunLine::try_parse_from(&words[1..])
    {
        return Command::Run(run);
    }
    let error = match CommandLine::try_parse_from(&words) {
        Ok(line) => return line.command,
        Err(error) => error,
    };
    // clap quotes a wrong word as it is, so the error shown is the one for harmless words.
    let harmless = words.iter().map(|word| printable(&word.to_string_lossy()));
    CommandLine::try_parse_from(harmless).err().unwrap_or(error).exit()
}

/// A `#!` line puts a script's own options after its name, where they would be taken for ours.
///
/// That cannot be told from a typed command, so `--sandbox` stays ours: a script
/// must not escape it by having a `#!` line.
fn protect_script_arguments(words: &mut Vec<OsString>) {
    let is_script = |word: &OsString| {
        let path = Path::new(word);
        Translator::of_file(path)
            .is_none_or(|it| matches!(it, Translator::Compiler(language) if language.takes_arguments))
            && system::is_script(path)
    };
    let is_program = |&index: &usize| {
        Path::new(&words[index]).is_file() && !words[..index].last().is_some_and(|word| takes_value(word))
    };
    let first_file = (0..words.len() - 1).find(is_program);
    let Some(script) = first_file.filter(|&index| is_script(&words[index])) else { return };
    let (ours, theirs) = words.split_at(script + 1);
    let has = |words: &[OsString], wanted: &str| words.iter().any(|word| word == wanted);
    if !has(ours, "--") && theirs[0] != "--" && !has(theirs, "--sandbox") {
        words.insert(script + 1, "--".into());
    }
}

/// Whether a word is an option of `run` whose value is the next.
fn takes_value(word: &OsStr) -> bool {
    let Some(name) = word.to_str().and_then(|word| word.strip_prefix("--")) else { return false };
    let line = definition();
    let mut options = line.find_subcommand("run").into_iter().flat_map(clap::Command::get_arguments);
    options.any(|option| option.get_long() == Some(name) && option.get_action().takes_values())
}

/// A plain word that names no file is left to clap, which suggests a subcommand.
fn implies_run(first: &OsStr) -> bool {
    let word = first.to_string_lossy();
    if Command::has_subcommand(&word) || ["help", "-h", "--help", "-V", "--version"].contains(&&*word) {
        return false;
    }
    let path = Path::new(first);
    word.starts_with('-')
        || word.contains(['.', std::path::MAIN_SEPARATOR])
        || path.is_file()
        || advice::with_known_extension(path).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_help_has_an_example() {
        let top = definition();
        top.clone().debug_assert();
        for command in top.get_subcommands().chain([&top]) {
            let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            assert!(text.starts_with("Examples:\n  coreloom "), "{}", command.get_name());
        }
    }
}
