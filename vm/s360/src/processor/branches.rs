//! Branching. A branch address is read before any register changes.

use super::{Done, Flow, NO_REGISTER, Operands, Processor};
use crate::calls::Call;
use crate::storage::wrap;

/// Where the running instruction, or its EX, lies.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub address: u32,
    pub length: u32,
}

impl Link {
    #[inline(always)]
    pub fn next(self) -> u32 {
        wrap(self.address + self.length)
    }
}

impl Processor {
    #[inline(always)]
    pub(super) fn is_selected(&self, mask: u8) -> bool {
        u32::from(mask).wrapping_shl(self.cpu.psw.condition.into()) & 8 != 0
    }

    /// Register 0 means no branch.
    #[inline(always)]
    pub(super) fn register_target(&self, register: u8) -> Option<u32> {
        (register != 0).then(|| wrap(self.register(register)))
    }

    #[inline(always)]
    pub(super) fn branch_if(&self, is_taken: bool, target: u32) -> Done {
        Ok(if is_taken { Flow::Jump(target) } else { Flow::Next })
    }

    /// BCR. `LA 14,BACK` with `BR 15` just before BACK is a call too.
    #[inline(always)]
    pub(super) fn branch_to_register(&mut self, operands: Operands, link: Link) -> Done {
        match self.register_target(operands.right).filter(|_| self.is_selected(operands.left)) {
            None => Ok(Flow::Next),
            Some(target) if operands.right == 15 && self.register(14) == link.next() => {
                self.call(14, target, link)
            }
            Some(target) => self.branch_through(operands.right, target),
        }
    }

    /// A BC that [may be a return](Operands::may_return).
    #[inline(always)]
    pub(super) fn branch_behind_link(&mut self, operands: Operands) -> Done {
        if !self.is_selected(operands.left) {
            return Ok(Flow::Next);
        }
        let register = if operands.bases[0] == NO_REGISTER { operands.right } else { operands.bases[0] };
        self.branch_through(register, self.indexed(operands))
    }

    #[inline(always)]
    fn branch_through(&mut self, register: u8, target: u32) -> Done {
        let has_returned = self.cpu.calls.note_branch(register, self.register(register));
        let is_stop = has_returned && self.cpu.calls.0.len() < self.stops.depth;
        Ok(if is_stop { Flow::Return(target) } else { Flow::Jump(target) })
    }

    /// The right half of the PSW, as BAL and BALR keep it.
    #[inline(always)]
    pub(super) fn linkage(&self, link: Link) -> u32 {
        self.cpu.psw.bits(0, link.length) as u32 & 0xFF00_0000 | link.next()
    }

    #[inline(always)]
    pub(super) fn branch_and_link(
        &mut self,
        register: u8,
        target: Option<u32>,
        link: Link,
        kept: u32,
    ) -> Done {
        self.set_register(register, kept);
        target.map_or(Ok(Flow::Next), |target| self.call(register, target, link))
    }

    #[inline(always)]
    fn call(&mut self, register: u8, entry: u32, link: Link) -> Done {
        let save_area = self.register(13);
        self.cpu.calls.note_link(Call { site: link.address, link: link.next(), register, entry, save_area });
        Ok(Flow::Jump(entry))
    }

    #[inline(always)]
    pub(super) fn branch_on_count(&mut self, register: u8, target: Option<u32>) -> Done {
        let count = self.register(register).wrapping_sub(1);
        self.set_register(register, count);
        target.map_or(Ok(Flow::Next), |target| self.branch_if(count != 0, target))
    }

    /// BXH and BXLE.
    #[inline(always)]
    pub(super) fn branch_on_index(&mut self, operands: Operands, if_high: bool) -> Done {
        let (target, limit) = (self.based(operands, 0), self.signed(operands.right | 1));
        let index = self.signed(operands.left).wrapping_add(self.signed(operands.right));
        self.set_register(operands.left, index as u32);
        self.branch_if((index > limit) == if_high, target)
    }

    pub(super) fn set_program_mask(&mut self, value: u32) -> Done {
        self.cpu.psw.program_mask = (value >> 24) as u8 & 15;
        self.set_condition((value >> 28) as u8 & 3)
    }
}
