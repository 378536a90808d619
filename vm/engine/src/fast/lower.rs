//! From stack instructions to operations: the walk over a function.
//!
//! It settles the stack of trees before each effect and join, and counts the fuel.
//! `select` and `compute` choose the operations, and `output` collects them.

use std::collections::HashSet;

use coreloom_bytecode::{Flow, Instruction, Opcode, Shape};

use super::compute::Operand;
use super::control::{Bail, CountNext, CountStart, Jump};
use super::operations::{Closure, EnterAndBind, EnterBlock, LeaveBlock, NewScope, place};
use super::output::Open;
use super::registers::handler_of;
use super::shortcut::MAX_LENGTH;
use super::tree::{Forest, Node, NodeId, Tree};
use super::{FastCode, MAX_LAG, NO_ENTRY, Op, Origin, signature};
use crate::code::{Linked, Loaded};
use crate::debug::stops;
use crate::state::State;
use crate::value::{Value, tag};

/// A jump's distance in bytes must fit 32 bits; a longer function runs exact.
const MAX_INSTRUCTIONS: usize = 1 << 24;

pub(super) struct Lowering<'a> {
    pub state: &'a State,
    pub linked: &'a Linked,
    pub forest: Forest,
    pub ops: Vec<Op>,
    pub origins: Vec<Origin>,
    pub entries: Vec<u32>,
    /// The first scratch slot.
    pub scratch: u32,
    /// How many slots hold their values.
    pub settled: u32,
    pub trees: Vec<Tree>,
    /// The instruction being lowered.
    pub here: Origin,
    /// Where the operations now being made bail to.
    pub origin: Origin,
    /// What the last operation is, if it may take in the next.
    pub open: Option<Open>,
    /// The names that have been bound since [`Open::Block`].
    bound: HashSet<u32>,
    /// The latest origin for which anything was made.
    pub begun: Option<Origin>,
    /// For each instruction that is a target, its operation and lag.
    pub landings: Vec<(u32, u32)>,
    /// Operations whose `c` is still a target and whose `d` is still their own cost.
    pub jumps: Vec<usize>,
    /// The tables that no switch has yet taken.
    tables: Vec<Option<&'a [u32]>>,
    pub stops: Vec<u32>,
    /// The functions whose shortcuts have been copied here.
    pub copied: Vec<u32>,
    /// How many more instructions those may have, so that the code grows in proportion to the bytecode.
    pub room_to_copy: usize,
    /// As in [`FastCode`].
    pub followed: Vec<u32>,
    pub takes_names_as_plain: bool,
    /// That of the function being lowered.
    signature: u32,
}

/// Lowers the running function.
pub(super) fn lower(state: &State, followed: Vec<u32>) -> FastCode {
    let loaded = state.running();
    let code = loaded.verified();
    let start = Origin { pc: 0, lag: 0 };
    let mut lowering = Lowering {
        state,
        linked: &loaded.linked,
        forest: Forest::default(),
        ops: Vec::new(),
        origins: Vec::new(),
        entries: vec![NO_ENTRY; code.instructions.len()],
        scratch: code.max_depth,
        settled: 0,
        trees: Vec::new(),
        here: start,
        origin: start,
        open: None,
        bound: HashSet::new(),
        begun: None,
        landings: vec![(0, 0); code.instructions.len()],
        jumps: Vec::new(),
        tables: loaded.function().tables.iter().map(|table| Some(&table[..])).collect(),
        stops: stops(loaded, &state.sites),
        copied: Vec::new(),
        followed,
        takes_names_as_plain: false,
        room_to_copy: code.instructions.len() + 2 * MAX_LENGTH as usize,
        signature: signature(loaded.function().parameters, loaded.function().kind.into()),
    };
    if code.instructions.len() + loaded.function().tables.iter().map(Vec::len).sum::<usize>()
        > MAX_INSTRUCTIONS
    {
        lowering.emit(handler_of::<Bail>(), [0; 4], 0);
    } else {
        lowering.before_start(loaded);
        lowering.walk(&code.instructions, &code.shapes, &targets(loaded));
    }
    lowering.finish()
}

/// Which instructions can be reached other than from the one before.
fn targets(loaded: &Loaded) -> Vec<bool> {
    let (function, instructions) = (loaded.function(), &loaded.verified().instructions);
    let mut targets = vec![false; instructions.len()];
    let jumps = instructions.iter().filter_map(|instruction| instruction.target());
    let regions = function.regions.iter().map(|region| region.target);
    for target in jumps.chain(regions).chain(function.tables.iter().flatten().copied()) {
        // The targets of code that cannot be reached are not verified.
        if let Some(is_target) = targets.get_mut(target as usize) {
            *is_target = true;
        }
    }
    targets
}

impl Lowering<'_> {
    fn walk(&mut self, instructions: &[Instruction], shapes: &[Shape], targets: &[bool]) {
        let mut falls_in = false;
        for (pc, (&instruction, &shape)) in instructions.iter().zip(shapes).enumerate() {
            if !shape.is_reachable() {
                continue;
            }
            self.here.pc = pc as u32;
            if !falls_in {
                (self.here.lag, self.settled) = (0, shape.depth);
            }
            // Testing the fuel early, before a loop, keeps the test out of it.
            let counts = self.here.lag >= if targets[pc] { MAX_LAG / 2 } else { MAX_LAG };
            if counts || targets[pc] || !falls_in {
                self.settle();
                if counts {
                    self.emit(handler_of::<Jump>(), [0; 4], 0);
                    self.aim(self.here.pc, self.here.lag);
                    self.here.lag = 0;
                }
                self.landings[pc] = (self.ops.len() as u32, self.here.lag);
                self.open = None;
            }
            if self.trees.is_empty() {
                self.forest.clear();
            }
            let stops = self.stops.binary_search(&self.here.pc).is_ok();
            falls_in = if stops {
                self.leave_to_exact()
            } else {
                self.lower_straight(instruction) || self.lower_control(instruction, shape)
            };
            self.here.lag += 1;
        }
    }

    /// Lowers an instruction that has operations and goes on to the next, and says whether it is one.
    pub fn lower_straight(&mut self, instruction: Instruction) -> bool {
        let Instruction { opcode, a, b } = instruction;
        let linked = self.linked;
        let global = || linked.globals[a as usize];
        match opcode {
            Opcode::Undefined => self.push(Node::Constant(Value::UNDEFINED)),
            Opcode::False => self.push(Node::Constant(Value::FALSE)),
            Opcode::True => self.push(Node::Constant(Value::TRUE)),
            Opcode::Whole => self.push(Node::Constant(Value::real(a.into()))),
            Opcode::Constant => self.push(Node::Constant(linked.constants[a as usize])),
            Opcode::RefGlobal => self.push(Node::Constant(Value::boxed(tag::CELL, global().into()))),
            Opcode::LoadGlobal => self.push(Node::Global(global())),
            Opcode::RefBinding => self.push(Node::Binding(global())),
            Opcode::Assign if a == 0 => {
                let operands = self.take();
                self.assign(operands);
            }
            Opcode::Assign if a == 1 => {
                let operands = self.take();
                self.assign_vector(operands);
            }
            Opcode::Assign if a == 2 => {
                let operands = self.take();
                self.assign_matrix(operands);
            }
            Opcode::LoadCaptured => self.push(Node::Captured(a)),
            Opcode::LoadLocal => {
                self.settle_below(a + 1);
                self.push(Node::Slot(a));
            }
            Opcode::Closure if b == 0 => {
                self.push(Node::Constant(Value::boxed(tag::FUNCTION, linked.functions[a as usize].into())));
            }
            Opcode::Closure => {
                self.settle();
                self.emit(handler_of::<Closure>(), [linked.functions[a as usize], b, 0, self.settled - b], 0);
                self.settled -= b - 1;
            }
            Opcode::NewScope => {
                self.settle();
                self.emit(handler_of::<NewScope>(), [0, 0, 0, self.settled], 0);
                self.settled += 1;
            }
            Opcode::Drop => {
                self.settle();
                self.settled -= a;
            }
            Opcode::Slide => self.slide(a),
            Opcode::StoreLocal | Opcode::StoreGlobal => {
                let [value] = self.take();
                let (place, field) =
                    if opcode == Opcode::StoreLocal { (place::SLOT, a) } else { (place::GLOBAL, global()) };
                self.store(value, Operand { place, field });
            }
            Opcode::StoreRef => {
                let operands = self.take();
                self.store_ref(operands);
            }
            Opcode::StoreElement if a == 1 => {
                let operands = self.take();
                self.store_vector(operands);
            }
            Opcode::StoreElement if a == 2 => {
                let operands = self.take();
                self.store_matrix(operands);
            }
            Opcode::Bind => {
                let [value] = self.take();
                self.lower_bind(value, global());
            }
            Opcode::SetPredicacy => {
                let [value] = self.take();
                self.set_predicacy(value);
            }
            Opcode::EnterBlock | Opcode::LeaveBlock => {
                self.settle();
                let enters = opcode == Opcode::EnterBlock;
                self.emit(
                    if enters { handler_of::<EnterBlock>() } else { handler_of::<LeaveBlock>() },
                    [0; 4],
                    0,
                );
                self.open = enters.then_some(Open::Block);
            }
            _ if self.is_expression(instruction) => self.apply(instruction),
            Opcode::LoadElement
            | Opcode::StoreElement
            | Opcode::RefElement
            | Opcode::Fetch
            | Opcode::Assign => {
                self.settle();
                self.settled -= instruction.pops() as u32;
                self.element(instruction, self.settled);
                self.settled += instruction.pushes() as u32;
            }
            _ => return false,
        }
        true
    }

    /// Lowers any other, and says whether its operations fall into the next one's.
    fn lower_control(&mut self, instruction: Instruction, shape: Shape) -> bool {
        let Instruction { opcode, a, b } = instruction;
        let cost = self.here.lag + 1;
        match opcode {
            Opcode::JumpIf | Opcode::JumpUnless => {
                let [condition] = self.take();
                self.jump_on_condition(condition, opcode == Opcode::JumpIf);
            }
            Opcode::JumpOn => {
                self.settle();
                self.jump_on_predicacy(b == 1);
            }
            Opcode::Jump => {
                self.settle();
                self.emit(handler_of::<Jump>(), [0; 4], 0);
            }
            Opcode::CountStart | Opcode::CountNext => {
                self.settle();
                let first = self.settled - instruction.pops() as u32;
                let starts = opcode == Opcode::CountStart;
                self.emit(
                    if starts { handler_of::<CountStart>() } else { handler_of::<CountNext>() },
                    [first, 0, 0, 0],
                    0,
                );
                self.settled = first + 5;
            }
            Opcode::Call => {
                self.lower_call(shape.depth - a - 1, signature(a, b), cost);
                return false;
            }
            Opcode::Chain => {
                let [closure] = self.take();
                self.chain(closure, [self.signature, shape.blocks, cost]);
                return false;
            }
            Opcode::Return => {
                let [result] = self.take();
                self.finish_call(result, shape.blocks, cost);
                return false;
            }
            Opcode::ReturnWith => {
                let [result] = self.take();
                self.finish_call_with(result, [shape.blocks, a, cost]);
                return false;
            }
            // A table is copied for its first switch only, so that the code grows in proportion to the bytecode.
            Opcode::Switch if let Some(table) = self.tables[a as usize].take() => {
                let [entry] = self.take();
                self.switch(entry, table.len() as u32);
                for &target in table {
                    self.emit(handler_of::<Jump>(), [0; 4], 0);
                    self.aim(target, cost);
                }
                return true;
            }
            _ => return self.leave_to_exact(),
        }
        self.aim(a, cost);
        opcode.flow() == Flow::Branch
    }

    /// The bindings with which a block opens need not ask whether it has bound their names. The fast form
    /// cannot take over among them, since between instructions a library might bind anything.
    fn lower_bind(&mut self, value: NodeId, cell: u32) {
        match (self.forest.get(value), self.open.take()) {
            (Node::Slot(slot), Some(Open::Block)) => {
                self.merge(handler_of::<EnterAndBind>(), |_| [slot, 0, 0, cell]);
                self.bound = HashSet::from([cell]);
            }
            (Node::Slot(_) | Node::Global(_) | Node::Constant(_), Some(Open::Binding))
                if self.bound.insert(cell) =>
            {
                self.begun = Some(self.origin);
                self.bind_anew(value, cell);
            }
            _ => return self.bind(value, cell),
        }
        self.open = Some(Open::Binding);
    }

    fn leave_to_exact(&mut self) -> bool {
        self.settle();
        self.emit(handler_of::<Bail>(), [0; 4], 0);
        false
    }

    /// A callee that is just a name is put in its slot by the call itself. Until
    /// then that slot is not settled, so the arguments bail to the callee's origin.
    fn lower_call(&mut self, slot: u32, signature: u32, cost: u32) {
        self.settle_below(slot);
        let is_name = |tree: &Tree| match self.forest.get(tree.node) {
            Node::Slot(source) => source < slot,
            Node::Apply(..) | Node::Binding(_) | Node::Follow(_) => false,
            Node::Global(_) | Node::Captured(_) | Node::Constant(_) => true,
        };
        let callee = match self.trees.first().copied().filter(|tree| self.settled == slot && is_name(tree)) {
            Some(callee) => {
                self.begin(callee.origin);
                let depth = slot + self.trees.len() as u32;
                for (position, argument) in (slot..).zip(std::mem::take(&mut self.trees)).skip(1) {
                    self.store(argument.node, Operand::slot(position));
                }
                self.before_call(callee.node, signature, slot, depth);
                callee.node
            }
            None => {
                self.settle();
                self.forest.add(Node::Slot(slot))
            }
        };
        self.call(callee, signature, [slot, self.here.pc, cost]);
    }
}
