//! The machine with no operating system: interruptions, the timer, and the privileged instructions.
//!
//! Time is counted in instructions, so that every run of a deck is the same. After each instruction
//! no interruption is both pending and allowed, and a PSW that waits is one that nothing can wake.

mod channel;
mod devices;

use std::collections::BTreeMap;
use std::time::Duration;

use coreloom_machine::MemoryHost;

use self::channel::{Status, Transfer};
use self::devices::{Devices, READER};
use crate::Exception;
use crate::instructions::Operation;
use crate::machine::world::{Result, Surroundings, Trouble, World};
use crate::processor::{Operands, Processor};
use crate::psw::Psw;
use crate::storage::Field;

const CSW: u32 = 64;
const CAW: u32 = 72;
const TIMER: u32 = 80;
/// From an old PSW to its new one.
const NEW_PSW: u32 = 64;

/// The timer loses this much 300 times a second.
const TICK: u32 = 256;
const TICKS_PER_SECOND: u32 = 300;
/// 1.2 million instructions a second, about the speed of a Model 75.
const INSTRUCTIONS_PER_TICK: u64 = 4096;
/// The timer's bit in the code of an external interruption.
const TIMER_CODE: u8 = 0x80;

/// The classes of interruption, by the addresses of their old PSWs.
#[derive(Clone, Copy)]
enum Class {
    External = 24,
    SupervisorCall = 32,
    Program = 40,
    MachineCheck = 48,
    InputOutput = 56,
}

#[derive(Clone)]
pub struct Bare {
    devices: Devices,
    /// The channel status word that each device has yet to present.
    pending: BTreeMap<u16, u64>,
    /// The channel program of an SIO that waits for the console.
    transfer: Option<Transfer>,
    /// The pending causes of an external interruption.
    pub external: u8,
    /// Whether a machine check is pending. Only a debugger causes one.
    pub machine_check: bool,
}

/// Low storage was changed by the IPL, so it never needs more memory.
fn store(processor: &mut Processor, address: u32, bytes: &[u8]) {
    let _ = processor.write_with_key(address, bytes, 0);
}

fn interrupt(processor: &mut Processor, class: Class, code: u16, length: u32) {
    store(processor, class as u32, &processor.cpu.psw.bits(code, length).to_be_bytes());
    processor.load_psw(new_psw(processor, class));
}

fn new_psw(processor: &Processor, class: Class) -> Psw {
    Psw::from_bits(processor.storage.doubleword(class as u32 + NEW_PSW))
}

impl Bare {
    /// Initial program loading, from the reader.
    pub fn load(processor: &mut Processor, deck: &[u8], data: &[u8]) -> std::result::Result<Self, String> {
        let mut devices = Devices::new(deck, data)?;
        let world =
            &mut World { host: &mut MemoryHost::default(), surroundings: &mut Surroundings::default() };
        let problem = match Transfer::initial().run(processor, world, &mut devices) {
            Ok(status) => status.problem(),
            Err(Trouble::Failed(reason)) => Some(reason),
            Err(_) => Some("it does not fit in the memory allowed (--max-memory)".into()),
        };
        if let Some(problem) = problem {
            return Err(format!("card {}: the deck does not load: {problem}", devices.cards_read()));
        }
        store(processor, 2, &READER.to_be_bytes());
        processor.load_psw(Psw::from_bits(processor.storage.doubleword(0)));
        let mut bare =
            Self { devices, pending: BTreeMap::new(), transfer: None, external: 0, machine_check: false };
        bare.settle(processor);
        Ok(bare)
    }

    /// False, with nothing changed, if the new PSW is zero or leads straight back to the same exception.
    pub fn take_check(processor: &mut Processor, exception: Exception, length: u32) -> bool {
        let new = new_psw(processor, Class::Program);
        let has_handler = new != Psw::default() && new != processor.cpu.psw;
        if has_handler {
            processor.advance(length);
            interrupt(processor, Class::Program, exception.code().into(), length);
        }
        has_handler
    }

    pub fn until_tick(position: u64) -> u64 {
        INSTRUCTIONS_PER_TICK - position % INSTRUCTIONS_PER_TICK
    }

    /// Takes notice that an instruction has just brought the run to a position.
    pub fn count(&mut self, processor: &mut Processor, position: u64) {
        if position.is_multiple_of(INSTRUCTIONS_PER_TICK) {
            self.run_timer(processor, 1);
        }
    }

    fn run_timer(&mut self, processor: &mut Processor, ticks: u32) {
        let (timer, has_gone_negative) = processor.storage.word(TIMER).overflowing_sub(ticks * TICK);
        store(processor, TIMER, &timer.to_be_bytes());
        self.external |= if has_gone_negative { TIMER_CODE } else { 0 };
    }

    /// Takes interruptions in order of priority. A wait for the timer is skipped, and its length given.
    pub fn settle(&mut self, processor: &mut Processor) -> Duration {
        let mut waited = Duration::ZERO;
        loop {
            let (psw, timer) = (processor.cpu.psw, processor.storage.word(TIMER));
            if self.machine_check && psw.allows_machine_check() {
                self.machine_check = false;
                interrupt(processor, Class::MachineCheck, 0, 0);
            } else if self.external != 0 && psw.allows_external() {
                interrupt(processor, Class::External, std::mem::take(&mut self.external).into(), 0);
            } else if psw.allows_input_output()
                && let Some((device, status)) = self.pending.pop_first()
            {
                store(processor, CSW, &status.to_be_bytes());
                interrupt(processor, Class::InputOutput, device, 0);
            } else if psw.is_waiting()
                && psw.allows_external()
                && timer as i32 >= 0
                && new_psw(processor, Class::External) != Psw::default()
            {
                self.run_timer(processor, timer / TICK + 1);
                waited += Duration::from_secs((timer / TICK + 1).into()) / TICKS_PER_SECOND;
            } else {
                return waited;
            }
        }
    }

    /// Does an SVC or a privileged instruction of so many bytes.
    pub fn perform(
        &mut self,
        processor: &mut Processor,
        world: &mut World,
        operation: Operation,
        operands: Operands,
        length: u32,
    ) -> Result<()> {
        let address = processor.based(operands, 0);
        match operation {
            Operation::Svc => {
                processor.advance(length);
                interrupt(processor, Class::SupervisorCall, operands.left.into(), length);
                return Ok(());
            }
            _ if processor.cpu.psw.is_problem() => return Err(Exception::PrivilegedOperation.into()),
            Operation::Lpsw if !address.is_multiple_of(8) => return Err(Exception::Specification.into()),
            Operation::Lpsw => {
                processor.load_psw(Psw::from_bits(processor.storage.doubleword(address)));
                return Ok(());
            }
            Operation::Ssm => processor.cpu.psw.system_mask = processor.storage.byte(address),
            Operation::Ssk | Operation::Isk => move_key(processor, operands, operation == Operation::Ssk)?,
            Operation::Sio | Operation::Tio | Operation::Hio | Operation::Tch => {
                processor.cpu.psw.condition =
                    self.input_output(processor, world, operation, address as u16 & 0x7FF)?;
            }
            // WRD and RDD: there is no direct control feature.
            _ => return Err(Exception::Operation.into()),
        }
        processor.advance(length);
        Ok(())
    }

    /// Gives the condition code. A channel program runs to its end within its SIO, so nothing is ever busy.
    fn input_output(
        &mut self,
        processor: &mut Processor,
        world: &mut World,
        operation: Operation,
        device: u16,
    ) -> Result<u8> {
        let status = match (operation, self.pending.get(&device)) {
            (Operation::Tch, _) => {
                return Ok(if device >> 8 == 0 { (!self.pending.is_empty()).into() } else { 3 });
            }
            _ if !Devices::has(device) => return Ok(3),
            (Operation::Hio, Some(_)) | (Operation::Tio, None) => return Ok(0),
            (Operation::Hio, None) => processor.storage.doubleword(CSW) & !Status::BITS,
            (Operation::Tio, Some(&status)) => status,
            // As on Hercules, the new status takes the place of one that was never taken.
            _ => return self.start(processor, world, device).map(|()| 0),
        };
        self.pending.remove(&device);
        store(processor, CSW, &status.to_be_bytes());
        Ok(1)
    }

    fn start(&mut self, processor: &mut Processor, world: &mut World, device: u16) -> Result<()> {
        let mut transfer =
            self.transfer.take().unwrap_or_else(|| Transfer::new(device, processor.storage.word(CAW)));
        match transfer.run(processor, world, &mut self.devices) {
            Ok(status) => {
                self.pending.insert(device, transfer.status_word(status));
                Ok(())
            }
            Err(trouble) => {
                self.transfer = matches!(trouble, Trouble::Waiting).then_some(transfer);
                Err(trouble)
            }
        }
    }

    /// The devices that have an interruption pending, with their channel status words.
    pub fn pending(&self) -> impl Iterator<Item = (u16, u64)> {
        self.pending.iter().map(|(&device, &status)| (device, status))
    }
}

/// SSK and ISK.
fn move_key(processor: &mut Processor, operands: Operands, sets: bool) -> Result<()> {
    let (value, address) = (processor.register(operands.left), processor.register(operands.right));
    if !address.is_multiple_of(16) {
        return Err(Exception::Specification.into());
    }
    if sets {
        processor.set_keys(Field::new(address, 1), value as u8);
    } else {
        processor.set_register(operands.left, value & !0xFF | u32::from(processor.storage.key(address)));
    }
    Ok(())
}
