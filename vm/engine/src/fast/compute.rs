//! Choosing the operations that compute a tree.
//!
//! Only the last operation of a tree writes outside the accumulator and the
//! scratch slots, so any of them can bail to the tree's start.

use coreloom_bytecode::{Instruction, Opcode};

use super::elements::{LoadMatrix, LoadVector};
use super::lower::Lowering;
use super::numbers::{Arithmetic, Bits, Formula, LowBits, Quotient, Remainder};
use super::operations::check::{FINITE, LATE, NARROW as NARROWED, WINDOW};
use super::operations::code::*;
use super::operations::place::{
    ACCUMULATOR, CAPTURED, CELL, CONSTANT, FETCHED, FOLLOWED, GLOBAL, GLOBAL_OFFSET, OFFSET, PLAIN_SLOT, SLOT,
};
use super::operations::{Binary, Follow, Move, RefBinding, Unary};
use super::registers::handler_of;
use super::tree::{Node, NodeId};
use super::variants::{emit, variant};
use crate::arithmetic::{Window, natural};

/// A place and the field that goes with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Operand {
    pub place: u8,
    pub field: u32,
}

impl Operand {
    pub const ACCUMULATOR: Self = Self { place: ACCUMULATOR, field: 0 };

    pub fn slot(field: u32) -> Self {
        Self { place: SLOT, field }
    }
}

/// What the user of a value will notice by itself, and so need not be checked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Demand {
    /// Nothing: the value must be just as the exact form has it.
    Any,
    /// It bails on all that is not plain data.
    Plain,
    /// It bails on all that is not a real, but would take an infinity.
    Real,
    /// It bails, or gives a result that is not finite, on all that is not a finite real.
    Finite,
    /// It bails on all that is not a whole number below 2↑52, and such numbers are in the module's window.
    Whole,
}

use Demand::{Any, Finite, Plain, Real, Whole};

impl Lowering<'_> {
    /// Emits the operations of a tree. Slots from `scratch` up are free.
    pub fn compute(&mut self, node: NodeId, demand: Demand, into: Operand, scratch: u32) {
        let (node, demand) = self.without_needless_test(node, demand);
        let (instruction, [left, right, third]) = match self.forest.get(node) {
            Node::Apply(instruction, operands) => (instruction, operands),
            Node::Binding(cell) => {
                return self.emit(
                    variant!(RefBinding, into.place => [SLOT, GLOBAL, ACCUMULATOR]),
                    [cell, 0, 0, into.field],
                    0,
                );
            }
            Node::Follow(start) => {
                return emit!(self, scratch, Follow () (start: Any => [SLOT, GLOBAL, ACCUMULATOR]) (into.place => [SLOT, ACCUMULATOR]), [0, 0, 0, into.field]);
            }
            _ => return self.copy(node, into, scratch),
        };
        let code = instruction.opcode as u8;
        let window = self.linked.window;
        let setting =
            if instruction.opcode.operands().is_empty() { window.to_field() } else { instruction.a };
        let fields = [0, 0, setting, into.field];
        if self.compute_number(instruction, [left, right], demand, into, scratch) {
            return;
        }
        if into.place == GLOBAL && !matches!(code, FETCH | EXPECT_DEFINED) {
            self.compute(node, demand, Operand::ACCUMULATOR, scratch);
            return self.emit(handler_of::<Move<ACCUMULATOR, GLOBAL>>(), [0, 0, 0, into.field], 0);
        }
        match (instruction.opcode, instruction.pops()) {
            (Opcode::LoadElement, 2) => emit!(self, scratch, LoadVector () (
                left: Any => [SLOT, GLOBAL, CELL, CAPTURED, FOLLOWED],
                right: self.subscript() => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT, OFFSET, GLOBAL_OFFSET]
            ) (into.place => [SLOT, ACCUMULATOR, PLAIN_SLOT]), fields),
            (Opcode::LoadElement, _) => emit!(self, scratch, LoadMatrix () (
                left: Any => [SLOT, GLOBAL, CELL, FOLLOWED],
                right: self.subscript() => [SLOT, GLOBAL, ACCUMULATOR, OFFSET, GLOBAL_OFFSET],
                third: self.subscript() => [SLOT, GLOBAL, ACCUMULATOR, OFFSET, GLOBAL_OFFSET]
            ) (into.place => [SLOT, ACCUMULATOR, PLAIN_SLOT]), fields),
            (Opcode::Fetch, _)
                if into.place == SLOT
                    && let Node::Apply(Instruction { opcode: Opcode::LoadElement, .. }, _) =
                        self.forest.get(left) =>
            {
                self.compute(left, Plain, Operand { place: PLAIN_SLOT, ..into }, scratch)
            }
            (Opcode::Fetch | Opcode::ExpectDefined, _) => {
                emit!(self, scratch, Unary (code => [FETCH, EXPECT_DEFINED]) (
                left: demand_of(code) => [SLOT, GLOBAL, ACCUMULATOR]
            ) (into.place => [SLOT, GLOBAL, ACCUMULATOR]), fields)
            }
            (Opcode::Import, _) => {
                let formula = self.linked.formulas[instruction.a as usize].unwrap_or(u32::MAX);
                emit!(self, scratch, Formula () (left: Real => [SLOT, ACCUMULATOR]) (into.place => [SLOT, ACCUMULATOR]), [0, formula, window.to_field(), into.field])
            }
            (_, 1) => emit!(self, scratch, Unary (code => [
                NEGATE, ABSOLUTE, SQUARE_ROOT, TRUNCATE, FLOOR, EXPECT_REAL, NARROW, NOT, TEXT_LENGTH, LOAD_REF, NEW_CELL,
                TRUTH, DEFINED
            ]) (
                left: demand_of(code) => [SLOT, GLOBAL, ACCUMULATOR, CAPTURED]
            ) (into.place => [SLOT, ACCUMULATOR]), fields),
            _ => emit!(self, scratch, Binary (code => [
                POWER, BIT_AND, BIT_OR, BIT_XOR, SHIFT_LEFT, SHIFT_RIGHT, EQUAL, NOT_EQUAL, LESS, LESS_EQUAL,
                GREATER, GREATER_EQUAL, AND, OR, XOR, CONCATENATE, TEXT_EQUAL, CHARACTER, INITIALS, FINALS, REF_ELEMENT
            ]) (
                left: demand_of(code) => [SLOT, GLOBAL, ACCUMULATOR],
                right: demand_of(code) => [SLOT, ACCUMULATOR, CONSTANT]
            ) (into.place => [SLOT, ACCUMULATOR]), fields),
        }
    }

    /// Emits an instruction that has an operation in `numbers`, and says whether it is one.
    fn compute_number(
        &mut self,
        instruction: Instruction,
        [left, right]: [NodeId; 2],
        demand: Demand,
        into: Operand,
        scratch: u32,
    ) -> bool {
        let (code, window) = (instruction.opcode as u8, self.linked.window);
        let constant = |node| {
            if let Node::Constant(value) = self.forest.get(node) { natural(value.number()) } else { None }
        };
        match code {
            ADD..=DIVIDE => {
                let check = match demand {
                    // A product or quotient could underflow to 0, which is whole.
                    Whole if code <= SUBTRACT => LATE,
                    _ if window != Window::FINITE => WINDOW,
                    Finite | Whole => LATE,
                    Any | Plain | Real => FINITE,
                };
                self.arithmetic([code, check], [left, right], [window.to_field(), scratch], into);
            }
            NARROW
                if window == Window::FINITE
                    && let Node::Apply(Instruction { opcode, .. }, [left, right, _]) =
                        self.forest.get(left)
                    && (ADD..=DIVIDE).contains(&(opcode as u8)) =>
            {
                self.arithmetic([opcode as u8, NARROWED], [left, right], [instruction.a, scratch], into);
            }
            TRUNCATE
                if window.holds(1.0)
                    && let Node::Apply(Instruction { opcode: Opcode::Divide, .. }, [left, right, _]) =
                        self.forest.get(left) =>
            {
                emit!(self, scratch, Quotient () (
                    left: Finite => [SLOT, GLOBAL, ACCUMULATOR],
                    right: Real => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT]
                ) (into.place => [SLOT, GLOBAL, ACCUMULATOR]), [0, 0, window.to_field(), into.field]);
            }
            REMAINDER if let Some(number) = constant(right).filter(|number| number.is_power_of_two()) => {
                let ([word], _) = self.operands([(left, Finite, &[SLOT, GLOBAL, ACCUMULATOR][..])], scratch);
                let handler = variant!(
                    LowBits,
                    word.place => [SLOT, GLOBAL, ACCUMULATOR],
                    into.place => [SLOT, GLOBAL, ACCUMULATOR]
                );
                self.emit(handler, [word.field, 0, window.to_field(), into.field], number - 1);
            }
            REMAINDER => emit!(self, scratch, Remainder () (
                left: Finite => [SLOT, GLOBAL, ACCUMULATOR],
                right: Real => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT]
            ) (into.place => [SLOT, GLOBAL, ACCUMULATOR]), [0, 0, window.to_field(), into.field]),
            BIT_AND..=SHIFT_RIGHT if let Some(number) = constant(right) => {
                let (places, mask) = if code >= SHIFT_LEFT {
                    (number.min(63) as u32, (1 << instruction.a) - 1)
                } else {
                    (0, number)
                };
                let ([word], _) = self.operands([(left, Finite, &[SLOT, GLOBAL, ACCUMULATOR][..])], scratch);
                let handler = variant!(
                    Bits,
                    code => [BIT_AND, BIT_OR, BIT_XOR, SHIFT_LEFT, SHIFT_RIGHT],
                    word.place => [SLOT, GLOBAL, ACCUMULATOR],
                    into.place => [SLOT, GLOBAL, ACCUMULATOR]
                );
                self.emit(handler, [word.field, places, 0, into.field], mask);
            }
            _ => return false,
        }
        true
    }

    fn arithmetic(
        &mut self,
        [code, check]: [u8; 2],
        [left, right]: [NodeId; 2],
        [setting, scratch]: [u32; 2],
        into: Operand,
    ) {
        // An infinite divisor would give 0.
        let right_demand = if code == DIVIDE { Real } else { Finite };
        emit!(self, scratch, Arithmetic (code => [ADD, SUBTRACT, MULTIPLY, DIVIDE], check => [LATE, FINITE, WINDOW, NARROWED]) (
            left: Finite => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT],
            right: right_demand => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT]
        ) (into.place => [SLOT, GLOBAL, ACCUMULATOR]), [0, 0, setting, into.field]);
    }

    /// Drops a test that its user or its operand makes needless.
    fn without_needless_test(&self, node: NodeId, demand: Demand) -> (NodeId, Demand) {
        let Node::Apply(Instruction { opcode, .. }, [operand, ..]) = self.forest.get(node) else {
            return (node, demand);
        };
        let (gives_real, gives_plain) = match self.forest.get(operand) {
            Node::Apply(inner, _) => {
                ((ADD..=SHIFT_RIGHT).contains(&(inner.opcode as u8)), inner.opcode == Opcode::Fetch)
            }
            Node::Constant(value) => (value.as_real().is_some(), value.is_plain()),
            _ => (false, false),
        };
        let is_needless = match opcode {
            Opcode::ExpectReal => gives_real || matches!(demand, Real | Finite | Whole),
            Opcode::Fetch | Opcode::ExpectDefined => gives_real || gives_plain || demand != Any,
            _ => false,
        };
        if is_needless { self.without_needless_test(operand, demand) } else { (node, demand) }
    }

    fn copy(&mut self, leaf: NodeId, into: Operand, scratch: u32) {
        match (self.forest.get(leaf), into.place) {
            (Node::Slot(from), SLOT) => return self.emit_move(from, into.field),
            (Node::Constant(value), SLOT) => return self.emit_constant(value, into.field),
            _ => {}
        }
        emit!(self, scratch, Move () (
            leaf: Any => [SLOT, GLOBAL, CONSTANT, CAPTURED]
        ) (into.place => [SLOT, GLOBAL, ACCUMULATOR]), [0, 0, 0, into.field]);
    }

    /// Brings each tree to one of the places that its operation takes it from, and
    /// gives the operation's constant. The last to be computed may stay in the accumulator.
    pub fn operands<const COUNT: usize>(
        &mut self,
        wanted: [(NodeId, Demand, &[u8]); COUNT],
        mut scratch: u32,
    ) -> ([Operand; COUNT], u64) {
        let mut constant = None;
        let direct = wanted.map(|(node, demand, places)| {
            let (operand, own) =
                self.direct(node, demand).filter(|(operand, _)| places.contains(&operand.place))?;
            match own {
                Some(bits) if *constant.get_or_insert(bits) != bits => None,
                _ => Some(operand),
            }
        });
        let last =
            (0..COUNT).rfind(|&index| direct[index].is_none() && wanted[index].2.contains(&ACCUMULATOR));
        let mut operands = [Operand::ACCUMULATOR; COUNT];
        for index in (0..COUNT).filter(|&index| Some(index) != last) {
            operands[index] = direct[index].unwrap_or_else(|| {
                scratch += 1;
                self.compute(wanted[index].0, wanted[index].1, Operand::slot(scratch - 1), scratch);
                Operand::slot(scratch - 1)
            });
        }
        if let Some(index) = last {
            self.compute(wanted[index].0, wanted[index].1, Operand::ACCUMULATOR, scratch);
        }
        (operands, constant.unwrap_or(0))
    }

    /// The place of a tree that needs no operation of its own, and the constant that takes.
    pub fn direct(&self, node: NodeId, demand: Demand) -> Option<(Operand, Option<u64>)> {
        let node_at = |node, demand| self.forest.get(self.without_needless_test(node, demand).0);
        let (place, field, constant) = match node_at(node, demand) {
            Node::Slot(slot) => (SLOT, slot, None),
            Node::Global(cell) => (GLOBAL, cell, None),
            Node::Captured(index) => (CAPTURED, index, None),
            Node::Constant(value) => (CONSTANT, 0, Some(value.0)),
            Node::Binding(_) => return None,
            Node::Follow(start) => match self.forest.get(start) {
                Node::Global(cell) => (FOLLOWED, cell, None),
                _ => return None,
            },
            Node::Apply(instruction, [left, right, _]) => match instruction.opcode {
                Opcode::LoadRef => match self.forest.get(left) {
                    Node::Slot(slot) => (CELL, slot, None),
                    _ => return None,
                },
                Opcode::Fetch => match self.forest.get(left) {
                    Node::Global(cell) => (FETCHED, cell, None),
                    _ => return None,
                },
                Opcode::Add | Opcode::Subtract
                    if demand == Whole || demand == Finite && self.linked.window == Window::FINITE =>
                {
                    let (place, field, offset) = match (node_at(left, Finite), node_at(right, Finite)) {
                        (Node::Slot(slot), Node::Constant(offset)) => (OFFSET, slot, offset),
                        (Node::Global(cell), Node::Constant(offset)) => (GLOBAL_OFFSET, cell, offset),
                        _ => return None,
                    };
                    let offset = if instruction.opcode == Opcode::Add {
                        offset.as_real()?
                    } else {
                        -offset.as_real()?
                    };
                    (place, field, Some(offset.to_bits()))
                }
                _ => return None,
            },
        };
        Some((Operand { place, field }, constant))
    }
}

/// What an operation other than the four of arithmetic notices in its operands.
fn demand_of(code: u8) -> Demand {
    match code {
        NEGATE | ABSOLUTE | SQUARE_ROOT | TRUNCATE | FLOOR | NARROW | BIT_AND..=SHIFT_RIGHT => Finite,
        POWER | EXPECT_REAL | EQUAL..=GREATER_EQUAL => Real,
        FETCH | TRUTH | NOT | AND | OR | XOR | TEXT_LENGTH | CONCATENATE | TEXT_EQUAL => Plain,
        _ => Any,
    }
}
