//! The symbols of a step, in either spelling. The longest symbol wins.

use coreloom_machine::Span;
use coreloom_source::lookalikes::{is_layout, plain, plain_symbols, plain_text, strip_symbol};

use crate::protocol::{SMALLEST, TOO_LARGE};

/// LCC keeps only so many characters of an identifier.
const IDENTIFIER_LENGTH: usize = 8;

/// The reserved words of Appendix A, in order.
pub const KEYWORDS: &[&str] = &[
    "ALL",
    "ALTER",
    "ARRAY",
    "AS",
    "BEGIN",
    "BY",
    "CASE",
    "COMBINE",
    "COPY",
    "DELETE",
    "DISPLAY",
    "DO",
    "ELSE",
    "END",
    "EXIT",
    "FALSE",
    "FILE",
    "FOR",
    "FORM",
    "FROM",
    "GO",
    "GOTO",
    "IF",
    "IN",
    "LINE",
    "LOAD",
    "NEW",
    "NUMBER",
    "OF",
    "OFF",
    "OTHERWISE",
    "PART",
    "PARTS",
    "PAUSE",
    "PRINT",
    "PUNCH",
    "READ",
    "RECOVER",
    "RETURN",
    "SAVE",
    "SHARE",
    "STEP",
    "STEPS",
    "THEN",
    "TO",
    "TRUE",
    "TYPE",
    "USE",
    "VALUES",
    "WHILE",
    "WITH",
    "WRITE",
];

/// Each spelling with its printed form, longer ones first.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    (":=", "←"), ("←←", "←←"), ("<<", "←←"), ("→→", "→→"), (">>", "→→"), ("//", "÷"), ("<=", "≤"), (">=", "≥"),
    ("<>", "≠"), ("/\\", "∧"), ("\\/", "∨"), ("==", "≡"), ("?$", "?$"),
    ("^", "↑"), ("$", "↓"), ("%", "•"), ("~", "¬"), ("&", "□"), ("@", "⊃"), ("\\", "∇"),
    ("(", "("), (")", ")"), ("[", "["), ("]", "]"), ("{", "{"), ("}", "}"), (",", ","), (";", ";"), (":", ":"),
    ("+", "+"), ("-", "-"), ("*", "*"), ("/", "/"), ("<", "<"), (">", ">"), ("=", "="), ("?", "?"), ("!", "!"),
    ("\"", "\""), ("←", "←"), ("↑", "↑"), ("↓", "↓"), ("÷", "÷"), ("•", "•"), ("≤", "≤"), ("≥", "≥"), ("≠", "≠"),
    ("¬", "¬"), ("∧", "∧"), ("∨", "∨"), ("≡", "≡"), ("□", "□"), ("⊃", "⊃"), ("∇", "∇"),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    /// A keyword, or a symbol in its printed form. PARTS is PART, and STEPS is STEP.
    Symbol(&'static str),
    Identifier(&'a str),
    /// In a form that [`number_value`] reads.
    Number(String),
    Logic(u32),
    Text(String),
    /// A malformed constant, and what is wrong with it.
    Malformed(&'static str),
    /// A string without its closing quote, and the quote of another kind that may have been meant for one.
    Unclosed(Option<char>),
    /// A character that LCC does not have.
    Stray(char),
    End,
}

/// The letters that keywords may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Case {
    Upper,
    Any,
}

/// The value of a constant such as `6.2E12`, unless it is too large. One too small is 0.
pub fn number_value(text: &str) -> Option<f64> {
    let value: f64 = text.parse().ok().filter(|value: &f64| value.abs() < TOO_LARGE)?;
    Some(if value.abs() < SMALLEST { 0.0 } else { value })
}

/// The token that starts at or after an offset.
pub fn next(text: &str, offset: usize, case: Case) -> (Token<'_>, Span) {
    let rest = text[offset..].trim_start_matches(is_layout);
    let start = text.len() - rest.len();
    let (token, length) = match rest.chars().next() {
        None => (Token::End, 0),
        Some(first) if begins_comment(first) => (Token::End, 0),
        Some('‘') => string(rest, '‘', '’'),
        Some('‚') => string(rest, '‚', '‘'),
        Some(first) if plain(first) == '\'' => string(rest, first, first),
        Some(first) if first.is_ascii_alphabetic() => word(rest, case),
        Some(first) => {
            let found = logic(rest).or_else(|| number(rest)).or_else(|| symbol(rest));
            found.unwrap_or((Token::Stray(first), first.len_utf8()))
        }
    };
    (token, Span::new(start as u32, (start + length) as u32))
}

/// Whether a character, outside a string, makes the rest of its step a comment.
pub fn begins_comment(character: char) -> bool {
    matches!(plain(character), 'Δ' | '∆' | '#')
}

fn symbol(rest: &str) -> Option<(Token<'static>, usize)> {
    let (first, _) = plain_symbols(rest).next()?;
    SYMBOLS.iter().filter(|(spelling, _)| spelling.starts_with(first)).find_map(|&(spelling, symbol)| {
        Some((Token::Symbol(symbol), rest.len() - strip_symbol(rest, spelling)?.len()))
    })
}

fn prefix(text: &str, holds: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|character| !holds(character)).unwrap_or(text.len())]
}

fn word(rest: &str, case: Case) -> (Token<'_>, usize) {
    let word = prefix(rest, |character| character.is_ascii_alphanumeric() || character == '_');
    let found = match case {
        Case::Upper => KEYWORDS.binary_search(&word),
        Case::Any => KEYWORDS.binary_search(&word.to_ascii_uppercase().as_str()),
    };
    let token = match found.map(|index| KEYWORDS[index]) {
        Ok("TRUE") => Token::Logic(u32::MAX),
        Ok("FALSE") => Token::Logic(0),
        Ok("PARTS") => Token::Symbol("PART"),
        Ok("STEPS") => Token::Symbol("STEP"),
        Ok(keyword) => Token::Symbol(keyword),
        Err(_) => Token::Identifier(&word[..word.len().min(IDENTIFIER_LENGTH)]),
    };
    (token, word.len())
}

fn logic(rest: &str) -> Option<(Token<'static>, usize)> {
    let body = rest.strip_prefix("₁₆").or_else(|| rest.strip_prefix("0x"))?;
    let after_side = body.strip_prefix(['L', 'R']).unwrap_or(body);
    let digits = prefix(after_side, |character| matches!(character, '0'..='9' | 'A'..='F'));
    let token = match u32::from_str_radix(digits, 16) {
        Ok(bits) if digits.len() <= 8 && body.starts_with('L') => {
            Token::Logic(bits << (32 - 4 * digits.len()))
        }
        Ok(bits) if digits.len() <= 8 => Token::Logic(bits),
        _ => Token::Malformed("A LOGIC CONSTANT NEEDS 1 TO 8 OF THE DIGITS 0-9 AND A-F"),
    };
    Some((token, rest.len() - after_side.len() + digits.len()))
}

fn number(rest: &str) -> Option<(Token<'static>, usize)> {
    let mantissa = prefix(rest, |character| character.is_ascii_digit() || character == '.');
    let after = &rest[mantissa.len()..];
    let printed = after.strip_prefix("₁₀");
    if mantissa.is_empty() && printed.is_none() {
        return None;
    }
    // An `E` without digits begins a word, as in `1ELSE`.
    let exponent = printed.or_else(|| after.strip_prefix('E')).and_then(|signed| {
        let unsigned = signed.strip_prefix(|sign| matches!(plain(sign), '+' | '-')).unwrap_or(signed);
        let digits = prefix(unsigned, |character| character.is_ascii_digit()).len();
        (digits > 0 || printed.is_some()).then(|| signed.split_at(signed.len() - unsigned.len() + digits))
    });
    let (text, length) = match exponent {
        Some((exponent, end)) => (
            format!("{}E{}", if mantissa.is_empty() { "1" } else { mantissa }, plain_text(exponent)),
            rest.len() - end.len(),
        ),
        None => (mantissa.to_owned(), mantissa.len()),
    };
    let token = match number_value(&text) {
        Some(_) => Token::Number(text),
        None if text.parse::<f64>().is_ok() => Token::Malformed("THE NUMBER IS TOO LARGE"),
        None => Token::Malformed("MALFORMED NUMBER"),
    };
    Some((token, length))
}

fn string(rest: &str, open: char, close: char) -> (Token<'static>, usize) {
    let mut body = String::new();
    let mut characters = rest.char_indices().skip(1).peekable();
    while let Some((offset, character)) = characters.next() {
        let is_doubled = [open, close, '|'].contains(&character)
            && characters.next_if(|&(_, next)| next == character).is_some();
        if character == close && !is_doubled {
            return (Token::Text(body), offset + close.len_utf8());
        }
        let escaped =
            characters.next_if(|&(_, next)| character == '|' && !is_doubled && next.is_ascii_uppercase());
        body.push(escaped.map_or(character, |(_, letter)| letter.to_ascii_lowercase()));
    }
    (Token::Unclosed(body.chars().rfind(|&it| it != close && plain(it) == '\'')), rest.len())
}
