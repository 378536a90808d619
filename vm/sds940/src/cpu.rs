//! The registers, addresses and traps.

use crate::calls::Calls;
use crate::instructions::{BRM, BRU};
use crate::memory::{Denied, Maps, Memory, Words};
use crate::word::{ADDRESS_MASK, INDEX, INDIRECT, POP, SIGN, WORD_MASK, opcode};

/// The most words that one chain of indirection may read. The hardware would loop for ever.
const MAX_INDIRECTIONS: u32 = 31;

/// The memory extension registers, which are fixed, as a link word shows them.
const EXTENSIONS: u32 = 0o0320_0000;

/// How addresses are mapped, and which instructions are allowed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// As on the SDS 930: addresses are physical.
    #[default]
    Normal,
    /// The time-sharing system's own.
    Monitor,
    /// Mapped, and without the privileged instructions.
    User,
}

/// Why the processor stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// At HLT. P is past it.
    Halt,
    /// At an instruction that has no meaning. P is still at it.
    Illegal,
}

/// The processor. Each register must hold no more bits than it has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cpu {
    /// The accumulator.
    pub a: u32,
    /// Its extension.
    pub b: u32,
    /// The index register.
    pub x: u32,
    /// The address of the next instruction.
    pub p: u32,
    /// The overflow flag.
    pub overflow: bool,
    /// The mode.
    pub mode: Mode,
    /// The relabelling registers.
    pub maps: Maps,
    /// The bits of an EOM that chose the register for the next POT, or 0.
    pub alert: u32,
}

/// Why an instruction did not simply complete.
#[derive(Clone, Copy)]
pub(crate) enum Event {
    Stop(Stop),
    /// The number of a trap, and the address for its link if that is not the instruction's.
    Trap(u8, Option<u16>),
    /// The instruction is complete, and the next is in another mode.
    ModeChanged,
    /// When hosted: this SYSPOP is the host's to perform. It has not begun.
    System(u32),
    /// When hosted: the instruction is complete, and has met a breakpoint or left a call that is trapped.
    Notice,
}

/// User mode under the host's time-sharing system, where addresses are physical.
pub(crate) const HOSTED: u8 = 3;

/// For each address, whether it has a breakpoint.
pub(crate) type Breakpoints = [bool; ADDRESS_MASK as usize + 1];

const NO_BREAKPOINTS: &Breakpoints = &[false; _];

pub(crate) const ILLEGAL: Event = Event::Stop(Stop::Illegal);
pub(crate) const PRIVILEGED: Event = Event::Trap(0o40, None);

impl From<Denied> for Event {
    fn from(denied: Denied) -> Self {
        Self::Trap(denied as u8, None)
    }
}

/// An effective address.
#[derive(Clone, Copy)]
pub(crate) struct Address {
    pub word: u32,
    /// Whether the monitor has asked for the user's map.
    pub is_flagged: bool,
}

impl Address {
    pub fn own(word: u32) -> Self {
        Self { word, is_flagged: false }
    }
}

/// All that a run uses but the registers.
pub(crate) struct Context<'a> {
    pub memory: &'a mut Words,
    /// Kept only when hosted.
    pub calls: &'a mut Calls,
    /// Tested only when hosted.
    pub breakpoints: &'a Breakpoints,
    /// What ended the last chain of handlers.
    pub event: Option<Event>,
}

impl<'a> Context<'a> {
    #[inline(always)]
    pub fn new(memory: &'a mut Memory, calls: &'a mut Calls) -> Self {
        Self { memory: &mut memory.0, calls, breakpoints: NO_BREAKPOINTS, event: None }
    }
}

/// The processor at work in one mode, which is a constant so that each mode has its own handlers.
pub(crate) struct Running<'a, 'b, const MODE: u8> {
    pub cpu: &'a mut Cpu,
    pub context: &'a mut Context<'b>,
}

impl<const MODE: u8> Running<'_, '_, MODE> {
    pub const IS_MONITOR: bool = MODE == Mode::Monitor as u8;
    pub const IS_USER: bool = MODE == Mode::User as u8 || MODE == HOSTED;

    /// The bit of a link word that holds the overflow flag.
    pub const LINK_OVERFLOW: u32 = if Self::IS_MONITOR { POP } else { SIGN };

    #[inline(always)]
    fn physical(&self, address: Address, is_write: bool) -> Result<u16, Denied> {
        if MODE == Mode::User as u8 || (Self::IS_MONITOR && address.is_flagged) {
            return self.cpu.maps.user(address.word, is_write);
        }
        if Self::IS_MONITOR { self.cpu.maps.monitor(address.word) } else { Ok(address.word as u16) }
    }

    #[inline(always)]
    pub fn read(&self, address: Address) -> Result<u32, Denied> {
        Ok(self.context.memory[usize::from(self.physical(address, false)?)])
    }

    #[inline(always)]
    pub fn write(&mut self, address: Address, word: u32) -> Result<(), Denied> {
        self.context.memory[usize::from(self.physical(address, true)?)] = word & WORD_MASK;
        Ok(())
    }

    /// Forms E. In the last word of the chain, indexing changes only the bits of `indexed`.
    #[inline(always)]
    pub fn effective(&self, mut word: u32, indexed: u32) -> Result<Address, Event> {
        let (mut is_flagged, mut reads) = (false, 0);
        loop {
            is_flagged |= word & SIGN != 0;
            let sum = word + if word & INDEX != 0 { self.cpu.x } else { 0 };
            if word & INDIRECT == 0 {
                return Ok(Address { word: sum & indexed | word & ADDRESS_MASK & !indexed, is_flagged });
            }
            if reads == MAX_INDIRECTIONS {
                return Err(ILLEGAL);
            }
            (word, reads) = (self.read(Address { word: sum & ADDRESS_MASK, is_flagged })?, reads + 1);
        }
    }

    /// The link word of the instruction at P.
    #[inline(always)]
    pub fn link(&self) -> u32 {
        EXTENSIONS | self.cpu.p | if self.cpu.overflow { Self::LINK_OVERFLOW } else { 0 }
    }
}

impl Cpu {
    /// Runs at most `steps` instructions, and takes those that it ran from that count.
    pub fn run(&mut self, memory: &mut Memory, steps: &mut u64) -> Option<Stop> {
        let mut calls = Calls::default();
        loop {
            let (mode, cpu, context) = (self.mode, &mut *self, &mut Context::new(memory, &mut calls));
            let event = match mode {
                Mode::Normal => Running::<{ Mode::Normal as u8 }> { cpu, context }.run(steps),
                Mode::Monitor => Running::<{ Mode::Monitor as u8 }> { cpu, context }.run(steps),
                Mode::User => Running::<{ Mode::User as u8 }> { cpu, context }.run(steps),
            };
            match event? {
                Event::Stop(stop) => return Some(stop),
                Event::Trap(number, linked) if !self.trap(context, number, linked) => {
                    return Some(Stop::Illegal);
                }
                _ => {}
            }
        }
    }

    /// Enters monitor mode and executes the word of a trap; false if that cannot be done.
    fn trap(&mut self, context: &mut Context, number: u8, linked: Option<u16>) -> bool {
        let word = context.memory[usize::from(number)];
        let cpu = &mut Self { mode: Mode::Monitor, p: linked.map_or(self.p, u32::from), ..*self };
        let mut monitor = Running::<{ Mode::Monitor as u8 }> { cpu, context };
        let done = match opcode(word) {
            _ if word & POP != 0 => Err(ILLEGAL),
            BRU => monitor.execute::<BRU>(word),
            BRM => {
                monitor.mark_and_branch(word, monitor.link() | if self.mode == Mode::User { SIGN } else { 0 })
            }
            _ => Err(ILLEGAL),
        };
        let is_taken = matches!(done, Ok(()) | Err(Event::ModeChanged));
        if is_taken {
            *self = *cpu;
        }
        is_taken
    }
}
