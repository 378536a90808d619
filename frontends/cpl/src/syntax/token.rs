//! The symbols of CPL. Both spellings of a symbol give the same token.

use coreloom_machine::Span;

use super::Symbol;
use super::ast::Relation;

macro_rules! keywords {
    ($($name:ident $text:literal,)*) => {
        /// A basic symbol (section 2).
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Keyword { $($name),* }

        impl Keyword {
            pub(super) const ALL: &[Self] = &[$(Self::$name),*];

            pub(super) fn from_text(text: &str) -> Option<Self> {
                match text {
                    $($text => Some(Self::$name),)*
                    _ => None,
                }
            }

            pub(super) const fn text(self) -> &'static str {
                match self { $(Self::$name => $text),* }
            }
        }
    };
}

keywords! {
    And "and", Array "array", Be "be", Boolean "boolean", Break "break", Complex "complex",
    Do "do", Double "double", Ext "ext", False "false", Finish "finish", For "for",
    Function "function", Go "go", Goto "goto", If "if", Index "index", Integer "integer",
    Is "is", Label "label", Let "let", Logical "logical", Long "long", Matrix "matrix",
    Of "of", Or "or", Real "real", Rec "rec", Ref "ref", Repeat "repeat",
    Result "result", Return "return", Routine "routine", Step "step", String "string", Test "test",
    Then "then", To "to", True "true", Unless "unless", Until "until", Vector "vector",
    Where "where", While "while",
}

/// How the basic symbols are spelt without underlining. `Boolean` has two spellings.
pub(crate) const KEYWORDS: [&str; Keyword::ALL.len() + 1] = {
    let (mut words, mut index) = (["Boolean"; Keyword::ALL.len() + 1], 0);
    while index < Keyword::ALL.len() {
        words[index] = Keyword::ALL[index].text();
        index += 1;
    }
    words
};

impl Keyword {
    pub(super) fn in_any_case(text: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|keyword| keyword.text().eq_ignore_ascii_case(text))
    }
}

/// A constant is an index into one of the lexer's tables, which keeps every token small.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name(Symbol),
    Keyword(Keyword),
    Number(u32),
    Logical(u32),
    String(u32),
    /// `§`, with its tag.
    Open(Option<Symbol>),
    /// `§|`, with its tag.
    Close(Option<Symbol>),
    LeftRound,
    RightRound,
    LeftSquare,
    RightSquare,
    Comma,
    Semicolon,
    Colon,
    Becomes,
    Dots,
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    Concatenate,
    Relation(Relation),
    Not,
    And,
    Or,
    Equivalent,
    NotEquivalent,
    Shares,
    Arrow,
    /// Text that the lexer has already reported.
    Error,
    End,
}

impl Kind {
    pub(super) const EQUAL: Self = Self::Relation(Relation::Equal);
}

impl From<Keyword> for Kind {
    fn from(keyword: Keyword) -> Self {
        Self::Keyword(keyword)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) span: Span,
    /// A line end comes before it, and no continuation mark.
    pub(super) starts_line: bool,
    /// It is one letter of several that were written as a word.
    pub(super) is_in_run: bool,
}
