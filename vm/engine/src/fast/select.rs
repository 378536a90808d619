//! Choosing the operations that compute a tree.
//!
//! Only the last operation of a tree writes outside the accumulator and the
//! scratch slots, so any of them can bail to the tree's start.

use coreloom_bytecode::{Instruction, Opcode};

use super::control::{
    Bail, Call, JumpBoolean, JumpCompare, JumpPredicacy, JumpText, Return, ReturnFromBlocks,
};
use super::lower::Lowering;
use super::operations::check::{FINITE, LATE, WINDOW};
use super::operations::code::*;
use super::operations::place::{ACCUMULATOR, CAPTURED, CELL, CONSTANT, GLOBAL, OFFSET, SLOT};
use super::operations::{
    Arithmetic, Binary, Bind, LoadMatrix, LoadVector, Move, SetPredicacy, StoreMatrix, StoreRef, StoreVector,
    Unary,
};
use super::registers::{Handler, handler};
use super::signature;
use super::tree::{Node, NodeId};
use crate::arithmetic::Window;
use crate::value::{Value, tag};

const NO: u8 = 0;
const YES: u8 = 1;

/// The handler of an operation, for the values that its parameters have now.
///
/// Each parameter is given as `value => [the values it may have]`.
macro_rules! variant {
    ($operation:ident $(, $value:expr => $choices:tt)+) => {
        variant!(@choose $operation [] [$(($value, $choices))+])
    };
    (@choose $operation:ident [$($chosen:ident)+] []) => {
        handler::<$operation<$($chosen),+>> as Handler
    };
    (@choose $operation:ident $chosen:tt [($value:expr, $choices:tt) $($rest:tt)*]) => {
        variant!(@match $operation $chosen $value, $choices [$($rest)*])
    };
    (@match $operation:ident $chosen:tt $value:expr, [$($choice:ident),+] $rest:tt) => {
        match $value {
            $($choice => variant!(@add $operation $chosen $choice $rest),)+
            _ => unreachable!("{} has no such variant", stringify!($operation)),
        }
    };
    (@add $operation:ident [$($chosen:ident)*] $choice:ident $rest:tt) => {
        variant!(@choose $operation [$($chosen)* $choice] $rest)
    };
}

/// Computes operands and emits an operation on them. Each operand is given as
/// `node: demand => [the places that the operation takes it from]`; parameters
/// before and after the places are given as for [`variant`].
macro_rules! emit {
    (
        $lowering:ident, $scratch:expr, $operation:ident
        ($($before:expr => $before_choices:tt),*)
        ($($node:ident: $demand:expr => [$($place:ident),+]),+)
        ($($after:expr => $after_choices:tt),*),
        $fields:expr
    ) => {{
        let ([$($node),+], constant) = $lowering.operands([$(($node, $demand, &[$($place),+][..])),+], $scratch);
        let handler = variant!(
            $operation $(, $before => $before_choices)* $(, $node.place => [$($place),+])+ $(, $after => $after_choices)*
        );
        let mut fields: [u32; 4] = $fields;
        for (field, operand) in fields.iter_mut().zip([$($node),+]) {
            *field = operand.field;
        }
        $lowering.emit(handler, fields, constant);
    }};
}

/// A place and the field that goes with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Operand {
    pub place: u8,
    pub field: u32,
}

impl Operand {
    const ACCUMULATOR: Self = Self { place: ACCUMULATOR, field: 0 };

    pub fn slot(field: u32) -> Self {
        Self { place: SLOT, field }
    }
}

/// What the user of a value will notice by itself, and so need not be checked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Demand {
    /// Nothing: the value must be just as the exact form has it.
    Any,
    /// It bails on all that is not a real, but would take an infinity.
    Real,
    /// It bails, or gives a result that is not finite, on all that is not a finite real.
    Finite,
}

use Demand::{Any, Finite, Real};

impl Lowering<'_> {
    /// Whether an instruction has no effect and has an operation.
    pub fn is_expression(instruction: Instruction) -> bool {
        match instruction.opcode {
            Opcode::LoadElement => matches!(instruction.a, 1 | 2),
            Opcode::RefElement => instruction.a == 1,
            Opcode::NewCell | Opcode::LoadRef => true,
            opcode => (Opcode::Add as u8..=Opcode::Finals as u8).contains(&(opcode as u8)),
        }
    }

    /// Computes a tree into a slot or global.
    pub fn store(&mut self, node: NodeId, into: Operand) {
        if !matches!(self.forest.get(node), Node::Slot(slot) if into == Operand::slot(slot)) {
            self.compute(node, Any, into, self.scratch);
        }
    }

    pub fn store_ref(&mut self, [value, reference]: [NodeId; 2]) {
        emit!(self, self.scratch, StoreRef () (
            value: Any => [SLOT, ACCUMULATOR, CONSTANT],
            reference: Any => [SLOT, ACCUMULATOR, CAPTURED]
        ) (), [0; 4]);
    }

    pub fn store_vector(&mut self, [value, array, subscript]: [NodeId; 3]) {
        emit!(self, self.scratch, StoreVector () (
            value: Any => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT],
            array: Any => [SLOT, GLOBAL, CELL, CAPTURED],
            subscript: Finite => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT, OFFSET]
        ) (), [0; 4]);
    }

    pub fn store_matrix(&mut self, [value, array, row, column]: [NodeId; 4]) {
        emit!(self, self.scratch, StoreMatrix () (
            value: Any => [SLOT, ACCUMULATOR],
            array: Any => [SLOT, GLOBAL, CELL],
            row: Finite => [SLOT, GLOBAL],
            column: Finite => [SLOT, GLOBAL, ACCUMULATOR]
        ) (), [0; 4]);
    }

    pub fn bind(&mut self, value: NodeId, cell: u32) {
        emit!(self, self.scratch, Bind () (value: Any => [SLOT, ACCUMULATOR, CONSTANT]) (), [0, 0, 0, cell]);
    }

    pub fn set_predicacy(&mut self, value: NodeId) {
        emit!(self, self.scratch, SetPredicacy () (value: Any => [SLOT, ACCUMULATOR, CONSTANT]) (), [0; 4]);
    }

    /// Emits a jump, still without its target, that is taken if a tree is `sense`.
    pub fn jump_on_condition(&mut self, condition: NodeId, sense: bool) {
        if let Node::Apply(Instruction { opcode, .. }, [left, right, _]) = self.forest.get(condition) {
            if opcode == Opcode::Not {
                return self.jump_on_condition(left, !sense);
            }
            if opcode == Opcode::TextEqual {
                return emit!(self, self.scratch, JumpText (u8::from(sense) => [NO, YES]) (
                    left: Any => [SLOT, ACCUMULATOR],
                    right: Any => [SLOT, ACCUMULATOR, CONSTANT]
                ) (), [0; 4]);
            }
            if let Some(opposite) = opposite_relation(opcode) {
                let relation = if sense { opcode } else { opposite } as u8;
                return emit!(self, self.scratch, JumpCompare (
                    relation => [EQUAL, NOT_EQUAL, LESS, LESS_EQUAL, GREATER, GREATER_EQUAL]
                ) (
                    left: Real => [SLOT, GLOBAL, ACCUMULATOR],
                    right: Real => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT]
                ) (), [0; 4]);
            }
        }
        emit!(self, self.scratch, JumpBoolean (u8::from(sense) => [NO, YES]) (
            condition: Any => [SLOT, GLOBAL, ACCUMULATOR]
        ) (), [0; 4]);
    }

    pub fn jump_on_predicacy(&mut self, sense: bool) {
        self.emit(variant!(JumpPredicacy, u8::from(sense) => [NO, YES]), [0; 4], 0);
    }

    /// Emits a call of a leaf, whose arguments are in their slots.
    pub fn call(&mut self, callee: NodeId, wanted: u32, [slot, pc, cost]: [u32; 3]) {
        let (operand, constant) = match self.forest.get(callee) {
            Node::Constant(value) if self.signature_of(value) == Some(wanted) => {
                (Operand { place: CONSTANT, field: 0 }, value.0)
            }
            Node::Slot(field) => (Operand::slot(field), wanted.into()),
            Node::Global(field) => (Operand { place: GLOBAL, field }, wanted.into()),
            Node::Captured(field) => (Operand { place: CAPTURED, field }, wanted.into()),
            Node::Constant(_) | Node::Apply(..) => return self.emit(handler::<Bail>, [0; 4], 0),
        };
        let handler = variant!(Call, operand.place => [SLOT, GLOBAL, CAPTURED, CONSTANT]);
        self.emit(handler, [operand.field, slot, pc, cost], constant);
    }

    pub fn finish_call(&mut self, result: NodeId, blocks: u32, cost: u32) {
        if blocks == 0 {
            emit!(self, self.scratch, Return () (result: Any => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT]) (), [0, 0, 0, cost]);
        } else {
            emit!(self, self.scratch, ReturnFromBlocks () (result: Any => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT]) (), [0, blocks, 0, cost]);
        }
    }

    /// The signature of a constant that is a function of this module.
    fn signature_of(&self, constant: Value) -> Option<u32> {
        let index = self.linked.index_of(u32::try_from(constant.index(tag::FUNCTION)).ok()?)?;
        let function = &self.linked.verified.module().functions[index];
        Some(signature(function.parameters, function.kind.into()))
    }

    /// Emits the operations of a tree. Slots from `scratch` up are free.
    fn compute(&mut self, node: NodeId, demand: Demand, into: Operand, scratch: u32) {
        let (node, demand) = self.without_needless_test(node, demand);
        let Node::Apply(instruction, [left, right, third]) = self.forest.get(node) else {
            return self.copy(node, into, scratch);
        };
        let code = instruction.opcode as u8;
        let window = self.linked.window;
        let setting =
            if instruction.opcode.operands().is_empty() { window.to_field() } else { instruction.a };
        let fields = [0, 0, setting, into.field];
        if matches!(code, ADD | SUBTRACT | MULTIPLY | DIVIDE) {
            let check = match demand {
                _ if window != Window::FINITE => WINDOW,
                Finite => LATE,
                Any | Real => FINITE,
            };
            // An infinite divisor would give 0.
            let right_demand = if code == DIVIDE { Real } else { Finite };
            return emit!(self, scratch, Arithmetic (code => [ADD, SUBTRACT, MULTIPLY, DIVIDE], check => [LATE, FINITE, WINDOW]) (
                left: Finite => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT],
                right: right_demand => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT]
            ) (into.place => [SLOT, GLOBAL, ACCUMULATOR]), fields);
        }
        if into.place == GLOBAL {
            self.compute(node, demand, Operand::ACCUMULATOR, scratch);
            return self.emit(handler::<Move<ACCUMULATOR, GLOBAL>>, [0, 0, 0, into.field], 0);
        }
        match (instruction.opcode, instruction.pops()) {
            (Opcode::LoadElement, 2) => emit!(self, scratch, LoadVector () (
                left: Any => [SLOT, GLOBAL, CELL, CAPTURED],
                right: Finite => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT, OFFSET]
            ) (into.place => [SLOT, ACCUMULATOR]), fields),
            (Opcode::LoadElement, _) => emit!(self, scratch, LoadMatrix () (
                left: Any => [SLOT, GLOBAL, CELL],
                right: Finite => [SLOT, GLOBAL, ACCUMULATOR],
                third: Finite => [SLOT, GLOBAL, ACCUMULATOR]
            ) (into.place => [SLOT, ACCUMULATOR]), fields),
            (_, 1) => emit!(self, scratch, Unary (code => [
                NEGATE, ABSOLUTE, SQUARE_ROOT, TRUNCATE, FLOOR, EXPECT_REAL, NARROW, NOT, TEXT_LENGTH, LOAD_REF, NEW_CELL
            ]) (
                left: demand_of(code) => [SLOT, ACCUMULATOR, CAPTURED]
            ) (into.place => [SLOT, ACCUMULATOR]), fields),
            _ => emit!(self, scratch, Binary (code => [
                REMAINDER, POWER, BIT_AND, BIT_OR, BIT_XOR, SHIFT_LEFT, SHIFT_RIGHT, EQUAL, NOT_EQUAL, LESS, LESS_EQUAL,
                GREATER, GREATER_EQUAL, AND, OR, XOR, CONCATENATE, TEXT_EQUAL, CHARACTER, INITIALS, FINALS, REF_ELEMENT
            ]) (
                left: demand_of(code) => [SLOT, ACCUMULATOR],
                right: demand_of(code) => [SLOT, ACCUMULATOR, CONSTANT]
            ) (into.place => [SLOT, ACCUMULATOR]), fields),
        }
    }

    /// Drops an `expect_real` that its user or its operand makes needless.
    fn without_needless_test(&self, node: NodeId, demand: Demand) -> (NodeId, Demand) {
        let Node::Apply(Instruction { opcode: Opcode::ExpectReal, .. }, [operand, ..]) =
            self.forest.get(node)
        else {
            return (node, demand);
        };
        let gives_real = match self.forest.get(operand) {
            Node::Apply(inner, _) => (ADD..=SHIFT_RIGHT).contains(&(inner.opcode as u8)),
            Node::Constant(value) => value.as_real().is_some(),
            _ => false,
        };
        if gives_real || demand != Any { self.without_needless_test(operand, demand) } else { (node, demand) }
    }

    fn copy(&mut self, leaf: NodeId, into: Operand, scratch: u32) {
        if let (Node::Slot(from), SLOT) = (self.forest.get(leaf), into.place) {
            return self.emit_move(from, into.field);
        }
        emit!(self, scratch, Move () (
            leaf: Any => [SLOT, GLOBAL, CONSTANT, CAPTURED]
        ) (into.place => [SLOT, GLOBAL, ACCUMULATOR]), [0, 0, 0, into.field]);
    }

    /// Brings each tree to one of the places that its operation takes it from, and
    /// gives the operation's constant. The last to be computed may stay in the accumulator.
    fn operands<const COUNT: usize>(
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
    fn direct(&self, node: NodeId, demand: Demand) -> Option<(Operand, Option<u64>)> {
        let node_at = |node, demand| self.forest.get(self.without_needless_test(node, demand).0);
        let (place, field, constant) = match node_at(node, demand) {
            Node::Slot(slot) => (SLOT, slot, None),
            Node::Global(cell) => (GLOBAL, cell, None),
            Node::Captured(index) => (CAPTURED, index, None),
            Node::Constant(value) => (CONSTANT, 0, Some(value.0)),
            Node::Apply(instruction, [left, right, _]) => match instruction.opcode {
                Opcode::LoadRef => match self.forest.get(left) {
                    Node::Slot(slot) => (CELL, slot, None),
                    _ => return None,
                },
                Opcode::Add | Opcode::Subtract if self.linked.window == Window::FINITE => {
                    let (Node::Slot(slot), Node::Constant(offset)) =
                        (node_at(left, Finite), node_at(right, Finite))
                    else {
                        return None;
                    };
                    let offset = if instruction.opcode == Opcode::Add {
                        offset.as_real()?
                    } else {
                        -offset.as_real()?
                    };
                    (OFFSET, slot, Some(offset.to_bits()))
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
        REMAINDER | POWER | EXPECT_REAL | EQUAL..=GREATER_EQUAL => Real,
        _ => Any,
    }
}

/// The relation that holds between two reals just when this one does not.
fn opposite_relation(relation: Opcode) -> Option<Opcode> {
    Some(match relation {
        Opcode::Equal => Opcode::NotEqual,
        Opcode::NotEqual => Opcode::Equal,
        Opcode::Less => Opcode::GreaterEqual,
        Opcode::GreaterEqual => Opcode::Less,
        Opcode::Greater => Opcode::LessEqual,
        Opcode::LessEqual => Opcode::Greater,
        _ => return None,
    })
}
