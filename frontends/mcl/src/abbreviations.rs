//! Abbreviations, and the text of their files.

use std::collections::BTreeMap;
use std::fmt;

use crate::syntax::quoted;

/// The most replacements in one piece, past which an abbreviation is taken to refer to itself.
const MAX_REPLACEMENTS: usize = 1000;

/// Patterns and their replacements, in byte order. No pattern is empty.
#[derive(Clone, Debug, Default)]
pub struct Abbreviations(pub BTreeMap<String, String>);

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Whether a pattern that starts a text stands there as whole words, after the character `before`.
fn stands_alone(pattern: &str, before: Option<char>, after: &str) -> bool {
    let joins_before =
        pattern.starts_with(is_word) && before.is_some_and(|before| is_word(before) || before == '.');
    !(joins_before || (pattern.ends_with(is_word) && after.starts_with(is_word)))
}

impl Abbreviations {
    /// The table in a file's text; `None` if that is malformed.
    pub fn parse(text: &str) -> Option<Self> {
        let (mut table, mut rest) = (BTreeMap::new(), text.trim_start());
        while !rest.is_empty() {
            let (pattern, after) = quoted(rest).filter(|(pattern, _)| !pattern.is_empty())?;
            let (replacement, after) = quoted(after.trim_start().strip_prefix("::=")?.trim_start())?;
            table.insert(pattern, replacement);
            rest = after.trim_start_matches([' ', '\t', '\r']);
            rest = if rest.is_empty() { rest } else { rest.strip_prefix('\n')?.trim_start() };
        }
        Some(Self(table))
    }

    /// A piece with its abbreviations replaced; `None` if that does not end.
    pub fn expand(&self, piece: &str) -> Option<String> {
        let (mut text, mut position, mut replacements) = (piece.to_owned(), 0, 0);
        while let Some(first) = text[position..].chars().next().filter(|_| !self.0.is_empty()) {
            let (before, rest) = (text[..position].chars().next_back(), &text[position..]);
            let candidates =
                self.0.range(first.to_string()..).take_while(|(pattern, _)| pattern.starts_with(first));
            let fits = |(pattern, _): &(&String, _)| {
                rest.strip_prefix(*pattern).is_some_and(|after| stands_alone(pattern, before, after))
            };
            // Of two patterns that both start the text, the longer comes later.
            match candidates.filter(fits).last() {
                Some(_) if replacements == MAX_REPLACEMENTS => return None,
                Some((pattern, replacement)) => {
                    text.replace_range(position..position + pattern.len(), replacement);
                    replacements += 1;
                }
                None => position += first.len_utf8(),
            }
        }
        Some(text)
    }

    pub fn bytes(&self) -> usize {
        self.0.iter().map(|(pattern, replacement)| pattern.len() + replacement.len() + 64).sum()
    }
}

/// The lines of its file and of `.list`.
impl fmt::Display for Abbreviations {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let doubled = |text: &str| text.replace('"', "\"\"");
        self.0.iter().try_for_each(|(pattern, replacement)| {
            writeln!(formatter, "\"{}\" ::= \"{}\"", doubled(pattern), doubled(replacement))
        })
    }
}
