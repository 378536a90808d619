//! What compiled code can ask of the library.
//!
//! A [`Builtin`] is a standard function that programs can name; a [`Service`]
//! is one that only the compiler calls. Both are imported by name, so the
//! names are part of the image format. Arguments and results carry their types
//! unless a description says otherwise.

use crate::types::Type;
use crate::wording::{wrong_count, wrong_kind};

/// The [`kind`](coreloom_bytecode::Function::kind) of a function.
pub(crate) const FUNCTION_KIND: u8 = 0;
/// That of a routine.
pub(crate) const ROUTINE_KIND: u8 = 1;

/// The variable of section 27, and the shared global that holds it.
pub(crate) const FREESPACE: &str = "Freespace";
/// The shared globals that hold the halves of the list words: vectors, subscripted by address.
pub(crate) const HALVES: [&str; 2] = ["list heads", "list tails"];

coreloom_bytecode::imports! {
    /// A standard function or routine.
    pub(crate) enum Builtin {
        Sqrt, Exp, Log, Sin, Cos, Tan, Arctan, Mod, Intpt, Rem,
        Index, Integer, Real, Double, Logical, LongLogical, Complex, Realpt, Imagpt,
        LShift, RShift, Rotate, Ones, Longones, Mask, Field, Bit,
        Length, First, Last, Character, Initials, Finals,
        Head, Tail, Join, Newarray, Formarray,
        Write, Print, Printd, Read, Readchar,
    }
}

coreloom_bytecode::imports! {
    /// A step of compiled code that no instruction does. A *type* is a [`Type::code`].
    pub(crate) enum Service {
        /// `message --` Fails.
        Fail,
        /// `--` Ends the program.
        Finish,
        /// `plain type -- value` Makes a whole number carry its type.
        Tag,
        /// `value type -- static` Transfers to a type that the compiler knows.
        Transfer,
        /// `value old -- value` Transfers to the type of what a variable holds.
        TransferLike,
        /// `type bound… -- array`
        MakeArray,
        /// `type bound… static… -- array`
        FillArray,
        /// `value -- Boolean`
        IsArray,
        /// `array subscript… -- reference` Refers to an element of unknown type.
        ElementOf,
        /// `reference type -- reference` Through the new one, values carry their type.
        Tagging,
        /// `reference type -- reference` The reverse: through the new one, values have this static type.
        Plain,
        /// `reference type j k -- reference` Refers to a field of a target of that type.
        FieldOf,
        /// `bits word j k -- value` The word with a field replaced, in the word's own type.
        SetField,
        /// `reference static type -- offer` An argument for a routine that may or may not call it by reference.
        Offer,
        /// `argument type -- reference` What a `ref` parameter makes of a value, offer or reference.
        Accept,
        /// `first step limit -- plain` The number of the last turn of a `for`, counted from 0.
        LastTurn,
        /// `value first step limit -- value` Transfers to the widest type of the three.
        Widest,
        /// `x y -- Boolean` `x << y`
        MuchLess,
        /// `--` Makes the store of list words, unless it exists.
        OpenLists,
        /// `-- plain` The address of a list word that was never used.
        NewWord,
        /// `-- value` Reads, compiles and obeys one input of a conversation.
        Converse,
        /// `count --` That many of the present input's names are now defined.
        Defined,
        /// `value --` Shows the value of an input.
        Show,
        /// `condition --` Shows why an input was abandoned.
        Report,
    }
}

impl Builtin {
    /// The one that a module means by a name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::number_of(name).map(|number| Self::ALL[number as usize])
    }

    /// The one that a program means by a name.
    pub fn spelt(name: &str) -> Option<Self> {
        match name {
            "Lshift" => Some(Self::LShift),
            "Rshift" => Some(Self::RShift),
            _ => Self::from_name(name),
        }
    }

    /// How many arguments it takes, if that is fixed.
    pub fn arity(self) -> Option<usize> {
        use Builtin::*;
        match self {
            Write | Print | Read | Readchar | Newarray | Formarray => None,
            Mask | Field | Printd => Some(3),
            Rem | Complex | LShift | RShift | Rotate | Ones | Longones | Bit | Character | Initials
            | Finals | Join => Some(2),
            _ => Some(1),
        }
    }

    /// Whether it is a routine. [Readers](Self::is_reader) are functions that serve as routines too.
    pub fn is_routine(self) -> bool {
        matches!(self, Self::Write | Self::Print | Self::Printd)
    }

    pub fn is_reader(self) -> bool {
        matches!(self, Self::Read | Self::Readchar)
    }

    /// Whether its first argument is a logical of either length, and its result the same (section 25.2).
    pub fn is_on_patterns(self) -> bool {
        matches!(self, Self::LShift | Self::RShift | Self::Rotate | Self::Mask | Self::Field | Self::Bit)
    }

    /// Why it cannot be called so, if it cannot.
    pub fn misuse(self, as_routine: bool, given: usize) -> Option<String> {
        let name = self.name();
        if self.is_reader() && as_routine {
            return None;
        }
        if self.is_routine() != as_routine {
            return Some(wrong_kind(name, as_routine));
        }
        if matches!(self, Self::Newarray | Self::Formarray) {
            return Some(format!("`{name}` needs a type and bounds, so it must be called by its own name"));
        }
        let wanted = if self.is_reader() { 0 } else { self.arity()? };
        (wanted != given).then(|| wrong_count(name, wanted, given))
    }

    /// The type of its result, from those of its first and last arguments.
    pub fn result(self, first: Type, last: Type) -> Type {
        use Builtin::*;
        let number = first.arithmetic(last);
        let narrowed =
            |double, complex| if number.is_numeric() { Type::number(double, complex) } else { number };
        match self {
            Sqrt => number,
            Exp | Log => narrowed(false, number.is_complex()),
            Mod | Intpt | Rem | Realpt | Imagpt => narrowed(number.is_double(), false),
            Complex => narrowed(number.is_double(), true),
            Sin | Cos | Tan | Arctan | Real | Read => Type::REAL,
            Index | Length => Type::INDEX,
            Integer => Type::INTEGER,
            Double => Type::DOUBLE,
            Logical | Ones | Head | Tail | Join => Type::LOGICAL,
            LongLogical | Longones => Type::LONG_LOGICAL,
            LShift | RShift | Rotate | Mask | Field | Bit => first.pattern(),
            First | Last | Character | Initials | Finals | Readchar => Type::STRING,
            Newarray | Formarray | Write | Print | Printd => Type::Never,
        }
    }
}
