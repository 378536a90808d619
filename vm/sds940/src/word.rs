//! The fields of a word.

/// The bits of a word.
pub const WORD_MASK: u32 = 0o7777_7777;

/// The bits of an address.
pub const ADDRESS_MASK: u32 = 0o37777;

/// Bit 0. In an instruction it asks for the user's map, or makes a POP a SYSPOP.
pub const SIGN: u32 = 0o4000_0000;
pub const INDEX: u32 = 0o2000_0000;
pub const POP: u32 = 0o1000_0000;
pub const INDIRECT: u32 = 0o40000;
pub const EXPONENT_MASK: u32 = 0o777;

#[inline]
pub fn opcode(word: u32) -> u32 {
    word >> 15 & 0o77
}

#[inline]
pub fn signed(word: u32) -> i32 {
    (word << 8) as i32 >> 8
}

/// The low nine bits, signed.
#[inline]
pub fn exponent(word: u32) -> i32 {
    (word << 23) as i32 >> 23
}

#[inline]
pub fn negated(word: u32) -> u32 {
    word.wrapping_neg() & WORD_MASK
}
