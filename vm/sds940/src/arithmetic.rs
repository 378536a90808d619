//! Sums, products, quotients and shifts. AB is the 48-bit pair, in a `u64`.

use crate::word::{SIGN, WORD_MASK, negated, signed};

const PAIR_BITS: u32 = 48;
const PAIR_MASK: u64 = (1 << PAIR_BITS) - 1;

#[inline]
pub fn pair(a: u32, b: u32) -> u64 {
    u64::from(a) << 24 | u64::from(b)
}

#[inline]
pub fn halves(pair: u64) -> (u32, u32) {
    ((pair >> 24) as u32 & WORD_MASK, pair as u32 & WORD_MASK)
}

pub struct Sum {
    pub word: u32,
    pub carry: bool,
    pub overflow: bool,
}

#[inline]
pub fn add(left: u32, right: u32, carry: bool) -> Sum {
    let sum = left + right + u32::from(carry);
    Sum { word: sum & WORD_MASK, carry: sum > WORD_MASK, overflow: (left ^ sum) & (right ^ sum) & SIGN != 0 }
}

/// MUL: AB, and whether it overflowed.
#[inline]
pub fn multiply(a: u32, m: u32) -> (u64, bool) {
    ((2 * i64::from(signed(a)) * i64::from(signed(m))) as u64 & PAIR_MASK, a == SIGN && m == SIGN)
}

/// DIV: A, B and whether it overflowed.
#[inline]
pub fn divide(a: u32, b: u32, m: u32) -> (u32, u32, bool) {
    let (is_negative, signs_differ) = (a & SIGN != 0, (a ^ m) & SIGN != 0);
    let whole = pair(a, b);
    let dividend = if is_negative { (whole & !1).wrapping_neg() & PAIR_MASK | whole & 1 } else { whole };
    let ((high, low), divisor) = (halves(dividend), signed(m).unsigned_abs());
    let overflow = high > divisor || (high == divisor && (low != 0 || !signs_differ));
    let (quotient, remainder) = match high < divisor {
        true => {
            (((dividend >> 1) / u64::from(divisor)) as u32, ((dividend >> 1) % u64::from(divisor)) as u32)
        }
        false => divide_by_steps(high, low, divisor),
    };
    (
        if signs_differ { negated(quotient) } else { quotient },
        if is_negative { negated(remainder) } else { remainder },
        overflow,
    )
}

/// The hardware's non-restoring division, which decides what is left after an overflow.
fn divide_by_steps(high: u32, mut low: u32, divisor: u32) -> (u32, u32) {
    let (mut remainder, mut quotient) = (high.wrapping_sub(divisor) & WORD_MASK, 0);
    for _ in 0..23 {
        let fits = remainder & SIGN == 0;
        quotient = quotient << 1 | u32::from(fits);
        (remainder, low) = halves(pair(remainder, low) << 1);
        remainder = if fits { remainder.wrapping_sub(divisor) } else { remainder + divisor } & WORD_MASK;
    }
    let fits = remainder & SIGN == 0;
    (quotient << 1 | u32::from(fits), if fits { remainder } else { (remainder + divisor) & WORD_MASK })
}

/// AB at the top of 64 bits, so that its sign is theirs.
#[inline]
fn aligned(pair: u64) -> i64 {
    (pair << (64 - PAIR_BITS)) as i64
}

/// RSH.
#[inline]
pub fn shift_right(pair: u64, places: u32) -> u64 {
    (aligned(pair) >> places.min(PAIR_BITS)) as u64 >> (64 - PAIR_BITS)
}

/// LRSH.
#[inline]
pub fn shift_right_logical(pair: u64, places: u32) -> u64 {
    pair >> places.min(PAIR_BITS)
}

/// LSH, and whether the sign changed at any point.
#[inline]
pub fn shift_left(pair: u64, places: u32) -> (u64, bool) {
    let places = places.min(PAIR_BITS);
    (pair << places & PAIR_MASK, aligned(pair) << places >> places != aligned(pair))
}

/// LCY.
#[inline]
pub fn cycle_left(pair: u64, places: u32) -> u64 {
    let places = places % PAIR_BITS;
    (pair << places | pair >> (PAIR_BITS - places)) & PAIR_MASK
}

/// RCY.
#[inline]
pub fn cycle_right(pair: u64, places: u32) -> u64 {
    cycle_left(pair, PAIR_BITS - places % PAIR_BITS)
}

/// NOD, or NODCY if it `cycles`: AB, and how many places it moved.
pub fn normalize(mut pair: u64, most: u32, cycles: bool) -> (u64, u32) {
    let mut places = 0;
    while places < most.min(PAIR_BITS) && aligned(pair ^ pair << 1) >= 0 {
        pair = if cycles { cycle_left(pair, 1) } else { shift_left(pair, 1).0 };
        places += 1;
    }
    (pair, places)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quick_division_agrees_with_the_hardware() {
        let mut seed = 940u64;
        let mut word = || {
            seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (seed >> 41) as u32 >> (seed >> 20 & 15)
        };
        for _ in 0..20_000 {
            let (divisor, low) = (word() + 1, word());
            let high = word() % divisor;
            let (quotient, remainder, overflow) = divide(high, low, divisor & (SIGN - 1));
            assert!(
                divisor == SIGN
                    || (!overflow && (quotient, remainder) == divide_by_steps(high, low, divisor))
            );
        }
    }
}
