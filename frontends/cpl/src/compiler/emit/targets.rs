//! Assignment (sections 5.1 to 5.3): all right sides, then all targets, then the stores from the left.

use std::collections::HashSet;

use coreloom_bytecode::Opcode;
use coreloom_machine::Span;
use coreloom_source::{Diagnostic, with_stack};

use super::bits::Position;
use super::{Emitter, Want};
use crate::builtin::{Builtin, Service};
use crate::compiler::tree::*;
use crate::types::Type;

/// A target that has been found: what it needs is in slots.
#[derive(Clone, Copy, Debug)]
struct Found {
    place: Target,
    held: Type,
    span: Span,
    part: Part,
}

/// How much of a target is assigned to.
#[derive(Clone, Copy, Debug)]
enum Part {
    Whole,
    Field(Position),
    /// A field of a word of unknown length, and the slots of its bit numbers.
    UnknownField([u32; 2]),
}

#[derive(Clone, Copy, Debug)]
enum Target {
    Variable(BindingId),
    /// The slot of the array, which the subscripts follow.
    Element {
        array: u32,
        subscripts: u32,
    },
    Reference(u32),
}

impl Emitter<'_> {
    pub(super) fn assign(&mut self, pairs: &[(ExprId, ExprId)], span: Span) {
        if let Some(call) = pairs.iter().find_map(|&(target, _)| self.call_within(target)) {
            let error = Diagnostic::error(self.span(call), "this cannot be assigned to");
            return self.diagnostics.push(error.label("not an element of an array"));
        }
        let depth = self.code.depth();
        if let [(target, value)] = *pairs {
            let is_simple = self.is_direct(target) && self.types.of(target) != Type::Dynamic;
            let given = self.types.of(if is_simple { target } else { value });
            self.evaluate(value, Want::owned(given));
            return self.store(target, given, span);
        }
        pairs.iter().for_each(|&(_, value)| self.evaluate(value, Want::owned(self.types.of(value))));
        let independent = self.are_independent(pairs);
        let found: Vec<_> =
            pairs.iter().map(|&(target, _)| (!independent).then(|| self.find(target))).collect();
        for ((slot, &(target, value)), found) in (depth..).zip(pairs).zip(found) {
            self.load(slot);
            match found {
                Some(found) => self.store_found(found, self.types.of(value)),
                None => self.store(target, self.types.of(value), self.span(target)),
            }
        }
        self.code.drop_to(depth);
    }

    /// Whether one instruction stores in a target.
    fn is_direct(&self, target: ExprId) -> bool {
        match *self.kind_of(target) {
            ExprKind::Name(_) | ExprKind::Library(Builtin::Head | Builtin::Tail, _) => true,
            ExprKind::Apply(array, _) => matches!(self.types.of(array), Type::Array(..)),
            _ => false,
        }
    }

    /// Whether no store of a multiple assignment can move a later target, and
    /// finding the targets has no effect. Then each can be found as it is stored.
    fn are_independent(&self, pairs: &[(ExprId, ExprId)]) -> bool {
        let mut stored = HashSet::new();
        pairs.iter().all(|&(target, _)| {
            let mut is_steady = self.is_direct(target);
            self.program.operands(target, |operand| is_steady &= self.is_steady(operand, &stored));
            if let ExprKind::Name(variable) = *self.kind_of(target) {
                stored.insert(variable);
                // It may be another name for a later subscript or array.
                is_steady &= !self.program[variable].is_alias();
            }
            is_steady
        })
    }

    fn is_steady(&self, operand: ExprId, stored: &HashSet<BindingId>) -> bool {
        match *self.kind_of(operand) {
            ExprKind::Number(..) => true,
            // An alias of a number may be an element; one of an array is changed only through a variable.
            ExprKind::Name(variable) if self.program[variable].is_alias() => {
                stored.is_empty() && matches!(self.type_of(variable), Type::Array(..))
            }
            ExprKind::Name(variable) => !stored.contains(&variable),
            ExprKind::Binary(_, left, right) => {
                with_stack(|| self.is_steady(left, stored) && self.is_steady(right, stored))
            }
            _ => false,
        }
    }

    /// Finds a target, and stores the top value, of type `given`, in it.
    pub(super) fn store(&mut self, target: ExprId, given: Type, span: Span) {
        let value = self.top();
        self.each_outcome(target, &mut |this, target| {
            let held = this.types.of(target);
            if !this.is_direct(target) || held == Type::Dynamic {
                let found = this.find(target);
                if this.top() != value {
                    this.load(value);
                }
                this.store_found(found, given);
                return this.code.drop_to(value);
            }
            this.transfer_at(given, held, span);
            if let ExprKind::Name(variable) = *this.kind_of(target) {
                return this.store_binding(variable);
            }
            let subscripts = this.element(target);
            this.code.op1(Opcode::StoreElement, subscripts);
        });
    }

    fn find(&mut self, target: ExprId) -> Found {
        let (first, span, held) = (self.code.depth(), self.span(target), self.types.of(target));
        let place = match self.kind_of(target) {
            &ExprKind::Name(variable) => Target::Variable(variable),
            _ if self.is_direct(target) => Target::Element { array: first, subscripts: self.element(target) },
            ExprKind::Library(_, arguments) => {
                let word = self.find_word(arguments[0]);
                return Found { part: self.field(&arguments[1..], word.held.pattern(), span), ..word };
            }
            _ => return self.find_by_reference(target),
        };
        Found { place, held, span, part: Part::Whole }
    }

    /// Finds the target that a field is part of.
    fn find_word(&mut self, word: ExprId) -> Found {
        if self.is_direct(word) { self.find(word) } else { self.find_by_reference(word) }
    }

    fn find_by_reference(&mut self, target: ExprId) -> Found {
        let held = self.shared_type(target);
        self.reference_as(target, held, false);
        Found { place: Target::Reference(self.top()), held, span: self.span(target), part: Part::Whole }
    }

    fn field(&mut self, numbers: &[ExprId], word: Type, span: Span) -> Part {
        if let Some(width) = word.width() {
            return Part::Field(self.position(numbers, width, span));
        }
        let first = self.code.depth();
        numbers.iter().for_each(|&number| self.operand(number));
        Part::UnknownField([first, self.top()])
    }

    /// Stores the top value, of type `given`.
    fn store_found(&mut self, Found { place, held, span, part }: Found, given: Type) {
        self.at(span);
        self.transfer_at(given, if matches!(part, Part::Whole) { held } else { Type::LONG_LOGICAL }, span);
        match part {
            Part::Whole if held != Type::Dynamic => {}
            Part::Whole => {
                self.access(place, false);
                self.service(Service::TransferLike, 2);
            }
            Part::Field(position) => {
                self.access(place, false);
                self.transfer(held, held.pattern());
                self.insert_field(position, held.pattern());
                self.transfer(held.pattern(), held);
            }
            Part::UnknownField(numbers) => {
                self.access(place, false);
                numbers.into_iter().for_each(|slot| self.load(slot));
                self.service(Service::SetField, 4);
            }
        }
        self.access(place, true);
    }

    fn access(&mut self, place: Target, storing: bool) {
        match place {
            Target::Variable(variable) if storing => self.store_binding(variable),
            Target::Variable(variable) => self.load_binding(variable),
            Target::Element { array, subscripts } => {
                (array..=array + subscripts).for_each(|slot| self.load(slot));
                self.code.op1(if storing { Opcode::StoreElement } else { Opcode::LoadElement }, subscripts);
            }
            Target::Reference(slot) => {
                self.load(slot);
                self.code.op(if storing { Opcode::StoreRef } else { Opcode::LoadRef });
            }
        }
    }
}
