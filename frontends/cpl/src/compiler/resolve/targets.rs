//! What is assigned to or shared (sections 5.2, 11, 20.2, 23 and 25.3).
//!
//! `A[i]` may yet prove to be a call, so a mark made here says only that a
//! variable *may* change.

use coreloom_machine::Span;
use coreloom_source::Diagnostic;

use super::Resolver;
use crate::builtin::Builtin;
use crate::compiler::tree::*;
use crate::syntax::ast;

impl Resolver<'_, '_> {
    /// Resolves a left side, which is `alone` if its assignment has no other.
    pub(super) fn target(&mut self, written: &ast::Expr<'_>, alone: bool) -> ExprId {
        let target = self.expression(written);
        self.assign_to(target, alone);
        target
    }

    /// Notes an assignment, and refuses it if it has no target.
    pub(super) fn assign_to(&mut self, target: ExprId, alone: bool) {
        if let Some(obstacle) = self.program.obstacle(target) {
            return self.explain(obstacle, self.program[target].span);
        }
        self.mark(target, self.place.function, false, alone);
    }

    /// Notes that `function` takes a reference to an expression, if that is a target.
    pub(super) fn share(&mut self, expression: ExprId, function: FunctionId) {
        if self.program.obstacle(expression).is_none() {
            self.mark(expression, function, true, false);
        }
    }

    /// Routines that are called through variables get references only if one may want them.
    pub(super) fn settle_offers(&mut self) {
        let program = &self.program;
        let is_alias = |&parameter: &BindingId| program[parameter].is_alias();
        let wanted = program.functions.iter().any(|it| it.open && it.parameters.iter().any(is_alias));
        self.program.offers |= wanted;
        if self.program.offers {
            for (argument, function) in std::mem::take(&mut self.offered) {
                self.share(argument, function);
            }
        }
    }

    /// A field of a field is reached by reference. So is a conditional, unless it is a whole left side by itself.
    fn mark(&mut self, target: ExprId, function: FunctionId, shared: bool, alone: bool) {
        let mut waiting = Vec::new();
        let mut next = Some((target, shared, alone));
        while let Some((target, shared, alone)) = next.take().or_else(|| waiting.pop()) {
            match self.program[target].kind {
                ExprKind::Name(variable) => {
                    let variable = &mut self.program[variable];
                    (variable.assigned, variable.shared) = (true, variable.shared || shared);
                    let may_be_element = variable.is_alias();
                    self.program[function].writes_outside |= may_be_element;
                }
                ExprKind::Apply(array, _) => self.mark_written(array, function),
                ExprKind::Conditional { arms, .. } => {
                    waiting.extend(arms.map(|arm| (arm, shared || !alone, alone)))
                }
                ExprKind::Library(Builtin::Field | Builtin::Bit, arguments) => {
                    let is_nested = matches!(self.program[arguments[0]].kind, ExprKind::Library(..));
                    next = Some((arguments[0], shared || is_nested, false));
                }
                _ => {}
            }
        }
    }

    fn mark_written(&mut self, array: ExprId, function: FunctionId) {
        for outcome in self.program.outcomes(array).collect::<Vec<_>>() {
            if let ExprKind::Name(variable) = self.program[outcome].kind {
                let variable = &mut self.program[variable];
                variable.written = true;
                let outside = variable.owner != function || variable.is_alias();
                self.program[function].writes_outside |= outside;
            }
        }
    }

    fn explain(&mut self, obstacle: ExprId, whole: Span) {
        let Expr { ref kind, span } = self.program[obstacle];
        let binding = match *kind {
            ExprKind::Faulty => return,
            ExprKind::Name(binding) => binding,
            ExprKind::Call(function, _) => self.program[function].binding,
            _ => {
                let error = Diagnostic::error(span, "this cannot be assigned to").label("not a target");
                let targets =
                    "variables, elements, `Field`, `Bit`, `Head`, `Tail` and bracketed conditionals of these";
                return self.refuse(error.note(format!("the targets are {targets}")));
            }
        };
        let (name, defined) = (self.name_of(binding), self.program[binding].span);
        let error = match self.program[binding].kind {
            BindingKind::Copy(_) => {
                let freezer = self.program[self.program[binding].owner].binding;
                let function = self.name_of(freezer);
                Diagnostic::error(
                    span.to(whole),
                    format!("`{name}` is a copy here, and cannot be assigned to"),
                )
                .secondary(self.program[freezer].span, "defined by `=`, which copies the free variables")
                .help(format!("define `{function}` by `≡` (or `==`) to use `{name}` itself"))
            }
            BindingKind::Function(function) if self.program[function].form == Form::Substitution => {
                Diagnostic::error(
                    span,
                    format!("`{name}` stands for an expression, and cannot be assigned to"),
                )
                .help(format!("define `{name}` by `≃` (or `~~`) to share a variable"))
            }
            _ => Diagnostic::error(span, format!("`{name}` is not a variable, and cannot be assigned to"))
                .note("the name of a defined function or routine is a constant"),
        };
        let is_written_here = defined != Span::default();
        self.refuse(if is_written_here {
            error.secondary(defined, format!("`{name}` is defined here"))
        } else {
            error
        });
    }
}
