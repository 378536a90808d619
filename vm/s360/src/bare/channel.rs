//! The channel. It fetches each CCW only when it reaches it, since decks read over their own chains.
//!
//! ```text
//! CCW  command 1  address 3       flags 1        unused 1          count 2
//! CSW  key 1      last CCW + 8    unit status 1  channel status 1  residual count 2
//! ```

use super::devices::{Answer, Devices, READER};
use crate::Exception;
use crate::machine::world::{Result, Trouble, World};
use crate::processor::Processor;
use crate::storage::{Field, wrap};

const CHAIN_DATA: u8 = 0x80;
const CHAIN_COMMAND: u8 = 0x40;
const SUPPRESS_LENGTH: u8 = 0x20;
const SKIP: u8 = 0x10;
const INTERRUPTS: u8 = 0x08;
/// Flags that must be zero.
const RESERVED: u8 = 0x07;
/// Transfer in channel, in the low half of a command.
const TRANSFER: u8 = 0x08;

/// Channel end and device end.
const ENDED: u8 = 0x0C;
const UNIT_CHECK: u8 = 0x02;
const UNIT_EXCEPTION: u8 = 0x01;
const WRONG_LENGTH: u8 = 0x40;
const PROGRAM_CHECK: u8 = 0x20;
const PROTECTION_CHECK: u8 = 0x10;
const PROGRAM_CONTROLLED: u8 = 0x80;

/// The most CCWs between two cards. A real chain this long would fill most of a machine's storage.
const MAX_CCWS: u32 = 10_000;

#[derive(Clone, Copy, Default)]
struct Ccw {
    command: u8,
    address: u32,
    flags: u8,
    count: u16,
}

impl Ccw {
    /// The channel status of a record that ends in this CCW.
    fn length_status(self, is_wrong: bool) -> u8 {
        let is_suppressed = self.flags & (SUPPRESS_LENGTH | CHAIN_DATA) == SUPPRESS_LENGTH;
        if is_wrong && !is_suppressed { WRONG_LENGTH } else { 0 }
    }
}

/// How a command ended.
#[derive(Clone, Copy, Default)]
pub struct Status {
    unit: u8,
    channel: u8,
    residue: u16,
}

impl Status {
    /// Both status bytes, in a CSW.
    pub const BITS: u64 = 0xFFFF << 16;

    fn of_channel(channel: u8) -> Self {
        Self { unit: ENDED, channel, residue: 0 }
    }

    /// What is unusual about it, which ends a chain.
    pub fn problem(self) -> Option<String> {
        let problems = [
            (self.channel & PROGRAM_CHECK, "a CCW is not valid"),
            (self.channel & PROTECTION_CHECK, "a CCW names protected storage"),
            (self.unit & UNIT_CHECK, "a CCW has a command that the device rejects"),
            (self.unit & UNIT_EXCEPTION, "it ends while the channel program is still reading"),
            (self.channel & WRONG_LENGTH, "a CCW's count is not the length of the record"),
        ];
        problems.into_iter().find(|&(bit, _)| bit != 0).map(|(_, problem)| problem.to_owned())
    }
}

/// A channel program that is under way.
#[derive(Clone, Copy)]
pub struct Transfer {
    device: u16,
    key: u8,
    /// The address behind the last CCW that was fetched.
    next: u32,
    /// The CCW in force, if its command has yet to be done.
    ccw: Option<Ccw>,
    /// Whether any CCW has asked for a program-controlled interruption.
    interrupts: bool,
    fetched: u32,
}

impl Transfer {
    /// The one that a channel address word starts.
    pub fn new(device: u16, caw: u32) -> Self {
        Self { device, key: (caw >> 28) as u8, next: wrap(caw), ccw: None, interrupts: false, fetched: 0 }
    }

    /// That of an IPL.
    pub fn initial() -> Self {
        let ccw = Ccw { command: 2, address: 0, flags: CHAIN_COMMAND | SUPPRESS_LENGTH, count: 24 };
        Self { ccw: Some(ccw), ..Self::new(READER, 8) }
    }

    pub fn status_word(&self, Status { unit, channel, residue }: Status) -> u64 {
        let channel = channel | if self.interrupts { PROGRAM_CONTROLLED } else { 0 };
        let right = u32::from_be_bytes([unit, channel, 0, 0]) | u32::from(residue);
        u64::from(u32::from(self.key) << 28 | self.next) << 32 | u64::from(right)
    }

    /// Runs to the end. After [`Trouble::Waiting`] it can be run again, and repeats nothing.
    pub fn run(
        &mut self,
        processor: &mut Processor,
        world: &mut World,
        devices: &mut Devices,
    ) -> Result<Status> {
        loop {
            if self.ccw.is_none() {
                self.ccw = self.fetch(processor)?.filter(|ccw| ccw.command & 15 != 0);
            }
            let Some(mut ccw) = self.ccw else {
                return Ok(Status { channel: PROGRAM_CHECK, ..Status::default() });
            };
            let cards = devices.cards_read();
            let status = self.command(&mut ccw, processor, world, devices)?;
            if ccw.flags & (CHAIN_DATA | CHAIN_COMMAND) != CHAIN_COMMAND || status.problem().is_some() {
                return Ok(status);
            }
            self.ccw = None;
            self.fetched *= u32::from(devices.cards_read() == cards);
        }
    }

    /// The next CCW, through at most one transfer. None is a program check.
    fn fetch(&mut self, processor: &Processor) -> Result<Option<Ccw>> {
        self.fetched += 1;
        if self.fetched > MAX_CCWS {
            let (device, next) = (self.device, self.next);
            return Err(Trouble::Failed(format!(
                "the channel program of device {device:03X} does not end: it is at {next:06X} after {MAX_CCWS} CCWs"
            )));
        }
        for _ in 0..2 {
            let (address, bits) = (self.next, processor.storage.doubleword(self.next));
            self.next = wrap(address + 8);
            let [command, _, _, _, flags, ..] = bits.to_be_bytes();
            let ccw = Ccw { command, address: wrap((bits >> 32) as u32), flags, count: bits as u16 };
            if !address.is_multiple_of(8) {
                break;
            }
            if command & 15 != TRANSFER {
                self.interrupts |= flags & INTERRUPTS != 0;
                return Ok((ccw.count != 0 && flags & RESERVED == 0).then_some(ccw));
            }
            self.next = ccw.address;
        }
        Ok(None)
    }

    /// Does one command. `ccw` becomes the last of its data chain.
    fn command(
        &mut self,
        ccw: &mut Ccw,
        processor: &mut Processor,
        world: &mut World,
        devices: &mut Devices,
    ) -> Result<Status> {
        let (device, command, key) = (self.device, ccw.command, self.key);
        let unusual = |unit: u8, ccw: &Ccw| Status { unit: ENDED | unit, channel: 0, residue: ccw.count };
        match devices.begin(device, command, world)? {
            Answer::Done => Ok(unusual(0, ccw)),
            Answer::Check => Ok(unusual(UNIT_CHECK, ccw)),
            Answer::End => Ok(Status { channel: ccw.length_status(true), ..unusual(UNIT_EXCEPTION, ccw) }),
            Answer::Gives(record) => {
                self.move_data(ccw, processor, record.len(), true, |processor, ccw, offset| {
                    let part = &record[offset..][..ccw.count.into()];
                    if ccw.flags & SKIP == 0 {
                        processor.write_with_key(ccw.address, part, key)
                    } else {
                        Ok(())
                    }
                })
            }
            Answer::Takes(most) => {
                let mut record = Vec::new();
                let status = self.move_data(ccw, processor, most, false, |processor, ccw, _| {
                    let field = Field::new(ccw.address, ccw.count.into());
                    let is_allowed = processor.storage.may_fetch(field, key);
                    is_allowed
                        .then(|| record.extend(processor.storage.field(field)))
                        .ok_or(Exception::Protection)
                })?;
                if status.channel & (PROGRAM_CHECK | PROTECTION_CHECK) == 0 {
                    devices.take(device, command, &record, world)?;
                }
                Ok(status)
            }
        }
    }

    /// Follows a data chain over a record, which if `is_exact` must be moved whole. `step` is given
    /// each CCW, with its count cut to what is left, and how much has been moved before it.
    fn move_data(
        &mut self,
        ccw: &mut Ccw,
        processor: &mut Processor,
        length: usize,
        is_exact: bool,
        mut step: impl FnMut(&mut Processor, Ccw, usize) -> std::result::Result<(), Exception>,
    ) -> Result<Status> {
        let mut moved = 0;
        loop {
            let count = usize::from(ccw.count).min(length - moved) as u16;
            match step(processor, Ccw { count, ..*ccw }, moved) {
                Err(Exception::Protection) => return Ok(Status::of_channel(PROTECTION_CHECK)),
                other => other?,
            }
            moved += usize::from(count);
            let residue = ccw.count - count;
            if residue > 0 || ccw.flags & CHAIN_DATA == 0 {
                let is_wrong = residue > 0 || (is_exact && moved < length);
                return Ok(Status { unit: ENDED, channel: ccw.length_status(is_wrong), residue });
            }
            let Some(next) = self.fetch(processor)? else { return Ok(Status::of_channel(PROGRAM_CHECK)) };
            *ccw = next;
        }
    }
}
