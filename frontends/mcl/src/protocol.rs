//! What compiled code and the library agree on. Images depend on all of it.

use coreloom_bytecode::RealRange;

/// An integer is a whole real, so the engine's arithmetic serves; only −2↑35 falls back.
pub const RANGE: RealRange = RealRange::Magnitudes { low: 0, high: 35 };

/// The integers: PL/I's `fixed bin(35)`.
pub const INTEGERS: std::ops::Range<i64> = -(1 << 35)..1 << 35;

/// The most characters of a string.
pub const STRING_LENGTH: usize = 256;

/// The language's own commands.
pub const COMMAND_WORDS: [&str; 12] = [
    ".call", ".define", ".delete", ".exit", ".for", ".if", ".let", ".list", ".on", ".print", ".use", ".while",
];

/// The kind of a command's or an on-unit's function.
pub const COMMAND: u8 = 0;

/// The kind of the function that is an invocation.
pub const INVOCATION: u8 = 1;

coreloom_bytecode::imports! {
    /// The library's imports.
    pub enum Service {
        /// `line text function`: a command that is compiled in advance.
        Known,
        /// `text`, or undefined for a conversation: the first invocation.
        Begin,
        /// `label`: where the invocation's loop is.
        Opened,
        /// Reads a command and calls it; gives a value when the invocation is over.
        Next,
        /// Ends the invocation, and gives its result.
        Close,
        /// `condition`: calls its on-unit, or ends the invocation.
        Signal,
        /// The end of an on-unit.
        Resumed,
        /// `name function`
        On,
        Exit,

        /// `pattern replacement`
        Define,
        /// `pattern`
        Delete,
        /// `file`, if there is one.
        Use,
        List,
        /// `value…`
        Print,

        /// `text`: the number that a string holds.
        Number,
        /// `x y`
        Divide,
        /// `x y`
        Power,
        /// `text`: cuts a string that is too long.
        Cut,
        /// `pathname name variables is_function argument…`. The name stands for a
        /// pathname that is undefined. `variables` has a word for each argument: its name, or `-`.
        Call,

        /// `request`: runs the other language's top level, unless that has run.
        Initialize,
        /// `request`: the entry and its converted arguments.
        Prepare,
        /// `prepared`: calls the entry.
        Enter,
        /// `condition`: passes on all but an early end.
        Caught,
        /// `request prepared result`: writes back, and converts the result.
        Leave,
    }
}
