//! What compiled code and the library agree on. Images depend on all of it.
//!
//! # Steps
//!
//! A step's function takes the lowest and highest step number of the group that
//! is running, in ten-thousandths. It returns at once if it lies above the group,
//! and at its end chains to the step after it. A part call passes a lowest number
//! with no fraction, so one comparison shows that every step of the part is in
//! the group. Steps reach each other through the shared globals named below, which
//! the library clears on an edit and fills again when code finds one undefined.
//!
//! # Names alone
//!
//! `load_global X`, `call 0`, `slide 0` means what a `fetch` of X in [`Mode::Result`] does, whatever X holds.

use coreloom_bytecode::RealRange;

use crate::step::StepNumber;

/// The System/360's numbers: from 16↑−65 to below 16↑63.
pub const RANGE: RealRange = RealRange::Magnitudes { low: -260, high: 252 };
pub const SMALLEST: f64 = f64::from_bits((1023 - 260) << 52);
pub const TOO_LARGE: f64 = f64::from_bits((1023 + 252) << 52);

/// The kinds of function.
pub mod kind {
    pub const PROCEDURE: u8 = 0;
    pub const STEP: u8 = 1;
    /// The braces of a part call. It has a step's parameters, and ends by calling the first step.
    pub const BRACES: u8 = 2;
    /// An immediate step, or the statements of `!`.
    pub const IMMEDIATE: u8 = 3;
    /// A string or a reply, as an expression.
    pub const EXPRESSION: u8 = 4;
    /// A user state: why it opened, and whether RECOVER may give a value.
    pub const USER: u8 = 5;
    /// The loop over a file's lines: its text, and a cell with the offset reached.
    pub const LOAD: u8 = 6;
    /// What EXIT leaves of a step: its group and its number.
    pub const HALTED: u8 = 7;
    /// Holds the extra actuals of a call: procedure, actuals, extras, and a cell with the number used.
    pub const EXTRAS: u8 = 8;
    pub const OTHER: u8 = 9;
}

/// What `fetch` does with a procedure; its second operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Calls it, and follows its result down to a value.
    Value = 0,
    /// Calls it, and takes its result as it is, or the lack of one.
    Result = 1,
    /// Gives the procedure itself.
    Callee = 2,
    /// As `Value`, but gives an array too, or a procedure that needs actuals: for the debugger.
    Inspect = 3,
    /// Gives undefined: the place is about to be assigned to, and needs [`Service::Elaborate`].
    Target = 4,
}

/// Holds the [`label_number`] at which the next step is to start, or is undefined.
pub const ENTRY: &str = "(entry)";

/// Holds a step's function.
pub fn step_global(number: StepNumber) -> String {
    number.to_string()
}

/// Holds the function of the next higher step.
pub fn successor_global(number: StepNumber) -> String {
    format!("after {number}")
}

/// Holds the function of a part's first step.
pub fn part_global(part: u32) -> String {
    format!("PART {part}")
}

/// Holds the function of the step of a part that has a label.
pub fn label_global(part: u32, label: &str) -> String {
    format!("{label} in {part}")
}

/// A whole number that no other identifier has. Eight characters of 63 fit a real.
pub fn label_number(label: &str) -> f64 {
    let digit = |character: char| {
        character.to_digit(36).map_or(62, |digit| digit + 26 * u32::from(character.is_lowercase()))
    };
    label.chars().fold(0.0, |number, character| number * 64.0 + f64::from(digit(character) + 1))
}

coreloom_bytecode::imports! {
    /// The library's imports. A *group* is three arguments: whether it is of
    /// parts, and its first and last numbers, each undefined if left out.
    pub enum Service {
        /// `text line function`: adds a line of the program; the function is undefined if it has an error.
        Queue,
        /// `is_conversation`: opens the first user state.
        Begin,
        /// Takes the next line, and stores or calls it.
        Obey,
        /// `text cell`: the same from a loaded file; false at its end.
        ObeyFrom,
        /// `text`: the `!` statement. Gives what `Returning` made, or undefined.
        Execute,
        /// `text`: the `!` operand.
        Evaluate,
        /// `value to_logic`: evaluates strings until it has something else.
        Convert,
        /// `procedure actuals`
        Apply,

        /// `result`: RETURN, from an immediate step.
        Returning,
        /// `made`: the result that `Returning` was given.
        Returned,
        /// `result`: RETURN from the innermost step group or procedure.
        Return,
        /// `number`
        GoToStep,
        /// `reference`: GO TO a label or a pointer to one; returns if it is neither.
        GoToName,
        Go,
        /// `result`, undefined if left out.
        Recover,
        /// `text`, undefined if left out.
        Pause,
        /// `part`, undefined if left out.
        Exit,
        ExitAll,
        /// Opens the user state above a halted step.
        Halt,
        /// `keeps_reload_file`
        Off,
        NoSuchCase,
        /// `group`: its lowest step number, for a call.
        GroupLow,
        /// `group`: its highest.
        GroupHigh,

        /// `value places`
        ShiftLeft,
        /// `value places`
        ShiftRight,
        /// `value first last`, each undefined if left out.
        Extract,
        /// `low high …`: a new array.
        Structure,
        /// `base subscript…`: a pointer to an element.
        Point,
        /// `v`: follows pointers and calls procedures, and gives the last pointer or, with none, the value.
        Elaborate,
        /// `reference pointer`: refuses a pointer that NEW would make circular.
        CheckNew,
        /// `number argument…`: a function of Appendix H or I.
        Function,

        /// `value`
        Type,
        /// `count`
        Line,
        /// `name subscript…`: the standard message of `?`.
        Prompt,
        /// `message is_text`
        Request,
        /// `value`
        Write,
        /// `file`
        Use,
        /// `file`
        Load,
        /// `file`
        Print,
        /// `file`
        DeleteFile,
        DisplayFiles,
        DisplayReturn,

        /// `verb group…`: DISPLAY, SAVE or DELETE.
        Steps,
        /// `verb pointer…`
        Variable,
        /// `verb`
        Values,
        /// `verb`: steps, then values.
        StepsAndValues,
        DeleteAll,
        /// `group`: its text.
        Text,
        /// `group pattern replacement …`
        Alter,
        /// `group number`
        Combine,
        /// `group first increment moves`: COPY or NUMBER.
        Copy,
        /// `first increment`
        NumberAs,
    }
}

impl Service {
    /// Whether it is an operation with a result, which RECOVER can supply.
    pub fn gives_value(self) -> bool {
        use Service::*;
        matches!(
            self,
            Evaluate
                | Convert
                | Apply
                | NoSuchCase
                | ShiftLeft
                | ShiftRight
                | Extract
                | Function
                | Request
                | Text
        )
    }
}

/// What is done to a save-object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Display = 0,
    Save = 1,
    Delete = 2,
}
