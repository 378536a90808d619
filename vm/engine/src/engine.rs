//! The bytecode machine: its life, and the loop that chooses a form to run.

use std::sync::Arc;

use coreloom_bytecode::{Verified, instruction_text};
use coreloom_machine::{Frame, Host, Limits, Machine, Stop};

use crate::code::LoadError;
use crate::heap::Heap;
use crate::runtime::Runtime;
use crate::state::State;
use crate::value::{Kind, Value};

/// How many of the top slots a line of a trace shows.
const TRACED_SLOTS: usize = 4;

/// How many characters it shows of a string.
const TRACED_CHARACTERS: usize = 16;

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
        state.callers.clear();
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
        while self.state.position < end && !self.state.is_work_done() {
            if !self.options.exact_only {
                self.state.run_fast(end);
            }
            // The fast form never uses all the fuel, and may have left this instruction undone.
            self.step(host)?;
        }
        Ok(())
    }

    /// Performs one instruction in the exact form.
    #[inline]
    fn step(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        if self.state.heap.collection_is_due() {
            self.collect()?;
        }
        let mut done = self.try_step(host);
        if matches!(done, Err(Stop::OutOfMemory)) {
            self.collect()?;
            done = self.try_step(host);
        }
        if matches!(done, Ok(()) | Err(Stop::Exited(_))) {
            self.state.position += 1;
        }
        done
    }

    #[inline]
    fn try_step(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        self.state.step().or_else(|event| self.serve(host, event))
    }

    fn collect(&mut self) -> Result<(), Stop> {
        self.state.collect(&self.runtimes);
        if self.state.heap.is_over_limit() { Err(Stop::OutOfMemory) } else { Ok(()) }
    }

    fn has_program(&self) -> bool {
        !self.state.stack.is_empty()
    }

    /// A value in a few printable characters.
    fn describe(&self, value: Value) -> String {
        let State { heap, code, .. } = &self.state;
        let runtime = self.runtimes[self.state.running().linked.runtime].as_ref();
        if let Some(text) = runtime.and_then(|runtime| runtime.describe(heap, value)) {
            return text;
        }
        match heap.kind(value) {
            Kind::Real(real) if real.abs() < 1e15 && real.fract() == 0.0 => format!("{real}"),
            Kind::Real(real) => format!("{real:?}"),
            Kind::Boolean(boolean) => boolean.to_string(),
            Kind::Word(kind, payload) => format!("word {kind}:{payload}"),
            Kind::Text => heap.text(value).map_or_else(String::new, |text| {
                let start = String::from_utf8_lossy(&text[..text.len().min(4 * TRACED_CHARACTERS)]);
                let shown: String = start.chars().take(TRACED_CHARACTERS).collect();
                format!("{shown:?}{}", if text.characters() > TRACED_CHARACTERS { "…" } else { "" })
            }),
            Kind::Record => "record".into(),
            Kind::Undefined => "undefined".into(),
            Kind::Reference => "reference".into(),
            Kind::Function => {
                let name = code.info(heap.function_of(value)).map_or("", |info| &info.function.name);
                format!("<{}>", name.escape_debug())
            }
            Kind::Array => "array".into(),
            Kind::Label(_, number) => format!("label {number}"),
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
        self.state.heap.arrays.share();
        let runtimes =
            self.runtimes.iter().map(|runtime| runtime.as_ref().map(|runtime| runtime.snapshot())).collect();
        Box::new(Self { state: self.state.clone(), runtimes, operands: Vec::new(), ..*self })
    }

    fn depth(&self) -> usize {
        self.state.callers.len() + usize::from(self.has_program())
    }

    fn frame(&self, index: usize) -> Option<Frame> {
        self.has_program().then(|| self.state.frame(index))?
    }

    fn trace_line(&self) -> String {
        if !self.has_program() {
            return String::new();
        }
        let State { stack, base, pc, position, .. } = &self.state;
        let (running, top) = (self.state.running(), self.state.top());
        let line = running.function().line_entry(*pc).map_or(0, |entry| entry.line);
        let site = format!("{}+{pc}", running.function().name.escape_debug());
        let instruction = instruction_text(&running.linked.verified, running.index, *pc).unwrap_or_default();
        let shown = (base + 1).max(top.saturating_sub(TRACED_SLOTS));
        let slots: Vec<String> = stack[shown..top].iter().map(|&value| self.describe(value)).collect();
        let more = if shown > base + 1 { "… " } else { "" };
        format!("{position:>7}  line {line:<4} {site:<16} {instruction:<36} [{more}{}]", slots.join(", "))
    }
}
