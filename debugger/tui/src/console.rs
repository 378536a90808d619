//! The program's terminal: a teletype that knows CR, LF, backspace and tab.
//!
//! Every other control character is shown as its picture, and no row is wider than asked.

use coreloom_debugger::{Channel, Text};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_segmentation::UnicodeSegmentation;

use crate::text::{self, TAB_WIDTH};
use crate::theme;

/// One column. The second column of a wide character has no text.
type Cell = Span<'static>;

/// The paper, and where the next character goes on its last row.
pub struct Console {
    done: Vec<Line<'static>>,
    row: Vec<Cell>,
    column: usize,
    width: usize,
}

impl Console {
    pub fn new(width: usize, transcript: &[Text]) -> Self {
        // Any narrower, and a wide character would fit nowhere.
        let mut console = Self { done: Vec::new(), row: Vec::new(), column: 0, width: width.max(2) };
        for stretch in transcript.chunk_by(|one, next| one.channel == next.channel) {
            let bytes: Vec<u8> = stretch.iter().flat_map(|text| &text.bytes).copied().collect();
            let style = match stretch[0].channel {
                Channel::Output => theme::PLAIN,
                Channel::Error => theme::ERROR,
                Channel::Input => theme::ACCENT,
            };
            console.write(&String::from_utf8_lossy(&bytes), style);
        }
        console
    }

    pub fn write(&mut self, text: &str, style: Style) {
        for grapheme in text.graphemes(true) {
            match grapheme {
                "\n" | "\r\n" => self.new_line(),
                "\r" => self.column = 0,
                "\x08" => self.column = self.column.saturating_sub(1),
                "\t" => self.column = (self.column + 1).next_multiple_of(TAB_WIDTH).min(self.width),
                _ => self.put(text::span(grapheme, style)),
            }
        }
    }

    /// The column and row at which the next character would go.
    pub fn cursor(&mut self) -> (usize, usize) {
        if self.column >= self.width {
            self.new_line();
        }
        (self.column, self.done.len())
    }

    pub fn into_lines(mut self) -> Vec<Line<'static>> {
        self.new_line();
        self.done
    }

    fn new_line(&mut self) {
        self.done.push(std::mem::take(&mut self.row).into());
        self.column = 0;
    }

    fn put(&mut self, cell: Cell) {
        let columns = cell.width();
        if columns == 0 {
            return;
        }
        if self.column + columns > self.width {
            self.new_line();
        }
        let (start, end) = (self.column, self.column + columns);
        self.row.resize(self.row.len().max(end), Cell::raw(" "));
        self.split_wide(start);
        self.split_wide(end);
        self.row[start..end].fill(Cell::default());
        self.row[start] = cell;
        self.column = end;
    }

    /// Blanks a wide character that lies across the left edge of a column.
    fn split_wide(&mut self, column: usize) {
        if column > 0 && self.row.get(column).is_some_and(|cell| cell.content.is_empty()) {
            self.row[column - 1..=column].fill(Cell::raw(" "));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Writes a byte at a time, so that characters are split between writes.
    #[track_caller]
    fn check(bytes: impl AsRef<[u8]>, expected: &[&str]) {
        let text = |&byte| Text { channel: Channel::Output, bytes: vec![byte] };
        let transcript: Vec<Text> = bytes.as_ref().iter().map(text).collect();
        let lines = Console::new(10, &transcript).into_lines();
        assert_eq!(lines.iter().map(Line::to_string).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn the_carriage_moves_as_a_teletype_does() {
        check("hello\rj\r\na\tb\x08c\n\x08x", &["jello", "a       c", "x"]);
        check("0123456789\n0123456789a", &["0123456789", "0123456789", "a"]);
    }

    #[test]
    fn wide_characters_wrap_and_are_overwritten_whole() {
        check("012345678漢e\u{301}", &["012345678", "漢e\u{301}"]);
        check("漢字\rx\n漢字\x08y", &["x 字", "漢 y"]);
    }

    #[test]
    fn escapes_and_invalid_bytes_are_only_shown() {
        check(b"\x1B[2J\x07\xFF\xC2\x9B", &["␛[2J␇��"]);
    }
}
