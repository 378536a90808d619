//! Getting a small function's result without making its frame or its bindings.
//!
//! A *shortcut* is the paths from a function's start to a `return` on which nothing has an effect. They are lowered
//! in front of a call of a known function, or in front of a function that opens by binding its parameters. Any other
//! path *gives up*: it jumps to that call, or to that function's first operation.
//!
//! A shortcut writes only above its arguments and spends all its fuel at the `return`. So each of its operations
//! can bail to the one origin, before the call or the bindings. It needs no memory for them, so a program at the
//! limit of its stack or memory may be stopped a few instructions later than in the exact form.

use coreloom_bytecode::{Instruction, Opcode};

use super::compute::Operand;
use super::control::Jump;
use super::lower::Lowering;
use super::registers::handler_of;
use super::tree::NodeId;
use crate::code::Loaded;
use crate::debug::stops;

/// The most instructions that are looked at, on all paths together.
pub(super) const MAX_LENGTH: u32 = 64;

/// The deepest frame of a function that has a shortcut.
pub(super) const MAX_DEPTH: u32 = 12;

/// Straight code, and what ends it.
struct Path {
    code: Vec<Instruction>,
    ending: Ending,
}

enum Ending {
    /// A `return`, which is this many instructions into the function.
    Return(u32),
    /// A jump that is taken if the condition is `sense`. Without a path, it gives up.
    Fork { sense: bool, taken: Option<Box<Path>>, passed: Box<Path> },
}

impl Path {
    /// How many instructions it has, with those of its branches.
    fn size(&self) -> usize {
        let Ending::Fork { taken, passed, .. } = &self.ending else { return self.code.len() + 1 };
        self.code.len() + 1 + passed.size() + taken.as_ref().map_or(0, |taken| taken.size())
    }
}

struct Search<'a> {
    lowering: &'a Lowering<'a>,
    function: &'a Loaded,
    /// The slot at which the function's frame would start.
    base: u32,
    budget: u32,
}

impl Search<'_> {
    /// `names` are the cells that would have been bound so far, each with the slot of its value.
    fn path(&mut self, mut pc: u32, mut count: u32, mut names: Vec<(u32, u32)>) -> Option<Path> {
        let (parameters, globals) = (self.function.function().parameters, &self.function.linked.globals);
        let mut code = Vec::new();
        loop {
            let (instruction @ Instruction { opcode, a, .. }, shape) = self.function.at(pc);
            (self.budget, pc, count) = (self.budget.checked_sub(1)?, pc + 1, count + 1);
            if shape.depth - (instruction.pops() as u32) <= parameters {
                return None;
            }
            let next = self.function.verified().instructions.get(pc as usize).copied();
            let bound =
                || names.iter().rfind(|(cell, _)| *cell == globals[a as usize]).map(|&(_, slot)| slot);
            let load = |slot| Instruction { opcode: Opcode::LoadLocal, a: slot, b: 0 };
            match opcode {
                Opcode::Return => return Some(Path { code, ending: Ending::Return(count) }),
                Opcode::JumpIf | Opcode::JumpUnless => {
                    let ways = [pc, a].map(|pc| self.path(pc, count, names.clone()).map(Box::new));
                    let (sense, taken, passed) = match ways {
                        [Some(passed), taken] => (opcode == Opcode::JumpIf, taken, passed),
                        [None, taken] => (opcode == Opcode::JumpUnless, None, taken?),
                    };
                    return Some(Path { code, ending: Ending::Fork { sense, taken, passed } });
                }
                Opcode::Jump => pc = a,
                Opcode::EnterBlock => {}
                Opcode::LoadLocal if a == 0 => return None,
                Opcode::LoadLocal => match next {
                    // With only the arguments on the stack, no reference to the name has been pushed before this.
                    Some(Instruction { opcode: Opcode::Bind, a: name, .. })
                        if shape.depth == parameters + 1 && shape.blocks > 0 =>
                    {
                        names.push((globals[name as usize], self.base + a));
                        (self.budget, pc, count) = (self.budget.checked_sub(1)?, pc + 1, count + 1);
                    }
                    _ => code.push(load(self.base + a)),
                },
                Opcode::LoadGlobal => code.push(bound().map_or(instruction, load)),
                // These three follow references, which might lead to one of the names.
                Opcode::LoadRef if !names.is_empty() => return None,
                Opcode::Fetch if !names.is_empty() && a > 0 => return None,
                Opcode::RefGlobal if !names.is_empty() && self.lowering.is_followed(globals[a as usize]) => {
                    return None;
                }
                // A `fetch` in the fast form bails on a reference, so it may as well be given the value.
                Opcode::RefGlobal if let Some(slot) = bound() => {
                    next.filter(|next| next.opcode == Opcode::Fetch && next.a == 0)?;
                    code.push(load(slot));
                }
                _ if self.has_no_effect(instruction) => code.push(instruction),
                _ => return None,
            }
        }
    }

    fn has_no_effect(&self, instruction: Instruction) -> bool {
        use Opcode::{Constant, Drop, False, RefGlobal, Slide, True, Undefined, Whole};
        matches!(instruction.opcode, Undefined | False | True | Whole | Constant | RefGlobal | Drop | Slide)
            || self.lowering.is_expression(instruction)
    }
}

/// What a shortcut stands in front of.
#[derive(Clone, Copy)]
enum Front {
    /// The function's own code.
    Start,
    /// The call at `pc`, whose result goes to `slot`, and which `cost` instructions have been run to make.
    Call { slot: u32, pc: u32, cost: u32 },
}

impl Lowering<'_> {
    /// The shortcut of a function of this module, for a frame that would start at `base`.
    fn shortcut(&self, function: &Loaded, base: u32) -> Option<Path> {
        let mut search = Search { lowering: self, function, base, budget: MAX_LENGTH };
        (function.verified().max_depth <= MAX_DEPTH).then(|| search.path(0, 0, Vec::new()))?
    }

    /// Emits the shortcut of the function being lowered, if that saves it a dynamic block.
    pub fn before_start(&mut self, function: &Loaded) {
        if function.at(0).0.opcode == Opcode::EnterBlock
            && self.stops.is_empty()
            && let Some(path) = self.shortcut(function, 0)
        {
            self.emit_shortcut(&path, function.at(0).1.depth, Front::Start);
        }
    }

    /// Emits the shortcut of the call being lowered, if its callee is known. The arguments lie above `slot`.
    pub fn before_call(&mut self, callee: NodeId, signature: u32, slot: u32, depth: u32) {
        let Some(number) = self.known_callee(callee, signature).map(|closure| closure.payload() as u32)
        else {
            return;
        };
        let function = self.state.code.running(number);
        if let Some(path) = self.shortcut(function, slot)
            && path.size() <= self.room_to_copy
            && stops(function, &self.state.sites).is_empty()
        {
            self.room_to_copy -= path.size();
            self.copied.push(number);
            self.emit_shortcut(&path, depth, Front::Call { slot, pc: self.here.pc, cost: self.here.lag + 1 });
        }
    }

    fn emit_shortcut(&mut self, path: &Path, depth: u32, front: Front) {
        let before = (self.here, self.settled, self.scratch);
        (self.here, self.settled, self.scratch) = (self.origin, depth, self.scratch + MAX_DEPTH);
        let mut given_up = Vec::new();
        self.emit_path(path, front, &mut given_up);
        given_up.into_iter().for_each(|jump| self.land(jump));
        (self.here, self.settled, self.scratch) = before;
    }

    fn emit_path(&mut self, path: &Path, front: Front, given_up: &mut Vec<usize>) {
        for &instruction in &path.code {
            self.lower_straight(instruction);
        }
        let [top] = self.take();
        match (&path.ending, front) {
            (&Ending::Return(count), Front::Start) => self.finish_call(top, 0, count),
            (&Ending::Return(count), Front::Call { slot, pc, cost }) => {
                self.store(top, Operand::slot(slot));
                self.emit(handler_of::<Jump>(), [0; 4], 0);
                self.aim(pc + 1, cost + count);
            }
            (Ending::Fork { sense, taken, passed }, _) => {
                self.jump_on_condition(top, *sense);
                let (jump, settled) = (self.last_operation(), self.settled);
                self.emit_path(passed, front, given_up);
                let Some(taken) = taken else { return given_up.push(jump) };
                self.land(jump);
                self.settled = settled;
                self.emit_path(taken, front, given_up);
            }
        }
    }
}
