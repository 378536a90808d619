//! Everything that a running program is, apart from its libraries.
//!
//! Between instructions the running frame starts at `base`, and holds exactly the
//! slots that the verifier found for `pc`; so there is no stack pointer. The
//! stack is always long enough for every active frame at its deepest.

use std::rc::Rc;

use coreloom_bytecode::{Instruction, Shape};
use coreloom_machine::{Backtrace, Fault, Frame, Site};

use crate::bindings::Bindings;
use crate::code::{Code, Loaded};
use crate::fast::Op;
use crate::heap::Heap;
use crate::pile::Pile;
use crate::runtime::Then;
use crate::value::Value;

/// The most calls that may be active. Languages promise 100,000, and one of
/// their calls may take several of the engine's.
pub const MAX_CALL_DEPTH: usize = 500_000;

/// How many more a library or the debugger may make, so that an overflow can be handled and examined.
const SPARE_CALLS: usize = 1_000;

/// The most slots in all frames together (512 MiB), so that endless recursion
/// is an error of its own before it meets the default memory limit.
const MAX_STACK_SLOTS: usize = 1 << 26;

/// Slots above a frame's deepest, where the fast form keeps partial results.
pub(crate) const SCRATCH_SLOTS: usize = 42;

/// Bytes of slow work after which a run pauses: a few milliseconds' worth.
const WORK_PER_PAUSE: usize = 32 << 20;

/// A call that waits for the one above it.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Caller {
    /// How many slots lie between its frame's base and the next.
    pub distance: u32,
    /// The instruction that made the call.
    pub pc: u32,
    pub function: u32,
    /// `None` for a call instruction, whose result replaces the callee.
    pub then: Option<Then>,
    /// Where the fast form goes on after the call; null if the exact form must do the return.
    pub resume: *const Op,
}

/// Why there is no room for a call.
pub(crate) enum NoRoom {
    Overflow,
    Memory,
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub stack: Vec<Value>,
    /// The address at which `stack` ends, while the fast form runs.
    pub stack_end: u64,
    pub callers: Pile<Caller>,
    pub function: u32,
    pub pc: u32,
    pub base: usize,
    pub heap: Heap,
    pub code: Code,
    pub bindings: Bindings,
    pub predicacy: bool,
    /// How many scopes `new_scope` has made.
    pub scopes: u64,
    /// How many instructions are complete.
    pub position: u64,
    /// Bytes handled by slow instructions and the collector since the last pause.
    pub work: usize,
    /// How often a name's reference has made the fast form bail, since a function was last lowered for one.
    pub detours: usize,
    pub last_fault: Option<Rc<Fault>>,
    /// The standard output of each capture that is open, innermost last.
    pub captures: Vec<Vec<u8>>,
    /// The breakpoints.
    pub sites: Rc<[Site]>,
    /// Each instruction is a trap while at most this many calls are active.
    pub trap_depth: usize,
    /// How many of the outermost calls unwinding may not reach.
    pub floor: usize,
}

impl State {
    pub fn new(heap: Heap) -> Self {
        Self {
            stack: Vec::new(),
            stack_end: 0,
            callers: Pile::default(),
            function: 0,
            pc: 0,
            base: 0,
            heap,
            code: Code::default(),
            bindings: Bindings::default(),
            predicacy: true,
            scopes: 0,
            position: 0,
            work: 0,
            detours: 0,
            last_fault: None,
            captures: Vec::new(),
            sites: Rc::default(),
            trap_depth: 0,
            floor: 0,
        }
    }

    #[inline]
    pub fn running(&self) -> &Loaded {
        self.code.running(self.function)
    }

    /// The next instruction and the frame before it.
    #[inline]
    pub fn next(&self) -> (Instruction, Shape) {
        self.running().at(self.pc)
    }

    /// Whether it is time to let the caller look at the clock.
    #[inline]
    pub fn is_work_done(&self) -> bool {
        self.work >= WORK_PER_PAUSE
    }

    /// One past the top slot.
    #[inline]
    pub fn top(&self) -> usize {
        self.base + self.next().1.depth as usize
    }

    #[inline]
    pub fn new_scope(&mut self) -> Value {
        self.scopes += 1;
        Value::real(self.scopes as f64)
    }

    pub fn set_operand(&mut self, index: usize, value: Value) {
        let (top, pops) = (self.top(), self.next().0.pops());
        if index < pops {
            self.stack[top - pops + index] = value;
        }
    }

    /// Makes the stack long enough for a frame at `base`, and room for its caller.
    pub fn make_room_for_call(&mut self, base: usize, max_depth: u32) -> Result<(), NoRoom> {
        let needed = base + max_depth as usize + SCRATCH_SLOTS;
        if needed > MAX_STACK_SLOTS || self.callers.len() >= MAX_CALL_DEPTH + SPARE_CALLS {
            return Err(NoRoom::Overflow);
        }
        if needed > self.stack.len() {
            let more = (needed + needed / 2).min(MAX_STACK_SLOTS) - self.stack.len();
            self.heap.reserve(more * size_of::<Value>()).map_err(|_| NoRoom::Memory)?;
            self.stack.try_reserve_exact(more).map_err(|_| NoRoom::Memory)?;
            self.stack.resize(self.stack.len() + more, Value::UNDEFINED);
        }
        self.callers.make_room(1, &mut self.heap).map_err(|_| NoRoom::Memory)
    }

    /// The function and instruction of an active call; 0 is the innermost.
    pub fn site(&self, index: usize) -> Option<(&Loaded, u32)> {
        if index == 0 {
            return Some((self.code.get(self.function as usize)?, self.pc));
        }
        let caller = self.callers[self.callers.len().checked_sub(index)?];
        Some((self.code.running(caller.function), caller.pc))
    }

    pub fn frame(&self, index: usize) -> Option<Frame> {
        let (loaded, pc) = self.site(index)?;
        Some(Frame {
            name: loaded.function().name.clone(),
            location: loaded.location(pc),
            address: loaded.address(pc),
        })
    }

    /// The active calls, less the compilers' glue.
    pub fn backtrace(&self) -> Backtrace {
        let shown =
            |index| self.frame(index).filter(|frame| !frame.name.is_empty() || frame.location.is_some());
        Backtrace::new(self.callers.len() + 1, shown)
    }
}
