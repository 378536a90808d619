//! The supervisor calls, as [`services`](crate::services) describes them.

use std::time::Duration;

use super::{Hosted, MAX_RECORD};
use crate::ebcdic;
use crate::machine::world::{Result, Trouble, World};
use crate::packed::Packed;
use crate::processor::Processor;
use crate::services::{self, units};
use crate::storage::{Field, wrap};

const TIMER_UNITS_PER_HUNDREDTH: u32 = 384;
/// In an event control block.
const COMPLETE: u32 = 1 << 30;

impl Hosted {
    /// Gives the address of a routine that the call enters, if there is one.
    pub(super) fn supervisor_call(
        &mut self,
        processor: &mut Processor,
        world: &mut World,
        number: u8,
    ) -> Result<Option<u32>> {
        match number {
            services::GET => return self.get(processor, world),
            services::PUT => return self.put(processor, world).map(|()| None),
            services::TIME => tell_time(processor, world),
            services::EXIT => {
                self.buffers.write_all(processor, world)?;
                self.status = Some(exit_status(processor.register(15)));
                return Ok(None);
            }
            services::ABEND => return Err(abend(processor.register(1))),
            services::WAIT => {}
            services::MAIN_STORAGE => self.get_or_free_storage(processor)?,
            services::OPEN => self.open_or_close(processor, world, true)?,
            services::CLOSE => self.open_or_close(processor, world, false)?,
            services::WTO => write_to_operator(processor, world)?,
            services::STIMER => world.surroundings.skipped += interval(processor)?,
            _ => return Err(Trouble::abend(0xF00 + u32::from(number), format!("there is no SVC {number}"))),
        }
        processor.set_register(15, 0);
        Ok(None)
    }

    pub(super) fn allocate(&mut self, length: u32) -> Result<u32> {
        self.heap
            .take(length)
            .ok_or_else(|| Trouble::abend(0x80A, format!("GETMAIN finds no {length} free bytes")))
    }

    fn get_or_free_storage(&mut self, processor: &mut Processor) -> Result<()> {
        let (length, address) = (wrap(processor.register(0)), processor.register(1));
        if (address as i32) < 0 {
            processor.set_register(1, self.allocate(length)?);
        } else if !address.is_multiple_of(8) {
            return Err(Trouble::abend(
                0x90A,
                format!("FREEMAIN at {:06X}, which is not a doubleword", wrap(address)),
            ));
        } else if !self.heap.give_back(wrap(address), length) {
            let reason = format!("FREEMAIN of {length} bytes at {:06X}, which are not in use", wrap(address));
            return Err(Trouble::abend(0xA0A, reason));
        }
        Ok(())
    }
}

/// A return code has 12 bits. Anything larger is an address left in R15 by a program that set none.
fn exit_status(code: u32) -> u8 {
    if code < 4096 { code.min(255) as u8 } else { 0 }
}

fn abend(codes: u32) -> Trouble {
    const REASON: &str = "the program asked for it";
    match codes >> 12 & 0xFFF {
        0 => Trouble::Abend(format!("U{:04}", codes & 0xFFF), REASON.into()),
        system => Trouble::abend(system, REASON),
    }
}

fn tell_time(processor: &mut Processor, world: &mut World) {
    let time = world.time();
    let (seconds, fraction) = (time.seconds_of_day, time.since_epoch.subsec_millis() / 10);
    let packed = |number: u32| Packed::new(number.into(), false).digits as u32;
    let of_day = match processor.register(1) as u8 & 15 {
        units::TIMER => (100 * seconds + fraction) * TIMER_UNITS_PER_HUNDREDTH,
        units::BINARY => 100 * seconds + fraction,
        _ => packed(seconds / 3600 * 1_000_000 + seconds / 60 % 60 * 10_000 + seconds % 60 * 100 + fraction),
    };
    processor.set_register(0, of_day);
    processor.set_register(
        1,
        packed(u32::from(time.year.saturating_sub(1900)) * 1000 + u32::from(time.day_of_year)) << 4 | 0xF,
    );
}

fn interval(processor: &Processor) -> Result<Duration> {
    let address = processor.register(1);
    let word = u64::from(processor.storage.word(address));
    let hundredths = match (processor.register(0) >> 24) as u8 {
        units::TIMER => word / u64::from(TIMER_UNITS_PER_HUNDREDTH),
        units::BINARY => word,
        _ => {
            let text = ebcdic::printable(&processor.storage.read::<8>(address), '.');
            let digits: u64 = text
                .parse()
                .map_err(|_| Trouble::abend(0x12F, format!("the interval `{text}` is not HHMMSSth")))?;
            digits / 1_000_000 * 360_000 + digits / 10_000 % 100 * 6000 + digits % 10_000
        }
    };
    Ok(Duration::from_millis(10 * hundredths))
}

/// WTO, and WTOR, whose first byte is the length of its reply.
fn write_to_operator(processor: &mut Processor, world: &mut World) -> Result<()> {
    let list = wrap(processor.register(1));
    let reply = Field::new(processor.storage.word(list), processor.storage.byte(list).into());
    // A long WTO also has a first byte, but text where a WTOR has the zeros of an address and a length.
    let is_question =
        reply.length > 0 && processor.storage.byte(list + 8) == 0 && processor.storage.byte(list + 4) == 0;
    let message = if is_question { list + 8 } else { list };
    let length = u32::from(processor.storage.halfword(message));
    if !(4..=MAX_RECORD).contains(&length) {
        return Err(Trouble::abend(0xD23, format!("the message at {message:06X} has a length of {length}")));
    }
    if !world.surroundings.is_awaiting_reply {
        world.print(&processor.storage.field(Field::new(message + 4, length - 4)))?;
    }
    if is_question {
        world.surroundings.is_awaiting_reply = true;
        let line = world.read_line()?.unwrap_or_default();
        world.surroundings.is_awaiting_reply = false;
        processor.write(reply.address, &line[..line.len().min(reply.length as usize)])?;
        processor.write(processor.storage.word(list + 4), &COMPLETE.to_be_bytes())?;
    }
    Ok(())
}
