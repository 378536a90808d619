//! A compiled unit as it is stored: flat tables, joined by indices.
//!
//! These types are the image format, so a change to one needs a new format version.

use std::sync::Arc;

use coreloom_machine::{Location, Source, Span};
use serde::{Deserialize, Serialize};

/// A program, or a piece of code compiled while one runs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Module {
    /// The language whose library serves its imports and fallbacks.
    pub language: String,
    /// What it was compiled from.
    pub source: Arc<Source>,
    /// The results that its arithmetic gives without falling back.
    pub range: RealRange,
    /// The constant pool.
    pub constants: Vec<Constant>,
    /// The variables that live outside any call.
    pub globals: Vec<Global>,
    /// The library functions that it calls, by name.
    pub imports: Vec<String>,
    /// What other languages may call, once its entry has run.
    pub exports: Vec<Export>,
    /// Its code. The first function is the entry, and captures nothing.
    pub functions: Vec<Function>,
}

impl Module {
    /// Drops what running does not need. Lines, function names and marks stay, for errors and jumps.
    pub fn strip(&mut self) {
        self.source = Source::new(self.source.name.clone(), "");
        for global in self.globals.iter_mut().filter(|global| !global.shared) {
            global.name.clear();
        }
        for function in &mut self.functions {
            function.variables.clear();
            function.lines.dedup_by_key(|entry| entry.line);
            for entry in &mut function.lines {
                entry.span = Span::default();
            }
        }
    }

    /// Where an instruction of one of its functions came from.
    pub fn location(&self, function: &Function, pc: u32) -> Option<Location> {
        let entry = function.line_entry(pc)?;
        Some(Location { source: self.source.clone(), line: entry.line, span: entry.span })
    }
}

/// The reals that arithmetic may give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum RealRange {
    /// Every finite one.
    Finite,
    /// Zero, and magnitudes from 2↑`low` to below 2↑`high`.
    Magnitudes {
        /// At least −1022.
        low: i16,
        /// Above `low`, and at most 1024.
        high: i16,
    },
}

/// The operand of `narrow`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WholeRange {
    /// −2↑31 to 2↑31−1.
    Signed32 = 0,
    /// −2↑53 to 2↑53.
    Exact = 1,
    /// 0 to 2↑24−1.
    Unsigned24 = 2,
    /// 0 to 2↑48−1.
    Unsigned48 = 3,
}

impl WholeRange {
    /// The range that an operand names.
    pub fn from_operand(operand: u32) -> Option<Self> {
        [Self::Signed32, Self::Exact, Self::Unsigned24, Self::Unsigned48].get(operand as usize).copied()
    }

    /// Its least and greatest members.
    pub const fn bounds(self) -> (f64, f64) {
        let (least, greatest): (i64, i64) = match self {
            Self::Signed32 => (-1 << 31, (1 << 31) - 1),
            Self::Exact => (-1 << 53, 1 << 53),
            Self::Unsigned24 => (0, (1 << 24) - 1),
            Self::Unsigned48 => (0, (1 << 48) - 1),
        };
        (least as f64, greatest as f64)
    }
}

/// An entry of the constant pool.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Constant {
    /// A finite real.
    Real(f64),
    /// A string, usually in UTF-8.
    Text(Vec<u8>),
    /// Text that the language's library turns into a value when the module is loaded.
    Literal(String),
}

/// A variable that lives outside any call.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Global {
    /// Its name in listings, and its identity if it is shared.
    pub name: String,
    /// Whether all modules of the language that use this name mean one variable.
    /// Only a shared global can be bound by a dynamic block.
    pub shared: bool,
}

/// A function that other languages may call. Of two with one name the later counts.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Export {
    /// As the programmer wrote it.
    pub name: String,
    /// Its parameters and result, in words that its own front end can read back.
    pub signature: String,
    /// The global that holds its closure, which is undefined until its definition is reached.
    pub global: u32,
}

/// The code of a function, routine, step or command.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Function {
    /// Its name in a call stack. One with no name is the compiler's own glue.
    pub name: String,
    /// A `call` must name the same kind. The meaning is the language's.
    pub kind: u8,
    /// How many arguments it takes.
    pub parameters: u32,
    /// How many values its closures hold.
    pub captures: u32,
    /// The encoded instructions.
    pub code: Vec<u8>,
    /// The targets of each `switch`.
    pub tables: Vec<Vec<u32>>,
    /// Where unwinding stops. The first that fits is taken, so inner ones come first.
    pub regions: Vec<Region>,
    /// Where its instructions came from, in order of `pc`.
    pub lines: Vec<LineEntry>,
    /// The names of its variables, outer ones first. Those of the entry
    /// function that are globals can be seen from every function.
    pub variables: Vec<Variable>,
    /// Its labels and steps, at which a debugger can stop by name.
    pub marks: Vec<Mark>,
}

impl Function {
    /// The entry that covers an instruction, unless that has no source.
    pub fn line_entry(&self, pc: u32) -> Option<&LineEntry> {
        let after = self.lines.partition_point(|entry| entry.pc <= pc);
        self.lines[..after].last().filter(|entry| entry.line != 0)
    }
}

/// The origin of the instructions from `pc` up to the next entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LineEntry {
    /// The first instruction.
    pub pc: u32,
    /// Counted from 1; 0 if they have no source.
    pub line: u32,
    /// The operation or command.
    pub span: Span,
    /// Whether `pc` starts a statement, so that a debugger may stop there.
    pub statement: bool,
}

/// Instructions in which unwinding stops. It costs nothing until then.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Region {
    /// What it stops.
    pub kind: RegionKind,
    /// The first instruction covered.
    pub start: u32,
    /// One past the last.
    pub end: u32,
    /// Where control goes, with one more value on the stack.
    pub target: u32,
    /// How many slots of the frame are kept.
    pub depth: u32,
    /// How many of the dynamic blocks that the call opened are kept.
    pub blocks: u32,
}

/// What a [`Region`] stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum RegionKind {
    /// `raise` and run-time errors. The target gets the condition.
    Handler,
    /// `go_to` a label of the scope that a slot holds. The target gets the label's number.
    Landing {
        /// A slot below the region's depth.
        scope: u32,
    },
}

/// A name for an instruction.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mark {
    /// As the programmer wrote it.
    pub name: String,
    /// The instruction.
    pub pc: u32,
}

/// A name of the source, for the debugger.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variable {
    /// As the programmer wrote it.
    pub name: String,
    /// Its type, in words that the front end can read back.
    pub type_name: String,
    /// Where it is kept.
    pub place: Place,
    /// Whether that place holds a reference to the value.
    pub indirect: bool,
    /// The first instruction that sees it.
    pub start: u32,
    /// One past the last.
    pub end: u32,
}

/// Where a [`Variable`] is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Place {
    /// A slot of the frame.
    Local(u32),
    /// A value of the running closure.
    Captured(u32),
    /// A global of the module.
    Global(u32),
    /// Nowhere: it is this function of the module, which captures nothing.
    Function(u32),
}
