//! From the syntax tree to a [`Program`]: scopes, and all that is refused for its form.
//!
//! Resolution knows no deduced type. It notes how each variable is used, so that
//! later passes can keep it in the cheapest place.

mod commands;
mod definitions;
mod expressions;
mod labels;
mod names;
mod probe;
mod targets;

use std::collections::HashMap;

use bumpalo::Bump;
use coreloom_machine::{Source, Span};
use coreloom_source::Diagnostic;

use self::labels::OpenDomain;
pub use self::names::{Environment, Published};
use super::tree::*;
use crate::syntax::{Symbol, Symbols, ast};

/// What is compiled.
#[derive(Clone, Copy)]
pub enum Unit<'a> {
    /// A whole program, and how many tokens it has.
    Program(&'a ast::Section<'a>, usize),
    /// Definitions and commands of a conversation, after those already made.
    Commands(&'a ast::Section<'a>, &'a Environment),
    /// An expression of a conversation.
    Expression(&'a ast::Expr<'a>, &'a Environment),
    /// The debugger's expression or, given a target, its assignment.
    Probe { value: &'a ast::Expr<'a>, target: Option<&'a ast::Expr<'a>>, environment: &'a Environment },
}

/// Resolves a unit. The program can be run only if no error is added to `diagnostics`.
pub fn resolve<'p>(
    unit: Unit<'_>,
    source: &Source,
    symbols: &Symbols,
    arena: &'p Bump,
    diagnostics: &mut Vec<Diagnostic>,
) -> Program<'p> {
    let (program, environment) = match unit {
        Unit::Program(_, tokens) => (Program { closed: true, ..Program::with_room(tokens) }, None),
        Unit::Commands(_, environment)
        | Unit::Expression(_, environment)
        | Unit::Probe { environment, .. } => {
            (Program { offers: true, ..Program::default() }, Some(environment))
        }
    };
    let mut resolver = Resolver {
        program,
        source,
        symbols,
        arena,
        environment,
        diagnostics,
        visible: vec![None; symbols.count()],
        hidden: Vec::new(),
        outer: HashMap::new(),
        copies: HashMap::new(),
        frozen: Vec::new(),
        defining: Vec::new(),
        place: Place::new(MAIN, Extent::Outermost),
        domains: Vec::new(),
        label_domains: Vec::new(),
        jumps: Vec::new(),
        label_values: Vec::new(),
        offered: Vec::new(),
        main_has_labels: false,
    };
    resolver.main(unit);
    resolver.finish()
}

struct Resolver<'a, 'p> {
    arena: &'p Bump,
    program: Program<'p>,
    source: &'a Source,
    symbols: &'a Symbols,
    environment: Option<&'a Environment>,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// What each symbol means here.
    visible: Vec<Option<BindingId>>,
    /// The meanings to restore as scopes end.
    hidden: Vec<(Symbol, Option<BindingId>)>,
    /// The names met so far that are defined outside the unit.
    outer: HashMap<Symbol, BindingId>,
    copies: HashMap<(FunctionId, BindingId), BindingId>,
    /// The functions around this point that are defined by `=`, outermost first.
    frozen: Vec<FunctionId>,
    /// The functions around this point, outermost first.
    defining: Vec<FunctionId>,
    place: Place,
    domains: Vec<OpenDomain>,
    /// The domains that have labels, of the label scopes that are open.
    label_domains: Vec<DomainId>,
    /// The label of each plain jump, in written order.
    jumps: Vec<LabelId>,
    /// Each use of a label as a value, with its binding and the function that it is in.
    label_values: Vec<(LabelId, BindingId, FunctionId)>,
    /// The arguments of routines that are called through variables.
    offered: Vec<(ExprId, FunctionId)>,
    main_has_labels: bool,
}

/// What surrounds a command. It starts anew in each routine and `result of`.
#[derive(Debug)]
struct Place {
    function: FunctionId,
    /// That of a definition made here.
    extent: Extent,
    in_loop: bool,
    in_routine: bool,
    /// In a `result of`, its results so far.
    results: Option<Vec<ExprId>>,
}

impl Place {
    fn new(function: FunctionId, extent: Extent) -> Self {
        Self { function, extent, in_loop: false, in_routine: false, results: None }
    }
}

impl<'p> Resolver<'_, 'p> {
    fn main(&mut self, unit: Unit<'_>) {
        let binding = self.bind(None, Span::default(), BindingKind::Function(MAIN));
        self.add_function(binding, Form::Routine, Vec::new());
        self.program[MAIN].body = match unit {
            Unit::Program(section, _) | Unit::Commands(section, _) => Body::Commands(
                self.label_scope(labels::in_section(section), |this| this.section(section, true)),
            ),
            Unit::Expression(expression, _) => Body::Commands(self.label_scope(Vec::new(), |this| {
                let command = this.show_or_call(expression);
                this.add_command(command, expression.span)
            })),
            Unit::Probe { value, target, .. } => self.probe(value, target),
        };
    }

    fn finish(mut self) -> Program<'p> {
        self.settle_labels();
        self.settle_offers();
        if self.main_has_labels {
            let doubtful = self.program.bindings.iter_mut().filter(|it| it.extent == Extent::OutsideLoops);
            doubtful.for_each(|binding| binding.extent = Extent::Repeated);
        }
        self.program
    }

    /// Puts a list in the program's arena, which drops nothing.
    fn keep<T: Copy>(&self, list: &[T]) -> &'p [T] {
        self.arena.alloc_slice_copy(list)
    }

    /// Resolves each member of a list, in order.
    fn each<W, T: Copy>(&mut self, written: &[W], mut resolve: impl FnMut(&mut Self, &W) -> T) -> &'p [T] {
        let arena = self.arena;
        arena.alloc_slice_fill_iter(written.iter().map(|member| resolve(self, member)))
    }

    fn add_expression(&mut self, kind: ExprKind<'p>, span: Span) -> ExprId {
        self.program.add(Expr { kind, span })
    }

    fn add_command(&mut self, kind: CommandKind<'p>, span: Span) -> CommandId {
        self.program.add(Command { kind, span })
    }

    fn add_function(&mut self, binding: BindingId, form: Form, parameters: Vec<BindingId>) -> FunctionId {
        let function = self.program.add(Function {
            binding,
            form,
            parameters,
            body: Body::Elsewhere(crate::types::Type::Never),
            open: false,
            uses: Vec::new(),
            applications: Vec::new(),
            writes_outside: false,
        });
        self.program[binding].kind = BindingKind::Function(function);
        function
    }

    /// Makes a binding of the present function, not yet in scope.
    fn bind(&mut self, name: Option<Symbol>, span: Span, kind: BindingKind) -> BindingId {
        let (owner, extent) = (self.place.function, self.place.extent.clone());
        self.program.add(Binding {
            name,
            span,
            kind,
            owner,
            extent,
            assigned: false,
            written: false,
            shared: false,
        })
    }

    /// Runs `work` in a scope of its own, whose definitions end before the program does.
    fn inner_scope<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outermost = self.place.extent == Extent::Outermost;
        if outermost {
            self.place.extent = Extent::OutsideLoops;
        }
        let mark = self.hidden.len();
        let result = work(self);
        self.end_scope(mark);
        if outermost && !self.main_has_labels {
            self.place.extent = Extent::Outermost;
        }
        result
    }

    fn refuse(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    fn faulty(&mut self, diagnostic: Diagnostic) -> ExprKind<'p> {
        self.refuse(diagnostic);
        ExprKind::Faulty
    }

    fn name_of(&self, binding: BindingId) -> &str {
        self.program[binding].name.map_or("", |symbol| self.symbols.text(symbol))
    }
}
