//! A file as a module: the function of each line, and an entry that hands the
//! lines to the library and has it obey them as if they were typed.

use std::sync::Arc;

use coreloom_bytecode::{FunctionBuilder, Module, ModuleBuilder, Opcode};
use coreloom_machine::{Source, Span};
use coreloom_source::Diagnostic;

use super::hints::{self, Hints};
use super::{Origin, Unit, compile_unit, new_module};
use crate::lines::Joiner;
use crate::protocol::{Service, kind};
use crate::step::{self, StepNumber};
use crate::syntax::ast::{Action, Argument, Expression, Form, Statement};
use crate::syntax::{self, SyntaxError};

/// Compiles a file. A line with an error fails only when it is reached, so there
/// is a module whatever the diagnostics say.
pub fn compile(source: &Arc<Source>) -> (Module, Vec<Diagnostic>) {
    let mut module = new_module(source.clone());
    let entry = module.declare_function();
    let mut main = FunctionBuilder::new("", kind::OTHER, 0);
    let (mut diagnostics, mut numbering) = (Vec::new(), Numbering::Off);
    let steps = steps(&source.text);
    let procedures = hints::procedures_in(steps.iter().map(|(text, _)| text.as_str()));
    for &(ref text, origin) in &steps {
        main.push(module.text(text.as_bytes()));
        main.op1(Opcode::Whole, origin.line);
        match compile_line(&mut module, text, origin, numbering, &|name| procedures.contains(name)) {
            Ok(Some(function)) => main.op2(Opcode::Closure, function, 0),
            Ok(None) => main.op(Opcode::Undefined),
            Err(error) => {
                main.op(Opcode::Undefined);
                // After NUMBER AS the line will be a delayed step, which may have labels.
                if numbering != Numbering::Computed || syntax::parse_step(text, true).is_err() {
                    diagnostics.push(Diagnostic::error(
                        origin.span(error.span),
                        format!("{} {}", error.code(), error.text),
                    ));
                }
            }
        }
        main.push(module.import(Service::Queue.name(), 3));
        main.op1(Opcode::Drop, 1);
        numbering = numbering.after(text);
    }
    (begin(module, entry, main, false), diagnostics)
}

/// The program of `coreloom repl lcc`.
pub fn conversation() -> Module {
    let mut module = new_module(Source::new("conversation", ""));
    let entry = module.declare_function();
    begin(module, entry, FunctionBuilder::new("", kind::OTHER, 0), true)
}

fn begin(mut module: ModuleBuilder, entry: u32, mut main: FunctionBuilder, is_conversation: bool) -> Module {
    main.op(if is_conversation { Opcode::True } else { Opcode::False });
    main.push(module.import(Service::Begin.name(), 1));
    main.op(Opcode::Return);
    module.define_function(entry, main);
    module.finish()
}

/// The lines of a file, continued ones joined and cancelled ones left out.
fn steps(text: &str) -> Vec<(String, Origin)> {
    let (mut steps, mut joiner, mut offset) = (Vec::new(), Joiner::default(), 0);
    let mut origin = Origin { line: 0, offset: None, whole: Span::default() };
    for (number, line) in (1..).zip(text.split_terminator('\n')) {
        let whole = Span::new(offset, offset + line.len() as u32);
        origin = match joiner.pending() {
            0 => Origin { line: number, offset: Some(offset), whole },
            _ => Origin { offset: None, ..origin },
        };
        steps.extend(joiner.take(line).map(|step| (step, origin)));
        offset = whole.end + 1;
    }
    steps.extend(joiner.finish().map(|step| (step, origin)));
    steps
}

/// The function of a line, unless it is blank or a comment.
fn compile_line(
    module: &mut ModuleBuilder,
    line: &str,
    origin: Origin,
    numbering: Numbering,
    hints: Hints<'_>,
) -> Result<Option<u32>, SyntaxError> {
    if let Numbering::Known(number, _) = numbering
        && !line.trim().is_empty()
    {
        return compile_unit(module, Unit::Step(number), line, origin, hints).map(Some);
    }
    let (number, offset) = syntax::split_number(line)?;
    if number.is_none() && syntax::is_empty(line) {
        return Ok(None);
    }
    let origin = Origin { offset: origin.offset.map(|start| start + offset as u32), ..origin };
    let unit = number.map_or(Unit::Immediate, Unit::Step);
    compile_unit(module, unit, &line[offset..], origin, hints)
        .map(Some)
        .map_err(|error| error.shifted(offset))
}

/// What NUMBER AS will do to a line, as far as the lines before it show. The library
/// compiles the line again if it comes out otherwise, but then without its place in the file.
#[derive(Clone, Copy, PartialEq)]
enum Numbering {
    Off,
    /// The line's number, and the increment.
    Known(StepNumber, u32),
    Computed,
}

impl Numbering {
    /// That of the line after this one.
    fn after(self, line: &str) -> Self {
        match self {
            Self::Off if line.contains("NUMBER") => {
                let statements = syntax::parse_step(line, false).unwrap_or_default();
                statements.iter().rev().find_map(Self::begun_by).unwrap_or(self)
            }
            _ if line.trim().is_empty() => Self::Off,
            Self::Known(number, increment) => Self::known(number.after(increment), increment),
            Self::Off | Self::Computed => self,
        }
    }

    fn known(number: StepNumber, increment: u32) -> Self {
        if number.is_valid() { Self::Known(number, increment) } else { Self::Off }
    }

    fn begun_by(statement: &Statement) -> Option<Self> {
        let Action::Simple(Service::NumberAs, _, arguments) = &*statement.action else { return None };
        let constant = |expression: &Expression| match &expression.form {
            Form::Number(text) => syntax::number_value(text),
            _ => None,
        };
        let known = || {
            let [Argument::Number(Some(first)), Argument::Number(by)] = &arguments[..] else { return None };
            let increment = step::increment(if let Some(by) = by { Some(constant(by)?) } else { None })?;
            Some(Self::known(StepNumber::nearest(constant(first)?).or_after(increment), increment))
        };
        Some(known().unwrap_or(Self::Computed))
    }
}
