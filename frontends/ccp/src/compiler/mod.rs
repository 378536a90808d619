//! From statements to bytecode, in the form that `protocol` describes.

mod calls;
mod statements;
mod values;

use std::collections::BTreeSet;
use std::sync::Arc;

use coreloom_bytecode::{FunctionBuilder, Label, Module, ModuleBuilder, Opcode, RegionKind};
use coreloom_machine::{Source, Span};
use coreloom_source::{Diagnostic, LineIndex};

use self::calls::Widths;
use crate::LANGUAGE;
use crate::names::{Entry, Names, Program, QUOTE};
use crate::protocol::{NO_CALL, RANGE, Service, UNDEFINED_MARK, argument_name};
use crate::syntax::ast::{Action, Function, Operand, Value};
use crate::syntax::{Item, Parser};

/// The body's name in a call stack, at level 0.
const BODY_NAME: &str = "program";

struct Compiler<'a> {
    names: &'a Names,
    module: ModuleBuilder,
    code: FunctionBuilder,
    /// The number of the body.
    body: u32,
    /// Where each label leads, and after them the first statement.
    places: Vec<Label>,
    /// Takes the number of a label from the stack, and goes there.
    dispatch: Label,
    has_errors: bool,
    /// The globals through which arguments pass from a caller to the callee that binds them.
    carriers: Vec<u32>,
    widths: Widths,
    dummies: BTreeSet<String>,
    /// The errors that are jumped to, each with the line and span of its jump.
    refusals: Vec<(Label, Service, (u32, Span))>,
}

/// Compiles a program. It can be run whatever its errors, and then reports them itself (§4.1).
pub fn compile(source: &Arc<Source>) -> (Module, Vec<Diagnostic>) {
    let Program { entries, names, errors } = Program::read(&source.text);
    let lines = LineIndex::new(&source.text);
    let diagnostics: Vec<Diagnostic> = errors
        .into_iter()
        .map(|(start, error)| {
            let message = format!("{} AT LINE {}", error.message, lines.line(start));
            Diagnostic::error(error.span, message).label(error.detail)
        })
        .collect();
    let mut compiler = Compiler::new(&names, source.clone(), FunctionBuilder::new(BODY_NAME, 0, 3));
    compiler.has_errors = !diagnostics.is_empty();
    compiler.body = compiler.module.declare_function();
    compiler.body(&entries, &lines);
    compiler.entry(&diagnostics);
    (compiler.finish(), diagnostics)
}

/// Compiles a value, a predicate or an assignment, for the debugger.
pub fn compile_inspection(long_names: &[String], text: &str, target: Option<&str>) -> Result<Module, String> {
    let parse = |text: &str| match &Parser::new(text).values().map_err(|error| error.detail)?[..] {
        [value] if !matches!(value, Value::Label(_)) => Ok(value.clone()),
        _ => Err("expected an expression, a string, a dummy or a predicate such as GRTR(N,3)".to_owned()),
    };
    let names = Names::with_variables(long_names.iter().map(String::as_str));
    let mut compiler = Compiler::new(&names, Source::new("", ""), FunctionBuilder::new("", 0, 0));
    match target {
        None if let Some((function, operands)) = predicate(text) => {
            operands.iter().for_each(|operand| compiler.operand(operand));
            compiler.operate(function, operands.len());
            let holds = compiler.code.label();
            compiler.code.jump(Opcode::JumpIf, holds);
            compiler.code.op1(Opcode::Whole, 0);
            compiler.code.op(Opcode::Return);
            compiler.code.place(holds);
            compiler.code.op1(Opcode::Whole, 1);
        }
        None => compiler.value(&parse(text)?),
        Some(target) => {
            let variable = parse(target)?;
            let name = variable.as_name().ok_or_else(|| format!("`{}` is not a variable", target.trim()))?;
            compiler.assign(name, &parse(text)?);
            compiler.value(&variable);
        }
    }
    compiler.code.op(Opcode::Return);
    compiler.place_refusals();
    Ok(compiler.finish())
}

/// The predicate on values that a text is. CCP has no other way to write a condition.
fn predicate(text: &str) -> Option<(Function, Vec<Operand>)> {
    let mut parser = Parser::new(text);
    match (parser.item(), parser.next_start()) {
        (Ok(Item::Statement(Action::Call(function, operands))), None) if function.compares() => {
            Some((function, operands))
        }
        _ => None,
    }
}

impl<'a> Compiler<'a> {
    fn new(names: &'a Names, source: Arc<Source>, mut code: FunctionBuilder) -> Self {
        let mut module = ModuleBuilder::new(LANGUAGE, source, RANGE);
        Self {
            names,
            body: module.declare_function(),
            module,
            places: (0..=names.labels.len()).map(|_| code.label()).collect(),
            dispatch: code.label(),
            code,
            has_errors: false,
            carriers: Vec::new(),
            widths: Widths::default(),
            dummies: BTreeSet::new(),
            refusals: Vec::new(),
        }
    }

    /// The code now being written is the module's entry.
    fn finish(mut self) -> Module {
        self.module.define_function(0, self.code);
        self.module.finish()
    }

    fn body(&mut self, entries: &[Entry], lines: &LineIndex) {
        let beginnings = self.prologue();
        self.code.place(self.places[self.names.labels.len()]);
        for entry in entries {
            match entry {
                &Entry::Label(number) => {
                    self.code.place(self.places[number as usize]);
                    self.code.mark(&self.names.labels[number as usize].name);
                }
                Entry::Statement(span, action) => {
                    self.code.statement(lines.line(span.start), *span);
                    self.statement(action);
                }
                Entry::Bad(span) => {
                    self.code.statement(lines.line(span.start), *span);
                    self.perform(Service::CompileError, 0);
                }
            }
        }
        self.code.at(0, Span::default());
        self.leave_by(Service::End);
        self.epilogue(beginnings);
        self.place_refusals();
        let body = std::mem::replace(&mut self.code, FunctionBuilder::new("", 0, 0));
        self.module.define_function(self.body, body);
    }

    /// Calls the body at level 0: first at its start, then at the label of each ERJUMP transfer.
    fn entry(&mut self, diagnostics: &[Diagnostic]) {
        self.text(b"'");
        self.store_shared(QUOTE);
        for dummy in std::mem::take(&mut self.dummies) {
            self.real(NO_CALL);
            self.store_shared(&argument_name(&dummy, 0));
        }
        let spelt = |label: &crate::names::Label| match label.is_defined {
            true => label.name.clone(),
            false => format!("{}{UNDEFINED_MARK}", label.name),
        };
        self.text(self.names.labels.iter().map(spelt).collect::<Vec<_>>().join(" ").as_bytes());
        self.text(self.names.long_variables().join(" ").as_bytes());
        self.text(messages(diagnostics).as_bytes());
        self.perform(Service::Begin, 3);

        self.code.op1(Opcode::Whole, self.names.labels.len() as u32);
        let (again, start) = (self.code.label(), self.code.pc());
        self.code.place(again);
        self.code.op2(Opcode::Closure, self.body, 0);
        self.code.op1(Opcode::LoadLocal, 1);
        self.code.op1(Opcode::Whole, self.places.len() as u32);
        self.code.op(Opcode::Subtract);
        self.code.op1(Opcode::Whole, 0);
        self.code.op1(Opcode::Whole, 0);
        self.code.op2(Opcode::Call, 3, 0);
        self.code.region(RegionKind::Handler, start, again, 1, 0);
        self.code.op(Opcode::Return);
    }

    fn import(&mut self, service: Service, arguments: usize) {
        self.code.push(self.module.import(service.name(), arguments as u32));
    }

    /// An import whose result is not wanted.
    fn perform(&mut self, service: Service, arguments: usize) {
        self.import(service, arguments);
        self.code.op1(Opcode::Drop, 1);
    }

    /// An import that does not return.
    fn leave_by(&mut self, service: Service) {
        self.import(service, 0);
        self.code.op(Opcode::Return);
    }

    /// Takes a truth value, and makes an error of false.
    fn require(&mut self, error: Service) {
        let fails = self.refusal(error);
        self.code.jump(Opcode::JumpUnless, fails);
    }

    /// A label that leads to an error of the present statement.
    fn refusal(&mut self, error: Service) -> Label {
        let label = self.code.label();
        self.refusals.push((label, error, self.code.origin()));
        label
    }

    /// They come last, since a jump that is not taken is the quicker.
    fn place_refusals(&mut self) {
        for (label, error, (line, span)) in std::mem::take(&mut self.refusals) {
            self.code.place(label);
            self.code.at(line, span);
            self.leave_by(error);
        }
    }
}

/// What a run prints first (§5.0).
fn messages(diagnostics: &[Diagnostic]) -> String {
    let lines: String = diagnostics.iter().flat_map(|diagnostic| [&diagnostic.message, "\n"]).collect();
    match diagnostics.len() {
        0 => lines,
        1 => lines + "*** COMPILED WITH 1 ERROR ***\n",
        count => format!("{lines}*** COMPILED WITH {count} ERRORS ***\n"),
    }
}
