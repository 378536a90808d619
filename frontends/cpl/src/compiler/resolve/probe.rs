//! The debugger's expressions and assignments.
//!
//! Each is a function whose parameters are the names that it takes from the stopped frame.

use coreloom_source::Diagnostic;

use super::Resolver;
use crate::compiler::tree::*;
use crate::syntax::ast;

impl<'p> Resolver<'_, 'p> {
    pub(super) fn probe(&mut self, value: &ast::Expr<'_>, target: Option<&ast::Expr<'_>>) -> Body<'p> {
        self.program[MAIN].form = Form::Function;
        self.place.extent = Extent::Repeated;
        Body::Expression(match target {
            Some(target) => self.probe_assignment(target, value),
            None => self.expression(value),
        })
    }

    /// Makes a name of the frame into a parameter.
    pub(super) fn take_as_input(&mut self, binding: BindingId, indirect: bool) {
        let followed = indirect && !self.program[binding].is_alias();
        self.program[binding].extent = Extent::Input { followed };
        self.program[MAIN].parameters.push(binding);
    }

    /// `result of § T := E; result is V §|`, where V is the variable that the debugger must store.
    fn probe_assignment(&mut self, written: &ast::Expr<'_>, value: &ast::Expr<'_>) -> ExprId {
        let (span, target) = (written.span, self.target(written, true));
        self.program.stored = self.assigned_input(written);
        let result = self.program.stored.map_or(ExprKind::Boolean(true), ExprKind::Name);
        let result = self.add_expression(result, span);
        let value = self.expression(value);
        let body = self.label_scope(Vec::new(), |this| {
            let commands =
                [CommandKind::Assign(this.keep(&[(target, value)])), CommandKind::ResultIs(result)];
            let items = commands.map(|command| Item::Command(this.add_command(command, span)));
            this.add_command(CommandKind::Section(this.keep(&items)), span)
        });
        let first_binding = BindingId(self.program.bindings.len() as u32);
        let result_of = ResultOf { body, results: self.keep(&[result]), first_binding };
        self.add_expression(ExprKind::ResultOf(self.arena.alloc(result_of)), span)
    }

    /// The parameter that a target changes, unless it changes only what parameters refer to.
    fn assigned_input(&mut self, target: &ast::Expr<'_>) -> Option<BindingId> {
        let changes = |&input: &BindingId| self.program[input].assigned && !self.program[input].is_alias();
        let mut assigned = self.program[MAIN].parameters.iter().copied().filter(changes);
        let (first, second) = (assigned.next(), assigned.next());
        if second.is_some() {
            self.refuse(Diagnostic::error(
                target.span,
                "this may be one of several variables: name just one",
            ));
        }
        first
    }
}
