//! Text made fit for cells. Every word from a program, its source or its user passes through here.

use coreloom_source::printable;
use ratatui::style::Style;
use ratatui::text::Span;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

/// The columns between tab stops.
pub const TAB_WIDTH: usize = 8;

/// Text in one style, made harmless: it cannot steer the terminal or reorder a line.
pub fn span(text: impl AsRef<str>, style: Style) -> Span<'static> {
    Span::styled(printable(text.as_ref()), style)
}

/// The columns that text takes once it is harmless.
pub fn width(text: &str) -> usize {
    span(text, Style::new()).width()
}

/// A line with its tabs turned into blanks.
pub fn expand_tabs(line: &str) -> String {
    let (mut expanded, mut column) = (String::new(), 0);
    for (index, piece) in line.split('\t').enumerate() {
        let blanks = if index == 0 { 0 } else { TAB_WIDTH - column % TAB_WIDTH };
        expanded += &" ".repeat(blanks);
        expanded += piece;
        column += blanks + width(piece);
    }
    expanded
}

/// Breaks a harmless line into rows of at most `columns`, after a blank where there is one.
pub fn wrap(line: &str, columns: usize) -> Vec<&str> {
    let mut rows = Vec::new();
    let (mut start, mut used, mut after_blank) = (0, 0, 0);
    for (index, grapheme) in line.grapheme_indices(true) {
        while used + grapheme.width() > columns && index > start {
            let end = if after_blank > start { after_blank } else { index };
            rows.push(&line[start..end]);
            (start, used) = (end, line[end..index].width());
        }
        used += grapheme.width();
        if grapheme == " " {
            after_blank = index + 1;
        }
    }
    rows.push(&line[start..]);
    rows
}

/// A number with commas between its thousands.
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_control_character_is_left() {
        assert!(!span(String::from_iter('\0'..=char::MAX), Style::new()).content.contains(char::is_control));
        assert_eq!(span("\x1B[2J\u{9B}\u{202E}\u{200F}é", Style::new()).content, "␛[2J���é");
    }

    #[test]
    fn columns_count_wide_and_combining_characters() {
        assert_eq!(expand_tabs("漢e\u{301}\tx\ty"), "漢e\u{301}     x       y");
        assert_eq!(wrap("one two 漢字漢字", 5), ["one ", "two ", "漢字", "漢字"]);
        assert_eq!(wrap("漢a", 0), ["漢", "a"]);
    }
}
