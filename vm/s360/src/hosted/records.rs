//! OPEN, CLOSE, GET and PUT. A record is a line of standard input or output.

use std::collections::BTreeMap;

use super::{Hosted, MAX_RECORD};
use crate::CARD_BYTES;
use crate::ebcdic::{fitted, line_text};
use crate::machine::world::{Result, Trouble, World};
use crate::processor::Processor;
use crate::services::{OPTION_LAST, OPTION_OUTPUT, dcb};
use crate::storage::{Field, wrap};

/// More than a program has. A longer list has lost its last word.
const MAX_LIST: u32 = 255;
/// The word at the start of a record of variable length.
const DESCRIPTOR: u32 = 4;

/// The address of a data control block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Dcb(u32);

impl Dcb {
    fn byte(self, processor: &Processor, offset: u32) -> u8 {
        processor.storage.byte(self.0 + offset)
    }

    fn record_length(self, processor: &Processor) -> u32 {
        match processor.storage.halfword(self.0 + dcb::LRECL) {
            0 => CARD_BYTES as u32,
            length => length.into(),
        }
    }

    fn is_variable(self, processor: &Processor) -> bool {
        self.byte(processor, dcb::RECFM) & (dcb::RECFM_FIXED | dcb::RECFM_VARIABLE) == dcb::RECFM_VARIABLE
    }

    fn trouble(self, processor: &Processor, code: u32, problem: &str) -> Trouble {
        let name = line_text(&processor.storage.read::<8>(self.0 + dcb::DDNAME));
        Trouble::abend(code, format!("{problem} (DDNAME `{name}`, in the DCB at {:06X})", self.0))
    }

    /// The one that R1 addresses, if its flags are these.
    fn opened(processor: &Processor, flags: u8, problem: &str) -> Result<Self> {
        let block = Self(wrap(processor.register(1)));
        let is_right = block.byte(processor, dcb::OFLGS) & (dcb::OFLGS_OPEN | dcb::OFLGS_OUTPUT) == flags;
        if is_right { Ok(block) } else { Err(block.trouble(processor, 0x001, problem)) }
    }

    fn write(self, processor: &Processor, world: &mut World, area: u32) -> Result<()> {
        let record = match u32::from(processor.storage.halfword(area)) {
            _ if !self.is_variable(processor) => Field::new(area, self.record_length(processor)),
            length @ DESCRIPTOR..=MAX_RECORD => Field::new(area + DESCRIPTOR, length - DESCRIPTOR),
            length => {
                return Err(self.trouble(processor, 0x002, &format!("a record has a length of {length}")));
            }
        };
        let (bytes, has_control) =
            (processor.storage.field(record), self.byte(processor, dcb::RECFM) & dcb::RECFM_ASA != 0);
        if has_control { world.print_with_control(&bytes) } else { world.print(&bytes) }
    }
}

/// The buffers of the DCBs that are used in locate mode.
#[derive(Clone, Default)]
pub struct Buffers(BTreeMap<Dcb, Buffer>);

#[derive(Clone, Copy)]
struct Buffer {
    area: Field,
    /// Whether the program has been given it to fill.
    is_unwritten: bool,
}

impl Buffers {
    fn write(&mut self, block: Dcb, processor: &Processor, world: &mut World) -> Result<()> {
        if let Some(buffer) = self.0.get_mut(&block).filter(|buffer| buffer.is_unwritten) {
            block.write(processor, world, buffer.area.address)?;
            buffer.is_unwritten = false;
        }
        Ok(())
    }

    /// The end of a program closes its files.
    pub fn write_all(&mut self, processor: &Processor, world: &mut World) -> Result<()> {
        self.0.clone().into_keys().try_for_each(|block| self.write(block, processor, world))
    }
}

impl Hosted {
    pub(super) fn open_or_close(
        &mut self,
        processor: &mut Processor,
        world: &mut World,
        opens: bool,
    ) -> Result<()> {
        let word = |index: u32| processor.storage.word(wrap(processor.register(1)) + 4 * index);
        let last = (0..MAX_LIST).find(|&index| word(index).to_be_bytes()[0] & OPTION_LAST != 0);
        let last = last.ok_or_else(|| Trouble::abend(0x013, "the list of DCBs has no last word"))?;
        for word in (0..=last).map(word).collect::<Vec<_>>() {
            let (block, options) = (Dcb(wrap(word)), word.to_be_bytes()[0]);
            self.buffers.write(block, processor, world)?;
            if let Some(Buffer { area, .. }) = self.buffers.0.remove(&block) {
                self.heap.give_back(area.address, area.length);
            }
            let is_output =
                options & OPTION_OUTPUT == OPTION_OUTPUT || block.byte(processor, dcb::IS_OUTPUT) != 0;
            let direction = if is_output { dcb::OFLGS_OUTPUT } else { 0 };
            processor.write(block.0 + dcb::OFLGS, &[if opens { dcb::OFLGS_OPEN | direction } else { 0 }])?;
        }
        Ok(())
    }

    fn buffer(&mut self, block: Dcb, length: u32, is_unwritten: bool) -> Result<u32> {
        let area = match self.buffers.0.get(&block) {
            Some(buffer) if buffer.area.length >= length => buffer.area,
            _ => Field::new(self.allocate(length)?, length),
        };
        self.buffers.0.insert(block, Buffer { area, is_unwritten });
        Ok(area.address)
    }

    /// Gives EODAD at the end of the input.
    pub(super) fn get(&mut self, processor: &mut Processor, world: &mut World) -> Result<Option<u32>> {
        let block = Dcb::opened(processor, dcb::OFLGS_OPEN, "GET from a file that is not open for input")?;
        let length =
            block.record_length(processor).max(if block.is_variable(processor) { DESCRIPTOR } else { 0 });
        let area = match wrap(processor.register(0)) {
            0 => self.buffer(block, length, false)?,
            area => area,
        };
        processor.make_writable(Field::new(area, length))?;
        let Some(mut line) = world.read_line()? else {
            return match wrap(processor.storage.word(block.0 + dcb::EODAD)) {
                // The macro of OS/360 assembled 1 for no routine.
                0 | 1 => Err(block.trouble(processor, 0x337, "the input has ended, and there is no EODAD")),
                routine => Ok(Some(routine)),
            };
        };
        let record = if block.is_variable(processor) {
            line.truncate((length - DESCRIPTOR) as usize);
            [&((line.len() as u32 + DESCRIPTOR) << 16).to_be_bytes()[..], &line].concat()
        } else {
            fitted(line, length as usize)
        };
        processor.write(area, &record)?;
        processor.set_register(1, area);
        Ok(None)
    }

    pub(super) fn put(&mut self, processor: &mut Processor, world: &mut World) -> Result<()> {
        let flags = dcb::OFLGS_OPEN | dcb::OFLGS_OUTPUT;
        let block = Dcb::opened(processor, flags, "PUT to a file that is not open for output")?;
        self.buffers.write(block, processor, world)?;
        match wrap(processor.register(0)) {
            0 => processor.set_register(1, self.buffer(block, block.record_length(processor), true)?),
            area => block.write(processor, world, area)?,
        }
        Ok(())
    }
}
