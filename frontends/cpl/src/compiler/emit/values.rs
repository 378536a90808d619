//! Evaluating an expression to a wanted type (sections 5.1, 11 and 22).

use coreloom_bytecode::Opcode;
use coreloom_machine::Span;
use coreloom_source::{Diagnostic, with_stack};

use super::{Emitter, Exit, ResultExit};
use crate::builtin::Service;
use crate::compiler::tree::*;
use crate::types::{Scalar, Type};
use crate::wording::no_transfer;

/// What is to become of a value. It is handed down to each arm of a conditional
/// and each `result is`, so that these need no common form of their own.
#[derive(Clone, Copy, Debug)]
pub struct Want {
    pub to: Type,
    /// An array must be one that no variable holds.
    pub owned: bool,
    /// After the transfer it is made to carry its type.
    pub tagged: bool,
    /// It is the function's result. The stack is still counted as if it stayed.
    pub returned: bool,
}

impl Want {
    /// A value that is only looked at.
    pub fn seen(to: Type) -> Self {
        Self { to, owned: false, tagged: false, returned: false }
    }

    /// A value that is kept.
    pub fn owned(to: Type) -> Self {
        Self { owned: true, ..Self::seen(to) }
    }
}

impl<'a> Emitter<'a> {
    /// Pushes a value of the expression's own type, and gives that type.
    pub(super) fn value(&mut self, expression: ExprId) -> Type {
        let own = self.types.of(expression);
        self.evaluate(expression, Want::seen(own));
        own
    }

    pub(super) fn value_as(&mut self, expression: ExprId, to: Type) {
        self.evaluate(expression, Want::seen(to));
    }

    pub(super) fn evaluate(&mut self, expression: ExprId, want: Want) {
        let own = self.types.of(expression);
        // Widening an arm changes no value, so it matters only if the type itself is kept.
        let keeps_type = want.to == Type::Dynamic && own != Type::Dynamic;
        let want = if keeps_type { Want { to: own, tagged: true, ..want } } else { want };
        with_stack(|| match self.kind_of(expression) {
            ExprKind::Conditional { test, arms, .. } => {
                self.choose(*test, *arms, &mut |this, arm| this.evaluate(arm, want))
            }
            ExprKind::ResultOf(result_of) => self.result_of(result_of, self.span(expression), want),
            ExprKind::Where(steps, qualified) => {
                let (depth, names) = (self.code.depth(), self.revealed.len());
                self.steps(steps);
                self.evaluate(*qualified, want);
                self.hide_after(names);
                self.slide_to(depth);
            }
            &ExprKind::Number(number, _) if holds(want.to, number) => {
                self.number(number);
                self.deliver(want);
            }
            kind => {
                self.compute(expression);
                if want.owned && own == want.to && matches!(kind, ExprKind::Name(_)) {
                    self.copy_if_array(own);
                }
                self.transfer_at(own, want.to, self.span(expression));
                self.deliver(want);
            }
        });
    }

    fn deliver(&mut self, want: Want) {
        if want.tagged {
            self.transfer(want.to, Type::Dynamic);
        }
        if want.returned {
            let depth = self.code.depth();
            self.code.op(Opcode::Return);
            self.code.set_depth(depth);
        }
    }

    pub(super) fn copy_if_array(&mut self, held: Type) {
        if matches!(held, Type::Array(..)) || held == Type::Dynamic && self.copies_dynamic {
            self.code.op(Opcode::CopyArray);
        }
    }

    /// Transfers the top value, and warns if that cannot succeed.
    pub(super) fn transfer_at(&mut self, from: Type, to: Type, span: Span) {
        if !from.transfers_to(to) {
            self.doomed(self.top(), Diagnostic::warning(span, no_transfer(from, to)));
        } else if from != to {
            self.at(span);
            self.transfer(from, to);
        }
    }

    /// Transfers the top value. An array that gets another static type is copied.
    pub(super) fn transfer(&mut self, from: Type, to: Type) {
        if from == to || from == Type::Never || to == Type::Never {
            return;
        }
        match (to, to.whole_range()) {
            (Type::Dynamic, _) if from.is_whole() => self.typed_service(Service::Tag, from),
            (Type::Dynamic, _) => {}
            (Type::REAL, _) if from.is_plain() => {}
            (Type::REAL, _) => self.code.op(Opcode::ExpectReal),
            (_, Some(range)) => {
                let (least, greatest) = from.whole_range().map_or((f64::MIN, f64::MAX), |from| from.bounds());
                if !holds(to, least) || !holds(to, greatest) {
                    self.code.op1(Opcode::Narrow, range as u32);
                }
            }
            (_, None) => self.typed_service(Service::Transfer, to),
        }
    }

    /// Writes code that tests a condition, and then does `action` for one arm or the other.
    pub(super) fn choose(
        &mut self,
        test: ExprId,
        [yes, no]: [ExprId; 2],
        action: &mut dyn FnMut(&mut Self, ExprId),
    ) {
        let (otherwise, end) = (self.code.label(), self.code.label());
        self.branch(test, false, otherwise);
        let depth = self.code.depth();
        action(self, yes);
        let joins = self.code.is_reachable();
        self.jump(end);
        self.code.set_depth(depth);
        self.code.place(otherwise);
        action(self, no);
        if joins {
            self.code.place(end);
        }
    }

    fn result_of(&mut self, result_of: &'a ResultOf<'a>, span: Span, want: Want) {
        let exit = Exit { label: self.code.label(), depth: self.code.depth() };
        self.results.push(ResultExit { exit, want, first_binding: result_of.first_binding });
        self.label_scope(&result_of.body);
        self.results.pop();
        if self.code.is_reachable() {
            self.at(span);
            self.fail("`result of` came to its end without a `result is`");
            self.deliver(Want { tagged: false, ..want });
        }
        self.code.set_depth(exit.depth + 1);
        if !want.returned {
            self.code.place(exit.label);
        }
    }

    pub(super) fn result_is(&mut self, value: ExprId) {
        let ResultExit { exit, mut want, first_binding } = self.results[self.results.len() - 1];
        let ends_here = |variable| variable >= first_binding && self.is_private(variable);
        // An array whose only variable ends here needs no copy.
        want.owned = !matches!(*self.kind_of(value), ExprKind::Name(variable) if ends_here(variable));
        self.evaluate(value, want);
        if !want.returned {
            self.slide_to(exit.depth);
            self.jump(exit.label);
        }
    }

    /// Pushes the value of an expression that does not hand a [`Want`] down.
    fn compute(&mut self, expression: ExprId) {
        let span = self.span(expression);
        match self.kind_of(expression) {
            ExprKind::Number(number, _) => self.number(*number),
            ExprKind::Boolean(truth) => self.code.op(if *truth { Opcode::True } else { Opcode::False }),
            ExprKind::String(text) => self.text(text),
            ExprKind::Initial(declared) => self.initial(*declared),
            ExprKind::Name(binding) => self.load_binding(*binding),
            ExprKind::Label(label) => self.label_value(*label),
            ExprKind::Builtin(builtin) => self.code.push(self.module.literal(builtin.name())),
            ExprKind::Call(..) | ExprKind::Library(..) | ExprKind::Apply(..) => self.call(expression, false),
            ExprKind::Array { element, dimensions, operands, filled } => {
                self.array(*element, *dimensions, operands, *filled, span);
            }
            ExprKind::Binary(operator, left, right) => self.binary(*operator, *left, *right, span),
            ExprKind::Relation(first, links) => self.relations(*first, links),
            ExprKind::Not(operand) => self.not(*operand, span),
            ExprKind::Shared(target) => self.share(*target, self.types.of(expression)),
            ExprKind::Conditional { .. } | ExprKind::Where(..) | ExprKind::ResultOf(_) => {
                unreachable!("`evaluate` takes these")
            }
            ExprKind::Counting(_) | ExprKind::Join(_) | ExprKind::Faulty => {
                unreachable!("these have no value")
            }
        }
    }

    fn initial(&mut self, declared: Type) {
        match declared {
            Type::BOOLEAN => self.code.op(Opcode::False),
            Type::STRING => self.text(""),
            _ if declared.is_numeric() => {
                self.number(0.0);
                self.transfer(if declared.is_plain() { declared } else { Type::REAL }, declared);
            }
            _ => self.code.op(Opcode::Undefined),
        }
    }

    fn array(&mut self, element: Scalar, dimensions: u32, operands: &[ExprId], filled: bool, span: Span) {
        self.number(Type::Array(element, dimensions).code());
        let (bounds, elements) = operands.split_at(2 * dimensions as usize);
        bounds.iter().for_each(|&bound| self.value_as(bound, Type::INDEX));
        elements.iter().for_each(|&value| self.value_as(value, Type::Scalar(element)));
        self.at(span);
        self.service(if filled { Service::FillArray } else { Service::MakeArray }, operands.len() as u32 + 1);
    }
}

/// Whether a number is, just as it stands, a value of a plain type.
pub fn holds(plain: Type, number: f64) -> bool {
    match plain.whole_range().map(|range| range.bounds()) {
        Some((least, greatest)) => number.fract() == 0.0 && (least..=greatest).contains(&number),
        None => plain == Type::REAL,
    }
}
