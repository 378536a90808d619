//! Compiling an expression or assignment against the variables of a stopped frame.

use bumpalo::Bump;
use coreloom_bytecode::Variable;
use coreloom_engine::Compiled;
use coreloom_machine::Source;
use coreloom_source::Diagnostic;

use super::deduce::deduce;
use super::emit::emit;
use super::resolve::{Environment, Published, Unit, resolve};
use super::tree::{BindingId, MAIN};
use crate::syntax::{Symbols, parse_expression};

/// As [`Presenter::compile`](coreloom_engine::Presenter::compile).
pub fn compile_probe(scope: &[&Variable], text: &str, target: Option<&str>) -> Result<Compiled, String> {
    let left = target.map_or_else(String::new, |target| format!("{target} := "));
    let source = Source::new("<expression>", format!("{left}{text}"));
    let (mut symbols, arena) = (Symbols::default(), Bump::new());
    let target = target.map(|target| parse_expression(target, &mut symbols, &arena));
    // The blanks make its spans those of the whole source.
    let value = parse_expression(&(" ".repeat(left.len()) + text), &mut symbols, &arena);
    target.iter().chain([&value]).try_for_each(|parsed| refusal(&parsed.diagnostics))?;

    let environment = Environment { names: scope.iter().filter_map(|it| meaning(it)).collect(), inputs: 0 };
    let unit = Unit::Probe {
        value: &value.tree,
        target: target.as_ref().map(|it| &it.tree),
        environment: &environment,
    };
    let mut diagnostics = Vec::new();
    let program = resolve(unit, &source, &symbols, &arena, &mut diagnostics);
    refusal(&diagnostics)?;
    let module = emit(&program, &source, &symbols, &mut diagnostics);
    refusal(&diagnostics)?;

    let in_scope = |input: BindingId| {
        let name = symbols.text(program[input].name?);
        scope.iter().rposition(|variable| variable.name == name && meaning(variable).is_some())
    };
    Ok(Compiled {
        module,
        inputs: program[MAIN].parameters.iter().copied().filter_map(in_scope).collect(),
        type_name: deduce(&program).result(&program, MAIN).to_string(),
        store: program.stored.and_then(in_scope),
    })
}

/// A damaged image may describe a name in words that mean nothing.
fn meaning(variable: &Variable) -> Option<(String, Published)> {
    let (description, indirect) = (variable.type_name.parse().ok()?, variable.indirect);
    Some((variable.name.clone(), Published { global: None, description, indirect }))
}

/// The first error, with the first thing that explains it.
fn refusal(diagnostics: &[Diagnostic]) -> Result<(), String> {
    let Some(error) = diagnostics.iter().find(|it| it.is_error()) else { return Ok(()) };
    let remark = error.notes.first().or(error.help.first().map(|help| &help.message));
    Err(remark.map_or_else(|| error.message.clone(), |remark| format!("{}; {remark}", error.message)))
}
