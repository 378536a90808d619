//! Character-send statements (§3.4).

use super::ast::{Action, Piece, Term, Value};
use super::{BAD_STATEMENT, Error, Parser, Result, has_letter, is_blank, push_character};
use crate::protocol::{ESCAPE, RUBOUT};

impl Parser<'_> {
    /// What follows the mode.
    pub(super) fn send(&mut self, is_executive: bool) -> Result<Action> {
        // Without this, many faulty sends would each be read to the same far end.
        if let Some((_, error)) = self.send_fault.as_ref().filter(|(end, _)| self.offset < *end) {
            return Err(error.clone());
        }
        let (mut pieces, start) = (Vec::new(), self.offset - 1);
        let (mut reached, mut ending) = (self.offset, Ok(None));
        while let Ok(None) = ending {
            reached = self.offset;
            ending = self.piece(&mut pieces, start);
        }
        let waits = ending.inspect_err(|error| self.send_fault = Some((reached, error.clone())))?;
        Ok(Action::Send { is_executive, waits: waits == Some(true), pieces })
    }

    /// Reads a character or a reference. At the end it gives whether that is `!`.
    fn piece(&mut self, pieces: &mut Vec<Piece>, start: usize) -> Result<Option<bool>> {
        match self.take_any() {
            None => {
                let span = coreloom_machine::Span::new(start as u32, start as u32 + 1);
                return Err(Error::new(BAD_STATEMENT, span, "this send is never ended by `!` or `%`"));
            }
            Some(end @ ('!' | '%')) => return Ok(Some(end == '!')),
            Some('\n') => {}
            Some('$') => self.after_dollar(pieces)?,
            Some(next) if is_acting(next) => pieces.push(acting(next as u8)),
            Some(next) => push_literal(pieces, next),
        }
        Ok(None)
    }

    fn after_dollar(&mut self, pieces: &mut Vec<Piece>) -> Result<()> {
        let start = self.offset;
        if let Some(after) = self.rest().trim_start_matches(is_blank).strip_prefix('\n') {
            self.offset = self.text.len() - after.len();
            push_literal(pieces, '\r');
            return Ok(());
        }
        match self.take_any() {
            Some('_' | '←') => pieces.push(acting(RUBOUT)),
            Some('[') => pieces.push(acting(ESCAPE)),
            Some('^') => push_literal(pieces, self.control_character(BAD_STATEMENT)?.into()),
            Some(next) if "$!%".contains(next) || is_acting(next) => push_literal(pieces, next),
            _ => {
                self.offset = start;
                pieces.push(Piece::Reference(self.reference()?));
            }
        }
        Ok(())
    }

    /// `X.` or `D(1)`.
    fn reference(&mut self) -> Result<Value> {
        let start = self.offset;
        let stray = Error::new(
            BAD_STATEMENT,
            self.span_from(start - 1),
            "expected $NAME. or $DUMMY(1); a dollar sign itself is written $$",
        );
        if !self.rest().trim_start().starts_with('#') {
            let name = self.word();
            if has_letter(&name.text) && self.take('.') {
                return Ok(Value::Expression(vec![Term::Variable(name)]));
            }
            self.offset = start;
            if let Some(name) = self.dummy_name().filter(|_| self.peek() == Some('(')) {
                return self.subscripted(name);
            }
        }
        Err(stray)
    }
}

fn is_acting(character: char) -> bool {
    character == RUBOUT.into() || character == ESCAPE.into()
}

fn acting(byte: u8) -> Piece {
    Piece::Reference(Value::Text(vec![byte]))
}

fn push_literal(pieces: &mut Vec<Piece>, character: char) {
    if !matches!(pieces.last(), Some(Piece::Literal(_))) {
        pieces.push(Piece::Literal(Vec::new()));
    }
    if let Some(Piece::Literal(bytes)) = pieces.last_mut() {
        push_character(bytes, character);
    }
}
