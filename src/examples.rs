//! The programs of `examples/`, which are built in.
//!
//! Each opens with a comment, whose first sentence says what it shows. If `coreloom FILE` is not
//! enough to run it, the comment gives the commands, each on a line that begins with `coreloom`.

use std::path::Path;

use crate::languages::Translator;

/// Each file's name and contents, as `build.rs` lists them.
const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

/// What begins a comment, in one language or another.
const COMMENT_MARKS: [&str; 4] = ["||", "Δ", "#", "*"];

const COMMAND: &str = "coreloom ";

/// One program.
#[derive(Clone, Copy)]
pub struct Example {
    /// Such as `queens.cpl`.
    pub file: &'static str,
    text: &'static str,
}

impl Example {
    /// In the order of their names.
    pub fn all() -> impl Iterator<Item = Self> {
        let programs = FILES.iter().filter(|(file, _)| Translator::of_file(Path::new(file)).is_some());
        programs.filter_map(|&(file, bytes)| Some(Self { file, text: str::from_utf8(bytes).ok()? }))
    }

    /// Such as `queens`.
    pub fn name(self) -> &'static str {
        self.file.rsplit_once('.').map_or(self.file, |(name, _)| name)
    }

    /// Such as `cpl`.
    pub fn language(self) -> &'static str {
        self.file.rsplit_once('.').map_or("", |(_, extension)| extension)
    }

    fn comment(self) -> impl Iterator<Item = &'static str> {
        let words = |line: &'static str| COMMENT_MARKS.iter().find_map(|mark| line.strip_prefix(mark));
        self.text.lines().filter(|line| !line.starts_with("#!")).map_while(words).map(str::trim)
    }

    /// What it shows: its first sentence, up to any colon.
    pub fn summary(self) -> String {
        let mut text = self.comment().map(|line| format!("{line} ")).collect::<String>();
        text.truncate([". ", ": "].iter().filter_map(|end| text.find(end)).min().unwrap_or(text.len()));
        text
    }

    /// The commands that run it, one after another.
    pub fn commands(self) -> Vec<String> {
        let given: Vec<String> =
            self.comment().filter(|line| line.starts_with(COMMAND)).map(Into::into).collect();
        if given.is_empty() { vec![format!("{COMMAND}{}", self.file)] } else { given }
    }

    /// The last of those, under the debugger.
    pub fn debug_command(self) -> String {
        let last = self.commands().pop().unwrap_or_default();
        let words = last.trim_start_matches(COMMAND).trim_start_matches("run ");
        format!("{COMMAND}debug {}", words.replace("< ", "--input "))
    }

    /// Its own name and contents, and those of any other file that its comment names.
    pub fn files(self) -> impl Iterator<Item = (&'static str, &'static [u8])> {
        let words = move || self.comment().flat_map(str::split_whitespace);
        let is_needed =
            move |file| file == self.file || words().any(|word| word.trim_end_matches(['.', ',']) == file);
        FILES.iter().copied().filter(move |&(file, _)| is_needed(file))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_example_says_what_it_shows_and_has_a_file_name_of_its_own() {
        for example in Example::all() {
            assert!(example.summary().len() > 10, "{} opens with no comment", example.file);
        }
        assert!(FILES.is_sorted_by(|one, other| one.0 < other.0));
    }
}
