//! The parser. It works on characters, since blanks and line ends mean nothing, even inside a name (§2.8).

pub mod ast;
mod sends;
mod statements;
mod values;

use coreloom_machine::Span;
use coreloom_source::lookalikes::{describe, is_blank, is_layout, plain};

use self::ast::{Action, Name};

/// A compile error (§4.1).
#[derive(Clone, Debug)]
pub struct Error {
    /// The manual's words, which `AT LINE` follows.
    pub message: String,
    /// What is wrong, more exactly.
    pub detail: String,
    pub span: Span,
}

impl Error {
    pub fn new(message: &str, span: Span, detail: impl Into<String>) -> Self {
        Self { message: message.to_owned(), detail: detail.into(), span }
    }
}

const BAD_STATEMENT: &str = "BAD STATEMENT";
const BAD_EXPRESSION: &str = "BAD EXPRESSION";

type Result<T> = std::result::Result<T, Error>;

/// What a program is a sequence of.
pub enum Item {
    Label(Name),
    Statement(Action),
}

pub struct Parser<'a> {
    text: &'a str,
    offset: usize,
    /// How deep the present expression is nested.
    depth: usize,
    /// The fault of the last send that had one. Any send that begins before it has it too.
    send_fault: Option<(usize, Error)>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0, depth: 0, send_fault: None }
    }

    /// The offset just past what has been read.
    pub fn offset(&self) -> u32 {
        self.offset as u32
    }

    /// Where the next item starts, if there is one.
    pub fn next_start(&mut self) -> Option<u32> {
        self.offset = self.after_layout();
        (self.offset < self.text.len()).then(|| self.offset())
    }

    /// Goes to the first line after that of `offset` which begins with a label (§4.1).
    pub fn recover(&mut self, offset: u32) {
        let begins_with_label = |line: &str| {
            let rest = line.trim_start_matches(|next: char| next.is_ascii_alphanumeric() || is_blank(next));
            rest.starts_with(':') && has_letter(&line[..line.len() - rest.len()])
        };
        let rest = &self.text[offset as usize..];
        let mut starts = rest.match_indices('\n').map(|(end, _)| end + 1);
        self.offset =
            offset as usize + starts.find(|&start| begins_with_label(&rest[start..])).unwrap_or(rest.len());
    }

    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    fn after_layout(&self) -> usize {
        let mut rest = self.rest().trim_start_matches(is_layout);
        while let Some(comment) = rest.strip_prefix('#') {
            rest = comment.split_once('\n').map_or("", |(_, after)| after.trim_start_matches(is_layout));
        }
        self.text.len() - rest.len()
    }

    /// The next character that counts, as it is written.
    fn peek_written(&self) -> Option<char> {
        self.text[self.after_layout()..].chars().next()
    }

    fn peek(&self) -> Option<char> {
        self.peek_written().map(plain)
    }

    fn take_if(&mut self, is_wanted: impl FnOnce(char) -> bool) -> Option<char> {
        let start = self.after_layout();
        let next = self.text[start..].chars().next().filter(|&next| is_wanted(plain(next)))?;
        self.offset = start + next.len_utf8();
        Some(plain(next))
    }

    fn take(&mut self, wanted: char) -> bool {
        self.take_if(|next| next == wanted).is_some()
    }

    /// The very next character, whatever it is.
    fn take_any(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|next| self.offset += next.len_utf8())
    }

    fn span_from(&self, start: usize) -> Span {
        Span::new(start as u32, self.offset.max(start) as u32)
    }

    /// An error at the next character.
    fn expected(&self, message: &str, wanted: &str) -> Error {
        let start = self.after_layout();
        match self.peek_written() {
            Some(next) => {
                let span = Span::new(start as u32, (start + next.len_utf8()) as u32);
                let found =
                    if next.is_ascii_graphic() { String::new() } else { format!(", not {}", describe(next)) };
                Error::new(message, span, format!("expected {wanted}{found}"))
            }
            None => {
                Error::new(message, self.span_from(self.offset), format!("expected {wanted} before the end"))
            }
        }
    }

    /// Letters and digits, perhaps none.
    fn word(&mut self) -> Name {
        let start = self.after_layout();
        let characters = std::iter::from_fn(|| self.take_if(|next| next.is_ascii_alphanumeric()));
        Name { text: characters.map(|next| next.to_ascii_uppercase()).collect(), span: self.span_from(start) }
    }

    fn name(&mut self, message: &str) -> Result<Name> {
        let before = self.offset;
        let name = self.word();
        if has_letter(&name.text) {
            return Ok(name);
        }
        self.offset = before;
        Err(self.expected(message, "a name"))
    }
}

fn has_letter(word: &str) -> bool {
    word.contains(|character: char| character.is_ascii_alphabetic())
}

fn push_character(bytes: &mut Vec<u8>, character: char) {
    bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
}
