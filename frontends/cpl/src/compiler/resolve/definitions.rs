//! Definitions (sections 5, 7, 8, 18 to 20, 23 and 24), flattened to a list of steps.
//!
//! Resolving a definition leaves the scope as it was. The caller reveals the
//! names, which is all that tells `and` from one definition after another.

use std::{mem, vec};

use coreloom_source::{Diagnostic, with_stack};

use super::names::variable_kind;
use super::{Place, Resolver, labels};
use crate::compiler::tree::*;
use crate::syntax::ast::{self, Definition, Mode, Name};

/// A definition in the course of resolution.
#[derive(Default)]
struct Group<'p> {
    steps: Vec<Step<'p>>,
    /// The names that it defines.
    names: Vec<BindingId>,
    /// Within `rec`, the functions that are in scope already, in written order.
    recursive: Option<vec::IntoIter<FunctionId>>,
}

impl<'p> Resolver<'_, 'p> {
    /// Resolves a definition, and brings its names into scope.
    pub(super) fn define(
        &mut self,
        definition: &Definition<'_>,
        steps: &mut Vec<Step<'p>>,
    ) -> &'p [BindingId] {
        let mut group = Group { steps: mem::take(steps), ..Group::default() };
        self.definition(definition, &mut group);
        self.refuse_repeats(&group.names, "name", "definition");
        group.names.iter().for_each(|&binding| self.reveal(binding));
        *steps = group.steps;
        let names = self.keep(&group.names);
        steps.push(Step::Reveal(names));
        names
    }

    /// Defines `where` clauses, and counts their names. Each is seen by those before it, so the last comes first.
    pub(super) fn clauses(&mut self, clauses: &[Definition<'_>], steps: &mut Vec<Step<'p>>) -> usize {
        clauses.iter().rev().map(|clause| self.define(clause, steps).len()).sum()
    }

    fn definition(&mut self, definition: &Definition<'_>, group: &mut Group<'p>) {
        with_stack(|| match *definition {
            Definition::Typed(names) => {
                for &(name, declared) in names {
                    let value = self.add_expression(ExprKind::Initial(declared.into()), name.span);
                    self.variable(name, variable_kind(declared.into(), false), value, group);
                }
            }
            Definition::Initialised(mode, pairs) => {
                pairs.iter().for_each(|(name, value)| self.initialised(mode, *name, value, group));
            }
            Definition::Function(function) => {
                let id = self.heading(function.name, Form::Function, function.parameters, group);
                self.function_body(id, function.frozen, |this| {
                    Body::Expression(this.expression(&function.body))
                });
            }
            Definition::Routine(routine) => {
                let id = self.heading(routine.name, Form::Routine, routine.parameters, group);
                self.function_body(id, false, |this| {
                    this.place.in_routine = true;
                    let labels = labels::in_command(&routine.body);
                    Body::Commands(this.label_scope(labels, |this| this.command(&routine.body)))
                });
            }
            Definition::Rec(inner) => self.recursive(inner, group),
            Definition::And(members) => members.iter().for_each(|member| self.definition(member, group)),
            Definition::Where(qualified, clauses) => {
                let mark = self.hidden.len();
                let private = self.clauses(clauses, &mut group.steps);
                self.definition(qualified, group);
                group.steps.push(Step::Hide(private));
                self.end_scope(mark);
            }
            Definition::Error(names) => {
                for name in names {
                    group.names.push(self.bind(Some(name.symbol), name.span, BindingKind::Faulty));
                }
            }
        });
    }

    fn initialised(&mut self, mode: Mode, name: Name, value: &ast::Expr<'_>, group: &mut Group<'p>) {
        match mode {
            Mode::Value => {
                let value = self.expression(value);
                self.variable(name, BindingKind::Variable(Typing::Of(value)), value, group);
            }
            Mode::Reference => {
                let target = self.expression(value);
                self.share(target, self.place.function);
                let shared = self.add_expression(ExprKind::Shared(target), value.span);
                self.variable(name, BindingKind::Alias(Typing::Of(shared)), shared, group);
            }
            Mode::Substitution => {
                self.refuse_if_recursive(name, group);
                let function = self.declare(name, Form::Substitution, &[]);
                group.names.push(self.program[function].binding);
                group.steps.push(Step::Function(function));
                self.function_body(function, false, |this| Body::Expression(this.expression(value)));
            }
        }
    }

    fn variable(&mut self, name: Name, kind: BindingKind, value: ExprId, group: &mut Group<'p>) {
        self.refuse_if_recursive(name, group);
        let binding = self.bind(Some(name.symbol), name.span, kind);
        group.names.push(binding);
        group.steps.push(Step::Variable(binding, value));
    }

    fn refuse_if_recursive(&mut self, name: Name, group: &Group<'_>) {
        if group.recursive.is_some() {
            let message = format!("the variable `{}` cannot be recursive", self.symbols.text(name.symbol));
            self.refuse(
                Diagnostic::error(name.span, message).note("`rec` is for functions and routines alone"),
            );
        }
    }

    fn recursive(&mut self, inner: &Definition<'_>, group: &mut Group<'p>) {
        if group.recursive.is_some() {
            return self.definition(inner, group);
        }
        let mut functions = Vec::new();
        self.declare_all(inner, &mut functions);
        let mark = self.hidden.len();
        // One function alone finds itself as the callee of its own frame.
        let alone = matches!(inner, Definition::Function(_) | Definition::Routine(_));
        for &function in &functions {
            let binding = self.program[function].binding;
            self.reveal(binding);
            self.program[binding].assigned = !alone;
            group.steps.extend((!alone).then_some(Step::Forward(function)));
        }
        group.recursive = Some(functions.into_iter());
        self.definition(inner, group);
        group.recursive = None;
        self.end_scope(mark);
    }

    fn declare_all(&mut self, definition: &Definition<'_>, functions: &mut Vec<FunctionId>) {
        with_stack(|| match *definition {
            Definition::Function(it) => functions.push(self.declare(it.name, Form::Function, it.parameters)),
            Definition::Routine(it) => functions.push(self.declare(it.name, Form::Routine, it.parameters)),
            Definition::Rec(inner) | Definition::Where(inner, _) => self.declare_all(inner, functions),
            Definition::And(members) => members.iter().for_each(|member| self.declare_all(member, functions)),
            Definition::Typed(_) | Definition::Initialised(..) | Definition::Error(_) => {}
        });
    }

    fn heading(
        &mut self,
        name: Name,
        form: Form,
        parameters: &[ast::Parameter],
        group: &mut Group<'p>,
    ) -> FunctionId {
        let declared = group.recursive.as_mut().and_then(Iterator::next);
        let function = declared.unwrap_or_else(|| self.declare(name, form, parameters));
        group.names.push(self.program[function].binding);
        group.steps.push(Step::Function(function));
        function
    }

    fn declare(&mut self, name: Name, form: Form, parameters: &[ast::Parameter]) -> FunctionId {
        let binding = self.bind(Some(name.symbol), name.span, BindingKind::Faulty);
        let function = self.add_function(binding, form, Vec::new());
        let outside = mem::replace(&mut self.place, Place::new(function, Extent::Repeated));
        let bind = |it: &ast::Parameter| {
            self.bind(Some(it.name.symbol), it.name.span, variable_kind(it.declared.into(), it.by_reference))
        };
        let parameters: Vec<_> = parameters.iter().map(bind).collect();
        self.place = outside;
        self.refuse_repeats(&parameters, "parameter", "heading");
        self.program[function].parameters = parameters;
        function
    }

    fn function_body(
        &mut self,
        function: FunctionId,
        frozen: bool,
        body: impl FnOnce(&mut Self) -> Body<'p>,
    ) {
        let outside = mem::replace(&mut self.place, Place::new(function, Extent::Repeated));
        let mark = self.hidden.len();
        for position in 0..self.program[function].parameters.len() {
            self.reveal(self.program[function].parameters[position]);
        }
        self.defining.push(function);
        self.frozen.extend(frozen.then_some(function));
        self.program[function].body = body(self);
        self.frozen.pop_if(|innermost| *innermost == function);
        self.defining.pop();
        self.end_scope(mark);
        self.place = outside;
    }
}
