//! The bytecode machine: its life, and the loop that chooses a form to run.

use std::sync::Arc;

use coreloom_bytecode::Verified;
use coreloom_machine::{Host, Limits, Machine, Stop};

use crate::code::LoadError;
use crate::debug::Watching;
use crate::heap::Heap;
use crate::runtime::Runtime;
use crate::state::State;
use crate::value::Value;

/// How a machine runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// What it may use.
    pub limits: Limits,
    /// For tests: never use the fast form.
    pub exact_only: bool,
    /// For tests: collect after every instruction that allocates.
    pub collect_always: bool,
}

/// The machine that runs bytecode.
///
/// Give it its libraries, then [`start`](Self::start) a program. Until then it
/// behaves as one that has ended.
pub struct Engine {
    pub(crate) state: State,
    pub(crate) runtimes: Vec<Option<Box<dyn Runtime>>>,
    pub(crate) main_runtime: usize,
    /// A copy of the operands for a library, kept to save allocating one.
    pub(crate) operands: Vec<Value>,
    /// How often a library has been asked.
    pub(crate) requests: u64,
    pub(crate) watching: Watching,
    options: Options,
    exit_status: Option<u8>,
    interrupted: bool,
}

impl Engine {
    /// A machine with no library and no program.
    pub fn new(options: Options) -> Self {
        Self {
            state: State::new(Heap::new(options.limits.memory, options.collect_always)),
            runtimes: Vec::new(),
            main_runtime: 0,
            operands: Vec::new(),
            requests: 0,
            watching: Watching::default(),
            options,
            exit_status: Some(0),
            interrupted: false,
        }
    }

    /// Adds the library of a language.
    pub fn add_runtime(&mut self, runtime: Box<dyn Runtime>) {
        self.runtimes.push(Some(runtime));
    }

    /// Loads a program, and stands before its first instruction.
    pub fn start(&mut self, program: Arc<Verified>) -> Result<(), LoadError> {
        if program.module().functions[0].parameters != 0 {
            return Err(LoadError::Parameters);
        }
        let max_depth = program.functions()[0].max_depth;
        let state = &mut self.state;
        let entry = state.load_among(&mut self.runtimes, program)?;
        state.callers.truncate(0);
        state.make_room_for_call(0, max_depth).map_err(|_| LoadError::OutOfMemory)?;
        (state.stack[0], state.function, state.pc, state.base) = (entry, entry.payload() as u32, 0, 0);
        self.main_runtime = state.running().linked.runtime;
        self.exit_status = None;
        Ok(())
    }

    fn run_until(&mut self, host: &mut dyn Host, end: u64) -> Result<(), Stop> {
        if std::mem::take(&mut self.interrupted) {
            self.serve_interrupt(host)?;
        }
        self.state.work = 0;
        if self.has_traps() {
            return self.run_to_trap(host, end);
        }
        while self.state.position < end && !self.state.is_work_done() {
            if !self.options.exact_only {
                self.state.run_fast(end);
            }
            // The fast form never uses all the fuel, and may have left this instruction undone.
            self.step_in_line(host)?;
        }
        Ok(())
    }

    fn has_traps(&self) -> bool {
        !self.state.sites.is_empty() || self.state.trap_depth > 0 || self.watching.is_active()
    }

    /// The same loop, with the traps tested after each instruction that the fast form does not pass.
    fn run_to_trap(&mut self, host: &mut dyn Host, end: u64) -> Result<(), Stop> {
        let watches = self.watching.is_active();
        while self.state.position < end && !self.state.is_work_done() {
            let start = self.state.position;
            if !self.options.exact_only && !watches && !self.state.is_shallow() {
                self.state.run_fast(end);
                if self.state.position > start && self.state.is_at_stop() {
                    return Err(Stop::Trap);
                }
            }
            let (opcode, requests) = (self.state.next().0.opcode, self.requests);
            self.step(host)?;
            let changed = watches && self.watches_changed(Some(opcode).filter(|_| self.requests == requests));
            if changed || self.state.is_shallow() || self.state.is_at_stop() {
                return Err(Stop::Trap);
            }
        }
        Ok(())
    }

    /// Performs one instruction in the exact form.
    pub(crate) fn step(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        self.step_in_line(host)
    }

    /// The same, compiled into the loop that runs it most.
    #[inline(always)]
    fn step_in_line(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        if self.state.heap.collection_is_due() {
            self.collect()?;
        }
        let mut done = self.try_step(host);
        if matches!(done, Err(Stop::OutOfMemory)) {
            done = self.try_after_collecting(host);
        }
        if matches!(done, Ok(()) | Err(Stop::Exited(_))) {
            self.state.position += 1;
        }
        done
    }

    #[inline(always)]
    fn try_step(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        self.state.step().or_else(|event| self.serve(host, event))
    }

    #[cold]
    fn try_after_collecting(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        self.collect()?;
        self.try_step(host)
    }

    fn collect(&mut self) -> Result<(), Stop> {
        self.state.collect(&self.runtimes, self.watching.roots());
        if self.state.heap.is_over_limit() { Err(Stop::OutOfMemory) } else { Ok(()) }
    }

    pub(crate) fn has_program(&self) -> bool {
        !self.state.stack.is_empty()
    }

    pub(crate) fn copy(&mut self) -> Self {
        self.state.heap.arrays.share();
        let runtimes =
            self.runtimes.iter().map(|runtime| runtime.as_ref().map(|runtime| runtime.snapshot())).collect();
        Self {
            state: self.state.clone(),
            runtimes,
            operands: Vec::new(),
            watching: self.watching.clone(),
            ..*self
        }
    }
}

impl Machine for Engine {
    fn run(&mut self, host: &mut dyn Host, fuel: u64) -> Stop {
        if let Some(status) = self.exit_status {
            return Stop::Exited(status);
        }
        let stop =
            self.run_until(host, self.state.position.saturating_add(fuel)).err().unwrap_or(Stop::Paused);
        if let Stop::Exited(status) = stop {
            self.exit_status = Some(status);
        }
        stop
    }

    fn position(&self) -> u64 {
        self.state.position
    }

    fn interrupt(&mut self) -> bool {
        let runtime = self.runtimes.get(self.main_runtime).and_then(Option::as_ref);
        self.interrupted =
            self.exit_status.is_none() && runtime.is_some_and(|runtime| runtime.accepts_interrupt());
        self.interrupted
    }

    fn snapshot(&mut self) -> Box<dyn Machine> {
        Box::new(self.copy())
    }
}
