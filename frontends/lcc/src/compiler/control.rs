//! Steps, labels, GO TO, RETURN, procedures and the calls of parts.
//!
//! A label is a mark of its function. One that lies in no landing region is the
//! step's own; any other belongs to the innermost region around it, and its label
//! value has its position as its number. The library finds labels by these alone.

use std::collections::HashMap;

use coreloom_bytecode::{Label, Opcode, RegionKind};
use coreloom_machine::Span;

use super::Compiler;
use crate::protocol::{self, ENTRY, Service, kind};
use crate::step::{PER_PART, StepNumber};
use crate::syntax::ast::{self, Action, Expression, Form, Group, Name, Statement};
use crate::syntax::number_value;

/// The slots of a step's parameters.
const LOW: u32 = 1;
const HIGH: u32 = 2;

/// A place to jump out to.
#[derive(Clone, Copy)]
pub(super) struct Exit {
    label: Label,
    depth: u32,
    blocks: u32,
}

/// The labels of a step, block, loop body or procedure.
pub(super) struct Scope {
    labels: HashMap<Name, Exit>,
    /// Those already met, each with its position. Of two with one name the first counts.
    placed: Vec<(Name, u32)>,
}

/// The step number that an expression is, if it is a constant.
fn constant_number(expression: &Expression) -> Option<StepNumber> {
    let Form::Number(text) = &expression.form else { return None };
    number_value(text).map(StepNumber::nearest)
}

impl Compiler<'_> {
    fn exit_here(&mut self) -> Exit {
        Exit { label: self.code.label(), depth: self.code.depth(), blocks: self.code.blocks() }
    }

    fn open_scope(&mut self, statements: &[Statement]) {
        let labels =
            ast::labels(statements).into_iter().map(|(name, _)| (name.clone(), self.exit_here())).collect();
        self.scopes.push(Scope { labels, placed: Vec::new() });
    }

    pub(super) fn place_label(&mut self, name: &Name) {
        let Some(scope) = self.scopes.last_mut() else { return };
        if let Some(exit) = scope.labels.get(name).filter(|exit| !self.code.is_placed(exit.label)) {
            self.code.place(exit.label);
            self.code.mark(name);
            scope.placed.push((name.clone(), self.code.pc()));
        }
    }

    /// Closes the innermost scope with code that takes a number from the stack, and
    /// goes to the label for which `key` gives that number, or else to `otherwise`.
    fn dispatch(&mut self, key: impl Fn(&str, u32) -> f64, otherwise: Label) {
        let Some(scope) = self.scopes.pop() else { return };
        for (name, pc) in &scope.placed {
            let next = self.code.label();
            self.duplicate();
            self.real(key(name, *pc));
            self.code.op(Opcode::Equal);
            self.code.jump(Opcode::JumpUnless, next);
            self.code.op1(Opcode::Drop, 1);
            self.code.jump(Opcode::Jump, scope.labels[name].label);
            self.code.place(next);
        }
        self.code.op1(Opcode::Drop, 1);
        self.code.jump(Opcode::Jump, otherwise);
    }

    /// Writes `body`, in which the labels of `statements` are in force. It must leave the stack as it was.
    pub(super) fn with_labels(&mut self, statements: &[Statement], body: impl FnOnce(&mut Self)) {
        if ast::labels(statements).is_empty() {
            return body(self);
        }
        let scope = self.code.depth();
        self.code.op(Opcode::NewScope);
        let (start, landing, end) = (self.code.pc(), self.code.label(), self.code.label());
        self.open_scope(statements);
        body(self);
        self.code.jump(Opcode::Jump, end);
        self.code.region(RegionKind::Landing { scope }, start, landing, scope + 1, self.code.blocks());
        self.code.place(landing);
        self.dispatch(|_, pc| pc.into(), end);
        self.code.place(end);
        self.code.drop_to(scope);
    }

    pub(super) fn scoped(&mut self, statements: &[Statement]) {
        self.with_labels(statements, |compiler| compiler.statements(statements));
    }

    /// The body of a step's function.
    pub(super) fn step(&mut self, number: StepNumber, statements: &[Statement]) {
        self.step = Some(number);
        self.open_scope(statements);
        let opening = statements.first().map_or(0, |first| first.labels.len());
        // A GO TO to a label with which the step opens needs no dispatch.
        let dispatches = ast::labels(statements).len() > opening;
        let (entered, start, past_group) = (self.code.label(), self.code.label(), self.code.label());
        if dispatches {
            self.named(Opcode::LoadGlobal, ENTRY);
            self.code.op(Opcode::Defined);
            self.code.jump(Opcode::JumpIf, entered);
        }
        self.code.op1(Opcode::LoadLocal, HIGH);
        self.real(number.0.into());
        self.code.op(Opcode::Less);
        self.code.jump(Opcode::JumpIf, past_group);
        if opening > 0 && !dispatches {
            self.forget_entry();
        }
        self.code.place(start);
        self.statements(statements);
        self.named(Opcode::LoadGlobal, &protocol::successor_global(number));
        self.code.op(Opcode::Chain);
        if dispatches {
            self.code.place(entered);
            self.named(Opcode::LoadGlobal, ENTRY);
            self.forget_entry();
            self.dispatch(|name, _| protocol::label_number(name), start);
        }
        self.code.place(past_group);
        self.code.op(Opcode::Undefined);
    }

    fn forget_entry(&mut self) {
        self.code.op(Opcode::Undefined);
        self.named(Opcode::StoreGlobal, ENTRY);
    }

    /// Writes code that does not come back. What follows it sees the stack as it was.
    fn departing(&mut self, write: impl FnOnce(&mut Self)) {
        let (depth, blocks) = (self.code.depth(), self.code.blocks());
        write(self);
        self.code.set_depth(depth);
        self.code.set_blocks(blocks);
    }

    fn leave_to(&mut self, exit: Exit) {
        (exit.blocks..self.code.blocks()).for_each(|_| self.code.op(Opcode::LeaveBlock));
        self.code.jump(Opcode::Jump, exit.label);
    }

    pub(super) fn go_to(&mut self, target: &Expression, span: Span) {
        if let Form::Name(name) = &target.form {
            if let Some(&exit) = self.scopes.iter().rev().find_map(|scope| scope.labels.get(name)) {
                return self.departing(|compiler| {
                    compiler.code.drop_to(exit.depth);
                    compiler.leave_to(exit);
                });
            }
            if let Some(step) = self.step {
                self.chain_in_part(step, &protocol::label_global(step.part(), name), Some(name));
            }
            self.named(Opcode::RefGlobal, name);
            self.perform(Service::GoToName, 1);
        } else if let Some((step, number)) =
            self.step.zip(constant_number(target)).filter(|(step, number)| step.part() == number.part())
        {
            self.chain_in_part(step, &protocol::step_global(number), None);
        }
        if self.is_element(target) {
            // An element may hold a pointer to a label, and its subscripts must be evaluated once.
            self.element_pointer(target);
            self.duplicate();
            self.perform(Service::GoToName, 1);
            self.fetch(0, protocol::Mode::Value);
            self.code.op(Opcode::ExpectReal);
        } else {
            self.number(target);
        }
        self.at(span);
        self.perform(Service::GoToStep, 1);
    }

    /// Chains to the step in a global, if this step runs in a part call and the global is defined.
    fn chain_in_part(&mut self, step: StepNumber, global: &str, label: Option<&str>) {
        let search = self.code.label();
        self.code.op1(Opcode::LoadLocal, LOW);
        self.real(step.part_start().0.into());
        self.code.op(Opcode::Equal);
        self.code.jump(Opcode::JumpUnless, search);
        self.named(Opcode::LoadGlobal, global);
        self.code.op(Opcode::Defined);
        self.code.jump(Opcode::JumpUnless, search);
        if let Some(label) = label {
            self.real(protocol::label_number(label));
            self.named(Opcode::StoreGlobal, ENTRY);
        }
        self.named(Opcode::LoadGlobal, global);
        self.code.op(Opcode::Chain);
        self.code.place(search);
    }

    pub(super) fn give_back(&mut self, result: Option<&Expression>) {
        self.departing(|compiler| match result {
            Some(result) => {
                compiler.whole(result, "");
                compiler.return_value();
            }
            None => {
                compiler.code.op(Opcode::Undefined);
                compiler.return_from_function();
            }
        });
    }

    /// RETURN with the value on the stack.
    fn return_value(&mut self) {
        let Some(&exit) = self.exits.last() else { return self.return_from_function() };
        self.code.op1(Opcode::Slide, self.code.depth() - 1 - exit.depth);
        self.leave_to(exit);
    }

    fn return_from_function(&mut self) {
        match self.kind {
            kind::IMMEDIATE => self.import(Service::Returning, 1),
            kind::EXPRESSION => self.import(Service::Return, 1),
            _ => {}
        }
        self.code.op(Opcode::Return);
    }

    /// The `!` statement, whose text is on the stack. A RETURN in it acts as if it stood here.
    pub(super) fn execute(&mut self) {
        let (done, no_value) = (self.code.label(), self.code.label());
        self.import(Service::Execute, 1);
        self.jump_unless_defined(done);
        self.import(Service::Returned, 1);
        self.jump_unless_defined(no_value);
        self.return_value();
        self.code.place(no_value);
        self.return_from_function();
        self.code.place(done);
        self.code.op1(Opcode::Drop, 1);
    }

    pub(super) fn jump_unless_defined(&mut self, label: Label) {
        self.duplicate();
        self.code.op(Opcode::Defined);
        self.code.jump(Opcode::JumpUnless, label);
    }

    pub(super) fn block(&mut self, statements: &[Statement]) {
        self.code.op(Opcode::EnterBlock);
        self.scoped(statements);
        self.code.op(Opcode::LeaveBlock);
    }

    /// A block or compound expression: pushes what its RETURN gives, or undefined.
    pub(super) fn with_exit(&mut self, body: impl FnOnce(&mut Self)) {
        let exit = self.exit_here();
        self.exits.push(exit);
        body(self);
        self.exits.pop();
        self.code.op(Opcode::Undefined);
        self.code.place(exit.label);
    }

    pub(super) fn procedure(&mut self, name: &str, formals: &[Name], body: &[Statement]) {
        let name = if name.is_empty() { "PROCEDURE" } else { name };
        let function = Compiler::function(
            self.module,
            self.origin,
            self.hints,
            name,
            kind::PROCEDURE,
            formals.len() as u32,
            |compiler| {
                compiler.code.op(Opcode::EnterBlock);
                for (slot, formal) in (1..).zip(formals) {
                    compiler.code.op1(Opcode::LoadLocal, slot);
                    compiler.named(Opcode::Bind, formal);
                }
                compiler.with_labels(body, |compiler| match body {
                    [only] => compiler.body(only),
                    _ => compiler.statements(body),
                });
                compiler.code.op(Opcode::Undefined);
            },
        );
        self.code.op2(Opcode::Closure, function, 0);
    }

    /// The one statement of a procedure. The bare expression that it is, or that its IF selects, is the result.
    fn body(&mut self, statement: &Statement) {
        match &*statement.action {
            Action::If(condition, then, otherwise) => {
                self.begin(statement);
                self.conditional(condition, then, otherwise.as_ref(), Self::body);
            }
            Action::Expression(expression)
                if !matches!(expression.form, Form::Assign(..) | Form::Block(_) | Form::Compound(_)) =>
            {
                self.begin(statement);
                self.result(expression);
                self.code.op(Opcode::Return);
            }
            _ => self.statement(statement),
        }
    }

    /// Pushes the result of a part call, or undefined.
    pub(super) fn call_part(&mut self, number: &Expression, braces: Option<&[Statement]>, span: Span) {
        let part = constant_number(number).filter(|number| number.fraction() == 0);
        let first_step = |compiler: &mut Compiler<'_>| match part {
            Some(part) => compiler.named(Opcode::LoadGlobal, &protocol::part_global(part.part())),
            None => compiler.code.op(Opcode::Undefined),
        };
        match braces {
            None => first_step(self),
            Some(statements) => {
                let name = part.map_or_else(|| "PART".into(), |part| format!("{part}.00009"));
                let function = Compiler::function(
                    self.module,
                    self.origin,
                    self.hints,
                    &name,
                    kind::BRACES,
                    2,
                    |compiler| {
                        compiler.with_labels(statements, |compiler| {
                            compiler.statements(statements);
                            compiler.at(span);
                            first_step(compiler);
                            compiler.copy(LOW, HIGH + 1);
                            compiler.code.op2(Opcode::Call, 2, kind::STEP.into());
                            compiler.code.op(Opcode::Return);
                        });
                        compiler.code.op(Opcode::Undefined);
                    },
                );
                self.code.op2(Opcode::Closure, function, 0);
            }
        }
        match part {
            Some(part) => {
                self.real(part.0.into());
                self.real(part.part_end().0.into());
            }
            None => {
                self.number(number);
                self.at(span);
                self.code.op(Opcode::Absolute);
                self.round();
                self.real(PER_PART.into());
                self.code.op(Opcode::Multiply);
                // After an overflow, RECOVER may have given anything.
                self.code.op(Opcode::ExpectReal);
                self.duplicate();
                self.real((PER_PART - 1).into());
                self.code.op(Opcode::Add);
            }
        }
        self.at(span);
        self.code.op(Opcode::EnterBlock);
        self.code.op2(Opcode::Call, 2, if braces.is_some() { kind::BRACES } else { kind::STEP }.into());
        self.code.op(Opcode::LeaveBlock);
    }

    /// Pushes the result of a step call, or undefined.
    pub(super) fn call_steps(&mut self, group: &Group, span: Span) {
        let first = group.first.as_ref().and_then(constant_number).filter(|first| first.is_valid());
        let last = group.last.as_ref().map_or(first, constant_number);
        let base = self.code.depth();
        if let Some((first, last)) = first.zip(last).filter(|(first, last)| first <= last) {
            self.named(Opcode::LoadGlobal, &protocol::step_global(first));
            self.real(first.0.into());
            self.real(last.0.into());
        } else {
            self.group(group);
            self.at(span);
            self.code.op(Opcode::Undefined);
            for service in [Service::GroupLow, Service::GroupHigh] {
                self.copy(base, base + 3);
                self.import(service, 3);
            }
        }
        self.at(span);
        self.code.op2(Opcode::Call, 2, kind::STEP.into());
        // Also where there is nothing to slide over: it tells this call from the one that ends a part's braces.
        self.code.op1(Opcode::Slide, self.code.depth() - 1 - base);
    }
}
