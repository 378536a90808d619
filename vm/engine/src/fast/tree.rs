//! Expression trees, and the stack of those not yet computed.
//!
//! Instructions with no effect only build trees. The slots below them are
//! *settled*: they hold what the exact form would have there. Trees are computed
//! in order from the bottom, so each can bail to its own first instruction.

use coreloom_bytecode::Instruction;

use super::compute::Operand;
use super::lower::Lowering;
use super::{Origin, shortcut};
use crate::state::SCRATCH_SLOTS;
use crate::value::Value;

/// The most operands of an instruction in a tree: a matrix and two subscripts.
const MAX_OPERANDS: usize = 3;

/// Each level of a tree, and the store above it, keeps at most three results
/// aside, above the frame of a shortcut. The limit also bounds the recursion of lowering.
const MAX_HEIGHT: u32 = (SCRATCH_SLOTS as u32 - shortcut::MAX_DEPTH) / 3 - 2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct NodeId(u32);

#[derive(Clone, Copy, Debug)]
pub(super) enum Node {
    Slot(u32),
    Global(u32),
    Captured(u32),
    Constant(Value),
    /// A reference to the binding of a name.
    Binding(u32),
    /// The end of a chain of references.
    Follow(NodeId),
    /// Only as many operands count as the instruction pops.
    Apply(Instruction, [NodeId; MAX_OPERANDS]),
}

/// A value of the stack that is not yet in its slot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tree {
    pub node: NodeId,
    /// Its first instruction.
    pub origin: Origin,
    pub height: u32,
}

#[derive(Debug, Default)]
pub(super) struct Forest {
    nodes: Vec<Node>,
}

impl Forest {
    pub fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn get(&self, id: NodeId) -> Node {
        self.nodes[id.0 as usize]
    }

    /// Forgets every node, when no tree is waiting.
    pub fn clear(&mut self) {
        self.nodes.clear();
    }
}

impl Lowering<'_> {
    pub fn push(&mut self, node: Node) {
        let node = self.forest.add(node);
        self.trees.push(Tree { node, origin: self.here, height: 0 });
    }

    fn pop(&mut self) -> Tree {
        self.trees.pop().unwrap_or_else(|| {
            self.settled -= 1;
            Tree { node: self.forest.add(Node::Slot(self.settled)), origin: self.here, height: 0 }
        })
    }

    /// Pops operands into `nodes`, and gives them as one tree's origin and height.
    fn pop_into(&mut self, nodes: &mut [NodeId]) -> (Origin, u32) {
        let (mut origin, mut height) = (self.here, 0);
        for node in nodes.iter_mut().rev() {
            let tree = self.pop();
            origin = if tree.origin.pc < origin.pc { tree.origin } else { origin };
            (*node, height) = (tree.node, height.max(tree.height));
        }
        (origin, height)
    }

    pub fn apply(&mut self, instruction: Instruction) {
        let count = instruction.pops();
        if self.trees.iter().rev().take(count).any(|tree| tree.height >= MAX_HEIGHT) {
            self.settle();
        }
        let mut operands = [NodeId::default(); MAX_OPERANDS];
        let (origin, height) = self.pop_into(&mut operands[..count]);
        let node = self.combine(instruction, operands);
        self.trees.push(Tree { node, origin, height: height + 1 });
    }

    /// The top tree takes a lower slot. It may still read the slots between,
    /// which is safe because it is computed before anything is put in them.
    pub fn slide(&mut self, count: u32) {
        let top = self.pop();
        self.settle();
        self.settled -= count;
        self.trees.push(top);
    }

    /// Pops the operands of an effect, settles all below, and begins the effect.
    pub fn take<const COUNT: usize>(&mut self) -> [NodeId; COUNT] {
        let mut operands = [NodeId::default(); COUNT];
        let (origin, _) = self.pop_into(&mut operands);
        self.settle();
        self.begin(origin);
        operands
    }

    /// Computes every tree into its slot, and begins the present instruction.
    pub fn settle(&mut self) {
        self.settle_below(u32::MAX);
        self.begin(self.here);
    }

    pub fn settle_below(&mut self, depth: u32) {
        let count = self.trees.len().min(depth.saturating_sub(self.settled) as usize);
        for index in 0..count {
            let tree = self.trees[index];
            self.begin(tree.origin);
            self.store(tree.node, Operand::slot(self.settled));
            self.settled += 1;
        }
        self.trees.drain(..count);
    }

    pub fn begin(&mut self, origin: Origin) {
        self.origin = origin;
    }
}
