//! The processor, as far as the problem state goes. All else is an [`Event`] for whoever runs it.
//!
//! An instruction is decoded once, into a cache with a slot for each halfword, and its bytes are
//! guarded so that a store into them empties the slot. Each slot's handler ends by calling the next.

mod branches;
mod characters;
mod decimal;
mod decode;
mod dispatch;
mod fixed;
mod floating;

use std::cmp::Ordering;
use std::collections::BTreeSet;

pub use self::decode::Operands;
use self::dispatch::Cache;
use crate::Exception;
use crate::calls::Calls;
use crate::psw::Psw;
use crate::storage::{Field, Saved, Storage, wrap};

/// Stands for a base or index of 0. It is a register that is always zero.
const NO_REGISTER: u8 = 16;

/// Which instructions exist.
#[derive(Clone, Copy, Debug, Default)]
pub struct Model {
    /// No System/370 instructions, and no unaligned operands.
    pub is_strict: bool,
    /// ASSIST's instructions exist. An exception ends the run, so it leaves the operands as they were.
    pub is_hosted: bool,
}

/// Why [`Processor::run`] came back with fuel left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The instruction that the PSW addresses, of so many bytes, met an exception. It is not counted.
    Check(Exception, u32),
    /// That instruction is an SVC, or needs the host or the supervisor state. It is not counted.
    System(u32),
    /// The last instruction may have met one of the [`Stops`].
    Notice,
    /// The last instruction took long.
    Slow,
}

/// What ends a run early, for a debugger.
#[derive(Clone, Debug, Default)]
pub struct Stops {
    pub addresses: BTreeSet<u32>,
    /// A return that leaves fewer calls than this.
    pub depth: usize,
    /// A store into one of these.
    pub fields: Vec<Field>,
}

/// Everything but storage that a program's future depends on.
#[derive(Clone, Debug)]
pub struct Cpu {
    pub psw: Psw,
    /// The general registers, then zeros, so that a byte indexes it unchecked.
    pub general: [u32; 256],
    /// Registers 0, 2, 4 and 6, each at its own number.
    pub floating: [u64; 8],
    /// The last branch that was taken, to explain a wild one.
    pub last_branch: u32,
    pub calls: Calls,
    pub model: Model,
}

impl Cpu {
    pub fn new(model: Model) -> Self {
        let (psw, calls) = Default::default();
        Self { psw, general: [0; _], floating: [0; _], last_branch: 0, calls, model }
    }
}

pub struct Processor {
    pub cpu: Cpu,
    pub storage: Storage,
    stops: Stops,
    event: Option<Event>,
    /// Whether any block is fetch-protected.
    has_secrets: bool,
    cache: Cache,
}

/// Where control goes after an instruction.
#[derive(Clone, Copy)]
enum Flow {
    Next,
    Jump(u32),
    /// As `Jump`, with [`Event::Notice`].
    Return(u32),
    /// As `Next`, with [`Event::Slow`].
    Slow,
    System,
}

type Done<T = Flow> = Result<T, Exception>;

/// The condition code of a comparison, or of a result beside zero.
#[inline(always)]
fn condition_of(order: Ordering) -> u8 {
    u8::from(order.is_lt()) + 2 * u8::from(order.is_gt())
}

impl Processor {
    pub fn new(cpu: Cpu, saved: Saved) -> Box<Self> {
        let storage = Storage::restore(saved);
        let has_secrets = storage.has_fetch_protection();
        Box::new(Self {
            cpu,
            storage,
            stops: Stops::default(),
            event: None,
            has_secrets,
            cache: Cache::new(),
        })
    }

    /// Starts again, with zeros in storage.
    pub fn reset(&mut self, cpu: Cpu) {
        self.cpu = cpu;
        self.storage.clear();
        self.cache.clear();
    }

    pub fn stops(&self) -> &Stops {
        &self.stops
    }

    pub fn set_stops(&mut self, stops: &Stops) {
        stops.addresses.iter().for_each(|&address| self.cache.forget(Field::new(address, 1)));
        stops.fields.iter().for_each(|&field| self.storage.guard(field));
        self.stops.clone_from(stops);
    }

    /// Runs until the fuel is spent or something happens. A stop at the first instruction is passed.
    pub fn run(&mut self, fuel: &mut u64) -> Option<Event> {
        let given = *fuel;
        self.event = None;
        while *fuel > 0 && self.event.is_none() {
            let address = self.cpu.psw.address;
            if self.cache.holds(address) {
                *fuel -= self.run_chain(address, *fuel);
            } else if !address.is_multiple_of(2) {
                return Some(Event::Check(Exception::Specification, 2));
            } else if !self.stops.addresses.contains(&address) {
                self.decode(address);
            } else if *fuel < given {
                return Some(Event::Notice);
            } else {
                self.decode(address);
                *fuel -= self.run_chain(address, 1);
                self.cache.forget(Field::new(address, 1));
            }
        }
        self.event.take()
    }

    /// Counts an instruction of so many bytes as done.
    pub fn advance(&mut self, length: u32) {
        self.cpu.psw.address = wrap(self.cpu.psw.address + length);
    }

    pub fn load_psw(&mut self, psw: Psw) {
        if psw.key != self.cpu.psw.key && psw.key != 0 {
            self.storage.close_all();
        }
        if psw.key != self.cpu.psw.key && self.has_secrets {
            self.cache.clear();
        }
        self.cpu.psw = psw;
    }

    pub fn set_keys(&mut self, field: Field, key: u8) {
        self.storage.set_keys(field, key);
        if self.has_secrets != self.storage.has_fetch_protection() {
            self.has_secrets = !self.has_secrets;
            self.cache.clear();
        }
    }

    #[inline(always)]
    pub fn register(&self, number: u8) -> u32 {
        self.cpu.general[usize::from(number)]
    }

    /// The number must be below 16.
    #[inline(always)]
    pub fn set_register(&mut self, number: u8, value: u32) {
        self.cpu.general[usize::from(number)] = value;
    }

    #[inline(always)]
    fn set_condition(&mut self, condition: u8) -> Done {
        self.cpu.psw.condition = condition;
        Ok(Flow::Next)
    }

    #[inline(always)]
    fn compare<T: Ord>(&mut self, first: T, second: T) -> Done {
        self.set_condition(condition_of(first.cmp(&second)))
    }

    /// Ends an instruction that is completed before its exception interrupts, if that does.
    #[inline(always)]
    fn complete(&mut self, exception: Exception, finish: impl FnOnce(&mut Self) -> Done) -> Done {
        std::hint::cold_path();
        if !exception.is_enabled(self.cpu.psw.program_mask) {
            return finish(self);
        }
        if !self.cpu.model.is_hosted {
            finish(self)?;
        }
        Err(exception)
    }

    /// Must come before the program changes any byte of a field.
    #[inline(always)]
    pub fn make_writable(&mut self, field: Field) -> Done<()> {
        if self.storage.is_open(field) { Ok(()) } else { self.open(field, self.cpu.psw.key) }
    }

    #[cold]
    #[inline(never)]
    fn open(&mut self, field: Field, key: u8) -> Done<()> {
        if !self.storage.may_store(field, key) {
            return Err(Exception::Protection);
        }
        if !self.storage.open(field, self.cpu.psw.key)? {
            return Ok(());
        }
        self.cache.forget(field);
        if self.stops.fields.iter().any(|watched| watched.overlaps(field)) {
            // With nothing decoded, the chain ends after this instruction.
            self.cache.clear();
            self.storage.guard(field);
            self.event = Some(Event::Notice);
        }
        Ok(())
    }

    /// A store by the program.
    #[inline(always)]
    fn store<const LENGTH: usize>(&mut self, address: u32, bytes: [u8; LENGTH]) -> Done {
        let field = Field::new(address, LENGTH as u32);
        match field.range() {
            Some(range) if self.storage.is_open(field) => self.storage.bytes[range].copy_from_slice(&bytes),
            _ => self.store_slowly(address, bytes)?,
        }
        Ok(Flow::Next)
    }

    #[cold]
    #[inline(never)]
    fn store_slowly<const LENGTH: usize>(&mut self, address: u32, bytes: [u8; LENGTH]) -> Done<()> {
        self.write(address, &bytes)
    }

    /// A store by the program, or for it.
    pub fn write(&mut self, address: u32, bytes: &[u8]) -> Done<()> {
        self.write_with_key(address, bytes, self.cpu.psw.key)
    }

    /// A store by a channel or, with key 0, by the machine itself.
    pub fn write_with_key(&mut self, address: u32, bytes: &[u8], key: u8) -> Done<()> {
        let field = Field::new(address, bytes.len() as u32);
        if !(self.storage.is_open(field) && (key == 0 || key == self.cpu.psw.key)) {
            self.open(field, key)?;
        }
        match field.range() {
            Some(range) => self.storage.bytes[range].copy_from_slice(bytes),
            None => (0..).zip(bytes).for_each(|(offset, &byte)| self.storage.bytes[field.at(offset)] = byte),
        }
        Ok(())
    }
}
