//! From lines to statements: columns, continuation, and the fields.
//!
//! ```text
//! 1        10    16                                                      72
//! NAME     OP    OPERAND,OPERAND,   remark                               X SEQUENCE
//!                OPERAND            remark
//! ```
//!
//! Only columns 1, 16 and 72 have a meaning. Any line is some card: what is wrong with it shows later.

use coreloom_machine::Span;
use coreloom_source::lookalikes::{self, plain_columns};

use crate::text::is_attribute_quote;

/// The columns that hold a statement. The next is for the mark of continuation.
const STATEMENT_COLUMNS: usize = 71;

/// The blank columns at the start of a continuation line.
const CONTINUATION_INDENT: usize = 15;

/// Inside the brackets of these, a blank does not end the operands.
const SPACED_OPERATIONS: [&str; 6] = ["AIF", "AGO", "SETA", "SETB", "SETC", "ACTR"];

/// A statement as it is written, with its continuation lines. A comment has no fields.
#[derive(Clone, Debug, Default)]
pub struct Card {
    /// An index into the assembly's sources.
    pub source: usize,
    /// Its first line, counted from 1.
    pub line: u32,
    /// All its lines.
    pub span: Span,
    /// Its operands, as far as they are on the first line.
    pub operand_span: Span,
    /// Where its first field starts.
    start: u32,
    pub name: String,
    /// In upper case.
    pub operation: String,
    /// Empty for a lone comma.
    pub operands: String,
    /// Whether its operands run into column 72, and no line continues them.
    pub is_cut: bool,
}

impl Card {
    /// Its fields, as far as they are on the first line.
    pub fn statement_span(&self) -> Span {
        Span::new(self.start, self.operand_span.end)
    }

    pub fn is_comment(&self) -> bool {
        self.name.is_empty() && self.operation.is_empty()
    }

    /// The bytes of text that it holds.
    pub fn size(&self) -> usize {
        self.name.len() + self.operation.len() + self.operands.len()
    }
}

/// Tabs, and what word processors, web pages and old disks leave in a text, count as one blank.
pub fn is_blank(character: char) -> bool {
    lookalikes::is_blank(character) || character == '\x1A'
}

fn columns(line: &str) -> impl Iterator<Item = char> {
    plain_columns(line).map(|character| if is_blank(character) { ' ' } else { character })
}

fn is_marked(line: &str) -> bool {
    columns(line).nth(STATEMENT_COLUMNS).is_some_and(|mark| mark != ' ')
}

fn may_continue(line: &str) -> bool {
    columns(line).take(CONTINUATION_INDENT).all(|character| character == ' ')
}

/// Job control and a script's first line are passed over, like comments.
fn is_comment(line: &str) -> bool {
    ["*", ".*", "//", "/*", "#!"].iter().any(|start| lookalikes::strip_symbol(line, start).is_some())
}

/// Every card of a text.
pub fn read(text: &str, source: usize) -> Vec<Card> {
    let mut lines = text.split_terminator('\n').zip(1..).peekable();
    let (mut cards, mut start) = (Vec::new(), 0);
    while let Some((first, line)) = lines.next() {
        let mut joined: String = columns(first).take(STATEMENT_COLUMNS).collect();
        let (mut breaks, mut last, mut end) = (Vec::new(), first, start + first.len());
        while let Some((next, _)) = lines.next_if(|(next, _)| is_marked(last) && may_continue(next)) {
            breaks.push(joined.len());
            joined.extend(columns(next).take(STATEMENT_COLUMNS).skip(CONTINUATION_INDENT));
            (last, end) = (next, end + 1 + next.len());
        }
        let (span, first_span) =
            (Span::new(start as u32, end as u32), Span::new(start as u32, (start + first.len()) as u32));
        let card =
            Card { source, line, span, start: span.start, operand_span: first_span, ..Card::default() };
        cards.push(if is_comment(first) { card } else { with_fields(card, first, &joined, &breaks) });
        start = end + 1;
    }
    cards
}

/// `joined` is the card's columns, and `breaks` are where each continuation line starts in it.
fn with_fields(card: Card, first_line: &str, joined: &str, breaks: &[usize]) -> Card {
    let seek = |from: usize, blank: bool| {
        joined[from..]
            .find(|character| (character == ' ') == blank)
            .map_or(joined.len(), |index| from + index)
    };
    let name_end = seek(0, true);
    let operation_start = seek(name_end, false);
    let operation_end = seek(operation_start, true);
    let operation = joined[operation_start..operation_end].to_ascii_uppercase();
    let operand_start = seek(operation_end, false);
    let is_spaced = SPACED_OPERATIONS.contains(&operation.as_str());
    let (operands, operand_end) = operands(joined, operand_start, breaks, is_spaced);
    let offset = |index: usize| {
        let column = joined[..index].chars().count().min(STATEMENT_COLUMNS);
        card.span.start + first_line.chars().take(column).map(char::len_utf8).sum::<usize>() as u32
    };
    let (start, end) =
        if operands.is_empty() { (operation_end, operation_end) } else { (operand_start, operand_end) };
    Card {
        start: offset(seek(0, false).min(start)),
        operand_span: Span::new(offset(start), offset(end)),
        is_cut: breaks.is_empty()
            && !operands.is_empty()
            && operand_end == joined.len()
            && is_marked(first_line),
        name: joined[..name_end].to_owned(),
        operation,
        operands: if operands == "," { String::new() } else { operands },
        ..card
    }
}

/// The operands that start at `start`, and where their first stretch ends.
fn operands(joined: &str, start: usize, breaks: &[usize], is_spaced: bool) -> (String, usize) {
    let bytes = joined.as_bytes();
    let (mut operands, mut first_end) = (String::new(), None);
    let (mut from, mut index, mut depth, mut is_quoted) = (start, start, 0_usize, false);
    loop {
        match bytes.get(index) {
            Some(b'\'') => is_quoted = !is_quoted && !is_attribute_quote(bytes, index),
            Some(_) if is_quoted => {}
            Some(b'(') => depth += 1,
            Some(b')') => depth = depth.saturating_sub(1),
            Some(b' ') if is_spaced && depth > 0 => {}
            Some(b' ') | None => {
                operands += &joined[from..index];
                let end = *first_end.get_or_insert(index);
                let next_line = breaks.get(breaks.partition_point(|&line| line < index));
                let goes_on = index < bytes.len() && operands.ends_with(',') && operands != ",";
                let Some(&next_line) = next_line.filter(|_| goes_on) else { return (operands, end) };
                from = joined.len() - joined[next_line..].trim_start_matches(' ').len();
                index = from;
                continue;
            }
            Some(_) => {}
        }
        index += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(text: &str, expected: &[&str]) {
        let fields = |card: &Card| format!("{}|{}|{}", card.name, card.operation, card.operands);
        assert_eq!(read(text, 0).iter().map(fields).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn blanks_part_the_fields() {
        check(
            "a\tmvc b(L'b),=C'x ''y'  it's\n*c d\n\n ltorg , e",
            &["a|MVC|b(L'b),=C'x ''y'", "||", "||", "|LTORG|"],
        );
        check(" AIF (L'&A EQ 1).B c\n DC D'&A',L'&B(1)' d", &["|AIF|(L'&A EQ 1).B", "|DC|D'&A',L'&B(1)'"]);
    }

    #[test]
    fn column_72_continues_in_column_16() {
        check(&format!("{:71}X00000010\n{:15}B remark", " OP A, remark", ""), &["|OP|A,B"]);
        check(&format!("{:71}X\n{:15} B'", " DC C'A", ""), &[&format!("|DC|C'A{:65}B'", "")]);
        check(&format!("{:71}X\n{:15}more", " OP A remark", ""), &["|OP|A"]);
    }

    #[test]
    fn a_mark_without_a_continuation_is_a_long_remark() {
        check(&format!("{:71}X\n BR 14\n{:71}X", " OP A,", " END"), &["|OP|A,", "|BR|14", "|END|"]);
    }
}
