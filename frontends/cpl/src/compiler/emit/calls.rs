//! Calls and elements (sections 14, 18 and 20).
//!
//! A call of a defined function transfers its arguments first. A call through a
//! value passes arguments that carry their types, to a function that is *open*.

use coreloom_bytecode::Opcode;
use coreloom_machine::Span;
use coreloom_source::Diagnostic;

use super::{Emitter, Want, kind};
use crate::builtin::{FUNCTION_KIND, ROUTINE_KIND};
use crate::compiler::effects::Effect;
use crate::compiler::tree::*;
use crate::types::Type;
use crate::wording::{not_applicable, wrong_count, wrong_kind, wrong_subscripts};

impl Emitter<'_> {
    /// Pushes the result of `E[…]`, which for a routine is undefined.
    pub(super) fn call(&mut self, call: ExprId, as_routine: bool) {
        let span = self.span(call);
        match self.kind_of(call) {
            ExprKind::Call(function, arguments) => self.call_defined(*function, arguments, as_routine, span),
            ExprKind::Library(builtin, arguments) => self.call_library(*builtin, arguments, as_routine, span),
            ExprKind::Apply(applied, arguments) => {
                let result = if as_routine { None } else { Some(self.types.of(call)) };
                self.apply(*applied, arguments, result, span);
            }
            _ => self.doomed_call(
                self.code.depth(),
                &[call],
                Diagnostic::warning(span, "a new array is not a command"),
            ),
        }
    }

    /// Evaluates the arguments of a call that is bound to fail, and fails.
    pub(super) fn doomed_call(&mut self, depth: u32, arguments: &[ExprId], warning: Diagnostic) {
        for &argument in arguments {
            self.value(argument);
        }
        self.doomed(depth, warning);
    }

    fn call_defined(&mut self, id: FunctionId, arguments: &[ExprId], as_routine: bool, span: Span) {
        let function = &self.program[id];
        if let Some(warning) = self.misuse(function, arguments.len(), as_routine, span) {
            return self.doomed_call(self.code.depth(), arguments, warning);
        }
        self.load_binding(function.binding);
        let spares_arrays = self.spare_arrays(arguments);
        for (position, (&argument, &parameter)) in arguments.iter().zip(&function.parameters).enumerate() {
            let declared = self.type_of(parameter);
            if self.program[parameter].is_alias() {
                self.pass_by_reference(argument, declared);
            } else {
                let lent = spares_arrays && self.can_lend(argument, parameter, id);
                self.evaluate(argument, Want { owned: !lent, ..Want::seen(declared) });
            }
            if !self.types.of(argument).transfers_to(declared) {
                self.blame_parameter(function, position);
            }
        }
        self.at(span);
        self.code.op2(Opcode::Call, arguments.len() as u32, kind(function.form).into());
        if function.open {
            self.untag(self.types.result(self.program, id));
        }
    }

    /// Adds to the warning about an argument of the wrong type, which is the latest.
    fn blame_parameter(&mut self, function: &Function<'_>, position: usize) {
        let parameter = function.parameters[position];
        let (declared, span) = (self.type_of(parameter), self.program[parameter].span);
        let Some(mut warning) = self.diagnostics.pop_if(|_| span != Span::default()) else { return };
        warning = warning.secondary(span, format!("this parameter is {}", declared.with_article()));
        if function.parameters[..position].last().is_some_and(|&before| self.type_of(before) == declared) {
            warning = warning.note("a type holds for all the parameters after it, until the next type");
        }
        self.diagnostics.push(warning);
    }

    fn spare_arrays(&self, expressions: &[ExprId]) -> bool {
        expressions.iter().all(|&expression| self.effects.of(expression) != Effect::Any)
    }

    fn misuse(
        &self,
        function: &Function<'_>,
        given: usize,
        as_routine: bool,
        span: Span,
    ) -> Option<Diagnostic> {
        let (name, defined) = (self.name(function.binding), self.program[function.binding].span);
        let message = if (function.form == Form::Routine) != as_routine {
            wrong_kind(name, as_routine)
        } else if function.parameters.len() != given {
            wrong_count(name, function.parameters.len(), given)
        } else {
            return None;
        };
        let warning = Diagnostic::warning(span, message);
        Some(if defined == Span::default() { warning } else { warning.secondary(defined, "defined here") })
    }

    /// Whether an array can be passed by value without a copy: nothing changes or
    /// keeps it under the one name, or changes it under the other during the call.
    fn can_lend(&self, argument: ExprId, parameter: BindingId, callee: FunctionId) -> bool {
        let ExprKind::Name(array) = *self.kind_of(argument) else { return false };
        let is_steady = !self.program[array].is_mutable()
            || self.is_private(array)
            || !self.effects.writes_arrays(callee);
        let is_only_read = self.is_private(parameter) && !self.program[parameter].written;
        // An open function makes its own copy.
        self.program[callee].open || is_steady && is_only_read
    }

    /// Makes a value that carries its type, which is known to be `actual`, into one that does not.
    fn untag(&mut self, actual: Type) {
        if actual.is_whole() {
            self.code.op(Opcode::ExpectReal);
        }
    }

    /// `result` is none for a routine call.
    fn apply(&mut self, applied: ExprId, arguments: &[ExprId], result: Option<Type>, span: Span) {
        let (depth, count) = (self.code.depth(), arguments.len() as u32);
        match (self.value(applied), result) {
            (Type::Array(_, dimensions), Some(_)) => {
                self.subscripts(arguments, dimensions, span);
                self.code.op1(Opcode::LoadElement, count);
            }
            (Type::FUNCTION | Type::Dynamic | Type::Never, Some(result)) => {
                self.open_arguments(arguments, false);
                self.at(span);
                self.code.op2(Opcode::Call, count, FUNCTION_KIND.into());
                self.untag(result);
            }
            (Type::ROUTINE | Type::Dynamic | Type::Never, None) => {
                self.open_arguments(arguments, self.program.offers);
                self.at(span);
                self.code.op2(Opcode::Call, count, ROUTINE_KIND.into());
            }
            (other, _) => {
                let warning = Diagnostic::warning(span, not_applicable(other, result.is_none()));
                self.doomed_call(depth, arguments, warning);
            }
        }
    }

    /// The callee copies arrays, which is soon enough unless an argument may change one.
    fn open_arguments(&mut self, arguments: &[ExprId], offered: bool) {
        let owned = !self.spare_arrays(arguments);
        for &argument in arguments {
            if offered && self.is_target(argument) {
                self.offer(argument, owned);
            } else {
                self.evaluate(argument, Want { owned, ..Want::seen(Type::Dynamic) });
            }
        }
    }

    /// Pushes subscripts, and attributes what follows to the element. The library
    /// rounds any that is not whole.
    pub(super) fn subscripts(&mut self, subscripts: &[ExprId], dimensions: u32, span: Span) {
        subscripts.iter().for_each(|&subscript| self.operand(subscript));
        if subscripts.len() != dimensions as usize {
            let warning = Diagnostic::warning(span, wrong_subscripts(dimensions as usize, subscripts.len()));
            self.doomed(self.code.depth(), warning);
            self.code.op1(Opcode::Drop, 1);
        }
        self.at(span);
    }

    /// Pushes a number in whatever form it has, for an instruction that falls back on the rare ones.
    pub(super) fn operand(&mut self, number: ExprId) {
        let own = self.types.of(number);
        self.value_as(number, if own.may_be_numeric() { own } else { Type::REAL });
    }
}
