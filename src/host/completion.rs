//! What Tab offers at a shell's prompt. A completed file name is always one word.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use rustyline::completion::{Completer, Pair};

/// The words that the program at the prompt knows.
#[derive(Default)]
pub struct Vocabulary {
    pub keywords: &'static [&'static str],
    pub variables: Vec<String>,
}

/// Where the last word of `text` begins. Quoted parts belong to it.
fn word_start(text: &str) -> usize {
    let (mut start, mut is_quoted) = (0, false);
    for (offset, character) in text.char_indices() {
        is_quoted ^= character == '"';
        if !is_quoted && " \t\n;(),".contains(character) {
            start = offset + 1;
        }
    }
    start
}

/// The text that a word stands for, though its last quote may be open.
fn unquoted(word: &str) -> String {
    let parts: Vec<&str> = word.split('"').collect();
    let is_doubled = |index: usize| index.is_multiple_of(2) && index > 0 && index + 1 < parts.len();
    let meaning = |(index, part): (usize, &&str)| {
        if part.is_empty() && is_doubled(index) { "\"".to_owned() } else { (*part).to_owned() }
    };
    parts.iter().enumerate().map(meaning).collect()
}

/// Text as it is typed inside quotes. A digit after `&` is put outside them, or it would be a parameter.
fn escaped(text: &str) -> String {
    let doubled = text.replace('"', "\"\"");
    ('0'..='9').fold(doubled, |text, digit| text.replace(&format!("&{digit}"), &format!("&\"{digit}\"")))
}

/// The names in a folder that begin with `prefix`, and can be typed. Hidden ones must be asked for.
fn names_in(folder: &Path, prefix: &str) -> impl Iterator<Item = String> {
    let names = fs::read_dir(folder).into_iter().flatten().flatten();
    names.filter_map(|entry| entry.file_name().into_string().ok()).filter(move |name| {
        name.starts_with(prefix)
            && !(prefix.is_empty() && name.starts_with('.'))
            && !name.contains(char::is_control)
    })
}

/// A folder's quote stays open, so that the path can go on.
fn files(word: &str) -> Vec<String> {
    let path = unquoted(word);
    let (folder, prefix) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    let typed = |name: String| {
        let path = format!("{folder}{name}");
        let is_plain =
            path.chars().all(|character| character.is_alphanumeric() || "/._-+".contains(character));
        // Unquoted, `.profile` would be a variable.
        let is_variable = path.strip_prefix('.').is_some_and(|rest| !rest.contains(['.', '/']));
        let quote = if is_plain && !is_variable && !word.contains('"') { "" } else { "\"" };
        let end = if Path::new(&path).is_dir() { "/" } else { quote };
        format!("{quote}{}{end}", escaped(&path))
    };
    names_in(&Path::new(".").join(folder), prefix).map(typed).collect()
}

fn programs(prefix: &str) -> Vec<String> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).flat_map(|folder| names_in(&folder, prefix).collect::<Vec<_>>()).collect()
}

impl Vocabulary {
    /// Where the end of `text` begins that is to be replaced, and what could replace it.
    fn candidates(&self, text: &str) -> (usize, BTreeSet<String>) {
        let start = word_start(text);
        let (before, word) = text.split_at(start);
        let dotted = self.variables.iter().filter(|_| word.starts_with('.')).map(|name| format!(".{name}"));
        let mut found: BTreeSet<String> =
            self.names().chain(dotted).filter(|name| name.starts_with(word)).chain(files(word)).collect();
        let before = before.trim_end_matches([' ', '\t']);
        if !word.is_empty() && (before.is_empty() || before.ends_with([';', '\n'])) {
            found.extend(programs(word));
        }
        // In an expression a name may touch an operator.
        let name = &word[word.trim_end_matches(|last: char| last.is_alphanumeric() || last == '_').len()..];
        if found.is_empty() && !name.is_empty() && !word.contains(['"', '.']) {
            return (text.len() - name.len(), self.names().filter(|known| known.starts_with(name)).collect());
        }
        (start, found)
    }

    fn names(&self) -> impl Iterator<Item = String> {
        self.keywords.iter().map(|&keyword| keyword.to_owned()).chain(self.variables.iter().cloned())
    }
}

impl Completer for Vocabulary {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let (start, found) = self.candidates(&line[..cursor]);
        Ok((start, found.into_iter().map(|text| Pair { display: text.clone(), replacement: text }).collect()))
    }
}

impl rustyline::hint::Hinter for Vocabulary {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Vocabulary {}

impl rustyline::validate::Validator for Vocabulary {}

impl rustyline::Helper for Vocabulary {}
