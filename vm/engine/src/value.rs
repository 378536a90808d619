//! Values, in 64 bits.
//!
//! A real is its own IEEE double. Everything else is a quiet NaN that no
//! arithmetic on reals can make, so arithmetic on it gives a NaN and one test of
//! the result finds wrong types and overflow alike.
//!
//! ```text
//!  63      48 47                                        0
//! ┌──────────┬───────────────────────────────────────────┐
//! │   7FF9   │ 0 or 1                                    │ boolean
//! │   7FFA   │ kind:16        │ payload:32               │ word
//! │   7FFB   │ up to six ASCII bytes, none 0, first low  │ short string
//! │   7FFC   │ arena index                               │ string
//! │   7FFD   │ index among long strings                  │ long string
//! │   7FFE   │ arena index                               │ record
//! │   7FFF   │ a whole number                            │ count of a loop
//! ├──────────┼───────────────────────────────────────────┤
//! │   FFF9   │ 0                                         │ undefined
//! │   FFFA   │ arena index                               │ reference to a cell
//! │   FFFB   │ function number                           │ closure of nothing
//! │   FFFC   │ arena index                               │ closure
//! │   FFFD   │ index among arrays                        │ array
//! │   FFFE   │ arena index                               │ active record
//! │   FFFF   │ see `bindings`                            │ reference to a binding
//! └──────────┴───────────────────────────────────────────┘
//! ```
//!
//! Reals and the upper group are *plain* data. The lower group stands for
//! something else, and one unsigned comparison tells the two apart. Heap
//! references are indices, checked where they are used.

use std::fmt;

pub(crate) mod tag {
    pub const BOOLEAN: u16 = 0x7FF9;
    pub const WORD: u16 = 0x7FFA;
    pub const SHORT_TEXT: u16 = 0x7FFB;
    pub const TEXT: u16 = 0x7FFC;
    pub const LONG_TEXT: u16 = 0x7FFD;
    pub const RECORD: u16 = 0x7FFE;
    pub const COUNT: u16 = 0x7FFF;
    pub const UNDEFINED: u16 = 0xFFF9;
    pub const CELL: u16 = 0xFFFA;
    pub const FUNCTION: u16 = 0xFFFB;
    pub const CLOSURE: u16 = 0xFFFC;
    pub const ARRAY: u16 = 0xFFFD;
    pub const ACTIVE: u16 = 0xFFFE;
    pub const BINDING: u16 = 0xFFFF;
}

const PAYLOAD_BITS: u32 = 48;

/// A value of a running program.
///
/// `==` compares bits: it is identity for heap objects, and tells 0 from −0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(pub(crate) u64);

/// The sorts of [`Value`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A real.
    Real(f64),
    /// True or false.
    Boolean(bool),
    /// A kind and 32 bits, both with the meaning that the language gives them.
    Word(u16, u32),
    /// The number of a turn of a counted loop.
    Count(u64),
    /// A string; see [`Heap::text`](crate::Heap::text).
    Text,
    /// A language's record, plain or active; see [`Heap::record`](crate::Heap::record).
    Record,
    /// The content of a variable that was never set.
    Undefined,
    /// A variable or element; see [`Inspector::read`](crate::Inspector::read).
    Reference,
    /// A closure; see [`Context::function`](crate::Context::function).
    Function,
    /// An array; see [`Heap::array`](crate::Heap::array).
    Array,
    /// A label value: its scope and its number.
    Label(u64, u32),
}

impl Value {
    /// The content of a variable that was never set.
    pub const UNDEFINED: Self = Self::boxed(tag::UNDEFINED, 0);
    /// False.
    pub const FALSE: Self = Self::boolean(false);
    /// True.
    pub const TRUE: Self = Self::boolean(true);
    /// The string of no characters.
    pub const EMPTY_TEXT: Self = Self::boxed(tag::SHORT_TEXT, 0);

    /// A real, which the caller has found finite. Any other becomes undefined: a
    /// NaN must never pass for a reference, and no value is infinite.
    #[inline]
    pub const fn real(real: f64) -> Self {
        if real.is_finite() { Self(real.to_bits()) } else { Self::UNDEFINED }
    }

    /// True or false.
    #[inline]
    pub const fn boolean(boolean: bool) -> Self {
        Self::boxed(tag::BOOLEAN, boolean as u64)
    }

    /// A small value of a language's own.
    #[inline]
    pub const fn word(kind: u16, payload: u32) -> Self {
        Self::boxed(tag::WORD, (kind as u64) << 32 | payload as u64)
    }

    /// The real that it is.
    #[inline]
    pub fn as_real(self) -> Option<f64> {
        Some(self.number()).filter(|real| !real.is_nan())
    }

    /// The truth value that it is.
    #[inline]
    pub fn as_boolean(self) -> Option<bool> {
        (self.0 | 1 == Self::TRUE.0).then_some(self.0 & 1 == 1)
    }

    /// The result of `truth`.
    #[inline]
    pub(crate) fn truth(self) -> Option<bool> {
        self.as_boolean().or_else(|| self.as_real().map(|real| real != 0.0))
    }

    /// The kind and payload of the word that it is.
    #[inline]
    pub fn as_word(self) -> Option<(u16, u32)> {
        (self.tag() == tag::WORD).then_some(((self.0 >> 32) as u16, self.0 as u32))
    }

    /// Whether it is a string.
    #[inline]
    pub fn is_text(self) -> bool {
        matches!(self.tag(), tag::SHORT_TEXT | tag::TEXT | tag::LONG_TEXT)
    }

    /// Whether it is a closure.
    #[inline]
    pub fn is_function(self) -> bool {
        matches!(self.tag(), tag::FUNCTION | tag::CLOSURE)
    }

    /// Whether it is data: a real, boolean, word, string or plain record.
    #[inline]
    pub fn is_plain(self) -> bool {
        self.0 < Self::UNDEFINED.0
    }

    /// Whether it is data or undefined, so that assigning to its place simply replaces it.
    #[inline]
    pub(crate) fn is_replaceable(self) -> bool {
        self.0 <= Self::UNDEFINED.0
    }

    #[inline]
    pub(crate) const fn boxed(tag: u16, payload: u64) -> Self {
        Self((tag as u64) << PAYLOAD_BITS | payload)
    }

    /// A whole real as a count. An integer passes from one turn of a loop to the
    /// next through memory several times as fast as a real does.
    #[inline(always)]
    pub(crate) fn count(whole: f64) -> Self {
        Self::boxed(tag::COUNT, (whole as i64).clamp(0, (1 << PAYLOAD_BITS) - 1) as u64)
    }

    /// The count after this one, also as a real, if this is a count below `last`.
    #[inline(always)]
    pub(crate) fn next_count(self, last: Self) -> Option<(Self, f64)> {
        let count = self.0.wrapping_sub(Self::boxed(tag::COUNT, 0).0);
        (count < last.payload()).then(|| (Self(self.0 + 1), (count + 1) as i64 as f64))
    }

    /// Its bits as a double, which is a NaN unless it is a real.
    #[inline]
    pub(crate) const fn number(self) -> f64 {
        f64::from_bits(self.0)
    }

    #[inline]
    pub(crate) const fn tag(self) -> u16 {
        (self.0 >> PAYLOAD_BITS) as u16
    }

    #[inline]
    pub(crate) const fn payload(self) -> u64 {
        self.0 & ((1 << PAYLOAD_BITS) - 1)
    }

    /// Its payload if it has this tag, and otherwise a number beyond any table,
    /// so that one bounds check tests the type too.
    #[inline]
    pub(crate) fn index(self, tag: u16) -> usize {
        usize::try_from(self.0.wrapping_sub(Self::boxed(tag, 0).0)).unwrap_or(usize::MAX)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_real() {
            Some(real) => write!(formatter, "{real}"),
            None => write!(formatter, "{:04X}:{:X}", self.tag(), self.payload()),
        }
    }
}
