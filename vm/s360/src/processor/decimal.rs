//! The decimal instructions. A data exception changes nothing.

use super::{Done, Operands, Processor};
use crate::Exception;
use crate::packed::{Packed, is_minus};
use crate::storage::Field;

const DIGIT_SELECTOR: u8 = 0x20;
const SIGNIFICANCE_STARTER: u8 = 0x21;
const FIELD_SEPARATOR: u8 = 0x22;
const ZONE: u8 = 0xF0;
/// The longest multiplier or divisor, in bytes.
const MAX_FACTOR: u32 = 8;

impl Processor {
    /// A field of 1 to 16 bytes as a number. Most fit the 8 bytes that are quicker to work on.
    #[inline(always)]
    fn field_bits(&self, field: Field) -> u128 {
        if field.length <= 8 {
            return (self.storage.doubleword(field.address) >> (64 - 8 * field.length)).into();
        }
        let (high, low) = (
            self.storage.doubleword(field.address),
            self.storage.doubleword(field.address + field.length - 8),
        );
        u128::from(high >> (128 - 8 * field.length)) << 64 | u128::from(low)
    }

    #[inline(always)]
    fn packed(&self, field: Field) -> Done<Packed> {
        Packed::from_field(self.field_bits(field))
    }

    /// Stores the low bytes of a number. The bytes behind the field are put back as they are.
    #[inline(always)]
    fn store_field(&mut self, field: Field, bits: u128) -> Done<()> {
        self.make_writable(field)?;
        let (rest, width) = (&mut self.storage.bytes[field.at(0)..], 8 * field.length);
        if let Some(place) = rest.first_chunk_mut::<8>().filter(|_| field.length <= 8) {
            let kept = u64::from_be_bytes(*place) & u64::MAX >> 1 >> (width - 1);
            *place = ((bits as u64) << (64 - width) | kept).to_be_bytes();
        } else if let Some(place) = rest.first_chunk_mut::<16>() {
            let kept = u128::from_be_bytes(*place) & u128::MAX >> 1 >> (width - 1);
            *place = (bits << (128 - width) | kept).to_be_bytes();
        } else {
            return self.write(field.address, &bits.to_be_bytes()[16 - field.length as usize..]);
        }
        Ok(())
    }

    /// Condition 0 zero, 1 negative, 2 positive, 3 overflow. Zero is plus, unless digits were lost.
    #[inline(always)]
    fn store_result(&mut self, field: Field, result: Packed, has_lost_digits: bool) -> Done<()> {
        if has_lost_digits || !result.fits(field.length) {
            let finish = |this: &mut Self| {
                this.store_field(field, result.field()).and_then(|()| this.set_condition(3))
            };
            return self.complete(Exception::DecimalOverflow, finish).map(drop);
        }
        let result = Packed { is_negative: result.is_negative && result.digits != 0, ..result };
        self.store_field(field, result.field())?;
        self.set_condition(if result.digits == 0 { 0 } else { 2 - u8::from(result.is_negative) }).map(drop)
    }

    #[inline(never)]
    pub(super) fn zero_and_add(&mut self, operands: Operands) -> Done<()> {
        self.store_result(self.first(operands), self.packed(self.second(operands))?, false)
    }

    #[inline(never)]
    pub(super) fn add_decimal(&mut self, operands: Operands, subtracts: bool) -> Done<()> {
        let (first, mut second) = (self.first(operands), self.packed(self.second(operands))?);
        second.is_negative ^= subtracts;
        self.store_result(first, self.packed(first)?.plus(second), false)
    }

    #[inline(never)]
    pub(super) fn compare_decimal(&mut self, operands: Operands) -> Done<()> {
        let (first, second) = (self.packed(self.first(operands))?, self.packed(self.second(operands))?);
        self.compare(first.rank(), second.rank()).map(drop)
    }

    /// The operands of MP or DP, and by how many bytes the first is the longer.
    #[inline(always)]
    fn factors(&self, operands: Operands) -> Done<(Packed, Packed, u32)> {
        let (first, second) = (self.first(operands), self.second(operands));
        if second.length > MAX_FACTOR || second.length >= first.length {
            return Err(Exception::Specification);
        }
        Ok((self.packed(first)?, self.packed(second)?, first.length - second.length))
    }

    #[inline(never)]
    pub(super) fn multiply_decimal(&mut self, operands: Operands) -> Done<()> {
        let (first, second, room) = self.factors(operands)?;
        if !first.fits(room) {
            return Err(Exception::Data);
        }
        let product =
            Packed::new(first.magnitude() * second.magnitude(), first.is_negative != second.is_negative);
        self.store_field(self.first(operands), product.field())
    }

    #[inline(never)]
    pub(super) fn divide_decimal(&mut self, operands: Operands) -> Done<()> {
        let (first, second, room) = self.factors(operands)?;
        let (dividend, divisor) = (first.magnitude(), second.magnitude());
        let whole = dividend.checked_div(divisor).ok_or(Exception::DecimalDivide)?;
        let quotient = Packed::new(whole, first.is_negative != second.is_negative);
        if !quotient.fits(room) {
            return Err(Exception::DecimalDivide);
        }
        let remainder = Packed::new(dividend - whole * divisor, first.is_negative);
        let both = quotient.field() << (8 * self.second(operands).length) | remainder.field();
        self.store_field(self.first(operands), both)
    }

    /// SRP. The low six bits of the second address are a signed count of places to the left.
    #[inline(never)]
    pub(super) fn shift_and_round(&mut self, operands: Operands) -> Done<()> {
        let (field, count) = (self.first(operands), self.based(operands, 1) & 63);
        let number = self.packed(field)?;
        if operands.right > 9 {
            return Err(Exception::Data);
        }
        if count < 32 {
            let digits = number.digits << (4 * count);
            return self.store_result(
                field,
                Packed { digits, ..number },
                digits >> (4 * count) != number.digits,
            );
        }
        let guarded = Packed { digits: number.digits >> (4 * (63 - count)), ..number };
        let rounded = guarded.plus(Packed { digits: operands.right.into(), ..number });
        self.store_result(field, Packed { digits: rounded.digits >> 4, ..number }, false)
    }

    pub(super) fn convert_to_decimal(&mut self, operands: Operands) -> Done {
        let value = self.signed(operands.left);
        let field = Packed::new(value.unsigned_abs().into(), value < 0).field() as u64;
        self.store(self.indexed(operands), field.to_be_bytes())
    }

    pub(super) fn convert_to_binary(&mut self, operands: Operands) -> Done {
        let value = Packed::from_field(self.long(operands).into())?.value();
        let load = |this: &mut Self| this.load(operands.left, value as u32);
        if i32::try_from(value).is_ok() { load(self) } else { self.complete(Exception::FixedDivide, load) }
    }

    /// Fills the first operand from the right. `make` is given the place, counted from the right, and
    /// a way to take the next byte of the second operand as it then is, or zero when there are no more.
    #[inline(always)]
    fn fill_from_right(
        &mut self,
        operands: Operands,
        mut make: impl FnMut(u32, &mut dyn FnMut() -> u8) -> u8,
    ) -> Done<()> {
        let (target, source) = (self.first(operands), self.second(operands));
        self.make_writable(target)?;
        let (bytes, mut offsets) = (&mut *self.storage.bytes, (0..source.length).rev());
        for place in 0..target.length {
            let byte = make(place, &mut || offsets.next().map_or(0, |offset| bytes[source.at(offset)]));
            bytes[target.at(target.length - 1 - place)] = byte;
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn pack(&mut self, operands: Operands) -> Done<()> {
        self.fill_from_right(operands, |place, take| match place {
            0 => take().rotate_left(4),
            _ => take() & 15 | take() << 4,
        })
    }

    #[inline(never)]
    pub(super) fn unpack(&mut self, operands: Operands) -> Done<()> {
        let mut byte = 0;
        self.fill_from_right(operands, |place, take| match place {
            0 => take().rotate_left(4),
            _ if place % 2 == 0 => ZONE | byte >> 4,
            _ => {
                byte = take();
                ZONE | byte
            }
        })
    }

    #[inline(never)]
    pub(super) fn move_with_offset(&mut self, operands: Operands) -> Done<()> {
        let mut low = self.storage.bytes[self.first(operands).at(operands.left.into())] & 15;
        self.fill_from_right(operands, |_, take| {
            let byte = take();
            byte << 4 | std::mem::replace(&mut low, byte >> 4)
        })
    }

    /// ED and EDMK. The condition tells of the last field: 0 zero, 1 negative, 2 positive.
    #[inline(never)]
    pub(super) fn edit(&mut self, operands: Operands, marks: bool) -> Done<()> {
        let (pattern, mut source) = (self.first(operands), self.based(operands, 1));
        let (fill, mut edited) = (self.storage.byte(pattern.address), [0; 256]);
        let (mut is_significant, mut is_zero, mut waiting_digit, mut mark) = (false, true, None, None);
        for (offset, result) in (0..pattern.length).zip(&mut edited) {
            let code = self.storage.bytes[pattern.at(offset)];
            if code == FIELD_SEPARATOR {
                (is_significant, is_zero) = (false, true);
            }
            if code != DIGIT_SELECTOR && code != SIGNIFICANCE_STARTER {
                *result = if is_significant { code } else { fill };
                continue;
            }
            let (digit, is_plus) = match waiting_digit.take() {
                Some(digit) => (digit, false),
                None => {
                    let byte = self.storage.byte(source);
                    source += 1;
                    waiting_digit = Some(byte & 15).filter(|&right| right <= 9);
                    (byte >> 4, waiting_digit.is_none() && !is_minus(byte & 15))
                }
            };
            if digit > 9 {
                return Err(Exception::Data);
            }
            if digit != 0 && !is_significant {
                mark = Some(pattern.address + offset);
            }
            *result = if is_significant || digit != 0 { ZONE | digit } else { fill };
            is_zero &= digit == 0;
            is_significant = (is_significant || digit != 0 || code == SIGNIFICANCE_STARTER) && !is_plus;
        }
        self.write(pattern.address, &edited[..pattern.length as usize])?;
        if let Some(address) = mark.filter(|_| marks) {
            self.set_address(1, address);
        }
        self.set_condition(if is_zero { 0 } else { 2 - u8::from(is_significant) }).map(drop)
    }
}
