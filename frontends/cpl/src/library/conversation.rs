//! The conversation: an ordinary program that reads an input, compiles it and calls it.
//!
//! Each outermost definition lives in a shared global with a name of its own, so
//! a later one hides it without disturbing what uses it. A name is known to later
//! inputs from the moment its definition has been obeyed, whatever fails after that.

use std::mem;
use std::rc::Rc;
use std::sync::Arc;

use bumpalo::Bump;
use coreloom_bytecode::{
    FunctionBuilder, Module, ModuleBuilder, Opcode, Place, RealRange, RegionKind, Variable, Verified, verify,
};
use coreloom_engine::{Context, Outcome, Then, Trap, Value};
use coreloom_machine::{Input, Source, Stream};
use coreloom_source::{render, render_fault};

use super::{Library, Result};
use crate::LANGUAGE;
use crate::builtin::{ROUTINE_KIND, Service};
use crate::compiler::{Compilation, Environment, Published, Unit, compile_unit};
use crate::syntax::{Entry, Symbols, Unfinished, parse_entry, parse_program};

const PROMPT: &str = "cpl> ";
const CONTINUATION_PROMPT: &str = "...> ";

/// The program that holds a conversation on the standard streams.
pub fn conversation() -> Module {
    let mut module = ModuleBuilder::new(LANGUAGE, Source::new("<conversation>", ""), RealRange::Finite);
    let entry = module.declare_function();
    let mut code = FunctionBuilder::new("", ROUTINE_KIND, 0);
    let (depth, again, failed) = (code.depth(), code.label(), code.label());
    code.place(again);
    code.push(module.import(Service::Converse.name(), 0));
    code.drop_to(depth);
    code.jump(Opcode::Jump, again);
    code.set_depth(depth + 1);
    code.place(failed);
    code.push(module.import(Service::Report.name(), 1));
    code.drop_to(depth);
    code.jump(Opcode::Jump, again);
    code.region(RegionKind::Handler, 0, failed, depth, 0);
    module.define_function(entry, code);
    module.finish()
}

#[derive(Clone, Debug, Default)]
pub struct Conversation {
    colour: bool,
    begun: bool,
    /// Whether an input is being obeyed.
    running: bool,
    /// The lines of an input that is not yet complete.
    typed: String,
    unfinished: Unfinished,
    /// An input that is compiled but not yet loaded.
    compiled: Option<Arc<Verified>>,
    environment: Rc<Environment>,
    /// What the latest input defines, in order, and how much of that is known already.
    definitions: Rc<[(String, Published)]>,
    committed: usize,
}

impl Library {
    pub(super) fn converse(&mut self, context: &mut Context<'_>) -> Result<Outcome> {
        let Some(module) = self.conversation.compiled.clone() else {
            return self.conversation.listen(context);
        };
        // Loading may have to wait for a collection, so the module is kept until it is done.
        let loaded = context.load(self, module).map_err(Trap::from);
        if loaded != Err(Trap::OutOfMemory) {
            self.conversation.compiled = None;
        }
        self.conversation.running = loaded.is_ok();
        Ok(Outcome::Call { callee: loaded?, arguments: Vec::new(), then: Then::Complete })
    }
}

impl Conversation {
    pub fn new(colour: bool) -> Self {
        Self { colour, ..Self::default() }
    }

    pub fn has_begun(&self) -> bool {
        self.begun
    }

    pub fn bytes(&self) -> usize {
        self.typed.len()
    }

    /// Takes one line, and compiles the input if that completes it.
    fn listen(&mut self, context: &mut Context<'_>) -> Result<Outcome> {
        (self.begun, self.running) = (true, false);
        let prompt = if self.typed.is_empty() { PROMPT } else { CONTINUATION_PROMPT };
        let (mut symbols, arena) = (Symbols::default(), Bump::new());
        let entry = match context.host.read_line(Some(prompt)) {
            Ok(Input::Pending) => return Ok(Outcome::Wait),
            Ok(Input::Line(line)) => {
                let start = self.typed.len();
                if start == 0 {
                    self.unfinished = Unfinished::default();
                }
                self.typed += String::from_utf8_lossy(&line).trim_end_matches(['\n', '\r']);
                self.typed.push('\n');
                let should_parse = self.unfinished.add_line(&self.typed[start..]);
                context.charge(self.typed.len() - if should_parse { 0 } else { start });
                if should_parse { parse_entry(&self.typed, &mut symbols, &arena) } else { Entry::Incomplete }
            }
            Ok(Input::End) if self.typed.is_empty() => return Ok(Outcome::Exit(0)),
            Ok(Input::End) => Entry::Program(parse_program(&self.typed, &mut symbols, &arena)),
            // Asking again would fail again, for ever.
            Err(error) => {
                context.host.write(Stream::Error, format!("error: {error}\n").as_bytes())?;
                return Ok(Outcome::Exit(1));
            }
        };
        self.compile(context, entry, &symbols)?;
        Ok(Outcome::Value(Value::UNDEFINED))
    }

    fn compile(&mut self, context: &mut Context<'_>, entry: Entry<'_>, symbols: &Symbols) -> Result<()> {
        if matches!(entry, Entry::Incomplete) {
            return Ok(());
        }
        Rc::make_mut(&mut self.environment).inputs += 1;
        let environment = &*self.environment;
        let source = Source::new(format!("<input {}>", environment.inputs), mem::take(&mut self.typed));
        let compile = |unit, diagnostics| compile_unit(unit, &source, symbols, diagnostics);
        let Compilation { module, diagnostics } = match &entry {
            Entry::Expression(parsed) => {
                compile(Unit::Expression(&parsed.tree, environment), parsed.diagnostics.clone())
            }
            Entry::Program(parsed) => {
                compile(Unit::Commands(&parsed.tree, environment), parsed.diagnostics.clone())
            }
            Entry::Incomplete => return Ok(()),
        };
        if !diagnostics.is_empty() {
            context.host.write(Stream::Error, render(&source, &diagnostics, self.colour).as_bytes())?;
        }
        let Some(module) = module else { return Ok(()) };
        self.definitions =
            module.functions[0].variables.iter().filter_map(|it| published(&module, it)).collect();
        self.committed = 0;
        self.compiled = Some(Arc::new(verify(module).map_err(|error| Trap::error(error.to_string()))?));
        Ok(())
    }

    /// Makes the first `count` definitions of the present input known to later ones.
    pub fn commit(&mut self, count: Value) {
        let count = count.as_real().map_or(0, |count| count as usize);
        let names = &mut Rc::make_mut(&mut self.environment).names;
        names.extend(self.definitions.iter().take(count).skip(self.committed).cloned());
        self.committed = self.committed.max(count);
    }

    /// If an error cannot be shown the conversation ends, as that error could not be shown either.
    pub fn report(&mut self, context: &mut Context<'_>) -> Outcome {
        self.running = false;
        let report = context.last_fault().map(|fault| render_fault(fault, self.colour)).unwrap_or_default();
        let written = context.host.write(Stream::Error, report.as_bytes());
        if written.is_ok() { Outcome::Value(Value::UNDEFINED) } else { Outcome::Exit(1) }
    }

    /// Abandons what is being typed or obeyed.
    pub fn interrupt(&mut self) -> Result<Outcome> {
        self.typed.clear();
        self.compiled = None;
        if mem::take(&mut self.running) { Err(Trap::error("interrupted")) } else { Ok(Outcome::Retry) }
    }
}

/// The definition that a variable of an input's entry stands for, if it is one that lasts.
fn published(module: &Module, variable: &Variable) -> Option<(String, Published)> {
    let Place::Global(index) = variable.place else { return None };
    let global = &module.globals[index as usize];
    let description = variable.type_name.parse().ok().filter(|_| global.shared)?;
    Some((
        variable.name.clone(),
        Published { global: Some(global.name.clone()), description, indirect: variable.indirect },
    ))
}
