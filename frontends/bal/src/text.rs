//! Scanning the text of operands: names, strings, brackets and self-defining terms.
//!
//! A quote opens a string everywhere but in an attribute reference such as `L'X`.

use coreloom_s360::ebcdic;

use crate::report::{Problem, Result};

/// The longest name, as in the later assemblers.
const MAX_NAME: usize = 63;

/// The deepest that the terms of an expression may nest, which bounds the parsers' recursion.
const MAX_NESTING: usize = 100;

/// The letters that refer to a symbol's attributes.
const ATTRIBUTES: &[u8] = b"LTKNISDO";

/// The depth of an expression inside one of this depth.
pub fn deeper(depth: usize) -> Result<usize> {
    if depth == MAX_NESTING {
        return Err(format!("an expression is nested more than {MAX_NESTING} deep").into());
    }
    Ok(depth + 1)
}

pub fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || b"_@#$".contains(&byte)
}

pub fn continues_name(byte: u8) -> bool {
    starts_name(byte) || byte.is_ascii_digit()
}

pub fn is_name(text: &str) -> bool {
    text.len() <= MAX_NAME && text.bytes().next().is_some_and(starts_name) && text.bytes().all(continues_name)
}

/// `text` in upper case, if it is a name.
pub fn name(text: &str) -> Result<String> {
    if is_name(text) {
        return Ok(text.to_ascii_uppercase());
    }
    let problem = Problem::new(if text.is_empty() {
        "a name is missing".into()
    } else {
        format!("`{text}` is not a name")
    });
    Err(problem
        .at(text)
        .help(format!("a name is up to {MAX_NAME} letters, digits and `_@#$`, and starts with no digit")))
}

/// Whether the quote at `index`, which is outside any string, is that of an attribute reference.
pub fn is_attribute_quote(text: &[u8], index: usize) -> bool {
    let [before @ .., letter] = &text[..index] else { return false };
    let letter = letter.to_ascii_uppercase();
    if !ATTRIBUTES.contains(&letter)
        || before.last().is_some_and(|&byte| continues_name(byte) || byte == b'&')
    {
        return false;
    }
    match &text[index + 1..] {
        // `D'&X'` and `L'&X(1)'` are floating-point constants.
        rest @ [b'&', ..] if matches!(letter, b'D' | b'L') => {
            let is_nominal = |byte: &&u8| continues_name(**byte) || b"&.()".contains(byte);
            rest.iter().find(|byte| !is_nominal(byte)) != Some(&b'\'')
        }
        [next, ..] => starts_name(*next) || b"&*=".contains(next),
        [] => false,
    }
}

/// The bytes of `text` that are outside strings, each with its index.
pub fn unquoted(text: &str) -> impl Iterator<Item = (usize, u8)> {
    let mut is_quoted = false;
    text.bytes().enumerate().filter(move |&(index, byte)| {
        if byte == b'\'' {
            is_quoted = !is_quoted && !is_attribute_quote(text.as_bytes(), index);
            return false;
        }
        !is_quoted
    })
}

/// `text` with what is outside strings in upper case.
pub fn folded(text: &str) -> String {
    let mut result = text.to_owned();
    for (index, _) in unquoted(text).filter(|(_, byte)| byte.is_ascii_lowercase()) {
        result[index..=index].make_ascii_uppercase();
    }
    result
}

/// Parts `text` at the commas outside strings and brackets. An empty text has no parts.
pub fn split(text: &str) -> Vec<&str> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    for (index, byte) in unquoted(text) {
        match byte {
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            b',' if depth == 0 => {
                parts.push(&text[start..index]);
                start = index + 1;
            }
            _ => {}
        }
    }
    if !text.is_empty() {
        parts.push(&text[start..]);
    }
    parts
}

/// How many more brackets `text` opens than it closes.
pub fn open_brackets(text: &str) -> isize {
    unquoted(text).map(|(_, byte)| isize::from(byte == b'(') - isize::from(byte == b')')).sum()
}

/// The quote and the brackets that would close all that `text` leaves open.
pub fn closers(text: &str) -> String {
    let is_in_string = unquoted(&format!("{text} ")).all(|(index, _)| index < text.len());
    "'".repeat(is_in_string.into()) + &")".repeat(open_brackets(text).try_into().unwrap_or(0))
}

/// What is inside, if one pair of brackets holds all of `text`.
pub fn unwrapped(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('(')?.strip_suffix(')')?;
    let mut depth = 0_usize;
    for (_, byte) in unquoted(inside) {
        match byte {
            b'(' => depth += 1,
            b')' => depth = depth.checked_sub(1)?,
            _ => {}
        }
    }
    Some(inside)
}

/// The characters that the inside of a string stands for.
pub fn unescaped(inside: &str) -> String {
    inside.replace("''", "'").replace("&&", "&")
}

/// The inside of a string in EBCDIC.
pub fn characters(inside: &str) -> Result<Vec<u8>> {
    let encode = |character| {
        ebcdic::encode(character)
            .ok_or_else(|| Problem::new(format!("EBCDIC has no `{character}`")).at(character))
    };
    unescaped(inside).chars().map(encode).collect()
}

/// Hexadecimal or binary digits, of `bits` bits each, padded on the left to whole bytes.
pub fn digits(text: &str, bits: usize) -> Result<Vec<u8>> {
    let radix = if bits == 4 { "hexadecimal" } else { "binary" };
    let digit = |character: char| {
        let problem = || Problem::new(format!("`{character}` is not a {radix} digit")).at(text);
        character.to_digit(1 << bits).map(|digit| digit as u8).ok_or_else(problem)
    };
    let digits: Vec<u8> =
        text.chars().filter(|&character| character != ' ').map(digit).collect::<Result<_>>()?;
    let byte = |digits: &[u8]| digits.iter().fold(0, |byte, digit| byte << bits | digit);
    if digits.is_empty() {
        return Err(format!("a {radix} value needs a digit").into());
    }
    Ok(digits.rchunks(8 / bits).rev().map(byte).collect())
}

/// The value of a text that is one self-defining term.
pub fn self_defining(text: &str) -> Option<i32> {
    let mut cursor = Cursor::new(text);
    cursor.self_defining().ok()?.filter(|_| cursor.is_done())
}

/// A position in a text, always between two characters.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    text: &'a str,
    position: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, position: 0 }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    /// What has been read since `earlier` was copied.
    pub fn since(&self, earlier: Self) -> &'a str {
        &self.text[earlier.position..self.position]
    }

    pub fn is_done(&self) -> bool {
        self.rest().is_empty()
    }

    /// A byte ahead, in upper case.
    pub fn ahead(&self, distance: usize) -> Option<u8> {
        self.rest().as_bytes().get(distance).map(u8::to_ascii_uppercase)
    }

    pub fn peek(&self) -> Option<u8> {
        self.ahead(0)
    }

    pub fn character(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|character| self.position += character.len_utf8())
    }

    /// Passes `word`, in either case, if it comes next.
    pub fn eat(&mut self, word: &str) -> bool {
        let is_next = self.rest().get(..word.len()).is_some_and(|next| next.eq_ignore_ascii_case(word));
        self.position += if is_next { word.len() } else { 0 };
        is_next
    }

    pub fn expect(&mut self, word: &str) -> Result<()> {
        if self.eat(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    pub fn expect_end(&self) -> Result<()> {
        if self.is_done() { Ok(()) } else { Err(self.expected("the end of the operand")) }
    }

    pub fn expected(&self, what: &str) -> Problem {
        match self.rest() {
            "" if self.text.is_empty() => format!("expected {what}, but the operand is missing").into(),
            "" => Problem::new(format!("expected {what} after `{}`", self.text))
                .at(self.text)
                .help("a blank ends the operands, and what follows it is a remark"),
            rest => Problem::new(format!("expected {what}, not `{rest}`")).at(rest),
        }
    }

    /// `test` must hold only for ASCII.
    pub fn take_while(&mut self, test: impl Fn(u8) -> bool) -> &'a str {
        let start = *self;
        self.position += self.rest().bytes().take_while(|&byte| test(byte)).count();
        self.since(start)
    }

    pub fn skip_blanks(&mut self) {
        self.take_while(|byte| byte == b' ');
    }

    /// The name that comes next, as it is written.
    pub fn name(&mut self) -> Option<&'a str> {
        self.peek().is_some_and(starts_name).then(|| self.take_while(continues_name))
    }

    /// The name that must come next, in upper case.
    pub fn expect_name(&mut self) -> Result<String> {
        name(self.name().unwrap_or_default())
    }

    /// Passes a sign if one comes next, and says whether it is a minus.
    pub fn minus(&mut self) -> bool {
        !self.eat("+") && self.eat("-")
    }

    /// The letter of the attribute reference that comes next, which is passed with its quote.
    pub fn attribute(&mut self) -> Option<u8> {
        let letter =
            self.peek().filter(|letter| ATTRIBUTES.contains(letter) && self.ahead(1) == Some(b'\''))?;
        self.position += 2;
        Some(letter)
    }

    /// The inside of the string that comes next, as it is written.
    pub fn string(&mut self) -> Result<&'a str> {
        let opening = self.rest();
        self.expect("'")?;
        let start = *self;
        loop {
            self.position += self.rest().find('\'').ok_or_else(|| unclosed(opening))?;
            let inside = self.since(start);
            self.position += 1;
            if !self.eat("'") {
                return Ok(inside);
            }
        }
    }

    pub fn decimal(&mut self) -> Result<Option<i32>> {
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        let too_large = |_| Problem::new(format!("{digits} does not fit into a word")).at(digits);
        if digits.is_empty() { Ok(None) } else { digits.parse().map(Some).map_err(too_large) }
    }

    /// The value of the self-defining term that comes next.
    pub fn self_defining(&mut self) -> Result<Option<i32>> {
        let start = *self;
        let (Some(kind @ (b'X' | b'B' | b'C')), Some(b'\'')) = (self.peek(), self.ahead(1)) else {
            return self.decimal();
        };
        self.position += 1;
        let inside = self.string()?;
        let bytes = if kind == b'C' {
            characters(inside)?
        } else {
            digits(inside, if kind == b'X' { 4 } else { 1 })?
        };
        if !(1..=4).contains(&bytes.len()) {
            let term = self.since(start);
            let problem = Problem::new(format!("`{term}` is not 1 to 4 bytes long")).at(term);
            return Err(problem.help(format!("for a constant in storage, write the literal `={term}`")));
        }
        Ok(Some(bytes.iter().fold(0, |value, &byte| value << 8 | i32::from(byte))))
    }
}

pub fn unclosed(string: &str) -> Problem {
    Problem::new("this string has no closing quote")
        .at(string.trim_end())
        .help("a statement ends in column 71, and a quote inside a string is written twice")
}
