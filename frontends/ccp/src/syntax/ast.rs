//! Statements as they are parsed. Nothing here is recursive.

use coreloom_machine::Span;

use crate::integer::Operator;

/// A name in capitals, without its blanks.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// What counts of a name (§2.2): its first and last four characters.
pub fn key_of(name: &str) -> String {
    let ends = name.get(..4).zip(name.get(name.len().saturating_sub(4)..)).filter(|_| name.len() > 8);
    ends.map_or_else(|| name.to_owned(), |(first, last)| format!("{first}{last}"))
}

/// One step of an expression in postfix order.
#[derive(Clone, Debug)]
pub enum Term {
    Number(i64),
    Variable(Name),
    Negate,
    /// Brackets or a plus sign, which take only an integer.
    Identity,
    Binary(Operator),
}

/// `$NAME(subscript)`.
#[derive(Clone, Debug)]
pub struct Dummy {
    /// The key of its name, after a `$`.
    pub name: String,
    pub subscript: Vec<Term>,
}

#[derive(Clone, Debug)]
pub enum Value {
    Expression(Vec<Term>),
    Text(Vec<u8>),
    Dummy(Dummy),
    /// `"NAME"`.
    Label(Name),
    /// The non-string.
    Nothing,
}

impl Value {
    /// The name that it is, if it is no more than that.
    pub fn as_name(&self) -> Option<&Name> {
        match self {
            Self::Expression(terms) if let [Term::Variable(name)] = &terms[..] => Some(name),
            _ => None,
        }
    }
}

/// An operand of the kind that its [`Function`] takes there.
#[derive(Clone, Debug)]
pub enum Operand {
    Value(Value),
    Variable(Name),
    /// A label. One that a dummy holds is a `Value`.
    Label(Name),
    /// A key, after a `$`.
    DummyName(String),
    /// Whether it is `@`.
    Mode(bool),
}

#[derive(Clone, Debug)]
pub enum Piece {
    Literal(Vec<u8>),
    /// A string in which control-← and control-[ act.
    Reference(Value),
}

#[derive(Clone, Debug)]
pub enum Action {
    Assign(Name, Value),
    Call(Function, Vec<Operand>),
    Send { is_executive: bool, waits: bool, pieces: Vec<Piece> },
}

macro_rules! functions {
    ($($variant:ident $name:literal $kinds:literal $usage:literal,)+) => {
        /// The internally coded functions (§3.2, §3.3).
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Function { $($variant,)+ }

        impl Function {
            pub const ALL: &[Self] = &[$(Self::$variant),+];
            pub const NAMES: &[&str] = &[$($name),+];

            /// A letter an operand: Value, `X` a variable, Label, Dummy name or Mode. One in lower
            /// case may be left off; before a `*`, any number may be given.
            pub const fn kinds(self) -> &'static str {
                match self { $(Self::$variant => $kinds,)+ }
            }

            /// How it is written, for messages.
            pub const fn usage(self) -> &'static str {
                match self { $(Self::$variant => concat!($name, "(", $usage, ")"),)+ }
            }
        }
    };
}

impl Function {
    /// Whether it is a predicate that needs no file.
    pub fn compares(self) -> bool {
        matches!(self, Self::Null | Self::Equal | Self::Grtr | Self::Streql)
    }
}

functions! {
    Jump "JUMP" "L" "label",
    Sjump "SJUMP" "L" "label",
    Fjump "FJUMP" "L" "label",
    Declare "FUNCTION" "LDx*" "label, $dummy, local...",
    Call "CALL" "Lv*" "label, argument...",
    Scall "SCALL" "Lv*" "label, argument...",
    Fcall "FCALL" "Lv*" "label, argument...",
    Concat "CONCAT" "XVV" "variable, string, string",
    Cnstnu "CNSTNU" "XV" "variable, string",
    Cnnust "CNNUST" "XV" "variable, integer",
    Ercomp "ERCOMP" "L" "label",
    Erjump "ERJUMP" "L" "label",
    Comment "COMMENT" "V" "string",
    Ttyon "TTYON" "V" "integer",
    Outfile "OUTFILE" "V" "file",
    Reopen "REOPEN" "V" "file",
    Setflag "SETFLAG" "V" "flag",
    Ersflag "ERSFLAG" "V" "file",
    Time "TIME" "VL" "seconds, label",
    Interact "INTERACT" "M" "@ or >",
    Null "NULL" "V" "string",
    Equal "EQUAL" "VV" "integer, integer",
    Grtr "GRTR" "VV" "integer, integer",
    Streql "STREQL" "VV" "string, string",
    Match "MATCH" "VVvv" "file, string, start, end",
    Gstring "GSTRING" "VXVVvv" "file, variable, opening, closing, start, end",
}
