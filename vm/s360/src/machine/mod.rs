//! The [`Machine`]: a processor, and a system that answers its events in one step each.

mod core;
mod report;
pub mod world;

use std::rc::Rc;

use coreloom_machine::{Host, Inspect, Limits, Machine, Stop};

use self::core::Core;
use self::world::{Surroundings, Trouble, World};
use crate::bare::Bare;
use crate::debug::Watches;
use crate::hosted::Hosted;
use crate::instructions::Operation;
use crate::processor::{Cpu, Event, Model, Operands};
use crate::storage::Saved;
use crate::{Exception, Program};

/// The most services and interruptions in one run, since each may take long.
const EVENTS_PER_PAUSE: u32 = 256;

/// How a program is run.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// What messages call a program that has no source.
    pub name: String,
    /// The storage that a program changes counts as its memory.
    pub limits: Limits,
    /// No System/370 instructions, and no unaligned operands.
    pub is_strict: bool,
    /// The first byte of an XPRNT line is carriage control.
    pub has_carriage_control: bool,
    /// The words that a hosted program finds through R1.
    pub arguments: Vec<String>,
    /// The file that takes punched cards.
    pub punch: Option<String>,
}

#[derive(Clone)]
pub(crate) enum System {
    Hosted(Hosted),
    Bare(Bare),
}

/// A System/360 with a program in it.
pub struct System360 {
    pub(crate) program: Rc<Program>,
    pub(crate) core: Core,
    pub(crate) system: System,
    surroundings: Surroundings,
    position: u64,
    pub(crate) watches: Watches,
}

fn new_core(options: &Options, is_hosted: bool) -> Core {
    Core::new(
        Cpu::new(Model { is_strict: options.is_strict, is_hosted }),
        Saved::empty(options.limits.memory),
    )
}

impl System360 {
    /// A machine that stands at the entry of a program, called as OS/360 would call it.
    ///
    /// # Errors
    /// As [`Program::check`], or if the program or its arguments do not fit.
    pub fn hosted(program: Program, options: Options) -> Result<Self, String> {
        program.check()?;
        let mut core = new_core(&options, true);
        let hosted = Hosted::load(&mut core, &program, &options.arguments)?;
        Ok(Self::new(program, core, System::Hosted(hosted), options))
    }

    /// A machine that has loaded a deck from its reader, in which `data` lies behind the deck: cards,
    /// or lines of text. Of `program`, only the lines and symbols are used.
    ///
    /// # Errors
    /// If the deck does not load. The message names the card.
    pub fn bare(deck: &[u8], data: &[u8], program: Program, options: Options) -> Result<Self, String> {
        program.check()?;
        let mut core = new_core(&options, false);
        let bare = Bare::load(&mut core, deck, data)?;
        Ok(Self::new(Program { entry: core.cpu.psw.address, ..program }, core, System::Bare(bare), options))
    }

    fn new(program: Program, core: Core, system: System, options: Options) -> Self {
        let (program, surroundings) = (Rc::new(program), Surroundings::new(options));
        Self { program, core, system, surroundings, position: 0, watches: Watches::default() }
    }

    /// Makes a hosted machine stand at a routine, called by FORTRAN linkage with long floating-point
    /// arguments. Storage stays as earlier calls left it.
    ///
    /// # Errors
    /// If the machine is bare, or the arguments do not fit.
    pub fn call(&mut self, entry: u32, arguments: &[u64]) -> Result<(), String> {
        match &mut self.system {
            System::Hosted(hosted) => hosted.call(&mut self.core, entry, arguments),
            System::Bare(_) => Err("a bare machine has no linkage".into()),
        }
    }

    /// Floating-point register 0, where a FORTRAN function leaves its value.
    pub fn function_value(&self) -> u64 {
        self.core.cpu.floating[0]
    }

    /// As [`Machine::snapshot`].
    #[must_use]
    pub fn copy(&mut self) -> Self {
        Self {
            program: self.program.clone(),
            core: self.core.snapshot(),
            system: self.system.clone(),
            surroundings: self.surroundings.clone(),
            position: self.position,
            watches: self.watches.clone(),
        }
    }

    /// The names and addresses of the control sections and entry points.
    pub fn entries(&self) -> impl Iterator<Item = (&str, u32)> {
        self.program
            .symbols
            .iter()
            .filter(|symbol| symbol.is_entry)
            .map(|symbol| (symbol.name.as_str(), symbol.value))
    }

    fn status(&self) -> Option<u8> {
        match &self.system {
            System::Hosted(hosted) => hosted.status,
            System::Bare(_) => self.core.cpu.psw.is_waiting().then_some(0),
        }
    }

    /// Does the instruction, of so many bytes, that the processor has left to the system.
    fn perform(&mut self, host: &mut dyn Host, length: u32) -> world::Result<()> {
        let (processor, world) = (&mut *self.core, &mut World { host, surroundings: &mut self.surroundings });
        let fields = processor.effective_instruction();
        let instruction = fields.instruction().ok_or(Exception::Operation)?;
        let operands = Operands::new(instruction, fields);
        match &mut self.system {
            _ if instruction.operation == Operation::Stck => {
                processor.write(processor.based(operands, 0), &world.clock().to_be_bytes())?;
                processor.cpu.psw.condition = 0;
                processor.advance(length);
                Ok(())
            }
            System::Hosted(hosted) => {
                hosted.perform(processor, world, instruction.operation, operands, length)
            }
            System::Bare(bare) => bare.perform(processor, world, instruction.operation, operands, length),
        }
    }

    /// Ends an instruction that the processor could not. After an error it is not counted.
    fn finish(&mut self, host: &mut dyn Host, exception: Option<Exception>, length: u32) -> Result<(), Stop> {
        let Err(trouble) = exception.map_or_else(|| self.perform(host, length), |it| Err(it.into())) else {
            return Ok(());
        };
        match (trouble, &self.system) {
            (Trouble::Waiting, _) => Err(Stop::Waiting),
            (Trouble::Check(Exception::Addressing), _) => Err(Stop::OutOfMemory),
            (Trouble::Check(exception), System::Bare(_))
                if Bare::take_check(&mut self.core, exception, length) =>
            {
                Ok(())
            }
            (trouble, _) => Err(Stop::Fault(Box::new(self.fault(trouble)))),
        }
    }

    /// How many instructions can run before anything but an event needs a look.
    fn stretch(&self) -> u64 {
        match self.system {
            _ if self.watches.need_steps() || self.depth() <= self.core.stops().depth => 1,
            System::Hosted(_) => u64::MAX,
            System::Bare(_) => Bare::until_tick(self.position),
        }
    }

    /// Lets a bare machine take the interruptions that its PSW allows.
    pub(crate) fn settle(&mut self) {
        if let System::Bare(bare) = &mut self.system {
            self.surroundings.skipped += bare.settle(&mut self.core);
        }
    }

    fn is_trapped(&mut self) -> bool {
        let stops = self.core.stops();
        self.watches.check(&self.core)
            || self.depth() <= stops.depth
            || stops.addresses.contains(&self.core.cpu.psw.address)
    }
}

impl Machine for System360 {
    fn run(&mut self, host: &mut dyn Host, fuel: u64) -> Stop {
        let (end, mut events) = (self.position.saturating_add(fuel), 0);
        while self.status().is_none() && self.position < end && events < EVENTS_PER_PAUSE {
            let given = self.stretch().min(end - self.position);
            let mut left = given;
            let event = self.core.run(&mut left);
            self.position += given - left;
            let unfinished = match event {
                Some(Event::Check(exception, length)) => Some((Some(exception), length)),
                Some(Event::System(length)) => Some((None, length)),
                _ => None,
            };
            if let Some((exception, length)) = unfinished {
                if let Err(stop) = self.finish(host, exception, length) {
                    return stop;
                }
                (self.position, events) = (self.position + 1, events + 1);
            }
            if let System::Bare(bare) = &mut self.system {
                bare.count(&mut self.core, self.position);
            }
            self.settle();
            if self.status().is_none() && self.is_trapped() {
                return Stop::Trap;
            }
            if event == Some(Event::Slow) {
                break;
            }
        }
        self.status().map_or(Stop::Paused, Stop::Exited)
    }

    fn position(&self) -> u64 {
        self.position
    }

    fn interrupt(&mut self) -> bool {
        false
    }

    fn snapshot(&mut self) -> Box<dyn Machine> {
        Box::new(self.copy())
    }
}
