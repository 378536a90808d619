//! The one pass over a file. Macros and repeats are frames on a stack of its own.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

use coreloom_machine::Span;
use coreloom_sds940::{ADDRESS_MASK, Field, Line, mnemonic};

use crate::expression::{Expression, Result, Setting};
use crate::macros::{Call, Macro, rewrite};
use crate::statement::{self, Fields, Statement, is_name, split, unwrapped};
use crate::unit::{Operation, Origin, Symbol, Unit, Word, external};

/// How deeply macro calls may nest. Only a macro that calls itself comes near it.
const MAX_CALLS: usize = 200;

/// The most statements of a file after expansion, many times what would fill the 940's memory.
const MAX_STATEMENTS: usize = 1_000_000;

/// The most text that may be read or kept, which bounds the time and memory that any file takes.
const MAX_TEXT_BYTES: usize = 128 << 20;

/// After so many errors the rest of a file is not read.
const MAX_ERRORS: usize = 200;

const INDIRECT: u32 = 0o40000;

/// How the statements of an IF are going.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Branch {
    Taken,
    /// None has been taken yet.
    Sought,
    Passed,
}

pub struct Repeat {
    pub symbol: Option<String>,
    pub next: i32,
    pub step: i32,
    pub last: i32,
}

/// Statements that are being assembled.
pub struct Frame {
    pub statements: Rc<[Statement]>,
    pub index: usize,
    pub call: Option<Rc<Call>>,
    pub repeat: Option<Repeat>,
    /// The IFs that are open, each with its place.
    pub branches: Vec<(Branch, Span)>,
}

/// What a file is assembled with.
pub struct Surroundings<'a> {
    /// Its index among all the files.
    pub source: usize,
    pub location: u32,
    /// The files before it with which it shares its external symbols.
    pub earlier: &'a [Unit],
    /// Symbols from elsewhere, which yield to those.
    pub outer: &'a HashMap<String, u32>,
    pub operations: HashMap<String, Operation>,
}

pub struct Assembler<'a> {
    pub unit: Unit,
    earlier: &'a [Unit],
    outer: &'a HashMap<String, u32>,
    pub frames: Vec<Frame>,
    pub radix: u32,
    /// The statement in hand.
    span: Span,
    /// The statement outside any macro that is being assembled, and whether it has yet to make a word.
    line: Line,
    statements: usize,
    text_bytes: Cell<usize>,
}

pub fn assemble(text: &str, surroundings: Surroundings<'_>) -> Unit {
    let Surroundings { source, location, earlier, outer, operations } = surroundings;
    let line = Line { address: 0, source: source as u32, line: 1, span: Span::default(), is_first: false };
    let mut assembler = Assembler {
        unit: Unit { location, operations, ..Unit::default() },
        earlier,
        outer,
        frames: Vec::new(),
        radix: 10,
        span: Span::default(),
        line,
        statements: 0,
        text_bytes: Cell::new(0),
    };
    assembler.push(statement::in_file(text).into(), None, None);
    while !assembler.frames.is_empty() && assembler.unit.errors.len() < MAX_ERRORS {
        assembler.advance();
    }
    assembler.unit
}

impl Assembler<'_> {
    pub fn push(&mut self, statements: Rc<[Statement]>, call: Option<Rc<Call>>, repeat: Option<Repeat>) {
        // A repeat starts at its end, where its next turn is decided.
        let index = if repeat.is_some() { statements.len() } else { 0 };
        self.frames.push(Frame { statements, index, call, repeat, branches: Vec::new() });
    }

    pub fn source(&self) -> u32 {
        self.line.source
    }

    pub fn call(&self) -> Option<&Rc<Call>> {
        self.frames.last()?.call.as_ref()
    }

    /// Of the calls only the innermost and the outermost are kept.
    pub fn origin(&self) -> Origin {
        let outermost = self
            .frames
            .iter()
            .find_map(|frame| frame.call.as_ref())
            .filter(|&outer| self.call().is_some_and(|inner| !Rc::ptr_eq(inner, outer)));
        Origin { span: self.span, calls: self.call().into_iter().chain(outermost).cloned().collect() }
    }

    /// An error after which the rest of the file could only give more.
    pub fn give_up(&mut self, message: String) -> Result<()> {
        self.unit.errors.push(self.origin().error(message));
        self.frames.clear();
        Ok(())
    }

    /// Counts text that is read or kept.
    pub fn spend(&self, bytes: usize) {
        self.text_bytes.set(self.text_bytes.get() + bytes + 1);
    }

    /// The same, within a statement, where the limit cannot wait for the next.
    pub fn afford(&self, bytes: usize) -> Result<()> {
        self.spend(bytes);
        if self.text_bytes.get() > MAX_TEXT_BYTES {
            return Err("rewriting this statement takes too much text".into());
        }
        Ok(())
    }

    fn advance(&mut self) {
        let Some(frame) = self.frames.last_mut() else { return };
        let statement = frame.statements.get(frame.index).cloned();
        frame.index += 1;
        self.statements += 1;
        let done = match statement {
            _ if self.statements > MAX_STATEMENTS => {
                self.give_up(format!("the assembly goes on for more than {MAX_STATEMENTS} statements"))
            }
            _ if self.text_bytes.get() > MAX_TEXT_BYTES => self
                .give_up(format!("the assembly goes on for more than {} MiB of text", MAX_TEXT_BYTES >> 20)),
            Some(statement) => self.statement(&statement),
            None => self.end_frame(),
        };
        if let Err(message) = done {
            self.unit.errors.push(self.origin().error(message));
        }
    }

    fn end_frame(&mut self) -> Result<()> {
        if let Some(&(_, span)) = self.frames.last().and_then(|frame| frame.branches.last()) {
            // The error is made while the frame can still name its call.
            self.span = span;
            self.unit.errors.push(self.origin().error("this IF has no ENDF".into()));
            self.frames.pop();
            return Ok(());
        }
        let Some(mut frame) = self.frames.pop() else { return Ok(()) };
        let Some(repeat) =
            frame.repeat.as_mut().filter(|repeat| (repeat.last - repeat.next) * repeat.step.signum() >= 0)
        else {
            return Ok(());
        };
        let (symbol, value) = (repeat.symbol.clone(), repeat.next as u32);
        repeat.next += repeat.step;
        self.frames.push(Frame { index: 0, ..frame });
        symbol.map_or(Ok(()), |symbol| self.define(&symbol, value, false))
    }

    pub fn is_skipping(&self) -> bool {
        self.frames
            .last()
            .and_then(|frame| frame.branches.last())
            .is_some_and(|&(branch, _)| branch != Branch::Taken)
    }

    /// The text of a statement of a macro or repeat, as it is to be assembled.
    pub fn rewritten(&self, text: &str) -> Result<String> {
        if self.frames.len() == 1 { Ok(text.to_owned()) } else { rewrite(text, self, 0) }
    }

    fn statement(&mut self, statement: &Statement) -> Result<()> {
        self.span = statement.span;
        self.spend(statement.text.len());
        if self.call().is_none() {
            self.line = Line { line: statement.line, span: statement.span, is_first: true, ..self.line };
        }
        if self.is_skipping() {
            return self.skipped(&statement::fields(&statement.text));
        }
        let text = self.rewritten(&statement.text)?;
        self.spend(text.len());
        let is_replaced = |name: &str| self.unit.operations.contains_key(name);
        let parts: Vec<&str> = statement::in_line(&text, &is_replaced).map(|(_, part)| part).collect();
        if parts.len() <= 1 {
            let fields = parts.first().map(|part| statement::fields_with(part, &is_replaced));
            return fields.map_or(Ok(()), |fields| self.assemble(&fields));
        }
        // An argument has brought several statements, which must be taken in turn.
        let statements =
            parts.into_iter().map(|part| Statement { text: part.to_owned(), ..statement.clone() }).collect();
        self.push(statements, self.call().cloned(), None);
        Ok(())
    }

    fn assemble(&mut self, fields: &Fields<'_>) -> Result<()> {
        let name = fields.opcode.trim_end_matches('*');
        let built_in = || mnemonic(name).map(|(word, field)| Operation::Instruction(word, field));
        let Some(operation) = self.unit.operations.get(name).cloned().or_else(built_in) else {
            return self.directive(fields);
        };
        // The word is made whatever its label's fate, so that later locations are right.
        let labelled = self.label(&fields.label);
        match operation {
            Operation::Instruction(word, field) => {
                self.instruction(word | if name == fields.opcode { 0 } else { INDIRECT }, field, fields)
            }
            Operation::Macro(called) => self.expand(called, name, fields.operand),
        }
        .and(labelled)
    }

    fn expand(&mut self, called: Rc<Macro>, name: &str, operand: &str) -> Result<()> {
        let depth = self.call().map_or(1, |call| call.depth + 1);
        if depth > MAX_CALLS {
            return self.give_up(format!("macro calls are nested more than {MAX_CALLS} deep"));
        }
        let arguments: Vec<_> = split(operand)
            .into_iter()
            .map(|argument| unwrapped(argument).unwrap_or(argument).to_owned())
            .collect();
        self.spend(size_of_val(arguments.as_slice()));
        let serial = self.source() as usize * MAX_STATEMENTS + self.statements;
        // An error is shown in this file, so the statements of another file's macro stand at the call.
        let at_call = |statement: &Statement| Statement { span: self.span, ..statement.clone() };
        let is_own = called.source == self.source();
        self.push(
            if is_own { called.body.clone() } else { called.body.iter().map(at_call).collect() },
            Some(Rc::new(Call { called, name: name.to_owned(), arguments, serial, depth, span: self.span })),
            None,
        );
        Ok(())
    }

    fn instruction(&mut self, base: u32, field: Field, fields: &Fields<'_>) -> Result<()> {
        let (address, tag) = match split(fields.operand)[..] {
            _ if field == Field::None => ("", None),
            [] if field == Field::Optional => ("", None),
            [address] => (address, None),
            [address, tag] => (address, Some(tag)),
            [] => return Err(format!("`{}` needs an operand", fields.opcode)),
            _ => return Err("an operand is an address and at most one tag".into()),
        };
        let operand = if address.is_empty() {
            Expression::constant(0)
        } else {
            self.parse(address.strip_prefix('=').unwrap_or(address))?
        };
        let word = Word {
            base,
            mask: field.mask(),
            is_literal: address.starts_with('='),
            tag: tag.map(|tag| self.parse(tag)).transpose()?,
            ..self.word(operand)
        };
        self.emit(word, base != 0 || fields.opcode == "HLT")
    }

    /// A word of data at this location.
    pub fn word(&self, operand: Expression) -> Word {
        let line = Line { address: self.unit.location as u16, ..self.line };
        Word {
            line,
            origin: self.origin(),
            base: 0,
            mask: Field::Bits.mask(),
            operand,
            is_literal: false,
            tag: None,
        }
    }

    pub fn emit(&mut self, mut word: Word, is_instruction: bool) -> Result<()> {
        self.spend(word.operand.bytes() + word.tag.as_ref().map_or(0, Expression::bytes));
        word.line.is_first = is_instruction && std::mem::take(&mut self.line.is_first);
        if self.unit.location <= ADDRESS_MASK {
            self.unit.words.push(word);
        }
        self.reserve(1)
    }

    pub fn reserve(&mut self, words: u32) -> Result<()> {
        self.unit.location += words;
        if self.unit.location > ADDRESS_MASK + 1 {
            self.give_up("the program goes past address 37777".into())
        } else {
            Ok(())
        }
    }

    pub fn parse(&self, text: &str) -> Result<Expression> {
        let symbol = |name: &str| self.unit.symbols.get(name).map(|symbol| symbol.value);
        Expression::parse(text, &Setting { location: self.unit.location, radix: self.radix, symbol: &symbol })
    }

    /// An expression whose value is needed now.
    pub fn evaluate(&self, text: &str) -> Result<u32> {
        self.parse(text)?.value(|name| {
            external(self.earlier, name)
                .or_else(|| self.outer.get(name).copied())
                .ok_or_else(|| format!("`{name}` must be defined before this statement"))
        })
    }

    /// Names this location, if there is a label.
    pub fn label(&mut self, label: &str) -> Result<()> {
        if label.is_empty() { Ok(()) } else { self.define(label, self.unit.location, true) }
    }

    /// A `$` before the name makes it external.
    pub fn define(&mut self, label: &str, value: u32, is_label: bool) -> Result<()> {
        let name = checked(label)?;
        let old = self.unit.symbols.get(name).copied();
        if old.is_some() && is_label {
            return Err(format!("`{name}` is defined twice"));
        }
        let is_external = name != label || old.is_some_and(|old| old.is_external);
        self.enter(name, Symbol { value: value & Field::Bits.mask(), is_label, is_external })
    }

    /// Puts a symbol in the table, unless it is external in an earlier file too.
    pub fn enter(&mut self, name: &str, symbol: Symbol) -> Result<()> {
        if symbol.is_external && external(self.earlier, name).is_some() {
            return Err(format!("the external symbol `{name}` is defined twice, in two files"));
        }
        self.unit.symbols.insert(name.to_owned(), symbol);
        Ok(())
    }
}

/// The name in a label field.
pub fn checked(label: &str) -> Result<&str> {
    match label.strip_prefix('$').unwrap_or(label) {
        "" => Err("this statement needs a name in column 1".into()),
        name if is_name(name) => Ok(name),
        _ => Err(format!("`{label:.30}` is not a name: that is a letter, then letters and digits")),
    }
}
