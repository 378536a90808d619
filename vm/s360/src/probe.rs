//! The processor alone, in the problem state with key 0, for comparing it with others.

use crate::Exception;
use crate::instructions::Operation;
use crate::processor::{Cpu, Event, Model, Operands, Processor};
use crate::psw::Psw;
use crate::storage::{Field, Saved, wrap};

/// What a problem program can see of the processor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Registers {
    /// The next instruction.
    pub address: u32,
    /// 0 to 3.
    pub condition: u8,
    /// 0 to 15.
    pub program_mask: u8,
    /// R0 to R15.
    pub general: [u32; 16],
    /// Registers 0, 2, 4 and 6.
    pub floating: [u64; 4],
}

/// What ended a run. No PSW is swapped, and the address is the one that the old PSW would hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interruption {
    /// An SVC, with its number.
    SupervisorCall(u8),
    /// A program check.
    Program(Exception),
}

/// A processor with its storage.
pub struct Probe(Box<Processor>);

impl Probe {
    /// One that is a System/360 only if `is_strict`, and otherwise has the System/370's additions.
    pub fn new(is_strict: bool) -> Self {
        Self(Processor::new(Cpu::new(Model { is_strict, is_hosted: false }), Saved::empty(usize::MAX)))
    }

    /// Sets the registers, and storage to zeros but for some runs of bytes. Excess bits are dropped.
    pub fn load(&mut self, registers: &Registers, runs: &[(u32, Vec<u8>)]) {
        let mut cpu = Cpu::new(self.0.cpu.model);
        let (condition, program_mask) = (registers.condition & 3, registers.program_mask & 15);
        cpu.psw = Psw { condition, program_mask, ..Psw::problem(wrap(registers.address)) };
        cpu.general[..16].copy_from_slice(&registers.general);
        cpu.floating = std::array::from_fn(|number| registers.floating[number / 2]);
        self.0.reset(cpu);
        for (address, bytes) in runs {
            self.0.write(*address, bytes).expect("key 0 may store anywhere");
        }
    }

    /// The registers as they now are.
    pub fn registers(&self) -> Registers {
        let Cpu { psw: Psw { address, condition, program_mask, .. }, general, floating, .. } = &self.0.cpu;
        Registers {
            address: *address,
            condition: *condition,
            program_mask: *program_mask,
            general: std::array::from_fn(|number| general[number]),
            floating: std::array::from_fn(|index| floating[2 * index]),
        }
    }

    /// Bytes of storage.
    pub fn read(&self, address: u32, length: u32) -> Vec<u8> {
        self.0.storage.field(Field::new(address, length))
    }

    /// Runs so many instructions, or up to an interruption.
    pub fn run(&mut self, mut steps: u64) -> Option<Interruption> {
        loop {
            let (interruption, length) = match self.0.run(&mut steps)? {
                Event::Notice | Event::Slow => continue,
                Event::Check(exception, length) => (Some(Interruption::Program(exception)), length),
                Event::System(length) => (self.system_instruction(), length),
            };
            self.0.advance(length);
            steps -= 1;
            if interruption.is_some() {
                return interruption;
            }
        }
    }

    /// There is no clock, so STCK stores zeros and sets condition 3.
    fn system_instruction(&mut self) -> Option<Interruption> {
        let fields = self.0.effective_instruction();
        let instruction = fields.instruction()?;
        match instruction.operation {
            Operation::Svc => Some(Interruption::SupervisorCall(fields.byte())),
            Operation::Stck => {
                self.0.cpu.psw.condition = 3;
                let address = self.0.based(Operands::new(instruction, fields), 0);
                self.0.write(address, &[0; 8]).err().map(Interruption::Program)
            }
            _ => Some(Interruption::Program(Exception::PrivilegedOperation)),
        }
    }
}
