//! From steps to bytecode. Each step, and each procedure in it, is one function.
//!
//! Every identifier is a shared global, so a name costs no search while running,
//! and blocks are the engine's dynamic blocks.

mod control;
mod expressions;
mod hints;
mod loops;
mod program;
mod statements;

use std::sync::Arc;

use coreloom_bytecode::{FunctionBuilder, Module, ModuleBuilder, Opcode};
use coreloom_machine::{Source, Span};
pub use program::{compile, conversation};

use self::control::{Exit, Scope};
use self::hints::Hints;
use crate::LANGUAGE;
use crate::protocol::{Mode, RANGE, Service, kind};
use crate::step::StepNumber;
use crate::syntax::{self, SyntaxError};

/// What a text is compiled as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unit {
    Step(StepNumber),
    Immediate,
    Expression,
    /// An expression of the debugger's, which may also be an array.
    Inspection,
}

/// Compiles a text that is in no file, as the entry of a module of its own.
pub fn compile_text(unit: Unit, text: &str, hints: Hints<'_>) -> Result<Module, SyntaxError> {
    let (name, prefix) = match unit {
        Unit::Step(number) => (format!("step {number}"), format!("{number}: ")),
        _ => ("string".into(), String::new()),
    };
    let mut module = new_module(Source::new(name, format!("{prefix}{text}")));
    compile_unit(
        &mut module,
        unit,
        text,
        Origin { line: 1, offset: Some(prefix.len() as u32), whole: Span::default() },
        hints,
    )?;
    Ok(module.finish())
}

pub fn new_module(source: Arc<Source>) -> ModuleBuilder {
    ModuleBuilder::new(LANGUAGE, source, RANGE)
}

/// Where a text lies in its module's source.
#[derive(Clone, Copy)]
struct Origin {
    line: u32,
    /// `None` for a step joined from several lines, whose every part is given as `whole`.
    offset: Option<u32>,
    whole: Span,
}

impl Origin {
    fn span(self, span: Span) -> Span {
        self.offset.map_or(self.whole, |offset| Span::new(span.start + offset, span.end + offset))
    }
}

/// Adds the function of a text to a module, and gives its index.
fn compile_unit(
    module: &mut ModuleBuilder,
    unit: Unit,
    text: &str,
    origin: Origin,
    hints: Hints<'_>,
) -> Result<u32, SyntaxError> {
    Ok(match unit {
        Unit::Step(number) => {
            let statements = syntax::parse_step(text, true)?;
            Compiler::function(module, origin, hints, &number.to_string(), kind::STEP, 2, |compiler| {
                compiler.step(number, &statements)
            })
        }
        Unit::Immediate => {
            let statements = syntax::parse_step(text, false)?;
            Compiler::function(module, origin, hints, "***", kind::IMMEDIATE, 0, |compiler| {
                compiler.statements(&statements);
                compiler.code.op(Opcode::Undefined);
            })
        }
        Unit::Expression | Unit::Inspection => {
            let expression = syntax::parse_expression(text)?;
            Compiler::function(module, origin, hints, "string", kind::EXPRESSION, 0, |compiler| {
                compiler.code.statement(origin.line, origin.span(expression.span));
                compiler.followed(
                    &expression,
                    if unit == Unit::Inspection { Mode::Inspect } else { Mode::Value },
                );
            })
        }
    })
}

/// Writes one function.
struct Compiler<'a> {
    module: &'a mut ModuleBuilder,
    code: FunctionBuilder,
    origin: Origin,
    hints: Hints<'a>,
    kind: u8,
    /// The number of the step that this function is.
    step: Option<StepNumber>,
    /// The labels in sight, innermost scope last.
    scopes: Vec<Scope>,
    /// The block and compound expressions that a RETURN with a value would end.
    exits: Vec<Exit>,
}

impl<'a> Compiler<'a> {
    /// Adds a function, and gives its index. If `body` can reach its end, it leaves the result on the stack.
    fn function(
        module: &'a mut ModuleBuilder,
        origin: Origin,
        hints: Hints<'a>,
        name: &str,
        kind: u8,
        parameters: u32,
        body: impl FnOnce(&mut Self),
    ) -> u32 {
        let index = module.declare_function();
        let code = FunctionBuilder::new(name, kind, parameters);
        let mut compiler =
            Self { module, code, origin, hints, kind, step: None, scopes: Vec::new(), exits: Vec::new() };
        compiler.at(Span::default());
        body(&mut compiler);
        if compiler.code.is_reachable() {
            compiler.code.op(Opcode::Return);
        }
        compiler.module.define_function(index, compiler.code);
        index
    }

    fn at(&mut self, span: Span) {
        self.code.at(self.origin.line, self.origin.span(span));
    }

    fn real(&mut self, real: f64) {
        self.code.push(self.module.real(real));
    }

    fn text(&mut self, text: &str) {
        self.code.push(self.module.text(text.as_bytes()));
    }

    fn flag(&mut self, flag: bool) {
        self.code.op(if flag { Opcode::True } else { Opcode::False });
    }

    /// An instruction whose operand is a shared global.
    fn named(&mut self, opcode: Opcode, name: &str) {
        self.code.op1(opcode, self.module.shared_global(name));
    }

    fn fetch(&mut self, subscripts: usize, mode: Mode) {
        self.code.op2(Opcode::Fetch, subscripts as u32, mode as u32);
    }

    /// Pushes copies of the slots from `first` to below `end`.
    fn copy(&mut self, first: u32, end: u32) {
        (first..end).for_each(|slot| self.code.op1(Opcode::LoadLocal, slot));
    }

    fn duplicate(&mut self) {
        self.copy(self.code.depth() - 1, self.code.depth());
    }

    /// Calls the library with the slots from `first` up.
    fn import_from(&mut self, service: Service, first: u32) {
        self.import(service, self.code.depth() - first);
    }

    fn import(&mut self, service: Service, arguments: u32) {
        self.code.push(self.module.import(service.name(), arguments));
    }

    /// The same, and drops the result.
    fn perform(&mut self, service: Service, arguments: u32) {
        self.import(service, arguments);
        self.code.op1(Opcode::Drop, 1);
    }
}
