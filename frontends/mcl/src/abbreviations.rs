//! Abbreviations, and the text of their files.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Bound;

use crate::syntax::{doubled, quoted};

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
            let fits = |(pattern, _): &(&String, _)| stands_alone(pattern, before, &rest[pattern.len()..]);
            let found = self.prefixes(rest).find(fits);
            match found {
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

    /// The abbreviations whose patterns start a text, longest first, found without reading the others.
    fn prefixes<'a>(&'a self, text: &str) -> impl Iterator<Item = (&'a String, &'a String)> {
        let mut bound = text;
        std::iter::from_fn(move || {
            loop {
                let entry = self.0.range::<str, _>((Bound::Unbounded, Bound::Included(bound))).next_back()?;
                // A pattern that starts the text and sorts no later than this one starts this one too.
                let shared =
                    entry.0.bytes().zip(bound.bytes()).take_while(|(left, right)| left == right).count();
                let is_prefix = shared == entry.0.len();
                bound = &bound[..bound.floor_char_boundary(shared - usize::from(is_prefix))];
                if is_prefix {
                    return Some(entry);
                }
            }
        })
    }

    pub fn bytes(&self) -> usize {
        self.0.iter().map(|(pattern, replacement)| pattern.len() + replacement.len() + 64).sum()
    }
}

/// The lines of its file and of `.list`.
impl fmt::Display for Abbreviations {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(pattern, replacement)| {
            writeln!(formatter, "\"{}\" ::= \"{}\"", doubled(pattern), doubled(replacement))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pattern_that_starts_a_text_is_found() {
        let patterns = ["a", "aa", "aé", "aéa", "aè", "ab", "b", "aéaa"];
        let table = Abbreviations(patterns.map(|pattern| (pattern.into(), String::new())).into());
        for text in ["aéab", "aéaa", "aê", "ac", "c", "A", ""] {
            let expected = table.0.iter().rev().filter(|(pattern, _)| text.starts_with(*pattern));
            assert!(table.prefixes(text).eq(expected), "{text}");
        }
    }
}
