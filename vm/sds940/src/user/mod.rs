//! A user's machine under the time-sharing system: 16K words, all writable, and
//! SYSPOPs that the host performs in one step each.

mod expression;
mod files;
mod float;
mod inspect;
mod strings;
mod syspops;
mod system_calls;

use std::cell::Cell;
use std::rc::Rc;

use coreloom_machine::{Backtrace, Change, Fault, Host, HostError, Inspect, Machine, Stop};

use self::expression::Formula;
use self::files::Files;
use self::system_calls::Fork;
use crate::calls::Calls;
use crate::cpu::{Breakpoints, Context, Cpu, Event, HOSTED, Mode, Running};
use crate::memory::Memory;
use crate::program::Program;
use crate::word::ADDRESS_MASK;

/// The most SYSPOPs in one run, since each may ask the host.
const SYSPOPS_PER_PAUSE: u32 = 4096;

/// The characters of strings after which a run pauses: a few milliseconds' worth. One SYSPOP may handle all of memory.
const CHARACTERS_PER_PAUSE: usize = 1 << 20;

/// How many instructions a fork runs without reading the teletype before a rubout that waits there stops it.
/// Until then the rubout keeps its turn, so that typing ahead does not change what a short program does.
const RUBOUT_PATIENCE: u64 = 1_000_000;

/// Why a SYSPOP did not complete.
enum Trouble {
    /// The host is not ready. Nothing has changed.
    Waiting,
    Illegal,
    Fault(String),
    /// The user has pressed the rubout key in a fork.
    Rubout,
    Exit,
}

impl From<HostError> for Trouble {
    fn from(HostError(reason): HostError) -> Self {
        Self::Fault(reason)
    }
}

type Result<T> = std::result::Result<T, Trouble>;

/// A program running in user mode.
#[derive(Clone)]
pub struct UserMachine {
    program: Rc<Program>,
    cpu: Cpu,
    memory: Memory,
    files: Files,
    forks: Vec<Fork>,
    /// `None` until the program sets one.
    echo_table: Option<u32>,
    /// The position at which the teletype was last read, or searched for a rubout.
    listened_at: u64,
    calls: Calls,
    position: u64,
    /// How many characters of strings this run has handled.
    handled: Cell<usize>,
    has_ended: bool,
    breakpoints: Rc<Breakpoints>,
    /// Each with its last value.
    watches: Vec<(Formula, u32)>,
    changes: Vec<Change>,
}

impl UserMachine {
    /// A machine that stands before a program's first instruction.
    ///
    /// # Errors
    /// As [`Program::check`].
    pub fn new(program: Program) -> std::result::Result<Self, &'static str> {
        program.check()?;
        let mut memory = Memory::default();
        program.words.iter().for_each(|&(address, word)| memory.set(address, word));
        Ok(Self {
            cpu: Cpu { p: program.start.into(), mode: Mode::User, ..Cpu::default() },
            program: Rc::new(program),
            memory,
            files: Files::default(),
            forks: Vec::new(),
            echo_table: None,
            listened_at: 0,
            calls: Calls::default(),
            position: 0,
            handled: Cell::new(0),
            has_ended: false,
            breakpoints: Rc::new([false; _]),
            watches: Vec::new(),
            changes: Vec::new(),
        })
    }

    fn word(&self, address: u32) -> u32 {
        self.memory.get((address & ADDRESS_MASK) as u16)
    }

    fn set_word(&mut self, address: u32, word: u32) {
        self.memory.set((address & ADDRESS_MASK) as u16, word);
    }

    fn run_processor(&mut self, steps: &mut u64) -> Option<Event> {
        let context = Context::new(&mut self.memory, &mut self.calls);
        let context = &mut Context { breakpoints: &self.breakpoints, ..context };
        Running::<HOSTED> { cpu: &mut self.cpu, context }.run(steps)
    }

    /// Ends the instruction that an event came from. An error means that it is not counted.
    fn finish(&mut self, host: &mut dyn Host, event: Event) -> std::result::Result<(), Stop> {
        let done = match event {
            Event::System(word) => self.syspop(host, word),
            Event::Notice | Event::ModeChanged => Ok(()),
            Event::Stop(_) | Event::Trap(..) => Err(Trouble::Illegal),
        };
        let problem = match done {
            Ok(()) => return Ok(()),
            Err(Trouble::Waiting) => return Err(Stop::Waiting),
            Err(Trouble::Exit | Trouble::Rubout) if self.end_fork(0) => return Ok(()),
            Err(Trouble::Illegal) if self.end_fork(1) => return Ok(()),
            Err(Trouble::Exit | Trouble::Rubout) => {
                self.has_ended = true;
                return Ok(());
            }
            Err(Trouble::Illegal) => {
                let word = if let Event::System(word) = event { word } else { self.word(self.cpu.p) };
                let text = self.program.word_text(word, true);
                let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
                format!("illegal instruction at {:05o}: {text}", self.cpu.p)
            }
            Err(Trouble::Fault(reason)) => format!("{reason} at {:05o}", self.cpu.p),
        };
        Err(Stop::Fault(Box::new(Fault::new(
            problem,
            Backtrace::new(self.depth(), |index| self.frame(index)),
        ))))
    }

    /// The position at which to look for a rubout. It depends on nothing but the run, so a replay looks there too.
    fn next_listening(&self) -> u64 {
        self.listened_at + RUBOUT_PATIENCE
    }

    fn has_rubout(&self) -> bool {
        self.echo_table.is_some() && !self.forks.is_empty()
    }

    fn listen(&mut self, host: &mut dyn Host) {
        self.listened_at = self.position;
        if self.has_rubout() && self.files.take_rubout(host) {
            self.end_fork(0);
        }
    }

    fn is_trapped(&mut self) -> bool {
        if !self.watches.is_empty() {
            self.check_watches();
        }
        !self.changes.is_empty() || self.calls.is_trapped() || self.breakpoints[self.cpu.p as usize]
    }

    fn check_watches(&mut self) {
        self.changes.clear();
        for watch in 0..self.watches.len() {
            let new = self.watches[watch].0.value(self);
            let old = std::mem::replace(&mut self.watches[watch].1, new);
            if old != new {
                self.changes.push(Change {
                    watch,
                    old: Some(inspect::value_text(old)),
                    new: Some(inspect::value_text(new)),
                });
            }
        }
    }
}

impl Machine for UserMachine {
    fn run(&mut self, host: &mut dyn Host, fuel: u64) -> Stop {
        let (end, mut syspops) = (self.position.saturating_add(fuel), 0);
        self.handled.set(0);
        while !self.has_ended
            && self.position < end
            && syspops < SYSPOPS_PER_PAUSE
            && self.handled.get() < CHARACTERS_PER_PAUSE
        {
            let is_stepping = !self.watches.is_empty() || self.calls.is_trapped();
            let given = if is_stepping { 1 } else { end.min(self.next_listening()) - self.position };
            let mut left = given;
            let event = self.run_processor(&mut left);
            self.position += given - left;
            syspops += u32::from(matches!(event, Some(Event::System(_))));
            if let Some(Err(stop)) = event.map(|event| self.finish(host, event)) {
                self.position -= 1;
                return stop;
            }
            if self.position >= self.next_listening() {
                self.listen(host);
            }
            if !self.has_ended && self.is_trapped() {
                return Stop::Trap;
            }
        }
        if self.has_ended { Stop::Exited(0) } else { Stop::Paused }
    }

    fn position(&self) -> u64 {
        self.position
    }

    fn interrupt(&mut self) -> bool {
        false
    }

    fn snapshot(&mut self) -> Box<dyn Machine> {
        Box::new(self.clone())
    }
}
