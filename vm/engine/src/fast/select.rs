//! Choosing the operations that compute a tree.
//!
//! Only the last operation of a tree writes outside the accumulator and the
//! scratch slots, so any of them can bail to the tree's start.

use coreloom_bytecode::{Instruction, Opcode};

use super::control::{
    AddAndJump, Bail, Call, Chain, JumpBoolean, JumpCompare, JumpPredicacy, JumpTest, JumpText, Return,
    ReturnFromBlocks, ReturnWith, Switch,
};
use super::elements::{
    AssignMatrix, AssignVector, Element, LoadMatrix, LoadVector, StoreMatrix, StoreVector,
};
use super::lower::{Lowering, Open};
use super::numbers::{Arithmetic, Bits, Formula, Remainder};
use super::operations::check::{FINITE, LATE, NARROW as NARROWED, WINDOW};
use super::operations::code::*;
use super::operations::place::{
    ACCUMULATOR, ASSIGNED, CAPTURED, CELL, CONSTANT, FOLLOWED, GLOBAL, OFFSET, SLOT,
};
use super::operations::{
    AssignCell, AssignGlobal, Binary, Bind, Follow, Move, Predicate, RefBinding, SetPredicacy, StoreRef,
    Unary,
};
use super::registers::handler_of;
use super::signature;
use super::tree::{Node, NodeId};
use crate::arithmetic::{Window, natural};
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
        handler_of::<$operation<$($chosen),+>>()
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
    fn subscript(&self) -> Demand {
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
        if instruction.opcode != Opcode::Fetch {
            return self.forest.add(Node::Apply(instruction, [base, second, third]));
        }
        let found = if instruction.a == 0 {
            self.named(base).map_or(base, |cell| self.forest.add(Node::Global(cell)))
        } else {
            let array = self.followed(base);
            self.forest.add(Node::Apply(
                Instruction { opcode: Opcode::LoadElement, ..instruction },
                [array, second, third],
            ))
        };
        self.forest.add(Node::Apply(Instruction { a: 0, ..instruction }, [found; 3]))
    }

    /// The global that a tree is a constant reference to.
    fn named(&self, node: NodeId) -> Option<u32> {
        let Node::Constant(reference) = self.forest.get(node) else { return None };
        // A literal may be a reference too; the module keeps it, so its cell stays in the arena.
        reference.index(tag::CELL).try_into().ok()
    }

    fn followed(&mut self, base: NodeId) -> NodeId {
        let start = self.named(base).map_or(base, |cell| self.forest.add(Node::Global(cell)));
        self.forest.add(Node::Follow(start))
    }

    pub fn assign(&mut self, [target, value]: [NodeId; 2]) {
        let Some(cell) = self.named(target) else {
            return emit!(self, self.scratch, AssignCell () (target: Any => [SLOT], value: Any => [SLOT, ACCUMULATOR, CONSTANT]) (), [0; 4]);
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
            subscript: self.subscript() => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT],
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

    pub fn chain(&mut self, closure: NodeId, signature: u32, cost: u32) {
        emit!(self, self.scratch, Chain () (closure: Any => [SLOT, GLOBAL, ACCUMULATOR]) (), [0, signature, 0, cost]);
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
        emit!(self, self.scratch, Bind () (value: Any => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT]) (), [0, 0, 0, cell]);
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
            Node::Constant(value) if self.signature_of(value) == Some(wanted) => {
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
            emit!(self, self.scratch, Return () (result: Any => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT]) (), [0, 0, 0, cost]);
        } else {
            emit!(self, self.scratch, ReturnFromBlocks () (result: Any => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT]) (), [0, blocks, 0, cost]);
        }
    }

    pub fn finish_call_with(&mut self, result: NodeId, [blocks, success, cost]: [u32; 3]) {
        emit!(self, self.scratch, ReturnWith () (result: Any => [SLOT, CONSTANT]) (), [0, blocks, success, cost]);
    }

    /// Emits a switch, still without its table.
    pub fn switch(&mut self, entry: NodeId, length: u32) {
        emit!(self, self.scratch, Switch () (entry: Real => [SLOT, ACCUMULATOR]) (), [0, length, 0, 0]);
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
                right: self.subscript() => [SLOT, GLOBAL, ACCUMULATOR, CONSTANT, OFFSET]
            ) (into.place => [SLOT, ACCUMULATOR]), fields),
            (Opcode::LoadElement, _) => emit!(self, scratch, LoadMatrix () (
                left: Any => [SLOT, GLOBAL, CELL, FOLLOWED],
                right: self.subscript() => [SLOT, GLOBAL, ACCUMULATOR, OFFSET],
                third: self.subscript() => [SLOT, GLOBAL, ACCUMULATOR, OFFSET]
            ) (into.place => [SLOT, ACCUMULATOR]), fields),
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
                Opcode::Add | Opcode::Subtract
                    if matches!(demand, Finite | Whole) && self.linked.window == Window::FINITE =>
                {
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
        POWER | EXPECT_REAL | EQUAL..=GREATER_EQUAL => Real,
        FETCH | TRUTH | NOT | AND | OR | XOR | TEXT_LENGTH | CONCATENATE | TEXT_EQUAL => Plain,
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
