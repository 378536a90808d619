//! Code that leaves the stack and the dynamic blocks as it found them.

use coreloom_bytecode::Opcode::*;
use coreloom_bytecode::{Label, RegionKind};
use coreloom_machine::Span;

use super::{FUNCTIONS, Generator, SORTS, Sort};

impl Generator<'_> {
    pub(super) fn statements(&mut self) {
        (0..self.choices.below(4)).for_each(|_| self.statement());
    }

    pub(super) fn statement(&mut self) {
        self.code.statement(self.code.pc() + 1, Span::default());
        self.nested(|this| if this.choices.one_in(3) { this.control() } else { this.effect() }, |_| {});
    }

    /// A statement in a region, so that the run goes on after an error or a `go_to`.
    pub(super) fn guarded_statement(&mut self) {
        let (start, depth, blocks) = (self.code.pc(), self.code.depth(), self.code.blocks());
        let (target, end) = (self.code.label(), self.code.label());
        self.statement();
        self.code.jump(Jump, end);
        self.code.region(RegionKind::Handler, start, target, depth, blocks);
        if let Some(scope) = self.local(Sort::Scope) {
            self.code.region(RegionKind::Landing { scope }, start, target, depth, blocks);
        }
        self.code.place(target);
        self.code.op1(StoreGlobal, Sort::Any as u32);
        self.code.place(end);
    }

    fn sort(&mut self) -> Sort {
        if self.choices.one_in(3) { self.choices.pick(&SORTS) } else { Sort::Number }
    }

    fn effect(&mut self) {
        let sort = self.sort();
        match (self.choices.below(12), self.local(sort), self.global(sort)) {
            (0..3, Some(slot), _) => self.apply(&[sort], StoreLocal, slot),
            (0..4, _, global) => self.apply(&[sort], StoreGlobal, global),
            (4, ..) => self.apply(&[sort], Bind, sort as u32),
            (5, ..) => self.apply(&[sort, Sort::Reference], StoreRef, 0),
            (6 | 7, ..) => {
                self.expression(sort);
                let rank = self.element();
                self.code.op1(StoreElement, rank);
            }
            (8, ..) => {
                let rank = self.path();
                self.apply(&[sort], Assign, rank);
            }
            (9, ..) => self.apply(&[Sort::Boolean], SetPredicacy, 0),
            (.., global) => {
                self.library_call();
                self.code.op1(StoreGlobal, if sort == Sort::Number { Sort::Any as u32 } else { global });
            }
        }
    }

    fn control(&mut self) {
        match self.choices.below(10) {
            0 | 1 => self.conditional(Self::statements),
            2 => {
                self.operands(&[Sort::Number; 3]);
                self.counted_loop(Self::statements);
            }
            3 => self.stepped_loop(),
            4 => self.switch(),
            5 => {
                self.code.op(self.choices.pick(&[EnterBlock, EnterBlock, EnterBlock, EnterSealedBlock]));
                self.statements();
                self.code.op(LeaveBlock);
            }
            6 | 7 => {
                let sort = self.sort();
                self.expression(sort);
                self.with_variable(sort, Self::statements);
                self.code.op1(Drop, 1);
            }
            8 => self.guarded_statement(),
            _ => {
                let past = self.code.label();
                self.branch(past);
                self.leave();
                self.code.place(past);
            }
        }
    }

    fn with_variable(&mut self, sort: Sort, part: impl FnOnce(&mut Self)) {
        self.declare(sort);
        part(self);
        self.locals.pop();
    }

    fn branch(&mut self, target: Label) {
        if self.choices.one_in(8) {
            return self.code.jump_on(self.choices.one_in(2), target);
        }
        self.expression(Sort::Boolean);
        self.code.jump(self.choices.pick(&[JumpUnless, JumpIf]), target);
    }

    pub(super) fn conditional(&mut self, arm: impl Fn(&mut Self)) {
        let (otherwise, end) = (self.code.label(), self.code.label());
        self.branch(otherwise);
        arm(self);
        self.code.jump(Jump, end);
        self.code.place(otherwise);
        arm(self);
        self.code.place(end);
    }

    /// The first value, the step and the limit are on the stack.
    pub(super) fn counted_loop(&mut self, body: impl FnOnce(&mut Self)) {
        let (top, end) = (self.code.label(), self.code.label());
        self.code.jump(CountStart, end);
        self.code.place(top);
        self.with_variable(Sort::Number, body);
        if self.choices.one_in(16) {
            let slot = self.code.depth() - 1 - self.choices.below(5);
            if self.choices.one_in(2) {
                self.code.op1(LoadLocal, slot);
                self.code.op1(StoreGlobal, Sort::Number as u32);
            } else {
                self.apply(&[Sort::Number], StoreLocal, slot);
            }
        }
        self.code.jump(CountNext, top);
        self.code.place(end);
        self.code.op1(Drop, 5);
    }

    /// A loop that ends by stepping a variable and testing it. Mostly it has the one form that the fast
    /// form fuses: the step and the limit are in slots, and it goes on while the variable is no greater.
    fn stepped_loop(&mut self) {
        let (top, limit) = (self.code.label(), self.code.depth());
        self.operands(&[Sort::Number; 3]);
        let local = (LoadLocal, StoreLocal, limit + 2);
        let (load, store, place) =
            self.choices.pick(&[local, (LoadGlobal, StoreGlobal, Sort::Number as u32)]);
        self.code.place(top);
        self.with_variable(Sort::Number, Self::statements);
        self.code.op1(load, place);
        self.code.op1(LoadLocal, limit + 1);
        self.code.op(self.choices.pick(&[Add, Add, Add, Subtract]));
        self.code.op1(store, place);
        self.code.op1(load, place);
        self.code.op1(LoadLocal, limit);
        let (relation, jump) =
            self.choices.pick(&[(LessEqual, JumpIf), (Greater, JumpUnless), (Less, JumpIf)]);
        self.code.op(relation);
        self.code.jump(jump, top);
        self.code.op1(Drop, 3);
    }

    /// Each case falls through to the next.
    fn switch(&mut self) {
        let cases: Vec<Label> = (0..self.choices.below(5)).map(|_| self.code.label()).collect();
        self.expression(Sort::Number);
        self.code.switch(&cases);
        for case in cases {
            self.statement();
            self.code.place(case);
        }
    }

    /// One of the ways out of a function.
    pub(super) fn leave(&mut self) {
        match self.choices.below(8) {
            0..4 => self.apply(&[Sort::Number], Return, 0),
            4 => self.apply(&[Sort::Any], ReturnWith, self.code.pc() % 2),
            5 if FUNCTIONS[self.function].0 > 0 => self.apply(&[Sort::Closure], Chain, 0),
            6 => self.apply(&[Sort::Any], Raise, 0),
            _ => {
                self.apply(&[Sort::Scope], MakeLabel, 1);
                self.code.op(GoTo);
            }
        }
    }
}
