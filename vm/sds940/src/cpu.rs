//! The registers, the cycle of fetching and executing, addresses and traps.

use crate::memory::{Denied, Maps, Memory};
use crate::word::{ADDRESS_MASK, INDEX, INDIRECT, POP, SIGN, opcode};

/// The most words that one chain of indirection may read. The hardware would loop for ever.
const MAX_INDIRECTIONS: u32 = 31;

/// The memory extension registers, which are fixed, as a link word shows them.
const EXTENSIONS: u32 = 0o0320_0000;

const BRU: u32 = 0o01;
const BRM: u32 = 0o43;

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
    /// When hosted: the instruction at this address has made a call, with its link in that one.
    Called(u16, u16),
    /// When hosted: a branch that may be a return is complete.
    Returned,
    /// When hosted: this SYSPOP is the host's to perform. It has not begun.
    System(u32),
    /// When hosted: the next instruction has a breakpoint.
    Breakpoint,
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

/// The processor at work in one mode, which is a constant so that each mode has its own loop.
pub(crate) struct Running<'a, const MODE: u8> {
    pub cpu: Cpu,
    pub memory: &'a mut Memory,
}

impl<const MODE: u8> Running<'_, MODE> {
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
        Ok(self.memory.get(self.physical(address, false)?))
    }

    #[inline(always)]
    pub fn write(&mut self, address: Address, word: u32) -> Result<(), Denied> {
        self.memory.set(self.physical(address, true)?, word);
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

    /// Runs until the steps are used or something happens, which takes one of them.
    #[inline(never)]
    pub fn run(
        cpu: &mut Cpu,
        memory: &mut Memory,
        steps: &mut u64,
        breakpoints: &Breakpoints,
    ) -> Option<Event> {
        // Copies, so that they can stay in the host's registers.
        let (mut running, mut left, mut event) = (Running::<MODE> { cpu: *cpu, memory }, *steps, None);
        while left > 0 {
            left -= 1;
            let fetched = running.read(Address::own(running.cpu.p & ADDRESS_MASK));
            if let Err(happened) = fetched.map_err(Event::from).and_then(|word| running.execute(word)) {
                event = Some(happened);
                break;
            }
            if MODE == HOSTED && breakpoints[(running.cpu.p & ADDRESS_MASK) as usize] {
                event = Some(Event::Breakpoint);
                break;
            }
        }
        (*cpu, *steps) = (running.cpu, left);
        event
    }
}

impl Cpu {
    /// Runs at most `steps` instructions, and takes those that it ran from that count.
    pub fn run(&mut self, memory: &mut Memory, steps: &mut u64) -> Option<Stop> {
        loop {
            let event = match self.mode {
                Mode::Normal => Running::<{ Mode::Normal as u8 }>::run(self, memory, steps, NO_BREAKPOINTS),
                Mode::Monitor => Running::<{ Mode::Monitor as u8 }>::run(self, memory, steps, NO_BREAKPOINTS),
                Mode::User => Running::<{ Mode::User as u8 }>::run(self, memory, steps, NO_BREAKPOINTS),
            };
            match event? {
                Event::Stop(stop) => return Some(stop),
                Event::Trap(number, linked) if !self.trap(memory, number, linked) => {
                    return Some(Stop::Illegal);
                }
                _ => {}
            }
        }
    }

    /// Enters monitor mode and executes the word of a trap; false if that cannot be done.
    fn trap(&mut self, memory: &mut Memory, number: u8, linked: Option<u16>) -> bool {
        let word = memory.get(number.into());
        let cpu = Self { mode: Mode::Monitor, p: linked.map_or(self.p, u32::from), ..*self };
        let mut monitor = Running::<{ Mode::Monitor as u8 }> { cpu, memory };
        let done = match opcode(word) {
            _ if word & POP != 0 => Err(ILLEGAL),
            BRU => monitor.execute(word),
            BRM => {
                monitor.mark_and_branch(word, monitor.link() | if self.mode == Mode::User { SIGN } else { 0 })
            }
            _ => Err(ILLEGAL),
        };
        let is_taken = matches!(done, Ok(()) | Err(Event::ModeChanged));
        if is_taken {
            *self = monitor.cpu;
        }
        is_taken
    }
}
