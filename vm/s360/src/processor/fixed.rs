//! Fixed-point and logical operations on the general registers.

use super::{Done, Flow, Operands, Processor};
use crate::Exception;
use crate::storage::Field;

/// The places in a register, from the left, of the bytes that a mask selects.
fn selected(mask: u8) -> impl Iterator<Item = usize> {
    (0..4).filter(move |place| mask << place & 8 != 0)
}

/// The registers of LM and STM, which go on from 15 to 0.
#[inline(always)]
fn registers(Operands { left, right, .. }: Operands) -> impl ExactSizeIterator<Item = usize> {
    (0..usize::from(right.wrapping_sub(left) % 16) + 1).map(move |index| (usize::from(left) + index) % 16)
}

/// Shifts all but the sign, and says whether a bit unlike the sign was lost.
#[inline(always)]
fn shifted_left(value: i64, count: u32) -> (i64, bool) {
    let shifted = value << count;
    (shifted & i64::MAX | value & i64::MIN, shifted >> count != value)
}

impl Processor {
    #[inline(always)]
    pub(super) fn signed(&self, register: u8) -> i32 {
        self.register(register) as i32
    }

    #[inline(always)]
    pub fn pair(&self, even: u8) -> u64 {
        u64::from(self.register(even)) << 32 | u64::from(self.register(even | 1))
    }

    #[inline(always)]
    pub(super) fn word(&self, operands: Operands) -> u32 {
        self.storage.word(self.indexed(operands))
    }

    /// With its sign spread.
    #[inline(always)]
    pub(super) fn halfword(&self, operands: Operands) -> u32 {
        self.storage.halfword(self.indexed(operands)) as i16 as u32
    }

    #[inline(always)]
    pub(super) fn shift(&self, operands: Operands) -> u32 {
        self.based(operands, 0) & 63
    }

    #[inline(always)]
    pub(super) fn load(&mut self, register: u8, value: u32) -> Done {
        self.set_register(register, value);
        Ok(Flow::Next)
    }

    #[inline(always)]
    pub(super) fn load_pair(&mut self, even: u8, value: u64) -> Done {
        self.set_register(even, (value >> 32) as u32);
        self.load(even | 1, value as u32)
    }

    /// Condition 0 zero, 1 not zero.
    #[inline(always)]
    pub(super) fn load_logical(&mut self, register: u8, value: u32) -> Done {
        self.set_register(register, value);
        self.set_condition((value != 0).into())
    }

    /// Condition 0 zero, 1 negative, 2 positive, 3 overflow.
    #[inline(always)]
    pub(super) fn load_signed(&mut self, register: u8, (value, has_overflowed): (i32, bool)) -> Done {
        self.end_signed(value.into(), has_overflowed, |this| this.load(register, value as u32))
    }

    #[inline(always)]
    pub(super) fn load_signed_pair(&mut self, even: u8, (value, has_overflowed): (i64, bool)) -> Done {
        self.end_signed(value, has_overflowed, |this| this.load_pair(even, value as u64))
    }

    #[inline(always)]
    fn end_signed(&mut self, value: i64, has_overflowed: bool, load: impl FnOnce(&mut Self) -> Done) -> Done {
        if has_overflowed {
            return self.complete(Exception::FixedOverflow, |this| load(this).and(this.set_condition(3)));
        }
        load(self).and(self.compare(value, 0))
    }

    #[inline(always)]
    pub(super) fn add(&mut self, register: u8, value: u32) -> Done {
        self.load_signed(register, self.signed(register).overflowing_add(value as i32))
    }

    #[inline(always)]
    pub(super) fn subtract(&mut self, register: u8, value: u32) -> Done {
        self.load_signed(register, self.signed(register).overflowing_sub(value as i32))
    }

    /// The condition has 2 for a carry, and 1 for a sum that is not zero.
    #[inline(always)]
    pub(super) fn add_logical(&mut self, register: u8, value: u32, carry: u64) -> Done {
        let sum = u64::from(self.register(register)) + u64::from(value) + carry;
        self.set_register(register, sum as u32);
        self.set_condition(2 * (sum >> 32) as u8 + u8::from(sum as u32 != 0))
    }

    #[inline(always)]
    pub(super) fn multiply(&mut self, even: u8, value: u32) -> Done {
        self.load_pair(even, (i64::from(self.signed(even | 1)) * i64::from(value as i32)) as u64)
    }

    #[inline(always)]
    pub(super) fn divide(&mut self, even: u8, value: u32) -> Done {
        let (dividend, divisor) = (self.pair(even) as i64, i64::from(value as i32));
        let quotient = dividend.checked_div(divisor).and_then(|quotient| i32::try_from(quotient).ok());
        self.set_register(even | 1, quotient.ok_or(Exception::FixedDivide)? as u32);
        self.load(even, (dividend % divisor) as u32)
    }

    #[inline(always)]
    pub(super) fn shift_left(&mut self, register: u8, count: u32) -> Done {
        let (value, has_overflowed) = shifted_left(i64::from(self.signed(register)) << 32, count);
        self.load_signed(register, ((value >> 32) as i32, has_overflowed))
    }

    #[inline(always)]
    pub(super) fn shift_left_pair(&mut self, even: u8, count: u32) -> Done {
        self.load_signed_pair(even, shifted_left(self.pair(even) as i64, count))
    }

    #[inline(always)]
    pub(super) fn load_multiple(&mut self, operands: Operands) -> Done {
        let address = self.based(operands, 0);
        match self.storage.bytes[address as usize..].as_chunks().0.first_chunk::<16>() {
            Some(words) => registers(operands)
                .zip(words)
                .for_each(|(register, &word)| self.cpu.general[register] = u32::from_be_bytes(word)),
            None => self.load_multiple_slowly(operands, address),
        }
        Ok(Flow::Next)
    }

    #[cold]
    #[inline(never)]
    fn load_multiple_slowly(&mut self, operands: Operands, address: u32) {
        for (register, address) in registers(operands).zip((address..).step_by(4)) {
            self.cpu.general[register] = self.storage.word(address);
        }
    }

    #[inline(always)]
    pub(super) fn store_multiple(&mut self, operands: Operands) -> Done<()> {
        let field = Field::new(self.based(operands, 0), 4 * registers(operands).len() as u32);
        let is_open = self.storage.is_open(field);
        match self.storage.bytes[field.at(0)..].as_chunks_mut().0.first_chunk_mut::<16>() {
            Some(words) if is_open => registers(operands)
                .zip(words)
                .for_each(|(register, word)| *word = self.cpu.general[register].to_be_bytes()),
            _ => self.store_multiple_slowly(operands, field.address)?,
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn store_multiple_slowly(&mut self, operands: Operands, address: u32) -> Done<()> {
        let words = registers(operands).flat_map(|register| self.cpu.general[register].to_be_bytes());
        self.write(address, &words.collect::<Vec<_>>())
    }

    /// ICM. The condition is that of the inserted bits as a signed number.
    pub(super) fn insert_under_mask(&mut self, operands: Operands) -> Done {
        let source: [u8; 4] = self.storage.read(self.based(operands, 0));
        let (mut bytes, mut inserted) = (self.register(operands.left).to_be_bytes(), [0; 4]);
        for (index, place) in selected(operands.right).enumerate() {
            (bytes[place], inserted[index]) = (source[index], source[index]);
        }
        self.set_register(operands.left, u32::from_be_bytes(bytes));
        self.compare(i32::from_be_bytes(inserted), 0)
    }

    /// The bytes of R1 that the mask selects, at the left, and how many they are.
    fn under_mask(&self, operands: Operands) -> ([u8; 4], usize) {
        let (bytes, mut chosen) = (self.register(operands.left).to_be_bytes(), [0; 4]);
        selected(operands.right).enumerate().for_each(|(index, place)| chosen[index] = bytes[place]);
        (chosen, operands.right.count_ones() as usize)
    }

    #[inline(never)]
    pub(super) fn store_under_mask(&mut self, operands: Operands) -> Done<()> {
        let (chosen, count) = self.under_mask(operands);
        self.write(self.based(operands, 0), &chosen[..count])
    }

    #[inline(never)]
    pub(super) fn compare_under_mask(&mut self, operands: Operands) -> Done {
        let (chosen, count) = self.under_mask(operands);
        let stored: [u8; 4] = self.storage.read(self.based(operands, 0));
        self.compare(&chosen[..count], &stored[..count])
    }

    /// CS and CDS. Condition 0 swapped, 1 loaded.
    #[inline(never)]
    pub(super) fn compare_and_swap(&mut self, operands: Operands, words: u8) -> Done<()> {
        let field = Field::new(self.based(operands, 0), 4 * u32::from(words));
        if !field.address.is_multiple_of(field.length) {
            return Err(Exception::Specification);
        }
        self.make_writable(field)?;
        let place = |index: u8| field.address + 4 * u32::from(index);
        let differs =
            (0..words).any(|index| self.register(operands.left + index) != self.storage.word(place(index)));
        for index in 0..words {
            if differs {
                self.set_register(operands.left + index, self.storage.word(place(index)));
            } else {
                self.store(place(index), self.register(operands.right + index).to_be_bytes())?;
            }
        }
        self.set_condition(differs.into()).map(drop)
    }
}
