//! Code generation.
//!
//! A value whose type is known is held in the cheapest form: a whole number or a
//! logical is a plain real. Only a [`Type::Dynamic`] one carries its type. Each
//! piece of source is translated once, so code is linear in its length.

mod bits;
mod calls;
mod commands;
mod definitions;
mod jumps;
mod library;
mod loops;
mod operators;
mod references;
mod targets;
mod values;
mod variables;

use std::collections::HashMap;
use std::sync::Arc;

use coreloom_bytecode::{FunctionBuilder, Label, Module, ModuleBuilder, Opcode, RealRange};
use coreloom_machine::{Source, Span};
use coreloom_source::{Diagnostic, LineIndex};

use self::jumps::OpenBlock;
use self::values::Want;
use super::deduce::{Types, deduce};
use super::effects::Effects;
use super::storage::Storage;
use super::tree::*;
use crate::LANGUAGE;
use crate::builtin::{Builtin, FREESPACE, FUNCTION_KIND, ROUTINE_KIND, Service};
use crate::syntax::Symbols;
use crate::types::Type;

/// What a call stack calls the outermost program. No CPL name is spelt so.
const MAIN_NAME: &str = "program";

/// Translates a program that resolved without error.
pub fn emit(
    program: &Program<'_>,
    source: &Arc<Source>,
    symbols: &Symbols,
    diagnostics: &mut Vec<Diagnostic>,
) -> Module {
    let types = deduce(program);
    let mut module = ModuleBuilder::new(LANGUAGE, source.clone(), RealRange::Finite);
    let is_here = |function: &Function<'_>| !matches!(function.body, Body::Elsewhere(_));
    let numbers =
        program.functions.iter().map(|it| if is_here(it) { module.declare_function() } else { 0 }).collect();
    let changes_dynamic = |(id, binding): (u32, &Binding)| {
        (binding.written || binding.shared) && types.of_binding(program, BindingId(id)) == Type::Dynamic
    };
    let mut emitter = Emitter {
        program,
        source,
        symbols,
        lines: LineIndex::new(&source.text),
        line: 1,
        effects: Effects::find(program, &types),
        storage: Storage::plan(program),
        copies_dynamic: !program.closed || (0..).zip(&program.bindings).any(changes_dynamic),
        types,
        diagnostics,
        module,
        numbers,
        places: vec![None; program.bindings.len()],
        entries: vec![0; program.bindings.len()],
        function: MAIN,
        code: FunctionBuilder::new("", 0, 0),
        revealed: Vec::new(),
        description: String::new(),
        published: 0,
        exporting_section: None,
        last_section: None,
        breaks: Vec::new(),
        results: Vec::new(),
        domains: HashMap::new(),
        domain: DomainId(0),
        labels: HashMap::new(),
    };
    for (function, _) in
        (0..).map(FunctionId).zip(&program.functions).filter(|(_, function)| is_here(function))
    {
        emitter.function(function);
    }
    emitter.module.finish()
}

struct Emitter<'a> {
    program: &'a Program<'a>,
    source: &'a Source,
    symbols: &'a Symbols,
    lines: LineIndex,
    /// The line that was last looked for.
    line: u32,
    types: Types,
    effects: Effects,
    storage: Storage,
    /// Whether an array may be changed while its type is unknown, so that such values need copying.
    copies_dynamic: bool,
    diagnostics: &'a mut Vec<Diagnostic>,
    module: ModuleBuilder,
    /// The number of each function in the module.
    numbers: Vec<u32>,
    /// The slot or global of each binding, once it has one.
    places: Vec<Option<u32>>,
    /// The entry of each binding among its owner's variable names.
    entries: Vec<u32>,
    /// The function being written.
    function: FunctionId,
    code: FunctionBuilder,
    /// Its bindings that have come into scope, in the blocks that are open.
    revealed: Vec<BindingId>,
    /// A buffer for the description of a name.
    description: String,
    /// How many names of a conversation's input have been defined.
    published: u32,
    /// The section whose functions are exported.
    exporting_section: Option<CommandId>,
    /// The section with which the program ends.
    last_section: Option<CommandId>,
    /// Where `break` goes, innermost last.
    breaks: Vec<Exit>,
    /// Where `result is` goes, innermost last.
    results: Vec<ResultExit>,
    /// For each open domain, its open blocks that have labels, outermost first.
    domains: HashMap<DomainId, Vec<OpenBlock>>,
    /// The innermost of them.
    domain: DomainId,
    labels: HashMap<LabelId, Label>,
}

/// A place to jump to, and how many slots are in use there.
#[derive(Clone, Copy)]
struct Exit {
    label: Label,
    depth: u32,
}

#[derive(Clone, Copy)]
struct ResultExit {
    /// The depth does not count the result.
    exit: Exit,
    want: Want,
    first_binding: BindingId,
}

impl<'a> Emitter<'a> {
    fn function(&mut self, id: FunctionId) {
        let function = &self.program[id];
        let name = if id == MAIN { MAIN_NAME } else { self.name(function.binding) };
        self.function = id;
        let code = FunctionBuilder::new(name, kind(function.form), function.parameters.len() as u32);
        let idle = std::mem::replace(&mut self.code, code);
        self.code.set_captures(self.storage.captures(id).len() as u32);
        self.revealed.clear();
        self.name_outer_bindings();
        self.parameters(function);
        match &function.body {
            Body::Expression(body) => {
                let result = self.types.of(*body);
                self.statement(self.extent_of(*body));
                // The outermost program has a result only for the debugger, which just looks at it.
                self.evaluate(
                    *body,
                    Want { to: result, owned: id != MAIN, tagged: function.open, returned: true },
                );
            }
            Body::Commands(body) => self.routine_body(body),
            Body::Elsewhere(_) => {}
        }
        let code = std::mem::replace(&mut self.code, idle);
        self.module.define_function(self.numbers[id.index()], code);
    }

    fn routine_body(&mut self, body: &'a LabelScope<'a>) {
        // Whatever comes before the first command needs a line, since a debugger starts there.
        self.at(self.program[body.command].span);
        if self.function == MAIN && self.uses_lists() {
            self.perform(Service::OpenLists, 0);
        }
        self.exporting_section = (self.function == MAIN).then(|| self.outermost_section(body.command));
        self.last_section = self.final_section(body.command).filter(|_| self.function == MAIN);
        self.label_scope(body);
        if self.last_section.is_none() || self.code.is_reachable() {
            self.return_nothing();
        }
    }

    fn uses_lists(&self) -> bool {
        let is_on_lists = |expression: &Expr<'_>| {
            let (ExprKind::Library(builtin, _) | ExprKind::Builtin(builtin)) = expression.kind else {
                return false;
            };
            matches!(builtin, Builtin::Head | Builtin::Tail | Builtin::Join)
        };
        self.symbols.get(FREESPACE).is_some() || self.program.expressions.iter().any(is_on_lists)
    }

    fn return_nothing(&mut self) {
        self.code.op(Opcode::Undefined);
        self.code.op(Opcode::Return);
    }

    fn name(&self, binding: BindingId) -> &'a str {
        self.program[binding].name.map_or("", |symbol| self.symbols.text(symbol))
    }

    fn kind_of(&self, expression: ExprId) -> &'a ExprKind<'a> {
        &self.program[expression].kind
    }

    fn span(&self, expression: ExprId) -> Span {
        self.program[expression].span
    }

    /// All of an expression, where its own span is only that of its operator.
    fn extent_of(&self, expression: ExprId) -> Span {
        let end = |side: usize| {
            let mut part = expression;
            while let ExprKind::Binary(_, left, right) = *self.kind_of(part) {
                part = [left, right][side];
            }
            self.span(part)
        };
        end(0).to(end(1))
    }

    /// Attributes the instructions that follow to an operation.
    fn at(&mut self, span: Span) {
        let line = self.line_of(span);
        self.code.at(line, span);
    }

    fn statement(&mut self, span: Span) {
        let line = self.line_of(span);
        self.code.statement(line, span);
    }

    /// Most operations are on the line of the one before, or near it.
    fn line_of(&mut self, span: Span) -> u32 {
        /// Walking further would cost more than a search of all the lines.
        const MAX_STEPS: usize = 8;
        for _ in 0..MAX_STEPS {
            match self.lines.span(self.line) {
                Some(line) if span.start < line.start => self.line -= 1,
                Some(line) if span.start > line.end => self.line += 1,
                Some(_) => return self.line,
                None => break,
            }
        }
        self.line = self.lines.line(span.start);
        self.line
    }

    fn number(&mut self, number: f64) {
        self.code.push(self.module.real(number));
    }

    fn text(&mut self, text: &str) {
        self.code.push(self.module.text(text.as_bytes()));
    }

    fn load(&mut self, slot: u32) {
        self.code.op1(Opcode::LoadLocal, slot);
    }

    fn top(&self) -> u32 {
        self.code.depth() - 1
    }

    /// Keeps `depth` slots and the top value.
    fn slide_to(&mut self, depth: u32) {
        if self.top() > depth {
            self.code.op1(Opcode::Slide, self.top() - depth);
        }
    }

    /// Jumps, unless this point cannot be reached.
    fn jump(&mut self, label: Label) {
        if self.code.is_reachable() {
            self.code.jump(Opcode::Jump, label);
        }
    }

    /// Jumps if a slot stands in a relation to a number.
    fn jump_if(&mut self, slot: u32, relation: Opcode, number: f64, label: Label) {
        self.load(slot);
        self.number(number);
        self.code.op(relation);
        self.code.jump(Opcode::JumpIf, label);
    }

    fn service(&mut self, service: Service, arguments: u32) {
        self.code.push(self.module.import(service.name(), arguments));
    }

    /// As [`service`](Self::service), for one that gives no value.
    fn perform(&mut self, service: Service, arguments: u32) {
        self.service(service, arguments);
        self.code.op1(Opcode::Drop, 1);
    }

    /// Calls a service on the top value and a type.
    fn typed_service(&mut self, service: Service, operand: Type) {
        self.number(operand.code());
        self.service(service, 2);
    }

    /// Fails. The count of the stack goes on as if that gave a value.
    fn fail(&mut self, message: &str) {
        self.text(message);
        self.service(Service::Fail, 1);
    }

    /// An operation that fails whenever it is reached. It takes the slots from `depth` up.
    fn doomed(&mut self, depth: u32, warning: Diagnostic) {
        self.at(warning.primary.span);
        self.code.drop_to(depth);
        self.fail(&warning.message);
        self.diagnostics.push(warning.label("this fails if it is reached"));
    }
}

fn kind(form: Form) -> u8 {
    if form == Form::Routine { ROUTINE_KIND } else { FUNCTION_KIND }
}
