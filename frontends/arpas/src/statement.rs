//! Statements as text: `label opcode operand comment`, parted by blanks.

use std::borrow::Cow;
use std::collections::HashSet;

use coreloom_machine::Span;
use coreloom_sds940::{Field, mnemonic};
use coreloom_source::lookalikes::plain_columns;

const BLANKS: [char; 4] = [' ', '\t', '\r', '\u{c}'];

/// Directives after which the rest of the line is a comment.
const WITHOUT_OPERAND: [&str; 6] = ["ENDF", "ENDM", "ENDR", "OCT", "DEC", "REM"];

/// A statement without its comment.
#[derive(Clone, Debug)]
pub struct Statement {
    pub text: String,
    pub line: u32,
    pub span: Span,
}

/// The fields of a statement. Names are in upper case.
#[derive(Debug)]
pub struct Fields<'a> {
    pub label: String,
    pub opcode: String,
    pub operand: &'a str,
    /// How many bytes they take.
    pub length: usize,
    /// What follows a `;` that touches them.
    pub next: Option<&'a str>,
}

pub fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text.chars().all(|character| character.is_ascii_alphanumeric())
}

/// The offset of the first character that `ends` a text outside quotes and parentheses, or else its length.
pub fn find_outside(text: &str, ends: impl Fn(char) -> bool) -> usize {
    let (mut depth, mut is_quoted) = (0usize, false);
    let found = text.char_indices().find(|&(_, character)| {
        let is_end = !is_quoted && depth == 0 && ends(character);
        match character {
            '\'' => is_quoted = !is_quoted,
            '(' if !is_quoted => depth += 1,
            ')' if !is_quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        is_end
    });
    found.map_or(text.len(), |(offset, _)| offset)
}

/// The parts of an operand between its commas; none if it is empty.
pub fn split(mut operand: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    while !operand.is_empty() || !parts.is_empty() {
        let (part, rest) = operand.split_at(find_outside(operand, |character| character == ','));
        parts.push(part);
        let Some(rest) = rest.strip_prefix(',') else { break };
        operand = rest;
    }
    parts
}

/// A text without one pair of parentheses that enclose all of it.
pub fn unwrapped(text: &str) -> Option<&str> {
    let inner = text.strip_prefix('(')?;
    inner.strip_suffix(')').filter(|inside| find_outside(inner, |character| character == ')') == inside.len())
}

/// What stands between a text's first character and the next like it, and how long all that is.
pub fn delimited(text: &str) -> Option<(&str, usize)> {
    let delimiter = text.chars().next().filter(char::is_ascii_punctuation)?;
    text[1..].split_once(delimiter).map(|(inside, _)| (inside, inside.len() + 2))
}

/// The fields at the start of a text, which is as at column 1.
pub fn fields(text: &str) -> Fields<'_> {
    fields_with(text, &|_| false)
}

/// An opcode that `is_replaced` by a macro or OPD takes an ordinary operand, whatever it took before.
pub fn fields_with<'a>(text: &'a str, is_replaced: &dyn Fn(&str) -> bool) -> Fields<'a> {
    let field = |text| find_outside(text, |character| BLANKS.contains(&character) || character == ';');
    let (label, rest) = text.split_at(field(text));
    let spaced = rest.trim_start_matches(BLANKS);
    let (opcode, after) = spaced.split_at(field(spaced));
    let (opcode, start) = (opcode.to_ascii_uppercase(), after.trim_start_matches(BLANKS));
    let length = match opcode.as_str() {
        name if is_replaced(name) => field(start),
        name if WITHOUT_OPERAND.contains(&name)
            || mnemonic(name).is_some_and(|(_, field)| field == Field::None) =>
        {
            0
        }
        "ASC" | "TEXT" if !after.starts_with(';') => {
            delimited(start).map_or_else(|| field(start), |(_, length)| length)
        }
        _ => field(start),
    };
    let end = if length == 0 { after } else { &start[length..] };
    Fields {
        label: label.to_ascii_uppercase(),
        opcode,
        operand: &start[..length],
        length: text.len() - end.len(),
        next: end.strip_prefix(';'),
    }
}

/// The statements of a line, each with its offset there.
pub fn in_line<'a>(
    line: &'a str,
    is_replaced: &dyn Fn(&str) -> bool,
) -> impl Iterator<Item = (usize, &'a str)> {
    let mut rest = Some(line);
    std::iter::from_fn(move || {
        let text = rest.take().filter(|text| !text.starts_with('*'))?;
        let own = fields_with(text, is_replaced);
        rest = own.next;
        Some((line.len() - text.len(), &text[..own.length]))
    })
    .filter(|(_, text)| !text.trim().is_empty())
}

/// Where a statement ends depends on which opcodes the file replaces, so those are found first.
pub fn in_file(written: &str) -> Vec<Statement> {
    let text: Cow<'_, str> = if written.is_ascii() {
        written.into()
    } else {
        written.split_inclusive('\n').flat_map(plain_columns).collect()
    };
    // The two texts have a character for a character, and their places are asked for in order.
    let mut starts = text.char_indices().zip(written.char_indices()).peekable();
    let mut place = |offset: usize| {
        while starts.next_if(|((plain, _), _)| *plain < offset).is_some() {}
        starts.peek().map_or(written.len(), |&(_, (start, _))| start) as u32
    };
    let replaced: HashSet<String> = text
        .lines()
        .flat_map(|line| in_line(line, &|_| false))
        .map(|(_, text)| fields(text))
        .filter(|fields| matches!(fields.opcode.as_str(), "MACRO" | "OPD" | "POPD"))
        .map(|fields| fields.label)
        .collect();
    let (mut statements, mut start) = (Vec::new(), 0);
    for (number, line) in (1..).zip(text.split('\n')) {
        let is_script_line = number == 1 && line.starts_with("#!");
        for (offset, text) in in_line(line, &|name| replaced.contains(name)).filter(|_| !is_script_line) {
            let end = start + offset + text.len();
            statements.push(Statement {
                text: text.to_owned(),
                line: number,
                span: Span::new(place(end - text.trim_start().len()), place(end)),
            });
        }
        start += line.len() + 1;
    }
    statements
}
