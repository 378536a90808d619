//! How a language plugs into the engine.
//!
//! A [`Runtime`] serves a module's imports and every case that an instruction
//! does not define. It never runs guest code itself, but asks for that in its
//! [`Outcome`], so guest calls never use the native stack.

use std::sync::Arc;

use coreloom_bytecode::{Instruction, Verified};
use coreloom_machine::{Backtrace, Fault, Host, HostError, Report};

use crate::code::{FunctionInfo, LoadError};
use crate::debug::{Plain, Presenter};
use crate::heap::{Heap, OutOfMemory};
use crate::inspector::Inspector;
use crate::state::State;
use crate::value::Value;

/// The run-time library of one language, with its state in one machine.
///
/// Bytecode may come from anywhere, so no method may trust the number or the
/// types of the values it is given.
pub trait Runtime {
    /// The [`Module::language`](coreloom_bytecode::Module::language) that it serves.
    fn language(&self) -> &'static str;

    /// The number by which [`call`](Self::call) knows an import.
    fn import(&self, name: &str) -> Option<u32>;

    /// Performs an `import` instruction.
    fn call(&mut self, context: &mut Context<'_>, import: u32, arguments: &[Value]) -> Result<Outcome, Trap>;

    /// Performs, or refuses, an instruction that the engine could not complete.
    fn fallback(&mut self, context: &mut Context<'_>, fallback: Fallback<'_>) -> Result<Outcome, Trap>;

    /// What an import does, if given one real it only computes another. The fast form may call this in
    /// its place, and leaves a result outside the module's range, such as a NaN, to [`call`](Self::call).
    fn formula(&self, _import: u32) -> Option<Formula> {
        None
    }

    /// A copy for a snapshot. Large state should be shared, not copied.
    fn snapshot(&self) -> Box<dyn Runtime>;

    /// Shows the collector every value that it keeps between instructions.
    fn trace(&self, _visit: &mut dyn FnMut(Value)) {}

    /// Bytes that it holds outside the heap, counted against the memory limit.
    fn bytes(&self) -> usize {
        0
    }

    /// The value of a [`Constant::Literal`](coreloom_bytecode::Constant::Literal).
    fn literal(&mut self, _heap: &mut Heap, _text: &str) -> Option<Value> {
        None
    }

    /// Whether the program gives Ctrl-C a meaning now.
    fn accepts_interrupt(&self) -> bool {
        false
    }

    /// Acts on Ctrl-C, between two instructions. [`Outcome::Retry`] goes on, and
    /// a call should have [`Then::Retry`].
    fn interrupt(&mut self, _context: &mut Context<'_>) -> Result<Outcome, Trap> {
        Ok(Outcome::Retry)
    }

    /// The language's part in the debugger and in traces.
    fn presenter(&self) -> Option<&dyn Presenter> {
        None
    }
}

/// A function of one real.
pub type Formula = fn(f64) -> f64;

/// An instruction that the engine could not complete. It has had no effect.
#[derive(Clone, Copy, Debug)]
pub struct Fallback<'a> {
    /// The instruction.
    pub instruction: Instruction,
    /// The values that it takes from the stack, top last.
    pub operands: &'a [Value],
    /// Why.
    pub cause: Cause,
}

/// Why an instruction fell back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// Its operands, or the result they give, are not the case that it defines.
    Operands,
    /// A call would pass [`MAX_CALL_DEPTH`](crate::MAX_CALL_DEPTH), or the limit on slots.
    StackOverflow,
    /// No active region takes the label of a `go_to` or the condition of a `raise`.
    NoRegion,
}

/// What the engine is to do for an instruction that a [`Runtime`] served.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The instruction is complete, with this result. One that pushes nothing
    /// ignores it, and a conditional jump or `set_predicacy` takes it as its boolean.
    Value(Value),
    /// Try the instruction again, as after [`Context::set_operand`]. Each try costs fuel.
    Retry,
    /// Call a closure of any kind, above the instruction's operands.
    Call {
        /// The closure.
        callee: Value,
        /// As many as it has parameters.
        arguments: Vec<Value>,
        /// What becomes of its result.
        then: Then,
    },
    /// End an active call and all above it, and make another in its place. What
    /// that returns goes to the same caller.
    Replace {
        /// The call, counted from 0 for the innermost.
        call: usize,
        /// The closure, of any kind.
        callee: Value,
        /// As many as it has parameters.
        arguments: Vec<Value>,
    },
    /// Do as `go_to` does with this label.
    GoTo(Value),
    /// The host is not ready. The instruction is tried again on the next run, at no cost.
    Wait,
    /// End the program with this exit status.
    Exit(u8),
}

/// What becomes of the result of an [`Outcome::Call`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Then {
    /// It is the instruction's result, as in [`Outcome::Value`].
    Complete,
    /// It replaces this operand, counted from 0, and the instruction is tried again.
    Operand(u16),
    /// It is dropped, and the instruction is tried again.
    Retry,
    /// As `Retry` if it is undefined, and otherwise as `Complete`.
    Resume,
}

/// Why a [`Runtime`] could not serve an instruction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Trap {
    /// A run-time error. The innermost handler region gets the condition, or
    /// else the message as a string; with no such region the machine faults.
    Error {
        /// What went wrong, without the place.
        message: String,
        /// What a handler is to get.
        condition: Option<Value>,
    },
    /// An error that no handler takes, with which the run ends in the language's own words.
    Fatal {
        /// What went wrong, without the place.
        message: String,
        /// How the run ends.
        report: Report,
    },
    /// The engine collects and tries the instruction once more, so whatever can
    /// give this must come before the instruction's other effects.
    OutOfMemory,
}

impl Trap {
    /// A run-time error.
    pub fn error(message: impl Into<String>) -> Self {
        Self::Error { message: message.into(), condition: None }
    }
}

impl From<OutOfMemory> for Trap {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

impl From<HostError> for Trap {
    fn from(error: HostError) -> Self {
        Self::error(error.0)
    }
}

impl From<LoadError> for Trap {
    fn from(error: LoadError) -> Self {
        if error == LoadError::OutOfMemory { Self::OutOfMemory } else { Self::error(error.to_string()) }
    }
}

/// A machine's libraries. The one that is running is taken out of its place.
pub(crate) type Runtimes = [Option<Box<dyn Runtime>>];

/// The machine, as a [`Runtime`] sees it during one instruction.
pub struct Context<'a> {
    /// The door to the world.
    pub host: &'a mut dyn Host,
    pub(crate) state: &'a mut State,
    pub(crate) others: &'a mut Runtimes,
    /// The place of the running library among `others`.
    pub(crate) runtime: usize,
}

impl Context<'_> {
    /// The heap.
    pub fn heap(&self) -> &Heap {
        &self.state.heap
    }

    /// The heap, to allocate or store.
    pub fn heap_mut(&mut self) -> &mut Heap {
        &mut self.state.heap
    }

    /// The machine's values and calls.
    pub fn inspect(&self) -> Inspector<'_> {
        Inspector { state: self.state, presenter: &Plain, runtime: self.runtime }
    }

    /// Stores in a cell, element or binding; false if this refers to none.
    pub fn write(&mut self, reference: Value, value: Value) -> Result<bool, OutOfMemory> {
        self.state.write(reference, value)
    }

    /// From the next instruction on, keeps all standard output for [`end_capture`](Self::end_capture).
    pub fn begin_capture(&mut self) {
        self.state.captures.push(Vec::new());
    }

    /// Whether standard output is being captured.
    pub fn is_capturing(&self) -> bool {
        !self.state.captures.is_empty()
    }

    /// Ends the innermost capture. Output goes where it went before from the next instruction on.
    pub fn end_capture(&mut self) -> Vec<u8> {
        self.state.captures.pop().unwrap_or_default()
    }

    /// Sets the predicacy flag.
    pub fn set_predicacy(&mut self, success: bool) {
        self.state.predicacy = success;
    }

    /// Replaces an operand of the instruction, counted from 0, for [`Outcome::Retry`].
    pub fn set_operand(&mut self, index: usize, value: Value) {
        self.state.set_operand(index, value);
    }

    /// What a closure is a closure of.
    pub fn function(&self, closure: Value) -> Option<FunctionInfo<'_>> {
        self.state.code.info(self.state.heap.function_of(closure))
    }

    /// A value that a closure captured.
    pub fn captured(&self, closure: Value, index: usize) -> Option<Value> {
        self.state.heap.captured(closure, index)
    }

    /// A reference to the language's shared global of this name.
    pub fn shared_global(&mut self, name: &str) -> Value {
        self.state.bindings.reference(&mut self.state.heap, self.runtime, name)
    }

    /// Adds a module of any of the machine's languages, and gives its entry as
    /// a closure. It is freed when nothing refers to it. `caller` is the library
    /// that asks.
    pub fn load(&mut self, caller: &mut dyn Runtime, module: Arc<Verified>) -> Result<Value, LoadError> {
        if module.module().language == caller.language() {
            return self.state.load(self.runtime, caller, module);
        }
        self.state.load_among(self.others, module)
    }

    /// The active calls.
    pub fn backtrace(&self) -> Backtrace {
        self.state.backtrace()
    }

    /// The latest run-time error that a handler region took.
    pub fn last_fault(&self) -> Option<&Fault> {
        self.state.last_fault.as_deref()
    }

    /// Reports work on this many bytes, so that the machine pauses now and then
    /// in a loop of slow instructions. Allocation is counted without it.
    pub fn charge(&mut self, bytes: usize) {
        self.state.work += bytes;
    }
}
