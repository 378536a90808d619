//! Learning which of a function's names hold references.
//!
//! At first `fetch` and `assign` take a name to hold plain data, which costs them nothing, and bail if it does
//! not. When that has happened often enough to pay for it, the function is lowered again, to follow those names.

use coreloom_bytecode::Opcode;

use super::NO_ENTRY;
use crate::state::State;
use crate::value::Value;

/// Lowering again costs a bail for about this many instructions of the function, or calls that are active.
const WORK_PER_BAIL: usize = 8;

/// How many instructions after a bail are looked at.
const MAX_STATEMENT: usize = 64;

impl State {
    /// Looks at what the exact form is about to do after a bail.
    pub(super) fn learn_from_bail(&mut self) {
        let Some(cell) = self.unexpected_reference() else { return };
        self.detours += 1;
        if self.detours * WORK_PER_BAIL >= self.running().verified().instructions.len() + self.callers.len() {
            let mut followed = self.lowered().followed.clone();
            followed.insert(followed.partition_point(|&other| other < cell), cell);
            self.lower_running(followed);
            // They would go on in the code that has just been freed.
            for caller in self.callers.iter_mut().filter(|caller| caller.function == self.function) {
                caller.resume = std::ptr::null();
            }
            self.detours = 0;
        }
    }

    /// A name that the running statement uses, that holds a reference, and is not yet followed.
    fn unexpected_reference(&self) -> Option<u32> {
        let (loaded, pc) = (self.running(), self.pc as usize);
        let (fast, instructions) = (self.lowered(), &loaded.verified().instructions[pc..]);
        if instructions[0].opcode == Opcode::Import {
            return None;
        }
        let length = 1 + fast.entries[pc + 1..]
            .iter()
            .take(MAX_STATEMENT)
            .take_while(|&&entry| entry == NO_ENTRY)
            .count();
        let names =
            instructions[..length].iter().filter(|instruction| instruction.opcode == Opcode::RefGlobal);
        names.map(|name| loaded.linked.globals[name.a as usize]).find(|&cell| {
            self.read(Value(self.heap.arena.words[cell as usize])).is_some()
                && fast.followed.binary_search(&cell).is_err()
        })
    }
}
