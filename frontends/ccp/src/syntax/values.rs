//! Expressions, strings, dummy references and labels in quotes (§2.5 to §2.7).

use coreloom_source::lookalikes::{closes, mismatched_quote};
use coreloom_source::with_stack;

use super::ast::{Dummy, Term, Value, key_of};
use super::{BAD_EXPRESSION, BAD_STATEMENT, Error, Parser, Result, has_letter};
use crate::integer::Operator;
use crate::protocol::RUBOUT;

/// How deep brackets, signs and powers may nest: far beyond what anyone writes.
const MAX_NESTING: usize = 10_000;

impl Parser<'_> {
    /// The whole text, as values parted by commas.
    pub fn values(mut self) -> Result<Vec<Value>> {
        let mut values = Vec::new();
        if self.peek().is_some() {
            values.push(self.value()?);
        }
        while self.take(',') {
            values.push(self.value()?);
        }
        match self.peek() {
            None => Ok(values),
            Some(_) => Err(self.expected(BAD_EXPRESSION, "nothing more")),
        }
    }

    pub(super) fn value(&mut self) -> Result<Value> {
        match self.peek() {
            None | Some(',' | ')') => Ok(Value::Nothing),
            Some('\'' | '^') => self.string().map(Value::Text),
            Some('$') => {
                self.take('$');
                let name = self.dummy_name().filter(|_| self.peek() == Some('('));
                let name = name.ok_or_else(|| self.expected(BAD_EXPRESSION, "a dummy such as $D(1)"))?;
                self.subscripted(name)
            }
            Some('"') => {
                self.take('"');
                let name = self.name(BAD_EXPRESSION)?;
                if self.take('"') {
                    Ok(Value::Label(name))
                } else {
                    Err(self.expected(BAD_EXPRESSION, "`\"`"))
                }
            }
            Some(_) => {
                let mut terms = Vec::new();
                self.sum(&mut terms)?;
                Ok(Value::Expression(terms))
            }
        }
    }

    /// What follows a `$`: a name, or none for the program's own arguments.
    pub(super) fn dummy_name(&mut self) -> Option<String> {
        let name = self.word().text;
        (name.is_empty() || has_letter(&name)).then(|| format!("${}", key_of(&name)))
    }

    /// A dummy reference, from its `(`.
    pub(super) fn subscripted(&mut self, name: String) -> Result<Value> {
        let mut subscript = Vec::new();
        self.primary(&mut subscript)?;
        subscript.pop();
        Ok(Value::Dummy(Dummy { name, subscript }))
    }

    fn string(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while let Some((opener, kind)) = self.peek_written().zip(self.take_if(|next| "'^".contains(next))) {
            if kind == '^' {
                bytes.push(self.control_character(BAD_EXPRESSION)?);
                continue;
            }
            let (inside, after) = self.rest().split_once(|next| closes(opener, next)).ok_or_else(|| {
                let hint = mismatched_quote(self.rest(), '\'').map(|hint| format!("; {hint}"));
                let detail = format!("this string is never ended{}", hint.unwrap_or_default());
                Error::new(BAD_STATEMENT, self.span_from(self.offset - opener.len_utf8()), detail)
            })?;
            bytes.extend_from_slice(inside.as_bytes());
            self.offset = self.text.len() - after.len();
        }
        Ok(bytes)
    }

    /// What follows a `^`.
    pub(super) fn control_character(&mut self, message: &str) -> Result<u8> {
        let code = |key: char| match key.to_ascii_uppercase() {
            key @ '?'..='_' => Some(key as u8 ^ 0x40),
            '←' => Some(RUBOUT),
            _ => None,
        };
        let key = self.take_if(|next| code(next).is_some());
        key.and_then(code).ok_or_else(|| self.expected(message, "a control key after `^`, as in ^M"))
    }

    fn sum(&mut self, terms: &mut Vec<Term>) -> Result<()> {
        self.product(terms)?;
        while let Some(sign) = self.take_if(|next| "+-".contains(next)) {
            self.product(terms)?;
            terms.push(Term::Binary(if sign == '+' { Operator::Add } else { Operator::Subtract }));
        }
        Ok(())
    }

    fn product(&mut self, terms: &mut Vec<Term>) -> Result<()> {
        self.factor(terms)?;
        while let Some(sign) = self.take_if(|next| "*/".contains(next)) {
            self.factor(terms)?;
            terms.push(Term::Binary(if sign == '*' { Operator::Multiply } else { Operator::Divide }));
        }
        Ok(())
    }

    fn factor(&mut self, terms: &mut Vec<Term>) -> Result<()> {
        if self.depth > MAX_NESTING {
            return Err(self.expected(BAD_EXPRESSION, &format!("at most {MAX_NESTING} levels of nesting")));
        }
        self.depth += 1;
        let done = with_stack(|| self.signed_power(terms));
        self.depth -= 1;
        done
    }

    fn signed_power(&mut self, terms: &mut Vec<Term>) -> Result<()> {
        if let Some(sign) = self.take_if(|next| "+-".contains(next)) {
            self.factor(terms)?;
            terms.push(if sign == '-' { Term::Negate } else { Term::Identity });
            return Ok(());
        }
        self.primary(terms)?;
        if self.take_if(|next| "^↑".contains(next)).is_some() {
            self.factor(terms)?;
            terms.push(Term::Binary(Operator::Power));
        }
        Ok(())
    }

    fn primary(&mut self, terms: &mut Vec<Term>) -> Result<()> {
        if self.take('(') {
            self.sum(terms)?;
            terms.push(Term::Identity);
            return if self.take(')') { Ok(()) } else { Err(self.expected(BAD_EXPRESSION, "`)`")) };
        }
        let word = self.word();
        terms.push(match word.text.parse() {
            Ok(number) => Term::Number(number),
            Err(_) if has_letter(&word.text) => Term::Variable(word),
            Err(_) if word.text.is_empty() => {
                return Err(self.expected(BAD_EXPRESSION, "a number or a variable"));
            }
            Err(_) => return Err(Error::new(BAD_EXPRESSION, word.span, "this does not fit in 64 bits")),
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nesting_is_limited() {
        let is_good =
            |depth| Parser::new(&format!("{}1{}", "(".repeat(depth), ")".repeat(depth))).values().is_ok();
        assert!(is_good(MAX_NESTING) && !is_good(MAX_NESTING + 1));
    }
}
