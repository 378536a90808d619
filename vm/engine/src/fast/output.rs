//! The operations of a function as they are made: adding them, merging neighbours, and resolving jumps.

use super::compute::Operand;
use super::lower::Lowering;
use super::operations::{Constants, Move, MovePair, place};
use super::registers::{Handler, handler_of};
use super::{FastCode, Op};
use crate::value::Value;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Open {
    /// A move between slots.
    Move,
    /// The move of a constant to this slot.
    Constant(u32),
    /// The opening of a dynamic block.
    Block,
    /// One of the bindings with which a block opens.
    Binding,
    /// The addition of a slot to this place.
    Increment(Operand),
}

/// In bytes, between two operations.
fn distance(from: usize, to: usize) -> u32 {
    to.wrapping_sub(from).wrapping_mul(size_of::<Op>()) as u32
}

impl Lowering<'_> {
    /// Adds a move between slots, as part of the one before if that is one too.
    pub fn emit_move(&mut self, from: u32, to: u32) {
        if self.open == Some(Open::Move) {
            return self.merge(handler_of::<MovePair>(), |last| [last.a, last.d, from, to]);
        }
        self.emit(handler_of::<Move<{ place::SLOT }, { place::SLOT }>>(), [from, 0, 0, to], 0);
        self.open = Some(Open::Move);
    }

    /// Adds the move of a constant to a slot, as part of the one before if that is to the slot below.
    pub fn emit_constant(&mut self, value: Value, to: u32) {
        if self.open == Some(Open::Constant(to.wrapping_sub(1))) {
            let [a, b] = bytemuck::cast(value.0);
            return self.merge(handler_of::<Constants>(), |last| [a, b, 0, last.d]);
        }
        self.emit(handler_of::<Move<{ place::CONSTANT }, { place::SLOT }>>(), [0, 0, 0, to], value.0);
        self.open = Some(Open::Constant(to));
    }

    /// Makes the last operation do the present one too, which must be one that cannot then bail.
    pub fn merge(&mut self, handler: Handler, fields: impl FnOnce(&Op) -> [u32; 4]) {
        if let Some(last) = self.ops.last_mut() {
            let [a, b, c, d] = fields(last);
            *last = Op { handler, a, b, c, d, ..*last };
        }
        (self.open, self.begun) = (None, Some(self.origin));
    }

    /// Gives the last operation a handler that also does the next, which stays to be entered and bailed at.
    pub fn replace_handler(&mut self, handler: Handler) {
        if let Some(last) = self.ops.last_mut() {
            last.handler = handler;
        }
    }

    /// Adds an operation. The first of each origin is where the fast form can take over.
    pub fn emit(&mut self, handler: Handler, [a, b, c, d]: [u32; 4], constant: u64) {
        if self.begun.replace(self.origin) != Some(self.origin) {
            self.entries[self.origin.pc as usize] = self.ops.len() as u32;
        }
        self.ops.push(Op { handler, constant, a, b, c, d });
        self.origins.push(self.origin);
        self.open = None;
    }

    pub fn last_operation(&self) -> usize {
        self.ops.len() - 1
    }

    /// Sends the jump that was just emitted to an instruction, after `cost` uncounted ones.
    pub fn aim(&mut self, target: u32, cost: u32) {
        let index = self.last_operation();
        (self.ops[index].c, self.ops[index].d) = (target, cost);
        self.jumps.push(index);
    }

    /// Sends a jump to the operation that is emitted next, at no cost.
    pub fn land(&mut self, jump: usize) {
        self.ops[jump].c = distance(jump, self.ops.len());
        self.open = None;
    }

    pub fn finish(mut self) -> FastCode {
        for &index in &self.jumps {
            let op = &mut self.ops[index];
            let (target, lag) = self.landings[op.c as usize];
            op.c = distance(index, target as usize);
            op.d = op.d.wrapping_sub(lag);
        }
        FastCode {
            ops: self.ops.into(),
            origins: self.origins.into(),
            entries: self.entries.into(),
            stops: self.stops,
            copied: self.copied,
            followed: self.followed,
            takes_names_as_plain: self.takes_names_as_plain,
        }
    }
}
