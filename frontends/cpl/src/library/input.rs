//! `Read` and `Readchar`.
//!
//! Input is taken from the host a line at a time. A read that must wait gives
//! `None` and has consumed only separators, so it can simply be tried again.

use std::rc::Rc;

use coreloom_engine::{Context, Outcome, Trap, Value};
use coreloom_machine::Input;
use coreloom_source::lookalikes::is_layout;
use coreloom_source::printable;

use super::{Result, references};
use crate::builtin::Builtin;
use crate::number::read_decimal;

/// How much of what is not a number a message quotes.
const MAX_QUOTED_CHARACTERS: usize = 20;

#[derive(Clone, Debug, Default)]
pub struct Reader {
    line: Rc<str>,
    /// How many of its bytes have been read.
    position: usize,
    /// How many targets were assigned by a call that is waiting for more input.
    assigned: usize,
}

impl Reader {
    pub fn bytes(&self) -> usize {
        self.line.len()
    }

    /// Forgets a call that was waiting.
    pub fn abandon(&mut self) {
        self.assigned = 0;
    }

    /// The unread part of the line, which is empty only at the end of the input.
    fn rest(&mut self, context: &mut Context<'_>) -> Result<Option<&str>> {
        if self.position == self.line.len() {
            match context.host.read_line(None)? {
                Input::Line(line) => (self.line, self.position) = (String::from_utf8_lossy(&line).into(), 0),
                Input::End => {}
                Input::Pending => return Ok(None),
            }
        }
        Ok(Some(&self.line[self.position..]))
    }

    /// `Read[]` or `Readchar[]`.
    pub fn read(&mut self, context: &mut Context<'_>, reader: Builtin) -> Result<Option<Value>> {
        if reader == Builtin::Read { self.number(context) } else { self.character(context) }
    }

    fn character(&mut self, context: &mut Context<'_>) -> Result<Option<Value>> {
        let Some(rest) = self.rest(context)? else { return Ok(None) };
        let length = rest.chars().next().map_or(0, char::len_utf8);
        let character = context.heap_mut().new_text(&rest.as_bytes()[..length])?;
        self.position += length;
        Ok(Some(character))
    }

    fn number(&mut self, context: &mut Context<'_>) -> Result<Option<Value>> {
        let is_separator = |character: char| is_layout(character) || character == ',';
        while let Some(rest) = self.rest(context)? {
            if rest.is_empty() {
                return Err(Trap::error("`Read` found the end of the input, not a number"));
            }
            let text = rest.trim_start_matches(is_separator);
            let skipped = rest.len() - text.len();
            if let Some((number, length)) = read_decimal(text) {
                self.position += skipped + length;
                return Ok(Some(Value::real(number?)));
            }
            let word: String =
                text.chars().take_while(|&it| !is_separator(it)).take(MAX_QUOTED_CHARACTERS).collect();
            // Passing over it lets a conversation read on after the failure.
            self.position += skipped + word.len();
            if !word.is_empty() {
                return Err(Trap::error(format!("`Read` found `{}`, not a number", printable(&word))));
            }
        }
        Ok(None)
    }

    /// `Read[v, …]` or `Readchar[v, …]`, called through a variable.
    pub fn read_into(
        &mut self,
        context: &mut Context<'_>,
        reader: Builtin,
        targets: &[Value],
    ) -> Result<Outcome> {
        for (position, &target) in targets.iter().enumerate().skip(std::mem::take(&mut self.assigned)) {
            let no_target = || {
                Trap::error(format!("argument {} of `{}` cannot be assigned to", position + 1, reader.name()))
            };
            let target = references::offer(context.heap(), target).ok_or_else(no_target)?;
            let Some(value) = self.read(context, reader)? else {
                self.assigned = position;
                return Ok(Outcome::Wait);
            };
            references::assign(context, &target, value)?;
        }
        Ok(Outcome::Value(Value::UNDEFINED))
    }
}
