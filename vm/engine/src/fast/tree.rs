//! Expression trees, and the stack of those not yet computed.
//!
//! Instructions with no effect only build trees. The slots below them are
//! *settled*: they hold what the exact form would have there. Trees are computed
//! in order from the bottom, so each can bail to its own first instruction.

use coreloom_bytecode::Instruction;

use super::{Origin, shortcut};
use crate::state::SCRATCH_SLOTS;
use crate::value::Value;

/// The most operands of an instruction in a tree: a matrix and two subscripts.
pub(super) const MAX_OPERANDS: usize = 3;

/// Each level of a tree, and the store above it, keeps at most three results
/// aside, above the frame of a shortcut. The limit also bounds the recursion of lowering.
pub(super) const MAX_HEIGHT: u32 = (SCRATCH_SLOTS as u32 - shortcut::MAX_DEPTH) / 3 - 2;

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
