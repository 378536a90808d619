//! The causes of a program interruption.

/// Each is numbered by its interruption code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exception {
    /// There is no such instruction.
    Operation = 1,
    /// It is not for the problem state.
    PrivilegedOperation,
    /// The subject of an EX is an EX.
    Execute,
    /// The keys do not match.
    Protection,
    /// Every address exists, so this is only a store that needs more memory than the run is allowed.
    Addressing,
    /// A wrong register, alignment or length.
    Specification,
    /// A wrong decimal digit or sign.
    Data,
    /// Under bit 8 of the program mask.
    FixedOverflow,
    /// The result does not fit a register.
    FixedDivide,
    /// Under bit 4.
    DecimalOverflow,
    /// The quotient does not fit its field.
    DecimalDivide,
    /// The characteristic passes 127.
    ExponentOverflow,
    /// Under bit 2.
    ExponentUnderflow,
    /// Under bit 1.
    Significance,
    /// The divisor's fraction is zero.
    FloatingDivide,
}

impl Exception {
    /// The interruption code, and the last digit of the completion code.
    pub const fn code(self) -> u8 {
        self as u8
    }

    /// Whether it interrupts under a program mask.
    pub(crate) const fn is_enabled(self, mask: u8) -> bool {
        match self {
            Self::FixedOverflow => mask & 8 != 0,
            Self::DecimalOverflow => mask & 4 != 0,
            Self::ExponentUnderflow => mask & 2 != 0,
            Self::Significance => mask & 1 != 0,
            _ => true,
        }
    }

    /// As in *Principles of Operation*.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Operation => "operation",
            Self::PrivilegedOperation => "privileged-operation",
            Self::Execute => "execute",
            Self::Protection => "protection",
            Self::Addressing => "addressing",
            Self::Specification => "specification",
            Self::Data => "data",
            Self::FixedOverflow => "fixed-point overflow",
            Self::FixedDivide => "fixed-point divide",
            Self::DecimalOverflow => "decimal overflow",
            Self::DecimalDivide => "decimal divide",
            Self::ExponentOverflow => "exponent overflow",
            Self::ExponentUnderflow => "exponent underflow",
            Self::Significance => "significance",
            Self::FloatingDivide => "floating-point divide",
        }
    }
}
