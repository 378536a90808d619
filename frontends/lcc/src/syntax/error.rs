//! Syntax errors, numbered as in Appendix F.

use std::borrow::Cow;

use coreloom_machine::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    number: u8,
    pub text: Cow<'static, str>,
    /// The item just scanned.
    pub span: Span,
}

impl SyntaxError {
    pub fn new(number: u8, span: Span) -> Self {
        let text = match number {
            1 => "A STATEMENT IS NEEDED HERE",
            2 => "MALFORMED CONSTANT",
            3 => "AN OPERAND IS NEEDED HERE",
            4 => "AN OPERATOR OR DELIMITER IS NEEDED HERE",
            5 => "UNMATCHED SQUARE BRACKET",
            6 => "AN EXTRACTED VALUE CANNOT BE SUBSCRIPTED",
            8 => "THE STATEMENT SHOULD END HERE",
            9 => "UNMATCHED PARENTHESIS",
            10 => "END WITHOUT BEGIN",
            11 => "THEN WITHOUT IF",
            12 => "ELSE WITHOUT THEN",
            13 => "THE CLOSING \" IS NEEDED HERE",
            14 => "A STEP OR PART NUMBER IS NEEDED HERE",
            15 => "THE CONTROLLED VARIABLE MUST BE AN IDENTIFIER",
            16 => "A CASE STATEMENT NEEDS { HERE",
            17 => "A CASE EXPRESSION NEEDS ( HERE",
            18 => "OTHERWISE MUST COME LAST",
            19 => "AN EXTRACTED VALUE CANNOT BE STORED INTO",
            20 => "ONLY ONE EXPRESSION IS ALLOWED HERE",
            21 => "AS IS NEEDED HERE",
            22 => "A PARAMETER MUST END IN , OR )",
            24 => "END IS MISSING",
            25 => "} IS MISSING",
            26 => "} WITHOUT {",
            27 => "SUBSCRIPT BOUNDS ARE NEEDED HERE",
            28 => "INPUT CAN BE REQUESTED ONLY TO A VARIABLE",
            32 => "UNMATCHED PROCEDURE MARK",
            34 => ") IS NEEDED TO END THE FORMAL PARAMETERS",
            35 => "A SAVE-OBJECT IS NEEDED HERE",
            36 => "A GROUP IS NEEDED HERE",
            38 => "AN IDENTIFIER IS NEEDED HERE",
            39 => "AN ASSIGNMENT ARROW IS NEEDED HERE",
            40 => ": OR , IS NEEDED BEFORE THE ALTER LIST",
            43 => "THIS CANNOT FOLLOW AN ITERATED OUTPUT ELEMENT",
            44 => "A STEP NUMBER MUST LIE FROM 1.0001 TO 9999.9999, AND NOT BE WHOLE",
            _ => "THIS HAS NO MEANING HERE",
        };
        Self { number, text: text.into(), span }
    }

    /// The same error in more exact words.
    pub fn saying(self, text: impl Into<Cow<'static, str>>) -> Self {
        Self { text: text.into(), ..self }
    }

    /// Such as `SX03`.
    pub fn code(&self) -> String {
        format!("SX{:02}", self.number)
    }

    /// The same error in a text that has `offset` more bytes before it.
    pub fn shifted(self, offset: usize) -> Self {
        let shift = |position: u32| position.saturating_add(offset as u32);
        Self { span: Span::new(shift(self.span.start), shift(self.span.end)), ..self }
    }
}
