//! Calls, returns and jumps (§3.2), and the ways into the body.

use std::collections::HashMap;

use coreloom_bytecode::{Label, Opcode};

use super::Compiler;
use crate::names::Declaration;
use crate::protocol::{MAX_LEVEL, RETURNS, Service, argument_name, slot};
use crate::syntax::ast::Operand;

/// Up to so many are found quicker by comparisons than by a switch, whose outcome the processor cannot guess.
const FEW_FUNCTIONS: usize = 4;

/// The fewest and the most arguments that calls pass: to each label that they name, and to one that a dummy holds.
pub(super) type Widths = HashMap<Option<u32>, (usize, usize)>;

fn widest((least, most): (usize, usize), other: (usize, usize)) -> (usize, usize) {
    (least.min(other.0), most.max(other.1))
}

/// Where the prologue jumps to.
pub(super) struct Beginnings {
    /// For each label.
    calls: Vec<Label>,
    /// For a caller that is in failure.
    failed: Label,
    /// Where `failed` comes back to.
    kept: Label,
}

impl Compiler<'_> {
    /// Keeps the caller's predicacy and goes to where a call of each label begins. At level 0 it is given
    /// the number of a place less their count, which is no call's, and goes to that place.
    pub(super) fn prologue(&mut self) -> Beginnings {
        let (kept, failed) = (self.code.label(), self.code.label());
        let [overflow, undefined, no_function] =
            [Service::StackOverflow, Service::CompileError, Service::NotAFunction]
                .map(|error| self.refusal(error));
        let calls: Vec<Label> = (self.names.labels.iter())
            .map(|label| match label.declaration {
                _ if !label.is_defined => undefined,
                Some(_) => self.code.label(),
                None => no_function,
            })
            .collect();
        self.code.op(Opcode::True);
        self.code.jump_on(false, failed);
        self.code.place(kept);
        self.compare_slot(slot::LEVEL, Opcode::Greater, MAX_LEVEL);
        self.code.jump(Opcode::JumpIf, overflow);
        let functions = (0..).zip(&calls).filter(|(_, call)| ![undefined, no_function].contains(call));
        if functions.clone().count() <= FEW_FUNCTIONS {
            for (number, &call) in functions {
                self.compare_slot(slot::LABEL, Opcode::Equal, number);
                self.code.jump(Opcode::JumpIf, call);
            }
        }
        self.code.op1(Opcode::LoadLocal, slot::LABEL);
        self.code.switch(&calls);
        self.code.op(Opcode::EnterBlock);
        self.code.op1(Opcode::LoadLocal, slot::LABEL);
        self.code.op1(Opcode::Whole, self.places.len() as u32);
        self.code.op(Opcode::Add);
        self.code.place(self.dispatch);
        self.code.switch(&self.places);
        Beginnings { calls, failed, kept }
    }

    /// The code that no statement has: a call in failure, labels of no statement, and how each function begins.
    pub(super) fn epilogue(&mut self, Beginnings { calls, failed, kept }: Beginnings) {
        self.code.place(failed);
        self.code.op(Opcode::False);
        self.code.op1(Opcode::StoreLocal, slot::PREDICACY);
        self.code.op(Opcode::True);
        self.code.op(Opcode::SetPredicacy);
        self.code.jump(Opcode::Jump, kept);
        for number in 0..RETURNS.len() {
            self.code.place(self.places[number]);
            self.leave_function(number);
        }
        for (number, label) in self.names.labels.iter().enumerate() {
            if !label.is_defined {
                self.code.place(self.places[number]);
                self.leave_by(Service::CompileError);
            } else if let Some(declaration) = &label.declaration {
                self.code.place(calls[number]);
                self.begin_function(number as u32, declaration);
            }
        }
    }

    fn compare_slot(&mut self, slot: u32, relation: Opcode, bound: u32) {
        self.code.op1(Opcode::LoadLocal, slot);
        self.code.op1(Opcode::Whole, bound);
        self.code.op(relation);
    }

    fn begin_function(&mut self, number: u32, Declaration { dummy, locals }: &Declaration) {
        self.code.op(Opcode::EnterBlock);
        self.code.op1(Opcode::LoadLocal, slot::COUNT);
        self.bind(&argument_name(dummy, 0));
        for local in locals {
            self.code.op(Opcode::Undefined);
            self.bind(self.names.spelling(local));
        }
        let place = self.places[number as usize];
        let widths = [Some(number), None].into_iter().filter_map(|callee| self.widths.get(&callee).copied());
        let (least, most) = widths.reduce(widest).unwrap_or_default();
        for index in 0..most {
            if index >= least {
                self.compare_slot(slot::COUNT, Opcode::LessEqual, index as u32);
                self.code.jump(Opcode::JumpIf, place);
            }
            self.code.op1(Opcode::LoadGlobal, self.carriers[index]);
            self.bind(&argument_name(dummy, index + 1));
        }
        self.code.jump(Opcode::Jump, place);
    }

    fn bind(&mut self, name: &str) {
        self.code.op1(Opcode::Bind, self.module.shared_global(name));
    }

    /// Returns by the label of this number.
    fn leave_function(&mut self, number: usize) {
        if number == 0 {
            self.code.op1(Opcode::LoadLocal, slot::PREDICACY);
            self.code.op(Opcode::SetPredicacy);
        }
        self.code.op(Opcode::Undefined);
        match number {
            0 => self.code.op(Opcode::Return),
            _ => self.code.op1(Opcode::ReturnWith, (number == 1).into()),
        }
    }

    /// The number of a label that is named outright.
    fn named(&self, label: &Operand) -> Option<u32> {
        if let Operand::Label(name) = label { self.names.label_number(name) } else { None }
    }

    /// Does something always, or only if predicacy is as given.
    fn when(&mut self, predicacy: Option<bool>, emit: impl FnOnce(&mut Self)) {
        let skip = self.code.label();
        if let Some(success) = predicacy {
            self.code.jump_on(!success, skip);
        }
        emit(self);
        self.code.place(skip);
    }

    pub(super) fn jump(&mut self, label: &Operand, predicacy: Option<bool>) {
        match self.named(label).map(|number| number as usize) {
            None => self.when(predicacy, |compiler| {
                compiler.operand(label);
                compiler.import(Service::Destination, 1);
                compiler.code.jump(Opcode::Jump, compiler.dispatch);
                compiler.code.set_depth(compiler.code.depth() - 1);
            }),
            Some(number) if number < RETURNS.len() => self.when(predicacy, |compiler| {
                compiler.compare_slot(slot::LEVEL, Opcode::Greater, 0);
                compiler.require(Service::ReturnFromLevel0);
                compiler.leave_function(number);
            }),
            Some(number) if !self.names.labels[number].is_defined => {
                self.when(predicacy, |compiler| compiler.leave_by(Service::CompileError));
            }
            Some(number) => match predicacy {
                Some(success) => self.code.jump_on(success, self.places[number]),
                None => self.code.jump(Opcode::Jump, self.places[number]),
            },
        }
    }

    /// Takes what a send gives, and goes to TIME's label if that is a label's number.
    pub(super) fn jump_if_late(&mut self) {
        self.code.op1(Opcode::LoadLocal, self.code.depth() - 1);
        self.code.op1(Opcode::Whole, 0);
        self.code.op(Opcode::GreaterEqual);
        self.code.jump(Opcode::JumpIf, self.dispatch);
        self.code.op1(Opcode::Drop, 1);
    }

    pub(super) fn call(&mut self, label: &Operand, arguments: &[Operand], predicacy: Option<bool>) {
        // Only operands that cannot fail may be computed for a call that is not made.
        let (guard, call) = match predicacy {
            Some(success) if arguments.is_empty() && self.named(label).is_some() => {
                (None, (Opcode::CallOn, success.into()))
            }
            _ => (predicacy, (Opcode::Call, 0)),
        };
        self.when(guard, |compiler| {
            // The engine makes a quicker call if no store comes between it and its callee.
            let (before, after) =
                if compiler.named(label).is_some() { (arguments, &[][..]) } else { (&[][..], arguments) };
            compiler.pass(before);
            compiler.code.op2(Opcode::Closure, compiler.body, 0);
            compiler.callee(label, arguments.len());
            compiler.pass(after);
            compiler.code.op1(Opcode::Whole, arguments.len() as u32);
            compiler.code.op1(Opcode::LoadLocal, slot::LEVEL);
            compiler.code.op1(Opcode::Whole, 1);
            compiler.code.op(Opcode::Add);
            compiler.code.op2(call.0, 3, call.1);
            compiler.code.op1(Opcode::Drop, 1);
        });
    }

    fn callee(&mut self, label: &Operand, count: usize) {
        if let Some(number) = self.named(label) {
            self.code.op1(Opcode::Whole, number);
        } else {
            self.operand(label);
            self.import(Service::Number, 1);
        }
        let width = self.widths.entry(self.named(label)).or_insert((count, count));
        *width = widest(*width, (count, count));
    }

    /// No operand makes a call, so the carriers keep their values until they are bound.
    fn pass(&mut self, arguments: &[Operand]) {
        for (index, argument) in arguments.iter().enumerate() {
            if index == self.carriers.len() {
                self.carriers.push(self.module.private_global(&format!("argument {}", index + 1)));
            }
            self.operand(argument);
            self.code.op1(Opcode::StoreGlobal, self.carriers[index]);
        }
    }
}
