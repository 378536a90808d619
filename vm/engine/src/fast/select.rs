//! Choosing the operation that takes computed trees: a store, a jump, a call or a return.

use coreloom_bytecode::{Instruction, Opcode};

use super::compute::Demand::{self, Any, Finite, Plain, Real, Whole};
use super::compute::Operand;
use super::control::{
    AddAndJump, Bail, Call, Chain, ChainFromBlocks, JumpBoolean, JumpCompare, JumpPredicacy, JumpTest,
    JumpText, Return, ReturnFromBlocks, ReturnWith, Switch,
};
use super::elements::{AssignMatrix, AssignVector, Element, StoreMatrix, StoreVector};
use super::lower::Lowering;
use super::numbers::Arithmetic;
use super::operations::check::WINDOW;
use super::operations::code::*;
use super::operations::place::{
    ACCUMULATOR, ASSIGNED, CAPTURED, CELL, CONSTANT, FETCHED, FOLLOWED, GLOBAL, GLOBAL_OFFSET, OFFSET, SLOT,
};
use super::operations::{AssignCell, AssignGlobal, Bind, BindAnew, Predicate, SetPredicacy, StoreRef};
use super::output::Open;
use super::registers::handler_of;
use super::signature;
use super::tree::{Node, NodeId};
use super::variants::{emit, variant};
use crate::arithmetic::{Window, exact_reciprocal};
use crate::value::{Value, tag};

const NO: u8 = 0;
const YES: u8 = 1;

impl Lowering<'_> {
    /// Whether an instruction has no effect and has an operation.
    pub fn is_expression(&self, instruction: Instruction) -> bool {
        match instruction.opcode {
            Opcode::Import => instruction.b == 1 && self.linked.formulas[instruction.a as usize].is_some(),
            Opcode::LoadElement => matches!(instruction.a, 1 | 2),
            Opcode::Fetch => instruction.a <= 2,
            Opcode::RefElement => instruction.a == 1,
            Opcode::NewCell | Opcode::LoadRef => true,
            opcode => (Opcode::Add as u8..=Opcode::Finals as u8).contains(&(opcode as u8)),
        }
    }

    /// What an array notices in a subscript.
    pub fn subscript(&self) -> Demand {
        if self.linked.window.holds_every_subscript() { Whole } else { Finite }
    }

    /// Emits an instruction on an element, whose operands are the slots from `first`.
    pub fn element(&mut self, Instruction { opcode, a, .. }: Instruction, first: u32) {
        let handler =
            variant!(Element, opcode as u8 => [LOAD_ELEMENT, STORE_ELEMENT, REF_ELEMENT, FETCH, ASSIGN]);
        self.emit(handler, [first, a, 0, 0], 0);
    }

    /// The node of an instruction. A `fetch` becomes a test that what is found is plain data.
    pub fn combine(&mut self, instruction: Instruction, [base, second, third]: [NodeId; 3]) -> NodeId {
        if instruction.opcode == Opcode::Divide
            && let Some(reciprocal) = self.reciprocal(second)
        {
            let factor = self.forest.add(Node::Constant(Value::real(reciprocal)));
            let multiply = Instruction { opcode: Opcode::Multiply, ..instruction };
            return self.forest.add(Node::Apply(multiply, [base, factor, third]));
        }
        if instruction.opcode != Opcode::Fetch {
            return self.forest.add(Node::Apply(instruction, [base, second, third]));
        }
        let found = if instruction.a == 0 {
            match self.plain_name(base) {
                Some(cell) => self.forest.add(Node::Global(cell)),
                None if self.named(base).is_some() => self.followed(base),
                None => base,
            }
        } else {
            let array = self.followed(base);
            self.forest.add(Node::Apply(
                Instruction { opcode: Opcode::LoadElement, ..instruction },
                [array, second, third],
            ))
        };
        self.forest.add(Node::Apply(Instruction { a: 0, ..instruction }, [found; 3]))
    }

    /// The [`exact_reciprocal`] of a tree that is a constant.
    fn reciprocal(&self, node: NodeId) -> Option<f64> {
        let Node::Constant(divisor) = self.forest.get(node) else { return None };
        exact_reciprocal(divisor.number())
    }

    /// The global that a tree is a constant reference to.
    fn named(&self, node: NodeId) -> Option<u32> {
        let Node::Constant(reference) = self.forest.get(node) else { return None };
        // A literal may be a reference too; the module keeps it, so its cell stays in the arena.
        reference.index(tag::CELL).try_into().ok()
    }

    /// Whether a name is expected to hold a reference.
    pub fn is_followed(&self, cell: u32) -> bool {
        self.followed.binary_search(&cell).is_ok()
    }

    /// As `named`, if that is not expected to.
    fn plain_name(&mut self, node: NodeId) -> Option<u32> {
        self.named(node).filter(|&cell| !self.is_followed(cell)).inspect(|_| self.takes_names_as_plain = true)
    }

    fn followed(&mut self, base: NodeId) -> NodeId {
        let start = self.named(base).map_or(base, |cell| self.forest.add(Node::Global(cell)));
        self.forest.add(Node::Follow(start))
    }

    pub fn assign(&mut self, [target, value]: [NodeId; 2]) {
        let Some(cell) = self.plain_name(target) else {
            return emit!(self, self.scratch, AssignCell () (target: Any => [SLOT, CONSTANT], value: Any => [SLOT, ACCUMULATOR, CONSTANT]) (), [0; 4]);
        };
        // A number that is computed from a variable can replace it with no further test.
        if self.is_computed_from(value, cell) {
            return self.store(value, Operand { place: GLOBAL, field: cell });
        }
        let window = self.linked.window;
        if let Node::Apply(Instruction { opcode, .. }, [left, right, _]) = self.forest.get(value)
            && (ADD..=DIVIDE).contains(&(opcode as u8))
        {
            return emit!(self, self.scratch, Arithmetic (opcode as u8 => [ADD, SUBTRACT, MULTIPLY, DIVIDE], WINDOW => [WINDOW]) (
                left: Real => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT],
                right: Real => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT]
            ) (ASSIGNED => [ASSIGNED]), [0, 0, window.to_field(), cell]);
        }
        emit!(self, self.scratch, AssignGlobal () (value: Plain => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT]) (), [0, 0, 0, cell]);
    }

    fn is_computed_from(&self, node: NodeId, cell: u32) -> bool {
        let Node::Apply(Instruction { opcode, .. }, [left, right, _]) = self.forest.get(node) else {
            return false;
        };
        let is_source = |operand| match self.direct(operand, Real) {
            Some((operand, _)) => operand == Operand { place: GLOBAL, field: cell },
            None => self.is_computed_from(operand, cell),
        };
        (ADD..=REMAINDER).contains(&(opcode as u8)) && (is_source(left) || is_source(right))
    }

    pub fn assign_vector(&mut self, [base, subscript, value]: [NodeId; 3]) {
        let array = self.followed(base);
        emit!(self, self.scratch, AssignVector () (
            array: Any => [SLOT, FOLLOWED],
            subscript: self.subscript() => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT, GLOBAL_OFFSET],
            value: Plain => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT]
        ) (), [0; 4]);
    }

    pub fn assign_matrix(&mut self, [base, row, column, value]: [NodeId; 4]) {
        let array = self.followed(base);
        emit!(self, self.scratch, AssignMatrix () (
            array: Any => [SLOT, FOLLOWED],
            row: self.subscript() => [SLOT, GLOBAL],
            column: self.subscript() => [SLOT, GLOBAL],
            value: Plain => [SLOT, GLOBAL, ACCUMULATOR]
        ) (), [0; 4]);
    }

    pub fn chain(&mut self, closure: NodeId, [signature, blocks, cost]: [u32; 3]) {
        if blocks == 0 {
            emit!(self, self.scratch, Chain () (closure: Any => [SLOT, GLOBAL, ACCUMULATOR]) (), [0, signature, 0, cost]);
        } else {
            emit!(self, self.scratch, ChainFromBlocks () (closure: Any => [SLOT, GLOBAL]) (), [0, signature, blocks, cost]);
        }
    }

    /// Computes a tree into a slot or global.
    pub fn store(&mut self, node: NodeId, into: Operand) {
        if !matches!(self.forest.get(node), Node::Slot(slot) if into == Operand::slot(slot)) {
            self.compute(node, Any, into, self.scratch);
            if let Node::Apply(Instruction { opcode: Opcode::Add, .. }, [left, right, _]) =
                self.forest.get(node)
                && self.linked.window != Window::FINITE
                && self.direct(left, Real) == Some((into, None))
                && self.direct(right, Real).is_some_and(|(step, _)| step.place == SLOT)
            {
                self.open = Some(Open::Increment(into));
            }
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
            subscript: self.subscript() => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT, OFFSET]
        ) (), [0; 4]);
    }

    pub fn store_matrix(&mut self, [value, array, row, column]: [NodeId; 4]) {
        emit!(self, self.scratch, StoreMatrix () (
            value: Any => [SLOT, ACCUMULATOR],
            array: Any => [SLOT, GLOBAL, CELL],
            row: self.subscript() => [SLOT, GLOBAL],
            column: self.subscript() => [SLOT, GLOBAL, ACCUMULATOR]
        ) (), [0; 4]);
    }

    pub fn bind(&mut self, value: NodeId, cell: u32) {
        emit!(self, self.scratch, Bind () (value: Any => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT, FETCHED]) (), [0, 0, 0, cell]);
    }

    pub fn bind_anew(&mut self, leaf: NodeId, cell: u32) {
        emit!(self, self.scratch, BindAnew () (leaf: Any => [SLOT, GLOBAL, CONSTANT]) (), [0, 0, 0, cell]);
    }

    pub fn set_predicacy(&mut self, value: NodeId) {
        if let Node::Apply(
            Instruction { opcode: opcode @ (Opcode::Equal | Opcode::Greater), .. },
            [left, right, _],
        ) = self.forest.get(value)
        {
            return emit!(self, self.scratch, Predicate (opcode as u8 => [EQUAL, GREATER]) (
                left: Real => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT],
                right: Real => [SLOT, GLOBAL, CONSTANT]
            ) (), [0; 4]);
        }
        emit!(self, self.scratch, SetPredicacy () (value: Any => [SLOT, ACCUMULATOR, CONSTANT]) (), [0; 4]);
    }

    /// Emits a jump, still without its target, that is taken if a tree is `sense`.
    pub fn jump_on_condition(&mut self, condition: NodeId, sense: bool) {
        if let Node::Apply(Instruction { opcode, .. }, [left, right, _]) = self.forest.get(condition) {
            if opcode == Opcode::Not {
                return self.jump_on_condition(left, !sense);
            }
            if matches!(opcode, Opcode::Truth | Opcode::Defined) {
                let demand = if opcode == Opcode::Truth { Plain } else { Any };
                return emit!(self, self.scratch, JumpTest (opcode as u8 => [TRUTH, DEFINED], u8::from(sense) => [NO, YES]) (
                    left: demand => [SLOT, GLOBAL, ACCUMULATOR]
                ) (), [0; 4]);
            }
            if opcode == Opcode::TextEqual {
                return emit!(self, self.scratch, JumpText (u8::from(sense) => [NO, YES]) (
                    left: Any => [SLOT, ACCUMULATOR],
                    right: Any => [SLOT, ACCUMULATOR, CONSTANT]
                ) (), [0; 4]);
            }
            if let Some(opposite) = opposite_relation(opcode) {
                let relation = if sense { opcode } else { opposite } as u8;
                if let (Some(Open::Increment(counter)), LESS_EQUAL) = (self.open, relation)
                    && self.direct(left, Real) == Some((counter, None))
                    && self.direct(right, Real).is_some_and(|(limit, _)| limit.place == SLOT)
                {
                    self.replace_handler(variant!(AddAndJump, counter.place => [SLOT, GLOBAL]));
                }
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
            _ if let Some(value) = self.known_callee(callee, wanted) => {
                (Operand { place: CONSTANT, field: 0 }, value.0)
            }
            Node::Slot(field) => (Operand::slot(field), wanted.into()),
            Node::Global(field) => (Operand { place: GLOBAL, field }, wanted.into()),
            Node::Captured(field) => (Operand { place: CAPTURED, field }, wanted.into()),
            _ => return self.emit(handler_of::<Bail>(), [0; 4], 0),
        };
        let handler = variant!(Call, operand.place => [SLOT, GLOBAL, CAPTURED, CONSTANT]);
        self.emit(handler, [operand.field, slot, pc, cost], constant);
    }

    pub fn finish_call(&mut self, result: NodeId, blocks: u32, cost: u32) {
        if blocks == 0 {
            emit!(self, self.scratch, Return () (result: Any => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT, FETCHED]) (), [0, 0, 0, cost]);
        } else {
            emit!(self, self.scratch, ReturnFromBlocks () (result: Any => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT, FETCHED]) (), [0, blocks, 0, cost]);
        }
    }

    pub fn finish_call_with(&mut self, result: NodeId, [blocks, success, cost]: [u32; 3]) {
        emit!(self, self.scratch, ReturnWith () (result: Any => [SLOT, CONSTANT]) (), [0, blocks, success, cost]);
    }

    /// Emits a switch, still without its table.
    pub fn switch(&mut self, entry: NodeId, length: u32) {
        emit!(self, self.scratch, Switch () (entry: Real => [SLOT, ACCUMULATOR]) (), [0, length, 0, 0]);
    }

    /// The closure that a tree is, if that is a function of this module with the `wanted` signature.
    pub fn known_callee(&self, callee: NodeId, wanted: u32) -> Option<Value> {
        let Node::Constant(closure) = self.forest.get(callee) else { return None };
        let index = self.linked.index_of(u32::try_from(closure.index(tag::FUNCTION)).ok()?)?;
        let function = &self.linked.verified.module().functions[index];
        (signature(function.parameters, function.kind.into()) == wanted).then_some(closure)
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
