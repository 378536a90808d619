//! Code that pushes one value.

use coreloom_bytecode::Opcode::{self, *};

use super::{FUNCTIONS, GLOBALS, Generator, IMPORTS, SORTS, Sort};

/// The edges of subscripts, widths, ranges and reals.
#[rustfmt::skip]
const REALS: &[f64] = &[
    1.0, 2.0, 3.0, 0.0, 1.0, 2.0, 4.0, -1.0, 0.5, -0.5, 2.5, -0.0, 7.0, 24.0, 52.0, 63.0, 64.0, -64.0, 255.0, 10001.0,
    16777215.0, 16777216.0, 2147483647.0, 2147483647.5, -2147483648.0, -2147483648.5, 4294967296.0, 34359738367.0,
    281474976710655.0, 281474976710656.0, 4503599627370495.0, 4503599627370496.0, 9007199254740992.0,
    -9007199254740992.0, 9.3e18, -9.3e18, 0.49999999999999994, 1e75, 1e-78, f64::MAX, f64::MIN, 5e-324,
];

const TEXTS: &[&str] =
    &["ab", "", "1", "G0", "é≠x", "a string too long to be kept in a small object", "1.1: TYPE 1"];

const RELATIONS: [Opcode; 6] = [Less, LessEqual, Greater, GreaterEqual, Equal, NotEqual];

impl Generator<'_> {
    /// A value that needs no variable.
    pub(super) fn fresh(&mut self, sort: Sort) {
        match sort {
            Sort::Number => self.code.op1(Whole, 2),
            Sort::Boolean => self.code.op(True),
            Sort::Text => self.code.push(self.module.text(b"some text")),
            Sort::Vector | Sort::Matrix if self.language == 0 => {
                self.import(if sort == Sort::Vector { "vector" } else { "matrix" }, 0);
            }
            Sort::Reference | Sort::Holder => {
                self.fresh(if sort == Sort::Holder { Sort::Vector } else { Sort::Number });
                self.code.op(NewCell);
            }
            Sort::Closure => self.code.op2(Closure, 1, 0),
            Sort::Scope => self.code.op(NewScope),
            _ => self.code.op(Undefined),
        }
    }

    pub(super) fn operands(&mut self, sorts: &[Sort]) {
        sorts.iter().for_each(|&sort| self.expression(sort));
    }

    /// An instruction behind operands of these sorts.
    pub(super) fn apply(&mut self, sorts: &[Sort], opcode: Opcode, operand: u32) {
        self.operands(sorts);
        self.code.op1(opcode, operand);
    }

    pub(super) fn expression(&mut self, sort: Sort) {
        let form = self.choices.below(32);
        let sort = if form == 31 || sort == Sort::Any { self.choices.pick(&SORTS) } else { sort };
        self.nested(
            |this| match form {
                0..5 => this.literal(sort),
                5..17 | 31 => this.variable(sort),
                17..20 => this.indirect(sort),
                _ => this.operation(sort),
            },
            |this| this.fresh(sort),
        );
    }

    fn literal(&mut self, sort: Sort) {
        match sort {
            Sort::Number => self.code.push(self.module.real(self.choices.pick(REALS))),
            Sort::Boolean => self.code.op(self.choices.pick(&[True, False])),
            Sort::Text => self.code.push(self.module.text(self.choices.pick(TEXTS).as_bytes())),
            _ => self.variable(sort),
        }
    }

    pub(super) fn local(&mut self, sort: Sort) -> Option<u32> {
        let slots: Vec<u32> =
            self.locals.iter().filter(|local| local.1 == sort).map(|local| local.0).collect();
        (!slots.is_empty()).then(|| self.choices.pick(&slots))
    }

    pub(super) fn global(&mut self, sort: Sort) -> u32 {
        sort as u32 + self.choices.below(2) * (GLOBALS / 2)
    }

    fn variable(&mut self, sort: Sort) {
        match (self.choices.below(4), self.local(sort), self.global(sort)) {
            (2, ..) if FUNCTIONS[self.function].1 > 0 => self.code.op1(LoadCaptured, 0),
            (0..3, Some(slot), _) => self.code.op1(LoadLocal, slot),
            (.., global) => self.code.op1(LoadGlobal, global),
        }
    }

    /// An array and its subscripts, of which it gives the number.
    pub(super) fn element(&mut self) -> u32 {
        let rank = 1 + self.choices.below(2);
        self.expression(if rank == 1 { Sort::Vector } else { Sort::Matrix });
        (0..rank).for_each(|_| self.expression(Sort::Number));
        rank
    }

    /// The operands with which `fetch` and `assign` begin. Gives the number of subscripts.
    pub(super) fn path(&mut self) -> u32 {
        let rank = self.choices.below(3);
        let sort = [Sort::Number, Sort::Vector, Sort::Matrix][rank as usize];
        match (self.choices.below(4), self.global(sort)) {
            (0, global) => self.code.op1(RefGlobal, global),
            (1, _) => self.code.op1(RefBinding, sort as u32),
            (2, _) => self.expression(if rank == 0 { Sort::Reference } else { Sort::Holder }),
            _ => self.expression(sort),
        }
        (0..rank).for_each(|_| self.expression(Sort::Number));
        rank
    }

    /// The forms that can give a value of any sort.
    fn indirect(&mut self, sort: Sort) {
        match self.choices.below(8) {
            0 => self.apply(&[sort], ExpectDefined, 0),
            1 => self.apply(&[Sort::Any, sort], Slide, 1),
            2 => self.apply(&[sort, Sort::Any], Drop, 1),
            3 => {
                self.apply(&[sort, sort], Swap, 0);
                self.code.op1(Drop, 1);
            }
            4 => self.conditional(|this| this.expression(sort)),
            5 => {
                self.expression(sort);
                self.statement();
            }
            _ => self.library_call(),
        }
    }

    pub(super) fn library_call(&mut self) {
        let (name, count) = (self.choices.pick(&IMPORTS[self.language]), self.choices.below(7));
        (0..count).for_each(|_| self.expression(Sort::Any));
        self.import(name, count);
    }

    fn operation(&mut self, sort: Sort) {
        use Sort::{Any, Boolean, Number, Text};
        let (sorts, opcodes): (&[Sort], &[Opcode]) = match (sort, self.choices.below(8)) {
            (Number, 0..3) => (&[Number; 2], &[Add, Subtract, Multiply, Add, Divide, Remainder, Power]),
            (Number, 3) => (&[Number; 2], &[BitAnd, BitOr, BitXor, ShiftLeft, ShiftRight]),
            (Number, 4) => {
                (&[Number], &[Narrow, Narrow, Negate, Absolute, SquareRoot, Truncate, Floor, ExpectReal])
            }
            (Number, _) => return self.access(),
            (Boolean, 0..4) => (&[Number; 2], &RELATIONS),
            (Boolean, 4) => (&[Boolean; 2], &[And, Or, Xor]),
            (Boolean, 5) => (&[Boolean], &[Not]),
            (Boolean, 6) => (&[Any], &[Truth, Defined]),
            (Boolean, _) => (&[Text; 2], &[TextEqual]),
            (Text, 0..4) => (&[Text; 2], &[Concatenate]),
            (Text, _) => (&[Number, Text], &[Character, Initials, Finals]),
            (Sort::Vector | Sort::Matrix, 0..6) => (&[Sort::Holder], &[LoadRef]),
            (Sort::Vector | Sort::Matrix, _) => (&[sort], &[CopyArray]),
            (Sort::Holder, 0..4) => (&[Sort::Vector], &[NewCell]),
            (Sort::Holder, _) => (&[Sort::Matrix], &[NewCell]),
            (Sort::Reference, _) => return self.reference(),
            (Sort::Closure, form) => return self.closure(1 + form % 2),
            (Sort::Scope | Any, _) => (&[Sort::Scope], &[MakeLabel]),
        };
        let opcode = self.choices.pick(opcodes);
        let operand = match opcode {
            ShiftLeft | ShiftRight => self.choices.pick(&[24, 48, 52, 1, 0]),
            Narrow | MakeLabel => self.choices.below(4),
            _ => 0,
        };
        self.apply(sorts, opcode, operand);
    }

    /// A number out of something else.
    fn access(&mut self) {
        let (opcode, a, b) = match self.choices.below(9) {
            0 | 1 => (LoadElement, self.element(), 0),
            2 | 3 => (Fetch, self.path(), self.choices.below(6)),
            4 => return self.apply(&[Sort::Reference], LoadRef, 0),
            5 => return self.apply(&[Sort::Text], TextLength, 0),
            6 => {
                self.operands(&[Sort::Closure, Sort::Number]);
                (self.choices.pick(&[Call, CallOn]), 1, u32::from(self.choices.one_in(4)))
            }
            7 => {
                let name = self.choices.pick(&IMPORTS[self.language]);
                self.expression(Sort::Number);
                return self.import(name, 1);
            }
            _ => {
                self.closure(3);
                self.operands(&[Sort::Number; 2]);
                (Call, 2, 0)
            }
        };
        self.code.op2(opcode, a, b);
    }

    fn closure(&mut self, function: u32) {
        let captures = FUNCTIONS[function as usize].1;
        (0..captures).for_each(|_| self.expression(Sort::Any));
        self.code.op2(Closure, function, captures);
    }

    fn reference(&mut self) {
        let sort = self.choices.pick(&[Sort::Number, Sort::Number, Sort::Vector, Sort::Reference]);
        let (opcode, operand) = match self.choices.below(4) {
            0 => return self.apply(&[sort], NewCell, 0),
            1 => (RefGlobal, self.global(sort)),
            2 => (RefBinding, sort as u32),
            _ => (RefElement, self.element()),
        };
        self.code.op1(opcode, operand);
    }
}
