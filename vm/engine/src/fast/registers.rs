//! The registers of the fast form, and all of the engine's `unsafe` code.
//!
//! Leaving out these bounds checks is what makes the fast form fast. Operations
//! are safe code written against [`Registers`], whose methods rely on this:
//!
//! 1. `op` points into the [`FastCode`](super::FastCode) of `state.function`.
//!    Lowering ends that code with an operation that does not go on, and gives
//!    jumps only targets within it. Code is freed only by the collector, which
//!    does not run during a chain and keeps the code of every active call,
//!    and by a change of breakpoints or a second lowering, which clear the callers' `resume` pointers.
//! 2. `frame` points into `state.stack`, with the function's deepest frame and
//!    its scratch slots above it. Calls check that; the stack is never resized
//!    during a chain. Lowering names no other slots: the verifier bounds a function's,
//!    and a shortcut's frame fits among the scratch slots.
//! 3. A global in an operation is a cell of the arena, which never ends before a
//!    live cell; the collector keeps the globals of live code.
//! 4. An address from a [`View`] is good until the heap next changes.
//!
//! Builds with debug assertions check 1 to 3 at every use.

#![allow(unsafe_code)]

use super::Op;
use crate::arithmetic::ALL_WHOLE;
use crate::heap::View;
use crate::state::{Caller, State};
use crate::value::{Value, tag};

/// The operation at which a chain stopped, and the fuel register.
pub(super) struct Exit(*const Op, i64);

pub(super) type Handler = unsafe fn(*const Op, *mut Value, &mut State, i64, f64) -> Exit;

/// What an operation may use. Once inlined, each field is a machine register.
pub(super) struct Registers<'a> {
    op: *const Op,
    frame: *mut Value,
    pub state: &'a mut State,
    fuel: i64,
    /// The result of the previous operation of the same tree.
    pub accumulator: Value,
    /// A first try takes only the simplest case, and so needs few registers.
    pub is_second_try: bool,
}

/// Where control goes after an operation.
pub(super) enum Then {
    /// To the next one.
    Next,
    /// To the one that a jump, call or return has set, if there is fuel.
    Moved,
}

/// The body of a handler. `None` is a bail, and must come before any effect.
pub(super) trait Operation {
    /// Whether it has a second try before it bails.
    const TRIES_AGAIN: bool;

    fn run(registers: &mut Registers<'_>) -> Option<Then>;
}

/// Runs a chain from an operation of the running function, with `fuel` beside that one's lag. Gives the
/// operation, in what is then the running function, at which it stopped, and the fuel register.
#[inline(always)]
pub(super) fn enter(state: &mut State, index: usize, fuel: i64) -> (usize, i64) {
    let fast = state.lowered();
    let (op, fuel) = (fast.ops[index..].as_ptr(), fuel + i64::from(fast.origins[index].lag));
    let frame = state.stack.as_mut_ptr().wrapping_add(state.base);
    state.stack_end = state.stack.as_ptr_range().end.addr() as u64;
    // SAFETY: this sets up invariants 1 and 2; `State` keeps room for the running frame.
    let Exit(stopped, fuel) = unsafe { ((*op).handler)(op, frame, state, fuel, 0.0) };
    ((stopped.addr() - state.lowered().ops.as_ptr().addr()) / size_of::<Op>(), fuel)
}

/// The handler of an operation: it runs it, then jumps to the next handler.
///
/// # Safety
/// The arguments must meet the module's invariants.
#[inline(never)]
unsafe fn handler<O: Operation, const AGAIN: bool>(
    op: *const Op,
    frame: *mut Value,
    state: &mut State,
    fuel: i64,
    before: f64,
) -> Exit {
    let mut registers =
        Registers { op, frame, state, fuel, accumulator: Value(before.to_bits()), is_second_try: AGAIN };
    let then = O::run(&mut registers);
    let Registers { op, frame, state, fuel, accumulator, .. } = registers;
    // SAFETY: the methods below keep the invariants, and by 1 there is a next operation.
    unsafe {
        match then {
            Some(Then::Next) => ((*op.add(1)).handler)(op.add(1), frame, state, fuel, accumulator.number()),
            Some(Then::Moved) if fuel >= 0 => ((*op).handler)(op, frame, state, fuel, accumulator.number()),
            Some(Then::Moved) => leave(op, frame, state, fuel),
            None => {
                if const { O::TRIES_AGAIN && !AGAIN } {
                    return handler::<O, true>(op, frame, state, fuel, before);
                }
                leave(op, frame, state, fuel)
            }
        }
    }
}

/// The handler with which an operation starts.
pub(super) const fn handler_of<O: Operation>() -> Handler {
    handler::<O, false>
}

/// The whole part of a real from +0 to below 2↑52, in two instructions.
#[inline(always)]
pub(super) fn whole_part(real: f64) -> Option<f64> {
    // SAFETY: the bits of such reals, and of no others, are below those of 2↑52.
    (real.to_bits() < ALL_WHOLE.to_bits()).then(|| unsafe { real.to_int_unchecked::<i64>() } as f64)
}

#[cold]
#[inline(never)]
fn leave(op: *const Op, frame: *mut Value, state: &mut State, fuel: i64) -> Exit {
    state.base = (frame.addr() - state.stack.as_ptr().addr()) / size_of::<Value>();
    // Were the result seen to be just these arguments, handlers would keep them and not jump here.
    std::hint::black_box(Exit(op, fuel))
}

impl Registers<'_> {
    #[inline(always)]
    pub fn op(&self) -> &Op {
        debug_assert!(
            self.state.running().fast.as_ref().is_some_and(|fast| fast.ops.as_ptr_range().contains(&self.op))
        );
        // SAFETY: invariant 1.
        unsafe { &*self.op }
    }

    #[inline(always)]
    fn slot_address(&self, slot: usize) -> *mut Value {
        let address = self.frame.wrapping_add(slot);
        debug_assert!(self.state.stack.as_ptr_range().contains(&address.cast_const()));
        address
    }

    #[inline(always)]
    pub fn slot(&self, slot: u32) -> Value {
        self.slot_after(slot, 0)
    }

    #[inline(always)]
    pub fn set_slot(&mut self, slot: u32, value: Value) {
        self.set_slot_after(slot, 0, value);
    }

    /// As `slot(slot + offset)`, in a form that needs no addition when it runs.
    #[inline(always)]
    pub fn slot_after(&self, slot: u32, offset: usize) -> Value {
        // SAFETY: invariant 2.
        unsafe { *self.slot_address(slot as usize + offset) }
    }

    #[inline(always)]
    pub fn set_slot_after(&mut self, slot: u32, offset: usize, value: Value) {
        // SAFETY: invariant 2.
        unsafe { *self.slot_address(slot as usize + offset) = value }
    }

    #[inline(always)]
    pub fn global(&self, cell: u32) -> Value {
        debug_assert!((cell as usize) < self.state.heap.arena.words.len());
        // SAFETY: invariant 3.
        Value(unsafe { *self.state.heap.arena.words.get_unchecked(cell as usize) })
    }

    #[inline(always)]
    pub fn set_global(&mut self, cell: u32, value: Value) {
        debug_assert!((cell as usize) < self.state.heap.arena.words.len());
        // SAFETY: invariant 3.
        unsafe { *self.state.heap.arena.words.get_unchecked_mut(cell as usize) = value.0 }
    }

    /// Reads the element of an array that `find` gets from its view.
    #[inline(always)]
    pub fn element(&self, array: Value, find: impl FnOnce(&View) -> Option<*mut Value>) -> Option<Value> {
        let address = find(self.state.heap.arrays.views.get(array.index(tag::ARRAY))?)?;
        // SAFETY: invariant 4.
        Some(unsafe { *address })
    }

    /// Stores in the element that `find` gets from an array's view, for writing.
    #[inline(always)]
    pub fn set_element(
        &mut self,
        array: Value,
        value: Value,
        find: impl FnOnce(&View) -> Option<*mut Value>,
    ) -> Option<Then> {
        let address = find(self.state.heap.arrays.views.get(array.index(tag::ARRAY))?)?;
        // SAFETY: invariant 4; a view gives an address for writing only if nothing shares it.
        unsafe { *address = value };
        Some(Then::Next)
    }

    /// As `set_element`, for plain data that replaces plain data or nothing.
    #[inline(always)]
    pub fn assign_element(
        &mut self,
        array: Value,
        value: Value,
        find: impl Fn(&View) -> Option<*mut Value> + Copy,
    ) -> Option<Then> {
        if !value.is_plain() || !self.element(array, find)?.is_replaceable() {
            return None;
        }
        self.set_element(array, value, find)
    }

    /// Takes the jump in the operation's `c` (bytes to the target) and `d` (fuel).
    #[inline(always)]
    pub fn jump(&mut self) -> Then {
        let Op { c, d, .. } = *self.op();
        self.op = self.op.wrapping_byte_offset(c as i32 as isize);
        self.fuel -= i64::from(d as i32);
        Then::Moved
    }

    /// Makes the next operation the running one, for a handler that does two.
    #[inline(always)]
    pub fn go_on(&mut self) {
        self.op = self.op.wrapping_add(1);
    }

    /// Takes one of the `b` jumps that follow the operation, or goes on after them.
    #[inline(always)]
    pub fn jump_through_table(&mut self, entry: u64) -> Then {
        let length = self.op().b;
        if entry >= length.into() {
            self.op = self.op.wrapping_add(length as usize);
            return Then::Next;
        }
        self.op = self.op.wrapping_add(1 + entry as usize);
        self.jump()
    }

    /// The first operation of a function, if it has a fast form that `suits`, and room for its frame.
    #[inline(always)]
    fn open(&self, function: usize, frame: *mut Value, suits: impl FnOnce(u32) -> bool) -> Option<*const Op> {
        let door = self.state.code.doors.get(function).filter(|door| suits(door.signature))?;
        (frame.addr() as u64 + u64::from(door.bytes) <= self.state.stack_end).then_some(door.first)
    }

    /// Goes on in another function, in the same frame, unless `leave` declines. The operation's `b` is
    /// its signature, and `d` the fuel.
    #[inline(always)]
    pub fn chain(
        &mut self,
        closure: Value,
        function: usize,
        leave: impl FnOnce(&mut State) -> Option<()>,
    ) -> Option<Then> {
        let first = self.open(function, self.frame, |signature| signature == self.op().b)?;
        leave(self.state)?;
        self.set_slot(0, closure);
        self.fuel -= i64::from(self.op().d);
        (self.op, self.state.function) = (first, function as u32);
        Some(Then::Moved)
    }

    /// Makes the call in the operation's `b` (the callee's slot), `c` (pc) and `d` (fuel).
    #[inline(always)]
    pub fn call(&mut self, closure: Value, function: usize, suits: impl FnOnce(u32) -> bool) -> Option<Then> {
        let first = self.open(function, self.frame.wrapping_add(self.op().b as usize), suits)?;
        let (op, resume) = (*self.op(), self.op.wrapping_add(1));
        let caller = self.state.callers.push_stale()?;
        let function = std::mem::replace(&mut self.state.function, function as u32);
        *caller = Caller { distance: op.b, pc: op.c, function, then: None, resume };
        self.fuel -= i64::from(op.d);
        (self.op, self.frame) = (first, self.frame.wrapping_add(op.b as usize));
        self.set_slot(0, closure);
        Some(Then::Moved)
    }

    /// Returns to a caller that made a fast call, unless `leave` declines. The operation's `d` is the fuel.
    #[inline(always)]
    pub fn finish_call(
        &mut self,
        result: Value,
        leave: impl FnOnce(&mut State) -> Option<()>,
    ) -> Option<Then> {
        self.state.callers.top().filter(|caller| !caller.resume.is_null())?;
        leave(self.state)?;
        self.set_slot(0, result);
        self.fuel -= i64::from(self.op().d);
        let caller = self.state.callers.pop()?;
        (self.op, self.state.function) = (caller.resume, caller.function);
        self.frame = self.frame.wrapping_sub(caller.distance as usize);
        Some(Then::Moved)
    }
}
