//! Labels, assignments, and the functions with their operands.

use coreloom_source::did_you_mean;

use super::ast::{Action, Function, Name, Operand, Value, key_of};
use super::{BAD_EXPRESSION, BAD_STATEMENT, Error, Item, Parser, Result};

/// The most arguments of a call. Each function has code to bind as many as it may be given.
const MAX_ARGUMENTS: usize = 1_000;

impl Parser<'_> {
    pub fn item(&mut self) -> Result<Item> {
        if let Some(is_executive) = self.mode() {
            return self.send(is_executive).map(Item::Statement);
        }
        let name =
            self.name(BAD_STATEMENT).map_err(|_| self.expected(BAD_STATEMENT, "a name, `@` or `>`"))?;
        match self.take_if(|next| ":=(".contains(next)) {
            Some(':') => Ok(Item::Label(name)),
            Some('=') => self.assignment(name).map(Item::Statement),
            Some(_) => self.call(&name).map(Item::Statement),
            None => Err(self.expected(BAD_STATEMENT, "`:`, `=` or `(` after the name")),
        }
    }

    fn mode(&mut self) -> Option<bool> {
        self.take_if(|next| "@>".contains(next)).map(|mode| mode == '@')
    }

    fn assignment(&mut self, variable: Name) -> Result<Action> {
        let value = self.value()?;
        if self.take(',') {
            return Ok(Action::Assign(variable, value));
        }
        Err(self.unended(&value, "the `,` that ends an assignment"))
    }

    /// What follows a value cannot. If it is more of a value, that is what is wrong.
    fn unended(&self, value: &Value, wanted: &str) -> Error {
        let is_operator = self.peek().is_some_and(|next| "+-*/^↑".contains(next));
        match value {
            Value::Dummy(_) if is_operator => {
                self.expected(BAD_EXPRESSION, "no arithmetic on a dummy; assign it to a variable first")
            }
            _ if self.peek().is_none_or(|next| "):@>=(".contains(next)) => {
                self.expected(BAD_STATEMENT, wanted)
            }
            _ => self.expected(BAD_EXPRESSION, wanted),
        }
    }

    fn call(&mut self, name: &Name) -> Result<Action> {
        let key = key_of(&name.text);
        let function =
            Function::ALL[Function::NAMES.iter().position(|&known| known == key).ok_or_else(|| {
                let detail = did_you_mean(&name.text, Function::NAMES.iter().copied())
                    .map_or("your own are called by CALL".to_owned(), |known| {
                        format!("did you mean {known}?")
                    });
                Error::new(&format!("'{}' IS NOT A CCP FUNCTION", name.text), name.span, detail)
            })?];
        let (kinds, repeats) =
            function.kinds().strip_suffix('*').map_or((function.kinds(), false), |kinds| (kinds, true));
        let misused = |parser: &Self| {
            let span = parser.span_from(name.span.start as usize);
            Error::new(BAD_STATEMENT, span, format!("expected {}", function.usage()))
        };
        let mut operands = Vec::new();
        loop {
            let kind = kinds.chars().nth(operands.len()).or(kinds.chars().last().filter(|_| repeats));
            let kind = kind.ok_or_else(|| misused(self))?.to_ascii_uppercase();
            operands.push(self.operand(kind)?.ok_or_else(|| misused(self))?);
            if operands.len() > MAX_ARGUMENTS + 1 && kind == 'V' {
                return Err(self.expected(BAD_STATEMENT, &format!("at most {MAX_ARGUMENTS} arguments")));
            }
            match self.take_if(|next| ",)".contains(next)) {
                Some(',') => {}
                Some(_) => break,
                None => return Err(misused(self)),
            }
        }
        let declares_dummy = function == Function::Declare && !matches!(operands[0], Operand::Label(_));
        if declares_dummy || operands.len() < kinds.chars().filter(char::is_ascii_uppercase).count() {
            return Err(misused(self));
        }
        if !repeats {
            operands.resize(kinds.len(), Operand::Value(Value::Nothing));
        }
        Ok(Action::Call(function, operands))
    }

    /// `None` if it is not of the kind, a letter of [`Function::kinds`].
    fn operand(&mut self, kind: char) -> Result<Option<Operand>> {
        match kind {
            'M' => return Ok(self.mode().map(Operand::Mode)),
            'D' => return Ok(self.take('$').then(|| self.dummy_name()).flatten().map(Operand::DummyName)),
            _ => {}
        }
        let value = self.value()?;
        if !matches!(self.peek(), Some(',' | ')')) {
            return Err(self.unended(&value, "`,` or `)`"));
        }
        Ok(match (kind, &value) {
            ('V', _) | ('L', Value::Dummy(_)) => Some(Operand::Value(value)),
            ('L', _) => value.as_name().cloned().map(Operand::Label),
            _ => value.as_name().cloned().map(Operand::Variable),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arguments_are_limited() {
        let is_good = |count| Parser::new(&format!("CALL(F{})", ",1".repeat(count))).item().is_ok();
        assert!(is_good(MAX_ARGUMENTS) && !is_good(MAX_ARGUMENTS + 1));
    }
}
