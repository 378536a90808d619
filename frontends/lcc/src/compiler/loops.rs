//! The for-clause, which is the block that the manual gives as its equivalent.

use coreloom_bytecode::{Label, Opcode};
use coreloom_machine::Span;

use super::Compiler;
use crate::protocol::Mode;
use crate::syntax::ast::{Expression, ForClause, Form, Statement};
use crate::syntax::number_value;

/// Whether an increment is a constant, and if so whether it is 0 or more.
fn is_rising(increment: &Expression) -> Option<bool> {
    match &increment.form {
        Form::Number(_) => Some(true),
        Form::Unary("-", inner) if let Form::Number(text) = &inner.form => {
            Some(number_value(text) == Some(0.0))
        }
        _ => None,
    }
}

/// The slots of a loop.
struct Slots {
    by: u32,
    to: u32,
    /// The controlled variable, where the clause names none.
    counter: u32,
}

impl Compiler<'_> {
    /// A loop whose `body` has the labels of `labelled`.
    pub(super) fn repeat(
        &mut self,
        clause: &ForClause,
        labelled: &[Statement],
        span: Span,
        body: impl FnOnce(&mut Self),
    ) {
        let base = self.code.depth();
        self.code.op(Opcode::EnterBlock);
        let turn = |compiler: &mut Self| {
            compiler.with_labels(labelled, body);
            // A statement of its own, so that a debugger stops at each turn of an empty loop.
            compiler.code.statement(compiler.origin.line, compiler.origin.span(span));
        };
        match clause {
            ForClause { variable: None, from: None, by: None, to: None, condition: Some(condition) } => {
                self.at(span);
                self.repeat_while(condition, turn)
            }
            _ => self.count(clause, span, turn),
        }
        self.code.drop_to(base);
        self.code.op(Opcode::LeaveBlock);
    }

    /// WHILE alone has nothing to count. Its test is at the bottom, so that a turn takes one jump.
    fn repeat_while(&mut self, condition: &Expression, turn: impl FnOnce(&mut Self)) {
        let (top, test) = (self.code.label(), self.code.label());
        self.code.jump(Opcode::Jump, test);
        self.code.place(top);
        turn(self);
        // The statement that ends a turn needs an instruction, or a debugger would stop there on entry too.
        self.code.op1(Opcode::Drop, 0);
        self.code.place(test);
        self.condition(condition);
        self.code.jump(Opcode::JumpIf, top);
    }

    fn count(&mut self, clause: &ForClause, span: Span, turn: impl FnOnce(&mut Self)) {
        let base = self.code.depth();
        let slots = Slots { by: base, to: base + 1, counter: base + 2 };
        for part in [&clause.by, &clause.to, &clause.from] {
            self.value_or_one(part.as_ref());
        }
        self.at(span);
        if let Some(variable) = &clause.variable {
            self.named(Opcode::RefGlobal, variable);
            self.code.op1(Opcode::LoadLocal, slots.counter);
            self.code.op1(Opcode::Assign, 0);
        }
        let (top, end) = (self.code.label(), self.code.label());
        self.jump_on_limit(clause, &slots, false, end);
        self.code.place(top);
        if let Some(condition) = &clause.condition {
            self.jump_unless(condition, end);
        }
        turn(self);
        self.increment(clause, &slots);
        self.jump_on_limit(clause, &slots, true, top);
        self.code.place(end);
    }

    pub(super) fn value_or_one(&mut self, expression: Option<&Expression>) {
        match expression {
            Some(expression) => self.value(expression),
            None => self.code.push(self.module.literal("1")),
        }
    }

    fn controlled(&mut self, clause: &ForClause, slots: &Slots) {
        let Some(variable) = &clause.variable else { return self.code.op1(Opcode::LoadLocal, slots.counter) };
        self.named(Opcode::RefGlobal, variable);
        self.fetch(0, Mode::Value);
    }

    fn increment(&mut self, clause: &ForClause, slots: &Slots) {
        match &clause.variable {
            Some(variable) => self.named(Opcode::RefGlobal, variable),
            None if clause.to.is_none() => return,
            None => {}
        }
        self.controlled(clause, slots);
        self.code.op1(Opcode::LoadLocal, slots.by);
        self.code.op(Opcode::Add);
        match clause.variable {
            Some(_) => self.code.op1(Opcode::Assign, 0),
            None => self.code.op1(Opcode::StoreLocal, slots.counter),
        }
    }

    /// Jumps if the controlled variable's being within its range is as given.
    fn jump_on_limit(&mut self, clause: &ForClause, slots: &Slots, within: bool, target: Label) {
        if clause.to.is_none() {
            if within {
                self.code.jump(Opcode::Jump, target);
            }
            return;
        }
        let compare = |compiler: &mut Self, rising: bool| {
            compiler.controlled(clause, slots);
            compiler.code.op1(Opcode::LoadLocal, slots.to);
            compiler.code.op(if rising { Opcode::LessEqual } else { Opcode::GreaterEqual });
            compiler.code.jump(if within { Opcode::JumpIf } else { Opcode::JumpUnless }, target);
        };
        if let Some(rising) = clause.by.as_ref().map_or(Some(true), is_rising) {
            return compare(self, rising);
        }
        let (falling, done) = (self.code.label(), self.code.label());
        self.code.op1(Opcode::LoadLocal, slots.by);
        self.real(0.0);
        self.code.op(Opcode::GreaterEqual);
        self.code.jump(Opcode::JumpUnless, falling);
        compare(self, true);
        self.code.jump(Opcode::Jump, done);
        self.code.place(falling);
        compare(self, false);
        self.code.place(done);
    }
}
