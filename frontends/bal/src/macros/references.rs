//! What variable symbols and attribute references stand for, and the substitution of the symbols in a text.

use coreloom_source::did_you_mean;

use super::evaluate::{Evaluator, Term, bounded};
use super::variables::{Binding, Setting, Variable};
use crate::report::{Problem, Result};
use crate::symbols::Attributes;
use crate::text::{self, Cursor, split, starts_name, unwrapped};

/// Images must not depend on the day they were built, so it is always the day the 360 was announced.
const SYSTEM_VALUES: [(&str, &str); 3] = [("SYSDATE", "04/07/64"), ("SYSTIME", "00.00"), ("SYSPARM", "")];

/// A variable symbol with its subscripts.
struct Reference {
    value: Setting,
    /// `N'` of an array or of `&SYSLIST`, which have no value without a subscript.
    count: Option<i32>,
}

/// The elements of a sublist. Any other operand is its own only element.
fn elements(operand: &str) -> Vec<&str> {
    match unwrapped(operand) {
        Some("") => vec![""],
        Some(inside) => split(inside),
        None if operand.is_empty() => Vec::new(),
        None => vec![operand],
    }
}

pub fn at_variable(cursor: &Cursor<'_>) -> bool {
    cursor.peek() == Some(b'&') && cursor.ahead(1).is_some_and(starts_name)
}

/// The name of the variable symbol that comes next.
pub fn variable_name(cursor: &mut Cursor<'_>) -> Result<String> {
    if !at_variable(cursor) {
        return Err(cursor.expected("a variable symbol such as `&A`"));
    }
    cursor.expect("&")?;
    cursor.expect_name()
}

impl Evaluator<'_> {
    /// `model` with its variable symbols replaced.
    pub fn substitute(&mut self, model: &str) -> Result<String> {
        if !model.contains('&') {
            return Ok(model.to_owned());
        }
        let (mut cursor, mut result) = (Cursor::new(model), String::new());
        while !cursor.is_done() {
            self.copy_piece(&mut cursor, &mut result)?;
        }
        Ok(result)
    }

    /// Copies a character, a pair of ampersands or the value of a variable symbol.
    pub(super) fn copy_piece(&mut self, cursor: &mut Cursor<'_>, result: &mut String) -> Result<()> {
        if at_variable(cursor) {
            *result += &self.variable(cursor)?.into_text();
            cursor.eat(".");
            return bounded(result.len());
        }
        if cursor.eat("&&") {
            *result += "&&";
        } else {
            result.extend(cursor.character());
        }
        Ok(())
    }

    /// An attribute reference, whose letter and quote have been read.
    pub(super) fn attribute(&mut self, letter: u8, cursor: &mut Cursor<'_>) -> Result<Term> {
        let operand = match cursor.name() {
            Some(name) => name.to_owned(),
            None if letter == b'N' => match self.reference(cursor)? {
                Reference { count: Some(count), .. } => return Ok(Term::Number(count)),
                Reference { value, .. } => value.into_text(),
            },
            None => self.variable(cursor)?.into_text(),
        };
        let first = elements(&operand).first().copied().unwrap_or_default();
        let number = match letter {
            b'K' => operand.chars().count() as i32,
            b'N' => elements(&operand).len() as i32,
            b'D' => self.layout.symbols.attributes(&first.to_ascii_uppercase()).is_some().into(),
            b'T' => return Ok(Term::String(self.attributes(first).map_or('U', |found| found.kind).into())),
            b'L' | b'S' | b'I' => {
                let unknown =
                    || Problem::new(format!("the attributes of `{first}` are not known here")).at(first);
                let Attributes { length, scale, integer, .. } = self.attributes(first).ok_or_else(unknown)?;
                match letter {
                    b'L' => length.ok_or_else(unknown)?,
                    b'S' => scale,
                    _ => integer,
                }
            }
            _ => return Err(format!("there is no attribute {}'", char::from(letter)).into()),
        };
        Ok(Term::Number(number))
    }

    /// Those of an operand's first symbol, which open code may define later.
    fn attributes(&mut self, operand: &str) -> Option<Attributes> {
        if operand.is_empty() {
            return Some(Attributes::of('O', 0));
        }
        if text::self_defining(operand).is_some() {
            return Some(Attributes::of('N', 1));
        }
        if let Some(constant) = operand.strip_prefix('=') {
            return self.layout.foresee("DC", constant);
        }
        let mut cursor = Cursor::new(operand);
        let name = cursor.name().filter(|_| cursor.peek() != Some(b'\''))?.to_ascii_uppercase();
        self.layout.symbols.attributes(&name).or_else(|| {
            let card = &self.open_code.cards[self.open_code.find(&name)?];
            self.budget.spend(card.size()).ok()?;
            self.layout.foresee(&card.operation, &card.operands)
        })
    }

    pub(super) fn variable(&mut self, cursor: &mut Cursor<'_>) -> Result<Setting> {
        let start = *cursor;
        let Reference { value, count } = self.reference(cursor)?;
        let written = cursor.since(start);
        count.map_or(Ok(value), |_| Err(Problem::new(format!("`{written}` needs a subscript")).at(written)))
    }

    fn reference(&mut self, cursor: &mut Cursor<'_>) -> Result<Reference> {
        let name = variable_name(cursor)?;
        let (scope, globals) = (self.scope, self.globals);
        let operand = match (scope.bindings.get(&name), globals.get(&name)) {
            (Some(Binding::Local(variable)), _) | (Some(Binding::Global), Some(variable)) => {
                return self.element(variable, cursor);
            }
            (Some(Binding::Parameter(operand)), _) => operand,
            _ if name == "SYSLIST" && !scope.list.is_empty() => return self.listed(cursor),
            _ => self.system_value(&name)?,
        };
        let subscripts = self.subscripts(cursor)?;
        self.select(operand, &subscripts)
    }

    fn system_value(&self, name: &str) -> Result<&'static str> {
        SYSTEM_VALUES.iter().find(|(known, _)| *known == name).map(|&(_, value)| value).ok_or_else(|| {
            let near = did_you_mean(name, self.scope.bindings.keys().map(String::as_str))
                .map(|near| format!("&{near}"));
            Problem::new(format!("`&{name}` is not declared or set"))
                .at(format!("&{name}"))
                .help("an ampersand in a string is written twice")
                .perhaps(near.as_deref())
        })
    }

    fn element(&mut self, variable: &Variable, cursor: &mut Cursor<'_>) -> Result<Reference> {
        let is_subscripted = variable.is_array && cursor.peek() == Some(b'(');
        let value = variable.get(if is_subscripted { self.subscript(cursor)? } else { 0 });
        if let Setting::Text(text) = &value {
            self.budget.spend(text.len())?;
        }
        Ok(Reference { value, count: (variable.is_array && !is_subscripted).then(|| variable.count()) })
    }

    /// The subscript of a SET symbol, in brackets.
    pub fn subscript(&mut self, cursor: &mut Cursor<'_>) -> Result<i32> {
        match self.bracketed(cursor)? {
            index @ 1.. => Ok(index),
            index => Err(format!("a subscript starts at 1, but this is {index}").into()),
        }
    }

    /// `&SYSLIST`.
    fn listed(&mut self, cursor: &mut Cursor<'_>) -> Result<Reference> {
        let list = &self.scope.list;
        match self.subscripts(cursor)?.split_first() {
            Some((&index, inner)) => self.select(list.get(index).map_or("", String::as_str), inner),
            None => Ok(Reference { value: Setting::Number(0), count: Some(list.len() as i32 - 1) }),
        }
    }

    fn subscripts(&mut self, cursor: &mut Cursor<'_>) -> Result<Vec<usize>> {
        let mut subscripts = Vec::new();
        while cursor.eat(if subscripts.is_empty() { "(" } else { "," }) {
            subscripts
                .push(usize::try_from(self.number(cursor)?).map_err(|_| "a subscript cannot be negative")?);
        }
        if subscripts.is_empty() { Ok(subscripts) } else { cursor.expect(")").map(|()| subscripts) }
    }

    /// An element of a sublist, of a sublist, and so on.
    fn select(&self, mut operand: &str, subscripts: &[usize]) -> Result<Reference> {
        self.budget.spend(operand.len() * subscripts.len().max(1))?;
        for index in subscripts {
            let index = index.checked_sub(1).ok_or("the elements of a sublist start at 1")?;
            operand = elements(operand).get(index).copied().unwrap_or_default();
        }
        Ok(Reference { value: Setting::Text(operand.to_owned()), count: None })
    }
}
