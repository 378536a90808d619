//! Parameters and SET symbols. Names are in upper case, without the ampersand.

use std::collections::{BTreeMap, HashMap};

use crate::report::{Problem, Result};

/// The three kinds of SET symbol.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Arithmetic,
    Binary,
    Character,
}

impl Kind {
    /// The kind that an operation such as SETA or LCLC ends with.
    pub fn of(operation: &str) -> Self {
        match operation.bytes().last() {
            Some(b'A') => Self::Arithmetic,
            Some(b'B') => Self::Binary,
            _ => Self::Character,
        }
    }
}

/// The value of a SET symbol, a parameter or an expression.
#[derive(Clone)]
pub enum Setting {
    Number(i32),
    Text(String),
}

impl Setting {
    /// As it is substituted. A number loses its sign, as in all of IBM's assemblers.
    pub fn into_text(self) -> String {
        match self {
            Self::Number(number) => number.unsigned_abs().to_string(),
            Self::Text(text) => text,
        }
    }
}

/// A SET symbol. A plain one is the element 0 of an array that has no others.
pub struct Variable {
    kind: Kind,
    pub is_array: bool,
    elements: BTreeMap<i32, Setting>,
}

impl Variable {
    fn new(kind: Kind, is_array: bool) -> Self {
        Self { kind, is_array, elements: BTreeMap::new() }
    }

    pub fn get(&self, index: i32) -> Setting {
        self.elements.get(&index).cloned().unwrap_or(match self.kind {
            Kind::Character => Setting::Text(String::new()),
            Kind::Arithmetic | Kind::Binary => Setting::Number(0),
        })
    }

    /// The highest subscript that has been set.
    pub fn count(&self) -> i32 {
        self.elements.last_key_value().map_or(0, |(&index, _)| index)
    }

    fn check(&self, name: &str, kind: Kind, is_array: bool) -> Result<()> {
        let message = match (self.is_array, is_array) {
            _ if self.kind != kind => "is a SET symbol of another kind",
            (true, false) => "needs a subscript",
            (false, true) => "takes no subscript",
            _ => return Ok(()),
        };
        Err(Problem::new(format!("`&{name}` {message}")).at(format!("&{name}")))
    }
}

pub enum Binding {
    Parameter(String),
    Local(Variable),
    /// It is in the [`Globals`].
    Global,
}

pub type Globals = HashMap<String, Variable>;

/// The variable symbols of one macro call, or of open code.
#[derive(Default)]
pub struct Scope {
    pub bindings: HashMap<String, Binding>,
    /// `&SYSLIST`: the name field, then the positional operands. Empty in open code.
    pub list: Vec<String>,
}

impl Scope {
    pub fn bind(&mut self, name: &str, value: impl Into<String>) {
        self.bindings.insert(name.to_owned(), Binding::Parameter(value.into()));
    }

    /// LCL, or GBL if there are `globals`. Declaring a symbol again in the same way does nothing.
    pub fn declare(
        &mut self,
        name: &str,
        kind: Kind,
        is_array: bool,
        globals: Option<&mut Globals>,
    ) -> Result<()> {
        let fresh = || Variable::new(kind, is_array);
        let binding = self.bindings.entry(name.to_owned());
        let binding = binding
            .or_insert_with(|| if globals.is_some() { Binding::Global } else { Binding::Local(fresh()) });
        match (binding, globals) {
            (Binding::Local(variable), None) => variable.check(name, kind, is_array),
            (Binding::Global, Some(globals)) => {
                globals.entry(name.to_owned()).or_insert_with(fresh).check(name, kind, is_array)
            }
            (Binding::Parameter(_), _) => {
                Err(Problem::new(format!("`&{name}` is a parameter, and cannot be set"))
                    .at(format!("&{name}")))
            }
            _ => {
                Err(Problem::new(format!("`&{name}` cannot be both local and global")).at(format!("&{name}")))
            }
        }
    }

    /// Readies the symbol that a SET names. One that is undeclared is local.
    pub fn prepare(&mut self, name: &str, kind: Kind, is_array: bool, globals: &mut Globals) -> Result<()> {
        let is_global = matches!(self.bindings.get(name), Some(Binding::Global));
        self.declare(name, kind, is_array, is_global.then_some(globals))
    }

    /// Sets a symbol that has been [prepared](Self::prepare).
    pub fn set(&mut self, name: &str, index: i32, value: Setting, globals: &mut Globals) {
        let variable = match self.bindings.get_mut(name) {
            Some(Binding::Local(variable)) => Some(variable),
            _ => globals.get_mut(name),
        };
        if let Some(variable) = variable {
            variable.elements.insert(index, value);
        }
    }
}
