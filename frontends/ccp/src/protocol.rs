//! What compiled code and the library agree on. Images depend on all of it.
//!
//! Any label can be reached at any level, so the program is one function, the *body*, which
//! every CALL enters anew. A call opens a dynamic block, and binds in it the function's locals
//! and its dummies: `$D(1)` is a shared global of that very name, and `$D(0)` bounds the others.
//!
//! | Value | Form |
//! |---|---|
//! | integer | a whole real below 2↑53, or else a record of two words |
//! | string | a string |
//! | non-string | false |
//! | label | a label value, numbered by its place in the list that `Begin` is given |

use coreloom_bytecode::RealRange;

/// Below 2↑53 the engine's arithmetic is exact, and so is a truncated quotient.
pub const RANGE: RealRange = RealRange::Magnitudes { low: -1022, high: 53 };

/// The deepest level, by §4.2's "stack".
pub const MAX_LEVEL: u32 = 10_000;

/// The labels that every program has, as its first.
pub const RETURNS: [&str; 3] = ["RETURN", "SRETURN", "FRETURN"];

/// Follows the name of a label that labels nothing.
pub const UNDEFINED_MARK: char = '?';

/// The count of a dummy that no active call uses.
pub const NO_CALL: f64 = -1.0;

/// Control-←, which sends a rubout.
pub const RUBOUT: u8 = 31;

/// Control-[, which ends a send and encloses a flag.
pub const ESCAPE: u8 = 27;

/// The slots of the body.
pub mod slot {
    /// Above level 0, the number of the label that was called.
    pub const LABEL: u32 = 1;
    /// How many arguments the call has.
    pub const COUNT: u32 = 2;
    pub const LEVEL: u32 = 3;
    /// The caller's predicacy.
    pub const PREDICACY: u32 = 4;
}

/// The name of the shared global that holds an argument. `dummy` has its `$`.
pub fn argument_name(dummy: &str, number: impl std::fmt::Display) -> String {
    format!("{dummy}({number})")
}

coreloom_bytecode::imports! {
    /// The library's imports.
    pub enum Service {
        /// `labels long_names messages`: the first two are parted by blanks. Takes the arguments
        /// and starts the teletype.
        Begin,
        End,

        /// Each of these five is the error of its name.
        CompileError,
        OutOfBounds,
        NotAFunction,
        ReturnFromLevel0,
        StackOverflow,

        /// `label`: its number.
        Number,
        /// `label`: its number, if it can be jumped to.
        Destination,
        /// `dummy subscript`
        Argument,
        /// `base exponent`
        Power,

        /// `string`
        Cnstnu,
        /// `integer`
        Cnnust,
        /// `label`
        Erjump,
        /// `string`
        Comment,
        /// `integer`
        Ttyon,
        /// `file`
        Outfile,
        /// `file`
        Reopen,
        /// `flag`
        Setflag,
        /// `file`
        Ersflag,
        /// `seconds label`
        Time,
        /// `is_executive`
        Interact,
        /// `file wanted start end`: true or false.
        Match,
        /// `file opening closing start end`: the string. It sets predicacy itself.
        Gstring,
        /// `is_executive waits text…`: texts are by turns literal, and references in which
        /// control characters act. Gives the number of TIME's label if that ran out, or else −1.
        Send,
    }
}
