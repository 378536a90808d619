//! A program under an operating system whose services are done in Rust.
//!
//! ```text
//! 000000  unused, as far as an address without a base register reaches
//! 002000  the SVC 3 that R14 addresses, the first save area, the parameter list, and the parameters
//! 010000  the program, then the storage that GETMAIN gives out
//! ```

mod assist;
mod heap;
mod records;
mod supervisor;

use self::heap::Heap;
use self::records::Buffers;
use crate::instructions::Operation;
use crate::machine::world::{Result, World};
use crate::processor::{Cpu, Operands, Processor};
use crate::psw::Psw;
use crate::services::{self, LOAD_ADDRESS};
use crate::storage::wrap;
use crate::{Exception, Program, ebcdic};

/// Where a program returns to. A store through a base register that was never set cannot reach it.
pub const EXIT_ADDRESS: u32 = 0x2000;
const SAVE_AREA: u32 = EXIT_ADDRESS + 8;
const PARAMETER_LIST: u32 = SAVE_AREA + 72;
/// On the last address of a parameter list.
const LAST: u32 = 1 << 31;
/// The most that a signed halfword can count, which bounds every text and record.
const MAX_RECORD: u32 = 32_767;

#[derive(Clone)]
pub struct Hosted {
    /// The exit status, once the program has ended.
    pub status: Option<u8>,
    heap: Heap,
    buffers: Buffers,
}

fn too_large(_: Exception) -> String {
    "the program does not fit in the memory allowed (--max-memory)".into()
}

impl Hosted {
    pub fn load(
        processor: &mut Processor,
        program: &Program,
        arguments: &[String],
    ) -> std::result::Result<Self, String> {
        if program.origin < LOAD_ADDRESS {
            return Err(format!("it is linked at {:06X}, in the system's storage", program.origin));
        }
        let text = ebcdic::encode_lossy(&arguments.join(" "));
        if text.len() > MAX_RECORD as usize {
            return Err(format!("the arguments are longer than {MAX_RECORD} characters"));
        }
        processor
            .write(EXIT_ADDRESS, &[Operation::Svc.instruction().opcode(), services::EXIT])
            .map_err(too_large)?;
        processor.write(program.origin, &program.bytes).map_err(too_large)?;
        let heap = Heap::above(program.origin + program.bytes.len() as u32);
        let mut hosted = Self { status: None, heap, buffers: Buffers::default() };
        hosted.enter(
            processor,
            program.entry,
            &[[&(text.len() as u16).to_be_bytes()[..], &text].concat()],
        )?;
        Ok(hosted)
    }

    pub fn call(
        &mut self,
        processor: &mut Processor,
        entry: u32,
        arguments: &[u64],
    ) -> std::result::Result<(), String> {
        let parameters: Vec<_> = arguments.iter().map(|number| number.to_be_bytes().to_vec()).collect();
        self.enter(processor, wrap(entry), &parameters)
    }

    /// OS linkage. With no parameters, R1 is zero.
    fn enter(
        &mut self,
        processor: &mut Processor,
        entry: u32,
        parameters: &[Vec<u8>],
    ) -> std::result::Result<(), String> {
        let mut free = (PARAMETER_LIST as usize + 4 * parameters.len()).next_multiple_of(8);
        for (index, parameter) in parameters.iter().enumerate() {
            if free + parameter.len() > LOAD_ADDRESS as usize {
                return Err("there are too many arguments".into());
            }
            let address = free as u32 | if index + 1 == parameters.len() { LAST } else { 0 };
            processor.write(PARAMETER_LIST + 4 * index as u32, &address.to_be_bytes()).map_err(too_large)?;
            processor.write(address, parameter).map_err(too_large)?;
            free += parameter.len().next_multiple_of(8);
        }
        processor.load_psw(Psw::problem(entry));
        processor.cpu = Cpu { psw: processor.cpu.psw, ..Cpu::new(processor.cpu.model) };
        let list = if parameters.is_empty() { 0 } else { PARAMETER_LIST };
        for (register, value) in [(1, list), (13, SAVE_AREA), (14, EXIT_ADDRESS), (15, entry)] {
            processor.set_register(register, value);
        }
        self.status = None;
        Ok(())
    }

    /// Does an instruction of so many bytes, and goes on behind it.
    pub fn perform(
        &mut self,
        processor: &mut Processor,
        world: &mut World,
        operation: Operation,
        operands: Operands,
        length: u32,
    ) -> Result<()> {
        if operation != Operation::Svc {
            assist::perform(processor, world, operation, operands)?;
        } else if let Some(target) = self.supervisor_call(processor, world, operands.left)? {
            processor.set_register(14, wrap(processor.cpu.psw.address + length));
            processor.cpu.psw.address = target;
            return Ok(());
        }
        processor.advance(length);
        Ok(())
    }

    pub fn footprint(&self) -> usize {
        self.heap.footprint()
    }
}
