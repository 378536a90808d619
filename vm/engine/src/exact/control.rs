//! Jumps, loops, calls and unwinding.

use coreloom_bytecode::{Flow, Opcode, Region, RegionKind};

use super::{Event, UNDEFINED_CASE, require};
use crate::arithmetic::{last_turn, natural};
use crate::runtime::{Cause, Then};
use crate::state::{Caller, MAX_CALL_DEPTH, NoRoom, State};
use crate::value::{Kind, Value};

/// A region, and how many calls lie above its frame.
#[derive(Clone, Copy)]
pub(super) struct Catch {
    calls: usize,
    region: Region,
}

impl State {
    pub(super) fn branch(&mut self, taken: bool, target: u32) -> Result<(), Event> {
        self.pc = if taken { target } else { self.pc + 1 };
        Ok(())
    }

    /// Ends the running instruction with a result.
    pub(super) fn complete(&mut self, result: Value) -> Result<(), Event> {
        let (instruction, top) = (self.next().0, self.top());
        let boolean = result.as_boolean().ok_or(UNDEFINED_CASE);
        match instruction.opcode {
            Opcode::JumpIf => return self.branch(boolean?, instruction.a),
            Opcode::JumpUnless => return self.branch(!boolean?, instruction.a),
            Opcode::SetPredicacy => self.predicacy = boolean?,
            opcode => {
                require(
                    opcode.flow() == Flow::Next
                        && instruction.pushes() <= 1
                        && instruction.block_change() == 0,
                )?;
                if instruction.pushes() == 1 {
                    self.stack[top - instruction.pops()] = result;
                }
            }
        }
        self.pc += 1;
        Ok(())
    }

    pub(super) fn switch(&mut self, table: usize, index: Value) -> Result<(), Event> {
        let index =
            natural(index.as_real().ok_or(UNDEFINED_CASE)?).and_then(|index| usize::try_from(index).ok());
        let target = index.and_then(|index| self.running().function().tables[table].get(index).copied());
        self.branch(target.is_some(), target.unwrap_or(0))
    }

    pub(super) fn count_start(&mut self, slot: usize, exit: u32) -> Result<(), Event> {
        let slots = &mut self.stack[slot..slot + 5];
        let last = last_turn(slots[0].number(), slots[1].number(), slots[2].number());
        require(last.is_finite())?;
        (slots[2], slots[3], slots[4]) = (Value::count(last), Value::count(0.0), slots[0]);
        self.branch(last < 0.0, exit)
    }

    pub(super) fn count_next(&mut self, slot: usize, body: u32) -> Result<(), Event> {
        let slots = &mut self.stack[slot..slot + 5];
        let next = slots[3].next_count(slots[2]);
        if let Some((count, turn)) = next {
            let value = slots[0].number() + turn * slots[1].number();
            require(value.is_finite())?;
            (slots[3], slots[4]) = (count, Value::real(value));
        }
        self.branch(next.is_some(), body)
    }

    /// Calls the closure in a slot, with the arguments above it.
    pub(super) fn call(&mut self, slot: usize, arguments: u32, kind: u32) -> Result<(), Event> {
        let (closure, _) = self.follow(self.stack[slot]).ok_or(UNDEFINED_CASE)?;
        let number = self.heap.function_of(closure);
        let callee = self.code.get(number).ok_or(UNDEFINED_CASE)?;
        require(callee.function().parameters == arguments && u32::from(callee.function().kind) == kind)?;
        if self.callers.len() >= MAX_CALL_DEPTH && self.floor == 0 {
            return Err(NoRoom::Overflow.into());
        }
        self.make_room_for_call(slot, callee.verified().max_depth)?;
        self.stack[slot] = closure;
        self.enter(number as u32, slot, None);
        Ok(())
    }

    /// Calls a closure for a library, and leaves the running instruction's operands as they are.
    pub fn call_above(&mut self, closure: Value, arguments: &[Value], then: Then) -> Result<(), Event> {
        let slot = self.top();
        let number = self.lay_out_call(slot, closure, arguments)?;
        self.enter(number, slot, Some(then));
        Ok(())
    }

    /// Puts a closure and its arguments in the slots from `slot`, and gives its function.
    fn lay_out_call(&mut self, slot: usize, closure: Value, arguments: &[Value]) -> Result<u32, Event> {
        let number = self.heap.function_of(closure);
        let callee = self.code.get(number).ok_or(UNDEFINED_CASE)?;
        require(callee.function().parameters as usize == arguments.len())?;
        self.make_room_for_call(slot, callee.verified().max_depth)?;
        self.stack[slot] = closure;
        self.stack[slot + 1..][..arguments.len()].copy_from_slice(arguments);
        Ok(number as u32)
    }

    /// Ends `calls` calls, and begins another in the place of the one that is then innermost.
    pub(super) fn replace_call(
        &mut self,
        calls: usize,
        closure: Value,
        arguments: &[Value],
    ) -> Result<(), Event> {
        require(calls <= self.callers.len() - self.floor)?;
        let distance: usize =
            self.callers.iter().rev().take(calls).map(|caller| caller.distance as usize).sum();
        let number = self.lay_out_call(self.base - distance, closure, arguments)?;
        self.end_calls(calls, 0);
        (self.function, self.pc) = (number, 0);
        Ok(())
    }

    pub(super) fn chain(&mut self, closure: Value) -> Result<(), Event> {
        let (own, next) = (self.running().function(), self.code.get(self.heap.function_of(closure)));
        require(next.is_some_and(|next| next.function().kind == own.kind))?;
        let arguments = self.stack[self.base + 1..][..own.parameters as usize].to_vec();
        self.replace_call(0, closure, &arguments)
    }

    fn enter(&mut self, function: u32, base: usize, then: Option<Then>) {
        let distance = (base - self.base) as u32;
        self.callers.push(Caller {
            function: self.function,
            pc: self.pc,
            distance,
            then,
            resume: std::ptr::null(),
        });
        (self.function, self.pc, self.base) = (function, 0, base);
    }

    /// Makes the innermost caller the running frame, at its call.
    fn pop_frame(&mut self) -> Option<Caller> {
        let caller = self.callers.pop()?;
        (self.function, self.pc) = (caller.function, caller.pc);
        self.base -= caller.distance as usize;
        Some(caller)
    }

    pub(super) fn finish_call(&mut self, result: Value, blocks: u32) -> Result<(), Event> {
        let slot = self.base;
        let caller = self.pop_frame().ok_or(Event::Ended)?;
        self.bindings.leave(&mut self.heap.arena.words, blocks);
        match caller.then {
            None => (self.stack[slot], self.pc) = (result, self.pc + 1),
            Some(Then::Resume) if result == Value::UNDEFINED => {}
            Some(Then::Complete | Then::Resume) => return Err(Event::Completed(result)),
            Some(Then::Operand(index)) => self.set_operand(index.into(), result),
            Some(Then::Retry) => {}
        }
        Ok(())
    }

    pub(super) fn go_to(&mut self, label: Value) -> Result<(), Event> {
        let Kind::Label(scope, number) = self.heap.kind(label) else { return Err(UNDEFINED_CASE) };
        let wanted = Value::real(scope as f64);
        let catch = self.find_region(
            |kind, frame| matches!(kind, RegionKind::Landing { scope } if frame[scope as usize] == wanted),
        );
        self.unwind(catch.ok_or(Event::Fallback(Cause::NoRegion))?, Value::real(number.into()));
        Ok(())
    }

    pub(super) fn raise(&mut self, condition: Value) -> Result<(), Event> {
        let catch = self.find_handler().ok_or(Event::Fallback(Cause::NoRegion))?;
        self.unwind(catch, condition);
        Ok(())
    }

    pub(super) fn find_handler(&mut self) -> Option<Catch> {
        self.find_region(|kind, _| kind == RegionKind::Handler)
    }

    /// The innermost active region that `fits`, given the slots that it keeps.
    ///
    /// The verifier does not compare a region with each instruction that it
    /// covers, so one that would keep more than the frame has is passed over.
    fn find_region(&mut self, fits: impl Fn(RegionKind, &[Value]) -> bool) -> Option<Catch> {
        let (mut base, mut top) = (self.base, self.top());
        for calls in 0..=self.callers.len() - self.floor {
            if calls > 0 {
                (base, top) = (base - self.callers[self.callers.len() - calls].distance as usize, base);
            }
            let (loaded, pc) = self.site(calls)?;
            let (regions, blocks) = (&loaded.function().regions, loaded.at(pc).1.blocks);
            let is_wanted = |region: &&Region| {
                (region.start..region.end).contains(&pc)
                    && region.blocks <= blocks
                    && self.stack[base..top]
                        .get(..region.depth as usize)
                        .is_some_and(|kept| fits(region.kind, kept))
            };
            let found = regions.iter().find(is_wanted).copied();
            self.work += size_of::<Caller>() + size_of_val(regions.as_slice());
            if let Some(region) = found {
                return Some(Catch { calls, region });
            }
        }
        None
    }

    pub(super) fn unwind(&mut self, Catch { calls, region }: Catch, value: Value) {
        self.end_calls(calls, region.blocks);
        self.stack[self.base + region.depth as usize] = value;
        self.pc = region.target;
    }

    /// Ends the innermost calls, and all but `kept` of the blocks of the next.
    fn end_calls(&mut self, calls: usize, kept: u32) {
        let mut blocks = self.next().1.blocks;
        for _ in 0..calls {
            self.pop_frame();
            blocks += self.next().1.blocks;
        }
        self.bindings.leave(&mut self.heap.arena.words, blocks - kept);
    }
}
