//! The fast form: three-address operations, chained by sibling calls.
//!
//! `lower` turns each run of stack instructions into expression trees, and each
//! tree into a few [`Op`]s that work directly on slots, globals, constants and an
//! accumulator. An operation has no slow path. If its case is not the common one
//! it *bails*: the machine goes back to the operation's [`Origin`], where nothing
//! that matters has been overwritten, and the exact form carries on from there.
//! At every origin the frame is just what the exact form would have.
//!
//! # Fuel
//!
//! Straight code does no counting. Each instruction has a fixed *lag*: how many
//! have run, uncounted, when control falls into it. The fuel register holds
//!
//! ```text
//! instructions still allowed + lag − RESERVE
//! ```
//!
//! and a taken jump, call or return corrects it by an amount found when lowering,
//! then stops if it is negative. No lag passes [`MAX_LAG`], so the reserve keeps
//! the fast form from overrunning; the exact form does the last steps.

mod compute;
mod control;
mod elements;
mod lower;
mod numbers;
mod operations;
mod output;
mod pointers;
mod registers;
mod select;
mod shortcut;
mod tree;
mod variants;

use registers::Handler;

use crate::state::{MAX_CALL_DEPTH, SCRATCH_SLOTS, State};
use crate::value::Value;

/// The most instructions between two tests of the fuel.
const MAX_LAG: u32 = 400;

/// Enough for the longest stretch without a test, a shortcut, and then the instructions
/// that need no operation (such as `drop`) at the place where it stops.
const RESERVE: i64 = (2 * MAX_LAG + shortcut::MAX_LENGTH) as i64 + 2;

/// The most fuel given to one chain of sibling calls. Rust does not promise to
/// make them jumps, and this bounds the native stack if it does not.
const SLICE: i64 = if cfg!(debug_assertions) { 1_000 } else { 8_000 };

/// One operation. What its fields mean is up to its handler.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(32))]
pub(crate) struct Op {
    handler: Handler,
    constant: u64,
    a: u32,
    b: u32,
    c: u32,
    d: u32,
}

/// Where the exact form takes over if an operation is not done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Origin {
    pc: u32,
    lag: u32,
}

/// The fast form of a function. It never changes, so snapshots share it.
#[derive(Debug)]
pub(crate) struct FastCode {
    ops: Box<[Op]>,
    /// For each operation.
    origins: Box<[Origin]>,
    /// For each instruction, the operation at which the fast form can take over.
    entries: Box<[u32]>,
    /// The instructions that have breakpoints, in order. It leaves them to the exact form.
    stops: Vec<u32>,
    /// The functions whose shortcuts it holds. They had no breakpoints.
    copied: Vec<u32>,
    /// The cells of the names that it expects to hold references, in order.
    followed: Vec<u32>,
    /// Whether it expects any other name to hold plain data.
    takes_names_as_plain: bool,
}

impl FastCode {
    pub fn stops(&self) -> &[u32] {
        &self.stops
    }

    pub fn copied(&self) -> &[u32] {
        &self.copied
    }
}

const NO_ENTRY: u32 = u32::MAX;

/// What a fast call needs to know of its callee.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Door {
    first: *const Op,
    signature: u32,
    /// The size of its frame, scratch included.
    bytes: u32,
}

impl Door {
    /// Of a function that has no fast form yet: no stack is long enough for it.
    pub const CLOSED: Self = Self { first: std::ptr::null(), signature: u32::MAX, bytes: u32::MAX };
}

fn signature(parameters: u32, kind: u32) -> u32 {
    parameters << 8 | kind
}

impl State {
    /// Runs in the fast form from here, if it can take over here, until it bails
    /// or the position is near `end`.
    #[inline(always)]
    pub fn run_fast(&mut self, end: u64) {
        let pc = self.pc as usize;
        if self.running().fast.as_ref().is_none_or(|fast| fast.entries[pc] != NO_ENTRY) {
            self.run_chains(end);
        }
    }

    /// How many instructions one chain may run. All of them could be calls, so no call need test the depth.
    #[inline(always)]
    fn allowance(&self, end: u64) -> i64 {
        let calls = MAX_CALL_DEPTH as i64 - self.callers.len() as i64;
        ((end - self.position).min((SLICE + RESERVE) as u64) as i64).min(calls)
    }

    fn run_chains(&mut self, end: u64) {
        let (mut allowed, pc) = (self.allowance(end), self.pc as usize);
        if allowed <= RESERVE {
            return;
        }
        let mut op = self.fast_code().entries[pc];
        while op != NO_ENTRY && allowed > RESERVE && !self.is_work_done() {
            let (stopped, fuel) = registers::enter(self, op as usize, allowed - RESERVE);
            let fast = self.lowered();
            let (origin, may_learn) = (fast.origins[stopped], fast.takes_names_as_plain);
            self.pc = origin.pc;
            self.position += (allowed - (fuel + RESERVE - i64::from(origin.lag))) as u64;
            if fuel >= 0 {
                if may_learn {
                    self.learn_from_bail();
                }
                return;
            }
            (op, allowed) = (stopped as u32, self.allowance(end));
        }
    }

    /// The fast form of a function that is running in it.
    #[inline(always)]
    fn lowered(&self) -> &FastCode {
        self.running().fast.as_deref().expect("it has been lowered")
    }

    /// The running function's fast form, which is made on first use.
    #[inline]
    pub fn fast_code(&mut self) -> &FastCode {
        if self.running().fast.is_none() {
            self.lower_running(Vec::new());
        }
        self.lowered()
    }

    #[cold]
    fn lower_running(&mut self, followed: Vec<u32>) {
        let loaded = self.running();
        let fast = std::rc::Rc::new(lower::lower(self, followed));
        let door = Door {
            first: fast.ops.as_ptr(),
            signature: signature(loaded.function().parameters, loaded.function().kind.into()),
            bytes: (loaded.verified().max_depth + SCRATCH_SLOTS as u32)
                .saturating_mul(size_of::<Value>() as u32),
        };
        self.code.set_fast(self.function, Some(fast), door);
    }
}
