//! What to tell a user whose file cannot be found or has no known language.

use std::io;
use std::path::{Path, PathBuf};

use clap::Subcommand;
use coreloom_source::did_you_mean;

use crate::commands::Command;
use crate::examples::Example;
use crate::failure::Failure;
use crate::languages::Translator;
use crate::messages;

/// The most names of a folder that are compared, so that a huge one delays no error.
const MAX_NEIGHBOURS: usize = 10_000;

/// A file could not be read.
pub fn unreadable(path: &Path, error: &io::Error) -> Failure {
    let failure = Failure::file(path, format_args!("cannot read it: {}", messages::reason(error)));
    if error.kind() != io::ErrorKind::NotFound {
        return failure;
    }
    if let Some(word) = path.to_str().filter(|word| Command::has_subcommand(word)) {
        return failure.help(format_args!("a subcommand comes before any option: `coreloom {word} ...`"));
    }
    match with_known_extension(path).or_else(|| similar_file(path)) {
        Some(meant) => failure.help(format_args!("did you mean `{}`?", meant.display())),
        None if Example::all().any(|example| path == Path::new(example.file)) => {
            failure.help(format_args!("`coreloom example {}` writes it", path.display()))
        }
        None => failure,
    }
}

/// Neither a file's name nor `--language` says what it holds.
pub fn no_language(path: &Path) -> Failure {
    let names = Translator::names().collect::<Vec<_>>().join("|");
    let option = format!("name the language with `--language {names}`");
    let Some(extension) = path.extension().map(|extension| extension.to_string_lossy()) else {
        return Failure::file(path, "there is no extension to tell its language").help(option);
    };
    let failure = Failure::file(path, format_args!("no language has the extension `.{extension}`"));
    match did_you_mean(&extension, Translator::extensions()) {
        Some(meant) => failure.help(format_args!("rename the file to end in `.{meant}`, or {option}")),
        None => failure.help(option),
    }
}

/// The source or image that `path` would name with the right extension.
pub fn with_known_extension(path: &Path) -> Option<PathBuf> {
    let extensions = Translator::extensions().chain([coreloom_image::EXTENSION]);
    extensions.map(|extension| path.with_extension(extension)).find(|candidate| candidate.is_file())
}

fn similar_file(path: &Path) -> Option<PathBuf> {
    let entries = Path::new(".").join(path.parent()?).read_dir().ok()?.take(MAX_NEIGHBOURS);
    let names: Vec<String> = entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect();
    let meant = did_you_mean(&path.file_name()?.to_string_lossy(), names.iter().map(String::as_str))?;
    Some(path.with_file_name(meant))
}
