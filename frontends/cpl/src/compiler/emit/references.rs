//! References to targets (sections 20.2 and 23).
//!
//! What is loaded or stored through a reference has the form of a static type,
//! which both of its ends agree on.

use coreloom_bytecode::Opcode;
use coreloom_source::with_stack;

use super::{Emitter, Want};
use crate::builtin::{Builtin, FUNCTION_KIND, Service};
use crate::compiler::tree::*;
use crate::types::Type;

impl Emitter<'_> {
    /// Whether an expression is a target, or may prove to be an element when its type is known.
    pub(super) fn is_target(&self, expression: ExprId) -> bool {
        self.program.obstacle(expression).is_none() && self.call_within(expression).is_none()
    }

    /// The part of a supposed target that has the form of an element, but is none.
    pub(super) fn call_within(&self, target: ExprId) -> Option<ExprId> {
        self.program.outcomes(target).find_map(|outcome| match *self.kind_of(outcome) {
            ExprKind::Apply(applied, _) => {
                (!matches!(self.types.of(applied), Type::Array(..) | Type::Dynamic | Type::Never))
                    .then_some(outcome)
            }
            ExprKind::Library(Builtin::Field | Builtin::Bit, arguments) => {
                with_stack(|| self.call_within(arguments[0]))
            }
            _ => None,
        })
    }

    /// The right side of `≃`, which has the type `held`.
    pub(super) fn share(&mut self, expression: ExprId, held: Type) {
        if self.is_target(expression) {
            self.reference_as(expression, held, true)
        } else {
            self.fresh(expression, held)
        }
    }

    fn fresh(&mut self, expression: ExprId, held: Type) {
        self.evaluate(expression, Want::owned(held));
        self.code.op(Opcode::NewCell);
    }

    pub(super) fn pass_by_reference(&mut self, argument: ExprId, declared: Type) {
        if !self.is_target(argument) {
            return self.fresh(argument, declared);
        }
        self.each_outcome(argument, &mut |this, target| match this.types.of(target) {
            own if own == declared => this.reference(target, true),
            Type::Dynamic => {
                this.offer(target, false);
                this.typed_service(Service::Accept, declared);
            }
            _ => this.fresh(target, declared),
        });
    }

    /// Pushes a target and its value, for a routine whose `ref` list is not known.
    pub(super) fn offer(&mut self, argument: ExprId, owned: bool) {
        self.each_outcome(argument, &mut |this, target| {
            let held = this.types.of(target);
            this.reference(target, true);
            this.load(this.top());
            this.code.op(Opcode::LoadRef);
            if owned {
                this.copy_if_array(held);
            }
            this.number(held.code());
            this.service(Service::Offer, 3);
        });
    }

    /// The type that all the arms of a target have, if they agree.
    pub(super) fn shared_type(&self, target: ExprId) -> Type {
        self.program.outcomes(target).map(|outcome| self.types.of(outcome)).fold(Type::Never, Type::either)
    }

    /// Refers to a target whose [shared type](Self::shared_type) is `held`. If it
    /// is `lenient`, an element that proves to be a call gives a fresh variable.
    pub(super) fn reference_as(&mut self, target: ExprId, held: Type, lenient: bool) {
        self.each_outcome(target, &mut |this, outcome| {
            this.reference(outcome, lenient);
            let own = this.types.of(outcome);
            if own != held {
                this.typed_service(Service::Tagging, own);
            }
        });
    }

    /// Runs `action` for each arm of a conditional, in code that chooses between them.
    pub(super) fn each_outcome(&mut self, expression: ExprId, action: &mut dyn FnMut(&mut Self, ExprId)) {
        with_stack(|| match *self.kind_of(expression) {
            ExprKind::Conditional { test, arms, .. } => {
                self.choose(test, arms, &mut |this, arm| this.each_outcome(arm, action))
            }
            _ => action(self, expression),
        });
    }

    /// Refers to a target that is not a conditional.
    fn reference(&mut self, target: ExprId, lenient: bool) {
        match *self.kind_of(target) {
            ExprKind::Name(variable) => self.refer_to_binding(variable),
            ExprKind::Library(Builtin::Field | Builtin::Bit, arguments) => {
                let word = self.shared_type(arguments[0]);
                self.reference_as(arguments[0], word, lenient);
                self.number(word.code());
                arguments[1..].iter().for_each(|&number| self.operand(number));
                self.at(self.span(target));
                self.service(Service::FieldOf, arguments.len() as u32 + 1);
                if word == Type::Dynamic && self.types.of(target) != word {
                    self.typed_service(Service::Plain, self.types.of(target));
                }
            }
            ExprKind::Apply(applied, subscripts) if !matches!(self.types.of(applied), Type::Array(..)) => {
                self.unknown_element(applied, subscripts, lenient, target);
            }
            _ => {
                let subscripts = self.element(target);
                self.code.op1(Opcode::RefElement, subscripts);
            }
        }
    }

    /// Pushes the array and the subscripts of an element, `Head` or `Tail`, and counts the subscripts.
    pub(super) fn element(&mut self, target: ExprId) -> u32 {
        let span = self.span(target);
        match self.kind_of(target) {
            ExprKind::Library(half, arguments) => {
                self.half_word(*half, arguments[0], span);
                1
            }
            ExprKind::Apply(array, subscripts) => {
                let Type::Array(_, dimensions) = self.value(*array) else {
                    unreachable!("the caller saw an array")
                };
                self.subscripts(subscripts, dimensions, span);
                subscripts.len() as u32
            }
            _ => unreachable!("the caller saw an element"),
        }
    }

    fn unknown_element(&mut self, applied: ExprId, subscripts: &[ExprId], lenient: bool, target: ExprId) {
        let (depth, count) = (self.code.depth(), subscripts.len() as u32);
        let (is_array, end) = (self.code.label(), self.code.label());
        self.value(applied);
        subscripts.iter().for_each(|&subscript| self.value_as(subscript, Type::Dynamic));
        self.at(self.span(target));
        if lenient {
            self.load(depth);
            self.service(Service::IsArray, 1);
            self.code.jump(Opcode::JumpIf, is_array);
            self.code.op2(Opcode::Call, count, FUNCTION_KIND.into());
            self.code.op(Opcode::NewCell);
            self.jump(end);
            self.code.place(is_array);
        }
        self.service(Service::ElementOf, count + 1);
        self.code.place(end);
    }
}
