//! The first pass: which statements are good, and what each name is (§2.2, §4.1).

use std::collections::HashMap;

use coreloom_machine::Span;

use crate::protocol::RETURNS;
use crate::syntax::ast::{Action, Dummy, Function, Name, Operand, Piece, Term, Value, key_of};
use crate::syntax::{Error, Item, Parser};

const USED_WRONGLY: &str = "NAME USED WRONGLY";

/// The variable that every program has (§2.6).
pub const QUOTE: &str = "QUOTE";

pub enum Entry {
    /// The definition of the label with this number.
    Label(u32),
    Statement(Span, Action),
    Bad(Span),
}

pub struct Label {
    /// As it is first written.
    pub name: String,
    pub is_defined: bool,
    pub declaration: Option<Declaration>,
    /// Where it is first written, and where that statement starts.
    first_use: (Span, u32),
}

/// What a FUNCTION statement says.
pub struct Declaration {
    pub dummy: String,
    pub locals: Vec<Name>,
}

/// Every name, by its key.
#[derive(Default)]
pub struct Names {
    pub labels: Vec<Label>,
    numbers: HashMap<String, u32>,
    /// Each as it is first written.
    variables: HashMap<String, String>,
}

pub struct Program {
    pub entries: Vec<Entry>,
    pub names: Names,
    /// In order, each with the start of its statement.
    pub errors: Vec<(u32, Error)>,
}

/// A name as it is used, and whether that is as a label.
type Use<'a> = (&'a Name, bool);

impl Program {
    pub fn read(text: &str) -> Self {
        let mut program =
            Self { entries: Vec::new(), names: Names::with_variables([QUOTE]), errors: Vec::new() };
        for name in RETURNS {
            let number = program.names.add_label(&Name { text: name.into(), span: Span::default() }, 0);
            program.names.labels[number as usize].is_defined = true;
        }
        let mut parser = Parser::new(text);
        while let Some(start) = parser.next_start() {
            program.read_item(&mut parser, start);
        }
        for label in program.names.labels.iter().filter(|label| !label.is_defined) {
            let ((span, start), detail) = (label.first_use, "no statement has this label");
            program.errors.push((start, Error::new("UNDEFINED LABEL", span, detail)));
        }
        program.errors.sort_by_key(|&(start, _)| start);
        program
    }

    fn read_item(&mut self, parser: &mut Parser<'_>, start: u32) {
        let (error, end) = match parser.item() {
            Ok(Item::Label(name)) => {
                match self.names.define(&name) {
                    Ok(number) => self.entries.push(Entry::Label(number)),
                    Err(error) => self.errors.push((start, error)),
                }
                return;
            }
            Ok(Item::Statement(action)) => match self.names.admit(&action, start) {
                Ok(()) => {
                    return self.entries.push(Entry::Statement(Span::new(start, parser.offset()), action));
                }
                Err(error) => (error, parser.offset()),
            },
            Err(error) => (error, start),
        };
        self.entries.push(Entry::Bad(Span::new(start, end)));
        self.errors.push((start, error));
        parser.recover(end);
    }
}

impl Names {
    pub fn with_variables<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        let variables = names.into_iter().map(|name| (key_of(name), name.to_owned())).collect();
        Self { variables, ..Self::default() }
    }

    pub fn label_number(&self, name: &Name) -> Option<u32> {
        self.numbers.get(&key_of(&name.text)).copied()
    }

    /// The one spelling of a variable.
    pub fn spelling<'a>(&'a self, name: &'a Name) -> &'a str {
        self.variables.get(&key_of(&name.text)).unwrap_or(&name.text)
    }

    /// The variables whose spellings are not their keys, in order.
    pub fn long_variables(&self) -> Vec<&str> {
        let long = self.variables.iter().filter(|(key, name)| key != name);
        let mut names: Vec<&str> = long.map(|(_, name)| name.as_str()).collect();
        names.sort_unstable();
        names
    }

    fn add_label(&mut self, name: &Name, start: u32) -> u32 {
        *self.numbers.entry(key_of(&name.text)).or_insert_with(|| {
            let (name, first_use) = (name.text.clone(), (name.span, start));
            self.labels.push(Label { name, is_defined: false, declaration: None, first_use });
            self.labels.len() as u32 - 1
        })
    }

    fn define(&mut self, name: &Name) -> Result<u32, Error> {
        self.check(&[(name, true)])?;
        let number = self.add_label(name, name.span.start);
        let label = &mut self.labels[number as usize];
        if std::mem::replace(&mut label.is_defined, true) {
            return Err(misuse(name, &label.name, "labels another place"));
        }
        Ok(number)
    }

    /// Takes in all the names of a statement, or none.
    fn admit(&mut self, action: &Action, start: u32) -> Result<(), Error> {
        let uses = uses(action);
        self.check(&uses)?;
        if let Action::Call(Function::Declare, operands) = action
            && let [Operand::Label(name), Operand::DummyName(dummy), ..] = &operands[..]
        {
            let number = self.add_label(name, start) as usize;
            let label = &mut self.labels[number];
            if label.declaration.is_some() || number < RETURNS.len() {
                return Err(misuse(name, &label.name, "has a meaning in a call"));
            }
            let locals = uses[1..].iter().map(|&(name, _)| name.clone()).collect();
            label.declaration = Some(Declaration { dummy: dummy.clone(), locals });
        }
        for (name, is_label) in uses {
            if is_label {
                self.add_label(name, start);
            } else {
                self.variables.entry(key_of(&name.text)).or_insert_with(|| name.text.clone());
            }
        }
        Ok(())
    }

    fn check(&self, uses: &[Use<'_>]) -> Result<(), Error> {
        let mut here = HashMap::new();
        for &(name, is_label) in uses {
            let key = key_of(&name.text);
            let label = self.label_number(name).map(|number| (&self.labels[number as usize].name, true));
            let known = label.or(self.variables.get(&key).map(|name| (name, false)));
            let (first, was_label) = *here.entry(key).or_insert(known.unwrap_or((&name.text, is_label)));
            if was_label != is_label {
                return Err(misuse(name, first, if was_label { "is a label" } else { "is a variable" }));
            }
        }
        Ok(())
    }
}

fn misuse(name: &Name, first: &str, role: &str) -> Error {
    let reason = if name.text == first { "" } else { ", and only the first and last four characters count" };
    Error::new(USED_WRONGLY, name.span, format!("{first} {role} already{reason}"))
}

fn uses<'a>(action: &'a Action) -> Vec<Use<'a>> {
    let of_operand = |operand: &'a Operand| match operand {
        Operand::Value(value) => uses_of_value(value),
        Operand::Variable(name) => vec![(name, false)],
        Operand::Label(name) => vec![(name, true)],
        Operand::DummyName(_) | Operand::Mode(_) => Vec::new(),
    };
    let of_piece = |piece: &'a Piece| match piece {
        Piece::Reference(value) => uses_of_value(value),
        Piece::Literal(_) => Vec::new(),
    };
    match action {
        Action::Assign(name, value) => [vec![(name, false)], uses_of_value(value)].concat(),
        Action::Call(_, operands) => operands.iter().flat_map(of_operand).collect(),
        Action::Send { pieces, .. } => pieces.iter().flat_map(of_piece).collect(),
    }
}

fn uses_of_value(value: &Value) -> Vec<Use<'_>> {
    match value {
        Value::Expression(terms) | Value::Dummy(Dummy { subscript: terms, .. }) => terms
            .iter()
            .filter_map(|term| if let Term::Variable(name) = term { Some((name, false)) } else { None })
            .collect(),
        Value::Label(name) => vec![(name, true)],
        Value::Text(_) | Value::Nothing => Vec::new(),
    }
}
