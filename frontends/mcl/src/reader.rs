//! The first stage: isolating a command, and expanding its abbreviations and `&k`.
//!
//! A command comes out as *pieces*, already parted where `;` or a line end stood.
//! So nothing that an argument holds can end a command.

use std::collections::VecDeque;
use std::sync::Arc;

use coreloom_machine::{Source, Span};
use coreloom_source::lookalikes::{Quoting, is_blank, plain};

use crate::abbreviations::Abbreviations;
use crate::syntax::{doubled, name_at};

/// Expanded text, and the typed text that it came from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Piece {
    pub text: String,
    pub line: u32,
    pub span: Span,
}

/// What the reader has for its invocation.
pub enum Reading {
    Command(Vec<Piece>),
    /// A command whose abbreviations do not end. All of it has been passed over.
    Endless,
    /// The text is used up, in the middle of a command or not. More may be given.
    Hungry {
        is_continued: bool,
    },
    End,
}

/// The command so far.
#[derive(Clone, Default)]
struct Gathered {
    pieces: Vec<Piece>,
    /// How many of its brackets are open.
    open: isize,
    /// Whether the abbreviations of one of its pieces do not end.
    is_endless: bool,
}

#[derive(Clone)]
pub struct Reader {
    /// For typed input it has no text, since that is not kept.
    pub source: Arc<Source>,
    text: Arc<str>,
    offset: usize,
    /// The line at `offset`.
    line: u32,
    /// Whether no more text will be given.
    is_complete: bool,
    /// Lines after `text` that leave its last string open. Kept apart, they are not scanned again for each new one.
    held: String,
    /// The string that is open after them.
    quoting: Quoting,
    /// What an abbreviation gave beyond its first piece.
    expanded: VecDeque<Piece>,
    gathered: Gathered,
    /// Where the latest command starts.
    pub command_line: u32,
}

/// The characters of an expanded piece that are outside quotes, with their offsets.
fn unquoted(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut is_quoted = false;
    text.char_indices().filter(move |&(_, character)| {
        is_quoted ^= character == '"';
        !is_quoted && character != '"'
    })
}

/// The first piece of a text, empty for a comment, and the offset of the separator after it.
fn isolate(text: &str) -> (&str, Option<usize>) {
    if text.trim_start_matches(is_blank).starts_with('#') {
        return ("", text.find('\n'));
    }
    let end = separator(text, &mut Quoting::new('"'));
    (&text[..end.unwrap_or(text.len())], end)
}

fn separator(text: &str, quoting: &mut Quoting) -> Option<usize> {
    text.find(|character| !quoting.take(character) && (character == ';' || character == '\n'))
}

/// A piece with plain quotes around its strings and plain blanks between them, and a plain hyphen to begin a
/// word, as in `-n` or `-5`. Elsewhere in a word a look-alike may be part of a name, so it is left to the parser.
fn straightened(piece: &str) -> String {
    let (mut quoting, mut text) = (Quoting::new('"'), String::with_capacity(piece.len()));
    for written in piece.chars() {
        text.push(match plain(written) {
            _ if quoting.take(written) => written,
            meant @ (' ' | '"') => meant,
            '-' if text.ends_with(is_blank) => '-',
            _ => written,
        });
    }
    text
}

/// The word after the period, if a text starts as a command of the language's own.
pub fn keyword(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches(is_blank).strip_prefix('.')?;
    Some(name_at(rest)).filter(|name| !name.is_empty())
}

/// Replaces each `&k`. Inside quotes an argument's own quotes are doubled.
fn substitute(piece: &str, arguments: &[String]) -> String {
    let mut parts = piece.split('&');
    let mut text = parts.next().unwrap_or_default().to_owned();
    let mut quotes = text.matches('"').count();
    for part in parts {
        let rest = part.trim_start_matches(|character: char| character.is_ascii_digit());
        let number = &part[..part.len() - rest.len()];
        match number.parse::<usize>().ok().and_then(|number| arguments.get(number.checked_sub(1)?)) {
            Some(argument) if quotes % 2 == 1 => text += &doubled(argument),
            Some(argument) => text += argument,
            None if number.is_empty() => text.push('&'),
            None => {}
        }
        text += rest;
        quotes += rest.matches('"').count();
    }
    text
}

impl Reader {
    /// Reads `text`, or if there is none, what it is [given](Self::give).
    pub fn new(source: Arc<Source>, text: Option<&str>) -> Self {
        let (expanded, gathered) = Default::default();
        Self {
            source,
            text: text.unwrap_or_default().into(),
            offset: 0,
            line: 1,
            is_complete: text.is_some(),
            held: String::new(),
            quoting: Quoting::new('"'),
            expanded,
            gathered,
            command_line: 1,
        }
    }

    /// Adds a line or, given none, ends the text.
    pub fn give(&mut self, line: Option<&str>) {
        if let Some(line) = line {
            let start = self.held.len();
            if start == 0 {
                self.quoting = Quoting::new('"');
                separator(&self.text[self.offset..], &mut self.quoting);
            }
            self.held.extend([line, if line.ends_with('\n') { "" } else { "\n" }]);
            // Only an open string leaves the end of a line unread.
            if self.offset < self.text.len() && separator(&self.held[start..], &mut self.quoting).is_none() {
                return;
            }
        }
        self.text = [&self.text[self.offset..], &std::mem::take(&mut self.held)].concat().into();
        (self.offset, self.is_complete) = (0, line.is_none());
    }

    /// Drops all that has been given and not yet obeyed.
    pub fn drop_line(&mut self) {
        let held = std::mem::take(&mut self.held);
        self.line += self.text[self.offset..].matches('\n').chain(held.matches('\n')).count() as u32;
        (self.offset, self.expanded, self.gathered) = (self.text.len(), VecDeque::new(), Default::default());
    }

    pub fn bytes(&self) -> usize {
        let pieces = self.gathered.pieces.iter().chain(&self.expanded);
        let piece_bytes: usize = pieces.map(|piece| piece.text.len() + size_of::<Piece>()).sum();
        self.text.len() + self.held.len() + piece_bytes
    }

    pub fn next(&mut self, abbreviations: Option<&Abbreviations>, arguments: &[String]) -> Reading {
        loop {
            let Some(piece) = self.expanded.pop_front() else {
                if self.expand(abbreviations, arguments) {
                    continue;
                }
                return match self.gathered.pieces.is_empty() {
                    is_new if !self.is_complete => {
                        Reading::Hungry { is_continued: !is_new || self.offset < self.text.len() }
                    }
                    true => Reading::End,
                    false => self.finish(),
                };
            };
            let Gathered { pieces, open, is_endless } = &mut self.gathered;
            if piece.text.trim_matches([' ', '\t']).is_empty() && pieces.is_empty() && !*is_endless {
                continue;
            }
            *open += unquoted(&piece.text)
                .map(|(_, character)| isize::from(character == '(') - isize::from(character == ')'))
                .sum::<isize>();
            pieces.push(piece);
            if *open <= 0 || keyword(&pieces[0].text).is_none() {
                return self.finish();
            }
        }
    }

    fn finish(&mut self) -> Reading {
        let Gathered { pieces, is_endless, .. } = std::mem::take(&mut self.gathered);
        self.command_line = pieces.first().map_or(self.line, |piece| piece.line);
        if is_endless { Reading::Endless } else { Reading::Command(pieces) }
    }

    /// Expands the next typed piece; false if there is no whole one.
    fn expand(&mut self, abbreviations: Option<&Abbreviations>, arguments: &[String]) -> bool {
        let rest = &self.text[self.offset..];
        let (typed, separator) = isolate(rest);
        if rest.is_empty() || (separator.is_none() && !self.is_complete) {
            return false;
        }
        let start = self.offset + typed.len() - typed.trim_start().len();
        let span = if self.source.text.is_empty() {
            Span::default()
        } else {
            Span::new(start as u32, (start + typed.trim().len()) as u32)
        };
        let abbreviations = abbreviations.filter(|_| !matches!(keyword(typed), Some("define" | "delete")));
        let expanded = abbreviations.map_or_else(|| Some(typed.to_owned()), |table| table.expand(typed));
        self.gathered.is_endless |= expanded.is_none();
        let mut pieces = expanded.as_deref().unwrap_or(typed);
        loop {
            let (piece, end) = isolate(pieces);
            let text = substitute(&straightened(piece), arguments);
            self.expanded.push_back(Piece { text, line: self.line, span });
            let Some(end) = end.filter(|_| expanded.is_some()) else { break };
            pieces = &pieces[end + 1..];
        }
        let length = separator.map_or(rest.len(), |end| end + 1);
        self.line += rest[..length].matches('\n').count() as u32;
        self.offset += length;
        true
    }
}
