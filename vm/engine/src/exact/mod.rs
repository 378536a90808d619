//! The exact form: one stack instruction at a time.
//!
//! This is the definition of each instruction. One that cannot be completed has
//! changed nothing when it goes to the language's library.

mod compute;
mod control;
mod library;

use coreloom_bytecode::{Instruction, Opcode};

pub(crate) use self::compute::part_of_text;
use crate::bindings::Bindings;
use crate::heap::OutOfMemory;
use crate::runtime::Cause;
use crate::state::{NoRoom, State};
use crate::value::{Value, tag};

/// Why the engine alone cannot complete an instruction.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Event {
    Fallback(Cause),
    Import(u32),
    /// A call that a library asked for has returned this, for the instruction that now runs.
    Completed(Value),
    /// The program's entry has returned.
    Ended,
    OutOfMemory,
}

const UNDEFINED_CASE: Event = Event::Fallback(Cause::Operands);

impl From<OutOfMemory> for Event {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

impl From<NoRoom> for Event {
    fn from(reason: NoRoom) -> Self {
        match reason {
            NoRoom::Overflow => Self::Fallback(Cause::StackOverflow),
            NoRoom::Memory => Self::OutOfMemory,
        }
    }
}

fn require(holds: bool) -> Result<(), Event> {
    if holds { Ok(()) } else { Err(UNDEFINED_CASE) }
}

impl State {
    /// Performs the next instruction. The caller counts it.
    #[inline(always)]
    pub fn step(&mut self) -> Result<(), Event> {
        let (instruction, shape) = self.next();
        let top = self.base + shape.depth as usize;
        let first = top - instruction.pops();
        let Instruction { opcode, a, b } = instruction;
        let index = a as usize;
        let linked = &*self.code.running(self.function).linked;
        let operands = &self.stack[first..top];
        let words = &mut self.heap.arena.words;

        let result = match opcode {
            Opcode::Undefined => Value::UNDEFINED,
            Opcode::False => Value::FALSE,
            Opcode::True => Value::TRUE,
            Opcode::Whole => Value::real(a.into()),
            Opcode::Constant => linked.constants[index],
            Opcode::Slide => operands[index],
            Opcode::LoadLocal => self.stack[self.base + index],
            Opcode::LoadGlobal => Value(words[linked.globals[index] as usize]),
            Opcode::LoadCaptured => self.heap.captured(self.stack[self.base], index).ok_or(UNDEFINED_CASE)?,
            Opcode::NewCell => self.heap.new_cell(operands[0]),
            Opcode::RefGlobal => Value::boxed(tag::CELL, linked.globals[index].into()),
            Opcode::RefBinding => Bindings::current(words, linked.globals[index]),
            Opcode::LoadRef => self.read(operands[0]).ok_or(UNDEFINED_CASE)?,
            Opcode::Fetch => self.fetch(operands).ok_or(UNDEFINED_CASE)?,
            Opcode::Closure => self.heap.new_closure(linked.functions[index], operands),
            Opcode::NewScope => self.new_scope(),
            Opcode::Import => return Err(Event::Import(linked.imports[index])),

            Opcode::Drop
            | Opcode::Swap
            | Opcode::StoreLocal
            | Opcode::StoreGlobal
            | Opcode::StoreRef
            | Opcode::StoreElement
            | Opcode::Assign
            | Opcode::EnterBlock
            | Opcode::EnterSealedBlock
            | Opcode::LeaveBlock
            | Opcode::Bind => {
                self.effect(instruction, first, top)?;
                self.pc += 1;
                return Ok(());
            }

            Opcode::Jump => return self.branch(true, a),
            Opcode::JumpOn => return self.branch(self.predicacy == (b == 1), a),
            Opcode::JumpIf | Opcode::JumpUnless | Opcode::SetPredicacy => {
                return self.complete(self.stack[first]);
            }
            Opcode::Switch => return self.switch(index, self.stack[first]),
            Opcode::CountStart => return self.count_start(first, a),
            Opcode::CountNext => return self.count_next(first, a),
            Opcode::Call => return self.call(first, a, b),
            Opcode::CallOn if self.predicacy == (b == 1) => return self.call(first, a, 0),
            Opcode::CallOn => Value::UNDEFINED,
            Opcode::Return => return self.finish_call(self.stack[first], shape.blocks),
            Opcode::ReturnWith => {
                self.predicacy = a == 1;
                return self.finish_call(self.stack[first], shape.blocks);
            }
            Opcode::Chain => return self.chain(self.stack[first]),
            Opcode::GoTo => return self.go_to(self.stack[first]),
            Opcode::Raise => return self.raise(self.stack[first]),

            _ => compute::compute(&mut self.heap, &mut self.work, linked.window, instruction, operands)?
                .ok_or(UNDEFINED_CASE)?,
        };
        self.stack[first] = result;
        self.pc += 1;
        Ok(())
    }

    /// Performs an instruction that pushes no result. Its operands are the slots `first..top`.
    fn effect(&mut self, instruction: Instruction, first: usize, top: usize) -> Result<(), Event> {
        let index = instruction.a as usize;
        let linked = &*self.code.running(self.function).linked;
        let operands = &self.stack[first..top];
        match instruction.opcode {
            Opcode::Swap => self.stack.swap(first, first + 1),
            Opcode::StoreLocal => self.stack[self.base + index] = operands[0],
            Opcode::StoreGlobal => self.heap.arena.words[linked.globals[index] as usize] = operands[0].0,
            Opcode::StoreRef => require(self.write(self.stack[first + 1], self.stack[first])?)?,
            Opcode::Assign => require(self.assign(first, top)?)?,
            Opcode::StoreElement => {
                let offset = self.heap.array(operands[1]).and_then(|array| array.offset(&operands[2..]));
                require(self.heap.set_element(operands[1], offset.ok_or(UNDEFINED_CASE)?, operands[0])?)?;
            }
            Opcode::EnterBlock => {
                self.bindings.make_room(&mut self.heap)?;
                self.bindings.enter();
            }
            Opcode::EnterSealedBlock => self.bindings.enter_sealed(&mut self.heap, linked.runtime)?,
            Opcode::LeaveBlock => self.bindings.leave(&mut self.heap.arena.words, 1),
            Opcode::Bind => {
                self.bindings.make_room(&mut self.heap)?;
                self.bindings.bind(&mut self.heap.arena.words, linked.globals[index], operands[0]);
            }
            _ => debug_assert_eq!(instruction.opcode, Opcode::Drop),
        }
        Ok(())
    }
}
