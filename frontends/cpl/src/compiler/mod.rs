//! From a syntax tree to a module.
//!
//! ```text
//! syntax tree ─ resolve ─▶ Program ─┬─ deduce ─ effects ─┬─ emit ─▶ Module
//!                                   └─ storage ──────────┘
//! ```
//!
//! A mistake of form or scope is refused. A wrong type or argument count fails
//! only when it is reached (section 5.1), so one that is certain draws a warning.

mod deduce;
mod effects;
mod emit;
mod probe;
mod resolve;
mod storage;
mod tree;

use std::sync::Arc;

use bumpalo::Bump;
use coreloom_bytecode::Module;
use coreloom_machine::Source;
use coreloom_source::Diagnostic;

pub(crate) use self::probe::compile_probe;
pub(crate) use self::resolve::{Environment, Published, Unit};
use crate::syntax::{Parsed, Symbols, parse_program};

/// The outcome of compiling a source.
#[derive(Debug)]
pub struct Compilation {
    /// The code, unless there is an error.
    pub module: Option<Module>,
    /// Errors and warnings, in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
}

/// Compiles a whole program.
pub fn compile(source: &Arc<Source>) -> Compilation {
    let (mut symbols, tree_arena, arena) = (Symbols::default(), Bump::new(), Bump::new());
    let Parsed { tree, mut diagnostics, tokens } = parse_program(&source.text, &mut symbols, &tree_arena);
    let program = resolve::resolve(Unit::Program(&tree, tokens), source, &symbols, &arena, &mut diagnostics);
    // The tree need not be in memory beside the code.
    drop(tree_arena);
    finish(&program, source, &symbols, diagnostics)
}

/// Compiles what has been parsed, and adds to the parser's diagnostics.
pub(crate) fn compile_unit(
    unit: Unit<'_>,
    source: &Arc<Source>,
    symbols: &Symbols,
    mut diagnostics: Vec<Diagnostic>,
) -> Compilation {
    let arena = Bump::new();
    let program = resolve::resolve(unit, source, symbols, &arena, &mut diagnostics);
    finish(&program, source, symbols, diagnostics)
}

fn finish(
    program: &tree::Program<'_>,
    source: &Arc<Source>,
    symbols: &Symbols,
    mut diagnostics: Vec<Diagnostic>,
) -> Compilation {
    let is_sound = |diagnostics: &[Diagnostic]| !diagnostics.iter().any(Diagnostic::is_error);
    let module = is_sound(&diagnostics).then(|| emit::emit(program, source, symbols, &mut diagnostics));
    diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span.start);
    Compilation { module: module.filter(|_| is_sound(&diagnostics)), diagnostics }
}
