//! Operations on bytes in storage. Fields that overlap act as if done a byte at a time, from the left.

use std::cmp::Ordering;
use std::ops::Range;

use super::{Done, Flow, Operands, Processor, condition_of};
use crate::storage::{Field, wrap};

/// An MVCL or CLCL of more bytes gives way, so that a loop of them can be interrupted.
const SLOW_BYTES: u32 = 4096;

/// The longest MVC that is done without a call: two pieces of 16 bytes.
pub(super) const FEW_BYTES: u8 = 32;

/// The two fields of one length as ranges, if neither wraps and no byte is read after it was stored.
#[inline(always)]
fn independent(target: Field, source: u32) -> Option<(Range<usize>, Range<usize>)> {
    let source = Field::new(source, target.length);
    let is_spoiled = source.contains(target.address) && source.address != target.address;
    target.range().zip(source.range()).filter(|_| !is_spoiled)
}

/// Copies `SIZE` to twice `SIZE` bytes as two pieces, which is quicker than a call.
#[inline(always)]
fn copy_ends<const SIZE: usize>(bytes: &mut [u8], to: Range<usize>, from: Range<usize>) {
    let source = &bytes[from];
    let Some((&head, &tail)) = source.first_chunk::<SIZE>().zip(source.last_chunk::<SIZE>()) else { return };
    bytes[to.start..][..SIZE].copy_from_slice(&head);
    bytes[to.end - SIZE..to.end].copy_from_slice(&tail);
}

impl Processor {
    /// Condition 0 if no selected bit is one, 3 if all are, else 1.
    #[inline(always)]
    pub(super) fn test_under_mask(&mut self, address: u32, mask: u8) -> Done {
        let bits = self.storage.byte(address) & mask;
        self.set_condition(if bits == 0 { 0 } else { 1 + 2 * u8::from(bits == mask) })
    }

    /// NI, OI and XI.
    #[inline(always)]
    pub(super) fn change_byte(&mut self, operands: Operands, change: impl FnOnce(u8, u8) -> u8) -> Done {
        let address = self.based(operands, 0);
        let byte = change(self.storage.byte(address), operands.left);
        self.store(address, [byte])?;
        self.set_condition((byte != 0).into())
    }

    pub(super) fn test_and_set(&mut self, address: u32) -> Done {
        let byte = self.storage.byte(address);
        self.store(address, [0xFF])?;
        self.set_condition(byte >> 7)
    }

    /// An MVC of at most [`FEW_BYTES`].
    #[inline(always)]
    pub(super) fn move_few(&mut self, operands: Operands) -> Done {
        let target = self.first(Operands { left: operands.left % FEW_BYTES, ..operands });
        let Some((to, from)) =
            independent(target, self.based(operands, 1)).filter(|_| self.storage.is_open(target))
        else {
            std::hint::cold_path();
            return self.move_characters(operands).map(|()| Flow::Next);
        };
        let bytes = &mut self.storage.bytes[..];
        match target.length {
            16.. => copy_ends::<16>(bytes, to, from),
            8.. => copy_ends::<8>(bytes, to, from),
            4.. => copy_ends::<4>(bytes, to, from),
            2.. => copy_ends::<2>(bytes, to, from),
            _ => bytes[to.start] = bytes[from.start],
        }
        Ok(Flow::Next)
    }

    /// MVC. A move to one byte further on is the usual way to fill a field.
    #[inline(never)]
    pub(super) fn move_characters(&mut self, operands: Operands) -> Done<()> {
        let (target, source) = (self.first(operands), self.based(operands, 1));
        self.make_writable(target)?;
        let first = self.storage.byte(source);
        match (independent(target, source), target.range()) {
            (Some((to, from)), _) => self.storage.bytes.copy_within(from, to.start),
            (_, Some(to)) if target.address == source + 1 => self.storage.bytes[to].fill(first),
            _ => _ = self.combine_bytewise(target, source, |_, byte| byte),
        }
        Ok(())
    }

    /// Combines each byte of the second operand into the first. True if any result is not zero.
    #[inline(never)]
    pub(super) fn combine(&mut self, operands: Operands, combine: impl Fn(u8, u8) -> u8) -> Done<bool> {
        let (target, source) = (self.first(operands), self.based(operands, 1));
        self.make_writable(target)?;
        let change = |any: u8, (byte, other): (&mut u8, u8)| {
            *byte = combine(*byte, other);
            any | *byte
        };
        let any = match independent(target, source) {
            Some((to, from)) if to == from => self.storage.bytes[to]
                .iter_mut()
                .map(|byte| (*byte, byte))
                .fold(0, |any, (own, byte)| change(any, (byte, own))),
            Some((to, from))
                if let Ok([to, from]) = self.storage.bytes.get_disjoint_mut([to.clone(), from.clone()]) =>
            {
                to.iter_mut().zip(from.iter().copied()).fold(0, change)
            }
            _ => self.combine_bytewise(target, source, &combine),
        };
        Ok(any != 0)
    }

    fn combine_bytewise(&mut self, target: Field, source: u32, combine: impl Fn(u8, u8) -> u8) -> u8 {
        (0..target.length).fold(0, |any, offset| {
            let byte = combine(self.storage.bytes[target.at(offset)], self.storage.byte(source + offset));
            self.storage.bytes[target.at(offset)] = byte;
            any | byte
        })
    }

    /// CLC, eight bytes at a time. Those behind the fields are shifted out.
    #[inline(always)]
    pub(super) fn compare_characters(&mut self, first: Field, second: u32) -> Done {
        let mut offset = 0;
        let (left, right) = loop {
            let (left, right) =
                (self.storage.doubleword(first.address + offset), self.storage.doubleword(second + offset));
            if left != right || first.length - offset <= 8 {
                break (left, right);
            }
            offset += 8;
        };
        let excess = 8 * 8_u32.saturating_sub(first.length - offset);
        self.compare(left.wrapping_shr(excess), right.wrapping_shr(excess))
    }

    #[inline(never)]
    pub(super) fn translate(&mut self, operands: Operands) -> Done<()> {
        let (target, table) = (self.first(operands), Field::new(self.based(operands, 1), 256));
        self.make_writable(target)?;
        let bytes = &mut self.storage.bytes;
        match target
            .range()
            .zip(table.range())
            .and_then(|(to, table)| bytes.get_disjoint_mut([to, table]).ok())
        {
            Some([to, table]) => to.iter_mut().for_each(|byte| *byte = table[usize::from(*byte)]),
            None => (0..target.length).for_each(|offset| {
                bytes[target.at(offset)] = bytes[table.at(bytes[target.at(offset)].into())]
            }),
        }
        Ok(())
    }

    /// TRT. Condition 0 if every function byte is zero, 2 if only the last is not, else 1.
    #[inline(always)]
    pub(super) fn translate_and_test(&mut self, field: Field, table: u32) -> Done {
        let function =
            |offset: u32| self.storage.byte(table + u32::from(self.storage.bytes[field.at(offset)]));
        let Some(offset) = (0..field.length).find(|&offset| function(offset) != 0) else {
            return self.set_condition(0);
        };
        self.set_register(2, self.register(2) & !0xFF | u32::from(function(offset)));
        self.set_address(1, field.address + offset);
        self.set_condition(1 + u8::from(offset + 1 == field.length))
    }

    /// Sets the low 24 bits of a register.
    pub(super) fn set_address(&mut self, register: u8, address: u32) {
        self.set_register(register, self.register(register) & 0xFF00_0000 | wrap(address));
    }

    /// MVCL. The condition compares the lengths, or is 3 if the move would spoil its source.
    #[inline(never)]
    pub(super) fn move_long(&mut self, operands: Operands) -> Done {
        let (target, source) = (self.long_field(operands.left), self.long_field(operands.right));
        let moved = Field::new(source.address, source.length.min(target.length));
        if moved.contains(target.address) && moved.address != target.address {
            return self.end_long(operands, [target, source], 0, 3);
        }
        self.make_writable(target)?;
        let pad = self.pad(operands);
        if let Some((to, from)) = target.range().zip(moved.range()) {
            self.storage.bytes.copy_within(from, to.start);
            self.storage.bytes[to][moved.length as usize..].fill(pad);
        } else {
            let mut bytes = self.storage.field(moved);
            bytes.resize(target.length as usize, pad);
            self.write(target.address, &bytes)?;
        }
        self.end_long(
            operands,
            [target, source],
            target.length,
            condition_of(target.length.cmp(&source.length)),
        )
    }

    /// CLCL. The shorter field is padded, and the registers are left at the first difference.
    #[inline(never)]
    pub(super) fn compare_long(&mut self, operands: Operands) -> Done {
        let (first, second, pad) =
            (self.long_field(operands.left), self.long_field(operands.right), self.pad(operands));
        let byte = |field: Field, offset| {
            if offset < field.length { self.storage.bytes[field.at(offset)] } else { pad }
        };
        let is_same = |&offset: &u32| {
            self.storage.doubleword(first.address + offset)
                == self.storage.doubleword(second.address + offset)
        };
        let same =
            8 * (0..first.length.min(second.length) / 8).map(|index| 8 * index).take_while(is_same).count();
        let longer = first.length.max(second.length);
        let mut orders =
            (same as u32..longer).map(|offset| (offset, byte(first, offset).cmp(&byte(second, offset))));
        let (done, order) = orders.find(|(_, order)| order.is_ne()).unwrap_or((longer, Ordering::Equal));
        self.end_long(operands, [first, second], done, condition_of(order))
    }

    fn pad(&self, operands: Operands) -> u8 {
        (self.register(operands.right | 1) >> 24) as u8
    }

    fn end_long(&mut self, operands: Operands, fields: [Field; 2], done: u32, condition: u8) -> Done {
        for (even, field) in [operands.left, operands.right].into_iter().zip(fields) {
            let done = done.min(field.length);
            self.set_register(even, wrap(field.address + done));
            self.set_address(even | 1, field.length - done);
        }
        self.set_condition(condition).map(|next| if done > SLOW_BYTES { Flow::Slow } else { next })
    }
}
