//! Short, printable pieces of a source line.
//!
//! Only these reach the renderer, so its work is bounded, its ranges are valid,
//! and no control character of the source is sent to a terminal.

use std::ops::Range;

use coreloom_machine::Span;

use crate::LineIndex;

/// Bytes kept on each side of a place. Even in underlined text this is more than
/// a terminal's line shows, so the renderer marks both cuts with dots.
const CONTEXT: usize = 1000;

/// Characters kept of a message, which may quote a name of any length.
const MAX_MESSAGE: usize = 1000;

/// `text` with a visible stand-in for each character that a terminal would obey.
pub fn printable(text: &str) -> String {
    text.chars().map(visible).collect()
}

/// As [`printable`], with the middle of an overlong text left out.
pub(crate) fn message(text: &str) -> String {
    let length = text.chars().count();
    if length <= MAX_MESSAGE {
        return printable(text);
    }
    let (head, tail) = (text.chars().take(MAX_MESSAGE / 2), text.chars().skip(length - MAX_MESSAGE / 2));
    head.chain("...".chars()).chain(tail).map(visible).collect()
}

fn visible(character: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match character {
        '\0'..='\x1F' => char::from_u32(CONTROL_PICTURES + u32::from(character)).unwrap_or('?'),
        '\x7F' => '␡',
        // Eight-bit controls, line separators, and marks that reorder text.
        '\u{80}'..='\u{9F}' | '\u{61C}' | '\u{200E}' | '\u{200F}' => char::REPLACEMENT_CHARACTER,
        '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

/// The renderer expands tabs itself.
fn visible_in_source(character: char) -> char {
    if character == '\t' { character } else { visible(character) }
}

/// The part of one line that surrounds some place.
pub(crate) struct Excerpt<'a> {
    source: &'a str,
    window: Range<usize>,
    line_start: usize,
    pub(crate) line: usize,
}

impl<'a> Excerpt<'a> {
    pub(crate) fn new(source: &'a str, lines: &LineIndex, offset: u32) -> Self {
        let line = lines.line(offset);
        let whole = lines.span(line).unwrap_or_default();
        let offset = offset.min(whole.end) as usize;
        let start = source.floor_char_boundary(offset.saturating_sub(CONTEXT).max(whole.start as usize));
        let end = source.floor_char_boundary((offset + CONTEXT).min(whole.end as usize));
        Self { source, window: start..end, line_start: whole.start as usize, line: line as usize }
    }

    pub(crate) fn text(&self) -> String {
        self.source[self.window.clone()].chars().map(visible_in_source).collect()
    }

    /// Whether columns of [`text`](Self::text) are those of the source.
    pub(crate) fn starts_its_line(&self) -> bool {
        self.window.start == self.line_start
    }

    pub(crate) fn holds(&self, offset: u32) -> bool {
        (self.window.start..=self.window.end).contains(&(offset as usize))
    }

    /// The source's column at `offset`, in characters from 1.
    pub(crate) fn column(&self, offset: u32) -> usize {
        self.source[self.line_start..self.clamp(offset)].chars().count() + 1
    }

    /// Where the visible part of `span` is in [`text`](Self::text).
    pub(crate) fn range(&self, span: Span) -> Range<usize> {
        let position = |offset| {
            let before = &self.source[self.window.start..self.clamp(offset)];
            before.chars().map(|character| visible_in_source(character).len_utf8()).sum()
        };
        position(span.start)..position(span.end.max(span.start))
    }

    fn clamp(&self, offset: u32) -> usize {
        self.source.floor_char_boundary((offset as usize).clamp(self.window.start, self.window.end))
    }
}
