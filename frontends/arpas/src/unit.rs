//! What the pass over one file leaves for the link: words that wait for symbols, the symbols, and errors.

use std::collections::HashMap;
use std::rc::Rc;

use coreloom_machine::Span;
use coreloom_sds940::{Field, Line};
use coreloom_source::Diagnostic;

use crate::expression::Expression;
use crate::macros::{Call, Macro};

#[derive(Clone, Copy)]
pub struct Symbol {
    pub value: u32,
    pub is_label: bool,
    pub is_external: bool,
}

#[derive(Clone)]
pub enum Operation {
    Instruction(u32, Field),
    Macro(Rc<Macro>),
}

/// A statement, and the calls that it came from, innermost first.
#[derive(Clone)]
pub struct Origin {
    pub span: Span,
    pub calls: Vec<Rc<Call>>,
}

impl Origin {
    pub fn error(&self, message: String) -> Diagnostic {
        let noted = |error: Diagnostic, call: &Rc<Call>| {
            error.secondary(call.span, format!("in this call of `{}`", call.name))
        };
        self.calls.iter().fold(Diagnostic::error(self.span, message), noted)
    }
}

/// A word whose expressions wait for the link: `base | tag << 21 | operand & mask`.
pub struct Word {
    pub line: Line,
    pub origin: Origin,
    pub base: u32,
    pub mask: u32,
    pub operand: Expression,
    pub is_literal: bool,
    pub tag: Option<Expression>,
}

/// What a file gives to the link.
#[derive(Default)]
pub struct Unit {
    pub words: Vec<Word>,
    pub symbols: HashMap<String, Symbol>,
    pub operators: Vec<(String, u32)>,
    pub start: Option<(Expression, Origin)>,
    pub location: u32,
    pub errors: Vec<Diagnostic>,
    /// The opcodes and macros that it defined or inherited.
    pub operations: HashMap<String, Operation>,
    /// The opcodes that it used and did not have.
    pub unknown_opcodes: Vec<String>,
}

/// The value of an external symbol of some files.
pub fn external(units: &[Unit], name: &str) -> Option<u32> {
    units
        .iter()
        .find_map(|unit| unit.symbols.get(name).filter(|symbol| symbol.is_external))
        .map(|symbol| symbol.value)
}
