//! The operations on numbers that have short cuts of their own.
//!
//! Each gives just what `arithmetic` does. Where the short cut does not apply, it asks that.

use coreloom_bytecode::WholeRange;

use super::operations::{check, code, defined, finite, operation, raw};
use super::registers::{Operation, Registers, Then, whole_part};
use crate::arithmetic::{self, ALL_WHOLE, MAGIC};
use crate::value::Value;

/// For each [`WholeRange`], a part of it that [`MAGIC`] can hold: the bits of its least member's sum, and its size.
const QUICK_RANGES: [(u64, u64); 4] = {
    const fn range(least: i64, size: u64) -> (u64, u64) {
        (MAGIC.to_bits().wrapping_add_signed(least), size)
    }
    [range(-1 << 31, 1 << 32), range(-1 << 50, 1 << 51), range(0, 1 << 24), range(0, 1 << 48)]
};

/// Most numbers that are narrowed are whole already. Passing them on keeps the rounding off the critical path.
#[inline(always)]
pub(super) fn narrow(range: u32, real: f64) -> Option<Value> {
    let ((least, size), sum) = (QUICK_RANGES[range as usize % 4], real + MAGIC);
    if sum.to_bits().wrapping_sub(least) < size && !arithmetic::differ(sum - MAGIC, real) {
        return Some(raw(real));
    }
    std::hint::cold_path();
    defined(arithmetic::narrow(real, WholeRange::from_operand(range)?.bounds()))
}

/// Towards zero, or as `otherwise` says for a negative or huge number.
#[inline(always)]
pub(super) fn whole(real: f64, otherwise: impl FnOnce(f64) -> f64) -> f64 {
    whole_part(real).unwrap_or_else(|| otherwise(real))
}

operation! {
    /// The four common operations of arithmetic, in the most variants.
    Arithmetic<CODE, CHECK, A, B, D> |registers| {
        let op = registers.op();
        let (x, y) = (registers.read::<A>(op.a)?.number(), registers.read::<B>(op.b)?.number());
        let result = match CODE {
            code::ADD => x + y,
            code::SUBTRACT => x - y,
            code::MULTIPLY => x * y,
            _ => x / y,
        };
        registers.write::<D>(match CHECK {
            check::LATE => raw(result),
            check::FINITE => finite(result)?,
            check::NARROW => narrow(op.c, result)?,
            _ => registers.within(result)?,
        })
    }
}

operation! {
    /// The whole part of `a` over `b`. A window that holds 1 and a number also holds its whole part.
    Quotient<A, B, D> |registers| {
        let op = registers.op();
        let quotient = registers.within(registers.read::<A>(op.a)?.number() / registers.read::<B>(op.b)?.number())?;
        registers.write::<D>(raw(whole(quotient.number(), arithmetic::truncate)))
    }
}

operation! {
    Remainder<A, B, D> |registers| {
        let op = registers.op();
        let (x, y) = (registers.read::<A>(op.a)?.number(), registers.read::<B>(op.b)?.number());
        registers.write::<D>(registers.within(x - y * whole(x / y, arithmetic::truncate))?)
    }
}

operation! {
    /// The remainder of `a` by a power of two, which is one more than the constant.
    LowBits<A, D> |registers| {
        let op = registers.op();
        let x = registers.read::<A>(op.a)?.number();
        let result = match arithmetic::natural(x) {
            Some(word) => f64::from_bits(word & op.constant | ALL_WHOLE.to_bits()) - ALL_WHOLE,
            None => arithmetic::remainder(x, (op.constant + 1) as i64 as f64),
        };
        registers.write::<D>(registers.within(result)?)
    }
}

operation! {
    /// A bit operation on `a` and a constant, or a shift of `a` by `b` places with the constant as its mask.
    /// Adding 2↑52 puts a word in the low bits of a real, and subtracting it takes the result out.
    Bits<CODE, A, D> |registers| {
        const BIAS: u64 = ALL_WHOLE.to_bits();
        let op = registers.op();
        let word = arithmetic::natural(registers.read::<A>(op.a)?.number())?;
        let result = match CODE {
            code::BIT_AND => word & op.constant,
            code::BIT_OR => word | op.constant,
            code::BIT_XOR => word ^ op.constant,
            code::SHIFT_LEFT => word.wrapping_shl(op.b) & op.constant,
            _ => word.wrapping_shr(op.b) & op.constant,
        };
        registers.write::<D>(raw(f64::from_bits(result | BIAS) - ALL_WHOLE))
    }
}

operation! {
    /// The library's function `b` of one real.
    Formula<A, D> |registers| {
        let argument = registers.read::<A>(registers.op().a)?.as_real()?;
        let (_, formula) = registers.state.code.formulas.get(registers.op().b as usize)?;
        registers.write::<D>(registers.within(formula(argument))?)
    }
}
