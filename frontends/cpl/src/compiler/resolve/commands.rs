//! Commands (sections 5, 6, 10 and 13).

use std::mem;

use coreloom_machine::Span;
use coreloom_source::{Diagnostic, with_stack};

use super::Resolver;
use crate::compiler::tree::*;
use crate::syntax::ast::{self, ForValues};

impl<'p> Resolver<'_, 'p> {
    /// Resolves a section and leaves its names in scope. The end of one that is
    /// `outermost` is the end of the program.
    pub(super) fn section(&mut self, section: &ast::Section<'_>, outermost: bool) -> CommandId {
        let mut items = bumpalo::collections::Vec::with_capacity_in(section.items.len(), self.arena);
        let mut blocks = 0;
        let conversing = outermost && self.environment.is_some();
        for (position, item) in section.items.iter().enumerate() {
            let is_last = outermost && !conversing && position + 1 == section.items.len();
            items.push(match item {
                ast::Item::Definition(definition) => {
                    let mut steps = Vec::new();
                    let names = self.define(definition, &mut steps);
                    names.iter().filter(|_| conversing).for_each(|&binding| self.make_lasting(binding));
                    blocks += 1;
                    Item::Definition(self.keep(&steps), self.open_block())
                }
                ast::Item::Command(ast::Command { kind: ast::CommandKind::Section(inner), .. })
                    if is_last =>
                {
                    Item::Command(with_stack(|| self.section(inner, true)))
                }
                ast::Item::Command(command) => Item::Command(self.command(command)),
            });
        }
        self.close_blocks(blocks);
        self.add_command(CommandKind::Section(items.into_bump_slice()), section.span)
    }

    /// Lets the later inputs of a conversation see a definition.
    fn make_lasting(&mut self, binding: BindingId) {
        let input = self.environment.map_or(0, |environment| environment.inputs);
        self.publish(binding, format!("{} {input}.{}", self.name_of(binding), binding.0));
    }

    pub(super) fn command(&mut self, command: &ast::Command<'_>) -> CommandId {
        use ast::CommandKind as Written;
        with_stack(|| {
            let kind = match command.kind {
                Written::Section(section) => return self.inner_scope(|this| this.section(&section, false)),
                Written::Goto(destination) => return self.go_to(destination, command.span),
                Written::Empty | Written::Error => CommandKind::Section(&[]),
                Written::Assign(pairs) => self.assignment(pairs),
                Written::Call(call) => {
                    let call = self.expression(call);
                    self.routine_call(call)
                }
                Written::Labelled(names, inner) => {
                    let labels = self.each(names, |this, _| this.place_label());
                    CommandKind::Labelled(labels, self.command(inner))
                }
                Written::If(condition, inner) => {
                    let arm = (self.condition(condition), self.command(inner));
                    CommandKind::Test(self.keep(&[arm]), None)
                }
                Written::Test(arms, last) => self.test(arms, last),
                Written::While(condition, body) => self.cycle(condition, body, true),
                Written::Repeat(body, condition) => self.cycle(condition, body, false),
                Written::For(repeated) => self.inner_scope(|this| this.for_command(repeated)),
                Written::Where(inner, clauses) => self.inner_scope(|this| this.qualified(inner, clauses)),
                Written::ResultIs(value) => self.result_is(value, command.span),
                Written::Break => {
                    self.require(self.place.in_loop, command.span, "break", "a repeated command");
                    CommandKind::Break
                }
                Written::Return => {
                    self.require(self.place.in_routine, command.span, "return", "a routine");
                    CommandKind::Return
                }
                Written::Finish => CommandKind::Finish,
            };
            self.add_command(kind, command.span)
        })
    }

    fn require(&mut self, within: bool, span: Span, word: &str, construct: &str) {
        if within {
            return;
        }
        let error = Diagnostic::error(span, format!("`{word}` is outside {construct}"));
        self.refuse(match (&self.place.results, self.place.in_routine) {
            (Some(_), _) if word == "return" => {
                error.help("a `result of` ends with `result is` and its value")
            }
            (Some(_), _) => error.note(format!("`{word}` cannot leave a `result of`")),
            (None, true) => error.note(format!("`{word}` cannot leave a routine")),
            (None, false) => error,
        });
    }

    fn assignment(&mut self, pairs: &[(ast::Expr<'_>, ast::Expr<'_>)]) -> CommandKind<'p> {
        let alone = pairs.len() == 1;
        CommandKind::Assign(
            self.each(pairs, |this, (target, value)| (this.target(target, alone), this.expression(value))),
        )
    }

    /// In a conversation, `F[…]` alone is obeyed if it calls a routine, and shown otherwise.
    pub(super) fn show_or_call(&mut self, expression: &ast::Expr<'_>) -> CommandKind<'p> {
        let expression = self.expression(expression);
        let is_command = match self.program[expression].kind {
            ExprKind::Call(function, _) => self.program[function].form == Form::Routine,
            ExprKind::Library(builtin, arguments) => {
                builtin.is_routine() || builtin.is_reader() && !arguments.is_empty()
            }
            _ => false,
        };
        if is_command { self.routine_call(expression) } else { CommandKind::Show(expression) }
    }

    fn routine_call(&mut self, call: ExprId) -> CommandKind<'p> {
        let Expr { kind, span } = self.program[call];
        match kind {
            ExprKind::Library(reader, targets) if reader.is_reader() => {
                CommandKind::Section(self.each(targets, |this, &target| {
                    this.assign_to(target, true);
                    let value = this.add_expression(ExprKind::Library(reader, &[]), span);
                    Item::Command(this.add_command(CommandKind::Assign(this.keep(&[(target, value)])), span))
                }))
            }
            ExprKind::Apply(_, arguments) => {
                self.offered.extend(arguments.iter().map(|&argument| (argument, self.place.function)));
                CommandKind::Call(call)
            }
            _ => CommandKind::Call(call),
        }
    }

    fn condition(&mut self, condition: &ast::Condition<'_>) -> Condition {
        Condition { test: self.expression(&condition.test), wanted: condition.wanted }
    }

    fn test(
        &mut self,
        arms: &[(ast::Expr<'_>, ast::Command<'_>)],
        last: &ast::Command<'_>,
    ) -> CommandKind<'p> {
        let arms = self.each(arms, |this, (test, command)| {
            (Condition { test: this.expression(test), wanted: true }, this.command(command))
        });
        CommandKind::Test(arms, Some(self.command(last)))
    }

    fn cycle(
        &mut self,
        condition: &ast::Condition<'_>,
        body: &ast::Command<'_>,
        test_first: bool,
    ) -> CommandKind<'p> {
        self.repeatedly(|this| {
            let early = test_first.then(|| this.condition(condition));
            let body = this.repeated(body);
            CommandKind::Loop {
                condition: early.unwrap_or_else(|| this.condition(condition)),
                body,
                test_first,
            }
        })
    }

    /// Resolves what may be obeyed many times.
    fn repeatedly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outside = mem::replace(&mut self.place.extent, Extent::Repeated);
        let result = work(self);
        let passed_label = outside == Extent::Outermost && self.main_has_labels;
        self.place.extent = if passed_label { Extent::OutsideLoops } else { outside };
        result
    }

    /// Resolves a command that `break` can leave.
    pub(super) fn repeated(&mut self, body: &ast::Command<'_>) -> CommandId {
        let outside = mem::replace(&mut self.place.in_loop, true);
        let body = self.command(body);
        self.place.in_loop = outside;
        body
    }

    fn for_command(&mut self, repeated: &ast::For<'_>) -> CommandKind<'p> {
        let values = match &repeated.values {
            ForValues::Step(first, step, last) => {
                Values::Step([first, step, last].map(|it| self.expression(it)))
            }
            ForValues::To(first, last) => Values::To([first, last].map(|it| self.expression(it))),
            ForValues::Progression(first, second, last) => {
                Values::Progression([first, second, last].map(|it| self.expression(it)))
            }
            ForValues::List(list) => Values::List(self.list(list)),
        };
        let typical = match &values {
            Values::Step(three) | Values::Progression(three) => ExprKind::Counting(self.keep(three)),
            Values::To(two) => ExprKind::Counting(self.keep(two)),
            Values::List(list) => ExprKind::Join(list),
        };
        let name = repeated.variable;
        let typical = self.add_expression(typical, name.span.to(last_value(&repeated.values)));
        self.repeatedly(|this| {
            let variable = if repeated.external {
                let target = this.name(name);
                let target = this.add_expression(target, name.span);
                this.assign_to(target, true);
                Controlled::External(target)
            } else {
                let binding =
                    this.bind(Some(name.symbol), name.span, BindingKind::Variable(Typing::Of(typical)));
                this.reveal(binding);
                Controlled::New(binding)
            };
            let (domain, body) = this.for_domain(&repeated.body);
            CommandKind::For(this.arena.alloc(For { variable, values, typical, domain, body }))
        })
    }

    fn qualified(&mut self, inner: &ast::Command<'_>, clauses: &[ast::Definition<'_>]) -> CommandKind<'p> {
        let mut steps = Vec::new();
        self.clauses(clauses, &mut steps);
        let items =
            [Item::Definition(self.keep(&steps), self.open_block()), Item::Command(self.command(inner))];
        self.close_blocks(1);
        CommandKind::Section(self.keep(&items))
    }

    fn result_is(&mut self, value: &ast::Expr<'_>, span: Span) -> CommandKind<'p> {
        self.require(self.place.results.is_some(), span, "result is", "a `result of`");
        let value = self.expression(value);
        self.place.results.iter_mut().for_each(|results| results.push(value));
        CommandKind::ResultIs(value)
    }
}

fn last_value(values: &ForValues<'_>) -> Span {
    match values {
        ForValues::Step(_, _, last) | ForValues::To(_, last) | ForValues::Progression(_, _, last) => {
            last.span
        }
        ForValues::List(list) => list[list.len() - 1].span,
    }
}
