//! Shifts, masks and fields of logicals whose length is known (section 25.3).

use coreloom_bytecode::Opcode;
use coreloom_machine::Span;

use super::Emitter;
use super::values::holds;
use crate::builtin::Builtin;
use crate::compiler::tree::*;
use crate::types::Type;
use crate::wording::no_such_bit;

/// Where a field lies in its word.
#[derive(Clone, Copy, Debug)]
pub enum Position {
    /// Its lowest bit, and how many it has.
    Fixed { low: u32, count: u32 },
    /// The slots of its lowest and its highest bit, which are one slot for a single bit.
    Computed { low: u32, high: u32 },
}

impl Emitter<'_> {
    /// Pushes a pattern of `count` ones.
    pub(super) fn ones(&mut self, count: u32) {
        self.number(((1u64 << count) - 1) as f64);
    }

    pub(super) fn bit_function(&mut self, builtin: Builtin, arguments: &[ExprId], word: Type, span: Span) {
        let (depth, width) = (self.code.depth(), word.width().unwrap_or_default());
        let (patterns, numbers) = arguments.split_at(usize::from(builtin.is_on_patterns()));
        patterns.iter().for_each(|&pattern| self.value_as(pattern, word));
        if matches!(builtin, Builtin::LShift | Builtin::RShift | Builtin::Rotate) {
            self.value_as(numbers[0], Type::INDEX);
            self.at(span);
            return match builtin {
                Builtin::LShift => self.code.op1(Opcode::ShiftLeft, width),
                Builtin::RShift => self.code.op1(Opcode::ShiftRight, width),
                _ => self.rotate(depth, width),
            };
        }
        let position = self.position(numbers, width, span);
        if !patterns.is_empty() && self.top() != depth {
            self.load(depth);
        }
        if matches!(builtin, Builtin::Field | Builtin::Bit) {
            self.shift(Opcode::ShiftRight, position, width);
            self.field_ones(position, width);
        } else {
            self.mask(position, width);
        }
        if !patterns.is_empty() {
            self.code.op(Opcode::BitAnd);
        }
        self.slide_to(depth);
    }

    /// Rotates the pattern in slot `depth` by the count above it.
    fn rotate(&mut self, depth: u32, width: u32) {
        // The first remainder may be negative.
        for opcode in [Opcode::Remainder, Opcode::Add, Opcode::Remainder] {
            self.number(width.into());
            self.code.op(opcode);
        }
        self.load(depth);
        self.load(depth + 1);
        self.code.op1(Opcode::ShiftLeft, width);
        self.load(depth);
        self.number(width.into());
        self.load(depth + 1);
        self.code.op(Opcode::Subtract);
        self.code.op1(Opcode::ShiftRight, width);
        self.code.op(Opcode::BitOr);
        self.slide_to(depth);
    }

    /// Evaluates and checks one or two bit numbers, in either order. They may stay on the stack.
    pub(super) fn position(&mut self, numbers: &[ExprId], width: u32, span: Span) -> Position {
        let is_bit = |&number: &f64| holds(Type::LOGICAL, number) && number < width.into();
        let ends =
            [numbers[0], numbers[numbers.len() - 1]].map(|number| self.constant(number).filter(is_bit));
        if let [Some(one), Some(other)] = ends {
            return Position::Fixed { low: one.min(other) as u32, count: (one - other).abs() as u32 + 1 };
        }
        let low = self.code.depth();
        numbers.iter().for_each(|&number| self.value_as(number, Type::INDEX));
        let high = self.top();
        self.at(span);
        if low != high {
            self.put_in_order(low, high);
        }
        let (outside, within) = (self.code.label(), self.code.label());
        self.jump_if(low, Opcode::Less, 0.0, outside);
        self.jump_if(high, Opcode::Less, width.into(), within);
        self.code.place(outside);
        self.fail(&no_such_bit(width));
        self.code.op1(Opcode::Drop, 1);
        self.code.place(within);
        Position::Computed { low, high }
    }

    fn put_in_order(&mut self, low: u32, high: u32) {
        let ordered = self.code.label();
        self.load(low);
        self.load(high);
        self.code.op(Opcode::LessEqual);
        self.code.jump(Opcode::JumpIf, ordered);
        self.load(low);
        self.load(high);
        self.code.op1(Opcode::StoreLocal, low);
        self.code.op1(Opcode::StoreLocal, high);
        self.code.place(ordered);
    }

    /// Shifts the top value by the number of the field's lowest bit.
    fn shift(&mut self, opcode: Opcode, position: Position, width: u32) {
        match position {
            Position::Fixed { low: 0, .. } => return,
            Position::Fixed { low, .. } => self.number(low.into()),
            Position::Computed { low, .. } => self.load(low),
        }
        self.code.op1(opcode, width);
    }

    /// Pushes as many ones as the field has bits.
    fn field_ones(&mut self, position: Position, width: u32) {
        match position {
            Position::Fixed { count, .. } => self.ones(count),
            Position::Computed { low, high } if low == high => self.ones(1),
            Position::Computed { low, high } => {
                self.ones(width);
                self.number((width - 1).into());
                for (slot, opcode) in [(high, Opcode::Subtract), (low, Opcode::Add)] {
                    self.load(slot);
                    self.code.op(opcode);
                }
                self.code.op1(Opcode::ShiftRight, width);
            }
        }
    }

    /// Pushes a word with ones in the field.
    fn mask(&mut self, position: Position, width: u32) {
        if let Position::Fixed { low, count } = position {
            return self.number((((1u64 << count) - 1) << low) as f64);
        }
        self.field_ones(position, width);
        self.shift(Opcode::ShiftLeft, position, width);
    }

    /// `bits word -- word` Puts the low bits of a long logical in a field.
    pub(super) fn insert_field(&mut self, position: Position, word: Type) {
        let (bits, width) = (self.top() - 1, word.width().unwrap_or_default());
        self.mask(position, width);
        self.complement(word);
        self.code.op(Opcode::BitAnd);
        self.load(bits);
        self.field_ones(position, width);
        self.code.op(Opcode::BitAnd);
        self.shift(Opcode::ShiftLeft, position, width);
        self.code.op(Opcode::BitOr);
        self.slide_to(bits);
    }
}
